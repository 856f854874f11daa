//! The long names of one directory, for FarDOS's `DIR /L`.

use std::collections::HashMap;

use fardrive_text::Charset;

use crate::lab::Machine;
use crate::media::catalogue;

/// By short name, both in the machine's codes. One that says no more than its short name is left out.
pub type LongNames = HashMap<Vec<u8>, Vec<u8>>;

/// `details` are the BIOS's byte 002Bh, the device, and a path such as `A:\GAMES`.
pub fn of_directory(machine: &Machine, details: &[u8]) -> Option<LongNames> {
    let &[id, device, _, b':', ref path @ ..] = details else { return None };
    let all = catalogue::of_device(machine.drive(device)?.device().ok()?).ok()?;
    let mut directory = None;
    for name in path.split(|&it| it == b'\\').filter(|name| !name.is_empty()) {
        let is_it = |it: &catalogue::Catalogued| {
            it.parent == directory && it.short.is_some_and(|short| short.typed() == name)
        };
        directory = Some(all.iter().position(is_it)?);
    }
    let pair = |it: &catalogue::Catalogued| {
        let short = it.short.filter(|short| !short.host_name().eq_ignore_ascii_case(&it.name))?;
        Some((short.typed(), Charset::of_bios(id).encode(&it.name)))
    };
    Some(all.iter().filter(|it| it.parent == directory).filter_map(pair).collect())
}
