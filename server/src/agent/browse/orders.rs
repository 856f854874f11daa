//! What FAR is to do next. Each order fits one reply.

use std::collections::VecDeque;

use fardrive_proto::wire::*;

use super::caller::Caller;
use crate::agent::tool::wrap;

const CLEAR_SCREEN: u8 = 0x0C;
/// A run's length and place. A shorter gap costs less than a new run.
const RUN_HEADER: usize = 3;

#[derive(Default)]
pub struct Orders(VecDeque<Vec<u8>>);

impl Orders {
    pub fn next(&mut self) -> Option<Vec<u8>> {
        self.0.pop_front()
    }

    pub fn add(&mut self, order: u8, details: &[u8]) {
        self.0.push_back([&[order], details].concat());
    }

    pub fn end(&mut self, has_failed: bool) {
        self.add(DO_END, &[has_failed.into()]);
    }

    pub fn clear_screen(&mut self) {
        self.print(&[CLEAR_SCREEN]);
    }

    fn print(&mut self, codes: &[u8]) {
        for &code in codes {
            match self.0.back_mut() {
                Some(last) if last[0] == DO_PRINT && last.len() < LONGEST_ORDER => last.push(code),
                _ => self.add(DO_PRINT, &[code]),
            }
        }
    }

    pub fn print_line(&mut self, codes: &[u8]) {
        self.print(codes);
        self.print(b"\r\n");
    }

    /// Broken between words.
    pub fn say(&mut self, caller: &Caller, text: &str) {
        for line in text.lines().flat_map(|line| wrap(line, caller.columns - 1)) {
            self.print_line(&caller.charset.encode(&line));
        }
    }

    /// Turns one screen into the other, and then waits for a key.
    pub fn draw(&mut self, old: &[u8], new: &[u8]) {
        let differs = |at: usize| old.get(at) != new.get(at);
        let (mut runs, mut start) = (Vec::new(), 0);
        while let Some(first) = (start..new.len()).find(|&at| differs(at)) {
            if runs.len() + 2 * RUN_HEADER >= LONGEST_ORDER {
                self.add(DO_DRAW, &std::mem::take(&mut runs));
            }
            let limit = new.len().min(first + LONGEST_ORDER - 1 - RUN_HEADER - runs.len());
            start = first + 1;
            while let Some(at) = (start..limit).take(RUN_HEADER + 1).find(|&at| differs(at)) {
                start = at + 1;
            }
            runs.push((start - first) as u8);
            runs.extend((first as u16).to_le_bytes().iter().chain(&new[first..start]));
        }
        self.add(DO_READ_KEY, &runs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_runs_turn_any_screen_into_any_other() {
        let mut random = fastrand::Rng::with_seed(17);
        let mut screen = vec![b' '; 80 * 23];
        for rarity in (1..60).chain([5000]) {
            let change = |&old: &u8| if random.u32(..rarity) == 0 { random.u8(32..) } else { old };
            let (new, mut orders) =
                (screen.iter().map(change).collect::<Vec<_>>(), Orders::default());
            orders.draw(&screen, &new);
            while let Some(order) = orders.next() {
                assert!(order.len() <= LONGEST_ORDER);
                assert_eq!(order[0], if orders.0.is_empty() { DO_READ_KEY } else { DO_DRAW });
                let mut runs = &order[1..];
                while let &[length, low, high, ref rest @ ..] = runs {
                    let (codes, at) = (&rest[..length.into()], u16::from_le_bytes([low, high]));
                    screen[at.into()..][..codes.len()].copy_from_slice(codes);
                    runs = &rest[codes.len()..];
                }
            }
            assert_eq!(screen, new);
        }
    }
}
