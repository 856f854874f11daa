//! A private drive: one machine's writes, kept in `layers` over a `base` that they never reach.
//!
//! An overlay that holds something pins its base. A base that can keep still does so. One that has
//! changed all the same leaves the drive empty, until the overlay is discarded or the old one is back.

mod base;
mod device;
mod lasting;
mod layers;
mod manifest;
mod own_files;
mod refresh;
mod scratch;
mod store;

pub use base::{Base, OutlineWish, PlainBase, Role, Source};
pub use device::Overlay;
pub use lasting::{Damage, Label, is_stored};
pub use layers::{Layers, Opening};
pub use manifest::Lineage;
