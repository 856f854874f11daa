//! `FAR MENU`: what its keys do, and what its screen shows.

use super::caller::Caller;
use super::holdings::Holdings;
use crate::agent::tool::wrap;

/// The 24th may show the function keys.
const ROWS: usize = 23;
/// Between two rows above and one below.
const PAGE: usize = ROWS - 3;
const LONGEST_FILTER: usize = 60;

const CTRL_C: u8 = 0x03;
const BACKSPACE: u8 = 0x08;
const HOME: u8 = 0x0B;
const RETURN: u8 = 0x0D;
const ESCAPE: u8 = 0x1B;
const RIGHT: u8 = 0x1C;
const LEFT: u8 = 0x1D;
const UP: u8 = 0x1E;
const DOWN: u8 = 0x1F;

pub enum Choice {
    Stay,
    Leave,
    Start(usize),
}

pub struct Menu {
    /// `None` lists the drives and disks.
    directory: Option<usize>,
    /// In the machine's codes.
    filter: Vec<u8>,
    rows: Vec<usize>,
    cursor: usize,
    /// Shown in place of the list, until a key is pressed.
    pub notice: Option<String>,
    pub shown: Vec<u8>,
}

impl Menu {
    pub fn new(holdings: &Holdings, caller: &Caller, filter: &[u8]) -> Self {
        let directory = Some(holdings.children(None)).filter(|it| it.len() == 1).map(|it| it[0]);
        let shown = vec![b' '; ROWS * caller.stride];
        let mut menu = Self {
            directory,
            filter: filter.into(),
            rows: Vec::new(),
            cursor: 0,
            notice: None,
            shown,
        };
        menu.list(holdings, caller);
        menu
    }

    fn list(&mut self, holdings: &Holdings, caller: &Caller) {
        self.cursor = 0;
        self.rows = if self.filter.is_empty() {
            let image = self.directory.filter(|&it| !holdings.items[it].is_directory);
            image.into_iter().chain(holdings.children(self.directory)).collect()
        } else {
            holdings.search(self.directory, &caller.charset.decode(&self.filter))
        };
    }

    pub fn press(&mut self, holdings: &Holdings, caller: &Caller, key: u8) -> Choice {
        let last = self.rows.len().saturating_sub(1);
        match key {
            CTRL_C => return Choice::Leave,
            _ if self.notice.take().is_some() => {}
            UP => self.cursor = self.cursor.checked_sub(1).unwrap_or(last),
            DOWN => self.cursor = if self.cursor == last { 0 } else { self.cursor + 1 },
            LEFT => self.cursor = self.cursor.saturating_sub(PAGE),
            RIGHT => self.cursor = last.min(self.cursor + PAGE),
            HOME => self.cursor = 0,
            RETURN => return self.open(holdings, caller),
            b' ' if self.filter.is_empty() => return self.open(holdings, caller),
            ESCAPE if self.filter.is_empty() => return Choice::Leave,
            BACKSPACE if self.filter.is_empty() => self.go_up(holdings, caller),
            ESCAPE | BACKSPACE => {
                self.filter.truncate(if key == ESCAPE { 0 } else { self.filter.len() - 1 });
                self.list(holdings, caller);
            }
            _ if caller.charset.character(key).is_some() && self.filter.len() < LONGEST_FILTER => {
                self.filter.push(key);
                self.list(holdings, caller);
            }
            _ => {}
        }
        Choice::Stay
    }

    fn open(&mut self, holdings: &Holdings, caller: &Caller) -> Choice {
        let Some(&row) = self.rows.get(self.cursor) else { return Choice::Stay };
        let item = &holdings.items[row];
        let is_drive = item.parent.is_none() && holdings.root(row).letter.is_some();
        if self.directory == Some(row) || !(item.is_directory || is_drive) {
            return Choice::Start(row);
        }
        (self.directory, self.filter) = (Some(row), Vec::new());
        self.list(holdings, caller);
        Choice::Stay
    }

    fn go_up(&mut self, holdings: &Holdings, caller: &Caller) {
        let Some(left) = self.directory else { return };
        self.directory = holdings.items[left].parent;
        self.list(holdings, caller);
        self.cursor = self.rows.iter().position(|&row| row == left).unwrap_or(0);
    }

    fn label(&self, holdings: &Holdings, row: usize) -> String {
        let item = &holdings.items[row];
        match holdings.root(row).letter {
            _ if self.directory == Some(row) => "(Start this disk)".into(),
            Some(letter) if item.parent.is_none() => format!("{letter}: {}", item.name),
            _ if item.is_directory => format!("[{}]", item.name),
            _ => item.name.clone(),
        }
    }

    fn lines(&self, holdings: &Holdings, caller: &Caller) -> Vec<Vec<u8>> {
        let encode = |text: &str| caller.charset.encode(text);
        if let Some(notice) = &self.notice {
            let lines = notice.lines().flat_map(|line| wrap(line, caller.columns));
            return lines.chain(["".into(), "Press a key.".into()]).map(|it| encode(&it)).collect();
        }
        let title = self.directory.map_or("FarDrive", |it| &holdings.items[it].name);
        let count = format!(" {}/{}", self.rows.len().min(self.cursor + 1), self.rows.len());
        let mut top = shorten(encode(title), caller.columns - count.len());
        top.resize(caller.columns - count.len(), b' ');
        let filter = match &self.filter[..] {
            [] => encode("Type to find. BS:up ESC:end"),
            typed => {
                [b"Find: ", &typed[typed.len().saturating_sub(caller.columns - 7)..], b"_"].concat()
            }
        };
        let mut lines = vec![[top, count.into()].concat(), filter];
        let page = self.rows.iter().enumerate().skip(self.cursor / PAGE * PAGE).take(PAGE);
        lines.extend(page.map(|(at, &row)| {
            let mark = if at == self.cursor { b'>' } else { b' ' };
            [vec![mark], shorten(encode(&self.label(holdings, row)), caller.columns - 1)].concat()
        }));
        lines.resize(ROWS - 1, Vec::new());
        let place =
            self.rows.get(self.cursor).map_or(encode("Nothing is here."), |&it| holdings.place(it));
        lines.push(shorten(place, caller.columns));
        lines
    }

    /// As video memory has it.
    pub fn screen(&self, holdings: &Holdings, caller: &Caller) -> Vec<u8> {
        let mut screen = vec![b' '; ROWS * caller.stride];
        let margin = (caller.stride - caller.columns).div_ceil(2);
        for (row, line) in screen.chunks_mut(caller.stride).zip(self.lines(holdings, caller)) {
            row[margin..].iter_mut().zip(line).for_each(|(cell, code)| *cell = code);
        }
        screen
    }
}

/// The middle goes, as the end of a name tells which disk it is.
fn shorten(mut codes: Vec<u8>, room: usize) -> Vec<u8> {
    if codes.len() > room {
        let kept = room * 3 / 5;
        codes.splice(kept..codes.len() - (room - kept - 2), *b"..");
    }
    codes
}
