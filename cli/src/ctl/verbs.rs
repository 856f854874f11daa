//! The call that each verb of `fardrive ctl` makes.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use fardrive_control::Client;
use fardrive_control::v1::*;
use fardrive_emulator::{Console, Style};
use serde_json::json;

use super::action::Action;
use super::output::Output;
use super::{ServerArgs, page_link, tables};
use crate::files;

fn absolute(path: &Path) -> Result<String> {
    let path = std::path::absolute(path)?.into_os_string();
    path.into_string().map_err(|path| anyhow!("{path:?} is not Unicode; rename it"))
}

pub async fn perform(
    server: &ServerArgs,
    mut client: Client,
    output: &Output,
    action: Action,
) -> Result<u8> {
    match action {
        Action::Status { machine } => {
            let request = StatusRequest { machine: machine.clone().unwrap_or_default() };
            let status = client.get_status(request).await?.into_inner();
            output.show(&status, || tables::status(&status, machine.is_some()))?;
        }
        Action::Page => {
            let url = page_link(&server.state()?, server.control.as_deref())?;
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
        Action::Cat { place, file: path } => {
            let DriveRequest { machine, drive } = place.find(&mut client).await?;
            let file = client.read_file(PathRequest { machine, drive, path }).await?.into_inner();
            if output.json { output.show(&file, String::new)? } else { output.write(&file.data)? }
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
pub async fn change(mut client: Client, mut action: Action) -> Result<Drive> {
    let place = match &mut action {
        Action::Export { place, .. } => place,
        other => other.place().expect("`perform` does the rest"),
    };
    let at = place.clone().find(&mut client).await?;
    let DriveRequest { machine, drive } = at.clone();
    let named = |name| SnapshotRequest { machine: at.machine.clone(), drive, name };
    let reply = match action {
        Action::Insert { disk, mode, size, .. } => {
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
        Action::Eject(_) => client.eject(at).await,
        Action::Refresh(_) => client.refresh(at).await,
        Action::Revert(_) => client.revert(at).await,
        Action::Next { number, .. } => {
            client.next_disk(NextDiskRequest { machine, drive, number: number.unwrap_or(0) }).await
        }
        Action::Protect(_) => client.protect(ProtectRequest { machine, drive, on: true }).await,
        Action::Unprotect(_) => client.protect(ProtectRequest { machine, drive, on: false }).await,
        Action::Snapshot { name, delete: false, .. } => client.take_snapshot(named(name)).await,
        Action::Snapshot { name, .. } => client.delete_snapshot(named(name)).await,
        // An unset shell variable must not cost the overlay.
        Action::Rollback { snapshot: Some(name), .. } if name.is_empty() => {
            bail!("the snapshot's name is empty; give one, or --base")
        }
        Action::Rollback { snapshot, .. } => {
            client.rollback(named(snapshot.unwrap_or_default())).await
        }
        Action::Export { file, .. } => {
            client.export(PathRequest { machine, drive, path: absolute(&file)? }).await
        }
        Action::Commit { force, .. } => {
            client.commit(CommitRequest { machine, drive, force }).await
        }
        _ => unreachable!("`perform` does the rest"),
    };
    Ok(reply?.into_inner())
}

async fn run(mut client: Client, output: &Output, request: RunRequest) -> Result<u8> {
    let mut progress = client.run(request).await?.into_inner();
    let (mut console, mut text) = (Console::new(Style::Plain), String::new());
    while let Some(step) = progress.message().await? {
        console.decode(&step.output, &mut text);
        if !output.json {
            // A reader that has gone must not make a failed command look good.
            output.write(std::mem::take(&mut text).as_bytes()).ok();
        }
        if let Some(code) = step.exit_code {
            output.show(&json!({ "output": text, "exit_code": code }), String::new).ok();
            return Ok(code as u8);
        }
    }
    bail!("the server gave no exit code; check that it is running")
}
