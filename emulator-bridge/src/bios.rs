//! The BIOS ROMs, and the addresses in any BIOS that the emulator observes.

pub(crate) const CHSNS: u16 = 0x009C;
pub(crate) const CHGET: u16 = 0x009F;
pub(crate) const CHPUT: u16 = 0x00A2;
pub(crate) const CALBAS: u16 = 0x0159;
pub(crate) const LINLEN: u16 = 0xF3B0;
pub(crate) const CSRY: u16 = 0xF3DC;
pub(crate) const PUTPNT: u16 = 0xF3F8;
pub(crate) const GETPNT: u16 = 0xF3FA;
pub(crate) const KEYBUF: std::ops::Range<u16> = 0xFBF0..0xFC18;

const MAIN_SIZE: usize = 0x8000;
const SUB_SIZE: usize = 0x4000;
const MSXVER: usize = 0x2D;
const DI: u8 = 0xF3;

/// A main ROM, and the sub ROM that goes with it on an MSX2.
#[derive(Debug, Clone)]
pub struct Bios(Vec<u8>);

/// Ours.
impl Default for Bios {
    fn default() -> Self {
        Self(include_bytes!(concat!(env!("OUT_DIR"), "/bios.bin")).to_vec())
    }
}

impl Bios {
    /// `image` is the 32K main ROM, followed by the 16K sub ROM unless it is for an MSX1.
    pub fn parse(image: &[u8]) -> Result<Self, BiosError> {
        if ![MAIN_SIZE, MAIN_SIZE + SUB_SIZE].contains(&image.len()) || image[0] != DI {
            return Err(BiosError::NotABios);
        }
        if image[MSXVER] != 0 && !image[MAIN_SIZE..].starts_with(b"CD") {
            return Err(BiosError::NoSubRom);
        }
        Ok(Self(image.to_vec()))
    }

    /// Ours, but it says that the machine is a turbo R. See [`crate::link::Wiring::turbo_r`].
    pub fn turbo_r() -> Self {
        let mut bios = Self::default();
        bios.0[MSXVER] = 3;
        bios
    }

    pub(crate) fn is_ours(&self) -> bool {
        self.main_and_sub().1 == Self::default().main_and_sub().1
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(crate) fn main_and_sub(&self) -> (&[u8], &[u8]) {
        self.0.split_at(MAIN_SIZE)
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BiosError {
    #[error(
        "this is not an MSX BIOS; give the 32K main ROM, with the 16K sub ROM appended for an MSX2"
    )]
    NotABios,
    #[error("this MSX2 BIOS lacks its sub ROM; append the 16K sub ROM to the file")]
    NoSubRom,
}
