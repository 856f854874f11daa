//! Reads the shared folder. Paths are relative to it.

use parking_lot::Mutex;
use std::collections::VecDeque;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use super::claim::Idle;
use super::digests::Digests;
use super::files;
use super::ignore::IgnoreList;
use super::paths::{MAX_NODES, confine, key_of, shared_place};
use super::trash::Trash;
use super::watch::Watch;
use crate::media::HostFile;
use crate::state::{Clock, Lock, Stamp, make_folder};

#[derive(Debug, Clone)]
pub struct Item {
    /// `None` for a directory.
    pub stamp: Option<Stamp>,
    pub modified: SystemTime,
    pub read_only: bool,
    /// The pattern of the ignore list that it matches.
    pub ignored_by: Option<String>,
}

/// What there is under one name.
#[derive(Debug, Clone)]
pub enum Sight {
    Nothing,
    Item(Item),
    Unfit(String),
}

pub type Listing = Vec<(String, Sight)>;

/// What all views of a folder share.
pub struct Host {
    /// Canonical, as `state` is.
    pub root: PathBuf,
    pub state: PathBuf,
    /// This folder's part of the state folder.
    pub shared: PathBuf,
    pub trash: Trash,
    pub watch: Watch,
    pub digests: Digests,
    pub idle: Mutex<Idle>,
    pub clock: Clock,
    ignore: IgnoreList,
}

impl Host {
    pub fn new(root: PathBuf, state: PathBuf, ignore: IgnoreList, clock: Clock) -> Arc<Self> {
        let shared = shared_place(&state, &root);
        let trash = Trash::within(&state, clock.clone());
        let watch = Watch::new(&root, &state, &shared, clock.clone());
        let (digests, idle) = Default::default();
        Arc::new(Self { root, state, shared, trash, watch, digests, idle, clock, ignore })
    }

    pub fn volume_id(&self, generation: u32) -> u32 {
        (key_of(&self.root) as u32).wrapping_add(generation)
    }

    pub fn is_mount_point(&self) -> bool {
        #[cfg(unix)]
        {
            let device =
                |path: &Path| Some(std::os::unix::fs::MetadataExt::dev(&path.metadata().ok()?));
            device(&self.root) != self.root.parent().and_then(device)
        }
        #[cfg(not(unix))]
        false
    }

    /// Makes the directories of `path` that are missing, but never the folder itself.
    pub fn make_directories(&self, path: &Path) -> io::Result<()> {
        let mut full = self.root.clone();
        for part in path {
            full.push(part);
            if !files::is_directory(&full) {
                fs::create_dir(&full)?;
                files::sync_parent(&full)?;
            }
        }
        Ok(())
    }

    /// The full path of a file that was moved within the folder, even to an ignored name.
    pub fn find(&self, version: Stamp) -> Option<PathBuf> {
        let (mut waiting, mut count) = (VecDeque::from([self.root.clone()]), 0);
        while let Some(directory) = waiting.pop_front().filter(|_| count < MAX_NODES) {
            for entry in fs::read_dir(directory).into_iter().flatten().flatten().take(MAX_NODES) {
                let (path, Ok(found)) = (entry.path(), entry.metadata()) else { continue };
                if Stamp::of(&found).is_some_and(|found| found.is_same_version(version)) {
                    return Some(path);
                }
                if found.is_dir() && path != self.state && self.shows(&path, true) {
                    waiting.push_back(path);
                }
                count += 1;
            }
        }
        None
    }

