//! FAT12 and FAT16 structures, partition tables and 8.3 names.

mod edit;
mod entry;
mod format;
mod geometry;
mod name;
pub mod partition;
mod volume;

pub use entry::{ENTRY_SIZE, Entry};
pub use geometry::{FatKind, Geometry};
pub use name::ShortName;
pub use volume::{Listed, Volume};

pub const SECTOR_SIZE: usize = 512;

pub type Sector = [u8; SECTOR_SIZE];

fn le16(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

fn le32(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}
