//! Scripted runs and boot tests, on the emulated MSX or a remote one.

mod cartridges;
mod computer;
pub mod files;
mod joystick;
mod keys;
mod mappers;
mod script;
mod symbols;
pub mod test;

pub use cartridges::{Insert, parse_slot};
pub use computer::{Computer, Firmware, check_ram};
pub use keys::Chord;
pub use script::script;
