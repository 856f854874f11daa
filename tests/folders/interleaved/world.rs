//! One seed's folder, server and MSX, and the order in which things happen to them.

use std::fs;
use std::sync::mpsc::Sender;
use std::time::Duration;

use fardrive_server::media::{Clock, Options, read_file};
use fardrive_test_support::{Msx, copy_into, program, system_files};
use fastrand::Rng;

use super::content::{CELL, Version};
use super::machine::Meddling;
use super::oracle::{Candidates, Listing, Oracle, Verdict};
use super::pc::OUTSIDE;
use super::plan::{BIG, DIRECTORIES, FILLER, Feature, IMAGE, NAMES, Plan, Volume};
use super::race::Race;
use super::server::{Cable, Running};
use super::site::{Site, files_under};
use crate::Kernel;

const STEPS: usize = 14;
/// Files for the MSX to copy. Each is used once.
pub const SOURCES: usize = STEPS + super::ending::ATTEMPTS;
const TIGHT_SIZE: u64 = 4 << 20;

pub struct World {
    pub kernel: Kernel,
    pub plan: Plan,
    pub random: Rng,
    pub oracle: Oracle,
    pub msx: Msx,
    /// The directory that the prompt shows, from the top of the folder.
    pub prompt: String,
    /// The image on drive D:.
    pub mounted: Option<Candidates>,
    /// The last command had a disk error.
    pub has_aborted: bool,
    pub sources_used: usize,
    /// What the file that links point to holds.
    pub outside: Vec<u8>,
    /// Where the MSX last worked, and so where the PC is most likely to.
    pub focus: String,
    pub meddling: Option<Meddling>,
    pub race: Option<Race>,
    pub options: Options,
    pub cable: Cable,
    pub server: Option<Running>,
    pub site: Site,
    history: Sender<String>,
}

impl World {
    pub fn new(kernel: Kernel, mut random: Rng, small_disk: bool, history: Sender<String>) -> Self {
        let plan = Plan::choose(&mut random, small_disk, super::nextor_faults::can_mount(kernel));
        let (site, cable) = (Site::new(plan.small_disk), Cable::default());
        let mut options = Options { state_dir: Some(site.state()), ..Options::default() };
        options.folder.clock = Clock::stopped();
        options.folder.floppy = matches!(plan.volume, Volume::Floppy | Volume::TightFloppy);
        options.folder.size = (plan.volume == Volume::Tight).then_some(TIGHT_SIZE);
        let mut world = Self {
            kernel,
            plan,
            random,
            oracle: Oracle::default(),
            msx: kernel.setup().power_on(cable.clone()),
            prompt: String::new(),
            mounted: None,
            has_aborted: false,
            sources_used: 0,
            outside: Vec::new(),
            focus: "W/F0".into(),
            meddling: None,
            race: None,
            options,
            cable,
            server: None,
            site,
            history,
        };
        world.log(format!("{:?}", world.plan));
        world.furnish();
        world
    }

    fn furnish(&mut self) {
        if self.kernel != Kernel::FarDos {
            copy_into(&self.site.folder(), &system_files());
        }
        let flush = program(" ld b,0FFh\n ld d,b\n ld c,_FLUSH\n jp BDOS");
        fs::write(self.site.path("FLUSH.COM"), flush).unwrap();
        fs::write(self.site.path("FAR.COM"), fardrive_driver::FAR_COM).unwrap();
        fs::write(self.site.path("CALLER.COM"), super::caller::code()).unwrap();
        for directory in ["SRC", "END", "W/D/S"] {
            fs::create_dir_all(self.site.path(directory)).unwrap();
        }
        // A command that has lost its directory finds the same names in the root.
        let sources = (0..SOURCES).map(|number| format!("SRC/{number}"));
        for name in NAMES[..2].iter().map(|&name| name.to_owned()).chain(sources) {
            let version = self.lay(&name);
            self.oracle.fix(&name, version);
        }
        let mut names = vec!["W/F0", "W/F1", "W/D/F0", "W/D/F1", "W/D/S/F0"];
        names.extend(self.plan.has(Feature::BigFiles).then_some(BIG));
        names.extend(self.plan.has(Feature::Image).then_some(IMAGE));
        for name in names {
            let version = self.lay(name);
            self.log(format!("PC: {name} holds {version}"));
        }
        let outside = self.new_contents(OUTSIDE);
        fs::write(self.site.beside(OUTSIDE), &outside).unwrap();
        self.outside = outside;
        if self.plan.is_tight() {
            self.oracle.may_be_out_of_step = true;
            self.add_filler();
        }
    }

    fn lay(&mut self, name: &str) -> Version {
        let bytes = self.new_contents(name);
        fs::write(self.site.path(name), &bytes).unwrap();
        self.oracle.pieces.read_file(&bytes)
    }

