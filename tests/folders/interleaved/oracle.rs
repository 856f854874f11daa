//! What may be in the folder, and what must be. It knows only what each side did, and what was then
//! found in the folder and the trash.
//!
//! A side may act on a file that the other has already replaced or renamed, and the oracle does not
//! say when either hears of the other. So a name stands for every file that has had it, and a rename
//! or a link makes two names kin for good.

use std::collections::{BTreeMap, BTreeSet};

use super::content::{CELL, PieceId, Pieces, Version};

/// Versions by path from the top of the folder.
pub type Listing = BTreeMap<String, Version>;
pub type Verdict = Result<(), String>;

/// One file, from the moment when it was written from its start. Two versions that the PC saved under
/// one name have a history each, so a mixture of them belongs to neither.
#[derive(Clone, PartialEq)]
struct History {
    name: String,
    pieces: BTreeSet<PieceId>,
    /// Nobody shortens a file, so one with fewer cells has been cut short.
    least: usize,
    /// Cells by which a kernel may have lengthened it, in writes that it then aborted.
    holes: usize,
    /// The running command makes it, and may yet fail and close it short.
    is_open: bool,
}

/// What the running command does. It may meet a file that the PC saves after it was typed.
#[derive(Clone)]
pub enum Act {
    Create(PieceId),
    /// Makes the file if it is not there.
    Append(PieceId),
    CopyFrom(String),
}

/// The files that a name stood for when the MSX opened it.
#[derive(Clone)]
pub struct Candidates(Vec<usize>);

/// A piece whose file the MSX closed without an error.
struct Save {
    piece: PieceId,
    name: String,
    /// Pieces that the MSX has since written in place.
    patches: Vec<PieceId>,
    /// The MSX has not since replaced or deleted it.
    is_current: bool,
}

#[derive(Default)]
pub struct Oracle {
    pub pieces: Pieces,
    histories: Vec<History>,
    kin: Vec<(String, String)>,
    /// Where the PC has done more than touch a file, or change its mode or its count of links.
    edited: BTreeSet<String>,
    /// Where it has given a file another time, and where the MSX has replaced a whole file.
    touched: BTreeSet<String>,
    replaced: BTreeSet<String>,
    /// Nobody writes to these.
    fixed: Listing,
    /// All that the folder has held, with where it first was.
    seen: BTreeMap<Version, String>,
    destroyed: BTreeSet<Version>,
    saves: Vec<Save>,
    running: Option<(String, Act)>,
    /// The MSX may have had a new volume, on which a save of its own was missing.
    pub may_be_out_of_step: bool,
}

