//! Starts a program, a disk image, or the program that the user names for a file.

use std::sync::Arc;

use fardrive_proto::wire::*;

use super::boot::{self, Way};
use super::caller::Caller;
use super::holdings::Holdings;
use super::orders::Orders;
use super::sets::set_of;
use crate::lab::{Disks, Machine, NamedDisk};

const PROGRAMS: [&str; 3] = ["COM", "BAT", "BTM"];
/// Any file is tried as an image. Of these, the user is told why that failed.
const IMAGES: [&str; 11] =
    ["DSK", "DI1", "DI2", "360", "720", "IMG", "XSA", "DMK", "GZ", "ZIP", "HDD"];
const LONGEST_PATH: usize = 63;
/// In interrupts: time to read how a set's disks are swapped.
const READING_TIME: u8 = 180;

pub struct Start<'a> {
    pub machine: &'a Machine,
    pub caller: &'a Caller,
    pub holdings: &'a Holdings,
    pub item: usize,
}

/// Of the matches of `FAR START`, the one that is meant.
pub fn choose(holdings: &Holdings, matches: &[usize], words: &str) -> Option<usize> {
    // A disk stands for the files on it.
    let is_covered =
        |item| holdings.ancestry(item).last().is_some_and(|it| it != item && matches.contains(&it));
    let outer: Vec<_> = matches.iter().copied().filter(|&it| !is_covered(it)).collect();
    let words = fardrive_text::search_key(words.trim().trim_matches('"'));
    let is_named = |&item: &usize| {
        let key = &holdings.items[item].key;
        *key == words || key.rsplit_once('.').is_some_and(|(stem, _)| stem == words)
    };
    let named: Vec<_> = outer.iter().copied().filter(is_named).collect();
    let candidates = if named.is_empty() { outer } else { named };
    let &first = candidates.first()?;
    let set = set_of(holdings, first);
    candidates.iter().all(|it| set.contains(it)).then_some(first)
}

