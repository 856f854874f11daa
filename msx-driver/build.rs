//! Assembles the driver once for each link, and FAR.COM, and tells the library where the
//! driver's settings are.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use fardrive_proto::links::{LINKS, LinkRow};
use fardrive_proto::tables::{LONGEST_COPY, SECONDS, SHAPES, letters};
use fardrive_proto::wire::{ALPHABET_CAPITALS, ALPHABET_NONE, PACKED_ESCAPE, PACKED_PAIR};
use z80_asm::Assembler;

const ORIGIN: i64 = 0x4000;

fn main() {
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

fn assembler() -> Result<Assembler, Box<dyn Error>> {
    let mut assembler = Assembler::new();
    for &(constant, value) in fardrive_proto::wire::CONSTANTS {
        assembler = assembler.define(constant, value);
    }
    for part in ["MAJOR", "MINOR", "PATCH"] {
        let value: i64 = env::var(format!("CARGO_PKG_VERSION_{part}"))?.parse()?;
        assembler = assembler.define(format!("VERSION_{part}"), value);
    }
    Ok(assembler)
}

/// The protocol's codes, as macros for receive_tabled.asm and send_packed.asm.
fn packing_tables() -> Result<String, Box<dyn Error>> {
    let mut text = format!("LONGEST_COPY equ {LONGEST_COPY}\nEACH_SHAPE macro what\n");
    for shape in SHAPES.iter() {
        let [page, length, literals] = [shape.page, shape.length, shape.literals]
            .map(|it| it.map_or("COUNTED".into(), |it| it.to_string()));
        writeln!(text, " what {page},{length},{literals},row_{literals}")?;
    }
    text += " endm\nALPHABET_PAGES macro\n";
    for alphabet in ALPHABET_NONE..=ALPHABET_CAPITALS {
        let letters = letters(alphabet);
        let index = |byte: u8| letters.iter().position(|&letter| letter == byte);
        let first_escaped = if letters.is_empty() { PACKED_ESCAPE } else { PACKED_PAIR };
        for byte in 0..=u8::MAX {
            let other = if byte >= first_escaped { "ESCAPED" } else { "0" };
            let code = index(byte).map(|index| format!("PACKED_PAIR+{}", index * SECONDS));
            writeln!(text, " db {}", code.unwrap_or(other.into()))?;
        }
        for byte in 0..=u8::MAX {
            let second = index(byte).filter(|&index| index < SECONDS);
            writeln!(text, " db {}", second.map_or("UNPAIRED".into(), |it| it.to_string()))?;
        }
    }
    Ok(text + " endm\n")
}

fn build() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=z80");
    println!("cargo::rerun-if-changed=tool");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("far.com"), assembler()?.assemble_file("tool/far.asm")?.bytes())?;
    fs::write(out.join("packing.inc"), packing_tables()?)?;
    let mut builds = String::from("const BUILDS: &[Build] = &[");
    for LinkRow { name, .. } in LINKS {
        fs::write(out.join("chosen_link.asm"), format!(" include \"link_{name}.asm\"\n"))?;
        let program =
            assembler()?.include_dir(&out).include_dir("z80").assemble_file("z80/driver.asm")?;
        let code = out.join(format!("{name}.bin"));
        fs::write(&code, program.bytes())?;
        fs::write(code.with_extension("lst"), program.listing())?;

        write!(builds, "Build {{ code: include_bytes!({code:?})")?;
        for setting in
            ["divisor", "detail", "connect", "escape", "burst", "choice", "key", "pace", "name"]
        {
            let offset = |symbol: String| {
                program.symbol(&symbol).map(|address| address - ORIGIN).ok_or(symbol)
            };
            let (start, end) =
                (offset(format!("setting_{setting}"))?, offset(format!("setting_{setting}.end"))?);
            write!(builds, ", {setting}: {start}..{end}")?;
        }
        builds += " },\n";
    }
    Ok(fs::write(out.join("builds.rs"), builds + "];")?)
}
