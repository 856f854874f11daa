//! Works out what a shell is doing from the documented calls that pass. It changes nothing.
//!
//! A command's code is the last of these: a program's termination code, or an error that the shell
//! had explained and then printed.

use crate::bios::{CALBAS, CHGET, CHPUT, CHSNS, GETPNT, PUTPNT};
use crate::disk_errors::DiskErrors;
use crate::{Console, Machine, Style};

const WARM_BOOT: u16 = 0x0000;
pub(crate) const BDOS: u16 = 0x0005;
const LOAD_FLAG: u16 = 0x0037;
pub(crate) const PROGRAM: u16 = 0x0100;
/// In our BIOS, every unused address leads here.
const SYNCHR: u16 = 0x0008;
pub(crate) const WATCHED: [u16; 8] =
    [WARM_BOOT, BDOS, PROGRAM, SYNCHR, CHSNS, CHGET, CHPUT, CALBAS];

pub(crate) const TERM0: u8 = 0x00;
pub(crate) const TERM: u8 = 0x62;
const EXPLAIN: u8 = 0x66;
const ABORTED: u8 = 0x9D;
const CONSOLE_INPUT: [u8; 5] = [0x01, 0x07, 0x08, 0x0A, 0x48];
/// Kernels look at the keyboard a few times for each character that they print.
const POLLS_OF_WAITING: u32 = 100;
const LONGEST_LINE: usize = 1024;
/// Where `FAR AGENT` stays.
const AGENT: std::ops::Range<u16> = 0xF975..0xFAF5;
/// What Nextor's tools leave in RAM for the next boot, and where.
const BOOT_ORDERS: [(u16, &[u8]); 2] =
    [(0xA000, b"NEXTOR_EMU_DATA"), (0xA100, b"NEXTOR_BOOT_KEYS")];

pub(crate) enum Event {
    Printed(u8),
    /// It has been waiting for a key since this cycle.
    Waiting(u64),
    /// The BIOS begins again from address 0.
    Restarted {
        is_meant: bool,
    },
    ProgramBegan,
    ProgramEnded,
    /// BASIC was called for, from this address if that is known.
    Basic(Option<u16>),
}

/// An error that `_EXPLAIN` was asked about.
struct Explained {
    code: u8,
    buffer: u16,
    text: Option<Vec<u8>>,
}

pub(crate) struct Observer {
    console: Console,
    /// What has been printed since the last line feed, as text and as codes.
    line: String,
    codes: Vec<u8>,
    last_call: u8,
    in_program: bool,
    terminated: bool,
    explained: Option<Explained>,
    disk_errors: DiskErrors,
    polls: u32,
    polling_since: u64,
    has_restarted: bool,
    exit_code: u8,
}

impl Observer {
    pub fn new() -> Self {
        Self {
            console: Console::new(Style::Plain),
            line: String::new(),
            codes: Vec::new(),
            last_call: 0,
            in_program: false,
            terminated: true,
            explained: None,
            disk_errors: DiskErrors::default(),
            polls: 0,
            polling_since: 0,
            has_restarted: false,
            exit_code: 0,
        }
    }

    pub fn begin_command(&mut self) {
        (self.exit_code, self.explained, self.has_restarted) = (0, None, false);
    }

    /// What happens in the boot after a restart is not the command's doing.
    pub fn exit_code(&self) -> u8 {
        if self.has_restarted { 0 } else { self.exit_code }
    }

    pub fn is_in_program(&self) -> bool {
        self.in_program
    }

    pub fn line(&self) -> &str {
        &self.line
    }

    /// A program's own prompt may end in ">" too, but a second shell's begins with a drive.
    pub fn is_at_prompt(&self) -> bool {
        let has_drive = matches!(self.line.as_bytes(), [b'A'..=b'H', b':' | b'>', ..]);
        self.line.trim_end().ends_with('>') && (has_drive || !self.in_program)
    }

    pub fn is_at_disk_error(&self) -> bool {
        self.disk_errors.is_asking(&self.line)
    }

