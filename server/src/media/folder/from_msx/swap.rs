//! Puts a file into the folder, or takes one out, without losing what the PC saves at that moment.
//!
//! No file is overwritten or unlinked by its name. It is moved aside, and looked at there.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::media::FolderEventKind::Conflict;
use crate::media::folder::host::{REPLACED, exists, files};
use crate::media::folder::model::View;
use crate::state::crash;
use crate::state::{Stamp, sealed};

const NOTE: &str = "temporaries.json";
/// From earlier releases: the path of one temporary file.
const OLD_NOTE: &str = "temporary";

/// Hidden files in the folder, which must not stay there. Paths are within the folder.
#[derive(Serialize, Deserialize)]
struct Temporaries {
    of: PathBuf,
    new: PathBuf,
    old: PathBuf,
    /// The versions that are safe elsewhere. `None` until `new` is whole.
    spare: Option<Vec<Stamp>>,
}

impl Temporaries {
    fn of(path: &Path) -> Self {
        let [new, old] = [(); 2].map(|()| files::temporary(path));
        Self { of: path.into(), new, old, spare: None }
    }

    fn note(&self, view: &View) -> io::Result<()> {
        sealed::save(&view.context.directory.join(NOTE), self)
    }
}

/// Removes the temporary files from the folder, also those that a crash left.
pub fn clean_up(view: &View) -> io::Result<()> {
    let (host, directory) = (&view.context.host, &view.context.directory);
    if let Ok(path) = fs::read_to_string(directory.join(OLD_NOTE)) {
        host.resolve(Path::new(&path)).and_then(fs::remove_file).ok();
        fs::remove_file(directory.join(OLD_NOTE))?;
    }
    let note = directory.join(NOTE);
    let temporaries = sealed::load::<Temporaries>(&note).inspect_err(|error| {
        if error.kind() == io::ErrorKind::InvalidData {
            fs::remove_file(&note).ok();
        }
    });
    let Some(Temporaries { of, new, old, spare }) = temporaries? else { return Ok(()) };
    for file in [new, old].iter().filter_map(|path| host.resolve(path).ok()) {
        match &spare {
            Some(spare) => dispose(view, &file, &of, spare)?,
            None => files::remove(&file)?,
        }
    }
    view.check_presence()?;
    fs::remove_file(note)
}

/// Removes `file`, which was just taken from `path`. It should be one of the versions `spare`, but
/// the PC may have saved another since we last looked.
pub fn dispose(view: &View, file: &Path, path: &Path, spare: &[Stamp]) -> io::Result<()> {
    if exists(file) && !spare.iter().any(|version| version.is_at(file)) {
        let id = view.keep(file, path, REPLACED)?;
        let detail =
            format!("the PC saved it just as the MSX changed it; that is {id} in the trash");
        view.context.reporter.tell(Conflict, path, detail);
    }
    files::remove(file)
}

/// Takes the version `old`, which the trash has, out of the folder. `aside` is in the state folder.
pub fn take_out(view: &View, path: &Path, old: Stamp, aside: &Path) -> io::Result<()> {
    let full = view.context.host.resolve(path)?;
    match fs::rename(&full, aside) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            let temporaries = Temporaries { spare: Some(vec![old]), ..Temporaries::of(path) };
            temporaries.note(view)?;
            let moved = fs::rename(&full, view.context.host.root.join(temporaries.old));
            moved.and(clean_up(view))
        }
        moved => moved.and_then(|()| dispose(view, aside, path, &[old])),
    }
}

/// Moves `source` to `path`, in place of the version `old`, which the trash has. `None` if
/// something else has appeared there.
pub fn put_in(
    view: &View,
    source: &Path,
    path: &Path,
    old: Option<Stamp>,
) -> io::Result<Option<Stamp>> {
    let target = view.context.host.resolve(path)?;
    let new = Stamp::at(source).ok_or(io::ErrorKind::NotFound)?;
    let old = old.filter(|old| old.is_at(&target));
    if old.is_some() {
        fs::set_permissions(source, target.metadata()?.permissions()).ok();
    }
    let placed = match old {
        Some(old) if files::exchange(source, &target) => {
            crash::point("file swapped");
            dispose(view, source, path, &[old]).map(|()| new)
        }
        Some(_) => by_way_of_the_folder(view, source, path, old),
        None => match files::rename_to_new(source, &target) {
            Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
                by_way_of_the_folder(view, source, path, old)
            }
            renamed => renamed.map(|()| new),
        },
    };
    let new = match placed {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Ok(None),
        placed => placed?,
    };
    crash::point("file installed");
    Ok(Stamp::at(&target).filter(|after| after.is_same_version(new)).or(Some(new)))
}

/// For a state folder on another file system, and for one that cannot swap two files.
fn by_way_of_the_folder(
    view: &View,
    source: &Path,
    path: &Path,
    old: Option<Stamp>,
) -> io::Result<Stamp> {
    let mut temporaries = Temporaries::of(path);
    let [target, new, aside] =
        [path, &temporaries.new, &temporaries.old].map(|path| view.context.host.root.join(path));
    temporaries.note(view)?;
    let mut place = || {
        fs::hard_link(source, &new).or_else(|_| files::copy(source, &new))?;
        let stamp = Stamp::at(&new).ok_or(io::ErrorKind::NotFound)?;
        temporaries.spare = Some(old.into_iter().chain([stamp]).collect());
        temporaries.note(view)?;
        if !old.is_some_and(|old| old.is_at(&target)) {
            files::rename_to_new(&new, &target)?;
        } else if files::exchange(&new, &target) {
            crash::point("file swapped");
        } else {
            fs::rename(&target, &aside)?;
            crash::point("file swapped");
            files::rename_to_new(&new, &target)
                .inspect_err(|_| drop(files::rename_to_new(&aside, &target)))?;
        }
        Ok(stamp)
    };
    let placed = place();
    clean_up(view).and(placed)
}
