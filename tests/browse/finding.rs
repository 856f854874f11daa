//! Long names: searching them, and showing them.

use std::process::Command;

use fardrive_driver::Link;
use fardrive_emulator::Bios;
use fardrive_test_needs::needs;
use fardrive_test_support::{Kernel, Setup, tools, under_every_kernel};

use crate::{Pc, assert_has, game, launch, teller, until_shown};

fn one_of_3000_is_found_within_2_seconds_on_the_joystick_link(kernel: Kernel) {
    let pc = Pc::new(kernel);
    pc.collect("msx/Games and demos", 3000);
    let mut msx = kernel.setup().link(Link::Joystick).boot(&[&pc.path("msx")]);
    for (words, last) in [("2998 PINGUINO", "Pingüino Ñu 2998"), ("gear 299", "Metal Gear 2997")]
    {
        msx.session.type_command(&format!("FAR FIND {words}")).unwrap();
        let seconds = until_shown(&mut msx, &format!("{last} (1987)(Konami)(JP).rom"));
        assert!(seconds < 2.0, "{seconds}");
        msx.prompt();
    }
    let found = msx.ok("far find pingüino 0002");
    let path = found.split_whitespace().next().unwrap();
    assert!(path.starts_with("A:\\GAMESA~1\\PING"), "{path}");
    assert_eq!(msx.ok(&format!("TYPE {path}")).trim(), "AB");
}

