//! `FAR TEST`: moves data both ways, and words the report that owners paste into bug reports.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use fardrive_proto::Timing;
use fardrive_proto::wire::*;

use super::tool::{Answer, ascii, line, wrap};
use crate::lab::{Machine, Origin};
use crate::media::DeviceError;

pub const Z80_HERTZ: f64 = 3_579_545.0;
/// Some machines show no more than this in a line.
const COLUMNS: usize = 36;
/// Of a small request and its reply, with the idle bytes between them.
const TRIP_BYTES: f64 = 50.0;
/// In seconds: a round trip's time off the wire, above which something holds the bytes back.
const SLOW_ADAPTER: f64 = 0.012;
const SLOW_NETWORK: f64 = 0.05;

/// What the MSX says of itself.
#[derive(Clone)]
struct Facts {
    generation: u8,
    has_r800_on: bool,
    kernel: u8,
    version: [u8; 3],
    /// The driver's `DEVICE_` bits.
    needs: u8,
    link: String,
}

#[derive(Default)]
pub struct SelfTest {
    /// With the machine's retries before it began.
    facts: Option<(Facts, u64)>,
    since: Option<Instant>,
    bytes: usize,
    wrong_blocks: usize,
    /// Seconds and bytes: of the round trips, reading and writing.
    steps: [(f64, usize); 3],
    is_timed_by_pc: bool,
    report: Vec<String>,
}

/// No packing makes it shorter.
fn noise(first: u32, size: usize) -> Result<Vec<u8>, DeviceError> {
    let mut all = vec![0; TEST_BLOCKS * BLOCK_SIZE];
    fastrand::Rng::with_seed(1).fill(&mut all);
    let start = (first as usize).min(TEST_BLOCKS) * BLOCK_SIZE;
    all.get(start..start + size).map(<[u8]>::to_vec).ok_or(DeviceError::OutOfRange)
}

