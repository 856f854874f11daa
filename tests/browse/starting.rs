//! `FAR START` on each kind of file and machine.

use std::fs;

use fardrive_emulator::{Slot, Stop};
use fardrive_test_needs::needs;
use fardrive_test_support::volume::Volume;
use fardrive_test_support::{
    Kernel, Msx, NEXTOR_VERSIONS, Setup, TestDriver, fardrive, system_files, tools,
    under_every_kernel,
};

use crate::{Pc, assert_has, blank_floppy, game, launch, names_in, press, teller, zipped};

const GRAPH: (usize, u8) = (6, 2);

/// Holds GRAPH and a digit while the game reads.
fn swap(msx: &mut Msx, digit: u8) -> String {
    let set = |msx: &mut Msx, is_down| {
        [GRAPH, (0, digit)]
            .into_iter()
            .for_each(|it| msx.session.machine.set_key(it.0, it.1, is_down));
    };
    set(msx, true);
    let printed = press(msx, " ").1;
    set(msx, false);
    printed + &msx.wait(1.0).1
}

fn reset(msx: &mut Msx) -> String {
    msx.session.reset();
    msx.prompt()
}

fn floppy_with(pc: &Pc, name: &str, files: &[(&str, &[u8])]) {
    let volume = Volume { image: pc.write("new.dsk", blank_floppy()) };
    files.iter().for_each(|(name, bytes)| volume.put(name, bytes));
    fs::rename(volume.image, pc.path(name)).unwrap();
}

fn the_files_of_a_set_are_swapped_and_saved_to(kernel: Kernel) {
    let pc = Pc::new(kernel);
    let disks = [1, 2].map(|it| pc.write(&format!("msx/RPG/Xak (Disk {it} of 2).dsk"), game(it)));
    let mut msx = kernel.setup().boot(&[&pc.path("msx")]);
    let said = launch(&mut msx, "FAR START xak").1;
    assert_has(&said, "GRAPH");
    assert_has(&said, "disk 1 has 0 saves");
    msx.session.machine.set_key(0, 2, true);
    assert!(!press(&mut msx, " ").1.contains("disk 2"), "a digit alone is the game's");
    assert_has(&swap(&mut msx, 2), "disk 2 has 0 saves");
    assert_has(&press(&mut msx, "S").1, "disk 2 has 1 saves");
    assert_has(&swap(&mut msx, 3), "disk 2 has 1 saves");
    assert_has(&swap(&mut msx, 1), "disk 1 has 0 saves");
    reset(&mut msx);
    assert_has(&msx.ok("DIR"), "RPG");
    assert_has(&launch(&mut msx, "FAR START A:\\RPG\\XAK(DI~2.DSK").1, "disk 2 has 1 saves");
    msx.power_off();
    assert_eq!(disks.map(|it| fs::read(it).unwrap()[1400 * 512]), [0, 1]);
    assert_eq!(names_in(&pc.path("msx/RPG")).len(), 2);
}

fn other_files_go_to_the_program_that_the_user_names(kernel: Kernel) {
    let pc = Pc::new(kernel);
    pc.write("msx/LOADER.COM", teller("loading"));
    pc.write("two/Konami/Nemesis 2.rom", "AB");
    pc.write("two/Konami/Nemesis 2 (alternative).rom", "AB");
    let mut msx = kernel.setup().boot(&[&pc.path("msx"), &pc.path("two")]);
    assert_has(&msx.run("FAR START nemesis 2").output, "SET FAR_ROM=");
    msx.ok("SET FAR_ROM=A:\\A\\PATH\\THAT\\IS\\LONG\\LOADER.COM");
    assert_has(&msx.run("FAR START nemesis 2").output, "Shorten FAR_ROM");
    msx.ok("SET FAR_ROM=A:\\LOADER /Q");
    let said = launch(&mut msx, "FAR START nemesis alt").1;
    assert_has(&said, "loading /Q NEMESI~");
    assert_has(&said, "B:\\KONAMI>");
}

under_every_kernel!(
    the_files_of_a_set_are_swapped_and_saved_to,
    other_files_go_to_the_program_that_the_user_names
);

#[test]
fn saves_stay_out_of_a_folder_that_the_machine_may_not_change_and_outlast_the_server() {
    for mode in ["read-only", "private"] {
        let pc = Pc::new(Kernel::FarDos);
        let raw = pc.write("msx/Raw.dsk", game(1));
        pc.write("msx/Set.zip", zipped(&[("1.dsk", game(1)), ("2.dsk", game(2))]));
        let mut server =
            pc.serve(&format!("[default]\ndrives = [{{ path = 'msx', mode = '{mode}' }}]"));
        let mut msx = Setup::fardos().boot_from(&server.address);
        launch(&mut msx, "FAR START raw");
        assert_has(&press(&mut msx, "S").1, "disk 1 has 1 saves");
        reset(&mut msx);
        launch(&mut msx, "FAR START set");
        swap(&mut msx, 2);
        server.restart();
        assert_has(&press(&mut msx, "S").1, "disk 2 has 1 saves");
        assert_has(&swap(&mut msx, 1), "disk 1 has 0 saves");
        reset(&mut msx);
        assert_has(&launch(&mut msx, "FAR START raw").1, "disk 1 has 1 saves");
        assert!(fs::read(raw).unwrap() == game(1));
    }
}

