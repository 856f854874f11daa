//! Which layers make the disk, and each of its snapshots.

use serde::{Deserialize, Serialize};

/// Tells the base that a stack was written over from any other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lineage {
    /// Must be equal for the stack to be used.
    pub sectors: String,
    /// Of a folder's names, sizes and times. Its view guards each file, so this only informs.
    #[serde(default)]
    pub outline: Option<u32>,
    /// The same without the ignore list, from overlay format 1.
    pub tree: Option<u32>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Stack {
    pub base: Option<Lineage>,
    /// Lowest first.
    pub layers: Vec<u32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Frozen {
    pub name: String,
    /// Seconds from 1970.
    pub taken: u64,
    pub stack: Stack,
}

impl Frozen {
    pub fn base(&self) -> Option<&Lineage> {
        self.stack.base.as_ref()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Manifest {
    pub current: Stack,
    pub snapshots: Vec<Frozen>,
    pub last_layer: u32,
    /// A folder's view may have some of the current stack's sectors already.
    pub is_committing: bool,
    /// The identity of an image with the current stack in it, which is about to replace the base.
    pub successor: Option<String>,
    /// The layer that holds the machine's own files while the base is refreshed, and their length.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parcel: Option<(u32, usize)>,
}

impl Manifest {
    pub fn is_empty(&self) -> bool {
        self.current.base.is_none() && self.snapshots.is_empty() && self.parcel.is_none()
    }

    pub fn stacks(&self) -> impl Iterator<Item = &Stack> {
        self.snapshots.iter().map(|snapshot| &snapshot.stack).chain([&self.current])
    }
}
