//! One test's use of a machine with `FAR AGENT` at its prompt.
//!
//! Its clock cannot be seen from here, so the test's MSX seconds are taken for real ones.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use fardrive_control::tonic::{Code, Response, Streaming};
use fardrive_control::v1;
use fardrive_emulator::{Console, Session};
use tempfile::TempDir;

use super::machine::{Machine, PATIENCE, refusal};
use super::plan::{Action, Handling, Planned, Test};
use super::steps::{Ended, Msx, Problem, quoted, section, shows, text_of};

/// Between two looks at the screen.
const SCREEN_PAUSE: f64 = 0.3;

/// Why `planned` cannot be done on a remote machine.
pub fn objection(planned: &Planned) -> Option<String> {
    use Handling::{Keys, Reboot, Screen, Wait};
    match &planned.action {
        Action::Handle(Wait(_) | Keys(_) | Screen(_) | Reboot) => None,
        Action::Handle(_) => {
            Some(format!("`{}` needs the emulator; run this file without --machine", planned.key))
        }
        Action::Start(command) if !command.is_ascii() => Some(
            "a command beyond ASCII needs the emulator; run this file without --machine".into(),
        ),
        _ => None,
    }
}

pub struct Remote<'a> {
    machine: &'a Machine,
    test: &'a Test,
    /// What the test has put in each drive that it has touched.
    inserted: HashMap<usize, Option<PathBuf>>,
    /// Images of the disks that are out and will go in again, with what was written to them.
    shelf: HashMap<PathBuf, PathBuf>,
    folder: TempDir,
    /// How many of the test's own insertions have been done, and how many images made.
    swaps: usize,
    images: usize,
    /// Whether the agent is to listen while a command runs. That takes a little of its time.
    listens: bool,
    running: Option<Streaming<v1::RunProgress>>,
    output: Vec<u8>,
    /// `wait` looks in the output's text from here on.
    seen: usize,
    code: u8,
    _turn: Option<Streaming<v1::Nothing>>,
}

impl<'a> Remote<'a> {
    /// Waits for its turn.
    pub fn new(machine: &'a Machine, test: &'a Test) -> Result<Self> {
        let (inserted, shelf, output) = Default::default();
        let needs_ears = |it: &Planned| it.key == "start" || matches!(it.action, Action::Handle(_));
        Ok(Self {
            machine,
            test,
            inserted,
            shelf,
            folder: TempDir::with_prefix("fardrive-test")?,
            swaps: 0,
            images: 0,
            listens: test.actions.iter().any(needs_ears),
            running: None,
            output,
            seen: 0,
            code: 0,
            _turn: machine.take_turn()?,
        })
    }

    /// Gives the machine the test's drives, and takes it to where a boot would.
    pub fn prepare(&mut self) -> Result<()> {
        let name = &self.machine.name;
        self.machine.make_ready()?;
        let mut prepare = || {
            for (drive, path) in self.test.drives.iter().enumerate() {
                self.insert(drive, Some(path))?;
            }
            self.go_home()
        };
        let prepared = prepare().map_err(|problem| match problem {
            Problem::Broken(error) => error,
            Problem::Failed(message, _) => anyhow!(message),
        });
        prepared.with_context(|| format!("cannot give {name:?} the test's drives"))
    }

    fn go_home(&mut self) -> Result<(), Problem> {
        for command in ["A:", "CD \\"] {
            self.start(command, PATIENCE)?;
            let Ended { code, output } = self.finish(PATIENCE)?;
            if code != 0 {
                return Err(Problem::failed(format!("{command} failed: {}", output.trim())));
            }
        }
        self.output.clear();
        Ok(())
    }

    /// The screen, if the agent can be asked for it.
    pub fn evidence(&self) -> String {
        let can_ask = self.listens || self.running.is_none();
        let screen = can_ask.then(|| self.screen(5.0).ok()).flatten().flatten();
        screen.map_or(String::new(), |rows| section("screen", rows.join("\n").trim_end()))
    }

    /// Restarts the machine if the test has left a command running. Returns a line for the log.
    pub fn recover(&mut self) -> String {
        // After an interruption it is left as it is.
        if self.take_output(1.0, |_| false).is_err() || self.running.is_none() {
            return String::new();
        }
        self.running = None;
        match self.machine.reboot(false) {
            Ok(()) => "a command was still running, so the machine was restarted\n".into(),
            Err(error) => format!("a command may still be running: {error}\n"),
        }
    }

