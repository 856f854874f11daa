//! `fardrive serve`.

use std::io::{self, IsTerminal};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fardrive_control::v1::RomRequest;
use fardrive_driver::Key;
use fardrive_kernel::Mapper;
use fardrive_server::media::Access;
use fardrive_server::{Network, Service, Settings};
use tracing::info;

use crate::ctl::page_link;
use crate::media_args::MediaArgs;
use crate::{printer, rom, waiting};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    media: MediaArgs,
    /// The TCP address, or just its port [default: 127.0.0.1:7680, or none with --serial]
    #[arg(long, value_name = "ADDR", value_parser = Settings::parse_address)]
    listen: Option<SocketAddr>,
    /// A serial port, or `auto` to find the MSX on a USB adapter; at 115200 baud unless given; may be repeated
    #[arg(long, value_name = "PORT[:BAUD]", value_parser = Settings::parse_serial)]
    serial: Vec<(String, u32)>,
    /// A TOML file of machines and their drives; PATHs then go to the machines that it does not name
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Take TCP connections only from this address or range, such as 192.168.1.0/24; may be repeated
    #[arg(long, value_name = "NETWORK")]
    allow: Vec<Network>,
    /// Allow a --listen address that other computers can reach, and with it the drives
    #[arg(long)]
    open: bool,
    /// The address of the control API and web page [default: 127.0.0.1:7681, or any free port]
    #[arg(long, value_name = "ADDR", value_parser = Settings::parse_address)]
    control: Option<SocketAddr>,
    /// Only list the mistakes in the config file, or else the drives
    #[arg(long)]
    check: bool,
}

/// Catches the signals from now on, and is done when one comes.
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let (mut interrupt, mut terminate) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut interrupt, mut terminate) =
        (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_close()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

fn make_rom(request: &RomRequest, key: Option<Key>) -> Result<Vec<u8>> {
    let mapper = match &request.mapper[..] {
        "" | "ascii16" => Mapper::Ascii16,
        "ascii8" => Mapper::Ascii8,
        "konami-scc" => Mapper::KonamiScc,
        other => anyhow::bail!("there is no mapper {other:?}; give ascii16, ascii8 or konami-scc"),
    };
    let mut settings = fardrive_driver::Settings::new(request.link.parse()?);
    settings.baud = Some(request.baud).filter(|&baud| baud != 0);
    settings.connect = Some(request.connect.trim().to_owned()).filter(|text| !text.is_empty());
    (settings.name, settings.key) = (request.machine.clone(), key);
    Ok(fardrive_kernel::link(&rom::kernel(None)?, &rom::our_driver(&settings)?, &mapper, None)?)
}

pub fn main(args: Args) -> Result<()> {
    tokio::runtime::Runtime::new()?.block_on(serve(args))
}

/// The page's link holds the token, which must not end up in a log file.
fn advise(service: &Service, state: &Path) {
    if let Some(address) = service.control_address() {
        match page_link(state, Some(&address.to_string()))
            .ok()
            .filter(|_| io::stderr().is_terminal())
        {
            Some(link) => info!("the web page is at {link}"),
            None => info!("`fardrive ctl page` prints the web page's link"),
        }
    }
    info!("switch the MSX on, and type FAR TEST or FAR MENU there; Ctrl+C stops the server");
    if let Some(address) = service.address().filter(|it| it.ip().is_loopback()) {
        info!("an emulated MSX can join too: fardrive run --server {address}");
    }
}

async fn serve(
    Args { media, listen, serial, config, allow, open, control, check }: Args,
) -> Result<()> {
    let mut settings = Settings::default();
    // With a config file, nobody means to share the current folder unasked.
    if config.is_none() || media.has_paths() {
        settings.paths = media.paths();
    }
    (settings.access, settings.options) = (media.access(Access::Kept), media.options());
    (settings.listen, settings.serial, settings.control) = (listen, serial, control);
    (settings.config, settings.allow, settings.open) = (config, allow, open);

    if check {
        let drives = Service::check(&settings)?;
        printer::show(&format!("{}\nThere are no mistakes.\n", drives.join("\n")));
        return Ok(());
    }

    let (stop, state) = (stop_signal()?, settings.options.state()?);
    #[cfg(unix)]
    let hangups = {
        use tokio::signal::unix::{SignalKind, signal};
        settings.config.as_ref().map(|_| signal(SignalKind::hangup())).transpose()?
    };
    let rom_maker = |request: &_, key| make_rom(request, key).map_err(|error| format!("{error:#}"));
    let service = Service::start(settings, rom_maker).await?;
    advise(&service, &state);
    #[cfg(unix)]
    if let Some(mut hangups) = hangups {
        let reloader = service.reloader();
        tokio::spawn(async move {
            while hangups.recv().await.is_some() {
                let reloader = reloader.clone();
                // It logs its own mistakes.
                tokio::task::spawn_blocking(move || reloader.reload().ok());
            }
        });
    }
    waiting::check(&service.run_and_list(stop).await)
}
