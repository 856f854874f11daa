//! The whole path through the `fardrive` binary: kernel, driver, link, server and media.

mod boot_tests;
mod cable;
mod cartridges;
mod clues;
mod errors;
mod game;
mod hands;
#[cfg(unix)]
mod manual;
mod media;
mod names;
mod official;
mod piped;
#[cfg(unix)]
mod privacy;
#[cfg(unix)]
mod pty;
mod remote;
mod run_options;
mod screens;
#[cfg(unix)]
mod setup;
#[cfg(unix)]
mod terminal;
mod tools;
mod without_kernel;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use fardrive_test_support::{copy_into, fardrive, kit, system_files};
use tempfile::TempDir;

#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    FarDos,
    Official,
}

impl Kernel {
    fn arguments(self) -> Option<String> {
        (self == Self::Official)
            .then(|| format!("--kernel={}", kit("Nextor-2.1.2.base.dat").display()))
    }
}

/// Makes two tests of each function that takes a [`Kernel`].
macro_rules! under_both_kernels {
    ($($name:ident),*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn fardos() {
                $name(Kernel::FarDos);
            }

            #[needs(NEXTOR_KIT)]
            #[test]
            fn official() {
                $name(Kernel::Official);
            }
        }
    )*};
}
use under_both_kernels;

/// A place to work, with its own state folder.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn folder(&self, name: &str) -> PathBuf {
        std::fs::create_dir_all(self.path(name)).unwrap();
        self.path(name)
    }

    fn boot_folder(&self, name: &str, kernel: Kernel) -> PathBuf {
        let folder = self.folder(name);
        if kernel == Kernel::Official {
            copy_into(&folder, &system_files());
        }
        folder
    }

    /// A boot folder with a copy of examples/hello, assembled.
    fn example(&self, name: &str, kernel: Kernel) -> PathBuf {
        let (example, folder) = (
            Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/hello"),
            self.boot_folder(name, kernel),
        );
        copy_into(
            &folder,
            &["hello.asm", "command.toml", "keyboard.toml"].map(|file| example.join(file)),
        );
        self.ok(&[&"asm", &folder.join("hello.asm")]);
        folder
    }

    fn command(&self) -> Command {
        let mut command = fardrive(&self.path("state"));
        command.current_dir(self.0.path());
        command
    }

    fn fardrive(&self, arguments: &[&dyn AsRef<OsStr>]) -> Output {
        self.command().args(arguments).output().unwrap()
    }

    /// The standard output of a command that must succeed.
    fn ok(&self, arguments: &[&dyn AsRef<OsStr>]) -> String {
        let output = self.fardrive(arguments);
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }
}
