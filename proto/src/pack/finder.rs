//! Finds what a block can copy from the earlier bytes of its transfer.

use super::tokens::{MAX_RUN, MIN_COPY, NEAR};
use crate::wire::BLOCK_SIZE;

const HASH_BITS: u32 = 12;
const NONE: u16 = u16::MAX;
/// Candidates tried at each position, for [`Repeats`].
const DEPTH: usize = 64;
/// A copy this long is taken as it is, which keeps long runs from costing quadratic time.
pub const GOOD_ENOUGH: usize = 48;

pub struct Finder<'a> {
    pub data: &'a [u8],
    /// For each position, the nearest earlier one that begins with bytes of the same hash.
    earlier: Vec<u16>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Repeat {
    pub distance: usize,
    pub length: usize,
}

/// For each position of a block, its repeats. Each is further and longer than the one before.
pub struct Repeats {
    all: Vec<Repeat>,
    ends: Vec<usize>,
}

impl Repeats {
    pub fn at(&self, position: usize) -> &[Repeat] {
        &self.all[self.ends[position]..self.ends[position + 1]]
    }
}

fn hash(bytes: &[u8]) -> usize {
    let word = bytes.iter().rev().fold(0, |word: u32, &byte| word << 8 | u32::from(byte));
    (word.wrapping_mul(0x9E37_79B1) >> (32 - HASH_BITS)) as usize
}

impl<'a> Finder<'a> {
    /// `data` is at most 32K.
    pub fn new(data: &'a [u8]) -> Self {
        let mut latest = [NONE; 1 << HASH_BITS];
        let link = |(at, bytes): (u16, &[u8])| std::mem::replace(&mut latest[hash(bytes)], at);
        Self { data, earlier: (0..).zip(data.windows(MIN_COPY)).map(link).collect() }
    }

    /// Of the block at `start`, from nothing before `floor`. Near ones of two bytes are among them.
    pub fn repeats(&self, start: usize, floor: usize, longest_copy: usize) -> Repeats {
        let mut repeats = Repeats { all: Vec::with_capacity(2 * BLOCK_SIZE), ends: vec![0] };
        let (mut pairs, mut covered) = ([NONE; 1 << HASH_BITS], 0);
        for at in start.saturating_sub(NEAR).max(floor)..start + BLOCK_SIZE {
            let pair = self.data.get(at..at + 2);
            let from = pair.map(|pair| std::mem::replace(&mut pairs[hash(pair)], at as u16));
            let limit = (start + BLOCK_SIZE - at).min(longest_copy).min(MAX_RUN);
            if at >= start.max(covered) && limit >= 2 {
                let is_near = |&from: &usize| from < at && at - from <= NEAR;
                let from = from.map(usize::from).filter(is_near);
                if let Some(from) = from.filter(|&from| pair == Some(&self.data[from..from + 2])) {
                    repeats.all.push(Repeat { distance: at - from, length: 2 });
                }
                self.copies(at, floor, limit, DEPTH, |distance, length| {
                    repeats.all.push(Repeat { distance, length });
                    covered = if length >= GOOD_ENOUGH { at + length } else { 0 };
                });
            }
            repeats.ends.extend((at >= start).then_some(repeats.all.len()));
        }
        repeats
    }

    /// Gives `found` distances and lengths, each further and longer than the one before.
    pub fn copies(
        &self,
        at: usize,
        floor: usize,
        limit: usize,
        depth: usize,
        mut found: impl FnMut(usize, usize),
    ) {
        let wanted = &self.data[at..at + limit];
        let (mut from, mut longest) = (at, MIN_COPY - 1);
        for tried in 0..2 * depth {
            match self.earlier.get(from) {
                Some(&earlier) if earlier != NONE && longest < limit => from = earlier.into(),
                _ => return,
            }
            if from < floor || tried >= depth && at - from > NEAR {
                return;
            }
            if wanted[longest] == self.data[from + longest] {
                let length = common_start(wanted, &self.data[from..from + limit]);
                if length > longest {
                    longest = length;
                    found(at - from, length);
                }
            }
        }
    }
}

/// How many bytes two slices of one length begin with alike.
fn common_start(one: &[u8], other: &[u8]) -> usize {
    let mut length = 0;
    for (&a, &b) in one.as_chunks().0.iter().zip(other.as_chunks().0) {
        match u64::from_le_bytes(a) ^ u64::from_le_bytes(b) {
            0 => length += 8,
            difference => return length + difference.trailing_zeros() as usize / 8,
        }
    }
    length + one[length..].iter().zip(&other[length..]).take_while(|(a, b)| a == b).count()
}
