//! What an emulated MSX shows of itself when a test fails.

use std::collections::VecDeque;

use fardrive_emulator::{DosCall, Instruction, Machine, Session};

use super::steps::section;
use crate::symbols::Symbols;

const KEPT_CALLS: usize = 12;
/// How far past a symbol an address is still named after it.
const REACH: u16 = 0x400;
/// A smaller operand is more likely a number than an address.
const LOWEST_NAMED: u16 = 0x100;

/// The last DOS calls. A program's are kept apart, or the shell's next prompt would push them out.
#[derive(Default)]
pub struct RecentCalls {
    program: VecDeque<DosCall>,
    shell: VecDeque<DosCall>,
}

impl RecentCalls {
    pub fn add(&mut self, call: DosCall) {
        let calls = if call.is_by_program() { &mut self.program } else { &mut self.shell };
        if calls.len() == KEPT_CALLS {
            calls.pop_front();
        }
        calls.push_back(call);
    }
}

/// The screen as text, the registers, the last instructions and the last DOS calls.
pub fn describe(session: &mut Session, calls: &RecentCalls, symbols: &Symbols) -> String {
    let screen = session.machine.screen();
    let mut text = match screen.is_empty() {
        true => "screen: in a graphic mode\n".into(),
        false => section("screen", screen.join("\n").trim_end()),
    };
    text += &registers(&mut session.machine);
    let [all, programs] = session.machine.last_instructions();
    text += &listing("last instructions", &all, symbols);
    if !programs.is_empty() && all.last() != programs.last() {
        text += &listing("the program's own last instructions", &programs, symbols);
    }
    let open = session.open_call();
    let is_program = !calls.program.is_empty() || open.is_some_and(DosCall::is_by_program);
    let ended = if is_program { &calls.program } else { &calls.shell };
    let calls = ended.iter().chain(open.filter(|call| call.is_by_program() == is_program));
    text + &section("last DOS calls", &calls.map(|call| format!("{call}\n")).collect::<String>())
}

fn listing(title: &str, instructions: &[Instruction], symbols: &Symbols) -> String {
    let line = |&Instruction { address, bytes, is_programs, .. }: &Instruction| {
        let name = |value, reach| symbols.name(value, reach).filter(|_| is_programs);
        let operand = |value| name(value, 0).filter(|_| value >= LOWEST_NAMED);
        let (text, _) = z80_asm::disassemble(bytes, address, operand);
        format!("{address:04X}  {text:24} {}\n", name(address, REACH).unwrap_or_default())
    };
    section(title, &instructions.iter().map(line).collect::<String>())
}

fn registers(machine: &mut Machine) -> String {
    let now = machine.registers();
    let named = |names: &str, values: &[u16]| {
        let pairs = names.split(' ').zip(values).map(|(name, value)| format!("{name}={value:04X}"));
        pairs.collect::<Vec<_>>().join(" ")
    };
    let stack: String = (0..8)
        .map(|word| format!(" {:04X}", machine.peek_word(now.sp.wrapping_add(2 * word))))
        .collect();
    format!(
        "registers:\n  {}\n  {} interrupts {}\n  stack:{stack}\n",
        named(
            "PC SP AF BC DE HL IX IY",
            &[now.pc, now.sp, now.af, now.bc, now.de, now.hl, now.ix, now.iy]
        ),
        named("AF' BC' DE' HL'", &now.other_bank),
        if now.interrupts { "on" } else { "off" },
    )
}
