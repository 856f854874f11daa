//! Several machines on one folder.

use std::sync::Barrier;

use fardrive_fat::Geometry;
use fardrive_proto::wire::{RESULT_OK, RESULT_WRITE_PROTECTED};
use fardrive_server::Server;
use fardrive_server::media::{Access, Disk};
use fardrive_test_support::{Msx, Wire};

use crate::{Kernel, Share, map, pause};

crate::under_every_kernel!(
    eight_machines_write_at_once_and_lose_nothing,
    two_that_write_one_file_leave_both_versions
);

fn eight_machines_write_at_once_and_lose_nothing(kernel: Kernel) {
    let text = |number: usize| format!("machine {number}\r\n").repeat(100 + number);
    let share = Share::new(kernel, &[]);
    (0..8).for_each(|number| share.write(&format!("source{number}"), text(number)));
    let (served, all_there) = (share.serve(), Barrier::new(8));
    let work = |number: usize| {
        let mut msx = share.setup().boot_from(&served.address());
        all_there.wait();
        // One of them is the first to make it.
        msx.run("MD OUT");
        let codes = [format!("OUT\\OWN{number}"), "OUT\\SAME".into()]
            .map(|target| msx.run(&format!("COPY SOURCE{number} {target}")).code);
        all_there.wait();
        pause(&mut msx);
        let listing = msx.ok("DIR OUT");
        assert!(
            codes == [0, 0] && (0..8).all(|other| listing.contains(&format!("OWN{other}"))),
            "{listing}"
        );
        assert_eq!(
            msx.ok(&format!("TYPE OUT\\OWN{}", 7 - number)).trim(),
            text(7 - number).replace('\r', "").trim()
        );
        msx.power_off();
    };
    std::thread::scope(|scope| (0..8).for_each(|number| drop(scope.spawn(move || work(number)))));

    let (files, trash) = (share.files(), share.trash());
    let same = files.iter().filter(|(name, _)| name.starts_with("OUT/SAME")).map(|(_, text)| text);
    let mut versions: Vec<_> = same.chain(&trash).cloned().collect();
    versions.sort();
    assert!(versions == (0..8).map(text).collect::<Vec<_>>(), "{:?}", files.keys());
    assert!((0..8).all(|number| files[&format!("OUT/OWN{number}")] == text(number)));
}

fn two_that_write_one_file_leave_both_versions(kernel: Kernel) {
    let share =
        Share::new(kernel, &[("one", &"1234".repeat(5000)), ("two", "2"), ("shared", "old")]);
    // Two servers, as two `fardrive run` are.
    let ((mut first, _one), (mut second, _two)) = (share.boot(), share.boot());
    first.session.type_command(&crate::over_the_link(kernel, "ONE", "SHARED")).unwrap();
    let sent = |msx: &Msx| msx.session.report().link.bytes_from_msx;
    let start = sent(&first);
    while sent(&first) < start + 5000 {
        first.wait(0.05);
    }
    assert_eq!(share.files()["shared"], "old");
    second.ok("COPY TWO SHARED");
    first.prompt();
    let files = share.files();
    assert!(
        files["shared"] == "2" && files.get("shared (MSX 1)") == Some(&files["one"]),
        "{:?}",
        files.keys()
    );
    for msx in [&mut first, &mut second] {
        pause(msx);
        let (text, listing) = (msx.run("TYPE SHARED").output, msx.ok("DIR"));
        assert!(text.trim() == "2" && listing.contains("SHARED~1"), "{text}{listing}");
    }
}

/// Nextor closes a file with its new size, though the write was aborted.
#[test]
fn a_write_that_the_drive_refused_adds_no_zeros_to_the_file() {
    let share = Share::new(Kernel::FarDos, &[("LOG", "old")]);
    let disk = Disk::open(&share.path(""), &share.options, Access::Shared).unwrap();
    let server = Server::new(vec![disk.clone()]).unwrap().in_background().unwrap();
    let mut wire = Wire::boot(&server.address().to_string(), "msx");
    let geometry = Geometry::parse(&wire.read(1, 0, 1).unwrap().try_into().unwrap()).unwrap();
    let mut root = wire.read(1, geometry.root_start(), 1).unwrap();
    let cluster = u32::from(u16::from_le_bytes([root[26], root[27]]));
    let data = geometry.data_start() + (cluster - 2) * u32::from(geometry.sectors_per_cluster);

    disk.set_write_protected("msx#1", true);
    assert_eq!(wire.write(1, data, b'x'), RESULT_WRITE_PROTECTED);
    disk.set_write_protected("msx#1", false);
    root[28] += 1;
    assert_eq!(wire.write_sector(1, geometry.root_start(), &root), RESULT_OK);
    drop(server);
    assert_eq!(share.files(), map(&[("LOG", "old")]));
}
