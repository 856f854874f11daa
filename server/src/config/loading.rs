//! Makes a plan of the command line and the config file.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use fardrive_proto::wire::MAX_DEVICES;
use fardrive_text::{Document, Spanned};

use super::file::{Address, File, Sections};
use super::machines;
use super::mistakes::Mistakes;
use super::settings::{Network, Settings, SetupError, loopback};
use crate::lab::{Library, Plan, Profile, Recipe};
use crate::link::TooManyDevices;

const DEFAULT_PORT: u16 = 7680;
/// Seats are numbered in 16 bits, and each connection may take one.
const MOST_CONNECTIONS: u32 = 10_000;

pub struct Config {
    pub plan: Plan,
    pub doors: Doors,
}

/// The ways in.
#[derive(Clone, Default)]
pub struct Doors {
    pub listen: Option<SocketAddr>,
    pub control: Option<SocketAddr>,
    /// Baud rates by port.
    pub serial: BTreeMap<String, u32>,
}

/// Opens the disks too, so that every mistake shows before anything changes.
pub fn load(settings: &Settings, library: &Library) -> Result<Config, SetupError> {
    let mut config = Config { plan: Plan::default(), doors: Doors::default() };
    if let Some(path) = &settings.config {
        config.plan.default = from_paths(settings, library)?;
        read(&Document::read(path)?, settings, library, &mut config)?;
    }

    let Config { plan, doors } = &mut config;
    plan.admission.open |= settings.open;
    plan.admission.allow.extend(settings.allow.iter().map(|network| network.0));
    doors.serial.extend(settings.serial.iter().cloned());
    doors.control = settings.control.or(doors.control);
    let wants_tcp =
        doors.serial.is_empty() || plan.machines.values().any(|profile| profile.serial.is_none());
    doors.listen = settings.listen.or(doors.listen).or(wants_tcp.then(|| loopback(DEFAULT_PORT)));

    let has_keys = plan.machines.values().chain(&plan.default).any(|it| it.key.is_some());
    let is_guarded = has_keys || plan.admission.open || !plan.admission.allow.is_empty();
    if let Some(address) = doors.listen.filter(|it| !it.ip().is_loopback() && !is_guarded) {
        return Err(SetupError::Other(format!(
            "on {address}, anyone on the network could read and change the drives; list who may \
             with --allow, give the machines keys in a config file, or add --open if that is what \
             you want"
        )));
    }
    if settings.config.is_none() {
        plan.default = from_paths(settings, library)?;
    }
    Ok(config)
}

fn from_paths(settings: &Settings, library: &Library) -> Result<Option<Arc<Profile>>, SetupError> {
    if settings.paths.len() > MAX_DEVICES {
        return Err(TooManyDevices(settings.paths.len()).into());
    }
    let mode = settings.access.into();
    let open = |path: &PathBuf| {
        library.open(Recipe { path: path.clone(), mode, ..Recipe::default() }, None).map(Some)
    };
    let drives: Vec<_> = settings.paths.iter().map(open).collect::<Result<_, _>>()?;
    Ok((!drives.is_empty()).then(|| Arc::new(Profile { drives, ..Profile::default() })))
}

fn read(
    document: &Document,
    settings: &Settings,
    library: &Library,
    Config { plan, doors }: &mut Config,
) -> Result<(), fardrive_text::Error> {
    let (file, errors) = document.parse_all::<File>();
    let mut mistakes = Mistakes::new(document, errors);
    // TOML puts a line that is added at the end in the last section, which surprises people.
    for stray in document.parse::<Sections>().unwrap_or_default().strays() {
        mistakes.explain(
            stray.span(),
            "this is for the whole server; move it above the first [section]",
        );
    }
    let Some(file) = file else { return mistakes.finish() };
    let mut address = |address: &Spanned<Address>| match address.get_ref() {
        Address::Port(port) => Some(loopback(*port)),
        Address::Text(text) => mistakes.take(address.span(), Settings::parse_address(text)),
    };
    doors.listen = file.listen.as_ref().and_then(&mut address);
    doors.control = file.control.as_ref().and_then(&mut address);

    plan.admission.open = file.open;
    if let Some(allow) = &file.allow {
        if allow.get_ref().is_empty() {
            mistakes.lacks(
                allow.span(),
                "an empty list would let nobody in; add an address, or remove the line",
            );
        }
        for text in allow.get_ref() {
            let network = mistakes.take(text.span(), text.get_ref().0.parse::<Network>());
            plan.admission.allow.extend(network.map(|it| it.0));
        }
    }

    if let Some(connections) = &file.limits.connections {
        if connections.get_ref().get() > MOST_CONNECTIONS {
            mistakes.add(
                connections.span(),
                format!("that is too many; give up to {MOST_CONNECTIONS}"),
            );
        }
        plan.limits.connections = connections.get_ref().get() as usize;
    }
    plan.limits.idle = file.limits.idle_seconds.map(|time| Duration::from_secs(time.get().into()));
    if let Some(megabytes) = file.limits.overlay_megabytes {
        plan.limits.overlay = u64::from(megabytes.get()) << 20;
    }

    let mode = settings.access.into();
    let ports = &mut doors.serial;
    machines::Reader { document, library, mode, ports, mistakes: &mut mistakes }.read(&file, plan);
    mistakes.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::Options;

    #[test]
    fn a_damaged_file_is_read_or_refused_with_its_line() {
        let desk = tempfile::TempDir::new().unwrap();
        std::fs::create_dir(desk.path().join("share")).unwrap();
        let options = Options { state_dir: Some(desk.path().join("state")), ..Options::default() };
        let library = Library::new(options);
        let sample = b"allow = ['10.0.0.0/8']\nserial = ['COM1:9600']\n[limits]\nconnections = 9\n\
            [default]\ndrives = [{ path = \"share\", mode = 'private' }, {}]\ndisks = ['sh*']\n\
            [machines.ada]\nserial = 'COM2'\nkey = '0123456789abcdef'\n";
        let (mut random, mut outcomes) = (fastrand::Rng::with_seed(1), [0; 2]);
        for _ in 0..1000 {
            let (mut bytes, at) = (sample.to_vec(), random.usize(1..sample.len() - 4));
            let noise = random.choice(*b"\\\"'[]{}=,.#*\n 09a\xE9\0");
            bytes.splice(at..at + random.usize(..4), noise);
            let mut config = Config { plan: Plan::default(), doors: Doors::default() };
            let outcome = Document::from_bytes(&desk.path().join("lab.toml"), &bytes)
                .and_then(|document| read(&document, &Settings::default(), &library, &mut config));
            outcomes[usize::from(outcome.is_ok())] += 1;
            if let Err(error) = outcome {
                assert!(error.to_string().contains("line "), "{error}");
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
