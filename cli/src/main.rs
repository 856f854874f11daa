//! The `fardrive` command: arguments and output.

mod asm;
mod ctl;
mod help;
mod image;
mod media_args;
mod ports;
mod printer;
mod rom;
mod run;
mod serve;
mod signals;
mod terminal;
mod test;
mod trash;
mod waiting;

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use fardrive_runner::files;
use fardrive_text::printable;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::field::MakeExt;
use tracing_subscriber::fmt::format::debug_fn;

/// A PC's folders and disk images as drives of an MSX computer.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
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
    let fields = debug_fn(|out, field, value| match field.name() {
        "message" => out.write_str(&printable(&format!("{value:?}"))),
        name => out.write_str(&printable(&format!("{name}={value:?}"))),
    });
    tracing_subscriber::fmt()
        .fmt_fields(fields.delimited(" "))
        .with_env_filter(EnvFilter::try_from_env("FARDRIVE_LOG").unwrap_or_else(|_| level.into()))
        .with_writer(|| printer::Stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false)
        .init();

    let outcome = match cli.command {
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
