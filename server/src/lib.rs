//! The FarDrive server: folders and disk images as block devices.
//!
//! [`media`] opens them, and a [`Server`] gives them to machines. With the feature `service`, a
//! `Service` adds the config file, the control API and the web page.
//!
//! The modules are layers, and each uses only those after it: `service`, `control`, `config`, `link`,
//! `agent`, `lab`, `media`, `state`. `docs/dev/architecture.md` says what each is for.

// Much of the lab is reached only through the control API.
#![cfg_attr(not(feature = "service"), allow(dead_code, unused_imports))]

mod agent;
#[cfg(feature = "service")]
mod config;
#[cfg(feature = "service")]
mod control;
mod lab;
mod link;
pub mod media;
#[cfg(feature = "service")]
mod service;
mod state;

pub use link::{Background, SerialError, SerialPort, Server, TooManyDevices};
#[cfg(feature = "service")]
pub use {
    config::{Network, Reloader, Settings, SetupError},
    control::RomMaker,
    service::Service,
};
