//! The ways to send the next frame of a reply, each with the time at which the MSX is done with it.

use std::iter::repeat_n;

use super::cheapest::Prices;
use super::pace::{Pace, Step};
use super::tokens::{EMPTY, Token, reach_back};
use super::{Finder, dense, tabled};
use crate::Timing;
use crate::wire::*;

#[derive(Clone)]
pub struct Draft {
    pub kind: u8,
    pub payload: Vec<u8>,
    pub idle_before_header: usize,
    pub idle_before_body: usize,
    pub pace: Pace,
}

impl Draft {
    fn linked_by(self, tokens: &[Token]) -> Self {
        Self { kind: self.kind | if reach_back(tokens) { KIND_LINKED } else { 0 }, ..self }
    }
}

/// Where a reply has got to.
#[derive(Clone, Copy)]
pub struct Drafter {
    pub timing: Timing,
    pub pace: Pace,
    pub is_closed: bool,
    pub has_begun: bool,
}

/// A block among the bytes of its transfer.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub finder: &'a Finder<'a>,
    pub start: usize,
    /// It copies from nothing before this.
    pub floor: usize,
    /// The next block is still to come, so its place may be borrowed.
    pub has_room_after: bool,
}

impl<'a> Source<'a> {
    fn block(self) -> &'a [u8] {
        &self.finder.data[self.start..][..BLOCK_SIZE]
    }
}

impl Drafter {
    pub fn follow(&mut self, draft: &Draft) {
        (self.pace, self.has_begun) = (draft.pace, true);
    }

    /// The quickest of the forms that `abilities` allow.
    pub fn block(&self, source: Source, abilities: u8) -> Draft {
        let (block, can) = (source.block(), |ability: u8| abilities & ability != 0);
        let mut drafts = Vec::new();
        if can(CAN_FILL) && block.iter().all(|&byte| byte == block[0]) {
            drafts.push(self.plain(KIND_FILL, vec![block[0]], self.timing.fill.into()));
        }
        let tokens =
            || source.finder.tokens(source.start, source.floor, self.prices(can(CAN_STREAM)));
        if can(CAN_STREAM) {
            let dense = if can(CAN_TIGHTEN) { self.dense(source) } else { Vec::new() };
            // This form is quicker to unpack, and has longer copies for a block that is mostly runs.
            let is_best = |draft: &Draft| {
                draft.payload.len() > BLOCK_SIZE / 4 && !draft.pace.has_waited_since(&self.pace)
            };
            if !dense.last().is_some_and(is_best) {
                drafts.push(self.streamed(&tokens()));
            }
            drafts.extend(dense);
        } else if can(CAN_STAGE) {
            drafts.push(self.staged(&tokens(), block));
            drafts.extend((can(CAN_TIGHTEN) && source.has_room_after).then(|| self.tabled(source)));
        }
        let shorter = drafts.into_iter().filter(|draft| draft.payload.len() < BLOCK_SIZE);
        let sooner = |best: Draft, other: Draft| {
            if other.pace.finish() < best.pace.finish() { other } else { best }
        };
        shorter.fold(self.plain(KIND_RAW, block.to_vec(), 0), sooner)
    }

    /// A frame's header, then its body's mark and the bytes that go with it.
    fn begin(&self, kind: u8, body: Step) -> Draft {
        let (mut pace, head) =
            (self.pace, Step { bytes: REPLY_HEADER_SIZE, busy: self.timing.head.into() });
        // A frame that lost a byte swallows one idle byte, and not the next frame's mark.
        let idle_before_header = pace.advance(self.has_begun.into(), &[head]);
        let idle_before_body = pace.advance(0, &[Step { bytes: 1 + body.bytes, ..body }]);
        Draft { kind, payload: Vec::new(), idle_before_header, idle_before_body, pace }
    }

    /// A payload that the MSX takes whole, and then works on for `busy` cycles.
    pub fn plain(&self, kind: u8, payload: Vec<u8>, busy: usize) -> Draft {
        let bytes = payload.len() + usize::from(self.is_closed);
        let body = Step { bytes, busy: busy + usize::from(self.timing.tail) };
        Draft { payload, ..self.begin(kind, body) }
    }

