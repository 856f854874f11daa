//! All of `fardrive serve`: the listeners, the serial ports, the control API, and reloading.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use fardrive_control::state::{Announcement, ensure_token};
use fardrive_text::one_line;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tracing::{Instrument, info, info_span, warn};

use crate::config::{Config, Reloader, Settings, SetupError, load, loopback};
use crate::control::{self, Api, RomMaker};
use crate::lab::{EventKind, Lab, Library, NamedDisk, Plan, Profile};
use crate::link::{AUTO, Seats, SerialPort, Server, search};
use crate::media::Waiting;

/// Taken if it is free, so that a bookmark of the web page goes on working.
const USUAL_CONTROL_PORT: u16 = 7681;
const RETRY_PORT: Duration = Duration::from_millis(500);
const RETRY_SAVES: Duration = Duration::from_secs(1);

/// A server with its sockets open, ready to run.
pub struct Service {
    reloader: Reloader,
    listener: Option<TcpListener>,
    ports: Vec<SerialPort>,
    control: Option<(TcpListener, axum::Router, Announcement)>,
}

impl Service {
    /// Opens everything, and logs what it serves and where.
    pub async fn start(mut settings: Settings, make_rom: RomMaker) -> Result<Self, SetupError> {
        let other = |error: std::io::Error| SetupError::Other(error.to_string());
        settings.options.state_dir = Some(settings.options.state().map_err(other)?);
        // The usual 256 or 1024 are too few for a room of machines with their journals.
        rlimit::increase_nofile_limit(1 << 16).ok();
        let library = Arc::new(Library::new(settings.options.clone()));
        let Config { plan, doors } = load(&settings, &library)?;
        let named = || settings.serial.iter().filter(|port| port.0 != AUTO);
        let ports = named().map(|(name, baud)| SerialPort::open(name, *baud));
        let ports = ports.collect::<Result<_, _>>()?;
        let listener = match doors.listen {
            Some(address) => Some(listen(address, "--listen").await?),
            None => None,
        };
        let control = match doors.control {
            Some(address) => listen(address, "--control").await?,
            None => match TcpListener::bind(loopback(USUAL_CONTROL_PORT)).await {
                Ok(listener) => listener,
                Err(_) => listen(loopback(0), "--control").await?,
            },
        };

        describe(&plan).iter().for_each(|line| info!("{line}"));
        let reloader = Reloader {
            settings: Arc::new(settings),
            seats: Arc::new(Seats::new(Arc::new(Lab::new(plan, library)))),
            doors: watch::Sender::new(doors),
            turn: Arc::default(),
        };
        let control = match open_control(control, &reloader, make_rom) {
            Ok(control) => Some(control),
            // Images are served without a state folder, and should stay so.
            Err(error) if reloader.doors.borrow().control.is_none() => {
                warn!("{error}; there is no control API or web page");
                None
            }
            Err(error) => return Err(error),
        };
        for (name, baud) in reloader.settings.serial.iter().filter(|port| port.0 != AUTO) {
            info!("listening on {} at {baud} baud", name.escape_debug());
        }
        if let Some(listener) = &listener {
            info!("listening on {}", listener.local_addr().map_err(other)?);
        }
        Ok(Self { reloader, listener, ports, control })
    }

    /// Finds the mistakes that [`Self::start`] would, but opens no port. Returns a line for each drive.
    pub fn check(settings: &Settings) -> Result<Vec<String>, SetupError> {
        Ok(describe(&load(settings, &Library::new(settings.options.clone()))?.plan))
    }

    /// Where machines connect over TCP, if they do.
    pub fn address(&self) -> Option<SocketAddr> {
        self.listener.as_ref()?.local_addr().ok()
    }

    /// Of the control API and the web page.
    pub fn control_address(&self) -> Option<SocketAddr> {
        self.control.as_ref()?.0.local_addr().ok()
    }

    /// For a signal handler.
    pub fn reloader(&self) -> Reloader {
        self.reloader.clone()
    }

    /// Serves until `stop` is done, and then until all that was written has been stored.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        self.run_and_list(stop).await.iter().for_each(|save| warn!("not in its folder: {save}"));
    }

    /// As [`Self::run`]. Returns the saves that still wait for the folders that it served.
    pub async fn run_and_list(self, stop: impl Future<Output = ()>) -> Vec<Waiting> {
        let Self { reloader, listener, ports, control } = self;
        let stopping = CancellationToken::new();
        let control = async {
            if let Some((listener, router, _announcement)) = control {
                stopping.run_until_cancelled(control::serve(listener, router)).await;
            }
        };
        let stop = async {
            stop.await;
            stopping.cancel();
        };
        let machines = Server::on(reloader.seats.clone()).run(listener, ports, stop);
        let library = &reloader.seats.lab.library;
        let deliveries = async {
            while !stopping.is_cancelled() {
                retry(library).await;
                stopping.run_until_cancelled(tokio::time::sleep(RETRY_SAVES)).await;
            }
        };
        tokio::join!(machines, control, follow_ports(&reloader, &stopping), deliveries);
        retry(library).await;
        library.waiting().into_iter().filter(|save| library.has_served(&save.folder)).collect()
    }
}

