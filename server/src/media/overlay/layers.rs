//! The sectors that one machine has written over one base, with its snapshots.
//!
//! A disk is a stack of layers. A snapshot is a copy of the list, which freezes the layers in it:
//! the next write begins another. So every step is one change to the manifest, and a crash leaves
//! at worst sectors that no stack can see, which are swept away later.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use fardrive_fat::{SECTOR_SIZE, Sector};

use super::lasting::{Label, Lasting, is_stored};
use super::manifest::{Frozen, Lineage, Manifest, Stack};
use super::scratch::Scratch;
use super::store::{EVERY_KEY, Key, SectorStore, key};
use crate::state::SparseSet;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    AsKnown,
    /// It holds what this machine has not seen.
    Anew,
    HeldElsewhere,
}

#[derive(Default)]
pub struct Layers {
    /// `None` for one that is thrown away.
    home: Option<(PathBuf, Label)>,
    /// Opening only when there is something to keep: most machines of a lab never write.
    store: Option<Box<dyn SectorStore>>,
    manifest: Manifest,
    /// In all layers.
    sectors: u64,
}

impl Layers {
    pub fn lasting(folder: PathBuf, label: Label) -> Self {
        Self { home: Some((folder, label)), ..Self::default() }
    }

    /// Opens the store if it exists, or in any case when `to_write`.
    pub fn open(&mut self, to_write: bool) -> io::Result<Opening> {
        match &self.home {
            _ if self.store.is_some() => {}
            None if to_write => self.store = Some(Box::new(Scratch::new()?)),
            Some((folder, label)) if to_write || is_stored(folder) => {
                let Some((store, manifest)) = Lasting::open(folder, label)? else {
                    return Ok(Opening::HeldElsewhere);
                };
                self.store = Some(Box::new(store));
                self.manifest = manifest;
                self.sweep()?;
                return Ok(if self.base().is_some() { Opening::Anew } else { Opening::AsKnown });
            }
            _ => {}
        }
        Ok(Opening::AsKnown)
    }

    /// `None` while the disk is just its base.
    pub fn base(&self) -> Option<&Lineage> {
        self.manifest.current.base.as_ref()
    }

    pub fn snapshots(&self) -> &[Frozen] {
        &self.manifest.snapshots
    }

    pub fn is_empty(&self) -> bool {
        self.manifest.is_empty()
    }

    pub fn is_committing(&self) -> bool {
        self.manifest.is_committing
    }

    pub fn successor(&self) -> Option<&str> {
        self.manifest.successor.as_deref()
    }

    pub fn bytes(&self) -> u64 {
        self.sectors * SECTOR_SIZE as u64
    }

    /// The sectors that differ from the base.
    pub fn written(&self) -> SparseSet {
        let (mut written, layers) = (SparseSet::default(), &self.manifest.current.layers);
        if let Some(store) = &self.store {
            let keys = layers.iter().flat_map(|&it| store.keys(key(it, 0)..key(it, u32::MAX)));
            written.extend(keys.map(|key| key as u32));
        }
        written
    }

    /// Changes whenever the disk is rolled back, and with the first write to a layer.
    pub fn mark(&self) -> String {
        let Stack { base, layers } = &self.manifest.current;
        format!("{:?} {layers:?}", base.as_ref().map(|base| &base.sectors))
    }

    /// The layer that takes writes, unless the next write begins one.
    pub fn open_layer(&self) -> Option<u32> {
        let is_frozen =
            |layer| self.snapshots().iter().any(|snapshot| snapshot.stack.layers.contains(layer));
        self.manifest.current.layers.last().filter(|layer| !is_frozen(layer)).copied()
    }

    pub fn has(&self, sector: u32) -> bool {
        self.find(&self.manifest.current, sector).is_some()
    }

    pub fn read(&mut self, sector: u32) -> io::Result<Sector> {
        let key = self.find(&self.manifest.current, sector).ok_or(io::ErrorKind::NotFound)?;
        self.store()?.get(key)
    }

