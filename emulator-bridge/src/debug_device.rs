//! openMSX's debug device: port 2Eh sets a mode, and bytes sent to 2Fh become text.

use std::fmt::Write;

pub(crate) const MODE_PORT: u8 = 0x2E;
pub(crate) const DATA_PORT: u8 = 0x2F;

const ONE_BYTE: u8 = 1;
const MANY_BYTES: u8 = 2;
const SAME_LINE: u8 = 0x40;
/// Text that nobody takes stops here.
const MOST_TEXT: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct DebugDevice {
    mode: u8,
    is_within_line: bool,
    pub text: String,
}

impl DebugDevice {
    pub fn set_mode(&mut self, mode: u8) {
        self.mode = mode;
        if mode & SAME_LINE == 0 {
            self.end_line();
        }
    }

    pub fn write(&mut self, byte: u8) {
        match self.mode >> 4 & 3 {
            MANY_BYTES if self.mode & 3 == 3 => self.put_character(byte),
            MANY_BYTES => self.put_number(self.mode & 3, byte),
            ONE_BYTE => {
                let mode = self.mode;
                (0..4)
                    .filter(|form| mode >> form & 1 != 0)
                    .for_each(|it| self.put_number(it, byte));
                self.set_mode(mode);
            }
            _ => {}
        }
    }

    fn put_character(&mut self, byte: u8) {
        match byte {
            b'\n' => self.put(format_args!("\n")),
            b'\r' => {}
            _ => self.put(format_args!("{}", shown(byte))),
        }
    }

    fn put_number(&mut self, form: u8, byte: u8) {
        match form {
            0 => self.put(format_args!("{byte:02x}h ")),
            1 => self.put(format_args!("{byte:08b}b ")),
            2 => self.put(format_args!("{byte:03} ")),
            _ => self.put(format_args!("'{}' ", shown(byte))),
        }
    }

    fn end_line(&mut self) {
        if self.is_within_line {
            self.put(format_args!("\n"));
        }
    }

    fn put(&mut self, piece: std::fmt::Arguments) {
        if self.text.len() < MOST_TEXT && self.text.write_fmt(piece).is_ok() {
            self.is_within_line = !self.text.ends_with('\n');
        }
    }
}

/// No control code may reach a terminal.
fn shown(byte: u8) -> char {
    if byte.is_ascii_control() && byte != b'\t' {
        '.'
    } else {
        crate::charset::to_char(byte.max(b' '))
    }
}
