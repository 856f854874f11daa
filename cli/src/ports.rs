//! `fardrive ports`.

use std::path::Path;

use anyhow::{Result, anyhow};
use fardrive_text::printable;
use serialport::{SerialPortInfo, SerialPortType};

/// Linux's names for adapters, which unlike ttyUSB0 stay the same when one is plugged in again.
const LASTING_NAMES: &str = "/dev/serial/by-id";

pub fn main() -> Result<()> {
    let list = list()?;
    if list.is_empty() {
        eprintln!("There are no serial ports. Plug the adapter in; it may also need a driver.");
    }
    crate::printer::show(&list);
    Ok(())
}

/// A line for each port.
pub fn list() -> Result<String> {
    let ports = serialport::available_ports().map_err(|error| {
        anyhow!("cannot list the serial ports: {error}; look the name up in the system's settings")
    })?;
    Ok(table(ports, Path::new(LASTING_NAMES)))
}

/// USB adapters come first.
fn table(mut ports: Vec<SerialPortInfo>, lasting_names: &Path) -> String {
    let is_usb = |port: &SerialPortInfo| matches!(port.port_type, SerialPortType::UsbPort(_));
    ports.sort_by_key(|port| (!is_usb(port), port.port_name.len(), port.port_name.clone()));
    let width = ports.iter().map(|port| port.port_name.len()).max().unwrap_or(0);
    let row = |port: &SerialPortInfo| {
        let mut row = format!("{:width$}  {}", port.port_name, kind(&port.port_type));
        let mut links = lasting_names.read_dir().into_iter().flatten().flatten();
        let leads_here = |link: &Path| link.canonicalize().is_ok_and(|to| to == *port.port_name);
        if let Some(link) = links.find(|link| leads_here(&link.path())) {
            row += &format!(", also {}", link.path().display());
        }
        printable(&row) + "\n"
    };
    ports.iter().map(row).collect()
}

fn kind(kind: &SerialPortType) -> String {
    match kind {
        SerialPortType::UsbPort(usb) => {
            let id = Some(format!("USB {:04x}:{:04x}", usb.vid, usb.pid));
            let words = [&id, &usb.manufacturer, &usb.product, &usb.serial_number];
            words.into_iter().flatten().cloned().collect::<Vec<_>>().join(" ")
        }
        SerialPortType::BluetoothPort => "Bluetooth".into(),
        SerialPortType::PciPort => "PCI".into(),
        SerialPortType::Unknown => "other".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adapters_come_first_and_their_words_stay_text() {
        let port = |name: &str, port_type| SerialPortInfo { port_name: name.into(), port_type };
        let usb = serialport::UsbPortInfo {
            vid: 0x403,
            pid: 0x6001,
            serial_number: None,
            manufacturer: Some("FTDI".into()),
            product: Some("FT232R\x1b[2J".into()),
        };
        let ports = vec![
            port("COM10", SerialPortType::Unknown),
            port("COM2", SerialPortType::PciPort),
            port("COM7", SerialPortType::UsbPort(usb)),
        ];
        assert_eq!(
            table(ports, Path::new("none")),
            "COM7   USB 0403:6001 FTDI FT232R\\u{1b}[2J\nCOM2   PCI\nCOM10  other\n"
        );
    }
}
