//! The examples under `--help`.

use clap::Command;

/// Each command's examples: a line for the shell, and what it does.
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    (
        "",
        &[
            ("setup", "Get started with a real MSX"),
            ("run msx -c DIR", "Boot the emulated MSX from the folder msx"),
            ("rom --link 16550 -o far.rom", "Make the ROM for a real MSX"),
            ("serve msx --serial COM3", "Share the folder with it"),
            ("test hello.toml", "Run a boot test"),
        ],
    ),
    (
        "setup",
        &[
            ("setup", "Make far.rom and fardrive.toml here"),
            ("setup --serve", "The same, and then serve"),
        ],
    ),
    (
        "serve",
        &[
            ("serve msx --serial auto", "A folder as A:, over a USB adapter"),
            ("serve msx games.dsk", "A: and B:, over TCP on this PC"),
            ("serve system.dsk --private", "Each machine keeps its own changes"),
            ("serve --config lab.toml", "A room of machines"),
            ("serve --config lab.toml --check", "List the file's mistakes"),
        ],
    ),
    (
        "rom",
        &[
            ("rom --link joystick -o far.rom", "For a TTL adapter on a joystick port"),
            ("rom --link joystick --guest -o far.rom", "A plain 16K ROM, beside a disk system"),
            ("rom --link esp --connect mypc:7680 -o far.rom", "For WiFi"),
            ("rom --link 8251 --kernel base.dat -o far.rom", "With the official kernel"),
        ],
    ),
    (
        "run",
        &[
            ("run msx", "Sit at the MSX"),
            ("run msx -c HELLO -c DIR", "Type two commands, and exit"),
            ("run msx -c HELLO --trace", "Show the DOS calls"),
            ("run msx -c GAME --timeout 9 --screenshot a.png", "Take a picture"),
            ("run --server 127.0.0.1:7680 --name desk1", "Join a running server"),
        ],
    ),
    (
        "ctl",
        &[
            ("ctl status", "List the machines"),
            ("ctl page", "Print the web page's link"),
            ("ctl insert desk1 B games.dsk", "Put a disk in its drive B:"),
            ("ctl refresh all A", "Bring the PC's changes to every private A:"),
            ("ctl wait bench --agent", "Wait until it takes commands"),
        ],
    ),
    (
        "image",
        &[
            ("image new work.dsk", "Make a 720K floppy"),
            ("image info games.zip", "Say what a file is, and what it holds"),
        ],
    ),
    ("trash", &[("trash list", "Show what machines deleted or replaced")]),
    (
        "test",
        &[
            ("test a.toml b.toml --junit results.xml", "On emulated MSXs, for CI"),
            ("test a.toml --machine bench", "On an MSX that runs FAR AGENT"),
        ],
    ),
    (
        "asm",
        &[
            ("asm hello.asm", "Write hello.com"),
            ("asm game.asm -o game.rom -D LIVES=3", "Define a symbol"),
        ],
    ),
    ("completions", &[("completions bash", "Print the script for bash")]),
];

const TEST_FILE: &str = r#"
A test file:
  drives = ["build"]

  [[step]]
  run = "HELLO world"
  contains = "Hello, world!"
"#;

pub fn with_examples(mut command: Command) -> Command {
    for &(name, examples) in EXAMPLES {
        let width = examples.iter().map(|(line, _)| line.len()).max().unwrap_or(0);
        let lines =
            examples.iter().map(|(line, what)| format!("  fardrive {line:width$}  # {what}\n"));
        let text = format!(
            "Examples:\n{}{}",
            lines.collect::<String>(),
            if name == "test" { TEST_FILE } else { "" }
        );
        command = match name {
            "" => command.after_help(text),
            _ => command.mut_subcommand(name, |it| it.after_help(text)),
        };
    }
    command
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_with_arguments_has_examples_that_parse() {
        let command = with_examples(crate::Cli::command());
        for it in command.get_subcommands() {
            let is_bare = it.get_arguments().count() + it.get_subcommands().count() == 0;
            assert!(is_bare || it.get_after_help().is_some(), "{it}");
        }
        for (line, _) in EXAMPLES.iter().flat_map(|&(_, examples)| examples) {
            let parsed =
                command.clone().try_get_matches_from(format!("fardrive {line}").split(' '));
            assert!(parsed.is_ok(), "{line}: {}", parsed.unwrap_err());
        }
    }
}
