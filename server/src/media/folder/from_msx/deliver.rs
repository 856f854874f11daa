//! Carries out in the folder what the nodes have yet to tell it.
//!
//! Each step is recorded once it is done, and does no harm when a crash makes it happen again. A
//! step that fails stays for later, and holds up only what depends on it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::{self, File, FileTimes};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::swap;
use crate::media::FolderEventKind::{Conflict, Deleted, Moved, Trouble, Written};
use crate::media::activity::portable;
use crate::media::folder::host::{DELETED, INCOMPLETE, REPLACED, exists, files, is_directory};
use crate::media::folder::model::{Id, Life, Node, Purpose, Staged, Todo, View};
use crate::state::crash;
use crate::state::{Digest, Stamp};

const CONFLICT_LABEL: &str = "MSX";
/// What file managers leave in every directory that they show.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// Why the folder has yet to learn of something.
pub struct Failure {
    /// Within the folder. Empty if it is about no one file.
    pub path: PathBuf,
    pub cause: String,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self { path: PathBuf::new(), cause: error.to_string() }
    }
}

/// Returns a failure for each node that is still pending.
pub fn run(view: &mut View) -> Vec<Failure> {
    if view.tree.pending.is_empty() {
        return Vec::new();
    }
    let mut causes = BTreeMap::new();
    let common = attempt_all(view, &mut causes).err().map(|error| error.to_string());
    view.intake.just_staged.clear();
    let other = common.clone().or_else(|| causes.values().next().cloned());
    let failure = |&id: &Id| {
        let cause = causes.get(&id).or(other.as_ref())?.clone();
        let Node { directory, name, todo, .. } = &view.tree[id];
        let wanted = todo.as_ref().and_then(|todo| todo.name.as_ref());
        Some(Failure { path: view.tree.path(*directory).join(wanted.unwrap_or(name)), cause })
    };
    let failures: Vec<_> = view.tree.pending.iter().filter_map(failure).collect();
    match common.filter(|_| failures.is_empty()) {
        Some(cause) => vec![Failure { path: PathBuf::new(), cause }],
        None => failures,
    }
}

fn attempt_all(view: &mut View, causes: &mut BTreeMap<Id, String>) -> io::Result<()> {
    crash::point("reconciled");
    let _lock = view.context.host.lock()?;
    swap::clean_up(view)?;
    let mut attempt = |view: &mut View, id, step: fn(&mut View, Id) -> io::Result<()>| {
        view.check_presence()?;
        if let Err(error) = step(view, id) {
            causes.insert(id, error.to_string());
        }
        crash::point("step not recorded");
        view.commit()
    };
    let (mut deleted, mut live): (Vec<Id>, Vec<Id>) =
        view.tree.pending.iter().partition(|&&id| view.tree[id].life == Life::Deleted);
    deleted.sort_by_cached_key(|&id| Reverse(view.tree.path(id)));
    // Directories before what they hold, and moves before the new files that may want their names.
    live.sort_by_cached_key(|&id| (view.tree.ancestry(id).count(), !view.tree[id].is_on_host()));
    deleted.iter().try_for_each(|&id| attempt(view, id, delete))?;
    live.iter().try_for_each(|&id| attempt(view, id, place))?;
    // A directory may have had to wait for something to be moved out of it.
    deleted.retain(|&id| view.tree.get(id).is_some_and(Node::is_directory));
    deleted.iter().try_for_each(|&id| attempt(view, id, delete))
}

/// Puts the version of a node that is in the folder in the trash, unless an earlier attempt did.
/// Returns its key. Empty files are not kept.
fn keep_once(view: &mut View, id: Id, cause: &str, is_quick: bool) -> io::Result<Option<String>> {
    let (node, path, host) = (&view.tree[id], view.tree.path(id), &view.context.host);
    let full = host.resolve(&path)?;
    let Some(old) = node.stamp.filter(|old| old.size > 0 && old.is_at(&full)) else {
        return Ok(None);
    };
    if let Some((stamp, key)) = node.kept.as_deref()
        && stamp.is_same_version(old)
        && host.trash.file_of(key).is_some()
    {
        return Ok(Some(key.clone()));
    }
    let key = host.trash.add(&full, node.digest, view.context.origin(&path), cause, is_quick)?;
    crash::point(&format!("{cause} file kept"));
    // A link to it counts as touching it.
    let Some(now) = Stamp::at(&full).filter(|now| now.is_same_version(old)) else {
        // The PC has saved another, which stays.
        host.trash.remove(&key);
        return Ok(None);
    };
    view.tree.update(id, |it| (it.stamp, it.kept) = (Some(now), Some((now, key.clone()).into())));
    Ok(Some(key))
}

