//! The V9938 video chip: its ports, status and interrupts.

mod beam;
mod commands;
mod lines;
mod pace;
mod screen;
mod settings;
mod sprites;

use crate::gaps::Gaps;
use beam::Beam;
use commands::Engine;
use screen::Splits;
use settings::Settings;
use sprites::Sprites;

const VRAM_SIZE: usize = 0x2_0000;

/// Bits of status register 0.
const FRAME_ENDED: u8 = 0x80;
const SPRITE_DROPPED: u8 = 0x40;
const COLLIDED: u8 = 0x20;

/// The cycles for which the marked line shows in the status, if it makes no interrupt.
const MARK_CYCLES: u64 = 48;

/// The fewest cycles between two bytes of the data port, while the picture is drawn.
const DATA_CYCLES: u64 = 15;

pub(crate) struct Vdp {
    pub gaps: Gaps,
    last_data: u64,
    /// At the end of the last frame.
    was_mode_odd: bool,
    vram: Vec<u8>,
    settings: Settings,
    beam: Beam,
    engine: Engine,
    splits: Splits,
    /// Register 14 holds the bits above these 14.
    address: u16,
    /// The first of the two bytes that the control port takes.
    latch: Option<u8>,
    read_ahead: u8,
    palette_latch: Option<u8>,
    status: u8,
    line_ended: bool,
    /// The lines of this frame whose sprites the status knows of.
    lines_checked: usize,
    collision: [u16; 2],
    /// The frame in which register 13 was written.
    blink_start: u64,
    next_event: u64,
    is_interrupting: bool,
}

impl Vdp {
    pub fn new(now: u64) -> Self {
        let beam = Beam::new(now);
        Self {
            gaps: Gaps::default(),
            last_data: 0,
            was_mode_odd: false,
            vram: vec![0; VRAM_SIZE],
            settings: Settings::default(),
            next_event: beam.next_end,
            beam,
            engine: Engine::default(),
            splits: Splits::default(),
            address: 0,
            latch: None,
            read_ahead: 0,
            palette_latch: None,
            status: 0,
            line_ended: false,
            lines_checked: 0,
            collision: [0; 2],
            blink_start: 0,
            is_interrupting: false,
        }
    }

    pub fn reset(&mut self, now: u64) {
        *self = Self { gaps: std::mem::take(&mut self.gaps), ..Self::new(now) };
    }

    pub fn memory(&self) -> &[u8] {
        &self.vram
    }

    /// The cycle at which [`Self::catch_up`] is due, since an interrupt may begin.
    #[inline]
    pub fn next_event(&self) -> u64 {
        self.next_event
    }

    #[inline]
    pub fn is_interrupting(&self) -> bool {
        self.is_interrupting
    }

    pub fn catch_up(&mut self, now: u64) {
        while self.next_event <= now {
            let event = self.next_event;
            self.run_engine(event);
            if event == self.beam.next_end {
                self.check_sprites(event);
                // Any change of mode passes through such a one for a moment.
                let is_odd = self.settings.is_display_on() && self.settings.mode().is_none();
                if std::mem::replace(&mut self.was_mode_odd, is_odd) && is_odd {
                    self.gaps.note("a screen mode that the V9938's data book does not describe");
                }
                self.splits.end_frame(&self.settings);
                self.beam.end_frame(&self.settings);
                (self.status, self.lines_checked) = (self.status | FRAME_ENDED, 0);
            } else {
                self.line_ended = true;
            }
            self.plan(event);
        }
        if self.engine.is_busy() {
            self.run_engine(now);
        }
    }

    fn run_engine(&mut self, now: u64) {
        self.engine.run(now, &mut self.vram, &self.settings, &self.beam);
    }

    /// Follows any change to what makes interrupts.
    fn plan(&mut self, now: u64) {
        let wants_line = self.settings.has(0, 4);
        let line = wants_line.then(|| self.beam.marked_line(&self.settings)).flatten();
        self.next_event = line.filter(|&time| time > now).unwrap_or(self.beam.next_end);
        self.line_ended &= wants_line;
        self.is_interrupting =
            self.line_ended || self.status & FRAME_ENDED != 0 && self.settings.has(1, 5);
    }

    fn is_blinking(&self) -> bool {
        let [on, off] = [4, 0].map(|shift| u64::from(self.settings.registers[13] >> shift & 15));
        on != 0 && (self.beam.frames - self.blink_start) / 10 % (on + off) < on
    }

    fn check_sprites(&mut self, now: u64) {
        // The chip looks for a line's sprites during the line before.
        let begun = self.beam.lines_begun(now, &self.settings);
        let lines = self.lines_checked..begun + usize::from(begun > 0);
        self.lines_checked = lines.end;
        if lines.is_empty() || !self.settings.has_sprites() {
            return;
        }
        let sprites = Sprites::new(&self.vram, &self.settings);
        if self.status & SPRITE_DROPPED == 0 {
            self.status = self.status & !0x1F | sprites.count.min(31) as u8;
        }
        let crowding = sprites.crowding();
        for y in lines.filter(|&y| crowding[self.settings.scrolled(y)] > 1) {
            let line = sprites.line(self.settings.scrolled(y));
            if let Some(number) = line.dropped
                && self.status & (FRAME_ENDED | SPRITE_DROPPED) == 0
            {
                self.status = self.status & COLLIDED | SPRITE_DROPPED | number;
            }
            if self.status & COLLIDED == 0
                && let Some(x) = line.collision()
            {
                self.status |= COLLIDED;
                self.collision = [x as u16 + 12, y as u16 + 7];
            }
        }
    }

    pub fn read_data(&mut self, now: u64) -> u8 {
        let address = self.advance(now);
        std::mem::replace(&mut self.read_ahead, self.vram[address])
    }

