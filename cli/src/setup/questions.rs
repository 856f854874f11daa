//! What the owner has.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fardrive_driver::{Link, Settings};
use fardrive_server::Settings as ServerSettings;

use super::dialogue::{ask, choose};
use crate::printer::show;
use crate::{ports, rom};

const TCP_PORT: u16 = 7680;

#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Dos2,
    Floppy,
    None,
    WantsNextor,
}

pub struct Answers {
    pub system: System,
    pub kernel: Option<PathBuf>,
    /// As `fardrive rom` names it. `None` for a plain ROM.
    pub mapper: Option<&'static str>,
    pub settings: Settings,
    /// With its baud rate. `None` for WiFi.
    pub serial: Option<String>,
    pub folder: PathBuf,
}

const SYSTEMS: [(System, &str); 4] = [
    (
        System::Dos2,
        "Nextor or MSX-DOS 2: an SD cartridge such as a MegaFlashROM or Carnivore2, or a turbo R",
    ),
    (System::Floppy, "A floppy drive, which I want to keep with Disk BASIC"),
    (System::None, "Neither, and 128K of RAM or more"),
    (System::WantsNextor, "Neither, and 64K of RAM, or I want Disk BASIC (needs Nextor's files)"),
];

const CARTRIDGES: [(Option<&str>, &str); 4] = [
    (Some("ascii16"), "A flash cartridge with the ASCII16 mapper, as most have"),
    (Some("ascii8"), "A flash cartridge with the ASCII8 mapper"),
    (Some("konami-scc"), "A flash cartridge with the Konami SCC mapper"),
    (None, "A plain 16K ROM: an EPROM, a JIO cartridge or a ROM loader"),
];

/// With whether each is wireless.
const LINKS: [((Link, bool), &str); 5] = [
    ((Link::Joystick, false), "A TTL USB adapter, on a joystick port or a JIO cartridge"),
    ((Link::Uart16550, false), "A cable to a Sunrise or Fast RS-232 cartridge (16550)"),
    ((Link::Uart8251, false), "A cable to the standard MSX RS-232C interface (8251)"),
    ((Link::Uart16550, true), "WiFi, with a BaDCaT or another modem"),
    ((Link::Esp, true), "WiFi, with an ESP: in an OCM, an SM-X or a Pico cartridge"),
];

pub fn ask_all() -> Result<Answers> {
    let system = choose("1. Which disk system does your MSX have?", &SYSTEMS)?;
    let kernel = (system == System::WantsNextor).then(ask_for_kernel).transpose()?;
    // A plain ROM has no kernel, so it needs the machine's.
    let count = if matches!(system, System::Dos2 | System::Floppy) { 4 } else { 3 };
    let mapper = choose("2. Which cartridge will hold FarDrive's ROM?", &CARTRIDGES[..count])?;
    let (link, is_wireless) = choose("3. How is the MSX linked to this PC?", &LINKS)?;
    let mut settings = Settings::new(link);
    settings.keeps_floppy = system == System::Floppy && mapper.is_some();
    let serial = if is_wireless {
        settings.connect = Some(ask_for_host(&settings)?);
        None
    } else {
        Some(ask_for_port(settings.baud())?)
    };
    show("\n5. Which folder is the MSX to see? It is made if it is not there.\n");
    let folder = ask("Folder", "msx", |answer| {
        let folder = path(answer)?;
        ensure!(!folder.is_file(), "that is a file; give a folder");
        Ok(folder)
    })?;
    Ok(Answers { system, kernel, mapper, settings, serial, folder })
}

fn path(answer: &str) -> Result<PathBuf> {
    ensure!(
        !answer.contains([char::REPLACEMENT_CHARACTER]) && !answer.contains(char::is_control),
        "that path has a character that cannot be stored; give another"
    );
    Ok(match (answer.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => answer.into(),
    })
}

fn ask_for_kernel() -> Result<PathBuf> {
    show("Download Nextor-2.1.4.base.dat from Nextor's releases.\n");
    ask("Where is that file?", "Nextor-2.1.4.base.dat", |answer| {
        let file = path(answer)?;
        rom::kernel(Some(Path::new(&file))).map(|_| file)
    })
}

fn ask_for_host(settings: &Settings) -> Result<String> {
    show("\n4. What is this PC's address on your network? Its network settings show it.\n");
    ask("Address, such as 192.168.1.20", "", |answer| {
        let address =
            if answer.contains(':') { answer.into() } else { format!("{answer}:{TCP_PORT}") };
        let mut trial = settings.clone();
        trial.connect = Some(address.clone());
        rom::our_driver(&trial).map(|_| address)
    })
}

fn ask_for_port(baud: u32) -> Result<String> {
    show("\n4. Which serial port of this PC has the cable? `auto` finds a USB adapter.\n");
    ports::list().unwrap_or_default().lines().for_each(|line| show(&format!("  {line}\n")));
    ask("Port", "auto", |answer| {
        let (port, _) =
            ServerSettings::parse_serial(answer).ok().context("give the port's name")?;
        ensure!(port == answer && path(answer).is_ok(), "give only the port's name");
        ensure!(port.parse::<u32>().is_err(), "give its whole name, such as COM3 or /dev/ttyUSB0");
        Ok(format!("{port}:{baud}"))
    })
}
