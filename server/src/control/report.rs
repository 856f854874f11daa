//! The server's state as the control API's messages.

use std::sync::atomic::Ordering::Relaxed;
use std::time::SystemTime;

use fardrive_control::v1;

use crate::lab::{Counters, DriveState, Event, Lab, Machine, Origin, file_name};
use crate::media::{TrashItem, Waiting};

const MOST_LEFT_OUT: usize = 200;
const MOST_WAITING: usize = 1000;

fn unix_millis(time: SystemTime) -> i64 {
    jiff::Timestamp::try_from(time).unwrap_or_default().as_millisecond()
}

/// May block.
pub fn machine(machine: &Machine) -> v1::Machine {
    let link = machine.link();
    let (kind, address) = match link.as_ref().map(|link| &link.origin) {
        Some(Origin::Serial(port)) => ("serial", port.clone()),
        Some(Origin::Tcp(address)) => ("tcp", address.to_string()),
        None => ("", String::new()),
    };
    let agent = match (machine.agent.is_busy(), machine.agent.is_ready()) {
        (true, _) => "busy",
        (_, true) if link.is_some() => "ready",
        _ => "none",
    };
    v1::Machine {
        name: machine.name().into(),
        online: link.is_some(),
        link: kind.into(),
        address,
        online_since_unix_millis: link.map_or(0, |link| link.since.as_millisecond()),
        has_key: machine.profile().key.is_some(),
        agent: agent.into(),
        counters: Some(counters(&machine.counters)),
        drives: machine.drive_states().iter().map(|state| drive(machine, state)).collect(),
        disks: machine.disks().iter().map(|disk| disk.name.clone()).collect(),
    }
}

fn counters(counters: &Counters) -> v1::Counters {
    v1::Counters {
        bytes_to_msx: counters.bytes_to_msx.load(Relaxed),
        bytes_from_msx: counters.bytes_from_msx.load(Relaxed),
        requests: counters.requests.load(Relaxed),
        retries: counters.retries.load(Relaxed),
        sectors_read: counters.sectors_read.load(Relaxed),
        sectors_written: counters.sectors_written.load(Relaxed),
        boots: counters.boots.load(Relaxed),
    }
}

/// May block.
pub fn drive(machine: &Machine, state: &DriveState) -> v1::Drive {
    let mut drive = v1::Drive { number: state.device.into(), ..Default::default() };
    drive.letter.extend(machine.letter(state.device));
    let Some(disk) = &state.disk else { return drive };
    (drive.disk, drive.mode) = (disk.name.clone(), disk.mode.name().into());
    drive.write_protected = state.protected;
    let Some(opened) = &disk.opened else { return drive };
    drive.path = opened.source.path.to_string_lossy().into();
    drive.holder = opened.controls.holder().unwrap_or_default();
    let set = opened.controls.disks();
    if set.len() > 1 {
        (drive.set, drive.selected) = (set, opened.controls.selected(machine.id()) as u32 + 1);
    }
    match opened.controls.overlay(machine.id()) {
        Err(error) => drive.trouble = error.to_string(),
        Ok(overlay) => {
            drive.overlay = overlay.map(|overlay| v1::Overlay {
                bytes: overlay.bytes,
                limit: overlay.limit,
                base_changed: overlay.base_changed,
                snapshots: (overlay.snapshots.into_iter())
                    .map(|it| v1::Snapshot { name: it.name, unix_millis: unix_millis(it.taken) })
                    .collect(),
            });
        }
    }
    drive
}

pub fn left_out(lab: &Lab) -> Vec<v1::LeftOut> {
    let mut all = Vec::new();
    for opened in lab.library.in_use() {
        let disk = file_name(&opened.source.path);
        for file in opened.activity.left_out().into_iter().take(MOST_LEFT_OUT) {
            let file = v1::LeftOut { disk: disk.clone(), path: file.path, reason: file.reason };
            // One folder may be served in several modes.
            if !all.contains(&file) {
                all.push(file);
            }
        }
    }
    all
}

/// May block.
pub fn waiting(lab: &Lab, machine: Option<&Machine>) -> Vec<v1::Waiting> {
    let mut all = lab.library.waiting();
    all.retain(|save| machine.is_none_or(|machine| save.machine_id() == machine.id()));
    all.sort_by_key(|save| save.is_open);
    let message = |save: Waiting| v1::Waiting {
        folder: save.folder.to_string_lossy().into(),
        machine: save.machine_name().into(),
        path: save.path,
        reason: save.reason,
        is_open: save.is_open,
    };
    all.into_iter().take(MOST_WAITING).map(message).collect()
}

pub fn update(lab: &Lab, after: u64) -> v1::Update {
    let event = |Event { number, unix_millis, kind, machine, subject, detail }| v1::Event {
        number,
        unix_millis,
        kind: kind.to_string(),
        machine,
        subject,
        detail,
    };
    let online = lab.machines().into_iter().filter(|machine| machine.is_online());
    v1::Update {
        events: lab.library.events.after(after).into_iter().map(event).collect(),
        counters: online.map(|it| (it.name().into(), counters(&it.counters))).collect(),
    }
}

pub fn trash_item(item: TrashItem) -> v1::TrashItem {
    v1::TrashItem {
        id: item.id,
        unix_millis: unix_millis(item.time),
        folder: item.folder.unwrap_or_default().to_string_lossy().into(),
        path: item.path,
        bytes: item.size,
        machine: item.machine.strip_suffix("#1").unwrap_or(&item.machine).into(),
        cause: item.cause,
    }
}
