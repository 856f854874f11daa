//! Lets a base that has kept still take in its changes, beneath what the machine has written.
//!
//! The layers fit only the old base. So first the machine's own files are stored, as a parcel, in
//! place of the layers. Then the base moves on, and new layers take the parcel's place. Each of the
//! two is one change to the manifest, and whoever finds a parcel does the second.

use std::cell::RefCell;
use std::io;

use fardrive_fat::{FatKind, Geometry, SECTOR_SIZE, Sector, Volume};
use serde::{Deserialize, Serialize};

use super::base::OutlineWish;
use super::device::Overlay;
use super::manifest::Lineage;
use super::own_files::{self, OwnFile};
use crate::media::{BlockDevice, DeviceError};
use crate::state::crash;

const VERSION: u32 = 1;

/// Stored as a line of JSON, which the files' bytes follow.
#[derive(Serialize, Deserialize)]
struct Parcel {
    version: u32,
    /// The base can be laid out anew: the machine's kernel takes any volume.
    is_fat16: bool,
    /// For each snapshot, and then for the drive as it is.
    stacks: Vec<Vec<OwnFile>>,
}

fn peek(device: &mut dyn BlockDevice, number: u32) -> io::Result<Sector> {
    let mut sector = [0; SECTOR_SIZE];
    device.peek(number, &mut sector).map(|()| sector).map_err(io::Error::other)
}

fn open<R: FnMut(u32) -> io::Result<Sector>>(mut read: R) -> io::Result<(Geometry, Volume<R>)> {
    let why = "the drive has no file system that can be read; export it, or roll it back";
    let geometry = Geometry::parse(&read(0)?).ok_or_else(|| io::Error::other(why))?;
    Ok((geometry, Volume::open(geometry, read)?))
}

impl Overlay<'_> {
    /// After an error, nothing has changed.
    pub fn pack_own_files(&mut self) -> Result<(), DeviceError> {
        let Some(layers) = self.layers.as_deref_mut() else { return Ok(()) };
        let stacks = layers.stacks();
        let (device, layers) = (RefCell::new(self.base.device()), RefCell::new(layers));
        let beneath = |number| peek(*device.borrow_mut(), number);
        let is_fat16 = open(beneath)?.0.kind() == FatKind::Fat16;
        let (mut parcel, mut bytes) =
            (Parcel { version: VERSION, is_fat16, stacks: Vec::new() }, Vec::new());
        for stack in &stacks {
            let above = |number| {
                layers.borrow_mut().read_in(stack, number).unwrap_or_else(|| beneath(number))
            };
            let is_written = |number| layers.borrow().find(stack, number).is_some();
            let (base, own) = (open(beneath)?.1, open(above)?.1);
            parcel.stacks.push(own_files::find(base, own, is_written, (&mut bytes, self.limit))?);
        }
        let json = serde_json::to_vec(&parcel).map_err(io::Error::from)?;
        Ok(layers.into_inner().keep_parcel([&json, &b"\n"[..], &bytes].concat())?)
    }

    /// Does nothing without a parcel. Safe to repeat after a crash.
    pub fn unpack_own_files(&mut self) -> Result<(), DeviceError> {
        let Some(layers) = self.layers.as_deref_mut() else { return Ok(()) };
        let Some(stored) = layers.parcel()? else { return Ok(()) };
        let (json, bytes) =
            stored.split_at(stored.iter().position(|&it| it == b'\n').map_or(0, |at| at + 1));
        let parcel = serde_json::from_slice(json).ok().filter(|it: &Parcel| it.version == VERSION);
        let parcel = parcel.ok_or_else(|| {
            io::Error::other("the overlay is from a newer FarDrive; update this one")
        })?;

        crash::point("packed the machine's files");
        // Taken first, so that a change in between shows as one that is still to come.
        let outline = self.source.outline(OutlineWish::Fresh);
        self.base.expect_change();
        if parcel.is_fat16 {
            self.base.device().machine_booted()?;
        }
        self.base.device().status();
        let lineage = Lineage { sectors: self.base.identity()?, outline, tree: None };
        crash::point("refreshed the base");
        let device = self.base.device();
        let patches = (parcel.stacks.iter())
            .map(|files| own_files::lay_over(open(|number| peek(device, number))?.1, files, bytes));
        Ok(layers.replace_parcel(patches, &lineage)?)
    }
}
