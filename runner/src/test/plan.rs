//! A test once its file has been read and checked.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::joystick::Move;
use crate::symbols::Symbols;
use crate::{Chord, Computer};

pub struct Test {
    pub name: String,
    pub computer: Computer,
    pub drives: Vec<PathBuf>,
    /// Of the volumes of folders, in bytes and by canonical path.
    pub sizes: HashMap<PathBuf, u64>,
    pub actions: Vec<Planned>,
    pub symbols: Symbols,
}

pub struct Planned {
    pub action: Action,
    /// Counts from 1.
    pub step: usize,
    pub line: usize,
    /// The key of the test file that asked for it.
    pub key: &'static str,
    /// In MSX seconds.
    pub timeout: f64,
}

/// Drives count from 0.
pub enum Action {
    Start(String),
    Exit(u8),
    Output(String),
    Contains(Vec<String>),
    Lacks(Vec<String>),
    File {
        drive: usize,
        path: String,
        expected: Expected,
    },
    /// Without a path, the drive is emptied.
    Insert {
        drive: usize,
        path: Option<PathBuf>,
    },
    Pause(f64),
    Handle(Handling),
}

/// What takes a hand on the keyboard or an eye on the screen.
pub enum Handling {
    Wait(String),
    Keys(String),
    /// With the seconds for which each is held.
    Press(Vec<Chord>, f64),
    Joystick(Vec<Move>, f64),
    Mouse {
        right: i16,
        down: i16,
    },
    Screen(Vec<String>),
    Picture(PathBuf),
    Memory {
        name: String,
        address: u16,
        bytes: Vec<u8>,
    },
    /// The most seconds since the last command was typed, or since the boot.
    Within(f64),
    Reboot,
}

pub enum Expected {
    Exists(bool),
    Text(String),
    SameAs(PathBuf),
}

pub fn drive_letter(drive: usize) -> char {
    char::from(b'A' + drive as u8)
}
