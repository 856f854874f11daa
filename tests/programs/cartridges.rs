//! Several kernel cartridges in one machine, and the boot keys that choose among them.

use fardrive_emulator::{Slot, Stop};
use fardrive_test_needs::needs;
use fardrive_test_support::volume::Volume;
use fardrive_test_support::{Msx, TestDriver, kit};

use crate::kernel::{Desk, Kernel, Shelf, on_both_kernels};
use crate::tool;

const KEY_3: (usize, u8) = (0, 3);
const KEY_5: (usize, u8) = (0, 5);
const KEY_A: (usize, u8) = (2, 6);
const KEY_N: (usize, u8) = (4, 3);
const KEY_Q: (usize, u8) = (4, 6);
const KEY_S: (usize, u8) = (5, 0);

/// What DRIVES prints when nothing is left out: each driver's slot and its number of drives.
const BOTH: &str = "01:02 02:02";

/// FarDrive with two devices, and a test driver that can boot too.
struct Machine {
    desk: Desk,
    _shelf: Shelf,
}

impl Machine {
    fn new(far: (Kernel, Slot), test: (Kernel, Slot), programs: &[(&str, Vec<u8>)]) -> Self {
        let shelf = Shelf::new();
        let mut files = vec![shelf.file("DRIVES.COM", &tool::drives())];
        if [far.0, test.0].contains(&Kernel::Official) {
            files.extend(Kernel::Official.system_files());
        }
        let [boot, other] =
            ["boot", "other"].map(|name| Volume::format(shelf.path(name), 720, "-F12"));
        files.iter().for_each(|file| boot.copy_in(file));
        programs.iter().for_each(|(name, program)| boot.put(name, program));
        let mut setup = far.0.setup();
        setup.slot = far.1;
        let cartridge = TestDriver::DeviceBased.cartridge(&test.0.setup().kernel, &files);
        setup.config.cartridges.push((test.1, cartridge));
        Self { desk: Desk::new(setup, &[&boot, &other]), _shelf: shelf }
    }

    fn of(kernel: Kernel, programs: &[(&str, Vec<u8>)]) -> Self {
        Self::new((kernel, Slot::primary(1)), (kernel, Slot::primary(2)), programs)
    }

    fn msx(&mut self) -> &mut Msx {
        &mut self.desk.msx
    }

    /// Boots with `key` held until the machine waits.
    fn boot_with(&mut self, (row, column): (usize, u8)) -> (Stop, String) {
        self.msx().session.machine.set_key(row, column, true);
        let outcome = self.msx().wait(60.0);
        self.msx().session.machine.set_key(row, column, false);
        outcome
    }

    fn drives(&mut self) -> String {
        // ESC clears what a held key has typed.
        self.msx().session.type_keys("\x1b").unwrap();
        self.msx().session.type_command("DRIVES").unwrap();
        let printed = self.msx().prompt();
        let line = printed.lines().find_map(|line| line.strip_prefix("drivers "));
        line.unwrap_or_else(|| panic!("{printed}")).trim().into()
    }
}

fn boot_keys(kernel: Kernel) {
    for (key, drives) in [(KEY_5, "01:01 02:01"), (KEY_A, "01:02"), (KEY_Q, "02:02"), (KEY_S, BOTH)]
    {
        let mut machine = Machine::of(kernel, &[]);
        machine.boot_with(key);
        assert_eq!(machine.drives(), drives, "key {key:?}");
    }
}

fn key_n_stops_every_kernel(kernel: Kernel) {
    let (stop, printed) = Machine::of(kernel, &[]).boot_with(KEY_N);
    assert!(stop != Stop::Prompt && !printed.contains("FarDrive"), "{stop}\n{printed}");
}

fn key_3_passes_over_the_boot_files(kernel: Kernel) {
    let batch = [("AUTOEXEC.BAT", b"ECHO started\r\n".to_vec())];
    assert!(Machine::of(kernel, &batch).msx().prompt().contains("started"));
    let (stop, printed) = Machine::of(kernel, &batch).boot_with(KEY_3);
    // FarDOS has its shell in place of BASIC.
    let arrived = if kernel == Kernel::Official {
        stop == Stop::Basic(None)
    } else {
        printed.contains("A:\\>")
    };
    assert!(arrived, "{stop}\n{printed}");
    assert!(!printed.contains("started"), "{printed}");
}

