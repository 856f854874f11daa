//! The sectors of one disk, wherever they lie.

use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::OnceLock;

use fardrive_fat::{SECTOR_SIZE, Sector};

use super::access::InUse;
use crate::state::Stamp;

/// Reading more than this at a first write would keep the MSX waiting.
const LARGEST_CHECKSUMMED: u64 = 64 << 20;

pub enum Bytes {
    /// With its length when it was opened.
    File(Mutex<InUse>, u64),
    Unpacked(Vec<u8>),
}

impl Bytes {
    pub fn len(&self) -> u64 {
        match self {
            Self::File(_, len) => *len,
            Self::Unpacked(bytes) => bytes.len() as u64,
        }
    }

    /// What lies past the end reads as zeros.
    pub fn read_at(&self, offset: u64, mut data: &mut [u8]) -> io::Result<()> {
        data.fill(0);
        match self {
            Self::File(file, _) => file.lock().with(|file| {
                file.seek(SeekFrom::Start(offset))?;
                io::copy(&mut Read::take(file, data.len() as u64), &mut data).map(drop)
            }),
            Self::Unpacked(bytes) => {
                (&bytes[offset.min(self.len()) as usize..]).read(data).map(drop)
            }
        }
    }

    pub fn sector_at(&self, offset: u64) -> io::Result<Sector> {
        let mut sector = [0; SECTOR_SIZE];
        self.read_at(offset, &mut sector).map(|()| sector)
    }
}

/// Where in its bytes a disk lies.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub form: &'static str,
    pub offset: u64,
    pub sectors: u32,
}

impl Shape {
    pub fn position(&self, sector: u32) -> u64 {
        self.offset + u64::from(sector) * SECTOR_SIZE as u64
    }
}

pub struct Content {
    /// Its path in a zip, or else empty.
    pub member: String,
    /// The packings around it, innermost first.
    pub wrappers: Vec<&'static str>,
    pub shape: Shape,
    /// Missing or damaged on the floppy that a DMK was made from.
    pub unreadable: BTreeSet<u32>,
    pub(super) bytes: Bytes,
    checksum: OnceLock<u32>,
}

impl Content {
    pub(super) fn new(bytes: Bytes, shape: Shape) -> Self {
        let (member, wrappers, unreadable, checksum) = Default::default();
        Self { member, wrappers, shape, unreadable, bytes, checksum }
    }

    pub fn is_packed(&self) -> bool {
        matches!(self.bytes, Bytes::Unpacked(_))
    }

    pub fn read(&self, first: u32, data: &mut [u8]) -> io::Result<()> {
        let end = first.saturating_add((data.len() / SECTOR_SIZE) as u32);
        if let Some(sector) = self.unreadable.range(first..end).next() {
            let problem = format!("sector {sector} is missing or damaged in the image");
            return Err(io::Error::new(io::ErrorKind::InvalidData, problem));
        }
        self.bytes.read_at(self.shape.position(first), data)
    }

    /// The same text for the same contents. Stored with overlays, so its form must not change.
    pub(super) fn identity(&self, file: Stamp) -> io::Result<String> {
        let len = self.bytes.len();
        Ok(if len > LARGEST_CHECKSUMMED && !self.is_packed() {
            format!("{len} bytes, modified {}", file.modified())
        } else {
            format!("{len} bytes, CRC-32 {:08x}", self.checksum()?)
        })
    }

    /// What the identity of a patched copy of this will be.
    pub fn identity_of_copy(&self, copy: &File) -> io::Result<String> {
        copy.sync_all()?;
        let stamp = Stamp::of_any(&copy.metadata()?);
        Self::new(Bytes::File(InUse::Open(copy.try_clone()?).into(), stamp.size), self.shape)
            .identity(stamp)
    }

    /// CRC-32 of all its bytes, worked out once.
    fn checksum(&self) -> io::Result<u32> {
        const STEP: u64 = 1 << 20;
        if let Some(&known) = self.checksum.get() {
            return Ok(known);
        }
        let (mut hasher, mut buffer) = (crc32fast::Hasher::new(), vec![0; STEP as usize]);
        for offset in (0..self.bytes.len()).step_by(STEP as usize) {
            let part = &mut buffer[..(self.bytes.len() - offset).min(STEP) as usize];
            self.bytes.read_at(offset, part)?;
            hasher.update(part);
        }
        Ok(*self.checksum.get_or_init(|| hasher.finalize()))
    }
}

pub fn invalid(problem: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, problem.into())
}
