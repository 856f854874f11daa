//! One writer for each image, across processes.
//!
//! The lock is a file in the user's cache folder, named after the image's path. A lock on the image
//! itself would be lost when a build replaces it, and on Windows would shut out readers too. Unix
//! locks the image as well, which covers hard links and other users.

use std::fs::{self, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Once;

use super::access::InUse;
use crate::state::{Lock, make_folder, name_for, shut_out_others};

const STRANGER: &str = "another program";

/// The right to write the image at a path.
pub struct WriteRight {
    /// `None` for a user who has no cache folder.
    lock: Option<(Lock, PathBuf)>,
    file: Option<InUse>,
}

impl WriteRight {
    /// The error says who has it.
    pub fn take(image: &Path, machine: &str) -> Result<Self, String> {
        let Ok(locks) = Locks::enter() else { return Ok(Self { lock: None, file: None }) };
        static SWEEP: Once = Once::new();
        SWEEP.call_once(|| locks.remove_abandoned());
        let path = locks.path_for(image);
        let lock = match Lock::attempt(&path) {
            Ok(None) => return Err(note_of(&path)),
            lock => lock.ok().flatten(),
        };
        let note = format!("{machine} (process {})", std::process::id());
        fs::write(path.with_extension("holder"), note).ok();
        Ok(Self { lock: lock.map(|lock| (lock, path)), file: None })
    }

    /// Opens the file that is at the path now. The inner error says who else has it.
    pub fn open(&mut self, image: &Path) -> io::Result<Result<(), String>> {
        self.close();
        // The superuser may open anything for writing.
        if image.metadata()?.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let options = OpenOptions::new().read(true).write(true).clone();
        let file = options.open(image)?;
        if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Ok(Err(STRANGER.into()));
        }
        self.file = Some(InUse::new(file, image, options));
        Ok(Ok(()))
    }

    pub fn is_open(&self) -> bool {
        self.file.is_some()
    }

    pub fn file(&mut self) -> Option<&mut InUse> {
        self.file.as_mut()
    }

    /// Unlocks by hand: a child process that is just being started shares the handle.
    pub fn close(&mut self) {
        if let Some(InUse::Open(file)) = self.file.take() {
            file.unlock().ok();
        }
    }
}

impl Drop for WriteRight {
    fn drop(&mut self) {
        self.close();
        if let Some((lock, path)) = self.lock.take() {
            let _entered = Locks::enter();
            drop(lock);
            remove(&path);
        }
    }
}

pub fn holder(image: &Path) -> Option<String> {
    let locks = Locks::enter().ok()?;
    let path = Some(locks.path_for(image)).filter(|path| path.exists())?;
    Lock::attempt(&path).ok()?.is_none().then(|| note_of(&path))
}

/// The folder of locks, for one thread at a time, so that looking at a lock never looks like
/// holding it, and nobody locks a file that is being removed.
struct Locks {
    folder: PathBuf,
    _gate: Lock,
}

impl Locks {
    fn enter() -> io::Result<Self> {
        let folders = directories::ProjectDirs::from("", "", "fardrive");
        let folder = folders.ok_or(io::ErrorKind::NotFound)?.cache_dir().join("locks");
        make_folder(&folder)?;
        // Its notes name machines and paths.
        shut_out_others(&folder);
        Ok(Self { _gate: Lock::wait(&folder.join("gate"))?, folder })
    }

    fn path_for(&self, image: &Path) -> PathBuf {
        let image = image.canonicalize().unwrap_or_else(|_| image.to_owned());
        self.folder.join(name_for(&[image.as_os_str().as_encoded_bytes()])).with_extension("lock")
    }

    fn remove_abandoned(&self) {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        for path in entries.map(|entry| entry.path()) {
            if path.extension() == Some("lock".as_ref())
                && matches!(Lock::attempt(&path), Ok(Some(_)))
            {
                remove(&path);
            }
        }
    }
}

/// In a file of its own, since Windows lets nobody read a locked one.
fn note_of(lock: &Path) -> String {
    fs::read_to_string(lock.with_extension("holder")).unwrap_or_else(|_| STRANGER.into())
}

fn remove(lock: &Path) {
    fs::remove_file(lock.with_extension("holder")).ok();
    fs::remove_file(lock).ok();
}