impl Start<'_> {
    fn extension(&self) -> String {
        let key = &self.holdings.items[self.item].key;
        let (_, extension) = key.rsplit_once('.').unwrap_or_default();
        extension
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .take(3)
            .collect::<String>()
            .to_uppercase()
    }

    fn is_root(&self) -> bool {
        self.holdings.items[self.item].parent.is_none()
    }

    /// The environment item in which the user may name a program for this file.
    pub fn item_name(&self) -> Option<String> {
        let extension = self.extension();
        let has_program =
            !self.is_root() && !extension.is_empty() && !PROGRAMS.contains(&&*extension);
        has_program.then(|| format!("FAR_{extension}"))
    }

    /// `program` is the value of that item. The error is for the user, and no order has been added.
    pub fn run(&self, program: &[u8], orders: &mut Orders) -> Result<(), String> {
        if !self.is_root() && (!program.is_empty() || PROGRAMS.contains(&&*self.extension())) {
            return self.run_program(program, orders);
        }
        let set = set_of(self.holdings, self.item);
        let all = set.iter().map(|&member| self.open(member)).collect::<Result<Vec<_>, _>>()?;
        let first = set.iter().position(|&it| it == self.item).unwrap_or_default();
        let way = self.way(&all[first])?;
        let members = all[first].opened.as_ref().map_or(1, |it| it.controls.disks().len());
        let count = if all.len() > 1 { all.len() } else { members.min(9) };
        orders.say(self.caller, &format!("Starting {}", self.holdings.items[self.item].name));
        if count > 1 {
            let advice = format!(
                "To change disks, hold GRAPH and a key from 1 to {count} while the game reads."
            );
            orders.say(self.caller, &advice);
        }
        match way {
            Way::Restart { keys, takes_over } => {
                self.machine.boot_game(Disks { all, first });
                let pause = if count > 1 { READING_TIME } else { 1 };
                orders.add(DO_RESTART, &[&[pause, takes_over.into()], &keys[..]].concat());
            }
            Way::InPlace(command) => {
                self.machine.insert_game(Some(Disks { all, first }));
                let letter = self.caller.letter(1).unwrap_or('A');
                self.type_at(letter, b"\\", command.unwrap_or("DIR").as_bytes(), orders);
            }
        }
        Ok(())
    }

    fn open(&self, item: usize) -> Result<Arc<NamedDisk>, String> {
        let lost = "This MSX no longer has that disk. Look for it again.";
        let disk = self.holdings.disk(self.machine, item).ok_or(lost)?;
        let file = &self.holdings.items[item];
        if file.parent.is_none() {
            return Ok(disk);
        }
        let opened = match &file.host {
            Some(path) => {
                self.machine.library.open_within(&disk, path).map_err(|it| it.problem().to_owned())
            }
            None => Err("it is no file on the PC; put it in a shared folder there".into()),
        };
        opened.map_err(|problem| match self.item_name() {
            _ if IMAGES.contains(&&*self.extension()) => format!("Cannot start {}: {problem}.", file.name),
            Some(name) if self.caller.kernel != KERNEL_DOS_1 => format!(
                "No program is named for such files. Name one, in AUTOEXEC.BAT too:\nSET {name}=A:\\PROGRAM"
            ),
            _ => format!("{} is no program and no disk image. Give it to a program yourself.", file.name),
        })
    }

    fn way(&self, disk: &NamedDisk) -> Result<Way, String> {
        let (boot, names): (_, Vec<_>) = match &disk.opened {
            Some(it) if !self.is_root() => {
                let top = it.controls.catalogue().into_iter().filter(|it| it.parent.is_none());
                (it.controls.first_sector(), top.filter_map(|it| it.short).collect())
            }
            _ => {
                let top = self.holdings.children(Some(self.item)).into_iter();
                (
                    self.holdings.root(self.item).boot,
                    top.filter_map(|it| self.holdings.items[it].short).collect(),
                )
            }
        };
        let boot = boot.ok_or("The PC cannot read that disk. Its log says why.")?;
        boot::way(self.caller, &boot, &names.iter().map(|name| name.typed()).collect::<Vec<_>>())
    }

    fn run_program(&self, program: &[u8], orders: &mut Orders) -> Result<(), String> {
        let Some(letter) = self.holdings.root(self.item).letter else {
            return Err(format!(
                "That is on the disk {}, which is in no drive. Put it in one with FAR INSERT, and \
                 start it again.",
                self.holdings.disk_name(self.item)
            ));
        };
        let no_room = "The drive has no room for that file, or no folders. Move it on the PC.";
        let path = self.holdings.path(self.item).ok_or(no_room)?;
        let (directory, name) =
            path.split_at(path.iter().rposition(|&it| it == b'\\').unwrap_or(0));
        if directory.len() > LONGEST_PATH {
            return Err("That file lies too deep for DOS. Move it up on the PC.".into());
        }
        // With its drive, a name cannot be taken for one of the shell's own commands.
        let before =
            if program.is_empty() { vec![letter as u8, b':'] } else { [program, b" "].concat() };
        let command = [&before, &name[1..]].concat();
        if command.len() >= MOST_TYPED {
            return Err(format!(
                "The command for that file is longer than {} letters. Shorten {}: a program on the \
                 PATH needs no folder.",
                MOST_TYPED - 1,
                self.item_name().unwrap_or_default()
            ));
        }
        self.type_at(
            letter,
            if directory.is_empty() { b"\\" } else { directory },
            &command,
            orders,
        );
        Ok(())
    }

    fn type_at(&self, letter: char, directory: &[u8], command: &[u8], orders: &mut Orders) {
        orders.add(DO_CHANGE_DIRECTORY, &[&[letter as u8, b':'], directory].concat());
        if !self.machine.agent.follow_with(String::from_utf8_lossy(command).into()) {
            orders.add(DO_TYPE, &[command, b"\r"].concat());
        }
        orders.end(false);
    }
}
