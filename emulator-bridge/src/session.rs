//! A machine with somebody at its keyboard: type, and wait for what comes of it.

use std::collections::VecDeque;
use std::fmt;

use serde::Serialize;

use crate::bios::{GETPNT, KEYBUF, PUTPNT};
use crate::calls::{DosCall, ROM_BDOS, Tracer};
use crate::link::LinkStats;
use crate::observer::{BDOS, Event, Observer, PROGRAM, WATCHED};
use crate::{CLOCK_HZ, Machine, charset, seconds};

/// The longest that MSX time runs between looks at the machine.
const SLICE: u64 = CLOCK_HZ / 60;
/// A kernel looks for a change of disk only once the drive has been idle for half a second.
const REST: u64 = CLOCK_HZ;
/// What a shell's line editor takes.
const LONGEST_COMMAND: usize = 127;
/// Where a cartridge or a disk that starts itself may have its code.
const SEGMENTS_AT_BOOT: [u8; 4] = [3, 2, 1, 0];
const RAM_AT_BOOT: std::ops::Range<u16> = PROGRAM..0xE000;
/// Nextor's tools that end by restarting the machine.
const RESTARTERS: [&str; 2] = ["EMUFILE", "NEXBOOT"];

/// Why [`Session::run_until`] returned.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The shell waits for a command.
    Prompt,
    /// The kernel asks "Abort, Retry".
    DiskError,
    /// Something else waits for a key, after printing this on the cursor's line.
    Question(String),
    Deadline,
    /// BASIC is needed, or the BIOS routine at this address, which ours lacks.
    Basic(Option<u16>),
    Halted,
    /// Only after [`Session::stop_at_restarts`].
    Restarted,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Prompt => f.write_str("the MSX is at its prompt"),
            Self::DiskError => f.write_str("the MSX asks what to do about a disk error"),
            Self::Question(line) => write!(f, "the MSX waits for a key after {line:?}"),
            Self::Deadline => f.write_str("the time is up"),
            Self::Basic(None) => {
                f.write_str("the MSX went to BASIC, which the emulator does not run")
            }
            Self::Basic(Some(address)) => {
                write!(f, "the MSX called {address:04X}h, which is BASIC's or not in this BIOS")
            }
            Self::Restarted => f.write_str("the MSX restarted"),
            Self::Halted => f.write_str("the MSX halted with interrupts off"),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TypingError {
    #[error("an MSX keyboard cannot type {0:?}; leave it out")]
    Character(char),
    #[error("a command of {0} characters is too long; DOS takes up to {LONGEST_COMMAND}")]
    TooLong(usize),
}

#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// `None` if it never reached a prompt.
    pub boot_msx_seconds: Option<f64>,
    /// Those that came to an end.
    pub commands: Vec<CommandReport>,
    pub link: LinkStats,
    /// See [`Machine::not_modelled`].
    pub not_modelled: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CommandReport {
    pub command: String,
    pub exit_code: u8,
    /// From its first key to the next prompt.
    pub msx_seconds: f64,
}

pub struct Session {
    pub machine: Machine,
    observer: Observer,
    tracer: Option<Tracer>,
    restarts: u32,
    stops_at_restarts: bool,
    /// What the mapper held when DOS was last called.
    callers_segments: [u8; 4],
    keys: VecDeque<u8>,
    output: Vec<u8>,
    booted: Option<u64>,
    /// From a prompt until RETURN is typed.
    is_between_commands: bool,
    running: Option<(String, u64)>,
    commands: Vec<CommandReport>,
}

impl Session {
    pub fn new(mut machine: Machine) -> Self {
        WATCHED.into_iter().for_each(|address| machine.watch(address));
        machine.bus.memory.give_ram(SEGMENTS_AT_BOOT, RAM_AT_BOOT);
        let (keys, output, commands) = Default::default();
        Self {
            machine,
            observer: Observer::new(),
            tracer: None,
            restarts: 0,
            stops_at_restarts: false,
            callers_segments: [0; 4],
            keys,
            output,
            booted: None,
            is_between_commands: false,
            running: None,
            commands,
        }
    }

