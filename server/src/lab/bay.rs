//! One drive of one machine: what it holds, and what the machine has yet to be told about that.
//!
//! It attaches at the first use, so that a greeting is answered at once.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use tracing::error;

use super::counters::Counters;
use super::disks::{Mode, NamedDisk};
use super::guard::{Cause, Guard};
use super::volume::{Needs, Window};
use crate::media::{
    BlockDevice, DeviceError, DeviceInfo, Remark, SECTOR_SIZE, Status, Told, Untold,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Booted,
    /// It kept running, and has its own seat again.
    Returned,
    /// It kept running, but somebody else has its seat.
    Displaced,
}

/// Why a drive lets go of its medium.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parting {
    /// The disk is taken out.
    Ejected,
    /// The link is gone or the machine was reset, perhaps in the middle of a command.
    Interrupted,
    /// The machine says that it is off, and was between commands.
    Goodbye,
    /// The machine says that it is off, and was in the middle of a command.
    CutShort,
}

/// What comes with a request for the status.
#[derive(Debug, Clone, Copy)]
pub struct Question {
    /// The ROM has `CAN_KEEP`.
    pub can_keep: bool,
    /// The kernel may not have had the last answer.
    pub is_unsure: bool,
    pub is_in_root: bool,
    pub heeds_volume_id: bool,
}

/// The answer. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum News {
    Unchanged,
    /// The same volume, of which the machine's buffers may be stale.
    Edited,
    Changed,
    Absent,
}

pub struct Bay {
    disk: Option<Arc<NamedDisk>>,
    machine: String,
    device: Option<Box<dyn BlockDevice>>,
    told: Told,
    /// It has been away, and has not asked for the status since.
    is_back: bool,
    /// Its volume has been edited by [`Self::look_ahead`].
    is_edited: bool,
    /// It runs a game, which may write straight after a swap, as to a real floppy.
    pub trusts_swaps: bool,
    /// The disks that know of the machine's last reset.
    aware: Vec<Arc<NamedDisk>>,
    tag: u16,
    /// What the machine may have to be told again.
    last_news: News,
    /// As of the last status.
    can_keep: bool,
    /// `None` until it has asked anything of this server.
    needs: Option<Needs>,
    window: Option<Window>,
    guard: Guard,
    counters: Arc<Counters>,
}

impl Bay {
    pub fn new(disk: Option<Arc<NamedDisk>>, machine: &str, counters: Arc<Counters>) -> Self {
        let machine = machine.to_owned();
        Self {
            disk,
            machine,
            device: None,
            told: Told::BOOTED,
            is_back: false,
            is_edited: false,
            trusts_swaps: false,
            aware: Vec::new(),
            tag: 0,
            last_news: News::Unchanged,
            can_keep: false,
            needs: None,
            window: None,
            guard: Guard::default(),
            counters,
        }
    }

    pub fn disk(&self) -> Option<Arc<NamedDisk>> {
        self.disk.clone()
    }

    pub fn serves_a_guest(&self) -> bool {
        self.needs.is_some_and(|needs| needs.one_volume)
    }

    pub fn is_protected(&self) -> bool {
        let opened = self.disk.as_ref().and_then(|disk| disk.opened.as_ref());
        opened.is_some_and(|opened| opened.controls.is_write_protected(&self.machine))
            || self.disk.as_ref().is_some_and(|disk| disk.mode == Mode::ReadOnly)
            || self.device.as_ref().is_some_and(|device| device.info().write_protected)
    }

    /// A new session begins.
    pub fn arrive(&mut self, arrival: Arrival, tag: u16) {
        self.detach(Parting::Interrupted).ok();
        let is_displaced = self.told.untold.is_some();
        (self.tag, self.told, self.is_back) = (tag, Told::default(), false);
        match arrival {
            Arrival::Booted => {
                (self.told, self.last_news, self.guard) =
                    (Told::BOOTED, News::Unchanged, Guard::default());
                return self.aware.clear();
            }
            Arrival::Displaced => self.aware.clear(),
            Arrival::Returned if is_displaced => {}
            Arrival::Returned => (_, self.is_back) = (self.is_news(), true),
        }
        self.guard.lose_track();
        if !self.is_back {
            self.distrust();
        }
    }

