//! Reads the files of a volume. Damage makes chains end early; it never makes them endless.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::io;
use std::ops::Range;

use crate::{Entry, FatKind, Geometry, Sector, le16};

/// A FAT16 table is never longer.
const MOST_FAT_SECTORS: u16 = 256;
/// 65,536 entries.
const MOST_DIRECTORY_SECTORS: usize = 4096;
const MAX_DEPTH: usize = 32;

/// One of [`Volume::list`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Listed {
    /// The place of its directory in the list. `None` is the root.
    pub parent: Option<usize>,
    pub entry: Entry,
    pub long_name: Option<String>,
}

pub struct Volume<R> {
    read: R,
    pub(crate) geometry: Geometry,
    /// By cluster number, for the clusters that exist.
    pub(crate) fat: Vec<u16>,
    /// What has been edited, but for the FAT.
    pub(crate) patch: BTreeMap<u32, Sector>,
}

impl<R: FnMut(u32) -> io::Result<Sector>> Volume<R> {
    /// `read` counts sectors from the volume's boot sector.
    pub fn open(geometry: Geometry, mut read: R) -> io::Result<Self> {
        let first = u32::from(geometry.reserved_sectors);
        let sectors = first..first + u32::from(geometry.sectors_per_fat.min(MOST_FAT_SECTORS));
        let bytes = sectors.map(&mut read).collect::<io::Result<Vec<_>>>()?.into_flattened();
        let mut fat: Vec<u16> = match geometry.kind() {
            FatKind::Fat12 => (0..bytes.len() * 2 / 3)
                .map(|cluster| le16(&bytes, cluster * 3 / 2) >> (cluster % 2 * 4) & 0xFFF)
                .collect(),
            FatKind::Fat16 => bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect(),
        };
        fat.truncate(geometry.clusters().min(0xFFF5) as usize + 2);
        Ok(Self { read, geometry, fat, patch: BTreeMap::new() })
    }

    pub(crate) fn sector(&mut self, number: u32) -> io::Result<Sector> {
        self.patch.get(&number).copied().map_or_else(|| (self.read)(number), Ok)
    }

    pub fn free_clusters(&self) -> usize {
        self.fat.iter().skip(2).filter(|&&next| next == 0).count()
    }

    /// Calls `visit` with the path and entry of every file and directory, upper levels first.
    pub fn walk(&mut self, mut visit: impl FnMut(&str, &Entry)) -> io::Result<()> {
        let mut paths: Vec<String> = Vec::new();
        for Listed { parent, entry, .. } in self.list()? {
            let above = parent.map_or(String::new(), |parent| format!("{}\\", paths[parent]));
            paths.push(above + &entry.name.host_name());
            visit(&paths[paths.len() - 1], &entry);
        }
        Ok(())
    }

    /// Every file and directory, upper levels first.
    pub fn list(&mut self) -> io::Result<Vec<Listed>> {
        let (mut all, mut seen) = (Vec::<Listed>::new(), HashSet::new());
        let mut waiting = VecDeque::from([(None, 1)]);
        while let Some((parent, depth)) = waiting.pop_front() {
            let cluster = parent.map(|parent: usize| all[parent].entry.cluster);
            for (entry, long_name) in
                Entry::list_with_long_names(&self.directory(cluster, &mut seen)?)
            {
                if entry.is_directory() && depth < MAX_DEPTH {
                    waiting.push_back((Some(all.len()), depth + 1));
                }
                all.push(Listed { parent, entry, long_name });
            }
        }
        Ok(all)
    }

    /// The contents of a file such as `GAMES\README.TXT`, in either case and with either slash.
    pub fn read_file(&mut self, path: &str) -> io::Result<Option<Vec<u8>>> {
        let mut found: Option<Entry> = None;
        for name in path.split(['/', '\\']).filter(|name| !name.is_empty()) {
            if found.is_some_and(|above| !above.is_directory()) {
                return Ok(None);
            }
            let entries = self.directory(found.map(|above| above.cluster), &mut HashSet::new())?;
            found = Entry::list(&entries).find(|it| it.name.host_name().eq_ignore_ascii_case(name));
            if found.is_none() {
                return Ok(None);
            }
        }
        found.filter(|entry| !entry.is_directory()).map(|file| self.contents(&file)).transpose()
    }

    /// Those that hold a file's bytes.
    pub fn sectors_of(&self, file: &Entry) -> Vec<u32> {
        let count = (file.size as usize).div_ceil(size_of::<Sector>());
        self.chain(file.cluster, &mut HashSet::new()).into_iter().flatten().take(count).collect()
    }

    pub fn contents(&mut self, file: &Entry) -> io::Result<Vec<u8>> {
        let sectors = self.sectors_of(file).into_iter().map(|number| self.sector(number));
        let mut bytes = sectors.collect::<io::Result<Vec<_>>>()?.into_flattened();
        if bytes.len() < file.size as usize {
            let problem =
                format!("{:?} has fewer clusters than its size needs", file.name.host_name());
            return Err(io::Error::new(io::ErrorKind::InvalidData, problem));
        }
        bytes.truncate(file.size as usize);
        Ok(bytes)
    }

    /// `None` is the root.
    pub(crate) fn directory_sectors(
        &self,
        first: Option<u16>,
        seen: &mut HashSet<u16>,
    ) -> Vec<u32> {
        let root = self.geometry.root_start()..self.geometry.data_start();
        let runs = first.map_or(vec![root], |first| self.chain(first, seen));
        runs.into_iter().flatten().take(MOST_DIRECTORY_SECTORS).collect()
    }

    pub(crate) fn directory(
        &mut self,
        first: Option<u16>,
        seen: &mut HashSet<u16>,
    ) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for number in self.directory_sectors(first, seen) {
            let sector = self.sector(number)?;
            bytes.extend(sector);
            if sector.iter().step_by(crate::ENTRY_SIZE).any(|&first| first == 0) {
                break;
            }
        }
        Ok(bytes)
    }

    /// The sectors of each cluster, up to the first that is in `seen`.
    pub(crate) fn chain(&self, mut cluster: u16, seen: &mut HashSet<u16>) -> Vec<Range<u32>> {
        let size = u32::from(self.geometry.sectors_per_cluster);
        let mut runs = Vec::new();
        while (2..self.fat.len()).contains(&cluster.into()) && seen.insert(cluster) {
            let start = self.first_sector(cluster);
            runs.push(start..start + size);
            cluster = self.fat[usize::from(cluster)];
        }
        runs
    }
}
