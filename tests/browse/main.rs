//! `FAR FIND`, `START` and `MENU`, and `DIR /L`.

mod finding;
mod games;
mod menu;
mod starting;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use fardrive_emulator::{Stop, cycles};
use fardrive_server::media::new_image;
use fardrive_test_support::{Kernel, Msx, Serve, copy_into, program};
use tempfile::TempDir;

/// A PC with a folder `msx`, which any kernel can start from.
struct Pc(TempDir);

impl Pc {
    fn new(kernel: Kernel) -> Self {
        let pc = Self(TempDir::new().unwrap());
        pc.write("msx/FAR.COM", fardrive_driver::FAR_COM);
        copy_into(&pc.path("msx"), &kernel.system_files());
        pc
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    fn serve(&self, config: &str) -> Serve {
        Serve::start(&self.path("state"), &["--config".into(), self.write("lab.toml", config)])
    }

    /// As collections name them.
    fn collect(&self, folder: &str, count: usize) {
        for number in 0..count {
            let title = ["Dragon Slayer", "Metal Gear", "Pingüino Ñu", "Knightmare"][number % 4];
            self.write(&format!("{folder}/{title} {number:04} (1987)(Konami)(JP).rom"), "AB");
        }
    }
}

fn blank_floppy() -> Vec<u8> {
    let folder = TempDir::new().unwrap();
    new_image(&folder.path().join("new.dsk"), 720 * 1024, None, &[]).unwrap();
    fs::read(folder.path().join("new.dsk")).unwrap()
}

/// See game.asm.
fn game(disk: u8) -> Vec<u8> {
    let assembler = z80_asm::Assembler::new().define("DISK", disk);
    let code = assembler.assemble_str("game.asm", include_str!("game.asm")).unwrap();
    let mut image = blank_floppy();
    image[0x1E..0x200].fill(0);
    image[0x1E..][..code.bytes().len()].copy_from_slice(code.bytes());
    image
}

fn zipped(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A program that prints `text` and its arguments.
fn teller(text: &str) -> Vec<u8> {
    program(&format!(
        " ld de,text\n ld c,_STROUT\n call BDOS\n ld hl,(80h)\n ld h,0\n set 7,l\n inc l\n ld (hl),'$'
         \n ld de,81h\n ld c,_STROUT\n jp BDOS\ntext: db '{text}$'"
    ))
}

/// Types a command that may never come back to the prompt.
fn launch(msx: &mut Msx, command: &str) -> (Stop, String) {
    msx.session.type_command(command).unwrap();
    msx.wait(60.0)
}

fn press(msx: &mut Msx, keys: &str) -> (Stop, String) {
    msx.session.type_keys(keys).unwrap();
    msx.wait(60.0)
}

fn screen(msx: &Msx) -> String {
    msx.session.machine.screen().iter().map(|row| format!("{}\n", row.trim())).collect()
}

/// MSX seconds until the screen has `text`.
fn until_shown(msx: &mut Msx, text: &str) -> f64 {
    let start = msx.session.machine.cycles();
    let shown = (0..500).any(|_| {
        msx.wait(0.01);
        screen(msx).contains(text)
    });
    assert!(shown, "no {text:?} in:\n{}", screen(msx));
    (msx.session.machine.cycles() - start) as f64 / cycles(1.0) as f64
}

fn names_in(folder: &Path) -> Vec<String> {
    let names =
        fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
