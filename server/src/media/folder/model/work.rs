//! What a view knows beside its sectors and its files: the work in hand, and the machine's habits.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant, SystemTime};

use fardrive_fat::ShortName;
use serde::{Deserialize, Serialize};

use super::names::Former;
use super::rests::Rests;
use super::slot::Slot;
use super::tree::Id;
use crate::state::SparseSet;

/// How long a file that may be open waits for a quiet moment.
pub const BUSY_WAIT: Duration = Duration::from_secs(10);
/// How long it waits after the last write, if there is data that may be its own.
pub const OPEN_WAIT: Duration = Duration::from_secs(600);
/// How long a copy may take to read its next buffer.
pub const COPY_WAIT: Duration = Duration::from_secs(60);

/// The part that is stored.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Meta {
    /// Of nodes and staged files.
    pub last_id: Id,
    /// Added to the volume ID, which must change when clusters move under a running machine.
    pub generation: u32,
    /// It has changed, and the machine has not read the boot sector since.
    pub must_remount: bool,
    pub former: Former,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub growing: Vec<Growth>,
    /// The newest entries that were open at the last write. A restarted server needs their times.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub begun: Vec<Begun>,
    /// The folder is where a disk is mounted. Without that disk it is away, not empty.
    pub is_mount_point: bool,
    /// The file that the MSX emptied last of all, and the trash's key for what it held.
    pub emptied: Option<(Id, Option<String>)>,
    /// When it did, if it has not asked for the status since, as the next command would.
    pub emptied_at: Option<SystemTime>,
    /// The trash has a copy of all that is unfinished in the journal.
    pub is_salvaged: bool,
    /// The machine was reset with work unfinished, and the view could not be laid out afresh yet.
    pub is_reset_due: bool,
    /// The journal has only some of the sectors of a commit.
    pub is_partial: bool,
    /// [`Rests::list`], if the MSX has not touched a file since that was stored.
    pub rests: Option<Vec<u16>>,
}

/// Where the MSX stopped in a file that it has not read through.
#[derive(Clone, Copy)]
pub struct Reading {
    pub position: u64,
    pub time: Instant,
}

/// An entry as it was before the file got its data.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Begun {
    pub sector: u32,
    pub short: [u8; 11],
    pub time: Option<SystemTime>,
}

/// A file that waits to grow by another buffer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Growth {
    /// Where its entry is.
    pub sector: u32,
    pub slot: u32,
    pub size: u32,
    pub step: u32,
    /// It has grown by the same step twice, or a longer file has been read just as far.
    #[serde(default)]
    pub is_copy: bool,
    /// It has been given another file's time, as a copy is, and has no round size.
    #[serde(default)]
    pub may_be_copy: bool,
}

/// An entry that is left for later.
#[derive(Clone)]
pub struct Held {
    pub id: Option<Id>,
    pub directory: Id,
    /// The sector that holds it.
    pub sector: u32,
    pub short: ShortName,
    pub entry: Slot,
    /// Why it waits although it is finished.
    pub obstacle: Option<String>,
    /// Its node's data is no part of it.
    pub is_replacement: bool,
    /// The volume's clock and the time when it was first seen.
    pub since: (u64, Instant),
}

/// What is known of the machine's kernel and its open files.
#[derive(Default)]
pub struct Kernel {
    pub half_read: HashMap<Id, Reading>,
    pub rests: Rests,
    /// The sectors that it has read or written since its reset. `None` if that is not known.
    pub visited: Option<SparseSet>,
    /// The files for which it has had a disk error.
    pub failed: BTreeSet<Id>,
    /// The free cluster for which it has had one, since it last made or emptied a file.
    pub failed_cluster: Option<u16>,
    /// It may have handles into a volume of which nothing is known.
    pub is_strange: bool,
    /// It refuses old handles once the volume has another ID.
    pub heeds_id: bool,
    /// The volume has got another ID, and the machine's device has yet to learn of it.
    pub is_renewed: bool,
}

/// What is on its way from the MSX.
#[derive(Default)]
pub struct Intake {
    /// The entries that the last reconciling left for later.
    pub held: Vec<Held>,
    /// The clock at which the MSX freed each cluster. What was written there before is dead.
    pub freed: HashMap<u16, u64>,
    /// The numbers of the staged files that have had no time to get damaged.
    pub just_staged: BTreeSet<u64>,
    /// `None` unless the view has been written to since it was loaded.
    pub last_write: Option<Instant>,
    /// Why a save went to the trash instead of the folder, until the MSX has had an error for it.
    pub loss: Option<String>,
}

/// What waits for room in the volume.
#[derive(Default)]
pub struct Room {
    /// The directories that have something left out.
    pub cramped: BTreeSet<Id>,
    pub has_grown: bool,
    /// It will, once the MSX has closed its files.
    pub may_grow: bool,
}
