//! Primary and secondary slots, and the memory mapper.
//!
//! Every ROM and the RAM lie in one array. The Z80's 64K is eight windows of 8K onto it, which are
//! worked out again whenever a slot or bank register changes.

use std::ops::Range;

use crate::Bios;
use crate::cartridge::{Banks, Cartridge, RomMapper};

const WINDOW: usize = 0x2000;
const SEGMENT: usize = 0x4000;
const SUBSLOT_REGISTER: u16 = 0xFFFF;
/// The array begins with a window of FFh, for where nothing answers.
const UNMAPPED: usize = 0;
/// The unit in which memory counts as the program's.
const PIECE: usize = 0x100;

/// A slot's number, such as 1 or 3-2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    primary: u8,
    secondary: Option<u8>,
}

impl Slot {
    pub const fn primary(primary: u8) -> Self {
        Self { primary: primary & 3, secondary: None }
    }

    pub const fn secondary(primary: u8, secondary: u8) -> Self {
        Self { primary: primary & 3, secondary: Some(secondary & 3) }
    }

    /// As the BIOS routines take it.
    pub fn id(self) -> u8 {
        self.primary | self.secondary.map_or(0, |secondary| 0x80 | secondary << 2)
    }
}

#[derive(Debug, Clone, Copy)]
enum Device {
    Empty,
    /// From address 0.
    SystemRom {
        start: usize,
        windows: usize,
    },
    Cartridge {
        start: usize,
        windows: usize,
        mapper: RomMapper,
        banks: Banks,
    },
    Ram {
        start: usize,
    },
}

pub(crate) struct Memory {
    bytes: Vec<u8>,
    devices: [[Device; 4]; 4],
    expanded: [bool; 4],
    primary: u8,
    secondary: [u8; 4],
    segments: [u8; 4],
    segment_mask: u8,
    windows: [usize; 8],
    writable: [bool; 8],
    /// Of a link that has registers in memory.
    pub link_slot: Option<Slot>,
    /// Below this address, no register is in sight.
    plain_below: u16,
    /// For each piece of the array.
    is_programs: Vec<bool>,
}

impl Memory {
    /// `segments` is rounded up to a power of two from 4 to 256.
    pub fn new(
        bios: &Bios,
        ram_slot: Slot,
        segments: usize,
        cartridges: &[(Slot, Cartridge)],
    ) -> Self {
        let segments = segments.clamp(4, 256).next_power_of_two();
        let mut memory = Self {
            bytes: vec![0xFF; WINDOW],
            devices: [[Device::Empty; 4]; 4],
            expanded: [false; 4],
            primary: 0,
            secondary: [0; 4],
            segments: [0; 4],
            segment_mask: (segments - 1) as u8,
            windows: [UNMAPPED; 8],
            writable: [false; 8],
            link_slot: None,
            plain_below: 0,
            is_programs: Vec::new(),
        };
        let (main, sub) = bios.main_and_sub();
        for (slot, rom) in [(Slot::primary(0), main), (Slot::secondary(3, 0), sub)] {
            let (start, windows) = memory.store(rom);
            memory.plug(slot, Device::SystemRom { start, windows });
        }
        for (slot, Cartridge { rom, mapper }) in cartridges {
            let (start, windows) = memory.store(rom);
            if *mapper == RomMapper::Plain && windows > 4 {
                memory.plug(*slot, Device::SystemRom { start, windows });
                continue;
            }
            memory.plug(
                *slot,
                Device::Cartridge {
                    start,
                    windows,
                    mapper: *mapper,
                    banks: mapper.banks_at_reset(),
                },
            );
        }
        // Real RAM does not power up as zeros, so nothing may count on that.
        let (start, _) = memory.store(&[0xFF, 0x00, 0xA7, 0x76].repeat(segments * SEGMENT / 4));
        memory.plug(ram_slot, Device::Ram { start });
        memory.is_programs = vec![false; memory.bytes.len() / PIECE];
        memory.remap();
        memory
    }

