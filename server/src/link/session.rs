//! Answers one machine's requests for its devices.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use fardrive_proto::wire::*;
use fardrive_proto::{Command, Hello, ReplyWriter, Request, SectorSet, Timing, Transfer};
use parking_lot::MutexGuard;
use tracing::{debug, warn};

use super::packed;
use crate::agent::{Browser, Copier, SelfTest, Typist, Z80_HERTZ, tool};
use crate::lab::{Bay, Machine, News, Parting, Question};
use crate::media::DeviceError;

/// After damage on the link, this many blocks are packed each on its own.
const WARY_BLOCKS: usize = 512;

#[derive(Clone)]
struct Outcome {
    result: u8,
    payload: Vec<u8>,
    /// Of a read: the sectors before the first that failed.
    data: Arc<[u8]>,
}

impl Outcome {
    fn new(result: u8, payload: impl Into<Vec<u8>>) -> Self {
        Self { result, payload: payload.into(), data: Arc::default() }
    }
}

impl From<tool::Answer> for Outcome {
    fn from((result, payload): tool::Answer) -> Self {
        Self::new(result, payload)
    }
}

/// The driver call in progress. Its outcome is kept, so that a repeat has no second effect and
/// gets the same data.
#[derive(Default)]
struct Call {
    number: Option<u8>,
    is_answered: bool,
    blocks: BTreeMap<usize, Box<[u8; BLOCK_SIZE]>>,
    done: Option<(Command, Outcome)>,
}

pub struct Session {
    machine: Arc<Machine>,
    timing: Timing,
    abilities: u8,
    call: Call,
    wary_for: usize,
    /// When the last transfer will have crossed the wire. A slow one is no pause in the work.
    at_work_until: Option<Instant>,
    typist: Typist,
    test: SelfTest,
    browser: Browser,
    copier: Copier,
}

impl Session {
    pub fn new(machine: Arc<Machine>, hello: &Hello) -> Self {
        Self {
            machine,
            timing: hello.timing,
            abilities: hello.abilities,
            call: Call::default(),
            wary_for: 0,
            at_work_until: None,
            typist: Typist::default(),
            test: SelfTest::default(),
            browser: Browser::default(),
            copier: Copier::default(),
        }
    }

    /// Empty for a request that has no reply.
    pub fn answer(&mut self, request: &Request) -> Vec<u8> {
        let reply = self.reply_to(request);
        if matches!(
            request.command,
            Command::Block(_) | Command::Read { .. } | Command::Write(_) | Command::Copy { .. }
        ) {
            let cycles = reply.len() as f64 * f64::from(self.timing.byte_time);
            self.at_work_until = Some(Instant::now() + Duration::from_secs_f64(cycles / Z80_HERTZ));
        }
        reply
    }

    fn reply_to(&mut self, request: &Request) -> Vec<u8> {
        if self.call.number != Some(request.call) {
            self.call = Call { number: Some(request.call), ..Call::default() };
        }
        let mut reply = ReplyWriter::new(request, Some(self.timing)).closed_for(self.abilities);
        let outcome = match request.command {
            Command::Block(ref data) => {
                if usize::from(request.turn) < MAX_BLOCKS {
                    self.call.blocks.insert(request.turn.into(), data.clone());
                }
                return Vec::new();
            }
            Command::Read { transfer, wanted } => {
                if self.call.done.is_some() {
                    self.wary_for = WARY_BLOCKS;
                }
                let outcome = self.once(Command::Read { transfer, wanted: SectorSet::default() });
                let (client, linked) = ((self.timing, self.abilities), self.wary_for == 0);
                packed::add_blocks(&mut reply, client, &outcome.data, wanted, linked);
                self.wary_for = self.wary_for.saturating_sub(wanted.iter().count());
                outcome
            }
            ref command => self.once(command.clone()),
        };
        let is_retry = std::mem::replace(&mut self.call.is_answered, true);
        self.machine.counters.retries.fetch_add(is_retry.into(), Relaxed);
        reply.finish(outcome.result, &outcome.payload)
    }

