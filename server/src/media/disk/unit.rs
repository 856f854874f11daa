//! A disk as one machine has it: which of the set, the write-protect switch, and the overlay.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use fardrive_fat::{Geometry, SECTOR_SIZE};
use tracing::warn;

use super::common::Common;
use super::seen::Seen;
use crate::media::Access;
use crate::media::overlay::{Base, Layers, Opening, Overlay, Role};
use crate::media::told::{Told, Untold};
use crate::media::{BlockDevice, DeviceError, Status};

/// Whose view shows a folder while the machine is away.
const ONLOOKER: &str = "(export)";

pub struct Unit {
    pub common: Arc<Common>,
    pub machine: String,
    pub is_attached: bool,
    pub told: Told,
    /// As of the last status.
    pub is_same_volume: bool,
    pub selected: usize,
    pub is_protected: bool,
    pub trusts_swaps: bool,
    pub is_held_elsewhere: bool,
    pub seen: Seen,
    tag: Option<u16>,
    base: Option<Box<dyn Base>>,
    /// By the disk's name in its set.
    layers: HashMap<String, Layers>,
    complaint: Option<String>,
}

impl Unit {
    pub fn new(common: Arc<Common>, machine: &str, seen: Seen) -> Self {
        let (is_attached, told, is_same_volume, selected) = Default::default();
        let (is_protected, is_held_elsewhere, tag, base, layers, complaint) = Default::default();
        let machine = machine.into();
        Self {
            common,
            machine,
            is_attached,
            told,
            is_same_volume,
            selected,
            is_protected,
            trusts_swaps: false,
            is_held_elsewhere,
            seen,
            tag,
            base,
            layers,
            complaint,
        }
    }

    pub fn adjust(&mut self, selected: usize, is_protected: bool) {
        if selected != self.selected {
            self.told.note(Untold::Swapped);
        }
        (self.selected, self.is_protected) = (selected, is_protected);
        let role = self.role();
        self.base.iter_mut().for_each(|base| base.adjust(role, selected));
    }

    /// Whether forgetting it would lose nothing.
    pub fn is_plain(&self) -> bool {
        !self.is_attached && self.selected == 0 && !self.is_protected && !self.has_scratch()
    }

    pub fn has_scratch(&self) -> bool {
        self.common.access == Access::Scratch && self.layers.values().any(|it| !it.is_empty())
    }

    pub fn is_locked(&self) -> bool {
        self.is_protected || self.common.access == Access::ReadOnly
    }

    fn role(&self) -> Role {
        match self.common.access {
            Access::Shared if self.is_attached && !self.is_protected => Role::Writer,
            Access::Shared | Access::ReadOnly => Role::Reader,
            _ => Role::Base,
        }
    }

    fn open_base(
        &self,
        name: &str,
        tag: Option<u16>,
        role: Role,
    ) -> Result<Box<dyn Base>, DeviceError> {
        let mut base = self.common.source.open(name, tag, role)?;
        base.adjust(role, self.selected);
        Ok(base)
    }

