//! A folder as a medium: each machine gets a FAT volume of it, called a view.
//!
//! Each part uses only those before it: the `host` folder, the `model` of a view, and the two ways
//! `from_msx` and `from_pc`. The `keeper` runs those steps, for a machine's `device` and for the
//! `backlog` of machines that are off.
//!
//! # Invariants
//!
//! A debug build checks these at each commit (`invariants`), or where they could break.
//!
//! 1. A cluster or a name on the PC belongs to at most one node, and a slot to one live node.
//! 2. While the journal is empty, the volume says just what the tree does: each live node has its
//!    entry in its slot, and the FAT links its clusters.
//! 3. A cluster at which a handle may rest (`rests`) goes to no other file until the MSX deletes
//!    its file, is reset, or heeds a new volume ID. Those of a hollow version lead nowhere (`retired`).
//! 4. A file's node stands for one version, which is read whole or not at all (`versions`).
//! 5. A staged file with a gap never enters the folder.
//! 6. A host file is replaced or removed only once the trash has it, unless it is empty.
//! 7. A journal that is not empty has a `notice` outside the view.
//! 8. A view is laid out afresh only once the folder or the trash has all that the MSX saved.

mod backlog;
mod buffers;
mod device;
mod from_msx;
mod from_pc;
mod host;
mod keeper;
mod model;

use std::io;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

pub use backlog::{Backlog, Waiting};
pub use host::trash::{Trash, TrashItem};
pub use model::Size;

use super::activity::Reporter;
use super::catalogue::{self, Catalogued};
use super::device::{Capacity, DeviceError};
use super::options::Options;
use super::overlay::{Base, OutlineWish, PlainBase, Role, Source};
use device::ViewDevice;
use from_pc::Sweep;
use host::{Claim, Host, IgnoreList, Outline};
use model::Context;

pub struct Folder {
    host: Arc<Host>,
    options: Options,
    /// Overlays lie on its views.
    stands_still: bool,
    sweep: Arc<Mutex<Sweep>>,
    outline: Mutex<Outline>,
}

impl Folder {
    pub fn open(path: &Path, options: &Options, stands_still: bool) -> io::Result<Self> {
        let (state, ignore) = (options.made_state()?, IgnoreList::new(&options.folder.ignore)?);
        path.read_dir()?;
        let root = path.canonicalize()?;
        if root == state {
            let text = "this is the state folder; name another with --state";
            return Err(io::Error::new(io::ErrorKind::InvalidData, text));
        }
        Backlog::open(options)?.catch_up(&root);
        let host = Host::new(root, state, ignore, options.folder.clock.clone());
        host.trash.tidy();
        let (sweep, outline) = Default::default();
        Ok(Self { host, options: options.clone(), stands_still, sweep, outline })
    }
}

impl Source for Folder {
    fn open(&self, machine: &str, tag: Option<u16>, _: Role) -> Result<Box<dyn Base>, DeviceError> {
        let Options { read_only, folder, .. } = &self.options;
        let claim =
            Claim::take((&self.host.state, &self.host.clock), &self.host.root, machine, tag)?;
        let size = folder.size.map_or(Size::Fitting, Size::Bytes);
        let context = Context {
            host: self.host.clone(),
            inbox: self.host.watch.subscribe(),
            reporter: Reporter { activity: folder.activity.clone(), machine: machine.into() },
            directory: claim.directory.clone(),
            size: if folder.floppy { Size::Floppy } else { size },
            capacity: Capacity::default(),
            stands_still: self.stands_still,
        };
        let device = ViewDevice::attach(context, claim, self.sweep.clone(), tag, *read_only)?;
        Ok(PlainBase::over(Box::new(device)))
    }

    fn catalogue(&self) -> Vec<Catalogued> {
        catalogue::join(Vec::new(), self.host.walk(Path::new(""), |_| true))
    }

    fn outline(&self, wish: OutlineWish) -> Option<u32> {
        Some(self.outline.lock().of(&self.host, wish))
    }
}
