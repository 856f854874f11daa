//! What the Z80 is wired to: memory, ports and the interrupt line.

use crate::debug_device::{self, DebugDevice};
use crate::gaps::Gaps;
use crate::history::History;
use crate::keyboard::Keyboard;
use crate::link::Link;
use crate::memory::Memory;
use crate::psg::{INPUT_PORT, OUTPUT_PORT, Psg};
use crate::rtc::Rtc;
use crate::vdp::Vdp;
use crate::z80::Wires;

/// The printer keeps no more than this.
const PAPER: usize = 1 << 20;

/// Bits of [`Bus::marks`]: the Z80 stops there, or the history takes note.
pub(crate) const WATCHED: u8 = 1;
pub(crate) const RECORDED: u8 = 2;

pub(crate) struct Bus {
    /// Where the Z80 stops next, for the caller or for the video chip.
    pub pause: u64,
    pub memory: Memory,
    pub vdp: Vdp,
    pub keyboard: Keyboard,
    pub psg: Psg,
    pub rtc: Rtc,
    pub link: Option<Link>,
    pub printer_data: u8,
    pub printed: Vec<u8>,
    pub debug: DebugDevice,
    pub gaps: Gaps,
    pub history: History,
    /// For each address.
    pub marks: Box<[u8; 0x1_0000]>,
}

impl Bus {
    /// Returns the time too, so that the Z80's clock need not lie in the host's memory.
    #[cold]
    #[inline(never)]
    fn read_register(&mut self, address: u16, mut now: u64) -> (u8, u64) {
        let link = self.link.as_mut().filter(|_| self.memory.is_link_at(address));
        let register = link.and_then(|link| link.read_memory(address, &mut now));
        (register.unwrap_or_else(|| self.memory.read(address)), now)
    }

    #[inline(never)]
    fn write_register(&mut self, address: u16, value: u8, now: u64) {
        if self.memory.is_link_at(address) {
            self.link.iter_mut().for_each(|link| link.write_memory(address, value, now));
        }
        if self.memory.is_scc_at(address) {
            self.gaps.note("the sound of the SCC");
        }
        self.memory.write(address, value);
    }

    #[inline(never)]
    fn heed_mark(&mut self, address: u16) -> bool {
        let mark = self.marks[usize::from(address)];
        if mark & RECORDED != 0 {
            self.history.add(address, &self.memory);
        }
        mark & WATCHED != 0
    }
}

impl Wires for Bus {
    #[inline(always)]
    fn read(&mut self, address: u16, now: &mut u64) -> u8 {
        self.memory.read_plain(address).unwrap_or_else(
            #[inline(always)]
            || {
                let value;
                (value, *now) = self.read_register(address, *now);
                value
            },
        )
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8, now: u64) {
        if !self.memory.write_plain(address, value) {
            self.write_register(address, value, now);
        }
    }

    #[inline(never)]
    fn input(&mut self, port: u8, clock: &mut u64) -> u8 {
        let now = *clock;
        match port {
            0x90 => 0xFD, // the printer is ready
            0x98 => self.vdp.read_data(now),
            0x99 => self.vdp.read_status(now),
            0xA2 => {
                let link = self.link.as_mut().filter(|_| self.psg.selected == INPUT_PORT);
                link.and_then(|link| link.sense_joystick(now)).unwrap_or(self.psg.read())
            }
            0xA8 => self.memory.primary_slots(),
            0xA9 => self.keyboard.read(),
            0xAA => self.keyboard.select,
            0xB5 => self.rtc.read(now),
            0xFC.. => self.memory.segment(usize::from(port & 3)),
            _ => {
                self.gaps.note_port(port);
                self.link.as_mut().map_or(0xFF, |link| link.read(port, clock))
            }
        }
    }

    #[inline(never)]
    fn output(&mut self, port: u8, value: u8, now: u64) {
        match port {
            debug_device::MODE_PORT => self.debug.set_mode(value),
            debug_device::DATA_PORT => self.debug.write(value),
            0x90 if value & 1 == 0 && self.printed.len() < PAPER => {
                self.printed.push(self.printer_data)
            }
            0x91 => self.printer_data = value,
            0x98 => self.vdp.write_data(value, now),
            0x99 | 0x9B => {
                let write = if port == 0x99 { Vdp::write_control } else { Vdp::write_indirect };
                write(&mut self.vdp, value, now);
                self.pause = self.pause.min(self.vdp.next_event());
            }
            0x9A => self.vdp.write_palette(value, now),
            0xA0 => self.psg.select(value),
            0xA1 => {
                if self.psg.begins_to_sound(value) {
                    self.gaps.note("the sound of the PSG");
                }
                self.psg.write(value, now);
                if let Some(link) = self.link.as_mut().filter(|_| self.psg.selected == OUTPUT_PORT)
                {
                    link.drive_joysticks(value, now);
                }
            }
            0xA8 => self.memory.set_primary_slots(value),
            0xAA => self.keyboard.select = value,
            0xAB => self.keyboard.control(value),
            0xB4 => self.rtc.select(value),
            0xB5 => self.rtc.write(value, now),
            0xFC.. => self.memory.set_segment(usize::from(port & 3), value),
            _ => {
                self.gaps.note_port(port);
                self.link.iter_mut().for_each(|link| link.write(port, value, now));
            }
        }
    }

    #[inline(always)]
    fn is_interrupting(&self) -> bool {
        self.vdp.is_interrupting()
    }

    #[inline(always)]
    fn pause(&self) -> u64 {
        self.pause
    }

    #[inline(always)]
    fn arrive(&mut self, address: u16) -> bool {
        self.marks[usize::from(address)] != 0 && self.heed_mark(address)
    }
}
