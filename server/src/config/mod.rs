//! The command line and the config file, as a plan for the lab.

mod file;
mod loading;
mod machines;
mod mistakes;
mod reload;
mod settings;

pub use loading::{Config, load};
pub use reload::Reloader;
pub use settings::{Network, Settings, SetupError, loopback};
