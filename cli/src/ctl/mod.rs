//! `fardrive ctl`.

mod action;
mod everyone;
mod output;
mod place;
mod tables;
mod verbs;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use fardrive_control::tonic::Status;
use fardrive_control::{Client, state};
use fardrive_server::media::Options;
use tokio::time::timeout;

use crate::printer::complain;
use action::Action;
use output::Output;
use verbs::perform;

const TIMED_OUT: u8 = 124;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub server: ServerArgs,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    #[command(subcommand)]
    action: Action,
}

/// Which server to talk to.
#[derive(Clone, clap::Args)]
pub struct ServerArgs {
    /// The server's control address or port [default: that of the one server that is running]
    #[arg(long, global = true, value_name = "ADDR", env = "FARDRIVE_CONTROL")]
    pub control: Option<String>,
    /// The server's state folder, which holds the token [default: your data folder]
    #[arg(long, global = true, value_name = "DIR", env = "FARDRIVE_STATE")]
    pub state: Option<PathBuf>,
}

impl ServerArgs {
    pub fn state(&self) -> Result<PathBuf> {
        Ok(Options { state_dir: self.state.clone(), ..Options::default() }.state()?)
    }

    pub async fn connect(&self) -> Result<Client> {
        Ok(fardrive_control::connect(&self.state()?, self.control.as_deref()).await?)
    }
}

/// It holds the token.
pub fn page_link(state: &Path, control: Option<&str>) -> Result<String> {
    let address = state::find_server(state, control)?.replace("0.0.0.0:", "127.0.0.1:");
    Ok(format!("http://{address}/#token={}", state::read_token(state)?))
}

pub fn main(args: Args) -> Result<u8> {
    let failure = args.action.failure();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    Ok(runtime.block_on(within_time(args)).unwrap_or_else(|error| {
        // Whoever reads the output has seen enough.
        if error.downcast_ref().is_some_and(is_broken_pipe) {
            return 0;
        }
        complain(explain(&error));
        failure
    }))
}

fn explain(error: &anyhow::Error) -> String {
    match error.downcast_ref::<Status>() {
        Some(status) if std::error::Error::source(status).is_some() => {
            format!("lost the server ({}); check that it is running", status.message())
        }
        Some(status) => status.message().to_owned(),
        None => format!("{error:#}"),
    }
}

async fn dispatch(server: ServerArgs, output: Output, mut action: Action) -> Result<u8> {
    let mut client = server.connect().await?;
    match everyone::machines(&mut client, &mut action).await? {
        Some(names) => everyone::perform_on(names, (&server, client), &output, action).await,
        None => perform(&server, client, &output, action).await,
    }
}

fn is_broken_pipe(error: &std::io::Error) -> bool {
    error.kind() == std::io::ErrorKind::BrokenPipe
}

async fn within_time(Args { server, json, action }: Args) -> Result<u8> {
    let (seconds, what) = match &action {
        Action::Wait { machine, timeout, .. } => (*timeout, format!("{machine:?} is not ready")),
        Action::Run { timeout, .. } => (*timeout, "the command has not ended".into()),
        _ => return dispatch(server, Output::new(json), action).await,
    };
    let work = dispatch(server, Output::new(json), action);
    timeout(Duration::from_secs(seconds.into()), work).await.unwrap_or_else(|_| {
        eprintln!("fardrive: {what} after {seconds} s; check the machine, or raise --timeout");
        Ok(TIMED_OUT)
    })
}