impl SelfTest {
    pub fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        data.copy_from_slice(&noise(first, data.len())?);
        self.bytes += data.len();
        Ok(())
    }

    pub fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        let sent = noise(first, data.len())?;
        let blocks = sent.chunks(BLOCK_SIZE).zip(data.chunks(BLOCK_SIZE));
        self.wrong_blocks += blocks.filter(|(sent, back)| sent != back).count();
        self.bytes += data.len();
        Ok(())
    }

    pub fn answer(
        &mut self,
        machine: &Machine,
        timing: Timing,
        step: u8,
        details: &[u8],
    ) -> Answer {
        let retries = machine.counters.retries.load(Relaxed);
        let seconds =
            self.since.replace(Instant::now()).map_or(0.0, |it| it.elapsed().as_secs_f64());
        match (step, details, self.facts.clone()) {
            (TEST_BEGIN, &[generation, cpu, kernel, a, b, c, needs, ref link @ ..], _) => {
                let link = ascii(String::from_utf8_lossy(link).trim()).map(char::from).collect();
                let (has_r800_on, version) = (cpu != 0, [a, b, c]);
                let facts = Facts { generation, has_r800_on, kernel, version, needs, link };
                *self =
                    Self { facts: Some((facts, retries)), since: self.since, ..Self::default() };
            }
            (TEST_TRIPS_DONE..=TEST_WRITE_DONE, &[low, high], Some((facts, before))) => {
                let own = f64::from(u16::from_le_bytes([low, high])) / f64::from(TEST_HERTZ);
                self.is_timed_by_pc |= own == 0.0;
                self.steps[usize::from(step - TEST_TRIPS_DONE)] =
                    (if own == 0.0 { seconds } else { own }, std::mem::take(&mut self.bytes));
                if step == TEST_WRITE_DONE {
                    let report = self.word(machine, &facts, timing, retries - before);
                    self.report = report.iter().flat_map(|text| wrap(text, COLUMNS)).collect();
                    machine.keep_test_report(&report.join("\n"));
                }
            }
            (TEST_LINE, &[number], Some(_)) => {
                let text = self.report.get(usize::from(number)).map_or("", String::as_str);
                if text.is_empty() && self.wrong_blocks > 0 {
                    return line(RESULT_READ_FAILED, "The test has failed.");
                }
                return line(RESULT_OK, text);
            }
            (TEST_TRIPS_DONE..=TEST_LINE, _, None) => {
                let advice = "The link dropped during the test. Check it, and run FAR TEST again.";
                return line(RESULT_NOT_READY, advice);
            }
            _ => return line(RESULT_UNSUPPORTED, ""),
        }
        line(RESULT_OK, "")
    }

    fn word(&self, machine: &Machine, facts: &Facts, timing: Timing, retries: u64) -> Vec<String> {
        let [trips, reading, writing] = self.steps;
        let rate = |(seconds, bytes): (f64, usize)| bytes as f64 / seconds.max(1e-6);
        let trip = trips.0 / TEST_TRIPS as f64;
        let model = ["MSX1", "MSX2", "MSX2+", "turbo R"].get(usize::from(facts.generation));
        let cpu = if facts.has_r800_on { ", R800" } else { "" };
        let mode = match facts.needs & DEVICE_VOLUME != 0 {
            true => "guest of another disk system",
            false => "driver of this ROM's kernel",
        };
        let mut lines = vec![
            format!("FarDrive {} on {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS),
            format!("Machine: {}, {}{cpu}", machine.name(), model.unwrap_or(&"MSX")),
            format!("Kernel: {}", facts.kernel_name()),
            format!("Mode: {mode}"),
            format!("Link: {}", facts.link),
            format!("Round trip: {:.1} ms", trip * 1e3),
            format!("Reading: {:.0} bytes/s", rate(reading)),
            format!("Writing: {:.0} bytes/s", rate(writing)),
            format!("Retries: {retries}"),
            format!("Wrong blocks: {}", self.wrong_blocks),
        ];
        let off_wire = trip - TRIP_BYTES * f64::from(timing.byte_time) / Z80_HERTZ;
        let is_serial = machine.link().is_some_and(|it| matches!(it.origin, Origin::Serial(_)));
        let is_wifi = facts.link.contains(", to ") && !is_serial;
        let advice = [
            (self.wrong_blocks > 0, "Data came back changed. Test the MSX's RAM, and report this."),
            (retries > 0 && is_wifi, "Bytes get lost. Check the WiFi signal and the power supply."),
            (
                retries > 0 && !is_wifi,
                "Bytes get lost. Check the cable and its ground, and switch any turbo off. Try a \
                 lower --baud, or --burst for Bluetooth.",
            ),
            (is_wifi && off_wire > SLOW_NETWORK, "The network is slow. Put the PC on a cable."),
            (
                !is_wifi && off_wire > SLOW_ADAPTER,
                "The adapter holds bytes back. Set its latency timer to 1 ms.",
            ),
            (facts.kernel == KERNEL_DOS_1, "MSX-DOS 1 sees no subfolders."),
            (
                facts.kernel == KERNEL_NEXTOR && facts.version == [2, 1, 2],
                "Nextor 2.1.2 can lose a save. Use 2.1.4.",
            ),
        ];
        let mut advice: Vec<_> = advice.iter().filter(|it| it.0).map(|it| it.1).collect();
        if advice.is_empty() {
            advice.push("All is well.");
        }
        advice.extend(self.is_timed_by_pc.then_some("The times are the PC's."));
        lines.extend(advice.into_iter().map(String::from));
        lines
    }
}

impl Facts {
    fn kernel_name(&self) -> String {
        let [major, minor, patch] = self.version;
        match self.kernel {
            KERNEL_DOS_1 => "MSX-DOS 1".into(),
            KERNEL_DOS_2 => format!("MSX-DOS {major}.{minor:02X}"),
            KERNEL_NEXTOR => format!("Nextor {major}.{minor}.{patch}"),
            KERNEL_FARDOS => "FarDOS".into(),
            _ => "unknown".into(),
        }
    }
}
