//! What tells one version of a host file from another.

use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// A file's size, times and inode. A field that is 0 is not known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    pub size: u64,
    /// Nanoseconds from 1970, either way.
    modified: u64,
    /// The inode. Machines set times to the second, so size and time alone would often match.
    #[serde(default)]
    file: u64,
    /// When anything about it last changed, which no program can set back.
    #[serde(default)]
    touched: u64,
}

fn agree(a: u64, b: u64) -> bool {
    a == b || a == 0 || b == 0
}

impl Stamp {
    /// `None` for anything but a file.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        metadata.is_file().then(|| Self::of_any(metadata))
    }

    pub fn of_any(metadata: &Metadata) -> Self {
        let nanoseconds = |time: SystemTime| {
            let since = time.duration_since(UNIX_EPOCH).unwrap_or_else(|before| before.duration());
            since.as_nanos() as u64
        };
        #[cfg(unix)]
        let (file, touched) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), (metadata.ctime() as u64) << 30 | metadata.ctime_nsec() as u64)
        };
        // Windows gives a file the creation time of one that had its name a moment ago.
        #[cfg(not(unix))]
        let (file, touched) = (
            0,
            metadata.created().map_or(0, nanoseconds)
                + 1
                + metadata.permissions().readonly() as u64,
        );
        Self {
            size: metadata.len(),
            modified: metadata.modified().map_or(0, nanoseconds),
            file,
            touched,
        }
    }

    /// Of whatever `path` leads to, through links.
    pub fn behind(path: &Path) -> io::Result<Self> {
        Ok(Self::of_any(&path.metadata()?))
    }

    pub fn modified(self) -> u64 {
        self.modified
    }

    /// Whether its file system counts whole seconds.
    pub fn is_coarse(self) -> bool {
        !self.is_distinctive() && (cfg!(not(unix)) || self.touched.is_multiple_of(1 << 30))
    }

    /// As [`Self::is_same_inode`]. Where there are no inodes, it goes by the time of creation.
    pub fn is_same_origin(self, other: Self) -> bool {
        self.is_same_inode(other) && (cfg!(unix) || self.touched.abs_diff(other.touched) <= 1)
    }

    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&path.symlink_metadata().ok()?)
    }

    pub fn of_open(file: &File) -> io::Result<Self> {
        Self::of(&file.metadata()?).ok_or_else(|| io::Error::other("it is not a plain file"))
    }

    pub fn is_same_inode(self, other: Self) -> bool {
        agree(self.file, other.file)
    }

    /// The same file with the same size, whatever its times.
    pub fn is_same_file(self, other: Self) -> bool {
        self.size == other.size && self.is_same_inode(other)
    }

    /// The same contents, though it may have been moved, linked or given other permissions.
    pub fn is_same_version(self, other: Self) -> bool {
        self.is_same_file(other) && self.modified == other.modified
    }

    pub fn is_untouched(self, other: Self) -> bool {
        self.is_same_version(other) && agree(self.touched, other.touched)
    }

    /// The same version, which no file is found to have untouched.
    pub fn doubted(self) -> Self {
        Self { touched: u64::MAX, ..self }
    }

    /// Whether a program has written it since, by the times that it leaves.
    pub fn is_written_since(self, earlier: Self) -> bool {
        self.modified != earlier.modified
    }

    /// Whether `path`, which is absolute, is this version.
    pub fn is_at(self, path: &Path) -> bool {
        Self::at(path).is_some_and(|found| found.is_same_version(self))
    }

    /// Whether no other file is likely to match it. Those from one archive may have one time, to
    /// the second, and inodes are used again.
    pub fn is_distinctive(self) -> bool {
        !self.modified.is_multiple_of(1_000_000_000)
    }
}

/// Of a file's contents: the start of their BLAKE3 hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(u64, u64);

impl From<blake3::Hash> for Digest {
    fn from(hash: blake3::Hash) -> Self {
        let half = |index: usize| u64::from_le_bytes(hash.as_bytes().as_chunks().0[index]);
        Self(half(0), half(1))
    }
}

impl Digest {
    /// Up to this size, a machine can wait while a file is read through.
    pub const QUICK: u64 = 64 << 20;

    /// `None` unless the file is the version `stamp` from start to end.
    pub fn of(mut file: &File, stamp: Stamp) -> io::Result<Option<Self>> {
        file.rewind()?;
        let digest = blake3::Hasher::new().update_reader(file)?.finalize().into();
        Ok(Stamp::of_open(file)?.is_same_version(stamp).then_some(digest))
    }

    pub fn at(path: &Path) -> io::Result<Option<Self>> {
        let file = File::open(path)?;
        Self::of(&file, Stamp::of_open(&file)?)
    }
}
