//! Finds the cheapest tokens for a block.

use super::finder::{Finder, GOOD_ENOUGH};
use super::tokens::{MAX_RUN, MIN_COPY, Token, copy_size, literals_size};
use crate::wire::BLOCK_SIZE;

/// Candidates tried at each position.
const DEPTH: usize = 24;

/// What the parts of a token cost the MSX, in any one unit.
#[derive(Debug, Clone, Copy)]
pub struct Prices {
    pub wire_byte: usize,
    pub token: usize,
    pub longest_copy: usize,
}

/// The cheapest known way to a position: its last step is a copy, or else one more literal.
#[derive(Clone, Copy)]
struct Arrival {
    price: u32,
    literals: u16,
    length: u16,
    distance: u16,
}

impl<'a> Finder<'a> {
    /// Tokens for the block at `start`, which copy from nothing before `floor`.
    pub fn tokens(&self, start: usize, floor: usize, prices: Prices) -> Vec<Token<'a>> {
        let unreached = Arrival { price: u32::MAX, literals: 0, length: 0, distance: 0 };
        let mut best = [unreached; BLOCK_SIZE + 1];
        best[0].price = 0;
        let mut at = 0;
        while at < BLOCK_SIZE {
            let here = best[at];
            let mut offer = |to: usize, cost: usize, step: Arrival| {
                let price = here.price + cost as u32;
                if price < best[to].price {
                    best[to] = Arrival { price, ..step };
                }
            };
            let literals = usize::from(here.literals);
            let growth = literals_size(literals + 1) - literals_size(literals);
            let literal = Arrival { literals: here.literals + 1, ..unreached };
            offer(at + 1, growth * prices.wire_byte, literal);

            let limit = (BLOCK_SIZE - at).min(prices.longest_copy).min(MAX_RUN);
            let mut longest = MIN_COPY - 1;
            self.copies(start + at, floor, limit, DEPTH, |distance, length| {
                for length in longest + 1..length + 1 {
                    let cost = prices.token + (1 + copy_size(length, distance)) * prices.wire_byte;
                    let copy =
                        Arrival { length: length as u16, distance: distance as u16, ..unreached };
                    offer(at + length, cost, copy);
                }
                longest = length;
            });
            at += if longest >= GOOD_ENOUGH { longest } else { 1 };
        }
        self.trace_back(start, &best)
    }

    fn trace_back(&self, start: usize, best: &[Arrival]) -> Vec<Token<'a>> {
        let mut tokens = Vec::with_capacity(BLOCK_SIZE / MIN_COPY);
        let mut at = BLOCK_SIZE;
        while at > 0 {
            let (length, distance) = (best[at].length.into(), best[at].distance.into());
            at -= length;
            // What is left of a longer run gets tokens without a copy.
            let literals = usize::from(best[at].literals).min(MAX_RUN);
            tokens.push(Token {
                literals: &self.data[start + at - literals..start + at],
                length,
                distance,
            });
            at -= literals;
        }
        tokens.reverse();
        tokens
    }
}