    /// Comes with each request. Needs change only while a machine boots, as when Nextor finds a disk
    /// of MSX-DOS 1.
    pub fn meet(&mut self, needs: Needs) {
        match self.needs.replace(needs) {
            Some(old) if old != needs => self.arrive(Arrival::Booted, self.tag),
            // Somebody else has made it attach, before the kernel was known.
            None if needs != Needs::default()
                && self.device.is_some()
                && self.told.is_unmounted() =>
            {
                self.arrive(Arrival::Booted, self.tag);
            }
            _ => {}
        }
    }

    /// Whether the disk has yet to hear of the machine's last reset. It is taken to hear now.
    pub fn is_news(&mut self) -> bool {
        let untold = self.disk().filter(|disk| !self.aware.iter().any(|t| t.is(disk)));
        untold.map(|disk| self.aware.push(disk)).is_some()
    }

    /// Whether the disk has heard of the machine's last reset.
    pub fn has_told(&self) -> bool {
        self.disk.as_ref().is_some_and(|disk| self.aware.iter().any(|told| told.is(disk)))
    }

    /// Changes the disk. The machine cannot write until it has been told of that.
    ///
    /// The disk is changed whatever the result. An error says why some of what was written to the
    /// old one could not be stored, and has been logged.
    pub fn swap(&mut self, disk: Option<Arc<NamedDisk>>) -> Result<(), DeviceError> {
        let stored = self.detach(Parting::Ejected);
        self.disk = disk;
        self.distrust();
        // A disk that nothing else holds is closed, and a scratch overlay goes with it.
        let is_held = |disk: &Arc<NamedDisk>| {
            let others =
                disk.opened.as_ref().map_or(Arc::strong_count(&disk.medium), Arc::strong_count);
            Arc::strong_count(disk) > 1 || others > 1
        };
        self.aware.retain(|disk| disk.mode == Mode::UntilReboot || is_held(disk));
        stored
    }

    /// The machine's buffers may be of another disk.
    pub fn distrust(&mut self) {
        self.told.note(Untold::Swapped);
        self.is_back = false;
    }

    /// Takes `disk`'s name, if that is the disk in the drive.
    pub fn rename(&mut self, disk: &Arc<NamedDisk>) {
        if self.disk.as_ref().is_some_and(|own| own.is(disk)) {
            self.disk = Some(disk.clone());
        }
    }

    pub fn device(&mut self) -> Result<&mut dyn BlockDevice, DeviceError> {
        let device = match (self.device.take(), self.disk()) {
            (Some(device), _) => device,
            (None, None) => Box::new(Empty),
            (None, Some(disk)) => {
                let mut device = disk.medium.attach_tagged(&self.machine, self.tag)?;
                device.hear(Remark::Takes(self.needs.unwrap_or_default().capacity));
                if self.is_news() {
                    device.machine_booted().inspect_err(|_| drop(self.aware.pop()))?;
                }
                device
            }
        };
        Ok(self.device.insert(device).as_mut())
    }

    /// `None` if the machine is shown the whole disk.
    pub fn window(&mut self) -> Result<Option<&Window>, DeviceError> {
        if let (None, Some(Needs { one_volume: true, capacity })) = (&self.window, self.needs) {
            self.window = Some(Window::find(self.device()?, capacity)?);
        }
        Ok(self.window.as_ref())
    }

    fn place(&mut self, first: u32, data: &[u8]) -> Result<u32, DeviceError> {
        self.window()?.map_or(Ok(first), |window| window.place(first, data))
    }

    pub fn peek(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        let place = self.place(first, data)?;
        self.device()?.peek(place, data)
    }

