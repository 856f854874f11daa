//! A machine's first drive while it has a game.

use std::sync::Arc;

use super::disks::{NamedDisk, Recipe, are_same};
use super::events::EventKind;
use super::game::{Disks, Game};
use super::machine::Machine;

impl Machine {
    /// The game goes in at the next boot.
    pub fn boot_game(&self, disks: Disks) {
        self.game.lock().want(disks);
    }

    pub fn is_about_to_boot(&self) -> bool {
        self.game.lock().is_wanted()
    }

    /// For a machine that does not boot from it. `None` brings the usual disk back.
    pub fn insert_game(&self, disks: Option<Disks>) {
        self.trust_game(false);
        let inserted = self.drive(1).and_then(|drive| drive.disk());
        let wanted = self.game.lock().change(disks, inserted.clone());
        for opened in self.game_disks().iter().filter_map(|disk| disk.opened.as_ref()) {
            opened.controls.select(self.id(), 0).ok();
        }
        if !are_same(wanted.as_ref(), inserted.as_ref()) {
            self.insert(1, wanted).ok();
        }
    }

    /// Counts from 1. Does nothing unless a game with such a disk is being played.
    pub fn choose_game_disk(&self, number: u8) {
        let index = usize::from(number).wrapping_sub(1);
        let inserted = self.drive(1).and_then(|drive| drive.disk());
        match (&self.game_disks()[..], inserted) {
            ([only], Some(inserted)) if only.is(&inserted) => {
                let Some(set) = only.opened.as_ref().map(|it| &it.controls) else { return };
                if set.selected(self.id()) != index && set.select(self.id(), index).is_ok() {
                    self.remember();
                    self.report(EventKind::Selected, &only.name, &format!("disk {number}"));
                }
            }
            (disks @ [_, _, ..], inserted) => {
                let other = disks.get(index).filter(|&it| !are_same(Some(it), inserted.as_ref()));
                other.map(|disk| self.insert(1, Some(disk.clone())));
            }
            _ => {}
        }
    }

    /// The machine boots.
    pub(super) fn follow_game(&self) {
        let wanted = self.game.lock().take_wanted();
        self.insert_game(wanted);
        self.trust_game(true);
    }

    /// After a restart of the server.
    pub(super) fn resume_game(&self, sources: Vec<Recipe>) {
        let disks = sources.into_iter().filter_map(|source| self.library.open(source, None).ok());
        *self.game.lock() = Game::resumed(disks.collect(), self.planned(1));
        self.trust_game(true);
    }

    fn game_disks(&self) -> Vec<Arc<NamedDisk>> {
        self.game.lock().disks.clone()
    }

    fn trust_game(&self, is_trusted: bool) {
        let disks = self.game_disks();
        for opened in disks.iter().filter_map(|disk| disk.opened.as_ref()) {
            opened.controls.trust_swaps(self.id(), is_trusted);
        }
        if let Some(mut drive) = self.drive(1) {
            drive.trusts_swaps = is_trusted && !disks.is_empty();
        }
    }
}
