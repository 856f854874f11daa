//! The instructions without a prefix, and their forms with IX and IY.
//!
//! An opcode's fields are two bits, three bits and three bits. Each opcode gets its own copy of
//! [`Run::execute`], in which the compiler has worked the fields out.

use super::arithmetic::{HL, IX, IY, MEMORY, PARITY, SIGN, ZERO};
use super::{Run, Wires, high, word};

/// Calls `$run.$method::<OPCODE, $index>()`.
macro_rules! dispatch {
    ($run:ident.$method:ident, $index:tt, $opcode:expr) => {
        dispatch! { @ $run.$method, $index, $opcode;
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
            32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60
            61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89
            90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106 107 108 109 110 111 112 113
            114 115 116 117 118 119 120 121 122 123 124 125 126 127 128 129 130 131 132 133 134 135
            136 137 138 139 140 141 142 143 144 145 146 147 148 149 150 151 152 153 154 155 156 157
            158 159 160 161 162 163 164 165 166 167 168 169 170 171 172 173 174 175 176 177 178 179
            180 181 182 183 184 185 186 187 188 189 190 191 192 193 194 195 196 197 198 199 200 201
            202 203 204 205 206 207 208 209 210 211 212 213 214 215 216 217 218 219 220 221 222 223
            224 225 226 227 228 229 230 231 232 233 234 235 236 237 238 239 240 241 242 243 244 245
            246 247 248 249 250 251 252 253 254 255
        }
    };
    (@ $run:ident.$method:ident, $index:tt, $opcode:expr; $($each:literal)*) => {
        match $opcode {
            $($each => $run.$method::<$each, $index>(),)*
        }
    };
}

