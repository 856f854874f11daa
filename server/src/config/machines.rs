//! The machines of a config file, and their disks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fardrive_proto::Key;
use fardrive_proto::wire::{MACHINE_NAME_SIZE, MAX_DEVICES};
use fardrive_text::{Document, Spanned};

use super::file::{Entry, File, MachineTable, SizeText, Text};
use super::mistakes::Mistakes;
use super::settings::Settings;
use crate::lab::{Library, Mode, NamedDisk, Plan, Power, Profile, Recipe, file_name};
use crate::media::FolderOptions;

const MOST_DISKS: usize = 1000;

pub struct Reader<'a, 'b> {
    pub document: &'a Document,
    pub library: &'a Library,
    /// Of a disk that is given none.
    pub mode: Mode,
    pub ports: &'a mut BTreeMap<String, u32>,
    pub mistakes: &'a mut Mistakes<'b>,
}

impl Reader<'_, '_> {
    /// `plan` comes with the default that the command line's paths make, if any. After a mistake it
    /// must not be used.
    pub fn read(mut self, file: &File, plan: &mut Plan) {
        for port in &file.serial {
            self.port(port);
        }
        if let Some(default) = &file.default {
            let machine = default.get_ref();
            if let Some(port) = &machine.serial {
                let problem = "a port belongs to one machine; move it to a [machines.NAME], or \
                               put serial = [\"PORT\"] at the top of the file";
                self.mistakes.add(port.span(), problem);
            }
            if let Some(power) = &machine.power {
                let problem = "a power switch belongs to one machine; move it to a [machines.NAME]";
                self.mistakes.add(power.span(), problem);
            }
            if let Some(drives) = machine.drives.as_ref().filter(|_| plan.default.is_some()) {
                let problem = "the command line has paths for these drives too; keep one of them";
                self.mistakes.add(drives.span(), problem);
            }
            let profile = self.profile(machine, default.span(), plan.default.as_deref());
            plan.default = Some(Arc::new(profile));
        }
        for (name, machine) in &file.machines {
            let (span, name) = (name.span(), name.get_ref());
            let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
            if !is_plain || !(1..=MACHINE_NAME_SIZE).contains(&name.len()) {
                let problem = format!(
                    "a ROM cannot hold this name; use up to {MACHINE_NAME_SIZE} ASCII letters, \
                     digits, hyphens, underscores and dots"
                );
                self.mistakes.add(span.clone(), problem);
            }
            if let Some(twin) = plan.machines.keys().find(|twin| twin.eq_ignore_ascii_case(name)) {
                self.mistakes
                    .add(span.clone(), format!("this differs from {twin} only in case; rename it"));
            }
            let profile = self.profile(machine, span, plan.default.as_deref());
            plan.machines.insert(name.clone(), Arc::new(Profile { is_named: true, ..profile }));
        }
        if plan.default.is_none() && plan.machines.is_empty() {
            let problem = "the file has no machines; add [default] or [machines.NAME], \
                           with drives = [\"PATH\"] below it";
            self.mistakes.lacks(0..0, problem);
        }
    }

    fn port(&mut self, text: &Text) -> Option<String> {
        let (port, baud) =
            self.mistakes.take(text.span(), Settings::parse_serial(&text.get_ref().0))?;
        if self.ports.insert(port.clone(), baud).is_some() {
            self.mistakes.add(text.span(), "this port is in the file twice; remove one");
        }
        Some(port)
    }

    /// What `machine` leaves out, it takes from `default`.
    fn profile(
        &mut self,
        machine: &MachineTable,
        heading: Range<usize>,
        default: Option<&Profile>,
    ) -> Profile {
        let drives = match (&machine.drives, default) {
            (Some(drives), _) => self.drives(drives),
            (None, Some(default)) => default.drives.clone(),
            (None, None) => {
                self.mistakes
                    .lacks(heading, "this has no drives; add drives = [\"PATH\"] below it");
                Vec::new()
            }
        };
        let disks = match &machine.disks {
            Some(entries) => self.disks(entries, &drives),
            None => default.map(|default| default.disks.clone()).unwrap_or_default(),
        };
        let serial = machine.serial.as_ref().and_then(|port| self.port(port));
        // Otherwise a name would be a way round the default's key. A cable needs none.
        let inherited = default.and_then(|it| it.key.clone()).filter(|_| serial.is_none());
        Profile {
            is_named: false,
            key: self.key(machine).or(inherited),
            power: machine.power.as_ref().map(|line| self.power(line)),
            serial,
            drives,
            disks,
        }
    }

    fn power(&mut self, text: &Text) -> Power {
        let line = text.get_ref().0.clone();
        if line.trim().is_empty() {
            self.mistakes.add(text.span(), "this is empty; give a command, or remove the line");
        }
        Power { line, folder: Path::new(".").join(self.document.resolve(".")) }
    }

