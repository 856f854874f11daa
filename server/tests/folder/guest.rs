//! A machine whose kernel is the fatfs crate, with buffers that it flushes when told to.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use fardrive_fat::{FatKind, Geometry, Sector, ShortName};
use fardrive_server::media::{BlockDevice, Clock, DeviceError, Medium, Status};

use crate::share::Files;

pub type Dir<'a, 'b> = fatfs::Dir<'a, Disk<'b>>;

pub struct Guest {
    pub device: Box<dyn BlockDevice>,
    /// Unflushed sectors, in the order of their last change.
    pub dirty: Vec<(u32, Sector)>,
    medium: Arc<dyn Medium>,
    name: String,
    clock: Clock,
}

impl Guest {
    pub fn boot(medium: Arc<dyn Medium>, name: &str, clock: Clock) -> Self {
        let mut device = medium.attach(name).unwrap();
        device.machine_booted().unwrap();
        Self { device, dirty: Vec::new(), medium, name: name.into(), clock }
    }

    /// The server forgets all that it has not stored, and the machine runs on.
    pub fn reattach(self) -> Self {
        drop(self.device);
        Self { device: self.medium.attach(&self.name).unwrap(), ..self }
    }

    pub fn reset(&mut self) {
        self.dirty.clear();
        self.device.machine_booted().unwrap();
    }

    pub fn sector(&mut self, number: u32) -> Sector {
        let mut sector = [0; 512];
        self.device.read(number, &mut sector).unwrap();
        sector
    }

    pub fn geometry(&mut self) -> Geometry {
        Geometry::parse(&self.sector(0)).unwrap()
    }

    /// Works in the buffers alone.
    pub fn buffer<T>(&mut self, work: impl FnOnce(&Dir) -> T) -> T {
        let disk = Disk { guest: self, at: 0, clean: Vec::new() };
        let volume = fatfs::FileSystem::new(disk, fatfs::FsOptions::new()).unwrap();
        let result = work(&volume.root_dir());
        drop(volume);
        // fatfs sets a flag there while it works.
        self.dirty.retain(|&(number, _)| number != 0);
        result
    }

    /// Writes the first `count` buffers.
    pub fn flush_some(&mut self, count: usize) {
        for (number, sector) in self.dirty.drain(..count.min(self.dirty.len())) {
            self.device.write(number, &sector).unwrap();
        }
    }

    pub fn flush(&mut self) {
        self.flush_some(usize::MAX);
    }

    /// Writes every buffer, and returns the errors.
    pub fn flush_regardless(&mut self) -> Vec<String> {
        let write = |(number, sector): (u32, Sector)| self.device.write(number, &sector).err();
        std::mem::take(&mut self.dirty)
            .into_iter()
            .filter_map(write)
            .map(|it| it.to_string())
            .collect()
    }

    /// One command: asks for the status, works and flushes.
    pub fn act<T>(&mut self, work: impl FnOnce(&Dir) -> T) -> T {
        self.device.status();
        let result = self.buffer(work);
        self.flush();
        result
    }

    pub fn save(&mut self, name: &str, text: &str) {
        self.act(|root| save(root, name, text));
    }

    pub fn files(&mut self) -> Files {
        self.act(list)
    }

    /// Only Linux knows of a change at once.
    pub fn let_watcher_hear(&self) {
        if !cfg!(target_os = "linux") {
            std::thread::sleep(Duration::from_millis(if cfg!(windows) { 200 } else { 1000 }));
        }
    }

    /// Wine does not watch a directory that was renamed, so there the sweep has to find a change.
    pub fn let_news_come(&mut self) {
        if !cfg!(target_os = "linux") {
            self.let_watcher_hear();
            self.clock.advance(Duration::from_millis(1100));
            self.device.tick();
        }
    }

    /// Asks for the status, and must be told of a change.
    pub fn expect_change(&mut self) {
        self.let_news_come();
        assert_eq!(self.device.status(), Status::Changed);
    }

