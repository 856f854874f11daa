//! Machine code as text that the assembler takes back.

const REGISTERS: [&str; 8] = ["b", "c", "d", "e", "h", "l", "(hl)", "a"];
const CONDITIONS: [&str; 8] = ["nz", "z", "nc", "c", "po", "pe", "p", "m"];
const SUMS: [&str; 8] = ["add a,", "adc a,", "sub ", "sbc a,", "and ", "xor ", "or ", "cp "];
const SHIFTS: [&str; 8] = ["rlc", "rrc", "rl", "rr", "sla", "sra", "sll", "srl"];
const ADJUSTMENTS: [&str; 8] = ["rlca", "rrca", "rla", "rra", "daa", "cpl", "scf", "ccf"];
const SPECIALS: [&str; 6] = ["ld i,a", "ld r,a", "ld a,i", "ld a,r", "rrd", "rld"];
const BLOCKS: [[&str; 4]; 4] = [
    ["ldi", "cpi", "ini", "outi"],
    ["ldd", "cpd", "ind", "outd"],
    ["ldir", "cpir", "inir", "otir"],
    ["lddr", "cpdr", "indr", "otdr"],
];

/// The instruction that `bytes` at `address` begin with, and its length. `name` may give a name for
/// a 16-bit value. An opcode that has no usual spelling comes as `db`.
///
/// ```
/// let name = |value| (value == 5).then(|| "BDOS".to_owned());
/// assert_eq!(z80_asm::disassemble([0xCD, 5, 0, 0], 0x100, name), ("call BDOS".into(), 3));
/// ```
pub fn disassemble(
    bytes: [u8; 4],
    address: u16,
    name: impl Fn(u16) -> Option<String>,
) -> (String, usize) {
    let mut reader =
        Reader { bytes, length: 0, address, index: "hl", uses_index: false, name: &name };
    let text = reader.instruction();
    let data =
        || bytes[..reader.length].iter().map(|&byte| hex(byte.into(), 2)).collect::<Vec<_>>();
    (text.unwrap_or_else(|| format!("db {}", data().join(","))), reader.length)
}

fn hex(value: u16, digits: usize) -> String {
    let text = format!("{value:0digits$X}h");
    if text.starts_with(char::is_alphabetic) { format!("0{text}") } else { text }
}

fn fields(opcode: u8) -> (u8, usize, usize) {
    (opcode >> 6, usize::from(opcode >> 3 & 7), usize::from(opcode & 7))
}

struct Reader<'a> {
    bytes: [u8; 4],
    length: usize,
    address: u16,
    /// What stands for HL.
    index: &'static str,
    uses_index: bool,
    name: &'a dyn Fn(u16) -> Option<String>,
}

