//! Brings what the PC has changed into the volume.

mod add;

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::io;
use std::path::{Path, PathBuf};

use fardrive_fat::ShortName;
use tracing::{debug, info};

use super::places::Places;
use crate::media::FolderEventKind::{FromPc, LeftOut};
use crate::media::folder::host::{Item, Listing, Sight};
use crate::media::folder::model::{Id, Layout, OPEN_WAIT, Purpose, ROOT, Remembered, View};
use crate::state::{Stamp, crash};

/// Past this many at once, changes are not reported, and what is left out is only listed.
const MOST_REPORTS: usize = 100;

/// Only while the volume makes sense, and the MSX is about to be told of a change.
pub fn run(view: &mut View) -> io::Result<()> {
    let context = view.context.clone();
    if view.check_presence().is_err() {
        context.inbox.add_everything();
        return Ok(());
    }
    view.room.has_grown |= std::mem::take(&mut view.room.may_grow);
    context.host.watch.catch_up(&context.inbox);
    let hints = context.inbox.take(&context.host.clock);
    let mut import = Import::new(view, HashMap::new(), Remembered::default());
    import.being_written = hints.being_written;
    if cfg!(windows) {
        import.suspects = hints.paths.iter().map(|(path, _)| path.clone()).collect();
    }
    import.rename_misnamed()?;
    let mut covered: Option<PathBuf> = None;
    for (path, is_deep) in hints.paths {
        if !covered.as_ref().is_some_and(|covered| path.starts_with(covered)) {
            import.follow(&path, is_deep)?;
            covered = is_deep.then_some(path);
        }
    }
    import.finish()
}

/// Fills a new volume. `listings` are those that were read already.
pub fn fill(
    view: &mut View,
    listings: HashMap<PathBuf, Listing>,
    names: Remembered,
    mut places: Places,
) -> io::Result<()> {
    places.reserve(view);
    let mut import = Import { places, ..Import::new(view, listings, names) };
    import.scans.push_back((ROOT, true));
    import.finish()
}

struct Import<'a> {
    view: &'a mut View,
    listings: HashMap<PathBuf, Listing>,
    remembered: Remembered,
    places: Places,
    being_written: HashSet<PathBuf>,
    /// On Windows, a file that is replaced by one of its size and time keeps its stamp. Only the
    /// hint tells of that, so such files are known by their contents.
    suspects: HashSet<PathBuf>,
    /// Directories to list, each with whether to list those below it too.
    scans: VecDeque<(Id, bool)>,
    /// These wait until what is gone has made room, and freed its names.
    additions: BTreeMap<Id, BTreeMap<String, Item>>,
    changes: usize,
    omissions: usize,
}

impl<'a> Import<'a> {
    fn new(
        view: &'a mut View,
        listings: HashMap<PathBuf, Listing>,
        remembered: Remembered,
    ) -> Self {
        let (places, being_written, scans, additions, changes, omissions) = Default::default();
        Self {
            view,
            listings,
            remembered,
            places,
            being_written,
            suspects: HashSet::new(),
            scans,
            additions,
            changes,
            omissions,
        }
    }

    fn finish(mut self) -> io::Result<()> {
        let mut has_retried = false;
        loop {
            if let Some((directory, is_deep)) = self.scans.pop_front() {
                self.scan(directory, is_deep)?;
            } else if let Some((directory, items)) = self.additions.pop_first() {
                self.add_all(directory, items)?;
            } else if std::mem::take(&mut self.view.room.has_grown) && !has_retried {
                self.scans.extend(
                    std::mem::take(&mut self.view.room.cramped).iter().map(|&id| (id, false)),
                );
                has_retried = true;
            } else {
                break;
            }
        }
        if let Some(more @ 1..) = self.omissions.checked_sub(MOST_REPORTS) {
            let detail =
                format!("{more} more files and directories; FARDRIVE_LOG=debug names them");
            self.view.context.reporter.tell(LeftOut, Path::new(""), detail);
        }
        self.places.release_all(self.view)?;
        self.view.limit_retired()?;
        crash::point("import not recorded");
        self.view.commit()
    }

    /// Whether the MSX is in the middle of something with a node.
    fn is_busy(&self, id: Id) -> bool {
        let view = &*self.view;
        view.tree.pending.contains(&id)
            || view.intake.held.iter().any(|held| held.id == Some(id))
            // Nextor would not write the entry of a file that it finds deleted.
            || view.is_being_written(id) && view.idle_time() < OPEN_WAIT
    }

    /// Whether a directory is in the volume, and where the PC has it.
    fn is_open(&self, id: Id) -> bool {
        let tree = &self.view.tree;
        (id == ROOT || tree.get(id).is_some())
            && tree.ancestry(id).all(|(_, node)| node.is_live() && node.todo.is_none())
    }

    /// Acts on a hint, at the first part of `path` that is not a directory of the view.
    fn follow(&mut self, path: &Path, is_deep: bool) -> io::Result<()> {
        let (mut directory, mut parts) = (ROOT, path.iter().peekable());
        while let Some(part) = parts.next() {
            let Some(name) = part.to_str() else {
                self.scans.push_back((directory, false));
                return Ok(());
            };
            match self.view.tree.by_name(directory, name) {
                Some(id) if self.view.tree.pending.contains(&id) => {
                    self.view.context.inbox.add(path, is_deep);
                    return Ok(());
                }
                Some(id) if parts.peek().is_some() && self.view.tree[id].is_directory() => {
                    directory = id;
                }
                _ => {
                    let path = self.view.tree.path(directory).join(name);
                    let sight = self.view.context.host.look(&path);
                    return self.compare(directory, &path, name, sight, is_deep);
                }
            }
        }
        self.scans.extend(is_deep.then_some((ROOT, true)));
        Ok(())
    }