fn delete(view: &mut View, id: Id) -> io::Result<()> {
    if view.tree.names(id).next().is_some() {
        return Ok(());
    }
    let (path, reporter) = (view.tree.path(id), view.context.reporter.clone());
    let aside = view.context.directory.join(format!("removed-{id}"));
    // A crash may have come just after it was moved there.
    swap::dispose(view, &aside, &path, view.tree[id].stamp.as_slice())?;
    // Behind a link it is no longer in the folder.
    if let Ok(full) = view.context.host.resolve(&path) {
        if view.tree[id].is_directory() && is_directory(&full) {
            let inside: Vec<_> = full.read_dir()?.flatten().take(LITTER.len() + 1).collect();
            if inside.iter().all(|entry| LITTER.iter().any(|name| entry.file_name() == *name)) {
                for entry in inside {
                    let litter = path.join(entry.file_name());
                    let trash = &view.context.host.trash;
                    let key =
                        trash.keep(&entry.path(), None, view.context.origin(&litter), DELETED)?;
                    fs::remove_file(entry.path()).inspect_err(|_| trash.remove(&key))?;
                }
                fs::remove_dir(&full)?;
                reporter.tell(Deleted, &path, "the directory was removed");
            }
        } else if view.recognise(id, Purpose::Look)? {
            let is_kept = keep_once(view, id, DELETED, false)?.is_some();
            if let Some(stamp) =
                view.tree[id].stamp.filter(|it| (is_kept || it.size == 0) && it.is_at(&full))
            {
                swap::take_out(view, &path, stamp, &aside)?;
                reporter.tell(
                    Deleted,
                    &path,
                    if is_kept { "moved to the trash" } else { "deleted" },
                );
            }
        }
        view.check_presence()?;
        if full.parent().is_some_and(is_directory) {
            files::sync_parent(&full)?;
        }
        if exists(&full) {
            let detail = "the MSX deleted it, but had not seen all of it, so it stays";
            reporter.tell(Conflict, &path, detail);
            view.context.inbox.add(&path, true);
        }
    }
    view.tree.remove(id);
    Ok(())
}

fn place(view: &mut View, id: Id) -> io::Result<()> {
    if view.tree.ancestry(id).skip(1).any(|(_, above)| above.todo.is_some()) {
        return Ok(());
    }
    let todo = view.tree[id].todo.as_deref().cloned().unwrap_or_default();
    if !todo.is_new && !view.tree[id].is_directory() {
        view.recognise(id, Purpose::Look)?;
    }
    if let Some(name) = &todo.name {
        if !todo.is_new {
            relocate(view, id, name)?;
            view.commit()?;
        } else if view.tree[id].is_directory() {
            make_directory(view, id, name)?;
        } else {
            view.tree.update(id, |node| (node.parent, node.name) = (node.directory, name.clone()));
        }
    }
    if let Some(staged) = todo.staged
        && let Some(cause) = defect(view, staged)?
    {
        return divert(view, id, staged, cause);
    }
    // Windows would refuse to replace a file that is still read-only.
    if todo.read_only && !view.tree[id].entry.is_read_only() {
        set_details(view, id, &Todo { time: false, ..todo.clone() })?;
    }
    let has_time = todo.staged.map(|staged| store(view, id, staged)).transpose()?;
    set_details(view, id, &Todo { time: has_time.map_or(todo.time, |has| !has), ..todo })?;
    view.tree.update(id, |node| node.todo = None);
    todo.staged.inspect(|staged| drop(fs::remove_file(view.staged_path(staged.number))));
    Ok(())
}

/// Why a staged file is not what the MSX saved.
fn defect(view: &View, staged: Staged) -> io::Result<Option<&'static str>> {
    let source = view.staged_path(staged.number);
    // After a crash it may be the old version, swapped out.
    let is_doubtful = !view.intake.just_staged.contains(&staged.number)
        && staged.digest.is_some()
        && Stamp::at(&source).is_some_and(|found| found.is_same_inode(staged.stamp));
    let is_damaged = is_doubtful && Digest::at(&source)? != staged.digest;
    Ok(if staged.has_gaps { Some(INCOMPLETE) } else { is_damaged.then_some("damaged") })
}

