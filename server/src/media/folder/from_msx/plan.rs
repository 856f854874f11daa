//! Decides what the touched entries mean, and which of them are not finished yet.
//!
//! A kernel does not say that a file is closed. One that is being made has an empty entry until
//! then, and one that is being changed has data that is newer than its entry.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::time::Instant;

use fardrive_fat::SECTOR_SIZE;

use super::walk::{self, Fault, Found, Touched, ensure};
use crate::media::folder::model::{
    BLANK, BUSY_WAIT, COPY_WAIT, FREE, Growth, Held, Id, Layout, Life, MISSING, OPEN_WAIT, Purpose,
    ROOT, View, Volume, is_lost,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// The machine may be about to write more.
    Busy,
    /// It is about to write something other than more of the same file.
    Turning,
    Quiet,
    /// It is between two commands.
    Done,
    /// It was cut off, and may go on later.
    Away,
    /// It will not finish what it began.
    Reset,
}

impl Moment {
    pub fn is_at_rest(self) -> bool {
        !matches!(self, Self::Busy | Self::Turning)
    }
}

pub struct Change {
    pub found: Found,
    /// Its node, if it has one.
    pub old: Option<Id>,
    pub has_new_contents: bool,
    /// It is a version of this node's file, but was made from an older one.
    pub rival_of: Option<Id>,
}

pub struct Outlook {
    pub changes: Vec<Change>,
    pub deleted: Vec<Id>,
    pub held: Vec<Held>,
    pub growing: Vec<Growth>,
    pub last_id: Id,
}

pub fn make(view: &mut View, moment: Moment) -> Result<Outlook, Fault> {
    let mut touched = walk::touched(view)?;
    let mut unmatched = touched.disturbed.clone();
    let mut changes = identify(view, std::mem::take(&mut touched.found), &touched, &mut unmatched);
    for &id in &unmatched {
        check_deletion(view, &touched, id)?;
    }
    let stray = latest_stray_write(view, &touched);
    let (mut held, mut growing) = (Vec::new(), Vec::new());
    for mut change in std::mem::take(&mut changes) {
        change.has_new_contents = has_new_contents(view, &change)?;
        if !change.has_new_contents {
            changes.push(change);
            continue;
        }
        let Found { directory, short, sector, slot, entry, .. } = change.found;
        let earlier =
            view.intake.held.iter().find(|held| (held.directory, held.short) == (directory, short));
        let entry_clock = view.volume.written.clock_of(sector).unwrap_or(0);
        let since = earlier.map_or((entry_clock, view.now()), |held| held.since);
        let is_replacement = is_replacement(view, &change);
        // What it draws on must stay as it is, and its node cannot be left in another's slot.
        let owners = change.found.chain.iter().filter_map(|&cluster| view.tree.owner(cluster));
        let is_alone =
            { owners }.all(|(id, _)| Some(id) == change.old) && change.rival_of.is_none();
        let has_moved =
            |&id: &Id| (view.tree[id].directory, view.tree[id].slot) != (directory, slot);
        let moved = change.old.filter(has_moved);
        let mut obstacle = None;
        let can_wait = is_alone && moved.is_none();
        // As when a kernel has closed a file after a write to it failed. It must not hold up others.
        let is_given_up = !can_wait
            && !change.found.chain.is_empty()
            && matches!(moment, Moment::Quiet | Moment::Reset);
        if is_given_up || is_finished(view, &change, moment, since, stray) {
            let stored_size =
                change.old.filter(|_| !is_replacement).map_or(0, |id| view.tree[id].size());
            let has_more = stray.is_some_and(|clock| clock > entry_clock);
            let growth = Growth::of(view, &change.found, stored_size);
            match growth.filter(|&it| can_wait && waits(view, it, moment, has_more, is_replacement))
            {
                Some(growth) => growing.push(growth),
                None => {
                    let has_time = moment != Moment::Reset && view.since(since.1) < OPEN_WAIT;
                    match reach_sources(view, &change.found) {
                        Err(error) if !is_lost(&error) && !can_wait => return Err(error.into()),
                        Err(error)
                            if !is_lost(&error)
                                || error.kind() == MISSING && has_time && can_wait =>
                        {
                            obstacle = Some(error.to_string());
                        }
                        _ => {
                            changes.push(change);
                            continue;
                        }
                    }
                }
            }
        } else if change.found.chain.is_empty() {
            unmatched.extend(moved);
        } else {
            ensure(can_wait, "a file is half written")?;
        }
        let id = change.old.filter(|_| moved.is_none());
        held.push(Held { id, directory, sector, short, entry, obstacle, is_replacement, since });
    }
    Ok(Outlook {
        changes,
        deleted: unmatched.into_iter().collect(),
        held,
        growing,
        last_id: touched.last_id,
    })
}

