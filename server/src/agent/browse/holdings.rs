//! All that one machine's drives and disks hold. Nothing else can be found or started.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use fardrive_fat::{Sector, ShortName};
use fardrive_text::search_key;

use super::caller::Caller;
use crate::lab::{Machine, NamedDisk};
use crate::media::catalogue::{self, Catalogued};
use crate::media::{BlockDevice, SECTOR_SIZE};

/// A drive, or a disk that could be put in one.
pub struct Root {
    /// A disk that is taken out must be able to close.
    disk: Weak<NamedDisk>,
    device: Option<u8>,
    pub letter: Option<char>,
    /// The size and the first sector of an image.
    pub boot: Option<(u32, Sector)>,
}

pub struct Holding {
    /// `None` for the item of a root itself.
    pub parent: Option<usize>,
    root: usize,
    pub name: String,
    pub key: String,
    pub short: Option<ShortName>,
    pub is_directory: bool,
    pub host: Option<PathBuf>,
}

#[derive(Default)]
pub struct Holdings {
    roots: Vec<Root>,
    pub items: Vec<Holding>,
    /// Roots that have been read.
    done: usize,
}

impl Holdings {
    /// It is empty until [`Self::read_more`].
    pub fn new(machine: &Machine, caller: &Caller) -> Self {
        let drives = machine.drive_states().into_iter();
        let mut disks: Vec<_> = drives.filter_map(|it| Some((it.disk?, Some(it.device)))).collect();
        for disk in machine.disks() {
            if !disks.iter().any(|(known, _)| known.is(&disk)) {
                disks.push((disk, None));
            }
        }
        let root = |(disk, device): &(Arc<NamedDisk>, Option<u8>)| Root {
            disk: Arc::downgrade(disk),
            device: *device,
            letter: device.and_then(|device| caller.letter(device)),
            boot: None,
        };
        Self { roots: disks.iter().map(root).collect(), ..Self::default() }
    }

    /// Reads one more root. False if there was none.
    pub fn read_more(&mut self, machine: &Machine) -> bool {
        let Some(root) = self.roots.get_mut(self.done) else { return false };
        self.done += 1;
        let Some(disk) = root.disk.upgrade() else { return true };
        let (boot, listings) = match (root.device.and_then(|it| machine.drive(it)), &disk.opened) {
            (Some(mut drive), _) => drive.look_ahead().map(read).unwrap_or_default(),
            (None, Some(it)) => (it.controls.first_sector(), it.controls.catalogue()),
            (None, None) => Default::default(),
        };
        root.boot = boot.filter(|_| disk.medium.home().is_none());
        let (top, is_directory) = (self.items.len(), root.boot.is_none());
        let own = Catalogued {
            parent: None,
            name: disk.name.clone(),
            short: None,
            is_directory,
            host: None,
        };
        self.add(own, None);
        for listing in listings {
            let parent = listing.parent.map_or(top, |parent| top + 1 + parent);
            self.add(listing, Some(parent));
        }
        true
    }

    fn add(&mut self, listing: Catalogued, parent: Option<usize>) {
        let Catalogued { name, short, is_directory, host, .. } = listing;
        let (root, key) = (self.done - 1, search_key(&name));
        self.items.push(Holding { parent, root, name, key, short, is_directory, host });
    }

    pub fn root(&self, item: usize) -> &Root {
        &self.roots[self.items[item].root]
    }

    /// `None` if the machine has lost it since.
    pub fn disk(&self, machine: &Machine, item: usize) -> Option<Arc<NamedDisk>> {
        let disk = self.root(item).disk.upgrade()?;
        let inserted = machine.drive_states().into_iter().filter_map(|it| it.disk);
        inserted.chain(machine.disks()).find(|own| own.is(&disk))
    }

    /// The item, its directory, and so on up to its root.
    pub fn ancestry(&self, item: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(item), |&item| self.items[item].parent)
    }

    pub fn disk_name(&self, item: usize) -> &str {
        &self.items[self.ancestry(item).last().unwrap_or(item)].name
    }

    /// Directories first, each kind by name. The roots stay in their order.
    pub fn children(&self, parent: Option<usize>) -> Vec<usize> {
        let mut all: Vec<_> =
            (0..self.items.len()).filter(|&it| self.items[it].parent == parent).collect();
        if parent.is_some() {
            all.sort_by_key(|&it| (!self.items[it].is_directory, &self.items[it].key));
        }
        all
    }

    /// What lies below `within` and has all the words in its name, or has the only word as its short
    /// name or path.
    pub fn search(&self, within: Option<usize>, words: &str) -> Vec<usize> {
        let words = search_key(words).replace('"', " ");
        let is_match = |&at: &usize| {
            let Holding { key, parent, .. } = &self.items[at];
            let is_within = |top| parent.is_some_and(|it| self.ancestry(it).any(|it| it == top));
            (words.split_whitespace().all(|word| key.contains(word)) || self.is_called(at, &words))
                && within.is_none_or(is_within)
        };
        let mut found: Vec<_> = (0..self.items.len()).filter(is_match).collect();
        found.sort_by_key(|&it| &self.items[it].key);
        found
    }

    fn is_called(&self, item: usize, word: &str) -> bool {
        let word = word.trim().as_bytes();
        let last = word.rsplit(|&it| it == b'\\').next().unwrap_or(word);
        self.items[item].short.is_some_and(|short| short.typed().eq_ignore_ascii_case(last))
            && (last == word || self.place(item).eq_ignore_ascii_case(word))
    }

    /// As `\GAMES\NEMESI~1.ROM`, in the machine's codes. `None` if the volume has no room for it.
    pub fn path(&self, item: usize) -> Option<Vec<u8>> {
        let below_root = self.ancestry(item).filter(|&it| self.items[it].parent.is_some());
        let names = below_root.map(|it| self.items[it].short).collect::<Option<Vec<_>>>()?;
        let names: Vec<_> = names.iter().rev().map(ShortName::typed).collect();
        Some([b"\\", &names.join(&b'\\')[..]].concat())
    }

    /// The path with its drive, or else where it is.
    pub fn place(&self, item: usize) -> Vec<u8> {
        match (self.root(item).letter, self.path(item)) {
            (Some(letter), Some(path)) => [&[letter as u8, b':'], &path[..]].concat(),
            (Some(letter), None) => format!("({letter}: has no room)").into(),
            (None, _) if self.items[item].parent.is_none() => "(a disk)".into(),
            (None, _) => format!("(on {})", fardrive_text::romanise(self.disk_name(item))).into(),
        }
    }
}

fn read(device: &mut dyn BlockDevice) -> (Option<(u32, Sector)>, Vec<Catalogued>) {
    let mut sector = [0; SECTOR_SIZE];
    let boot = device.peek(0, &mut sector).ok().map(|()| (device.info().sectors, sector));
    (boot, catalogue::of_device(device).unwrap_or_default())
}
