//! A test's own emulated MSX.

use std::path::Path;

use fardrive_emulator::{
    CLOCK_HZ, Console, JoystickPort, Machine, Session, Stop, Style, cycles, seconds,
};

use super::drives::Drives;
use super::evidence::{self, RecentCalls};
use super::pictures::Comparison;
use super::plan::{Handling, Test};
use super::step::KEY_STROKE;
use super::steps::{Ended, Msx, Problem, quoted, section, shows};
use crate::Firmware;
use crate::symbols::Symbols;

const FRAME: u64 = CLOCK_HZ / 60;
/// A program that polls the keyboard may look as if it waits, and yet go on by itself.
const BENEFIT_OF_DOUBT: u64 = 5 * CLOCK_HZ;
/// A kernel looks for a change of disk only once the drive has rested for half a second.
const REST: f64 = 1.0;
const FORM_FEED: u8 = 0x0C;
const MOST_OUTPUT: usize = 4 << 20;

pub struct Emulated {
    session: Session,
    drives: Drives,
    is_official: bool,
    console: Console,
    /// What has been printed since the last command's echo, or since the boot.
    output: String,
    is_echoing: bool,
    /// Where in the output the cursor last went to the left edge. A prompt begins there.
    line_start: usize,
    /// `wait` looks in the output from here on.
    seen: usize,
    /// The last command, once it has ended: its code and the length of its output.
    ended: Option<(u8, usize)>,
    /// What the machine waits for a key at, and from which cycle.
    waiting: Option<(Stop, u64)>,
    calls: RecentCalls,
    /// The cycle at which the last command was typed, or the boot began.
    began: u64,
    /// Pictures that are missing or differ are saved, in place of a failure.
    is_recording: bool,
    /// Of the `picture` step that failed.
    pub comparison: Option<Comparison>,
}

impl Emulated {
    pub fn new(test: &Test, is_recording: bool) -> anyhow::Result<Self> {
        let drives = Drives::new(test)?;
        let mut session = test.computer.switch_on(|| Ok(drives.address()))?;
        session.trace();
        session.stop_at_restarts();
        session.machine.record_instructions();
        Ok(Self {
            session,
            drives,
            is_official: matches!(test.computer.firmware, Firmware::Kernel(_)),
            console: Console::new(Style::Plain),
            output: String::new(),
            is_echoing: false,
            line_start: 0,
            seen: 0,
            ended: None,
            waiting: None,
            calls: RecentCalls::default(),
            began: 0,
            is_recording,
            comparison: None,
        })
    }

    pub fn seconds(&self) -> f64 {
        seconds(self.now())
    }

    /// For a report, and the screen as a PNG file.
    pub fn evidence(&mut self, symbols: &Symbols) -> (String, Option<Vec<u8>>) {
        let png = self.session.machine.picture().map(|picture| picture.png());
        (evidence::describe(&mut self.session, &self.calls, symbols), png)
    }

    /// What went to the debug device, and what the emulator lacked.
    pub fn log(&mut self) -> String {
        let machine = &mut self.session.machine;
        let text = machine.take_debug_text();
        let debug = text.lines().map(|line| format!("debug: {line}\n"));
        let gaps = machine.not_modelled().into_iter().map(|it| format!("not emulated: {it}\n"));
        debug.chain(gaps).collect()
    }

    fn now(&self) -> u64 {
        self.session.machine.cycles()
    }

    fn begin(&mut self, is_echoing: bool) {
        self.output.clear();
        (self.line_start, self.began) = (0, self.now());
        (self.is_echoing, self.seen, self.ended, self.waiting) = (is_echoing, 0, None, None);
        self.calls = RecentCalls::default();
    }

    /// Runs for up to a frame. An error says how the machine crashed.
    fn advance(&mut self) -> Result<(), String> {
        let stop = self.session.run_until(self.now() + FRAME);
        let (printed, calls) = (self.session.take_output(), self.session.take_calls());
        if !printed.is_empty() || !calls.is_empty() {
            self.waiting = None;
        }
        calls.into_iter().for_each(|call| self.calls.add(call));
        self.take_in(&printed);
        match stop {
            _ if self.output.len() > MOST_OUTPUT => return Err("the MSX printed over 4 MiB".into()),
            Stop::Deadline => return self.check_for_dead_loop(),
            Stop::Prompt => {
                let code = self.session.last_command().map_or(0, |command| command.exit_code);
                self.ended.get_or_insert((code, self.line_start));
            }
            Stop::DiskError | Stop::Question(_) => {}
            Stop::Basic(None)
                if self.is_official && self.session.report().boot_msx_seconds.is_none() =>
            {
                return Err(format!(
                    "{stop}; the official kernel needs NEXTOR.SYS and COMMAND2.COM on the first drive"
                ));
            }
            crash => return Err(crash.to_string()),
        }
        self.waiting.get_or_insert((stop, self.session.machine.cycles()));
        Ok(())
    }

