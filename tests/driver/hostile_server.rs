//! Replies that look right, often down to their CRC, and lie.

use std::ops::Range;

use fardrive_driver::Link;
use fardrive_emulator::Registers;
use fardrive_emulator::link::Peer;
use fardrive_proto::wire::*;
use fardrive_proto::{Command, Request, RequestParser};
use fardrive_test_support::rig::{self, BUFFER, Rig};

use crate::{Bench, crc, repeatable};

const DRV_DIRECT0: u16 = 0x4142;
const DEV_INFO: u16 = 0x4163;
const LUN_INFO: u16 = 0x4169;

/// Lets the first greeting through, and half of the later ones.
struct Liar<P> {
    server: P,
    has_greeted: bool,
    requests: RequestParser,
    random: fastrand::Rng,
}

impl<P> Liar<P> {
    fn lie(&mut self, request: &Request, kind: u8, reply: &mut Vec<u8>) {
        let random = &mut self.random;
        let lengths = [0, 1, 8, 9, 20, 21, 64, 65, 255, 300, 511, 512, 513, u16::MAX];
        let length = random.choice(lengths).unwrap();
        // Small bytes make tokens that go on for long before they overshoot.
        let mask = random.choice([0xFF, 0x9F, 0x13]).unwrap();
        let payload: Vec<u8> = (0..length.min(600)).map(|_| random.u8(..) & mask).collect();
        let [low, high] = length.to_le_bytes();
        let fields = [request.turn, kind, random.u8(..8).saturating_sub(2), low, high];
        let check = crc(!request.tag, &[&fields[..], &payload].concat()) ^ (random.u16(..4) / 3);
        // Pauses long enough for any link to hear all of it.
        reply.extend([IDLE; 150]);
        reply.extend([&[REPLY_MARK][..], &fields, &check.to_le_bytes(), &[IDLE; 10]].concat());
        reply.extend([&[BODY_MARK][..], &payload, &[kind]].concat());
    }
}

impl<P: Peer> Peer for Liar<P> {
    fn receive(&mut self, byte: u8, reply: &mut Vec<u8>) {
        self.server.receive(byte, reply);
        for request in self.requests.push(&[byte]) {
            let is_honest = matches!(request.command, Command::Hello(_))
                && (!std::mem::replace(&mut self.has_greeted, true) || self.random.bool());
            if is_honest || !request.command.has_reply() {
                continue;
            }
            reply.clear();
            for _ in 0..3 {
                let kind = self.random.u8(..=KIND_TABLED + 1)
                    | self.random.u8(..) & (KIND_LINKED | KIND_CLOSED);
                self.lie(&request, kind, reply);
            }
            [0, KIND_CLOSED]
                .into_iter()
                .for_each(|kind| self.lie(&request, KIND_RESULT | kind, reply));
        }
    }
}

/// RAM below the system's area, other than the driver's work area, its stack and `size` bytes of buffer.
fn elsewhere(rig: &Rig, size: u16) -> [Vec<u8>; 5] {
    let gaps: [Range<u16>; 5] = [
        0x8000..BUFFER,
        BUFFER + size..rig::SECTOR_NUMBER,
        rig::SECTOR_NUMBER + 4..rig::WORK_AREA,
        rig::WORK_AREA + 60..rig::STACK - 64,
        rig::STACK..0xF380,
    ];
    gaps.map(|gap| rig.machine.peek(gap.start, gap.len()))
}

#[test]
fn no_reply_makes_the_driver_write_outside_its_buffer() {
    for &link in Link::ALL {
        let liar = |server| Liar {
            server: repeatable(server, 0xFF),
            has_greeted: false,
            requests: RequestParser::default(),
            random: fastrand::Rng::with_seed(5),
        };
        let Bench { rig, .. } = &mut Bench::through(rig::setup().link(link), 1, |_| {}, liar);
        let ask = Registers {
            pc: DRV_DIRECT0,
            af: u16::from(OP_CLOCK) << 8,
            bc: 0x0114,
            de: BUFFER,
            hl: rig::SECTOR_NUMBER,
            ..Registers::default()
        };
        let mut believed = 0;
        for (round, size) in (0..60).zip([1024, 1024, 0, 64, 12, 20].into_iter().cycle()) {
            let before = elsewhere(rig, size);
            let error = match size {
                1024 | 0 => rig.transfer(size == 0, [1, 1], 20, 2).error,
                64 => rig.call(DEV_INFO, 1, 0x0200, BUFFER).a(),
                12 => rig.call(LUN_INFO, 1, 0x0100, BUFFER).a(),
                _ => rig.call_with(ask).a(),
            };
            believed += usize::from(error == 0 && size != 12);
            assert!(elsewhere(rig, size) == before, "{link}, round {round}");
        }
        assert!(believed > 0, "no lie got past the CRC on {link}");
    }
}
