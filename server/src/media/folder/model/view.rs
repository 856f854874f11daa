//! The volume that one machine sees: stored sectors, over clusters that host files back.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fardrive_fat::{Geometry, SECTOR_SIZE, ShortName};

use super::context::Context;
use super::layout::{Area, Layout, MAX_DEPTH};
use super::pins::Versions;
use super::slot::Slot;
use super::store::{self, META};
use super::tree::{Id, ROOT, Tree};
use super::volume::Volume;
use super::work::{Held, Intake, Kernel, Meta, Room};
use crate::media::HostFile;
use crate::media::folder::host::id_of;
use crate::state::SparseSet;

pub struct View {
    pub context: Context,
    pub volume: Volume,
    pub tree: Tree,
    pub meta: Meta,
    pub kernel: Kernel,
    pub intake: Intake,
    pub room: Room,
    pub(super) versions: Versions,
    pub(super) saved_meta: Option<Meta>,
    loaded: Instant,
    has_failed: bool,
}

impl View {
    pub fn new(context: Context, volume: Volume, tree: Tree, meta: Meta) -> Self {
        let kernel =
            Kernel { visited: volume.is_new.then(SparseSet::default), ..Kernel::default() };
        let (intake, room, versions, saved_meta, has_failed) = Default::default();
        let loaded = context.host.clock.now();
        Self {
            context,
            volume,
            tree,
            meta,
            kernel,
            intake,
            room,
            versions,
            saved_meta,
            loaded,
            has_failed,
        }
    }

    pub fn commit(&mut self) -> io::Result<()> {
        if self.has_failed {
            return Err(io::Error::other("the state folder could not be written"));
        }
        if self.is_saved() && self.saved_meta.as_ref() == Some(&self.meta) {
            return Ok(());
        }
        self.has_failed = true;
        #[cfg(debug_assertions)]
        self.check_invariants();
        let mut changes = self.volume.take_changes()?;
        self.tree.save_to(&mut changes)?;
        if self.saved_meta.as_ref() != Some(&self.meta) {
            changes.insert(store::key(META, 0), serde_json::to_vec(&self.meta)?);
            self.saved_meta = Some(self.meta.clone());
        }
        self.volume.store.commit(changes, std::mem::take(&mut self.volume.is_new))?;
        self.has_failed = false;
        Ok(())
    }

    /// If not, something failed half way, and the view must be loaded again.
    pub fn is_saved(&self) -> bool {
        !self.has_failed && self.volume.is_saved() && self.tree.is_saved()
    }

    pub fn geometry(&self) -> Geometry {
        self.volume.geometry
    }

    pub fn now(&self) -> Instant {
        self.context.host.clock.now()
    }

    pub fn since(&self, earlier: Instant) -> Duration {
        self.context.host.clock.since(earlier)
    }

    /// Since the MSX last wrote.
    pub fn idle_time(&self) -> Duration {
        self.since(self.intake.last_write.unwrap_or(self.loaded))
    }

    /// Fails while the folder is away, when nothing can be said about its files.
    pub fn check_presence(&self) -> io::Result<()> {
        let host = &self.context.host;
        match host.root.is_dir() && (!self.meta.is_mount_point || host.is_mount_point()) {
            true => Ok(()),
            false => Err(io::Error::other(format!("{:?} is gone; put it back", host.root))),
        }
    }

    pub fn new_id(&mut self) -> Id {
        self.meta.last_id += 1;
        self.meta.last_id
    }

    pub fn staged_path(&self, number: u64) -> PathBuf {
        self.context.directory.join(format!("staged/{number}"))
    }

    /// Removes the staged files that no node needs.
    pub fn clear_staged(&self) {
        let needed = self.tree.pending.iter().filter_map(|&id| self.tree[id].staged());
        let needed: BTreeSet<_> = needed.map(|staged| self.staged_path(staged.number)).collect();
        let all = fs::read_dir(self.context.directory.join("staged")).into_iter().flatten();
        for path in all.flatten().map(|entry| entry.path()).filter(|path| !needed.contains(path)) {
            fs::remove_file(path).ok();
        }
    }

