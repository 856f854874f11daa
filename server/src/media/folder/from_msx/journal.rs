//! Takes in what the MSX writes.
//!
//! A kernel keeps its unflushed buffers when it is told of a change, so it may write a FAT or
//! directory sector that is older than ours. Only the entries that it changed are taken from such
//! a sector. Where we changed the same one, ours gives way, and is brought in again later.

use std::io;

use fardrive_fat::{Sector, ShortName};

use crate::media::folder::model::{
    Area, FREE, Id, LAST, Layout, Life, Node, Purpose, ROOT, SLOTS_PER_SECTOR, Slot, View,
};
use crate::state::crash;

impl View {
    /// Returns once the sectors are on the disk. True if any was not a file's data.
    pub fn write(&mut self, first: u32, sectors: &[Sector]) -> io::Result<bool> {
        self.check_transfer(first, sectors.len(), true)
            .inspect_err(|_| self.note_failure(first))?;
        self.volume.clock += 1;
        (self.intake.last_write, self.meta.is_salvaged) = (Some(self.now()), false);
        self.note_begun();
        let mut is_structure = false;
        for (number, sector) in (first..).zip(sectors) {
            let area = self.geometry().area(number);
            let directory = match area {
                Area::Mirror(_) => continue,
                Area::Boot | Area::Fat => None,
                Area::Root(index) => Some((ROOT, index)),
                Area::Data(cluster, within) => {
                    self.enter_cluster(cluster, within, number == first)?
                }
            };
            is_structure |= directory.is_some() || !matches!(area, Area::Data(..));
            match directory {
                Some((id, index)) => self.write_directory(number, sector, id, index)?,
                None if area == Area::Fat => self.write_fat(number, sector)?,
                None => self.volume.set_sector(number, *sector),
            }
            let is_behind =
                self.volume.seen(number).is_some() && self.volume.sector(number)? != Some(*sector);
            self.volume.set_seen(number, is_behind.then_some(*sector));
            self.volume.edited.extend(is_behind.then_some(number));
            self.volume.mark_written(number);
            self.kernel.visited.iter_mut().for_each(|all| all.insert(number.into()));
        }
        crash::point("write received");
        self.commit()?;
        crash::point("write journalled");
        Ok(is_structure)
    }

    /// Prepares for a write to a cluster. For a directory, returns it and the sector's place in it.
    fn enter_cluster(
        &mut self,
        cluster: u16,
        within: u32,
        is_first: bool,
    ) -> io::Result<Option<(Id, u32)>> {
        if let Some((id, index)) = self.tree.owner(cluster)
            && self.is_unknown(id, index)?
        {
            self.give_way(cluster)?;
        }
        let Some((id, index)) = self.tree.owner(cluster) else { return Ok(None) };
        if !self.tree[id].is_directory() && (is_first || within == 0) {
            // While it is still there to be read.
            self.reach(id, Purpose::Overwrite).ok();
        }
        let index = index as u32 * u32::from(self.geometry().sectors_per_cluster) + within;
        Ok(self.tree[id].is_directory().then_some((id, index)))
    }

    /// Whether a cluster of a node is free as far as the MSX knows: it has read neither its FAT
    /// entry nor what leads to it.
    fn is_unknown(&self, id: Id, index: usize) -> io::Result<bool> {
        let (volume, Node { chain, is_revived, .. }) = (&self.volume, &self.tree[id]);
        let as_seen = |cluster| volume.next_with(cluster, |number| volume.seen(number));
        if volume.next(chain[index]) == FREE || as_seen(chain[index]) != FREE {
            return Ok(false);
        }
        match index {
            0 => Ok(!is_revived && self.is_unseen(id)?),
            _ => Ok(as_seen(chain[index - 1]) != chain[index]),
        }
    }