    fn store(&mut self, contents: &[u8]) -> (usize, usize) {
        let (start, windows) = (self.bytes.len(), contents.len().div_ceil(WINDOW));
        self.bytes.extend(contents);
        self.bytes.resize(start + windows * WINDOW, 0xFF);
        (start, windows)
    }

    fn plug(&mut self, slot: Slot, device: Device) {
        self.expanded[usize::from(slot.primary)] |= slot.secondary.is_some();
        self.devices[usize::from(slot.primary)][usize::from(slot.secondary.unwrap_or(0))] = device;
    }

    /// Puts the slot and bank registers as they are after a reset. RAM keeps its contents.
    pub fn reset(&mut self) {
        (self.primary, self.secondary, self.segments) = (0, [0; 4], [0; 4]);
        for device in self.devices.as_flattened_mut() {
            if let Device::Cartridge { mapper, banks, .. } = device {
                *banks = mapper.banks_at_reset();
            }
        }
        self.remap();
    }

    #[inline(always)]
    fn place(&self, address: u16) -> usize {
        self.windows[usize::from(address >> 13)] + usize::from(address) % WINDOW
    }

    /// `None` where a register may be.
    #[inline(always)]
    pub fn read_plain(&self, address: u16) -> Option<u8> {
        self.bytes.get(self.place(address)).copied().filter(|_| address < self.plain_below)
    }

    /// False, with nothing done, unless it is plain RAM.
    #[inline(always)]
    pub fn write_plain(&mut self, address: u16, value: u8) -> bool {
        let is_ram = self.writable[usize::from(address >> 13)] && address != SUBSLOT_REGISTER;
        let place = self.place(address);
        self.bytes.get_mut(place).filter(|_| is_ram).map(|byte| *byte = value).is_some()
    }

    pub fn read(&self, address: u16) -> u8 {
        if address == SUBSLOT_REGISTER && self.expanded[self.primary_of(3)] {
            return !self.secondary[self.primary_of(3)];
        }
        self.bytes[self.place(address)]
    }

    pub fn write(&mut self, address: u16, value: u8) {
        if !self.write_plain(address, value) {
            self.write_register(address, value);
        }
    }

    /// Four bytes, and whether they are the program's.
    #[inline]
    pub fn code_at(&self, address: u16) -> ([u8; 4], bool) {
        let place = self.place(address);
        let bytes = match self.bytes[place..].first_chunk() {
            Some(bytes) if place % WINDOW <= WINDOW - bytes.len() => *bytes,
            _ => [0, 1, 2, 3].map(|offset| self.read(address.wrapping_add(offset))),
        };
        (bytes, self.is_programs[place / PIECE])
    }

    /// Of the RAM, only `addresses` are the program's from now on, with these segments in the pages.
    pub fn give_ram(&mut self, segments: [u8; 4], addresses: Range<u16>) {
        let start = self.ram_start();
        self.is_programs[start / PIECE..].fill(false);
        for address in addresses.step_by(PIECE) {
            let place = self.place_in_ram(segments, address);
            self.is_programs[place / PIECE] = true;
        }
    }

    /// The cartridge in `slot` is the program.
    pub fn give_rom(&mut self, Slot { primary, secondary }: Slot) {
        if let Device::SystemRom { start, windows } | Device::Cartridge { start, windows, .. } =
            self.devices[usize::from(primary)][usize::from(secondary.unwrap_or(0))]
        {
            self.is_programs[start / PIECE..][..windows * WINDOW / PIECE].fill(true);
        }
    }

    /// The RAM is the end of the array.
    fn ram_start(&self) -> usize {
        self.bytes.len() - (usize::from(self.segment_mask) + 1) * SEGMENT
    }

    fn place_in_ram(&self, segments: [u8; 4], address: u16) -> usize {
        let segment = usize::from(segments[usize::from(address >> 14)]);
        self.ram_start() + segment * SEGMENT + usize::from(address) % SEGMENT
    }

