//! The directories of views: who has one, and how long one is kept that nobody has.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::files;
use super::notice::Notice;
use super::paths::{forget_if_gone, store_place};
use crate::state::{Clock, Lock, make_folder, sealed, stable_hash};

/// Marks a view that holds nothing but what a machine may have in its memory.
const SETTLED: &str = "settled";
/// Marks a settled view whose machine is off. It only keeps files in their places.
const OFF: &str = "off";
const TAG: &str = "tag";
const KEEP_SETTLED: Duration = Duration::from_secs(7 * 24 * 3600);
const MOST_OFF: usize = 16;
const FEWEST_IDLE: usize = 32;

pub fn views(state: &Path) -> PathBuf {
    state.join("views")
}

pub fn is_settled(directory: &Path) -> bool {
    directory.join(SETTLED).exists() && !Notice::exists(directory)
}

/// The sole use of one view's directory.
///
/// Other processes may serve the same folder to a machine of the same name, so there can be several
/// copies. Each remembers the tag of the machine that used it last.
pub struct Claim {
    pub directory: PathBuf,
    _lock: Lock,
    /// Held for as long as the view is had without its machine, which waits for that to end.
    _door: Option<Lock>,
}

impl Claim {
    /// The copy with `tag`, or else the first that is free.
    pub fn take(
        (state, clock): (&Path, &Clock),
        root: &Path,
        machine: &str,
        tag: Option<u16>,
    ) -> io::Result<Self> {
        let key =
            stable_hash(&[root.as_os_str().as_encoded_bytes(), b"\0", machine.as_bytes()].concat());
        let prefix = format!("{key:016x}-");
        let (mut own, mut others) = (None, Vec::new());
        for entry in fs::read_dir(views(state)).into_iter().flatten().flatten() {
            let directory = entry.path();
            if !entry.file_name().to_string_lossy().starts_with(&prefix) {
                others.push(directory);
            } else if tag.is_some() && tag_of(&directory).ok() == Some(tag) {
                own = own.or(Self::for_machine(directory)?);
            }
        }
        let mut copy = 0;
        let claim = loop {
            if let Some(claim) = own {
                break claim;
            }
            own = Self::for_machine(views(state).join(format!("{prefix}{copy}")))?;
            copy += 1;
        };
        for marker in [SETTLED, OFF] {
            files::remove(&claim.directory.join(marker))?;
        }
        remove_old(state, others, clock);
        Ok(claim)
    }

    fn for_machine(directory: PathBuf) -> io::Result<Option<Self>> {
        // Another may be removing it just now.
        let _door = loop {
            make_folder(&directory)?;
            match Lock::wait(&directory.join("door")) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Ok(_) if !directory.join("door").exists() => {}
                door => break door?,
            }
        };
        let lock = Lock::attempt(&directory.join("lock"))?;
        Ok(lock.map(|_lock| Self { directory, _lock, _door: None }))
    }

    /// For a short job. `None` while anybody else has the view.
    pub fn visit(directory: PathBuf) -> io::Result<Option<Self>> {
        let Some(door) = Lock::attempt(&directory.join("door"))? else { return Ok(None) };
        let lock = Lock::attempt(&directory.join("lock"))?;
        Ok(lock.map(|_lock| Self { directory, _lock, _door: Some(door) }))
    }

    pub fn tag(&self) -> io::Result<Option<u16>> {
        tag_of(&self.directory)
    }

    pub fn set_tag(&self, tag: u16) -> io::Result<()> {
        sealed::save(&self.directory.join(TAG), &tag)
    }

    pub fn mark_settled(&self, clock: &Clock) -> io::Result<()> {
        File::create(self.directory.join(SETTLED))?.set_modified(clock.date())
    }

    pub fn mark_off(&self, root: &Path) -> io::Result<()> {
        fs::write(self.directory.join(OFF), serde_json::to_vec(root.as_os_str())?)
    }

    /// Moves the view out of the way, and returns where it is now.
    pub fn set_aside(&self, state: &Path) -> io::Result<PathBuf> {
        let aside = state.join(format!("damaged-views/{:016x}", fastrand::u64(..)));
        make_folder(&aside)?;
        fs::rename(self.directory.join("staged"), aside.join("staged")).ok();
        fs::rename(store_place(&self.directory), store_place(&aside))?;
        files::sync_parent(&store_place(&aside)).map(|()| aside)
    }
}

fn tag_of(directory: &Path) -> io::Result<Option<u16>> {
    sealed::load(&directory.join(TAG))
}

fn remove_if_settled(state: &Path, directory: PathBuf) {
    let Ok(Some(claim)) = Claim::visit(directory) else { return };
    if !is_settled(&claim.directory) {
        return;
    }
    let root = fs::read(claim.directory.join(OFF)).unwrap_or_default();
    // In one step, or a crash would leave a view that looks damaged.
    let spent = claim.directory.join("spent");
    fs::remove_dir_all(&spent).ok();
    fs::rename(store_place(&claim.directory), spent).ok();
    fs::remove_dir_all(&claim.directory).ok();
    // Windows may remove the lock files only as they are closed.
    let directory = claim.directory.clone();
    drop(claim);
    fs::remove_dir(directory).ok();
    if let Ok(root) = serde_json::from_slice::<OsString>(&root) {
        forget_if_gone(state, Path::new(&root));
    }
}

fn remove_old(state: &Path, directories: Vec<PathBuf>, clock: &Clock) {
    let mut off = Vec::new();
    for directory in directories {
        match files::age(&directory.join(SETTLED), clock) {
            Some(age) if age > KEEP_SETTLED => remove_if_settled(state, directory),
            Some(age) if directory.join(OFF).exists() => off.push((age, directory)),
            _ => {}
        }
    }
    off.sort();
    off.into_iter().skip(MOST_OFF - 1).for_each(|(_, view)| remove_if_settled(state, view));
}

/// The views of one folder whose machines went without a word while this process ran. As many are
/// kept as were ever in use at once, since a whole room may lose its network and come back.
#[derive(Default)]
pub struct Idle {
    /// The oldest comes first.
    views: VecDeque<PathBuf>,
    in_use: usize,
    most_in_use: usize,
}

impl Idle {
    pub fn note_taken(&mut self, directory: &Path) {
        self.views.retain(|view| view != directory);
        self.in_use += 1;
        self.most_in_use = self.most_in_use.max(self.in_use);
    }

    pub fn note_left(&mut self, state: &Path, directory: &Path) {
        self.in_use -= 1;
        if is_settled(directory) && !directory.join(OFF).exists() {
            self.views.push_back(directory.into());
        }
        let surplus = self.views.len().saturating_sub(self.most_in_use.max(FEWEST_IDLE));
        self.views.drain(..surplus).for_each(|view| remove_if_settled(state, view));
    }
}
