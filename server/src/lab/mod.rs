//! The machines that a server knows, what each of them may use, and what is in their drives.

mod bay;
mod counters;
mod disks;
mod events;
mod game;
mod guard;
mod library;
mod machine;
mod machines;
mod mailbox;
mod plan;
mod playing;
mod power;
mod swaps;
mod volume;

pub use bay::{Arrival, Bay, News, Parting, Question};
pub use counters::Counters;
pub use disks::{Mode, NamedDisk, Opened, Recipe, file_name};
pub use events::{Event, EventKind};
pub use game::Disks;
pub use library::Library;
pub use machine::{DriveState, LabError, Machine};
pub use machines::Lab;
pub use mailbox::{Mailbox, Order, Progress};
pub use plan::{Admission, Identity, Origin, Plan, Profile};
pub use power::Power;
