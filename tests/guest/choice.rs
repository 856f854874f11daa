//! What the default ROM chooses at boot.

use fardrive_emulator::{Cartridge, RomMapper, Slot, Stop};
use fardrive_test_support::{Served, Setup, fardrive, tools};

use crate::{DOS_1, DOS_2, Folder, NEXTOR, ONE, TWO, assert_has, master};

const KEY_G: (usize, u8) = (3, 4);

fn printed(setup: Setup, drives: usize, key: Option<(usize, u8)>) -> String {
    let folders: Vec<_> = (0..drives).map(|_| Folder::new(&[])).collect();
    let served = Served::new(&folders.iter().map(Folder::path).collect::<Vec<_>>());
    let mut msx = setup.power_on(served.peer());
    key.into_iter().for_each(|(row, column)| msx.session.machine.set_key(row, column, true));
    msx.wait(20.0).1
}

#[test]
fn it_joins_nextor_and_ms_dos_2_from_any_slot() {
    for (version, name) in [(NEXTOR, "Nextor"), (DOS_2, "MSX-DOS 2")] {
        for (slot, other) in [(ONE, TWO), (TWO, ONE), (Slot::secondary(1, 2), TWO)] {
            for kernel in [Setup::fardos().kernel, Vec::new()] {
                let setup = Setup { slot, ..Setup::new(&kernel) }.beside(other, master(version));
                let said = format!("Guest of {name}: C: D:\nThe master starts.");
                assert_has(&printed(setup, 2, None), &said);
            }
        }
    }
}

#[test]
fn it_keeps_a_floppy_drive_if_asked_or_if_fardos_cannot_run() {
    let setup = || Setup::fardos().beside(TWO, master(DOS_1));
    assert_has(&printed(setup(), 1, None), "FarDOS 0");
    let (mut small, mut flagged) = (setup(), setup());
    small.config.ram_kilobytes = 64;
    flagged.settings.keeps_floppy = true;
    let later = Setup { slot: TWO, ..Setup::fardos() }.beside(ONE, master(DOS_1));
    for (setup, key) in [(small, None), (flagged, None), (setup(), Some(KEY_G)), (later, None)] {
        assert_has(&printed(setup, 1, key), "Guest of MSX-DOS 1 (no subfolders): C:\nThe master");
    }
}

#[test]
fn it_takes_only_the_letters_that_are_left() {
    let said = printed(Setup::fardos().beside(TWO, master(NEXTOR)), 7, None);
    assert_has(&said, "Nextor: C: D: E: F: G: H:\nNo letters are left for the others.");
}

#[test]
fn two_guests_both_join() {
    let second = Cartridge { rom: Setup::new(&[]).rom(), mapper: RomMapper::Plain };
    let setup = Setup { slot: Slot::secondary(1, 0), ..Setup::fardos() };
    let setup = setup.beside(Slot::secondary(1, 1), second).beside(TWO, master(NEXTOR));
    let said = printed(setup, 1, None);
    ["Nextor: C:\n", "Nextor: D:\nThe master starts."].iter().for_each(|it| assert_has(&said, it));
}

#[test]
fn fardos_starts_after_all_if_the_master_does_not() {
    let mut switched_off = master(DOS_2);
    switched_off.rom[2..4].fill(0);
    assert_has(&printed(Setup::fardos().beside(TWO, switched_off), 1, None), "A:\\>");
}

#[test]
fn the_plain_rom_says_so_if_it_is_alone() {
    let served = Served::new(&[]);
    let mut msx = Setup::new(&[]).power_on(served.peer());
    let (stop, said) = msx.wait(5.0);
    assert_has(&said, "no disk system to join");
    // The tap in CLPRIM is gone.
    assert_eq!((stop, msx.session.machine.peek_word(0xF390)), (Stop::Basic(None), 0xF398));
}

#[test]
fn fardos_starts_ahead_of_firmware_but_not_of_a_cartridge() {
    let menu = |slot: Slot| {
        let source = format!(
            " include <bios.inc>\n org 4000h\n db 'AB'\n dw init\n ds 12
            init: ld hl,hook\n ld de,H_STKE\n ld bc,5\n ldir\n ret
            hook: db 0F7h,{}\n dw menu\n ret
            menu: ld a,'M'\n call CHPUT\n jp CHGET",
            slot.id()
        );
        let rom = z80_asm::Assembler::new().assemble_str("menu", &source).unwrap().bytes().into();
        printed(Setup::fardos().beside(slot, Cartridge { rom, mapper: RomMapper::Plain }), 1, None)
    };
    assert!(menu(Slot::secondary(3, 3)).starts_with("FarDOS"));
    assert_eq!(menu(TWO), "M");
}

#[test]
fn the_command_line_makes_a_plain_rom_that_runs() {
    let folder = Folder::new(&[]);
    let [state, rom, other] = ["state", "guest.rom", "master.rom"].map(|it| folder.path().join(it));
    let said =
        tools::output(fardrive(&state).args(["rom", "--guest", "--link=8251", "-o"]).arg(&rom));
    assert_has(&String::from_utf8_lossy(&said), "16K, no mapper");
    folder.write("master.rom", master(NEXTOR).rom);
    let mut run = fardrive(&state);
    run.args(["run", "--link=8251", "--slot=2-1", "--rom"]).arg(rom).arg("--cartridge").arg(other);
    let output = run.arg(folder.path()).output().unwrap();
    assert_has(&String::from_utf8_lossy(&output.stdout), "Guest of Nextor: C:\nThe master starts.");
}

#[test]
fn the_pc_names_a_guests_drives_by_the_letters_that_the_msx_shows() {
    let (state, folders) = (tempfile::TempDir::new().unwrap(), [(); 2].map(|()| Folder::new(&[])));
    let mut serve =
        fardrive_test_support::Serve::start(state.path(), &folders.each_ref().map(Folder::path));
    let mut setup = Setup::fardos().beside(TWO, master(NEXTOR));
    setup.settings.name = "ada".into();
    let mut msx = setup.power_on(fardrive_emulator::link::Server::new(&serve.address, 0));
    assert_has(&msx.wait(20.0).1, "Guest of Nextor: C: D:");
    let eject =
        |letter| fardrive(state.path()).args(["ctl", "eject", "ada", letter]).output().unwrap();
    assert_has(&String::from_utf8_lossy(&eject("B").stderr), "give C or D");
    assert_has(&String::from_utf8_lossy(&eject("D").stdout), "2 D:   -");
    serve.kill();
}
