//! Blocks that the MSX packs. It has no RAM to search in, so it packs only runs and pairs of letters.

use crate::wire::*;

pub const SECONDS: usize = 9;
/// Every byte escaped, and the end.
pub const LONGEST: usize = 2 * BLOCK_SIZE + 1;

/// Any of them may begin a pair, and any of the first [`SECONDS`] may end one.
pub fn letters(alphabet: u8) -> &'static [u8] {
    match alphabet {
        ALPHABET_SMALL => b" etaoinsrhldcu",
        ALPHABET_CAPITALS => b" ETAOINSRHLDCU",
        _ => b"",
    }
}

/// `packed` is without the idle byte that ends it.
pub fn unpack(alphabet: u8, mut packed: &[u8]) -> Option<Vec<u8>> {
    let letters = letters(alphabet);
    let mut block = Vec::with_capacity(BLOCK_SIZE);
    while let Some(&code) = packed.split_off_first() {
        if code == PACKED_ESCAPE {
            match *packed.split_off_first()? {
                low @ ..0x80 => block.push(low | 0x80),
                run => {
                    block.resize(block.len() + usize::from(run - PACKED_RUN_BIAS), *block.last()?)
                }
            }
        } else if code < PACKED_PAIR || letters.is_empty() {
            block.push(code);
        } else {
            let pair = usize::from(code - PACKED_PAIR);
            block.extend([*letters.get(pair / SECONDS)?, letters[pair % SECONDS]]);
        }
    }
    (block.len() == BLOCK_SIZE).then_some(block)
}
