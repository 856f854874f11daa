//! A copy of the Z80's registers.

use crate::z80::Z80;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Registers {
    pub af: u16,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
    pub ix: u16,
    pub iy: u16,
    pub sp: u16,
    pub pc: u16,
    /// AF', BC', DE' and HL'.
    pub other_bank: [u16; 4],
    pub interrupts: bool,
}

impl Registers {
    pub fn a(&self) -> u8 {
        (self.af >> 8) as u8
    }

    pub fn b(&self) -> u8 {
        (self.bc >> 8) as u8
    }

    pub fn c(&self) -> u8 {
        self.bc as u8
    }

    pub fn carry(&self) -> bool {
        self.af & 1 != 0
    }

    pub(crate) fn read(cpu: &Z80) -> Self {
        let &Z80 { bc, de, hl, ix, iy, sp, pc, other_bank, iff1, .. } = cpu;
        Self { af: cpu.af(), bc, de, hl, ix, iy, sp, pc, other_bank, interrupts: iff1 }
    }

    pub(crate) fn write(&self, cpu: &mut Z80) {
        [cpu.a, cpu.f] = self.af.to_be_bytes();
        (cpu.bc, cpu.de, cpu.hl, cpu.other_bank) = (self.bc, self.de, self.hl, self.other_bank);
        (cpu.ix, cpu.iy, cpu.sp, cpu.pc) = (self.ix, self.iy, self.sp, self.pc);
        (cpu.iff1, cpu.iff2) = (self.interrupts, self.interrupts);
    }
}
