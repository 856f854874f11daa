//! The choices for an emulated MSX with a FarDrive cartridge.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use fardrive_driver::Settings;
use fardrive_emulator::link::{self, Hardware, Wiring};
use fardrive_emulator::{Bios, Cartridge, Config, Machine, RomMapper, Session, Slot};
use fardrive_kernel::{Driver, Kernel, Mapper, fardos};
use jiff::civil::DateTime;

use crate::cartridges::{self, Insert};
use crate::files;

/// What is in the FarDrive cartridge.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum Firmware {
    #[default]
    FarDos,
    /// An official base file, to be linked with our driver.
    Kernel(PathBuf),
    /// A complete ROM.
    Rom(PathBuf),
    /// The driver alone, which joins a disk system in another cartridge.
    Guest,
    /// There is no such cartridge, and no server.
    Absent,
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Computer {
    pub firmware: Firmware,
    pub settings: Settings,
    pub bios: Option<PathBuf>,
    pub cartridges: Vec<Insert>,
    /// A cartridge that is the program under test.
    pub program: Option<Insert>,
    /// Of the FarDrive cartridge. `None` is the first that is free.
    pub slot: Option<Slot>,
    /// In kilobytes. `None` here and for the clock is the emulator's own choice.
    pub ram: Option<usize>,
    pub clock: Option<DateTime>,
}

pub fn check_ram(kilobytes: usize) -> Result<usize> {
    ensure!(
        kilobytes.is_power_of_two() && (64..=4096).contains(&kilobytes),
        "a memory mapper cannot have {kilobytes}K; choose from 64, 128, 256, 512, 1024, 2048 and 4096"
    );
    Ok(kilobytes)
}

impl Computer {
    /// Reads the files, and only then asks `server` for the address to connect the link to.
    pub fn switch_on(&self, server: impl FnOnce() -> Result<String>) -> Result<Session> {
        let settings = self.wired();
        settings.check()?;
        let mut config = Config::default();
        let ours = self.cartridge(&settings)?.map(|cartridge| (self.slot, cartridge));
        let has_link = ours.is_some();
        cartridges::arrange(&mut config, self.program.as_ref(), ours, &self.cartridges)?;
        config.ram_kilobytes = check_ram(self.ram.unwrap_or(config.ram_kilobytes))?;
        config.clock = self.clock.unwrap_or(config.clock);
        if let Some(path) = &self.bios {
            config.bios = files::load(path, Bios::parse)?;
        }
        if !has_link {
            return Ok(Session::new(Machine::new(config)));
        }
        let mut wiring = Wiring::new(settings.baud());
        wiring.modem = settings.has_modem();
        let hardware = Hardware::named(settings.link.name()).expect("both come from one table");
        let server = link::Server::new(&server()?, settings.baud());
        config.link = Some(link::Link::new(hardware, wiring, server));
        Ok(Session::new(Machine::new(config)))
    }

    pub(crate) fn wired(&self) -> Settings {
        let mut settings = self.settings.clone();
        if settings.link.needs_address() {
            // The emulated ESP reaches our server whatever the address.
            settings.connect.get_or_insert("127.0.0.1:7680".into());
        }
        settings
    }

    fn cartridge(&self, settings: &Settings) -> Result<Option<Cartridge>> {
        let kernel = match &self.firmware {
            Firmware::Absent => return Ok(None),
            Firmware::FarDos => Kernel::parse(fardos::BASE)?,
            Firmware::Kernel(path) => files::load(path, Kernel::parse)?,
            Firmware::Rom(path) => {
                return files::load(path, |rom| {
                    let is_plain = rom.len() <= 0x8000 && rom.starts_with(b"AB");
                    let mapper =
                        if is_plain { RomMapper::Plain } else { cartridges::kernel_mapper(rom)? };
                    anyhow::Ok(Some(Cartridge { rom: rom.into(), mapper }))
                });
            }
            Firmware::Guest => {
                let rom = fardrive_driver::guest_rom(settings)?;
                return Ok(Some(Cartridge { rom, mapper: RomMapper::Plain }));
            }
        };
        let driver = Driver::parse(&fardrive_driver::driver(settings)?)?;
        let rom = fardrive_kernel::link(&kernel, &driver, &Mapper::Ascii16, None)?;
        Ok(Some(Cartridge { rom, mapper: RomMapper::Ascii16 }))
    }
}
