//! The PC's side: the shared folder itself, its trash, and the directories of its views.

pub mod claim;
mod digests;
pub mod files;
mod ignore;
mod listing;
mod notice;
mod outline;
mod paths;
pub mod trash;
mod watch;

pub use claim::Claim;
pub use digests::Promise;
pub use files::{exists, is_directory};
pub use ignore::IgnoreList;
pub use listing::{Host, Item, Listing, Sight};
pub use notice::{Notice, Pending};
pub use outline::Outline;
pub use paths::{MAX_NODES, key_of, store_place};
pub use trash::{DELETED, INCOMPLETE, Provenance, REPLACED, id_of};
pub use watch::Inbox;