    fn write_directory(&mut self, number: u32, new: &Sector, id: Id, index: u32) -> io::Result<()> {
        // Whatever it was that emptied a file there, it is over.
        let is_here = |(id, _): &(Id, _)| {
            self.tree.get(*id).and_then(|it| self.sector_of_slot(it.directory, it.slot))
                == Some(number)
        };
        let is_over = self.meta.emptied.as_ref().is_some_and(is_here) && !self.has_stray_data();
        self.meta.emptied.take_if(|_| is_over);
        let current = self.volume.sector_or_blank(number)?;
        let seen = self.volume.seen(number).copied().unwrap_or(current);
        let slots = (index * SLOTS_PER_SECTOR..).take(SLOTS_PER_SECTOR as usize);
        let mut changed = Vec::new();
        for slot in slots.filter(|&slot| Slot::within(new, slot) != Slot::within(&seen, slot)) {
            let entry = self.without_failed_writes(Slot::within(new, slot));
            if entry != Slot::within(new, slot) {
                self.volume.remember_seen(number)?;
            }
            if let Some(hollow) = self.hollow_at(entry.entry().cluster) {
                self.volume.remember_seen(number)?;
                self.refuse_entry(hollow);
                continue;
            }
            if let Some(copy) = self.closed_by_old_name(id, Slot::within(&current, slot), entry) {
                let Node { slot, short, .. } = self.tree[copy];
                self.volume.remember_seen(number)?;
                self.edit_slot(id, slot, entry.named(ShortName(short)))?;
                self.sector_of_slot(id, slot).inspect(|&number| self.volume.mark_written(number));
                continue;
            }
            if let Some(ours) = self.tree.at(id, slot)
                && self.is_unseen(ours)?
            {
                self.withdraw(ours, false)?;
            }
            // The PC may have changed the mode of a file that the MSX has only written to.
            let (before, now) = (Slot::within(&seen, slot), Slot::within(&current, slot));
            let is_one_file =
                now.is_listed() && before.extent() == now.extent() && now.extent().1 > 0;
            let is_same_name = [before, entry].iter().all(|it| it.entry().name == now.entry().name);
            let has_mode =
                is_one_file && is_same_name && entry.is_read_only() == before.is_read_only();
            changed.push((slot, if has_mode { entry.with_mode_of(now) } else { entry }));
        }
        let mut merged = self.volume.sector_or_blank(number)?;
        changed.into_iter().for_each(|(slot, entry)| entry.put(&mut merged, slot));
        self.volume.set_sector(number, merged);
        Ok(())
    }

    /// Nextor finds the entry of an open file by its name. If we renamed that file after a
    /// conflict, it writes over the PC's version. Returns the file that was meant.
    fn closed_by_old_name(&self, directory: Id, old: Slot, new: Slot) -> Option<Id> {
        let (id, index) = self.tree.owner(new.entry().cluster)?;
        let node = &self.tree[id];
        let is_copy =
            index == 0 && node.is_live() && node.was_renamed && node.directory == directory;
        let is_still_there = self.slot(directory, node.slot).ok()?? == node.entry;
        let is_update = old.is_listed() && old.entry().name == new.entry().name;
        (is_copy && is_still_there && is_update && node.short != new.entry().name.0).then_some(id)
    }

    fn write_fat(&mut self, number: u32, new: &Sector) -> io::Result<()> {
        let volume = &self.volume;
        let with = |cluster, sector: Option<&Sector>| {
            volume.next_with(cluster, |at| sector.filter(|_| at == number))
        };
        let mut changes: Vec<_> = volume
            .entries_in(number)
            .map(|cluster| (cluster, with(cluster, volume.seen(number)), with(cluster, Some(new))))
            .filter(|(_, seen, new)| seen != new)
            .collect();
        // An old handle may lengthen or shorten a hollow version, which must stay as it is.
        let is_refused = |it: &mut (u16, u16, u16)| self.hollow_at(it.0).is_some();
        if changes.extract_if(.., is_refused).count() > 0 {
            self.volume.remember_seen(number)?;
        }
        for &(cluster, seen, _) in &changes {
            if self.volume.next(cluster) != seen {
                self.give_way(cluster)?;
            }
        }
        for (cluster, _, value) in changes {
            self.volume.set_next(cluster, value);
            if value == FREE && self.geometry().has_cluster(cluster) {
                self.intake.freed.insert(cluster, self.volume.clock);
                if let Some((id, index)) = self.tree.owner(cluster)
                    && self.tree[id].life == Life::Retired
                {
                    self.tree.update(id, |node| node.chain.truncate(index));
                }
            }
        }
        Ok(())
    }

    /// Undoes what we did to a cluster that the MSX has taken, or linked to another.
    fn give_way(&mut self, cluster: u16) -> io::Result<()> {
        let Some((id, _)) = self.tree.owner(cluster) else { return Ok(()) };
        let node = self.tree[id].clone();
        let mut known = 0;
        while node.is_directory() && known < node.chain.len() && !self.is_unknown(id, known)? {
            known += 1;
        }
        if known == 0 || !node.is_live() {
            return self.withdraw(id, true);
        }
        let first_slot = self.geometry().capacity(&node.chain[..known]);
        for (_, child) in self.tree.slots(id, first_slot..).collect::<Vec<_>>() {
            self.withdraw(child, false)?;
        }
        self.tree.update(id, |node| node.chain.truncate(known));
        self.volume.edit_next(node.chain[known - 1], LAST)?;
        self.release(&node.chain[known..])
    }

    /// Takes a node out of the MSX's way, and if it `is_crossed` its clusters too.
    fn withdraw(&mut self, id: Id, is_crossed: bool) -> io::Result<()> {
        if self.tree.subtree(id).iter().any(|id| self.tree.pending.contains(id)) {
            // What the MSX wrote is never dropped. The volume will show as making no sense.
            return Ok(());
        }
        self.context.inbox.add(&self.tree.path(id), true);
        if self.tree[id].is_live() {
            self.retire(id)?;
        }
        if is_crossed { self.expire(id) } else { Ok(()) }
    }
}