    /// Puts the machine's own disks back, even after an interruption.
    pub fn restore(self) -> Result<()> {
        let machine = self.machine;
        let revert = |&drive: &usize| {
            let revert = async {
                tokio::time::timeout(
                    Duration::from_secs_f64(PATIENCE),
                    machine.client.clone().revert(machine.drive(drive)),
                )
                .await
            };
            machine.runtime.block_on(revert)?.map(drop).map_err(refusal)
        };
        let outcomes: Vec<Result<()>> = self.inserted.keys().map(revert).collect();
        outcomes
            .into_iter()
            .collect::<Result<()>>()
            .context("cannot put the machine's own disks back")
    }

    /// The server forgets a scratch disk as it comes out, so one that will be needed again is kept.
    fn shelve(&mut self, drive: usize, is_needed: bool) -> Result<()> {
        let Some(Some(path)) = self.inserted.get(&drive) else { return Ok(()) };
        let inserts = self.test.actions.iter().filter_map(|planned| match &planned.action {
            Action::Insert { path, .. } => path.as_ref(),
            _ => None,
        });
        let mut to_come = self.test.drives.iter().chain(inserts).skip(self.swaps);
        if is_needed || to_come.any(|later| later.canonicalize().is_ok_and(|later| later == *path))
        {
            self.images += 1;
            let image = self.folder.path().join(format!("{}.dsk", self.images));
            let request = self.machine.path_in(drive, &image.to_string_lossy());
            self.machine.call(self.machine.client.clone().export(request))?;
            self.shelf.insert(path.clone(), image);
        }
        Ok(())
    }

    /// `path` is canonical.
    fn put_in(&mut self, drive: usize, path: Option<PathBuf>) -> Result<()> {
        let (machine, mut client) = (self.machine, self.machine.client.clone());
        // The disk may be changed although the call fails, as when a save to the old one waits.
        self.inserted.insert(drive, path.clone());
        let Some(path) = &path else {
            return machine.call(client.eject(machine.drive(drive))).map(drop);
        };
        let size = self.test.sizes.get(path).filter(|_| !self.shelf.contains_key(path));
        let request = v1::InsertRequest {
            machine: machine.name.clone(),
            drive: drive as u32 + 1,
            path: self.shelf.get(path).unwrap_or(path).to_string_lossy().into(),
            mode: "scratch".into(),
            size: size.copied().unwrap_or_default(),
            ..Default::default()
        };
        machine.call(client.insert(request)).map(drop)
    }

    /// Until the command ends, the output is enough, or the time is up. The error says why no more
    /// will come.
    fn take_output(
        &mut self,
        timeout: f64,
        is_enough: impl Fn(&Self) -> bool,
    ) -> Result<Result<(), String>> {
        let deadline = Instant::now() + Duration::from_secs_f64(timeout);
        while !is_enough(self) {
            let Some(stream) = &mut self.running else { break };
            let left = deadline.saturating_duration_since(Instant::now()).as_secs_f64();
            // A command that never stops printing must time out too.
            let next = (left > 0.0).then(|| self.machine.within(left, stream.message()));
            let message = next.transpose()?.flatten();
            let lost = match message {
                None => return Ok(Err(format!("timed out after {timeout} s"))),
                Some(Ok(Some(progress))) => {
                    self.output.extend(progress.output);
                    if let Some(code) = progress.exit_code {
                        (self.code, self.running) = (code as u8, None);
                    }
                    continue;
                }
                Some(Ok(None)) => "the server has stopped".into(),
                Some(Err(status)) => status.message().into(),
            };
            self.running = None;
            return Ok(Err(lost));
        }
        Ok(Ok(()))
    }

    /// `goal` completes "waiting for".
    fn failure(&self, goal: &str, why: &str) -> Problem {
        let details = section("output", &text_of(&self.output));
        Problem::Failed(format!("waiting for {goal}: {why}"), details)
    }

    fn wait_for_text(&mut self, text: &str, timeout: f64) -> Result<(), Problem> {
        let find = |msx: &Self| text_of(&msx.output)[msx.seen..].find(text);
        let waited = self.take_output(timeout, |msx| find(msx).is_some())?;
        let why = waited.err().unwrap_or("the MSX is at its prompt".into());
        self.seen += find(self).ok_or_else(|| self.failure(&quoted(text), &why))? + text.len();
        Ok(())
    }

    fn type_keys(&mut self, keys: &str, timeout: f64) -> Result<(), Problem> {
        let request =
            v1::KeysRequest { machine: self.machine.name.clone(), keys: Session::key_codes(keys)? };
        if request.keys.is_empty() {
            return Ok(());
        }
        let why =
            match self.machine.within(timeout, self.machine.client.clone().type_keys(request))? {
                Some(Ok(_)) => return Ok(()),
                Some(Err(status)) if status.code() == Code::Aborted => status.message().into(),
                Some(Err(status)) => return Err(refusal(status).into()),
                None => format!("timed out after {timeout} s"),
            };
        Err(self.failure("the keys to be read", &why))
    }

