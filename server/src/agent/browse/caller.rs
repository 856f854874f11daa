//! What FAR says of the machine when a command begins.

use fardrive_proto::wire::*;
use fardrive_text::Charset;

pub struct Caller {
    pub verb: u8,
    pub charset: Charset,
    /// The bytes of a row in video memory.
    pub stride: usize,
    /// Those of them that the user has chosen to see.
    pub columns: usize,
    pub kernel: u8,
    pub is_guest: bool,
    /// Of the FarDrive cartridge.
    pub slot: u8,
    /// Whether that has a kernel, which in a guest is FarDOS.
    pub has_kernel: bool,
    /// For each letter, its device or 0.
    devices: [u8; 8],
    link: String,
}

impl Caller {
    pub fn parse(details: &[u8]) -> Option<Self> {
        let (&[verb, id, stride, columns, kernel, role, slot, banks], rest) =
            details.split_first_chunk()?;
        let (&devices, link) = rest.split_first_chunk()?;
        let stride = Some(stride.into()).filter(|it| [32, 40, 80].contains(it))?;
        Some(Self {
            verb,
            charset: Charset::of_bios(id),
            stride,
            columns: usize::from(columns).clamp(28, stride),
            kernel,
            is_guest: role & DEVICE_VOLUME != 0,
            slot,
            has_kernel: banks != 0,
            devices,
            link: String::from_utf8_lossy(link).into(),
        })
    }

    pub fn letter(&self, device: u8) -> Option<char> {
        ('A'..).zip(self.devices).find(|it| it.1 == device).map(|it| it.0)
    }

    /// The joystick port whose pins carry the link, or 0.
    pub fn busy_port(&self) -> u8 {
        (1..=2).find(|port| self.link.contains(&format!("joystick port {port}"))).unwrap_or(0)
    }
}
