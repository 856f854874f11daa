//! Who is who. Machines may share a name or have none, so each also gets the lowest free seat
//! number under its name. It keeps that, and a random tag, until it is reset: through dropped
//! links, and through restarts of the server, which then takes its word for both.

use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use fardrive_proto::Hello;
use fardrive_proto::wire::SEAT_NONE;
use tracing::{info, warn};

use fardrive_text::printable;

use super::session::Session;
use crate::lab::{Arrival, EventKind, Identity, Lab, Machine, Origin, Parting};

/// How long a seat is kept for a machine whose link dropped.
const RESERVATION: Duration = Duration::from_secs(60);
const REPEAT_REFUSAL: Duration = Duration::from_secs(10);
const MAX_RESERVATIONS: usize = 1000;

type SeatKey = (String, u16);

struct Sitting {
    tag: u16,
    ticket: Ticket,
    left: Option<Instant>,
    identity: Identity,
    machine: Arc<Machine>,
    session: Arc<Mutex<Session>>,
}

/// Each greeting makes a new one, which puts the seat's earlier holder out. It is made void under the
/// table's lock, and read without: all links would queue there for every request.
#[derive(Clone, Default)]
struct Ticket(Arc<AtomicBool>);

impl Ticket {
    fn make_void(&self) {
        self.0.store(true, SeqCst);
    }

    fn is_valid(&self) -> bool {
        !self.0.load(SeqCst)
    }
}

pub struct Seats {
    pub lab: Arc<Lab>,
    table: Mutex<HashMap<SeatKey, Sitting>>,
    /// The latest complaint, which a machine that keeps trying would repeat without end.
    refusal: Mutex<Option<(String, Instant)>>,
}

impl Seats {
    pub fn new(lab: Arc<Lab>) -> Self {
        Self { lab, table: Mutex::default(), refusal: Mutex::default() }
    }

    /// `origin` is a serial port's name or an IP address. A refusal is reported here.
    pub fn identify(
        &self,
        origin: &str,
        is_serial: bool,
        rom_name: &str,
    ) -> Result<Identity, String> {
        let address = origin.parse().ok().filter(|_| !is_serial);
        let place = address.map_or_else(|| Origin::Serial(origin.into()), Origin::Tcp);
        self.lab.plan().identify(&place, rom_name).inspect_err(|why| self.refuse(origin, why))
    }

    /// Reports that somebody was turned away.
    pub fn refuse(&self, origin: &str, why: &str) {
        let text = printable(&format!("refused {origin}: {why}"));
        let mut last = self.refusal.lock();
        if last.as_ref().is_none_or(|(said, at)| *said != text || at.elapsed() > REPEAT_REFUSAL) {
            warn!("{text}");
            self.lab.library.events.add(EventKind::Refused, "", origin, why);
            *last = Some((text, Instant::now()));
        }
    }

    /// Ends the sessions that the plan no longer allows. Their machines must greet again.
    pub fn review(&self) {
        let plan = self.lab.plan();
        let mut table = self.table.lock();
        let ended = table.extract_if(|_, place| !plan.upholds(&place.identity));
        let ended: Vec<_> = ended.map(|(_, place)| place).collect();
        for place in &ended {
            place.ticket.make_void();
            place.machine.disconnect();
        }
        drop(table);
        for place in ended {
            place.session.lock().detach(Parting::Interrupted);
            place.machine.agent.reset();
        }
    }

