//! `fardrive run`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use fardrive_driver::Link;
use fardrive_emulator::{Report, Session, Slot, Stop, Style, cycles};
use fardrive_runner::{Computer, Firmware, Insert, check_ram, parse_slot, script};
use fardrive_server::Server;
use fardrive_server::media::Medium;

use crate::media_args::MediaArgs;
use crate::printer::{Printer, Stderr, complain};
use crate::rom::{self, DriverArgs};
use crate::signals::Signals;
use crate::terminal::{self, Ending};
use crate::{files, waiting};

pub const TIMED_OUT: u8 = 124;
pub const CANNOT_RUN: u8 = 125;
/// In MSX seconds, for a run that nobody is watching.
const DEFAULT_TIMEOUT: f64 = 3600.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    media: MediaArgs,
    /// Use a running server: HOST:PORT, or a serial port
    #[arg(long, value_name = "ADDR", conflicts_with_all = ["paths", "read_only", "private", "size"])]
    server: Option<String>,
    /// Type this at the prompt; may be repeated. Without it, the terminal is the MSX's
    #[arg(short, long = "command", value_name = "COMMAND")]
    commands: Vec<String>,
    /// An official Nextor 2 base file, or a complete ROM to take it from [default: FarDOS]
    #[arg(long, value_name = "BASEFILE")]
    kernel: Option<PathBuf>,
    /// Boot this ROM as it is; --link and --baud must be what it was made for
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kernel", "name", "key_file", "burst", "keep_floppy"])]
    rom: Option<PathBuf>,
    /// Use the ROM of `rom --guest`, which needs a --cartridge with a disk system
    #[arg(long, conflicts_with_all = ["kernel", "rom", "keep_floppy"])]
    guest: bool,
    /// The slot of the FarDrive cartridge, such as 2 or 1-3 [default: the first that is free]
    #[arg(long, value_parser = parse_slot)]
    slot: Option<Slot>,
    /// The link to emulate
    #[arg(long, value_parser = rom::link_parser(), default_value_t)]
    link: Link,
    #[command(flatten)]
    settings: DriverArgs,
    /// Another BIOS: the 32K main ROM, with the 16K sub ROM appended for an MSX2
    #[arg(long, value_name = "FILE")]
    bios: Option<PathBuf>,
    /// Insert a further cartridge; may be repeated. MAPPER is plain, ascii16, ascii8, konami or konami-scc
    #[arg(long = "cartridge", value_name = "FILE[,slot=SLOT][,mapper=MAPPER]")]
    cartridges: Vec<Insert>,
    /// Start this cartridge, as a PATH that ends in .rom does. Without drives it is alone in the MSX
    #[arg(long, value_name = "FILE[,slot=SLOT][,mapper=MAPPER]")]
    program: Option<Insert>,
    /// Go on when a program restarts the MSX, which otherwise counts as a crash
    #[arg(long)]
    allow_restart: bool,
    /// The memory mapper's size, from 64 to 4096 [default: 512]
    #[arg(long, value_name = "KILOBYTES", value_parser = |text: &str| check_ram(text.parse()?))]
    ram: Option<usize>,
    /// Give up after this much MSX time [default: 3600, or never in a terminal]
    #[arg(long, value_name = "MSX_SECONDS", value_parser = duration)]
    timeout: Option<f64>,
    /// Write times, exit codes and link counts here, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Log each DOS call with its arguments and results, to standard error or to FILE
    #[arg(long, value_name = "FILE", require_equals = true)]
    trace: Option<Option<PathBuf>>,
    /// Save the screen as a PNG when the run ends
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// Mirror the MSX's text screen, for editors and other programs that write straight to it
    #[arg(long, conflicts_with = "commands")]
    full_screen: bool,
}

impl Args {
    fn computer(&self) -> Result<Computer> {
        let mut computer = Computer::default();
        let (rom, kernel) = (self.rom.clone(), self.kernel.clone());
        computer.firmware =
            rom.map(Firmware::Rom).or(kernel.map(Firmware::Kernel)).unwrap_or_default();
        if self.guest {
            computer.firmware = Firmware::Guest;
        }
        let wants_drives =
            self.media.has_paths() || self.server.is_some() || !self.commands.is_empty();
        if self.program.is_some() && !wants_drives {
            computer.firmware = Firmware::Absent;
        }
        computer.program.clone_from(&self.program);
        computer.slot = self.slot;
        computer.settings = self.settings.settings(self.link);
        (computer.bios, computer.ram) = (self.bios.clone(), self.ram);
        computer.cartridges.clone_from(&self.cartridges);
        computer.clock = Some(jiff::Zoned::now().datetime());
        Ok(computer)
    }
}

