//! A cartridge as the program under test.

use std::fs;

use crate::Desk;

/// Shows bank 2 at 8000h, and prints its text. With 16K banks, that is the fifth 8K.
fn game(register: &str, banks: usize) -> Vec<u8> {
    let source = format!(
        " include <bios.inc>\n org 4000h\n db 'AB'\n dw start\n ds 12
start:  in a,(0A8h)\n and 0CFh\n or 10h\n out (0A8h),a\n ld a,2\n {register}\n ld hl,8000h
next:   ld a,(hl)\n inc hl\n or a\n call nz,CHPUT\n jr nz,next
idle:   ei\n halt\n jr idle"
    );
    let mut rom = z80_asm::Assembler::new().assemble_str("game", &source).unwrap().bytes().to_vec();
    for bank in 1..banks {
        rom.resize(bank * 0x2000, 0);
        rom.extend(format!("bank {bank:02}\0").bytes());
    }
    rom.resize(banks * 0x2000, 0);
    rom
}

#[test]
fn each_mapper_is_found_and_switches_its_banks() {
    let desk = Desk::new();
    let large_plain = [vec![0; 0x4000], game("", 4)].concat();
    for (rom, bank) in [
        (game("ld a,5\n ld (8000h),a", 16), 5),
        (game("ld a,6\n ld (9000h),a", 16), 6),
        (game("ld (6800h),a\n ld a,7\n ld (7000h),a", 16), 7),
        (game("ld (7000h),a", 16), 4),
        (game("", 4), 2),
        (large_plain, 2),
    ] {
        fs::write(desk.path("game.rom"), rom).unwrap();
        let output = desk.fardrive(&[&"run", &"game.rom", &"--timeout=1"]);
        assert_eq!(String::from_utf8_lossy(&output.stdout), format!("bank {bank:02}\n"));
        assert_eq!(output.status.code(), Some(124));
    }
}

#[test]
fn a_test_starts_it_alone_or_beside_drives() {
    let desk = Desk::new();
    fs::write(desk.path("game.bin"), game("ld hl,8000h\n ld (hl),a", 16)).unwrap();
    let run = |settings: &str, step: &str| {
        fs::write(desk.path("t.toml"), format!("{settings}\ntimeout = 2\n[[step]]\n{step}"))
            .unwrap();
        String::from_utf8(desk.fardrive(&[&"test", &"t.toml"]).stdout).unwrap()
    };
    assert!(run("program = 'game.bin'", "pause = 1").contains("nothing tells this ROM's mapper"));
    let program = "program = 'game.bin,mapper=konami'";
    assert!(run(program, "screen = 'bank 02'\nreboot = true\nwait = 'bank'").contains("1 passed"));
    assert!(run(&format!("{program}\ndrives = ['.']"), "wait = 'bank 02'").contains("1 passed"));
    let text = run(program, "screen = 'bank 03'");
    assert!(text.contains("1 failed") && text.contains("  halt\n"), "{text}");
}
