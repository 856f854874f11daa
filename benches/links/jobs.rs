//! Seconds for real work, with programs that others wrote.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use fardrive_emulator::seconds;
use fardrive_test_support::{Served, copy_into, kit};

use crate::Machine;

/// MSXgl's sample game, by Aoineko. Its boot sector loads it.
const GAME: &str = "aoineko-fr/MSXgl/projects/samples/emul/dsk/DOS0_s_game.dsk";
const UNZIP: &str = "agn453/UNZIP-CPM-Z80/unzip/UNZIP157.COM";
const SOURCE: &str = "#include <stdio.h>\r\nmain() { int n; for (n = 0; n < 3; n++) printf(\"%d\", n * n); }\r\n\x1A";
const PASSES: [&str; 6] = [
    "CPP -DCPM -DHI_TECH_C -Dz80 -I T.C T.T1",
    "P1 T.T1 T.T2 T.T3",
    "CGEN T.T2 T.T1",
    "OPTIM T.T1 T.T2",
    "ZAS -J -N -oT.OBJ T.T2",
    "LINQ -Z -Ptext=0,data,bss -C100H -OT.COM CRTCPM.OBJ T.OBJ LIBC.LIB",
];

fn public(path: &str) -> Vec<u8> {
    let programs = std::env::var_os("PUBLIC_PROGRAMS").expect("PUBLIC_PROGRAMS is set");
    fs::read(Path::new(&programs).join(path)).unwrap()
}

/// From power-on until it has read all that it needs.
pub fn boot_game(machine: Machine) -> f64 {
    let folder = machine.folder(&[("game.dsk", &public(GAME))]);
    let served = Served::new(&[&folder.path().join("game.dsk")]);
    let mut msx = machine.setup().machine(served.peer());
    let (mut bytes, mut last_read) = (0, 0.0);
    while seconds(msx.cycles()) < last_read + 5.0 {
        msx.run_until(msx.cycles() + 5000);
        if std::mem::replace(&mut bytes, msx.link_stats().bytes_to_msx) != bytes {
            last_read = seconds(msx.cycles());
        }
    }
    assert!(bytes > 0x2000 && !msx.is_dead(), "the game has not started, after {bytes} bytes");
    last_read
}

/// With HI-TECH C.
pub fn compile(machine: Machine) -> f64 {
    let folder = machine.folder(&[("T.C", SOURCE.as_bytes())]);
    let files: Vec<_> =
        kit("more/hitech").read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    copy_into(folder.path(), &files);
    let mut msx = machine.setup().boot(&[folder.path()]);
    let seconds = PASSES.map(|pass| msx.run(pass).msx_seconds).iter().sum();
    assert_eq!(msx.ok("T").trim(), "014");
    seconds
}

/// A zip of two files.
pub fn unpack(machine: Machine, program: &[u8], text: &[u8]) -> f64 {
    let (files, mut zip) =
        ([("PROGRAM", program), ("TEXT", text)], zip::ZipWriter::new(Cursor::new(Vec::new())));
    for (name, bytes) in files {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    let folder = machine.folder(&[("A.ZIP", zip.finish().unwrap().get_ref())]);
    fs::write(folder.path().join("UNZIP.COM"), public(UNZIP)).unwrap();
    let mut msx = machine.setup().boot(&[folder.path()]);
    let ran = msx.run("UNZIP A.ZIP *.* /E");
    msx.power_off();
    assert!(
        files
            .iter()
            .all(|(name, bytes)| fs::read(folder.path().join(name)).is_ok_and(|it| it == *bytes)),
        "{ran:?}"
    );
    ran.msx_seconds
}
