//! An image file that is in use. Unix keeps it open, so that a machine goes on reading the version that
//! it knows. Windows opens it for each access: few tools there can rename a new image over an open one.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

pub enum InUse {
    Open(File),
    Closed(PathBuf, OpenOptions),
}

impl InUse {
    /// `file` has just been opened at `path` with `options`.
    pub fn new(file: File, path: &Path, options: OpenOptions) -> Self {
        if cfg!(windows) { Self::Closed(path.into(), options) } else { Self::Open(file) }
    }

    /// The caller checks that it is still the right version.
    pub fn with<T>(&mut self, job: impl FnOnce(&mut File) -> io::Result<T>) -> io::Result<T> {
        match self {
            Self::Open(file) => job(file),
            Self::Closed(path, options) => job(&mut options.open(path)?),
        }
    }
}
