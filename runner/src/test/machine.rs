//! A machine of a running server, and the calls that reach it.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use fardrive_control::tonic::{Code, Response, Status, Streaming};
use fardrive_control::{Client, v1};
use tokio::runtime::Runtime;

/// For the server to answer, and for the agent to be ready.
pub const PATIENCE: f64 = 60.0;
/// The server may try the agent, then the power command, and waits for a boot after each.
const REBOOT_PATIENCE: f64 = 200.0;
const GLANCE: Duration = Duration::from_millis(50);

pub struct Machine {
    pub(super) name: String,
    pub(super) client: Client,
    pub(super) runtime: Runtime,
    is_interrupted: Box<dyn Fn() -> bool + Sync>,
}

impl Machine {
    /// Once `is_interrupted`, the tests end early, with the machine's own disks put back.
    pub fn connect(
        name: &str,
        client: impl Future<Output = Result<Client>>,
        is_interrupted: impl Fn() -> bool + Sync + 'static,
    ) -> Result<Self> {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        Ok(Self {
            name: name.into(),
            client: runtime.block_on(client)?,
            runtime,
            is_interrupted: Box::new(is_interrupted),
        })
    }

    /// `None` if the time ran out.
    pub(super) fn within<T>(
        &self,
        seconds: f64,
        job: impl Future<Output = T>,
    ) -> Result<Option<T>> {
        let (mut job, deadline) =
            (Box::pin(job), Instant::now() + Duration::from_secs_f64(seconds));
        loop {
            ensure!(!(self.is_interrupted)(), "interrupted");
            match self.runtime.block_on(async { tokio::time::timeout(GLANCE, &mut job).await }) {
                Err(_) if Instant::now() < deadline => {}
                outcome => return Ok(outcome.ok()),
            }
        }
    }

    pub(super) fn call<T>(
        &self,
        call: impl Future<Output = Result<Response<T>, Status>>,
    ) -> Result<T> {
        let answer =
            self.within(PATIENCE, call)?.context("the server does not answer; see its log")?;
        answer.map(Response::into_inner).map_err(refusal)
    }

    pub(super) fn drive(&self, drive: usize) -> v1::DriveRequest {
        v1::DriveRequest { machine: self.name.clone(), drive: drive as u32 + 1 }
    }

    pub(super) fn path_in(&self, drive: usize, path: &str) -> v1::PathRequest {
        v1::PathRequest { machine: self.name.clone(), drive: drive as u32 + 1, path: path.into() }
    }

    pub(super) fn itself(&self) -> v1::MachineRequest {
        v1::MachineRequest { machine: self.name.clone() }
    }

    /// Waits for as long as it takes. The turn lasts as long as the stream. An older server has none.
    pub(super) fn take_turn(&self) -> Result<Option<Streaming<v1::Nothing>>> {
        let mut client = self.client.clone();
        let asked = async {
            match client.take_turn(self.itself()).await {
                Err(status) if status.code() == Code::Unimplemented => Ok(Response::new(None)),
                answer => answer.map(|stream| stream.map(Some)),
            }
        };
        let Some(mut turn) = self.call(asked)? else { return Ok(None) };
        let mut has_said = false;
        loop {
            if let Some(message) = self.within(1.0, turn.message())? {
                message.map_err(refusal)?.context("the server has stopped")?;
                return Ok(Some(turn));
            }
            if !std::mem::replace(&mut has_said, true) {
                tracing::warn!(
                    "another test is using {:?}; this one waits for its turn",
                    self.name
                );
            }
        }
    }

    /// False if it is not ready in time.
    fn await_agent(&self) -> Result<bool> {
        let request = v1::WaitRequest { machine: self.name.clone(), agent: true };
        let answer = self.within(PATIENCE, self.client.clone().wait(request))?;
        Ok(answer.transpose().map_err(refusal)?.is_some())
    }

    /// Restarts a machine that somebody has left hanging, if that can be done.
    pub(super) fn make_ready(&self) -> Result<()> {
        if self.await_agent()? || self.reboot(true).is_ok() {
            return Ok(());
        }
        Err(self.not_ready())
    }

    fn not_ready(&self) -> anyhow::Error {
        anyhow!(
            "{:?} is not ready after {PATIENCE} s; reset it, with FAR AGENT last in its AUTOEXEC.BAT",
            self.name
        )
    }

    /// It boots from its own disks, which start the agent.
    pub(super) fn reboot(&self, unless_in_use: bool) -> Result<()> {
        let machine = self.name.clone();
        let request = v1::RebootRequest { machine, power: false, revert: true, unless_in_use };
        let answer = self.within(REBOOT_PATIENCE, self.client.clone().reboot(request))?;
        answer.context("the server does not answer; see its log")?.map_err(refusal)?;
        if self.await_agent()? { Ok(()) } else { Err(self.not_ready()) }
    }
}

pub fn refusal(status: Status) -> anyhow::Error {
    match status.code() {
        Code::Unimplemented => anyhow!("the server is too old for this; update FarDrive there"),
        _ => anyhow!("{}", status.message()),
    }
}
