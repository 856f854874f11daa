//! An emulated MSX with a real kernel and driver, on a real server in this process.

use std::path::Path;
use std::time::Duration;

use fardrive_driver::{Link, Settings};
use fardrive_emulator::link::{self, Hardware, Interface, Peer, Wiring};
use fardrive_emulator::{
    Bios, Cartridge, Config, Console, Machine, RomMapper, Session, Slot, Stop, Style, cycles,
};
use fardrive_kernel::{Driver, Kernel, Mapper};
use fardrive_server::media::{self, Options};
use fardrive_server::{Background, Server};
use tempfile::TempDir;

/// No command of a test takes this many MSX seconds.
const LONGEST_WAIT: f64 = 2000.0;

/// A server with a state folder of its own.
pub struct Served {
    server: Background,
    pub state: TempDir,
}

impl Served {
    pub fn new(paths: &[&Path]) -> Self {
        Self::with(paths, Options::default())
    }

    pub fn with(paths: &[&Path], mut options: Options) -> Self {
        let state = TempDir::new().unwrap();
        options.state_dir.get_or_insert(state.path().into());
        let media = paths.iter().map(|path| media::open(path, &options).unwrap()).collect();
        Self { server: Server::new(media).unwrap().in_background().unwrap(), state }
    }

    pub fn address(&self) -> String {
        self.server.address().to_string()
    }

    pub fn peer(&self) -> link::Server {
        link::Server::new(&self.address(), 0)
    }
}

/// The choices for a machine. Change its fields, then boot it.
pub struct Setup {
    /// Empty for the plain guest ROM.
    pub kernel: Vec<u8>,
    pub settings: Settings,
    /// In place of the ROM that those make.
    pub ready_rom: Option<Cartridge>,
    pub mapper: Mapper,
    pub slot: Slot,
    /// Added to each round trip, in seconds.
    pub delay: f64,
    /// The far end's baud rate over the MSX's.
    pub clock_ratio: f64,
    pub interface: Interface,
    pub turbo: bool,
    pub turbo_r: bool,
    /// The radio of a modem stalls, that of an ESP sleeps, and a joystick link has a Bluetooth module.
    pub poor_radio: bool,
    pub quick_receive: bool,
    pub esp_loss: Option<u32>,
    pub config: Config,
}

impl Setup {
    pub fn new(kernel: &[u8]) -> Self {
        let (settings, mut config) = <(Settings, Config)>::default();
        if let Some(path) = std::env::var_os("MSX_BIOS") {
            config.bios = Bios::parse(&std::fs::read(path).unwrap()).unwrap();
        }
        Self {
            kernel: kernel.to_vec(),
            settings,
            ready_rom: None,
            mapper: Mapper::Ascii16,
            slot: Slot::primary(1),
            delay: 0.0,
            clock_ratio: 1.0,
            interface: Interface::Usual,
            turbo: false,
            turbo_r: false,
            poor_radio: false,
            quick_receive: true,
            esp_loss: None,
            config,
        }
    }

    pub fn fardos() -> Self {
        Self::new(fardrive_kernel::fardos::BASE)
    }

    /// One of [`crate::NEXTOR_VERSIONS`], from the kit. Its boot drive needs [`crate::system_files`].
    pub fn nextor(version: &str) -> Self {
        Self::new(&std::fs::read(crate::kit(&format!("Nextor-{version}.base.dat"))).unwrap())
    }

    /// The default ROM beside that version, in a cartridge without drives. So ours begin at A:.
    pub fn guest_of(version: &str) -> Self {
        let master = crate::TestDriver::empty(&Self::nextor(version).kernel, 0);
        Self::fardos().beside(Slot::primary(2), master)
    }

    /// The version of Nextor that FarDOS is compared with.
    pub fn official() -> Self {
        Self::nextor("2.1.2")
    }

    pub fn link(mut self, link: Link) -> Self {
        self.settings.link = link;
        self.settings.connect = link.needs_address().then(|| "127.0.0.1:7680".into());
        self
    }

    /// Adds a cartridge.
    pub fn beside(mut self, slot: Slot, cartridge: Cartridge) -> Self {
        self.config.cartridges.push((slot, cartridge));
        self
    }

    pub fn rom(&self) -> Vec<u8> {
        if self.kernel.is_empty() {
            return fardrive_driver::guest_rom(&self.settings).unwrap();
        }
        let driver = Driver::parse(&fardrive_driver::driver(&self.settings).unwrap()).unwrap();
        fardrive_kernel::link(&Kernel::parse(&self.kernel).unwrap(), &driver, &self.mapper, None)
            .unwrap()
    }

