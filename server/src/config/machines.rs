//! The machines of a config file, and their disks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fardrive_proto::Key;
use fardrive_proto::wire::{MACHINE_NAME_SIZE, MAX_DEVICES};
use fardrive_text::{Document, Error, Spanned};

use super::file::{Entry, File, MachineTable, SizeText, Text};
use super::settings::Settings;
use crate::lab::{Library, Mode, NamedDisk, Plan, Power, Profile, Recipe, file_name};
use crate::media::FolderOptions;

const MOST_DISKS: usize = 1000;

pub struct Reader<'a> {
    pub document: &'a Document,
    pub library: &'a Library,
    /// Of a disk that is given none.
    pub mode: Mode,
    pub ports: &'a mut BTreeMap<String, u32>,
}

impl Reader<'_> {
    /// `plan` comes with the default that the command line's paths make, if any.
    pub fn read(mut self, file: &File, plan: &mut Plan) -> Result<(), Error> {
        for port in &file.serial {
            self.port(port)?;
        }
        if let Some(default) = &file.default {
            let machine = default.get_ref();
            if let Some(port) = &machine.serial {
                let problem = "a port belongs to one machine; move it to a [machines.NAME], or \
                               put serial = [\"PORT\"] at the top of the file";
                return self.fail(port.span(), problem);
            }
            if let Some(power) = &machine.power {
                let problem = "a power switch belongs to one machine; move it to a [machines.NAME]";
                return self.fail(power.span(), problem);
            }
            if let Some(drives) = machine.drives.as_ref().filter(|_| plan.default.is_some()) {
                let problem = "the command line has paths for these drives too; keep one of them";
                return self.fail(drives.span(), problem);
            }
            let profile = self.profile(machine, default.span(), plan.default.as_deref())?;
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
                return self.fail(span, problem);
            }
            if let Some(twin) = plan.machines.keys().find(|twin| twin.eq_ignore_ascii_case(name)) {
                return self
                    .fail(span, format!("this differs from {twin} only in case; rename it"));
            }
            let profile = self.profile(machine, span, plan.default.as_deref())?;
            plan.machines.insert(name.clone(), Arc::new(Profile { is_named: true, ..profile }));
        }
        if plan.default.is_none() && plan.machines.is_empty() {
            let problem = "the file has no machines; add [default] or [machines.NAME], \
                           with drives = [\"PATH\"] below it";
            return self.fail(0..0, problem);
        }
        Ok(())
    }

    fn fail<T>(&self, span: Range<usize>, problem: impl std::fmt::Display) -> Result<T, Error> {
        Err(self.document.error_at(span, problem))
    }

    fn port(&mut self, text: &Text) -> Result<String, Error> {
        let (port, baud) =
            Settings::parse_serial(&text.get_ref().0).or_else(|why| self.fail(text.span(), why))?;
        match self.ports.insert(port.clone(), baud) {
            None => Ok(port),
            Some(_) => self.fail(text.span(), "this port is in the file twice; remove one"),
        }
    }

    /// What `machine` leaves out, it takes from `default`.
    fn profile(
        &mut self,
        machine: &MachineTable,
        heading: Range<usize>,
        default: Option<&Profile>,
    ) -> Result<Profile, Error> {
        let drives = match (&machine.drives, default) {
            (Some(drives), _) => self.drives(drives)?,
            (None, Some(default)) => default.drives.clone(),
            (None, None) => {
                return self.fail(heading, "this has no drives; add drives = [\"PATH\"] below it");
            }
        };
        let disks = match &machine.disks {
            Some(entries) => self.disks(entries, &drives)?,
            None => default.map(|default| default.disks.clone()).unwrap_or_default(),
        };
        let serial = machine.serial.as_ref().map(|port| self.port(port)).transpose()?;
        // Otherwise a name would be a way round the default's key. A cable needs none.
        let inherited = default.and_then(|it| it.key.clone()).filter(|_| serial.is_none());
        Ok(Profile {
            is_named: false,
            key: self.key(machine)?.or(inherited),
            power: machine.power.as_ref().map(|line| self.power(line)).transpose()?,
            serial,
            drives,
            disks,
        })
    }

    fn power(&self, text: &Text) -> Result<Power, Error> {
        let line = text.get_ref().0.clone();
        if line.trim().is_empty() {
            return self.fail(text.span(), "this is empty; give a command, or remove the line");
        }
        Ok(Power { line, folder: Path::new(".").join(self.document.resolve(".")) })
    }

    fn key(&self, machine: &MachineTable) -> Result<Option<Key>, Error> {
        match (&machine.key, &machine.key_file) {
            (None, None) => Ok(None),
            (Some(_), Some(file)) => self.fail(file.span(), "there is a key too; remove one"),
            (Some(key), None) => {
                key.get_ref().parse().map(Some).or_else(|why| self.fail(key.span(), why))
            }
            (None, Some(file)) => read_key(&self.document.resolve(&file.get_ref().0))
                .map(Some)
                .or_else(|why| self.fail(file.span(), why)),
        }
    }

    fn drives(
        &self,
        entries: &Spanned<Vec<Spanned<Entry>>>,
    ) -> Result<Vec<Option<Arc<NamedDisk>>>, Error> {
        if !(1..=MAX_DEVICES).contains(&entries.get_ref().len()) {
            let problem = format!("give 1 to {MAX_DEVICES} drives; further disks go in `disks`");
            return self.fail(entries.span(), problem);
        }
        let drive = |entry: &Spanned<Entry>| {
            let Entry(disk) = entry.get_ref();
            let path = disk.path.as_ref().filter(|path| !path.0.is_empty());
            if path.is_none() && (disk.mode.is_some() || disk.name.is_some()) {
                return self.fail(entry.span(), "this has no path; add one, or write {} for empty");
            }
            path.map(|path| self.open(entry, self.document.resolve(&path.0))).transpose()
        };
        entries.get_ref().iter().map(drive).collect()
    }

    fn disks(
        &self,
        entries: &[Spanned<Entry>],
        drives: &[Option<Arc<NamedDisk>>],
    ) -> Result<Vec<Arc<NamedDisk>>, Error> {
        let mut disks: Vec<Arc<NamedDisk>> = Vec::new();
        for entry in entries {
            let Some(path) = entry.get_ref().0.path.as_ref().filter(|it| !it.0.is_empty()) else {
                return self.fail(entry.span(), "this has no path; add one");
            };
            let paths = expand(self.document.resolve(&path.0))
                .or_else(|why| self.fail(entry.span(), why))?;
            if disks.len() + paths.len() > MOST_DISKS {
                let problem = format!("a machine has up to {MOST_DISKS} disks; list fewer");
                return self.fail(entry.span(), problem);
            }
            for path in paths {
                let disk = self.open(entry, path)?;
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
                        return self.fail(entry.span(), problem);
                    }
                }
            }
        }
        Ok(disks)
    }

    fn open(&self, entry: &Spanned<Entry>, path: PathBuf) -> Result<Arc<NamedDisk>, Error> {
        let Entry(disk) = entry.get_ref();
        let mode = disk.mode.as_ref().map_or(Ok(self.mode), |mode| Mode::named(&mode.0));
        let mode = mode.or_else(|why| self.fail(entry.span(), why))?;
        let ignore = disk.ignore.iter().map(|line| line.0.clone()).collect();
        let name = disk.name.as_ref().map(|name| name.0.as_str()).filter(|name| !name.is_empty());
        let size = disk.size.as_ref().map(|SizeText::Text(size)| FolderOptions::parse_size(size));
        let size = size.transpose().or_else(|why| self.fail(entry.span(), why))?;
        let source = Recipe { path, mode, floppy: disk.floppy, ignore, size };
        self.library.open(source, name).or_else(|why| self.fail(entry.span(), why))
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