    fn streamed(&self, tokens: &[Token]) -> Draft {
        let mut draft = self.begin(KIND_STREAMED, Step { bytes: 0, busy: 0 });
        draft.payload.reserve(BLOCK_SIZE);
        for (number, token) in (1..).zip(tokens) {
            let tail = if number == tokens.len() { self.streamed_tail() } else { 0 };
            let busy = usize::from(self.timing.token)
                + token.length * usize::from(self.timing.copy)
                + tail;
            let empty = draft.pace.advance(0, &[Step { bytes: token.encoded_size(), busy }]);
            draft.payload.extend(repeat_n(EMPTY, empty));
            token.encode(&mut draft.payload);
        }
        draft.pace.pass(self.is_closed.into(), 0);
        draft.linked_by(tokens)
    }

    /// No pause can go before a closing byte, so the time to take it counts with the last token.
    fn streamed_tail(&self) -> usize {
        usize::from(self.timing.tail) + usize::from(self.is_closed) * usize::from(self.timing.take)
    }

    /// The longest copy that leaves time for `other` cycles before the UART overruns.
    fn longest_copy(&self, other: usize) -> usize {
        self.pace.longest_pause().saturating_sub(other) / usize::from(self.timing.copy).max(1)
    }

    /// The shortest first. While the MSX cannot keep up with one, another follows that is less work.
    fn dense(&self, source: Source) -> Vec<Draft> {
        let (tail, mut drafts) = (self.streamed_tail(), Vec::new());
        let longest = self.longest_copy(dense::LONGEST_STEP + tail);
        let repeats = source.finder.repeats(source.start, source.floor, longest);
        for share in [1, 6, 11] {
            let weights = dense::Weights::new(self.timing, share);
            let Some(tokens) = dense::tokens(source.block(), &repeats, weights) else { break };
            let mut draft = self.begin(KIND_DENSE, Step { bytes: 0, busy: 0 });
            draft.payload = dense::encode(&tokens, &mut draft.pace, self.timing, tail);
            draft.pace.pass(self.is_closed.into(), 0);
            if !drafts.push_mut(draft.linked_by(&tokens)).pace.has_waited_since(&self.pace) {
                break;
            }
        }
        drafts
    }

    /// The MSX unpacks this form where it lies, at the end of the block's own place. Its output
    /// never catches up with its input as long as every tail of the tokens saves something.
    fn staged(&self, tokens: &[Token], block: &[u8]) -> Draft {
        let (mut saved, mut most_saved, mut kept) = (0, 0, 0);
        for (number, token) in (1..).zip(tokens) {
            saved += token.output_size() as isize - token.encoded_size() as isize;
            if saved > most_saved {
                (most_saved, kept) = (saved, number);
            }
        }
        let tokens = &tokens[..kept];
        let unpacked: usize = tokens.iter().map(Token::output_size).sum();
        let mut payload = Vec::with_capacity(BLOCK_SIZE);
        tokens.iter().for_each(|token| token.encode(&mut payload));
        payload.extend(&block[unpacked..]);
        let busy = kept * usize::from(self.timing.token) + unpacked * usize::from(self.timing.copy);
        self.plain(KIND_STAGED, payload, busy).linked_by(tokens)
    }

    fn tabled(&self, source: Source) -> Draft {
        let repeats = source.finder.repeats(source.start, source.floor, tabled::LONGEST_COPY);
        let tokens = tabled::tokens(source.block(), &repeats, self.prices(false).wire_byte);
        let (payload, busy) = tabled::encode(&tokens);
        self.plain(KIND_TABLED, payload, busy).linked_by(&tokens)
    }

    fn prices(&self, streamed: bool) -> Prices {
        let Timing { byte_time, take, token, .. } = self.timing;
        let [byte_time, take, token] = [byte_time, take, token].map(usize::from);
        if streamed {
            // The work hides behind the wire, so tokens only break ties.
            let longest_copy = self.longest_copy(token + self.streamed_tail());
            return Prices { wire_byte: byte_time.max(take), token: token / 8, longest_copy };
        }
        let wire_byte = if self.timing.slack == 0 { byte_time + take } else { byte_time.max(take) };
        Prices { wire_byte, token, longest_copy: usize::MAX }
    }
}
