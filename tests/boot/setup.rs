//! `fardrive setup` on a pseudo-terminal, and the machine that then boots from what it made.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::time::Duration;

use fardrive_driver::Link;
use fardrive_emulator::{Cartridge, RomMapper, Slot, link};
use fardrive_test_needs::needs;
use fardrive_test_support::{Msx, Serve, Setup, TestDriver, copy_into, kit, system_files};
use serialport::{SerialPort, TTYPort};

use crate::Desk;
use crate::pty::NullModem;

/// Gives each answer once its question has come. Returns all that was printed.
fn converse(desk: &Desk, answers: &[(&str, &str)]) -> (bool, String) {
    let (mut near, far) = TTYPort::pair().unwrap();
    near.set_timeout(Duration::from_millis(100)).unwrap();
    let end = || File::options().read(true).write(true).open(far.name().unwrap()).unwrap();
    let mut setup =
        desk.command().arg("setup").stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
    let (mut said, mut seen, mut answers) = (String::new(), 0, answers.iter().peekable());
    for _ in 0..1200 {
        let (status, mut bytes) = (setup.try_wait().unwrap(), [0; 4096]);
        match (near.read(&mut bytes), status) {
            (Ok(count), _) => said += &String::from_utf8_lossy(&bytes[..count]),
            (_, Some(status)) if answers.peek().is_none() => return (status.success(), said),
            (_, Some(_)) => break,
            _ => {}
        }
        if let Some((_, answer)) =
            answers.next_if(|it| said[seen..].contains(it.0) && said.ends_with(": "))
        {
            seen = said.len();
            writeln!(near, "{answer}").unwrap();
        }
    }
    setup.kill().ok();
    setup.wait().ok();
    panic!("it has not asked {:?}:\n{said}", answers.next());
}

fn set_up(desk: &Desk, answers: &[(&str, &str)]) -> String {
    let (is_done, said) = converse(desk, answers);
    assert!(is_done && said.contains("fardrive serve --config fardrive.toml"), "{said}");
    said
}

/// `ports` are those that `auto` may search.
fn serve(desk: &Desk, ports: &str) -> Serve {
    let mut command = desk.command();
    command.env("FARDRIVE_PORTS", ports);
    Serve::by(command, "127.0.0.1:0", &desk.path("state"), &["--config", "fardrive.toml"])
}

/// `machine` has the hardware, and gets the ROM that setup made.
pub fn switch_on(desk: &Desk, mut machine: Setup, mapper: RomMapper, address: &str) -> Msx {
    machine.ready_rom = Some(Cartridge { rom: fs::read(desk.path("far.rom")).unwrap(), mapper });
    let mut server = link::Server::new(address, machine.settings.baud());
    server.patience = Duration::from_secs(30);
    machine.power_on(server)
}

fn assert_works(mut msx: Msx, desk: &Desk, folder: &str, drive: &str) {
    msx.prompt();
    assert!(msx.ok(&format!("{drive}FAR TEST")).contains("Wrong blocks: 0"));
    msx.ok(&format!("MD {drive}MADE"));
    msx.power_off();
    assert!(desk.path(folder).join("MADE").is_dir());
}

#[test]
fn an_owner_with_a_flash_cartridge_takes_every_default_and_the_server_finds_the_adapter() {
    let (desk, cable, other) = (Desk::new(), NullModem::new(), NullModem::new());
    let questions = ["disk system", "cartridge", "linked", "serial port", "folder"];
    let said = set_up(&desk, &questions.map(|it| (it, if it == "disk system" { "3" } else { "" })));
    assert!(said.contains("never RS-232") && said.contains("msx is drive A:"), "{said}");

    let mut stranger = serialport::new(&other.as_ref()[1], 115_200).open().unwrap();
    let server = serve(&desk, &format!("{},{}", other.as_ref()[0], cable.as_ref()[0]));
    server.wait_for("looking for the MSX");
    std::thread::sleep(Duration::from_secs(1));
    stranger.write_all(b"$GPGGA,123519,4807.038,N\r\n").unwrap();
    let mut msx = switch_on(
        &desk,
        Setup::fardos().link(Link::Joystick),
        RomMapper::Ascii16,
        &cable.as_ref()[1],
    );
    msx.wait(0.5);
    server.wait_for(&format!("found the MSX on {}", cable.as_ref()[0]));
    assert_works(msx, &desk, "msx", "");
    assert_eq!(stranger.bytes_to_read().unwrap(), 0, "another device was spoken to");
}

