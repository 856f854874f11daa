//! `fardrive test` on the emulator.

use std::fs;

use fardrive_test_needs::needs;
use fardrive_test_support::{program, tools};

use crate::{Desk, Kernel};

const PROGRAMS: [(&str, &str); 14] = [
    (
        "MOUSE",
        "look: ld a,12\n call pad\n ld a,13\n call pad\n or a\n jr z,look\n ld b,a\n ld c,_TERM\n jp BDOS
         \npad: ld ix,GTPAD\n ld iy,(EXPTBL-1)\n call CALSLT\n ei\n halt\n ret",
    ),
    ("TRIGGER", "look: ld a,(TRGFLG)\n cp 0F1h\n jr z,look\n ld b,a\n ld c,_TERM\n jp BDOS"),
    ("WIPE", " ld de,text\n ld c,_STROUT\n jp BDOS\ntext: db 'gone',12,'$'"),
    (
        "HALT",
        " ld de,name\n ld a,1\n ld c,_OPEN\n call BDOS\n ld hl,1234h\n di\n halt\nname: db 'GONE.TXT',0",
    ),
    ("SPIN", " di\n jr $"),
    ("BUSY", " jr $"),
    ("TOBASIC", " ld ix,CALBAS\n ld iy,(EXPTBL-1)\n jp CALSLT"),
    ("RESTART", " ld ix,0\n ld iy,(EXPTBL-1)\n jp CALSLT"),
    ("CODE7", " ld b,7\n ld c,_TERM\n jp BDOS"),
    ("KEY", " ld c,_INNOE\n call BDOS\n ld b,a\n ld c,_TERM\n jp BDOS"),
    (
        "FIRE",
        "look: xor a\n ld ix,GTTRIG\n ld iy,(EXPTBL-1)\n call CALSLT\n or a\n jr z,look\n ret",
    ),
    ("LATER", " ld b,120\nframe: ei\n halt\n djnz frame\n ld e,'!'\n ld c,_CONOUT\n jp BDOS"),
    ("YEAR", " ld c,_GDATE\n call BDOS\n ld a,l\n sub low 1980\n ld b,a\n ld c,_TERM\n jp BDOS"),
    (
        "SEGMENTS",
        " xor a\n ld de,MAPPER_TABLE\n call EXTBIO\n inc hl\n ld b,(hl)\n ld c,_TERM\n jp BDOS",
    ),
];

/// Drive `a` has the programs, and folders `b` and `c` have a `WHICH.TXT` each.
pub fn desk(kernel: Kernel) -> Desk {
    let desk = Desk::new();
    let drive = desk.example("a", kernel);
    for (name, source) in PROGRAMS {
        fs::write(drive.join(format!("{name}.COM")), program(source)).unwrap();
    }
    for name in ["b", "c"] {
        fs::write(desk.folder(name).join("WHICH.TXT"), format!("disk {name}\r\n\x1A")).unwrap();
    }
    desk
}

/// Steps are written on one line: `;` ends a key, and `|` a step.
pub fn write(desk: &Desk, name: &str, settings: &str, steps: &str) -> String {
    let steps = steps.replace("; ", "\n").replace(" | ", "\n[[step]]\n");
    fs::write(desk.path(name), format!("drives = ['a', 'b']\n{settings}\n[[step]]\n{steps}\n"))
        .unwrap();
    name.into()
}

fn run(desk: &Desk, kernel: Kernel, files: &[String]) -> (i32, String, Vec<Option<String>>) {
    run_with(desk, kernel.arguments(), files)
}

/// The exit code, the standard output, and for each file the report if it did not pass.
pub fn run_with(
    desk: &Desk,
    option: Option<String>,
    files: &[String],
) -> (i32, String, Vec<Option<String>>) {
    let mut command = desk.command();
    let output =
        command.args(["test", "--junit=junit.xml"]).args(option).args(files).output().unwrap();
    let xml = fs::read_to_string(desk.path("junit.xml")).unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let cases = xml.descendants().filter(|node| node.has_tag_name("testcase"));
    let is_verdict = |node: &roxmltree::Node| node.has_attribute("message");
    let reports: Vec<_> =
        cases.map(|case| Some(case.children().find(is_verdict)?.text()?.to_owned())).collect();
    let count = |name| xml.root_element().attribute(name).unwrap().parse::<usize>().unwrap();
    let not_passed = reports.iter().flatten().count();
    assert_eq!((count("tests"), count("failures") + count("errors")), (files.len(), not_passed));
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap(), reports)
}

fn the_example_passes(kernel: Kernel) {
    let desk = desk(kernel);
    let (code, text, _) = run(&desk, kernel, &["a/command.toml".into(), "a/keyboard.toml".into()]);
    assert!(code == 0 && text.contains("2 passed, 0 failed"), "{text}");
    assert!(!desk.path("a/GREETED.TXT").exists() && !desk.path("fardrive-failures").exists());
}

