//! Each rule that waits, just before and just after its time. `backlog` and `costs` have the others.

use std::fs;

use fardrive_server::media::{Remark, Status};

use crate::guest::{Guest, append, patch, save};
use crate::share::{Share, map};

/// The size of COMMAND2's buffer on one machine.
const BUFFER: usize = 57 * 512;

/// Asserts that it happens after `seconds` of idling, and not a moment before.
#[track_caller]
fn assert_takes(guest: &mut Guest, seconds: f64, mut is_done: impl FnMut(&mut Guest) -> bool) {
    guest.let_watcher_hear();
    guest.wait(seconds - 0.05);
    assert!(!is_done(guest), "too early");
    guest.wait(0.1);
    assert!(is_done(guest), "too late");
}

/// As that, while the machine moves data on another drive.
#[track_caller]
fn assert_takes_at_work(guest: &mut Guest, seconds: u32, mut is_done: impl FnMut() -> bool) {
    for step in 1..=2 * seconds + 1 {
        assert!(!is_done(), "too early");
        guest.device.hear(Remark::AtWork);
        guest.wait(if step == 2 * seconds { 0.45 } else { 0.5 });
    }
    assert!(is_done(), "too late");
}

#[test]
fn an_empty_file_waits_for_quiet() {
    let share = Share::timed(&[]);
    let mut guest = share.boot();
    guest.save("X", "");
    assert_takes(&mut guest, 0.6, |_| share.path("X").exists());
}

#[test]
fn an_empty_file_and_a_round_one_wait_ten_seconds_for_a_busy_machine() {
    for text in [String::new(), "x".repeat(BUFFER)] {
        let share = Share::timed(&[]);
        let mut guest = share.boot();
        guest.save("X", &text);
        assert_takes_at_work(&mut guest, 10, || share.path("X").exists());
    }
}

#[test]
fn an_empty_file_waits_ten_minutes_after_data_that_may_be_its_own() {
    let share = Share::timed(&[]);
    let mut guest = share.boot();
    guest.save("X", "");
    guest.buffer(|root| append(root, "X", &"n".repeat(1024)));
    guest.flush_some(guest.dirty.len() - 1);
    assert_takes(&mut guest, 600.0, |_| share.path("X").exists());
}

#[test]
fn a_copy_may_take_a_minute_over_its_next_buffer() {
    let share = Share::timed(&[]);
    let mut guest = share.boot();
    guest.save("X", &"x".repeat(BUFFER));
    guest.act(|root| append(root, "X", &"x".repeat(BUFFER)));
    assert_takes(&mut guest, 60.0, |_| share.path("X").exists());
}

#[test]
fn a_reset_within_a_minute_of_emptying_a_file_and_before_the_next_command_undoes_that() {
    for (seconds, goes_on, left) in [(59.0, false, "old"), (61.0, false, ""), (1.0, true, "")] {
        let share = Share::timed(&[("x", "old")]);
        let mut guest = share.boot();
        guest.save("X", "");
        guest.wait(seconds);
        goes_on.then(|| guest.device.status());
        guest.reset();
        assert_eq!(share.files(), map(&[("x", left)]), "{seconds} s");
    }
}

#[test]
fn a_file_with_a_hole_waits_ten_seconds_for_its_data() {
    let share = Share::timed(&[]);
    let mut guest = share.boot();
    guest.buffer(|root| save(root, "X", &"x".repeat(1500)));
    let hole = guest.geometry().data_start() + 1;
    guest.dirty.retain(|buffer| buffer.0 != hole);
    guest.flush();
    assert_takes(&mut guest, 10.0, |_| share.path("X").exists());
}

#[test]
fn a_volume_that_makes_no_sense_is_made_afresh_after_thirty_seconds() {
    let share = Share::timed(&[("x", "1")]);
    let mut guest = share.boot();
    let last = guest.geometry().data_start() - 1;
    guest.device.write(last, &[1; 512]).unwrap();
    assert_takes(&mut guest, 30.0, |guest| guest.device.status() == Status::Changed);
    assert_eq!(guest.files(), map(&[("X", "1")]));
}

#[test]
fn a_delivery_is_tried_again_every_second() {
    let share = Share::timed(&[]);
    let mut guest = share.boot();
    share.take_away();
    guest.save("X", "new");
    guest.wait(5.0);
    share.bring_back();
    assert_takes(&mut guest, 1.0, |_| share.path("X").exists());
}

