//! `FAR FIND`, `START` and `MENU`. The server does the work, and FAR obeys one small order at a time.

mod boot;
mod caller;
mod holdings;
mod long_names;
mod menu;
mod orders;
mod sets;
mod start;

use std::time::{Duration, Instant};

use fardrive_proto::wire::*;

use super::tool::{Answer, line};
use crate::lab::Machine;
use caller::Caller;
use holdings::Holdings;
use long_names::LongNames;
use menu::{Choice, Menu};
use orders::Orders;
use start::Start;

/// No more disks are read for one request after this. The driver waits a second for its reply.
const READING_TIME: Duration = Duration::from_millis(400);
const MOST_FOUND: usize = 500;
/// Where one was wanted.
const MOST_OFFERED: usize = 9;

#[derive(Default)]
pub struct Browser {
    command: Option<Command>,
    long_names: LongNames,
}

/// What FAR's next request brings, once it has had all the orders.
#[derive(Clone, Copy)]
enum Awaited {
    /// Nothing: the disks are still being read.
    Turn,
    Key,
    /// The program for that item.
    Program(usize),
}

struct Command {
    caller: Caller,
    words: Vec<u8>,
    holdings: Holdings,
    menu: Option<Menu>,
    orders: Orders,
    awaited: Awaited,
}

impl Browser {
    pub fn answer(&mut self, machine: &Machine, step: u8, details: &[u8]) -> Answer {
        let payload = match (step, &mut self.command) {
            (BROWSE_FACTS, _) => {
                let Some(caller) = Caller::parse(details) else {
                    return line(RESULT_UNSUPPORTED, "");
                };
                let (holdings, port) = (Holdings::new(machine, &caller), caller.busy_port());
                let (words, menu, orders) = Default::default();
                self.command =
                    Some(Command { caller, words, holdings, menu, orders, awaited: Awaited::Turn });
                vec![port]
            }
            (BROWSE_WORDS | BROWSE_NEXT, Some(command)) => {
                if step == BROWSE_WORDS {
                    command.words = details.trim_ascii().into();
                }
                let order = command.next(machine, details);
                self.command.take_if(|_| matches!(order[0], DO_END | DO_RESTART));
                order
            }
            (BROWSE_WORDS | BROWSE_NEXT, None) => {
                return line(RESULT_NOT_READY, "The link dropped. Run FAR again.");
            }
            (BROWSE_DIRECTORY, _) => {
                self.long_names = long_names::of_directory(machine, details).unwrap_or_default();
                Vec::new()
            }
            (BROWSE_NAME, _) => self
                .long_names
                .get(details)
                .into_iter()
                .flatten()
                .take(LONGEST_ORDER)
                .copied()
                .collect(),
            _ => return line(RESULT_UNSUPPORTED, ""),
        };
        (RESULT_OK, payload)
    }
}

impl Command {
    fn next(&mut self, machine: &Machine, details: &[u8]) -> Vec<u8> {
        if let Some(order) = self.orders.next() {
            return order;
        }
        match self.awaited {
            Awaited::Turn => self.begin(machine),
            Awaited::Key => self.press(machine, details.first().copied().unwrap_or(0)),
            Awaited::Program(item) => self.start(machine, item, details.trim_ascii()),
        }
        // An order that does nothing lets the work go on.
        self.orders.next().unwrap_or(vec![DO_PRINT])
    }

    fn begin(&mut self, machine: &Machine) {
        let since = Instant::now();
        while self.holdings.read_more(machine) {
            if since.elapsed() > READING_TIME {
                return;
            }
        }
        if self.caller.verb == VERB_MENU {
            self.menu = Some(Menu::new(&self.holdings, &self.caller, &self.words));
            self.orders.clear_screen();
            return self.show();
        }
        let words = self.caller.charset.decode(&self.words);
        let mut found = self.holdings.search(None, &words);
        if self.caller.verb == VERB_START {
            found.retain(|&it| !self.holdings.items[it].is_directory);
            if let Some(item) = start::choose(&self.holdings, &found, &words) {
                return self.ask_for_program(machine, item);
            }
        }
        let most = if self.caller.verb == VERB_START { MOST_OFFERED } else { MOST_FOUND };
        self.list(&found[..most.min(found.len())]);
        let remark = match found.len() {
            0 => "No name has all those words. Try fewer, or FAR MENU.".into(),
            count if self.caller.verb == VERB_START => {
                format!("{count} files match. Add a word, give the path, or use FAR MENU.")
            }
            count if count > most => format!("And {} more. Add a word.", count - most),
            _ => String::new(),
        };
        self.orders.say(&self.caller, &remark);
        self.orders.end(found.is_empty() || self.caller.verb == VERB_START);
    }

    fn list(&mut self, found: &[usize]) {
        let places: Vec<_> = found.iter().map(|&it| self.holdings.place(it)).collect();
        let width = places.iter().map(Vec::len).max().unwrap_or(0) + 1;
        for (&item, mut line) in found.iter().zip(places) {
            let item = &self.holdings.items[item];
            if !item.short.is_some_and(|it| it.host_name().eq_ignore_ascii_case(&item.name)) {
                let name = self.caller.charset.encode(&item.name);
                if width + name.len() < self.caller.columns {
                    line.resize(width, b' ');
                } else {
                    line.extend(b"\r\n  ");
                }
                line.extend(name);
            }
            self.orders.print_line(&line);
        }
    }

    fn show(&mut self) {
        let Some(menu) = &mut self.menu else { return };
        let screen = menu.screen(&self.holdings, &self.caller);
        self.orders.draw(&menu.shown, &screen);
        (menu.shown, self.awaited) = (screen, Awaited::Key);
    }

    fn press(&mut self, machine: &Machine, key: u8) {
        match self.menu.as_mut().map(|menu| menu.press(&self.holdings, &self.caller, key)) {
            Some(Choice::Stay) => self.show(),
            Some(Choice::Start(item)) => self.ask_for_program(machine, item),
            Some(Choice::Leave) | None => {
                self.orders.clear_screen();
                self.orders.end(false);
            }
        }
    }

    fn ask_for_program(&mut self, machine: &Machine, item: usize) {
        let start = Start { machine, caller: &self.caller, holdings: &self.holdings, item };
        let Some(name) = start.item_name() else { return self.start(machine, item, b"") };
        self.orders.add(DO_READ_ITEM, name.as_bytes());
        self.awaited = Awaited::Program(item);
    }

    fn start(&mut self, machine: &Machine, item: usize, program: &[u8]) {
        let start = Start { machine, caller: &self.caller, holdings: &self.holdings, item };
        let mut orders = Orders::default();
        if self.menu.is_some() {
            orders.clear_screen();
        }
        match (start.run(program, &mut orders), &mut self.menu) {
            (Ok(()), _) => self.orders = orders,
            (Err(advice), Some(menu)) => {
                menu.notice = Some(advice);
                self.show();
            }
            (Err(advice), None) => {
                self.orders.say(&self.caller, &advice);
                self.orders.end(true);
            }
        }
    }
}
