//! The FarDrive wire protocol, without I/O. `docs/dev/protocol.md` specifies it.

mod hello;
mod key;
#[doc(hidden)]
pub mod links;
mod pack;
mod reply;
mod reply_writer;
mod request;
mod request_parser;
mod sectors;
pub mod wire;

pub use hello::{Hello, Timing, Welcome};
pub use key::{Key, KeyError};
pub use reply::{ReplyFrame, ReplyParser};
pub use reply_writer::{PackedBlocks, ReplyWriter};
pub use request::{Command, Request};
pub use request_parser::RequestParser;
pub use sectors::{SectorSet, Transfer};

/// For the driver's build, which makes the Z80's tables from them.
#[doc(hidden)]
pub mod tables {
    pub use crate::pack::pairs::{SECONDS, letters};
    pub use crate::pack::tabled::{LONGEST_COPY, SHAPES};
}

static CRC: crc::Crc<u16, crc::Table<16>> =
    crc::Crc::<u16, crc::Table<16>>::new(&crc::CRC_16_IBM_3740);

/// Replies pass the session's tag as `salt`, so a reply quoted inside a file is never taken for
/// a real one. Requests carry the tag in their header, and pass 0.
fn checksum(salt: u16, parts: &[&[u8]]) -> u16 {
    let mut digest = CRC.digest_with_initial(!salt);
    for part in parts {
        digest.update(part);
    }
    digest.finalize()
}
