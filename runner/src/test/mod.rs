//! Boot tests. `docs/boot-tests.md` describes their files.

mod drives;
mod emulated;
mod evidence;
mod file;
mod junit;
mod machine;
mod outcome;
mod pictures;
mod plan;
mod remote;
mod step;
mod steps;
mod suite;
mod watch;

pub use junit::junit;
pub use machine::Machine;
pub use outcome::{Outcome, Verdict};
pub use suite::{Place, Progress, run, save_screens};

pub use watch::Watch;
