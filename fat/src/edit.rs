//! Adds and removes files, in memory. [`Volume::into_changes`] gives the sectors to write.

use std::collections::{BTreeMap, HashSet};
use std::io;

use crate::entry::DELETED;
use crate::{ENTRY_SIZE, Entry, FatKind, SECTOR_SIZE, Sector, ShortName, Volume};

const END_OF_CHAIN: u16 = 0xFFFF;

impl<R: FnMut(u32) -> io::Result<Sector>> Volume<R> {
    /// A directory is given by its first cluster, and the root by `None`.
    pub fn entries(&mut self, directory: Option<u16>) -> io::Result<Vec<Entry>> {
        Ok(Entry::list(&self.directory(directory, &mut HashSet::new())?).collect())
    }

    /// The directory and the entry at the end of a path from `directory`. The names are as
    /// [`ShortName::typed`] gives them.
    pub fn locate(
        &mut self,
        directory: Option<u16>,
        names: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> io::Result<Option<(Option<u16>, Entry)>> {
        let mut found: Option<(Option<u16>, Entry)> = None;
        for name in names {
            if found.is_some_and(|above| !above.1.is_directory()) {
                return Ok(None);
            }
            let directory = found.map_or(directory, |above| Some(above.1.cluster));
            let is_it = |entry: &Entry| entry.name.typed() == name.as_ref();
            let Some(entry) = self.entries(directory)?.into_iter().find(is_it) else {
                return Ok(None);
            };
            found = Some((directory, entry));
        }
        Ok(found)
    }

    /// Gives the empty file of `entry`'s name that size and time, and clusters that the caller fills.
    pub fn enlarge(&mut self, directory: Option<u16>, mut entry: Entry) -> io::Result<Entry> {
        const FROM_THE_TIME: usize = 22;
        let is_it = |slot: &[u8]| Entry::list(slot).any(|it| it.name == entry.name);
        let (sector, at) = self.find_slot(directory, is_it)?.ok_or(io::ErrorKind::NotFound)?;
        entry.cluster = self.link(entry.size as usize)?.first().copied().unwrap_or(0);
        self.overwrite(sector, at + FROM_THE_TIME, &entry.encode()[FROM_THE_TIME..])?;
        Ok(entry)
    }

    /// Frees the chain that begins at `cluster`, unless an entry or another chain leads to it.
    pub fn free_if_lost(&mut self, cluster: u16) -> io::Result<()> {
        let is_linked = self.fat.iter().skip(2).any(|&next| next == cluster);
        if !is_linked && self.list()?.iter().all(|it| it.entry.cluster != cluster) {
            self.free(cluster);
        }
        Ok(())
    }

    /// Adds a file with these bytes, or an empty directory. The name must be free.
    ///
    /// The error is `StorageFull` without clusters, and `QuotaExceeded` if the root has no slot.
    /// Nothing is then added.
    pub fn add(
        &mut self,
        directory: Option<u16>,
        mut entry: Entry,
        data: &[u8],
    ) -> io::Result<Entry> {
        let (sector, at) = self.free_slot(directory)?;
        entry.size = if entry.is_directory() { 0 } else { data.len() as u32 };
        entry.cluster =
            if entry.is_directory() { self.allocate_empty()? } else { self.allocate(data)? };
        if entry.is_directory() {
            let dot = |name: &[u8; 11], cluster| {
                Entry { name: ShortName(*name), cluster, ..entry }.encode()
            };
            let dots =
                [dot(b".          ", entry.cluster), dot(b"..         ", directory.unwrap_or(0))];
            self.overwrite(self.first_sector(entry.cluster), 0, &dots.concat())?;
        }
        self.overwrite(sector, at, &entry.encode())?;
        Ok(entry)
    }

    /// With all that is in it.
    pub fn remove(&mut self, directory: Option<u16>, name: ShortName) -> io::Result<()> {
        let is_it = |slot: &[u8]| Entry::list(slot).any(|entry| entry.name == name);
        let Some((sector, at)) = self.find_slot(directory, is_it)? else { return Ok(()) };
        let mut doomed = Vec::from_iter(Entry::list(&self.sector(sector)?[at..][..ENTRY_SIZE]));
        self.overwrite(sector, at, &[DELETED])?;
        while let Some(entry) = doomed.pop() {
            let is_used = self.fat.get(usize::from(entry.cluster)).is_some_and(|&next| next != 0);
            if entry.is_directory() && is_used {
                doomed.extend(self.entries(Some(entry.cluster))?);
            }
            self.free(entry.cluster);
        }
        Ok(())
    }

    fn free(&mut self, mut cluster: u16) {
        while (2..self.fat.len()).contains(&cluster.into()) {
            cluster = std::mem::take(&mut self.fat[usize::from(cluster)]);
        }
    }

    /// By sector number.
    pub fn into_changes(mut self) -> io::Result<BTreeMap<u32, Sector>> {
        let (first, size) =
            (u32::from(self.geometry.reserved_sectors), u32::from(self.geometry.sectors_per_fat));
        let old =
            (first..first + size).map(|it| self.sector(it)).collect::<io::Result<Vec<_>>>()?;
        let mut new = old.clone().into_flattened();
        for (cluster, &next) in self.fat.iter().enumerate().skip(2) {
            let (at, mask, shift) = match self.geometry.kind() {
                FatKind::Fat12 => (cluster * 3 / 2, 0xFFF, cluster % 2 * 4),
                FatKind::Fat16 => (cluster * 2, 0xFFFF, 0),
            };
            let word = crate::le16(&new, at) & !(mask << shift) | (next & mask) << shift;
            new[at..at + 2].copy_from_slice(&word.to_le_bytes());
        }
        for (number, (old, new)) in (first..).zip(old.iter().zip(new.as_chunks().0)) {
            let copies = (0..u32::from(self.geometry.fats)).filter(|_| old != new);
            self.patch.extend(copies.map(|copy| (number + copy * size, *new)));
        }
        Ok(self.patch)
    }

    pub(crate) fn first_sector(&self, cluster: u16) -> u32 {
        let size = u32::from(self.geometry.sectors_per_cluster);
        self.geometry.data_start() + u32::from(cluster - 2) * size
    }

    fn overwrite(&mut self, number: u32, at: usize, bytes: &[u8]) -> io::Result<()> {
        let mut sector = self.sector(number)?;
        sector[at..][..bytes.len()].copy_from_slice(bytes);
        self.patch.insert(number, sector);
        Ok(())
    }

    fn allocate_empty(&mut self) -> io::Result<u16> {
        self.allocate(&vec![0; usize::from(self.geometry.sectors_per_cluster) * SECTOR_SIZE])
    }

    /// Makes a chain of the lowest free clusters.
    fn link(&mut self, bytes: usize) -> io::Result<Vec<u16>> {
        let size = usize::from(self.geometry.sectors_per_cluster) * SECTOR_SIZE;
        let free = (2..self.fat.len() as u16).filter(|&it| self.fat[usize::from(it)] == 0);
        let chain: Vec<u16> = free.take(bytes.div_ceil(size)).collect();
        if chain.len() * size < bytes {
            return Err(io::ErrorKind::StorageFull.into());
        }
        for (at, &cluster) in chain.iter().enumerate() {
            self.fat[usize::from(cluster)] = chain.get(at + 1).copied().unwrap_or(END_OF_CHAIN);
        }
        Ok(chain)
    }

    /// Returns the first cluster, or 0 for no data.
    fn allocate(&mut self, data: &[u8]) -> io::Result<u16> {
        let size = usize::from(self.geometry.sectors_per_cluster) * SECTOR_SIZE;
        let chain = self.link(data.len())?;
        for (&cluster, part) in chain.iter().zip(data.chunks(size)) {
            let whole =
                [part, &vec![0; part.len().next_multiple_of(SECTOR_SIZE) - part.len()]].concat();
            let sectors = (self.first_sector(cluster)..).zip(whole.as_chunks().0.iter().copied());
            self.patch.extend(sectors);
        }
        Ok(chain.first().copied().unwrap_or(0))
    }

    fn find_slot(
        &mut self,
        directory: Option<u16>,
        is_it: impl Fn(&[u8]) -> bool,
    ) -> io::Result<Option<(u32, usize)>> {
        for number in self.directory_sectors(directory, &mut HashSet::new()) {
            if let Some(slot) = self.sector(number)?.chunks(ENTRY_SIZE).position(&is_it) {
                return Ok(Some((number, slot * ENTRY_SIZE)));
            }
        }
        Ok(None)
    }

    fn free_slot(&mut self, directory: Option<u16>) -> io::Result<(u32, usize)> {
        if let Some(slot) = self.find_slot(directory, |slot| [0, DELETED].contains(&slot[0]))? {
            return Ok(slot);
        }
        let first = directory.ok_or(io::ErrorKind::QuotaExceeded)?;
        let last =
            self.chain(first, &mut HashSet::new()).pop().ok_or(io::ErrorKind::InvalidData)?;
        let last = (last.start - self.geometry.data_start()) / last.len() as u32 + 2;
        let added = self.allocate_empty()?;
        self.fat[last as usize] = added;
        Ok((self.first_sector(added), 0))
    }
}