    /// `None` if the time ran out.
    fn screen(&self, timeout: f64) -> Result<Option<Vec<String>>> {
        let mut client = self.machine.client.clone();
        match self.machine.within(timeout, client.get_screen(self.machine.itself()))? {
            Some(Ok(screen)) => {
                Ok(Some(screen.get_ref().rows.iter().map(|codes| Console::row(codes)).collect()))
            }
            Some(Err(status)) if status.code() != Code::Unavailable => Err(refusal(status)),
            _ => Ok(None),
        }
    }

    fn wait_for_screen(&mut self, text: &str, timeout: f64) -> Result<(), Problem> {
        let deadline = Instant::now() + Duration::from_secs_f64(timeout);
        // A slow link may take longer for one look than the step allows.
        while !self.screen(PATIENCE)?.is_some_and(|rows| shows(&rows, text)) {
            if Instant::now() > deadline {
                let goal = format!("the screen to show {}", quoted(text));
                return Err(self.failure(&goal, &format!("timed out after {timeout} s")));
            }
            self.pause(SCREEN_PAUSE)?;
        }
        Ok(())
    }

    /// Only the machine's own disks start the agent. So it boots from those, gets the test's back,
    /// and runs their AUTOEXEC.BAT.
    fn reboot(&mut self) -> Result<(), Problem> {
        let inserted: Vec<_> = self.inserted.clone().into_iter().collect();
        inserted.iter().try_for_each(|&(drive, _)| self.shelve(drive, true))?;
        self.running = None;
        self.machine.reboot(false)?;
        inserted.into_iter().try_for_each(|(drive, path)| self.put_in(drive, path))?;
        self.go_home()?;
        match self.read_file(0, "AUTOEXEC.BAT")? {
            Some(_) => self.start("AUTOEXEC.BAT", PATIENCE),
            None => Ok(()),
        }
    }
}

impl Msx for Remote<'_> {
    fn start(&mut self, command: &str, timeout: f64) -> Result<(), Problem> {
        self.finish(timeout)?;
        (self.output, self.seen) = (Vec::new(), 0);
        let request =
            v1::RunRequest { machine: self.machine.name.clone(), command: command.into() };
        let mut client = self.machine.client.clone();
        let begin = async {
            if self.listens {
                match client.start(request.clone()).await {
                    Err(status) if status.code() == Code::Unimplemented => {}
                    answer => return answer,
                }
            }
            client.run(request).await
        };
        self.running = Some(self.machine.call(begin)?);
        Ok(())
    }

    fn finish(&mut self, timeout: f64) -> Result<Ended, Problem> {
        let ended = self.take_output(timeout, |_| false)?;
        ended.map_err(|why| self.failure("the command to end", &why))?;
        Ok(Ended { code: self.code, output: text_of(&self.output) })
    }

    fn pause(&mut self, seconds: f64) -> Result<(), Problem> {
        Ok(self.machine.within(seconds, std::future::pending::<()>()).map(drop)?)
    }

    /// The agent leaves time between commands for the kernel to notice.
    fn insert(&mut self, drive: usize, path: Option<&Path>) -> Result<(), Problem> {
        self.shelve(drive, false)?;
        self.swaps += usize::from(path.is_some());
        Ok(self.put_in(drive, path.map(Path::canonicalize).transpose()?)?)
    }

    fn read_file(&mut self, drive: usize, path: &str) -> Result<Option<Vec<u8>>, Problem> {
        let mut client = self.machine.client.clone();
        let read = async {
            match client.read_file(self.machine.path_in(drive, path)).await {
                Err(status) if status.code() == Code::NotFound => Ok(Response::new(None)),
                answer => answer.map(|file| file.map(|file| Some(file.data))),
            }
        };
        Ok(self.machine.call(read)?)
    }

    fn handle(&mut self, handling: &Handling, timeout: f64) -> Result<(), Problem> {
        match handling {
            Handling::Wait(text) => self.wait_for_text(text, timeout),
            Handling::Keys(keys) => self.type_keys(keys, timeout),
            Handling::Screen(texts) => {
                texts.iter().try_for_each(|text| self.wait_for_screen(text, timeout))
            }
            Handling::Reboot => self.reboot(),
            _ => Err(anyhow!("this step needs the emulator").into()),
        }
    }
}
