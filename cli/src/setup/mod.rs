//! `fardrive setup`: from five answers to a ROM and a config in the current folder.

mod dialogue;
mod questions;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail};

use crate::printer::{complain, show};
use crate::{files, rom, serve};
use questions::{Answers, System};

const CONFIG: &str = "fardrive.toml";
const ROM: &str = "far.rom";
const KEY: &str = "msx.key";
/// With a name, its views of folders stay its own on any port and at any address.
const MACHINE: &str = "msx";

#[derive(clap::Args)]
pub struct Args {
    /// Then start the server. With a fardrive.toml here already, ask nothing
    #[arg(long)]
    serve: bool,
}

/// Windows gives a program that Explorer starts a window of its own. cmd.exe sets PROMPT.
pub fn is_double_click() -> bool {
    cfg!(windows)
        && std::env::args_os().len() == 1
        && std::env::var_os("PROMPT").is_none()
        && io::stdin().is_terminal()
}

/// The window would close over an error.
pub fn in_own_window() -> ExitCode {
    show("FarDrive. For its other commands, type `fardrive --help` in a terminal.\n");
    let Err(error) = main(Args { serve: true }) else { return ExitCode::SUCCESS };
    complain(format!("{error:#}"));
    dialogue::ask("Press Enter to close this window", "", |_| Ok(())).ok();
    ExitCode::FAILURE
}

fn parse<T: clap::Args>(words: Vec<OsString>) -> Result<T> {
    let command = T::augment_args(clap::Command::new("fardrive").no_binary_name(true));
    Ok(T::from_arg_matches(&command.try_get_matches_from(words)?)?)
}

pub fn main(Args { serve }: Args) -> Result<()> {
    if !serve || !Path::new(CONFIG).exists() {
        confirm_replacing()?;
        let answers = questions::ask_all()?;
        show("\n");
        write(&answers)?;
        show(&next_steps(&answers, serve));
    }
    if serve { serve::main(parse(vec!["--config".into(), CONFIG.into()])?) } else { Ok(()) }
}

fn confirm_replacing() -> Result<()> {
    let there: Vec<_> = [CONFIG, ROM].into_iter().filter(|it| Path::new(it).exists()).collect();
    let question = format!("This folder has {}. Replace that? (y/n)", there.join(" and "));
    if !there.is_empty() && !dialogue::ask(&question, "n", |it| Ok(it.starts_with(['y', 'Y'])))? {
        bail!("nothing was written; run setup in another folder to keep both");
    }
    Ok(())
}

fn write(answers: &Answers) -> Result<()> {
    let Answers { system, kernel, mapper, settings, serial, folder } = answers;
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", files::shown(folder)))?;
    let mut words: Vec<OsString> = Vec::new();
    let mut option = |name: &str, value: &dyn AsRef<std::ffi::OsStr>| {
        let mut word = OsString::from(format!("--{name}="));
        word.push(value);
        words.push(word);
    };
    option("link", &settings.link.name());
    option("name", &MACHINE);
    option("output", &ROM);
    mapper.iter().for_each(|mapper| option("mapper", mapper));
    kernel.iter().for_each(|file| option("kernel", file));
    if let Some(address) = &settings.connect {
        make_key()?;
        option("connect", address);
        option("key-file", &KEY);
    }
    // One that is there may be the owner's own file.
    if *system != System::None && !folder.join("FAR.COM").exists() {
        option("far-com", &folder.join("FAR.COM"));
    }
    words.extend(mapper.is_none().then(|| "--guest".into()));
    words.extend(settings.keeps_floppy.then(|| "--keep-floppy".into()));
    rom::main(parse::<rom::Args>(words)?)?;

    // JSON's strings are TOML's too.
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let drives = format!("drives = [{}]", quoted(&folder.to_string_lossy()));
    let port = settings.connect.as_deref().and_then(|it| it.rsplit(':').next()).unwrap_or_default();
    let (door, key) = match serial {
        Some(serial) => (String::new(), format!("serial = {}", quoted(serial))),
        None => (format!("listen = \"0.0.0.0:{port}\"\n\n"), format!("key_file = \"{KEY}\"")),
    };
    let config = format!(
        "# Start it with: fardrive serve --config {CONFIG}\n\n{door}[machines.{MACHINE}]\n{key}\n\
         # Up to seven folders and disk images. Put a Windows path in single quotes.\n{drives}\n"
    );
    files::save(Path::new(CONFIG), config.as_bytes())?;
    show(&format!("{CONFIG}: the server's config\n"));
    Ok(())
}

/// An earlier key stays, as a ROM that is flashed may have it.
fn make_key() -> Result<()> {
    if Path::new(KEY).exists() {
        return Ok(());
    }
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| anyhow!("the system gives no random key: {error}"))?;
    files::save_secret(Path::new(KEY), format!("{:032x}\n", u128::from_le_bytes(bytes)).as_bytes())
}

fn next_steps(Answers { system, mapper, settings, folder, .. }: &Answers, serves: bool) -> String {
    let folder = files::shown(folder);
    let mut steps = vec![match mapper {
        Some(mapper) => format!("Write {ROM} to the cartridge with its own tool, as {mapper}."),
        None => format!("Write {ROM} to the EPROM or cartridge, as a plain 16K ROM."),
    }];
    if *system == System::WantsNextor {
        steps.push(format!("Copy NEXTOR.SYS and COMMAND2.COM to {folder}. With 64K, copy MSXDOS.SYS and COMMAND.COM."));
    }
    steps.push(match (&settings.connect, settings.link.name()) {
        (Some(address), _) => format!("Join the MSX's WiFi to your network with its own tools, and let {address} through this PC's firewall."),
        (None, "joystick") => "With both sides off, wire joystick pin 1 to the adapter's TX, pin 6 to RX and pin 9 to GND. Use TTL levels, never RS-232.".into(),
        (None, _) => "With both sides off, connect a null-modem cable.".into(),
    });
    steps.push(match serves {
        true => "Leave this window open: the server starts now.".into(),
        false => format!("Start the server: fardrive serve --config {CONFIG}"),
    });
    steps.push(match system {
        System::Dos2 | System::Floppy => format!(
            "Switch the MSX on, and start DOS. It says which drive is {folder}. Go to that drive."
        ),
        _ => format!("Switch the MSX on. {folder} is drive A:."),
    });
    steps.push(format!("Type FAR TEST. Then put games in {folder}, and type FAR MENU."));
    let lines = (1..).zip(steps).map(|(number, step)| format!("  {number}. {step}\n"));
    format!("\nNext:\n{}\n", lines.collect::<String>())
}
