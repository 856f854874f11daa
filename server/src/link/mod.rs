//! The ways in: listeners and serial ports, greetings, and the sessions that answer requests.

mod connection;
mod conversation;
mod latency;
mod packed;
#[cfg(feature = "service")]
mod search;
mod seats;
mod serial;
mod server;
mod session;
mod tcp;
mod wire;

pub use seats::Seats;
pub use serial::{SerialError, SerialPort};
pub use server::{Background, Server, TooManyDevices};

#[cfg(feature = "service")]
pub use search::{AUTO, search};
