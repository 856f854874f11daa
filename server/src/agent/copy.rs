//! Copies a file between a machine's drives, so that its data need not cross the link.
//!
//! The kernel has made the empty target, and holds no buffers of that drive. The server then writes
//! what the kernel would have written, through the same checks: the data, the FAT, and last the entry.
//! After any refusal the MSX copies the file itself, and so meets the error in the usual way.

use std::collections::BTreeMap;
use std::io;

use fardrive_fat::{Entry, Geometry, SECTOR_SIZE, Sector, Volume};
use fardrive_proto::wire::*;
use parking_lot::MutexGuard;
use tracing::debug;

use super::tool::Answer;
use crate::lab::{Bay, Machine};
use crate::state::crash;

/// Sectors for one request. A count, unlike a time, keeps boot tests the same to the cycle.
const STEP: usize = 1024;
const LONGEST_RUN: usize = 256;
/// Kernels disagree on whether such a volume is FAT12 or FAT16.
const DOUBTFUL_CLUSTERS: std::ops::Range<u32> = 4085..4096;

/// A file, as the MSX names it.
#[derive(Debug, Clone, PartialEq)]
struct Location {
    device: u8,
    /// Of its volume.
    start: u32,
    directory: Option<u16>,
    path: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq)]
struct Wish {
    keeps_time: bool,
    source: Location,
    target: Location,
}

/// A copy that is under way. Sector numbers are within their volumes.
struct Transit {
    wish: Wish,
    /// The target's first cluster. The MSX repeats it, so a server that was killed can go on.
    cluster: u16,
    clusters: u16,
    /// From and to, the last first.
    sectors: Vec<(u32, u32)>,
    /// The FAT and the entry, in the order of writing: as each sector was, and as it will be.
    changes: Vec<(u32, Sector, Sector)>,
}

#[derive(Default)]
pub struct Copier(Option<Transit>);

impl Location {
    fn take(details: &mut &[u8]) -> Option<Self> {
        let (&[device, a, b, c, d, low, high], rest) = details.split_first_chunk()?;
        let path = rest[..rest.iter().position(|&it| it == 0)?].to_vec();
        *details = &rest[path.len() + 1..];
        let directory = Some(u16::from_le_bytes([low, high])).filter(|&it| it != 0);
        Some(Self { device, start: u32::from_le_bytes([a, b, c, d]), directory, path })
    }

    fn bay<'a>(&self, machine: &'a Machine) -> io::Result<MutexGuard<'a, Bay>> {
        machine.drive_for_kernel(self.device).ok_or_else(|| io::Error::other("no such drive"))
    }

    fn on_disk(&self, sector: u32) -> io::Result<u32> {
        self.start.checked_add(sector).ok_or_else(|| io::Error::other("no such sector"))
    }

    fn read(&self, machine: &Machine, first: u32, data: &mut [u8]) -> io::Result<()> {
        self.bay(machine)?.read(self.on_disk(first)?, data).map_err(io::Error::other)
    }

    fn write(&self, machine: &Machine, first: u32, data: &[u8]) -> io::Result<()> {
        self.bay(machine)?.write(self.on_disk(first)?, data).map_err(io::Error::other)?;
        crash::point("copy written");
        Ok(())
    }

    /// It only looks: a read of the boot sector would pass for the kernel's taking in a new disk.
    fn peek(&self, machine: &Machine, number: u32) -> io::Result<Sector> {
        let mut sector = [0; SECTOR_SIZE];
        self.bay(machine)?.peek(self.on_disk(number)?, &mut sector).map_err(io::Error::other)?;
        Ok(sector)
    }

    fn geometry(&self, machine: &Machine) -> io::Result<Geometry> {
        let geometry = Geometry::of_volume(&self.peek(machine, 0)?, &self.peek(machine, 1)?);
        (geometry.filter(|it| !DOUBTFUL_CLUSTERS.contains(&it.clusters())))
            .ok_or_else(|| io::Error::other("no file system that all kernels read alike"))
    }

    fn file(
        &self,
        volume: &mut Volume<impl FnMut(u32) -> io::Result<Sector>>,
    ) -> io::Result<(Option<u16>, Entry)> {
        let names = self.path.split(|&it| it == b'\\').filter(|name| !name.is_empty());
        let found = volume.locate(self.directory, names)?.filter(|it| !it.1.is_directory());
        found.ok_or_else(|| io::Error::other("no such file"))
    }
}

