//! How long a whole `fardrive run` takes, and how fast two programs run here and in openMSX.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fardrive_emulator::{Cartridge, Config, Machine, RomMapper, Session, Slot, Stop, cycles};
use fardrive_test_support::{fardrive, tools};
use tempfile::TempDir;
use z80_asm::Assembler;

const RUNS: usize = 21;
const ROUNDS: usize = 5;
/// In MSX seconds. The first leaves time for either BIOS to start the cartridge.
const WARM_UP: f64 = 10.0;
const MEASURED: f64 = 200.0;

/// Each is a cartridge whose main loop has C800h in IX.
const PROGRAMS: [(&str, &str); 2] =
    [("A busy Z80", include_str!("busy.asm")), ("A game in screen 5", include_str!("game.asm"))];

fn sorted(count: usize, measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut figures: Vec<f64> = (0..count).map(measure).collect();
    figures.sort_by(f64::total_cmp);
    figures
}

fn timed(job: impl FnOnce()) -> f64 {
    let began = Instant::now();
    job();
    began.elapsed().as_secs_f64()
}

fn whole_runs(desk: &Path) {
    let folder = desk.join("msx");
    fs::create_dir(&folder).unwrap();
    let hello = Assembler::new().assemble_file("examples/hello/hello.asm").unwrap();
    fs::write(folder.join("hello.com"), hello.bytes()).unwrap();
    fs::copy("examples/hello/command.toml", folder.join("command.toml")).unwrap();
    println!("Wall seconds for the whole process, {RUNS} times\n{:44} median  slowest", "");
    for (title, is_new_state, arguments, expected) in [
        ("test, the example", false, &["test", "command.toml"][..], "1 passed"),
        ("run --private", false, &["run", "--private", "-c", "HELLO world"], "Hello, world!"),
        (
            "run, writing a file to the folder",
            false,
            &["run", "-c", "HELLO world"],
            "Hello, world!",
        ),
        (
            "the same, with a new state folder each time",
            true,
            &["run", "-c", "HELLO world"],
            "Hello, world!",
        ),
    ] {
        let times = sorted(RUNS, |run| {
            let mut command =
                fardrive(&desk.join(format!("state{}", if is_new_state { run + 1 } else { 0 })));
            command.current_dir(&folder).args(arguments);
            fs::remove_file(folder.join("GREETED.TXT")).ok();
            timed(|| {
                assert!(String::from_utf8(tools::output(&mut command)).unwrap().contains(expected))
            })
        });
        println!("{title:44} {:6.3}   {:6.3}", times[RUNS / 2], times[RUNS - 1]);
    }
}

fn ours(rom: &[u8]) -> f64 {
    let mut config = Config::default();
    config
        .cartridges
        .push((Slot::primary(1), Cartridge { rom: rom.into(), mapper: RomMapper::Plain }));
    let mut session = Session::new(Machine::new(config));
    session.run_until(cycles(WARM_UP));
    let took = timed(|| assert_eq!(session.run_until(cycles(WARM_UP + MEASURED)), Stop::Deadline));
    assert_eq!(session.machine.registers().ix, 0xC800, "FarDrive was not in the loop");
    MEASURED / took
}

/// It times itself, so its start-up does not count. It neither draws nor sounds.
fn openmsx(desk: &Path) -> f64 {
    let script = format!(
        "set renderer none; set throttle off; set mute on
         after time {WARM_UP} {{
             set began [clock microseconds]
             after time {MEASURED} {{
                 set file [open result.txt w]
                 puts $file \"[expr {{[clock microseconds] - $began}}] [reg IX]\"
                 close $file
                 exit
             }}
         }}"
    );
    fs::write(desk.join("bench.tcl"), script).unwrap();
    let mut command = Command::new("openmsx");
    command.current_dir(desk).env("OPENMSX_HOME", desk);
    command.envs([("SDL_VIDEODRIVER", "dummy"), ("SDL_AUDIODRIVER", "dummy")]);
    tools::output(
        command.args("-machine C-BIOS_MSX2 -carta busy.rom -script bench.tcl".split(' ')),
    );
    let result = fs::read_to_string(desk.join("result.txt")).unwrap();
    let (microseconds, ix) = result.trim().split_once(' ').unwrap();
    assert_eq!(ix.parse(), Ok(0xC800), "openMSX was not in the loop");
    MEASURED * 1e6 / microseconds.parse::<f64>().unwrap()
}

fn main() {
    let desk = TempDir::new().unwrap();
    whole_runs(desk.path());

    let version = Command::new("openmsx").arg("--version").output().ok();
    let version = version.map(|it| String::from_utf8_lossy(&it.stdout).into_owned());
    for (title, source) in PROGRAMS {
        let rom = Assembler::new().assemble_str(title, source).unwrap();
        fs::write(desk.path().join("busy.rom"), rom.bytes()).unwrap();
        println!("\n{title} against real time, {ROUNDS} times\n{:44} median  slowest", "");
        let print = |title: &str, speeds: Vec<f64>| {
            println!("{title:44} {:5.0}x   {:5.0}x", speeds[ROUNDS / 2], speeds[0])
        };
        print("FarDrive", sorted(ROUNDS, |_| ours(rom.bytes())));
        match version.as_ref().and_then(|version| version.lines().next()) {
            Some(name) => print(name, sorted(ROUNDS, |_| openmsx(desk.path()))),
            None => println!("openMSX is not installed"),
        }
    }
}
