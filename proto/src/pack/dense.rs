//! Dense blocks: counts and far offsets are bits. A Z80 has time for those while a UART's next
//! bytes are on the wire.

use std::iter::repeat_n;

use super::finder::{Repeat, Repeats};
use super::pace::{Pace, Step};
use super::tokens::{MAX_RUN, Token};
use super::{distance, literals, offset, page, repeat};
use crate::Timing;
use crate::wire::{BLOCK_SIZE, DENSE_PAUSE};

/// A client's cycles for each bit, each copy and each run of literals, beside those in its `Timing`.
const BIT_CYCLES: usize = 32;
const COPY_CYCLES: usize = 90;
const RUN_CYCLES: usize = 40;
/// The most cycles between two places for a pause, without the copied bytes.
pub const LONGEST_STEP: usize = COPY_CYCLES + RUN_CYCLES + 39 * BIT_CYCLES;

const MIDDLE_BITS: u32 = 3;
const FAR_BITS: u32 = 6;
const UNREACHED: usize = usize::MAX / 2;

/// Bits, most significant first, and how many they are.
#[derive(Clone, Copy)]
struct Code(u32, u32);

impl Code {
    fn then(self, next: Self) -> Self {
        Self(self.0 << next.1 | next.0, self.1 + next.1)
    }

    /// Each bit after the leading one follows a 1. A 0 ends the number.
    fn number(value: usize) -> Self {
        let pair = |code: Self, bit| code.then(Self(2 | (value >> bit & 1) as u32, 2));
        (0..value.ilog2()).rev().fold(Self(0, 0), pair).then(Self(0, 1))
    }

    fn run(count: usize) -> Self {
        if count == 0 { Self(0, 1) } else { Self(1, 1).then(Self::number(count)) }
    }

    /// The offset's high byte. `None` if it is too far.
    fn page(distance: usize) -> Option<Self> {
        let low_bits = |value: usize, count: u32| Self(!value as u32 & ((1 << count) - 1), count);
        match page(distance) {
            0 => Some(Self(0, 1)),
            page if page <= 1 << MIDDLE_BITS => {
                Some(Self(2, 2).then(low_bits(page - 1, MIDDLE_BITS)))
            }
            page => (page < 1 << FAR_BITS).then(|| Self(3, 2).then(low_bits(page, FAR_BITS))),
        }
    }

    fn copy(token: &Token) -> Self {
        let page = Self::page(token.distance).filter(|_| token.length > 2);
        Self::number(token.length - 1).then(page.unwrap_or(Self(0, 0)))
    }
}

fn number_bits(value: usize) -> usize {
    2 * value.ilog2() as usize + 1
}

/// What the parts of a block cost, in any one unit.
#[derive(Clone, Copy)]
pub struct Weights {
    bit: usize,
    byte: usize,
    copy: usize,
    copied_byte: usize,
    run: usize,
}

impl Weights {
    /// The client's own time counts for `share` sixteenths, and the wire's for the rest.
    pub fn new(timing: Timing, share: usize) -> Self {
        let mix = |wire: usize, client: usize| wire * (16 - share) + client * share;
        let [wire, take, copy] = [timing.byte_time, timing.take, timing.copy].map(usize::from);
        Self {
            bit: mix(wire, take + 8 * BIT_CYCLES) / 8,
            byte: mix(wire, take),
            copy: mix(0, COPY_CYCLES),
            copied_byte: mix(0, copy),
            run: mix(0, RUN_CYCLES),
        }
    }
}

/// The cheapest tokens. Only the last has no copy. `None` if a run is too long.
pub fn tokens<'a>(block: &'a [u8], repeats: &Repeats, weights: Weights) -> Option<Vec<Token<'a>>> {
    let price = |bits: usize| bits * weights.bit;
    // From each position to the end: beginning with a copy, and beginning with a run of any length.
    let mut by_copy = [(UNREACHED, Repeat::default()); BLOCK_SIZE + 1];
    let mut by_run = [(price(1), 0); BLOCK_SIZE + 1];
    by_copy[BLOCK_SIZE].0 = 0;
    // The best run that is not empty, without the bits of its count.
    let (mut run_price, mut count) = (UNREACHED, 1);
    for at in (0..BLOCK_SIZE).rev() {
        let mut shortest = 2;
        for &Repeat { distance, length: longest } in repeats.at(at) {
            let Some(Code(_, page_bits)) = Code::page(distance) else { break };
            if offset(distance)[0] == DENSE_PAUSE {
                continue;
            }
            for length in shortest.max(2 + usize::from(page_bits > 1))..longest + 1 {
                let bits = number_bits(length - 1) + usize::from(length > 2) * page_bits as usize;
                let rest = weights.byte + weights.copy + length * weights.copied_byte;
                let total = price(bits) + rest + by_run[at + length].0;
                if total < by_copy[at].0 {
                    by_copy[at] = (total, Repeat { distance, length });
                }
            }
            shortest = longest + 1;
        }
        let is_longer = run_price + price(number_bits(count + 1)) < by_copy[at + 1].0 + price(1);
        (run_price, count) =
            if is_longer { (run_price, count + 1) } else { (by_copy[at + 1].0, 1) };
        run_price += weights.byte;
        let with_run = (run_price + weights.run + price(1 + number_bits(count)), count);
        by_run[at] = with_run.min((by_copy[at].0 + price(1), 0));
    }
    let (mut tokens, mut at) = (Vec::new(), 0);
    loop {
        let count = Some(by_run[at].1).filter(|&count| count <= MAX_RUN)?;
        let Repeat { distance, length } = by_copy[at + count].1;
        tokens.push(Token { literals: &block[at..at + count], length, distance });
        if length == 0 {
            return Some(tokens);
        }
        at += count + length;
    }
}