impl Reader<'_> {
    fn next(&mut self) -> u8 {
        self.length += 1;
        self.bytes[self.length - 1]
    }

    fn byte(&mut self) -> String {
        hex(self.next().into(), 2)
    }

    fn named(&self, value: u16) -> String {
        (self.name)(value).unwrap_or_else(|| hex(value, 4))
    }

    fn word(&mut self) -> String {
        let value = u16::from_le_bytes([self.next(), self.next()]);
        self.named(value)
    }

    fn target(&mut self) -> String {
        let offset = i16::from(self.next().cast_signed());
        self.named(self.address.wrapping_add_signed(self.length as i16 + offset))
    }

    fn hl(&mut self) -> &'static str {
        self.uses_index = true;
        self.index
    }

    fn pair(&mut self, number: usize, last: &'static str) -> &'static str {
        if number == 2 { self.hl() } else { ["bc", "de", "", last][number] }
    }

    fn register(&mut self, number: usize) -> String {
        match number {
            _ if self.index == "hl" => REGISTERS[number].into(),
            4 | 5 => format!("{}{}", self.hl(), REGISTERS[number]),
            6 => format!("({}{:+})", self.hl(), self.next().cast_signed()),
            _ => REGISTERS[number].into(),
        }
    }

    fn instruction(&mut self) -> Option<String> {
        match self.next() {
            0xED => self.extended(),
            prefix @ (0xDD | 0xFD) => {
                self.index = if prefix == 0xDD { "ix" } else { "iy" };
                let text = match self.next() {
                    0xDD | 0xED | 0xFD => None,
                    opcode => self.plain(opcode),
                };
                text.filter(|_| self.uses_index)
            }
            opcode => self.plain(opcode),
        }
    }

    fn plain(&mut self, opcode: u8) -> Option<String> {
        let (x, y, z) = fields(opcode);
        let (pair, is_odd) = (y >> 1, y & 1 != 0);
        Some(match (x, z, y) {
            (0, 0, 0) => "nop".into(),
            (0, 0, 1) => "ex af,af'".into(),
            (0, 0, 2) => format!("djnz {}", self.target()),
            (0, 0, 3) => format!("jr {}", self.target()),
            (0, 0, _) => format!("jr {},{}", CONDITIONS[y - 4], self.target()),
            (0, 1, _) if is_odd => format!("add {},{}", self.hl(), self.pair(pair, "sp")),
            (0, 1, _) => format!("ld {},{}", self.pair(pair, "sp"), self.word()),
            (0, 2, _) => {
                let register = if pair == 2 { self.hl() } else { "a" };
                let place = if pair < 2 { self.pair(pair, "").into() } else { self.word() };
                load(register, &place, is_odd)
            }
            (0, 3, _) => {
                format!("{} {}", if is_odd { "dec" } else { "inc" }, self.pair(pair, "sp"))
            }
            (0, 4, _) => format!("inc {}", self.register(y)),
            (0, 5, _) => format!("dec {}", self.register(y)),
            (0, 6, _) => format!("ld {},{}", self.register(y), self.byte()),
            (0, ..) => ADJUSTMENTS[y].into(),
            (1, 6, 6) => "halt".into(),
            (1, 6, _) => format!("ld {},{}", REGISTERS[y], self.register(z)),
            (1, _, 6) => format!("ld {},{}", self.register(y), REGISTERS[z]),
            (1, ..) => format!("ld {},{}", self.register(y), self.register(z)),
            (2, ..) => format!("{}{}", SUMS[y], self.register(z)),
            (_, 0, _) => format!("ret {}", CONDITIONS[y]),
            (_, 1, 1) => "ret".into(),
            (_, 1, 3) => "exx".into(),
            (_, 1, 5) => format!("jp ({})", self.hl()),
            (_, 1, 7) => format!("ld sp,{}", self.hl()),
            (_, 1, _) => format!("pop {}", self.pair(pair, "af")),
            (_, 2, _) => format!("jp {},{}", CONDITIONS[y], self.word()),
            (_, 3, 0) => format!("jp {}", self.word()),
            (_, 3, 1) => return self.bits(),
            (_, 3, 2) => format!("out ({}),a", self.byte()),
            (_, 3, 3) => format!("in a,({})", self.byte()),
            (_, 3, 4) => format!("ex (sp),{}", self.hl()),
            (_, 3, _) => ["ex de,hl", "di", "ei"][y - 5].into(),
            (_, 4, _) => format!("call {},{}", CONDITIONS[y], self.word()),
            (_, 5, _) if is_odd => format!("call {}", self.word()),
            (_, 5, _) => format!("push {}", self.pair(pair, "af")),
            (_, 6, _) => format!("{}{}", SUMS[y], self.byte()),
            _ => format!("rst {}", hex(8 * y as u16, 2)),
        })
    }

    fn bits(&mut self) -> Option<String> {
        let indexed = (self.index != "hl").then(|| self.register(6));
        let (x, y, z) = fields(self.next());
        if indexed.is_some() && z != 6 {
            return None;
        }
        let operand = indexed.unwrap_or_else(|| REGISTERS[z].into());
        Some(match x {
            0 => format!("{} {operand}", SHIFTS[y]),
            _ => format!("{} {y},{operand}", ["bit", "res", "set"][usize::from(x) - 1]),
        })
    }

    fn extended(&mut self) -> Option<String> {
        let (x, y, z) = fields(self.next());
        let (pair, is_odd) = (self.pair(y >> 1, "sp"), y & 1 != 0);
        Some(match (x, z, y) {
            (1, 0 | 1, 6) => return None,
            (1, 0, _) => format!("in {},(c)", REGISTERS[y]),
            (1, 1, _) => format!("out (c),{}", REGISTERS[y]),
            (1, 2, _) => format!("{} hl,{pair}", if is_odd { "adc" } else { "sbc" }),
            (1, 3, _) => Some(load(pair, &self.word(), is_odd)).filter(|_| pair != "hl")?,
            (1, 4, 0) => "neg".into(),
            (1, 5, 0) => "retn".into(),
            (1, 5, 1) => "reti".into(),
            (1, 6, 0 | 2 | 3) => format!("im {}", y.saturating_sub(1)),
            (1, 7, 0..6) => SPECIALS[y].into(),
            (2, 0..4, 4..) => BLOCKS[y - 4][z].into(),
            _ => return None,
        })
    }
}

fn load(register: &str, place: &str, is_reading: bool) -> String {
    if is_reading { format!("ld {register},({place})") } else { format!("ld ({place}),{register}") }
}
