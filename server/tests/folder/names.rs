//! Real folders: awkward names, and what does not fit.

use std::fs;
use std::time::{Duration, UNIX_EPOCH};

use fardrive_server::media::{self, Status};

use crate::share::{Share, map};

#[test]
fn awkward_names_all_appear_and_can_be_written_back() {
    let names = [
        ("A long name.text", "ALONGN~1.TEX"),
        ("archive.tar.gz", "ARCHIV~1.GZ"),
        ("caf\u{E9}.txt", "CAFE~1.TXT"),
        ("cafe\u{301}.asm", "CAFE~1.ASM"),
        ("\u{30B2}\u{30FC}\u{30E0}.rom", "GEMU~1.ROM"),
        ("\u{30B1}\u{3099}\u{30FC}\u{30E0}.bin", "GEMU~1.BIN"),
        ("a+b=c;.d", "A_B_C_~1.D"),
        #[cfg(unix)]
        ("aux.c", "AUX~1.C"),
        #[cfg(unix)]
        ("nul", "NUL~1"),
        #[cfg(unix)]
        ("...a\n\\b. ", "A__B~1"),
        #[cfg(target_os = "linux")]
        ("Case.c", "CASE.C"),
        #[cfg(target_os = "linux")]
        ("case.c", "CASE~1.C"),
    ];
    let mut share = Share::new(&names);
    share.options.folder.ignore = vec!["!...*".into()];
    let mut guest = share.boot();
    assert_eq!(guest.files(), map(&names.map(|(_, short)| (short, short))));
    names.iter().for_each(|(host, short)| guest.save(short, host));
    assert_eq!(share.files(), map(&names.map(|(host, _)| (host, host))));
}

#[test]
fn numbered_names_outlast_resets_and_views_and_are_the_same_for_every_machine() {
    let share = Share::new(&[("long name b", "b"), ("long name c", "c")]);
    let mut guest = share.boot();
    share.write("long name a", "a");
    guest.expect_change();
    fs::remove_file(share.path("long name b")).unwrap();
    let expected = map(&[("LONGNA~2", "c"), ("LONGNA~3", "a")]);
    guest.reset();
    assert_eq!(guest.files(), expected);
    assert_eq!(share.boot_as("another").files(), expected);
    drop(guest);
    fs::remove_dir_all(share.state("views")).unwrap();
    assert_eq!(share.boot().files(), expected);
}

#[test]
fn dates_outside_the_range_of_fat_are_clamped() {
    let share = Share::new(&[("future", ""), ("past", "")]);
    for (name, seconds) in [("future", 5_000_000_000), ("past", 1)] {
        let file = fs::File::options().write(true).open(share.path(name)).unwrap();
        file.set_modified(UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
    }
    let years: Vec<_> =
        share.boot().act(|root| root.iter().map(|e| e.unwrap().modified().date.year).collect());
    assert_eq!(years, [2079, 1980]);
}

#[test]
fn the_ignore_list_hides_and_names_what_it_matches() {
    let files = [".git/HEAD", ".keep", "a.o", "keep.o", "main.c", "build/x", "src/build"];
    let mut share = Share::new(&files.map(|name| (name, "")));
    share.options.folder.ignore = ["*.o", "!keep.o", "!.keep", "build/"].map(Into::into).into();
    let mut guest = share.boot();
    assert_eq!(
        guest.files().into_keys().collect::<Vec<_>>(),
        ["KEEP.O", "MAIN.C", "SRC/BUILD", "~1.KEE"]
    );
    assert_eq!(share.left_out().into_keys().collect::<Vec<_>>(), [".git", "a.o", "build"]);
    assert!(share.left_out()["a.o"].contains("*.o"));
    share.write(".git/index", "");
    share.write("b.o", "");
    assert_eq!(guest.device.status(), Status::Unchanged);
    guest.save("NEW.O", "the MSX keeps what it made");
    assert!(guest.files().contains_key("NEW.O") && share.path("NEW.O").exists());

    share.options.folder.ignore = vec!["[oops".into()];
    let error = media::open(&share.path(""), &share.options).err().unwrap();
    assert!(error.to_string().contains("[oops"), "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn what_is_no_readable_file_is_named_with_the_reason() {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let mut share = Share::new(&[("fine", "1"), ("secret", "2"), (&"d/".repeat(40)[..79], "3")]);
    share.options.state_dir = Some(share.path("state"));
    symlink(".", share.path("loop")).unwrap();
    symlink(share.top.path(), share.path("out")).unwrap();
    std::os::unix::net::UnixListener::bind(share.path("socket")).unwrap();
    fs::write(share.path("").join(std::ffi::OsStr::from_bytes(b"caf\xE9")), "").unwrap();
    fs::set_permissions(share.path("secret"), fs::Permissions::from_mode(0o000)).unwrap();
    let mut guest = share.boot();
    assert_eq!(guest.files(), map(&[("FINE", "1")]));
    let reasons = [
        "not Unicode",
        "too deeply",
        "link",
        "link",
        "cannot be read",
        "plain file",
        "state folder",
    ];
    assert_eq!(share.events(media::FolderEventKind::LeftOut).len(), reasons.len());
    for ((path, reason), expected) in share.left_out().iter().zip(reasons) {
        assert!(reason.contains(expected), "{path}: {reason}");
    }
    fs::set_permissions(share.path("secret"), fs::Permissions::from_mode(0o600)).unwrap();
    assert_eq!(guest.files(), map(&[("FINE", "1"), ("SECRET", "2")]));
    assert!(!share.left_out().contains_key("secret"));
}

#[test]
fn a_crowded_root_keeps_its_boot_files_and_room_for_the_msx() {
    let share = Share::new(&[("nextor.sys", "boot")]);
    (0..600).for_each(|number| share.write(&format!("a{number:03}"), ""));
    let mut guest = share.boot();
    let shown = guest.files();
    assert_eq!((shown.len(), share.left_out().len()), (496, 105));
    assert!(
        shown.contains_key("NEXTOR.SYS")
            && share.left_out()["a599"].contains("root directory is full")
    );
    guest.save("MINE", "fits");
    (0..200).for_each(|number| fs::remove_file(share.path(&format!("a{number:03}"))).unwrap());
    guest.expect_change();
    assert_eq!((guest.files().len(), share.left_out().len()), (402, 0));
}

#[test]
fn a_subdirectory_grows_from_either_side() {
    let share = Share::new(&[("d/first", "")]).floppy(true);
    let mut guest = share.boot();
    for number in 0..40 {
        share.write(&format!("d/A name that is long {number}"), "p");
        guest.save(&format!("D/M{number}"), "m");
    }
    guest.rest();
    assert_eq!(guest.files().len(), 81);
    assert_eq!(share.files().len(), 81);
}

#[test]
fn a_folder_larger_than_any_volume_shows_whole_files_only() {
    let share = Share::new(&[("small", "1")]);
    for (name, megabytes) in [("a", 1500), ("b", 1500), ("huge", 5000)] {
        fs::File::create(share.path(name)).unwrap().set_len(megabytes << 20).unwrap();
    }
    let mut guest = share.boot();
    let sizes: Vec<_> = guest.act(|root| root.iter().map(|entry| entry.unwrap().len()).collect());
    assert_eq!(sizes, [1500 << 20, 1]);
    assert_eq!(share.left_out().into_keys().collect::<Vec<_>>(), ["b", "huge"]);
    guest.save("MINE", "fits");
    assert_eq!(fs::read(share.path("MINE")).unwrap(), b"fits");
}
