//! Whole programs, drivers and disks on FarDOS and on Nextor 2.1.2. docs/dev/conformance.md lists them.

mod cartridges;
mod kernel;
mod loaders;
mod outside;
mod public;
mod random;
mod script;
mod self_booting;
mod shell;
mod tool;