impl Transit {
    /// `begun` is the cluster that an earlier server has chosen, or 0.
    fn plan(machine: &Machine, wish: Wish, begun: u16) -> io::Result<Self> {
        let Wish { keeps_time, source, target } = &wish;
        let mut volume = Volume::open(source.geometry(machine)?, |it| source.peek(machine, it))?;
        let original = source.file(&mut volume)?.1;
        let from = volume.sectors_of(&original);
        if from.is_empty() || from.len() < (original.size as usize).div_ceil(SECTOR_SIZE) {
            return Err(io::Error::other("the source is empty, or its chain is too short"));
        }

        let geometry = target.geometry(machine)?;
        let mut volume = Volume::open(geometry, |it| target.peek(machine, it))?;
        let (directory, empty) = target.file(&mut volume)?;
        let clusters = from.len().div_ceil(geometry.sectors_per_cluster.into()) as u16;
        let done =
            Self { wish: wish.clone(), cluster: begun, clusters, sectors: vec![], changes: vec![] };
        if (empty.cluster, empty.size) == (begun, original.size) {
            return Ok(done);
        }
        if (empty.cluster, empty.size, empty.attributes & Entry::READ_ONLY) != (0, 0, 0) {
            return Err(io::Error::other("the target is not a new file"));
        }
        if begun != 0 {
            volume.free_if_lost(begun)?;
        }
        let Entry { time, date, .. } = if *keeps_time { original } else { empty };
        let copy = volume.enlarge(directory, Entry { time, date, size: original.size, ..empty })?;
        let sectors = from.into_iter().zip(volume.sectors_of(&copy)).rev().collect();
        let changes = in_safe_order(geometry, volume.into_changes()?).into_iter();
        let changes = changes.map(|(number, new)| Ok((number, target.peek(machine, number)?, new)));
        Ok(Self {
            cluster: copy.cluster,
            sectors,
            changes: changes.collect::<io::Result<_>>()?,
            ..done
        })
    }

    fn copy_some(&mut self, machine: &Machine) -> io::Result<()> {
        let mut step = self.sectors.split_off(self.sectors.len().saturating_sub(STEP));
        step.reverse();
        let runs = step.chunk_by(|one, next| (one.0 + 1, one.1 + 1) == *next);
        for run in runs.flat_map(|run| run.chunks(LONGEST_RUN)) {
            let mut data = vec![0; run.len() * SECTOR_SIZE];
            self.wish.source.read(machine, run[0].0, &mut data)?;
            self.wish.target.write(machine, run[0].1, &data)?;
        }
        Ok(())
    }

    fn finish(&self, machine: &Machine) -> io::Result<()> {
        let (target, mut now) = (&self.wish.target, [0; SECTOR_SIZE]);
        // A folder compares each write with what the machine has last read there.
        for (number, old, _) in &self.changes {
            target.read(machine, *number, &mut now)?;
            if now != *old {
                return Err(io::Error::other("the volume has changed"));
            }
        }
        self.changes.iter().try_for_each(|(number, _, new)| target.write(machine, *number, new))
    }
}

/// The first FAT follows its copies, as it alone tells the next server what is left to write.
fn in_safe_order(geometry: Geometry, changes: BTreeMap<u32, Sector>) -> Vec<(u32, Sector)> {
    let second_fat = u32::from(geometry.reserved_sectors) + u32::from(geometry.sectors_per_fat);
    let mut changes = Vec::from_iter(changes);
    changes.sort_by_key(|change| !(second_fat..geometry.root_start()).contains(&change.0));
    changes
}

fn parse(details: &[u8]) -> Option<(u16, Wish)> {
    let (&[low, high, keeps_time], mut rest) = details.split_first_chunk()?;
    let (source, target) = (Location::take(&mut rest)?, Location::take(&mut rest)?);
    Some((u16::from_le_bytes([low, high]), Wish { keeps_time: keeps_time != 0, source, target }))
}

impl Copier {
    pub fn answer(&mut self, machine: &Machine, details: &[u8]) -> Answer {
        let Some((begun, wish)) = parse(details) else { return (RESULT_UNSUPPORTED, Vec::new()) };
        self.step(machine, wish, begun).unwrap_or_else(|error| {
            debug!("the MSX must copy this itself: {error}");
            (RESULT_DENIED, Vec::new())
        })
    }

    fn step(&mut self, machine: &Machine, wish: Wish, begun: u16) -> io::Result<Answer> {
        let known = self.0.take().filter(|it| (it.cluster, &it.wish) == (begun, &wish));
        let mut transit = known.map_or_else(|| Transit::plan(machine, wish, begun), Ok)?;
        transit.copy_some(machine)?;
        if transit.sectors.is_empty() && transit.cluster == begun {
            transit.finish(machine)?;
            return Ok((RESULT_OK, transit.clusters.to_le_bytes().into()));
        }
        Ok((RESULT_MISSING, self.0.insert(transit).cluster.to_le_bytes().into()))
    }
}
