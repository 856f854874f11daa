//! One machine's handle on a folder: when to reconcile, to import, and to start afresh.

use parking_lot::Mutex;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fardrive_fat::Geometry;

use super::buffers::Buffers;
use super::from_msx::Moment;
use super::from_pc::{Sweep, import};
use super::host::Claim;
use super::keeper::Keeper;
use super::model::{Context, Purpose};
use crate::media::FolderEventKind::Trouble;
use crate::media::device::check_range;
use crate::media::{BlockDevice, DeviceError, DeviceInfo, HostFile, Remark, SECTOR_SIZE, Status};

/// With ticks every 200 ms, whatever waits for this is on the PC within a second.
const QUIET: Duration = Duration::from_millis(600);

/// Whose the view has been while the machine was running.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Machine,
    /// It was just laid out, and only a reset would show that the machine knows of no other.
    Nobody,
    Another,
}

pub struct ViewDevice {
    keeper: Keeper,
    geometry: Geometry,
    read_only: bool,
    tag: Option<u16>,
    /// Just laid out from the folder.
    is_fresh: bool,
    owner: Owner,
    /// It has another ID, which nobody has been told of.
    has_new_volume: bool,
    sweep: Arc<Mutex<Sweep>>,
    /// As of the last status.
    is_same_volume: bool,
    /// For the next status.
    heeds_id: bool,
    last_access: Instant,
    buffers: Buffers,
}

impl ViewDevice {
    pub fn attach(
        context: Context,
        claim: Claim,
        sweep: Arc<Mutex<Sweep>>,
        tag: Option<u16>,
        read_only: bool,
    ) -> io::Result<Self> {
        let last_tag = claim.tag().inspect_err(|error| {
            context.reporter.tell(
                Trouble,
                Path::new(""),
                format!("{error}, so the MSX gets a new volume"),
            );
        });
        let last_access = context.host.clock.now();
        let mut keeper = Keeper::new(context, claim);
        let view = keeper.view()?;
        let (geometry, is_fresh) = (view.geometry(), view.kernel.visited.is_some());
        let owner = match &last_tag {
            _ if tag.is_none() => Owner::Machine,
            _ if is_fresh => Owner::Nobody,
            Ok(last) if last.is_none() || *last == tag => Owner::Machine,
            _ => Owner::Another,
        };
        let has_new_volume =
            std::mem::take(&mut view.kernel.is_renewed) && tag.is_some() && owner == Owner::Machine;
        // Until the volume has an ID of its own, a crash must not leave it as this machine's.
        match (owner, tag) {
            (Owner::Nobody, Some(tag)) => keeper.claim.set_tag(!tag)?,
            (Owner::Machine, Some(tag)) if matches!(last_tag, Ok(None)) => {
                keeper.claim.set_tag(tag)?
            }
            _ => {}
        }
        keeper.take_reload();
        keeper.reconcile(Moment::Busy);
        keeper.context.host.idle.lock().note_taken(&keeper.context.directory);
        let (is_same_volume, heeds_id) = Default::default();
        let buffers = if has_new_volume { Buffers::void() } else { Buffers::default() };
        Ok(Self {
            keeper,
            geometry,
            read_only,
            tag,
            is_fresh,
            owner,
            has_new_volume,
            sweep,
            is_same_volume,
            heeds_id,
            last_access,
            buffers,
        })
    }

    fn moment(&self) -> Moment {
        let is_quiet = self.keeper.context.host.clock.since(self.last_access) >= QUIET;
        if is_quiet { Moment::Quiet } else { Moment::Busy }
    }

    fn note_access(&mut self) {
        self.last_access = self.keeper.context.host.clock.now();
    }

    /// Catches up with what has become of the view.
    fn follow_view(&mut self) -> io::Result<()> {
        let view = self.keeper.view()?;
        if self.owner == Owner::Nobody {
            view.estrange()?;
        }
        let is_renewed = std::mem::take(&mut view.kernel.is_renewed);
        self.geometry = view.geometry();
        if self.keeper.take_reload() || is_renewed {
            self.buffers = Buffers::void();
        }
        self.has_new_volume |= is_renewed;
        if is_renewed { self.take_over() } else { Ok(()) }
    }

    fn take_over(&mut self) -> io::Result<()> {
        let tag = self.tag.filter(|_| self.owner != Owner::Machine);
        tag.map_or(Ok(()), |tag| self.keeper.claim.set_tag(tag))?;
        self.owner = Owner::Machine;
        Ok(())
    }

    fn begin_access(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        self.note_access();
        self.follow_view()?;
        check_range(first, data, self.geometry.sectors)?;
        if self.owner == Owner::Another {
            let cause = "another machine has had this one's view of the folder; try again";
            return Err(DeviceError::NotReady(cause.into()));
        }
        self.buffers.note(self.geometry, first, data.len() / SECTOR_SIZE);
        Ok(())
    }

