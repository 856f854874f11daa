//! The `fardrive` binary, as users run it.

use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// The binary, keeping its state in `state` and not in the user's data folder.
pub fn fardrive(state: &Path) -> Command {
    let test = std::env::current_exe().unwrap();
    let binary =
        test.ancestors().nth(2).unwrap().join(format!("fardrive{}", std::env::consts::EXE_SUFFIX));
    let mut command = Command::new(binary);
    command.env("FARDRIVE_STATE", state).env_remove("FARDRIVE_LOG").stdin(Stdio::null());
    command
}

/// `fardrive serve` on a free loopback port. Dropping it kills it.
pub struct Serve {
    child: Child,
    state: PathBuf,
    arguments: Vec<OsString>,
    log: Receiver<String>,
    pub address: String,
}

impl Serve {
    /// Returns once it listens.
    pub fn start(state: &Path, arguments: &[impl AsRef<OsStr>]) -> Self {
        Self::at("127.0.0.1:0", state, arguments)
    }

    pub fn at(address: &str, state: &Path, arguments: &[impl AsRef<OsStr>]) -> Self {
        Self::by(fardrive(state), address, state, arguments)
    }

    /// `command` is [`fardrive`], with more in its environment.
    pub fn by(
        mut command: Command,
        address: &str,
        state: &Path,
        arguments: &[impl AsRef<OsStr>],
    ) -> Self {
        let arguments: Vec<OsString> = arguments.iter().map(Into::into).collect();
        // On the usual control port, a killed server's page would reach another test's server.
        let mut child = command
            .args(["serve", "--listen", address, "--control", "127.0.0.1:0"])
            .args(&arguments)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, log) = channel();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut serve = Self { child, state: state.into(), arguments, log, address: String::new() };
        serve.address = serve.wait_for("listening on 127.").rsplit(' ').next().unwrap().to_owned();
        serve
    }

    /// The next line of the log that holds `text`.
    pub fn wait_for(&self, text: &str) -> String {
        let mut passed = Vec::new();
        loop {
            match self.log.recv_timeout(Duration::from_secs(60)) {
                Ok(line) if line.contains(text) => return line,
                Ok(line) => passed.push(line),
                Err(error) => panic!("no {text:?} in the log ({error}):\n{}", passed.join("\n")),
            }
        }
    }

    /// Its memory in bytes, on systems that have /proc.
    pub fn resident_size(&self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let kilobytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
        Some(kilobytes.parse::<u64>().ok()? * 1024)
    }

    /// As `kill` does. Returns its exit code.
    #[cfg(unix)]
    pub fn stop(&mut self) -> Option<i32> {
        self.signal("TERM");
        self.child.wait().unwrap().code()
    }

    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = Command::new("kill").args(["-s", name, &self.child.id().to_string()]).status();
        assert!(kill.unwrap().success());
    }

    /// As `kill -9` does.
    pub fn kill(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }

    /// Kills it, and starts another on the same port.
    pub fn restart(&mut self) {
        self.kill();
        *self = Self::at(&self.address, &self.state, &self.arguments);
    }
}

impl Drop for Serve {
    fn drop(&mut self) {
        self.kill();
    }
}
