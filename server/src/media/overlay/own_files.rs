//! What a machine has done to a volume, as files. These can be laid over a newer base.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, ErrorKind};

use fardrive_fat::{ENTRY_SIZE, Entry, Sector, ShortName, Volume};
use serde::{Deserialize, Serialize};
use tracing::warn;

type ShortPath = Vec<[u8; 11]>;

#[derive(Serialize, Deserialize)]
pub struct OwnFile {
    /// With its own name.
    path: ShortPath,
    entry: [u8; ENTRY_SIZE],
    /// Where its bytes begin among all of them. `None` if the machine has deleted it.
    offset: Option<usize>,
}

fn by_path(
    volume: &mut Volume<impl FnMut(u32) -> io::Result<Sector>>,
) -> io::Result<BTreeMap<ShortPath, Entry>> {
    let mut all: Vec<(ShortPath, Entry)> = Vec::new();
    for listed in volume.list()? {
        let above = listed.parent.map_or(&[][..], |parent| &all[parent].0);
        all.push(([above, &[listed.entry.name.0]].concat(), listed.entry));
    }
    Ok(all.into_iter().collect())
}

fn shown(path: &[[u8; 11]]) -> String {
    path.iter().map(|&name| ShortName(name).host_name()).collect::<Vec<_>>().join("\\")
}

/// Deletions come first, and each directory before what is put in it. The contents are added to
/// `bytes`, up to `limit` in all.
pub fn find(
    mut base: Volume<impl FnMut(u32) -> io::Result<Sector>>,
    mut own: Volume<impl FnMut(u32) -> io::Result<Sector>>,
    is_written: impl Fn(u32) -> bool,
    (bytes, limit): (&mut Vec<u8>, u64),
) -> io::Result<Vec<OwnFile>> {
    let (before, now) = (by_path(&mut base)?, by_path(&mut own)?);
    let file = |path: &ShortPath, entry: &Entry, offset| OwnFile {
        path: path.clone(),
        entry: entry.encode().try_into().unwrap_or_default(),
        offset,
    };
    let gone = before.iter().rev().filter(|(path, _)| !now.contains_key(*path));
    let mut files: Vec<_> = gone.map(|(path, entry)| file(path, entry, None)).collect();
    for (path, entry) in &now {
        let is_as_it_was = |old: &Entry| {
            let sectors = own.sectors_of(entry);
            old.is_directory() && entry.is_directory()
                || old == entry
                    && base.sectors_of(old) == sectors
                    && !sectors.into_iter().any(&is_written)
        };
        if before.get(path).is_some_and(is_as_it_was) {
            continue;
        }
        if bytes.len() as u64 + u64::from(entry.size) > limit {
            let why = "the machine's files, counted once for each snapshot, are over the drive's \
                       limit; delete a snapshot";
            return Err(io::Error::new(ErrorKind::QuotaExceeded, why));
        }
        files.push(file(path, entry, Some(bytes.len())));
        bytes.extend(own.contents(entry).map_err(|error| {
            let why = format!("cannot read {} ({error}); delete it on the MSX", shown(path));
            io::Error::other(why)
        })?);
    }
    Ok(files)
}

/// The machine's file wins over the base's. What it has deleted stays so, unless that has changed.
pub fn lay_over(
    mut base: Volume<impl FnMut(u32) -> io::Result<Sector>>,
    files: &[OwnFile],
    bytes: &[u8],
) -> io::Result<BTreeMap<u32, Sector>> {
    let kept = files.iter().filter(|file| file.offset.is_some());
    let kept: HashSet<_> =
        kept.flat_map(|it| (1..=it.path.len()).map(|end| &it.path[..end])).collect();
    for file in files {
        let Some(offset) = file.offset else {
            delete(&mut base, file)?;
            continue;
        };
        let size = Entry::decode(&file.entry).size as usize;
        let data = bytes.get(offset..offset + size).ok_or(ErrorKind::InvalidData)?;
        while let Err(error) = put(&mut base, file, data) {
            let is_root_full = error.kind() == ErrorKind::QuotaExceeded;
            if !is_root_full && error.kind() != ErrorKind::StorageFull {
                return Err(error);
            }
            let mut others = by_path(&mut base)?;
            others
                .retain(|path, _| !kept.contains(&path[..]) && (!is_root_full || path.len() == 1));
            let (path, entry) = others.into_iter().max_by_key(|it| it.1.size).ok_or(error)?;
            warn!(
                "{} is left out of a private drive, to make room for its own files",
                shown(&path)
            );
            let directory = locate(&mut base, &path)?.and_then(|it| it.0);
            base.remove(directory, entry.name)?;
        }
    }
    base.into_changes()
}

/// Its directory, and its entry.
fn locate(
    volume: &mut Volume<impl FnMut(u32) -> io::Result<Sector>>,
    path: &[[u8; 11]],
) -> io::Result<Option<(Option<u16>, Entry)>> {
    volume.locate(None, path.iter().map(|&name| ShortName(name).typed()))
}

fn delete(
    volume: &mut Volume<impl FnMut(u32) -> io::Result<Sector>>,
    file: &OwnFile,
) -> io::Result<()> {
    let Some((directory, now)) = locate(volume, &file.path)? else { return Ok(()) };
    let then = Entry::decode(&file.entry);
    let is_same = match now.is_directory() {
        true => then.is_directory() && volume.entries(Some(now.cluster))?.is_empty(),
        false => Entry { cluster: now.cluster, ..then } == now,
    };
    if is_same { volume.remove(directory, now.name) } else { Ok(()) }
}

fn put(
    volume: &mut Volume<impl FnMut(u32) -> io::Result<Sector>>,
    file: &OwnFile,
    data: &[u8],
) -> io::Result<()> {
    let (own, mut directory) = (Entry::decode(&file.entry), None);
    for (depth, &name) in (1..).zip(&file.path) {
        let above = Entry { name: ShortName(name), attributes: Entry::DIRECTORY, ..own };
        let entry = if depth == file.path.len() { own } else { above };
        let there = volume.entries(directory)?.into_iter().find(|it| it.name == entry.name);
        let placed = match there {
            Some(there) if there.is_directory() && entry.is_directory() => there,
            _ => {
                volume.remove(directory, entry.name)?;
                volume.add(directory, entry, data)?
            }
        };
        directory = Some(placed.cluster);
    }
    Ok(())
}
