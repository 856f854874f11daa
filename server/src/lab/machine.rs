//! One MSX, on or off: its drives, its counters and its mailbox.

use fardrive_proto::wire::DEVICE_NUMBER;
use parking_lot::{Mutex, MutexGuard};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use fardrive_proto::wire::MAX_DEVICES;
use tracing::{info, warn};

use fardrive_text::printable;

use super::bay::{Arrival, Bay, Parting};
use super::counters::Counters;
use super::disks::{NamedDisk, Recipe, are_same};
use super::events::EventKind;
use super::game::Game;
use super::library::Library;
use super::mailbox::Mailbox;
use super::plan::{Origin, Profile};
use super::swaps::{self, Swap, Swaps};
use super::volume::Needs;
use crate::media::DeviceError;
use crate::state::make_folder;

#[derive(Debug, thiserror::Error)]
pub enum LabError {
    #[error("the machine has no drive {0}; drives count from 1")]
    NoSuchDrive(u8),
    #[error("the machine has no disk {0:?}; add it to the machine's disks in the config")]
    NotItsDisk(String),
    /// What was asked for has been done all the same.
    #[error("that is done, but a save is not in its folder: {0}; see `fardrive ctl status`")]
    Undelivered(String),
}

/// More than a machine goes through between two resets.
const MOST_TAKEN_OUT: usize = 1000;

#[derive(Clone)]
pub struct Presence {
    pub origin: Origin,
    pub since: jiff::Timestamp,
}

pub struct DriveState {
    pub device: u8,
    pub disk: Option<Arc<NamedDisk>>,
    /// For whatever reason.
    pub protected: bool,
}

pub struct Machine {
    /// Name and seat, by which media know it.
    id: String,
    /// Without the seat.
    family: String,
    pub(super) seat: u16,
    profile: Mutex<Arc<Profile>>,
    drives: [Mutex<Bay>; MAX_DEVICES],
    link: Mutex<Option<Presence>>,
    pub library: Arc<Library>,
    pub(super) game: Mutex<Game>,
    /// Of a guest, 0 for A:, once it has said so.
    first_drive: Mutex<Option<u8>>,
    /// Whether the stored swaps have been looked at, or replaced.
    has_recalled: AtomicBool,
    /// For each drive, whether its disk has been changed since the machine's reset.
    is_swapped: [AtomicBool; MAX_DEVICES],
    /// Disks that were in use and have been taken out since the machine's reset. Putting one back
    /// is no reset to it: the machine may have files open on it.
    taken_out: Mutex<Vec<Recipe>>,
    /// Held while they are stored.
    storing: Mutex<()>,
    /// How many callers want the planned disks back when the machine next boots.
    pub reverts_at_boot: AtomicUsize,
    pub counters: Arc<Counters>,
    pub agent: Mailbox,
}

impl Machine {
    pub(super) fn new(name: &str, seat: u16, profile: Arc<Profile>, library: Arc<Library>) -> Self {
        let (id, counters) = (format!("{name}#{seat}"), Arc::<Counters>::default());
        let drives = std::array::from_fn(|index| {
            let disk = profile.drives.get(index).cloned().flatten();
            Mutex::new(Bay::new(disk, &id, counters.clone()))
        });
        Self {
            id,
            family: name.to_owned(),
            seat,
            profile: Mutex::new(profile),
            drives,
            link: Mutex::default(),
            library,
            game: Mutex::default(),
            first_drive: Mutex::default(),
            has_recalled: AtomicBool::new(false),
            is_swapped: Default::default(),
            taken_out: Mutex::default(),
            storing: Mutex::default(),
            reverts_at_boot: AtomicUsize::new(0),
            counters,
            agent: Mailbox::default(),
        }
    }

    /// The seat shows only where machines share a name.
    pub fn name(&self) -> &str {
        if self.seat == 1 && !self.family.contains('#') { &self.family } else { &self.id }
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn family(&self) -> &str {
        &self.family
    }

    pub fn profile(&self) -> Arc<Profile> {
        self.profile.lock().clone()
    }

    pub fn is_planned(&self) -> bool {
        self.seat == 1 && self.profile().is_named
    }

    pub fn link(&self) -> Option<Presence> {
        self.link.lock().clone()
    }

    pub fn is_online(&self) -> bool {
        self.link.lock().is_some()
    }

    /// Devices count from 1. Hold one at a time.
    pub fn drive(&self, device: u8) -> Option<MutexGuard<'_, Bay>> {
        let index = usize::from(device).wrapping_sub(1);
        (index < self.profile().drives.len()).then(|| self.drives[index].lock())
    }

