//! A view: the volume that one machine sees, and the files behind it. It does no work on its own.

mod context;
mod edit;
#[cfg(debug_assertions)]
mod invariants;
mod layout;
mod load;
pub mod names;
mod pins;
mod rests;
mod retired;
mod slot;
pub mod store;
mod tree;
mod versions;
mod view;
mod volume;
mod work;

pub use context::Context;
pub use layout::{
    Area, FOR_DOS_1, Layout, MAX_DEPTH, MAX_SLOTS, Size, VOLUME_ID, boot_sector, geometry_for,
};
pub use names::Remembered;
pub use rests::resting_places;
pub use slot::{SLOTS_PER_SECTOR, Slot};
pub use store::{BOOT, META, NODE, Store, WRITTEN};
pub use tree::{Id, Life, Node, ROOT, Staged, Todo, Tree};
pub use versions::{MISSING, Purpose, is_lost};
pub use view::View;
pub use volume::{BLANK, FREE, LAST, Volume, ends_chain};
pub use work::{BUSY_WAIT, Begun, COPY_WAIT, Growth, Held, Meta, OPEN_WAIT, Reading};
