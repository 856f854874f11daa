//! Frames from the MSX.

use crate::wire::*;
use crate::{Hello, SectorSet, Transfer, checksum};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    /// Names the session.
    pub tag: u16,
    /// The same for every attempt at one driver call.
    pub call: u8,
    /// New for every attempt; the reply repeats it. A block has its index here.
    pub turn: u8,
    pub command: Command,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    Hello(Hello),
    Read {
        transfer: Transfer,
        wanted: SectorSet,
    },
    /// One sector for the `Write` that follows. The only command without a reply.
    Block(Box<[u8; BLOCK_SIZE]>),
    Write(Transfer),
    Status {
        device: u8,
    },
    /// `flags` are `STATUS_` bits.
    FlaggedStatus {
        device: u8,
        flags: u8,
    },
    Measure {
        device: u8,
    },
    Name {
        device: u8,
    },
    Goodbye,
    /// A goodbye from a machine that may have been in the middle of a command.
    CutShort,
    /// A greeting again, with the answer to the challenge that it got.
    Prove {
        hello: Hello,
        proof: [u8; CHALLENGE_SIZE],
    },
    /// `subject` is an `ABOUT_` value. Devices and disks count from 1.
    Describe {
        subject: u8,
        number: u16,
    },
    Insert {
        device: u8,
        disk: Vec<u8>,
    },
    Clock,
    /// From the agent. `mode` is an `AGENT_` value.
    Console {
        sequence: u8,
        mode: u8,
        output: Vec<u8>,
    },
    /// Asks for the parameters of the volume on a device.
    Mount {
        device: u8,
    },
    /// From `FAR TEST`. `step` is a `TEST_` value.
    Test {
        step: u8,
        details: Vec<u8>,
    },
    /// From `FAR FIND`, `START` and `MENU`. `step` is a `BROWSE_` value.
    Browse {
        step: u8,
        details: Vec<u8>,
    },
    /// The key with this digit is down, which may ask for a disk of a game's set.
    Choose {
        number: u8,
    },
    /// A guest's first device is this drive, 0 for A:.
    Joined {
        drive: u8,
    },
    /// One step of a copy between two of the machine's drives.
    Copy {
        details: Vec<u8>,
    },
    /// An intact frame that this version does not understand.
    Unsupported {
        op: u8,
    },
}

impl Command {
    pub fn has_reply(&self) -> bool {
        !matches!(self, Self::Block(_))
    }

    fn encode(&self) -> (u8, Vec<u8>) {
        match self {
            Self::Hello(hello) => (OP_HELLO, hello.encode()),
            Self::Read { transfer, wanted } => {
                (OP_READ, [transfer.encode(), wanted.encode(transfer.count)].concat())
            }
            Self::Block(data) if data.iter().all(|&byte| byte == data[0]) => {
                (OP_BLOCK, vec![data[0]])
            }
            Self::Block(data) => (OP_BLOCK, data.to_vec()),
            Self::Write(transfer) => (OP_WRITE, transfer.encode()),
            Self::Status { device } => (OP_STATUS, vec![*device]),
            Self::FlaggedStatus { device, flags } => (OP_STATUS, vec![*device, *flags]),
            Self::Measure { device } => (OP_MEASURE, vec![*device]),
            Self::Name { device } => (OP_NAME, vec![*device]),
            Self::Goodbye => (OP_GOODBYE, Vec::new()),
            Self::CutShort => (OP_GOODBYE, vec![GOODBYE_CUT_SHORT]),
            Self::Prove { hello, proof } => (OP_PROVE, [&proof[..], &hello.encode()].concat()),
            Self::Describe { subject, number } => {
                (OP_DESCRIBE, [&[*subject][..], &number.to_le_bytes()].concat())
            }
            Self::Insert { device, disk } => (OP_INSERT, [&[*device], &disk[..]].concat()),
            Self::Clock => (OP_CLOCK, Vec::new()),
            Self::Console { sequence, mode, output } => {
                (OP_CONSOLE, [&[*sequence, *mode], &output[..]].concat())
            }
            Self::Mount { device } => (OP_MOUNT, vec![*device]),
            Self::Test { step, details } => (OP_TEST, [&[*step], &details[..]].concat()),
            Self::Browse { step, details } => (OP_BROWSE, [&[*step], &details[..]].concat()),
            Self::Choose { number } => (OP_CHOOSE, vec![*number]),
            Self::Joined { drive } => (OP_JOINED, vec![*drive]),
            Self::Copy { details } => (OP_COPY, details.clone()),
            Self::Unsupported { op } => (*op, Vec::new()),
        }
    }

