//! The real server, with its ticks in the test's hands, so that a seed repeats and never sleeps.

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use fardrive_emulator::link::{self, Peer};
use fardrive_server::media::{
    Access, BlockDevice, DeviceError, DeviceInfo, Disk, Home, HostFile, Medium, OpenError, Options,
    Remark, Status,
};
use fardrive_server::{Background, Server};

type Shared = Mutex<Box<dyn BlockDevice>>;

/// Leads to whichever server is running.
#[derive(Clone, Default)]
pub struct Cable(Arc<Mutex<Option<link::Server>>>);

impl Cable {
    fn end(&self) -> MutexGuard<'_, Option<link::Server>> {
        self.0.lock().unwrap()
    }
}

impl Peer for Cable {
    fn receive(&mut self, byte: u8, reply: &mut Vec<u8>) {
        self.end().as_mut().unwrap().receive(byte, reply);
    }

    fn close(&mut self) -> io::Result<()> {
        self.end().as_mut().unwrap().close()
    }

    fn cut_short(&mut self) -> io::Result<()> {
        self.end().as_mut().unwrap().cut_short()
    }
}

pub struct Running {
    background: Background,
    medium: Arc<Ticked>,
}

impl Running {
    pub fn start(folder: &Path, options: &Options, cable: &Cable) -> Result<Self, OpenError> {
        let disk = Disk::open(folder, options, Access::Shared)?;
        let medium = Arc::new(Ticked { disk, attached: Mutex::default(), failed: Arc::default() });
        let background = Server::new(vec![medium.clone()]).unwrap().in_background().unwrap();
        let running = Self { background, medium };
        running.connect(cable);
        Ok(running)
    }

    /// Drops the connection that the cable had.
    pub fn connect(&self, cable: &Cable) {
        let mut end = link::Server::new(&self.background.address().to_string(), 0);
        end.patience = Duration::ZERO;
        *cable.end() = Some(end);
    }

    /// Runs `job` on the machine's drive, if one is attached.
    pub fn with_drive<T>(&self, job: impl FnOnce(&mut dyn BlockDevice) -> T) -> Option<T> {
        assert!(!self.medium.failed.is_poisoned(), "server panic: its message is above");
        let device = self.medium.attached.lock().unwrap().1.upgrade()?;
        let outcome = job(&mut **device.lock().unwrap());
        Some(outcome)
    }

    /// What `ctl export` does.
    pub fn export(&self, image: &Path) -> bool {
        let machine = self.medium.attached.lock().unwrap().0.clone();
        self.medium.disk.export(&machine, image).is_ok()
    }
}

struct Ticked {
    disk: Arc<Disk>,
    /// The last machine to attach, and its drive.
    attached: Mutex<(String, Weak<Shared>)>,
    /// Held during each call, so a panic that the server hides from the MSX poisons it.
    failed: Arc<Mutex<()>>,
}

impl Ticked {
    fn share(&self, machine: &str, device: Box<dyn BlockDevice>) -> Box<dyn BlockDevice> {
        let device = Arc::new(Mutex::new(device));
        *self.attached.lock().unwrap() = (machine.into(), Arc::downgrade(&device));
        Box::new(Drive { device, failed: self.failed.clone() })
    }
}

#[deny(clippy::missing_trait_methods)]
impl Medium for Ticked {
    fn attach(&self, machine: &str) -> Result<Box<dyn BlockDevice>, DeviceError> {
        Ok(self.share(machine, self.disk.attach(machine)?))
    }

    fn attach_tagged(&self, machine: &str, tag: u16) -> Result<Box<dyn BlockDevice>, DeviceError> {
        Ok(self.share(machine, self.disk.attach_tagged(machine, tag)?))
    }

    fn name(&self) -> Option<String> {
        self.disk.name()
    }

    fn home(&self) -> Option<Home> {
        self.disk.home()
    }
}

struct Drive {
    device: Arc<Shared>,
    failed: Arc<Mutex<()>>,
}

macro_rules! forward {
    ($(fn $name:ident($this:ty $(, $argument:ident: $kind:ty)*) $(-> $outcome:ty)?;)*) => {$(
        fn $name(self: $this $(, $argument: $kind)*) $(-> $outcome)? {
            let _watch = self.failed.lock().unwrap();
            self.device.lock().unwrap().$name($($argument),*)
        }
    )*};
}

#[deny(clippy::missing_trait_methods)]
impl BlockDevice for Drive {
    fn tick(&mut self) {}

    /// When the machine is at work goes by real time.
    fn hear(&mut self, remark: Remark) {
        if remark != Remark::AtWork {
            self.device.lock().unwrap().hear(remark);
        }
    }

    forward! {
        fn info(&Self) -> DeviceInfo;
        fn read(&mut Self, first: u32, data: &mut [u8]) -> Result<(), DeviceError>;
        fn peek(&mut Self, first: u32, data: &mut [u8]) -> Result<(), DeviceError>;
        fn write(&mut Self, first: u32, data: &[u8]) -> Result<(), DeviceError>;
        fn write_together(&mut Self, runs: &[(u32, Vec<u8>)]) -> Result<(), DeviceError>;
        fn set_partial(&mut Self, is_partial: bool) -> Result<(), DeviceError>;
        fn has_new_volume(&mut Self) -> bool;
        fn status(&mut Self) -> Status;
        fn is_same_volume(&Self) -> bool;
        fn machine_booted(&mut Self) -> Result<(), DeviceError>;
        fn settle(&mut Self) -> Result<(), DeviceError>;
        fn interrupt(&mut Self) -> Result<(), DeviceError>;
        fn machine_left(&mut Self);
        fn host_files(&mut Self) -> Vec<HostFile>;
    }
}