fn four_cartridges(kernel: Kernel) {
    let shelf = Shelf::new();
    let (boot, mut setup) = (shelf.boot_volume(kernel), kernel.setup());
    boot.put("DRIVES.COM", &tool::drives());
    let cartridge = TestDriver::DeviceBased.cartridge(&setup.kernel, &[]);
    setup.config.cartridges.extend((0..3).map(|sub| (Slot::secondary(2, sub), cartridge.clone())));
    let mut machine = Machine { desk: Desk::new(setup, &[&boot]), _shelf: shelf };
    machine.msx().prompt();
    assert_eq!(machine.drives(), "01:01 82:02 86:02 8A:02");
    machine.msx().ok("TYPE G:SECOND.TXT");
}

/// The timer's calls to the others must leave the subslot of a driver that is at work.
#[test]
fn an_interrupt_may_strike_in_the_driver_of_any_subslot() {
    let shelf = Shelf::new();
    let (boot, mut setup) = (shelf.boot_volume(Kernel::FarDos), Kernel::FarDos.setup());
    let asks = "ld b,0\n next: push bc\n ld a,82h\n ld b,0FFh\n ld de,4160h+9\n ld hl,registers\n ld c,_CDRVR
        call 5\n pop bc\n djnz next\n ret\n registers: dw 0100h,0100h,0,0C000h";
    boot.put("ASKS.COM", &fardrive_test_support::program(asks));
    let cartridge = TestDriver::DeviceBased.cartridge(&setup.kernel, &[]);
    setup.config.cartridges.extend((0..3).map(|sub| (Slot::secondary(2, sub), cartridge.clone())));
    let mut machine = Machine { desk: Desk::new(setup, &[&boot]), _shelf: shelf };
    machine.msx().prompt();
    for _ in 0..10 {
        machine.msx().ok("ASKS");
    }
    machine.msx().ok("TYPE B:FIRST.TXT");
}

fn the_key_of_a_subslot(kernel: Kernel) {
    let slots = [Slot::secondary(2, 1), Slot::secondary(2, 3)];
    let machine = || Machine::new((kernel, slots[0]), (kernel, slots[1]), &[]);
    let mut both = machine();
    both.msx().prompt();
    assert_eq!(both.drives(), "86:02 8E:02");
    let mut one = machine();
    one.boot_with(KEY_S);
    assert_eq!(one.drives(), "8E:02");
}

/// `command` restarts the machine as if Q were held.
fn restart_once(kernel: Kernel, program: (&str, Vec<u8>), command: &str) {
    let mut machine = Machine::of(kernel, &[program]);
    machine.msx().prompt();
    assert_eq!(machine.drives(), BOTH);
    machine.msx().session.type_command(command).unwrap();
    machine.msx().prompt();
    assert_eq!(machine.drives(), "02:02");
    machine.msx().session.machine.reset();
    machine.msx().prompt();
    assert_eq!(machine.drives(), BOTH);
}

fn one_time_boot_keys(kernel: Kernel) {
    let program = tool::restart_with(0xA100, b"NEXTOR_BOOT_KEYS\0\0\0\0\x04\0");
    restart_once(kernel, ("RESTART.COM", program), "RESTART");
}

fn nexboot(kernel: Kernel) {
    let program = std::fs::read(kit("NEXBOOT.COM")).unwrap();
    restart_once(kernel, ("NEXBOOT.COM", program), "NEXBOOT . 1");
}

on_both_kernels! {
    boot_keys;
    key_n_stops_every_kernel;
    key_3_passes_over_the_boot_files;
    four_cartridges;
    the_key_of_a_subslot;
    one_time_boot_keys;
    nexboot needs NEXTOR_KIT;
}

#[needs(NEXTOR_KIT, mtools, fsck.fat)]
#[test]
fn fardos_beside_the_official_kernel_cooperates_or_becomes_its_guest() {
    for (far, test) in [(Kernel::FarDos, Kernel::Official), (Kernel::Official, Kernel::FarDos)] {
        for (far_slot, test_slot) in [(1, 2), (2, 1)] {
            let (far, test) = ((far, Slot::primary(far_slot)), (test, Slot::primary(test_slot)));
            let mut machine = Machine::new(far, test, &[]);
            let (stop, printed) = machine.msx().wait(60.0);
            let situation = format!("FarDrive on {far:?}, the other on {test:?}:\n{printed}");
            assert_eq!(stop, Stop::Prompt, "{situation}");
            let official_slot = if far.0 == Kernel::Official { far_slot } else { test_slot };
            let drives = machine.drives();
            // With another driver than ours, FarDOS cannot be a guest.
            let stood_down = drives == format!("{official_slot:02}:02")
                && printed.matches("FarDOS does not start").count() == 1;
            let is_guest = printed.contains("Guest of Nextor: C: D:");
            assert!(drives == BOTH || stood_down || is_guest, "{drives} with {situation}");
            assert_eq!(is_guest, far.0 == Kernel::FarDos, "{situation}");
        }
    }
}