/// Bits take the next place in the payload when their last byte is full.
#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    bits_at: usize,
    free_bits: u32,
}

impl Writer {
    fn put(&mut self, Code(value, count): Code) {
        for bit in (0..count).rev() {
            if self.free_bits == 0 {
                (self.bits_at, self.free_bits) = (self.bytes.len(), 8);
                self.bytes.push(0);
            }
            self.free_bits -= 1;
            self.bytes[self.bits_at] |= ((value >> bit & 1) as u8) << self.free_bits;
        }
    }

    fn bytes_for(&self, bits: u32) -> usize {
        bits.saturating_sub(self.free_bits).div_ceil(8) as usize
    }

    fn run(&mut self, literals: &[u8]) {
        self.put(Code::run(literals.len()));
        self.bytes.extend(literals);
    }
}

/// With the pauses that `pace` needs. `tail` is the work after the last byte.
pub fn encode(tokens: &[Token], pace: &mut Pace, timing: Timing, tail: usize) -> Vec<u8> {
    let mut writer = Writer::default();
    let run_steps = |bytes: usize, literals: &[u8]| {
        let busy = RUN_CYCLES + Code::run(literals.len()).1 as usize * BIT_CYCLES;
        [Step { bytes, busy }, Step { bytes: literals.len(), busy: 0 }]
    };
    let first = tokens[0].literals;
    pace.take_all(&run_steps(writer.bytes_for(Code::run(first.len()).1), first));
    writer.run(first);
    for (token, next) in tokens.iter().zip(&tokens[1..]) {
        let (copy, run) = (Code::copy(token), Code::run(next.literals.len()));
        let busy =
            COPY_CYCLES + copy.1 as usize * BIT_CYCLES + token.length * usize::from(timing.copy);
        let bytes = writer.bytes_for(copy.1);
        let [count, literals] = run_steps(writer.bytes_for(copy.1 + run.1) - bytes, next.literals);
        let pauses = pace.advance(0, &[Step { bytes: 1 + bytes, busy }, count, literals]);
        writer.bytes.extend(repeat_n(DENSE_PAUSE, pauses));
        writer.bytes.push(offset(token.distance)[0]);
        writer.put(copy);
        writer.run(next.literals);
    }
    // Once the block is full, a pause ends it. So none can go before the tail.
    pace.take_all(&[Step { bytes: 1, busy: tail }]);
    writer.bytes.push(DENSE_PAUSE);
    writer.bytes
}

struct Reader<'a> {
    bytes: &'a [u8],
    bits: Code,
}

impl Reader<'_> {
    fn bit(&mut self) -> Option<u8> {
        if self.bits.1 == 0 {
            self.bits = Code((*self.bytes.split_off_first()?).into(), 8);
        }
        self.bits.1 -= 1;
        Some((self.bits.0 >> self.bits.1 & 1) as u8)
    }

    fn number(&mut self) -> Option<usize> {
        let mut value: u8 = 1;
        while self.bit()? == 1 {
            value = value.checked_mul(2)? | self.bit()?;
        }
        Some(value.into())
    }

    /// With ones above them.
    fn low_bits(&mut self, count: u32) -> Option<u8> {
        (0..count).try_fold(0xFF, |value: u8, _| Some(value << 1 | self.bit()?))
    }
}

/// Makes the last block of `window`.
pub fn unpack(packed: &[u8], window: &mut [u8]) -> Option<()> {
    let mut at = window.len().checked_sub(BLOCK_SIZE)?;
    let mut reader = Reader { bytes: packed, bits: Code(0, 0) };
    loop {
        if reader.bit()? == 1 {
            let count = reader.number()?;
            literals(window, &mut at, &mut reader.bytes, count)?;
        }
        if at == window.len() {
            return (reader.bytes == [DENSE_PAUSE]).then_some(());
        }
        let mut bytes = std::iter::from_fn(|| reader.bytes.split_off_first());
        let low = *bytes.find(|&&byte| byte != DENSE_PAUSE)?;
        let length = reader.number()? + 1;
        let high = if length == 2 || reader.bit()? == 0 {
            0xFF
        } else if reader.bit()? == 0 {
            reader.low_bits(MIDDLE_BITS)? - 1
        } else {
            reader.low_bits(FAR_BITS)?
        };
        repeat(window, &mut at, distance([low, high]), length)?;
    }
}
