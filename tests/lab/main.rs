//! A lab: the config file, access, the control API and the web page, through the `fardrive` binary.

mod access;
mod browser;
mod config;
mod control;
mod everyone;
mod http;
mod page;
mod refresh;
mod returning;
mod room;
mod sizes;
#[cfg(unix)]
mod waiting;

use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use fardrive_server::media;
use fardrive_test_support::{Msx, Serve, Setup, Wire, copy_into, fardrive, system_files};
use serde_json::Value;
use tempfile::TempDir;

const FLOPPY: u64 = 720 << 10;

/// A folder for a config and its disks, with a state folder of its own.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// The folder `share` can boot the official kernel.
    fn with_system_files() -> Self {
        let desk = Self::new();
        std::fs::create_dir(desk.path("share")).unwrap();
        copy_into(&desk.path("share"), &system_files());
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// A floppy whose one file, WHICH.TXT, holds the image's name.
    fn floppy(&self, name: &str) -> PathBuf {
        let (file, image) = (self.write("files/WHICH.TXT", format!("{name}\r\n")), self.path(name));
        std::fs::create_dir_all(image.parent().unwrap()).unwrap();
        media::new_image(&image, FLOPPY, None, &[file]).unwrap();
        image
    }

    fn fardrive(&self, arguments: &[&str]) -> Command {
        let mut command = fardrive(&self.path("state"));
        command.env_remove("FARDRIVE_CONTROL").current_dir(self.0.path()).args(arguments);
        command
    }

    fn serve(self, config: impl AsRef<[u8]>) -> Lab {
        let file = self.write("lab.toml", config);
        let serve = Serve::start(&self.path("state"), &["--config".as_ref(), file.as_os_str()]);
        Lab { serve, desk: self }
    }
}

struct Lab {
    serve: Serve,
    desk: Desk,
}

impl Lab {
    fn try_ctl(&self, arguments: &[&str]) -> Output {
        self.desk.fardrive(&["ctl"]).args(arguments).output().unwrap()
    }

    /// The output of a command that must succeed. `line` is split at spaces.
    fn ctl(&self, line: &str) -> String {
        let output = self.try_ctl(&line.split(' ').collect::<Vec<_>>());
        assert!(output.status.success(), "ctl {line}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// The complaint of a command that must fail.
    fn refusal(&self, line: &str) -> String {
        complaint(self.try_ctl(&line.split(' ').collect::<Vec<_>>()))
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ctl(&format!("{line} --json"))).unwrap()
    }

    fn machine(&self, name: &str) -> Value {
        self.json(&format!("status {name}"))["machines"][0].take()
    }

    fn reload(&self, config: &str) {
        self.desk.write("lab.toml", config);
        self.ctl("reload");
    }

    /// The control address and the token.
    fn control(&self) -> (String, String) {
        let link = self.ctl("page");
        let (address, token) = link.trim()["http://".len()..].split_once("/#token=").unwrap();
        (address.into(), token.into())
    }

    fn wire(&self, name: &str) -> Wire {
        Wire::boot(&self.serve.address, name)
    }

    fn boot(&self, name: &str) -> Msx {
        self.boot_with(Setup::fardos(), name)
    }

    fn boot_with(&self, mut setup: Setup, name: &str) -> Msx {
        setup.settings.name = name.into();
        setup.boot_from(&self.serve.address)
    }
}

fn complaint(output: Output) -> String {
    assert!(!output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

#[track_caller]
fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(90), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// Runs a command as a user would, some time after the last: kernels trust a disk for a moment.
fn later(msx: &mut Msx, command: &str) -> String {
    msx.idle(2.0);
    msx.ok(command)
}
