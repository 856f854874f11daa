//! What a user chooses for a medium.

use std::io;
use std::path::PathBuf;

use super::activity::Activity;
use crate::state::{Clock, make_folder, make_private};

/// For any medium. Fields will be added, so build it with `..Options::default()`.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub read_only: bool,
    /// Where journals, name maps and the trash are kept. `None` is the user's data folder.
    pub state_dir: Option<PathBuf>,
    pub folder: FolderOptions,
}

impl Options {
    /// The state folder in use, which may not exist yet.
    pub fn state(&self) -> io::Result<PathBuf> {
        let usual =
            || Some(directories::ProjectDirs::from("", "", "fardrive")?.data_local_dir().into());
        let refusal = "there is no data folder; name one with --state";
        let state = self.state_dir.clone().or_else(usual);
        state.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, refusal))
    }

    /// Its canonical path, once it has been made.
    pub(crate) fn made_state(&self) -> io::Result<PathBuf> {
        let state = self.state()?;
        let made = make_folder(&state).and_then(|()| state.canonicalize());
        made.inspect(|state| make_private(state)).map_err(|error| {
            let why = format!(
                "cannot make the state folder {state:?}: {error}; name another with --state"
            );
            io::Error::new(io::ErrorKind::InvalidData, why)
        })
    }
}

/// How folders are shown. Fields will be added, so build it with `..FolderOptions::default()`.
#[derive(Debug, Clone, Default)]
pub struct FolderOptions {
    /// Lines of a .gitignore file, which follow the default ones.
    pub ignore: Vec<String>,
    /// Show a 720K FAT12 floppy, from each machine's next reset on.
    pub floppy: bool,
    /// Of the volume, in bytes and within [`Self::SIZES`], from each machine's next reset on.
    /// Without it, the size follows from the folder's.
    pub size: Option<u64>,
    pub activity: Activity,
    pub clock: Clock,
}

impl FolderOptions {
    /// What [`Self::size`] may be.
    pub const SIZES: std::ops::RangeInclusive<u64> = 4 << 20..=2 << 30;
    #[doc(hidden)]
    pub const SIZE_OF_IMAGE: &str = "an image has its own size; give a size only for a folder";

    /// A value for [`Self::size`], from text such as `64M`. The error names the remedy.
    pub fn parse_size(text: &str) -> Result<u64, String> {
        checked(fardrive_text::parse_size(text).unwrap_or(0))
    }

    pub(crate) fn check_size(&self) -> Result<(), String> {
        match self.size {
            Some(_) if self.floppy => {
                Err("a floppy is always 720K; leave out size or floppy".into())
            }
            size => size.map(checked).transpose().map(drop),
        }
    }
}

fn checked(size: u64) -> Result<u64, String> {
    let remedy = "a folder's volume is 4M to 2G; give a whole number with M or G, such as 64M";
    Some(size).filter(|size| FolderOptions::SIZES.contains(size)).ok_or_else(|| remedy.into())
}

/// Where a machine's writes go. With the last three, to a private overlay for each machine.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// To the folder or image. A packed image is never rewritten, so for it this is `Kept`.
    #[default]
    Shared,
    ReadOnly,
    /// The overlay stays until it is discarded or committed.
    Kept,
    /// The overlay outlasts the server, and is discarded when its machine boots.
    UntilReboot,
    /// The overlay goes when its machine boots or the process ends. Processes never share one.
    Scratch,
}
