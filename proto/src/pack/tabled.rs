//! Tabled blocks: one byte names a copy's length, the page of its source and the literals that follow.
//! The Z80 looks it up, and jumps into a row of LDI instructions.

use std::sync::LazyLock;

use super::finder::{Repeat, Repeats};
use super::tokens::{MAX_RUN, MIN_COPY, Token};
use super::{distance, literals, offset, page, repeat};
use crate::wire::BLOCK_SIZE;

/// For 0 to 7 literals, and then for a counted run. First, for each length from 3 on, the number of
/// pages that have a code of their own. Then the longest copy that has a code for any page.
const ROWS: [(&[usize], usize); 9] = [
    (&[24, 12, 4, 2, 1, 1, 1, 1], 12),
    (&[16, 8, 3, 2, 1, 1], 10),
    (&[16, 8, 3, 1, 1, 1], 10),
    (&[10, 6, 2, 1, 1], 9),
    (&[8, 4, 2, 1], 8),
    (&[4, 2, 1, 1], 8),
    (&[4, 2, 1], 6),
    (&[3, 2, 1], 6),
    (&[12, 6, 2, 1, 1, 1], 8),
];
/// With a row's literals, it stays within 256 bytes, so the Z80 checks its output once for both.
pub const LONGEST_COPY: usize = 248;
const COUNTED: usize = ROWS.len() - 1;
/// After the codes of the rows: a counted run without a copy, and the end.
const RUN_ALONE: u8 = 0xFE;
const END: u8 = 0xFF;

/// A client's cycles.
const BLOCK_CYCLES: usize = 100;
const CODE_CYCLES: usize = 124;
const FAR_CYCLES: usize = 33;
const RUN_CYCLES: usize = 30;
const COUNTED_CYCLES: usize = 100;
const BYTE_CYCLES: usize = 18;
const COUNTED_BYTE_CYCLES: usize = 23;

/// What a code means. What is `None` follows it as a byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub page: Option<usize>,
    pub length: Option<usize>,
    pub literals: Option<usize>,
}

/// By code.
pub static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let mut shapes = Vec::new();
    for (row, &(pages, longest)) in ROWS.iter().enumerate() {
        let mut add = |page, length| {
            shapes.push(Shape { page, length, literals: (row < COUNTED).then_some(row) });
        };
        for (length, &count) in (MIN_COPY..).zip(pages) {
            (0..count).for_each(|page| add(Some(page), Some(length)));
        }
        (MIN_COPY + 1..=longest).for_each(|length| add(None, Some(length)));
        add(Some(0), None);
        add(None, None);
    }
    assert_eq!(shapes.len(), RUN_ALONE.into());
    shapes.push(Shape { page: Some(0), length: Some(0), literals: None });
    shapes
});

impl Shape {
    fn of(row: usize, Repeat { distance, length }: Repeat) -> Self {
        let (pages, longest) = ROWS[row];
        let literals = (row < COUNTED).then_some(row);
        if length == 0 {
            return Self { page: Some(0), length: Some(0), literals: None };
        }
        let page = page(distance);
        if pages.get(length - MIN_COPY).is_some_and(|&count| page < count) {
            Self { page: Some(page), length: Some(length), literals }
        } else if length > MIN_COPY && length <= longest {
            Self { page: None, length: Some(length), literals }
        } else {
            Self { page: (page == 0).then_some(0), length: None, literals }
        }
    }

    /// The bytes and the cycles of the code and its copy.
    fn cost(self, length: usize) -> (usize, usize) {
        let (is_far, is_long) = (usize::from(self.page.is_none()), self.length.is_none());
        let copying = if is_long {
            COUNTED_CYCLES + length * COUNTED_BYTE_CYCLES
        } else {
            length * BYTE_CYCLES
        };
        (2 + is_far + usize::from(is_long), CODE_CYCLES + is_far * FAR_CYCLES + copying)
    }
}

/// The bytes and the cycles of a run.
fn run_cost(row: usize, count: usize) -> (usize, usize) {
    match row {
        0 => (0, 0),
        COUNTED => (1 + count, RUN_CYCLES + COUNTED_CYCLES + count * COUNTED_BYTE_CYCLES),
        _ => (count, RUN_CYCLES + count * BYTE_CYCLES),
    }
}

