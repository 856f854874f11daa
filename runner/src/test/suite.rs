//! Runs test files, several at a time.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use anyhow::{Context, Result, bail};

use super::emulated::Emulated;
use super::machine::Machine;
use super::pictures::Comparison;
use super::plan::{Planned, Test};
use super::remote::{Remote, objection};
use super::steps::{Msx, Problem, perform};
use super::{Outcome, Verdict, file};
use crate::{Firmware, files};

/// Where the tests run.
#[non_exhaustive]
pub enum Place {
    /// Each on an emulated MSX of its own. `kernel` stands in for the files' own.
    Emulator { jobs: NonZeroUsize, kernel: Option<PathBuf> },
    /// The same, but a `picture` that is missing or differs is saved in place of a failure.
    Recorder { jobs: NonZeroUsize, kernel: Option<PathBuf> },
    /// One after another on this machine, as it is.
    Machine(Box<Machine>),
}

/// Is told how the tests are getting on, from any thread.
pub trait Progress: Sync {
    fn stepped(&self, test: &str, step: usize);
    fn ended(&self, outcome: &Outcome);
}

/// The outcomes are in the order of `paths`.
pub fn run(paths: &[PathBuf], place: &Place, progress: &dyn Progress) -> Vec<Outcome> {
    let jobs = match place {
        Place::Emulator { jobs, .. } | Place::Recorder { jobs, .. } => jobs.get(),
        Place::Machine(_) => 1,
    };
    let outcomes: Vec<OnceLock<Outcome>> = paths.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in turns.take_while(|&index| index < paths.len()) {
            progress
                .ended(outcomes[index].get_or_init(|| run_file(&paths[index], place, progress)));
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..jobs.min(paths.len()) {
            scope.spawn(work);
        }
    });
    outcomes.into_iter().filter_map(OnceLock::into_inner).collect()
}

fn run_file(path: &Path, place: &Place, progress: &dyn Progress) -> Outcome {
    let began = Instant::now();
    let mut outcome = Outcome {
        path: path.into(),
        name: files::shown(path),
        verdict: Verdict::Passed,
        took: Default::default(),
        msx_seconds: None,
        log: String::new(),
        message: String::new(),
        details: String::new(),
        pngs: Vec::new(),
        pictures: Vec::new(),
    };
    if let Err(error) = attempt(&mut outcome, place, progress) {
        (outcome.verdict, outcome.message) = (Verdict::Broken, format!("{error:#}"));
    }
    outcome.took = began.elapsed();
    outcome
}

fn attempt(outcome: &mut Outcome, place: &Place, progress: &dyn Progress) -> Result<()> {
    let mut test = file::load(&outcome.path)?;
    outcome.name.clone_from(&test.name);
    let path = files::shown(&outcome.path);
    match place {
        Place::Emulator { kernel, .. } | Place::Recorder { kernel, .. } => {
            if let Some(kernel) = kernel.as_ref().filter(|_| !test.drives.is_empty()) {
                test.computer.firmware = Firmware::Kernel(kernel.clone());
            }
            let mut msx =
                Emulated::new(&test, matches!(place, Place::Recorder { .. })).context(path)?;
            follow(&test, &mut msx, outcome, progress)?;
            outcome.msx_seconds = Some(msx.seconds());
            outcome.log = fardrive_text::printable(&msx.log());
            if outcome.verdict == Verdict::Failed {
                let (text, png) = msx.evidence(&test.symbols);
                outcome.details += &text;
                outcome.pngs.extend(png.map(|png| ("", png)));
                outcome.pngs.extend(msx.comparison.iter().flat_map(Comparison::files));
            }
        }
        Place::Machine(machine) => {
            if test.computer.program.is_some() {
                bail!("{path}: `program` needs the emulator; run this file without --machine");
            }
            let refusal =
                |planned| Some(format!("{}: {}", place_of(outcome, planned), objection(planned)?));
            let refusals: Vec<_> = test.actions.iter().filter_map(refusal).collect();
            if !refusals.is_empty() {
                bail!(refusals.join("\n"));
            }
            let mut msx = Remote::new(machine, &test)?;
            let followed = msx.prepare().and_then(|()| follow(&test, &mut msx, outcome, progress));
            if outcome.verdict == Verdict::Failed {
                outcome.details += &msx.evidence();
            }
            outcome.log = fardrive_text::printable(&msx.recover());
            followed.and(msx.restore())?;
        }
    }
    Ok(())
}

fn place_of(outcome: &Outcome, planned: &Planned) -> String {
    format!("{}: line {} (step {})", files::shown(&outcome.path), planned.line, planned.step)
}

fn follow(
    test: &Test,
    msx: &mut dyn Msx,
    outcome: &mut Outcome,
    progress: &dyn Progress,
) -> Result<()> {
    for planned in &test.actions {
        progress.stepped(&test.name, planned.step);
        let place = place_of(outcome, planned);
        match perform(msx, planned) {
            Ok(()) => {}
            Err(Problem::Broken(error)) => return Err(error.context(place)),
            Err(Problem::Failed(message, details)) => {
                outcome.verdict = Verdict::Failed;
                (outcome.message, outcome.details) = (format!("{place}: {message}"), details);
                break;
            }
        }
    }
    Ok(())
}

/// Saves the screen of each failed test in `folder`, named after its file.
pub fn save_screens(outcomes: &mut [Outcome], folder: &Path) -> Result<()> {
    let mut taken = HashSet::new();
    for outcome in outcomes.iter_mut().filter(|outcome| !outcome.pngs.is_empty()) {
        std::fs::create_dir_all(folder).with_context(|| {
            format!("cannot make the folder {} for pictures", files::shown(folder))
        })?;
        let stem = outcome.path.file_stem().unwrap_or_default().to_string_lossy();
        let mut name = stem.to_string();
        for number in 2.. {
            if taken.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{stem}-{number}");
        }
        for (word, png) in &outcome.pngs {
            let dot = if word.is_empty() { "" } else { "." };
            let path = folder.join(format!("{name}{dot}{word}.png"));
            files::save(&path, png)?;
            outcome.pictures.push(path);
        }
    }
    Ok(())
}
