//! Public programs that draw, here and in openMSX. docs/dev/testing.md says how to look at them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use fardrive_emulator::cycles;
use fardrive_kernel::fardos;
use fardrive_runner::{Computer, Firmware};
use fardrive_test_needs::needs;
use fardrive_test_support::volume::Volume;
use fardrive_test_support::{TestDriver, decode_png};

use super::Rows;
use crate::machine::Machine;

/// Each line of the list is a time in seconds, a path, and for a folder or a disk perhaps a command.
/// A path that ends in `/*.rom` or `/*.com` stands for each such file, but those after a `!`.
const LIST: &str = include_str!("programs.txt");

/// A ROM with an SCC needs this.
const SILENT: &str = "<sound><volume>0</volume></sound>";

struct Case {
    name: String,
    seconds: f64,
    path: PathBuf,
    command: Option<&'static str>,
}

fn cases() -> Vec<Case> {
    let root = PathBuf::from(env::var_os("PUBLIC_PROGRAMS").unwrap());
    let mut cases = Vec::new();
    for line in LIST.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
        let (seconds, rest) = line.split_once(' ').unwrap();
        let (rest, left_out) = rest.split_once(" ! ").unwrap_or((rest, ""));
        let (path, command) = rest.split_once(" > ").map_or((rest, None), |(a, b)| (a, Some(b)));
        let paths = match path.split_once("/*") {
            None => vec![root.join(path)],
            Some((folder, ending)) => {
                let all = fs::read_dir(root.join(folder)).unwrap().map(|it| it.unwrap().path());
                all.filter(|path| path.to_str().unwrap().ends_with(ending)).collect()
            }
        };
        for path in paths {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            if !left_out.split(' ').any(|name| stem.contains(name) && !name.is_empty()) {
                let owner = line.split([' ', '/']).nth(1).unwrap();
                let name = format!("{owner} {stem} {}", command.unwrap_or("")).replace('\\', " ");
                cases.push(Case { name, seconds: seconds.parse().unwrap(), path, command });
            }
        }
    }
    cases
}

/// A program from a disk runs under FarDOS, with the disk in the ROM.
fn cartridge(Case { path, command, .. }: &Case, desk: &Path) -> (Vec<u8>, &'static str) {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ending == "rom" {
        return (fs::read(path).unwrap(), "");
    }
    let volume = Volume::format(desk.join("disk"), 2000, "-F12 -r512");
    if ending == "dsk" {
        fs::write(&volume.image, fs::read(path).unwrap()).unwrap();
    } else {
        let folder = if path.is_dir() { path } else { path.parent().unwrap() };
        let files = Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
        let files = files.iter().map(|file| file.to_str().unwrap());
        volume
            .mtool("mcopy", &Vec::from_iter(["-s", "-Do"].into_iter().chain(files).chain(["::"])));
    }
    if ending == "com" {
        volume.put("E.COM", &fs::read(path).unwrap());
    }
    if let Some(command) = command.or((ending == "com").then_some("E")) {
        fs::write(desk.join("AUTOEXEC.BAT"), command.replace(" & ", "\r\n")).unwrap();
        volume.mtool("mcopy", &["-o", desk.join("AUTOEXEC.BAT").to_str().unwrap(), "::"]);
    }
    (TestDriver::with_disk(fardos::BASE, &fs::read(&volume.image).unwrap()).rom, "ASCII16")
}

fn in_openmsx(machine: Machine, (rom, mapper): &(Vec<u8>, &str), seconds: f64) -> (Rows, Vec<u8>) {
    let (file, kind) = (machine.rom("game", rom), if mapper.is_empty() { "auto" } else { mapper });
    let inside =
        format!(r#"<mem base="0" size="0x10000"/>{file}<mappertype>{kind}</mappertype>{SILENT}"#);
    let machine = machine
        .ram("3-2", "MemoryMapper", 512)
        .with("1", &format!(r#"<ROM id="game">{inside}</ROM>"#));
    let script = format!("set seconds {seconds}\n{}", include_str!("programs.tcl"));
    machine.run_script(&script, "", |screen| screen == "done").unwrap();
    let png = machine.place().join("screen.png");
    (decode_png(&png), fs::read(png).unwrap())
}

/// The share of our pixels that openMSX has in another colour.
fn difference(ours: &Rows, theirs: &Rows) -> f64 {
    let top = (theirs.len() - ours.len()) / 2;
    let wrong = |left: usize| -> usize {
        let row = |(y, row): (usize, &Vec<_>)| {
            row.iter().zip(&theirs[top + y][left..]).filter(|(a, b)| a != b).count()
        };
        ours.iter().enumerate().map(row).sum()
    };
    wrong(48).min(wrong(50)) as f64 / (ours.len() * ours[0].len()) as f64
}

/// Of the best of a few frames: the two do not begin theirs at the same cycle.
fn compare(case: &Case) -> f64 {
    let machine = Machine::on_our_bios("0", "3-0");
    let (cartridge, path) = (cartridge(case, machine.place()), machine.place().join("ours.rom"));
    fs::write(&path, &cartridge.0).unwrap();
    let mut computer = Computer::default();
    let mapper = if cartridge.1.is_empty() { "" } else { ",mapper=ascii16" };
    computer.program = Some(format!("{}{mapper}", path.display()).parse().unwrap());
    computer.firmware = Firmware::Absent;
    let mut ours = computer.switch_on(|| unreachable!()).unwrap().machine;
    let (theirs, png) = in_openmsx(machine, &cartridge, case.seconds);
    let frames = (-12..12).filter_map(|step| {
        while ours.run_until(cycles(case.seconds + f64::from(step) / 120.0)).is_some() {}
        let picture = ours.picture()?;
        Some((difference(&picture.rows().map(<[_]>::to_vec).collect(), &theirs), picture))
    });
    let (share, picture) = frames.min_by(|one, other| one.0.total_cmp(&other.0)).unwrap();
    if let Some(folder) = env::var_os("FARDRIVE_PICTURES").map(PathBuf::from) {
        // C-BIOS shows its logo first.
        let stock = in_openmsx(Machine::on_c_bios("0", "3-0"), &cartridge, case.seconds + 2.5).1;
        for (side, png) in [("1 ours", picture.png()), ("2 openMSX", png), ("3 C-BIOS", stock)] {
            fs::write(folder.join(format!("{} {side}.png", case.name)), png).unwrap();
        }
    }
    share
}

#[needs(openmsx, mtools, fsck.fat, PUBLIC_PROGRAMS)]
#[test]
fn public_programs_show_the_same_picture() {
    let only = env::var("ONLY").unwrap_or_default();
    let mut cases = cases();
    cases.retain(|case| only.split('|').any(|part| case.name.contains(part)));
    let shares = std::thread::scope(|scope| {
        let halves = cases.chunks(cases.len().div_ceil(2));
        let threads: Vec<_> =
            halves.map(|half| scope.spawn(|| Vec::from_iter(half.iter().map(compare)))).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect::<Vec<_>>()
    });
    let mut unlike = Vec::new();
    for (case, share) in cases.iter().zip(shares) {
        println!("{:6.2}% {}", 100.0 * share, case.name);
        unlike.extend((share > 0.01).then_some(&case.name));
    }
    assert!(unlike.is_empty(), "{unlike:#?}");
}
