//! Finds requests in a stream of bytes.

use crate::pack::pairs;
use crate::wire::*;
use crate::{Command, Request, checksum};

const LONGEST_FRAME: usize = REQUEST_HEADER_SIZE + pairs::LONGEST + 4;

enum Fault {
    Incomplete,
    NoFrame,
}

/// Also returns the frame's length.
fn parse(bytes: &[u8]) -> Result<(Request, usize), Fault> {
    match *bytes.first().ok_or(Fault::Incomplete)? {
        REQUEST_MARK => parse_plain(bytes),
        ESCAPED_MARK => parse_escaped(bytes),
        _ => Err(Fault::NoFrame),
    }
}

fn parse_escaped(bytes: &[u8]) -> Result<(Request, usize), Fault> {
    // The header alone rules out nearly every stray mark, so the rest is seldom unescaped in vain.
    let attempt = |most: usize| {
        let (mut plain, mut ends, mut rest) = (Vec::new(), Vec::new(), bytes);
        while plain.len() < most {
            let byte;
            (byte, rest) = match rest {
                [ESCAPE_BYTE, flipped, rest @ ..] => (flipped ^ ESCAPE_FLIP, rest),
                [ESCAPE_BYTE] | [] => break,
                [byte, rest @ ..] => (*byte, rest),
            };
            plain.push(byte);
            ends.push(bytes.len() - rest.len());
        }
        parse_plain(&plain).map(|(request, length)| (request, ends[length - 1]))
    };
    match attempt(REQUEST_HEADER_SIZE) {
        Err(Fault::Incomplete) => attempt(LONGEST_FRAME),
        outcome => outcome,
    }
}

/// `bytes` begin with a mark.
fn parse_plain(bytes: &[u8]) -> Result<(Request, usize), Fault> {
    let (&[_, op, tag_low, tag_high, call, turn, length_low, length_high], rest) =
        bytes.split_first_chunk::<REQUEST_HEADER_SIZE>().ok_or(Fault::Incomplete)?;
    let length = usize::from(u16::from_le_bytes([length_low, length_high]));
    let closing = if op & OP_CLOSED == 0 { &[][..] } else { &REQUEST_END.to_le_bytes() };
    let op = op & !OP_CLOSED;
    let length = match op {
        OP_BLOCK if length == 1 || length == BLOCK_SIZE => length,
        OP_PACKED if length <= ALPHABET_CAPITALS.into() => {
            match rest.iter().take(pairs::LONGEST).position(|&byte| byte == IDLE) {
                Some(end) => end + 1,
                None if rest.len() < pairs::LONGEST => return Err(Fault::Incomplete),
                None => return Err(Fault::NoFrame),
            }
        }
        OP_BLOCK | OP_PACKED => return Err(Fault::NoFrame),
        1..=LAST_OP if length <= MAX_PAYLOAD => length,
        _ => return Err(Fault::NoFrame),
    };
    let rest = rest.get(..length + 2 + closing.len()).ok_or(Fault::Incomplete)?;
    let (payload, trailer) = rest.split_at(length);
    let end = REQUEST_HEADER_SIZE + length;
    if checksum(0, &[&bytes[1..end]]).to_le_bytes() != trailer[..2] || trailer[2..] != *closing {
        return Err(Fault::NoFrame);
    }
    let command = if op == OP_PACKED {
        let block = pairs::unpack(length_low, &payload[..length - 1]);
        block.and_then(|block| Command::decode(OP_BLOCK, &block)).ok_or(Fault::NoFrame)?
    } else {
        Command::decode(op, payload).unwrap_or(Command::Unsupported { op })
    };
    let tag = u16::from_le_bytes([tag_low, tag_high]);
    Ok((Request { tag, call, turn, command }, end + trailer.len()))
}

/// Finds the intact requests in a stream. It has no timer, so what it finds depends on the bytes
/// alone, and it keeps less than one frame between calls.
#[derive(Debug, Default)]
pub struct RequestParser {
    pending: Vec<u8>,
    noise: u64,
}

impl RequestParser {
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Request> {
        self.pending.extend_from_slice(bytes);
        let mut requests = Vec::new();
        let mut start = 0;
        loop {
            match parse(&self.pending[start..]) {
                Ok((request, length)) => {
                    requests.push(request);
                    start += length;
                    self.noise = 0;
                }
                Err(Fault::NoFrame) => {
                    self.noise += u64::from(self.pending[start] != IDLE);
                    start += 1;
                }
                Err(Fault::Incomplete) => break,
            }
        }
        self.pending.drain(..start);
        requests
    }

    /// The bytes since the last request that were neither idle nor part of one.
    pub fn noise(&self) -> u64 {
        self.noise
    }
}
