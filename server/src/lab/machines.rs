//! The machines that a server knows.

use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::library::Library;
use super::machine::Machine;
use super::plan::{Plan, Profile};

/// Machines that the plan does not name are remembered while off, for the disks in their drives.
const MAX_REMEMBERED: usize = 1000;

pub struct Lab {
    plan: Mutex<Arc<Plan>>,
    machines: Mutex<BTreeMap<String, Arc<Machine>>>,
    pub library: Arc<Library>,
}

impl Lab {
    pub fn new(plan: Plan, library: Arc<Library>) -> Self {
        let lab = Self { plan: Mutex::default(), machines: Mutex::default(), library };
        lab.adopt(plan);
        lab
    }

    pub fn plan(&self) -> Arc<Plan> {
        self.plan.lock().clone()
    }

    /// Touches only the drives that `plan` fills otherwise than the last one.
    pub fn adopt(&self, plan: Plan) {
        let plan = Arc::new(plan);
        *self.plan.lock() = plan.clone();
        self.library.set_overlay_limit(plan.limits.overlay);
        for machine in self.machines() {
            match plan.profile(machine.family()) {
                Some(profile) => machine.adopt(profile.clone()),
                None => drop(self.machines.lock().remove(machine.id())),
            }
        }
        for (name, profile) in &plan.machines {
            self.machine_at(name, 1, profile);
        }
    }

    /// The machine in that seat, which is made if it is new.
    pub fn machine_at(&self, name: &str, seat: u16, profile: &Arc<Profile>) -> Arc<Machine> {
        let mut machines = self.machines.lock();
        if machines.len() > MAX_REMEMBERED {
            let is_spare = |it: &Arc<Machine>| Arc::strong_count(it) == 1 && !it.is_planned();
            if machines.values().filter(|machine| is_spare(machine)).count() > MAX_REMEMBERED {
                machines.retain(|_, machine| !is_spare(machine));
            }
        }
        let new = || Arc::new(Machine::new(name, seat, profile.clone(), self.library.clone()));
        machines.entry(format!("{name}#{seat}")).or_insert_with(new).clone()
    }

    /// Of a machine of that name that is restarting into a game.
    pub fn seat_about_to_boot(&self, name: &str) -> Option<u16> {
        let machines = self.machines.lock();
        machines.values().find(|it| it.family() == name && it.is_about_to_boot()).map(|it| it.seat)
    }

    pub fn machines(&self) -> Vec<Arc<Machine>> {
        self.machines.lock().values().cloned().collect()
    }

    /// By its name, with or without the seat. The exact spelling wins over another case.
    pub fn find(&self, name: &str) -> Option<Arc<Machine>> {
        let machines = self.machines.lock();
        let exact = machines.get(name).or_else(|| machines.get(&format!("{name}#1")));
        exact.or_else(|| machines.values().find(|it| it.name().eq_ignore_ascii_case(name))).cloned()
    }
}
