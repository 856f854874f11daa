//! `fardrive test --machine` with keys, the screen and reboots, and a power switch for a hang.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::JoinHandle;

use fardrive_driver::Link;
use fardrive_emulator::link;
use fardrive_test_support::{Kernel, Serve, copy_into, program, under_every_kernel};

use crate::Desk;
use crate::boot_tests::{assert_pairs, desk, run_with, write};

const CONFIG: &str = "
[machines.bench]
drives = ['own', { path = 'second', mode = 'read-only' }]
power = 'echo off and on>> power.txt'
";

/// The kernel's own words, and then it ends with the key that it gets.
const IMITATION: &str = "
        ld de,text
        ld c,_STROUT
        call BDOS
        ld c,_INNOE
        call BDOS
        ld b,a
        ld c,_TERM
        jp BDOS
text:   db 'Not ready reading drive B:',13,10,'Abort, Retry or Ignore (A/R/I)? $'";

/// Copies BIG to B:COPY, a page at a time through page 1, and prints nothing.
const QUIET_COPY: &str = "
        ld de,from
        xor a
        ld c,_OPEN
        call BDOS
        ld de,to
        xor a
        ld b,a
        ld c,_CREATE
        call BDOS
next:   ld bc,5<<8|_READ
        ld de,4000h
        ld h,d
        ld l,e
        call BDOS
        or a
        ret nz
        ld bc,6<<8|_WRITE
        ld de,4000h
        call BDOS
        jr next
from:   db 'BIG',0
to:     db 'B:COPY',0";

