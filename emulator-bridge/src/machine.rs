//! The whole computer: run it, and look inside.

use jiff::civil::{DateTime, date};

use crate::bios::{CSRY, LINLEN};
use crate::bus::{Bus, RECORDED, WATCHED};
use crate::keyboard::Keyboard;
use crate::link::{Link, LinkStats};
use crate::memory::Memory;
use crate::psg::Psg;
use crate::rtc::Rtc;
use crate::vdp::Vdp;
use crate::z80::Z80;
use crate::{Bios, Button, Cartridge, Instruction, JoystickPort, Picture, Registers, Slot};

/// The main ROM is in slot 0, which cannot be expanded, and the sub ROM is in 3-0.
#[non_exhaustive]
pub struct Config {
    pub bios: Bios,
    pub ram_slot: Slot,
    /// A power of two from 64 to 4096.
    pub ram_kilobytes: usize,
    pub cartridges: Vec<(Slot, Cartridge)>,
    /// Which of the cartridges is the program under test.
    pub program: Option<Slot>,
    pub link: Option<Link>,
    /// What the clock chip says at power-on.
    pub clock: DateTime,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            bios: Bios::default(),
            ram_slot: Slot::secondary(3, 2),
            ram_kilobytes: 512,
            cartridges: Vec::new(),
            program: None,
            link: None,
            clock: date(2026, 1, 1).at(12, 0, 0, 0),
        }
    }
}

/// Why an address is watched for now.
#[derive(Clone, Copy)]
pub(crate) enum Errand {
    Return,
    ErrorRoutine,
    ErrorVector,
}

pub struct Machine {
    cpu: Z80,
    cycles: u64,
    pub(crate) bus: Bus,
    pub(crate) has_our_bios: bool,
    /// Whether [`Self::watch`] has named an address.
    watched: Box<[bool; 0x1_0000]>,
    awaited: [Option<u16>; 3],
}

impl Machine {
    pub fn new(mut config: Config) -> Self {
        let interface = config.link.as_ref().and_then(Link::cartridge);
        let link_slot = interface.as_ref().map(|(slot, _)| *slot);
        config.cartridges.splice(..0, interface);
        let mut bus = Bus {
            pause: 0,
            memory: Memory::new(
                &config.bios,
                config.ram_slot,
                config.ram_kilobytes / 16,
                &config.cartridges,
            ),
            vdp: Vdp::new(0),
            keyboard: Keyboard::default(),
            psg: Psg::default(),
            rtc: Rtc::new(config.clock),
            link: config.link,
            printer_data: 0,
            printed: Vec::new(),
            debug: Default::default(),
            gaps: Default::default(),
            history: Default::default(),
            marks: Box::new([0; _]),
        };
        bus.memory.link_slot = link_slot;
        config.program.into_iter().for_each(|slot| bus.memory.give_rom(slot));
        Self {
            cpu: Z80::default(),
            cycles: 0,
            bus,
            has_our_bios: config.bios.is_ours(),
            watched: Box::new([false; _]),
            awaited: [None; _],
        }
    }

    /// The reset button. Time goes on, and RAM, the clock and the link's far end stay as they are.
    pub fn reset(&mut self) {
        self.cpu = Z80::default();
        self.bus.memory.reset();
        self.bus.vdp.reset(self.cycles);
    }

    /// Makes [`Self::run_until`] stop before the instruction at `address`, in whichever slot.
    pub fn watch(&mut self, address: u16) {
        self.watched[usize::from(address)] = true;
        self.mark(address);
    }

    /// Watches `address` until the next call of this with the same errand.
    pub(crate) fn await_address(&mut self, errand: Errand, address: Option<u16>) {
        let old = std::mem::replace(&mut self.awaited[errand as usize], address);
        old.into_iter().chain(address).for_each(|address| self.mark(address));
    }

    pub(crate) fn awaited(&self, errand: Errand) -> Option<u16> {
        self.awaited[errand as usize]
    }

    fn mark(&mut self, address: u16) {
        let is_watched =
            self.watched[usize::from(address)] || self.awaited.contains(&Some(address));
        let mark = &mut self.bus.marks[usize::from(address)];
        *mark = *mark & !WATCHED | if is_watched { WATCHED } else { 0 };
    }

    /// For [`Self::last_instructions`]. It slows the machine down.
    pub fn record_instructions(&mut self) {
        self.bus.marks.iter_mut().for_each(|mark| *mark |= RECORDED);
    }

    /// Oldest first: the last of all, and the program's own last. The newest is about to run.
    pub fn last_instructions(&self) -> [Vec<Instruction>; 2] {
        self.bus.history.lists()
    }

