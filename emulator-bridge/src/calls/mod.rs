//! Records the DOS calls that pass through the documented entry points. It changes nothing.

mod signature;

use std::fmt;

use crate::machine::Errand;
use crate::observer::{BDOS, PROGRAM, TERM, TERM0};
use crate::{Machine, Registers, seconds};

include!(concat!(env!("OUT_DIR"), "/dos_names.rs"));

pub(crate) const ROM_BDOS: u16 = 0xF37D;
/// From this function on, A holds an error code afterwards.
const FIRST_WITH_ERROR: u8 = 0x40;
const CONOUT: u8 = 0x02;
const OPEN: u8 = 0x43;

fn name_in(table: &[(&'static str, i64)], code: u8) -> Option<&'static str> {
    table.iter().find(|&&(_, value)| value == i64::from(code)).map(|&(name, _)| name)
}

/// Displays as one line: when, who, the name, the arguments and the results.
#[derive(Debug, Clone)]
pub struct DosCall {
    cycle: u64,
    is_by_program: bool,
    entry: Registers,
    arguments: String,
    /// `None` until it returns.
    results: Option<String>,
}

impl DosCall {
    /// Otherwise the shell made it.
    pub fn is_by_program(&self) -> bool {
        self.is_by_program
    }

    /// Takes `next` into this call if both print a character, so that a text takes one line.
    fn absorb(&mut self, next: &Self) -> bool {
        let fits = [self.entry.c(), next.entry.c()] == [CONOUT; 2]
            && self.is_by_program == next.is_by_program
            && self.results.is_some()
            && next.results.is_some()
            && self.arguments.len() < 60;
        if fits {
            self.arguments.pop();
            self.arguments += &next.arguments[1..];
        }
        fits
    }
}

impl fmt::Display for DosCall {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (function, caller) =
            (self.entry.c(), if self.is_by_program { "program" } else { "shell" });
        let name = name_in(FUNCTIONS, function).map_or(format!("{function:02X}h"), Into::into);
        write!(f, "{:9.4} {caller:7} {name}({})", seconds(self.cycle), self.arguments)?;
        match &self.results {
            None if !matches!(function, TERM0 | TERM) => f.write_str(" has not returned"),
            Some(results) if !results.is_empty() => write!(f, " = {results}"),
            _ => Ok(()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Tracer {
    pub open: Option<DosCall>,
    pub ended: Vec<DosCall>,
    /// A shell from disk is loaded and started as any program is, so only its name tells.
    has_opened_shell: bool,
    pub is_shell_running: bool,
}

impl Tracer {
    /// The machine is about to run the instruction at a watched `address`.
    pub fn see(&mut self, address: u16, machine: &mut Machine, is_in_program: bool) {
        if address == PROGRAM && machine.bus.memory.is_ram_in_page_0() {
            self.is_shell_running = self.has_opened_shell;
        }
        let is_entry =
            address == ROM_BDOS || address == BDOS && machine.bus.memory.is_ram_in_page_0();
        if !is_entry && Some(address) != machine.awaited(Errand::Return) {
            return;
        }
        let now = machine.registers();
        if !is_entry {
            if let Some(call) =
                self.open.as_mut().filter(|call| call.entry.sp.wrapping_add(2) == now.sp)
            {
                call.results = Some(outcome(machine, &call.entry, &now));
                self.end_call(machine);
            }
            return;
        }
        // A kernel may hand a call on through an entry point, from a stack of its own.
        let is_passed_on = |call: &DosCall| call.entry.c() == now.c() && call.entry.sp != now.sp;
        if self.open.as_ref().is_some_and(is_passed_on) {
            return;
        }
        self.end_call(machine);
        let arguments = signature::arguments(machine, &now);
        if now.c() == OPEN {
            self.has_opened_shell = arguments.to_uppercase().contains("COMMAND2.COM");
        }
        let is_by_program = is_in_program && !self.is_shell_running;
        self.open = Some(DosCall {
            cycle: machine.cycles(),
            is_by_program,
            entry: now,
            arguments,
            results: None,
        });
        machine.await_address(Errand::Return, Some(machine.peek_word(now.sp)));
    }

    pub fn end_call(&mut self, machine: &mut Machine) {
        machine.await_address(Errand::Return, None);
        if let Some(call) = self.open.take()
            && !self.ended.last_mut().is_some_and(|last| last.absorb(&call))
        {
            self.ended.push(call);
        }
    }
}

fn outcome(machine: &Machine, entry: &Registers, exit: &Registers) -> String {
    if entry.c() < FIRST_WITH_ERROR {
        return signature::results(machine, entry, exit);
    }
    match (exit.a(), signature::results(machine, entry, exit)) {
        (0, results) if results.is_empty() => "ok".into(),
        (0, results) => results,
        (code, _) => {
            let name = name_in(ERRORS, code).map(|name| name.replace("E_", " ."));
            format!("error {code:02X}h{}", name.unwrap_or_default())
        }
    }
}
