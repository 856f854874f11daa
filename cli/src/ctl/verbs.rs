//! Each verb of `fardrive ctl`: its arguments, and the call that it makes.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use fardrive_control::v1::*;
use fardrive_control::{Client, state};
use fardrive_emulator::{Console, Style};
use fardrive_server::media::FolderOptions;
use serde_json::json;

use super::output::{Output, write};
use super::{ServerArgs, tables};
use crate::files;

#[derive(clap::Args)]
pub struct Place {
    pub machine: String,
    /// 1 to 7, in the order of the machine's drives
    #[arg(value_parser = clap::value_parser!(u32).range(1..=7))]
    pub drive: u32,
}

#[derive(clap::Subcommand)]
pub enum Action {
    /// Show the machines, or all about one of them
    Status { machine: Option<String> },
    /// Print the web page's link, which holds the token
    Page,
    /// Wait until a machine is connected; exits with 124 if it is not in time
    Wait {
        machine: String,
        /// Also wait until FAR AGENT is ready for a command
        #[arg(long)]
        agent: bool,
        #[arg(long, value_name = "SECONDS", default_value_t = 300)]
        timeout: u32,
    },
    /// Show the latest events
    Events {
        /// Go on printing them as they happen; with --json, the counters too
        #[arg(short, long)]
        follow: bool,
    },
    /// Have the server read its config file again
    Reload,
    /// Put a disk in a drive
    Insert {
        #[command(flatten)]
        place: Place,
        /// The name of one of the machine's disks, or else the path of a folder or image
        disk: String,
        /// For a path [default: that of the disk that the drive started with]
        #[arg(long, value_parser = ["shared", "read-only", "private", "until-reboot", "scratch"])]
        mode: Option<String>,
        /// For a folder's path: the size of its volume, such as 64M or 1G
        #[arg(long, value_parser = FolderOptions::parse_size)]
        size: Option<u64>,
    },
    /// Empty a drive
    Eject(Place),
    /// Put back the disk that a drive started with
    Revert(Place),
    /// Swap to the next disk of a set
    Next {
        #[command(flatten)]
        place: Place,
        /// Swap to this one instead, counting from 1
        #[arg(value_parser = clap::value_parser!(u32).range(1..))]
        number: Option<u32>,
    },
    /// Write-protect the disk in a drive
    Protect(Place),
    /// Let the machine write to the disk again
    Unprotect(Place),
    /// Name the present state of a private drive
    Snapshot {
        #[command(flatten)]
        place: Place,
        name: String,
        /// Delete the snapshot instead
        #[arg(long)]
        delete: bool,
    },
    /// Take a private drive back to a snapshot, or to its base
    Rollback {
        #[command(flatten)]
        place: Place,
        #[arg(required_unless_present = "base")]
        snapshot: Option<String>,
        /// Go back to the folder or image itself
        #[arg(long, conflicts_with = "snapshot")]
        base: bool,
    },
    /// Write a drive, as the machine sees it, to a new image
    Export {
        #[command(flatten)]
        place: Place,
        file: PathBuf,
    },
    /// Write a private drive's changes to its base
    Commit {
        #[command(flatten)]
        place: Place,
        /// Though the overlays of other machines will no longer fit
        #[arg(long)]
        force: bool,
    },
    /// Write a file of a drive to standard output
    Cat {
        #[command(flatten)]
        place: Place,
        /// Such as DIR/FILE.TXT
        file: String,
    },
    /// Run a command through FAR AGENT, and exit with its code; 124 on time-out, 125 if it cannot run
    Run {
        machine: String,
        command: String,
        #[arg(long, value_name = "SECONDS", default_value_t = 300)]
        timeout: u32,
    },
    /// Print a machine's text screen, through FAR AGENT
    Screen { machine: String },
    /// Restart a machine through FAR AGENT, or else with its power command
    Reboot {
        machine: String,
        /// Use the power command, without asking the agent first
        #[arg(long)]
        power: bool,
    },
    /// List the server's trash
    Trash,
    /// Copy an item of the trash back to where it was
    Restore { id: String },
    /// Have the server make a FarDOS ROM with a machine's name and key
    Rom {
        machine: String,
        /// One of those that `fardrive rom --help` lists
        #[arg(long)]
        link: String,
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// ascii16, ascii8 or konami-scc
        #[arg(long, default_value = "ascii16")]
        mapper: String,
        #[arg(long, value_name = "N")]
        baud: Option<u32>,
        /// The server, for the esp link or for a WiFi modem on a 16550
        #[arg(long, value_name = "HOST:PORT")]
        connect: Option<String>,
    },
}

fn absolute(path: &Path) -> Result<String> {
    let path = std::path::absolute(path)?.into_os_string();
    path.into_string().map_err(|path| anyhow!("{path:?} is not Unicode; rename it"))
}

