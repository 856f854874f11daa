mod directives;
mod disassembly;
mod errors;
mod expressions;
mod files;
mod limits;
mod macros;
mod opcodes;
mod random;
mod spellings;

use std::fs;
use std::path::Path;
use std::process::Command;

use z80_asm::{Assembler, Program};

/// In these tests ` \ ` separates lines too.
fn try_assemble(source: &str) -> Result<Program, String> {
    let source = source.replace(" \\ ", "\n");
    Assembler::new().assemble_str("test", &source).map_err(|errors| errors.to_string())
}

#[track_caller]
fn assemble(source: &str) -> Program {
    try_assemble(source).unwrap_or_else(|errors| panic!("{errors}"))
}

#[track_caller]
fn gives(source: &str, bytes: &[u8]) {
    assert_eq!(assemble(source).bytes(), bytes, "{source}");
}

/// The source has one error, on `line`, and its message holds `words`.
#[track_caller]
fn fails(source: &str, line: usize, words: &str) {
    let errors = try_assemble(source).map(drop).expect_err(source);
    let first = errors.lines().next().unwrap();
    assert!(first.starts_with(&format!("test:{line}: error: ")), "{errors}");
    assert!(first.contains(words), "{errors}");
    assert_eq!(errors.matches(": error: ").count(), 1, "{errors}");
}

fn pasmo(source: &Path) -> Vec<u8> {
    let output = tempfile::NamedTempFile::new().unwrap();
    let run = Command::new("pasmo").arg(source).arg(output.path()).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    fs::read(output).unwrap()
}

fn pasmo_on_text(text: &str) -> Vec<u8> {
    let source = tempfile::NamedTempFile::new().unwrap();
    fs::write(&source, text).unwrap();
    pasmo(source.path())
}
