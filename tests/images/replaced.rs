//! A plain image that others want too: a second machine, or a build on the PC.

use std::fs::{self, File};

use fardrive_server::media::{Access, DeviceError, Medium, Status};

use crate::{Desk, assert_says, boot, floppy, marked, sector, whole};

#[test]
fn an_image_replaced_by_rename_takes_no_write_until_the_machine_knows() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    let mut device = boot(&desk.open(&path, Access::Shared), "m");
    device.write(20, &[7; 512]).unwrap();
    assert_eq!(device.status(), Status::Unchanged, "its own write is no change");

    desk.replace(&path, &floppy(2));
    assert_says(device.write(21, &[8; 512]), "changed on the PC");
    crate::assert_reads_no_newer(&mut device, 30, marked(30, 1));
    assert_eq!([device.status(), device.status()], [Status::Changed, Status::Unchanged]);
    assert!(whole(&mut device) == floppy(2));
    device.write(21, &[9; 512]).unwrap();
    assert_eq!(fs::read(&path).unwrap()[21 * 512..22 * 512], [9; 512]);
}

#[test]
fn an_image_rewritten_in_place_is_never_read_as_a_mixture() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    let backdate = |seconds| {
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds);
        File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
    };
    for (mark, access) in [(2, Access::Shared), (3, Access::ReadOnly), (4, Access::Kept)] {
        backdate(1_000_000_000);
        let mut device = boot(&desk.open(&path, access), "m");
        fs::write(&path, floppy(mark)).unwrap();
        assert_says(device.read(30, &mut [0; 512]), "changed on the PC");
        assert!(device.write(30, &[0; 512]).is_err());
        assert_eq!(device.status(), Status::Changed);
        assert!(whole(&mut device) == floppy(mark));
    }
}

#[test]
fn a_missing_or_broken_image_is_an_empty_drive_until_it_is_back() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    let disk = desk.open(&path, Access::Shared);
    fs::remove_file(&path).unwrap();
    let mut device = boot(&disk, "m");
    assert_eq!(device.status(), Status::Absent);
    desk.replace(&path, b"half a build");
    assert_eq!(device.status(), Status::Absent);
    assert_says(device.read(0, &mut [0; 512]), "not a disk image");
    desk.replace(&path, &[floppy(2), vec![0; 1024]].concat());
    assert_eq!((device.status(), device.info().sectors), (Status::Changed, 1442));
    device.write(1441, &[1; 512]).unwrap();
}

#[test]
fn an_image_replaced_while_the_link_was_down_takes_no_stale_write() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    let disk = desk.open(&path, Access::Shared);
    boot(&disk, "m").write(20, &[7; 512]).unwrap();
    disk.attach("m").unwrap().write(21, &[7; 512]).unwrap();
    desk.replace(&path, &floppy(2));
    let mut device = disk.attach("m").unwrap();
    assert!(matches!(device.write(22, &[7; 512]), Err(DeviceError::NotReady(_))));
    assert_eq!(device.status(), Status::Changed);
    assert!(fs::read(&path).unwrap() == floppy(2));
}

#[test]
fn a_second_writer_looks_on_until_the_first_lets_go() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    let (one, other) = (desk.open(&path, Access::Shared), desk.open(&path, Access::Shared));
    assert_eq!(one.holder(), None);
    let (mut first, mut second) = (boot(&one, "first"), boot(&other, "second"));
    assert_eq!([first.info().write_protected, second.info().write_protected], [false, true]);
    assert_eq!(other.holder(), Some(format!("first (process {})", std::process::id())));
    assert!(matches!(second.write(20, &[2; 512]), Err(DeviceError::WriteProtected)));

    // Past the end, so that the change shows even on a file system with a coarse clock.
    desk.replace(&path, &floppy(1)[..100 * 512]);
    assert_eq!([second.status(), first.status()], [Status::Changed; 2]);
    assert!(second.info().write_protected, "the lock outlasts the file");
    first.write(200, &[7; 512]).unwrap();
    assert_eq!(sector(&mut second, 200), [7; 512]);

    one.set_write_protected("first", true);
    assert!(matches!(first.write(20, &[1; 512]), Err(DeviceError::WriteProtected)));
    assert_says(second.write(20, &[2; 512]), "changed on the PC");
    assert_eq!(second.status(), Status::Changed);
    second.write(20, &[2; 512]).unwrap();
    assert!(one.holder().unwrap().starts_with("second"));
    drop(second);
    assert_eq!(one.holder(), None);
}

#[test]
fn one_image_in_two_drives_has_one_writer() {
    let desk = Desk::new();
    let disk = desk.open(&desk.file("a.dsk", &floppy(1)), Access::Shared);
    let (a, b) = (boot(&disk, "m"), boot(&disk, "m"));
    assert_eq!([a.info().write_protected, b.info().write_protected], [false, true]);
}

#[cfg(unix)]
#[test]
fn links_lead_to_the_same_lock() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    fs::hard_link(&path, desk.path("hard")).unwrap();
    std::os::unix::fs::symlink(&path, desk.path("soft")).unwrap();
    let _holder = boot(&desk.open(&path, Access::Shared), "first");
    for link in ["hard", "soft"] {
        assert!(boot(&desk.open(&desk.path(link), Access::Shared), "m").info().write_protected);
    }
}

#[test]
fn a_read_only_file_is_a_write_protected_disk_but_takes_an_overlay() {
    let desk = Desk::new();
    let path = desk.file("a.dsk", &floppy(1));
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let mut device = boot(&desk.open(&path, Access::Shared), "m");
    assert!(device.info().write_protected);
    assert!(matches!(device.write(20, &[7; 512]), Err(DeviceError::WriteProtected)));

    let private = desk.open(&path, Access::Kept);
    boot(&private, "m").write(20, &[7; 512]).unwrap();
    assert_says(private.commit("m", false), "read-only");
    assert!(fs::read(&path).unwrap() == floppy(1));
}

#[test]
fn a_disk_that_the_msx_wipes_stays_in_the_drive() {
    let desk = Desk::new();
    let disk = desk.open(&desk.file("a.dsk", &floppy(1)), Access::Shared);
    boot(&disk, "m").write(0, &[0; 1024]).unwrap();
    let mut device = boot(&disk, "m");
    assert_eq!((device.status(), device.info().sectors), (Status::Unchanged, 1440));
}
