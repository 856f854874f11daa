//! Folders, disk images and private drives, behind one block-device interface.
//!
//! [`open`] or [`Disk::open`] makes a [`Medium`] of a path. To serve something else, implement
//! [`Medium`] and [`BlockDevice`]; [`Disk::over`] then adds private drives and snapshots.

mod activity;
pub(crate) mod catalogue;
mod device;
mod disk;
mod errors;
mod folder;
mod image;
mod options;
mod overlay;
mod read_file;
mod told;

pub use crate::state::Clock;
pub use activity::{Activity, FolderEvent, FolderEventKind, LeftOut};
pub use device::{
    BlockDevice, Capacity, DeviceError, DeviceInfo, Home, HostFile, Medium, Remark, SECTOR_SIZE,
    Status,
};
pub use disk::{Disk, OverlayInfo, Snapshot, open};
pub use errors::{DiskError, OpenError};
pub use folder::{Backlog, Trash, TrashItem, Waiting};
pub use image::{describe_image, new_image};
pub use options::{Access, FolderOptions, Options};
pub use read_file::read_file;

pub(crate) use told::{Told, Untold};
