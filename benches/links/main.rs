//! MSX time of whole commands on each link, under both kernels. See `docs/dev/performance.md`.

mod jobs;
mod rates;

use std::fs;
use std::path::Path;

use fardrive_driver::{Link, Settings};
use fardrive_test_support::{Kernel, Setup, copy_into, kit};
use tempfile::TempDir;

use rates::SIZE;

const KERNELS: [(&str, Kernel); 2] =
    [("FarDOS", Kernel::FarDos), ("Nextor", Kernel::Nextor("2.1.4"))];
/// What a USB adapter may add to each round trip, in seconds.
const DELAYS: [f64; 2] = [0.0, 0.016];
const TABLES: [&str; 3] = ["rates", "commands", "jobs"];

#[derive(Clone, Copy)]
struct Machine {
    kernel: Kernel,
    link: Link,
    delay: f64,
}

impl Machine {
    fn setup(self) -> Setup {
        Setup { delay: self.delay, ..self.kernel.setup().link(self.link) }
    }

    /// One that it can start from.
    fn folder(self, files: &[(&str, &[u8])]) -> TempDir {
        let folder = TempDir::new().unwrap();
        copy_into(folder.path(), &self.kernel.system_files());
        files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        folder
    }
}

/// The files in order of name, over again until there is enough.
fn corpus(folder: &Path, extension: &str) -> Vec<u8> {
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    files.sort();
    let bytes: Vec<u8> = files.iter().flat_map(|file| fs::read(file).unwrap()).collect();
    assert!(bytes.len() > 0x8000, "{} has too few .{extension} files", folder.display());
    bytes.into_iter().cycle().take(SIZE).collect()
}

/// A row for each link and kernel. Arguments may name the links, and the tables.
fn table(name: &str, heads: &str, row: impl Fn(Machine) -> Vec<String>) {
    let tables: Vec<_> = std::env::args().filter(|it| TABLES.contains(&&**it)).collect();
    if !tables.is_empty() && !tables.contains(&name.into()) {
        return;
    }
    println!("\n| Link | Kernel | {heads} |");
    let named: Vec<Link> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    for &link in Link::ALL.iter().filter(|link| named.is_empty() || named.contains(link)) {
        for (name, kernel) in KERNELS {
            println!(
                "| {link} | {name} | {} |",
                row(Machine { kernel, link, delay: 0.0 }).join(" | ")
            );
        }
    }
}

fn main() {
    let mut random = vec![0; SIZE];
    fastrand::Rng::with_seed(1).fill(&mut random);
    let (programs, text) = (corpus(&kit(""), "COM"), corpus(&kit("HELP"), "HLP"));
    let rate = |seconds: f64| format!("{:.0}", SIZE as f64 / seconds);

    let heads = "Line rate | Read random | Read programs | Read text | Write random | Write programs | Write text";
    table("rates", heads, |machine| {
        let all = [&random, &programs, &text];
        let reads = all.map(|data| rate(rates::read(machine, data, 0x4000)));
        let writes = all.map(|data| rate(rates::write(machine, data)));
        [&[(Settings::new(machine.link).baud() / 10).to_string()][..], &reads, &writes].concat()
    });
    table(
        "commands",
        "Random, 128 at a time with 16 ms | Programs | Text | Copy, seconds | First DIR on 2 GB",
        |machine| {
            let delayed = Machine { delay: DELAYS[1], ..machine };
            let reads =
                [&random, &programs, &text].map(|data| rate(rates::read(delayed, data, 128)));
            let times = [rates::copy(machine, &random), rates::first_dir(machine)];
            [&reads[..], &times.map(|seconds| format!("{seconds:.2}"))].concat()
        },
    );
    table(
        "jobs",
        "Game disk | With 16 ms | Compiling | With 16 ms | Unpacking | With 16 ms",
        |machine| {
            let both = |job: &dyn Fn(Machine) -> f64| {
                DELAYS.map(|delay| format!("{:.2}", job(Machine { delay, ..machine })))
            };
            let unpack = |machine| jobs::unpack(machine, &programs[..0xC000], &text[..0xC000]);
            [both(&jobs::boot_game), both(&jobs::compile), both(&unpack)].concat()
        },
    );
}
