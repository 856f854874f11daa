//! ROM cartridges, and the mappers that choose which of their banks is visible.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RomMapper {
    /// Without banks: up to 32K from 4000h, or up to 64K from 0000h.
    Plain,
    Ascii16,
    Ascii8,
    KonamiScc,
    Konami,
}

#[derive(Debug, Clone)]
pub struct Cartridge {
    pub rom: Vec<u8>,
    pub mapper: RomMapper,
}

/// The 8K banks at 4000h, 6000h, 8000h and A000h.
pub(crate) type Banks = [usize; 4];

impl RomMapper {
    pub(crate) fn banks_at_reset(self) -> Banks {
        match self {
            Self::Plain | Self::KonamiScc | Self::Konami => [0, 1, 2, 3],
            Self::Ascii16 => [0, 1, 0, 1],
            Self::Ascii8 => [0; 4],
        }
    }

    pub(crate) fn write(self, banks: &mut Banks, address: u16, value: u8) {
        let (address, value) = (usize::from(address), usize::from(value));
        match (self, address) {
            (Self::Ascii16, 0x6000..0x6800) => {
                banks[..2].copy_from_slice(&[2 * value, 2 * value + 1])
            }
            (Self::Ascii16, 0x7000..0x7800) => {
                banks[2..].copy_from_slice(&[2 * value, 2 * value + 1])
            }
            (Self::Ascii8, 0x6000..0x8000) => banks[address >> 11 & 3] = value,
            (Self::KonamiScc, 0x5000..0xC000) if address & 0x1800 == 0x1000 => {
                banks[(address >> 13) - 2] = value
            }
            (Self::Konami, 0x6000..0xC000) => banks[(address >> 13) - 2] = value,
            _ => {}
        }
    }
}
