//! Registers by their numbers in opcodes, and everything that makes flags.

use super::{Z80, high, word};

pub const CARRY: u8 = 0x01;
pub const SUBTRACT: u8 = 0x02;
/// Also overflow.
pub const PARITY: u8 = 0x04;
pub const HALF: u8 = 0x10;
pub const ZERO: u8 = 0x40;
pub const SIGN: u8 = 0x80;
/// Bits 3 and 5, which copy those of some value.
pub const COPIED: u8 = 0x28;

/// What stands in for HL.
pub const HL: u8 = 0;
pub const IX: u8 = 1;
pub const IY: u8 = 2;
/// The number of (HL) among the registers.
pub const MEMORY: u8 = 6;

#[inline(always)]
pub fn flag(is_set: bool, bit: u8) -> u8 {
    u8::from(is_set) * bit
}

#[inline(always)]
pub fn sign_and_zero(value: u8) -> u8 {
    value & (SIGN | COPIED) | flag(value == 0, ZERO)
}

#[inline(always)]
pub fn with_parity(value: u8) -> u8 {
    static FLAGS: [u8; 256] = {
        let (mut flags, mut value) = ([ZERO | PARITY; 256], 1);
        while value < 256 {
            let parity = if (value as u8).count_ones() & 1 == 0 { PARITY } else { 0 };
            flags[value] = value as u8 & (SIGN | COPIED) | parity;
            value += 1;
        }
        flags
    };
    FLAGS[usize::from(value)]
}

impl Z80 {
    /// BC, DE, `index` and SP.
    #[inline(always)]
    pub(super) fn pair(&self, number: u8, index: u8) -> u16 {
        match (number & 3, index) {
            (0, _) => self.bc,
            (1, _) => self.de,
            (2, HL) => self.hl,
            (2, IX) => self.ix,
            (2, _) => self.iy,
            _ => self.sp,
        }
    }

    #[inline(always)]
    pub(super) fn set_pair(&mut self, number: u8, index: u8, value: u16) {
        match (number & 3, index) {
            (0, _) => self.bc = value,
            (1, _) => self.de = value,
            (2, HL) => self.hl = value,
            (2, IX) => self.ix = value,
            (2, _) => self.iy = value,
            _ => self.sp = value,
        }
    }

    /// B, C, D, E, the halves of `index`, and A as 7.
    #[inline(always)]
    pub(super) fn register(&self, number: u8, index: u8) -> u8 {
        match number {
            0 | 2 | 4 => high(self.pair(number >> 1, index)),
            1 | 3 | 5 => self.pair(number >> 1, index) as u8,
            _ => self.a,
        }
    }

    /// [`MEMORY`] sets nothing.
    #[inline(always)]
    pub(super) fn set_register(&mut self, number: u8, index: u8, value: u8) {
        let pair = self.pair(number >> 1, index);
        match number {
            0 | 2 | 4 => self.set_pair(number >> 1, index, word(value, pair as u8)),
            1 | 3 | 5 => self.set_pair(number >> 1, index, word(high(pair), value)),
            MEMORY => {}
            _ => self.a = value,
        }
    }

    /// NZ, Z, NC, C, PO, PE, P and M.
    #[inline(always)]
    pub(super) fn holds(&self, condition: u8) -> bool {
        let bit = [ZERO, CARRY, PARITY, SIGN][usize::from(condition >> 1 & 3)];
        (self.f & bit != 0) == (condition & 1 != 0)
    }

    #[inline(always)]
    pub(super) fn set_flags(&mut self, flags: u8) {
        (self.f, self.q) = (flags, flags);
    }

