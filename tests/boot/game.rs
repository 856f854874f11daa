//! The steps for graphic programs, on the example game.

use std::fs;
use std::path::Path;

use fardrive_test_needs::needs;
use fardrive_test_support::{copy_into, decode_png};

use crate::boot_tests::{assert_pairs, desk, run_with, write};
use crate::{Desk, Kernel};

fn with_game(kernel: Kernel) -> Desk {
    let (desk, example) =
        (desk(kernel), Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/game"));
    copy_into(&desk.path("a"), &["game.asm", "game.toml", "start.png"].map(|it| example.join(it)));
    desk.ok(&[&"asm", &"a/game.asm", &"--symbols=a/game.sym"]);
    desk
}

#[rustfmt::skip]
const PAIRS: &[(&str, &str, &str)] = &[
    ("start = 'GAME'; picture = 'a/start.png'", "run = 'REM'; picture = 'a/start.png'", "it is 544 by 416, and the file 544 by 456"),
    ("mouse = [0, 0] | run = 'MOUSE'; pause = 4; mouse = [9, 0]; exit = 9", "mouse = [0, 0] | run = 'MOUSE'; pause = 4; mouse = [-2, 5]; exit = 9", "got 254"),
    ("run = 'TRIGGER'; pause = 4; joystick = 'B'; exit = 0xD1", "run = 'TRIGGER'; pause = 4; joystick = '2:A'; exit = 0xD1", "(B1h)"),
    ("run = 'ECHO'; within = 3", "within = 1; run = 'LATER'", "expected at most 1 MSX seconds, took"),
    ("start = 'HELLO'; memory = 0xF3B0; bytes = [80]", "start = 'HELLO'; memory = 0xF3B0; bytes = [79]", "[4F] at F3B0h: the MSX waits for a key after \"Your name? \"; it holds [50]"),
    // While it waits, the BIOS or the kernel is in page 0, and the BIOS begins with F3h.
    ("start = 'KEY'; pause = 4; memory = '100h'; bytes = [0x0E, 8]", "start = 'KEY'; pause = 4; memory = 0; bytes = [0xF3]", "it holds [C3]"),
];

fn the_steps_pass_and_fail_when_they_should(kernel: Kernel) {
    let desk = with_game(kernel);
    assert_pairs(&desk, kernel.arguments(), PAIRS);
    let files = ["RIGHT", "LEFT", "2:RIGHT"].map(|way| {
        let steps = format!(
            "start = 'GAME'; picture = 'a/start.png' | joystick = '{way}'; hold = 0.7; \
             memory = 'score'; bytes = [1]; timeout = 1"
        );
        write(&desk, &format!("{}.toml", way.replace(':', "")), "symbols = 'a/game.sym'", &steps)
    });
    let (_, text, reports) = run_with(&desk, kernel.arguments(), &files);
    let missed = reports.iter().map(|it| it.as_ref().map(|it| it.contains("it holds [00]")));
    assert_eq!(Vec::from_iter(missed), [None, Some(true), Some(true)], "{text}");
}

#[test]
fn on_fardos() {
    the_steps_pass_and_fail_when_they_should(Kernel::FarDos);
}

#[needs(NEXTOR_KIT)]
#[test]
fn on_nextor() {
    the_steps_pass_and_fail_when_they_should(Kernel::Official);
}

#[test]
fn the_example_passes() {
    assert!(with_game(Kernel::FarDos).ok(&[&"test", &"a/game.toml"]).contains("1 passed"));
}

#[test]
fn a_wrong_picture_is_shown_and_can_be_recorded() {
    let desk = with_game(Kernel::FarDos);
    let steps = "start = 'GAME'; pause = 2; joystick = 'UP'; picture = 'new.png'; timeout = 1";
    let files = [write(&desk, "up.toml", "", steps)];
    let (code, text, _) = run_with(&desk, None, &files);
    assert!(code == 2 && text.contains("make it with --record"), "{text}");
    fs::write(desk.path("new.png"), "text").unwrap();
    assert!(run_with(&desk, None, &files).1.contains("this is no PNG picture"));

    fs::copy(desk.path("a/start.png"), desk.path("new.png")).unwrap();
    let (code, text, _) = run_with(&desk, None, &files);
    let [actual, expected, difference] = ["up", "up.expected", "up.difference"]
        .map(|name| decode_png(&desk.path(&format!("fardrive-failures/{name}.png"))).concat());
    assert_eq!(expected, decode_png(&desk.path("a/start.png")).concat());
    let wrong = Vec::from_iter(actual.iter().zip(&expected).map(|(one, other)| one != other));
    assert_eq!(wrong, Vec::from_iter(difference.iter().map(|pixel| *pixel == [255, 0, 0])));
    let count = wrong.iter().filter(|&&it| it).count();
    assert!(code == 1 && count > 0 && text.contains(&format!(" {count} pixels differ")), "{text}");

    assert_eq!(run_with(&desk, Some("--record".into()), &files).0, 0);
    assert_eq!(decode_png(&desk.path("new.png")).concat(), actual);
    assert_eq!(run_with(&desk, None, &files).0, 0);
}
