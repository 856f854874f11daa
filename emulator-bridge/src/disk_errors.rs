//! Knows a disk error from a text that only looks like one.
//!
//! MSX-DOS and Nextor call an error routine in RAM, which asks the question through DOS calls of its
//! own. FarDOS asks from its ROM, in the middle of the call that failed.

use crate::Machine;
use crate::machine::Errand;

/// Points to the address of the error routine.
const DISKVE: u16 = 0xF323;
/// As in `nextor.inc`. Older FarDOS ROMs lack it, and print with themselves in page 1.
const ASKING_FLAG: u16 = 0xF321;
const ASKING: u16 = 0x3F45;
const DEFER: u8 = 0x64;

#[derive(Default)]
pub(crate) struct DiskErrors {
    is_in_routine: bool,
    /// A DOS call has begun since the cursor's line did, or the last one takes keys.
    is_line_ordinary: bool,
    /// The last character was part of a question from a kernel's ROM.
    is_from_rom: bool,
    last_call: u8,
}

fn is_for_console(function: u8) -> bool {
    matches!(function, 0x01..=0x0B)
}

impl DiskErrors {
    pub fn see_call(&mut self, machine: &mut Machine) {
        let registers = machine.registers();
        (self.last_call, self.is_line_ordinary) = (registers.c(), true);
        // _READ, _WRITE, _IOCTL, _EXPLAIN and _REDIR serve to ask a question too.
        self.is_in_routine &= is_for_console(self.last_call)
            || matches!(self.last_call, 0x48 | 0x49 | 0x4B | 0x66 | 0x70);
        let known = |address| Some(address).filter(|&address| address != 0);
        if self.last_call == DEFER {
            machine.await_address(Errand::ErrorRoutine, known(registers.de));
        }
        let routine = machine.peek_word(machine.peek_word(DISKVE));
        machine.await_address(Errand::ErrorVector, known(routine));
    }

    /// The machine is about to run the instruction at `address`, with RAM in page 0.
    pub fn see(&mut self, address: u16, machine: &Machine) {
        let routines = [Errand::ErrorRoutine, Errand::ErrorVector].map(|it| machine.awaited(it));
        self.is_in_routine |=
            routines.contains(&Some(address)) && machine.bus.memory.is_ram_at(address);
    }

    /// A program's routine ends with it.
    pub fn see_program_change(&mut self, machine: &mut Machine) {
        self.is_in_routine = false;
        machine.await_address(Errand::ErrorRoutine, None);
    }

    pub fn see_printed(&mut self, code: u8, machine: &Machine) {
        if code == b'\n' {
            self.is_line_ordinary = is_for_console(self.last_call);
        }
        let is_by_cartridge = !self.is_line_ordinary && machine.bus.memory.is_cartridge_in_page_1();
        self.is_from_rom = is_by_cartridge || machine.peek_word(ASKING_FLAG) == ASKING;
    }

    /// For a machine that waits for a key after `line`.
    pub fn is_asking(&self, line: &str) -> bool {
        (self.is_in_routine || self.is_from_rom) && line.contains("Abort") && line.contains("Retry")
    }
}
