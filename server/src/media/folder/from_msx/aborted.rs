//! A kernel that aborts a write may keep the file's new size, and drop the data and the FAT for it.
//! Such an entry is cut back to the data that there is, so that it neither adds zeros to the file
//! nor spoils the volume.

use std::collections::HashSet;
use std::io;

use fardrive_fat::{Entry, SECTOR_SIZE};

use crate::media::FolderEventKind::Trouble;
use crate::media::folder::model::{Area, FREE, Id, Layout, ROOT, SLOTS_PER_SECTOR, Slot, View};

impl View {
    /// The MSX has had an error for a transfer that began at this sector.
    pub fn note_failure(&mut self, first: u32) {
        if let Area::Data(cluster, _) = self.geometry().area(first) {
            match self.tree.owner(cluster) {
                Some((id, _)) => drop(self.kernel.failed.insert(id)),
                None => drop(self.kernel.failed_cluster.get_or_insert(cluster)),
            }
        }
    }

    /// The file that an entry makes longer.
    fn lengthened_by(&self, slot: Slot) -> Option<Id> {
        let entry = slot.entry();
        let (id, index) = self.tree.owner(entry.cluster).filter(|_| !entry.is_directory())?;
        (index == 0 && entry.size > self.tree[id].size() && self.is_intact(id)).then_some(id)
    }

    /// The clusters that the FAT links from an entry on.
    fn linked(&self, entry: Entry) -> Vec<u16> {
        let (volume, mut passed) = (&self.volume, HashSet::new());
        let is_in_use = |&it: &u16| volume.geometry.has_cluster(it) && volume.next(it) != FREE;
        let next = |&cluster: &u16| Some(volume.next(cluster)).filter(is_in_use);
        let all = std::iter::successors(Some(entry.cluster).filter(is_in_use), next);
        all.take_while(|&cluster| passed.insert(cluster)).collect()
    }

    fn cut_back(&self, slot: Slot, least: u32) -> Slot {
        let (entry, chain) = (slot.entry(), self.linked(slot.entry()));
        let sectors = (1..).zip(self.geometry().used_sectors(&chain, entry.size));
        let count = sectors.filter(|it| self.volume.is_stored(it.1)).last().map_or(0, |it| it.0);
        let size = entry.size.min(least.max(count * SECTOR_SIZE as u32));
        slot.with_extent(if size == 0 { 0 } else { entry.cluster }, size)
    }

    /// For an entry that the MSX writes.
    pub fn without_failed_writes(&mut self, slot: Slot) -> Slot {
        let entry = slot.entry();
        let is_settled =
            |&mut cluster: &mut u16| slot.is_listed() && [0, cluster].contains(&entry.cluster);
        // The next file would get the same cluster, and the two would cross.
        if self.kernel.failed_cluster.take_if(is_settled) == Some(entry.cluster)
            && entry.size >= SECTOR_SIZE as u32
            && self.volume.next(entry.cluster) == FREE
            && !self.volume.is_stored(self.geometry().sectors_of(entry.cluster).start)
        {
            return slot.with_extent(0, 0);
        }
        let failed = self.lengthened_by(slot).filter(|id| self.kernel.failed.contains(id));
        failed.map_or(slot, |id| self.cut_back(slot, self.tree[id].size()))
    }

    /// Once the MSX is at rest: cuts back the growing files that are longer than their clusters. It
    /// may have had an error that never reached this view. False if there were none.
    pub fn cut_back_overlong_files(&mut self) -> io::Result<bool> {
        let (geometry, mut places) = (self.geometry(), Vec::new());
        for (number, _) in self.volume.written.range(0..u32::MAX) {
            places.extend(match geometry.area(number) {
                Area::Root(index) => Some((ROOT, index)),
                Area::Data(cluster, within) => {
                    let owner =
                        self.tree.owner(cluster).filter(|it| self.tree[it.0].is_directory());
                    let per_cluster = u32::from(geometry.sectors_per_cluster);
                    owner.map(|(id, index)| (id, index as u32 * per_cluster + within))
                }
                _ => None,
            });
        }
        let mut is_any_cut = false;
        for (directory, index) in places {
            for at in (index * SLOTS_PER_SECTOR..).take(SLOTS_PER_SECTOR as usize) {
                let slot = self.slot(directory, at)?.unwrap_or_default();
                let (entry, grown) = (slot.entry(), self.lengthened_by(slot));
                let is_being_made = self.intake.held.iter().any(|held| {
                    (held.directory, held.short, held.entry.entry().size)
                        == (directory, entry.name, 0)
                });
                if (grown.is_some() || is_being_made)
                    && entry.size / SECTOR_SIZE as u32 <= geometry.sectors
                    && self.linked(entry).len() * geometry.cluster_size() < entry.size as usize
                {
                    let least = grown.map_or(0, |id| self.tree[id].size());
                    self.edit_slot(directory, at, self.cut_back(slot, least))?;
                    let path = self.tree.path(directory).join(entry.name.host_name());
                    let detail =
                        "a write failed on the MSX, so it ends with the last data that came";
                    self.context.reporter.tell(Trouble, &path, detail);
                    is_any_cut = true;
                }
            }
        }
        self.commit().map(|()| is_any_cut)
    }
}
