//! Runs and sets of sectors.

use crate::wire::MAX_BLOCKS;

/// The sectors that one DEV_RW call names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transfer {
    pub device: u8,
    /// From 1 to [`MAX_BLOCKS`].
    pub count: u8,
    pub first: u32,
}

impl Transfer {
    pub(crate) fn encode(&self) -> Vec<u8> {
        [&[self.device, self.count][..], &self.first.to_le_bytes()].concat()
    }

    /// Also returns the bytes that follow.
    pub(crate) fn decode(payload: &[u8]) -> Option<(Self, &[u8])> {
        let (&[device, count], rest) = payload.split_first_chunk()?;
        let (&first, rest) = rest.split_first_chunk()?;
        let transfer = Self { device, count, first: u32::from_le_bytes(first) };
        (1..=MAX_BLOCKS).contains(&count.into()).then_some((transfer, rest))
    }
}

/// Some of a transfer's blocks, by their index in it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SectorSet(u64);

impl SectorSet {
    pub fn first(count: usize) -> Self {
        (0..count).collect()
    }

    pub fn contains(self, index: usize) -> bool {
        index < MAX_BLOCKS && self.0 >> index & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..MAX_BLOCKS).filter(move |&index| self.contains(index))
    }

    /// The bitmap for a transfer of `count` blocks.
    pub fn encode(self, count: u8) -> Vec<u8> {
        self.0.to_le_bytes().into_iter().take(count.div_ceil(8).into()).collect()
    }

    pub fn decode(bitmap: &[u8], count: u8) -> Option<Self> {
        let bitmap = bitmap.get(..count.div_ceil(8).into())?;
        Some((0..count.into()).filter(|index| bitmap[index / 8] >> (index % 8) & 1 == 1).collect())
    }
}

/// Indexes that no transfer can have are left out.
impl FromIterator<usize> for SectorSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indexes: I) -> Self {
        Self(
            indexes
                .into_iter()
                .filter(|&index| index < MAX_BLOCKS)
                .fold(0, |set, index| set | 1 << index),
        )
    }
}
