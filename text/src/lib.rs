//! Reads text and TOML files as editors on any system save them, and makes names safe to show.

mod decode;
#[cfg(feature = "toml")]
mod document;
#[cfg(feature = "latin")]
mod latin;
mod msx;
mod printable;
mod size;

pub use decode::{DecodeError, decode};
#[cfg(feature = "toml")]
pub use document::{Document, Error, OneLine};
#[cfg(feature = "latin")]
pub use latin::{romanise, search_key};
pub use msx::Charset;
pub use printable::{one_line, printable, printable_json};
pub use size::parse_size;
#[cfg(feature = "toml")]
pub use toml::Spanned;