    /// `base` is needed when [`Self::base`] has none. `limit` is in bytes.
    pub fn write(
        &mut self,
        first: u32,
        data: &[u8],
        base: Option<Lineage>,
        limit: u64,
    ) -> io::Result<()> {
        let (top, sectors) = (self.open_layer(), data.as_chunks().0);
        let layer = top.unwrap_or(self.manifest.last_layer + 1);
        // A write that failed half way may have left sectors in the layer that this one begins.
        if top.is_none() && self.store()?.keys(key(layer, 0)..Key::MAX).next().is_some() {
            self.sweep()?;
        }
        let keys = key(layer, first)..key(layer, first) + sectors.len() as u64;
        let added = (sectors.len() - self.store()?.keys(keys.clone()).count()) as u64;
        if added > 0 && (self.sectors + added) * SECTOR_SIZE as u64 > limit {
            let problem = format!(
                "the private drive has reached its limit of {} KiB; \
                 commit it, roll it back or delete a snapshot",
                limit >> 10
            );
            return Err(io::Error::new(io::ErrorKind::QuotaExceeded, problem));
        }
        let manifest = (top.is_none() || self.successor().is_some()).then(|| {
            let mut manifest = Manifest { successor: None, ..self.manifest.clone() };
            manifest.last_layer = manifest.last_layer.max(layer);
            manifest.current.layers.extend(top.is_none().then_some(layer));
            manifest.current.base = manifest.current.base.or(base);
            manifest
        });
        let json = manifest.as_ref().map(serde_json::to_vec).transpose()?;
        self.store()?.put(json, keys.start, sectors)?;
        if let Some(manifest) = manifest {
            self.manifest = manifest;
        }
        self.sectors += added;
        Ok(())
    }

    pub fn snapshot(&mut self, name: &str, base: Lineage) -> io::Result<()> {
        let taken = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        self.change(|manifest| {
            let mut stack = manifest.current.clone();
            stack.base.get_or_insert(base);
            manifest.snapshots.push(Frozen { name: name.into(), taken, stack });
        })
    }

    /// To the snapshot at `index`, or with `None` to the base.
    pub fn roll_back(&mut self, index: Option<usize>) -> io::Result<()> {
        self.change(|manifest| {
            let stack = index.map(|index| manifest.snapshots[index].stack.clone());
            manifest.current = stack.filter(|stack| !stack.layers.is_empty()).unwrap_or_default();
            (manifest.is_committing, manifest.successor) = (false, None);
        })
    }

    pub fn delete_snapshot(&mut self, index: usize) -> io::Result<()> {
        self.change(|manifest| drop(manifest.snapshots.remove(index)))
    }

    pub fn begin_commit(&mut self) -> io::Result<()> {
        self.change(|manifest| manifest.is_committing = true)
    }

    pub fn expect_successor(&mut self, identity: String) -> io::Result<()> {
        self.change(|manifest| manifest.successor = Some(identity))
    }

    pub fn clear(&mut self) -> io::Result<()> {
        self.change(|manifest| *manifest = Manifest::default())
    }

    /// What the drive, or else its latest snapshot, stands on.
    pub fn pinned_base(&self) -> Option<&Lineage> {
        self.base().or_else(|| self.snapshots().last()?.base())
    }

    /// Those of the snapshots, and then the current one.
    pub(super) fn stacks(&self) -> Vec<Stack> {
        self.manifest.stacks().cloned().collect()
    }

    /// `None` if the sector is the base's.
    pub(super) fn read_in(&mut self, stack: &Stack, sector: u32) -> Option<io::Result<Sector>> {
        let key = self.find(stack, sector)?;
        Some(self.store().and_then(|store| store.get(key)))
    }

    pub fn has_parcel(&self) -> bool {
        self.manifest.parcel.is_some()
    }

    /// The old stacks stay until [`Self::replace_parcel`], but must not be used.
    pub(super) fn keep_parcel(&mut self, mut bytes: Vec<u8>) -> io::Result<()> {
        let (layer, length) = (self.manifest.last_layer + 1, bytes.len());
        self.sweep()?;
        bytes.resize(length.next_multiple_of(SECTOR_SIZE), 0);
        self.fill_layer(layer, (0..).zip(bytes.as_chunks().0.iter().copied()))?;
        self.change(|manifest| {
            (manifest.last_layer, manifest.parcel) = (layer, Some((layer, length)))
        })
    }

