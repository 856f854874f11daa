//! Literal frames, and seeded properties of the parsers and the packer.

use fardrive_proto::wire::*;
use fardrive_proto::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const STATUS: Request =
    Request { tag: 0x1234, call: 7, turn: 9, command: Command::Status { device: 1 } };
const UART: Timing = Timing {
    byte_time: 300,
    slack: 4350,
    lead_in: 0,
    head: 1300,
    tail: 350,
    take: 135,
    idle: 235,
    fill: 3400,
    token: 260,
    copy: 23,
};
const DEAF: Timing = Timing { slack: 0, idle: 0, take: 60, lead_in: 900, ..UART };

/// The example in docs/dev/protocol.md. The checksums are from Python's binascii.crc_hqx.
#[test]
fn version_1_frames_stay_as_they_are() {
    assert_eq!(STATUS.encode(), [0xA5, 0x05, 0x34, 0x12, 0x07, 0x09, 0x01, 0x00, 0x01, 0xBD, 0xC3]);
    assert_eq!(
        ReplyWriter::new(&STATUS, Some(Timing::UNPACED)).finish(RESULT_OK, &[1]),
        [0x5A, 0x09, 0x00, 0x00, 0x01, 0x00, 0xCF, 0x75, 0x55, 0x01]
    );
}

/// The first two are in docs/dev/protocol.md.
#[test]
fn closed_frames_stay_as_they_are() {
    let reply = |payload: &[u8]| {
        ReplyWriter::new(&STATUS, Some(Timing::UNPACED))
            .closed_for(CAN_CLOSE)
            .finish(RESULT_OK, payload)
    };
    assert_eq!(
        STATUS.encode_closed(),
        [0xA5, 0x45, 0x34, 0x12, 0x07, 0x09, 0x01, 0x00, 0x01, 0x6D, 0x35, 0x3C, 0xC3]
    );
    assert_eq!(reply(&[1]), [0x5A, 0x09, 0x40, 0x00, 0x01, 0x00, 0xA7, 0x64, 0x55, 0x01, 0x40]);
    assert_eq!(reply(&[0x40]), [0x5A, 0x09, 0x60, 0x00, 0x01, 0x00, 0xF6, 0x34, 0x55, 0x40, 0x60]);
    assert_eq!(reply(&[]), [0x5A, 0x09, 0x40, 0x00, 0x00, 0x40, 0xE9, 0x39]);
}

/// The examples in docs/dev/protocol.md, which were worked out from its text.
#[test]
fn the_tighter_forms_stay_as_they_are() {
    let unpacked = |kind, payload: &[u8]| {
        let mut block = vec![0; BLOCK_SIZE];
        ReplyFrame { turn: 0, kind, argument: 0, payload: payload.into() }
            .unpack(&mut block)
            .map(|()| block)
    };
    let block = b"ab".repeat(256);
    let dense = [0xCF, 0x61, 0x62, 0xFE, 0xFF, 0x87, 0xFE, 0xFF, 0xC0, 0x05];
    assert_eq!(unpacked(KIND_DENSE, &dense).as_ref(), Some(&block));
    let tabled = [0x02, 0x61, 0x62, 0x37, 0xFE, 0xF8, 0x37, 0xFE, 0xF8, 0x37, 0xFE, 0x0E, 0xFF];
    assert_eq!(unpacked(KIND_TABLED, &tabled), Some(block));

    let fields = [OP_PACKED, 0, 0, 0, 0, ALPHABET_SMALL, 0];
    let payload = [0x93, 0xFE, 0x01, 0x21, 0xFE, 0xFE, 0xFE, 0xFE, 0xFE, 0xFE, 0xFE, 0xFA, IDLE];
    let body = [&fields[..], &payload].concat();
    let check = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&body).to_le_bytes();
    let requests = RequestParser::default().push(&[&[REQUEST_MARK][..], &body, &check].concat());
    let block = [&b"te\x81"[..], &[b'!'; 509]].concat().try_into().unwrap();
    assert_eq!(requests[0].command, Command::Block(Box::new(block)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1983), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_flush_makes_the_next_request_heard(noise in vec(prop_oneof![any::<u8>(), Just(REQUEST_MARK), Just(OP_PACKED), 0..5_u8], 0..2000)) {
        let mut parser = RequestParser::default();
        parser.push(&noise);
        parser.push(&[IDLE; FLUSH_LENGTH]);
        prop_assert_eq!(parser.push(&STATUS.encode()), [STATUS]);
    }

    #[test]
    fn every_form_of_block_unpacks_to_what_was_packed(
        runs in vec((vec(0..4_u8, 1..9), 1..70_usize), 1..60),
        (timing, abilities) in prop_oneof![Just((UART, CAN_FILL | CAN_STREAM)), Just((DEAF, CAN_FILL | CAN_STAGE)), Just((UART, 0))],
        tightening in prop_oneof![Just(0), Just(CAN_TIGHTEN)],
        linked: bool,
        closing in prop_oneof![Just(0), Just(CAN_CLOSE)],
    ) {
        let mut data: Vec<u8> = runs.iter().flat_map(|(run, times)| run.repeat(*times)).collect();
        data.resize(data.len().next_multiple_of(BLOCK_SIZE), 0);
        let mut reply = ReplyWriter::new(&STATUS, Some(timing)).closed_for(closing);
        reply.blocks(&data, SectorSet::first(MAX_BLOCKS), abilities | tightening, linked);
        let frames = ReplyParser::new(STATUS.tag).push(&reply.finish(RESULT_OK, &[]));
        let mut buffer = vec![0xEE; data.len()];
        for frame in frames.iter().filter(|frame| frame.kind != KIND_RESULT) {
            prop_assert!(frame.unpack(&mut buffer).is_some() && (linked || frame.kind & KIND_LINKED == 0));
        }
        prop_assert_eq!(buffer, data);
    }

    #[test]
    fn a_hostile_block_touches_only_its_own_place(kind in 1..=KIND_TABLED, payload in vec(any::<u8>(), 0..512)) {
        let mut buffer = [0xEE; 3 * BLOCK_SIZE];
        ReplyFrame { turn: 0, kind: kind | KIND_LINKED, argument: 1, payload }.unpack(&mut buffer);
        prop_assert!(buffer[..BLOCK_SIZE].iter().chain(&buffer[2 * BLOCK_SIZE..]).all(|&byte| byte == 0xEE));
    }
}
