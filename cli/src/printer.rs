//! Where the MSX's console and the trace of its DOS calls go.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use crossterm::terminal::is_raw_mode_enabled;
use fardrive_emulator::{Console, DosCall, Session, Style};
use fardrive_text::printable;

pub struct Printer {
    console: Option<Console>,
    trace: Option<Box<dyn Write>>,
    is_at_line_start: bool,
}

impl Printer {
    /// Without a style, the console is dropped.
    pub fn new(style: Option<Style>, trace: Option<Box<dyn Write>>) -> Self {
        Self { console: style.map(Console::new), trace, is_at_line_start: true }
    }

    pub fn has_console(&self) -> bool {
        self.console.is_some()
    }

    /// Passes on what the session has gathered.
    pub fn print(&mut self, session: &mut Session) {
        let (codes, mut text) = (session.take_output(), String::new());
        if let Some(console) = &mut self.console {
            console.decode(&codes, &mut text);
        }
        self.is_at_line_start = text.ends_with('\n') || self.is_at_line_start && text.is_empty();
        show(&text);
        self.log(&session.take_calls());
        Stderr.write_all(session.machine.take_debug_text().as_bytes()).ok();
    }

    pub fn finish(mut self, session: &Session) {
        show(if self.is_at_line_start { "" } else { "\n" });
        self.log(session.open_call().cloned().as_slice());
    }

    fn log(&mut self, calls: &[DosCall]) {
        let Some(trace) = &mut self.trace else { return };
        let lines: String = calls.iter().map(|call| format!("{call}\n")).collect();
        if let Err(error) = trace.write_all(lines.as_bytes()) {
            tracing::warn!("the trace ends here: {error}");
            self.trace = None;
        }
    }
}

/// Standard error, whose lines begin at the left even while the terminal is the MSX's. It never
/// fails, because `eprintln!` and the log would panic over a closed pipe or terminal.
pub struct Stderr;

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_raw = io::stderr().is_terminal() && is_raw_mode_enabled().unwrap_or(false);
        let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
        io::stderr().write_all(&lines.join(if is_raw { &b"\r\n"[..] } else { b"\n" })).ok();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn complain(message: impl Display) {
    Stderr.write_all(printable(&format!("fardrive: {message}\n")).as_bytes()).ok();
}

/// A reader that has gone, such as `head`, is no reason to leave the MSX's work half done.
pub fn show(text: &str) {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).ok();
}