/// The MSX has written to the middle of a file that is not there, after a restart of the server.
fn with_a_missing_file() -> (Share, Guest) {
    let share = Share::timed(&[("db", &"o".repeat(3000))]);
    let mut guest = share.boot();
    guest.buffer(|root| patch(root, "DB", 1000, "MSX"));
    guest.device.interrupt().unwrap();
    let mut guest = guest.reattach();
    fs::rename(share.path("db"), share.top.path().join("outside")).unwrap();
    guest.flush();
    (share, guest)
}

#[test]
fn a_part_waits_ten_minutes_for_its_file_to_come_back() {
    let (share, mut guest) = with_a_missing_file();
    guest.wait(598.0);
    assert_eq!(share.trashed(), [""; 0]);
    guest.wait(3.0);
    assert_eq!((share.files(), share.trashed()), (map(&[]), vec!["db: incomplete".into()]));
}

#[test]
fn the_folder_is_searched_for_a_missing_file_every_five_seconds() {
    let (share, mut guest) = with_a_missing_file();
    fs::rename(share.top.path().join("outside"), share.path("moved")).unwrap();
    guest.wait(4.0);
    assert!(!share.path("db").exists());
    guest.wait(1.1);
    assert!(share.files()["db"].contains("oMSXo"));
}

#[cfg(unix)]
#[test]
fn a_large_version_stays_readable_for_a_minute_after_its_last_use() {
    for (seconds, is_readable) in [(59.0, true), (61.0, false)] {
        let share = Share::timed(&[("x", &"o".repeat(1_200_000))]);
        let mut guest = share.boot();
        let first = guest.sectors_of("x")[0];
        guest.sector(first);
        fs::remove_file(share.path("x")).unwrap();
        guest.wait(seconds);
        assert_eq!(guest.device.read(first + 1, &mut [0; 512]).is_ok(), is_readable);
    }
}

#[test]
fn a_file_that_is_half_read_puts_a_new_volume_id_off_for_a_minute() {
    let share =
        Share::timed(&[("open", &"o".repeat(2000)), ("x", &"1".repeat(400_000))]).floppy(true);
    let mut guest = share.boot();
    guest.files();
    let mut guest = guest.reattach();
    let first = guest.sectors_of("open")[0];
    guest.sector(first);
    share.write("x", &"2".repeat(400_001));
    assert_takes(&mut guest, 60.0, |guest| {
        guest.device.hear(Remark::HeedsVolumeId);
        guest.device.status();
        !guest.device.is_same_volume()
    });
    assert_eq!(guest.files()["X"].len(), 400_001);
}

#[test]
fn a_change_waits_ten_minutes_for_the_msx_to_finish_with_its_file() {
    let share = Share::timed(&[("log", &"o".repeat(512))]);
    let mut guest = share.boot();
    guest.buffer(|root| append(root, "LOG", "more"));
    guest.flush_some(guest.dirty.iter().position(|it| it.1.starts_with(b"more")).unwrap() + 1);
    fs::remove_file(share.path("log")).unwrap();
    assert_takes(&mut guest, 600.0, |guest| guest.device.status() == Status::Changed);
}

/// Only inotify tells of each write before the next status.
#[cfg(target_os = "linux")]
#[test]
fn a_file_that_the_pc_is_writing_waits_for_a_pause_its_close_or_ten_seconds() {
    let share = Share::timed(&[]);
    let mut guest = share.boot();
    let write = |file: &mut fs::File, guest: &mut Guest| {
        std::io::Write::write_all(file, b"x").unwrap();
        guest.device.status() == Status::Changed
    };
    let mut file = fs::File::create(share.path("log")).unwrap();
    assert!(!write(&mut file, &mut guest));
    assert_takes(&mut guest, 0.7, |guest| guest.device.status() == Status::Changed);
    for step in 0..=20 {
        assert_eq!(write(&mut file, &mut guest), step == 20, "step {step}");
        guest.wait(0.5);
    }
    assert!(!write(&mut file, &mut guest));
    drop(file);
    guest.expect_change();
}

#[test]
fn the_folder_is_swept_every_second() {
    let share = Share::timed(&[("x", "old")]);
    let outside = share.top.path().join("other name");
    fs::hard_link(share.path("x"), &outside).unwrap();
    let mut guest = share.boot();
    guest.rest();
    fs::write(outside, "no notice tells of this").unwrap();
    assert_takes(&mut guest, 1.0, |guest| guest.device.status() == Status::Changed);
}

#[test]
fn the_trash_is_tidied_every_ten_minutes() {
    let share = Share::timed(&[("x", "old")]);
    let mut guest = share.boot();
    guest.save("X", "new");
    guest.wait(30.0 * 24.0 * 3600.0 - 1.0);
    assert_takes(&mut guest, 600.0, |_| share.trash().is_empty());
}
