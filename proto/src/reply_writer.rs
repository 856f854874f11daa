//! Builds a reply, giving each block the form that the MSX is done with soonest.

use std::iter::repeat_n;

use crate::pack::Finder;
use crate::pack::draft::{Draft, Drafter, Source};
use crate::pack::pace::Pace;
use crate::wire::*;
use crate::{ReplyFrame, Request, SectorSet, Timing};

/// Before a session says otherwise: enough for the slowest link to turn round.
const STRANGER_LEAD_IN: usize = 16;

pub struct ReplyWriter {
    tag: u16,
    turn: u8,
    drafter: Drafter,
    bytes: Vec<u8>,
}

/// Blocks in their chosen forms. They can begin any reply that has the same timing and closing.
pub struct PackedBlocks(Vec<(u8, Draft)>);

impl PackedBlocks {
    /// The bytes that it takes in memory.
    pub fn size(&self) -> usize {
        self.0.iter().map(|block| size_of_val(block) + block.1.payload.len()).sum()
    }
}

impl ReplyWriter {
    /// `timing` is from the session's greeting, if there was one.
    pub fn new(request: &Request, timing: Option<Timing>) -> Self {
        let bytes = if timing.is_some() { Vec::new() } else { vec![IDLE; STRANGER_LEAD_IN] };
        let (has_begun, timing) = (timing.is_none(), timing.unwrap_or(Timing::UNPACED));
        let drafter = Drafter { timing, pace: Pace::new(timing), is_closed: false, has_begun };
        Self { tag: request.tag, turn: request.turn, drafter, bytes }
    }

    /// Makes closed frames, if `abilities` has `CAN_CLOSE`.
    pub fn closed_for(mut self, abilities: u8) -> Self {
        self.drafter.is_closed = abilities & CAN_CLOSE != 0;
        self
    }

    /// Adds those of the `wanted` blocks that `data` holds; it begins at the transfer's first.
    ///
    /// With `linked`, a packed block may copy from the ones before it. That packs better, but
    /// damage to one block then costs those that follow as well.
    pub fn blocks(&mut self, data: &[u8], wanted: SectorSet, abilities: u8, linked: bool) {
        self.add(&self.pack(data, wanted, abilities, linked));
    }

    /// The slow half of [`Self::blocks`].
    pub fn pack(
        &self,
        data: &[u8],
        wanted: SectorSet,
        abilities: u8,
        linked: bool,
    ) -> PackedBlocks {
        let count = MAX_BLOCKS.min(data.len() / BLOCK_SIZE);
        let (finder, mut drafter) = (&Finder::new(&data[..count * BLOCK_SIZE]), self.drafter);
        let is_sent = |index: usize| index < count && wanted.contains(index);
        let draft = |index: usize| {
            let (start, has_room_after) = (index * BLOCK_SIZE, is_sent(index + 1));
            let floor = if linked { 0 } else { start };
            let mut draft =
                drafter.block(Source { finder, start, floor, has_room_after }, abilities);
            draft.payload.shrink_to_fit();
            drafter.follow(&draft);
            (index as u8, draft)
        };
        PackedBlocks((0..count).filter(|&index| is_sent(index)).map(draft).collect())
    }

    /// The quick half of [`Self::blocks`].
    pub fn add(&mut self, blocks: &PackedBlocks) {
        self.bytes.reserve(blocks.size() + BLOCK_SIZE);
        blocks.0.iter().for_each(|(index, draft)| self.commit(draft.clone(), *index));
    }

    /// Adds the frame that ends every reply.
    pub fn finish(mut self, result: u8, payload: &[u8]) -> Vec<u8> {
        self.commit(self.drafter.plain(KIND_RESULT, payload.to_vec(), 0), result);
        self.bytes
    }

    fn commit(&mut self, draft: Draft, argument: u8) {
        self.drafter.follow(&draft);
        let frame =
            ReplyFrame { turn: self.turn, kind: draft.kind, argument, payload: draft.payload };
        self.bytes.extend(repeat_n(IDLE, draft.idle_before_header));
        let (header, closing) = frame.wrapping(self.tag, self.drafter.is_closed);
        self.bytes.extend(header);
        if !frame.payload.is_empty() {
            self.bytes.extend(repeat_n(IDLE, draft.idle_before_body));
            self.bytes.push(BODY_MARK);
            self.bytes.extend(frame.payload);
            self.bytes.extend(closing);
        }
    }
}
