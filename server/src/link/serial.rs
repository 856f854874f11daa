//! Serial ports, which come and go with their USB adapters.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serialport::ErrorKind;
use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::conversation::Conversation;
use super::seats::Seats;
use super::wire::Wire;
use super::{connection, latency};

const REOPEN: Duration = Duration::from_millis(250);
/// A port that takes longer to close is stuck in a write.
const CLOSING: Duration = Duration::from_secs(1);

/// Displays as one line with the port, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("serial port {}: {cause}; {}", .name.escape_debug(), remedy(.cause))]
pub struct SerialError {
    name: String,
    cause: serialport::Error,
}

fn remedy(cause: &serialport::Error) -> &'static str {
    match cause.kind {
        ErrorKind::Io(std::io::ErrorKind::PermissionDenied) => {
            "give your user access to it (on Linux, the dialout group)"
        }
        ErrorKind::NoDevice => {
            "close any program that has it open, and check that the adapter is plugged in"
        }
        _ => "check its name, and that the adapter is plugged in",
    }
}

/// An open port, set to 8N1 without flow control.
pub struct SerialPort {
    name: String,
    baud: u32,
    wire: Wire,
    closed: oneshot::Receiver<()>,
}

impl SerialPort {
    pub fn open(name: &str, baud: u32) -> Result<Self, SerialError> {
        let open = || Ok(Wire::new(serialport::new(name, baud).open()?)?);
        let (wire, closed) =
            open().map_err(|cause| SerialError { name: name.to_owned(), cause })?;
        Ok(Self { name: name.to_owned(), baud, wire, closed })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn has_replied(&self) -> Arc<AtomicBool> {
        self.wire.has_replied.clone()
    }

    /// Until the port goes. `origin` is how the config knows it.
    pub(super) async fn serve_as(self, origin: String, seats: Arc<Seats>, stop: CancellationToken) {
        let conversation = Conversation::new(seats, origin, Some(self.baud));
        connection::serve(self.wire, conversation, stop).await;
        tokio::time::timeout(CLOSING, self.closed).await.ok();
    }

    pub(crate) async fn serve(mut self, seats: Arc<Seats>, stop: CancellationToken) {
        let (name, baud) = (self.name.clone(), self.baud);
        loop {
            latency::lower(&name);
            self.serve_as(name.clone(), seats.clone(), stop.clone()).await;
            let reopened = async {
                warn!("the port is gone; waiting for it to come back");
                loop {
                    tokio::time::sleep(REOPEN).await;
                    if let Ok(port) = Self::open(&name, baud) {
                        return port;
                    }
                }
            };
            let Some(next) = stop.run_until_cancelled(reopened).await else { return };
            info!("the port is back");
            self = next;
        }
    }
}