/// Steps that pass, the same with one thing wrong, and what the report then says.
#[rustfmt::skip]
pub const PAIRS: &[(&str, &str, &str)] = &[
    ("run = 'ECHO hi'", "run = 'CODE7'", "line 4 (step 1): expected exit code 0, got 7"),
    ("run = 'CODE7'; exit = 7", "run = 'CODE7'; exit = 8", "line 5 (step 1): expected exit code 8, got 7"),
    ("run = 'TYPE GONE'; exit = 0xD7", "run = 'ECHO hi' | run = 'TYPE GONE'", "(step 2): expected exit code 0, got 215 (D7h)"),
    ("run = 'ECHO hi'; output = 'hi'", "run = 'ECHO hi'; output = 'h'", "  | -h\n  | +hi\n"),
    ("run = 'REM'; output = ''", "run = 'ECHO hi'; output = ''", "  | +hi\n"),
    ("run = 'ECHO a b'; contains = ['a', 'b']", "run = 'ECHO a b'; contains = ['a', 'ECHO']", "output to contain \"ECHO\""),
    ("run = 'ECHO a b'; lacks = 'c'", "run = 'ECHO a b'; lacks = ['c', 'b']", "output not to contain \"b\""),
    ("run = 'WIPE'; output = 'gone'", "run = 'WIPE'; lacks = 'gone'", "output not to contain \"gone\""),
    ("run = 'ECHO hi'; screen = 'ECHO hi'", "run = 'ECHO hi' | run = 'CLS'; screen = 'hi'", "screen to show \"hi\": the MSX is at its prompt"),
    ("start = 'HELLO'; wait = 'name?'", "start = 'HELLO'; wait = 'age?'", "waiting for \"age?\": the MSX waits for a key after \"Your name? \""),
    ("start = 'HELLO'; wait = 'Your' | wait = 'name'", "start = 'HELLO'; wait = 'Your' | wait = 'Your'", "(step 2): waiting for \"Your\""),
    ("run = 'KEY'; keys = \"\\t\"; exit = 9", "run = 'KEY'; keys = 'a'; exit = 9", "got 97"),
    ("start = 'KEY' | keys = 'a' | exit = 97", "start = 'BUSY' | keys = 'abc'; timeout = 1", "waiting for the keys to be read: timed out"),
    ("run = 'FIRE'; pause = 1; press = 'space'", "run = 'FIRE'; pause = 1; press = 'up'; timeout = 3", "timed out after 3 MSX seconds"),
    ("start = 'LATER'; pause = 4 | wait = '!'; timeout = 0.01", "start = 'LATER'; pause = 1 | wait = '!'; timeout = 0.01", "timed out"),
    ("run = 'HELLO x'; file = 'greeted.txt'", "run = 'REM'; file = 'greeted.txt'", "expected a file A:\\greeted.txt, got none"),
    ("file = 'B:GONE'; exists = false", "file = 'B:WHICH.TXT'; exists = false", "expected no file B:\\WHICH.TXT, got one of 9 bytes"),
    ("file = 'B:WHICH.TXT'; text = 'disk b'", "file = 'B:WHICH.TXT'; text = 'disk c'", "  | -disk c\n  | +disk b\n"),
    (
        "run = 'MD D' | run = 'COPY B:WHICH.TXT D'; file = 'D\\WHICH.TXT'; same_as = 'b/WHICH.TXT'",
        "file = 'B:WHICH.TXT'; same_as = 'c/WHICH.TXT'",
        "at offset 5 (5h)\nexpected 9 bytes, from there: 63 0D 0A 1A\nactual   9 bytes, from there: 62 0D",
    ),
    (
        "run = 'TYPE B:WHICH.TXT' | insert = 'c'; drive = 'B'; run = 'TYPE B:WHICH.TXT'; output = 'disk c'",
        "insert = 'c'; drive = 'B'; run = 'TYPE B:WHICH.TXT'; output = 'disk b'",
        "  | +disk c\n",
    ),
    (
        "run = 'ECHO x>B:NEW' | insert = 'c'; drive = 'B' | insert = 'b'; drive = 'B'; run = 'TYPE B:NEW'",
        "run = 'ECHO x>B:NEW' | insert = 'c'; drive = 'B'; run = 'TYPE B:NEW'",
        "got 215",
    ),
    (
        "run = 'REM' | eject = 'B'; run = 'DIR B:'; wait = 'Abort'; keys = 'A'; exit = 0x9D",
        "run = 'REM' | eject = 'B'; run = 'DIR B:'",
        "the MSX asks what to do about a disk error, and no step answers",
    ),
    (
        "run = 'SET X=kept' | run = 'HELLO x' | reboot = true; run = 'TYPE GREETED.TXT'",
        "run = 'SET X=kept' | reboot = true; run = 'SET'; contains = 'kept'",
        "output to contain \"kept\"",
    ),
];

fn each_kind_of_step_passes_and_fails_when_it_should(kernel: Kernel) {
    assert_pairs(&desk(kernel), kernel.arguments(), PAIRS);
}