    /// Runs up to cycle `deadline`, or to a watched address, which it returns.
    pub fn run_until(&mut self, deadline: u64) -> Option<u16> {
        self.bus.vdp.catch_up(self.cycles);
        while self.cycles < deadline {
            self.bus.pause = deadline.min(self.bus.vdp.next_event());
            let is_at_watched = self.cpu.run(&mut self.bus, &mut self.cycles);
            self.bus.vdp.catch_up(self.cycles);
            // After an interrupt the Z80 comes back to this address, and must not be seen twice.
            if is_at_watched && !self.cpu.takes_interrupt(&self.bus, self.cycles) {
                return Some(self.cpu.pc);
            }
        }
        None
    }

    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// What has been used so far that the emulator does not model, such as "the sound of the PSG".
    pub fn not_modelled(&self) -> Vec<String> {
        self.bus.gaps.iter().chain(self.bus.vdp.gaps.iter()).map(String::from).collect()
    }

    /// What has been sent to openMSX's debug device since the last call, up to 1 MiB.
    pub fn take_debug_text(&mut self) -> String {
        std::mem::take(&mut self.bus.debug.text)
    }

    /// Halted with interrupts off, which nothing on an MSX ends.
    pub fn is_dead(&self) -> bool {
        self.cpu.is_halted && !self.cpu.iff1
    }

    pub fn registers(&mut self) -> Registers {
        Registers::read(&self.cpu)
    }

    /// Also ends a HALT.
    pub fn set_registers(&mut self, registers: Registers) {
        self.cpu.is_halted = false;
        registers.write(&mut self.cpu);
    }

    /// Memory as the Z80 sees it now.
    pub fn peek(&self, address: u16, length: usize) -> Vec<u8> {
        (0..length)
            .map(|offset| self.bus.memory.read(address.wrapping_add(offset as u16)))
            .collect()
    }

    pub fn peek_word(&self, address: u16) -> u16 {
        u16::from_le_bytes([
            self.bus.memory.read(address),
            self.bus.memory.read(address.wrapping_add(1)),
        ])
    }

    pub fn poke(&mut self, address: u16, bytes: &[u8]) {
        for (offset, &byte) in bytes.iter().enumerate() {
            self.bus.memory.write(address.wrapping_add(offset as u16), byte);
        }
    }

    /// Presses or releases a key of the matrix.
    pub fn set_key(&mut self, row: usize, column: u8, down: bool) {
        self.bus.keyboard.set(row, column, down);
    }

    pub fn set_button(&mut self, port: JoystickPort, button: Button, down: bool) {
        self.bus.psg.plugs[port as usize].set(button, down);
    }

    /// From then on the port has a mouse in place of a joystick.
    pub fn move_mouse(&mut self, port: JoystickPort, right: i16, down: i16) {
        self.bus.psg.plugs[port as usize].move_mouse(right, down);
    }

    /// The rows of a text screen, without trailing spaces. None in a graphic mode.
    pub fn screen(&self) -> Vec<String> {
        self.bus.vdp.text()
    }

    /// The column and row of the BIOS's cursor in [`Self::screen`], from 0.
    pub fn cursor(&self) -> (u8, u8) {
        let [row, column] = self.peek_word(CSRY).to_le_bytes();
        let spare = (self.bus.vdp.columns() as u8).saturating_sub(self.bus.memory.read(LINLEN));
        (column.saturating_sub(1).saturating_add(spare.div_ceil(2)), row.saturating_sub(1))
    }

    /// `None` if the mode bits are a mix that the chip's data book does not describe.
    pub fn picture(&self) -> Option<Picture> {
        self.bus.vdp.picture()
    }

    /// All 128K. In screens 7 and 8, the even addresses are its first half.
    pub fn video_memory(&self) -> &[u8] {
        self.bus.vdp.memory()
    }

    /// What the printer has received, up to 1 MiB.
    pub fn printed(&self) -> &[u8] {
        &self.bus.printed
    }

    pub fn link_stats(&self) -> LinkStats {
        self.bus.link.as_ref().map(Link::stats).unwrap_or_default()
    }

    /// Pulls the cable, after asking the server to store all that was written.
    pub fn unplug(&mut self) -> std::io::Result<()> {
        self.bus.link.take().map_or(Ok(()), |link| link.into_peer().close())
    }

    /// As [`Self::unplug`], but tells the server that a command may be half done.
    pub fn cut_short(&mut self) -> std::io::Result<()> {
        self.bus.link.take().map_or(Ok(()), |link| link.into_peer().cut_short())
    }
}
