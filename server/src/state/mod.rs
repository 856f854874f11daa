//! What the state folder is made of: files that are found again whole, or are known to be damaged.

mod clock;
pub mod crash;
mod folders;
pub mod from_sled;
mod lock;
mod log;
mod privacy;
mod record;
pub mod sealed;
mod sparse;
mod stamp;
mod whole;

pub use clock::Clock;
pub use folders::{make_folder, sync_folder};
pub use lock::Lock;
pub use log::{Batch, Log};
pub use privacy::{make_private, shut_out_others};
pub use sparse::{SparseMap, SparseSet};
pub use stamp::{Digest, Stamp};
pub use whole::{Existing, name_for, stable_hash, write_whole};