impl<W: Wires> Run<'_, W> {
    #[inline(always)]
    pub(super) fn step(&mut self) {
        dispatch!(self.begin, HL, self.next_opcode())
    }

    #[inline(always)]
    fn begin<const OP: u8, const INDEX: u8>(&mut self) {
        match const { OP } {
            0xCB => self.bits(),
            0xED => self.extended(),
            0xDD => dispatch!(self.indexed, IX, self.next_opcode()),
            0xFD => dispatch!(self.indexed, IY, self.next_opcode()),
            _ => self.execute::<OP, INDEX>(),
        }
    }

    #[inline(always)]
    fn indexed<const OP: u8, const INDEX: u8>(&mut self) {
        match const { OP } {
            0xCB => self.indexed_bits(INDEX),
            // The first prefix did nothing, and the second begins an instruction.
            0xDD | 0xED | 0xFD => {
                self.cpu.pc = self.cpu.pc.wrapping_sub(1);
                self.cpu.fetches = self.cpu.fetches.wrapping_sub(1);
                self.now -= 5;
                self.cpu.shielded = self.now;
            }
            _ => self.execute::<OP, INDEX>(),
        }
    }

    /// Of (HL) or (IX+d). Adding d takes `cycles`.
    #[inline(always)]
    pub(super) fn place(&mut self, index: u8, cycles: u64) -> u16 {
        if index == HL {
            return self.cpu.hl;
        }
        let offset = self.next_byte().cast_signed();
        self.now += cycles;
        self.cpu.wz = self.cpu.pair(2, index).wrapping_add_signed(offset.into());
        self.cpu.wz
    }

    #[inline(always)]
    fn operand(&mut self, number: u8, index: u8) -> u8 {
        if number != MEMORY {
            return self.cpu.register(number, index);
        }
        let address = self.place(index, 5);
        self.read(address)
    }

    #[inline(always)]
    fn execute<const OP: u8, const INDEX: u8>(&mut self) {
        let last_q = std::mem::take(&mut self.cpu.q);
        let (y, z) = (OP >> 3 & 7, OP & 7);
        match const { OP >> 6 } {
            0 => self.first_quarter::<OP, INDEX>(last_q),
            1 if const { OP == 0x76 } => self.halt(),
            1 if const { OP >> 3 & 7 == MEMORY } => {
                let address = self.place(INDEX, 5);
                self.write(address, self.cpu.register(z, HL));
            }
            1 => {
                let value = self.operand(z, INDEX);
                self.cpu.set_register(y, if z == MEMORY { HL } else { INDEX }, value);
            }
            2 => {
                let value = self.operand(z, INDEX);
                self.cpu.calculate(y, value);
            }
            _ => self.last_quarter::<OP, INDEX>(),
        }
    }

    /// All the fetches that it makes until something can happen are counted at once.
    #[inline(always)]
    fn halt(&mut self) {
        (self.cpu.pc, self.cpu.is_halted) = (self.cpu.pc.wrapping_sub(1), true);
        let fetches = self.limit.saturating_sub(self.now).div_ceil(5);
        self.cpu.fetches = self.cpu.fetches.wrapping_add(fetches as u8);
        self.now += 5 * fetches;
    }

    #[inline(always)]
    fn branch(&mut self, is_taken: bool) {
        let offset = self.next_byte().cast_signed();
        if is_taken {
            self.now += 5;
            self.jump(self.cpu.pc.wrapping_add_signed(offset.into()));
        }
    }

    #[inline(always)]
    fn first_quarter<const OP: u8, const INDEX: u8>(&mut self, last_q: u8) {
        let (y, pair) = (OP >> 3 & 7, OP >> 4);
        match const { OP } {
            0x00 => {}
            0x08 => {
                let other = self.cpu.other_bank[0];
                self.cpu.other_bank[0] = self.cpu.af();
                (self.cpu.a, self.cpu.f) = (high(other), other as u8);
            }
            0x10 => {
                self.now += 1;
                self.cpu.bc = self.cpu.bc.wrapping_sub(0x100);
                self.branch(high(self.cpu.bc) != 0);
            }
            0x18 => self.branch(true),
            0x20 | 0x28 | 0x30 | 0x38 => self.branch(self.cpu.holds(y & 3)),
            0x01 | 0x11 | 0x21 | 0x31 => {
                let value = self.next_word();
                self.cpu.set_pair(pair, INDEX, value);
            }
            0x09 | 0x19 | 0x29 | 0x39 => {
                const KEPT: u8 = SIGN | ZERO | PARITY;
                self.now += 7;
                let (one, other) = (self.cpu.pair(2, INDEX), self.cpu.pair(pair, INDEX));
                let (result, flags) = self.cpu.sum(one, other, 0, false);
                self.cpu.set_pair(2, INDEX, result);
                self.cpu.set_flags(self.cpu.f & KEPT | flags & !KEPT);
            }
            0x22 => self.store_word(self.cpu.pair(2, INDEX)),
            0x2A => {
                let value = self.load_word();
                self.cpu.set_pair(2, INDEX, value);
            }
            0x02 | 0x12 | 0x32 => {
                let address = if OP == 0x32 { self.next_word() } else { self.cpu.pair(pair, HL) };
                self.cpu.wz = word(self.cpu.a, address.wrapping_add(1) as u8);
                self.write(address, self.cpu.a);
            }
            0x0A | 0x1A | 0x3A => {
                let address = if OP == 0x3A { self.next_word() } else { self.cpu.pair(pair, HL) };
                self.cpu.wz = address.wrapping_add(1);
                self.cpu.a = self.read(address);
            }
            0x34 | 0x35 => {
                let address = self.place(INDEX, 5);
                let value = self.read(address);
                self.now += 1;
                let value = self.cpu.count(value, OP == 0x35);
                self.write(address, value);
            }
            0x36 => {
                let (address, value) = (self.place(INDEX, 0), self.next_byte());
                self.now += if INDEX == HL { 0 } else { 2 };
                self.write(address, value);
            }
            _ => match const { OP & 7 } {
                3 => {
                    self.now += 2;
                    let step = if OP & 8 == 0 { 1 } else { u16::MAX };
                    self.cpu.set_pair(pair, INDEX, self.cpu.pair(pair, INDEX).wrapping_add(step));
                }
                4 | 5 => {
                    let value = self.cpu.count(self.cpu.register(y, INDEX), OP & 1 != 0);
                    self.cpu.set_register(y, INDEX, value);
                }
                6 => {
                    let value = self.next_byte();
                    self.cpu.set_register(y, INDEX, value);
                }
                _ => self.cpu.adjust(y, last_q),
            },
        }
    }

    #[inline(always)]
    fn call(&mut self, target: u16) {
        self.now += 1;
        self.push(self.cpu.pc);
        self.jump(target);
    }

    #[inline(always)]
    pub(super) fn go_back(&mut self) {
        let target = self.pop();
        self.jump(target);
    }

    #[inline(always)]
    fn last_quarter<const OP: u8, const INDEX: u8>(&mut self) {
        let (y, pair) = (OP >> 3 & 7, OP >> 4);
        match const { OP } {
            0xC1 | 0xD1 | 0xE1 => {
                let value = self.pop();
                self.cpu.set_pair(pair, INDEX, value);
            }
            0xF1 => {
                let value = self.pop();
                (self.cpu.a, self.cpu.f) = (high(value), value as u8);
            }
            0xC5 | 0xD5 | 0xE5 | 0xF5 => {
                self.now += 1;
                self.push(if OP == 0xF5 { self.cpu.af() } else { self.cpu.pair(pair, INDEX) });
            }
            0xC9 => self.go_back(),
            0xD9 => {
                let cpu = &mut self.cpu;
                let [af, bc, de, hl] = cpu.other_bank;
                cpu.other_bank = [af, cpu.bc, cpu.de, cpu.hl];
                (cpu.bc, cpu.de, cpu.hl) = (bc, de, hl);
            }
            0xE9 => self.cpu.pc = self.cpu.pair(2, INDEX),
            0xF9 => (self.cpu.sp, self.now) = (self.cpu.pair(2, INDEX), self.now + 2),
            0xD3 => {
                let port = self.next_byte();
                self.cpu.wz = word(self.cpu.a, port.wrapping_add(1));
                self.output(port, self.cpu.a);
            }
            0xDB => {
                let port = self.next_byte();
                self.cpu.wz = word(self.cpu.a, port).wrapping_add(1);
                self.cpu.a = self.input(port);
            }
            0xE3 => {
                self.cpu.wz = self.pop();
                self.now += 1;
                self.push(self.cpu.pair(2, INDEX));
                self.now += 2;
                self.cpu.set_pair(2, INDEX, self.cpu.wz);
            }
            0xEB => (self.cpu.de, self.cpu.hl) = (self.cpu.hl, self.cpu.de),
            0xF3 => (self.cpu.iff1, self.cpu.iff2) = (false, false),
            0xFB => {
                (self.cpu.iff1, self.cpu.iff2, self.cpu.shielded) = (true, true, self.now);
                self.look_again();
            }
            _ => match const { OP & 7 } {
                0 => {
                    self.now += 1;
                    if self.cpu.holds(y) {
                        self.go_back();
                    }
                }
                2 | 3 => {
                    self.cpu.wz = self.next_word();
                    if OP == 0xC3 || self.cpu.holds(y) {
                        self.cpu.pc = self.cpu.wz;
                    }
                }
                4 | 5 => {
                    self.cpu.wz = self.next_word();
                    if OP == 0xCD || self.cpu.holds(y) {
                        self.call(self.cpu.wz);
                    }
                }
                6 => {
                    let value = self.next_byte();
                    self.cpu.calculate(y, value);
                }
                _ => self.call(u16::from(OP & 0x38)),
            },
        }
    }
}
