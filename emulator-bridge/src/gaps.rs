//! What a program has used that the emulator does not model.

use std::borrow::Cow;
use std::collections::BTreeSet;

/// Each is a phrase that completes "the program used".
#[derive(Default)]
pub(crate) struct Gaps(BTreeSet<Cow<'static, str>>);

impl Gaps {
    pub fn note(&mut self, what: impl Into<Cow<'static, str>>) {
        self.0.insert(what.into());
    }

    /// Nothing is on this port.
    pub fn note_port(&mut self, port: u8) {
        self.note(match port {
            0x60..0x70 => "the ports of the V9990",
            0x7C | 0x7D => "the ports of MSX-MUSIC",
            0x7E | 0x7F | 0xC4..0xC8 => "the ports of the MoonSound",
            0x88..0x8C => "the ports of a second video chip",
            0xA4 | 0xA5 => "the turbo R's PCM",
            0xB8..0xBC => "the ports of a light pen",
            0xC0..0xC4 => "the ports of MSX-AUDIO",
            0xD0..0xD8 => "the ports of a floppy controller",
            0xD8..0xDC => "the kanji ROM",
            0xE6 | 0xE7 => "the turbo R's timer",
            0xE8..0xF0 => "the ports of MSX-MIDI",
            _ => return,
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|what| &what[..])
    }
}