#[test]
fn a_disk_in_a_drive_is_started_by_its_name_or_from_the_menu() {
    let pc = Pc::new(Kernel::FarDos);
    let mut msx = Setup::fardos().boot(&[&pc.path("msx"), &pc.write("Zanac.dsk", game(3))]);
    assert_has(&launch(&mut msx, "FAR START zanac").1, "disk 3 has 0 saves");
    press(&mut msx, "S");
    reset(&mut msx);
    launch(&mut msx, "FAR MENU");
    assert_has(&press(&mut msx, "\x1f\r\r").1, "disk 3 has 1 saves");
}

#[needs(mtools)]
#[test]
fn fardos_starts_a_dos_disk_and_says_why_it_cannot_start_others() {
    let pc = Pc::new(Kernel::FarDos);
    floppy_with(
        &pc,
        "msx/dos.dsk",
        &[("AUTOEXEC.BAT", b"GAME\r\n"), ("GAME.COM", &teller("playing"))],
    );
    floppy_with(&pc, "msx/basic.dsk", &[("AUTOEXEC.BAS", b"10 END")]);
    floppy_with(&pc, "outer.dsk", &[("INNER.XSA", b"PCK\x08")]);
    pc.write("msx/broken.zip", b"PK\x03\x04");
    let mut msx = Setup::fardos().boot(&[&pc.path("msx"), &pc.path("outer.dsk")]);
    for (words, advice) in
        [("basic", "--kernel"), ("inner", "shared folder"), ("broken", "get another copy")]
    {
        let ran = msx.run(&format!("FAR START {words}"));
        assert_has(&ran.output.replace('\n', " "), advice);
        assert!(ran.code == 1 && !ran.output.contains(pc.0.path().to_str().unwrap()), "{ran:?}");
    }
    assert_has(&launch(&mut msx, "FAR START dos").1, "playing");
}

#[test]
fn run_and_the_agent_wait_for_the_program_that_is_started() {
    let pc = Pc::new(Kernel::FarDos);
    pc.write("msx/Tools/Long name.com", teller("started"));
    let mut run = fardrive(&pc.path("state"));
    let said = tools::output(run.arg("run").arg(pc.path("msx")).args(["-c", "FAR START long"]));
    assert_has(&String::from_utf8_lossy(&said), "started");

    let server = pc.serve("[machines.bench]\ndrives = ['msx']");
    let mut setup = Setup::fardos();
    setup.settings.name = "bench".into();
    let mut msx = setup.boot_from(&server.address);
    msx.session.type_command("FAR AGENT").unwrap();
    msx.wait(2.0);
    let mut ctl = fardrive(&pc.path("state"));
    let ctl = std::thread::spawn(move || {
        tools::output(ctl.args(["ctl", "run", "bench", "FAR START long"]))
    });
    while !ctl.is_finished() {
        msx.wait(0.2);
    }
    assert_has(&String::from_utf8_lossy(&ctl.join().unwrap()), "started");
}

/// The other cartridge has drives A: and B:, and the machine boots from it.
fn beside_nextor(setup: Setup, version: &str, slot: u8) -> Setup {
    let other = TestDriver::DeviceBased.cartridge(&Setup::nextor(version).kernel, &system_files());
    Setup { slot: Slot::primary(slot), ..setup }.beside(Slot::primary(3 - slot), other)
}

#[needs(NEXTOR_KIT, mtools, fsck.fat)]
#[test]
fn a_game_boots_ahead_of_another_cartridge_once() {
    let pc = Pc::new(Kernel::Nextor("2.1.4"));
    pc.write("msx/Game.dsk", game(1));
    for version in NEXTOR_VERSIONS {
        for (setup, slot) in
            [(Setup::fardos(), 1), (Setup::fardos(), 2), (Setup::nextor(version), 2)]
        {
            let mut msx = beside_nextor(setup, version, slot).boot(&[&pc.path("msx")]);
            assert_has(&launch(&mut msx, "C:FAR START game").1, "disk 1 has 0 saves");
            reset(&mut msx);
            assert_has(&msx.ok("TYPE A:FIRST.TXT"), "first.txt");
            assert_has(&msx.ok("DIR C:"), "GAME");
        }
    }
}

#[needs(NEXTOR_KIT, mtools, fsck.fat)]
#[test]
fn a_guest_that_cannot_boot_a_disk_starts_it_in_its_drive_or_says_why_not() {
    let pc = Pc::new(Kernel::FarDos);
    pc.write("msx/Game.dsk", game(1));
    floppy_with(
        &pc,
        "msx/dos.dsk",
        &[("AUTOEXEC.BAT", b"GAME\r\n"), ("GAME.COM", &teller("playing"))],
    );
    floppy_with(&pc, "msx/basic.dsk", &[("AUTOEXEC.BAS", b"10 END")]);
    let mut msx = beside_nextor(Setup::new(&[]), "2.1.4", 1).boot(&[&pc.path("msx")]);
    assert_has(&msx.run("C:FAR START game").output.replace('\n', " "), "needs the default ROM");
    assert_has(&launch(&mut msx, "C:FAR START dos.dsk").1, "playing");
    reset(&mut msx);
    // The emulator has no BASIC, so this ends where the shell calls it.
    let (stop, said) = launch(&mut msx, "C:FAR START basic");
    assert_has(&said, "C:\\>BASIC AUTOEXEC.BAS");
    assert!(matches!(stop, Stop::Basic(_)), "{stop}");
}
