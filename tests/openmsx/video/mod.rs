//! Our V9938 against openMSX's. Each test is a program that runs in both, and stops at checkpoints.

mod commands;
mod pictures;
mod programs;

use std::fs;

use fardrive_emulator::{Bios, Config, Machine, Picture, Slot, cycles, seconds};
use fardrive_test_support::decode_png;
use z80_asm::Assembler;

use crate::machine;

const CHECKPOINT: u16 = 8;
const RESULTS: u16 = 0xC000;

type Rows = Vec<Vec<[u8; 3]>>;

/// A machine at a checkpoint.
struct State {
    seconds: f64,
    results: Vec<u8>,
    memory: Vec<u8>,
    /// Empty unless pictures were asked for.
    picture: Rows,
}

/// Source that writes `bytes` to a port.
fn send(port: u8, bytes: &[u8]) -> String {
    let list = Vec::from_iter(bytes.iter().map(u8::to_string)).join(",");
    format!(" ld c,{port}\n call send\n db {},{list}\n", bytes.len())
}

fn set_registers(first: u8, values: &[u8]) -> String {
    format!(" register 17,{first}\n{}", send(0x9B, values))
}

/// Registers 0 and 1 for screens 5 to 8, with the display off.
const BITMAPS: [[u8; 2]; 4] = [[6, 0], [8, 0], [10, 0], [14, 0]];

/// Our state and openMSX's, after each of `steps`.
fn run(seed: u64, steps: &[String], with_pictures: bool) -> Vec<[State; 2]> {
    // Up to a first checkpoint, which is not used, openMSX runs at full speed.
    let steps = [&[String::new()], steps].concat();
    let body = steps.join(" rst checkpoint\n") + " rst checkpoint\n halt\n ds 8000h-$";
    let assembler = Assembler::new().define("SEED", seed as u16 | 1);
    let program = assembler.assemble_str("test", &(include_str!("rig.asm").to_owned() + &body));
    let rom = program.unwrap_or_else(|errors| panic!("{errors}")).bytes().to_vec();
    let theirs = in_openmsx(&rom, steps.len(), with_pictures);
    let mut config = Config::default();
    (config.bios, config.ram_slot) = (Bios::parse(&rom).unwrap(), Slot::primary(3));
    let mut machine = Machine::new(config);
    machine.watch(CHECKPOINT);
    let rows = |picture: Picture| picture.rows().map(<[_]>::to_vec).collect();
    let next = |theirs| {
        assert!(machine.run_until(machine.cycles() + cycles(30.0)).is_some(), "ours hangs");
        let ours = State {
            seconds: seconds(machine.cycles()),
            results: machine.peek(RESULTS, 10),
            memory: machine.video_memory().to_vec(),
            picture: if with_pictures { rows(machine.picture().unwrap()) } else { Vec::new() },
        };
        [ours, theirs]
    };
    theirs.into_iter().map(next).collect::<Vec<_>>().split_off(1)
}

fn in_openmsx(rom: &[u8], count: usize, with_pictures: bool) -> Vec<State> {
    let machine = machine::Machine::on_program(rom).ram("3", "RAM", 64);
    let script =
        format!("set count {count}; set pictures {with_pictures}\n{}", include_str!("rig.tcl"));
    machine.run_script(&script, "", |screen| screen == "done").unwrap();
    let state = |number: usize| {
        let path = |ending: &str| machine.place().join(format!("{number}.{ending}"));
        State {
            seconds: fs::read_to_string(path("time")).unwrap().parse().unwrap(),
            results: fs::read(path("results")).unwrap(),
            memory: fs::read(path("vram")).unwrap(),
            picture: if with_pictures { decode_png(&path("png")) } else { Vec::new() },
        }
    };
    (0..count).map(state).collect()
}