    fn once(&mut self, command: Command) -> Outcome {
        if let Some((_, outcome)) = self.call.done.as_ref().filter(|(done, _)| *done == command) {
            debug!("again: {command:?}");
            return outcome.clone();
        }
        debug!("{command:?}");
        let outcome = self.perform(&command).unwrap_or_else(|| Outcome::new(RESULT_NO_DEVICE, []));
        let lacks_blocks = matches!(command, Command::Write(_)) && outcome.result == RESULT_MISSING;
        self.call.done = (!lacks_blocks).then(|| (command, outcome.clone()));
        outcome
    }

    /// `None` if there is no such device.
    fn perform(&mut self, command: &Command) -> Option<Outcome> {
        let answer = match *command {
            Command::Read { transfer, .. } if transfer.device & DEVICE_NUMBER == TEST_DEVICE => {
                return Some(read(transfer, |first, data| self.test.read(first, data)));
            }
            Command::Write(transfer) if transfer.device & DEVICE_NUMBER == TEST_DEVICE => {
                let check = |first, data: &[u8]| self.test.write(first, data);
                return Some(write(transfer, &self.call.blocks, check));
            }
            Command::Read { transfer, .. } => {
                let mut drive = self.drive(transfer.device)?;
                return Some(read(transfer, |first, data| drive.read(first, data)));
            }
            Command::Write(transfer) => {
                let mut drive = self.drive(transfer.device)?;
                let store = |first, data: &[u8]| drive.write(first, data);
                return Some(write(transfer, &self.call.blocks, store));
            }
            Command::Status { device } => self.status(device, 0)?,
            Command::FlaggedStatus { device, flags } => self.status(device, flags)?,
            Command::Measure { device } => {
                self.drive(device)?.measure().map(|sectors| sectors.to_le_bytes().to_vec())
            }
            Command::Name { device } => (self.drive(device)?.device())
                .map(|medium| device_name(device & DEVICE_NUMBER, &medium.info().name)),
            Command::Mount { device } => (self.drive(device | DEVICE_VOLUME)?.window())
                .map(|window| window.map(|it| it.parameters()).unwrap_or_default()),
            Command::Test { step, ref details } => {
                return Some(self.test.answer(&self.machine, self.timing, step, details).into());
            }
            Command::Describe { subject, number } => {
                return Some(tool::describe(&self.machine, subject, number).into());
            }
            Command::Insert { device, ref disk } => {
                return Some(tool::insert(&self.machine, device, disk).into());
            }
            Command::Browse { step, ref details } => {
                return Some(self.browser.answer(&self.machine, step, details).into());
            }
            Command::Copy { ref details } => {
                return Some(self.copier.answer(&self.machine, details).into());
            }
            Command::Choose { number } => {
                self.machine.choose_game_disk(number);
                Ok(Vec::new())
            }
            Command::Joined { drive } => {
                self.machine.note_first_drive(drive);
                Ok(Vec::new())
            }
            Command::Clock => Ok(tool::clock()),
            Command::Console { sequence, mode, ref output } => {
                Ok(self.typist.answer(&self.machine.agent, sequence, mode, output))
            }
            _ => return Some(Outcome::new(RESULT_UNSUPPORTED, [])),
        };
        Some(match answer {
            Ok(payload) => Outcome::new(RESULT_OK, payload),
            Err(error) => Outcome::new(result_of(&error, RESULT_NOT_READY), []),
        })
    }

