//! Directory entries.

use crate::{ShortName, le16, le32};

pub const ENTRY_SIZE: usize = 32;
pub(crate) const DELETED: u8 = 0xE5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    /// +0
    pub name: ShortName,
    /// +11
    pub attributes: u8,
    /// +22
    pub time: u16,
    /// +24
    pub date: u16,
    /// +26
    pub cluster: u16,
    /// +28
    pub size: u32,
}

impl Entry {
    pub const READ_ONLY: u8 = 0x01;
    pub const DIRECTORY: u8 = 0x10;
    pub const ARCHIVE: u8 = 0x20;
    const LABEL: u8 = 0x08;

    /// The files and subdirectories of a directory, without labels, "." and "..".
    pub fn list(directory: &[u8]) -> impl Iterator<Item = Self> {
        let used = directory.as_chunks::<ENTRY_SIZE>().0.iter().take_while(|bytes| bytes[0] != 0);
        used.filter(|bytes| ![DELETED, b'.'].contains(&bytes[0]) && bytes[11] & Self::LABEL == 0)
            .map(Self::decode)
    }

    /// As [`Self::list`], each with the long name that a PC has put before it.
    pub fn list_with_long_names(directory: &[u8]) -> Vec<(Self, Option<String>)> {
        const LONG_PART: u8 = 0x0F;
        const UNITS: [usize; 13] = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];
        let slots = directory.as_chunks::<ENTRY_SIZE>().0;
        let long_name = |at: usize| {
            let sum =
                slots[at][..11].iter().fold(0u8, |sum, &it| sum.rotate_right(1).wrapping_add(it));
            let parts = slots[..at].iter().rev().zip(1..=20).take_while(|&(part, number)| {
                part[11] == LONG_PART && part[13] == sum && part[0] & !0x40 == number
            });
            let units = parts.flat_map(|(part, _)| UNITS.map(|offset| le16(part, offset)));
            let units: Vec<_> = units.take_while(|&unit| unit != 0).collect();
            (!units.is_empty()).then(|| String::from_utf16_lossy(&units))
        };
        let used = (0..slots.len()).take_while(|&at| slots[at][0] != 0);
        used.filter_map(|at| Some((Self::list(&slots[at]).next()?, long_name(at)))).collect()
    }

    /// Any 32 bytes of a directory, in use or not.
    pub fn decode(bytes: &[u8; ENTRY_SIZE]) -> Self {
        Self {
            name: ShortName(std::array::from_fn(|at| bytes[at])),
            attributes: bytes[11],
            time: le16(bytes, 22),
            date: le16(bytes, 24),
            cluster: le16(bytes, 26),
            size: le32(bytes, 28),
        }
    }

    pub fn is_directory(&self) -> bool {
        self.attributes & Self::DIRECTORY != 0
    }

    pub fn encode(&self) -> Vec<u8> {
        let words = [self.time, self.date, self.cluster].map(u16::to_le_bytes);
        [
            &self.name.0[..],
            &[self.attributes],
            &[0; 10],
            words.as_flattened(),
            &self.size.to_le_bytes(),
        ]
        .concat()
    }
}