    fn begin_write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        self.begin_access(first, data)?;
        if self.read_only {
            return Err(DeviceError::WriteProtected);
        }
        self.is_fresh = false;
        Ok(self.keeper.prepare_for_write()?)
    }

    fn refresh(&mut self) -> io::Result<()> {
        self.follow_view()?;
        let moment = self.moment();
        self.keeper.view()?.meta.emptied_at = None;
        self.keeper.reconcile_if_due(moment);
        if self.keeper.is_hopeless(moment) || self.owner == Owner::Another {
            // If something still waits, the files stay where they are.
            let is_fresh = self.keeper.start_afresh(true)?;
            if self.owner == Owner::Another {
                self.keeper.view()?.estrange()?;
            }
            if is_fresh {
                return Ok(());
            }
        }
        self.keeper.view()?.kernel.heeds_id = std::mem::take(&mut self.heeds_id);
        if self.keeper.makes_sense() { import::run(self.keeper.view()?) } else { Ok(()) }
    }
}

impl BlockDevice for ViewDevice {
    fn info(&self) -> DeviceInfo {
        let name = self.keeper.context.host.root.file_name().unwrap_or_default();
        let name = name.to_string_lossy().into();
        DeviceInfo { name, sectors: self.geometry.sectors, write_protected: self.read_only }
    }

    fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        self.begin_access(first, data)?;
        Ok(self.keeper.with_view(|view| view.read(first, data.as_chunks_mut().0))?)
    }

    fn peek(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        check_range(first, data, self.keeper.view()?.geometry().sectors)?;
        Ok(self
            .keeper
            .with_view(|view| view.fetch(first, data.as_chunks_mut().0, Purpose::Look))?)
    }

    fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        self.begin_write(first, data)?;
        let outcome = self.keeper.write(first, data.as_chunks().0);
        self.note_access();
        Ok(outcome?)
    }

    fn write_together(&mut self, runs: &[(u32, Vec<u8>)]) -> Result<(), DeviceError> {
        if !self.keeper.view()?.meta.growing.is_empty() {
            self.keeper.reconcile(Moment::Turning);
        }
        for (first, data) in runs {
            self.begin_write(*first, data)?;
            self.keeper.with_view(|view| view.write(*first, data.as_chunks().0))?;
        }
        Ok(())
    }

    fn set_partial(&mut self, is_partial: bool) -> Result<(), DeviceError> {
        Ok(self.keeper.with_view(|view| {
            view.meta.is_partial = is_partial;
            view.commit()
        })?)
    }

    fn status(&mut self) -> Status {
        if let Err(error) = self.refresh() {
            self.keeper.context.inbox.add_everything();
            self.keeper.fail(error);
        }
        let is_followed = self.follow_view().is_ok();
        self.is_same_volume = !std::mem::take(&mut self.has_new_volume)
            && is_followed
            && self.owner == Owner::Machine;
        let edited = self.keeper.view().map(|view| std::mem::take(&mut view.volume.edited));
        match self.buffers.must_be_dropped(&edited.unwrap_or_default()) {
            true => Status::Changed,
            false => Status::Unchanged,
        }
    }

    fn is_same_volume(&self) -> bool {
        self.is_same_volume
    }

    fn machine_booted(&mut self) -> Result<(), DeviceError> {
        if !std::mem::take(&mut self.is_fresh) {
            self.keeper.start_afresh(false)?;
        }
        self.take_over()?;
        self.follow_view()?;
        (self.has_new_volume, self.buffers) = (false, Buffers::empty());
        Ok(())
    }

    fn has_new_volume(&mut self) -> bool {
        self.follow_view().is_ok() && std::mem::take(&mut self.has_new_volume)
    }

    fn hear(&mut self, remark: Remark) {
        match remark {
            Remark::Takes(capacity) => {
                self.is_fresh &= capacity == self.keeper.context.capacity;
                self.keeper.context.capacity = capacity;
            }
            Remark::AtWork => self.note_access(),
            Remark::HeedsVolumeId => self.heeds_id = true,
            Remark::WriteFailed(first) => drop(self.keeper.view().map(|it| it.note_failure(first))),
        }
    }

    fn host_files(&mut self) -> Vec<HostFile> {
        self.keeper.view().map(|view| view.host_files()).unwrap_or_default()
    }

    fn tick(&mut self) {
        self.keeper.tick(self.moment(), &self.sweep);
    }

    fn settle(&mut self) -> Result<(), DeviceError> {
        Ok(self.keeper.let_go(Moment::Done)?)
    }

    fn interrupt(&mut self) -> Result<(), DeviceError> {
        Ok(self.keeper.let_go(Moment::Away)?)
    }

    fn machine_left(&mut self) {
        self.keeper.close().unwrap_or_else(|error| self.keeper.fail(error));
    }
}

impl Drop for ViewDevice {
    fn drop(&mut self) {
        let Context { host, directory, .. } = &self.keeper.context;
        host.idle.lock().note_left(&host.state, directory);
    }
}
