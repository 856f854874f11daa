//! The forms of packed blocks, and the choice among them.

mod cheapest;
pub mod dense;
pub mod draft;
mod finder;
pub mod pace;
pub mod pairs;
pub mod tabled;
pub mod tokens;

pub use finder::Finder;

/// Copies byte by byte, so a short distance repeats. `None` if either end is outside `window`.
fn repeat(window: &mut [u8], at: &mut usize, distance: usize, length: usize) -> Option<()> {
    for _ in 0..length {
        *window.get_mut(*at)? = *window.get(at.checked_sub(distance)?)?;
        *at += 1;
    }
    Some(())
}

/// Moves `count` bytes from `input` to `window`.
fn literals(window: &mut [u8], at: &mut usize, input: &mut &[u8], count: usize) -> Option<()> {
    window.get_mut(*at..*at + count)?.copy_from_slice(input.split_off(..count)?);
    *at += count;
    Some(())
}

/// Negative, so that the Z80 only has to add it.
fn offset(distance: usize) -> [u8; 2] {
    (distance as u16).wrapping_neg().to_le_bytes()
}

fn distance(offset: [u8; 2]) -> usize {
    u16::from_le_bytes(offset).wrapping_neg().into()
}

/// How many times 256 bytes lie between a copy and its source.
fn page(distance: usize) -> usize {
    (distance - 1) / 256
}
