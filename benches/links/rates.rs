//! Seconds for a command that moves one file.

use std::fs;

use fardrive_test_support::{Kernel, Msx, program, tools};

use crate::Machine;

pub const SIZE: usize = 256 * 1024;
const BUFFER: u16 = 0x4000;

/// Opens or creates DATA, prints a star, and moves all of it in calls of `step` bytes.
fn mover(open: &str, transfer: &str, step: usize) -> Vec<u8> {
    program(&format!(
        "       ld de,name
                xor a
                ld b,a
                ld c,{open}
                call 5
                push bc
                ld e,'*'
                ld c,_CONOUT
                call 5
                pop bc
                ld hl,{SIZE}/{step}
        next:   push hl
                push bc
                ld de,{BUFFER}
                ld hl,{step}
                ld c,{transfer}
                call 5
                pop bc
                pop hl
                or a
                jr nz,end
                dec hl
                ld a,h
                or l
                jr nz,next
                ld c,_CLOSE
                call 5
        end:    ld b,a
                ld c,_TERM
                jp 5
        name:   db 'DATA',0"
    ))
}

fn seconds_of_last(msx: &Msx) -> f64 {
    let report = msx.session.last_command().unwrap();
    assert_eq!((report.exit_code, msx.session.machine.link_stats().overruns), (0, 0));
    report.msx_seconds
}

pub fn read(machine: Machine, data: &[u8], step: usize) -> f64 {
    let folder = machine.folder(&[("M.COM", &mover("_OPEN", "_READ", step)), ("DATA", data)]);
    let mut msx = machine.setup().boot(&[folder.path()]);
    msx.ok("M");
    assert_eq!(msx.session.machine.link_stats().retries, 0);
    seconds_of_last(&msx)
}

/// The first 16K of `data`, over and over.
pub fn write(machine: Machine, data: &[u8]) -> f64 {
    const BDOS: u16 = 5;
    let (part, folder) =
        (&data[..0x4000], machine.folder(&[("M.COM", &mover("_CREATE", "_WRITE", 0x4000))]));
    let mut msx = machine.setup().boot(&[folder.path()]);
    msx.session.type_command("M").unwrap();
    // Only while it runs is the program's own memory sure to be paged in.
    while !msx.wait(0.000_01).1.contains('*') {}
    while msx.session.machine.run_until(u64::MAX) != Some(BDOS) {}
    msx.session.machine.poke(BUFFER, part);
    msx.prompt();
    let seconds = seconds_of_last(&msx);
    msx.power_off();
    assert!(fs::read(folder.path().join("DATA")).unwrap() == part.repeat(SIZE / part.len()));
    seconds
}

/// From one folder to another.
pub fn copy(machine: Machine, data: &[u8]) -> f64 {
    let (from, to) = (
        machine.folder(&[("DATA", data), ("FAR.COM", fardrive_driver::FAR_COM)]),
        machine.folder(&[]),
    );
    let mut msx = machine.setup().boot(&[from.path(), to.path()]);
    msx.ok(if machine.kernel == Kernel::FarDos { "COPY DATA B:" } else { "FAR COPY DATA B:" });
    let seconds = seconds_of_last(&msx);
    msx.power_off();
    assert!(fs::read(to.path().join("DATA")).unwrap() == data);
    seconds
}

pub fn first_dir(machine: Machine) -> f64 {
    let folder = machine.folder(&[("NOTE.TXT", b"note")]);
    let image = folder.path().join("large.img");
    tools::make_fat16(&image, 2047);
    tools::put(
        &image,
        &[machine.kernel.system_files(), vec![folder.path().join("NOTE.TXT")]].concat(),
    );
    machine.setup().boot(&[&image]).run("DIR").msx_seconds
}