    /// Queues keys. Control characters stand for themselves; RETURN is `\r`.
    pub fn type_keys(&mut self, text: &str) -> Result<(), TypingError> {
        self.keys.extend(Self::key_codes(text)?);
        Ok(())
    }

    /// What typing `text` puts in the key buffer.
    pub fn key_codes(text: &str) -> Result<Vec<u8>, TypingError> {
        let mut codes = Vec::new();
        for key in text.chars() {
            match (charset::to_key(key), charset::to_graphic_key(key)) {
                (Some(code), _) => codes.push(code),
                (_, Some(pair)) => codes.extend(pair),
                _ => return Err(TypingError::Character(key)),
            }
        }
        Ok(codes)
    }

    /// Whether some queued keys have yet to reach the MSX.
    pub fn is_typing(&self) -> bool {
        !self.keys.is_empty()
    }

    /// The reset button. Queued keys and the running command are dropped.
    pub fn reset(&mut self) {
        self.machine.reset();
        self.machine.bus.memory.give_ram(SEGMENTS_AT_BOOT, RAM_AT_BOOT);
        (self.observer, self.running) = (Observer::new(), None);
        self.is_between_commands = false;
        self.keys.clear();
    }

    /// Pulls the cable. The server is told whether the shell was waiting for a command.
    pub fn unplug(&mut self) -> std::io::Result<()> {
        if self.is_between_commands { self.machine.unplug() } else { self.machine.cut_short() }
    }

    /// How often software has jumped to the start of the BIOS.
    pub fn restarts(&self) -> u32 {
        self.restarts
    }

    /// Makes [`Self::run_until`] stop at a restart that nobody has asked for, as a crash may cause.
    /// A shell's RESET and Nextor's tools do ask.
    pub fn stop_at_restarts(&mut self) {
        self.stops_at_restarts = true;
    }

    /// Records DOS calls from now on. They pile up until [`Self::take_calls`].
    pub fn trace(&mut self) {
        self.machine.watch(ROM_BDOS);
        self.tracer.get_or_insert_default();
    }

    /// The DOS calls that have ended since the last time.
    pub fn take_calls(&mut self) -> Vec<DosCall> {
        self.tracer.as_mut().map(|tracer| std::mem::take(&mut tracer.ended)).unwrap_or_default()
    }

    /// The DOS call that is under way.
    pub fn open_call(&self) -> Option<&DosCall> {
        self.tracer.as_ref()?.open.as_ref()
    }

    /// RAM as the program has it, also while the BIOS is in its place. With [`Self::trace`], that
    /// holds during DOS calls too.
    pub fn program_memory(&self, address: u16, length: usize) -> Vec<u8> {
        let memory = &self.machine.bus.memory;
        let segments = self.open_call().map_or(memory.segments(), |_| self.callers_segments);
        (0..length).map(|at| memory.read_ram(segments, address.wrapping_add(at as u16))).collect()
    }

    pub fn check_command(command: &str) -> Result<(), TypingError> {
        if let Some(key) =
            command.chars().find(|&key| key.is_control() || charset::to_key(key).is_none())
        {
            return Err(TypingError::Character(key));
        }
        let length = command.chars().count();
        if length > LONGEST_COMMAND { Err(TypingError::TooLong(length)) } else { Ok(()) }
    }

    /// Types a command at the prompt. It enters the report at the next prompt.
    pub fn type_command(&mut self, command: &str) -> Result<(), TypingError> {
        Self::check_command(command)?;
        self.type_keys(&format!("{command}\r"))?;
        self.observer.begin_command();
        self.machine.bus.history.forget_program();
        self.running = Some((command.to_owned(), self.machine.cycles()));
        Ok(())
    }