    /// Where an entry that is left for later would be in the folder.
    pub fn path_of(&self, held: &Held) -> PathBuf {
        let new = || self.tree.path(held.directory).join(held.short.host_name());
        held.id.map_or_else(new, |id| self.tree.path(id))
    }

    /// The files of the volume, and those that it has no room for.
    pub fn host_files(&self) -> Vec<HostFile> {
        let tree = &self.tree;
        let live = tree.iter().filter(|(_, node)| node.is_live() && node.is_on_host());
        let shown = live.map(|(id, node)| {
            let nodes = std::iter::successors(Some(node), |node| tree.get(node.directory));
            let mut short: Vec<_> =
                nodes.take(MAX_DEPTH + 1).map(|it| ShortName(it.short)).collect();
            short.reverse();
            HostFile { path: tree.path(id), short: Some(short), is_directory: node.is_directory() }
        });
        let cramped = self.room.cramped.iter().filter(|&&id| id == ROOT || tree.get(id).is_some());
        let left_out = cramped.flat_map(|&id| {
            self.context.host.walk(&tree.path(id), |name| tree.by_name(id, name).is_none())
        });
        shown.chain(left_out).collect()
    }

    /// The nodes that have a short name, and `None` for each entry with it that has none yet.
    pub fn holders(&self, directory: Id, short: ShortName) -> impl Iterator<Item = Option<Id>> {
        let held = self
            .intake
            .held
            .iter()
            .filter(move |it| (it.directory, it.short) == (directory, short));
        self.tree.by_short(directory, short).map(Some).chain(held.map(|_| None))
    }

    /// Copies a file to the trash as `path` of the folder, and returns its id there.
    pub fn keep(&self, source: &Path, path: &Path, cause: &str) -> io::Result<String> {
        let key = self.context.host.trash.keep(source, None, self.context.origin(path), cause)?;
        Ok(id_of(&key).into())
    }

    /// The sector that holds an entry.
    pub fn sector_of_slot(&self, directory: Id, slot: u32) -> Option<u32> {
        match self.tree.get(directory) {
            Some(node) if node.chain.is_empty() => None,
            Some(node) => self.geometry().sector_of_slot(&node.chain, slot),
            None if directory == ROOT => self.geometry().sector_of_slot(&[], slot),
            None => None,
        }
    }

    pub fn slot(&self, directory: Id, slot: u32) -> io::Result<Option<Slot>> {
        let read = |number| Ok(Slot::within(&self.volume.sector_or_blank(number)?, slot));
        self.sector_of_slot(directory, slot).map(read).transpose()
    }

    /// The file that has bytes in sector `number`, and where in it they are.
    pub fn backing(&self, number: u32) -> Option<(Id, u64)> {
        let Area::Data(cluster, within) = self.geometry().area(number) else { return None };
        let (id, index) = self.tree.owner(cluster)?;
        let offset =
            (index * self.geometry().cluster_size() + within as usize * SECTOR_SIZE) as u64;
        let node = &self.tree[id];
        let has_bytes = !node.is_directory() && !node.is_hollow;
        (has_bytes && offset < node.size().into()).then_some((id, offset))
    }

    /// Whether the journal has data for a file, in its clusters or in those that were added to them.
    pub fn is_being_written(&self, id: Id) -> bool {
        let (volume, chain) = (&self.volume, &self.tree[id].chain);
        let is_added = |&it: &u16| volume.geometry.has_cluster(it) && self.tree.owner(it).is_none();
        let next = |&cluster: &u16| Some(volume.next(cluster)).filter(is_added);
        let added = std::iter::successors(chain.last().and_then(next), next).take(u16::MAX.into());
        !volume.written.is_empty()
            && !self.tree[id].is_directory()
            && chain.iter().copied().chain(added).any(|cluster| volume.is_written_in(cluster))
    }

    /// Whether the journal has data in a cluster that no node has.
    pub fn has_stray_data(&self) -> bool {
        self.volume.written_clusters().any(|cluster| self.tree.owner(cluster).is_none())
    }
}
