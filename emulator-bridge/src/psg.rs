//! The sound chip's registers. It makes no sound; its two I/O ports serve the joysticks.

use crate::joysticks::Plug;

pub(crate) const INPUT_PORT: u8 = 14;
pub(crate) const OUTPUT_PORT: u8 = 15;

#[derive(Default)]
pub(crate) struct Psg {
    pub selected: u8,
    pub plugs: [Plug; 2],
    registers: [u8; 16],
}

impl Psg {
    pub fn select(&mut self, value: u8) {
        self.selected = value & 15;
    }

    pub fn read(&self) -> u8 {
        let port = usize::from(self.registers[usize::from(OUTPUT_PORT)] >> 6 & 1);
        match self.selected {
            INPUT_PORT => self.plugs[port].read(),
            register => self.registers[usize::from(register)],
        }
    }

    /// Whether `value` would turn a silent channel's volume up.
    pub fn begins_to_sound(&self, value: u8) -> bool {
        let is_silent = |volume: u8| volume & 0x1F == 0;
        (8..=10).contains(&self.selected)
            && is_silent(self.registers[usize::from(self.selected)])
            && !is_silent(value)
    }

    pub fn write(&mut self, value: u8, now: u64) {
        self.registers[usize::from(self.selected)] = value;
        if self.selected == OUTPUT_PORT {
            for (plug, pin) in self.plugs.iter_mut().zip([0x10, 0x20]) {
                plug.set_strobe(value & pin != 0, now);
            }
        }
    }
}