    fn write_register(&mut self, address: u16, value: u8) {
        let (primary, secondary) = self.slot_of(usize::from(address >> 14));
        if address == SUBSLOT_REGISTER && self.expanded[primary] {
            self.secondary[primary] = value;
        } else {
            match &mut self.devices[primary][secondary] {
                Device::Cartridge { mapper, banks, .. } => mapper.write(banks, address, value),
                Device::Ram { .. } => self.bytes[self.windows[7] + WINDOW - 1] = value,
                _ => return,
            }
        }
        self.remap();
    }

    pub fn primary_slots(&self) -> u8 {
        self.primary
    }

    pub fn set_primary_slots(&mut self, value: u8) {
        self.primary = value;
        self.remap();
    }

    /// The bits that the mapper does not have read as 1.
    pub fn segment(&self, page: usize) -> u8 {
        self.segments[page] | !self.segment_mask
    }

    pub fn set_segment(&mut self, page: usize, segment: u8) {
        self.segments[page] = segment & self.segment_mask;
        self.remap();
    }

    pub fn segments(&self) -> [u8; 4] {
        self.segments
    }

    /// The mapper's byte with these segments in its pages, whichever slots are selected.
    pub fn read_ram(&self, segments: [u8; 4], address: u16) -> u8 {
        self.bytes[self.place_in_ram(segments, address)]
    }

    fn device_at(&self, address: u16) -> &Device {
        let (primary, secondary) = self.slot_of(usize::from(address >> 14));
        &self.devices[primary][secondary]
    }

    pub fn is_scc_at(&self, address: u16) -> bool {
        (0x9800..0xA000).contains(&address)
            && matches!(self.device_at(address),
                Device::Cartridge { mapper: RomMapper::KonamiScc, banks, .. } if banks[2] & 0x3F == 0x3F)
    }

    pub fn is_cartridge_in_page_1(&self) -> bool {
        matches!(self.device_at(0x4000), Device::Cartridge { .. })
    }

    pub fn is_sub_rom_in_page_0(&self) -> bool {
        self.slot_of(0) == (3, 0)
    }

    pub fn is_main_rom_in_page_0(&self) -> bool {
        self.slot_of(0) == (0, 0)
    }

    pub fn is_ram_at(&self, address: u16) -> bool {
        self.writable[usize::from(address >> 13)]
    }

    pub fn is_ram_in_page_0(&self) -> bool {
        self.is_ram_at(0)
    }

    pub fn is_link_at(&self, address: u16) -> bool {
        let place = |it: Slot| (it.primary.into(), it.secondary.unwrap_or(0).into());
        self.link_slot.is_some_and(|slot| place(slot) == self.slot_of(usize::from(address >> 14)))
    }

    fn primary_of(&self, page: usize) -> usize {
        usize::from(self.primary >> (2 * page) & 3)
    }

    fn slot_of(&self, page: usize) -> (usize, usize) {
        let primary = self.primary_of(page);
        (primary, usize::from(self.secondary[primary] >> (2 * page) & 3))
    }

    fn remap(&mut self) {
        let is_link_in_sight = self.is_link_at(0x4000) || self.is_link_at(0x8000);
        self.plain_below = if is_link_in_sight { 0x4000 } else { SUBSLOT_REGISTER };
        for window in 0..8 {
            let (primary, secondary) = self.slot_of(window / 2);
            let device = &self.devices[primary][secondary];
            self.writable[window] = matches!(device, Device::Ram { .. });
            self.windows[window] = match *device {
                Device::SystemRom { start, windows } if window < windows => start + window * WINDOW,
                Device::Cartridge { start, windows, mapper, ref banks }
                    if (2..6).contains(&window) =>
                {
                    // A ROM chip ignores the address lines that it does not have.
                    let lines =
                        if mapper == RomMapper::Plain { 4 } else { windows.next_power_of_two() };
                    let bank = banks[window - 2] & (lines - 1);
                    if bank < windows { start + bank * WINDOW } else { UNMAPPED }
                }
                Device::Ram { start } => {
                    start + usize::from(self.segments[window / 2]) * SEGMENT + window % 2 * WINDOW
                }
                _ => UNMAPPED,
            };
        }
    }
}
