//! Copies that the server makes, and what FarDOS reads ahead.

use std::fs;
use std::path::Path;
use std::time::{Duration, SystemTime};

use fardrive_driver::{FAR_COM, Link};
use fardrive_proto::{Command, Request};
use fardrive_server::media;
use fardrive_test_needs::needs;
use fardrive_test_support::{Faults, Faulty, Msx, Rewriting, Served, program, rig, tools};

use crate::{Kernel, Share, pause};

crate::under_every_kernel!(
    no_data_crosses_the_link,
    the_prompt_and_the_free_space_stay_right,
    refusals_are_those_of_any_copy,
    an_old_server_leaves_the_copy_to_the_msx,
);

fn noise(size: usize) -> Vec<u8> {
    let mut bytes = vec![0; size];
    fastrand::Rng::with_seed(size as u64).fill(&mut bytes);
    bytes
}

fn share_with(kernel: Kernel, files: &[(&str, usize)]) -> Share {
    let share = Share::new(kernel, &[]);
    share.write("FAR.COM", FAR_COM);
    files.iter().for_each(|&(name, size)| share.write(name, noise(size)));
    share
}

/// The shell's own COPY, where that asks the server.
fn copy(kernel: Kernel, paths: &str) -> String {
    format!("{}COPY {paths}", if kernel == Kernel::FarDos { "" } else { "A:\\FAR " })
}

fn traffic(msx: &Msx) -> u64 {
    let stats = msx.session.machine.link_stats();
    stats.bytes_to_msx + stats.bytes_from_msx
}

fn holds(path: &Path, size: usize) -> bool {
    fs::read(path).is_ok_and(|bytes| bytes == noise(size))
}

fn no_data_crosses_the_link(kernel: Kernel) {
    let sizes = [
        ("in/big.bin", 1_300_001),
        ("in/A long name.bin", 70_000),
        ("in/tiny.bin", 1),
        ("in/empty.bin", 0),
    ];
    let (share, other) = (share_with(kernel, &sizes), share_with(kernel, &[("out/BIG.BAK", 9)]));
    let then = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    fs::File::options()
        .append(true)
        .open(share.path("in/big.bin"))
        .unwrap()
        .set_modified(then)
        .unwrap();
    let served = Served::with(&[&share.path(""), &other.path("")], share.options.clone());
    let mut msx = share.setup().boot_from(&served.address());
    let before = traffic(&msx);
    msx.ok(&copy(kernel, "IN\\*.BIN B:OUT\\*.BAK"));
    assert!(msx.ok(&copy(kernel, "IN B:OUT")).contains("TINY.BIN"));
    msx.ok("FAR COPY IN\\BIG.BIN TWIN");
    assert!(traffic(&msx) - before < 69_000, "{}", traffic(&msx) - before);
    assert!(holds(&share.path("TWIN"), 1_300_001));
    msx.power_off();
    for (name, (_, size)) in ["BIG", "ALONGN~1", "TINY", "EMPTY"].into_iter().zip(sizes) {
        assert!(
            ["BAK", "BIN"].iter().all(|it| holds(&other.path(&format!("out/{name}.{it}")), size)),
            "{name}"
        );
    }
    assert_eq!(other.path("out/BIG.BAK").metadata().unwrap().modified().unwrap(), then);
    assert_eq!(share.trash().len(), 1);
}

#[test]
fn a_quarter_megabyte_takes_under_two_seconds_on_every_link() {
    for &link in Link::ALL {
        let (share, other) =
            (share_with(Kernel::FarDos, &[("data", 1 << 18)]), Share::new(Kernel::FarDos, &[]));
        let ran =
            share.setup().link(link).boot(&[&share.path(""), &other.path("")]).run("COPY DATA B:");
        assert!(ran.msx_seconds < 2.0 && holds(&other.path("DATA"), 1 << 18), "{link}: {ran:?}");
    }
}