    pub fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        let place = self.place(first, data)?;
        self.device()?.read(place, data)?;
        // That is how a kernel takes in another volume.
        if first == 0 {
            self.told.mount();
            self.last_news = News::Unchanged;
        }
        self.told.note_transfer(first, data, false);
        let cause = if self.can_keep { Cause::OtherVolume } else { Cause::OldRom };
        self.guard.note_read(first, data, cause, Instant::now());
        self.counters.sectors_read.fetch_add((data.len() / SECTOR_SIZE) as u64, Relaxed);
        Ok(())
    }

    pub fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        self.try_write(first, data).inspect_err(|_| {
            self.device.iter_mut().for_each(|device| device.hear(Remark::WriteFailed(first)));
        })
    }

    fn try_write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        if !self.told.allows(!self.trusts_swaps) {
            return Err(DeviceError::NotReady(
                "the disk is not the one that the machine last saw, so its buffers are stale"
                    .into(),
            ));
        }
        if !self.trusts_swaps {
            self.guard.check_write(&self.machine, Instant::now())?;
        }
        self.told.note_transfer(first, data, true);
        let place = self.place(first, data)?;
        self.device()?.write(place, data)?;
        self.guard.note_contents(first, data);
        self.counters.sectors_written.fetch_add((data.len() / SECTOR_SIZE) as u64, Relaxed);
        Ok(())
    }

    pub fn measure(&mut self) -> Result<u32, DeviceError> {
        self.guard.note_measure();
        Ok(self.device()?.info().sectors)
    }

    /// Lets the PC's changes in before the kernel asks. Its next status tells of them.
    pub fn look_ahead(&mut self) -> Result<&mut dyn BlockDevice, DeviceError> {
        let device = self.device()?;
        match (device.status(), device.is_same_volume()) {
            (Status::Unchanged, _) => {}
            (Status::Changed, true) => self.is_edited = true,
            _ => self.distrust(),
        }
        self.device()
    }

    pub fn status(&mut self, question: Question) -> Result<News, DeviceError> {
        let device = self.device()?;
        if question.heeds_volume_id {
            device.hear(Remark::HeedsVolumeId);
        }
        let status = device.status();
        let change = if device.is_same_volume() { News::Edited } else { News::Changed };
        let of_the_medium = match status {
            Status::Absent => News::Absent,
            Status::Unchanged => News::Unchanged,
            Status::Changed => change,
        };
        let of_the_machine = match (self.told.untold.take(), std::mem::take(&mut self.is_back)) {
            (Some(_), _) => News::Changed,
            // Nobody watched the medium while it was away.
            (None, true) => change,
            (None, false) => News::Unchanged,
        };
        let missed = match self.last_news {
            _ if !question.is_unsure => News::Unchanged,
            News::Changed => News::Changed,
            News::Absent => change,
            News::Unchanged | News::Edited => News::Edited,
        };
        let seen_ahead =
            if std::mem::take(&mut self.is_edited) { News::Edited } else { News::Unchanged };
        let owed = of_the_machine.max(missed).max(seen_ahead);
        let news = of_the_medium.max(owed);
        let is_change_put_off = news == News::Absent && owed == News::Changed;
        self.last_news = if is_change_put_off { owed } else { news };

        self.window.take_if(|_| news >= News::Changed);
        self.window().ok();
        self.can_keep = question.can_keep;
        self.guard.note_status(question.is_in_root);
        if let (News::Edited | News::Changed, false, Some(device)) =
            (news, question.heeds_volume_id, &mut self.device)
        {
            let peek = |sector, data: &mut [u8]| {
                let place = self.window.as_ref().map_or(Ok(sector), |it| it.place(sector, data));
                device.peek(place?, data)
            };
            self.guard.look_for_lost_directories(peek, question.can_keep, Instant::now());
        }
        Ok(news)
    }

    pub fn tick(&mut self, is_at_work: bool) {
        if let Some(device) = &mut self.device {
            if is_at_work {
                device.hear(Remark::AtWork);
            }
            device.tick();
        }
    }

    /// An error says why some of what was written could not be stored, and has been logged.
    pub fn detach(&mut self, parting: Parting) -> Result<(), DeviceError> {
        let is_off = matches!(parting, Parting::Goodbye | Parting::CutShort);
        // What an earlier link left unfinished is still waiting for the machine.
        if parting != Parting::Interrupted && self.is_back {
            self.device().ok();
        }
        self.window = None;
        let Some(mut device) = self.device.take() else { return Ok(()) };
        self.is_back = self.told.untold.is_none();
        let stored = match parting {
            Parting::Ejected | Parting::Goodbye => device.settle(),
            Parting::Interrupted | Parting::CutShort => device.interrupt(),
        };
        if let Err(cause) = &stored {
            error!("{}: {cause}", device.info().name.escape_debug());
        }
        if is_off {
            device.machine_left();
        }
        stored
    }
}

/// A drive without a disk.
struct Empty;

impl BlockDevice for Empty {
    fn info(&self) -> DeviceInfo {
        DeviceInfo { name: "(empty)".into(), sectors: 0, write_protected: false }
    }

    fn read(&mut self, _first: u32, _data: &mut [u8]) -> Result<(), DeviceError> {
        Err(DeviceError::NotReady("the drive is empty".into()))
    }

    fn write(&mut self, first: u32, _data: &[u8]) -> Result<(), DeviceError> {
        self.read(first, &mut [])
    }

    fn status(&mut self) -> Status {
        Status::Absent
    }
}
