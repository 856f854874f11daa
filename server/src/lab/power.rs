//! The owner's command that switches a machine off and on again.

use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(60);
const GLANCE: Duration = Duration::from_millis(20);
/// Of what it printed, for an error.
const MOST_SHOWN: u64 = 500;

#[derive(Clone)]
pub struct Power {
    /// For the system's shell.
    pub line: String,
    pub folder: PathBuf,
}

impl Power {
    /// Blocks. The error is for people.
    pub fn cycle(&self) -> Result<(), String> {
        let fault = |what: String| format!("the power command {what}; check `power` in the config");
        self.run().map_err(|error| fault(format!("cannot run: {error}")))?.map_err(fault)
    }

    fn run(&self) -> std::io::Result<Result<(), String>> {
        // A pipe would stay open for as long as anything that the command leaves running.
        let mut printed = tempfile::tempfile()?;
        let mut command = shell(&self.line);
        command.current_dir(&self.folder).stdin(Stdio::null());
        let mut child =
            command.stdout(printed.try_clone()?).stderr(printed.try_clone()?).spawn()?;
        let began = Instant::now();
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if began.elapsed() < PATIENCE => std::thread::sleep(GLANCE),
                None => {
                    child.kill()?;
                    child.wait()?;
                    return Ok(Err(format!("has not ended after {} s", PATIENCE.as_secs())));
                }
            }
        };
        let mut text = Vec::new();
        printed.rewind()?;
        printed.take(MOST_SHOWN).read_to_end(&mut text)?;
        let text = fardrive_text::one_line(String::from_utf8_lossy(&text).trim());
        Ok(if status.success() { Ok(()) } else { Err(format!("failed with {status}: {text}")) })
    }
}

#[cfg(not(windows))]
fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

/// cmd.exe does not take quotes as other programs do.
#[cfg(windows)]
fn shell(line: &str) -> Command {
    let mut command = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(
        command.args(["/S", "/C"]),
        format!("\"{line}\""),
    );
    command
}
