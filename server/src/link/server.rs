//! A set of media, and the ways in to them.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use fardrive_proto::wire::MAX_DEVICES;
use socket2::{SockRef, TcpKeepalive};
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::{Instrument, info_span, warn};

use super::seats::Seats;
use super::serial::SerialPort;
use super::tcp;
use crate::lab::{Admission, Lab, NamedDisk, Plan, Profile};
use crate::media::Medium;

/// Before and between TCP keepalive probes.
const PROBE: Duration = Duration::from_secs(15);

/// More media than a machine has devices.
#[derive(Debug, thiserror::Error)]
#[error("{0} folders and images are too many; a machine takes up to {MAX_DEVICES}")]
pub struct TooManyDevices(pub(crate) usize);

/// Serves media to machines over TCP and serial ports. Clones are the same server.
#[derive(Clone)]
pub struct Server {
    seats: Arc<Seats>,
}

impl Server {
    /// `media` become devices 1 to 7 of every machine.
    pub fn new(media: Vec<Arc<dyn Medium>>) -> Result<Self, TooManyDevices> {
        if media.len() > MAX_DEVICES {
            return Err(TooManyDevices(media.len()));
        }
        let drives =
            (1..).zip(media).map(|(device, it)| Some(NamedDisk::bare(device, it))).collect();
        let default = Some(Arc::new(Profile { drives, ..Profile::default() }));
        let admission = Admission { open: true, allow: Vec::new() };
        let lab = Lab::new(Plan { default, admission, ..Plan::default() }, Arc::default());
        Ok(Self::on(Arc::new(Seats::new(Arc::new(lab)))))
    }

    /// Swaps the disk in a device of every machine, running or not. `None` leaves it empty. Devices
    /// count from 1, and this does nothing past those that the server was made with.
    pub fn insert(&self, device: u8, medium: Option<Arc<dyn Medium>>) {
        // Empty first, so that a disk which is put back counts as a change too.
        for disk in [None, medium.map(|medium| NamedDisk::bare(device, medium))] {
            let mut plan = Plan::clone(&self.seats.lab.plan());
            let drives = plan.default.as_mut().map(|profile| &mut Arc::make_mut(profile).drives);
            if let Some(drive) =
                drives.and_then(|it| it.get_mut(usize::from(device).wrapping_sub(1)))
            {
                *drive = disk;
                self.seats.lab.adopt(plan);
            }
        }
    }

    pub(crate) fn on(seats: Arc<Seats>) -> Self {
        Self { seats }
    }

    /// Serves until `stop` is done, and then until all that was written has been stored.
    pub async fn run(
        self,
        listener: Option<TcpListener>,
        ports: Vec<SerialPort>,
        stop: impl Future<Output = ()>,
    ) {
        let (tasks, stopping) = (TaskTracker::new(), CancellationToken::new());
        for port in ports {
            let span = info_span!("serial", port = port.name());
            tasks.spawn(port.serve(self.seats.clone(), stopping.clone()).instrument(span));
        }
        tokio::select! {
            () = stop => {}
            () = self.accept(listener, &tasks, &stopping) => {}
        }
        stopping.cancel();
        tasks.close();
        tasks.wait().await;
    }

    async fn accept(
        &self,
        listener: Option<TcpListener>,
        tasks: &TaskTracker,
        stopping: &CancellationToken,
    ) {
        let Some(listener) = listener else { return std::future::pending().await };
        let connections = Arc::new(());
        loop {
            match listener.accept().await {
                Ok((stream, from)) => {
                    // A listener on IPv6 sees IPv4 addresses in disguise.
                    let address = from.ip().to_canonical();
                    if let Err(why) = self.admit(address, Arc::strong_count(&connections) - 1) {
                        self.seats.refuse(&address.to_string(), &why);
                        continue;
                    }
                    // Without this, each reply's last packet could wait for an acknowledgement.
                    stream.set_nodelay(true).ok();
                    // A machine that is switched off says nothing, and would hold its disks for good.
                    let keepalive = TcpKeepalive::new().with_time(PROBE).with_interval(PROBE);
                    SockRef::from(&stream).set_tcp_keepalive(&keepalive).ok();
                    let (seats, stop, counted) =
                        (self.seats.clone(), stopping.clone(), connections.clone());
                    let serving = async move {
                        tcp::serve(stream, seats, address, stop).await;
                        drop(counted);
                    };
                    tasks.spawn(serving.instrument(info_span!("tcp", %from)));
                }
                Err(error) => {
                    warn!("cannot accept a connection: {error}");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    }

    fn admit(&self, address: IpAddr, connections: usize) -> Result<(), String> {
        let plan = self.seats.lab.plan();
        if !plan.admission.admits(address) {
            Err("its address is not in the allow-list".into())
        } else if connections >= plan.limits.connections {
            Err(format!("the limit of {} connections is reached", plan.limits.connections))
        } else {
            Ok(())
        }
    }

    /// Serves on a free loopback port, on threads of its own.
    pub fn in_background(self) -> io::Result<Background> {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let listener = runtime.block_on(TcpListener::bind((Ipv4Addr::LOCALHOST, 0)))?;
        let (address, stop) = (listener.local_addr()?, CancellationToken::new());
        let task =
            runtime.spawn(self.run(Some(listener), Vec::new(), stop.clone().cancelled_owned()));
        Ok(Background { address, runtime, stop, task })
    }
}

/// Dropping this stops the server, and waits until all that was written has been stored.
pub struct Background {
    address: SocketAddr,
    runtime: Runtime,
    stop: CancellationToken,
    task: JoinHandle<()>,
}

impl Background {
    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.stop.cancel();
        self.runtime.block_on(&mut self.task).ok();
    }
}
