//! `fardrive test --machine`: a server, and a second emulated MSX with the agent, over TCP.

use std::fs;
use std::process::{Child, Stdio};

use fardrive_test_needs::needs;
use fardrive_test_support::Serve;

use crate::boot_tests::{PAIRS, assert_pairs, desk, run_with, write};
use crate::{Desk, Kernel};

struct Bench {
    msx: Child,
    _server: Serve,
}

impl Bench {
    fn start(desk: &Desk, kernel: Kernel) -> Self {
        let own = desk.boot_folder("own", kernel);
        fs::write(own.join("AUTOEXEC.BAT"), "FAR AGENT\r\n").unwrap();
        if kernel == Kernel::Official {
            fs::write(own.join("FAR.COM"), fardrive_driver::FAR_COM).unwrap();
        }
        let server = Serve::start(&desk.path("state"), &[own, desk.folder("second")]);
        let mut command = desk.command();
        command
            .args(["run", "--name=bench", "--timeout=1e6", "--server", &server.address])
            .args(kernel.arguments());
        let bench = Self { msx: command.stdout(Stdio::null()).spawn().unwrap(), _server: server };
        desk.ok(&[&"ctl", &"wait", &"bench"]);
        bench
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.msx.kill().ok();
        self.msx.wait().ok();
    }
}

fn on_bench(desk: &Desk, files: &[String]) -> (i32, String, Vec<Option<String>>) {
    run_with(desk, Some("--machine=bench".into()), files)
}

fn assert_own_disk_is_back(desk: &Desk) {
    assert_eq!(desk.ok(&[&"ctl", &"cat", &"bench", &"1", &"AUTOEXEC.BAT"]), "FAR AGENT\r\n");
}

fn the_same_files_pass_and_fail_on_a_remote_machine(kernel: Kernel) {
    let desk = desk(kernel);
    let _bench = Bench::start(&desk, kernel);
    let (code, text, _) = on_bench(&desk, &["a/command.toml".into(), "a/command.toml".into()]);
    assert!(code == 0 && text.contains("2 passed"), "{text}");
    assert!(!desk.path("a/GREETED.TXT").exists() && !desk.path("own/GREETED.TXT").exists());

    let file = write(&desk, "hands.toml", "", "press = 'A'; joystick = 'A'; within = 1");
    let (code, text, _) = on_bench(&desk, &[file]);
    for key in ["press", "joystick", "within"] {
        assert!(code == 2 && text.contains(&format!("): `{key}` needs the emulator")), "{text}");
    }

    let needs_emulator = |steps: &str| {
        ["wait", "keys", "press", "screen", "reboot"].iter().any(|key| steps.contains(key))
    };
    let pairs: Vec<_> =
        PAIRS.iter().copied().filter(|(right, ..)| !needs_emulator(right)).collect();
    assert!(pairs.len() > 10);
    assert_pairs(&desk, Some("--machine=bench".into()), &pairs);
    assert_own_disk_is_back(&desk);
    assert!(desk.ok(&[&"ctl", &"run", &"bench", &"TYPE AUTOEXEC.BAT"]).contains("FAR AGENT"));
}

crate::under_both_kernels!(the_same_files_pass_and_fail_on_a_remote_machine);

#[test]
fn a_machine_that_lacks_a_drive_or_hangs_gets_its_own_disks_back() {
    let desk = desk(Kernel::FarDos);
    let _bench = Bench::start(&desk, Kernel::FarDos);
    fs::write(desk.path("three.toml"), "drives = ['a', 'b', 'c']\n[[step]]\nrun = 'DIR'").unwrap();
    let (code, text, _) = on_bench(&desk, &["three.toml".into()]);
    assert!(code == 2 && text.contains("drive 3"), "{text}");
    assert_own_disk_is_back(&desk);

    let (code, text, _) =
        on_bench(&desk, &[write(&desk, "busy.toml", "timeout = 1", "run = 'BUSY'")]);
    assert!(code == 1 && text.contains("timed out after 1 s"), "{text}");
    assert!(text.contains("no `power` command in the config; reset it by hand"), "{text}");
    assert_own_disk_is_back(&desk);
}

#[cfg(unix)]
#[test]
fn an_interrupted_test_gives_the_machine_its_own_disks_back() {
    let desk = desk(Kernel::FarDos);
    let _bench = Bench::start(&desk, Kernel::FarDos);
    let file = write(&desk, "long.toml", "", "pause = 600");
    let test = desk
        .command()
        .args(["test", "--machine=bench", &file])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let is_swapped = (0..600).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        desk.fardrive(&[&"ctl", &"cat", &"bench", &"1", &"HELLO.COM"]).status.success()
    });
    fardrive_test_support::tools::output(
        std::process::Command::new("kill").arg("-INT").arg(test.id().to_string()),
    );
    let text = String::from_utf8(test.wait_with_output().unwrap().stdout).unwrap();
    assert!(is_swapped && text.contains("interrupted"), "{text}");
    assert_own_disk_is_back(&desk);
}