    pub fn take(self: &Arc<Self>, identity: &Identity, hello: &Hello, tag: u16) -> Seat {
        let mut table = self.table.lock();
        table.retain(|_, place| place.left.is_none_or(|left| left.elapsed() < RESERVATION));
        let ticket = Ticket::default();

        let key = |number: u16| (identity.name.clone(), number);
        // The config names one machine, so its reset must lead to the same overlays, even if the
        // end of its last link went unnoticed.
        // So must a restart into a game, which may come over a new connection.
        let is_awaited = |(key, place): &(&SeatKey, &Sitting)| {
            key.0 == identity.name
                && place.identity.origin == identity.origin
                && place.machine.is_about_to_boot()
        };
        let last_seat = match hello.seat {
            0 if identity.profile.is_named => Some(1),
            0 => table.iter().find(is_awaited).map(|(key, _)| key.1),
            _ => None,
        };
        let ousted = last_seat.and_then(|seat| table.remove(&key(seat)));
        ousted.iter().for_each(|place| place.ticket.make_void());
        let is_its_own =
            hello.seat != 0 && table.get(&key(hello.seat)).is_none_or(|place| place.tag == tag);
        let (key, tag, arrival) = if is_its_own {
            (key(hello.seat), tag, Arrival::Returned)
        } else {
            let awaited = (hello.seat == 0).then(|| self.lab.seat_about_to_boot(&identity.name));
            let seats = last_seat.into_iter().chain(awaited.flatten()).chain(1..SEAT_NONE);
            let free = seats.map(key).find(|key| !table.contains_key(key));
            let arrival = if hello.seat == 0 { Arrival::Booted } else { Arrival::Displaced };
            (
                free.expect("connections and reservations are far fewer than seats"),
                fastrand::u16(1..),
                arrival,
            )
        };
        let plan = self.lab.plan();
        let profile = plan.profile(&key.0).unwrap_or(&identity.profile);
        let machine = self.lab.machine_at(&key.0, key.1, profile);
        let is_new = !table.contains_key(&key);
        let place = table.entry(key.clone()).or_insert_with(|| {
            let session = Arc::new(Mutex::new(Session::new(machine.clone(), hello)));
            Sitting {
                tag,
                ticket: Ticket::default(),
                left: None,
                identity: identity.clone(),
                machine: machine.clone(),
                session,
            }
        });
        place.ticket.make_void();
        (place.ticket, place.left, place.identity) = (ticket.clone(), None, identity.clone());
        let session = place.session.clone();
        machine.connect(identity.origin.clone());
        drop(table);

        // These may wait for a disk, which must hold up no other machine.
        let _its_last_request = ousted.as_ref().map(|place| place.session.lock());
        if is_new {
            machine.arrive(arrival, tag);
        }
        // The config may have been reloaded while the machine was proving its key.
        if !self.lab.plan().upholds(identity) {
            self.review();
        }
        Seat { seats: self.clone(), key, tag, ticket, session, machine }
    }
}

/// A link's hold on a session.
pub struct Seat {
    seats: Arc<Seats>,
    key: SeatKey,
    tag: u16,
    ticket: Ticket,
    session: Arc<Mutex<Session>>,
    machine: Arc<Machine>,
}

impl Seat {
    pub fn number(&self) -> u16 {
        self.key.1
    }

    pub fn tag(&self) -> u16 {
        self.tag
    }

    pub fn machine(&self) -> &Arc<Machine> {
        &self.machine
    }

    /// `None` if the machine has moved to another link.
    pub fn with_session<T>(&self, job: impl FnOnce(&mut Session) -> T) -> Option<T> {
        let mut session = self.session.lock();
        self.ticket.is_valid().then(|| job(&mut session))
    }

    /// Frees the seat. False if some of what the machine wrote could not be stored.
    pub fn give_up(self, parting: Parting) -> bool {
        let stored = self.with_session(|session| session.detach(parting)).unwrap_or(true);
        let mut table = self.seats.table.lock();
        if self.ticket.is_valid() {
            table.remove(&self.key);
            self.machine.disconnect();
            self.machine.agent.reset();
        }
        stored
    }

    /// Lets go of the media, and keeps the seat for a while.
    pub fn leave(self) {
        if self.with_session(|session| session.detach(Parting::Interrupted)).is_some() {
            info!("{} has gone", self.machine.id());
        }
        let mut table = self.seats.table.lock();
        if !self.ticket.is_valid() {
            return;
        }
        self.machine.disconnect();
        if table.values().filter(|place| place.left.is_some()).count() >= MAX_RESERVATIONS {
            table.remove(&self.key);
        } else if let Some(place) = table.get_mut(&self.key) {
            place.left = Some(Instant::now());
        }
    }
}