pub async fn perform(server: &ServerArgs, output: Output, action: Action) -> Result<u8> {
    let mut client = server.connect().await?;
    match action {
        Action::Status { machine } => {
            let request = StatusRequest { machine: machine.clone().unwrap_or_default() };
            let status = client.get_status(request).await?.into_inner();
            output.show(&status, || tables::status(&status, machine.is_some()))?;
        }
        Action::Page => {
            let address = state::find_server(&server.state()?, server.control.as_deref())?;
            let url = format!("http://{address}/#token={}", state::read_token(&server.state()?)?);
            output.show(&json!({ "url": url }), || format!("{url}\n"))?;
        }
        Action::Wait { machine, agent, .. } => {
            let machine = client.wait(WaitRequest { machine, agent }).await?.into_inner();
            output.show(&machine, || tables::machines(std::slice::from_ref(&machine)))?;
        }
        Action::Events { follow } => {
            let mut updates = client.watch(WatchRequest::default()).await?.into_inner();
            while let Some(update) = updates.message().await? {
                output.show(&update, || update.events.iter().map(tables::event).collect())?;
                if !follow {
                    break;
                }
            }
        }
        Action::Reload => {
            let done = client.reload(Nothing {}).await?.into_inner();
            output.show(&done, || "The config is reloaded.\n".into())?;
        }
        Action::Cat { place: Place { machine, drive }, file: path } => {
            let file = client.read_file(PathRequest { machine, drive, path }).await?.into_inner();
            if output.json { output.show(&file, String::new)? } else { write(&file.data)? }
        }
        Action::Run { machine, command, .. } => {
            return run(client, output, RunRequest { machine, command }).await;
        }
        Action::Screen { machine } => {
            let screen = client.get_screen(MachineRequest { machine }).await?.into_inner();
            ensure!(
                !screen.rows.is_empty(),
                "the screen is in a graphic mode; only text can be read"
            );
            let rows: Vec<_> = screen.rows.iter().map(|codes| Console::row(codes)).collect();
            output
                .show(&json!({ "rows": rows }), || format!("{}\n", rows.join("\n").trim_end()))?;
        }
        Action::Reboot { machine, power } => {
            let request = RebootRequest { machine, power, ..Default::default() };
            let machine = client.reboot(request).await?.into_inner();
            output.show(&machine, || tables::machines(std::slice::from_ref(&machine)))?;
        }
        Action::Trash => {
            let trash = client.list_trash(Nothing {}).await?.into_inner();
            output.show(&trash, || tables::trash(&trash.items))?;
        }
        Action::Restore { id } => {
            let file = client.restore_trash(RestoreRequest { id }).await?.into_inner();
            output.show(&file, || format!("restored {}\n", files::shown(file.path.as_ref())))?;
        }
        Action::Rom { machine, link, output: path, mapper, baud, connect } => {
            let (baud, connect) = (baud.unwrap_or_default(), connect.unwrap_or_default());
            let request = RomRequest { link, mapper, baud, connect, machine };
            let File { data: rom, has_key } = client.make_rom(request).await?.into_inner();
            if has_key {
                files::save_secret(&path, &rom)?
            } else {
                files::save(&path, &rom)?
            }
            let line = || format!("{}: {}K\n", files::shown(&path), rom.len() / 1024);
            output.show(&json!({ "bytes": rom.len() }), line)?;
        }
        action => {
            let drive = change(client, action).await?;
            output.show(&drive, || tables::drives(std::slice::from_ref(&drive)))?;
        }
    }
    Ok(0)
}

/// The actions that answer with the drive as it is afterwards.
async fn change(mut client: Client, action: Action) -> Result<Drive> {
    let at = |Place { machine, drive }| DriveRequest { machine, drive };
    let named = |Place { machine, drive }, name| SnapshotRequest { machine, drive, name };
    let switch = |Place { machine, drive }, on| ProtectRequest { machine, drive, on };
    let reply = match action {
        Action::Insert { place: Place { machine, drive }, disk, mode, size } => {
            let status = client.get_status(StatusRequest { machine: machine.clone() }).await?;
            let mut names = status.get_ref().machines.iter().flat_map(|machine| &machine.disks);
            let mut request = InsertRequest { machine, drive, ..Default::default() };
            if mode.is_none()
                && size.is_none()
                && names.any(|name| name.eq_ignore_ascii_case(&disk))
            {
                request.disk = disk;
            } else {
                (request.path, request.mode) = (absolute(disk.as_ref())?, mode.unwrap_or_default());
                request.size = size.unwrap_or_default();
            }
            client.insert(request).await
        }
        Action::Eject(place) => client.eject(at(place)).await,
        Action::Revert(place) => client.revert(at(place)).await,
        Action::Next { place: Place { machine, drive }, number } => {
            client.next_disk(NextDiskRequest { machine, drive, number: number.unwrap_or(0) }).await
        }
        Action::Protect(place) => client.protect(switch(place, true)).await,
        Action::Unprotect(place) => client.protect(switch(place, false)).await,
        Action::Snapshot { place, name, delete: false } => {
            client.take_snapshot(named(place, name)).await
        }
        Action::Snapshot { place, name, .. } => client.delete_snapshot(named(place, name)).await,
        // An unset shell variable must not cost the overlay.
        Action::Rollback { snapshot: Some(name), .. } if name.is_empty() => {
            bail!("the snapshot's name is empty; give one, or --base")
        }
        Action::Rollback { place, snapshot, .. } => {
            client.rollback(named(place, snapshot.unwrap_or_default())).await
        }
        Action::Export { place: Place { machine, drive }, file } => {
            client.export(PathRequest { machine, drive, path: absolute(&file)? }).await
        }
        Action::Commit { place: Place { machine, drive }, force } => {
            client.commit(CommitRequest { machine, drive, force }).await
        }
        _ => unreachable!("`perform` does the rest"),
    };
    Ok(reply?.into_inner())
}

async fn run(mut client: Client, output: Output, request: RunRequest) -> Result<u8> {
    let mut progress = client.run(request).await?.into_inner();
    let (mut console, mut text) = (Console::new(Style::Plain), String::new());
    while let Some(step) = progress.message().await? {
        console.decode(&step.output, &mut text);
        if !output.json {
            // A reader that has gone must not make a failed command look good.
            write(std::mem::take(&mut text).as_bytes()).ok();
        }
        if let Some(code) = step.exit_code {
            output.show(&json!({ "output": text, "exit_code": code }), String::new).ok();
            return Ok(code as u8);
        }
    }
    bail!("the server gave no exit code; check that it is running")
}
