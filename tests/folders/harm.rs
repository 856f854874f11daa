//! Ordinary actions at awkward moments, each of which must leave every file whole.

use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use fardrive_emulator::Stop;
use fardrive_server::media::{Backlog, Clock, read_file};
use fardrive_test_needs::needs;
use fardrive_test_support::{NEXTOR_VERSIONS, kit, program, tools};

use crate::holder::{holder, run_holder};
use crate::{Kernel, Share, map, pause};

crate::under_every_kernel!(
    a_large_file_keeps_the_bytes_that_the_msx_did_not_write,
    a_large_file_keeps_them_while_its_folder_is_away,
    an_old_handle_never_writes_into_the_file_that_got_its_room,
    a_mounted_image_gets_its_saves_after_a_change_of_mode_or_links,
    a_reset_during_copy_leaves_the_old_file_or_the_new,
    a_reset_moves_no_unchanged_file,
    many_updates_of_one_file_leave_few_versions,
);

const LARGE: usize = 1_200_000;

fn touch(share: &Share, name: &str) {
    let file = File::options().write(true).open(share.path(name)).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(1 << 30)).unwrap();
}

fn link(share: &Share, name: &str) {
    fs::hard_link(share.path(name), share.top.path().join("backup")).unwrap();
}

fn change_mode(_share: &Share, _name: &str) {
    #[cfg(unix)]
    fs::set_permissions(_share.path(_name), std::os::unix::fs::PermissionsExt::from_mode(0o700))
        .unwrap();
}

fn rename_and_back(share: &Share, name: &str) {
    fs::rename(share.path(name), share.path("other")).unwrap();
    fs::rename(share.path("other"), share.path(name)).unwrap();
}

fn with_a_patcher(kernel: Kernel) -> (Share, String) {
    let share = Share::new(kernel, &[("data/file", &"o".repeat(LARGE))]);
    share.write("HOLD.COM", holder("_OPEN", "show 1\n seek 600000", "put 3,'b'"));
    (share, "o".repeat(600_000) + "bbb" + &"o".repeat(LARGE - 600_003))
}

fn a_large_file_keeps_the_bytes_that_the_msx_did_not_write(kernel: Kernel) {
    for (case, change) in [touch, link, change_mode, rename_and_back].into_iter().enumerate() {
        let (share, patched) = with_a_patcher(kernel);
        let (mut msx, _served) = share.boot();
        assert_eq!(run_holder(&mut msx, || change(&share, "data/file")).1, 0, "case {case}");
        msx.power_off();
        assert!(share.files() == map(&[("data/file", &patched)]), "case {case}");
    }
}

fn a_large_file_keeps_them_while_its_folder_is_away(kernel: Kernel) {
    let (share, patched) = with_a_patcher(kernel);
    let (mut msx, served) = share.boot();
    let [here, away] = ["share", "away"].map(|name| share.top.path().join(name));
    assert_eq!(run_holder(&mut msx, || fs::rename(&here, &away).unwrap()).1, 0);
    assert!(msx.session.machine.unplug().is_err());
    drop(served);
    fs::rename(away, here).unwrap();
    Backlog::open(&share.options).unwrap().retry();
    assert!(share.files() == map(&[("data/file", &patched)]));
}

fn an_old_handle_never_writes_into_the_file_that_got_its_room(kernel: Kernel) {
    let uses = [
        ("", "seek 1000\n put 10,'b'"),
        ("", "seek 204800\n put 2048,'b'"),
        ("seek 200000\n show 100", "put 5000,'b'"),
        ("", "to_end\n put 10,'b'"),
        ("to_end\n show 0", "put 9000,'b'"),
    ];
    for (first, second) in uses {
        let mut share = Share::new(kernel, &[("data/file", &"o".repeat(400 << 10))]);
        share.options.folder.floppy = true;
        share.write("HOLD.COM", holder("_OPEN", first, second));
        let (mut msx, _served) = share.boot();
        let video = "v".repeat(600 << 10);
        let (_, code) = run_holder(&mut msx, || {
            fs::remove_file(share.path("data/file")).unwrap();
            share.write("data/video", &video);
        });
        assert_ne!(code, 0, "{second}");
        pause(&mut msx);
        let listing = msx.ok("DIR DATA");
        assert!(
            listing.contains("VIDEO"),
            "{second}: {listing} {:?}",
            share.options.folder.activity.left_out()
        );
        msx.ok("ECHO saved>\\AFTER");
        assert!(
            share.files() == map(&[("AFTER", "saved\r\n"), ("data/video", &video)]),
            "{second}"
        );
    }
}

/// Mounts DISK.DSK on D:.
const MOUNT: &str = " ld a,3\n ld bc,300h+_MAPDRV\n ld d,0\n ld hl,image\n call BDOS
 ld b,a\n ld c,_TERM\n jp BDOS
image: db 'DISK.DSK',0";

fn blank_floppy() -> Vec<u8> {
    let geometry = fardrive_fat::Geometry::floppy(0xF9).unwrap();
    let mut image = geometry.boot_sector(1).to_vec();
    image.resize(720 << 10, 0);
    for fat in [1, 4] {
        image[fat * 512..][..3].copy_from_slice(&[0xF9, 0xFF, 0xFF]);
    }
    image
}