    fn take_in(&mut self, printed: &[u8]) {
        for &code in printed {
            if self.is_echoing {
                self.is_echoing = code != b'\n';
                continue;
            }
            self.console.decode(&[code], &mut self.output);
            if matches!(code, b'\n' | b'\r' | FORM_FEED) {
                self.line_start = self.output.len();
            }
        }
    }

    fn check_for_dead_loop(&mut self) -> Result<(), String> {
        const JR: u8 = 0x18;
        const JP: u8 = 0xC3;
        let machine = &mut self.session.machine;
        let registers = machine.registers();
        let (code, [low, high]) = (machine.peek(registers.pc, 3), registers.pc.to_le_bytes());
        if !registers.interrupts && (code[..2] == [JR, 0xFE] || code == [JP, low, high]) {
            return Err(format!(
                "the MSX jumps on the spot at {:04X}h with interrupts off",
                registers.pc
            ));
        }
        Ok(())
    }

    /// Why nothing more will happen unless a key is typed.
    fn stuck(&self) -> Option<String> {
        let (stop, since) = self.waiting.as_ref()?;
        match stop {
            Stop::DiskError => Some(format!("{stop}, and no step answers")),
            _ => (self.now() - since > BENEFIT_OF_DOUBT).then(|| stop.to_string()),
        }
    }

    /// `goal` completes "waiting for".
    fn until(
        &mut self,
        goal: &str,
        timeout: f64,
        mut is_done: impl FnMut(&mut Self) -> bool,
    ) -> Result<(), Problem> {
        let deadline = self.now() + cycles(timeout);
        while !is_done(self) {
            let late = || format!("timed out after {timeout} MSX seconds");
            let why = self.stuck().or_else(|| (self.now() >= deadline).then(late));
            if let Some(why) = why.or_else(|| self.advance().err()) {
                return Err(Problem::Failed(
                    format!("waiting for {goal}: {why}"),
                    section("output", &self.output),
                ));
            }
        }
        Ok(())
    }

    fn idle(&mut self, seconds: f64, is_done: impl Fn(&Self) -> bool) -> Result<(), Problem> {
        let deadline = self.now() + cycles(seconds);
        while self.now() < deadline && !is_done(self) {
            self.advance().map_err(Problem::failed)?;
        }
        Ok(())
    }

    fn wait_for_text(&mut self, text: &str, timeout: f64) -> Result<(), Problem> {
        let mut from = self.seen;
        self.until(&quoted(text), timeout, |msx| {
            let found = msx.output[from..].find(text);
            if let Some(at) = found {
                msx.seen = from + at + text.len();
            }
            from = from
                .max(msx.output.floor_char_boundary(msx.output.len().saturating_sub(text.len())));
            found.is_some()
        })
    }

    fn wait_for_screen(&mut self, text: &str, timeout: f64) -> Result<(), Problem> {
        let goal = format!("the screen to show {}", quoted(text));
        self.until(&goal, timeout, |msx| shows(&msx.session.machine.screen(), text))
    }

    /// Drawing takes the host long, so this looks only ten times a second.
    fn wait_for_picture(&mut self, path: &Path, timeout: f64) -> Result<(), Problem> {
        let mut comparison = Comparison::read(path, self.is_recording)?;
        let deadline = self.now() + cycles(timeout);
        while !comparison.look(self.session.machine.picture()) {
            if self.now() < deadline && self.stuck().is_none() {
                self.pause(KEY_STROKE)?;
            } else if self.is_recording {
                return comparison.record();
            } else {
                return Err(Problem::failed(self.comparison.insert(comparison).fault()));
            }
        }
        Ok(())
    }

