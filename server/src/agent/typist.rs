//! Works a machine's shell through `FAR AGENT`, which passes on what is printed and takes keys.
//!
//! The agent has set the prompt to `[code] directory>` between two `AGENT_MARK`s. A command's output
//! is what comes between the line on which it was typed and the next such prompt.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use fardrive_proto::wire::*;

use super::screen::{Next, ScreenReader};
use super::tool::ascii;
use crate::lab::{Mailbox, Order};

/// A kernel looks for a changed disk only after half a second without an access.
const POLLS_BETWEEN_COMMANDS: u8 = 36 / AGENT_PAUSE;
/// Keeps an idle emulated machine from racing through its MSX time.
const IDLE_HOLD: Duration = Duration::from_millis(20);
/// How long a client that can type has to answer a disk error itself.
const TIME_TO_ANSWER: Duration = Duration::from_secs(2);
const LONGEST_PROMPT: usize = 96;
const LONGEST_LINE: usize = 256;
const ERASE_LINE: u8 = 0x15;

#[derive(Default)]
pub struct Typist {
    /// Not yet given to the agent.
    keys: VecDeque<u8>,
    /// The shell is still showing the command's own line.
    is_echo: bool,
    /// Held back from the output, because it begins like a prompt.
    prompt: Vec<u8>,
    /// What the cursor's line holds.
    line: Vec<u8>,
    /// When the kernel asked about a disk error, if nothing has been typed since.
    asked: Option<Instant>,
    /// With the reply that waits until it is done.
    screen: Option<(ScreenReader, Vec<u8>)>,
    polls: u8,
    last_report: Vec<u8>,
    last_reply: Vec<u8>,
}

impl Typist {
    /// Returns the agent's next mode, and keys for it.
    ///
    /// When a call fails, the agent reports again in a new one, with the same `sequence`.
    pub fn answer(&mut self, agent: &Mailbox, sequence: u8, mode: u8, output: &[u8]) -> Vec<u8> {
        let report = [&[sequence, mode], output].concat();
        if report == self.last_report {
            return self.last_reply.clone();
        }
        agent.hear(mode & AGENT_LIVELY != 0);
        let reply = match self.screen.take().filter(|_| mode & AGENT_SHOWN != 0) {
            Some((mut reader, resume)) => {
                reader.take(output);
                self.read_screen(agent, reader, resume)
            }
            // The server has restarted since it asked.
            None if mode & AGENT_SHOWN != 0 => vec![mode & AGENT_MODE],
            None => {
                let reply = self.follow(agent, mode, output);
                match agent.take_order() {
                    Some(Order::Restart) => vec![AGENT_RESTART],
                    Some(Order::ShowScreen) => self.read_screen(agent, Default::default(), reply),
                    None => reply,
                }
            }
        };
        (self.last_report, self.last_reply) = (report, reply.clone());
        reply
    }

    fn follow(&mut self, agent: &Mailbox, mode: u8, output: &[u8]) -> Vec<u8> {
        match mode & AGENT_MODE {
            AGENT_WAITING => self.offer_command(agent),
            // The server has restarted, and half a command must not run.
            AGENT_TYPING if self.keys.is_empty() => vec![AGENT_RUNNING, ERASE_LINE, b'\r'],
            AGENT_TYPING => self.next_keys(agent),
            _ => self.watch(agent, mode, output),
        }
    }

    fn read_screen(&mut self, agent: &Mailbox, reader: ScreenReader, resume: Vec<u8>) -> Vec<u8> {
        match reader.next() {
            Next::Order(order) => {
                self.screen = Some((reader, resume));
                order
            }
            Next::Rows(rows) => {
                agent.show_screen(rows);
                resume
            }
        }
    }

    fn offer_command(&mut self, agent: &Mailbox) -> Vec<u8> {
        self.polls = self.polls.saturating_add(1);
        if self.polls < POLLS_BETWEEN_COMMANDS {
            return vec![AGENT_WAITING];
        }
        let Some(command) = agent.next_command() else {
            std::thread::sleep(IDLE_HOLD);
            return vec![AGENT_WAITING];
        };
        (self.keys, self.is_echo) = (ascii(&command).chain([b'\r']).collect(), true);
        self.next_keys(agent)
    }

    fn next_keys(&mut self, agent: &Mailbox) -> Vec<u8> {
        let count = self.keys.len().min(AGENT_KEYS);
        let mode = if count < self.keys.len() { AGENT_TYPING } else { running_mode(agent) };
        [mode].into_iter().chain(self.keys.drain(..count)).collect()
    }