    fn key(&mut self, machine: &MachineTable) -> Option<Key> {
        match (&machine.key, &machine.key_file) {
            (None, None) => None,
            (Some(_), Some(file)) => {
                self.mistakes.take(file.span(), Err("there is a key too; remove one"))
            }
            (Some(key), None) => self.mistakes.take(key.span(), key.get_ref().parse()),
            (None, Some(file)) => {
                self.mistakes.take(file.span(), read_key(&self.document.resolve(&file.get_ref().0)))
            }
        }
    }

    fn drives(&mut self, entries: &Spanned<Vec<Spanned<Entry>>>) -> Vec<Option<Arc<NamedDisk>>> {
        let problem = format!("give 1 to {MAX_DEVICES} drives; further disks go in `disks`");
        match entries.get_ref().len() {
            0 => self.mistakes.lacks(entries.span(), &problem),
            1..=MAX_DEVICES => {}
            _ => self.mistakes.add(entries.span(), problem),
        }
        let drive = |entry: &Spanned<Entry>| {
            let Entry(disk) = entry.get_ref();
            let path = disk.path.as_ref().filter(|path| !path.0.is_empty());
            if path.is_none() && (disk.mode.is_some() || disk.name.is_some()) {
                self.mistakes
                    .lacks(entry.span(), "this has no path; add one, or write {} for empty");
            }
            self.open(entry, self.document.resolve(&path?.0))
        };
        entries.get_ref().iter().take(MAX_DEVICES).map(drive).collect()
    }

    fn disks(
        &mut self,
        entries: &[Spanned<Entry>],
        drives: &[Option<Arc<NamedDisk>>],
    ) -> Vec<Arc<NamedDisk>> {
        let mut disks: Vec<Arc<NamedDisk>> = Vec::new();
        for entry in entries {
            let Some(path) = entry.get_ref().0.path.as_ref().filter(|it| !it.0.is_empty()) else {
                self.mistakes.lacks(entry.span(), "this has no path; add one");
                continue;
            };
            let paths = expand(self.document.resolve(&path.0));
            let paths = self.mistakes.take(entry.span(), paths).unwrap_or_default();
            if disks.len() + paths.len() > MOST_DISKS {
                self.mistakes.add(
                    entry.span(),
                    format!("a machine has up to {MOST_DISKS} disks; list fewer"),
                );
                break;
            }
            for path in paths {
                let Some(disk) = self.open(entry, path) else { continue };
                let mut others = drives.iter().flatten().chain(&disks);
                let path = |disk: &NamedDisk| disk.opened.as_ref().map(|it| it.source.path.clone());
                match others.find(|other| other.name.eq_ignore_ascii_case(&disk.name)) {
                    None => disks.push(disk),
                    // A pattern may well take in a disk that is in a drive already.
                    Some(twin) if path(twin) == path(&disk) => {}
                    Some(_) => {
                        let problem = format!(
                            "the machine has another disk called {:?}; give one of them a name, \
                             as in {{ path = \"..\", name = \"other\" }}",
                            disk.name
                        );
                        self.mistakes.add(entry.span(), problem);
                    }
                }
            }
        }
        disks
    }

    fn open(&mut self, entry: &Spanned<Entry>, path: PathBuf) -> Option<Arc<NamedDisk>> {
        let Entry(disk) = entry.get_ref();
        let mode = disk.mode.as_ref().map_or(Ok(self.mode), |mode| Mode::named(&mode.0));
        let mode = self.mistakes.take(entry.span(), mode).unwrap_or(Mode::ReadOnly);
        let ignore = disk.ignore.iter().map(|line| line.0.clone()).collect();
        let name = disk.name.as_ref().map(|name| name.0.as_str()).filter(|name| !name.is_empty());
        let size = disk.size.as_ref().map(|SizeText::Text(size)| FolderOptions::parse_size(size));
        let size = size.and_then(|size| self.mistakes.take(entry.span(), size));
        let source = Recipe { path, mode, floppy: disk.floppy, ignore, size };
        self.mistakes.take(entry.span(), self.library.open(source, name))
    }
}

fn read_key(path: &Path) -> Result<Key, String> {
    use std::io::Read;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(8 << 20).read_to_end(&mut bytes))
        .map_err(|error| format!("{}: {error}; check the path", path.display()))?;
    let text = fardrive_text::decode(&bytes).map_err(|error| error.to_string())?;
    text.parse::<Key>().map_err(|error| error.to_string())
}

/// A `*` in the last part of a path stands for any text. Case does not count.
fn expand(path: PathBuf) -> Result<Vec<PathBuf>, String> {
    let pattern = file_name(&path).to_lowercase();
    let Some((start, end)) = pattern.split_once('*') else { return Ok(vec![path]) };
    let folder = Path::new(".").join(path.parent().unwrap_or(&path));
    let entries = folder.read_dir().map_err(|error| format!("{error}; check the folder"))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        let name = file_name(path).to_lowercase();
        // macOS leaves "._NAME" beside each file on a FAT or network disk.
        !name.starts_with('.') && name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
    });
    paths.sort();
    if paths.is_empty() {
        return Err("nothing matches this; check the pattern, which may have one *".into());
    }
    Ok(paths)
}