/// An emulated MSX that the mock power command switches off and on.
struct Bench {
    /// It ends first, as Windows does not remove a folder that is in use.
    _server: Serve,
    desk: Desk,
    is_over: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Bench {
    fn start(kernel: Kernel, link: Link) -> Self {
        let is_fardos = kernel == Kernel::FarDos;
        let desk = desk(if is_fardos { crate::Kernel::FarDos } else { crate::Kernel::Official });
        let own = desk.folder("own");
        copy_into(&own, &kernel.system_files());
        desk.folder("second");
        fs::write(own.join("FAR.COM"), fardrive_driver::FAR_COM).unwrap();
        fs::write(own.join("AUTOEXEC.BAT"), "FAR AGENT\r\n").unwrap();
        fs::write(desk.path("lab.toml"), CONFIG).unwrap();
        fs::write(desk.path("a/FAKE.COM"), program(IMITATION)).unwrap();
        fs::write(desk.path("a/QUIET.COM"), program(QUIET_COPY)).unwrap();
        let server = Serve::start(&desk.path("state"), &["--config".into(), desk.path("lab.toml")]);
        let (address, switch) = (server.address.clone(), desk.path("power.txt"));
        let is_over = Arc::<AtomicBool>::default();
        let ends = is_over.clone();
        let thread = std::thread::spawn(move || {
            while !ends.load(SeqCst) {
                let mut setup = kernel.setup().link(link);
                setup.settings.name = "bench".into();
                let mut msx = setup.power_on(link::Server::new(&address, 0));
                let cycles = fs::read(&switch).ok();
                while !ends.load(SeqCst) && fs::read(&switch).ok() == cycles {
                    msx.wait(0.2);
                }
            }
        });
        Self { desk, is_over, thread: Some(thread), _server: server }
    }

    fn test(&self, steps: &str) -> (i32, String) {
        let file = write(&self.desk, "t.toml", "", steps);
        let output = self.desk.fardrive(&[&"test", &"--machine=bench", &file]);
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    }

    fn passes(&self, steps: &str) {
        let (code, text) = self.test(steps);
        assert_eq!(code, 0, "{steps}\n{text}");
    }

    fn power_cycles(&self) -> usize {
        fs::read_to_string(self.desk.path("power.txt")).unwrap_or_default().lines().count()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.is_over.store(true, SeqCst);
        self.thread.take().map(JoinHandle::join);
    }
}

fn option() -> Option<String> {
    Some("--machine=bench".into())
}

fn a_test_with_keys_a_screen_and_a_reboot_passes(kernel: Kernel) {
    let bench = Bench::start(kernel, Link::Uart16550);
    let file = fs::read_to_string(bench.desk.path("a/keyboard.toml")).unwrap();
    assert!(["keys", "screen", "reboot"].iter().all(|key| file.contains(key)));
    let (code, text, _) = run_with(&bench.desk, option(), &["a/keyboard.toml".into()]);
    assert!(code == 0 && bench.power_cycles() == 0, "{text}");
    assert!(bench.desk.ok(&[&"ctl", &"screen", &"bench"]).contains("GREETED"));
}

fn a_hung_machine_is_recovered_by_its_power_command(kernel: Kernel) {
    let bench = Bench::start(kernel, Link::Uart16550);
    let (code, text) = bench.test("run = 'HALT'; timeout = 1");
    assert!(code == 1 && text.contains("so the machine was restarted"), "{text}");
    assert_eq!(bench.power_cycles(), 1);
    // With interrupts on, the agent can do it.
    bench.passes("start = 'BUSY'; pause = 0.5");
    bench.passes("run = 'ECHO back'; output = 'back'");
    assert_eq!(bench.power_cycles(), 1);
}

fn only_a_real_disk_error_is_answered(kernel: Kernel) {
    let bench = Bench::start(kernel, Link::Uart16550);
    let text = "Not ready reading drive B:\r\nAbort, Retry or Ignore (A/R/I)?";
    fs::write(bench.desk.path("a/TEXT"), text).unwrap();
    fs::write(bench.desk.path("a/BOTH.BAT"), "TYPE TEXT\r\nKEY\r\n").unwrap();
    for command in ["FAKE", "BOTH"] {
        let (code, text) = bench.test(&format!("run = '{command}'; timeout = 2"));
        assert!(code == 1 && text.contains("timed out"), "{text}");
    }
    bench.passes(
        "run = 'REM' | eject = 'B'; run = 'DIR B:'; exit = 0x9D | run = 'QUIET'; exit = 0x9D",
    );
    bench.passes("run = 'REM' | eject = 'B'; start = 'DIR B:'; exit = 0x9D");
}

fn listening_harms_no_transfer(kernel: Kernel) {
    let bench = Bench::start(kernel, Link::Esp);
    let mut random = fastrand::Rng::with_seed(1);
    let big: Vec<u8> = (0..400_000).map(|_| random.u8(..)).collect();
    fs::write(bench.desk.path("a/BIG"), big).unwrap();
    bench.passes("start = 'QUIET'; exit = 0; file = 'B:COPY'; same_as = 'a/BIG'");
}

under_every_kernel!(
    a_test_with_keys_a_screen_and_a_reboot_passes,
    a_hung_machine_is_recovered_by_its_power_command,
    only_a_real_disk_error_is_answered,
    listening_harms_no_transfer,
);

#[rustfmt::skip]
const PAIRS: &[(&str, &str, &str)] = &[
    ("run = 'ECHO hi'; screen = 'ECHO hi'", "run = 'ECHO hi' | run = 'CLS'; screen = 'hi'; timeout = 2", "screen to show \"hi\""),
    ("run = 'HELLO'; wait = 'name? '; screen = 'name?'; keys = \"x\\n\"", "run = 'HELLO x'; wait = 'age?'", "waiting for \"age?\": the MSX is at its prompt"),
    ("run = 'HELLO x'; wait = 'Hel' | wait = 'lo'", "run = 'HELLO x'; wait = 'Hel' | wait = 'Hel'", "(step 2): waiting for \"Hel\""),
    ("run = 'KEY'; keys = \"\\t\"; exit = 9", "run = 'KEY'; keys = 'abc'", "ended before it read them all"),
    (
        "run = 'ECHO ECHO booted>AUTOEXEC.BAT' | reboot = true; contains = 'booted'",
        "run = 'SET X=kept' | reboot = true; run = 'SET'; contains = 'kept'",
        "output to contain \"kept\"",
    ),
];

#[test]
fn each_of_these_steps_fails_when_it_should() {
    assert_pairs(&Bench::start(Kernel::FarDos, Link::Joystick).desk, option(), PAIRS);
}

#[test]
fn two_runs_take_turns() {
    let bench = Bench::start(Kernel::FarDos, Link::Uart16550);
    std::thread::scope(|scope| {
        for name in ["one", "two", "three"] {
            let steps =
                format!("run = 'HELLO {name}'; pause = 0.7; file = 'GREETED.TXT'; text = '{name}'");
            let (desk, file) = (&bench.desk, write(&bench.desk, name, "", &steps));
            scope.spawn(move || desk.ok(&[&"test", &"--machine=bench", &file]));
        }
    });
}

#[test]
fn a_power_command_that_fails_is_quoted() {
    let bench = Bench::start(Kernel::FarDos, Link::Uart16550);
    bench.desk.ok(&[&"ctl", &"reboot", &"bench", &"--power"]);
    let broken = CONFIG.replace("echo off and on>> power.txt", "echo no such plug&& exit 3");
    fs::write(bench.desk.path("lab.toml"), broken).unwrap();
    bench.desk.ok(&[&"ctl", &"reload"]);
    let output = bench.desk.fardrive(&[&"ctl", &"reboot", &"bench", &"--power"]);
    let text = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && text.contains("3: no such plug"), "{text}");
}
