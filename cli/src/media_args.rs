//! The folders and images of `serve` and `run`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use fardrive_server::media::{Access, Backlog, Disk, FolderOptions, Options, Waiting};

#[derive(clap::Args)]
pub struct MediaArgs {
    /// Folders and disk images, which become drives A:, B: and so on, up to seven [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Make every drive write-protected
    #[arg(long)]
    read_only: bool,
    /// Give each machine its own overlay, and leave the folders and images as they are [default
    /// KIND: kept for serve, scratch for run]
    #[arg(long, value_name = "KIND", require_equals = true, conflicts_with = "read_only")]
    private: Option<Option<Private>>,
    /// Where journals, overlays, name maps and the trash are kept [default: your data folder]
    #[arg(long, value_name = "DIR", env = "FARDRIVE_STATE")]
    state: Option<PathBuf>,
    /// Keep this out of folders, as a line of .gitignore does; "!PATTERN" shows it. May be repeated
    #[arg(long, value_name = "PATTERN")]
    ignore: Vec<String>,
    /// Show each folder as a 720K floppy, for DOS 1 software
    #[arg(long)]
    floppy: bool,
    /// The size of each folder's volume, such as 64M or 1G [default: follows from the folder's]
    #[arg(long, value_parser = FolderOptions::parse_size, conflicts_with = "floppy")]
    size: Option<u64>,
}

impl MediaArgs {
    pub fn paths(&self) -> Vec<PathBuf> {
        if self.paths.is_empty() { vec![".".into()] } else { self.paths.clone() }
    }

    /// Takes out the first path that `choose` makes something of.
    pub fn take_path<T>(&mut self, choose: impl Fn(&Path) -> Option<T>) -> Option<T> {
        let (index, chosen) =
            self.paths.iter().enumerate().find_map(|(index, path)| Some((index, choose(path)?)))?;
        self.paths.remove(index);
        Some(chosen)
    }

    pub fn has_paths(&self) -> bool {
        !self.paths.is_empty()
    }

    pub fn options(&self) -> Options {
        let folder = FolderOptions {
            ignore: self.ignore.clone(),
            floppy: self.floppy,
            size: self.size,
            ..Default::default()
        };
        Options { read_only: self.read_only, state_dir: self.state.clone(), folder }
    }

    /// `private` is what a bare `--private` means.
    pub fn access(&self, private: Access) -> Access {
        match self.private {
            None if self.read_only => Access::ReadOnly,
            None => Access::Shared,
            Some(kind) => kind.map_or(private, Access::from),
        }
    }

    /// Any number of runs may use the same paths at once, and each starts from the same disks.
    pub fn disks_for_run(&self) -> Result<Vec<Arc<Disk>>> {
        let open =
            |path: &PathBuf| Ok(Disk::open(path, &self.options(), self.access(Access::Scratch))?);
        self.paths().iter().map(open).collect()
    }

    /// After a last try, the saves that the shared folders among `disks` still lack.
    pub fn waiting(&self, disks: &[Arc<Disk>]) -> Result<Vec<Waiting>> {
        let shared = disks.iter().filter(|disk| disk.access() == Access::Shared);
        let folders: Vec<_> = shared
            .filter(|disk| !disk.path().is_file())
            .map(|disk| disk.canonical_path())
            .collect();
        if folders.is_empty() {
            return Ok(Vec::new());
        }
        let backlog = Backlog::open(&self.options())?;
        backlog.retry();
        Ok(backlog.list().into_iter().filter(|save| folders.contains(&&*save.folder)).collect())
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Private {
    /// Stays until it is discarded or committed
    Kept,
    /// Outlasts the server, and is discarded when its machine boots
    UntilReboot,
    /// Goes when its machine boots or FarDrive ends
    Scratch,
}

impl From<Private> for Access {
    fn from(kind: Private) -> Self {
        match kind {
            Private::Kept => Self::Kept,
            Private::UntilReboot => Self::UntilReboot,
            Private::Scratch => Self::Scratch,
        }
    }
}
