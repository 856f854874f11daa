//! Random programs give the same registers and accesses here as in the rustzx-z80 crate.

use rustzx_z80::Z80Bus;

use super::*;

struct Board {
    memory: Vec<u8>,
    /// Each write, and each access to a port: its kind, place, value and cycle.
    log: Vec<(char, u16, u8, u64)>,
    /// Only for the other Z80, which keeps no time.
    now: u64,
    is_interrupting: bool,
    pause: u64,
}

impl Wires for Board {
    fn read(&mut self, address: u16, _: &mut u64) -> u8 {
        self.memory[usize::from(address)]
    }

    fn write(&mut self, address: u16, value: u8, now: u64) {
        self.memory[usize::from(address)] = value;
        self.log.push(('w', address, value, now));
    }

    fn input(&mut self, port: u8, now: &mut u64) -> u8 {
        self.log.push(('i', port.into(), 0, *now));
        (*now * 37) as u8
    }

    fn output(&mut self, port: u8, value: u8, now: u64) {
        self.log.push(('o', port.into(), value, now));
    }

    fn is_interrupting(&self) -> bool {
        self.is_interrupting
    }

    fn pause(&self) -> u64 {
        self.pause
    }

    fn arrive(&mut self, _: u16) -> bool {
        false
    }
}

impl Z80Bus for Board {
    fn read_internal(&mut self, address: u16) -> u8 {
        self.memory[usize::from(address)]
    }

    fn write_internal(&mut self, address: u16, value: u8) {
        Wires::write(self, address, value, self.now);
    }

    /// Only an opcode fetch takes four cycles, and the MSX adds one to it.
    fn wait_mreq(&mut self, _: u16, cycles: usize) {
        self.now += cycles as u64 + u64::from(cycles == 4);
    }

    fn wait_no_mreq(&mut self, _: u16, cycles: usize) {
        self.now += cycles as u64;
    }

    /// Only the acknowledging of an interrupt comes here. That is a fetch too, and a real Z80 does
    /// it before the two writes.
    fn wait_internal(&mut self, cycles: usize) {
        self.now += cycles as u64 + 1;
        self.log.iter_mut().for_each(|write| write.3 += cycles as u64 + 1);
    }

    fn read_io(&mut self, port: u16) -> u8 {
        self.now += 4;
        self.input(port as u8, &mut { self.now })
    }

    fn write_io(&mut self, port: u16, value: u8) {
        self.now += 4;
        self.output(port as u8, value, self.now);
    }

    fn read_interrupt(&mut self) -> u8 {
        0xFF
    }

    fn int_active(&self) -> bool {
        self.is_interrupting
    }

    fn nmi_active(&self) -> bool {
        false
    }

    fn reti(&mut self) {}

    fn halt(&mut self, _: bool) {}

    fn pc_callback(&mut self, _: u16) {}
}

#[test]
fn every_instruction_does_what_another_emulator_does() {
    let mut seen = std::collections::HashSet::new();
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let memory: Vec<u8> = (0..0x1_0000).map(|_| random.u8(..)).collect();
        let [mut ours, mut theirs] = [memory.clone(), memory].map(|memory| Board {
            memory,
            log: Vec::new(),
            now: 0,
            is_interrupting: false,
            pause: 0,
        });
        let (mut cpu, mut other, mut now) = (Z80::default(), rustzx_z80::Z80::default(), 0);
        let mut last_pc = 1;
        for _ in 0..20_000 {
            let prefixes: [&[u8]; 6] = [&[], &[], &[0xCB], &[0xED], &[0xDD], &[0xFD]];
            let mut code = random.choice(prefixes).unwrap().to_vec();
            let is_bits = matches!(code[..], [0xDD | 0xFD]) && random.u8(..4) == 0;
            code.extend(is_bits.then_some([0xCB, 0]).iter().flatten());
            code.push(random.u8(..));
            seen.insert(code.clone());
            if is_bits {
                code[2] = random.u8(..);
            }
            // A real block instruction that repeats is never followed by SCF or CCF.
            if cpu.wz == cpu.pc.wrapping_add(1) || cpu.pc == last_pc {
                code = vec![0];
            }
            last_pc = cpu.pc;
            let is_interrupting = random.u8(..8) == 0 || cpu.is_halted;
            if cpu.is_halted {
                (cpu.iff1, _) = (true, other.regs.set_iff1(true));
                code.clear();
            }
            // The crate may have read on past a lone prefix.
            code.retain(|_| cpu.shielded != now);
            for board in [&mut ours, &mut theirs] {
                for (&byte, offset) in code.iter().zip(0..) {
                    board.memory[usize::from(cpu.pc.wrapping_add(offset))] = byte;
                }
                (board.is_interrupting, board.log) = (is_interrupting, Vec::new());
            }
            let before = cpu;
            // The two end their steps at different places in a row of prefixes.
            other.emulate(&mut theirs);
            while now != theirs.now {
                if now < theirs.now {
                    ours.pause = now + 1;
                    cpu.run(&mut ours, &mut now);
                } else {
                    other.emulate(&mut theirs);
                }
                assert!(now.abs_diff(theirs.now) < 50 && ours.log.len() < 9, "{code:02X?}");
            }
            // After a store of A, the chip has only A in the top of WZ. The crate mixes more in.
            if high(cpu.wz) == cpu.a && other.regs.get_mem_ptr() as u8 == cpu.wz as u8 {
                other.regs.set_mem_ptr(cpu.wz);
            }
            let regs = &other.regs;
            let r = cpu.fetches & 0x7F | cpu.r_top;
            assert_eq!(
                [cpu.af(), cpu.bc, cpu.de, cpu.hl, cpu.ix, cpu.iy, cpu.sp, cpu.pc, word(cpu.i, r)],
                [
                    regs.get_af(),
                    regs.get_bc(),
                    regs.get_de(),
                    regs.get_hl(),
                    regs.get_ix(),
                    regs.get_iy(),
                    regs.get_sp(),
                    regs.get_pc(),
                    regs.get_ir()
                ],
                "{code:02X?} after {before:04X?}"
            );
            assert_eq!((cpu.iff1, cpu.iff2), (regs.get_iff1(), regs.get_iff2()), "{code:02X?}");
            assert_eq!(cpu.wz, regs.get_mem_ptr(), "{code:02X?} after {before:04X?}");
            assert_eq!(ours.log, theirs.log, "{code:02X?}");
        }
    }
    assert_eq!(seen.len(), 7 * 256);
}
