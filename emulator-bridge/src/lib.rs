//! A headless MSX2 with models of the FarDrive links. `docs/emulator.md` says what it models.

mod bios;
mod bus;
mod calls;
mod cartridge;
mod charset;
mod console;
mod debug_device;
mod disk_errors;
mod gaps;
mod history;
mod joysticks;
mod keyboard;
pub mod link;
mod machine;
mod memory;
mod observer;
mod picture;
mod psg;
mod registers;
mod rtc;
mod session;
mod vdp;
mod z80;

pub use bios::{Bios, BiosError};
pub use calls::DosCall;
pub use cartridge::{Cartridge, RomMapper};
pub use console::{Console, Style};
pub use history::Instruction;
pub use joysticks::{Button, JoystickPort};
pub use machine::{Config, Machine};
pub use memory::Slot;
pub use picture::{Picture, PictureError};
pub use registers::Registers;
pub use session::{CommandReport, Report, Session, Stop, TypingError};

/// Z80 cycles in one MSX second.
pub const CLOCK_HZ: u64 = 3_579_545;

pub fn seconds(cycles: u64) -> f64 {
    cycles as f64 / CLOCK_HZ as f64
}

pub fn cycles(seconds: f64) -> u64 {
    (seconds * CLOCK_HZ as f64) as u64
}
