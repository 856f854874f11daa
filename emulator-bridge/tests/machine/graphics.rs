//! The BIOS's entries for the graphic screens.

use fardrive_emulator::{Config, Machine};

use crate::{finish, machine};

const WHITE: [u8; 3] = [255; 3];

fn run(source: &str) -> Machine {
    let macros = "sub_rom macro entry\n ld ix,entry\n call EXTROM\n endm\n";
    finish(machine(&format!("{macros}{source}\n ei\n halt\n halt\n halt"), Config::default()))
}

/// Of the picture, in narrow pixels and without its border.
fn pixel(machine: &Machine, x: usize, y: usize) -> [u8; 3] {
    machine.picture().unwrap().rows().nth(16 + 2 * y).unwrap()[16 + x]
}

#[test]
fn grpprt_draws_in_every_graphic_screen() {
    let shape = [".###..", "#...#.", "#...#.", "#####.", "#...#.", "#...#.", "#...#."];
    for screen in 2..=8 {
        let machine = run(&format!(
            " ld hl,{}\n ld (FORCLR),hl\n ld a,{screen}\n call CHGMOD
              ld hl,20\n ld (0FCB7h),hl\n ld l,12\n ld (0FCB9h),hl
              ld a,' '\n call GRPPRT\n ld a,'A'\n sub_rom 89h",
            if screen == 8 { "00FFh" } else { "010Fh" }
        ));
        let (dot, width) = (if screen == 3 { 4 } else { 1 }, if screen / 2 == 3 { 1 } else { 2 });
        let ink = if screen == 6 { [109, 255, 109] } else { WHITE };
        let rows = machine.picture().unwrap().rows().map(<[_]>::to_vec).collect::<Vec<_>>();
        let is_set = |x: usize, y: usize| {
            rows[16 + 2 * (12 + y * dot)][16 + (20 + (8 + x) * dot) * width] == ink
        };
        let row = |y| String::from_iter((0..6).map(|x| if is_set(x, y) { '#' } else { '.' }));
        assert_eq!(Vec::from_iter((0..7).map(row)), shape, "screen {screen}");
        assert_eq!(rows.len(), if screen < 5 { 416 } else { 456 });
        assert_eq!(machine.peek(0xFCAF, 1), [screen as u8]);
        assert_eq!(usize::from(machine.peek_word(0xFCB7)), 20 + 16 * dot);
    }
}

#[test]
fn the_palette_is_set_read_and_reset() {
    let set = " ld a,5\n sub_rom 1B5h\n ld de,0402h\n ld a,71h\n sub_rom 14Dh\n";
    let machine = run(&format!("{set} ld a,4\n sub_rom 149h\n ld (0C000h),bc"));
    assert_eq!((pixel(&machine, 9, 9), machine.peek_word(0xC000)), ([255, 72, 36], 0x7102));
    assert_eq!(pixel(&run(&format!("{set} sub_rom 141h")), 9, 9), [36, 36, 255]);
}

#[test]
fn one_page_is_written_while_another_is_shown() {
    for screen in [5, 7] {
        let write = format!(
            " ld a,{screen}\n call CHGMOD\n ld a,1\n ld (0FAF6h),a\n ld hl,0\n ld a,0FFh\n call NWRVRM\n"
        );
        assert_ne!(pixel(&run(&write), 0, 0), WHITE);
        let shown = run(&format!("{write} ld a,1\n ld (0FAF5h),a\n sub_rom 13Dh"));
        assert_eq!(pixel(&shown, 0, 0), WHITE);
    }
}

#[test]
fn sprites_are_found_through_the_bios_and_collide() {
    for screen in [1, 2, 4, 5, 8] {
        let machine = run(&format!(
            " ld a,{screen}\n call CHGMOD\n call CLRSPR
              rept 2,n
              ld a,n\n call CALPAT\n ld bc,8\n ld a,0FFh\n call BIGFIL
              ld a,n\n call CALATR\n ld bc,2\n ld a,50+4*n\n call BIGFIL
              endr"
        ));
        assert_eq!(
            [99, 100, 123, 124].map(|x| pixel(&machine, x, 56) == WHITE),
            [false, true, true, false]
        );
        assert_ne!(machine.peek(0xF3E7, 1)[0] & 0x20, 0, "screen {screen}");
    }
}

#[test]
fn screens_0_to_3_take_their_tables_from_the_variables() {
    let registers = |source: &str| run(source).peek(0xF3E1, 5);
    let usual =
        [[3, 0x27, 2, 0, 0], [6, 0x80, 0, 0x36, 7], [6, 0xFF, 3, 0x36, 7], [2, 0, 0, 0x36, 7]];
    for (screen, expected) in usual.into_iter().enumerate() {
        assert_eq!(
            registers(&format!(" ld a,{screen}\n call CHGMOD")),
            expected,
            "screen {screen}"
        );
    }
    assert_eq!(registers(" ld a,40\n ld (LINL40),a\n call INITXT"), [0, 0, 1, 0, 0]);
    // As TED does, to make room for 26.5 rows.
    assert_eq!(registers(" ld hl,0A00h\n ld (TXTNAM+2),hl\n call SETTXT"), [3, 0x2F, 2, 0, 0]);
}
