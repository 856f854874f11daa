//! What an operator does with a machine's private drive.

use std::io;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::Disk;
use super::export::export;
use super::unit::Unit;
use crate::media::Access;
use crate::media::DiskError;
use crate::media::overlay::{Base, Label, Layers, Overlay, is_stored};
use crate::media::told::Untold;

const MOST_SNAPSHOTS: usize = 64;
const LONGEST_NAME: usize = 64;

/// What a private drive holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OverlayInfo {
    /// Snapshots included.
    pub bytes: u64,
    pub limit: u64,
    /// The folder or image is no longer what the overlay was written over.
    pub base_changed: bool,
    /// Oldest first.
    pub snapshots: Vec<Snapshot>,
}

/// A state of a private drive that it can be rolled back to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snapshot {
    pub name: String,
    pub taken: SystemTime,
}

/// In a set, each of these concerns the disk that the machine has selected.
impl Disk {
    /// For each machine, snapshots included. A write past it fails.
    pub fn set_overlay_limit(&self, bytes: u64) {
        self.common.limit.store(bytes, Ordering::Relaxed);
    }

    /// `None` if writes go to the folder or image itself, or nowhere.
    pub fn overlay(&self, machine: &str) -> Result<Option<OverlayInfo>, DiskError> {
        let common = &self.common;
        if !common.has_overlay(common.source.is_packed()) {
            return Ok(None);
        }
        let limit = common.limit.load(Ordering::Relaxed);
        let describe = |layers: &Layers, fits: bool| {
            let snapshots = layers.snapshots().iter().map(|snapshot| Snapshot {
                name: snapshot.name.clone(),
                taken: UNIX_EPOCH + Duration::from_secs(snapshot.taken),
            });
            let (bytes, snapshots) = (layers.bytes(), snapshots.collect());
            (
                OverlayInfo { bytes, limit, base_changed: !fits, snapshots },
                layers.pinned_base().cloned(),
            )
        };
        let is_stored =
            |member: &String| common.overlay_folder(machine, member).is_ok_and(|it| is_stored(&it));
        let unit = self.unit(machine).lock_arc();
        let (has_scratch, is_attached) = (unit.has_scratch(), unit.is_attached);
        drop(unit);
        // Asking about a machine must not make a view of a folder for it, nor load one.
        let found = if !has_scratch && !common.source.members().iter().any(is_stored) {
            Some(describe(&Layers::default(), true))
        } else if !is_attached && common.source.keeps_still() {
            self.with_unit(machine, |unit| {
                let found = describe(unit.layers("")?, true);
                check_held(unit).map(|()| Some(found))
            })?
        } else {
            self.look(machine, |unit| {
                let fits = unit.fits().unwrap_or(false);
                Ok(unit.overlay()?.layers.map(|layers| describe(layers, fits)))
            })?
        };
        // With no machine held up.
        Ok(found.map(|(info, then)| OverlayInfo {
            base_changed: info.base_changed || common.has_drifted(then.as_ref()),
            ..info
        }))
    }

    /// The machines that have written to an overlay or have a snapshot, in order. An overlay whose
    /// machine cannot be told is logged; [`Self::check_labels`] makes an error of that.
    pub fn overlay_machines(&self) -> Vec<String> {
        let mut machines = Vec::new();
        for label in self.labels() {
            match label {
                Ok(label) => machines.push(label.machine),
                Err(error) => tracing::warn!("{error}"),
            }
        }
        if self.common.access == Access::Scratch {
            let units = self.units.lock().clone().into_iter();
            machines.extend(units.filter(|(_, unit)| unit.lock().has_scratch()).map(|(it, _)| it));
        }
        machines.sort();
        machines.dedup();
        machines
    }

    /// Fails if [`Self::overlay_machines`] has to leave out an overlay.
    pub fn check_labels(&self) -> Result<(), DiskError> {
        Ok(self.labels().try_for_each(|label| label.map(drop))?)
    }

    fn labels(&self) -> impl Iterator<Item = io::Result<Label>> {
        let folders = self.common.overlays_folder().and_then(|folder| folder.read_dir());
        folders.into_iter().flatten().flatten().filter_map(|it| Label::find(&it.path()).transpose())
    }

    /// Why a machine could not be given what is in its overlay, if that has happened: one line
    /// with the cause and the remedy.
    pub fn damage(&self) -> Option<String> {
        self.common.damage.get().cloned()
    }

