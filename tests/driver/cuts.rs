//! The link goes dead after each byte of an exchange in turn.
//!
//! Every cut costs seconds of MSX time, so the transfer is of blocks that travel in a few bytes.
//! With FARDRIVE_SWEEP set, it has a block of random bytes as well.

use fardrive_driver::Link;
use fardrive_test_support::Setup;

use crate::{Bench, for_each_link};

const FIRST: u32 = 50;

/// Another version of the sectors has about the same length on the wire.
fn sectors(version: usize, has_text: bool) -> Vec<u8> {
    let mut data = [[version as u8 & 0x7F; 512], [!version as u8; 512]].concat();
    if has_text {
        data[..12].copy_from_slice(b"this is this");
    }
    if std::env::var_os("FARDRIVE_SWEEP").is_some() {
        fastrand::Rng::with_seed(version as u64).fill(&mut data[512..]);
    }
    data
}

/// `exchange` returns the driver's error, and checks the data if there is none.
fn cut_everywhere(bench: &mut Bench, exchange: impl Fn(&mut Bench, usize) -> u8) {
    let before = bench.faults.set().passed;
    assert_eq!(exchange(bench, 0), 0);
    let length = bench.faults.set().passed - before;
    let mut not_ready = 0;
    for cut in 0..length {
        bench.faults.set().cut_after = Some(cut);
        bench.faults.set().unnoticed = cut % 2 == 0;
        let error = exchange(bench, cut + 1);
        let took = bench.rig.took;
        assert!([0, 0xFC].contains(&error) && took < 10.0, "byte {cut}: {error:02X}h, {took} s");
        not_ready += usize::from(error != 0);
        bench.faults.set().cut_after = None;
        assert_eq!(exchange(bench, cut + 1), 0, "after byte {cut}");
    }
    assert_eq!(bench.rig.machine.link_stats().mistakes, 0);
    assert!(not_ready > length / 2, "{not_ready} of {length}");
}

for_each_link!(a_cut_gives_not_ready_and_then_heals);
fn a_cut_gives_not_ready_and_then_heals(setup: fn() -> Setup) {
    let bench = &mut Bench::with(setup(), 1, |_| {});
    let packs_writes = [Link::Uart16550, Link::Uart8251].contains(&setup().settings.link);
    cut_everywhere(bench, |bench, version| {
        let data = sectors(version, packs_writes);
        let outcome = bench.rig.write(1, FIRST, &data);
        assert!(outcome.is_err() || bench.stored(1, FIRST, 2) == data);
        outcome.err().map_or(0, |outcome| outcome.error)
    });
    assert_eq!(bench.rig.write(1, FIRST, &sectors(1, true)), Ok(()));
    cut_everywhere(bench, |bench, _| match bench.rig.read(1, FIRST, 2) {
        Ok(data) => {
            assert!(data == bench.stored(1, FIRST, 2));
            0
        }
        Err(outcome) => outcome.error,
    });
}
