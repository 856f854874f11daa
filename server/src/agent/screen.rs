//! Reads a machine's text screen through its agent, a few bytes at a time.

use fardrive_proto::wire::{AGENT_PEEK, AGENT_PEEK_VIDEO};

/// Where the BIOS keeps copies of the video chip's registers 0 to 7, and of register 9.
const FIRST_REGISTERS: u16 = 0xF3DF;
const NINTH_REGISTER: u16 = 0xFFE8;
const LONG_SCREEN: u8 = 0x80;

/// The answers so far.
#[derive(Default)]
pub struct ScreenReader(Vec<Vec<u8>>);

pub enum Next {
    /// A reply for the agent.
    Order(Vec<u8>),
    /// None in a graphic mode.
    Rows(Vec<Vec<u8>>),
}

fn order(kind: u8, address: u16) -> Next {
    Next::Order([&[kind][..], &address.to_le_bytes()].concat())
}

impl ScreenReader {
    pub fn take(&mut self, answer: &[u8]) {
        self.0.push(answer.into());
    }

    pub fn next(&self) -> Next {
        let (first, ninth, pieces) = match &self.0[..] {
            [] => return order(AGENT_PEEK, FIRST_REGISTERS),
            [_] => return order(AGENT_PEEK, NINTH_REGISTER),
            [first, ninth, pieces @ ..] => (first, ninth, pieces),
        };
        let (&[zero, one, names, ..], &[ninth, ..]) = (&first[..], &ninth[..]) else {
            return Next::Rows(Vec::new());
        };
        let (columns, names) = match (zero & 0x0E, one & 0x18) {
            (0, 0x10) => (40, names & 0x0F),
            (0, 0) => (32, names & 0x0F),
            (4, 0x10) => (80, names & 0x0C),
            _ => return Next::Rows(Vec::new()),
        };
        // An MSX1 has no register 9, and no 80 columns.
        let rows = if columns == 80 && ninth & LONG_SCREEN != 0 { 27 } else { 24 };
        let codes = pieces.concat();
        match codes.get(..columns * rows) {
            Some(all) => Next::Rows(all.chunks(columns).map(Vec::from).collect()),
            None if pieces.last().is_some_and(Vec::is_empty) => Next::Rows(Vec::new()),
            None => order(AGENT_PEEK_VIDEO, (u16::from(names) << 10) + codes.len() as u16),
        }
    }
}