    /// Names the drive as it is now, which is what a power cut would leave.
    pub fn snapshot(&self, machine: &str, name: &str) -> Result<(), DiskError> {
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control) {
            let why = format!("a snapshot's name is 1 to {LONGEST_NAME} printable characters");
            return Err(DiskError::Refused(why));
        }
        self.with_unit(machine, |unit| {
            let snapshots = private(unit)?.1.snapshots();
            if snapshots.iter().any(|snapshot| snapshot.name == name) {
                let why =
                    format!("there is a snapshot {name:?}; delete it, or choose another name");
                return Err(DiskError::Refused(why));
            }
            if snapshots.len() >= MOST_SNAPSHOTS {
                let why = format!("a drive has at most {MOST_SNAPSHOTS} snapshots; delete one");
                return Err(DiskError::Refused(why));
            }
            unit.follow_changes()?;
            unit.check_fit()?;
            let identity = unit.overlay()?.lineage_now()?;
            claim(unit, true)?;
            Ok(private(unit)?.1.snapshot(name, identity)?)
        })
    }

    /// Loses what the machine wrote since its last snapshot. All snapshots stay.
    pub fn rollback(&self, machine: &str, name: &str) -> Result<(), DiskError> {
        self.with_unit(machine, |unit| {
            let (base, overlay) = private(unit)?;
            let index = find(overlay, name)?;
            if !overlay.snapshots()[index]
                .base()
                .map_or(Ok(true), |then| base.identity().map(|now| now == then.sectors))?
            {
                return Err(DiskError::Refused(format!(
                    "{:?} has changed since the snapshot {name:?}; put the old one back first",
                    self.path()
                )));
            }
            overlay.roll_back(Some(index))?;
            unit.told.note(Untold::Altered);
            Ok(())
        })
    }

    /// The drive stays as it is.
    pub fn delete_snapshot(&self, machine: &str, name: &str) -> Result<(), DiskError> {
        self.with_unit(machine, |unit| {
            let overlay = private(unit)?.1;
            Ok(overlay.delete_snapshot(find(overlay, name)?)?)
        })
    }

    /// Rolls back to the base. Snapshots stay.
    pub fn discard(&self, machine: &str) -> Result<(), DiskError> {
        self.with_unit(machine, |unit| {
            private(unit)?.1.roll_back(None)?;
            unit.told.note(Untold::Altered);
            Ok(())
        })
    }

    /// Brings the PC's changes into a private folder, and into its snapshots. The machine keeps what it
    /// has written, and hears that the disk has changed.
    pub fn refresh(&self, machine: &str) -> Result<(), DiskError> {
        self.with_unit(machine, |unit| {
            if private(unit)?.1.is_empty() {
                return Ok(());
            }
            if !self.common.source.keeps_still() {
                let why =
                    "only a folder's changes can be taken in; export the drive, or roll it back";
                return Err(DiskError::Refused(why.into()));
            }
            unit.check_fit()?;
            unit.overlay()?.pack_own_files()?;
            Ok(unit.check_fit()?)
        })
    }

    /// Writes the drive as the machine sees it, private or not, to a new raw image.
    pub fn export(&self, machine: &str, path: &Path) -> Result<(), DiskError> {
        self.look(machine, |unit| {
            unit.check_fit()?;
            export(unit.overlay()?, path)
        })
    }

    /// Writes the overlay to the base, and empties it of writes and snapshots.
    ///
    /// Other machines' overlays on an image do not fit it afterwards, so if there are any, this
    /// needs `force`.
    pub fn commit(&self, machine: &str, force: bool) -> Result<(), DiskError> {
        let mut others = self.overlay_machines();
        others.retain(|other| other != machine);
        let is_raw = !self.common.source.keeps_still() && !self.common.source.is_packed();
        self.with_unit(machine, |unit| {
            if private(unit)?.1.base().is_none() {
                return Ok(());
            }
            unit.check_fit()?;
            if is_raw && !force && !others.is_empty() {
                return Err(DiskError::Refused(format!(
                    "the overlays of {others:?} would no longer fit {:?}; \
                     export and discard them first, or force the commit",
                    self.path()
                )));
            }
            let before = unit.overlay()?.mark();
            let (base, overlay) = private(unit)?;
            let outcome = base.commit(overlay, machine);
            // To the machine it is the same disk as before.
            if unit.seen.is(&before) == Some(true) {
                let after = unit.overlay()?.mark();
                unit.seen.follow(&after);
            }
            Ok(outcome?)
        })
    }

    fn look<T>(
        &self,
        machine: &str,
        job: impl FnOnce(&mut Unit) -> Result<T, DiskError>,
    ) -> Result<T, DiskError> {
        self.with_unit(machine, |unit| {
            // Its next status would take up the same overlay, with the same news.
            if unit.is_attached {
                claim(unit, false)?;
            }
            unit.look(|unit| {
                unit.overlay()?.base.member()?;
                claim(unit, false)?;
                job(unit)
            })
        })
    }
}

fn claim(unit: &mut Unit, to_write: bool) -> Result<(), DiskError> {
    unit.claim_layers(to_write)?;
    check_held(unit)
}

fn check_held(unit: &Unit) -> Result<(), DiskError> {
    if !unit.is_held_elsewhere {
        return Ok(());
    }
    Err(DiskError::Refused(format!(
        "another FarDrive process has the overlay of {:?}; stop it, or ask it with `fardrive ctl`",
        unit.machine
    )))
}

/// The operator means the version that is there now, whatever the machine last saw.
fn private(unit: &mut Unit) -> Result<(&mut dyn Base, &mut Layers), DiskError> {
    let why = format!("{:?} is not a private drive; serve it with --private", unit.common.path);
    if !unit.common.has_overlay(unit.common.source.is_packed()) {
        return Err(DiskError::Refused(why));
    }
    unit.follow_version()?;
    unit.overlay()?.base.member()?;
    claim(unit, false)?;
    let Overlay { base, layers, .. } = unit.overlay()?;
    Ok((base, layers.ok_or(DiskError::Refused(why))?))
}

fn find(overlay: &Layers, name: &str) -> Result<usize, DiskError> {
    let names: Vec<_> = overlay.snapshots().iter().map(|snapshot| &snapshot.name).collect();
    names.iter().position(|known| *known == name).ok_or_else(|| {
        DiskError::NotFound(format!("there is no snapshot {name:?}; the drive has {names:?}"))
    })
}
