use crate::gives;

#[test]
fn every_instruction_comes_back_from_its_text() {
    let mut spelled = 0;
    for opcode in 0..=255 {
        for bytes in [
            [opcode, 0x9C, 0xA2, 0],
            [0xCB, opcode, 0, 0],
            [0xED, opcode, 0x34, 0xE2],
            [0xDD, opcode, 0xFB, 0x16],
            [0xFD, 0xCB, 0x7F, opcode],
        ] {
            let (text, length) = z80_asm::disassemble(bytes, 0x4000, |_| None);
            gives(&format!(" org 4000h\n {text}"), &bytes[..length]);
            spelled += usize::from(!text.starts_with("db "));
        }
    }
    // Without a prefix, and after CBh, EDh, DDh and FDh CBh.
    assert_eq!(spelled, 255 + 256 + 56 + 86 + 32);
}
