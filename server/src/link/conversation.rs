//! One link's requests: greetings are answered here, and the rest goes to the machine's session.

use std::sync::Arc;

use fardrive_proto::wire::*;
use fardrive_proto::{Command, Hello, ReplyWriter, Request, Welcome};
use tracing::{info, warn};

use super::seats::{Seat, Seats};
use crate::lab::{Identity, Machine, Parting};

type Proof = [u8; CHALLENGE_SIZE];

/// Why a greeting gets no welcome.
enum Stopped {
    Challenged([u8; CHALLENGE_SIZE]),
    Refused,
}

pub struct Conversation {
    seats: Arc<Seats>,
    /// Stands in for the name of a machine that has none.
    origin: String,
    /// Of a serial port.
    baud: Option<u32>,
    seat: Option<Seat>,
    /// Good for one proof, and only on this link.
    challenge: Option<[u8; CHALLENGE_SIZE]>,
    hinted: bool,
}

impl Conversation {
    pub fn new(seats: Arc<Seats>, origin: String, baud: Option<u32>) -> Self {
        Self { seats, origin, baud, seat: None, challenge: None, hinted: false }
    }

    /// Empty for a request that has no reply.
    pub fn answer(&mut self, request: &Request) -> Vec<u8> {
        self.hinted = false;
        let plain = |result: u8| ReplyWriter::new(request, None).finish(result, &[]);
        match &request.command {
            Command::Hello(hello) => self.greet(request, hello, None),
            Command::Prove { hello, proof } => self.greet(request, hello, Some(*proof)),
            Command::Unsupported { op: OP_HELLO | OP_PROVE } => plain(RESULT_UNSUPPORTED),
            Command::Goodbye => plain(self.part(request, Parting::Goodbye)),
            Command::CutShort => plain(self.part(request, Parting::CutShort)),
            command => {
                let seat = self.seat.as_ref().filter(|seat| seat.tag() == request.tag);
                let reply =
                    seat.and_then(|seat| seat.with_session(|session| session.answer(request)));
                reply.unwrap_or_else(|| {
                    if command.has_reply() { plain(RESULT_NO_SESSION) } else { Vec::new() }
                })
            }
        }
    }

    /// Ends the session, and returns the result.
    fn part(&mut self, request: &Request, parting: Parting) -> u8 {
        let seat = self.seat.take_if(|seat| seat.tag() == request.tag);
        if seat.is_none_or(|seat| seat.give_up(parting)) { RESULT_OK } else { RESULT_WRITE_FAILED }
    }

    fn greet(&mut self, request: &Request, hello: &Hello, proof: Option<Proof>) -> Vec<u8> {
        let reply = ReplyWriter::new(request, Some(hello.timing)).closed_for(hello.abilities);
        let identity = match self.admit(hello, proof) {
            Ok(identity) => identity,
            Err(Stopped::Challenged(challenge)) => {
                return reply.finish(RESULT_CHALLENGE, &challenge);
            }
            Err(Stopped::Refused) => return reply.finish(RESULT_DENIED, &[]),
        };
        let mut welcome = Welcome {
            version: VERSION,
            devices: identity.devices,
            seat: SEAT_NONE,
            tag: request.tag,
        };
        if hello.seat != SEAT_NONE {
            // A link carries one machine, so whoever sat here before has been reset.
            if let Some(seat) =
                self.seat.take_if(|seat| (seat.number(), seat.tag()) != (hello.seat, request.tag))
            {
                seat.give_up(Parting::Interrupted);
            }
            let seat = self.seats.take(&identity, hello, request.tag);
            (welcome.seat, welcome.tag) = (seat.number(), seat.tag());
            info!(
                "{} {}",
                seat.machine().id(),
                if hello.seat == 0 { "has booted" } else { "is back" }
            );
            self.seat = Some(seat);
        }
        let mut payload = welcome.encode();
        let shared = hello.abilities & (CAN_EXTEND | CAN_TIGHTEN);
        payload.extend((shared & CAN_EXTEND != 0).then_some(shared));
        reply.finish(RESULT_OK, &payload)
    }

    /// Nothing about a seat changes before this has passed, so a stranger can oust nobody.
    fn admit(&mut self, hello: &Hello, proof: Option<Proof>) -> Result<Identity, Stopped> {
        let challenge = self.challenge.take();
        let identity = (self.seats.identify(&self.origin, self.baud.is_some(), &hello.name))
            .map_err(|_| Stopped::Refused)?;
        let Some(key) = &identity.key else { return Ok(identity) };
        let name = &identity.name;
        let why = match (proof, challenge) {
            // A guess uses the challenge up, so the time that this comparison takes tells nothing.
            (Some(proof), Some(challenge)) if proof == key.prove(challenge) => return Ok(identity),
            (Some(_), Some(_)) => {
                format!("the key is not {name}'s; make its ROM with the config's key file")
            }
            (Some(_), None) => format!("a proof for {name} came unasked, as a replay would"),
            (None, _) if hello.abilities & CAN_PROVE == 0 => {
                format!("{name} needs a key, and this ROM has none; make it with --key-file")
            }
            (None, _) => match getrandom::u64() {
                Ok(random) => {
                    return Err(Stopped::Challenged(*self.challenge.insert(random.to_le_bytes())));
                }
                Err(error) => format!("the system gives no random challenge for {name}: {error}"),
            },
        };
        self.seats.refuse(&self.origin, &why);
        Err(Stopped::Refused)
    }

    pub fn machine(&self) -> Option<&Arc<Machine>> {
        self.seat.as_ref().map(Seat::machine)
    }

    /// `noise` is the number of stray bytes since the last request.
    pub fn tick(&mut self, noise: u64) {
        if let Some(seat) = &self.seat {
            seat.with_session(|session| session.tick());
        }
        // In a session, one damaged block is that much noise.
        let suspicious = if self.seat.is_some() { FLUSH_LENGTH as u64 * 2 } else { 8 };
        if let Some(baud) = self.baud.filter(|_| noise > suspicious && !self.hinted) {
            self.hinted = true;
            warn!(
                "bytes arrive that make no sense at {baud} baud. Is the ROM made for another rate? \
                 Give its rate as --serial PORT:BAUD; the MSX shows it at boot"
            );
        }
    }

    /// The link is gone. The machine may come back on another.
    pub fn hang_up(&mut self) {
        if let Some(seat) = self.seat.take() {
            seat.leave();
        }
    }
}