    /// `device` is as a request has it, with the bits that say what the kernel takes.
    pub fn drive_for_kernel(&self, device: u8) -> Option<MutexGuard<'_, Bay>> {
        let mut drive = self.drive(device & DEVICE_NUMBER)?;
        drive.meet(Needs::of(device));
        Some(drive)
    }

    /// `None` if a guest has no letter left for it, or has not said where its letters begin.
    pub fn letter(&self, device: u8) -> Option<char> {
        let is_guest = || self.drives.iter().any(|drive| drive.lock().serves_a_guest());
        let told = *self.first_drive.lock();
        let first = told.or_else(|| (!is_guest()).then_some(0))?;
        ('A'..='H').nth(usize::from(first) + usize::from(device) - 1)
    }

    pub fn note_first_drive(&self, drive: u8) {
        *self.first_drive.lock() = Some(drive);
        if let Some(letter) = self.letter(1) {
            info!("{} has joined its own disk system, with drives from {letter}: on", self.name());
        }
    }

    pub fn drive_state(&self, device: u8) -> Option<DriveState> {
        let drive = self.drive(device)?;
        Some(DriveState { device, disk: drive.disk(), protected: drive.is_protected() })
    }

    pub fn drive_states(&self) -> Vec<DriveState> {
        (1..).map_while(|device| self.drive_state(device)).collect()
    }

    /// The disks that the machine may insert by itself. No two have the same name.
    pub fn disks(&self) -> Vec<Arc<NamedDisk>> {
        let profile = self.profile();
        let mut disks: Vec<Arc<NamedDisk>> = Vec::new();
        for disk in profile.drives.iter().flatten().chain(&profile.disks) {
            if !disks.iter().any(|known| known.name.eq_ignore_ascii_case(&disk.name)) {
                disks.push(disk.clone());
            }
        }
        disks
    }

    /// `name` is one of [`Self::disks`], in any case. It is never taken for a path.
    pub fn insert_own(&self, device: u8, name: &str) -> Result<(), LabError> {
        let disk = self.disks().into_iter().find(|disk| disk.name.eq_ignore_ascii_case(name));
        if disk.is_none() {
            self.report(EventKind::Refused, name, "not one of this machine's disks");
        }
        self.insert(device, Some(disk.ok_or_else(|| LabError::NotItsDisk(name.into()))?))
    }

    /// `None` ejects.
    pub fn insert(&self, device: u8, disk: Option<Arc<NamedDisk>>) -> Result<(), LabError> {
        let mut drive = self.drive(device).ok_or(LabError::NoSuchDrive(device))?;
        let (kind, moved) = if disk.is_some() {
            (EventKind::Inserted, disk.clone())
        } else {
            (EventKind::Ejected, drive.disk())
        };
        let old = drive.disk().and_then(|disk| Some(disk.opened.as_ref()?.source.clone()));
        let stored = self.swap(usize::from(device) - 1, &mut drive, disk);
        drop(drive);
        self.remember();
        self.report(kind, moved.as_ref().map_or("", |disk| &disk.name), &format!("drive {device}"));
        old.map_or(Ok(()), |old| self.check_delivered(&old))?;
        stored.map_err(|error| LabError::Undelivered(error.to_string()))
    }

    /// Also knows of what the machine left behind when it was last on.
    pub fn check_delivered(&self, disk: &Recipe) -> Result<(), LabError> {
        let waiting = self.library.undelivered(&disk.path, &self.id);
        waiting.map_or(Ok(()), |waiting| Err(LabError::Undelivered(waiting.to_string())))
    }

    fn swap(
        &self,
        index: usize,
        drive: &mut Bay,
        disk: Option<Arc<NamedDisk>>,
    ) -> Result<(), DeviceError> {
        self.is_swapped[index].store(true, Relaxed);
        let old = drive.disk().filter(|_| drive.has_told()).and_then(|disk| disk.opened.clone());
        let new = disk.as_ref().and_then(|disk| disk.opened.clone());
        // Nothing here may keep the old disk open, or it would count as held.
        if let Some(source) = old.map(|old| old.source.clone()) {
            let mut taken_out = self.taken_out.lock();
            taken_out.retain(|other| !other.shares_view_with(&source));
            taken_out.insert(0, source);
            taken_out.truncate(MOST_TAKEN_OUT);
        }
        let stored = drive.swap(disk);
        if let Some(new) = new {
            new.controls.insert(&self.id);
            if self.taken_out.lock().iter().any(|old| old.is_laid_out_as(&new.source)) {
                drive.is_news();
            }
        }
        stored
    }

    /// The disk that the drive starts with.
    pub fn planned(&self, device: u8) -> Option<Arc<NamedDisk>> {
        self.profile().drives.get(usize::from(device).wrapping_sub(1))?.clone()
    }

    /// A save that waits stays in the backlog, which shows it.
    fn revert_all(&self) {
        for DriveState { device, disk, .. } in self.drive_states() {
            let planned = self.planned(device);
            if !are_same(disk.as_ref(), planned.as_ref()) {
                self.insert(device, planned).ok();
            }
        }
    }

    /// A drive that `profile` fills as the last one did keeps whatever is in it.
    pub(super) fn adopt(&self, profile: Arc<Profile>) {
        let old_file = self.swaps_file();
        let old = std::mem::replace(&mut *self.profile.lock(), profile.clone());
        for (index, drive) in self.drives.iter().enumerate() {
            let [before, after] = [&old, &profile].map(|it| it.drives.get(index)?.as_ref());
            let mut drive = drive.lock();
            let is_gone = index >= profile.drives.len() && drive.disk().is_some();
            if !are_same(before, after) || is_gone {
                self.swap(index, &mut drive, after.cloned()).ok();
                let detail = format!("drive {}, by the config", index + 1);
                let kind = if after.is_some() { EventKind::Inserted } else { EventKind::Ejected };
                self.report(kind, after.or(before).map_or("", |disk| &disk.name), &detail);
            } else if let Some(disk) = after {
                drive.rename(disk);
            }
        }
        if let Some(file) = old_file.filter(|file| Some(file) != self.swaps_file().as_ref()) {
            swaps::save(&file, &Swaps::default()).unwrap_or_else(|error| warn!("{error}"));
        }
        self.remember();
    }

    fn swaps_file(&self) -> Option<PathBuf> {
        swaps::file(self.library.options.state_dir.as_ref()?, &self.id, &self.profile())
    }

    /// Stores how the drives differ from the plan, for a server that is restarted.
    pub fn remember(&self) {
        let Some(file) = self.swaps_file() else { return };
        let _turn = self.storing.lock();
        let swap = |DriveState { device, disk, .. }| {
            let opened = disk.as_ref().and_then(|disk: &Arc<NamedDisk>| disk.opened.as_ref());
            let selected = opened.map_or(0, |it| it.controls.selected(&self.id));
            let protected = opened.is_some_and(|it| it.controls.is_write_protected(&self.id));
            // Even with the planned disk back in, the machine may have buffers of another.
            let is_planned = are_same(disk.as_ref(), self.planned(device).as_ref())
                && !self.is_swapped[usize::from(device) - 1].load(Relaxed);
            let disk =
                disk.as_ref().zip(opened).map(|(it, at)| (it.name.clone(), at.source.clone()));
            (!is_planned || selected != 0 || protected).then_some(Swap {
                device,
                disk,
                selected,
                protected,
            })
        };
        let drives = self.drive_states().into_iter().filter_map(swap).collect();
        let game = self.game.lock().sources();
        let swaps = Swaps { drives, taken_out: self.taken_out.lock().clone(), game };
        // What an earlier server stored stands until the machine shows whether it was reset.
        if (self.has_recalled.load(Relaxed) || !swaps.drives.is_empty())
            && let Err(error) = swaps::save(&file, &swaps)
        {
            warn!("cannot store {file:?}: {error}; reset the MSX if the server is restarted");
        }
    }

    /// Makes the drives as they were under the last server.
    fn recall(&self, tag: u16) {
        let Some(file) = self.swaps_file() else { return };
        let swaps = swaps::load(&file).unwrap_or_else(|error| {
            let detail = format!(
                "{error}; the drives are as the config has them, so insert its disks again"
            );
            warn!("cannot tell which disks {} had: {detail}", self.name());
            self.library.events.add(EventKind::Trouble, self.name(), "its inserted disks", &detail);
            self.drives.iter().for_each(|drive| drive.lock().distrust());
            Swaps::default()
        });
        *self.taken_out.lock() = swaps.taken_out;
        for Swap { device, disk, selected, protected } in swaps.drives {
            let disk = disk.and_then(|(name, source)| {
                let disk = self.library.open(source, Some(&name));
                disk.inspect_err(|error| self.report(EventKind::Trouble, &name, &error.to_string()))
                    .ok()
            });
            let was_told = disk.as_ref().and_then(|disk| disk.opened.as_ref()).is_some_and(|it| {
                it.controls.set_write_protected(&self.id, protected);
                it.controls.resume(&self.id, tag, selected)
            });
            let Some(mut drive) = self.drive(device) else { continue };
            self.is_swapped[usize::from(device) - 1].store(true, Relaxed);
            *drive = Bay::new(disk, &self.id, self.counters.clone());
            drive.arrive(Arrival::Returned, tag);
            if !was_told {
                drive.distrust();
            }
        }
        self.resume_game(swaps.game);
    }

    /// Puts something that happened to this machine in the log and among the events.
    pub fn report(&self, kind: EventKind, subject: &str, detail: &str) {
        let note = if detail.is_empty() { String::new() } else { format!(" ({detail})") };
        info!("{}", printable(&format!("{}: {kind} {subject}{note}", self.name())));
        self.library.events.add(kind, self.name(), subject, detail);
    }

    /// Logs what `FAR TEST` found, and stores it as a text file.
    pub fn keep_test_report(&self, report: &str) {
        let store = |file: PathBuf| {
            make_folder(file.parent().unwrap_or(&file))?;
            std::fs::write(&file, format!("{report}\n")).map(|()| file)
        };
        let place = match self.test_report_file().map(store) {
            Some(Ok(file)) => format!("its report is in {}", file.display()),
            Some(Err(error)) => format!("cannot store its report: {error}"),
            None => String::new(),
        };
        self.report(EventKind::Tested, "its link", &place);
        report.lines().for_each(|line| info!("  {}", printable(line)));
    }

    fn test_report_file(&self) -> Option<PathBuf> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let name = format!("test-{}.txt", self.name().replace(|c| !is_plain(c), "_"));
        Some(self.library.options.state_dir.as_ref()?.join("reports").join(name))
    }

    pub fn arrive(&self, arrival: Arrival, tag: u16) {
        if arrival == Arrival::Booted {
            self.agent.reset();
            self.first_drive.lock().take();
            self.follow_game();
            if self.reverts_at_boot.load(Relaxed) > 0 {
                self.revert_all();
            }
            self.counters.boots.fetch_add(1, Relaxed);
        }
        self.drives.iter().for_each(|drive| drive.lock().arrive(arrival, tag));
        if arrival != Arrival::Returned
            && self.is_swapped.iter().filter(|it| it.swap(false, Relaxed)).count() > 0
        {
            self.taken_out.lock().clear();
            self.remember();
        }
        if !self.has_recalled.swap(true, Relaxed) {
            if arrival == Arrival::Returned {
                self.recall(tag);
            }
            self.remember();
        }
        let kind = if arrival == Arrival::Booted { EventKind::Booted } else { EventKind::Returned };
        self.library.events.add(kind, self.name(), "", "");
    }

    pub fn connect(&self, origin: Origin) {
        *self.link.lock() = Some(Presence { origin, since: jiff::Timestamp::now() });
    }

    pub fn disconnect(&self) {
        if self.link.lock().take().is_some() {
            self.library.events.add(EventKind::Left, self.name(), "", "");
        }
    }

    /// `is_at_work` if it has been moving data since the last tick.
    pub fn tick(&self, is_at_work: bool) {
        self.drives.iter().for_each(|drive| drive.lock().tick(is_at_work));
    }

    /// Lets go of the media. False if some of what was written could not be stored.
    pub fn detach(&self, parting: Parting) -> bool {
        self.drives.iter().filter(|drive| drive.lock().detach(parting).is_err()).count() == 0
    }
}
