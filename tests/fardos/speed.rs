//! MSX time for everyday work. Emulated cycles repeat, so the figures can be asserted.

use fardrive_driver::Link;
use fardrive_test_needs::needs;
use fardrive_test_support::{Setup, copy_into, program, system_files, tools};

use crate::Folder;

const JOBS: [&str; 4] = ["boot", "256K copy", "DIR", "redirected output"];

/// Prints 500 characters, one a call.
const CHATTER: &str = "
        ld hl,500
next:   push hl
        ld e,'x'
        ld c,_CONOUT
        call BDOS
        pop hl
        dec hl
        ld a,h
        or l
        jr nz,next
        ret";

/// The MSX seconds of each of [`JOBS`], on a 32 MB image with 30 small files.
fn measure(setup: Setup, with_system: bool) -> [f64; 4] {
    let folder = Folder::with(&[]);
    let mut random = fastrand::Rng::with_seed(1);
    folder.put("DATA.BIN", &(0..256 * 1024).map(|_| random.u8(..)).collect::<Vec<_>>());
    folder.put("CHATTER.COM", &program(CHATTER));
    (0..30).for_each(|number| folder.put(&format!("FILE{number}.TXT"), b"text"));
    if with_system {
        copy_into(folder.0.path(), &system_files());
    }
    let mut files: Vec<_> =
        folder.0.path().read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    let image = folder.path("disk.img");
    tools::make_fat16(&image, 32);
    tools::put(&image, &files);

    let mut msx = setup.boot(&[&image]);
    let boot = msx.session.report().boot_msx_seconds.unwrap();
    let [copy, dir, output] = ["COPY DATA.BIN COPY.BIN", "DIR", "CHATTER>OUT.TXT"].map(|command| {
        let ran = msx.run(command);
        assert_eq!(ran.code, 0, "{}", ran.output);
        ran.msx_seconds
    });
    msx.power_off();
    assert!(tools::get(&image, "COPY.BIN") == tools::get(&image, "DATA.BIN"));
    assert_eq!(tools::get(&image, "OUT.TXT"), [b'x'; 500]);
    [boot, copy, dir, output]
}

#[needs(mtools, fsck.fat)]
#[test]
fn everyday_work_stays_as_quick_as_the_docs_say() {
    let limits = [0.7, 0.6, 3.0, 2.5];
    let seconds = measure(Setup::fardos(), false);
    for job in 0..JOBS.len() {
        assert!(seconds[job] <= limits[job], "{}: {} s", JOBS[job], seconds[job]);
    }
}

#[needs(NEXTOR_KIT, mtools, fsck.fat)]
#[test]
fn nothing_takes_longer_than_under_the_official_kernel() {
    for &link in Link::ALL {
        let ours = measure(Setup::fardos().link(link), false);
        let official = measure(Setup::official().link(link), true);
        println!("{link}: {JOBS:?}: FarDOS {ours:.2?}, Nextor {official:.2?}");
        for job in 0..JOBS.len() {
            assert!(ours[job] <= official[job], "{link}: {}", JOBS[job]);
        }
    }
}