    /// Whether the ignore list lets a full path pass.
    pub fn shows(&self, path: &Path, is_directory: bool) -> bool {
        path.strip_prefix(&self.root)
            .is_ok_and(|it| self.ignore.pattern_for(it, is_directory).is_none())
    }

    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        confine(&self.root, path)
    }

    /// Keeps other views, of this process or another, from changing the folder.
    pub fn lock(&self) -> io::Result<Lock> {
        make_folder(&self.shared)?;
        Lock::wait(&self.shared.join("lock"))
    }

    pub fn look(&self, path: &Path) -> Sight {
        match self.resolve(path) {
            Ok(full) => self.judge(path, full.symlink_metadata()),
            Err(_) => Sight::Nothing,
        }
    }

    /// In order of name. The directory is watched from now on.
    pub fn list(&self, path: &Path) -> io::Result<Listing> {
        let full = self.resolve(path)?;
        if !full.symlink_metadata()?.is_dir() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        self.watch.add(&full);
        let mut listing = Vec::new();
        for entry in fs::read_dir(full)? {
            let entry = entry?;
            listing.push(match entry.file_name().into_string() {
                Ok(name) => {
                    let sight = self.judge(&path.join(&name), entry.metadata());
                    (name, sight)
                }
                Err(name) => {
                    (name.to_string_lossy().into(), Sight::Unfit("its name is not Unicode".into()))
                }
            });
            if listing.len() > MAX_NODES {
                return Err(io::Error::other(format!("it has more than {MAX_NODES} entries")));
            }
        }
        listing.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(listing)
    }

    /// All that may be shown below a directory, by those of its own entries that are `wanted`.
    pub fn walk(&self, directory: &Path, wanted: impl Fn(&str) -> bool) -> Vec<HostFile> {
        let (mut all, mut waiting) = (Vec::new(), VecDeque::from([directory.to_owned()]));
        while let Some(above) = waiting.pop_front().filter(|_| all.len() < MAX_NODES) {
            for (name, sight) in self.list(&above).unwrap_or_default() {
                if let Sight::Item(Item { stamp, ignored_by: None, .. }) = sight
                    && (above != directory || wanted(&name))
                {
                    let (path, is_directory) = (above.join(name), stamp.is_none());
                    waiting.extend(is_directory.then(|| path.clone()));
                    all.push(HostFile { path, short: None, is_directory });
                }
            }
        }
        all
    }

    /// Whether two names in `directory` are one file, as they can be where case does not count.
    pub fn is_spelt_otherwise(&self, directory: &Path, a: &str, b: &str) -> bool {
        let [a, b] = [a, b].map(|name| self.root.join(directory).join(name).canonicalize().ok());
        a.is_some() && a == b
    }

    fn judge(&self, path: &Path, found: io::Result<Metadata>) -> Sight {
        use io::ErrorKind::{NotADirectory, NotFound};
        let unfit = |reason: &str| Sight::Unfit(reason.into());
        let found = match found {
            Ok(found) => found,
            Err(error) if matches!(error.kind(), NotFound | NotADirectory) => {
                return Sight::Nothing;
            }
            Err(error) => return unfit(&format!("it cannot be read: {error}")),
        };
        let ignored_by = self.ignore.pattern_for(path, found.is_dir()).map(Into::into);
        match found.file_type() {
            // Editors keep their locks in links, which are not worth a warning.
            _ if ignored_by.is_some() && !found.is_file() && !found.is_dir() => Sight::Nothing,
            kind if kind.is_symlink() => unfit("it is a symbolic link"),
            kind if !kind.is_file() && !kind.is_dir() => unfit("it is not a plain file"),
            kind if kind.is_dir() && self.root.join(path) == self.state => {
                unfit("it is FarDrive's state folder")
            }
            _ if ignored_by.is_none() && !self.is_readable(path, &found) => {
                unfit("it cannot be read; check its access rights")
            }
            _ => Sight::Item(Item {
                stamp: Stamp::of(&found),
                modified: found.modified().unwrap_or(UNIX_EPOCH),
                read_only: found.permissions().readonly(),
                ignored_by,
            }),
        }
    }

    /// Opening every file would be slow, so only those in doubt are tried.
    #[cfg(unix)]
    fn is_readable(&self, path: &Path, found: &Metadata) -> bool {
        match std::os::unix::fs::MetadataExt::mode(found) & 0o444 {
            0o444 => true,
            0 => false,
            _ => fs::File::open(self.root.join(path)).is_ok(),
        }
    }

    #[cfg(not(unix))]
    fn is_readable(&self, _: &Path, _: &Metadata) -> bool {
        true
    }
}