    pub fn write_data(&mut self, value: u8, now: u64) {
        let address = self.advance(now);
        let is_hasty = now - std::mem::replace(&mut self.last_data, now) < DATA_CYCLES;
        if is_hasty && self.settings.is_display_on() && now > self.beam.top(&self.settings) {
            self.gaps.note("writes to video memory that are too quick for a real V9938");
        }
        self.vram[address] = value;
        self.read_ahead = value;
    }

    fn advance(&mut self, now: u64) -> usize {
        self.catch_up(now);
        self.latch = None;
        let registers = &mut self.settings.registers;
        let address = usize::from(registers[14] & 7) << 14 | usize::from(self.address);
        self.address = (self.address + 1) & 0x3FFF;
        // Only the modes that the MSX1 lacks carry into register 14.
        if self.address == 0 && registers[0] & 0x0C != 0 {
            registers[14] = registers[14].wrapping_add(1) & 7;
        }
        self.settings.physical(address)
    }

    pub fn read_status(&mut self, now: u64) -> u8 {
        self.catch_up(now);
        self.latch = None;
        let number = self.settings.registers[15] & 15;
        if matches!(number, 0 | 3..=6) {
            self.check_sprites(now);
        }
        let ([x, y], found) = (self.collision.map(u16::to_le_bytes), self.engine.search_x);
        let value = match number {
            0 => self.status,
            1 => u8::from(self.line_ended || self.is_at_marked_line(now)),
            2 => return self.activity(now),
            3 => x[0],
            4 => x[1] | 0xFE,
            5 => y[0],
            6 => y[1] | 0xFC,
            7 => self.engine.read_colour(now),
            8 => found as u8,
            9 => (found >> 8) as u8 | 0xFE,
            _ => 0xFF,
        };
        match number {
            0 => self.status &= 0x1F,
            1 => self.line_ended = false,
            5 => self.collision = [0; 2],
            _ => {}
        }
        self.plan(now);
        value
    }

    fn is_at_marked_line(&self, now: u64) -> bool {
        let time = self.beam.marked_line(&self.settings).filter(|_| !self.settings.has(0, 4));
        time.is_some_and(|time| (time..time + MARK_CYCLES).contains(&now))
    }

    /// Status register 2.
    fn activity(&self, now: u64) -> u8 {
        let bits = [
            self.engine.is_ready,
            self.beam.is_between_frames(now, &self.settings),
            self.beam.is_between_lines(now),
            self.engine.has_found,
            true,
            true,
            self.beam.frames % 2 == 1,
            self.engine.is_busy(),
        ];
        bits.into_iter().fold(0, |byte, bit| byte << 1 | u8::from(bit))
    }

    pub fn write_control(&mut self, value: u8, now: u64) {
        let Some(first) = self.latch.take() else {
            self.latch = Some(value);
            return;
        };
        if value & 0x80 != 0 {
            return self.write_register(usize::from(value & 0x3F), first, now);
        }
        self.address = u16::from_le_bytes([first, value & 0x3F]);
        if value & 0x40 == 0 {
            self.read_data(now);
        }
    }

    pub fn write_indirect(&mut self, value: u8, now: u64) {
        let pointer = self.settings.registers[17];
        self.write_register(usize::from(pointer & 0x3F), value, now);
        self.settings.registers[17] =
            if pointer & 0x80 == 0 { (pointer + 1) & 0x3F } else { pointer };
    }

    fn write_register(&mut self, register: usize, value: u8, now: u64) {
        if let 14..=17 = register {
            self.settings.registers[register] = value;
            self.palette_latch.take_if(|_| register == 16);
            return;
        }
        self.catch_up(now);
        if register == 45 && value & 0x70 != 0 {
            self.gaps.note("the V9938's expansion memory");
        }
        if let Some(register) = register.checked_sub(32) {
            return self.engine.write(register, value, now, &self.settings);
        }
        if (25..=27).contains(&register) && value != 0 {
            self.gaps.note("the V9958's registers 25 to 27");
        }
        if register == 13 {
            self.blink_start = self.beam.frames;
        }
        if self.settings.registers[register] != value {
            self.check_sprites(now);
            self.note_split(now);
            self.settings.registers[register] = value;
            self.plan(now);
        }
    }

    fn note_split(&mut self, now: u64) {
        self.splits.note(self.beam.lines_begun(now, &self.settings), &self.settings);
    }

    /// Red and blue come first, then green.
    pub fn write_palette(&mut self, value: u8, now: u64) {
        let Some(first) = self.palette_latch.take() else {
            self.palette_latch = Some(value);
            return;
        };
        self.catch_up(now);
        self.note_split(now);
        let colour = self.settings.registers[16] & 15;
        self.settings.palette[usize::from(colour)] = [first >> 4 & 7, value & 7, first & 7];
        self.settings.registers[16] = (colour + 1) & 15;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_use_of_the_ports_leaves_a_picture_and_a_next_event() {
        let (mut random, mut vdp, mut now) = (fastrand::Rng::with_seed(1), Vdp::new(0), 0);
        let mut pictures = 0;
        for step in 0..300_000 {
            now += random.u64(..300);
            let value = random.u8(..);
            match random.u8(..8) {
                0 => vdp.write_data(value, now),
                1 => _ = vdp.read_data(now),
                2 => _ = vdp.read_status(now),
                3 => vdp.write_palette(value, now),
                4 => vdp.write_indirect(value, now),
                _ => vdp.write_control(value, now),
            }
            if step % 2000 == 0 {
                vdp.catch_up(now);
                assert!(vdp.next_event() > now && vdp.text().len() <= 27);
                pictures += usize::from(vdp.picture().is_some());
            }
        }
        assert!(pictures > 20, "{pictures}");
    }
}
