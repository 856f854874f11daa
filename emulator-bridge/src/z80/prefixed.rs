//! The instructions after CBh and EDh.

use super::arithmetic::*;
use super::{Run, Wires, Z80, high, word};

impl Z80 {
    /// A shift, BIT, RES or SET. BIT has no result, and copies two flags from `leaked`.
    #[inline(always)]
    fn on_bits(&mut self, opcode: u8, value: u8, leaked: u8) -> Option<u8> {
        let number = opcode >> 3 & 7;
        self.q = 0;
        match opcode >> 6 {
            0 => {
                let (result, carry) = self.shifted(number, value);
                self.set_flags(with_parity(result) | carry);
                Some(result)
            }
            1 => {
                let tested = with_parity(value & 1 << number) & !COPIED;
                self.set_flags(tested | HALF | self.f & CARRY | leaked & COPIED);
                None
            }
            2 => Some(value & !(1 << number)),
            _ => Some(value | 1 << number),
        }
    }

    /// The flags after a step of INIR or OTIR. `added` is what the chip adds to the byte.
    #[inline(always)]
    fn flags_of_transfer(&self, value: u8, added: u8, repeats: bool) -> u8 {
        let (b, (sum, carry)) = (high(self.bc), value.overflowing_add(added));
        let mut half = carry;
        let mut mixed = sum & 7 ^ b;
        if repeats {
            let step = if value & 0x80 == 0 { b.wrapping_add(1) } else { b.wrapping_sub(1) };
            mixed ^= if carry { step } else { b } & 7;
            half &= (b ^ step) & HALF != 0;
        }
        let carries = flag(carry, CARRY) | flag(half, HALF);
        sign_and_zero(b) | with_parity(mixed) & PARITY | carries | value >> 6 & SUBTRACT
    }
}