    fn scan(&mut self, directory: Id, is_deep: bool) -> io::Result<()> {
        let path = self.view.tree.path(directory);
        let context = self.view.context.clone();
        if !self.is_open(directory) {
            context.inbox.add(&path, true);
            return Ok(());
        }
        let listing = match self.listings.remove(&path).map_or_else(|| context.host.list(&path), Ok)
        {
            Ok(listing) => listing,
            // A disk that is unplugged, or a build that is making the folder again.
            Err(_) if directory == ROOT => {
                context.inbox.add_everything();
                return Ok(());
            }
            Err(error) => {
                self.leave_out(&path, &format!("what it holds cannot be listed: {error}"));
                return Ok(());
            }
        };
        let known = self.view.tree.names(directory).map(String::from);
        let gone: Vec<String> = known
            .chain(context.reporter.left_out_in(&path))
            .filter(|name| listing.binary_search_by(|found| found.0.cmp(name)).is_err())
            .collect();
        for (name, sight) in gone.into_iter().map(|name| (name, Sight::Nothing)).chain(listing) {
            self.compare(directory, &path.join(&name), &name, sight, is_deep)?;
        }
        Ok(())
    }

    fn compare(
        &mut self,
        directory: Id,
        path: &Path,
        name: &str,
        sight: Sight,
        is_deep: bool,
    ) -> io::Result<()> {
        let old = self.view.tree.by_name(directory, name);
        let is_suspect = self.suspects.remove(path);
        if let (Some(id), Sight::Item(item)) = (old, &sight)
            && !(is_suspect && item.stamp.is_some())
            && self.view.tree[id].is_live()
            && item.is_same_as(&self.view.tree[id])
        {
            self.scans.extend((is_deep && item.stamp.is_none()).then_some((id, true)));
            return Ok(());
        }
        if matches!(sight, Sight::Nothing) && self.view.check_presence().is_err() {
            self.view.context.inbox.add_everything();
            return Ok(());
        }
        if self.being_written.contains(path) {
            return Ok(());
        }
        if let Some(id) = old {
            let is_in_use = |&id: &Id| {
                self.is_busy(id) || self.view.intake.held.iter().any(|held| held.directory == id)
            };
            if self.view.tree.subtree(id).iter().any(is_in_use) {
                self.view.context.inbox.add(path, true);
                return Ok(());
            }
            if let Sight::Item(item @ Item { stamp: Some(_), .. }) = &sight
                && !self.view.tree[id].is_directory()
            {
                if is_suspect {
                    self.view.tree.note(id, |node| node.stamp = node.stamp.map(Stamp::doubted));
                }
                match self.view.recognise(id, Purpose::Use) {
                    Ok(true) => return self.refresh(id, item),
                    Ok(false) => {}
                    Err(_) => {
                        self.view.context.inbox.add(path, false);
                        return Ok(());
                    }
                }
            }
            let node = self.view.tree[id].clone();
            self.view.retire(id)?;
            if let Sight::Item(item @ Item { stamp: Some(_), .. }) = &sight
                && !node.is_directory()
            {
                return self.add(directory, name, ShortName(node.short), item, Some(node.slot));
            }
            self.report(path, "deleted on the PC");
        }
        match sight {
            Sight::Nothing => self.view.context.reporter.unlist(path, true),
            Sight::Unfit(reason) => self.leave_out(path, &reason),
            Sight::Item(Item { ignored_by: Some(pattern), .. }) => {
                let reason = format!("it matches {pattern:?} of the ignore list");
                if self.view.context.reporter.list_as_left_out(path, &reason) {
                    match self.view.volume.is_new {
                        true => info!("left out {path:?}: {reason}"),
                        false => debug!("left out {path:?}: {reason}"),
                    }
                }
            }
            Sight::Item(item) => {
                _ = self.additions.entry(directory).or_default().insert(name.into(), item)
            }
        }
        Ok(())
    }

    /// Gives a file that has kept its contents its new time and mode.
    fn refresh(&mut self, id: Id, item: &Item) -> io::Result<()> {
        let view = &mut *self.view;
        let node = view.tree[id].clone();
        let model = item.entry(ShortName(node.short), 0);
        let entry = node.entry.with_time_of(model).with_mode_of(model);
        if entry != node.entry {
            view.edit_slot(node.directory, node.slot, entry)?;
        }
        if node.digest.is_none() {
            // Nothing proves that they are the same bytes.
            view.volume.edited.extend(view.geometry().used_sectors(&node.chain, node.size()));
        }
        let is_dated = item.stamp != node.stamp;
        view.tree.update(id, |node| (node.entry, node.is_dated) = (entry, is_dated));
        Ok(())
    }

    fn report(&mut self, path: &Path, detail: &str) {
        self.changes += 1;
        if !self.view.volume.is_new && self.changes <= MOST_REPORTS {
            self.view.context.reporter.tell(FromPc, path, detail);
        }
    }

    fn leave_out(&mut self, path: &Path, reason: &str) {
        if self.view.context.reporter.list_as_left_out(path, reason) {
            self.omissions += 1;
            match self.omissions {
                ..=MOST_REPORTS => self.view.context.reporter.tell(LeftOut, path, reason),
                _ => debug!("left out {path:?}: {reason}"),
            }
        }
    }
}