/// Whether a file that has just grown by a buffer is left for later. `has_more` is whether data has
/// come since that may be its own.
fn waits(
    view: &View,
    growth: Growth,
    moment: Moment,
    has_more: bool,
    is_replacement: bool,
) -> bool {
    let idle = view.idle_time();
    match moment {
        Moment::Turning => false,
        Moment::Away | Moment::Reset => {
            is_replacement && (has_more || growth.is_copy || growth.may_be_copy)
        }
        _ if has_more => idle < OPEN_WAIT,
        Moment::Done => false,
        _ if growth.is_copy => idle < COPY_WAIT,
        Moment::Busy => idle < BUSY_WAIT,
        Moment::Quiet => false,
    }
}

/// Gets hold of the versions that have the parts of a file which the MSX did not write.
fn reach_sources(view: &mut View, found: &Found) -> io::Result<()> {
    let sectors = view.geometry().used_sectors(&found.chain, found.entry.entry().size);
    let unwritten = sectors.filter(|&number| !view.volume.is_stored(number));
    let mut sources = BTreeSet::new();
    sources.extend(unwritten.filter_map(|number| Some(view.backing(number)?.0)));
    sources.into_iter().try_for_each(|id| view.reach(id, Purpose::Use))
}

/// A file keeps the node with its name. Failing that it is the one with its data, which was moved
/// or renamed. The nodes that are found are taken out of `unmatched`.
fn identify(
    view: &View,
    found: Vec<Found>,
    touched: &Touched,
    unmatched: &mut BTreeSet<Id>,
) -> Vec<Change> {
    let View { tree, volume, .. } = view;
    let change = |found: Found| {
        let old = match found.id {
            Some(id) => unmatched.take(&id),
            None => tree
                .by_short(found.directory, found.short)
                .find(|&id| !tree[id].is_directory() && unmatched.remove(&id)),
        };
        let is_rival = |&old: &Id| is_rival(view, touched, &found, old);
        let rival_of = old.filter(is_rival);
        Change { found, old: old.filter(|_| rival_of.is_none()), has_new_contents: false, rival_of }
    };
    let mut changes: Vec<Change> = found.into_iter().map(change).collect();

    let mut empty: HashMap<&[u8], Vec<Id>> = HashMap::new();
    for &id in unmatched.iter().filter(|&&id| tree[id].size() == 0 && !tree[id].is_directory()) {
        empty.entry(tree[id].entry.details()).or_default().push(id);
    }
    for Change { found, old, rival_of, .. } in &mut changes {
        if old.is_some() || rival_of.is_some() || found.id.is_some() {
            continue;
        }
        let same = match found.chain.first() {
            Some(&first) => tree
                .owner(first)
                .filter(|&(id, index)| {
                    let is_reused =
                        volume.written.contains(volume.geometry.sectors_of(first).start);
                    index == 0 && !tree[id].is_directory() && !is_reused
                })
                .map(|(id, _)| id),
            None => empty.get(found.entry.details()).into_iter().flatten().copied().find(|&id| {
                let node = &tree[id];
                node.short == found.short.0
                    || (node.directory, node.slot) == (found.directory, found.slot)
            }),
        };
        *old = same.and_then(|id| unmatched.take(&id));
    }
    changes
}

/// Whether the MSX has closed an older version of a file over the entry of the PC's newer one.
fn is_rival(view: &View, touched: &Touched, found: &Found, old: Id) -> bool {
    let (node, Some(&first)) = (&view.tree[old], found.chain.first()) else { return false };
    let is_retired = |(id, _)| view.tree[id].life == Life::Retired;
    // Overwriting a file frees its clusters first.
    let is_abandoned = |cluster: &u16| {
        view.volume.next(*cluster) != FREE
            && !touched.claimed.contains(cluster)
            && !view.volume.is_written_in(*cluster)
    };
    node.is_successor
        && (view.tree.owner(first).is_some_and(is_retired)
            || node.chain.first().is_some_and(is_abandoned))
}

/// A file is deleted only if both its entry and its clusters say so.
fn check_deletion(view: &View, touched: &Touched, id: Id) -> Result<(), Fault> {
    let node = &view.tree[id];
    if touched.wiped.contains(&id) && node.directory == ROOT {
        return Err(Fault::Wiped("its root directory was cleared, as by a format"));
    }
    let Some(&first) = node.chain.first() else {
        return ensure(!touched.wiped.contains(&id), "a directory was cleared");
    };
    let is_given_up = view.volume.next(first) == FREE
        || touched.claimed.contains(&first)
        || view.intake.freed.contains_key(&first)
        || !node.is_directory()
            && view.volume.written.contains(view.geometry().sectors_of(first).start);
    ensure(is_given_up, "a file has lost its entry but not its clusters")
}

