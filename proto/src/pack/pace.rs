//! Follows the MSX through a reply, cycle by cycle, so that it is never sent more than it can take.
//! No link has dependable flow control, so idle bytes stand in for it.

use crate::hello::Timing;
use crate::wire::SLACK_UNLIMITED;

/// Bytes that the MSX takes in one go, and the cycles for which it is then busy.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub bytes: usize,
    pub busy: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Pace {
    timing: Timing,
    /// Cycles from the arrival of the next byte until the MSX gets to it.
    lag: usize,
    /// Cycles that the bytes so far spend on the wire.
    wire_time: usize,
    /// Idle bytes that the MSX has needed.
    waits: usize,
    overrun: bool,
}

impl Pace {
    pub fn new(timing: Timing) -> Self {
        Self { timing, lag: timing.lead_in.into(), wire_time: 0, waits: 0, overrun: false }
    }

    /// When the MSX is done with the bytes so far. Never, if it lost any.
    pub fn finish(&self) -> usize {
        if self.overrun { usize::MAX } else { self.wire_time + self.lag }
    }

    /// The most cycles that one step may be busy for.
    pub fn longest_pause(&self) -> usize {
        match self.timing.slack {
            0 | SLACK_UNLIMITED => usize::MAX,
            slack => (usize::from(slack) + usize::from(self.timing.byte_time))
                .saturating_sub(self.timing.take.into()),
        }
    }

    /// Takes `steps`, and returns how many idle bytes must go before them: `least`, or more.
    pub fn advance(&mut self, least: usize, steps: &[Step]) -> usize {
        let mut idle = 0;
        loop {
            let mut after = Self { overrun: false, ..*self };
            after.take_all(steps);
            let too_soon = after.overrun || self.timing.slack == 0;
            if idle >= least && (self.lag == 0 || !too_soon) {
                let waits = self.waits + idle - least;
                *self = Self { waits, overrun: self.overrun || after.overrun, ..after };
                return idle;
            }
            self.pass(1, self.timing.idle.into());
            idle += 1;
        }
    }

    /// Whether the wire has had to wait for the MSX, or has waited too little.
    pub fn has_waited_since(&self, earlier: &Self) -> bool {
        self.overrun || self.waits > earlier.waits
    }

    pub fn take_all(&mut self, steps: &[Step]) {
        steps.iter().for_each(|&step| self.take(step));
    }

    fn take(&mut self, step: Step) {
        let cycles = step.bytes * usize::from(self.timing.take) + step.busy;
        if self.timing.slack == 0 {
            // It can do nothing while it listens, so all the work comes after the last byte.
            self.pass(step.bytes, 0);
            self.lag += cycles;
            return;
        }
        let before_last = step.bytes.saturating_sub(1);
        let early = before_last * usize::from(self.timing.take);
        self.pass(before_last, early);
        self.pass(step.bytes - before_last, cycles - early);
        self.overrun |= self.timing.slack != SLACK_UNLIMITED && self.lag > self.timing.slack.into();
    }

    /// Lets `bytes` arrive, and the MSX work for `cycles`.
    pub fn pass(&mut self, bytes: usize, cycles: usize) {
        let wire_time = bytes * usize::from(self.timing.byte_time);
        self.lag = (self.lag + cycles).saturating_sub(wire_time);
        self.wire_time += wire_time;
    }
}
