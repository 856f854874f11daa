//! What the end-to-end tests share. Everything here panics on failure.

pub mod answers;
mod bay;
pub mod disks;
mod faults;
mod kernel;
mod msx;
mod process;
mod rewrite;
pub mod rig;
mod test_driver;
pub mod tools;
pub mod volume;
mod wire;

use std::path::{Path, PathBuf};

pub use bay::Bay;
pub use faults::{Faults, Faulty, Plan};
pub use kernel::Kernel;
pub use msx::{Msx, Ran, Served, Setup};
pub use process::{Serve, fardrive};
pub use rewrite::Rewriting;
pub use test_driver::TestDriver;
pub use wire::Wire;

/// The versions of the official kernel that the kit holds.
pub const NEXTOR_VERSIONS: [&str; 4] = ["2.1.0", "2.1.1", "2.1.2", "2.1.4"];

/// A file of the official kit. Tests that use it need `#[needs(NEXTOR_KIT)]`.
pub fn kit(name: &str) -> PathBuf {
    let file = Path::new(&std::env::var_os("NEXTOR_KIT").expect("NEXTOR_KIT is set")).join(name);
    assert!(
        file.exists(),
        "{} is missing; docs/dev/testing.md lists what the kit holds",
        file.display()
    );
    file
}

/// The two files that the official kernel boots.
pub fn system_files() -> [PathBuf; 2] {
    [kit("NEXTOR.SYS"), kit("COMMAND2.COM")]
}

pub fn copy_into(folder: &Path, files: &[PathBuf]) {
    for file in files {
        std::fs::write(folder.join(file.file_name().unwrap()), std::fs::read(file).unwrap())
            .unwrap();
    }
}

/// A program for address 0100h, with `bios.inc` and `dos.inc` included.
pub fn program(source: &str) -> Vec<u8> {
    let source = format!(" include <bios.inc>\n include <dos.inc>\n org 100h\n{source}\n");
    z80_asm::Assembler::new().assemble_str("test program", &source).unwrap().bytes().to_vec()
}

/// The seeds that a seeded test tries: the first `usual`, unless FARDRIVE_SEEDS is FIRST..END.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("FARDRIVE_SEEDS") else { return 0..usual };
    let (first, end) = range.split_once("..").expect("FARDRIVE_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Rows of red, green and blue.
pub fn decode_png(path: &Path) -> Vec<Vec<[u8; 3]>> {
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    assert_eq!(frame.color_type, png::ColorType::Rgb);
    bytes.chunks(frame.line_size).map(|row| row.as_chunks().0.to_vec()).collect()
}