/// The clock of the latest data that belongs to no entry.
fn latest_stray_write(view: &View, touched: &Touched) -> Option<u64> {
    let is_stray = |cluster: &u16| {
        let is_kept = |(id, _)| view.tree[id].is_directory() && !touched.disturbed.contains(&id);
        !touched.claimed.contains(cluster) && !view.tree.owner(*cluster).is_some_and(is_kept)
    };
    let latest = |cluster| {
        let latest = view.volume.written_in(cluster).map(|(_, clock)| clock).max();
        latest.filter(|clock| view.intake.freed.get(&cluster).is_none_or(|freed| clock > freed))
    };
    view.volume.written_clusters().filter(is_stray).filter_map(latest).max()
}

/// The sectors of a file that are in the journal, each with its offset in the file and its clock.
fn written(volume: &Volume, chain: &[u16], size: u32) -> impl Iterator<Item = (u32, u64, u64)> {
    let (geometry, size) = (volume.geometry, u64::from(size));
    let of_cluster = move |(index, &cluster): (usize, &u16)| {
        volume.written_in(cluster).map(move |(number, clock)| {
            let within = (number - geometry.sectors_of(cluster).start) as usize * SECTOR_SIZE;
            (number, (index * geometry.cluster_size() + within) as u64, clock)
        })
    };
    chain.iter().enumerate().flat_map(of_cluster).filter(move |sector| sector.1 < size)
}

/// Whether a file was written from its start, and not added to.
fn is_replacement(view: &View, Change { found, .. }: &Change) -> bool {
    let first_sector = |&cluster| view.geometry().sectors_of(cluster).start;
    found.chain.first().map(first_sector).is_none_or(|first| view.volume.written.contains(first))
}

fn has_new_contents(view: &mut View, Change { found, old, .. }: &Change) -> io::Result<bool> {
    let size = found.entry.entry().size;
    let is_in_place = |&id: &Id| view.tree[id].chain == found.chain && view.tree[id].size() == size;
    let Some(id) = old.filter(is_in_place).filter(|_| found.id.is_none()) else {
        return Ok(found.id.is_none());
    };
    // Appending rewrites the last sector long before the entry says so.
    for (index, &cluster) in found.chain.iter().enumerate() {
        let start = (index * view.geometry().cluster_size()) as u64;
        let sectors: Vec<_> = written(&view.volume, &[cluster], size - start as u32).collect();
        for (number, offset) in sectors.into_iter().map(|sector| (sector.0, start + sector.1)) {
            let (mut before, now) = (BLANK, view.volume.sector_or_blank(number)?);
            let count = (u64::from(size) - offset).min(SECTOR_SIZE as u64) as usize;
            let is_read = view.read_file(id, offset, &mut before, Purpose::Overwrite).is_ok();
            if !is_read || before[..count] != now[..count] {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn is_finished(
    view: &View,
    Change { found, old, .. }: &Change,
    moment: Moment,
    since: (u64, Instant),
    stray: Option<u64>,
) -> bool {
    let size = found.entry.entry().size;
    if size == 0 {
        let seems_open = stray.is_some_and(|clock| clock > since.0);
        return match moment {
            Moment::Away => false,
            // An overwrite that was cut short leaves the PC's file as it is.
            Moment::Reset => !seems_open && old.is_none(),
            _ if seems_open => view.idle_time() > OPEN_WAIT,
            Moment::Quiet | Moment::Done => true,
            Moment::Busy | Moment::Turning => view.since(since.1) > BUSY_WAIT,
        };
    }
    // A program may leave holes, but more likely the data is still in a buffer.
    let is_there = |number| view.volume.is_stored(number) || view.backing(number).is_some();
    let has_all_data = || view.geometry().used_sectors(&found.chain, size).all(is_there);
    let entry_clock = view.volume.written.clock_of(found.sector);
    let is_entry_new = || {
        old.is_none_or(|id| view.tree[id].entry != found.entry)
            || written(&view.volume, &found.chain, size).all(|(.., at)| Some(at) <= entry_clock)
    };
    match moment {
        Moment::Done => true,
        Moment::Quiet => view.idle_time() > BUSY_WAIT || has_all_data(),
        Moment::Away | Moment::Reset => has_all_data(),
        Moment::Busy | Moment::Turning => is_entry_new() && has_all_data(),
    }
}
