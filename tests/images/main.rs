//! Disk images and private drives: as block devices, through the binary, and under a kernel.

mod commands;
mod commit;
mod damage;
mod forms;
mod hostile;
mod kernels;
mod looking;
mod own_medium;
mod packers;
mod private;
mod replaced;
mod returning;
mod stored;

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fardrive_server::media::{Access, BlockDevice, Disk, Medium, Options};
use tempfile::TempDir;

type Device = Box<dyn BlockDevice>;

/// A place to work, with its own state folder.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, bytes: &[u8]) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    /// As a build does: a new file takes the name.
    fn replace(&self, path: &Path, bytes: &[u8]) {
        fs::rename(self.file("next", bytes), path).unwrap();
    }

    fn options(&self) -> Options {
        Options { state_dir: Some(self.path("state")), ..Options::default() }
    }

    fn open(&self, path: &Path, access: Access) -> Arc<Disk> {
        Disk::open(path, &self.options(), access).unwrap()
    }
}

fn boot(disk: &Disk, machine: &str) -> Device {
    let mut device = disk.attach(machine).unwrap();
    device.machine_booted().unwrap();
    device
}

fn sector(device: &mut Device, number: u32) -> [u8; 512] {
    let mut data = [0xAA; 512];
    device.read(number, &mut data).unwrap();
    data
}

/// After another image has taken the name. Windows has not kept the old one open.
#[track_caller]
fn assert_reads_no_newer(device: &mut Device, number: u32, old: [u8; 512]) {
    match cfg!(windows) {
        true => assert_says(device.read(number, &mut [0; 512]), "changed on the PC"),
        false => assert_eq!(sector(device, number), old),
    }
}

fn whole(device: &mut Device) -> Vec<u8> {
    let mut data = vec![0xAA; device.info().sectors as usize * 512];
    device.read(0, &mut data).unwrap();
    data
}

/// A 720K floppy with a BPB and an empty directory. Its free sectors hold their number and `mark`.
fn floppy(mark: u8) -> Vec<u8> {
    let mut bytes = vec![0; 14 * 512];
    bytes[..30].copy_from_slice(
        b"\xEB\xFE\x90TESTDISK\x00\x02\x02\x01\x00\x02\x70\x00\xA0\x05\xF9\x03\x00\x09\x00\x02\x00\x00\x00",
    );
    for fat in [512, 4 * 512] {
        bytes[fat..fat + 3].copy_from_slice(b"\xF9\xFF\xFF");
    }
    bytes.extend((14..1440).map(|number| marked(number, mark)).collect::<Vec<_>>().concat());
    bytes
}

fn single_sided(mark: u8) -> Vec<u8> {
    let mut bytes = floppy(mark)[..720 * 512].to_vec();
    bytes[0x13..0x1B].copy_from_slice(b"\xD0\x02\xF8\x02\x00\x09\x00\x01");
    bytes[512..14 * 512].fill(0);
    for fat in [512, 3 * 512] {
        bytes[fat..fat + 3].copy_from_slice(b"\xF8\xFF\xFF");
    }
    bytes
}

/// A file of the volume that begins at sector `start`, for tools that know no partitions. Only its
/// first 2 MiB are copied, and the rest is a hole.
fn volume_at(image: &Path, start: u64) -> PathBuf {
    let (mut from, path) = (File::open(image).unwrap(), image.with_extension("volume"));
    let mut to = File::create(&path).unwrap();
    to.set_len(from.metadata().unwrap().len() - start * 512).unwrap();
    from.seek(SeekFrom::Start(start * 512)).unwrap();
    io::copy(&mut from.take(2 << 20), &mut to).unwrap();
    path
}

fn marked(number: u16, mark: u8) -> [u8; 512] {
    let mut sector = [mark; 512];
    sector[..2].copy_from_slice(&number.to_le_bytes());
    sector
}

#[track_caller]
fn assert_says<T, E: ToString>(outcome: Result<T, E>, text: &str) {
    let message = outcome.err().expect("an error").to_string();
    assert!(message.contains(text), "no {text:?} in {message:?}");
}
