//! The verbs of `fardrive ctl`, and their arguments.

use std::path::PathBuf;

use fardrive_server::media::FolderOptions;

use super::place::Place;

const CANNOT_RUN: u8 = 125;

#[derive(Clone, clap::Subcommand)]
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
    /// Bring a folder's changes into a private drive; the machine's own files stay
    Refresh(Place),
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

impl Action {
    /// The exit code after an error. `ctl run` leaves the low codes to the MSX.
    pub fn failure(&self) -> u8 {
        if matches!(self, Self::Run { .. }) { CANNOT_RUN } else { 1 }
    }

    /// Of an action that changes a drive, and that makes sense for all machines.
    pub fn place(&mut self) -> Option<&mut Place> {
        match self {
            Self::Insert { place, .. }
            | Self::Eject(place)
            | Self::Revert(place)
            | Self::Next { place, .. }
            | Self::Protect(place)
            | Self::Unprotect(place)
            | Self::Snapshot { place, .. }
            | Self::Rollback { place, .. }
            | Self::Refresh(place)
            | Self::Commit { place, .. } => Some(place),
            _ => None,
        }
    }

    /// Of any action that makes sense for all machines.
    pub fn machine(&mut self) -> Option<&mut String> {
        match self {
            Self::Wait { machine, .. }
            | Self::Run { machine, .. }
            | Self::Screen { machine }
            | Self::Reboot { machine, .. } => Some(machine),
            Self::Status { machine } => machine.as_mut(),
            other => other.place().map(|place| &mut place.machine),
        }
    }
}
