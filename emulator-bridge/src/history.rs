//! The instructions that ran last: all of them, and the program's own.

use crate::memory::Memory;

const KEPT: usize = 16;

/// One that the Z80 has run, or is about to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    pub address: u16,
    /// From that address on, as they were then. No instruction is longer.
    pub bytes: [u8; 4],
    /// Otherwise it is the BIOS's, a kernel's or a shell's.
    pub is_programs: bool,
}

#[derive(Default)]
struct Ring {
    entries: [Instruction; KEPT],
    count: usize,
}

impl Ring {
    /// An instruction that repeats, such as LDIR, takes one place.
    #[inline]
    fn push(&mut self, instruction: Instruction) {
        if self.count == 0 || self.entries[(self.count - 1) % KEPT] != instruction {
            self.entries[self.count % KEPT] = instruction;
            self.count += 1;
        }
    }

    fn list(&self) -> Vec<Instruction> {
        (self.count.saturating_sub(KEPT)..self.count).map(|at| self.entries[at % KEPT]).collect()
    }
}

#[derive(Default)]
pub(crate) struct History {
    all: Ring,
    programs: Ring,
}

impl History {
    #[inline]
    pub fn add(&mut self, address: u16, memory: &Memory) {
        let (bytes, is_programs) = memory.code_at(address);
        let instruction = Instruction { address, bytes, is_programs };
        self.all.push(instruction);
        if is_programs {
            self.programs.push(instruction);
        }
    }

    pub fn forget_program(&mut self) {
        self.programs.count = 0;
    }

    /// Oldest first: of all, and of the program.
    pub fn lists(&self) -> [Vec<Instruction>; 2] {
        [self.all.list(), self.programs.list()]
    }
}
