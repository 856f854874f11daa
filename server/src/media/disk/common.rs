//! What all machines have in common on one disk.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;

use super::seen::Seen;
use crate::media::overlay::{Damage, Label, Layers, Lineage, OutlineWish, Source};
use crate::media::{Access, DeviceError, Options};
use crate::state::name_for;

pub struct Common {
    pub path: PathBuf,
    pub canonical: PathBuf,
    pub source: Box<dyn Source>,
    pub access: Access,
    pub options: Options,
    pub limit: AtomicU64,
    pub damage: OnceLock<String>,
}

impl Common {
    pub fn name(&self) -> String {
        let name = self.path.file_name().or(self.canonical.file_name());
        name.unwrap_or_default().to_string_lossy().into()
    }

    pub fn has_overlay(&self, is_packed: bool) -> bool {
        self.access != Access::ReadOnly && (self.access != Access::Shared || is_packed)
    }

    /// Keeps the kinds apart, so that a change of flag cannot discard what was to be kept.
    pub fn kind(&self) -> &'static str {
        match self.access {
            Access::UntilReboot => "until-reboot",
            Access::Scratch => "scratch",
            _ => "private",
        }
    }

    fn private_name(&self, machine: &str) -> String {
        if self.has_overlay(false) { format!("{}:{machine}", self.kind()) } else { machine.into() }
    }

    /// By which the medium knows the machine. A base that keeps still is the overlay's own.
    pub fn view_name(&self, machine: &str) -> String {
        if self.source.keeps_still() { self.private_name(machine) } else { machine.into() }
    }

    pub fn overlays_folder(&self) -> io::Result<PathBuf> {
        let name =
            name_for(&[self.canonical.as_os_str().as_encoded_bytes(), self.kind().as_bytes()]);
        Ok(self.options.state()?.join("overlays").join(name))
    }

    pub fn overlay_folder(&self, machine: &str, member: &str) -> io::Result<PathBuf> {
        Ok(self.overlays_folder()?.join(name_for(&[machine.as_bytes(), member.as_bytes()])))
    }

    pub fn layers(&self, machine: &str, member: &str) -> io::Result<Layers> {
        if self.access == Access::Scratch {
            return Ok(Layers::default());
        }
        let label = Label::new(machine, &self.canonical, member);
        Ok(Layers::lasting(self.overlay_folder(machine, member)?, label))
    }

    pub fn seen(&self, machine: &str) -> Seen {
        let (path, name) = (self.canonical.as_os_str(), self.private_name(machine));
        let seen = |state: PathBuf| Seen::new(&state, &[path.as_encoded_bytes(), name.as_bytes()]);
        self.options.state().map(seen).unwrap_or_default()
    }

    /// Whether the files behind a base have changed since layers were written over it.
    pub fn has_drifted(&self, then: Option<&Lineage>) -> bool {
        let differs = |then: Option<u32>, wish| then.is_some() && then != self.source.outline(wish);
        then.is_some_and(|it| {
            differs(it.outline, OutlineWish::Recent)
                || differs(it.tree, OutlineWish::RecentUnfiltered)
        })
    }

    /// The machine only gets a disk error, so the cause is kept for `Disk::damage`.
    pub fn notice(&self, error: &DeviceError) {
        if let DeviceError::Io(error) = error
            && error.get_ref().is_some_and(|cause| cause.is::<Damage>())
        {
            self.damage.get_or_init(|| error.to_string());
        }
    }
}