pub fn assert_pairs(desk: &Desk, option: Option<String>, pairs: &[(&str, &str, &str)]) {
    let steps = pairs.iter().flat_map(|&(right, wrong, _)| [right, wrong]).enumerate();
    let files: Vec<_> =
        steps.map(|(number, steps)| write(desk, &format!("{number}.toml"), "", steps)).collect();
    let (code, text, reports) = run_with(desk, option, &files);
    for ((right, wrong, cause), [passed, failed]) in pairs.iter().zip(reports.as_chunks().0) {
        assert!(passed.is_none(), "{right}\n{}", passed.as_ref().unwrap());
        let report = failed.as_ref().unwrap_or_else(|| panic!("{wrong} passed"));
        assert!(report.contains(cause) && text.contains(report), "{wrong}\n{report}");
    }
    assert!(!text.contains("not emulated"), "{text}");
    assert_eq!((code, desk.path("b").read_dir().unwrap().count()), (1, 1));
}

fn crashes_are_named_at_once(kernel: Kernel) {
    let desk = desk(kernel);
    let crashes = [
        ("HALT", "halted with interrupts off"),
        ("SPIN", "jumps on the spot at 0101h"),
        ("TOBASIC", "went to BASIC"),
        ("RESTART", "the MSX restarted"),
        ("KEY", "waits for a key"),
    ];
    let files =
        crashes.map(|(name, _)| write(&desk, name, "timeout = 86400", &format!("run = '{name}'")));
    let (_, text, reports) = run(&desk, kernel, &files);
    for ((name, cause), report) in crashes.iter().zip(&reports) {
        assert!(report.as_ref().unwrap().contains(cause), "{text}");
        let (_, time) = text.split_once(&format!("FAIL  {name} (")).unwrap();
        assert!(time.split(' ').next().unwrap().parse::<f64>().unwrap() < 15.0, "{text}");
    }
    let halt = reports[0].as_ref().unwrap();
    for part in [
        ">HALT\n",
        "HL=1234",
        "interrupts off\n",
        "_OPEN(\"GONE.TXT\", mode=01h) = error D7h .NOFIL",
        "HALT.png",
    ] {
        assert!(halt.contains(part), "{part}\n{halt}");
    }
    let picture = fardrive_test_support::decode_png(&desk.path("fardrive-failures/HALT.png"));
    assert!(picture.concat().contains(&[255; 3]), "no white text");
}

crate::under_both_kernels!(
    the_example_passes,
    each_kind_of_step_passes_and_fails_when_it_should,
    crashes_are_named_at_once
);

#[test]
fn the_settings_make_the_machine_and_runs_repeat_exactly() {
    let desk = desk(Kernel::FarDos);
    let steps = "run = 'COPY HELLO.COM B:' | run = 'YEAR'; exit = 19 | run = 'SEGMENTS'; exit = 16";
    let files = ["16550", "16550", "8251", "joystick", "esp"].into_iter().enumerate().map(
        |(number, link)| {
            let settings =
                format!("name = '{link}'\nlink = '{link}'\nram = 256\nclock = 1999-12-31T10:00:00");
            write(&desk, &format!("{number}.toml"), &settings, steps)
        },
    );
    let (code, text, _) = run(&desk, Kernel::FarDos, &files.collect::<Vec<_>>());
    let times = text.lines().filter_map(|line| Some(line.strip_prefix("ok")?.split_once('(')?.1));
    assert_eq!((code, times.collect::<std::collections::HashSet<_>>().len()), (0, 4), "{text}");
}

#[needs(mtools, fsck.fat)]
#[test]
fn an_image_is_private_too() {
    let desk = desk(Kernel::FarDos);
    tools::make_floppy(&desk.path("disk.dsk"));
    tools::put(&desk.path("disk.dsk"), &[desk.path("a/hello.com")]);
    let before = fs::read(desk.path("disk.dsk")).unwrap();
    let steps = "insert = 'disk.dsk'; file = 'GREETED.TXT'; exists = false | run = 'HELLO x'; file = 'GREETED.TXT'; text = 'x'";
    let file = write(&desk, "t.toml", "", steps);
    let (code, text, _) = run(&desk, Kernel::FarDos, &vec![file; 4]);
    assert!(code == 0 && before == fs::read(desk.path("disk.dsk")).unwrap(), "{text}");
}

#[test]
fn files_from_windows_editors_pass_or_are_explained() {
    let desk = desk(Kernel::FarDos);
    let text =
        "drives = ['b\\..\\a']\n[[step]]\nrun = 'HELLO año'\noutput = '''\nHello, año!\n'''\n";
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    let forms = [
        marked.replace('ñ', "n\u{303}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        br#"drives = ["C:\Users\me\<msx>"]"#.to_vec(),
        br#"drives = ["build\new"]"#.to_vec(),
    ];
    let files = ["0", "1", "2", "3", "4"].map(String::from);
    files.iter().zip(forms).for_each(|(name, bytes)| fs::write(desk.path(name), bytes).unwrap());
    let (code, text, reports) = run(&desk, Kernel::FarDos, &files);
    assert!(code == 2 && text.contains("3 passed, 0 failed, 2 could not run"), "{text}");
    assert!(
        reports[3..]
            .iter()
            .all(|report| report.as_ref().unwrap().contains("a backslash begins an escape"))
    );
}
