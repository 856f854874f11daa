//! Reads a file as the machine would, and leaves no trace.

use std::io;

use fardrive_fat::{Geometry, SECTOR_SIZE, Sector, Volume, partition};

use super::device::BlockDevice;

/// A file such as `GAMES/README.TXT` on the device's first volume. `None` if there is no such file.
pub fn read_file(device: &mut dyn BlockDevice, path: &str) -> io::Result<Option<Vec<u8>>> {
    let sectors = device.info().sectors;
    let peek = |number, sector: &mut [u8]| device.peek(number, sector).map_err(io::Error::other);
    first_volume(sectors, peek)?.read_file(path)
}

/// Of a disk that has this many `sectors`.
pub(super) fn first_volume(
    sectors: u32,
    mut peek: impl FnMut(u32, &mut [u8]) -> io::Result<()>,
) -> io::Result<Volume<impl FnMut(u32) -> io::Result<Sector>>> {
    let mut read = move |number: u32| {
        let mut sector = [0; SECTOR_SIZE];
        peek(number, &mut sector).map(|()| sector)
    };
    let first =
        partition::list_within(sectors, &mut read)?.and_then(|(_, all)| all.first().copied());
    let start = first.map_or(0, |partition| partition.start);
    let mut read = move |number| read(start.saturating_add(number));
    let geometry = Geometry::of_volume(&read(0)?, &read(1)?).ok_or_else(|| {
        io::Error::new(io::ErrorKind::InvalidData, "the disk has no FAT12 or FAT16 file system")
    })?;
    Volume::open(geometry, read)
}
