//! A second kernel cartridge, with the driver of z80/test_driver.asm. Needs mtools and fsck.fat.

use std::fs;
use std::path::PathBuf;

use fardrive_emulator::{Cartridge, RomMapper};
use fardrive_kernel::{Driver, Kernel, Mapper};
use tempfile::TempDir;
use z80_asm::Assembler;

use crate::volume::Volume;

const BANK: usize = 0x4000;
const VOLUME_SECTORS: u32 = 96;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TestDriver {
    /// With two units. Nextor 2.1 gives it no drive.
    PlainDriveBased,
    /// With four units and the flag for DRV_CONFIG, for which Nextor 2.1 gives it four drives.
    DriveBased,
    DeviceBased,
    /// Device-based, with DRV_CONFIG.
    Configured,
}

impl TestDriver {
    /// Defines the symbols that tell the kinds apart.
    pub fn describe(self, assembler: Assembler) -> Assembler {
        assembler
            .define("DEVICE_BASED", matches!(self, Self::DeviceBased | Self::Configured))
            .define("HAS_CONFIG", matches!(self, Self::DriveBased | Self::Configured))
            .define("UNITS", if self == Self::DriveBased { 4 } else { 2 })
    }

    /// The volumes hold FIRST.TXT and SECOND.TXT. The first also gets `files`, for which the driver
    /// may need more than its two banks.
    pub fn cartridge(self, kernel: &[u8], files: &[PathBuf]) -> Cartridge {
        let second = used_part("SECOND.TXT", &[]);
        let stored = [second.as_slice(), &used_part("FIRST.TXT", files)].concat();
        let program = self
            .describe(Assembler::new())
            .define("VOLUME_SECTORS", VOLUME_SECTORS)
            .define("STORED_SECTORS", stored.len() as u32 / 512)
            .define("SECOND_STORED", second.len() as u32 / 512)
            .assemble_file(concat!(env!("CARGO_MANIFEST_DIR"), "/z80/test_driver.asm"))
            .unwrap_or_else(|errors| panic!("{errors}"));
        let symbol = |name| program.symbol(name).unwrap() as usize;
        let mut banks = program.bytes().to_vec();
        for (bank, part) in (1..).zip(stored.chunks(symbol("BANK_SECTORS") * 512)) {
            banks.resize((bank + 1) * BANK, 0);
            banks[bank * BANK + symbol("STORE") % BANK..][..part.len()].copy_from_slice(part);
        }
        linked(kernel, &banks)
    }

    /// One that holds a write-protected disk.
    pub fn with_disk(kernel: &[u8], image: &[u8]) -> Cartridge {
        let program = Assembler::new().assemble_str("disk", include_str!("../z80/rom_disk.asm"));
        let program = program.unwrap();
        let (code, sectors) = (program.bytes(), program.symbol("BANK_SECTORS").unwrap() as usize);
        let parts = [&[][..]].into_iter().chain(image.chunks(sectors * 512));
        let bank = |part: &[u8]| [code, part, &vec![0; BANK - code.len() - part.len()]].concat();
        linked(kernel, &parts.flat_map(bank).collect::<Vec<_>>())
    }

    /// One that asks for this many drives, and has no medium for them.
    pub fn empty(kernel: &[u8], drives: u8) -> Cartridge {
        let assembler = Assembler::new().define("DRIVES", drives);
        let program = assembler.assemble_str("empty", include_str!("../z80/empty_driver.asm"));
        linked(kernel, program.unwrap().bytes())
    }
}

fn linked(kernel: &[u8], driver: &[u8]) -> Cartridge {
    let (kernel, driver) = (Kernel::parse(kernel).unwrap(), Driver::parse(driver).unwrap());
    let rom = fardrive_kernel::link(&kernel, &driver, &Mapper::Ascii16, None).unwrap();
    Cartridge { rom, mapper: RomMapper::Ascii16 }
}

fn used_part(mark: &str, files: &[PathBuf]) -> Vec<u8> {
    let folder = TempDir::new().unwrap();
    let volume = Volume::format(folder.path().join("volume"), VOLUME_SECTORS / 2, "-F12 -s1 -r16");
    files.iter().for_each(|file| volume.copy_in(file));
    volume.put(mark, mark.to_lowercase().as_bytes());
    let mut bytes = fs::read(&volume.image).unwrap();
    bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).unwrap().next_multiple_of(512));
    bytes
}