    fn wait_for_memory(
        &mut self,
        name: &str,
        at: u16,
        bytes: &[u8],
        timeout: f64,
    ) -> Result<(), Problem> {
        let found = |msx: &Self| msx.session.program_memory(at, bytes.len());
        let goal = format!("{bytes:02X?} at {name}");
        self.until(&goal, timeout, |msx| found(msx) == bytes).map_err(|problem| match problem {
            Problem::Failed(why, details) => {
                Problem::Failed(format!("{why}; it holds {:02X?}", found(self)), details)
            }
            broken => broken,
        })
    }

    fn check_budget(&self, most: f64) -> Result<(), Problem> {
        let taken = seconds(self.now() - self.began);
        let fault = format!("expected at most {most} MSX seconds, took {taken:.3}");
        if taken <= most { Ok(()) } else { Err(Problem::failed(fault)) }
    }

    fn hold(&mut self, seconds: f64, set: impl Fn(&mut Machine, bool)) -> Result<(), Problem> {
        self.waiting = None;
        [(true, seconds), (false, KEY_STROKE)].into_iter().try_for_each(|(is_down, seconds)| {
            set(&mut self.session.machine, is_down);
            self.pause(seconds)
        })
    }

    /// A step sees the PC's changes as a typed command does. Without any, no MSX time passes.
    fn catch_up(&mut self) {
        if self.waiting.is_some() && self.drives.catch_up() {
            self.session.rest();
        }
    }

    /// A kernel looks at the keyboard while it prints, and may swallow what is typed too soon.
    fn type_keys(&mut self, keys: &str, timeout: f64) -> Result<(), Problem> {
        for key in keys.chars() {
            self.idle(KEY_STROKE, |msx| msx.waiting.is_some())?;
            self.catch_up();
            self.session.type_keys(&key.to_string())?;
            self.waiting = None;
            self.until("the keys to be read", timeout, |msx| !msx.session.is_typing())?;
        }
        Ok(())
    }
}

impl Msx for Emulated {
    fn start(&mut self, command: &str, timeout: f64) -> Result<(), Problem> {
        self.until("the prompt", timeout, |msx| matches!(msx.waiting, Some((Stop::Prompt, _))))?;
        self.catch_up();
        self.begin(true);
        Ok(self.session.type_command(command)?)
    }

    fn finish(&mut self, timeout: f64) -> Result<Ended, Problem> {
        self.until("the command to end", timeout, |msx| msx.ended.is_some())?;
        let (code, length) = self.ended.unwrap_or_default();
        Ok(Ended { code, output: self.output[..length].into() })
    }

    fn pause(&mut self, seconds: f64) -> Result<(), Problem> {
        self.idle(seconds, |_| false)
    }

    fn insert(&mut self, drive: usize, path: Option<&Path>) -> Result<(), Problem> {
        self.drives.insert(drive, path)?;
        self.pause(REST)
    }

    fn read_file(&mut self, drive: usize, path: &str) -> Result<Option<Vec<u8>>, Problem> {
        let found = self.drives.read_file(drive, path);
        found.map_err(|error| Problem::failed(format!("cannot read {path}: {error}")))
    }

    fn handle(&mut self, handling: &Handling, timeout: f64) -> Result<(), Problem> {
        match handling {
            Handling::Wait(text) => self.wait_for_text(text, timeout),
            Handling::Screen(texts) => {
                texts.iter().try_for_each(|text| self.wait_for_screen(text, timeout))
            }
            Handling::Keys(keys) => self.type_keys(keys, timeout),
            Handling::Press(chords, seconds) => chords.iter().try_for_each(|chord| {
                self.hold(*seconds, |machine, is_down| chord.set(machine, is_down))
            }),
            Handling::Joystick(moves, seconds) => moves.iter().try_for_each(|held| {
                self.hold(*seconds, |machine, is_down| held.set(machine, is_down))
            }),
            &Handling::Mouse { right, down } => {
                self.session.machine.move_mouse(JoystickPort::First, right, down);
                self.waiting = None;
                self.pause(KEY_STROKE)
            }
            Handling::Picture(path) => self.wait_for_picture(path, timeout),
            Handling::Memory { name, address, bytes } => {
                self.wait_for_memory(name, *address, bytes, timeout)
            }
            // Recording a picture takes its whole time-out.
            Handling::Within(_) if self.is_recording => Ok(()),
            Handling::Within(seconds) => self.check_budget(*seconds),
            Handling::Reboot => {
                self.drives.catch_up();
                self.session.reset();
                self.begin(false);
                Ok(())
            }
        }
    }
}