    fn drive(&self, device: u8) -> Option<MutexGuard<'_, Bay>> {
        self.machine.drive_for_kernel(device)
    }

    /// `None` if there is no such device.
    fn status(&self, device: u8, flags: u8) -> Option<Result<Vec<u8>, DeviceError>> {
        let can_keep = self.can_keep();
        let [is_unsure, is_in_root, heeds_volume_id] =
            [STATUS_UNSURE, STATUS_IN_ROOT, STATUS_HEEDS_ID].map(|bit| flags & bit != 0);
        let question = Question { can_keep, is_unsure, is_in_root, heeds_volume_id };
        let news = self.drive(device)?.status(question);
        Some(news.map(|news| match news {
            News::Absent => vec![MEDIUM_ABSENT],
            News::Unchanged => vec![MEDIUM_UNCHANGED],
            News::Edited if can_keep => vec![MEDIUM_EDITED],
            News::Edited | News::Changed => vec![MEDIUM_CHANGED],
        }))
    }

    fn can_keep(&self) -> bool {
        self.abilities & CAN_KEEP != 0
    }

    pub fn tick(&mut self) {
        self.machine.tick(self.at_work_until.is_some());
        self.at_work_until.take_if(|until| *until < Instant::now());
    }

    /// False if some of what was written could not be stored.
    pub fn detach(&mut self, parting: Parting) -> bool {
        self.machine.detach(parting)
    }
}

fn read(
    transfer: Transfer,
    mut fetch: impl FnMut(u32, &mut [u8]) -> Result<(), DeviceError>,
) -> Outcome {
    let mut data = vec![0; usize::from(transfer.count) * BLOCK_SIZE];
    let (done, result) = as_far_as_possible(transfer, RESULT_READ_FAILED, |sector, bytes| {
        fetch(sector, &mut data[bytes])
    });
    let payload = if result == RESULT_OK { Vec::new() } else { vec![done as u8] };
    Outcome { result, payload, data: data[..done * BLOCK_SIZE].into() }
}

fn write(
    transfer: Transfer,
    blocks: &BTreeMap<usize, Box<[u8; BLOCK_SIZE]>>,
    mut store: impl FnMut(u32, &[u8]) -> Result<(), DeviceError>,
) -> Outcome {
    let count = usize::from(transfer.count);
    let missing: SectorSet = (0..count).filter(|index| !blocks.contains_key(index)).collect();
    if !missing.is_empty() {
        return Outcome::new(RESULT_MISSING, missing.encode(transfer.count));
    }
    let data = blocks.values().take(count).map(|block| &block[..]).collect::<Vec<_>>().concat();
    match as_far_as_possible(transfer, RESULT_WRITE_FAILED, |sector, bytes| {
        store(sector, &data[bytes])
    }) {
        (_, RESULT_OK) => Outcome::new(RESULT_OK, []),
        (done, result) => {
            Outcome::new(result, (done..count).collect::<SectorSet>().encode(transfer.count))
        }
    }
}

/// The sectors that were done, and the result. DEV_RW must say how far it got, so a transfer that
/// fails as a whole is tried again sector by sector.
fn as_far_as_possible(
    transfer: Transfer,
    failure: u8,
    mut access: impl FnMut(u32, std::ops::Range<usize>) -> Result<(), DeviceError>,
) -> (usize, u8) {
    let count = usize::from(transfer.count);
    let mut attempt = |from: usize, to: usize| {
        transfer.first.checked_add(to as u32 - 1).ok_or(DeviceError::OutOfRange)?;
        access(transfer.first + from as u32, from * BLOCK_SIZE..to * BLOCK_SIZE)
    };
    let fault = match attempt(0, count) {
        Ok(()) => None,
        Err(error) if count == 1 => Some((0, error)),
        Err(_) => {
            (0..count).find_map(|index| attempt(index, index + 1).err().map(|error| (index, error)))
        }
    };
    fault.map_or((count, RESULT_OK), |(done, error)| (done, result_of(&error, failure)))
}

fn result_of(error: &DeviceError, otherwise: u8) -> u8 {
    let result = match error {
        DeviceError::OutOfRange => return RESULT_NO_SECTOR,
        DeviceError::WriteProtected => return RESULT_WRITE_PROTECTED,
        DeviceError::NotReady(_) => RESULT_NOT_READY,
        _ => otherwise,
    };
    warn!("the MSX gets a disk error: {error}");
    result
}

/// The number keeps two devices with the same name apart, as the driver guide demands.
fn device_name(device: u8, name: &str) -> Vec<u8> {
    tool::ascii(&format!("{device}: {name}"))
        .chain(std::iter::repeat(b' '))
        .take(DEVICE_NAME_SIZE)
        .collect()
}
