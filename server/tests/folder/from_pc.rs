//! What the PC does reaches a running guest.

use std::fs;

use fardrive_server::media::FolderEventKind::FromPc;
use fardrive_server::media::{Remark, Status};

use crate::guest::{append, list, load, save};
use crate::share::{Share, map};

#[test]
fn each_operation_shows_at_the_next_status_and_not_before() {
    for floppy in [false, true] {
        let share = Share::new(&[("a", "1"), ("b", "2"), ("c", "3"), ("d/e", "4"), ("f/g", "5")])
            .floppy(floppy);
        let mut guest = share.boot();
        let before = guest.files();
        assert_eq!(guest.device.status(), Status::Unchanged);
        share.write("a", "longer");
        share.write("new/deep/file", "6");
        fs::remove_file(share.path("b")).unwrap();
        fs::rename(share.path("c"), share.path("d/c2")).unwrap();
        fs::rename(share.path("d"), share.path("moved")).unwrap();
        fs::remove_dir_all(share.path("f")).unwrap();
        share.write("f", "now a file");
        guest.device.tick();
        assert_eq!(guest.buffer(list), before);
        guest.expect_change();
        let mut expected = map(&[
            ("A", "longer"),
            ("NEW/DEEP/FILE", "6"),
            ("MOVED/C2", "3"),
            ("MOVED/E", "4"),
            ("F", "now a file"),
        ]);
        assert_eq!(guest.buffer(list), expected);
        assert_eq!(guest.device.status(), Status::Unchanged);
        assert!(share.events(FromPc).contains(&"a: changed on the PC".into()));

        for name in ["moved/later", "new/deep/later"] {
            share.write(name, "7");
            expected.insert(name.to_uppercase(), "7".into());
        }
        guest.expect_change();
        assert_eq!(guest.files(), expected);
        assert_eq!(share.trash(), [""; 0]);
    }
}

#[test]
fn the_guests_own_work_is_no_change_and_its_directories_are_watched() {
    let share = Share::new(&[("old/sub/x", "1")]);
    let mut guest = share.boot();
    guest.act(|root| drop(root.create_dir("MADE").unwrap()));
    guest.save("MADE/Y", "2");
    guest.act(|root| root.rename("OLD", root, "NEW").unwrap());
    assert_eq!(guest.device.status(), Status::Unchanged);
    for name in ["MADE/z", "NEW/sub/z"] {
        share.write(name, "3");
        guest.expect_change();
    }
    assert_eq!(guest.files().len(), 4);
}

#[test]
fn an_editor_that_saves_by_rename_keeps_the_short_name() {
    let share = Share::new(&[("program a.c", "a"), ("program b.c", "b")]);
    let mut guest = share.boot();
    fs::remove_file(share.path("program a.c")).unwrap();
    fs::rename(share.path("program b.c"), share.path(".backup")).unwrap();
    guest.expect_change();
    share.write(".temporary", "edited");
    fs::rename(share.path(".temporary"), share.path("program b.c")).unwrap();
    guest.expect_change();
    assert_eq!(guest.files(), map(&[("PROGRA~2.C", "edited")]));
}

#[test]
fn a_change_that_keeps_size_and_time_is_seen() {
    let share = Share::new(&[("x", "old")]);
    let mut guest = share.boot();
    let time = share.path("x").metadata().unwrap().modified().unwrap();
    // Past the coarsest clock that a file system keeps.
    std::thread::sleep(std::time::Duration::from_millis(30));
    share.write("x", "new");
    fs::File::options().write(true).open(share.path("x")).unwrap().set_modified(time).unwrap();
    guest.expect_change();
    assert_eq!(guest.files(), map(&[("X", "new")]));
}

/// Files that a machine saves within two seconds have the same time.
#[test]
fn a_file_that_is_replaced_by_its_like_is_seen() {
    let share = Share::new(&[("A", "one"), ("B", "two")]);
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    for name in ["A", "B"] {
        fs::File::options().write(true).open(share.path(name)).unwrap().set_modified(time).unwrap();
    }
    let mut guest = share.boot();
    assert_eq!(guest.files(), map(&[("A", "one"), ("B", "two")]));
    fs::rename(share.path("A"), share.path("B")).unwrap();
    guest.expect_change();
    assert_eq!(guest.files(), map(&[("B", "one")]));
}

#[test]
fn an_open_file_reads_one_version_or_fails() {
    for (size, can_go_on) in [(20_000, true), (1_200_000, false)] {
        let share = Share::new(&[("x", &"o".repeat(size))]);
        let mut guest = share.boot();
        let first = guest.geometry().data_start();
        assert_eq!(guest.sector(first), [b'o'; 512]);
        for round in 0..3 {
            share.write("x", &"n".repeat(size + round));
            let mut sector = [0; 512];
            for step in [1, 20] {
                let read = guest.device.read(first + step, &mut sector);
                assert_eq!(read.is_ok(), can_go_on);
                assert!(!can_go_on || sector == [b'o'; 512]);
                guest.device.status();
            }
        }
    }
}

