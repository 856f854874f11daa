//! Seeded data of many shapes goes both ways, and the Z80 keeps up with all of it.

use fardrive_driver::Link;
use fardrive_proto::wire::CAN_TIGHTEN;
use fardrive_test_support::{Setup, rig};

use crate::{Bench, for_each_link, repeatable};

const TEXT: &str = include_str!("../../LICENSE-APACHE");

/// Each seed has its own mix of literals, copies near and far, runs and text.
fn shaped(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let [literals, copies, reach] = [[2, 9, 40, 600], [3, 6, 14, 400], [8, 300, 3000, 16_000]]
        .map(|limits| random.choice(limits).unwrap());
    let (lowest, mut data) = (random.choice([0, 0x20, 0xF8]).unwrap(), vec![0xFE]);
    while data.len() < 0x4000 {
        match random.u8(..60) {
            0 => data.extend(std::iter::repeat_n(random.u8(lowest..), random.usize(..700))),
            1 => {
                let text = &TEXT[random.usize(..9000)..][..random.usize(..900)];
                data.extend(if random.bool() { text.into() } else { text.to_uppercase() }.bytes());
            }
            _ => {
                data.extend((0..random.usize(..literals)).map(|_| random.u8(lowest..)));
                let from = data.len() - random.usize(1..=reach.min(data.len()));
                (from..from + random.usize(2..=copies)).for_each(|at| data.push(data[at]));
            }
        }
    }
    data.truncate(0x4000);
    data
}

for_each_link!(every_shape_arrives_at_the_first_try);
fn every_shape_arrives_at_the_first_try(setup: fn() -> Setup) {
    for (clock_ratio, seeds) in [(0.99, 0..12), (1.01, 12..24)] {
        let mut bench = Bench::with(Setup { clock_ratio, ..setup() }, 1, |_| {});
        for seed in seeds {
            let data = shaped(seed);
            assert_eq!(bench.rig.write(1, 32, &data), Ok(()));
            assert!(bench.stored(1, 32, 32) == data, "seed {seed}");
            assert!(bench.rig.read(1, 32, 32).unwrap() == data, "seed {seed}");
            let stats = bench.rig.machine.link_stats();
            assert_eq!((stats.retries, stats.overruns, stats.mistakes), (0, 0, 0), "seed {seed}");
        }
    }
}

/// The seconds of writing and of reading it.
fn times(link: Link, abilities: u8, data: &[u8]) -> [f64; 2] {
    let mut bench =
        Bench::through(rig::setup().link(link), 1, |_| {}, |it| repeatable(it, abilities));
    bench.rig.call(crate::entries::DEV_STATUS, 1, 0x100, 0);
    assert_eq!(bench.rig.write(1, 32, data), Ok(()));
    let writing = bench.rig.took;
    assert!(bench.rig.read(1, 32, (data.len() / 512) as u8).unwrap() == data);
    [writing, bench.rig.took]
}

#[test]
fn a_server_without_the_tighter_forms_is_understood_and_slower() {
    let gains = |link, data: &[u8]| {
        let [old, new] = [!CAN_TIGHTEN, 0xFF].map(|abilities| times(link, abilities, data));
        [old[0] / new[0], old[1] / new[1]]
    };
    let program = &fardrive_kernel::fardos::BASE[0x4000..0x7000];
    for link in [Link::Uart16550, Link::Uart8251, Link::Joystick] {
        let [writing, reading] = gains(link, program);
        assert!(writing > 0.99 && reading > 1.03, "{link}: {writing} {reading}");
    }
    for text in [TEXT.into(), TEXT.to_uppercase()] {
        let [writing, _] = gains(Link::Uart16550, &text.as_bytes()[..0x2800]);
        assert!(writing > 1.3, "{writing}");
    }
}