/// The tokens that a client is done with soonest, if each byte takes it `byte_cycles`.
pub fn tokens<'a>(block: &'a [u8], repeats: &Repeats, byte_cycles: usize) -> Vec<Token<'a>> {
    const UNREACHED: usize = usize::MAX / 2;
    let price = |(bytes, cycles): (usize, usize)| bytes * byte_cycles + cycles;
    // From each position to the end: beginning with a code and its row, and with a counted run.
    let mut by_code = [(UNREACHED, Repeat::default(), COUNTED); BLOCK_SIZE + ROWS.len()];
    let mut by_count = [(price(run_cost(COUNTED, 0)), 0); BLOCK_SIZE + 1];
    by_code[BLOCK_SIZE].0 = 0;
    for at in (0..BLOCK_SIZE).rev() {
        let (after, count) = by_count[at + 1];
        let longer = (after + byte_cycles + COUNTED_BYTE_CYCLES, count + 1);
        let mut shortest = MIN_COPY;
        for &Repeat { distance, length: longest } in repeats.at(at) {
            for length in shortest..longest + 1 {
                let (repeat, end) = (Repeat { distance, length }, at + length);
                for row in 0..ROWS.len() {
                    let rest = match row {
                        COUNTED => by_count[end].0,
                        _ => price(run_cost(row, row)) + by_code[end + row].0,
                    };
                    let total = price(Shape::of(row, repeat).cost(length)) + rest;
                    if total < by_code[at].0 {
                        by_code[at] = (total, repeat, row);
                    }
                }
            }
            shortest = shortest.max(longest + 1);
        }
        by_count[at] = longer.min((price(run_cost(COUNTED, 0)) + by_code[at].0, 0));
    }
    let (mut tokens, mut at, mut count) = (Vec::new(), 0, by_count[0].1);
    loop {
        let run = &block[at..at + count.min(MAX_RUN)];
        at += run.len();
        let (_, mut repeat, row) = by_code[at];
        count -= run.len();
        if count > 0 {
            repeat = Repeat::default();
        } else {
            count = if row == COUNTED { by_count[at + repeat.length].1 } else { row };
        }
        tokens.push(Token { literals: run, length: repeat.length, distance: repeat.distance });
        if at == BLOCK_SIZE {
            return tokens;
        }
        at += repeat.length;
    }
}

/// The payload, and the cycles that unpacking it takes. The last token has no copy.
pub fn encode(tokens: &[Token]) -> (Vec<u8>, usize) {
    let first = tokens[0].literals;
    let mut bytes = [&[first.len() as u8], first].concat();
    let mut cycles = BLOCK_CYCLES + run_cost(COUNTED, first.len()).1;
    for (&Token { distance, length, .. }, Token { literals, .. }) in tokens.iter().zip(&tokens[1..])
    {
        let row = if length == 0 { COUNTED } else { literals.len().min(COUNTED) };
        let (shape, [low, high]) = (Shape::of(row, Repeat { distance, length }), offset(distance));
        let code = SHAPES.iter().position(|&it| it == shape).expect("every shape has a code");
        bytes.extend([code as u8, low]);
        bytes.extend(shape.page.is_none().then_some(high));
        bytes.extend(shape.length.is_none().then_some(length as u8));
        bytes.extend(shape.literals.is_none().then_some(literals.len() as u8));
        bytes.extend(*literals);
        cycles += shape.cost(length).1 + run_cost(row, literals.len()).1;
    }
    bytes.push(END);
    (bytes, cycles)
}

/// Makes the last block of `window`.
pub fn unpack(mut packed: &[u8], window: &mut [u8]) -> Option<()> {
    let (mut at, mut count) = (window.len().checked_sub(BLOCK_SIZE)?, None);
    let byte = |packed: &mut &[u8]| packed.split_off_first().copied();
    loop {
        let run = count.or_else(|| byte(&mut packed).map(usize::from))?;
        literals(window, &mut at, &mut packed, run)?;
        let Some(shape) = SHAPES.get(usize::from(byte(&mut packed)?)) else {
            return (packed.is_empty() && at == window.len()).then_some(());
        };
        let low = byte(&mut packed)?;
        let high = shape.page.map(|page| !page as u8).or_else(|| byte(&mut packed))?;
        let length = shape.length.or_else(|| byte(&mut packed).map(usize::from))?;
        repeat(window, &mut at, distance([low, high]), length)?;
        count = shape.literals;
    }
}