    /// Not yet started.
    pub fn machine(mut self, peer: impl Peer + 'static) -> Machine {
        let mapper = match self.mapper {
            _ if self.kernel.is_empty() => RomMapper::Plain,
            Mapper::Ascii8 => RomMapper::Ascii8,
            Mapper::KonamiScc => RomMapper::KonamiScc,
            _ => RomMapper::Ascii16,
        };
        let rom = self.ready_rom.take().unwrap_or_else(|| Cartridge { rom: self.rom(), mapper });
        self.config.cartridges.push((self.slot, rom));
        let hardware = Hardware::named(self.settings.link.name()).unwrap();
        let mut wiring = Wiring::new((f64::from(self.settings.baud()) * self.clock_ratio) as u32);
        (wiring.turbo, wiring.quick_receive, wiring.modem) =
            (self.turbo, self.quick_receive, self.settings.has_modem());
        (wiring.esp_loss, wiring.interface) = (self.esp_loss, self.interface);
        (wiring.stalls, wiring.asleep) = (self.poor_radio, self.poor_radio);
        wiring.bluetooth = self.poor_radio && hardware == Hardware::Joystick;
        wiring.turbo_r = self.turbo_r;
        if self.turbo_r {
            self.config.bios = Bios::turbo_r();
        }
        wiring.delay = cycles(self.delay);
        self.config.link = Some(link::Link::new(hardware, wiring, peer));
        Machine::new(self.config)
    }

    /// Not yet started: [`Msx::wait`] or [`Msx::prompt`] boots it.
    pub fn power_on(self, peer: impl Peer + 'static) -> Msx {
        Msx {
            session: Session::new(self.machine(peer)),
            console: Console::new(Style::Plain),
            served: None,
        }
    }

    /// Boots to the prompt, on a server of its own.
    pub fn boot(self, paths: &[&Path]) -> Msx {
        let served = Served::new(paths);
        let mut msx = self.power_on(served.peer());
        msx.served = Some(served);
        msx.prompt();
        msx
    }

    /// Boots to the prompt. Should the server go away, MSX time waits for it to come back.
    pub fn boot_from(self, address: &str) -> Msx {
        let mut server = link::Server::new(address, self.settings.baud());
        server.patience = Duration::from_secs(30);
        let mut msx = self.power_on(server);
        msx.prompt();
        msx
    }
}

#[derive(Debug)]
pub struct Ran {
    /// The lines between the command's own and the next prompt.
    pub output: String,
    pub code: u8,
    pub msx_seconds: f64,
}

pub struct Msx {
    pub session: Session,
    console: Console,
    served: Option<Served>,
}

impl Msx {
    /// Runs until the machine stops or `seconds` are over. Also returns what it printed.
    pub fn wait(&mut self, seconds: f64) -> (Stop, String) {
        let stop = self.session.run_until(self.session.machine.cycles() + cycles(seconds));
        let mut text = String::new();
        self.console.decode(&self.session.take_output(), &mut text);
        (stop, text)
    }

    /// Runs to the next prompt, aborting at disk errors, and returns what was printed.
    pub fn prompt(&mut self) -> String {
        let mut printed = String::new();
        loop {
            let (stop, text) = self.wait(LONGEST_WAIT);
            printed += &text;
            match stop {
                Stop::Prompt => return printed,
                Stop::DiskError => self.session.type_keys("A").unwrap(),
                stop => panic!("{stop}\n{printed}\n{:04X?}", self.session.machine.registers()),
            }
        }
    }

    /// Lets MSX time pass at the prompt.
    pub fn idle(&mut self, seconds: f64) {
        let end = self.session.machine.cycles() + cycles(seconds);
        while self.session.run_until(end) == Stop::Prompt {}
    }

    pub fn run(&mut self, command: &str) -> Ran {
        self.run_with_keys(command, "")
    }

    /// `keys` are typed ahead, for the command to read.
    pub fn run_with_keys(&mut self, command: &str, keys: &str) -> Ran {
        self.session.type_command(command).unwrap();
        self.session.type_keys(keys).unwrap();
        let printed = self.prompt();
        let after_echo = printed.split_once('\n').map_or("", |(_, rest)| rest);
        let output = after_echo[..after_echo.rfind('\n').map_or(0, |end| end + 1)].to_owned();
        let report = self.session.last_command().unwrap();
        Ran { output, code: report.exit_code, msx_seconds: report.msx_seconds }
    }

    /// Runs a command that must succeed, and returns its output.
    pub fn ok(&mut self, command: &str) -> String {
        let ran = self.run(command);
        assert_eq!(ran.code, 0, "{command} failed:\n{}", ran.output);
        ran.output
    }

    /// Returns once all that the MSX wrote is in its folders and images.
    pub fn power_off(mut self) {
        self.session.machine.unplug().unwrap();
    }
}