/// Puts a staged file in the trash instead of the folder. The MSX will see the PC's version.
fn divert(view: &mut View, id: Id, staged: Staged, cause: &str) -> io::Result<()> {
    let (source, path) = (view.staged_path(staged.number), view.tree.path(id));
    if !staged.is_void && exists(&source) {
        let why = match cause {
            INCOMPLETE => "the MSX changed part of a version that the PC has taken away",
            _ => "the MSX's version was damaged in the state folder",
        };
        let kept = view.keep(&source, &path, cause)?;
        let detail = format!("{why}. The folder is untouched, and the trash has that as {kept}");
        view.context.reporter.tell(Conflict, &path, &detail);
        view.intake.loss = Some(format!("{:?}: {detail}", portable(&path)));
    }
    view.context.inbox.add(&path, false);
    view.tree.update(id, |it| (it.stamp, it.is_revived, it.is_altered) = (None, true, true));
    // In this order: a new node with nothing left to do would take the name of the PC's file.
    view.retire(id)?;
    view.tree.update(id, |node| node.todo = None);
    view.commit()?;
    files::remove(&source)
}

/// The places in `directory` that node `id` may take if it wants `name`: each name and full path.
fn choices<'a>(
    view: &'a View,
    id: Id,
    directory: Id,
    name: &'a str,
) -> io::Result<impl Iterator<Item = (String, PathBuf)> + 'a> {
    let host = &view.context.host;
    let wanted = host.resolve(&view.tree.path(directory).join(name))?;
    // The PC may have deleted the directory meanwhile.
    host.make_directories(&view.tree.path(directory))?;
    Ok(files::alternatives(name, CONFLICT_LABEL)
        .filter(move |name| view.tree.by_name(directory, name).is_none_or(|other| other == id))
        .map(move |name| (name.clone(), wanted.with_file_name(name)))
        .filter(|(_, path)| {
            !is_directory(path) || path.canonicalize().is_ok_and(|p| p != host.state)
        }))
}

/// Records where a node now is on the PC.
fn settle(view: &mut View, id: Id, wanted: &str, name: String) {
    let is_misnamed = name != wanted;
    if is_misnamed {
        let node = Node { name: wanted.into(), ..view.tree[id].clone() };
        let path = view.tree.path(node.directory).join(wanted);
        let detail = format!("another version was there first, so the MSX's is kept as {name:?}");
        view.context.reporter.tell(Conflict, &path, detail);
        view.context.inbox.add(&path, true);
        view.meta.former.add(&node);
    }
    view.tree.update(id, |node| {
        (node.parent, node.name) = (node.directory, name);
        node.is_misnamed |= is_misnamed;
        node.todo.iter_mut().for_each(|todo| (todo.is_new, todo.name) = (false, None));
    });
}

fn make_directory(view: &mut View, id: Id, wanted: &str) -> io::Result<()> {
    let directory = view.tree[id].directory;
    let (name, full) = choices(view, id, directory, wanted)?
        .find(|(_, path)| !exists(path) || is_directory(path))
        .ok_or_else(|| files::no_name_left(wanted))?;
    view.context.host.make_directories(&view.tree.path(directory).join(&name))?;
    files::sync_parent(&full)?;
    settle(view, id, wanted, name);
    view.context.inbox.add(&view.tree.path(id), true);
    view.context.reporter.tell(Written, &view.tree.path(id), "the directory was made");
    Ok(())
}

fn relocate(view: &mut View, id: Id, wanted: &str) -> io::Result<()> {
    let (node, old_path) = (view.tree[id].clone(), view.tree.path(id));
    let from = view.context.host.resolve(&old_path)?;
    let is_ours = |path: &Path| node.stamp.map_or(is_directory(path), |stamp| stamp.is_at(path));
    let is_moving = exists(&from);
    // If it is gone from its old place, we may have moved it just before a crash.
    let (name, to) = choices(view, id, node.directory, wanted)?
        .find(|(_, path)| *path == from || !exists(path) || !is_moving && is_ours(path))
        .ok_or_else(|| files::no_name_left(wanted))?;
    let was_untouched = node.stamp.zip(Stamp::at(&from)).is_none_or(|(a, b)| a.is_untouched(b));
    if is_moving && to != from {
        match is_directory(&from) {
            true => fs::rename(&from, &to)?,
            false => files::rename_to_new(&from, &to)?,
        }
        crash::point("moved");
    }
    view.check_presence()?;
    let mut places =
        [&from, &to].into_iter().filter(|path| path.parent().is_some_and(is_directory));
    places.try_for_each(|path| files::sync_parent(path))?;
    settle(view, id, wanted, name);
    if was_untouched && is_ours(&to) {
        view.tree.update(id, |node| node.stamp = Stamp::at(&to));
    }
    let path = view.tree.path(id);
    view.context.inbox.add(&path, true);
    view.context.reporter.tell(Moved, &path, format!("moved from {:?}", portable(&old_path)));
    Ok(())
}

