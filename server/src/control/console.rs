//! The calls that work a machine through its agent and its power switch.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::time::Duration;

use fardrive_control::v1;
use parking_lot::Mutex;
use tokio::time::{sleep, timeout};
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tokio_stream::{Stream, StreamExt};
use tonic::Status;

use crate::lab::{EventKind, Machine, Progress};

const LONGEST_COMMAND: usize = 127;
const MOST_KEYS: usize = 4096;
/// An agent that listens reports many times in this long.
const ORDER_WAIT: Duration = Duration::from_secs(5);
/// Reading a screen takes about 100 round trips.
const SCREEN_WAIT: Duration = Duration::from_secs(20);
const BOOT_WAIT: Duration = Duration::from_secs(60);
const GLANCE: Duration = Duration::from_millis(20);

fn check_agent(machine: &Machine, must_be_lively: bool) -> Result<(), Status> {
    let problem = if !machine.is_online() || !machine.agent.has_started() {
        "is not running FAR AGENT; make that the last line of its AUTOEXEC.BAT, and switch it on"
    } else if must_be_lively && !machine.agent.is_lively() {
        "has a FAR AGENT that is too old for this; give it a new ROM, or a new FAR.COM"
    } else {
        return Ok(());
    };
    Err(Status::failed_precondition(format!("{} {problem}", machine.name())))
}

pub fn run(
    machine: &Machine,
    command: String,
    listens: bool,
) -> Result<impl Stream<Item = Result<v1::RunProgress, Status>> + use<>, Status> {
    if command.len() > LONGEST_COMMAND || !command.chars().all(|c| (' '..='~').contains(&c)) {
        let why = format!("a command is up to {LONGEST_COMMAND} printable ASCII characters");
        return Err(Status::invalid_argument(why));
    }
    check_agent(machine, false)?;
    let busy = "the machine is running another command; wait for it, or reset the machine";
    let progress = machine.agent.submit(command.clone(), listens);
    let progress = UnboundedReceiverStream::new(progress.ok_or(Status::failed_precondition(busy))?);
    machine.report(EventKind::Command, &command, "");
    Ok(progress.map(|progress| match progress {
        Progress::Output(output) => Ok(v1::RunProgress { output, exit_code: None }),
        Progress::Exit(code) => {
            Ok(v1::RunProgress { output: Vec::new(), exit_code: Some(code.into()) })
        }
        Progress::Lost(why) => Err(Status::aborted(why)),
    }))
}

pub async fn type_keys(machine: &Machine, keys: Vec<u8>) -> Result<(), Status> {
    if !(1..=MOST_KEYS).contains(&keys.len()) {
        return Err(Status::invalid_argument(format!("give from 1 to {MOST_KEYS} keys")));
    }
    check_agent(machine, true)?;
    let typed = machine.agent.type_keys(keys);
    let typed = typed.ok_or(Status::aborted("no command is running that could read them"))?;
    typed.await.map_err(|_| Status::aborted("the command ended before it read them all"))
}

pub async fn screen(machine: &Machine) -> Result<v1::Screen, Status> {
    check_agent(machine, true)?;
    let rows = timeout(SCREEN_WAIT, machine.agent.order_screen()).await.ok().and_then(Result::ok);
    let silent = "the agent does not answer; wait for its command to end, or reset the machine";
    Ok(v1::Screen { rows: rows.ok_or(Status::unavailable(silent))? })
}

/// Withdraws the wish when the call ends, however that happens.
struct Reverting<'a>(&'a Machine);

impl Drop for Reverting<'_> {
    fn drop(&mut self) {
        self.0.reverts_at_boot.fetch_sub(1, Relaxed);
    }
}

pub async fn reboot(machine: &Machine, request: &v1::RebootRequest) -> Result<(), Status> {
    let name = machine.name();
    if request.unless_in_use && machine.agent.has_client() {
        return Err(Status::failed_precondition(format!("{name} is in use; wait for its command")));
    }
    let _reverting = request.revert.then(|| {
        machine.reverts_at_boot.fetch_add(1, Relaxed);
        Reverting(machine)
    });
    let boots = machine.counters.boots.load(Relaxed);
    let booted = || {
        timeout(BOOT_WAIT, async {
            while machine.counters.boots.load(Relaxed) == boots {
                sleep(GLANCE).await;
            }
        })
    };
    let can_ask = !request.power && check_agent(machine, true).is_ok();
    if can_ask && timeout(ORDER_WAIT, machine.agent.order_restart()).await.is_ok() {
        machine.report(EventKind::Restarted, "", "through its agent");
        if booted().await.is_ok() {
            return Ok(());
        }
    }
    let Some(power) = machine.profile().power.clone() else {
        let why = if request.power { "has" } else { "has no agent that answers, and" };
        return Err(Status::failed_precondition(format!(
            "{name} {why} no `power` command in the config; reset it by hand"
        )));
    };
    machine.report(EventKind::Restarted, "", "with its power command");
    let cycled = tokio::task::spawn_blocking(move || power.cycle()).await;
    cycled
        .map_err(|error| Status::internal(error.to_string()))?
        .map_err(Status::failed_precondition)?;
    let late = format!("{name} has not booted after its power command; check the machine");
    booted().await.map_err(|_| Status::failed_precondition(late))
}

/// Who may use each machine, by its name. The machine need not have been seen yet.
#[derive(Default)]
pub struct Turns(Mutex<HashMap<String, Weak<tokio::sync::Mutex<()>>>>);

impl Turns {
    pub fn take(&self, name: &str) -> impl Stream<Item = Result<v1::Nothing, Status>> + use<> {
        let mut all = self.0.lock();
        all.retain(|_, queue| queue.strong_count() > 0);
        let place = all.entry(name.to_lowercase()).or_default();
        let queue = place.upgrade().unwrap_or_default();
        *place = Arc::downgrade(&queue);
        let (sender, stream) = tokio::sync::mpsc::channel(1);
        tokio::spawn(async move {
            let hold = async {
                let _turn = queue.lock().await;
                sender.send(Ok(v1::Nothing {})).await.ok();
                std::future::pending().await
            };
            tokio::select! {
                () = hold => {}
                () = sender.closed() => {}
            }
        });
        ReceiverStream::new(stream)
    }
}