impl<W: Wires> Run<'_, W> {
    #[inline(always)]
    pub(super) fn bits(&mut self) {
        let opcode = self.next_opcode();
        if opcode & 7 == MEMORY {
            return self.bits_in_memory(opcode, self.cpu.hl);
        }
        let value = self.cpu.register(opcode & 7, HL);
        if let Some(result) = self.cpu.on_bits(opcode, value, value) {
            self.cpu.set_register(opcode & 7, HL, result);
        }
    }

    #[inline(always)]
    pub(super) fn indexed_bits(&mut self, index: u8) {
        let (address, opcode) = (self.place(index, 0), self.next_byte());
        self.now += 2;
        self.bits_in_memory(opcode, address);
    }

    /// After an index, the result also goes to the register that the opcode names.
    #[inline(always)]
    fn bits_in_memory(&mut self, opcode: u8, address: u16) {
        let value = self.read(address);
        self.now += 1;
        if let Some(result) = self.cpu.on_bits(opcode, value, high(self.cpu.wz)) {
            self.write(address, result);
            self.cpu.set_register(opcode & 7, HL, result);
        }
    }

    #[inline(always)]
    pub(super) fn extended(&mut self) {
        let opcode = self.next_opcode();
        self.cpu.q = 0;
        match opcode {
            0x40..0x80 => self.assorted(opcode >> 3 & 7, opcode & 7),
            0xA0..0xC0 if opcode & 4 == 0 => self.block(opcode),
            _ => {}
        }
    }

    #[inline(always)]
    fn assorted(&mut self, y: u8, z: u8) {
        let (carry, pair) = (self.cpu.f & CARRY, y >> 1);
        match (z, y) {
            (0, _) => {
                self.cpu.wz = self.cpu.bc.wrapping_add(1);
                let value = self.input(self.cpu.bc as u8);
                self.cpu.set_register(y, HL, value);
                self.cpu.set_flags(with_parity(value) | carry);
            }
            (1, _) => {
                self.cpu.wz = self.cpu.bc.wrapping_add(1);
                let value = if y == MEMORY { 0 } else { self.cpu.register(y, HL) };
                self.output(self.cpu.bc as u8, value);
            }
            (2, _) => {
                self.now += 7;
                let (result, flags) =
                    self.cpu.sum(self.cpu.hl, self.cpu.pair(pair, HL), carry, y & 1 == 0);
                self.cpu.hl = result;
                self.cpu.set_flags(flags);
            }
            (3, 0 | 2 | 4 | 6) => self.store_word(self.cpu.pair(pair, HL)),
            (3, _) => {
                let value = self.load_word();
                self.cpu.set_pair(pair, HL, value);
            }
            (4, _) => {
                let value = std::mem::take(&mut self.cpu.a);
                self.cpu.calculate(2, value);
            }
            (5, _) => {
                self.cpu.iff1 = self.cpu.iff2;
                self.go_back();
                self.look_again();
            }
            (6, _) => self.cpu.mode = (y & 3).saturating_sub(1),
            (_, 0..4) => self.special_register(y),
            (_, 4 | 5) => self.rotate_digits(y == 5),
            _ => {}
        }
    }

    /// LD I,A, LD R,A, LD A,I and LD A,R.
    #[inline(always)]
    fn special_register(&mut self, y: u8) {
        self.now += 1;
        let cpu = &mut self.cpu;
        match y {
            0 => cpu.i = cpu.a,
            1 => (cpu.fetches, cpu.r_top) = (cpu.a, cpu.a & 0x80),
            _ => {
                cpu.a = if y == 2 { cpu.i } else { cpu.fetches & 0x7F | cpu.r_top };
                cpu.set_flags(sign_and_zero(cpu.a) | flag(cpu.iff2, PARITY) | cpu.f & CARRY);
            }
        }
    }

    /// RLD and RRD.
    #[inline(always)]
    fn rotate_digits(&mut self, is_left: bool) {
        let (a, value) = (self.cpu.a, self.read(self.cpu.hl));
        let (stored, digit) = match is_left {
            true => (value << 4 | a & 15, value >> 4),
            false => (a << 4 | value >> 4, value & 15),
        };
        self.now += 4;
        self.write(self.cpu.hl, stored);
        (self.cpu.a, self.cpu.wz) = (a & 0xF0 | digit, self.cpu.hl.wrapping_add(1));
        self.cpu.set_flags(with_parity(self.cpu.a) | self.cpu.f & CARRY);
    }

    /// One step of LDI, CPI, INI or OUTI, or of their forms that go down or repeat.
    #[inline(always)]
    fn block(&mut self, opcode: u8) {
        let step = if opcode & 0x08 == 0 { 1 } else { u16::MAX };
        let (address, may_repeat) = (self.cpu.hl, opcode & 0x10 != 0);
        self.cpu.hl = address.wrapping_add(step);
        let (mut flags, repeats) = match opcode & 2 {
            0 => self.move_or_compare(opcode & 1 == 0, address, step, may_repeat),
            _ => self.transfer(opcode & 1 == 0, address, step, may_repeat),
        };
        if repeats {
            self.now += 5;
            self.cpu.pc = self.cpu.pc.wrapping_sub(2);
            flags = flags & !COPIED | high(self.cpu.pc) & COPIED;
        }
        self.cpu.set_flags(flags);
    }

    /// Returns the flags, and whether it repeats.
    #[inline(always)]
    fn move_or_compare(&mut self, moves: bool, at: u16, step: u16, may_repeat: bool) -> (u8, bool) {
        let (value, a, f) = (self.read(at), self.cpu.a, self.cpu.f);
        self.cpu.bc = self.cpu.bc.wrapping_sub(1);
        let (leaked, flags) = if moves {
            self.write(self.cpu.de, value);
            self.now += 2;
            self.cpu.de = self.cpu.de.wrapping_add(step);
            (a.wrapping_add(value), f & (SIGN | ZERO))
        } else {
            self.now += 5;
            self.cpu.wz = self.cpu.wz.wrapping_add(step);
            let result = a.wrapping_sub(value);
            let half = (a ^ value ^ result) & HALF;
            (result.wrapping_sub(half >> 4), sign_and_zero(result) & !COPIED | half | SUBTRACT)
        };
        let repeats = may_repeat && self.cpu.bc != 0 && (moves || a != value);
        if repeats {
            self.cpu.wz = self.cpu.pc.wrapping_sub(1);
        }
        let copied = leaked & 0x08 | leaked << 4 & 0x20;
        (flags | f & CARRY | copied | flag(self.cpu.bc != 0, PARITY), repeats)
    }

    /// Returns the flags, and whether it repeats.
    #[inline(always)]
    fn transfer(&mut self, is_input: bool, at: u16, step: u16, may_repeat: bool) -> (u8, bool) {
        self.now += 1;
        let (before, port) = (self.cpu.bc, self.cpu.bc as u8);
        self.cpu.bc = word(high(before).wrapping_sub(1), port);
        self.cpu.wz = if is_input { before } else { self.cpu.bc }.wrapping_add(step);
        let (value, added) = if is_input {
            let value = self.input(port);
            self.write(at, value);
            (value, self.cpu.wz as u8)
        } else {
            let value = self.read(at);
            self.output(port, value);
            (value, self.cpu.hl as u8)
        };
        let repeats = may_repeat && high(self.cpu.bc) != 0;
        (self.cpu.flags_of_transfer(value, added, repeats), repeats)
    }
}
