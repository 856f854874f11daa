//! A Z80 macro assembler that build scripts can call. The syntax is in docs/assembler.md.
//!
//! ```
//! let program = z80_asm::Assembler::new()
//!     .define("PORT", 0x98)
//!     .assemble_str("demo", "org 100h\nstart: out (PORT),a\n jr start")?;
//! assert_eq!(program.bytes(), [0xD3, 0x98, 0x18, 0xFC]);
//! assert_eq!(program.symbol("start"), Some(0x100));
//! # Ok::<(), z80_asm::Errors>(())
//! ```

mod disassemble;
mod encode;
mod error;
mod expr;
mod keyword;
mod limits;
mod macros;
mod names;
mod operand;
mod output;
mod pass;
mod program;
mod source;
mod statement;
mod symbols;
mod token;

use std::path::{Path, PathBuf};

pub use disassemble::disassemble;
pub use error::Errors;
pub use program::Program;

use pass::Pass;
use source::{SourceId, Sources};
use symbols::Symbols;

/// The settings of an assembly: predefined symbols, and where to look for included files.
#[derive(Clone, Debug, Default)]
pub struct Assembler {
    defines: Vec<(String, i64)>,
    include_dirs: Vec<PathBuf>,
}

impl Assembler {
    pub fn new() -> Self {
        Self::default()
    }

    /// Predefines a symbol. The last value given for a name counts.
    #[must_use]
    pub fn define(mut self, name: impl Into<String>, value: impl Into<i64>) -> Self {
        let name = name.into();
        self.defines.retain(|(defined, _)| *defined != name);
        self.defines.push((name, value.into()));
        self
    }

    /// Adds a folder in which to look for files that are not beside the file that names them.
    #[must_use]
    pub fn include_dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.include_dirs.push(dir.as_ref().to_owned());
        self
    }

    pub fn assemble_file(&self, path: impl AsRef<Path>) -> Result<Program, Errors> {
        let mut sources = Sources::new(&self.include_dirs);
        let main = sources.load(path.as_ref()).map_err(Errors::general)?;
        self.assemble(sources, main)
    }

    /// Assembles `text`, which errors and the listing call `name`.
    pub fn assemble_str(&self, name: &str, text: &str) -> Result<Program, Errors> {
        let mut sources = Sources::new(&self.include_dirs);
        let main = sources.add(name, None, text);
        self.assemble(sources, main)
    }

    /// Repeats passes until no symbol moves. Only the errors of that last pass are real: the
    /// earlier ones worked on guesses.
    fn assemble(&self, mut sources: Sources, main: SourceId) -> Result<Program, Errors> {
        let mut symbols = Symbols::default();
        let mut passes = 0;
        loop {
            symbols.start_pass();
            for (name, value) in &self.defines {
                symbols.predefine(sources.names.intern(name), *value);
            }
            let mut outcome = Pass::new(&mut sources, &mut symbols).run(main);
            passes += 1;
            if let Some((name, at)) = symbols.finish_pass().filter(|_| !outcome.stopped) {
                if passes < limits::PASSES {
                    continue;
                }
                let name = sources.names.text(name);
                outcome.faults = vec![error::Fault::new(
                    at,
                    format!("`{name}` still changes after {passes} passes: it depends on itself"),
                )];
            }
            return if outcome.faults.is_empty() {
                Ok(Program::new(outcome.bytes, outcome.listed, &symbols, sources))
            } else {
                Err(Errors::new(&outcome.faults, &sources))
            };
        }
    }
}