fn a_file_that_is_new_on_the_pc_is_found_and_starts(kernel: Kernel) {
    let pc = Pc::new(kernel);
    let mut msx = kernel.setup().boot(&[&pc.path("msx")]);
    assert_eq!(msx.run("FAR FIND fresh").code, 1);
    pc.write("msx/new things/Fresh from the oven.com", teller("warm"));
    if !cfg!(target_os = "linux") {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    assert_has(&launch(&mut msx, "FAR START fresh").1, "warm");
    assert_has(&msx.ok("CD"), "A:\\NEWTHI~1");
}

under_every_kernel!(
    one_of_3000_is_found_within_2_seconds_on_the_joystick_link,
    a_file_that_is_new_on_the_pc_is_found_and_starts
);

#[test]
fn a_long_list_is_cut_and_bad_requests_get_advice() {
    let pc = Pc::new(Kernel::FarDos);
    pc.collect("msx/games", 600);
    let mut msx = Setup::fardos().boot(&[&pc.path("msx")]);
    let all = msx.ok("FAR FIND konami");
    assert_eq!(all.matches("(Konami)").count(), 500);
    assert_has(&all, "And 100 more.");
    for (command, advice) in [
        ("FAR FIND", "FAR FIND words"),
        ("FAR START", "FAR START words"),
        ("FAR FIND sega", "No name has all those words"),
        ("FAR START metal", "150 files match"),
    ] {
        let ran = msx.run(command);
        assert_has(&ran.output, advice);
        assert_eq!(ran.code, 1);
    }
}

#[test]
fn names_are_in_the_machines_own_letters() {
    let pc = Pc::new(Kernel::FarDos);
    pc.write("msx/グラディウス.rom", "");
    pc.write("msx/Тетрис é\u{7f}[2J.rom", "");
    let mut msx = Setup::fardos().boot(&[&pc.path("msx")]);
    assert_has(&msx.ok("FAR FIND guradi"), "A:\\GURADI~1.ROM guradiusu.rom");
    assert_has(&msx.ok("FAR FIND tetris"), "A:\\TETRIS~1.ROM Tetris é?[2J.rom");

    let mut japanese = Setup::fardos();
    let mut bios = Bios::default().bytes().to_vec();
    bios[0x2B] &= 0xF0;
    japanese.config.bios = Bios::parse(&bios).unwrap();
    let mut msx = japanese.boot(&[&pc.path("msx")]);
    msx.ok("FAR FIND .rom");
    let shows = |codes: &[u8]| {
        msx.session.machine.video_memory().windows(codes.len()).any(|it| it == codes)
    };
    assert!(shows(b"\xB8\xDE\xD7\xC3\xDE\xA8\xB3\xBD.rom") && shows(b"Tetris e?"));
}

#[needs(mtools)]
#[test]
fn dir_shows_the_long_names_of_folders_and_images() {
    let pc = Pc::new(Kernel::FarDos);
    let long = format!("{}.txt", "very ".repeat(30));
    for name in ["Read me first.txt", "plain.txt", &long] {
        pc.write(&format!("msx/My texts/{name}"), "12345");
    }
    let image = pc.write("pc.dsk", crate::blank_floppy());
    let mut copy = Command::new("mcopy");
    tools::output(
        copy.arg("-i").arg(&image).arg(pc.path("msx/My texts/Read me first.txt")).arg("::"),
    );
    let mut msx = Setup::fardos().boot(&[&pc.path("msx"), &image]);
    assert_has(&msx.ok("DIR /L"), "<dir> My texts\n");
    let listed = msx.ok("DIR /L MYTEXT~1");
    for line in [
        "README~1 TXT          5 Read me first.txt\n",
        "PLAIN    TXT          5\n",
        "5\n  very very",
    ] {
        assert_has(&listed, line);
    }
    msx.ok("ASSIGN H: B:");
    assert_has(&msx.ok("DIR H: /L"), "README~1 TXT          5 Read me first.txt\n");
    msx.ok("ASSIGN");
    msx.ok("RAMDISK 64");
    msx.ok("COPY B:*.* H:");
    assert_has(&msx.ok("DIR H: /L"), "README~1 TXT          5\n");
    assert_has(&msx.ok("FAR FIND read first"), "B:\\README~1.TXT");
}

#[test]
fn a_machine_finds_and_starts_only_what_is_its_own() {
    let pc = Pc::new(Kernel::FarDos);
    for name in [
        "msx/Open game.dsk",
        "ada/Spare game.dsk",
        "bob/Secret game.dsk",
        "msx/hidden/Secret plan.dsk",
    ] {
        pc.write(name, game(1));
    }
    pc.write("ada/Spare tool.com", teller("spare"));
    pc.write("Secret disk.dsk", game(1));
    #[cfg(unix)]
    std::os::unix::fs::symlink(pc.path("bob"), pc.path("msx/Secret link")).unwrap();
    let server = pc.serve(
        "[machines.ada]\ndrives = [{ path = 'msx', ignore = ['hidden'] }]\ndisks = ['ada']
         [machines.bob]\ndrives = ['bob']\ndisks = ['Secret disk.dsk']",
    );
    let boot = |name: &str| {
        let mut setup = Setup::fardos();
        setup.settings.name = name.into();
        setup.boot_from(&server.address)
    };
    let (mut ada, mut bob) = (boot("ada"), boot("bob"));
    assert_eq!(bob.ok("FAR FIND secret").lines().count(), 2);
    let outside = pc.path("Secret disk.dsk").display().to_string();
    for words in ["secret", "..\\bob\\SECRET~1.DSK", "../bob/Secret game.dsk", &outside] {
        for verb in ["FIND", "START"] {
            assert_has(&ada.run(&format!("FAR {verb} {words}")).output, "No name has");
        }
    }
    assert_has(&ada.ok("FAR FIND game"), "(on ada)        Spare game.dsk");
    assert_has(&ada.run("FAR START spare tool").output, "FAR INSERT");
    assert_has(&launch(&mut ada, "FAR START spare game").1, "disk 1 has 0 saves");
    assert_has(&launch(&mut bob, "FAR START secret disk").1, "disk 1 has 0 saves");
}

#[cfg(unix)]
#[test]
fn a_file_that_becomes_a_link_while_the_menu_is_open_does_not_start() {
    let pc = Pc::new(Kernel::FarDos);
    let (inside, outside) = (pc.write("msx/Game.dsk", game(1)), pc.write("other.dsk", game(2)));
    let mut msx = Setup::fardos().boot(&[&pc.path("msx")]);
    launch(&mut msx, "FAR MENU game");
    std::fs::remove_file(&inside).unwrap();
    std::os::unix::fs::symlink(outside, inside).unwrap();
    crate::press(&mut msx, "\r");
    assert_has(&crate::screen(&msx), "it is not a file of the shared folder");
}
