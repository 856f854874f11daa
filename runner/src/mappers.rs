//! ROM mappers by name, and which one a game's ROM needs.

use anyhow::{Context, Result};
use fardrive_emulator::RomMapper::{self, *};

const NAMES: [(&str, RomMapper); 5] = [
    ("plain", Plain),
    ("ascii16", Ascii16),
    ("ascii8", Ascii8),
    ("konami", Konami),
    ("konami-scc", KonamiScc),
];

/// What some tools put straight after a ROM's header.
const SIGNATURES: [(&[u8], RomMapper); 4] = [
    (b"ROM_AS16", Ascii16),
    (b"ROM_ASC8", Ascii8),
    (b"ROM_KON4", Konami),
    (b"ROM_KON5", KonamiScc),
];

/// The usual addresses of the bank registers. ASCII16 is first, as ASCII8 has its two as well.
const REGISTERS: [(RomMapper, &[u16]); 4] = [
    (Ascii16, &[0x6000, 0x7000, 0x77FF]),
    (Ascii8, &[0x6000, 0x6800, 0x7000, 0x7800]),
    (Konami, &[0x6000, 0x8000, 0xA000]),
    (KonamiScc, &[0x5000, 0x7000, 0x9000, 0xB000]),
];

const STORE_A: u8 = 0x32;
pub const LARGEST_PLAIN: usize = 0x1_0000;

pub fn named(name: &str) -> Result<RomMapper> {
    let known = NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    let choices = NAMES.map(|(name, _)| name).join(", ");
    Ok(known.with_context(|| format!("there is no mapper {name:?}; choose from {choices}"))?.1)
}

/// For a ROM of over 32K. `None` if nothing tells.
pub fn guess(rom: &[u8]) -> Option<RomMapper> {
    let has = |signature| rom.get(16..).is_some_and(|rest| rest.starts_with(signature));
    if let Some(&(_, mapper)) = SIGNATURES.iter().find(|(signature, _)| has(signature)) {
        return Some(mapper);
    }
    let is_header = |at: usize| rom.get(at..).is_some_and(|rest| rest.starts_with(b"AB"));
    if rom.len() <= LARGEST_PLAIN && !is_header(0) && is_header(0x4000) {
        return Some(Plain);
    }
    let stores = rom.windows(3).filter(|code| code[0] == STORE_A);
    let places: Vec<_> = stores.map(|code| u16::from_le_bytes([code[1], code[2]])).collect();
    let votes = |registers: &[u16]| places.iter().filter(|it| registers.contains(it)).count();
    let all = REGISTERS.map(|(mapper, registers)| (votes(registers), mapper));
    let best = all.into_iter().rev().max_by_key(|&(votes, _)| votes);
    best.filter(|&(votes, _)| votes > 0).map(|(_, mapper)| mapper)
}
