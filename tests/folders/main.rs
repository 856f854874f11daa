//! Shared folders under real kernels. `server/tests/folder` tries the folder's logic alone.

mod commands;
mod copying;
/// The server halts on request only in a debug build.
#[cfg(debug_assertions)]
mod crash;
mod harm;
mod holder;
mod interleaved;
mod live;
mod machines;
mod open_files;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use fardrive_server::media::Options;
use fardrive_test_support::{
    Kernel, Msx, Served, Setup, copy_into, seeds, system_files, under_every_kernel,
};
use tempfile::TempDir;

/// Contents by path.
type Files = BTreeMap<String, String>;

/// A folder that a kernel can boot from, and a state folder.
struct Share {
    top: TempDir,
    kernel: Kernel,
    options: Options,
}

impl Share {
    fn new(kernel: Kernel, files: &[(&str, &str)]) -> Self {
        let top = TempDir::new().unwrap();
        let options = Options { state_dir: Some(top.path().join("state")), ..Options::default() };
        let share = Self { top, kernel, options };
        fs::create_dir(share.path("")).unwrap();
        if kernel != Kernel::FarDos {
            copy_into(&share.path(""), &system_files());
        }
        files.iter().for_each(|(name, text)| share.write(name, text));
        share
    }

    fn path(&self, name: &str) -> PathBuf {
        self.top.path().join("share").join(name)
    }

    fn state(&self) -> PathBuf {
        self.top.path().join("state")
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn setup(&self) -> Setup {
        self.kernel.setup()
    }

    fn serve(&self) -> Served {
        Served::with(&[&self.path("")], self.options.clone())
    }

    fn boot(&self) -> (Msx, Served) {
        let served = self.serve();
        (self.setup().boot_from(&served.address()), served)
    }

    /// But for programs and the kernel's own.
    fn files(&self) -> Files {
        let mut all = files(&self.path(""));
        all.retain(|name, _| !name.ends_with(".COM") && !name.ends_with(".SYS"));
        all
    }

    fn trash(&self) -> Vec<String> {
        let mut texts: Vec<_> = files(&self.state().join("trash")).into_values().collect();
        texts.sort();
        texts
    }
}

/// Lets a second of MSX time pass, after which any kernel asks about the medium again.
fn pause(msx: &mut Msx) {
    if !cfg!(target_os = "linux") {
        // There, news of a change takes a moment to reach the server.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    msx.idle(1.0);
}

fn files(folder: &Path) -> Files {
    let mut found = Files::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().into_string().unwrap();
        let below = files(&entry.path()).into_iter();
        found.extend(below.map(|(below, text)| (format!("{name}/{below}"), text)));
        found.extend(
            fs::read(entry.path()).map(|bytes| (name, String::from_utf8_lossy(&bytes).into())),
        );
    }
    found
}

fn map(files: &[(&str, &str)]) -> Files {
    files.iter().map(|&(name, text)| (name.into(), text.into())).collect()
}

/// A COPY of a text that the server does not do. FarDOS leaves it only files that it copies as bytes.
fn over_the_link(kernel: Kernel, source: &str, target: &str) -> String {
    match kernel {
        Kernel::FarDos => format!("COPY {source} /A {target} /B"),
        _ => format!("COPY {source} {target}"),
    }
}
