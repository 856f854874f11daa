//! One action for all machines. One that fails does not stop the others.

use anyhow::{Result, ensure};
use fardrive_control::Client;
use fardrive_control::v1::StatusRequest;
use serde_json::{Map, Value, json};
use tokio::task::LocalSet;

use super::action::Action;
use super::output::Output;
use super::verbs::{change, perform};
use super::{ServerArgs, explain, tables};
use crate::printer::complain;

/// The machines that `action` is for, if it is for all. A machine that is called "all" wins.
pub async fn machines(client: &mut Client, action: &mut Action) -> Result<Option<Vec<String>>> {
    let needs_agent = matches!(
        action,
        Action::Run { .. } | Action::Screen { .. } | Action::Reboot { power: false, .. }
    );
    let Some(name) = action.machine().filter(|name| *name == "all") else { return Ok(None) };
    let all = client.get_status(StatusRequest::default()).await?.into_inner().machines;
    if all.iter().any(|machine| machine.name.eq_ignore_ascii_case(name)) {
        return Ok(None);
    }
    let names: Vec<_> =
        all.into_iter().filter(|it| it.online || !needs_agent).map(|it| it.name).collect();
    ensure!(!names.is_empty(), "no machine is connected; switch one on");
    Ok(Some(names))
}

/// Returns the first exit code that is not 0.
pub async fn perform_on(
    names: Vec<String>,
    (server, client): (&ServerArgs, Client),
    output: &Output,
    action: Action,
) -> Result<u8> {
    let own = |name: &str| {
        let mut action = action.clone();
        action.machine().into_iter().for_each(|machine| *machine = name.into());
        action
    };
    let (mut code, mut answers) = (0, Map::new());
    let mut note = |name: &str, outcome: Result<(u8, Value)>| {
        let (own_code, answer) = outcome.unwrap_or_else(|error| {
            complain(format!("{name}: {}", explain(&error)));
            (action.failure(), json!({ "error": explain(&error) }))
        });
        code = if code == 0 { own_code } else { code };
        answers.insert(name.into(), answer);
    };
    let mut text = String::new();
    if action.clone().place().is_some() {
        let mut drives = Vec::new();
        for name in &names {
            let drive = change(client.clone(), own(name)).await;
            note(name, drive.map(|drive| (0, json!(drives.push_mut((name.clone(), drive)).1))));
        }
        text = tables::drives_of_machines(&drives);
    } else {
        // These wait for the MSX, so all go at once.
        let tasks = LocalSet::new();
        let start = |name: &String| {
            let (server, client, kept, action) =
                (server.clone(), client.clone(), output.keeping(), own(name));
            tasks.spawn_local(async move {
                perform(&server, client, &kept, action).await.map(|code| (code, kept.kept()))
            })
        };
        for (name, task) in names.iter().zip(names.iter().map(start).collect::<Vec<_>>()) {
            let outcome = tasks.run_until(task).await?;
            outcome.iter().for_each(|(_, said)| {
                text += &format!("== {} ==\n{said}", fardrive_text::one_line(name))
            });
            note(name, outcome.map(|(code, said)| (code, said.parse().unwrap_or_default())));
        }
    }
    output.show(&answers, || text).ok();
    Ok(code)
}
