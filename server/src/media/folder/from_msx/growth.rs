//! Files that look finished, but are being copied.
//!
//! COMMAND2's COPY brings the entry up to date each time it has emptied its buffer, so a large file
//! passes through many sizes that make sense. Storing each would show short files on the PC, and
//! fill the trash. Such a file waits, but only for as long as the MSX does nothing to destroy it.

use std::io;
use std::time::{Duration, UNIX_EPOCH};

use fardrive_fat::{SECTOR_SIZE, Sector};

use super::walk::Found;
use crate::media::folder::model::{
    Area, BLANK, Begun, FREE, Growth, Held, Id, Layout, Node, Purpose, Reading, SLOTS_PER_SECTOR,
    Slot, View,
};

/// The sizes that such a buffer can have.
const STEPS: std::ops::Range<u32> = 4 << 10..64 << 10;

/// A file whose time is this much later than when it was made has been given another file's.
const POSTDATED: Duration = Duration::from_secs(3600);

/// A kernel copies one file at a time, but a program may have others open.
const MOST_BEGUN: usize = 4;

impl Growth {
    /// `None` unless the file has just grown by a buffer. `stored_size` is that of its node, if it
    /// was only added to.
    pub fn of(view: &mut View, found: &Found, stored_size: u32) -> Option<Self> {
        let (sector, slot, size) = (found.sector, found.slot, found.entry.entry().size);
        let earlier = view.meta.growing.iter().find(|it| (it.sector, it.slot) == (sector, slot));
        if let Some(&earlier) = earlier {
            let has_grown = size.checked_sub(earlier.size) == Some(earlier.step);
            let is_copy = earlier.is_copy || has_grown;
            return (has_grown || size == earlier.size).then_some(Self {
                size,
                is_copy,
                ..earlier
            });
        }
        let step = size.checked_sub(stored_size)?;
        if !STEPS.contains(&step) || step % SECTOR_SIZE as u32 != 0 {
            return None;
        }
        let is_source = |(&id, reading): (&Id, &Reading)| {
            reading.position == u64::from(step)
                && view.tree.get(id).is_some_and(|it| it.size() > step)
        };
        let missed_reads = view.kernel.visited.is_none();
        let is_copy =
            view.kernel.half_read.iter().any(is_source) || missed_reads && has_twin(view, found);
        let begun =
            view.meta.begun.iter().find(|it| (it.sector, it.short) == (sector, found.short.0));
        let times = begun.map(|it| it.time.unwrap_or(UNIX_EPOCH)).zip(found.entry.time());
        let is_redated = times.is_some_and(|(made, now)| now < made || now > made + POSTDATED);
        let may_be_copy = is_redated && step % STEPS.start != 0;
        // ROMs have sizes that are powers of two, and buffers seldom.
        let is_buffer = is_copy || !step.is_power_of_two();
        is_buffer.then_some(Self { sector, slot, size, step, is_copy, may_be_copy })
    }
}

/// Whether a longer file has the same time and the same start, as the source of a copy has.
fn has_twin(view: &mut View, found: &Found) -> bool {
    let first = found.chain.first().map(|&cluster| view.geometry().sectors_of(cluster).start);
    let Some(Ok(Some(start))) = first.map(|number| view.volume.sector(number)) else {
        return false;
    };
    let is_like = |node: &Node| {
        node.size() > found.entry.entry().size
            && node.entry.with_time_of(found.entry) == node.entry
            && (node.directory, node.short) != (found.directory, found.short.0)
    };
    let ids: Vec<Id> = view.tree.iter().filter(|(_, node)| is_like(node)).map(|it| it.0).collect();
    ids.into_iter().any(|id| {
        let mut other = BLANK;
        view.read_file(id, 0, &mut other, Purpose::Look).is_ok() && other == start
    })
}

impl View {
    /// Before a write, so that its commit stores this too.
    pub fn note_begun(&mut self) {
        let mut held: Vec<_> = self.intake.held.iter().collect();
        held.sort_by_key(|it| it.since.0);
        let newest = held.into_iter().rev().take(MOST_BEGUN);
        let begun =
            |it: &Held| Begun { sector: it.sector, short: it.short.0, time: it.entry.time() };
        self.meta.begun = newest.map(begun).collect();
    }

    /// Whether a write might take something from a file that is waiting to grow.
    pub fn threatens_growth(&self, first: u32, sectors: &[Sector]) -> io::Result<bool> {
        if self.meta.growing.is_empty() {
            return Ok(false);
        }
        for (number, new) in (first..).zip(sectors) {
            let is_harmless = match self.geometry().area(number) {
                Area::Mirror(_) => true,
                Area::Boot => false,
                Area::Fat => self.volume.entries_in(number).all(|cluster| {
                    self.volume.next(cluster) == FREE
                        || self.volume.next_with(cluster, |at| (at == number).then_some(new))
                            != FREE
                }),
                _ if self.meta.growing.iter().any(|growth| growth.sector == number) => {
                    self.only_grows(number, new)?
                }
                // A write is repeated when its reply was lost.
                _ if self.volume.sector(number)? == Some(*new) => true,
                Area::Root(_) => false,
                Area::Data(..) => {
                    let is_being_replaced = |(id, _)| {
                        self.intake
                            .held
                            .iter()
                            .any(|held| held.id == Some(id) && held.is_replacement)
                    };
                    !self.volume.written.contains(number)
                        && self
                            .backing(number)
                            .map_or(!self.volume.is_stored(number), is_being_replaced)
                }
            };
            if !is_harmless {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn only_grows(&self, number: u32, new: &Sector) -> io::Result<bool> {
        let old = self
            .volume
            .seen(number)
            .copied()
            .map_or_else(|| self.volume.sector_or_blank(number), Ok)?;
        // COPY ends by writing the entry once more, unless this repeats what a crash left unanswered.
        if old == *new && self.intake.last_write.is_some() {
            return Ok(false);
        }
        Ok((0..SLOTS_PER_SECTOR).all(|slot| {
            let (old, new) = (Slot::within(&old, slot).entry(), Slot::within(new, slot).entry());
            old == new || (old.name, old.cluster) == (new.name, new.cluster) && old.size <= new.size
        }))
    }
}
