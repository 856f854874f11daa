//! What the owner asked for: who may connect, and which disks each machine gets.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use fardrive_proto::Key;
use ipnet::IpNet;

use super::disks::NamedDisk;
use super::power::Power;

/// What one named machine gets, or each of the rest.
#[derive(Clone, Default)]
pub struct Profile {
    /// False for the default.
    pub is_named: bool,
    pub serial: Option<String>,
    pub key: Option<Key>,
    pub power: Option<Power>,
    /// `None` is an empty drive.
    pub drives: Vec<Option<Arc<NamedDisk>>>,
    /// What the machine may insert, besides the disks that its drives start with.
    pub disks: Vec<Arc<NamedDisk>>,
}

#[derive(Clone, Default)]
pub struct Admission {
    pub open: bool,
    /// Unless it is empty, no other address may connect.
    pub allow: Vec<IpNet>,
}

impl Admission {
    pub fn admits(&self, address: IpAddr) -> bool {
        self.allow.is_empty() || self.allow.iter().any(|net| net.contains(&address))
    }

    fn needs_key(&self, address: IpAddr) -> bool {
        !self.open && self.allow.is_empty() && !address.is_loopback()
    }
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub connections: usize,
    /// A TCP connection without a request for this long is closed.
    pub idle: Option<Duration>,
    /// Bytes, for each machine and disk.
    pub overlay: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { connections: 1000, idle: None, overlay: 256 << 20 }
    }
}

#[derive(Clone, Default)]
pub struct Plan {
    pub machines: BTreeMap<String, Arc<Profile>>,
    pub default: Option<Arc<Profile>>,
    pub admission: Admission,
    pub limits: Limits,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    Serial(String),
    Tcp(IpAddr),
}

/// Who a machine says it is. That holds only once it has proved `key`.
#[derive(Clone)]
pub struct Identity {
    pub name: String,
    pub key: Option<Key>,
    pub devices: u8,
    pub profile: Arc<Profile>,
    pub origin: Origin,
    pub rom_name: String,
}

impl Plan {
    /// The profile of the machine that goes by `name`.
    pub fn profile(&self, name: &str) -> Option<&Arc<Profile>> {
        self.machines.get(name).or(self.default.as_ref())
    }

    /// As [`Self::profile`], in any case, and with the name as the plan spells it.
    pub fn lookup<'a>(&'a self, name: &'a str) -> Option<(&'a str, &'a Arc<Profile>)> {
        let named = self.machines.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let named = named.map(|(name, profile)| (name.as_str(), profile));
        named.or(self.default.as_ref().map(|profile| (name, profile)))
    }

    /// Whether a machine that was let in as `identity` would be so now.
    pub fn upholds(&self, identity: &Identity) -> bool {
        self.identify(&identity.origin, &identity.rom_name)
            .is_ok_and(|now| now.name == identity.name && now.key == identity.key)
    }

    /// The error says why the machine is refused.
    pub fn identify(&self, origin: &Origin, rom_name: &str) -> Result<Identity, String> {
        let (port, place) = match origin {
            Origin::Serial(port) => (Some(port), port.clone()),
            Origin::Tcp(address) => (None, address.to_string()),
        };
        let claimed = if rom_name.is_empty() { &place } else { rom_name };
        let wired =
            self.machines.iter().find(|(_, it)| port.is_some() && it.serial.as_ref() == port);
        let (name, profile) = self
            .lookup(wired.map_or(claimed, |(name, _)| name))
            .ok_or_else(|| format!("the config has no machine {claimed:?}, and no [default]"))?;
        if let Some(own) = profile.serial.as_ref().filter(|&own| Some(own) != port) {
            return Err(format!("{name} belongs on the serial port {own}"));
        }
        if let &Origin::Tcp(address) = origin {
            if !self.admission.admits(address) {
                return Err("its address is not in the allow-list".into());
            }
            if self.admission.needs_key(address) && profile.key.is_none() {
                return Err(format!("{name} has no key, and the server is not open"));
            }
        }
        Ok(Identity {
            name: name.to_owned(),
            key: profile.key.to_owned(),
            devices: profile.drives.len() as u8,
            profile: profile.clone(),
            origin: origin.clone(),
            rom_name: rom_name.to_owned(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn from_the_network_a_machine_needs_a_key_unless_it_is_listed_or_the_server_is_open() {
        let keyed = Profile { key: "0123456789abcdef".parse().ok(), ..Profile::default() };
        let machines = BTreeMap::from([("ada".into(), Arc::new(keyed))]);
        let mut plan = Plan { machines, default: Some(Arc::default()), ..Plan::default() };
        let admitted = |plan: &Plan, address: &str| {
            let origin = Origin::Tcp(address.parse().unwrap());
            ["ada", "bea"].map(|name| plan.identify(&origin, name).is_ok())
        };
        assert_eq!(admitted(&plan, "::1"), [true, true]);
        assert_eq!(admitted(&plan, "192.0.2.7"), [true, false]);
        plan.admission.open = true;
        assert_eq!(admitted(&plan, "192.0.2.7"), [true, true]);
        plan.admission.allow = vec!["192.0.2.0/29".parse().unwrap()];
        assert_eq!(admitted(&plan, "192.0.2.7"), [true, true]);
        assert_eq!(admitted(&plan, "192.0.2.8"), [false, false]);
    }
}
