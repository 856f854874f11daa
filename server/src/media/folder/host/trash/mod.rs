//! What machines deleted or replaced. `docs/dev/state.md` describes the format.
//!
//! Any number of processes may use it at once, so an item may vanish at any moment.

mod bounds;
mod runs;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use tracing::warn;

use super::files;
use super::paths::confine;
use crate::media::Options;
use crate::media::activity::portable;
use crate::state::{Clock, Digest, Stamp, make_folder, sealed};

pub const DELETED: &str = "deleted";
pub const REPLACED: &str = "replaced";
/// Only the parts that the MSX wrote. The rest is zeros.
pub const INCOMPLETE: &str = "incomplete";

const TIME_FORMAT: &str = "%Y%m%dT%H%M%SZ";

/// Where something came from.
#[derive(Clone, Copy)]
pub struct Provenance<'a> {
    pub folder: &'a Path,
    pub path: &'a Path,
    pub machine: &'a str,
}

/// What users call the item that has `key`.
pub fn id_of(key: &str) -> &str {
    key.split_once('-').map_or(key, |(_, id)| id)
}

/// One file in the [`Trash`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrashItem {
    /// Eight hexadecimal digits.
    pub id: String,
    pub time: SystemTime,
    /// The shared folder that it came from, if that is known.
    pub folder: Option<PathBuf>,
    /// Within that folder, with `/` between its parts.
    pub path: String,
    pub size: u64,
    /// Empty if it is not known, as is the cause.
    pub machine: String,
    pub cause: String,
    /// Its directory's name.
    key: String,
    file: PathBuf,
    is_quick: bool,
}

#[derive(Serialize, Deserialize)]
struct Note {
    time: SystemTime,
    folder: Option<String>,
    machine: String,
    cause: String,
    /// One of a run of versions.
    #[serde(default)]
    is_quick: bool,
    /// A program that had the file open on the PC may go on writing it, and so change its stamp.
    #[serde(default)]
    contents: Option<(Stamp, Digest)>,
}

/// What machines have deleted or replaced.
#[derive(Debug, Clone)]
pub struct Trash {
    items: PathBuf,
    notes: PathBuf,
    runs: PathBuf,
    clock: Clock,
}

impl Trash {
    /// The trash of all folders that are served with the state folder of `options`.
    pub fn open(options: &Options) -> io::Result<Self> {
        options.made_state().map(|state| Self::within(&state, options.folder.clock.clone()))
    }

    pub(crate) fn within(state: &Path, clock: Clock) -> Self {
        let [items, notes, runs] =
            ["trash/1", "trash-notes/1", "trash-runs/1"].map(|it| state.join(it));
        Self { items, notes, runs, clock }
    }

    /// Newest first.
    pub fn list(&self) -> io::Result<Vec<TrashItem>> {
        let mut items: Vec<_> = self.keys()?.iter().filter_map(|key| self.item(key)).collect();
        items.sort_by(|a, b| (b.time, &b.id).cmp(&(a.time, &a.id)));
        Ok(items)
    }

    /// Copies an item back to where it was, or else to the file or folder `to`, and returns the
    /// copy's path. It takes another name rather than overwrite anything.
    pub fn restore(&self, id: &str, to: Option<&Path>) -> io::Result<PathBuf> {
        let refusal = |kind, text: String| Err(io::Error::new(kind, text));
        let keys = self.keys()?;
        let named = keys.iter().filter(|key| id_of(key) == id);
        let Some(item) = named.filter_map(|key| self.item(key)).max_by_key(|item| item.time) else {
            let text = format!("the trash has no item {id:?}; `fardrive trash list` shows the ids");
            return refusal(io::ErrorKind::NotFound, text);
        };
        if let Some((stamp, digest)) = self.note(&item.key).and_then(|note| note.contents)
            && Stamp::at(&item.file).is_none_or(|now| !now.is_written_since(stamp))
            && Digest::at(&item.file)? != Some(digest)
        {
            let text = format!("item {id} is damaged; what is left of it is in {:?}", item.file);
            return refusal(io::ErrorKind::InvalidData, text);
        }
        let target = match (to, item.folder.filter(|folder| folder.is_dir())) {
            (Some(to), _) if to.is_dir() => to.join(item.file.file_name().unwrap_or_default()),
            (Some(to), _) => std::path::absolute(to)?,
            (None, Some(folder)) => confine(&folder, Path::new(&item.path))?,
            (None, None) => {
                let text = format!("the folder of {id} is unknown or gone; name a place with --to");
                return refusal(io::ErrorKind::InvalidInput, text);
            }
        };
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let temporary = files::temporary(&target);
        let place = || {
            fs::create_dir_all(target.parent().unwrap_or(&target))?;
            files::copy(&item.file, &temporary)?;
            for path in files::alternatives(&name, "restored").map(|n| target.with_file_name(n)) {
                match files::rename_to_new(&temporary, &path) {
                    Err(_) if path.symlink_metadata().is_ok() => {}
                    renamed => {
                        return renamed.and_then(|()| files::sync_parent(&path)).map(|()| path);
                    }
                }
            }
            Err(files::no_name_left(&name))
        };
        place().or_else(|error| {
            fs::remove_file(&temporary).ok();
            refusal(error.kind(), format!("cannot make {target:?}: {error}; try --to"))
        })
    }

