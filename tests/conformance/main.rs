//! FarDOS against answers recorded from Nextor 2.1.2. docs/dev/conformance.md explains the suite.

mod topic;

use fardrive_test_needs::needs;
use fardrive_test_support::answers::Answers;
use fardrive_test_support::disks::Disk::*;
use fardrive_test_support::{Setup, TestDriver, system_files};

use topic::Topic;

fn answers(name: &str) -> Answers {
    Answers::new(&topic::path(""), name)
}

fn check_official(topic: &Topic, name: &str) {
    let lines = topic.run(Setup::official(), &system_files());
    answers(name).check_official(&lines);
    assert!(!lines.iter().any(|line| line.starts_with(topic::STOPPED)), "no answer to record");
}

/// A module of tests for each line: its name, its program, its disks and any second cartridge.
macro_rules! topics {
    ($($test:ident: $name:literal on $disks:tt $(beside $driver:ident in $slot:literal)?;)*) => {
        $(mod $test {
            use super::*;

            const TOPIC: Topic = Topic { name: $name, disks: &$disks, beside: [$(Some((TestDriver::$driver, $slot)),)? None][0] };
            const ANSWERS: &str = if TOPIC.beside.is_some() { stringify!($test) } else { $name };

            #[needs(NEXTOR_KIT, mtools, fsck.fat, sfdisk)]
            #[test]
            fn official() {
                check_official(&TOPIC, ANSWERS);
            }

            #[needs(mtools, fsck.fat, sfdisk)]
            #[test]
            fn fardos() {
                answers(ANSWERS).check_fardos(&TOPIC.run(Setup::fardos(), &[]));
            }
        })*
    };
}

topics! {
    clock: "clock" on [Floppy];
    console: "console" on [Floppy];
    devices: "devices" on [Floppy];
    directories: "directories" on [Floppy, Fat16];
    directories_fat16: "directories" on [Fat16, Floppy];
    disk_errors: "disk_errors" on [Floppy];
    drivers: "drivers" on [Floppy, Extended, Primaries, Blank];
    drives: "drives" on [Floppy, Fat16, Huge, Tiny];
    entries: "entries" on [Floppy, Fat16];
    entries_fat16: "entries" on [Fat16, Floppy];
    environment: "environment" on [Floppy];
    fcb_blocks: "fcb_blocks" on [Floppy];
    fcb_names: "fcb_names" on [Floppy, Fat16];
    fcb_records: "fcb_records" on [Floppy];
    fcb_records_fat16: "fcb_records" on [Fat16];
    find: "find" on [Floppy, Fat16];
    find_fat16: "find" on [Fat16, Floppy];
    full: "full" on [Tiny];
    handles: "handles" on [Floppy, Fat16];
    handles_fat16: "handles" on [Fat16, Floppy];
    interrupts: "interrupts" on [Floppy];
    line_editing: "line_editing" on [Floppy];
    mapper: "mapper" on [Floppy];
    media_change: "media_change" on [Floppy, Extended, Other];
    messages: "messages" on [Floppy];
    mounting: "mounting" on [Images];
    parsing: "parsing" on [Floppy];
    processes: "processes" on [Floppy];
    program: "program" on [Floppy];
    ram_disk: "ram_disk" on [Floppy];
    redirection: "redirection" on [Floppy];
    sectors: "sectors" on [Floppy, Fat16, Blank, Other];
    transfers: "transfers" on [Floppy];
    transfers_fat16: "transfers" on [Fat16];
    variables: "variables" on [Floppy];

    drive_based_second: "test_driver" on [Floppy] beside DriveBased in 2;
    device_based_first: "test_driver" on [Floppy] beside DeviceBased in 1;
    device_based_second: "test_driver" on [Floppy] beside DeviceBased in 2;
    configured_second: "test_driver" on [Floppy] beside Configured in 2;
}

/// The manuals, and not Nextor, gave these answers: see the head of the topic.
#[needs(mtools, fsck.fat)]
#[test]
fn nextor_faults_fardos() {
    let topic = Topic { name: "nextor_faults", disks: &[Floppy, Other], beside: None };
    answers(topic.name).check_fardos(&topic.run(Setup::fardos(), &[]));
}

#[needs(mtools, fsck.fat)]
#[test]
fn plain_drive_based_fardos() {
    let beside = Some((TestDriver::PlainDriveBased, 2));
    let topic = Topic { name: "plain_drive_based", disks: &[Floppy], beside };
    answers(topic.name).check_fardos(&topic.run(Setup::fardos(), &[]));
}

#[test]
fn every_function_number_is_called() {
    let files = std::fs::read_dir(topic::path("answers")).unwrap();
    let all: String =
        files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let names = topic::names("_");
    // A line starts with the name of the number that was in C, or with that number if it has none.
    let is_called = |number: &u8| {
        let name = names.iter().find(|(_, value)| value == number);
        let start = name.map_or(format!("{number:02X} "), |(name, _)| format!("{name} "));
        all.lines().any(|line| line.starts_with(&start) && line.contains("->"))
    };
    let missing: Vec<u8> = (0..=0x7E).filter(|number| !is_called(number)).collect();
    assert!(missing.is_empty(), "no topic calls {missing:02X?}");
}