/// Gives a node its new contents. False if the host file had them already, and so has its old time.
fn store(view: &mut View, id: Id, staged: Staged) -> io::Result<bool> {
    debug_assert!(!staged.has_gaps, "5: {:?}", view.tree[id]);
    let (source, path) = (view.staged_path(staged.number), view.tree.path(id));
    let is_there = view.recognise(id, Purpose::Look)?;
    let node = view.tree[id].clone();
    // A crash may have come just after it was swapped with the old version.
    if staged.stamp.is_at(&view.context.host.root.join(&path)) && !staged.stamp.is_at(&source)
        || node.stamp.is_some_and(|old| old.is_at(&source) && !old.is_same_version(staged.stamp))
    {
        swap::dispose(view, &source, &path, node.stamp.as_slice())?;
    }
    let mut passed = 0;
    let (name, stamp, has_time) = loop {
        let next = choices(view, id, node.parent, &node.name)?.nth(passed);
        let (name, full) = next.ok_or_else(|| files::no_name_left(&node.name))?;
        let (found, is_old) = (Stamp::at(&full), is_there && name == node.name);
        let stamp = if !exists(&source) {
            // It was renamed into the folder just before a crash.
            if !exists(&full) {
                view.check_presence()?;
                let detail = "the MSX's version is neither there nor in the state folder any more";
                view.context.reporter.tell(Trouble, &path, detail);
                break (node.name.clone(), staged.stamp, true);
            }
            found.filter(|found| found.is_same_version(staged.stamp)).map(|stamp| (stamp, true))
        } else if found.is_some_and(|found| found.size == staged.stamp.size)
            && files::are_alike(&source, &full).unwrap_or(false)
        {
            found.map(|stamp| (stamp, false))
        } else if is_old {
            replace(view, id, staged)?.map(|stamp| (stamp, true))
        } else if !exists(&full) {
            let path = path.with_file_name(&name);
            swap::put_in(view, &source, &path, None)?.map(|stamp| (stamp, true))
        } else {
            None
        };
        if let Some((stamp, has_time)) = stamp {
            files::sync_parent(&full)?;
            break (name, stamp, has_time);
        }
        passed += 1;
    };
    settle(view, id, &node.name, name);
    if stamp.size == 0 {
        view.meta.emptied = Some((id, view.tree[id].kept.as_ref().map(|kept| kept.1.clone())));
    }
    view.tree.update(id, |node| {
        (node.stamp, node.digest, node.kept, node.is_dated) =
            (Some(stamp), staged.digest, None, false);
        node.todo.iter_mut().for_each(|todo| todo.staged = None);
    });
    let detail = format!("written, {} bytes", stamp.size);
    view.context.reporter.tell(Written, &view.tree.path(id), detail);
    Ok(has_time)
}

/// Puts a staged file in the place of the version that a node stands for. `None` if the PC has just
/// saved another.
fn replace(view: &mut View, id: Id, staged: Staged) -> io::Result<Option<Stamp>> {
    let (path, host) = (view.tree.path(id), view.context.host.clone());
    let replacing = host.trash.replacing(view.context.origin(&path), view.tree[id].digest);
    let key = keep_once(view, id, REPLACED, replacing.is_quick())?;
    let old = view.tree[id].stamp;
    if key.is_none() && old.is_some_and(|old| old.size > 0) {
        return Ok(None);
    }
    let new = swap::put_in(view, &view.staged_path(staged.number), &path, old)?;
    if let Some(digest) = staged.digest.filter(|_| new.is_some()) {
        replacing.finish(&host.trash, key.zip(old.map(|old| old.size)), digest);
    }
    Ok(new)
}

/// Sets the time and the read-only attribute, unless the PC has a newer version.
fn set_details(view: &mut View, id: Id, todo: &Todo) -> io::Result<()> {
    let node = &view.tree[id];
    let time = node.entry.time().filter(|_| todo.time);
    if time.is_none() && !todo.read_only {
        return Ok(());
    }
    let full = view.context.host.resolve(&view.tree.path(id))?;
    if node.stamp.is_some_and(|stamp| stamp.is_at(&full)) {
        let file = files::open_for_details(&full)?;
        // Not every file system has these, and not every file is ours to change.
        // Setting the time of access too keeps watchers from taking this for a write.
        time.map(|time| {
            file.set_times(FileTimes::new().set_modified(time).set_accessed(SystemTime::now()))
        });
        todo.read_only.then(|| set_read_only(&file, node.entry.is_read_only()));
        let stamp = Stamp::of(&file.metadata()?);
        view.tree.update(id, |node| node.stamp = stamp);
    }
    Ok(())
}

fn set_read_only(file: &File, read_only: bool) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let mode = permissions.mode();
        permissions.set_mode(if read_only { mode & !0o222 } else { mode | 0o200 });
    }
    #[cfg(not(unix))]
    permissions.set_readonly(read_only);
    file.set_permissions(permissions)
}