    /// Lets time pass, as a server does.
    pub fn tick_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            self.wait(0.2);
        }
    }

    /// Moves the server's clock on, and ticks.
    pub fn wait(&mut self, seconds: f64) {
        self.clock.advance(Duration::from_secs_f64(seconds));
        self.device.tick();
    }

    /// For longer than anything waits for quiet.
    pub fn rest(&mut self) {
        self.wait(0.8);
    }

    /// The sectors that hold a file of the root directory, whose entry is read on the way.
    pub fn sectors_of(&mut self, name: &str) -> Vec<u32> {
        let geometry = self.geometry();
        let short = ShortName::fitting(name).unwrap();
        let root = (geometry.root_start()..).take(4).flat_map(|number| self.sector(number));
        let root: Vec<u8> = root.collect();
        let entry = root.as_chunks::<32>().0.iter().find(|it| it[..11] == short.0).unwrap();
        let (first, size) = (word(entry, 26), u32::from(word(entry, 30)) << 16);
        let count = (size + u32::from(word(entry, 28))).div_ceil(512) as usize;
        let (mut sectors, mut cluster) = (Vec::new(), first);
        while sectors.len() < count {
            sectors
                .extend((start_of(geometry, cluster)..).take(geometry.sectors_per_cluster.into()));
            cluster = self.next(cluster);
        }
        sectors.truncate(count);
        sectors
    }

    /// A cluster's entry in the FAT.
    pub fn next(&mut self, cluster: u16) -> u16 {
        let is_short = self.geometry().kind() == FatKind::Fat12;
        let at = if is_short { usize::from(cluster) * 3 / 2 } else { usize::from(cluster) * 2 };
        let bytes = [1, 2].map(|step| self.sector((at / 512 + step) as u32));
        let value = word(bytes.as_flattened(), at % 512);
        if is_short { value >> (cluster % 2 * 4) & 0xFFF } else { value }
    }

    /// The machine says that it is off.
    pub fn power_off(mut self) -> Result<(), DeviceError> {
        let stored = self.device.settle();
        self.device.machine_left();
        stored
    }
}

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

/// The first sector of a cluster.
pub fn start_of(geometry: Geometry, cluster: u16) -> u32 {
    geometry.data_start() + u32::from(cluster - 2) * u32::from(geometry.sectors_per_cluster)
}

pub fn save(root: &Dir, name: &str, text: &str) {
    let mut file = root.create_file(name).unwrap();
    file.truncate().unwrap();
    file.write_all(text.as_bytes()).unwrap();
}

pub fn append(root: &Dir, name: &str, text: &str) {
    let mut file = root.open_file(name).unwrap();
    file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(text.as_bytes())).unwrap();
}

/// Writes `text` over a part of a file.
pub fn patch(root: &Dir, name: &str, offset: u64, text: &str) {
    let mut file = root.open_file(name).unwrap();
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(text.as_bytes())).unwrap();
}

pub fn load(root: &Dir, name: &str) -> io::Result<String> {
    let mut text = String::new();
    root.open_file(name)?.read_to_string(&mut text).map(|_| text)
}

/// All files, by their short names.
pub fn list(directory: &Dir) -> Files {
    let mut files = Files::new();
    for entry in directory.iter().map(Result::unwrap) {
        let name = entry.short_file_name();
        if entry.is_file() {
            let mut bytes = Vec::new();
            entry.to_file().read_to_end(&mut bytes).unwrap();
            assert_eq!(bytes.len() as u64, entry.len(), "{name}");
            let twin = files.insert(name, String::from_utf8_lossy(&bytes).into());
            assert_eq!(twin, None, "two files have one name");
        } else if !name.starts_with('.') {
            let below = list(&entry.to_dir()).into_iter();
            files.extend(below.map(|(below, text)| (format!("{name}/{below}"), text)));
        }
    }
    files
}

pub struct Disk<'a> {
    guest: &'a mut Guest,
    at: u64,
    /// The sectors that were read last.
    clean: Vec<(u32, Sector)>,
}

impl Disk<'_> {
    /// The sector at the position, the position in it, and how much of `wanted` it holds.
    fn fetch(&mut self, wanted: usize) -> io::Result<(u32, Sector, std::ops::Range<usize>)> {
        let (number, within) = ((self.at / 512) as u32, (self.at % 512) as usize);
        let mut known = self.guest.dirty.iter().rev().chain(self.clean.iter().rev().take(4));
        let mut sector = [0; 512];
        match known.find(|buffer| buffer.0 == number) {
            Some(buffer) => sector = buffer.1,
            None => {
                self.guest.device.read(number, &mut sector).map_err(io::Error::other)?;
                self.clean.push((number, sector));
            }
        }
        let part = within..512.min(within + wanted);
        self.at += part.len() as u64;
        Ok((number, sector, part))
    }
}

impl Read for Disk<'_> {
    fn read(&mut self, data: &mut [u8]) -> io::Result<usize> {
        let (_, sector, part) = self.fetch(data.len())?;
        data[..part.len()].copy_from_slice(&sector[part.clone()]);
        Ok(part.len())
    }
}

impl Write for Disk<'_> {
    /// All of it, because fatfs can lose its place after a short write.
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        let mut rest = data;
        while !rest.is_empty() {
            let (number, mut sector, part) = self.fetch(rest.len())?;
            rest.read_exact(&mut sector[part])?;
            self.guest.dirty.retain(|buffer| buffer.0 != number);
            self.guest.dirty.push((number, sector));
        }
        Ok(data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Disk<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.at = match to {
            SeekFrom::Start(at) => at,
            SeekFrom::Current(step) => self.at.strict_add_signed(step),
            SeekFrom::End(_) => return Err(io::ErrorKind::Unsupported.into()),
        };
        Ok(self.at)
    }
}
