//! The mailbox between the control API and `FAR AGENT`: a command goes in, and its output and exit
//! code come back. Nothing here blocks.

use parking_lot::Mutex;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;

/// An agent asks for work several times in this long.
const SILENCE: Duration = Duration::from_secs(5);
const MAX_OUTPUT: usize = 4 << 20;

#[derive(Debug, PartialEq, Eq)]
pub enum Progress {
    Output(Vec<u8>),
    Exit(u8),
    /// Why there will be no exit code.
    Lost(&'static str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Restart,
    ShowScreen,
}

type Rows = Vec<Vec<u8>>;

struct Job {
    /// The agent is to report also while nothing is printed.
    listens: bool,
    /// Each text, with whoever waits for its last key to go.
    keys: VecDeque<(VecDeque<u8>, oneshot::Sender<()>)>,
    /// Until the agent has taken it.
    command: Option<String>,
    /// What the running command wants typed after it.
    sequel: Option<String>,
    output_size: usize,
    progress: UnboundedSender<Progress>,
}

#[derive(Default)]
struct State {
    asked: Option<Instant>,
    /// The agent can listen, and takes orders.
    is_lively: bool,
    job: Option<Job>,
    /// Whoever waits for an order to be carried out. One that has gone withdraws it.
    restarts: Vec<oneshot::Sender<()>>,
    screens: Vec<oneshot::Sender<Rows>>,
}

#[derive(Default)]
pub struct Mailbox(Mutex<State>);

impl Mailbox {
    /// The agent has made a report.
    pub fn hear(&self, is_lively: bool) {
        self.0.lock().is_lively = is_lively;
    }

    pub fn take_order(&self) -> Option<Order> {
        let mut state = self.0.lock();
        if !state.is_lively {
            return None;
        }
        if state.restarts.drain(..).filter_map(|waiter| waiter.send(()).ok()).count() > 0 {
            state.asked = None;
            return Some(Order::Restart);
        }
        state.screens.retain(|waiter| !waiter.is_closed());
        (!state.screens.is_empty()).then_some(Order::ShowScreen)
    }

    pub fn show_screen(&self, rows: Rows) {
        self.0.lock().screens.drain(..).for_each(|waiter| drop(waiter.send(rows.clone())));
    }

    pub fn next_key(&self) -> Option<u8> {
        let mut state = self.0.lock();
        let texts = &mut state.job.as_mut()?.keys;
        texts.retain(|(_, waiter)| !waiter.is_closed());
        let key = texts.front_mut()?.0.pop_front();
        if let Some((_, waiter)) = texts.pop_front_if(|(keys, _)| keys.is_empty()) {
            waiter.send(()).ok();
        }
        key
    }

    /// The receiver hears when the agent has the order.
    pub fn order_restart(&self) -> oneshot::Receiver<()> {
        wait_among(&mut self.0.lock().restarts)
    }

    pub fn order_screen(&self) -> oneshot::Receiver<Rows> {
        wait_among(&mut self.0.lock().screens)
    }

    /// The receiver hears when the last has been typed, and fails if the command ends first. `None`
    /// unless a command that listens is running.
    pub fn type_keys(&self, keys: Vec<u8>) -> Option<oneshot::Receiver<()>> {
        let (waiter, typed) = oneshot::channel();
        self.0.lock().job.as_mut().filter(|job| job.listens)?.keys.push_back((keys.into(), waiter));
        Some(typed)
    }

    /// The agent asks for work. Each command is handed out once.
    pub fn next_command(&self) -> Option<String> {
        let mut state = self.0.lock();
        state.asked = Some(Instant::now());
        let mut job = state.job.take().filter(|job| !job.progress.is_closed())?;
        let command = job.command.take();
        match command {
            Some(_) => state.job = Some(job),
            None => drop(job.progress.send(Progress::Lost("the agent started afresh"))),
        }
        command
    }

    /// Some of what the running command printed.
    pub fn output(&self, bytes: &[u8]) {
        let mut state = self.0.lock();
        let Some(job) = state.job.as_mut().filter(|job| job.command.is_none()) else { return };
        let was_within = job.output_size <= MAX_OUTPUT;
        job.output_size = job.output_size.saturating_add(bytes.len());
        if job.output_size > MAX_OUTPUT && was_within {
            job.progress.send(Progress::Lost("the command printed more than 4 MiB")).ok();
        } else if was_within && !bytes.is_empty() {
            job.progress.send(Progress::Output(bytes.to_vec())).ok();
        }
    }

    /// The running command has ended.
    pub fn finish(&self, code: u8) {
        let mut state = self.0.lock();
        state.asked = Some(Instant::now());
        if let Some(job) = state.job.as_mut().filter(|job| job.command.is_none() && code == 0) {
            job.command = job.sequel.take();
        }
        if let Some(job) = state.job.take_if(|job| job.command.is_none()) {
            job.progress.send(Progress::Exit(code)).ok();
        }
    }

    /// The agent drops keys that wait at the prompt, so it has to type this itself. False if it is
    /// running no command.
    pub fn follow_with(&self, command: String) -> bool {
        let mut state = self.0.lock();
        let job = state.job.as_mut().filter(|job| job.command.is_none());
        job.map(|job| job.sequel = Some(command)).is_some()
    }

    /// The machine was reset or switched off.
    pub fn reset(&self) {
        let mut state = self.0.lock();
        state.asked = None;
        if let Some(job) = state.job.take() {
            job.progress.send(Progress::Lost("the machine was reset or switched off")).ok();
        }
    }

    /// Dropping the receiver withdraws the command, unless it has begun. `None` while another runs.
    pub fn submit(&self, command: String, listens: bool) -> Option<UnboundedReceiver<Progress>> {
        let mut state = self.0.lock();
        if state.job.as_ref().is_some_and(|job| job.command.is_none() || !job.progress.is_closed())
        {
            return None;
        }
        let (progress, receiver) = unbounded_channel();
        let (command, keys) = (Some(command), VecDeque::new());
        state.job = Some(Job { listens, keys, command, sequel: None, output_size: 0, progress });
        Some(receiver)
    }

    /// Since the machine's last reset.
    pub fn has_started(&self) -> bool {
        self.0.lock().asked.is_some()
    }

    pub fn is_lively(&self) -> bool {
        self.0.lock().is_lively
    }

    pub fn is_listening(&self) -> bool {
        let state = self.0.lock();
        state.is_lively && state.job.as_ref().is_some_and(|job| job.listens)
    }

    /// Whether somebody is still waiting for the running command.
    pub fn has_client(&self) -> bool {
        self.0.lock().job.as_ref().is_some_and(|job| !job.progress.is_closed())
    }

    pub fn is_busy(&self) -> bool {
        self.0.lock().job.as_ref().is_some_and(|job| job.command.is_none())
    }

    pub fn is_ready(&self) -> bool {
        !self.is_busy() && self.0.lock().asked.is_some_and(|asked| asked.elapsed() < SILENCE)
    }
}

fn wait_among<T>(waiters: &mut Vec<oneshot::Sender<T>>) -> oneshot::Receiver<T> {
    let (waiter, receiver) = oneshot::channel();
    waiters.retain(|waiter| !waiter.is_closed());
    waiters.push(waiter);
    receiver
}
