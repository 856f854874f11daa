//! Puts a file together in the state folder, from the journal and the version that it began as.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use fardrive_fat::SECTOR_SIZE;

use crate::media::folder::host::files;
use crate::media::folder::model::{BLANK, Layout, Purpose, Slot, Staged, View, is_lost};
use crate::state::crash;
use crate::state::{Digest, Stamp, make_folder};

/// A crash may have left a file there, which the trash may share.
pub fn make_room_for(path: &Path) -> io::Result<()> {
    make_folder(path.parent().unwrap_or(path))?;
    files::remove(path)
}

/// Writes the file that an entry and its chain describe to `path`, and returns its digest. `None`
/// if some of it was in a version that `is_lost`. Those parts are holes.
pub fn extract(
    view: &mut View,
    entry: Slot,
    chain: &[u16],
    path: &Path,
    is_lost: fn(&io::Error) -> bool,
) -> io::Result<Option<Digest>> {
    make_room_for(path)?;
    let mut file = BufWriter::new(File::create_new(path)?);
    let (mut left, mut hasher) = (entry.entry().size as usize, Some(blake3::Hasher::new()));
    for &cluster in chain {
        let numbers = view.geometry().sectors_of(cluster);
        let mut sectors = vec![BLANK; numbers.len().min(left.div_ceil(SECTOR_SIZE))];
        let fetched =
            hasher.is_some().then(|| view.fetch(numbers.start, &mut sectors, Purpose::Use));
        match fetched {
            Some(Ok(())) => {}
            Some(Err(error)) if !is_lost(&error) => return Err(error),
            _ => {
                hasher = None;
                for (number, sector) in numbers.zip(&mut sectors) {
                    *sector = view.volume.sector_or_blank(number)?;
                }
            }
        }
        let bytes = &sectors.as_flattened()[..left.min(sectors.len() * SECTOR_SIZE)];
        match &mut hasher {
            None if sectors.iter().all(|it| *it == BLANK) => {
                file.seek_relative(bytes.len() as i64)?
            }
            None => file.write_all(bytes)?,
            Some(hasher) => file.write_all(bytes).map(|()| _ = hasher.update(bytes))?,
        }
        left -= bytes.len();
    }
    crash::point("file half staged");
    let file = file.into_inner()?;
    file.set_len(u64::from(entry.entry().size) - left as u64)?;
    entry.time().map_or(Ok(()), |time| file.set_modified(time))?;
    file.sync_all()?;
    files::sync_parent(path)?;
    Ok(hasher.map(|hasher| hasher.finalize().into()))
}

pub fn stage(view: &mut View, entry: Slot, chain: &[u16]) -> io::Result<Staged> {
    let number = view.new_id().into();
    let path = view.staged_path(number);
    let digest = extract(view, entry, chain, &path, is_lost)?;
    let stamp = Stamp::at(&path).ok_or(io::ErrorKind::NotFound)?;
    crash::point("file staged");
    view.intake.just_staged.insert(number);
    let mut sectors = view.geometry().used_sectors(chain, entry.entry().size);
    let is_void = digest.is_none() && !sectors.any(|number| view.volume.is_stored(number));
    Ok(Staged { number, stamp, digest, has_gaps: digest.is_none(), is_void })
}
