//! Frames from the server, as a client reads them.

use crate::checksum;
use crate::pack::{dense, tabled, tokens};
use crate::wire::*;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReplyFrame {
    pub turn: u8,
    /// A `KIND_` value, without what closing adds to it.
    pub kind: u8,
    /// A `RESULT_` value, or a block's index.
    pub argument: u8,
    pub payload: Vec<u8>,
}

impl ReplyFrame {
    /// The header, and the byte that follows the payload, if any does.
    pub(crate) fn wrapping(
        &self,
        tag: u16,
        is_closed: bool,
    ) -> ([u8; REPLY_HEADER_SIZE], Option<u8>) {
        let (mut kind, mut length) = (self.kind, self.payload.len() as u16);
        if is_closed {
            kind |= KIND_CLOSED;
            match self.payload.last() {
                None => length = LENGTH_NONE,
                // A frame that gains a byte has this one where the closing byte should be.
                Some(&last) if last == kind => kind |= KIND_VARIED,
                Some(_) => {}
            }
        }
        let [length_low, length_high] = length.to_le_bytes();
        let fields = [self.turn, kind, self.argument, length_low, length_high];
        let [crc_low, crc_high] = checksum(tag, &[&fields, &self.payload]).to_le_bytes();
        let header = [
            REPLY_MARK,
            self.turn,
            kind,
            self.argument,
            length_low,
            length_high,
            crc_low,
            crc_high,
        ];
        (header, (is_closed && !self.payload.is_empty()).then_some(kind))
    }

    /// Puts a block in its place in the transfer's `buffer`. `None` if this is no valid block.
    pub fn unpack(&self, buffer: &mut [u8]) -> Option<()> {
        let start = usize::from(self.argument) * BLOCK_SIZE;
        let buffer = buffer.get_mut(..start + BLOCK_SIZE)?;
        let window = if self.kind & KIND_LINKED == 0 { start } else { 0 };
        match (self.kind & !KIND_LINKED, &self.payload[..]) {
            (KIND_RAW, data) if data.len() == BLOCK_SIZE => buffer[start..].copy_from_slice(data),
            (KIND_FILL, &[value]) => buffer[start..].fill(value),
            (KIND_STREAMED, packed) => tokens::unpack(packed, &mut buffer[window..], false)?,
            (KIND_STAGED, packed) => tokens::unpack(packed, &mut buffer[window..], true)?,
            (KIND_DENSE, packed) => dense::unpack(packed, &mut buffer[window..])?,
            (KIND_TABLED, packed) => tabled::unpack(packed, &mut buffer[window..])?,
            _ => return None,
        }
        Some(())
    }
}

/// Finds the intact frames in the replies to one session.
#[derive(Debug)]
pub struct ReplyParser {
    tag: u16,
    pending: Vec<u8>,
}

enum Parsed {
    Frame(ReplyFrame, usize),
    Incomplete,
    NoFrame,
}

impl ReplyParser {
    /// `tag` is the one in the request.
    pub fn new(tag: u16) -> Self {
        Self { tag, pending: Vec::new() }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Vec<ReplyFrame> {
        self.pending.extend_from_slice(bytes);
        let mut frames = Vec::new();
        let mut start = 0;
        loop {
            match self.parse(&self.pending[start..]) {
                Parsed::Frame(frame, length) => {
                    frames.push(frame);
                    start += length;
                }
                Parsed::NoFrame => start += 1,
                Parsed::Incomplete => break,
            }
        }
        self.pending.drain(..start);
        frames
    }

    fn parse(&self, bytes: &[u8]) -> Parsed {
        if bytes.first().is_some_and(|&mark| mark != REPLY_MARK) {
            return Parsed::NoFrame;
        }
        let Some((header, rest)) = bytes.split_first_chunk::<REPLY_HEADER_SIZE>() else {
            return Parsed::Incomplete;
        };
        let &[_, turn, kind, argument, length_low, length_high, _, _] = header;
        let is_closed = kind & KIND_CLOSED != 0;
        let length = match u16::from_le_bytes([length_low, length_high]) {
            LENGTH_NONE if is_closed => 0,
            length => usize::from(length),
        };
        if length > BLOCK_SIZE {
            return Parsed::NoFrame;
        }
        let mut body = 0;
        if length > 0 {
            body = match rest.iter().position(|&byte| byte != IDLE) {
                Some(idle) if rest[idle] == BODY_MARK => idle + 1,
                Some(_) => return Parsed::NoFrame,
                None => return Parsed::Incomplete,
            };
        }
        let end = body + length + usize::from(is_closed && length > 0);
        let Some((payload, closing)) = rest.get(body..end).map(|it| it.split_at(length)) else {
            return Parsed::Incomplete;
        };
        let kind = if is_closed { kind & !(KIND_CLOSED | KIND_VARIED) } else { kind };
        let frame = ReplyFrame { turn, kind, argument, payload: payload.to_vec() };
        if frame.wrapping(self.tag, is_closed) == (*header, closing.first().copied()) {
            Parsed::Frame(frame, REPLY_HEADER_SIZE + end)
        } else {
            Parsed::NoFrame
        }
    }
}
