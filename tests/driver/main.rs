//! The assembled driver on the emulated MSX, against the real server. No kernel is involved.

mod agent;
mod cuts;
mod entries;
mod faults;
mod firmware;
mod hostile_client;
mod hostile_server;
mod interfaces;
mod joystick;
mod keys;
mod noise;
mod packing;
mod parting;
mod released;
#[cfg(unix)]
mod replug;
mod room;
mod slips;
mod tool;
mod wifi;

use std::fs;
use std::path::{Path, PathBuf};

use fardrive_driver::Link;
use fardrive_emulator::link::{self, Interface, Peer};
use fardrive_proto::{Command, Request};
use fardrive_test_support::rig::{self, Rig};
use fardrive_test_support::{Faults, Faulty, Rewriting, Served, Setup};
use tempfile::TempDir;

struct Bench {
    rig: Rig,
    faults: Faults,
    images: Vec<PathBuf>,
    _kept: (Served, TempDir),
}

impl Bench {
    fn new(link: Link, devices: u64, prepare: impl FnOnce(&Faults)) -> Self {
        Self::with(rig::setup().link(link), devices, prepare)
    }

    fn with(setup: Setup, devices: u64, prepare: impl FnOnce(&Faults)) -> Self {
        Self::through(setup, devices, prepare, |server| server)
    }

    /// Device n holds `rig::disk(n)`. The seventh is a read-only file.
    fn through<P: Peer + 'static>(
        setup: Setup,
        devices: u64,
        prepare: impl FnOnce(&Faults),
        wrap: impl FnOnce(link::Server) -> P,
    ) -> Self {
        let folder = TempDir::new().unwrap();
        let images: Vec<_> =
            (1..=devices).map(|n| folder.path().join(format!("disk{n}.dsk"))).collect();
        (1..).zip(&images).for_each(|(n, image)| fs::write(image, rig::disk(n)).unwrap());
        if let Some(image) = images.get(6) {
            let mut permissions = image.metadata().unwrap().permissions();
            permissions.set_readonly(true);
            fs::set_permissions(image, permissions).unwrap();
        }
        let served = Served::new(&images.iter().map(PathBuf::as_path).collect::<Vec<&Path>>());
        let (peer, faults) = Faulty::new(wrap(served.peer()));
        prepare(&faults);
        Self { rig: Rig::new(setup, peer), faults, images, _kept: (served, folder) }
    }

    fn stored(&self, device: u8, first: u32, count: u8) -> Vec<u8> {
        fs::read(&self.images[usize::from(device) - 1]).unwrap()[first as usize * 512..]
            [..usize::from(count) * 512]
            .to_vec()
    }
}

fn on_every_link(devices: u64, test: impl Fn(&mut Bench)) {
    Link::ALL.iter().for_each(|&link| test(&mut Bench::new(link, devices, |_| {})));
}

/// A 16550 that dials through a WiFi modem.
fn modem() -> Setup {
    let mut setup = rig::setup();
    setup.settings.connect = Some("pc.example:7680".into());
    setup
}

/// The link that has this interface.
fn fitted(interface: Interface) -> Setup {
    let link = match interface {
        Interface::InMemory(_) => Link::Esp,
        Interface::Sony(_) => Link::Uart8251,
        _ => Link::Joystick,
    };
    Setup { interface, ..rig::setup().link(link) }
}

/// A module with one test for each link, so that they run side by side.
macro_rules! for_each_link {
    ($name:ident) => {
        mod $name {
            use fardrive_driver::Link;
            use fardrive_emulator::link::Interface;
            use fardrive_test_support::rig::setup;
            use $crate::fitted;

            $crate::for_each_link!($name, on_a_16550, setup());
            $crate::for_each_link!($name, on_an_8251, setup().link(Link::Uart8251));
            $crate::for_each_link!($name, on_the_joystick_port, setup().link(Link::Joystick));
            $crate::for_each_link!($name, on_an_esp, setup().link(Link::Esp));
            $crate::for_each_link!($name, through_a_modem, $crate::modem());
            $crate::for_each_link!($name, on_joystick_port_1, fitted(Interface::JoystickPort1));
            $crate::for_each_link!($name, on_a_jio, fitted(Interface::Jio(0x30)));
            $crate::for_each_link!($name, on_an_esp_in_memory, fitted(Interface::InMemory(2)));
        }
    };
    ($name:ident, $test:ident, $setup:expr) => {
        #[test]
        fn $test() {
            super::$name(|| $setup);
        }
    };
}
use for_each_link;

/// For frames that the library would refuse to make.
fn crc(start: u16, bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| (crc << 1) ^ ((crc >> 15) * 0x1021);
    bytes.iter().fold(start, |crc, &byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shift))
}

/// Asks for seat 1, which spares the session a random tag, and claims no more than `abilities`.
fn repeatable(server: link::Server, abilities: u8) -> impl Peer {
    Rewriting::new(server, move |request: &mut Request| {
        if let Command::Hello(hello) = &mut request.command {
            (hello.seat, hello.abilities) = (1, hello.abilities & abilities);
        }
    })
}