    pub(super) fn parcel(&mut self) -> io::Result<Option<Vec<u8>>> {
        let Some((layer, length)) = self.manifest.parcel else { return Ok(None) };
        let sectors =
            (0..length.div_ceil(SECTOR_SIZE) as u32).map(|it| self.store()?.get(key(layer, it)));
        Ok(Some(sectors.collect::<io::Result<Vec<_>>>()?.into_flattened()))
    }

    /// There is a patch for each of [`Self::stacks`].
    pub(super) fn replace_parcel(
        &mut self,
        patches: impl Iterator<Item = io::Result<BTreeMap<u32, Sector>>>,
        base: &Lineage,
    ) -> io::Result<()> {
        self.sweep()?;
        let mut new = Manifest { parcel: None, ..self.manifest.clone() };
        let stacks = new.snapshots.iter_mut().map(|it| &mut it.stack).chain([&mut new.current]);
        for (stack, patch) in stacks.zip(patches) {
            let patch = patch?;
            new.last_layer += 1;
            let layers = Vec::from_iter((!patch.is_empty()).then_some(new.last_layer));
            self.fill_layer(new.last_layer, patch.into_iter())?;
            *stack = Stack { base: Some(base.clone()), layers };
        }
        new.current.base.take_if(|_| new.current.layers.is_empty());
        self.change(|manifest| *manifest = new)
    }

    fn fill_layer(
        &mut self,
        layer: u32,
        sectors: impl Iterator<Item = (u32, Sector)>,
    ) -> io::Result<()> {
        const BATCH: usize = 4096;
        for batch in Vec::from_iter(sectors).chunks(BATCH) {
            for run in batch.chunk_by(|a, b| a.0 + 1 == b.0) {
                let data: Vec<_> = run.iter().map(|it| it.1).collect();
                self.store()?.put(None, key(layer, run[0].0), &data)?;
            }
        }
        Ok(())
    }

    fn change(&mut self, edit: impl FnOnce(&mut Manifest)) -> io::Result<()> {
        let mut manifest = self.manifest.clone();
        edit(&mut manifest);
        if let Some(store) = &mut self.store {
            store.put(Some(serde_json::to_vec(&manifest)?), 0, &[])?;
        }
        self.manifest = manifest;
        if self.is_empty() { self.close_if_empty() } else { self.sweep() }
    }

    pub fn close_if_empty(&mut self) -> io::Result<()> {
        let is_empty = self.is_empty();
        let Some(mut store) = self.store.take_if(|_| is_empty) else { return Ok(()) };
        (self.manifest, self.sectors) = Default::default();
        store.abandon()
    }

    /// Removes the sectors that no stack can see, and counts the rest.
    fn sweep(&mut self) -> io::Result<()> {
        let (mut dead, mut live) = (SparseSet::default(), 0);
        for key in self.store.iter().flat_map(|store| store.keys(EVERY_KEY)) {
            let sees = |stack: &Stack| {
                stack.layers.contains(&((key >> 32) as u32))
                    && self.find(stack, key as u32) == Some(key)
            };
            let is_parcel = self.manifest.parcel.is_some_and(|it| it.0 == (key >> 32) as u32);
            if is_parcel || self.manifest.stacks().any(sees) { live += 1 } else { dead.insert(key) }
        }
        self.sectors = live;
        self.store()?.remove(&dead)
    }

    pub(super) fn find(&self, stack: &Stack, sector: u32) -> Option<Key> {
        let store = self.store.as_ref()?;
        stack.layers.iter().rev().map(|&layer| key(layer, sector)).find(|&key| store.contains(key))
    }

    fn store(&mut self) -> io::Result<&mut Box<dyn SectorStore>> {
        self.store.as_mut().ok_or_else(|| io::Error::other("the overlay is not open"))
    }
}