fn a_mounted_image_gets_its_saves_after_a_change_of_mode_or_links(kernel: Kernel) {
    let share = Share::new(kernel, &[]);
    share.write("disk.dsk", blank_floppy());
    share.write("MOUNT.COM", program(MOUNT));
    let (mut msx, _served) = share.boot();
    msx.ok("MOUNT");
    for (number, change) in [change_mode, link, touch].into_iter().enumerate() {
        change(&share, "disk.dsk");
        pause(&mut msx);
        msx.ok("DIR");
        msx.ok(&format!("ECHO saved>D:{number}"));
    }
    // Nextor 2.1.0 keeps its last write to a mounted image in a buffer.
    msx.ok("DIR");
    msx.power_off();
    assert_eq!(share.files().into_keys().collect::<Vec<_>>(), ["disk.dsk"]);
    let medium = fardrive_server::media::open(&share.path("disk.dsk"), &share.options).unwrap();
    for name in ["0", "1", "2"] {
        let saved = read_file(&mut *medium.attach("test").unwrap(), name).unwrap();
        assert_eq!(saved.as_deref(), Some(&b"saved\r\n"[..]), "{name}");
    }
}

fn a_reset_during_copy_leaves_the_old_file_or_the_new(kernel: Kernel) {
    let mut random = fastrand::Rng::with_seed(2);
    let new: String = (0..100_000).map(|_| random.alphanumeric()).collect();
    let (mut share, old) = (Share::new(kernel, &[("new", &new)]), "o".repeat(40_000));
    share.options.folder.clock = Clock::stopped();
    let (mut msx, _served) = share.boot();
    let mut sweep = |command: &str, step: f64| {
        for resets in 0.. {
            share.write("doc", &old);
            pause(&mut msx);
            // Where a close is not reported, a file shows once it has rested.
            share.options.folder.clock.advance(std::time::Duration::from_secs(1));
            msx.session.type_command(command).unwrap();
            let seconds = step * (f64::from(resets) + 1.0 / 9.0);
            if msx.wait(seconds).0 == Stop::Prompt {
                return assert!(resets > 11 && share.files()["doc"] == new);
            }
            msx.session.reset();
            msx.prompt();
            let found = share.files().remove("doc").unwrap_or_default();
            assert!(found == old || found == new, "{} bytes after {seconds} s", found.len());
        }
    };
    sweep(&crate::over_the_link(kernel, "NEW", "DOC"), 0.9);
    if kernel == Kernel::FarDos {
        sweep("COPY NEW DOC", 0.005);
    }
}

/// Ends with the low byte of the first cluster of GAME.
const LOCATE: &str = " ld de,name\n ld b,0\n ld ix,8000h\n ld c,_FFIRST\n call BDOS
 ld a,(8000h+19)\n ld b,a\n ld c,_TERM\n jp BDOS
name: db 'GAME',0";

fn a_reset_moves_no_unchanged_file(kernel: Kernel) {
    let share = Share::new(kernel, &[("before", &"x".repeat(100_000))]);
    share.write("LOCATE.COM", program(LOCATE));
    let (mut msx, _served) = share.boot();
    msx.ok("ECHO saved>GAME");
    let cluster = msx.run("LOCATE").code;
    fs::remove_file(share.path("before")).unwrap();
    msx.session.reset();
    msx.prompt();
    assert!(cluster > 2 && msx.run("LOCATE").code == cluster);
}

#[needs(NEXTOR_KIT, mtools)]
#[test]
fn disk_emulation_mode_starts_a_game_from_a_folder() {
    const BOOT: &str = " org 0C01Eh\n ret nc\n ld de,text\n ld c,9\n call 0F37Dh
stay: ei\n halt\n jr stay
text: db 'GAME STARTED$'";
    let code = z80_asm::Assembler::new().assemble_str("boot", BOOT).unwrap();
    for kernel in NEXTOR_VERSIONS.map(Kernel::Nextor).into_iter().chain([Kernel::FarDos]) {
        let share = Share::new(kernel, &[]);
        tools::make_floppy(&share.path("GAME.DSK"));
        let mut image = fs::read(share.path("GAME.DSK")).unwrap();
        image[0x1E..][..code.bytes().len()].copy_from_slice(code.bytes());
        share.write("GAME.DSK", image);
        fs::copy(kit("EMUFILE.COM"), share.path("EMUFILE.COM")).unwrap();
        let (mut msx, _served) = share.boot();
        msx.ok("EMUFILE A.EMU GAME.DSK");
        msx.session.type_command("EMUFILE SET A.EMU").unwrap();
        let printed = msx.wait(30.0).1;
        assert!(printed.contains("GAME STARTED"), "{kernel:?}: {printed}");
    }
}

fn many_updates_of_one_file_leave_few_versions(kernel: Kernel) {
    let share = Share::new(kernel, &[("db", "before"), ("deleted", "precious")]);
    let (mut msx, _served) = share.boot();
    msx.ok("DEL DELETED");
    (0..110).for_each(|number| drop(msx.ok(&format!("ECHO {number}>DB"))));
    let trash = share.trash();
    assert!(trash.contains(&"before".into()) && trash.contains(&"precious".into()));
    assert_eq!(trash.len(), 102);
}