    /// Leaves room for a few more small files.
    fn add_filler(&mut self) {
        let room = if self.options.folder.floppy { 713 << 10 } else { TIGHT_SIZE / 32 * 30 };
        let size = |name: &String| self.site.path(name).metadata().unwrap().len();
        let used: u64 = files_under(&self.site.folder()).iter().map(|it| size(it) + 1024).sum();
        let filler = fs::File::create(self.site.path(FILLER)).unwrap();
        filler.set_len(room.saturating_sub(used + self.random.u64(4_000..50_000))).unwrap();
    }

    pub fn play(mut self) {
        self.judge_folder();
        self.start_server();
        self.boot();
        for _ in 0..STEPS {
            for _ in 0..self.random.u8(..3) {
                self.event();
            }
            self.msx_acts();
            self.judge_folder();
        }
        self.finish();
    }

    pub fn log(&self, line: impl Into<String>) {
        let line = line.into();
        tracing::info!("> {line}");
        self.history.send(line).unwrap();
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn directory(&mut self) -> &'static str {
        DIRECTORIES[self.random.choice([0, 0, 0, 1, 1, 1, 2, 3, 4]).unwrap()]
    }

    /// A small file's name, often in the current directory.
    pub fn name(&mut self) -> String {
        let is_here = DIRECTORIES.contains(&&*self.prompt) && self.chance(60);
        let directory = if is_here { self.prompt.clone() } else { self.directory().into() };
        format!("{directory}/{}", NAMES[self.random.choice([0, 0, 1, 1, 2]).unwrap()])
    }

    /// Around the sizes of a sector and a cluster, and now and then past a shell's buffer.
    pub fn cells(&mut self) -> usize {
        let bytes = [16, 48, 496, 512, 528, 1024, 1600, 2048, 5008];
        (if self.chance(4) { 50_000 } else { self.random.choice(bytes).unwrap() }) / CELL
    }

    /// Something other than the MSX happens. It may be in the middle of a command.
    pub fn event(&mut self) {
        match self.random.u8(..16) {
            0..3 if self.site.is_troubled() => self.end_trouble(),
            0 | 1 if self.plan.has(Feature::Absence) => {
                self.join_race();
                self.log("PC: the folder goes away");
                self.site.set_away(true);
            }
            3 | 4 | 9 if self.plan.small_disk.is_some() && !self.site.is_full => {
                let spare = self.random.choice([0, 0, 4096, 16_384, 500_000]).unwrap();
                self.log(format!("PC: the disk fills up, but for {spare} bytes"));
                self.site.fill(spare);
            }
            5 | 6 if self.plan.has(Feature::Restarts) => {
                self.log("the server is restarted");
                self.server = None;
                self.start_server();
            }
            7 | 8 if self.plan.has(Feature::Looks) => self.look(),
            _ => self.pc_acts(),
        }
    }

    pub fn end_trouble(&mut self) {
        if self.site.is_troubled() {
            self.join_race();
            self.log("PC: the folder is there, and its disk has room");
            self.site.set_away(false);
            self.site.make_room();
        }
    }

    /// A server may refuse to start without its folder, or on a full disk.
    pub fn start_server(&mut self) {
        match Running::start(&self.site.beside("share"), &self.options, &self.cable) {
            Ok(server) => self.server = Some(server),
            Err(error) => {
                assert!(self.site.is_troubled(), "no server: {error}");
                self.end_trouble();
                self.start_server();
            }
        }
    }

    pub fn server(&self) -> &Running {
        self.server.as_ref().unwrap()
    }

    /// What `ctl cat` and `ctl export` do.
    fn look(&mut self) {
        if self.options.folder.floppy && self.chance(40) {
            let image = self.site.scratch("export");
            self.log(format!("ctl export (done: {})", self.server().export(&image)));
            fs::remove_file(image).ok();
        } else {
            let name = self.name();
            let read = self.server().with_drive(|drive| read_file(drive, &name).ok()?).flatten();
            self.log(format!("ctl cat {name} ({:?} bytes)", read.map(|bytes| bytes.len())));
        }
    }

    pub fn let_time_pass(&self, seconds: f64) {
        self.options.folder.clock.advance(Duration::from_secs_f64(seconds));
        self.server().with_drive(|drive| drive.tick());
    }

    /// But for the programs and the filler.
    pub fn listing(&self) -> Listing {
        let mut names = files_under(&self.site.folder());
        names.retain(|name| ![".COM", ".SYS"].iter().any(|end| name.ends_with(end)));
        let read = |name: String| Some((self.version_at(&name)?, name));
        names.into_iter().filter_map(read).map(|(version, name)| (name, version)).collect()
    }

    pub fn version_at(&self, name: &str) -> Option<Version> {
        let path = self.site.path(name);
        path.symlink_metadata().ok().filter(|found| found.is_file())?;
        Some(self.oracle.pieces.read_file(&fs::read(path).ok()?))
    }

    pub fn judge_folder(&mut self) -> Listing {
        self.join_race();
        let listing = self.listing();
        accept(self.oracle.judge_folder(&listing));
        listing
    }
}

/// Ends the seed at a fault.
#[track_caller]
pub fn accept(verdict: Verdict) {
    verdict.unwrap_or_else(|fault| panic!("{fault}"));
}
