//! What the MSX's user types.

use super::content::{CELL, Version};
use super::machine::Outcome;
use super::nextor_faults;
use super::oracle::Act;
use super::pc::below;
use super::plan::Feature;
use super::world::World;
use crate::Kernel;

type Run = fn(&mut World, &str) -> Outcome;

impl World {
    pub fn msx_acts(&mut self) {
        if self.chance(60) {
            self.pause();
        }
        let has_program = self.plan.has(Feature::Handles) || self.plan.has(Feature::Image);
        let wants_directory = self.plan.has(Feature::CurrentDirectory) && self.prompt.is_empty();
        match self.random.u8(..20) {
            0..14 if wants_directory => self.change_directory(),
            0..4 if has_program => self.run_program(),
            4 if self.plan.has(Feature::CurrentDirectory) => self.change_directory(),
            5 if self.plan.has(Feature::Resets) => self.reset(),
            6 | 7 if self.plan.has(Feature::Resets) => self.reset_during_copy(),
            _ => self.file_command(),
        }
    }

    /// The path for the MSX, relative if the prompt shows a directory above `name`.
    pub fn path_to(&self, name: &str) -> String {
        let below = name.strip_prefix(&format!("{}/", self.prompt));
        below.map_or(format!("/{name}"), String::from).replace('/', "\\")
    }

    fn change_directory(&mut self) {
        let directory = self.directory();
        self.command(&format!("CD {}", self.path_to(directory)));
    }

    /// Runs a command that something may happen in the middle of.
    fn exposed(&mut self, command: &str) -> Outcome {
        if self.chance(35) {
            let bytes = self.random.choice([100, 1000, 4000]).unwrap();
            let is_reset = self.plan.has(Feature::Resets) && self.chance(25);
            self.meddle_within(bytes, is_reset);
        }
        self.command(command)
    }

    fn file_command(&mut self) {
        let action = self.random.u8(..16);
        if action >= 11 {
            self.prepare_copy();
        }
        let (name, other, directory) = (self.name(), self.name(), self.directory());
        let (path, last) = (self.path_to(&name), |name: &str| name[name.len() - 2..].to_owned());
        self.focus.clone_from(&name);
        let command = match action {
            0 | 1 => {
                self.oracle.msx_may_remove(&name);
                format!("DEL {path}")
            }
            2 => {
                self.oracle.make_kin(&name, &name.replace(&last(&name), &last(&other)));
                format!("REN {path} {}", last(&other))
            }
            3 => {
                self.oracle.make_kin(&name, &format!("{directory}/{}", last(&name)));
                format!("MOVE {path} {}", self.path_to(directory))
            }
            4 => format!(
                "{} {}",
                self.random.choice(["MD", "MD", "RD"]).unwrap(),
                self.path_to(directory)
            ),
            5 => self.move_directory(),
            6..11 => return self.echo(&name, action < 9),
            11 | 12 => return self.copy_within(&other, &name),
            _ => {
                self.copy_source(&name, Self::exposed);
                return;
            }
        };
        self.exposed(&command);
    }

    fn move_directory(&mut self) -> String {
        let (from, to) = self.directory_move();
        below(from).zip(below(to)).for_each(|(old, new)| self.oracle.make_kin(&old, &new));
        match to {
            "W/E/S" => format!("MVDIR {} {}", self.path_to(from), self.path_to("W/E")),
            _ => format!("RNDIR {} {}", self.path_to(from), &to[2..]),
        }
    }

    fn echo(&mut self, name: &str, appends: bool) {
        let piece = self.oracle.pieces.make(name, (!appends).then_some(0), 1);
        let line = String::from_utf8_lossy(&self.oracle.pieces.bytes(piece)[..CELL - 2]);
        let (sign, act) =
            if appends { (">>", Act::Append(piece)) } else { (">", Act::Create(piece)) };
        let command = format!("ECHO {line}{sign}{}", self.path_to(name));
        self.oracle.begin_command(name, act);
        let outcome = self.exposed(&command);
        self.oracle.end_command(outcome != Outcome::Done);
        if outcome == Outcome::Done {
            self.oracle.msx_saved(name, &[piece]);
        } else if outcome == Outcome::Failed && self.has_aborted {
            self.oracle.msx_failed_to_add(&self.oracle.candidates(name), 1);
        }
    }

    /// Old versions of Nextor need a flush before COPY, and cannot take one while an image is mounted.
    pub fn prepare_copy(&mut self) {
        if !nextor_faults::hangs(self.kernel) {
            return;
        }
        if self.mounted.is_some() && self.launch_caller() {
            self.unmount().ok();
            self.quit_caller();
        }
        if self.mounted.is_none() {
            self.command("\\FLUSH");
        }
    }

    fn copy_within(&mut self, source: &str, target: &str) {
        self.copy(source, target, Act::CopyFrom(source.into()), Self::exposed);
    }

    fn copy(&mut self, source: &str, target: &str, act: Act, run: Run) -> Outcome {
        let is_new = self.version_at(target).is_none();
        self.oracle.begin_command(target, act);
        let (from, to) = (self.path_to(source), self.path_to(target));
        let command = match self.kernel {
            _ if self.random.bool() => crate::over_the_link(self.kernel, &from, &to),
            Kernel::FarDos => format!("COPY {from} {to}"),
            // FAR COPY makes the kernel drop its buffers.
            _ if self.mounted.is_some() && nextor_faults::hangs(self.kernel) => {
                format!("COPY {from} {to}")
            }
            _ => format!("\\FAR COPY {from} {to}"),
        };
        let outcome = run(self, &command);
        self.oracle.end_command(outcome == Outcome::Failed);
        // A new file that has got nothing yet looks just like an empty one that was closed.
        if outcome == Outcome::Reset && (is_new || self.oracle.is_edited(target)) {
            self.oracle.create(target, None);
        }
        outcome
    }

    fn next_source(&self) -> String {
        format!("SRC/{}", self.sources_used)
    }

    /// Copies a file that has not been copied before. Returns it, and how the command went.
    pub fn copy_source(&mut self, target: &str, run: Run) -> (Version, Outcome) {
        let source = self.next_source();
        self.sources_used += 1;
        let version = self.oracle.fixed(&source).clone();
        let piece = version.0[0].piece.unwrap();
        self.log(format!("{source} holds {version}"));
        let outcome = self.copy(&source, target, Act::Create(piece), run);
        if outcome == Outcome::Done {
            self.oracle.msx_saved(target, &[piece]);
        }
        (version, outcome)
    }

    /// Nothing else waits or happens meanwhile, so the target must be just the old or the new file.
    fn reset_during_copy(&mut self) {
        self.end_trouble();
        self.pause_for(15.0);
        self.prepare_copy();
        let target = self.name();
        let old = self.judge_folder().remove(&target);
        let size = self.oracle.fixed(&self.next_source()).cells() * CELL;
        self.meddle_within(size as u64 + 2000, true);
        let (new, outcome) = self.copy_source(&target, Self::command);
        self.pause_for(15.0);
        let now = self.version_at(&target);
        let is_begun = old.is_none() && now.as_ref().is_some_and(|now| now.cells() == 0);
        if outcome == Outcome::Reset && !is_begun && now != old && now.as_ref() != Some(&new) {
            let now = now.map_or("nothing".into(), |version| version.to_string());
            panic!("reset during COPY: {target} holds {now}");
        }
    }
}
