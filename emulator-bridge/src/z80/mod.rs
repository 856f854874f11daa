//! The Z80, with the wait state that an MSX adds to each opcode fetch.
//!
//! It is written for speed. A [`Run`] holds a copy of the registers and the clock, and all its
//! methods are inlined into one loop, so the compiler can keep them in the host's registers. The
//! tests compare every instruction with the rustzx-z80 crate, bus cycle for bus cycle.

mod arithmetic;
mod plain;
mod prefixed;
#[cfg(test)]
mod tests;

/// Times are in cycles, and are those at which an access ends.
pub trait Wires {
    /// A device that makes the Z80 wait moves `now` on.
    fn read(&mut self, address: u16, now: &mut u64) -> u8;
    fn write(&mut self, address: u16, value: u8, now: u64);
    fn input(&mut self, port: u8, now: &mut u64) -> u8;
    fn output(&mut self, port: u8, value: u8, now: u64);
    /// It may change only at a port's access, or at [`Self::pause`].
    fn is_interrupting(&self) -> bool;
    /// The cycle at which the Z80 must stop. An access to a port may bring it forward.
    fn pause(&self) -> u64;
    /// The next instruction is at `address`. True stops the Z80 before it.
    fn arrive(&mut self, address: u16) -> bool;
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Z80 {
    pub a: u8,
    pub f: u8,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
    pub ix: u16,
    pub iy: u16,
    pub sp: u16,
    /// While halted, that of the HALT.
    pub pc: u16,
    /// AF', BC', DE' and HL'.
    pub other_bank: [u16; 4],
    pub iff1: bool,
    pub iff2: bool,
    pub is_halted: bool,
    mode: u8,
    i: u8,
    /// Bit 7 of R, and the count that gives its other bits.
    r_top: u8,
    fetches: u8,
    /// Two hidden registers that show in flags 3 and 5: an address, and the flags that the last
    /// instruction made.
    wz: u16,
    q: u8,
    /// The cycle at which an EI or a lone prefix ended. No interrupt is taken there.
    shielded: u64,
}

struct Run<'a, W> {
    cpu: Z80,
    now: u64,
    /// The inner loop ends here.
    limit: u64,
    wires: &'a mut W,
}

impl Z80 {
    /// Runs from cycle `now` to the wires' pause. True if they stopped it at an address instead.
    #[inline(never)]
    pub fn run(&mut self, wires: &mut impl Wires, now: &mut u64) -> bool {
        let mut run = Run { cpu: *self, now: *now, limit: 0, wires };
        let is_stopped = run.go();
        (*self, *now) = (run.cpu, run.now);
        is_stopped
    }

    #[inline(always)]
    pub fn takes_interrupt(&self, wires: &impl Wires, now: u64) -> bool {
        self.iff1 && wires.is_interrupting() && now != self.shielded
    }

    pub fn af(&self) -> u16 {
        word(self.a, self.f)
    }
}

#[inline(always)]
fn word(high: u8, low: u8) -> u16 {
    u16::from(high) << 8 | u16::from(low)
}

#[inline(always)]
fn high(word: u16) -> u8 {
    (word >> 8) as u8
}

impl<W: Wires> Run<'_, W> {
    #[inline(always)]
    fn go(&mut self) -> bool {
        loop {
            self.limit = self.wires.pause();
            if self.now >= self.limit {
                return false;
            }
            if self.cpu.takes_interrupt(self.wires, self.now) {
                self.interrupt();
            }
            self.look_again();
            loop {
                self.step();
                if self.wires.arrive(self.cpu.pc) {
                    return true;
                }
                if self.now >= self.limit {
                    break;
                }
            }
        }
    }

    /// Nothing drives the bus of an MSX, so it reads FFh: RST 38h in mode 0.
    #[inline(always)]
    fn interrupt(&mut self) {
        let cpu = &mut self.cpu;
        let back = cpu.pc.wrapping_add(std::mem::take(&mut cpu.is_halted).into());
        (cpu.iff1, cpu.iff2, cpu.q) = (false, false, 0);
        cpu.fetches = cpu.fetches.wrapping_add(1);
        self.now += 8;
        self.push(back);
        let target = match self.cpu.mode {
            2 => self.read_word(word(self.cpu.i, 0xFF)),
            _ => 0x38,
        };
        self.jump(target);
        self.wires.arrive(target);
    }

    /// After anything that may let an interrupt in, or bring the pause forward.
    #[inline(always)]
    fn look_again(&mut self) {
        let is_due = self.cpu.iff1 && self.wires.is_interrupting();
        self.limit = if is_due { 0 } else { self.limit.min(self.wires.pause()) };
    }

    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        self.now += 3;
        self.wires.read(address, &mut self.now)
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        self.now += 3;
        self.wires.write(address, value, self.now);
    }

    #[inline(always)]
    fn read_word(&mut self, address: u16) -> u16 {
        let low = self.read(address);
        word(self.read(address.wrapping_add(1)), low)
    }

    #[inline(always)]
    fn input(&mut self, port: u8) -> u8 {
        let mut now = self.now + 4;
        let value = self.wires.input(port, &mut now);
        self.now = now;
        self.look_again();
        value
    }

    #[inline(always)]
    fn output(&mut self, port: u8, value: u8) {
        self.now += 4;
        self.wires.output(port, value, self.now);
        self.look_again();
    }

    #[inline(always)]
    fn next_byte(&mut self) -> u8 {
        let address = self.cpu.pc;
        self.cpu.pc = address.wrapping_add(1);
        self.read(address)
    }

    #[inline(always)]
    fn next_word(&mut self) -> u16 {
        let low = self.next_byte();
        word(self.next_byte(), low)
    }

    #[inline(always)]
    fn next_opcode(&mut self) -> u8 {
        self.cpu.fetches = self.cpu.fetches.wrapping_add(1);
        self.now += 2;
        self.next_byte()
    }

    #[inline(always)]
    fn push(&mut self, value: u16) {
        self.write(self.cpu.sp.wrapping_sub(1), high(value));
        self.cpu.sp = self.cpu.sp.wrapping_sub(2);
        self.write(self.cpu.sp, value as u8);
    }

    #[inline(always)]
    fn pop(&mut self) -> u16 {
        let address = self.cpu.sp;
        self.cpu.sp = address.wrapping_add(2);
        self.read_word(address)
    }

    #[inline(always)]
    fn jump(&mut self, target: u16) {
        (self.cpu.pc, self.cpu.wz) = (target, target);
    }

    /// LD rr,(nn).
    #[inline(always)]
    fn load_word(&mut self) -> u16 {
        let address = self.next_word();
        self.cpu.wz = address.wrapping_add(1);
        self.read_word(address)
    }

    /// LD (nn),rr.
    #[inline(always)]
    fn store_word(&mut self, value: u16) {
        let address = self.next_word();
        self.cpu.wz = address.wrapping_add(1);
        self.write(address, value as u8);
        self.write(self.cpu.wz, high(value));
    }
}