    /// ADD, ADC, SUB, SBC, AND, XOR, OR and CP.
    #[inline(always)]
    pub(super) fn calculate(&mut self, operation: u8, value: u8) {
        let a = self.a;
        let carry = u16::from(if operation & 5 == 1 { self.f & CARRY } else { 0 });
        let (result, flags) = match operation {
            4 => (a & value, with_parity(a & value) | HALF),
            5 => (a ^ value, with_parity(a ^ value)),
            6 => (a | value, with_parity(a | value)),
            _ => {
                let (wide, like, subtract) = match operation {
                    0 | 1 => (u16::from(a) + u16::from(value) + carry, !(a ^ value), 0),
                    _ => (u16::from(a).wrapping_sub(u16::from(value) + carry), a ^ value, SUBTRACT),
                };
                let result = wide as u8;
                let overflow = (like & (a ^ result)) >> 5 & PARITY;
                let carries = (a ^ value ^ result) & HALF | high(wide) & CARRY;
                (result, sign_and_zero(result) | carries | overflow | subtract)
            }
        };
        if operation == 7 {
            return self.set_flags(flags & !COPIED | value & COPIED);
        }
        self.a = result;
        self.set_flags(flags);
    }

    /// INC or DEC.
    #[inline(always)]
    pub(super) fn count(&mut self, value: u8, is_down: bool) -> u8 {
        let result = if is_down { value.wrapping_sub(1) } else { value.wrapping_add(1) };
        let overflow = flag(result == if is_down { 0x7F } else { 0x80 }, PARITY);
        let rest = self.f & CARRY | (value ^ result) & HALF | flag(is_down, SUBTRACT);
        self.set_flags(sign_and_zero(result) | overflow | rest);
        result
    }

    /// RLC, RRC, RL, RR, SLA, SRA, SLL and SRL. Returns the result and the carry.
    #[inline(always)]
    pub(super) fn shifted(&self, operation: u8, value: u8) -> (u8, u8) {
        let carry = self.f & CARRY;
        let result = match operation {
            0 => value.rotate_left(1),
            1 => value.rotate_right(1),
            2 => value << 1 | carry,
            3 => value >> 1 | carry << 7,
            4 => value << 1,
            5 => value >> 1 | value & 0x80,
            6 => value << 1 | 1,
            _ => value >> 1,
        };
        (result, if operation & 1 == 0 { value >> 7 } else { value & 1 })
    }

    /// RLCA, RRCA, RLA, RRA, DAA, CPL, SCF and CCF. `last_q` is the previous instruction's.
    #[inline(always)]
    pub(super) fn adjust(&mut self, operation: u8, last_q: u8) {
        let (a, f) = (self.a, self.f);
        let kept = f & (SIGN | ZERO | PARITY);
        let leaked = (last_q ^ f | a) & COPIED;
        let (result, flags) = match operation {
            0..4 => {
                let (result, carry) = self.shifted(operation, a);
                (result, kept | result & COPIED | carry)
            }
            4 => {
                let is_over = f & CARRY != 0 || a > 0x99;
                let step = flag(f & HALF != 0 || a & 15 > 9, 0x06) | flag(is_over, 0x60);
                let result =
                    if f & SUBTRACT == 0 { a.wrapping_add(step) } else { a.wrapping_sub(step) };
                let rest = f & SUBTRACT | (a ^ result) & HALF | flag(is_over, CARRY);
                (result, with_parity(result) | rest)
            }
            5 => (!a, kept | f & CARRY | !a & COPIED | HALF | SUBTRACT),
            6 => (a, kept | leaked | CARRY),
            _ => (a, kept | leaked | if f & CARRY == 0 { CARRY } else { HALF }),
        };
        self.a = result;
        self.set_flags(flags);
    }

    /// Returns the result, and the flags as ADC and SBC make them.
    #[inline(always)]
    pub(super) fn sum(&mut self, one: u16, other: u16, carry: u8, subtracts: bool) -> (u16, u8) {
        let step = u32::from(other) + u32::from(carry);
        let wide =
            if subtracts { u32::from(one).wrapping_sub(step) } else { u32::from(one) + step };
        let (result, like) = (wide as u16, if subtracts { one ^ other } else { !(one ^ other) });
        self.wz = one.wrapping_add(1);
        let flags = high(result) & (SIGN | COPIED)
            | flag(result == 0, ZERO)
            | high(one ^ other ^ result) & HALF
            | high(like & (one ^ result)) >> 5 & PARITY
            | flag(subtracts, SUBTRACT)
            | (wide >> 16) as u8 & CARRY;
        (result, flags)
    }
}