/// `W/F1` for `W/F1 (MSX 2)`.
fn original_name(path: &str) -> String {
    match path.split_once(" (MSX ").and_then(|(head, rest)| Some((head, rest.split_once(')')?.1))) {
        Some((head, tail)) => original_name(&format!("{head}{tail}")),
        None => path.into(),
    }
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Oracle {
    fn kin_of(&self, name: &str) -> BTreeSet<String> {
        let (mut names, mut waiting) = (BTreeSet::new(), vec![original_name(name)]);
        while let Some(name) = waiting.pop() {
            if names.insert(name.clone()) {
                let pairs = self.kin.iter().filter(|pair| pair.0 == name || pair.1 == name);
                waiting.extend(pairs.flat_map(|pair| [pair.0.clone(), pair.1.clone()]));
            }
        }
        names
    }

    pub fn are_kin(&self, one: &str, other: &str) -> bool {
        self.kin_of(one).contains(other)
    }

    pub fn make_kin(&mut self, one: &str, other: &str) {
        self.kin.push((one.into(), other.into()));
    }

    pub fn candidates(&self, name: &str) -> Candidates {
        let kin = self.kin_of(name);
        let all = 0..self.histories.len();
        Candidates(all.filter(|&index| kin.contains(&self.histories[index].name)).collect())
    }

    /// A new file, which is to begin with the whole of `piece` if there is one.
    pub fn create(&mut self, name: &str, piece: Option<PieceId>) -> Candidates {
        self.histories.push(self.new_history(name, piece));
        Candidates(vec![self.histories.len() - 1])
    }

    fn new_history(&self, name: &str, piece: Option<PieceId>) -> History {
        let least = piece.map_or(0, |piece| self.pieces.count(piece));
        let pieces = piece.into_iter().collect();
        History { name: name.into(), pieces, least, holes: 0, is_open: false }
    }

    pub fn begin_command(&mut self, name: &str, act: Act) {
        if !matches!(act, Act::Append(_)) {
            self.msx_may_remove(name);
        }
        self.running = Some((name.into(), act));
    }

    fn follow_command(&mut self) {
        let Some((name, act)) = self.running.clone() else { return };
        let models = match &act {
            Act::Create(piece) | Act::Append(piece) => vec![self.new_history(&name, Some(*piece))],
            Act::CopyFrom(source) => {
                self.candidates(source).0.iter().map(|&at| self.histories[at].clone()).collect()
            }
        };
        for model in models {
            let history = History { name: name.clone(), is_open: true, ..model };
            if !self.histories.contains(&history) {
                self.histories.push(history);
            }
        }
        if let Act::Append(piece) = act {
            self.write(&self.candidates(&name), piece);
        }
    }

    pub fn end_command(&mut self, may_be_short: bool) {
        self.follow_command();
        self.running = None;
        for history in self.histories.iter_mut().filter(|history| history.is_open) {
            (history.is_open, history.least) =
                (false, if may_be_short { 0 } else { history.least });
        }
    }

    pub fn write(&mut self, files: &Candidates, piece: PieceId) {
        for &index in &files.0 {
            let History { pieces, .. } = &mut self.histories[index];
            let covered = self.saves.iter_mut().filter(|save| pieces.contains(&save.piece));
            covered.for_each(|save| save.patches.push(piece));
            pieces.insert(piece);
        }
    }

    pub fn msx_failed_to_add(&mut self, files: &Candidates, cells: usize) {
        files.0.iter().for_each(|&index| self.histories[index].holes += cells);
    }

    /// `pieces` are in the order in which they were written.
    pub fn msx_saved(&mut self, name: &str, pieces: &[PieceId]) {
        for (index, &piece) in pieces.iter().enumerate() {
            let patches = pieces[index + 1..].to_vec();
            self.saves.push(Save { piece, name: name.into(), patches, is_current: true });
        }
    }

    pub fn msx_overwrites(&mut self, name: &str) {
        self.replaced.insert(name.into());
    }

    pub fn msx_may_remove(&mut self, name: &str) {
        self.msx_overwrites(name);
        let kin = self.kin_of(name);
        self.saves.iter_mut().for_each(|save| save.is_current &= !kin.contains(&save.name));
    }

    pub fn pc_edited(&mut self, name: &str) {
        self.edited.insert(name.into());
    }

    pub fn pc_touched(&mut self, name: &str) {
        self.touched.insert(name.into());
    }

    pub fn pc_changed(&mut self, before: &Listing, after: &Listing) {
        let left: BTreeSet<_> = self.unfixed(after).map(|file| file.1).collect();
        let gone: Vec<_> = self.unfixed(before).filter(|file| !left.contains(file.1)).collect();
        self.destroyed.extend(gone.into_iter().map(|file| file.1.clone()));
        for (name, version) in self.unfixed(after).collect::<Vec<_>>() {
            self.finished(name, version.clone());
        }
    }

    fn unfixed<'a>(&self, folder: &'a Listing) -> impl Iterator<Item = (&'a String, &'a Version)> {
        folder.iter().filter(|(path, _)| !self.fixed.contains_key(*path))
    }

    pub fn pc_destroyed(&mut self, version: Version) {
        self.destroyed.insert(version);
    }

    pub fn finished(&mut self, name: &str, version: Version) {
        self.seen.entry(version).or_insert_with(|| name.into());
    }

    pub fn fix(&mut self, name: &str, version: Version) {
        self.fixed.insert(name.into(), version);
    }

    pub fn fixed(&self, name: &str) -> &Version {
        &self.fixed[name]
    }

    /// Nobody can tell a touch from an edit in a file that is replaced without being read.
    pub fn is_edited(&self, name: &str) -> bool {
        let has = |names| !self.kin_of(name).is_disjoint(names);
        has(&self.edited) || has(&self.touched) && has(&self.replaced)
    }

    /// The histories among `files` that hold every byte of `version`.
    fn origins(&self, files: &Candidates, version: &Version) -> Vec<&History> {
        let (pieces, all) = (version.pieces(), files.0.iter().map(|&index| &self.histories[index]));
        let fits = |history: &&History| {
            pieces.is_subset(&history.pieces) && version.unwritten() <= history.holes
        };
        all.filter(fits).filter(|_| !version.is_misplaced()).collect()
    }

    pub fn judge_read(&self, name: &str, files: &Candidates, read: &Version) -> Verdict {
        ensure(!self.origins(files, read).is_empty(), || {
            format!("wrong read: the MSX read {read} from {name}")
        })
    }

    /// Judges the folder as it is at any moment.
    pub fn judge_folder(&mut self, folder: &Listing) -> Verdict {
        for (path, version) in &self.fixed {
            ensure(folder.get(path) == Some(version), || {
                format!("wrong place: no command named {path}, yet it has changed or gone")
            })?;
        }
        self.follow_command();
        for (path, version) in self.unfixed(folder).collect::<Vec<_>>() {
            let files = self.candidates(path);
            ensure(!files.0.is_empty(), || {
                format!("wrong place: no command named {path}, yet it holds {version}")
            })?;
            let origins = self.origins(&files, version);
            ensure(!origins.is_empty(), || format!("foreign bytes: {path} holds {version}"))?;
            ensure(
                origins.iter().any(|history| history.is_open || history.least <= version.cells()),
                || format!("cut short: {path} holds {version}"),
            )?;
            let is_copy = path.rsplit('/').next().unwrap().contains(" (MSX ");
            ensure(!is_copy || self.may_be_out_of_step || self.is_edited(path), || {
                format!("needless conflict: only the MSX changed the data of {path}")
            })?;
            self.finished(path, version.clone());
        }
        Ok(())
    }

    /// Judges the end, when nothing is left waiting.
    pub fn judge_end(&mut self, folder: &Listing, trash: &[Version]) -> Verdict {
        self.judge_folder(folder)?;
        let open = self.unfixed(folder);
        let kept: BTreeSet<_> =
            open.map(|file| file.1).chain(trash).chain(&self.destroyed).collect();
        for (version, name) in &self.seen {
            ensure(version.cells() == 0 || kept.contains(version), || {
                format!(
                    "lost version: {name} held {version}, which is not in the folder or the trash"
                )
            })?;
        }
        for save in &self.saves {
            let what = format!(
                "the {} bytes of v{:03X} that the MSX saved in {}",
                self.pieces.count(save.piece) * CELL,
                save.piece,
                save.name
            );
            ensure(kept.iter().any(|version| self.holds(version, save)), || {
                format!("lost save: {what} are not in the folder or the trash")
            })?;
            let is_due = save.is_current && !self.may_be_out_of_step && !self.is_edited(&save.name);
            let mut named = folder.iter().filter(|(path, _)| self.are_kin(path, &save.name));
            ensure(!is_due || named.any(|(_, version)| self.holds(version, save)), || {
                format!("diverted save: {what} are not in that file")
            })?;
        }
        Ok(())
    }

    fn holds(&self, version: &Version, save: &Save) -> bool {
        (0..self.pieces.count(save.piece)).all(|cell| {
            version.has_cell(save.piece, cell)
                || save.patches.iter().any(|&patch| self.pieces.may_cover(patch, save.piece, cell))
        })
    }
}