async fn retry(library: &Arc<Library>) {
    let library = library.clone();
    tokio::task::spawn_blocking(move || library.retry()).await.ok();
}

async fn listen(address: SocketAddr, flag: &str) -> Result<TcpListener, SetupError> {
    TcpListener::bind(address).await.map_err(|error| {
        let remedy = match error.kind() {
            ErrorKind::AddrInUse => "stop the program that has the port, or choose another",
            _ => "choose another address",
        };
        SetupError::Other(format!("cannot listen on {address}: {error}; {remedy} with {flag}"))
    })
}

fn open_control(
    listener: TcpListener,
    reloader: &Reloader,
    make_rom: RomMaker,
) -> Result<(TcpListener, axum::Router, Announcement), SetupError> {
    let state = reloader.settings.options.state_dir.clone().unwrap_or_default();
    let open = || {
        let (token, address) = (ensure_token(&state)?, listener.local_addr()?);
        std::io::Result::Ok((token, address, Announcement::new(&state, address)?))
    };
    let (token, address, announcement) = open().map_err(|error| {
        SetupError::Other(format!("cannot use {state:?}: {error}; name another with --state"))
    })?;
    info!("the control API is at {address}");
    if !address.ip().is_loopback() {
        warn!("the control API's token crosses the network unencrypted; an SSH tunnel is safer");
    }
    let router = control::router(Api::new(reloader.clone(), make_rom), token);
    Ok((listener, router, announcement))
}

/// Machines that have the default's drives are not named.
fn describe(plan: &Plan) -> Vec<String> {
    let drives = |profile: &Profile| {
        let line = |(letter, disk): (char, &Option<Arc<NamedDisk>>)| {
            let source = disk.as_ref().and_then(|disk| Some(&disk.opened.as_ref()?.source));
            let what = source.map(|it| format!("{} ({})", it.path.display(), it.mode.name()));
            format!("{letter}: is {}", one_line(what.as_deref().unwrap_or("empty")))
        };
        ('A'..).zip(&profile.drives).map(line).collect::<Vec<_>>()
    };
    let mut lines = plan.default.as_deref().map(drives).unwrap_or_default();
    let usual = lines.clone();
    for (name, own) in plan.machines.iter().map(|(name, profile)| (name, drives(profile))) {
        lines.extend(own.iter().filter(|_| own != usual).map(|line| format!("on {name}, {line}")));
    }
    lines
}

/// Serves the config file's serial ports as they come and go.
async fn follow_ports(reloader: &Reloader, stopping: &CancellationToken) {
    let mut doors = reloader.doors.subscribe();
    let mut served: BTreeMap<(String, u32), (CancellationToken, JoinHandle<()>)> = BTreeMap::new();
    loop {
        let mut wanted = doors.borrow_and_update().serial.clone();
        let flags = &reloader.settings.serial;
        let is_open = |name: &String| name != AUTO && flags.iter().any(|it| it.0 == *name);
        wanted.retain(|name, _| !stopping.is_cancelled() && !is_open(name));
        let gone = served.extract_if(.., |(name, baud), _| wanted.get(name) != Some(baud));
        for (_, (stop, task)) in gone.collect::<Vec<_>>() {
            stop.cancel();
            task.await.ok();
        }
        for port in wanted {
            served.entry(port).or_insert_with_key(|(name, baud)| {
                let stop = stopping.child_token();
                if name == AUTO {
                    let doors = reloader.doors.subscribe();
                    let is_taken = move |port: &str| {
                        doors.borrow().serial.keys().any(|it| is_same_port(it, port))
                    };
                    return (
                        stop.clone(),
                        tokio::spawn(search(*baud, is_taken, reloader.seats.clone(), stop)),
                    );
                }
                let serving = serve_port(name.clone(), *baud, reloader.seats.clone(), stop.clone());
                (stop, tokio::spawn(serving.instrument(info_span!("serial", port = name))))
            });
        }
        if stopping.run_until_cancelled(doors.changed()).await.is_none() && served.is_empty() {
            return;
        }
    }
}

fn is_same_port(one: &str, other: &str) -> bool {
    // A name under /dev/serial is a link.
    let real = |name: &str| std::fs::canonicalize(name).ok().filter(|_| cfg!(unix));
    one.eq_ignore_ascii_case(other) || real(one).is_some_and(|one| Some(one) == real(other))
}

/// One unplugged adapter must not keep the rest of the room waiting.
async fn serve_port(name: String, baud: u32, seats: Arc<Seats>, stop: CancellationToken) {
    let opened = async {
        let mut has_complained = false;
        loop {
            match SerialPort::open(&name, baud) {
                Ok(port) => return port,
                Err(error) if !std::mem::replace(&mut has_complained, true) => {
                    warn!("{error}. Waiting for it");
                    seats.lab.library.events.add(EventKind::Trouble, "", &name, &error.to_string());
                }
                Err(_) => tokio::time::sleep(RETRY_PORT).await,
            }
        }
    };
    if let Some(port) = stop.run_until_cancelled(opened).await {
        info!("listening on {} at {baud} baud", name.escape_debug());
        port.serve(seats, stop).await;
    }
}
