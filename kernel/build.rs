//! Assembles the shell, and then FarDOS around it.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use fardrive_driver::FAR_COM;
use fardrive_proto::wire;
use z80_asm::Assembler;

fn main() {
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

fn build() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=fardos");
    println!("cargo::rerun-if-changed=shell");
    let out = PathBuf::from(env::var("OUT_DIR")?);

    fs::write(out.join("far.com"), FAR_COM)?;
    let shell = (wire::CONSTANTS.iter())
        .fold(assembler()?, |assembler, &(name, value)| assembler.define(name, value))
        .define("FAR_SIZE", i64::try_from(FAR_COM.len())?)
        .assemble_file("shell/shell.asm")?;
    fs::write(out.join("shell.lst"), shell.listing())?;
    let address = |name: &str| shell.symbol(name).ok_or(format!("the shell has no {name}"));
    let size = address("everyday_end")? - address("TPA")?;
    let (everyday, rare) = shell.bytes().split_at(size.try_into()?);
    fs::write(out.join("shell.bin"), everyday)?;
    fs::write(out.join("rare.bin"), rare)?;

    let kernel = assembler()?
        .define("SHELL_SIZE", size)
        .include_dir(&out)
        .assemble_file("fardos/fardos.asm")?;
    fs::write(out.join("fardos.lst"), kernel.listing())?;
    Ok(fs::write(out.join("fardos.bin"), kernel.bytes())?)
}

fn assembler() -> Result<Assembler, Box<dyn Error>> {
    let mut assembler = Assembler::new();
    for part in ["MAJOR", "MINOR", "PATCH"] {
        let value: i64 = env::var(format!("CARGO_PKG_VERSION_{part}"))?.parse()?;
        assembler = assembler.define(format!("VERSION_{part}"), value);
    }
    Ok(assembler)
}
