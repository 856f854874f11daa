//! Short names, and the memory that keeps them the same.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};

use fardrive_fat::ShortName;
use serde::{Deserialize, Serialize};

use super::context::Context;
use super::tree::{Id, Node, Tree};
use crate::media::FolderEventKind::Trouble;
use crate::media::activity::portable;
use crate::media::folder::host::Host;
use crate::state::{sealed, stable_hash};

const MOST_FORMER: usize = 64;

/// The latest pairs of names that went out of use, with their directories. Editors on both sides
/// save by taking the old file away and putting a new one in its place.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Former(VecDeque<(Id, [u8; 11], String)>);

impl Former {
    pub fn add(&mut self, node: &Node) {
        self.0.retain(|(directory, short, name)| {
            *directory != node.directory || *short != node.short && *name != node.name
        });
        if ShortName(node.short).host_name() != node.name {
            self.0.truncate(MOST_FORMER - 1);
            self.0.push_front((node.directory, node.short, node.name.clone()));
        }
    }

    pub fn name_of(&self, directory: Id, short: ShortName) -> Option<&str> {
        let pair = self.0.iter().find(|pair| (pair.0, pair.1) == (directory, short.0));
        pair.map(|pair| pair.2.as_str())
    }

    /// The name that went out of use last, if it had `short`. Moving an empty file can look like
    /// deleting it and making another.
    pub fn latest_name_of(&self, short: ShortName) -> Option<&str> {
        self.0.front().filter(|pair| pair.1 == short.0).map(|pair| pair.2.as_str())
    }

    pub fn short_of(&self, directory: Id, name: &str) -> Option<ShortName> {
        let pair = self.0.iter().find(|pair| pair.0 == directory && pair.2 == name);
        pair.map(|pair| ShortName(pair.1))
    }
}

/// The names to try for a host name, in order. The tags grow slowly, to leave room for its start.
pub fn numbered(name: &str) -> impl Iterator<Item = ShortName> {
    const DIGITS: &[u8; 36] = b"123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ0";
    const TRIES: u64 = 40;
    let plain = fardrive_text::romanise(name);
    // Starting from a hash keeps a crowded directory from being searched for each name.
    let hash = stable_hash(plain.as_bytes()) >> 1;
    let longer = (2..7).flat_map(move |length| (hash..hash + TRIES).map(move |it| (length, it)));
    let tags = (0..35).map(|it| (1, it)).chain(longer).chain((hash..).map(|it| (7, it)));
    tags.map(move |(length, number)| {
        let digit = |place| char::from(DIGITS[(number / 36_u64.pow(place) % 36) as usize]);
        ShortName::tagged(&plain, &(0..length).rev().map(digit).collect::<String>())
    })
}

/// The short names that do not follow from their host names, by path. All views of a folder share
/// one such list, so that machines agree, and names outlast a view.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Remembered(BTreeMap<String, String>);

impl Remembered {
    fn file(host: &Host) -> PathBuf {
        host.shared.join("names-1.json")
    }

    pub fn load(Context { host, reporter, .. }: &Context) -> Self {
        let names = sealed::load(&Self::file(host)).unwrap_or_else(|error| {
            let detail = format!("{error}, so short names with a number may be given anew");
            reporter.tell(Trouble, Path::new(""), detail);
            std::fs::rename(Self::file(host), Self::file(host).with_extension("damaged")).ok();
            None
        });
        names.unwrap_or_default()
    }

    /// With the names of `tree`, which win over those in the list if `prevails`.
    pub fn with(mut self, tree: &Tree, prevails: bool) -> Self {
        for (id, node) in tree.iter().filter(|(_, node)| node.is_live() && !node.is_misnamed) {
            if ShortName::fitting(&node.name) != Some(ShortName(node.short)) {
                let short = node.short.iter().map(|&byte| char::from(byte)).collect();
                match prevails {
                    true => _ = self.0.insert(portable(&tree.path(id)), short),
                    false => _ = self.0.entry(portable(&tree.path(id))).or_insert(short),
                }
            }
        }
        self
    }

    pub fn get(&self, path: &Path) -> Option<ShortName> {
        let bytes: Vec<u8> = self.0.get(&portable(path))?.chars().map(|c| c as u8).collect();
        Some(ShortName(bytes.try_into().ok()?))
    }

    /// Adds the names of `tree` to the list, and drops those of files that are gone.
    pub fn update(context: &Context, tree: &Tree) {
        let host = &context.host;
        let (old, mut new) = (Self::load(context), Self::default().with(tree, true));
        for (path, short) in &old.0 {
            if new.0.contains_key(path) || host.root.join(path).symlink_metadata().is_ok() {
                new.0.insert(path.clone(), short.clone());
            }
        }
        if new != old {
            // Without it, each view still remembers its own.
            sealed::save(&Self::file(host), &new).ok();
        }
    }
}
