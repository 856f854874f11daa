//! The config file: how it may be saved, its mistakes, and reloading.

use fardrive_proto::wire::*;
use fardrive_test_support::Serve;

use crate::{Desk, assert_has, complaint};

fn disks_of(machine: &serde_json::Value) -> Vec<String> {
    let drives = machine["drives"].as_array().unwrap().iter();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    drives.map(|drive| format!("{} {}", text(&drive["disk"]), text(&drive["mode"]))).collect()
}

#[test]
fn the_example_serves_what_it_says() {
    let (desk, file) = (Desk::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lab.toml"));
    let lab = crate::Lab { serve: Serve::start(&desk.path("state"), &["--config", file]), desk };
    assert_eq!(disks_of(&lab.machine("teacher")), ["hello private", "class shared"]);
    assert_eq!(disks_of(&lab.machine("desk2")), ["hello until-reboot", "class shared", " "]);
    let mut msx = lab.boot("desk1");
    assert_has(&msx.ok("TYPE B:WELCOME.TXT"), "shares this folder");
    msx.ok("FAR INSERT C: game");
    assert_has(&msx.ok("DIR C:"), "GAME     ASM");
}

#[test]
fn a_pattern_takes_the_disks_that_match_in_any_case() {
    let desk = Desk::new();
    ["games/maze.dsk", "games/Pong.DSK"].iter().for_each(|it| drop(desk.floppy(it)));
    ["games/notes.txt", "games/._maze.dsk"].iter().for_each(|it| drop(desk.write(it, "x")));
    let lab = desk.serve("[machines.ada]\ndrives = [{}]\ndisks = ['games/*.dsk']");
    assert_eq!(lab.machine("ada")["disks"], serde_json::json!(["Pong.DSK", "maze.dsk"]));
}

#[test]
fn a_check_lists_every_mistake_and_no_other() {
    let desk = Desk::new();
    desk.floppy("a.dsk");
    let check = |text: &[u8]| {
        desk.write("lab.toml", text);
        desk.fardrive(&["serve", "--check", "--config", "lab.toml"]).output().unwrap()
    };
    let lines_of = |text: &str| -> Vec<usize> {
        let said = complaint(check(text.as_bytes()));
        said.split("lab.toml: line ")
            .skip(1)
            .map(|it| it.split(':').next().unwrap().parse().unwrap())
            .collect()
    };
    let text = "listen = 'nowhere'
                alow = ['10.0.0.0/8']
                [limits]
                connections = 'many'
                [machines.ada]
                drives = [
                  'a.dsk',
                  'none.dsk',
                  7,
                  { pth = 'a.dsk', mode = 'private' },
                  { path = 'a.dsk', mode = 'mine', size = 5 },
                ]
                key = 'short'
                [machines.bea]
                drivs = ['a.dsk']
                open = true";
    assert_eq!(lines_of(text), [1, 2, 4, 8, 9, 10, 11, 11, 13, 15, 16]);
    assert_eq!(
        lines_of("[default]\nkey = no quotes\ndrives = ['a.dsk']\npower = \"C:\\msx\"\n"),
        [2, 4]
    );

    let good = check(b"# Caf\xE9, \x83\x5C 'n\n[default] # \xFF\ndrives = ['a.dsk', { name = \"\\\"#\", path = 'a.dsk' }] #\xE9");
    assert!(good.status.success(), "{good:?}");
    assert_has(&String::from_utf8_lossy(&good.stdout), "a.dsk (shared)\nThere are no mistakes.");
    for path in [&b"'caf\xE9.dsk'"[..], b"\"#\\\"# \xE9\"", b"'''\n#\xE9'''"] {
        let said = complaint(check(&[b"# \xE9\n[default]\ndrives = [", path, b"]"].concat()));
        assert_has(&said, &format!("line {} is not UTF-8", 3 + usize::from(path.contains(&b'\n'))));
    }
}

#[test]
fn a_file_works_however_it_was_saved() {
    let text = "# Café\n[machines.ada]\ndrives = [\n  'sub\\café.dsk',\n]\n";
    let crlf = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| crlf.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    for bytes in
        [text.into(), crlf.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        let desk = Desk::new();
        desk.floppy("sub/café.dsk");
        assert_eq!(disks_of(&desk.serve(bytes).machine("ada")), ["café.dsk shared"]);
    }
}

#[test]
fn a_mistake_is_reported_with_its_line_and_remedy() {
    let desk = Desk::new();
    ["a.dsk", "old/a.dsk"].iter().for_each(|name| drop(desk.floppy(name)));
    let ada = |rest: &str| format!("[machines.ada]\ndrives = ['a.dsk']\n{rest}");
    let drives = |list: &str| format!("[default]\ndrives = [\n{list}\n]");
    let mistakes = [
        (drives(r#""C:\msx\disks""#), 3, "backslash"),
        (drives(r#""C:\temp\new""#), 3, "backslash"),
        (drives(r#"{ path = "D:\backup" }"#), 3, "backslash"),
        (drives(r#""C:\Users\me\""#), 3, "backslash"),
        (drives("'missing.dsk'"), 3, "check the path"),
        (drives("'lab.toml'"), 3, "image"),
        (drives("{ path = 'a.dsk', mode = 'readonly' }"), 3, "choose from shared, read-only"),
        (drives("{ file = 'a.dsk' }"), 3, "expected one of `path`"),
        (drives("{ name = 'a.dsk' }"), 3, "no path"),
        (drives("7"), 3, "a path in quotes"),
        (drives(&"'a.dsk',".repeat(8)), 2, "1 to 7 drives"),
        (drives(""), 2, "1 to 7 drives"),
        (ada("drive = 'a.dsk'"), 3, "`drives`"),
        (ada("key = 'short'"), 3, "at least 16"),
        (ada("key_file = 'none.key'"), 3, "check the path"),
        (ada("serial = 'COM3:0'"), 3, "baud rate"),
        (ada("serial = 'COM3'\n[machines.bea]\ndrives = [{}]\nserial = 'COM3:9600'"), 6, "twice"),
        (ada("disks = ['old/a.dsk']"), 3, "give one of them a name"),
        (ada("disks = ['*.xsa']"), 3, "nothing matches"),
        (ada("[machines.bea]"), 3, "add drives"),
        (ada("[machines.'my msx']\ndrives = [{}]"), 3, "ASCII letters"),
        (ada("[machines.aDa]\ndrives = [{}]"), 1, "only in case"),
        (ada("[machine.bea]"), 3, "`machines`"),
        (ada("listen = 7680"), 3, "above the first"),
        (ada("[limits]\nconnections = 0"), 4, "above 0"),
        (ada("[limits]\nconnections = 70000"), 4, "up to 10000"),
        (format!("allow = ['192.168.1.*']\n{}", ada("")), 1, "192.168.1.0/24"),
        (format!("allow = []\n{}", ada("")), 1, "remove the line"),
        (format!("\nlisten = '127.0.0.1'\n{}", ada("")), 2, "HOST:PORT"),
        (String::new(), 1, "add [default]"),
    ];
    let lab = desk.serve(ada(""));
    for (text, line, remedy) in mistakes {
        lab.desk.write("lab.toml", &text);
        let refusal = lab.refusal("reload");
        assert_has(&refusal, &format!("lab.toml: line {line}: "));
        assert_has(&refusal, remedy);
        let mut start = lab.desk.fardrive(&["serve", "--listen", "0", "--config", "lab.toml"]);
        assert_has(&complaint(start.output().unwrap()), remedy);
    }
    assert_eq!(disks_of(&lab.machine("ada")), ["a.dsk shared"]);
}

#[test]
fn a_reload_disturbs_only_the_drives_that_changed() {
    let desk = Desk::new();
    ["a.dsk", "b.dsk", "c.dsk"].iter().for_each(|name| drop(desk.floppy(name)));
    desk.write("share/A.TXT", "a");
    let ada = "[machines.ada]\ndrives = [{ path = 'a.dsk', mode = 'scratch' }, 'share', {}]\n";
    let config = |second: &str, last: &str| {
        format!(
            "{ada}[machines.bea]\ndrives = ['share', '{second}']\n[machines.{last}]\ndrives = [{{}}]"
        )
    };
    let lab = desk.serve(config("b.dsk", "cy"));
    let [mut ada, mut bea, mut cy] = ["ada", "bea", "cy"].map(|name| lab.wire(name));
    lab.ctl("insert ada 3 c.dsk --mode read-only");
    assert_eq!(ada.write(1, 100, 7), RESULT_OK);
    for device in 1..=2 {
        ada.status(device + 1);
        bea.status(device);
    }

    lab.reload(&config("./c.dsk", "dot"));
    assert_eq!([1, 2, 3].map(|device| ada.status(device)), [MEDIUM_UNCHANGED; 3]);
    assert_eq!(ada.read(1, 100, 1).unwrap(), [7; 512]);
    assert_eq!(bea.status(1), MEDIUM_UNCHANGED);
    assert_eq!(bea.write(2, 100, 7), RESULT_NOT_READY, "that was meant for the old disk");
    assert_eq!(bea.status(2), MEDIUM_CHANGED);
    assert_eq!(bea.read(2, 0, 32).unwrap(), lab.desk.read("c.dsk")[..32 * 512]);
    assert_eq!(cy.read(1, 0, 1), Err(RESULT_NO_SESSION));
    assert_eq!(cy.greet(None).0, RESULT_DENIED);
    lab.wire("dot");
}

#[test]
fn paths_on_the_command_line_are_the_default() {
    let desk = Desk::new();
    let [_, default] = ["a.dsk", "b.dsk"].map(|name| desk.floppy(name));
    let file = desk.write("lab.toml", "[machines.ada]\ndrives = ['a.dsk']");
    let arguments = [default, "--private".into(), "--config".into(), file];
    let lab = crate::Lab { serve: Serve::start(&desk.path("state"), &arguments), desk };
    let _bea = lab.wire("bea");
    assert_eq!(disks_of(&lab.machine("ada")), ["a.dsk private"]);
    assert_eq!(disks_of(&lab.machine("bea")), ["b.dsk private"]);
}

#[cfg(unix)]
#[test]
fn a_machine_is_known_by_its_serial_port_which_a_reload_can_add() {
    use fardrive_proto::{Command, Hello, ReplyParser, Request, Timing, Welcome};
    use serialport::{SerialPort, TTYPort};
    use std::io::{Read, Write};

    let desk = Desk::new();
    desk.floppy("a.dsk");
    let others = "[default]\ndrives = ['a.dsk']\n";
    let lab = desk.serve(others);
    let (mut msx, pc) = TTYPort::pair().unwrap();
    let port = pc.name().unwrap();
    lab.reload(&format!("{others}[machines.ada]\nserial = '{port}:19200'\ndrives = [{{}}, {{}}]"));
    lab.serve.wait_for("at 19200 baud");

    let (timing, name) = (Timing::UNPACED, "another".into());
    let command = Command::Hello(Hello { version: VERSION, abilities: 0, seat: 0, timing, name });
    msx.set_timeout(std::time::Duration::from_secs(60)).unwrap();
    msx.write_all(&Request { tag: 0, call: 1, turn: 1, command }.encode()).unwrap();
    let mut parser = ReplyParser::new(0);
    let welcome = std::iter::repeat(()).find_map(|()| {
        let mut byte = [0];
        msx.read_exact(&mut byte).unwrap();
        parser.push(&byte).pop()
    });
    assert_eq!(Welcome::decode(&welcome.unwrap().payload).unwrap().devices, 2);
    assert_eq!(lab.machine("ada")["address"], port);

    lab.reload(others);
    assert_eq!(lab.machine("ada")["online"], false);
}
