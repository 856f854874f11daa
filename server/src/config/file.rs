//! The config file as it is written. `docs/lab.md` describes it.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroU32;

use fardrive_text::{OneLine, Spanned};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer, MapAccess, Visitor};

pub type Text = Spanned<OneLine>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    pub listen: Option<Spanned<Address>>,
    pub control: Option<Spanned<Address>>,
    pub serial: Vec<Text>,
    pub open: bool,
    pub allow: Option<Spanned<Vec<Text>>>,
    pub limits: LimitsTable,
    pub default: Option<Spanned<MachineTable>>,
    pub machines: BTreeMap<Spanned<String>, MachineTable>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LimitsTable {
    pub connections: Option<Spanned<Amount>>,
    pub idle_seconds: Option<Amount>,
    pub overlay_megabytes: Option<Amount>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "give a whole number above 0, without quotes")]
pub enum Amount {
    Number(NonZeroU32),
}

impl Amount {
    pub fn get(self) -> u32 {
        let Self::Number(number) = self;
        number.get()
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as [machines.NAME]")]
pub struct MachineTable {
    pub serial: Option<Text>,
    pub key: Option<Spanned<String>>,
    pub key_file: Option<Text>,
    pub power: Option<Text>,
    pub drives: Option<Spanned<Vec<Spanned<Entry>>>>,
    pub disks: Option<Vec<Spanned<Entry>>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DiskTable {
    /// `None` is an empty drive.
    pub path: Option<OneLine>,
    pub mode: Option<OneLine>,
    pub name: Option<OneLine>,
    pub floppy: bool,
    pub ignore: Vec<OneLine>,
    pub size: Option<SizeText>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = r#"give the size in quotes and with its unit, such as "64M""#)]
pub enum SizeText {
    Text(String),
}

/// A disk's table, or just its path.
pub struct Entry(pub DiskTable);

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = DiskTable;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str(
                    r#"a path in quotes, or a table such as { path = "x", mode = "private" }"#,
                )
            }

            fn visit_str<E: de::Error>(self, path: &str) -> Result<DiskTable, E> {
                let path = OneLine::deserialize(StrDeserializer::<E>::new(path))?;
                Ok(DiskTable { path: Some(path), ..DiskTable::default() })
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<DiskTable, A::Error> {
                DiskTable::deserialize(MapAccessDeserializer::new(map))
            }
        }
        deserializer.deserialize_any(Either).map(Self)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = r#"give a port, or "HOST:PORT" in quotes"#)]
pub enum Address {
    Port(u16),
    Text(String),
}

type Section = BTreeMap<Spanned<String>, de::IgnoredAny>;

/// Just the names in each section.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Sections {
    limits: Section,
    default: Section,
    machines: BTreeMap<String, Section>,
}

impl Sections {
    /// The names that belong at the top of the file.
    pub fn strays(&self) -> impl Iterator<Item = &Spanned<String>> {
        let names =
            self.machines.values().chain([&self.limits, &self.default]).flat_map(Section::keys);
        names.filter(|name| matches!(&name.get_ref()[..], "listen" | "control" | "allow" | "open"))
    }
}
