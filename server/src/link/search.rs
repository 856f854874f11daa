//! `--serial auto`: listens on each USB adapter until an MSX speaks on one. Nothing is sent before
//! that, so other devices hear nothing.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use serialport::SerialPortType;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tracing::{Instrument, info, info_span, warn};

use super::latency;
use super::seats::Seats;
use super::serial::SerialPort;

/// In place of a port's name.
pub const AUTO: &str = "auto";
/// Names the ports to search, with commas between them.
const PORTS_VARIABLE: &str = "FARDRIVE_PORTS";
const PAUSE: Duration = Duration::from_millis(400);

struct Candidate {
    has_replied: Arc<AtomicBool>,
    stop: CancellationToken,
    task: JoinHandle<()>,
}

fn adapters() -> Vec<String> {
    if let Ok(names) = std::env::var(PORTS_VARIABLE) {
        return names.split(',').filter(|name| !name.is_empty()).map(Into::into).collect();
    }
    let ports = serialport::available_ports().unwrap_or_default().into_iter();
    let usb = ports.filter(|port| matches!(port.port_type, SerialPortType::UsbPort(_)));
    // macOS lists each twice, and this one waits for a carrier.
    usb.map(|port| port.port_name).filter(|name| !name.starts_with("/dev/tty.")).collect()
}

/// `is_taken` tells the ports that are served under their own names.
pub async fn search(
    baud: u32,
    is_taken: impl Fn(&str) -> bool,
    seats: Arc<Seats>,
    stop: CancellationToken,
) {
    info!("looking for the MSX on each USB serial adapter, at {baud} baud");
    let (mut open, mut refused) = (BTreeMap::<String, Candidate>::new(), BTreeSet::new());
    let (mut found, mut had_none) = (None::<String>, false);
    while !stop.is_cancelled() {
        open.retain(|_, candidate| !candidate.task.is_finished());
        if let Some(name) = found.take_if(|name| !open.contains_key(name)) {
            warn!("{} is gone; looking for the MSX again", name.escape_debug());
        }
        if found.is_none() {
            found = open.iter().find(|it| it.1.has_replied.load(Relaxed)).map(|it| it.0.clone());
            if let Some(name) = &found {
                info!("found the MSX on {}", name.escape_debug());
                latency::lower(name);
            }
        }
        let is_wanted =
            |name: &String| !is_taken(name) && found.as_ref().is_none_or(|it| it == name);
        open.iter().filter(|it| !is_wanted(it.0)).for_each(|it| it.1.stop.cancel());
        if found.is_none() {
            let names = tokio::task::spawn_blocking(adapters).await.unwrap_or_default();
            if !std::mem::replace(&mut had_none, names.is_empty()) && had_none {
                warn!("there is no USB serial adapter; plug it in, or name a built-in port");
            }
            for name in names.into_iter().filter(is_wanted) {
                let Entry::Vacant(place) = open.entry(name.clone()) else { continue };
                match SerialPort::open(&name, baud) {
                    Ok(port) => {
                        let (has_replied, stop) = (port.has_replied(), stop.child_token());
                        let serving = port.serve_as(AUTO.into(), seats.clone(), stop.clone());
                        let task =
                            tokio::spawn(serving.instrument(info_span!("serial", port = name)));
                        place.insert(Candidate { has_replied, stop, task });
                    }
                    Err(error) if refused.insert(name) => warn!("{error}"),
                    Err(_) => {}
                }
            }
        }
        stop.run_until_cancelled(tokio::time::sleep(PAUSE)).await;
    }
    for candidate in open.into_values() {
        candidate.task.await.ok();
    }
}
