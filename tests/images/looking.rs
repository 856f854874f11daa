//! Whoever looks at a drive leaves its machine knowing what it knew.

use std::fs;

use fardrive_server::media::{Access, Disk, Medium, Status, read_file};

use crate::{Desk, Device, assert_says, boot, floppy, marked, sector};

/// In every way there is. Returns the export.
fn look(desk: &Desk, disk: &Disk, device: Option<&mut Device>) -> Vec<u8> {
    if let Some(device) = device {
        read_file(device.as_mut(), "a.txt").unwrap();
    }
    disk.overlay("m").unwrap();
    fs::remove_file(desk.path("out")).ok();
    disk.export("m", &desk.path("out")).unwrap();
    fs::read(desk.path("out")).unwrap()
}

#[test]
fn a_replaced_image_is_shown_and_the_machine_goes_on_reading_the_old_one() {
    for access in [Access::Shared, Access::ReadOnly, Access::Kept] {
        let desk = Desk::new();
        let path = desk.file("base", &floppy(1));
        let disk = desk.open(&path, access);
        let mut device = boot(&disk, "m");
        assert_eq!(sector(&mut device, 20), marked(20, 1));
        disk.snapshot("m", "s").ok();
        desk.replace(&path, &floppy(2));
        assert!(look(&desk, &disk, Some(&mut device)) == floppy(2));
        crate::assert_reads_no_newer(&mut device, 21, marked(21, 1));
        assert_eq!((device.status(), device.is_same_volume()), (Status::Changed, false));
        assert_eq!(sector(&mut device, 21), marked(21, 2));
    }
}

#[test]
fn news_goes_on_waiting_and_the_drive_is_not_mounted() {
    let desk = Desk::new();
    let disk = desk.open(&desk.file("base", &floppy(1)), Access::Kept);
    let mut device = boot(&disk, "m");
    device.write(20, &[7; 512]).unwrap();
    disk.discard("m").unwrap();
    assert!(look(&desk, &disk, Some(&mut device)) == floppy(1));
    assert_says(device.read(20, &mut [0; 512]), "another disk");
    assert_eq!(device.status(), Status::Changed);

    // A kernel that has found no volume yet has no buffers, and never asks for the status.
    device.machine_booted().unwrap();
    look(&desk, &disk, Some(&mut device));
    desk.replace(&desk.path("base"), &floppy(2));
    sector(&mut device, 0);
    device.write(20, &[7; 512]).unwrap();
}

#[test]
fn a_look_while_the_base_is_wrong_is_forgotten_once_it_is_back() {
    let desk = Desk::new();
    let path = desk.file("base", &floppy(1));
    let disk = desk.open(&path, Access::Kept);
    let mut device = boot(&disk, "m");
    device.write(20, &[7; 512]).unwrap();
    desk.replace(&path, &floppy(2));
    assert!(disk.overlay("m").unwrap().unwrap().base_changed);
    assert_says(disk.export("m", &desk.path("out")), "changed beneath");
    assert_says(read_file(device.as_mut(), "a.txt"), "changed beneath");
    desk.replace(&path, &floppy(1));
    device.write(21, &[8; 512]).unwrap();
    assert_eq!(device.status(), Status::Unchanged);
}

#[test]
fn nothing_moves_under_a_machine_that_is_away_for_a_moment() {
    for access in [Access::Shared, Access::Kept, Access::UntilReboot, Access::Scratch] {
        let desk = Desk::new();
        desk.file("folder/m.txt", &[b'm'; 512]);
        let disk = desk.open(&desk.path("folder"), access);
        let mut device = boot(&disk, "m");
        let place = (0..).find(|&number| sector(&mut device, number) == [b'm'; 512]).unwrap();
        device.interrupt().unwrap();
        drop(device);

        // The machine has the old version open.
        desk.replace(&desk.path("folder/m.txt"), &[b'n'; 512]);
        desk.file("folder/a.txt", &[b'a'; 512]);
        let export = look(&desk, &disk, None);
        let mut exported = boot(&desk.open(&desk.file("copy", &export), Access::ReadOnly), "m");
        assert_eq!(read_file(exported.as_mut(), "a.txt").unwrap().unwrap(), [b'a'; 512]);
        assert_eq!(disk.snapshot("m", "s").is_ok(), access != Access::Shared);

        let (mut device, mut data) = (disk.attach("m").unwrap(), [0; 512]);
        let outcome = device.read(place, &mut data);
        assert!(outcome.is_err() || data == [b'm'; 512], "{access:?}: {:?}", data[0] as char);
        device.status();
        assert!(device.is_same_volume(), "{access:?}");
    }
}

#[test]
fn looking_at_a_folder_does_not_count_as_the_machines_reads() {
    let desk = Desk::new();
    desk.file("folder/sub/a.txt", b"old");
    let disk = desk.open(&desk.path("folder"), Access::Shared);
    let mut device = boot(&disk, "m");
    let boot_sector = sector(&mut device, 0);
    let root = fardrive_fat::Geometry::parse(&boot_sector).unwrap().root_start();
    sector(&mut device, root);
    assert_eq!(read_file(device.as_mut(), "sub/a.txt").unwrap().unwrap(), b"old");
    look(&desk, &disk, None);

    // The machine has no buffer of the subdirectory or the FAT, so there is nothing to tell it.
    desk.file("folder/sub/a.txt", b"newer");
    for _ in 0..1000 {
        assert_eq!(device.status(), Status::Unchanged);
        if read_file(device.as_mut(), "sub/a.txt").is_ok_and(|it| it.unwrap() == b"newer") {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    panic!("the change never came in");
}
