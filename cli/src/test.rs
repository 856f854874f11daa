//! `fardrive test`.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use crossterm::style::Stylize;
use fardrive_runner::test::{self, Machine, Outcome, Place, Progress, Verdict, Watch};
use fardrive_text::printable;
use indicatif::{ProgressBar, ProgressStyle};

use crate::ctl::ServerArgs;
use crate::files;
use crate::printer::show;
use crate::signals::Signals;

const FAILED: u8 = 1;
pub const BROKEN: u8 = 2;

#[derive(clap::Args)]
pub struct Args {
    /// Test files, in TOML
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Write the results here, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Where the screens of failed tests are saved
    #[arg(long, value_name = "DIR", default_value = "fardrive-failures")]
    pictures: PathBuf,
    /// Save the screen for each `picture` step whose file is missing or differs
    #[arg(long, conflicts_with = "machine")]
    record: bool,
    /// Run the tests again whenever one of their files changes, until Ctrl+C
    #[arg(long, conflicts_with = "record")]
    watch: bool,
    /// Boot this official Nextor base file, whatever kernel the files name
    #[arg(long, value_name = "BASEFILE")]
    kernel: Option<PathBuf>,
    /// How many tests run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run on this machine of a running server; its AUTOEXEC.BAT must end in FAR AGENT
    #[arg(long, value_name = "NAME", conflicts_with_all = ["kernel", "jobs"])]
    machine: Option<String>,
    #[command(flatten)]
    server: ServerArgs,
}

impl Args {
    fn place(&self) -> Result<Place> {
        let Some(name) = &self.machine else {
            let jobs = self.jobs.or(std::thread::available_parallelism().ok());
            let (jobs, kernel) = (jobs.unwrap_or(NonZeroUsize::MIN), self.kernel.clone());
            return Ok(match self.record {
                true => Place::Recorder { jobs, kernel },
                false => Place::Emulator { jobs, kernel },
            });
        };
        let signals = Signals::catch()?;
        let machine =
            Machine::connect(name, self.server.connect(), move || signals.exit_code().is_some())?;
        Ok(Place::Machine(Box::new(machine)))
    }
}

/// A line for each test on standard output, and a bar on standard error if that is a terminal.
struct Lines(ProgressBar);

impl Progress for Lines {
    fn stepped(&self, test: &str, step: usize) {
        self.0.set_message(format!("{}, step {step}", printable(test)));
    }

    fn ended(&self, outcome: &Outcome) {
        let word = match outcome.verdict {
            Verdict::Passed => "ok   ".green(),
            Verdict::Failed => "FAIL ".red(),
            Verdict::Broken => "ERROR".red(),
        };
        let word =
            if io::stdout().is_terminal() { word.to_string() } else { word.content().to_string() };
        let time = match outcome.msx_seconds {
            Some(seconds) => format!("{seconds:.3} MSX s"),
            None => format!("{:.1} s", outcome.took.as_secs_f64()),
        };
        let log: String = outcome.log.lines().map(|line| format!("      {line}\n")).collect();
        self.0.suspend(|| show(&format!("{word} {} ({time})\n{log}", printable(&outcome.name))));
        self.0.inc(1);
    }
}

pub fn main(args: Args) -> Result<u8> {
    if !args.watch {
        return run_once(&args);
    }
    let outputs: Vec<_> = args.junit.iter().chain([&args.pictures]).map(PathBuf::as_path).collect();
    loop {
        let watch = Watch::new(&args.files, args.kernel.as_deref().as_slice(), &outputs)?;
        run_once(&args)?;
        show("Waiting for a change. Ctrl+C ends this.\n");
        show(&printable(&format!("\n{} has changed.\n", files::shown(&watch.wait()?))));
    }
}

fn run_once(args: &Args) -> Result<u8> {
    let began = Instant::now();
    let place = args.place()?;
    let style = ProgressStyle::with_template("{bar:20} {pos}/{len} {wide_msg}")?;
    let lines = Lines(ProgressBar::new(args.files.len() as u64).with_style(style));
    let mut outcomes = test::run(&args.files, &place, &lines);
    lines.0.finish_and_clear();

    let saved = test::save_screens(&mut outcomes, &args.pictures);
    for outcome in outcomes.iter().filter(|outcome| outcome.verdict != Verdict::Passed) {
        show(&format!("\n--- {}\n{}", printable(&outcome.name), outcome.report()));
    }
    let [passed, failed, broken] = [Verdict::Passed, Verdict::Failed, Verdict::Broken]
        .map(|verdict| outcomes.iter().filter(|outcome| outcome.verdict == verdict).count());
    let not_run = if broken > 0 { format!(", {broken} could not run") } else { String::new() };
    show(&format!(
        "\n{passed} passed, {failed} failed{not_run}, in {:.2} s\n",
        began.elapsed().as_secs_f64()
    ));
    if let Some(path) = &args.junit {
        files::save(path, test::junit(&outcomes).as_bytes())?;
    }
    saved?;
    Ok(if broken > 0 {
        BROKEN
    } else if failed > 0 {
        FAILED
    } else {
        0
    })
}