    pub(crate) fn decode(op: u8, payload: &[u8]) -> Option<Self> {
        Some(match (op, payload) {
            (OP_HELLO, _) => Self::Hello(Hello::decode(payload)?),
            (OP_READ, _) => {
                let (transfer, bitmap) = Transfer::decode(payload)?;
                Self::Read { transfer, wanted: SectorSet::decode(bitmap, transfer.count)? }
            }
            (OP_BLOCK, &[value]) => Self::Block(Box::new([value; BLOCK_SIZE])),
            (OP_BLOCK, _) => Self::Block(Box::new(payload.try_into().ok()?)),
            (OP_WRITE, _) => Self::Write(Transfer::decode(payload)?.0),
            (OP_STATUS, &[device]) => Self::Status { device },
            (OP_STATUS, &[device, flags, ..]) => Self::FlaggedStatus { device, flags },
            (OP_MEASURE, &[device, ..]) => Self::Measure { device },
            (OP_NAME, &[device, ..]) => Self::Name { device },
            (OP_GOODBYE, &[GOODBYE_CUT_SHORT, ..]) => Self::CutShort,
            (OP_GOODBYE, _) => Self::Goodbye,
            (OP_PROVE, _) => {
                let (&proof, hello) = payload.split_first_chunk()?;
                Self::Prove { hello: Hello::decode(hello)?, proof }
            }
            (OP_DESCRIBE, &[subject, low, high, ..]) => {
                Self::Describe { subject, number: u16::from_le_bytes([low, high]) }
            }
            (OP_INSERT, &[device, ref disk @ ..]) => Self::Insert { device, disk: disk.to_vec() },
            (OP_CLOCK, _) => Self::Clock,
            (OP_CONSOLE, &[sequence, mode, ref output @ ..]) => {
                Self::Console { sequence, mode, output: output.to_vec() }
            }
            (OP_MOUNT, &[device, ..]) => Self::Mount { device },
            (OP_TEST, &[step, ref details @ ..]) => Self::Test { step, details: details.to_vec() },
            (OP_BROWSE, &[step, ref details @ ..]) => {
                Self::Browse { step, details: details.to_vec() }
            }
            (OP_COPY, _) => Self::Copy { details: payload.to_vec() },
            (OP_JOINED, &[drive, ..]) => Self::Joined { drive },
            (OP_CHOOSE, &[number, ..]) => Self::Choose { number },
            _ => return None,
        })
    }
}

impl Request {
    pub fn encode(&self) -> Vec<u8> {
        self.frame(0)
    }

    /// Only for a server that has sent its welcome in a closed frame.
    pub fn encode_closed(&self) -> Vec<u8> {
        [&self.frame(OP_CLOSED)[..], &REQUEST_END.to_le_bytes()].concat()
    }

    fn frame(&self, added_to_op: u8) -> Vec<u8> {
        let (op, payload) = self.command.encode();
        let mut frame = vec![REQUEST_MARK, op | added_to_op];
        frame.extend(self.tag.to_le_bytes());
        frame.extend([self.call, self.turn]);
        frame.extend((payload.len() as u16).to_le_bytes());
        frame.extend(payload);
        frame.extend(checksum(0, &[&frame[1..]]).to_le_bytes());
        frame
    }
}
