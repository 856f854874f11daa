//! Streamed and staged blocks: tokens of literal bytes and a copy of earlier output.

use super::{distance, literals, offset, repeat};
use crate::wire::BLOCK_SIZE;

pub const MIN_COPY: usize = 3;
pub const MAX_RUN: usize = 255;
/// Copies from no further back than this spend one byte on the distance.
pub const NEAR: usize = 256;
/// Does nothing, which gives a slow reader time.
pub const EMPTY: u8 = 0;

const FAR_FLAG: u8 = 0x80;
const LONG_LITERALS: usize = 7;
const LONG_COPY: usize = 15;
const COPY_BIAS: usize = MIN_COPY - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token<'a> {
    pub literals: &'a [u8],
    /// 0 for no copy.
    pub length: usize,
    pub distance: usize,
}

/// The bytes that a run of literals adds to its token.
pub fn literals_size(count: usize) -> usize {
    count + usize::from(count >= LONG_LITERALS)
}

/// The bytes that a copy adds to its token.
pub fn copy_size(length: usize, distance: usize) -> usize {
    1 + usize::from(distance > NEAR) + usize::from(length - COPY_BIAS >= LONG_COPY)
}

impl Token<'_> {
    pub fn output_size(&self) -> usize {
        self.literals.len() + self.length
    }

    pub fn encoded_size(&self) -> usize {
        let copy = if self.length == 0 { 0 } else { copy_size(self.length, self.distance) };
        1 + literals_size(self.literals.len()) + copy
    }

    pub fn encode(&self, bytes: &mut Vec<u8>) {
        let literals = self.literals.len().min(LONG_LITERALS);
        let copy = self.length.saturating_sub(COPY_BIAS).min(LONG_COPY);
        let far = copy != 0 && self.distance > NEAR;
        bytes.push(if far { FAR_FLAG } else { 0 } | (literals << 4 | copy) as u8);
        if literals == LONG_LITERALS {
            bytes.push(self.literals.len() as u8);
        }
        bytes.extend(self.literals);
        if copy != 0 {
            bytes.extend(&offset(self.distance)[..1 + usize::from(far)]);
        }
        if copy == LONG_COPY {
            bytes.push(self.length as u8);
        }
    }
}

fn decode<'a>(input: &mut &'a [u8]) -> Option<Token<'a>> {
    let first = *input.split_off_first()?;
    let literals = match usize::from(first >> 4 & 7) {
        LONG_LITERALS => usize::from(*input.split_off_first()?),
        count => count,
    };
    let literals = input.split_off(..literals)?;
    if first & 15 == 0 {
        return Some(Token { literals, length: 0, distance: 0 });
    }
    let low = *input.split_off_first()?;
    let high = if first & FAR_FLAG == 0 { 0xFF } else { *input.split_off_first()? };
    let length = match usize::from(first & 15) {
        LONG_COPY => usize::from(*input.split_off_first()?),
        short => short + COPY_BIAS,
    };
    Some(Token { literals, length, distance: distance([low, high]) })
}

/// Makes the last block of `window`. In a `staged` block, the tokens end where as much input as
/// output is left, and that rest is plain.
pub fn unpack(mut packed: &[u8], window: &mut [u8], staged: bool) -> Option<()> {
    let mut at = window.len().checked_sub(BLOCK_SIZE)?;
    while at < window.len() {
        if staged && packed.len() >= window.len() - at {
            let plain = packed.len() == window.len() - at;
            return plain.then(|| window[at..].copy_from_slice(packed));
        }
        let token = decode(&mut packed)?;
        literals(window, &mut at, &mut { token.literals }, token.literals.len())?;
        repeat(window, &mut at, token.distance, token.length)?;
    }
    packed.is_empty().then_some(())
}

/// Whether one of a block's tokens copies from before the block.
pub fn reach_back(tokens: &[Token]) -> bool {
    let mut at = 0;
    tokens.iter().any(|token| {
        at += token.output_size();
        token.distance > at - token.length
    })
}
