//! One view's durable state, as records in a log. `docs/dev/state.md` describes the format.

use parking_lot::Mutex;
use std::io;
use std::path::Path;

use crate::media::folder::host::store_place;
use crate::state::{Batch, Log};

pub const BOOT: u8 = b'B';
pub const META: u8 = b'M';
pub const NODE: u8 = b'N';
pub const SEEN: u8 = b'O';
pub const SECTOR: u8 = b'S';
pub const WRITTEN: u8 = b'W';

const VERSION: u8 = 3;
const VERSION_KEY: u64 = 0;

pub fn key(kind: u8, number: u32) -> u64 {
    u64::from(kind) << 32 | u64::from(number)
}

/// Of versions 1 and 2.
fn key_in_sled(bytes: &[u8]) -> Option<u64> {
    match *bytes {
        [kind, a, b, c, d] => Some(key(kind, u32::from_be_bytes([a, b, c, d]))),
        _ => (bytes == b"version").then_some(VERSION_KEY),
    }
}

pub fn damaged(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the stored view has a damaged {what}"))
}

pub struct Store {
    log: Mutex<Log>,
    /// As it was opened.
    pub version: u8,
}

impl Store {
    pub fn open(directory: &Path) -> io::Result<Self> {
        Self::of(Log::open(&store_place(directory), key_in_sled)?, directory)
    }

    /// What can still be read of a damaged one.
    pub fn remains(directory: &Path) -> io::Result<Self> {
        Self::of(Log::remains(&store_place(directory))?, directory)
    }

    fn of(log: Log, directory: &Path) -> io::Result<Self> {
        let version = match log.get(VERSION_KEY)?.as_deref() {
            None => VERSION,
            Some(&[version @ 1..=VERSION]) => version,
            Some(_) => {
                let text = format!("{directory:?} is from a newer FarDrive; update this one");
                return Err(io::Error::other(text));
            }
        };
        Ok(Self { log: log.into(), version })
    }

    pub fn get(&self, kind: u8, number: u32) -> io::Result<Option<Vec<u8>>> {
        self.log.lock().get(key(kind, number))
    }

    /// Of the records of one kind, in order.
    pub fn numbers(&self, kind: u8) -> impl Iterator<Item = u32> {
        let from = move |first| self.log.lock().keys(first..key(kind + 1, 0)).next();
        std::iter::successors(from(key(kind, 0)), move |last| from(last + 1)).map(|key| key as u32)
    }

    pub fn records(&self, kind: u8) -> impl Iterator<Item = io::Result<(u32, Vec<u8>)>> {
        self.numbers(kind).map(move |at| Ok((at, self.get(kind, at)?.unwrap_or_default())))
    }

    /// All of it or none, and on the disk before this returns. With `is_all`, nothing else stays.
    pub fn commit(&self, mut changes: Batch, is_all: bool) -> io::Result<()> {
        if changes.get(key(META, 0)).is_some() {
            changes.insert(VERSION_KEY, [VERSION]);
        }
        let mut log = self.log.lock();
        if is_all { log.replace(&changes) } else { log.commit(&changes) }
    }
}
