//! Turns what the MSX prints into text for the host.

use crate::charset;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// UTF-8 with LF line ends, without screen control.
    Plain,
    /// For a terminal in raw mode, with the MSX's screen control as ANSI sequences.
    Terminal,
}

#[derive(Debug, Clone, Copy, Default)]
enum State {
    #[default]
    Text,
    Graphic,
    Escape,
    Row,
    Column {
        row: u8,
    },
    Switch {
        on: bool,
    },
}

#[derive(Debug)]
pub struct Console {
    style: Style,
    state: State,
}

impl Console {
    pub fn new(style: Style) -> Self {
        Self { style, state: State::Text }
    }

    /// The text of one row of a screen, without trailing spaces.
    pub fn row(codes: &[u8]) -> String {
        codes.iter().map(|&code| charset::to_char(code)).collect::<String>().trim_end().to_owned()
    }

    /// Adds to `text` what the codes sent to CHPUT show. No other control character gets through.
    pub fn decode(&mut self, codes: &[u8], text: &mut String) {
        for &code in codes {
            let mut control = String::new();
            match (std::mem::take(&mut self.state), code) {
                (State::Text, 0x01) => self.state = State::Graphic,
                (State::Text, 0x1B) => self.state = State::Escape,
                (State::Text, b'\t' | b'\n') => text.push(code.into()),
                (State::Text, ..0x20 | 0x7F) => control = control_code(code).into(),
                (State::Graphic, 0x40..0x60) => text.push(charset::to_char(code - 0x40)),
                (State::Text | State::Graphic, _) => text.push(charset::to_char(code)),
                (State::Escape, b'Y') => self.state = State::Row,
                (State::Escape, b'x' | b'y') => self.state = State::Switch { on: code == b'y' },
                (State::Escape, _) => control = escape_code(code).into(),
                (State::Row, _) => self.state = State::Column { row: code },
                (State::Column { row }, _) => {
                    control =
                        format!("\x1b[{};{}H", row.saturating_sub(31), code.saturating_sub(31))
                }
                (State::Switch { on: true }, b'5') => control = "\x1b[?25h".into(),
                (State::Switch { .. }, _) => {}
            }
            if self.style == Style::Terminal {
                text.push_str(&control);
            }
        }
    }
}

fn control_code(code: u8) -> &'static str {
    match code {
        0x07 => "\x07",
        0x08 | 0x1D => "\x08",
        0x0B => "\x1b[H",
        0x0C => "\x1b[H\x1b[2J",
        0x0D => "\r",
        0x1C => "\x1b[C",
        0x1E => "\x1b[A",
        0x1F => "\x1b[B",
        0x7F => "\x08 \x08",
        _ => "",
    }
}

fn escape_code(code: u8) -> &'static str {
    match code {
        b'A' => "\x1b[A",
        b'B' => "\x1b[B",
        b'C' => "\x1b[C",
        b'D' => "\x1b[D",
        b'E' | b'j' => "\x1b[H\x1b[2J",
        b'H' => "\x1b[H",
        b'J' => "\x1b[J",
        b'K' => "\x1b[K",
        b'L' => "\r\x1b[L",
        b'M' => "\r\x1b[M",
        b'l' => "\x1b[2K",
        _ => "",
    }
}