fn the_prompt_and_the_free_space_stay_right(kernel: Kernel) {
    let share = share_with(kernel, &[("sub/data", 100_000)]);
    let (mut msx, _served) = share.boot();
    let free =
        |msx: &mut Msx| msx.ok("DIR").lines().find(|it| it.contains("free")).unwrap().to_owned();
    msx.ok("CD SUB");
    free(&mut msx);
    msx.ok(&copy(kernel, "DATA ONE"));
    msx.ok("ECHO small>TWO");
    msx.ok(&copy(kernel, "ONE THREE"));
    let counted = free(&mut msx);
    pause(&mut msx);
    assert!(holds(&share.path("sub/ONE"), 100_000) && holds(&share.path("sub/THREE"), 100_000));
    assert_eq!(fs::read(share.path("sub/TWO")).unwrap(), b"small\r\n");
    // _FLUSH of every drive, which makes the kernel count again.
    share.write("F.COM", program("ld b,0FFh\n ld d,b\n ld c,_FLUSH\n jp 5"));
    pause(&mut msx);
    msx.ok("\\F");
    msx.ok("DEL \\F.COM");
    assert_eq!(free(&mut msx), counted);
}

fn refusals_are_those_of_any_copy(kernel: Kernel) {
    let share = share_with(kernel, &[("data", 800_000), ("fits", 20_000)]);
    let image = share.top.path().join("floppy.dsk");
    media::new_image(&image, 720 << 10, None, &[]).unwrap();
    let served = Served::with(&[&share.path(""), &image], share.options.clone());
    let mut msx = share.setup().link(Link::Esp).boot_from(&served.address());
    assert!(msx.run(&copy(kernel, "DATA B:")).output.contains("Disk full"));
    assert!(!msx.run("DIR B:").output.contains("DATA"));
    for paths in ["FITS FITS", "FITS", "NONE B:", "FITS B:NONE\\FILE"] {
        assert_ne!(msx.run(&copy(kernel, paths)).code, 0, "{paths}");
    }
    msx.ok(&copy(kernel, "FITS NUL"));
    msx.power_off();
    assert!(holds(&share.path("fits"), 20_000));
}

fn an_old_server_leaves_the_copy_to_the_msx(kernel: Kernel) {
    let share = share_with(kernel, &[("one.bin", 40_000), ("two.bin", 5000)]);
    let served = share.serve();
    let mut msx = share.setup().power_on(Rewriting::new(served.peer(), |request: &mut Request| {
        if let Command::Copy { .. } = request.command {
            request.command = Command::Unsupported { op: 0x3F };
        }
    }));
    msx.prompt();
    msx.ok(&copy(kernel, "*.BIN *.BAK"));
    assert!(traffic(&msx) > 90_000);
    msx.power_off();
    assert!(holds(&share.path("ONE.BAK"), 40_000) && holds(&share.path("TWO.BAK"), 5000));
}

#[needs(mtools, fsck.fat)]
#[test]
fn between_partitions_and_floppies_with_holes() {
    let share = share_with(Kernel::FarDos, &[("small", 5000), ("data", 300_001)]);
    let [disk, floppy] = ["disk.img", "floppy.dsk"].map(|name| share.top.path().join(name));
    media::new_image(&disk, 64 << 20, Some(2), &[]).unwrap();
    tools::make_floppy(&floppy);
    let mut msx = share.setup().boot(&[&share.path(""), &floppy, &disk]);
    msx.ok("MAPDRV E: 2 3");
    for command in ["COPY SMALL B:1", "COPY SMALL B:2", "COPY SMALL B:3", "DEL B:2", "MD E:\\D"] {
        msx.ok(command);
    }
    let before = traffic(&msx);
    for command in
        ["COPY DATA E:\\D", "COPY E:\\D\\DATA B:", "FAR COPY B:DATA E:\\AGAIN", "COPY E:\\AGAIN A:"]
    {
        msx.ok(command);
    }
    assert!(traffic(&msx) - before < 30_000 && !msx.run("DIR C:").output.contains("AGAIN"));
    msx.power_off();
    tools::assert_clean(&floppy);
    assert!(
        tools::get(&floppy, "DATA") == noise(300_001) && tools::get(&floppy, "3") == noise(5000)
    );
    assert!(holds(&share.path("AGAIN"), 300_001));
}

