//! FAR TEST.

use fardrive_driver::Link;
use fardrive_emulator::Bios;
use fardrive_proto::{Command, Request};
use fardrive_test_needs::needs;
use fardrive_test_support::{Faulty, Rewriting, Serve, Served, Setup, system_files};

use crate::{Folder, assert_has};

fn figure(report: &str, name: &str) -> f64 {
    let line = report.lines().find_map(|line| line.strip_prefix(name)).expect(report);
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn it_measures_each_link_in_msx_time_and_touches_no_drive() {
    for (link, rate) in
        [(Link::Uart16550, 11_200.0), (Link::Uart8251, 1_880.0), (Link::Esp, 51_500.0)]
    {
        let (folder, watch) = (Folder::new(&[]), |request: &mut Request| {
            assert!(!matches!(request.command, Command::Write(it) if it.device != 8));
        });
        let served = Served::new(&[folder.path()]);
        let mut msx = Setup::fardos().link(link).power_on(Rewriting::new(served.peer(), watch));
        msx.prompt();
        let report = msx.ok("FAR TEST");
        assert!((figure(&report, "Reading:") / rate - 1.0).abs() < 0.04, "{report}");
        assert!((rate / 2.4..rate * 1.04).contains(&figure(&report, "Writing:")), "{report}");
        assert_has(&report, "MSX2\nKernel: FarDOS\nMode: driver of this ROM's kernel\nLink: ");
        assert_has(&report, "Retries: 0\nWrong blocks: 0\nAll is well.");
    }
}

#[test]
fn it_finds_a_slow_adapter_and_a_noisy_line() {
    let folder = Folder::new(&[]);
    let served = Served::new(&[folder.path()]);
    let (peer, faults) = Faulty::new(served.peer());
    let mut msx = Setup { delay: 0.016, turbo_r: true, ..Setup::fardos() }.power_on(peer);
    msx.prompt();
    let report = msx.ok("FAR TEST");
    assert!((20.0..25.0).contains(&figure(&report, "Round trip:")), "{report}");
    ["turbo R, R800", "The adapter holds bytes back"].iter().for_each(|it| assert_has(&report, it));
    faults.set().noise = Some(3000);
    let report = msx.ok("FAR TEST");
    assert!(figure(&report, "Retries:") > 0.0 && report.contains("Check the cable"), "{report}");
}

#[test]
fn it_fails_if_data_comes_back_changed() {
    let folder = Folder::new(&[]);
    let served = Served::new(&[folder.path()]);
    let mut msx =
        Setup::fardos().power_on(Rewriting::new(served.peer(), |request: &mut Request| {
            if let (Command::Block(data), 3) = (&mut request.command, request.turn) {
                data[0] ^= 1;
            }
        }));
    msx.prompt();
    let ran = msx.run("FAR TEST");
    assert!(ran.code == 1 && figure(&ran.output, "Wrong blocks:") > 0.0, "{ran:?}");
}

#[test]
fn the_server_keeps_the_report_and_times_an_msx_1() {
    let (folder, state) = (Folder::new(&[]), Folder::new(&[]));
    let serve = Serve::start(state.path(), &[folder.path()]);
    let mut bios = Bios::default().bytes().to_vec();
    bios[0x2D] = 0;
    let mut setup = Setup::fardos();
    (setup.config.bios, setup.settings.name) = (Bios::parse(&bios).unwrap(), "desk".into());
    let shown = setup.boot_from(&serve.address).ok("FAR TEST");
    ["desk, MSX1", "The times are the PC's."].iter().for_each(|it| assert_has(&shown, it));
    let kept = String::from_utf8(state.read("reports/test-desk.txt")).unwrap();
    assert!(kept.split_whitespace().eq(shown.split_whitespace()), "{kept}");
    serve.wait_for("test-desk.txt");
}

#[needs(NEXTOR_KIT)]
#[test]
fn it_names_the_official_kernel_and_warns_of_2_1_2() {
    let folder = Folder::new(&system_files());
    let report = Setup::guest_of("2.1.2").boot(&[folder.path()]).ok("FAR TEST");
    assert_has(&report, "Kernel: Nextor 2.1.2\nMode: guest of another disk system");
    assert_has(&report, "can lose a save");
    let report = Setup::nextor("2.1.4").boot(&[folder.path()]).ok("FAR TEST");
    assert_has(&report, "Kernel: Nextor 2.1.4\nMode: driver");
}
