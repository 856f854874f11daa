//! A handle to a version that the PC has taken away never reaches another file.

use std::fs;

use fardrive_server::media::Status;

use crate::guest::{Guest, append, start_of};
use crate::share::{Share, map};

const LARGE: usize = 400 << 10;

/// Reads as a kernel loads a program: many sectors at once.
fn read_through(guest: &mut Guest, sectors: &[u32]) -> Vec<u8> {
    let mut all = Vec::new();
    for run in sectors.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(32)) {
        let mut data = vec![0; run.len() * 512];
        guest.device.read(run[0], &mut data).unwrap();
        all.extend(data);
    }
    all
}

fn assert_refused(guest: &mut Guest, sector: u32) {
    let error = guest.device.write(sector, &[b'!'; 512]).unwrap_err().to_string();
    assert!(error.contains("open the file again"), "{error}");
    assert!(guest.device.read(sector, &mut [0; 512]).is_err());
}

#[test]
fn the_room_of_an_old_version_is_used_but_for_where_a_handle_may_rest() {
    for restarts in [false, true] {
        let share = Share::new(&[("db", &"o".repeat(LARGE))]).floppy(true);
        let mut guest = share.boot();
        let old = guest.sectors_of("db");
        read_through(&mut guest, &old[..301]);
        if restarts {
            guest.device.interrupt().unwrap();
            guest = guest.reattach();
        }
        let video = "v".repeat(LARGE + 200_000);
        fs::remove_file(share.path("db")).unwrap();
        share.write("video", &video);
        guest.expect_change();
        assert!(guest.device.is_same_volume());
        assert!(guest.files() == map(&[("VIDEO", &video)]));

        let geometry = guest.geometry();
        for sector in [old[0], old[300], old[old.len() - 1]] {
            let cluster = ((sector - geometry.data_start()) / 2 + 2) as u16;
            assert_eq!(guest.next(cluster), cluster, "it leads somewhere");
            assert_refused(&mut guest, start_of(geometry, cluster));
        }
        guest.save("AFTER", "saved");
        assert!(share.files() == map(&[("AFTER", "saved"), ("video", &video)]));
    }
}

#[test]
fn after_a_crash_a_handle_may_be_anywhere_so_the_room_waits_for_a_reset() {
    let share = Share::new(&[("db", &"o".repeat(LARGE + 1))]).floppy(true);
    let mut guest = share.boot();
    let old = guest.sectors_of("db");
    read_through(&mut guest, &old[..301]);
    let mut guest = guest.reattach();
    share.write("db", &"n".repeat(LARGE));
    guest.expect_change();
    assert!(share.left_out()["db"].contains("a reset of the MSX frees"));
    guest.reset();
    assert_eq!(guest.files()["DB"].len(), LARGE);
}

#[test]
fn a_large_program_can_be_rebuilt_and_run_again_and_again() {
    let share = Share::new(&[]).floppy(true);
    let mut guest = share.boot();
    for round in 0..60_u8 {
        let text = char::from(b'A' + round).to_string().repeat(LARGE);
        share.write("game", &text);
        guest.expect_change();
        let sectors = guest.sectors_of("game");
        assert!(read_through(&mut guest, &sectors) == text.as_bytes(), "round {round}");
    }
}

#[test]
fn closing_a_hollow_version_is_an_error_and_spoils_nothing() {
    let share = Share::new(&[("log", &"o".repeat(LARGE))]).floppy(true);
    let mut guest = share.boot();
    guest.buffer(|root| append(root, "LOG", "more"));
    let new = "n".repeat(LARGE + 1);
    share.write("log", &new);
    guest.expect_change();
    assert!(guest.flush_regardless().concat().contains("open the file again"));
    guest.save("AFTER", "saved");
    assert!(share.files() == map(&[("AFTER", "saved"), ("log", &new)]));
    assert!(guest.files() == map(&[("AFTER", "saved"), ("LOG", &new)]));
}

#[test]
fn a_fat_in_a_dirty_buffer_does_not_lead_into_the_new_file() {
    let share = Share::new(&[("db", &"o".repeat(LARGE))]).floppy(true);
    let mut guest = share.boot();
    let old = guest.sectors_of("db");
    share.write("db", &"n".repeat(LARGE + 200_000));
    guest.expect_change();
    assert_refused(&mut guest, old[old.len() - 10]);
    assert_eq!(guest.files()["DB"].len(), LARGE + 200_000);
}

#[test]
fn a_volume_that_is_made_afresh_keeps_handles_to_their_own_files() {
    let share = Share::new(&[("changed", "old"), ("gone", "old"), ("same", "old")]);
    let mut guest = share.boot();
    let [changed, gone, same] = ["changed", "gone", "same"].map(|name| guest.sectors_of(name)[0]);
    guest.device.write(0, &[0; 512]).unwrap();
    share.write("changed", "newer");
    fs::remove_file(share.path("gone")).unwrap();
    share.write("new", "new");
    assert_eq!(guest.device.status(), Status::Changed);
    assert!(guest.sector(same).starts_with(b"old"));
    assert_eq!(guest.files(), map(&[("CHANGED", "newer"), ("NEW", "new"), ("SAME", "old")]));
    [changed, gone].into_iter().for_each(|sector| assert_refused(&mut guest, sector));
}

#[test]
fn a_machine_whose_view_is_gone_must_find_its_files_again() {
    let share = Share::new(&[("b", "mine")]);
    let mut guest = share.boot();
    let sector = guest.sectors_of("b")[0];
    drop(guest.device);
    fs::remove_dir_all(share.state("views")).unwrap();
    share.write("a", "another's");
    guest.device = share.medium().attach_tagged("msx", 7).unwrap();
    assert_eq!(guest.device.status(), Status::Changed);
    assert_refused(&mut guest, sector);
    guest.save("B", "saved");
    assert_eq!(share.files(), map(&[("a", "another's"), ("b", "saved")]));
}

#[test]
fn a_part_of_a_lost_version_goes_to_the_trash_and_leaves_the_name_to_the_pc() {
    let share = Share::new(&[("disk", &"o".repeat(3 * LARGE))]);
    let mut guest = share.boot();
    let old = guest.sectors_of("disk");
    read_through(&mut guest, &old[..1]);
    share.write("disk", "second");
    guest.expect_change();
    // While the folder is away, the old version may yet turn up. So the write is taken.
    share.take_away();
    guest.device.write(old[1000], &[b'!'; 512]).unwrap();
    share.bring_back();
    share.write("disk", "the third");
    guest.let_news_come();
    guest.rest();
    guest.device.status();
    assert_eq!(share.trashed(), ["disk: incomplete"]);
    assert_eq!(guest.files(), map(&[("DISK", "the third")]));
}