/// By its count of clusters the volume is FAT16, but FarDOS goes by its boot sector.
#[test]
fn a_volume_of_doubtful_kind_is_left_to_the_kernel() {
    let (share, mut image) =
        (share_with(Kernel::FarDos, &[("data", 20_000)]), rig::disk(1)[..512].to_vec());
    // One sector a cluster, 4,090 clusters, and 16 sectors for each FAT.
    image[13] = 1;
    image[19..21].copy_from_slice(&(1 + 32 + 7 + 4090_u16).to_le_bytes());
    image[22] = 16;
    image.resize(4130 * 512, 0);
    [1, 17].iter().for_each(|fat| image[fat * 512..][..3].copy_from_slice(b"\xF9\xFF\xFF"));
    let path = share.top.path().join("odd.dsk");
    fs::write(&path, image).unwrap();
    let mut msx = share.setup().boot(&[&share.path(""), &path]);
    msx.ok("COPY DATA B:");
    msx.ok("CONCAT /B B:DATA BACK");
    assert!(holds(&share.path("BACK"), 20_000));
}

fn boot_faulty(share: &Share, served: &Served, link: Link) -> (Msx, Faults) {
    let (peer, faults) = Faulty::new(served.peer());
    let mut msx = share.setup().link(link).power_on(peer);
    msx.prompt();
    (msx, faults)
}

#[test]
fn noise_and_cuts_leave_the_old_file_or_the_new() {
    let share = share_with(Kernel::FarDos, &[("data", 600_000), ("old", 10)]);
    let served = share.serve();
    for &link in Link::ALL {
        let (mut msx, faults) = boot_faulty(&share, &served, link);
        faults.set().noise = Some(1000);
        for round in 0..10 {
            msx.ok(&format!("COPY DATA {round}"));
            assert!(holds(&share.path(&round.to_string()), 600_000));
        }
        assert!(faults.set().damaged > 10);
    }
    let (mut msx, faults) = boot_faulty(&share, &served, Link::Uart16550);
    let mut failures = 0;
    for cut in (0..).step_by(17) {
        faults.set().cut_after = Some(cut);
        let has_failed = msx.run("COPY DATA OLD").code != 0;
        assert!(
            holds(&share.path("old"), 600_000) || has_failed && holds(&share.path("old"), 10),
            "byte {cut}"
        );
        faults.set().cut_after = None;
        pause(&mut msx);
        msx.ok("COPY DATA OLD");
        assert!(holds(&share.path("old"), 600_000), "after byte {cut}");
        if !has_failed {
            break;
        }
        failures += 1;
    }
    assert!(failures > 40, "{failures}");
}

/// It writes DATA to OUT in pieces of 100 bytes, and each of them three times.
#[test]
fn small_reads_get_the_right_bytes_in_few_requests() {
    let source = "
            ld de,from \n xor a \n ld c,_OPEN \n call 5
            ld de,to \n xor a \n ld b,a \n ld c,_CREATE \n call 5
        next: ld b,5 \n ld de,8000h \n ld hl,100 \n ld c,_READ \n call 5
            or a \n ret nz
            rept 3 \n ld b,6 \n ld de,8000h \n ld c,_WRITE \n call 5 \n endr
            jr next
        from: db 'B:DATA',0
        to: db 'OUT',0";
    let share = share_with(Kernel::FarDos, &[("1", 5000), ("data", 100_050)]);
    share.write("P.COM", program(source));
    let floppy = share.top.path().join("floppy.dsk");
    media::new_image(&floppy, 720 << 10, None, &[]).unwrap();
    let served = Served::with(&[&share.path(""), &floppy], share.options.clone());
    let (sender, reads) = std::sync::mpsc::channel();
    let mut msx =
        share.setup().power_on(Rewriting::new(served.peer(), move |request: &mut Request| {
            if let Command::Read { transfer, .. } = request.command
                && transfer.device == 2
            {
                sender.send(usize::from(transfer.count)).unwrap();
            }
        }));
    msx.prompt();
    for command in ["COPY 1 B:", "COPY 1 B:2", "DEL B:1", "COPY DATA B:"] {
        msx.ok(command);
    }
    reads.try_iter().for_each(drop);
    msx.ok("P");
    let reads: Vec<_> = reads.try_iter().collect();
    assert!(reads.len() < 40 && reads.iter().sum::<usize>() < 205, "{reads:?}");
    msx.power_off();
    let thrice: Vec<_> = noise(100_050).chunks(100).flat_map(|it| it.repeat(3)).collect();
    assert!(fs::read(share.path("OUT")).unwrap() == thrice);
}
