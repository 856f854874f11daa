//! A kernel that aborts a write may still close the file with its new size.

use fardrive_server::media::Remark;

use crate::guest::{Guest, append};
use crate::share::{Share, map};

/// Writes the first entry of the root directory with another size.
fn close_with_size(guest: &mut Guest, size: u32) {
    let root = guest.geometry().root_start();
    let mut sector = guest.sector(root);
    sector[28..32].copy_from_slice(&size.to_le_bytes());
    guest.device.write(root, &sector).unwrap();
}

#[test]
fn bytes_that_it_could_not_write_are_not_added_as_zeros() {
    let share = Share::new(&[("log", "old")]);
    let mut guest = share.boot();
    let first = guest.sectors_of("log")[0];
    share.take_away();
    assert!(guest.device.read(first, &mut [0; 512]).is_err());
    share.bring_back();
    close_with_size(&mut guest, 4);
    guest.wait(60.0);
    assert_eq!((share.files(), guest.files()), (map(&[("log", "old")]), map(&[("LOG", "old")])));
}

#[test]
fn a_file_that_is_longer_than_its_clusters_holds_up_no_later_save() {
    let share = Share::new(&[("log", "old")]).floppy(true);
    let mut guest = share.boot();
    close_with_size(&mut guest, 5000);
    guest.save("NEXT", "saved");
    guest.rest();
    assert_eq!(share.files(), map(&[("NEXT", "saved"), ("log", "old")]));
    assert_eq!(guest.files(), map(&[("NEXT", "saved"), ("LOG", "old")]));
}

#[test]
fn a_new_file_whose_first_write_failed_leaves_its_cluster_to_the_next() {
    let share = Share::new(&[("log", "")]);
    let mut guest = share.boot();
    guest.buffer(|root| append(root, "LOG", &"x".repeat(5000)));
    let (root, data) = (guest.geometry().root_start(), guest.geometry().data_start());
    let dirty: Vec<_> = guest.dirty.drain(..).collect();
    let first = dirty.iter().map(|it| it.0).filter(|&it| it >= data).min().unwrap();
    guest.device.hear(Remark::WriteFailed(first));
    guest.device.write(root, &dirty.iter().find(|it| it.0 == root).unwrap().1).unwrap();
    guest.expect_change();
    guest.save("NEXT", "saved");
    guest.rest();
    assert_eq!(share.files(), map(&[("NEXT", "saved"), ("log", "")]));
}

#[test]
fn what_was_added_in_the_last_sector_is_kept_if_the_entry_never_follows() {
    let share = Share::new(&[("log", "old")]);
    let mut guest = share.boot();
    let first = guest.sectors_of("log")[0];
    guest.buffer(|root| append(root, "LOG", " and more"));
    let (_, mut sector) = guest.dirty.drain(..).find(|buffer| buffer.0 == first).unwrap();
    sector[0] = b'O';
    guest.device.write(first, &sector).unwrap();
    guest.rest();
    guest.reset();
    assert_eq!(share.trash(), ["Old and more", "old"]);
}
