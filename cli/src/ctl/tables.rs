//! The control API's answers, for people.

use fardrive_control::v1::{Drive, Event, Machine, Status, TrashItem, Waiting};
use fardrive_text::one_line;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use unicode_width::UnicodeWidthStr;

fn table<const N: usize>(heads: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows = rows.map(|row| row.map(|cell| one_line(&cell)));
    let rows: Vec<_> = std::iter::once(heads.map(String::from)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cell =
            |(cell, width): (&String, usize)| cell.clone() + &" ".repeat(width - cell.width());
        row.iter().zip(widths).map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn size(bytes: u64) -> String {
    match bytes {
        ..1024 => format!("{bytes} B"),
        1024..0x10_0000 => format!("{:.1} KB", bytes as f64 / 1024.0),
        _ => format!("{:.1} MB", bytes as f64 / 1024.0 / 1024.0),
    }
}

fn time(unix_millis: i64) -> String {
    let time = Timestamp::from_millisecond(unix_millis).unwrap_or_default();
    time.to_zoned(TimeZone::system()).strftime("%F %T").to_string()
}

fn or_dash(text: &str) -> String {
    if text.is_empty() { "-" } else { text }.into()
}

pub fn status(status: &Status, in_full: bool) -> String {
    let mut text = machines(&status.machines);
    for machine in status.machines.iter().filter(|_| in_full) {
        text += &format!("\n{}", drives(&machine.drives));
        text += &format!("\nIt may insert: {}\n", one_line(&machine.disks.join(", ")));
    }
    let drives =
        status.machines.iter().flat_map(|it| it.drives.iter().map(move |drive| (it, drive)));
    let behind =
        drives.filter(|(_, drive)| drive.overlay.as_ref().is_some_and(|it| it.base_changed));
    let rows: Vec<_> = behind
        .map(|(it, drive)| [it.name.clone(), drive_name(drive), drive.disk.clone()])
        .collect();
    if !rows.is_empty() {
        text +=
            &format!("\n{}", table(["MACHINE", "DRIVE", "CHANGED ON THE PC"], rows.into_iter()));
        text += "For a folder, `fardrive ctl refresh MACHINE DRIVE` takes the changes in.\n";
    }
    if !status.waiting.is_empty() {
        let row = |save: &Waiting| {
            let path = or_dash(format!("{}/{}", save.folder, save.path).trim_end_matches('/'));
            [path, or_dash(&save.machine), save.reason.clone()]
        };
        text +=
            &format!("\n{}", table(["WAITING", "MACHINE", "WHY"], status.waiting.iter().map(row)));
    }
    if !in_full && !status.left_out.is_empty() {
        let files = status.left_out.iter();
        let rows = files.map(|file| [format!("{}/{}", file.disk, file.path), file.reason.clone()]);
        text += &format!("\n{}", table(["LEFT OUT", "WHY"], rows));
    }
    text
}

pub fn machines(machines: &[Machine]) -> String {
    if machines.is_empty() {
        return "No machine has connected yet.\n".into();
    }
    let row = |machine: &Machine| {
        let counters = machine.counters.unwrap_or_default();
        let state = match (machine.online, &machine.agent[..]) {
            (false, _) => "offline".into(),
            (_, "none") => "online".into(),
            (_, agent) => format!("agent {agent}"),
        };
        let disks: Vec<_> = machine.drives.iter().map(|drive| or_dash(&drive.disk)).collect();
        [
            machine.name.clone(),
            state,
            or_dash(&machine.address),
            size(counters.bytes_to_msx),
            size(counters.bytes_from_msx),
            counters.retries.to_string(),
            disks.join(", "),
        ]
    };
    let heads = ["MACHINE", "STATE", "LINK", "TO MSX", "FROM MSX", "RETRIES", "DRIVES"];
    table(heads, machines.iter().map(row))
}

fn drive_name(drive: &Drive) -> String {
    if drive.letter.is_empty() {
        drive.number.to_string()
    } else {
        format!("{} {}:", drive.number, drive.letter)
    }
}

pub fn drives(drives: &[Drive]) -> String {
    table(["DRIVE", "DISK", "MODE", "NOTES"], drives.iter().map(drive_row))
}

pub fn drives_of_machines(drives: &[(String, Drive)]) -> String {
    let row = |(machine, drive): &(String, Drive)| {
        let [name, disk, mode, notes] = drive_row(drive);
        [machine.clone(), name, disk, mode, notes]
    };
    table(["MACHINE", "DRIVE", "DISK", "MODE", "NOTES"], drives.iter().map(row))
}

fn drive_row(drive: &Drive) -> [String; 4] {
    let mut notes = Vec::new();
    if let Some(member) = drive.set.get((drive.selected as usize).wrapping_sub(1)) {
        notes.push(format!("disk {} of {}: {member}", drive.selected, drive.set.len()));
    }
    if drive.write_protected && drive.mode != "read-only" {
        notes.push("write-protected".into());
    }
    if !drive.holder.is_empty() {
        notes.push(format!("written by {}", drive.holder));
    }
    if let Some(overlay) = &drive.overlay {
        notes.push(format!("overlay {} of {}", size(overlay.bytes), size(overlay.limit)));
        let names: Vec<_> = overlay.snapshots.iter().map(|it| it.name.as_str()).collect();
        notes.extend((!names.is_empty()).then(|| format!("snapshots: {}", names.join(", "))));
        notes.extend(overlay.base_changed.then(|| "the base has changed".into()));
    }
    notes.extend((!drive.trouble.is_empty()).then(|| drive.trouble.clone()));
    [drive_name(drive), or_dash(&drive.disk), or_dash(&drive.mode), notes.join("; ")]
}

pub fn event(event: &Event) -> String {
    let Event { kind, subject, detail, .. } = event;
    let colon = if subject.is_empty() || detail.is_empty() { "" } else { ": " };
    let (time, machine) = (time(event.unix_millis), or_dash(&event.machine));
    one_line(format!("{time}  {machine:12} {kind:11} {subject}{colon}{detail}").trim_end()) + "\n"
}

pub fn trash(items: &[TrashItem]) -> String {
    if items.is_empty() {
        return "There is nothing in the trash.\n".into();
    }
    let row = |item: &TrashItem| {
        let TrashItem { id, machine, cause, folder, path, .. } = item.clone();
        [id, time(item.unix_millis), size(item.bytes), machine, cause, format!("{folder}/{path}")]
    };
    table(["ID", "WHEN", "SIZE", "MACHINE", "WHY", "WHERE"], items.iter().map(row))
}