    /// Runs until the machine begins to wait with no key queued, cannot go on, or is at cycle `deadline`.
    pub fn run_until(&mut self, deadline: u64) -> Stop {
        while self.machine.cycles() < deadline {
            self.feed_key();
            let Some(address) = self.machine.run_until(deadline.min(self.machine.cycles() + SLICE))
            else {
                if self.machine.is_dead() {
                    return Stop::Halted;
                }
                continue;
            };
            if [BDOS, ROM_BDOS].contains(&address) && self.open_call().is_none() {
                self.callers_segments = self.machine.bus.memory.segments();
            }
            if let Some(tracer) = &mut self.tracer {
                tracer.see(address, &mut self.machine, self.observer.is_in_program());
            }
            match self.observer.see(address, &mut self.machine) {
                Some(Event::Printed(code)) => self.output.push(code),
                Some(Event::Waiting(since)) if self.keys.is_empty() => return self.waiting(since),
                Some(Event::Restarted { is_meant }) => {
                    self.restarts += 1;
                    self.machine.bus.memory.give_ram(SEGMENTS_AT_BOOT, RAM_AT_BOOT);
                    if self.stops_at_restarts && !is_meant && !self.is_running_a_restarter() {
                        return Stop::Restarted;
                    }
                }
                Some(Event::ProgramBegan) => self.begin_program(),
                Some(Event::ProgramEnded) => self.machine.bus.memory.give_ram([0; 4], 0..0),
                Some(Event::Basic(address)) => return Stop::Basic(address),
                _ => {}
            }
        }
        Stop::Deadline
    }

    fn is_running_a_restarter(&self) -> bool {
        let word = self.running.as_ref().and_then(|(command, _)| command.split_whitespace().next());
        word.is_some_and(|word| RESTARTERS.iter().any(|name| word.to_uppercase().contains(name)))
    }

    fn begin_program(&mut self) {
        let is_shell = self.tracer.as_ref().is_some_and(|tracer| tracer.is_shell_running);
        let is_program = self.observer.is_in_program() && !is_shell;
        let top = if is_program { self.machine.peek_word(BDOS + 1) & 0xFF00 } else { 0 };
        let bus = &mut self.machine.bus;
        bus.memory.give_ram(bus.memory.segments(), PROGRAM..top);
        if is_program {
            bus.history.forget_program();
            bus.history.add(PROGRAM, &bus.memory);
        }
    }

    /// Leaves a waiting machine alone for as long as a person would before they type, so that its
    /// kernel sees what has changed on the PC. Returns the cycles that took, which are left out of
    /// the running command's time.
    pub fn rest(&mut self) -> u64 {
        let start = self.machine.cycles();
        while let Stop::Prompt | Stop::DiskError | Stop::Question(_) = self.run_until(start + REST)
        {
        }
        let rested = self.machine.cycles() - start;
        self.running.iter_mut().for_each(|(_, began)| *began += rested);
        rested
    }

    fn waiting(&mut self, since: u64) -> Stop {
        if self.observer.is_at_disk_error() {
            return Stop::DiskError;
        }
        if !self.observer.is_at_prompt() {
            return Stop::Question(self.observer.line().to_owned());
        }
        self.booted.get_or_insert(since);
        self.is_between_commands = true;
        self.machine.bus.memory.give_ram([0; 4], 0..0);
        if let Some((command, began)) = self.running.take() {
            let msx_seconds = seconds(since.saturating_sub(began));
            self.commands.push(CommandReport {
                command,
                exit_code: self.observer.exit_code(),
                msx_seconds,
            });
        }
        Stop::Prompt
    }

    /// Keys go straight to the BIOS's buffer, so that they need no keyboard layout and no MSX time.
    fn feed_key(&mut self) {
        if self.keys.is_empty() {
            return;
        }
        let put = self.machine.peek_word(PUTPNT);
        if KEYBUF.contains(&put) && put == self.machine.peek_word(GETPNT) {
            let next = if KEYBUF.contains(&(put + 1)) { put + 1 } else { KEYBUF.start };
            self.is_between_commands &= self.keys.front() != Some(&b'\r');
            self.machine.poke(put, self.keys.pop_front().as_slice());
            self.machine.poke(PUTPNT, &next.to_le_bytes());
        }
    }

    /// The codes printed since the last call. A [`crate::Console`] makes text of them.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.output)
    }

    pub fn last_command(&self) -> Option<&CommandReport> {
        self.commands.last()
    }

    pub fn report(&self) -> Report {
        Report {
            boot_msx_seconds: self.booted.map(seconds),
            commands: self.commands.clone(),
            link: self.machine.link_stats(),
            not_modelled: self.machine.not_modelled(),
        }
    }
}