fn duration(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| seconds > 0.0).ok_or("give a number of seconds above 0")
}

/// Types the commands, or hands the terminal over.
fn drive(session: &mut Session, args: &Args, trace: Option<Box<dyn Write>>) -> Result<Ending> {
    if args.commands.is_empty() && io::stdin().is_terminal() {
        let style = if args.full_screen { None } else { Some(Style::Terminal) };
        let deadline = args.timeout.map_or(u64::MAX, cycles);
        return terminal::interact(session, deadline, Printer::new(style, trace));
    }
    ensure!(!args.full_screen, "--full-screen needs a terminal; leave it out");
    let deadline = cycles(args.timeout.unwrap_or(DEFAULT_TIMEOUT));
    if !args.allow_restart {
        session.stop_at_restarts();
    }
    let signals = Signals::catch()?;
    let read_line = || {
        signals.fatal_during(|| io::stdin().lines().next()).transpose().context("standard input")
    };
    let mut printer = Printer::new(Some(Style::Plain), trace);
    let stop = script(session, &args.commands, deadline, read_line, |session| {
        printer.print(session);
        signals.exit_code().is_none()
    });
    printer.finish(session);
    Ok(signals.exit_code().map_or(Ending::Stopped(stop?), Ending::Signalled))
}

fn trace_to(path: Option<&Path>) -> Result<Box<dyn Write>> {
    let Some(path) = path else { return Ok(Box::new(Stderr)) };
    files::save(path, b"")?;
    Ok(Box::new(File::create(path)?))
}

pub fn main(mut args: Args) -> Result<u8> {
    if args.program.is_none() {
        args.program = args.media.take_path(Insert::of_rom_file);
    }
    for command in &args.commands {
        Session::check_command(command).with_context(|| format!("-c {command:?}"))?;
    }
    let (mut own_server, mut disks) = (None, Vec::new());
    let mut session = args.computer()?.switch_on(|| match &args.server {
        Some(address) => Ok(address.clone()),
        None => {
            disks = args.media.disks_for_run()?;
            let media = disks.iter().map(|disk| disk.clone() as Arc<dyn Medium>);
            let server = Server::new(media.collect())?.in_background()?;
            Ok(own_server.insert(server).address().to_string())
        }
    })?;
    let trace = args.trace.as_ref().map(|path| trace_to(path.as_deref())).transpose()?;
    if trace.is_some() {
        session.trace();
    }
    let ending = drive(&mut session, &args, trace);
    let report = session.report();
    report.not_modelled.iter().for_each(|what| complain(format!("not emulated: {what}")));
    let stored = session.unplug();
    if let Some(path) = &args.report {
        files::save(path, format!("{}\n", serde_json::to_string_pretty(&report)?).as_bytes())?;
    }
    if let Some(damage) = disks.iter().find_map(|disk| disk.damage()) {
        bail!(damage);
    }
    drop(own_server);
    waiting::check(&args.media.waiting(&disks)?)?;
    stored.context("what the MSX wrote may not have reached its folder or image")?;
    if let Some(path) = &args.screenshot {
        let picture = session.machine.picture().context(
            "the video chip is in an undocumented mode; --screenshot draws screens 0 to 8",
        )?;
        files::save(path, &picture.png())?;
    }
    match ending? {
        Ending::Left => Ok(0),
        Ending::Signalled(code) => Ok(code),
        Ending::Stopped(stop) => exit_code(stop, &report),
    }
}

fn exit_code(stop: Stop, report: &Report) -> Result<u8> {
    match stop {
        Stop::Prompt => Ok(report.commands.last().map_or(0, |command| command.exit_code)),
        Stop::Deadline => {
            complain("the MSX is still busy, and the time is up; allow more with --timeout");
            Ok(TIMED_OUT)
        }
        stop @ Stop::Question(_) => {
            complain(format!("{stop}; give the answer on standard input"));
            Ok(TIMED_OUT)
        }
        stop @ Stop::Basic(None) if report.boot_msx_seconds.is_none() => {
            bail!(
                "{stop}; the official kernel needs a server, with NEXTOR.SYS and COMMAND2.COM on the first drive"
            )
        }
        stop @ Stop::Restarted => bail!("{stop}; if the program means to, give --allow-restart"),
        stop => bail!("{stop}"),
    }
}
