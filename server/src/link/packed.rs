//! Remembers how blocks were packed, as machines read the same files again and again.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use fardrive_proto::{PackedBlocks, ReplyWriter, SectorSet, Timing};
use parking_lot::Mutex;

/// Each has its own lock.
const SHARDS: usize = 64;
/// Of one generation of one shard. Two are kept, which makes 32 MB in all.
const MOST_BYTES: usize = (16 << 20) / SHARDS;
/// An entry's key and its allocations.
const ENTRY_BYTES: usize = 160;

/// The digest is of the data, so an entry is never stale, and tells a machine nothing new.
type Occasion = (blake3::Hash, Timing, SectorSet, u8, bool);

#[derive(Default)]
struct Generations {
    young: HashMap<Occasion, Arc<PackedBlocks>>,
    old: HashMap<Occasion, Arc<PackedBlocks>>,
    young_bytes: usize,
}

static KEPT: LazyLock<[Mutex<Generations>; SHARDS]> =
    LazyLock::new(|| std::array::from_fn(|_| Mutex::default()));

/// As [`ReplyWriter::blocks`], for a reply that was made with `timing` and `abilities`, and is empty.
pub fn add_blocks(
    reply: &mut ReplyWriter,
    (timing, abilities): (Timing, u8),
    data: &[u8],
    wanted: SectorSet,
    linked: bool,
) {
    let key = (blake3::hash(data), timing, wanted, abilities, linked);
    let shard = &KEPT[usize::from(key.0.as_bytes()[0]) % SHARDS];
    let mut kept = shard.lock();
    if let Some(blocks) = kept.young.get(&key).cloned() {
        drop(kept);
        return reply.add(&blocks);
    }
    let old = kept.old.remove(&key);
    drop(kept);
    let blocks = old.unwrap_or_else(|| Arc::new(reply.pack(data, wanted, abilities, linked)));
    reply.add(&blocks);

    let mut kept = shard.lock();
    kept.young_bytes += blocks.size() + ENTRY_BYTES;
    kept.young.insert(key, blocks);
    if kept.young_bytes > MOST_BYTES {
        let old = std::mem::take(&mut kept.young);
        *kept = Generations { old, ..Generations::default() };
    }
}