    fn watch(&mut self, agent: &Mailbox, flags: u8, printed: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        let code = printed.iter().find_map(|&byte| self.take(byte, &mut output));
        agent.output(&output);
        if let Some(code) = code {
            agent.finish(code);
            *self = Self::default();
            return vec![AGENT_WAITING];
        }
        let line = String::from_utf8_lossy(&self.line);
        // An agent without flags leaves only the words to go by.
        let may_be_error = flags & (AGENT_LIVELY | AGENT_IN_ERROR) != AGENT_LIVELY;
        if may_be_error && line.contains("Abort") && line.contains("Retry") && line.ends_with('?') {
            self.line.clear();
            if !agent.is_listening() {
                return vec![AGENT_ABORTING];
            }
            self.asked = Some(Instant::now());
        }
        self.asked.take_if(|_| printed.contains(&b'\n'));
        if flags & AGENT_IDLE == 0 {
            return vec![running_mode(agent)];
        }
        // One at a time, since a kernel may swallow a key while it prints the last one's echo.
        let is_unanswered = self.asked.is_some_and(|asked| asked.elapsed() > TIME_TO_ANSWER);
        let key = agent.next_key().or(is_unanswered.then_some(b'A'));
        match key {
            Some(_) => self.asked = None,
            None => std::thread::sleep(IDLE_HOLD),
        }
        [running_mode(agent)].into_iter().chain(key).collect()
    }

    /// Returns the exit code if `byte` ends a prompt.
    fn take(&mut self, byte: u8, output: &mut Vec<u8>) -> Option<u8> {
        if self.is_echo {
            self.is_echo = byte != b'\n';
            return None;
        }
        if byte == b'\n' || self.line.len() == LONGEST_LINE {
            self.line.clear();
        }
        self.line.push(byte);
        if byte == AGENT_MARK {
            if let Some(code) = exit_code(&self.prompt) {
                return Some(code);
            }
            output.append(&mut self.prompt);
            self.prompt.push(byte);
        } else if self.prompt.is_empty() || byte < b' ' || self.prompt.len() == LONGEST_PROMPT {
            output.append(&mut self.prompt);
            output.push(byte);
        } else {
            self.prompt.push(byte);
        }
        None
    }
}

fn running_mode(agent: &Mailbox) -> u8 {
    if agent.is_listening() { AGENT_LISTENING } else { AGENT_RUNNING }
}

/// `prompt` lacks its last mark.
fn exit_code(prompt: &[u8]) -> Option<u8> {
    let text =
        String::from_utf8_lossy(prompt.strip_prefix(&[AGENT_MARK, b'['])?.strip_suffix(b">")?);
    text.split_once("] ")?.0.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::Progress;

    /// Gives a command, and plays the agent until all of it is typed. Returns the keys.
    fn type_command(typist: &mut Typist, agent: &Mailbox) -> Vec<u8> {
        let (mut mode, mut keys) = (AGENT_WAITING, Vec::new());
        for sequence in 0..100 {
            let reply = typist.answer(agent, sequence, mode, &[]);
            assert_eq!(typist.answer(agent, sequence, mode, &[]), reply);
            keys.extend(&reply[1..]);
            mode = reply[0];
            if mode == AGENT_RUNNING {
                break;
            }
        }
        keys
    }

    #[test]
    fn output_is_the_same_however_it_is_split_or_repeated() {
        let mut random = fastrand::Rng::with_seed(8);
        let pieces: [&[u8]; 7] = [b"\x06", b"[1", b"[300] A>", b"] ", b"\r\n", b"x", &[b'y'; 100]];
        for _ in 0..300 {
            let (mut typist, agent) = (Typist::default(), Mailbox::default());
            let command = "ECHO and more than one reply holds";
            let mut progress = agent.submit(command.into(), false).unwrap();
            assert_eq!(type_command(&mut typist, &agent), format!("{command}\r").as_bytes());

            let mut output: Vec<u8> =
                (0..20).flat_map(|_| random.choice(pieces).unwrap()).copied().collect();
            // That would be a real prompt.
            output.retain(|&byte| byte != b'>');
            let printed = [b"holds\r\n", &output[..], b"\x06[215] A:\\X>\x06"].concat();
            let mut reply = Vec::new();
            for (sequence, chunk) in (0..=255).cycle().zip(printed.chunks(random.usize(1..40))) {
                typist.answer(&agent, sequence, AGENT_RUNNING, chunk);
                reply = typist.answer(&agent, sequence, AGENT_RUNNING, chunk);
            }
            assert_eq!(reply, [AGENT_WAITING]);
            let mut seen = Vec::new();
            let end = loop {
                match progress.try_recv().unwrap() {
                    Progress::Output(bytes) => seen.extend(bytes),
                    end => break end,
                }
            };
            assert_eq!((seen, end), (output, Progress::Exit(215)));
        }
    }

    #[test]
    fn half_a_command_from_before_a_restart_is_erased() {
        let reply = Typist::default().answer(&Mailbox::default(), 9, AGENT_TYPING, &[]);
        assert_eq!(reply, [AGENT_RUNNING, ERASE_LINE, b'\r']);
    }
}
