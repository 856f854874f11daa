//! The first contact: who the MSX is, and what its link can take.

use crate::wire::{MACHINE_NAME_SIZE, SLACK_UNLIMITED};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hello {
    /// The newest version that the MSX speaks.
    pub version: u8,
    /// `CAN_` bits.
    pub abilities: u8,
    /// 0 after a reset, else the seat from the last [`Welcome`], or `SEAT_NONE`.
    pub seat: u16,
    pub timing: Timing,
    /// Printable ASCII, and may be empty.
    pub name: String,
}

/// What receiving costs the MSX, in its clock cycles.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Timing {
    /// One byte on the wire.
    pub byte_time: u16,
    /// How far the MSX may fall behind the wire. 0: bytes that it is not waiting for are gone.
    pub slack: u16,
    /// From the end of a request until it listens.
    pub lead_in: u16,
    /// Between a frame's header and its body.
    pub head: u16,
    /// Between a frame and the next.
    pub tail: u16,
    /// Taking and checking one byte.
    pub take: u16,
    /// Passing over one idle byte or empty token.
    pub idle: u16,
    /// Filling a block.
    pub fill: u16,
    /// One token, without taking its bytes.
    pub token: u16,
    /// Copying one byte in memory.
    pub copy: u16,
}

impl Timing {
    /// For a client that keeps up with anything.
    pub const UNPACED: Self = Self::from_words([1, SLACK_UNLIMITED, 0, 0, 0, 0, 0, 0, 0, 0]);

    const fn from_words(words: [u16; 10]) -> Self {
        let [byte_time, slack, lead_in, head, tail, take, idle, fill, token, copy] = words;
        Self { byte_time, slack, lead_in, head, tail, take, idle, fill, token, copy }
    }

    fn words(&self) -> [u16; 10] {
        let Self { byte_time, slack, lead_in, head, tail, take, idle, fill, token, copy } = *self;
        [byte_time, slack, lead_in, head, tail, take, idle, fill, token, copy]
    }

    /// These limits bound the idle bytes in a reply.
    fn is_sane(&self) -> bool {
        let catches_up =
            self.slack == SLACK_UNLIMITED || self.byte_time.saturating_sub(self.idle) >= 64;
        catches_up && self.take <= 1023 && self.token <= 1023 && self.copy <= 255
    }
}

impl Hello {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut payload = vec![self.version, self.abilities];
        payload.extend(self.seat.to_le_bytes());
        payload.extend(self.timing.words().into_iter().flat_map(u16::to_le_bytes));
        payload.extend(self.name.bytes().chain(std::iter::repeat(0)).take(MACHINE_NAME_SIZE));
        payload
    }

    /// Bytes after the name belong to later versions.
    pub(crate) fn decode(payload: &[u8]) -> Option<Self> {
        let (&[version, abilities], rest) = payload.split_first_chunk()?;
        let (&seat, rest) = rest.split_first_chunk()?;
        let (words, rest) = rest.split_first_chunk::<20>()?;
        let timing = Timing::from_words(std::array::from_fn(|i| {
            u16::from_le_bytes([words[2 * i], words[2 * i + 1]])
        }));
        let name = rest.get(..MACHINE_NAME_SIZE)?.iter().take_while(|&&byte| byte != 0);
        let name: String = name.map(|&byte| char::from(byte)).collect();
        let valid =
            version != 0 && timing.is_sane() && name.chars().all(|c| (' '..='~').contains(&c));
        valid.then_some(Self { version, abilities, seat: u16::from_le_bytes(seat), timing, name })
    }
}

/// The answer to a [`Hello`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Welcome {
    /// The version that both sides speak from now on.
    pub version: u8,
    pub devices: u8,
    pub seat: u16,
    pub tag: u16,
}

impl Welcome {
    pub fn encode(&self) -> Vec<u8> {
        [[self.version, self.devices], self.seat.to_le_bytes(), self.tag.to_le_bytes()].concat()
    }

    pub fn decode(payload: &[u8]) -> Option<Self> {
        let &[version, devices, seat_low, seat_high, tag_low, tag_high] = payload.first_chunk()?;
        let (seat, tag) =
            (u16::from_le_bytes([seat_low, seat_high]), u16::from_le_bytes([tag_low, tag_high]));
        Some(Self { version, devices, seat, tag })
    }
}
