//! The `fardrive` command: arguments and output.

mod asm;
mod ctl;
mod help;
mod image;
mod log;
mod media_args;
mod ports;
mod printer;
mod rom;
mod run;
mod serve;
mod setup;
mod signals;
mod terminal;
mod test;
mod trash;
mod waiting;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use fardrive_runner::files;
use fardrive_text::printable;

/// A PC's folders and disk images as drives of an MSX computer.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Answer five questions, and get the ROM and the config for your MSX
    Setup(setup::Args),
    /// Share folders and disk images over TCP and serial ports
    Serve(serve::Args),
    /// Look at a running server, swap its disks, and take snapshots
    Ctl(ctl::Args),
    /// Make the cartridge ROM that connects an MSX to the server
    Rom(rom::Args),
    /// List the serial ports that `serve --serial` can use
    Ports,
    /// Boot the built-in emulated MSX from folders and disk images
    Run(Box<run::Args>),
    /// Make, describe and export disk images
    #[command(subcommand)]
    Image(image::Command),
    /// List and restore what machines deleted or replaced in shared folders
    Trash(trash::Args),
    /// Run boot tests, on emulated MSXs or on a machine of a running server
    Test(test::Args),
    /// Assemble a Z80 program
    Asm(asm::Args),
    /// Print a script that makes a shell complete fardrive's commands and options
    Completions { shell: clap_complete::Shell },
}

/// It quotes the arguments, which a wildcard may have taken from a stranger's disk.
fn print_usage_error(error: &clap::Error) {
    let mut arguments = std::env::args_os().map(|it| it.to_string_lossy().into_owned());
    if arguments.all(|argument| printable(&argument) == argument) {
        error.print().ok();
    } else {
        printer::Stderr.write_all(printable(&error.to_string()).as_bytes()).ok();
    }
}

fn main() -> ExitCode {
    if setup::is_double_click() {
        log::start("info");
        return setup::in_own_window();
    }
    // `run` leaves the low codes to the MSX.
    let is_run = std::env::args_os().nth(1).is_some_and(|command| command == "run");
    let cli = match help::with_examples(Cli::command())
        .try_get_matches()
        .and_then(|matches| Cli::from_arg_matches(&matches))
    {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() => {
            print_usage_error(&error);
            return if is_run { run::CANNOT_RUN } else { error.exit_code() as u8 }.into();
        }
        Err(error) => error.exit(),
    };
    let (level, failure) = match cli.command {
        Command::Run(_) => ("warn", run::CANNOT_RUN),
        Command::Test(_) => ("warn", test::BROKEN),
        _ => ("info", 1),
    };
    log::start(level);

    let outcome = match cli.command {
        Command::Setup(args) => setup::main(args).map(|()| 0),
        Command::Serve(args) => serve::main(args).map(|()| 0),
        Command::Ctl(args) => ctl::main(args),
        Command::Rom(args) => rom::main(args).map(|()| 0),
        Command::Ports => ports::main().map(|()| 0),
        Command::Run(args) => run::main(*args),
        Command::Image(command) => image::main(command).map(|()| 0),
        Command::Trash(args) => trash::main(args).map(|()| 0),
        Command::Test(args) => test::main(args),
        Command::Asm(args) => asm::main(args).map(|()| 0),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "fardrive", &mut script);
            printer::show(&String::from_utf8_lossy(&script));
            Ok(0)
        }
    };
    ExitCode::from(outcome.unwrap_or_else(|error| {
        printer::complain(format!("{error:#}"));
        failure
    }))
}
