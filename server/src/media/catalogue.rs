//! What a disk holds, by the names that people gave. Looking leaves no trace.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use fardrive_fat::{Listed, ShortName};

use super::device::{BlockDevice, HostFile};
use super::read_file::first_volume;

/// A file or a directory. Its directory comes before it in a catalogue.
#[derive(Debug, Clone)]
pub struct Catalogued {
    /// The place of its directory. `None` is the root.
    pub parent: Option<usize>,
    pub name: String,
    /// `None` if the volume has no room for it.
    pub short: Option<ShortName>,
    pub is_directory: bool,
    /// Within the shared folder, if that has it.
    pub host: Option<PathBuf>,
}

pub fn of_device(device: &mut dyn BlockDevice) -> io::Result<Vec<Catalogued>> {
    let files = device.host_files();
    let sectors = device.info().sectors;
    let peek = |number, sector: &mut [u8]| device.peek(number, sector).map_err(io::Error::other);
    Ok(join(first_volume(sectors, peek)?.list()?, files))
}

/// The entries of a volume, with the names that its folder has for them, and then what they lack.
pub fn join(entries: Vec<Listed>, files: Vec<HostFile>) -> Vec<Catalogued> {
    let (shown, left_out): (Vec<_>, Vec<_>) = files.into_iter().partition(|it| it.short.is_some());
    let mut hosts: HashMap<_, _> =
        shown.into_iter().filter_map(|it| Some((it.short?, it.path))).collect();
    let (mut all, mut paths) = (Vec::new(), Vec::<Vec<ShortName>>::new());
    for Listed { parent, entry, long_name, .. } in entries {
        let path = [parent.map_or(&[][..], |parent| &paths[parent]), &[entry.name]].concat();
        let host = hosts.remove(&path);
        let name =
            host.as_deref().map(name_of).or(long_name).unwrap_or_else(|| entry.name.host_name());
        all.push(Catalogued {
            parent,
            name,
            short: Some(entry.name),
            is_directory: entry.is_directory(),
            host,
        });
        paths.push(path);
    }
    let directories = all.iter().enumerate().filter(|(_, it)| it.is_directory);
    let mut places: HashMap<_, _> =
        directories.filter_map(|(at, it)| Some((it.host.clone()?, Some(at)))).collect();
    places.insert(PathBuf::new(), None);
    for HostFile { path, is_directory, .. } in left_out {
        let Some(&parent) = path.parent().and_then(|above| places.get(above)) else { continue };
        if is_directory {
            places.insert(path.clone(), Some(all.len()));
        }
        all.push(Catalogued {
            parent,
            name: name_of(&path),
            short: None,
            is_directory,
            host: Some(path),
        });
    }
    all
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
