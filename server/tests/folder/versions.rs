//! A version is its contents. No other change to a file makes the MSX's part of it a guess.

use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use fardrive_server::media::FolderEventKind::Conflict;

use crate::guest::{load, patch};
use crate::share::{Share, map};

/// One that is held in memory, one that is not, and one whose digest is worked out in the background.
const SIZES: [usize; 3] = [3000, 1_200_000, 20_000_000];

fn touch(share: &Share) {
    let file = File::options().write(true).open(share.path("db")).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(1 << 30)).unwrap();
}

fn link(share: &Share) {
    fs::hard_link(share.path("db"), share.top.path().join("backup")).unwrap();
}

fn rename_and_back(share: &Share) {
    fs::rename(share.path("db"), share.path("other")).unwrap();
    fs::rename(share.path("other"), share.path("db")).unwrap();
}

fn save_the_same(share: &Share) {
    fs::copy(share.path("db"), share.path(".new")).unwrap();
    // Windows may refuse while the MSX is using a large file, as for any file that is in use.
    if let Err(error) = fs::rename(share.path(".new"), share.path("db")) {
        assert!(cfg!(windows) && error.kind() == std::io::ErrorKind::PermissionDenied, "{error}");
        fs::remove_file(share.path(".new")).unwrap();
    }
}

fn change_mode(share: &Share) {
    let mut permissions = share.path("db").metadata().unwrap().permissions();
    let usual = permissions.clone();
    permissions.set_readonly(true);
    [permissions, usual]
        .into_iter()
        .for_each(|it| fs::set_permissions(share.path("db"), it).unwrap());
}

fn patched(size: usize) -> String {
    "o".repeat(1000) + "MSX" + &"o".repeat(size - 1003)
}

#[test]
fn new_metadata_is_no_new_version() {
    let changes = [touch, link, rename_and_back, save_the_same, change_mode];
    for (case, change) in changes.into_iter().enumerate() {
        for (size, restarts) in
            SIZES.into_iter().zip([true, true, false]).chain([(SIZES[1], false)])
        {
            let share = Share::new(&[("db", &"o".repeat(size))]);
            let mut guest = share.boot();
            guest.buffer(|root| patch(root, "DB", 1000, "MSX"));
            if restarts {
                guest.device.interrupt().unwrap();
                guest = guest.reattach();
            }
            // The digest of a large file takes a moment.
            std::thread::sleep(Duration::from_millis(if size == SIZES[2] { 300 } else { 0 }));
            change(&share);
            guest.device.status();
            guest.flush();
            guest.device.settle().unwrap();
            assert!(share.files() == map(&[("db", &patched(size))]), "case {case}, {size} bytes");
            assert_eq!(share.events(Conflict), [""; 0], "case {case}, {size} bytes");
        }
    }
}

#[test]
fn a_part_of_a_file_that_was_renamed_is_completed_from_it() {
    let old = "o".repeat(SIZES[1]);
    let share = Share::new(&[("db", &old), ("sub/x", "")]);
    let mut guest = share.boot();
    guest.buffer(|root| patch(root, "DB", 1000, "MSX"));
    guest.device.interrupt().unwrap();
    let mut guest = guest.reattach();
    fs::rename(share.path("db"), share.path("sub/moved")).unwrap();
    guest.flush();
    guest.device.settle().unwrap();
    assert!(
        share.files() == map(&[("db", &patched(SIZES[1])), ("sub/moved", &old), ("sub/x", "")])
    );
}

#[test]
fn a_part_waits_while_the_folder_is_away() {
    let share = Share::new(&[("db", &"o".repeat(SIZES[1]))]);
    let mut guest = share.boot();
    guest.buffer(|root| patch(root, "DB", 1000, "MSX"));
    let mut guest = guest.reattach();
    share.take_away();
    guest.flush();
    guest.wait(100_000.0);
    guest.reset();
    assert!(guest.power_off().is_err());
    share.bring_back();
    share.backlog().retry();
    assert!(share.files() == map(&[("db", &patched(SIZES[1]))]));
}

#[test]
fn a_part_that_waits_goes_to_the_trash_when_the_msx_replaces_or_deletes_its_file() {
    for deletes in [false, true] {
        let share = Share::new(&[("db", &"o".repeat(SIZES[0]))]);
        let mut guest = share.boot();
        guest.buffer(|root| patch(root, "DB", 1000, "MSX"));
        let mut guest = guest.reattach();
        share.take_away();
        guest.flush();
        guest.rest();
        guest.act(|root| root.remove("DB").unwrap());
        (!deletes).then(|| guest.save("DB", "new"));
        share.bring_back();
        guest.device.settle().unwrap();
        assert_eq!(share.trash().iter().filter(|text| text.contains("oMSXo")).count(), 1);
    }
}

#[test]
fn a_part_of_a_version_that_is_lost_never_enters_the_folder() {
    let new = "n".repeat(SIZES[1]);
    let share = Share::new(&[("db", &"o".repeat(SIZES[1]))]);
    let mut guest = share.boot();
    guest.buffer(|root| patch(root, "DB", 1000, "MSX"));
    share.write("db", &new);
    let errors = guest.flush_regardless();
    let is_reported = !errors.is_empty() || guest.device.settle().is_err();
    assert!(is_reported && share.files() == map(&[("db", &new)]));
    assert_eq!(share.trashed(), ["db: incomplete"]);
    guest.let_news_come();
    assert!(guest.act(|root| load(root, "DB")).unwrap() == new);
}
