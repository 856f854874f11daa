//! Answers the machine, and keeps it from using its buffers on a disk that they are not from.

use std::sync::Arc;

use parking_lot::Mutex;

use super::seen::Seen;
use super::unit::Unit;
use crate::media::Access;
use crate::media::told::{Told, Untold};
use crate::media::{BlockDevice, DeviceError, DeviceInfo, HostFile, Remark, Status};

/// A machine's hold on its unit, which the operator's calls share.
pub struct Handle(Arc<Mutex<Unit>>);

impl Handle {
    pub fn attach(
        mut unit: Arc<Mutex<Unit>>,
        tag: Option<u16>,
    ) -> Result<Box<dyn BlockDevice>, DeviceError> {
        // The same disk in a second drive has other buffers, so it is a second writer.
        if std::mem::replace(&mut unit.lock().is_attached, true) {
            let Unit { common, machine, .. } = &*unit.clone().lock_arc();
            unit = Arc::new(Unit::new(common.clone(), machine, Seen::default()).into());
            unit.lock().is_attached = true;
        }
        let handle = Self(unit);
        handle.with(|unit| unit.attach(tag))?;
        Ok(Box::new(handle))
    }

    fn with<T>(
        &self,
        job: impl FnOnce(&mut Unit) -> Result<T, DeviceError>,
    ) -> Result<T, DeviceError> {
        let mut unit = self.0.lock();
        job(&mut unit).inspect_err(|error| unit.common.notice(error))
    }
}

fn check_told(unit: &mut Unit, is_write: bool) -> Result<(), DeviceError> {
    unit.check_fit()?;
    if unit.told.allows(is_write && !unit.trusts_swaps) {
        return note_trusted_swap(unit);
    }
    Err(DeviceError::NotReady(format!(
        "{:?} is another disk than {:?} knows; give the command again",
        unit.common.path, unit.machine
    )))
}

fn notice_new_volume(unit: &mut Unit) -> Result<(), DeviceError> {
    if unit.overlay()?.has_new_volume() {
        unit.told.note(Untold::Altered);
    }
    Ok(())
}

fn note_own_change(unit: &mut Unit) -> Result<(), DeviceError> {
    if unit.told.untold.is_none() {
        let mark = unit.overlay()?.mark();
        unit.seen.follow(&mark);
    }
    note_trusted_swap(unit)
}

/// A game knows the disk that it uses, though it never asks for the status.
fn note_trusted_swap(unit: &mut Unit) -> Result<(), DeviceError> {
    if unit.trusts_swaps && unit.told.untold == Some(Untold::Swapped) {
        let mark = unit.overlay()?.mark();
        unit.seen.learn(&mark, false);
    }
    Ok(())
}

fn status(unit: &mut Unit) -> Result<Status, DeviceError> {
    unit.claim_layers(false)?;
    let status = unit.overlay()?.status();
    unit.check_fit()?;
    let (is_known, untold) = (unit.seen.is_known(), unit.told.untold);
    unit.is_same_volume =
        untold <= Some(Untold::Refreshed) && unit.overlay()?.is_as_known(is_known)?;
    let mark = unit.overlay()?.mark();
    unit.seen.learn(&mark, true);
    unit.told.untold = None;
    Ok(if untold.is_some() && status != Status::Absent { Status::Changed } else { status })
}

impl BlockDevice for Handle {
    fn info(&self) -> DeviceInfo {
        let mut unit = self.0.lock();
        let is_locked = unit.is_locked() || unit.is_held_elsewhere;
        match unit.overlay().map(|overlay| overlay.info()) {
            Ok(info) => DeviceInfo { write_protected: is_locked || info.write_protected, ..info },
            Err(_) => DeviceInfo { name: unit.common.name(), sectors: 0, write_protected: true },
        }
    }

    fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        self.with(|unit| {
            notice_new_volume(unit)?;
            if first == 0 {
                unit.follow_version()?;
                unit.claim_layers(false)?;
                unit.fits()?.then(|| unit.told.mount());
                note_own_change(unit)?;
            }
            check_told(unit, false)?;
            unit.overlay()?.read(first, data)?;
            unit.told.note_transfer(first, data, false);
            unit.supply_bpb(first, data)
        })
    }

    fn peek(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        let peek = |unit: &mut Unit| {
            unit.check_fit()?;
            unit.overlay()?.peek(first, data)?;
            unit.supply_bpb(first, data)
        };
        self.with(|unit| unit.look(peek))
    }

    fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        self.with(|unit| {
            notice_new_volume(unit)?;
            // Twice, so that a write which is refused makes no store.
            for to_write in [false, true] {
                if unit.is_locked() || !unit.claim_layers(to_write)? {
                    return Err(DeviceError::WriteProtected);
                }
                check_told(unit, true)?;
            }
            unit.told.note_transfer(first, data, true);
            if !unit.overlay()?.is_mark_frail() {
                return unit.overlay()?.write(first, data);
            }
            unit.seen.doubt();
            let written = unit.overlay()?.write(first, data);
            note_own_change(unit).and(written)
        })
    }

    fn status(&mut self) -> Status {
        self.with(status).unwrap_or_else(|error| {
            let mut unit = self.0.lock();
            unit.is_same_volume = false;
            unit.complain(format!("the drive is empty: {error}"));
            unit.told.note(Untold::Altered);
            Status::Absent
        })
    }

    fn is_same_volume(&self) -> bool {
        self.0.lock().is_same_volume
    }

    fn machine_booted(&mut self) -> Result<(), DeviceError> {
        self.with(|unit| {
            if matches!(unit.common.access, Access::UntilReboot | Access::Scratch) {
                unit.discard_all()?;
            }
            unit.claim_layers(false)?;
            let mut overlay = unit.overlay()?;
            overlay.unpack_own_files()?;
            overlay.machine_booted()?;
            let (mark, lineage) = (overlay.mark(), overlay.layers.and_then(|it| it.pinned_base().cloned()));
            if unit.common.has_drifted(lineage.as_ref()) {
                unit.complain(format!(
                    "{:?} has changed beneath the overlay of {:?}, which goes on seeing the old folder, \
                     with an error for each changed file; `fardrive ctl refresh` takes the changes in",
                    unit.common.path, unit.machine
                ));
            }
            unit.told = Told::BOOTED;
            unit.seen.learn(&mark, false);
            Ok(())
        })
    }

    fn hear(&mut self, remark: Remark) {
        self.0.lock().overlay().map(|mut overlay| overlay.hear(remark)).ok();
    }

    fn host_files(&mut self) -> Vec<HostFile> {
        self.0.lock().overlay().map(|it| it.base.device().host_files()).unwrap_or_default()
    }

    fn tick(&mut self) {
        self.0.lock().overlay().map(|mut overlay| overlay.tick()).ok();
    }

    fn settle(&mut self) -> Result<(), DeviceError> {
        self.with(|unit| unit.overlay()?.settle())
    }

    fn interrupt(&mut self) -> Result<(), DeviceError> {
        self.with(|unit| unit.overlay()?.interrupt())
    }

    fn machine_left(&mut self) {
        let mut unit = self.0.lock();
        unit.seen.forget();
        unit.overlay().map(|mut overlay| overlay.machine_left()).ok();
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let mut unit = self.0.lock();
        unit.is_attached = false;
        unit.close_unless_attached();
    }
}