#[test]
fn owners_on_wifi_get_a_key_and_wrong_answers_get_the_question_again() {
    for (choice, link, mapper) in [
        (("4", "2"), Link::Uart16550, RomMapper::Ascii8),
        (("5", "3"), Link::Esp, RomMapper::KonamiScc),
    ] {
        let desk = Desk::new();
        fs::write(desk.path("file"), "").unwrap();
        let said = set_up(
            &desk,
            &[
                ("disk system", "9"),
                ("from 1 to 4", "3"),
                ("cartridge", "4"),
                ("from 1 to 3", choice.1),
                ("linked", choice.0),
                ("address", "my pc"),
                ("Address", "127.0.0.1"),
                ("folder", "file"),
                ("that is a file", "\"Año's games\""),
            ],
        );
        assert!(said.contains("firewall"), "{said}");
        let server = serve(&desk, "");
        let mut machine = Setup::fardos().link(link);
        machine.settings.connect = Some("127.0.0.1:7680".into());
        assert_works(switch_on(&desk, machine, mapper, &server.address), &desk, "Año's games", "");
        let keyless =
            desk.fardrive(&[&"run", &"--server", &server.address, &"--name=msx", &"-c", &"DIR"]);
        assert!(!keyless.status.success());
    }
}

/// Over a cable to a port that is named.
fn by_cable(
    desk: &Desk,
    first: &[(&str, &str)],
    machine: Setup,
    mapper: RomMapper,
) -> (Msx, Serve, NullModem) {
    let cable = NullModem::new();
    set_up(
        desk,
        &[first, &[("serial port", "3"), ("whole name", &cable.as_ref()[0]), ("folder", "")]]
            .concat(),
    );
    let server = serve(desk, "");
    server.wait_for("baud");
    (switch_on(desk, machine, mapper, &cable.as_ref()[1]), server, cable)
}

#[test]
fn an_owner_who_keeps_the_floppy_drive_joins_its_rom() {
    let master = z80_asm::Assembler::new()
        .define("VERSION", 0)
        .assemble_str("master.asm", include_str!("../guest/master.asm"));
    let master = Cartridge { rom: master.unwrap().bytes().into(), mapper: RomMapper::Plain };
    for (cartridge, mapper) in [("1", RomMapper::Ascii16), ("4", RomMapper::Plain)] {
        let (desk, machine) = (
            Desk::new(),
            Setup::fardos().link(Link::Uart8251).beside(Slot::primary(2), master.clone()),
        );
        let (mut msx, _server, _cable) = by_cable(
            &desk,
            &[("disk system", "2"), ("cartridge", cartridge), ("linked", "3")],
            machine,
            mapper,
        );
        let said = msx.wait(20.0).1;
        assert!(said.contains("Device 1: msx\nGuest of MSX-DOS 1"), "{said}");
        assert!(desk.path("msx/FAR.COM").exists());
    }
}

#[needs(NEXTOR_KIT, mtools, fsck.fat)]
#[test]
fn an_owner_of_an_sd_cartridge_gains_a_drive() {
    let card = TestDriver::DeviceBased.cartridge(&Setup::nextor("2.1.4").kernel, &system_files());
    let (desk, machine) = (Desk::new(), Setup::fardos().beside(Slot::primary(2), card));
    let (msx, _server, _cable) = by_cable(
        &desk,
        &[("disk system", ""), ("cartridge", ""), ("linked", "2")],
        machine,
        RomMapper::Ascii16,
    );
    assert_works(msx, &desk, "msx", "C:");
}

#[needs(DOS_KIT)]
#[test]
fn an_owner_with_64k_and_no_disk_system_gets_nextor() {
    let (desk, mut machine, kernel) = (Desk::new(), Setup::fardos(), kit("Nextor-2.1.4.base.dat"));
    machine.config.ram_kilobytes = 64;
    copy_into(&desk.folder("msx"), &["dos/MSXDOS.SYS", "dos/COMMAND.COM"].map(kit));
    let answers = [
        ("disk system", "4"),
        ("Where is", ""),
        ("check the path", kernel.to_str().unwrap()),
        ("cartridge", ""),
        ("linked", "2"),
    ];
    let (mut msx, _server, _cable) = by_cable(&desk, &answers, machine, RomMapper::Ascii16);
    msx.prompt();
    assert!(msx.ok("FAR TEST").contains("Kernel: MSX-DOS 1"));
}

#[test]
fn it_replaces_nothing_unasked_and_writes_nothing_without_answers() {
    let desk = Desk::new();
    let unanswered = desk.fardrive(&[&"setup"]);
    assert!(
        !unanswered.status.success() && desk.0.path().read_dir().unwrap().count() == 0,
        "{unanswered:?}"
    );
    fs::write(desk.path("far.rom"), "mine").unwrap();
    assert!(!converse(&desk, &[("has far.rom", "")]).0);
    assert_eq!(fs::read(desk.path("far.rom")).unwrap(), b"mine");
}