#[test]
fn rebuilding_a_file_again_and_again_never_fills_the_volume() {
    let share = Share::new(&[]).floppy(true);
    let mut guest = share.boot();
    for round in 0..150 {
        let text = round.to_string().repeat(if round % 50 == 0 { 150_000 } else { 3000 });
        let name = format!("out{}", round / 2 * 2);
        share
            .files()
            .keys()
            .filter(|old| **old != name)
            .for_each(|old| fs::remove_file(share.path(old)).unwrap());
        share.write(&name, &text);
        guest.device.hear(Remark::HeedsVolumeId);
        guest.expect_change();
        assert!(guest.files() == map(&[(&name.to_uppercase(), &text)]), "round {round}");
    }
    guest.save("BIG", &"b".repeat(300_000));
}

#[test]
fn unflushed_buffers_and_the_pcs_changes_both_survive() {
    for floppy in [false, true] {
        let share = Share::new(&[("gone", "1"), ("changed", "2"), ("log", "3")]).floppy(floppy);
        let mut guest = share.boot();
        let long = "m".repeat(9000);
        guest.buffer(|root| {
            save(root, "MINE", &long);
            append(root, "LOG", &long);
        });
        share.write("theirs", "4");
        share.write("changed", "5");
        fs::remove_file(share.path("gone")).unwrap();
        guest.expect_change();
        let mut guest = guest.reattach();
        guest.flush();
        let log = format!("3{long}");
        assert!(
            share.files()
                == map(&[("MINE", &long), ("log", &log), ("theirs", "4"), ("changed", "5")])
        );
        assert_eq!(guest.device.status(), Status::Changed, "its buffers lack the PC's entries");
        assert!(
            guest.files()
                == map(&[("MINE", &long), ("LOG", &log), ("THEIRS", "4"), ("CHANGED", "5")])
        );
    }
}

#[test]
fn the_pc_gives_way_when_both_took_the_last_clusters() {
    let share = Share::new(&[("filler", &"f".repeat(700 * 1024))]).floppy(true);
    let mut guest = share.boot();
    let (mine, theirs) = ("m".repeat(10_000), "t".repeat(10_000));
    guest.buffer(|root| save(root, "MINE", &mine));
    share.write("theirs", &theirs);
    guest.expect_change();
    guest.flush();
    assert!(share.files()["MINE"] == mine && share.files()["theirs"] == theirs);
    assert_eq!(guest.files().into_keys().collect::<Vec<_>>(), ["FILLER", "MINE"]);
    assert!(share.left_out()["theirs"].contains("no room"));
    guest.act(|root| root.remove("FILLER").unwrap());
    assert!(guest.act(|root| load(root, "THEIRS")).unwrap() == theirs);
    assert!(share.left_out().is_empty());
}

#[test]
fn a_file_saved_into_a_directory_that_the_pc_deleted_is_not_lost() {
    let share = Share::new(&[("build/old", "1")]);
    let mut guest = share.boot();
    guest.buffer(|root| save(root, "BUILD/NEW", "2"));
    fs::remove_dir_all(share.path("build")).unwrap();
    guest.expect_change();
    guest.flush();
    assert_eq!(share.files(), map(&[("build/NEW", "2")]));
    guest.expect_change();
    assert_eq!(guest.files(), map(&[("BUILD/NEW", "2")]));
}

#[test]
fn a_deleted_entry_stays_deleted_when_its_clusters_are_used_again() {
    for first in ["", "1"] {
        let share = Share::new(&[("x", first)]);
        let mut guest = share.boot();
        guest.files();
        share.write("x", "2");
        guest.let_news_come();
        guest.save("X", "3");
        guest.act(|root| root.remove("X").unwrap());
        let mut guest = guest.reattach();
        // Cluster by cluster, all that X ever had are taken, with its slot left alone.
        let mut fat = guest.sector(1);
        fat[4..10].fill(0xFF);
        let root = guest.geometry().root_start();
        guest.dirty = vec![(1, fat), (root, guest.sector(root))];
        guest.flush();
        guest.device.settle().unwrap();
        assert_eq!(share.files(), map(&[]));
    }
}

#[test]
fn a_folder_that_a_build_makes_again_is_followed() {
    let share = Share::new(&[("old", "1")]);
    let mut guest = share.boot();
    fs::remove_dir_all(share.path("")).unwrap();
    guest.device.status();
    for name in ["first", "second"] {
        share.write(name, "2");
        guest.expect_change();
    }
    assert_eq!(guest.files(), map(&[("FIRST", "2"), ("SECOND", "2")]));
}

#[test]
fn a_change_that_no_notice_tells_of_is_found_in_time() {
    let share = Share::new(&[("sub/x", "old")]);
    let outside = share.top.path().join("other name");
    fs::hard_link(share.path("sub/x"), &outside).unwrap();
    let mut guest = share.boot();
    fs::write(outside, "through the other name").unwrap();
    guest.tick_until(|guest| guest.device.status() == Status::Changed);
    assert_eq!(guest.files(), map(&[("SUB/X", "through the other name")]));
}
