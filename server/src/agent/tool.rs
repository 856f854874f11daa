//! Answers `FAR.COM`. Whatever the MSX shows is worded here, so that a flashed ROM needs no update.

use fardrive_proto::wire::*;

use crate::lab::{LabError, Machine, Mode};

/// A result and its payload.
pub type Answer = (u8, Vec<u8>);

/// No name on the PC may reach the MSX's screen as a control code.
pub fn ascii(text: &str) -> impl Iterator<Item = u8> {
    text.chars().map(|c| if (' '..='~').contains(&c) { c as u8 } else { b'?' })
}

pub fn line(result: u8, text: &str) -> Answer {
    (result, ascii(text).take(MAX_PAYLOAD).collect())
}

/// A line is longer than `columns` only if a word is.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < columns => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

fn remark(mode: Mode, is_protected: bool) -> &'static str {
    match mode {
        _ if is_protected || mode == Mode::ReadOnly => " (read-only)",
        Mode::Private | Mode::UntilReboot | Mode::Scratch => " (private)",
        _ => "",
    }
}

/// The text is empty past the last device or disk.
pub fn describe(machine: &Machine, subject: u8, number: u16) -> Answer {
    let text = match subject {
        ABOUT_MACHINE => Some(machine.name().to_owned()),
        ABOUT_AGENT => None,
        ABOUT_DEVICE => u8::try_from(number).ok().and_then(|device| {
            let mut drive = machine.drive(device)?;
            let Some(disk) = drive.disk() else { return Some("(empty)".into()) };
            // Only an attached disk knows whether it can be written.
            let remark = match drive.device() {
                Ok(_) => remark(disk.mode, drive.is_protected()),
                Err(_) => " (not ready)",
            };
            Some(format!("{}{remark}", disk.name))
        }),
        ABOUT_DISK => (machine.disks().get(usize::from(number).wrapping_sub(1)))
            .map(|disk| format!("{number:2} {}{}", disk.name, remark(disk.mode, false))),
        _ => return line(RESULT_UNSUPPORTED, ""),
    };
    line(RESULT_OK, &text.unwrap_or_default())
}

/// `choice` is a name, or else a number from the list: not every name can be typed on an MSX.
pub fn insert(machine: &Machine, device: u8, choice: &[u8]) -> Answer {
    let choice = String::from_utf8_lossy(choice);
    let (choice, disks) = (choice.trim().trim_matches('"'), machine.disks());
    let disk = (disks.iter().find(|disk| disk.name.eq_ignore_ascii_case(choice)))
        .or_else(|| disks.get(choice.parse::<usize>().ok()?.checked_sub(1)?));
    let name = disk.map_or(choice, |disk| &disk.name);
    match machine.insert_own(device, name) {
        Ok(()) => line(RESULT_OK, &format!("Inserted {name}")),
        Err(LabError::Undelivered(_)) => {
            line(RESULT_NOT_READY, "Inserted, but saves to the old disk still wait on the PC.")
        }
        Err(LabError::NotItsDisk(_)) => {
            line(RESULT_DENIED, "This MSX has no such disk; see FAR DISKS.")
        }
        Err(error @ LabError::NoSuchDrive(_)) => line(RESULT_NO_DEVICE, &error.to_string()),
    }
}

/// The PC's local time, as numbers and then as text.
pub fn clock() -> Vec<u8> {
    let now = jiff::Zoned::now().datetime();
    let fields = [now.month(), now.day(), now.hour(), now.minute(), now.second()];
    let text = now.strftime("%Y-%m-%d %H:%M:%S").to_string();
    let numbers = fields.map(i8::cast_unsigned);
    [&now.year().to_le_bytes()[..], &numbers, text.as_bytes()].concat()
}