    /// Adds the file `source`, and returns its key. `source` stays, and may be the same file under
    /// another name, so it must be removed or replaced next.
    pub(crate) fn keep(
        &self,
        source: &Path,
        digest: Option<Digest>,
        origin: Provenance,
        cause: &str,
    ) -> io::Result<String> {
        self.add(source, digest, origin, cause, false)
    }

    /// As [`keep`](Self::keep). A version that `is_quick` is the first to go when room is short.
    pub(crate) fn add(
        &self,
        source: &Path,
        digest: Option<Digest>,
        Provenance { folder, path, machine }: Provenance,
        cause: &str,
        is_quick: bool,
    ) -> io::Result<String> {
        let time = self.clock.date();
        let began = Timestamp::try_from(time).unwrap_or_default().strftime(TIME_FORMAT);
        let key = format!("{began}-{:08x}", fastrand::u32(..));
        let folder_name = folder.file_name().unwrap_or("root".as_ref());
        let kept = self.items.join(&key).join(folder_name).join(path);
        let stamp = Stamp::at(source);
        let is_small = stamp.is_some_and(|stamp| stamp.size <= Digest::QUICK);
        let digest = digest.or_else(|| is_small.then(|| Digest::at(source).ok()?)?);
        let note = Note {
            time,
            folder: folder.to_str().map(Into::into),
            machine: machine.into(),
            cause: cause.into(),
            is_quick,
            contents: stamp.zip(digest),
        };
        let add = || {
            sealed::save(&self.note_path(&key), &note)?;
            make_folder(kept.parent().unwrap_or(&self.items))?;
            if has_other_names(source) || fs::hard_link(source, &kept).is_err() {
                let part = self.notes.join(format!("{key}.part"));
                files::copy(source, &part)?;
                fs::rename(part, &kept)?;
            }
            files::sync_parent(&kept)
        };
        add().inspect_err(|_| self.remove(&key)).map(|()| key)
    }

    pub(crate) fn file_of(&self, key: &str) -> Option<PathBuf> {
        only_file(&self.items.join(key)).map(|(file, _)| file)
    }

    fn note(&self, key: &str) -> Option<Note> {
        let note = sealed::load(&self.note_path(key));
        note.inspect_err(|error| warn!("{error}, so {} needs --to", id_of(key))).ok()?
    }

    pub(crate) fn remove(&self, key: &str) {
        fs::remove_dir_all(self.items.join(key)).ok();
        fs::remove_file(self.notes.join(format!("{key}.part"))).ok();
        fs::remove_file(self.note_path(key)).ok();
    }

    fn note_path(&self, key: &str) -> PathBuf {
        self.notes.join(format!("{key}.json"))
    }

    fn keys(&self) -> io::Result<Vec<String>> {
        match fs::read_dir(&self.items) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            entries => Ok(entries?.flatten().flat_map(|e| e.file_name().into_string()).collect()),
        }
    }

    fn item(&self, key: &str) -> Option<TrashItem> {
        let directory = self.items.join(key);
        let (time, (file, size)) = (time_of(key)?, only_file(&directory)?);
        let (folder, machine, cause, is_quick, contents) = Default::default();
        let unnoted = Note { time, folder, machine, cause, is_quick, contents };
        let Note { time, folder, machine, cause, is_quick, .. } = self.note(key).unwrap_or(unnoted);
        let path: PathBuf = file.strip_prefix(&directory).ok()?.iter().skip(1).collect();
        Some(TrashItem {
            id: id_of(key).into(),
            time,
            folder: folder.map(Into::into),
            path: portable(&path),
            size,
            machine,
            cause,
            key: key.into(),
            file,
            is_quick,
        })
    }
}

/// A link to such a file would go on changing.
fn has_other_names(_file: &Path) -> bool {
    #[cfg(unix)]
    return _file.metadata().is_ok_and(|found| std::os::unix::fs::MetadataExt::nlink(&found) > 1);
    #[cfg(not(unix))]
    true
}

fn time_of(key: &str) -> Option<SystemTime> {
    let time = DateTime::strptime(TIME_FORMAT, key.split_once('-')?.0).ok()?;
    Some(TimeZone::UTC.to_timestamp(time).ok()?.into())
}

/// The file below `directory`, and its size. Finder may have put one of its own on the way.
fn only_file(directory: &Path) -> Option<(PathBuf, u64)> {
    fs::read_dir(directory).ok()?.flatten().find_map(|entry| {
        let found = entry.metadata().ok().filter(|_| entry.file_name() != ".DS_Store")?;
        if found.is_dir() { only_file(&entry.path()) } else { Some((entry.path(), found.len())) }
    })
}