    /// Opens the base and the layers, if they are not open yet.
    pub fn overlay(&mut self) -> Result<Overlay<'_>, DeviceError> {
        // An overlay keeps to one view from boot to boot.
        let tag = self.tag.filter(|_| !self.common.has_overlay(false));
        let base = match self.base.take() {
            Some(base) => base,
            None => self.open_base(&self.common.view_name(&self.machine), tag, self.role())?,
        };
        let member = self.base.insert(base).member().ok();
        let member = member.filter(|it| self.common.has_overlay(it.1)).map(|it| it.0.to_owned());
        member.as_ref().map(|member| self.layers(member)).transpose()?;
        Ok(Overlay {
            source: self.common.source.as_ref(),
            base: self.base.as_deref_mut().expect("it was opened above"),
            layers: member.and_then(|member| self.layers.get_mut(&member)),
            limit: self.common.limit.load(Relaxed),
            is_lasting: self.common.access != Access::Scratch,
        })
    }

    /// Of the disk that has this name in its set.
    pub fn layers(&mut self, member: &str) -> Result<&mut Layers, DeviceError> {
        Ok(match self.layers.entry(member.into()) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(place) => {
                let mut layers = self.common.layers(&self.machine, member)?;
                self.is_held_elsewhere = layers.open(false)? == Opening::HeldElsewhere;
                place.insert(layers)
            }
        })
    }

    pub fn attach(&mut self, tag: Option<u16>) -> Result<(), DeviceError> {
        self.tag = tag;
        self.seen.recall(tag);
        self.claim_layers(false)?;
        let mark = self.overlay()?.mark();
        if self.seen.is(&mark) == Some(false) {
            self.told.note(Untold::Altered);
        }
        Ok(())
    }

    /// Takes up layers that another process had, or has made since. False while it has them.
    pub fn claim_layers(&mut self, to_write: bool) -> Result<bool, DeviceError> {
        let opening =
            self.overlay()?.layers.map_or(Ok(Opening::AsKnown), |it| it.open(to_write))?;
        self.is_held_elsewhere = opening == Opening::HeldElsewhere;
        match opening {
            Opening::AsKnown => {}
            Opening::Anew => self.told.note(Untold::Altered),
            Opening::HeldElsewhere => self.complain(format!(
                "another FarDrive process has the overlay of {:?} on {:?}, so this one shows the \
                 base, write-protected; give each machine a name of its own",
                self.machine, self.common.path
            )),
        }
        Ok(!self.is_held_elsewhere)
    }

    pub fn complain(&mut self, complaint: String) {
        if self.complaint.as_ref() != Some(&complaint) {
            warn!("{complaint}");
            self.complaint = Some(complaint);
        }
    }

    /// False if the overlay was written over another base than the one that is there now.
    pub fn fits(&mut self) -> Result<bool, DeviceError> {
        if self.overlay()?.layers.is_some_and(|layers| layers.has_parcel()) {
            self.told.note(Untold::Altered);
            self.overlay()?.unpack_own_files()?;
        }
        let (machine, overlay) = (self.machine.clone(), self.overlay()?);
        let then = overlay.lineage().cloned();
        if then.is_some() && overlay.base.is_outdated() {
            overlay.base.reload();
        }
        // That may have brought another disk, which has other layers or none.
        let mut overlay = self.overlay()?;
        let fits = match overlay.lineage() == then.as_ref() {
            true => overlay.fits(&machine),
            false => overlay.base.identity().map(|_| false),
        };
        if !matches!(fits, Ok(true)) {
            self.told.note(Untold::Altered);
        }
        fits
    }

    pub fn check_fit(&mut self) -> Result<(), DeviceError> {
        if self.fits()? {
            return Ok(());
        }
        Err(DeviceError::NotReady(format!(
            "{:?} has changed beneath the overlay of {:?}; put the old one back, or discard the overlay",
            self.common.path, self.machine
        )))
    }

    /// A floppy drive's ROM goes by the media byte, so many game disks have no BPB. To Nextor on a
    /// device such a disk is "Not a DOS disk", so the machine is shown the BPB that it should have.
    pub fn supply_bpb(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        const BPB: std::ops::Range<usize> = 0x0B..0x1C;
        let (mut overlay, mut fat) = (self.overlay()?, [0; SECTOR_SIZE]);
        if let Some(boot) = data.first_chunk_mut().filter(|_| first == 0)
            && Geometry::parse(boot).is_none()
            && overlay.peek(1, &mut fat).is_ok()
            && let Some(geometry) = Geometry::of_volume(boot, &fat)
            && (geometry.sectors..2880).contains(&overlay.info().sectors)
        {
            boot[BPB].copy_from_slice(&geometry.boot_sector(0)[BPB]);
        }
        Ok(())
    }

    /// Takes the version that is there now, whatever the machine last saw.
    pub fn follow_version(&mut self) -> Result<(), DeviceError> {
        // Under an overlay, the same bytes in a new file are no news.
        self.fits()?;
        let base = self.overlay()?.base;
        if base.is_outdated() {
            base.reload();
            self.told.note(Untold::Altered);
        }
        Ok(())
    }

    /// While a machine is away, nothing else brings the PC's changes into its base. It may be back
    /// in a moment with files open, so nothing moves.
    pub fn follow_changes(&mut self) -> Result<(), DeviceError> {
        if !self.is_attached && self.overlay()?.status() != Status::Unchanged {
            let is_same = self.overlay()?.base.device().is_same_volume();
            self.told.note(if is_same { Untold::Refreshed } else { Untold::Altered });
        }
        Ok(())
    }

    /// Runs `job` on the medium as it is now, under the machine's layers. The machine is told nothing
    /// by that, and has read nothing.
    pub fn look<T, E: From<DeviceError>>(
        &mut self,
        job: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let own = self.stand_in()?.map(|stand_in| self.base.replace(stand_in));
        let told = self.told;
        let outcome = job(self);
        self.told = told;
        if let Some(mut stand_in) = own.and_then(|own| std::mem::replace(&mut self.base, own)) {
            stand_in.device().settle().ok();
            stand_in.device().machine_left();
        }
        outcome
    }

    /// For a base that would have to be brought up to date. The machine may be using it as it is.
    fn stand_in(&mut self) -> Result<Option<Box<dyn Base>>, DeviceError> {
        let has_overlay = self.common.has_overlay(false);
        let is_behind = match self.common.source.keeps_still() {
            true => !self.is_attached && (!has_overlay || self.layers("")?.is_empty()),
            false => self.base.as_ref().is_some_and(|base| base.is_outdated()),
        };
        let role = if has_overlay { Role::Base } else { Role::Reader };
        let mut base = is_behind.then(|| self.open_base(ONLOOKER, None, role)).transpose()?;
        base.iter_mut().try_for_each(|base| base.device().machine_booted()).map(|()| base)
    }

    /// For every disk of the set.
    pub fn discard_all(&mut self) -> Result<(), DeviceError> {
        // A commit or a refresh that was cut short must not stay half done.
        if self.overlay()?.layers.is_some_and(|it| it.is_committing() || it.has_parcel()) {
            self.fits()?;
        }
        self.common.source.members().iter().try_for_each(|member| self.layers(member).map(drop))?;
        for layers in self.layers.values_mut() {
            layers.open(false)?;
            layers.roll_back(None)?;
        }
        Ok(())
    }

    /// After a job for somebody other than the machine.
    pub fn settle_unless_attached(&mut self) {
        if !self.is_attached && self.base.is_some() {
            self.overlay().and_then(|mut overlay| overlay.settle()).ok();
        }
        self.close_unless_attached();
    }

    /// Lets other processes have the files.
    pub fn close_unless_attached(&mut self) {
        for layers in self.layers.values_mut() {
            layers.close_if_empty().unwrap_or_else(|error| warn!("{error}"));
        }
        if !self.is_attached && !self.has_scratch() {
            (self.base, self.complaint) = (None, None);
            self.layers.clear();
        }
    }
}
