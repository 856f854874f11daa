//! The driver finds a link's hardware in each of its forms, and keeps time on a fast CPU.

use fardrive_driver::Link;
use fardrive_emulator::link::Interface;
use fardrive_emulator::{Cartridge, Registers, RomMapper, Slot};
use fardrive_test_support::{Served, Setup, rig};

use crate::{Bench, fitted, for_each_link};

fn moves_data(bench: &mut Bench) {
    let data = &rig::disk(3)[0x4000..0x6000];
    assert_eq!(bench.rig.write(1, 100, data), Ok(()));
    assert!(bench.rig.read(1, 100, 16).unwrap() == data && bench.stored(1, 100, 16) == data);
    assert_eq!(bench.rig.machine.link_stats().retries, 0);
}

#[test]
fn each_form_is_found_and_named() {
    for (interface, name) in [
        (Interface::Usual, "joystick port 2"),
        (Interface::JoystickPort1, "joystick port 1"),
        (Interface::Jio(0x00), "JIO cartridge"),
        (Interface::Jio(0x20), "JIO cartridge"),
        (Interface::Jio(0x30), "JIO cartridge"),
        (Interface::InMemory(2), "ESP WiFi in memory"),
        (Interface::Sony(Slot::primary(2)), "8251"),
        (Interface::Sony(Slot::secondary(3, 1)), "8251"),
    ] {
        let mut bench = Bench::with(fitted(interface), 1, |_| {});
        let printed = &bench.rig.printed;
        assert!(printed.contains(&format!("Link: {name} at")), "{printed}");
        moves_data(&mut bench);
    }
}

#[test]
fn an_esp_in_memory_works_from_its_own_cartridge_and_beside_its_ram() {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("A"), rig::disk(1).split_at(40_000).0).unwrap();
    for (slot, ram) in [(Slot::secondary(2, 1), (3, 2)), (Slot::primary(1), (2, 2))] {
        let mut setup = Setup { slot, interface: Interface::InMemory(2), ..Setup::fardos() };
        setup.config.ram_slot = Slot::secondary(ram.0, ram.1);
        let mut msx = setup.link(Link::Esp).boot(&[folder.path()]);
        msx.ok(&format!("CONCAT /B A B{}", ram.0));
        msx.power_off();
        let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
        assert!(read("A") == read(&format!("B{}", ram.0)));
    }
}

#[test]
fn a_rom_that_reads_like_a_status_is_not_taken_for_an_esp() {
    for status in [0xC8, 0xC9, 0xD8] {
        let rom = Cartridge { rom: vec![status; 0x4000], mapper: RomMapper::Plain };
        let mut setup = fitted(Interface::InMemory(2)).beside(Slot::secondary(1, 0), rom);
        (setup.kernel, setup.slot) = (Setup::fardos().kernel, Slot::secondary(1, 1));
        let served = Served::new(&[]);
        let (_, printed) = setup.power_on(served.peer()).wait(20.0);
        assert!(printed.contains("The server has no drives"), "{printed}");
    }
}

for_each_link!(an_r800_waits_as_long_as_a_z80);
fn an_r800_waits_as_long_as_a_z80(setup: fn() -> Setup) {
    let mut bench = Bench::with(Setup { turbo_r: true, delay: 0.8, ..setup() }, 1, |_| {});
    bench.rig.idle(1.1);
    bench.rig.read(1, 0, 1).unwrap();
    bench.rig.call(crate::entries::DEV_STATUS, 1, 0x100, 0);
    let before = bench.rig.machine.link_stats().requests;
    assert!(bench.rig.read(1, 20, 4) == Ok(bench.stored(1, 20, 4)));
    assert_eq!(bench.rig.machine.link_stats().requests, before + 1);
    let get_cpu = Registers { pc: 0x0183, ..Registers::default() };
    assert_eq!(bench.rig.call_with(get_cpu).a(), 1);
}