    /// The machine is about to run the instruction at a watched `address`.
    pub fn see(&mut self, address: u16, machine: &mut Machine) -> Option<Event> {
        let memory = &machine.bus.memory;
        if memory.is_ram_in_page_0() {
            let was_running = !self.terminated;
            self.see_dos(address, machine);
            let event = match address {
                PROGRAM => Event::ProgramBegan,
                _ if was_running && self.terminated => Event::ProgramEnded,
                _ => return None,
            };
            self.disk_errors.see_program_change(machine);
            return Some(event);
        } else if memory.is_main_rom_in_page_0() {
            return self.see_bios(address, machine);
        } else if address == SYNCHR && memory.is_sub_rom_in_page_0() && machine.has_our_bios {
            let entry = trapped_address(machine);
            machine.bus.gaps.note(format!("the sub ROM's entry {entry:04X}h"));
        }
        None
    }

    fn see_dos(&mut self, address: u16, machine: &mut Machine) {
        self.disk_errors.see(address, machine);
        match address {
            PROGRAM => {
                (self.in_program, self.terminated) = (machine.peek(LOAD_FLAG, 1) != [0], false)
            }
            // A kernel may go on from _TERM to address 0.
            WARM_BOOT if !self.terminated => self.terminate(0),
            BDOS => {
                self.disk_errors.see_call(machine);
                let registers = machine.registers();
                (self.last_call, self.polls) = (registers.c(), 0);
                if let Some(Explained { buffer, text: text @ None, .. }) = &mut self.explained {
                    *text = Some(
                        machine
                            .peek(*buffer, 64)
                            .into_iter()
                            .take_while(|&code| code != 0)
                            .collect(),
                    );
                }
                match registers.c() {
                    TERM0 => self.terminate(0),
                    TERM => self.terminate(registers.b()),
                    // A shell may explain the cause of an abort as well, which is not the code.
                    EXPLAIN
                        if registers.b() != ABORTED
                            && self
                                .explained
                                .as_ref()
                                .is_some_and(|error| error.code == ABORTED) => {}
                    EXPLAIN => {
                        self.explained = Some(Explained {
                            code: registers.b(),
                            buffer: registers.de,
                            text: None,
                        })
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn terminate(&mut self, code: u8) {
        (self.exit_code, self.explained) = (code, None);
        (self.in_program, self.terminated) = (false, true);
    }

    fn see_bios(&mut self, address: u16, machine: &mut Machine) -> Option<Event> {
        let has_key = machine.peek_word(PUTPNT) != machine.peek_word(GETPNT);
        match address {
            CHPUT => {
                let code = machine.registers().a();
                self.see_printed(code);
                self.disk_errors.see_printed(code, machine);
                Some(Event::Printed(code))
            }
            CHGET | CHSNS if has_key => {
                self.polls = 0;
                None
            }
            CHGET => Some(Event::Waiting(machine.cycles())),
            CHSNS => {
                if self.polls == 0 {
                    self.polling_since = machine.cycles();
                }
                self.polls = self.polls.saturating_add(1);
                let asked = || {
                    CONSOLE_INPUT.contains(&self.last_call)
                        || self.is_at_prompt()
                        || self.is_at_disk_error()
                };
                (self.polls == POLLS_OF_WAITING && asked())
                    .then_some(Event::Waiting(self.polling_since))
            }
            SYNCHR => Some(Event::Basic(Some(trapped_address(machine)))),
            CALBAS => Some(Event::Basic(None)),
            WARM_BOOT => {
                let holds =
                    |&(address, order): &(u16, &[u8])| machine.peek(address, order.len()) == order;
                // A shell's RESET is an inter-slot call to address 0.
                let is_meant = BOOT_ORDERS.iter().any(holds)
                    || AGENT.contains(&trapped_address(machine))
                    || !self.in_program && machine.registers().ix == 0;
                (self.in_program, self.terminated, self.has_restarted) = (false, true, true);
                Some(Event::Restarted { is_meant })
            }
            _ => None,
        }
    }

    fn see_printed(&mut self, code: u8) {
        self.polls = 0;
        if matches!(code, b'\n' | 0x0C) || self.codes.len() >= LONGEST_LINE {
            self.line.clear();
            self.codes.clear();
            return;
        }
        self.console.decode(&[code], &mut self.line);
        self.codes.push(code);
        let is_shown = |error: &mut Explained| {
            error.text.as_ref().is_some_and(|text| self.codes.ends_with(text))
        };
        if let Some(error) = self.explained.take_if(is_shown) {
            self.exit_code = error.code;
        }
    }
}

/// The last address of the RST or CALL that has just been run.
fn trapped_address(machine: &mut Machine) -> u16 {
    let stack = machine.registers().sp;
    machine.peek_word(stack).wrapping_sub(1)
}
