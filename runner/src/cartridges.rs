//! Further cartridges, and which slot each gets.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use fardrive_emulator::{Cartridge, Config, RomMapper, Slot};
use fardrive_kernel::Mapper;

use crate::{files, mappers};

const PAGE: usize = 0x4000;
/// Slot 3 also holds the sub ROM and the RAM.
const SOCKETS: [Slot; 4] =
    [Slot::primary(1), Slot::primary(2), Slot::secondary(3, 1), Slot::secondary(3, 3)];

/// A cartridge as users name it: `FILE[,slot=SLOT][,mapper=MAPPER]`.
#[derive(Debug, Clone)]
pub struct Insert {
    pub(crate) path: PathBuf,
    slot: Option<Slot>,
    mapper: Option<RomMapper>,
}

impl FromStr for Insert {
    type Err = anyhow::Error;

    fn from_str(mut text: &str) -> Result<Self> {
        let (mut slot, mut mapper) = (None, None);
        while let Some((rest, option)) = text.rsplit_once(',') {
            match option.trim().split_once('=') {
                Some(("slot", name)) => slot = Some(parse_slot(name)?),
                Some(("mapper", name)) => mapper = Some(mappers::named(name)?),
                Some((other, _)) => bail!("there is no option {other:?}; use slot= or mapper="),
                None => break,
            }
            text = rest;
        }
        Ok(Self { path: text.into(), slot, mapper })
    }
}

/// Such as `1` or `2-3`, if a cartridge can be there.
pub fn parse_slot(name: &str) -> Result<Slot> {
    Ok(match *name.as_bytes() {
        [primary @ (b'1' | b'2')] => Slot::primary(primary - b'0'),
        [primary @ (b'1' | b'2'), b'-', secondary @ b'0'..=b'3']
        | [primary @ b'3', b'-', secondary @ (b'1' | b'3')] => {
            Slot::secondary(primary - b'0', secondary - b'0')
        }
        _ => bail!("slot {name:?} takes no cartridge; choose from 1, 2, 1-0 to 2-3, 3-1 and 3-3"),
    })
}

impl Insert {
    /// For a file whose name ends as those of cartridges do.
    pub fn of_rom_file(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_ascii_lowercase();
        let is_rom = ["rom", "mx1", "mx2"].iter().any(|known| extension == *known);
        let has_header = |rom: &[u8]| {
            let is_at = |at: usize| rom.get(at..).is_some_and(|rest| rest.starts_with(b"AB"));
            anyhow::Ok(is_at(0) || is_at(PAGE))
        };
        (is_rom && path.is_file() && files::load(path, has_header).unwrap_or(false)).then(|| Self {
            path: path.into(),
            slot: None,
            mapper: None,
        })
    }

    fn load(&self) -> Result<Cartridge> {
        files::load(&self.path, |rom| {
            ensure!(!rom.is_empty(), "the file is empty; give a ROM");
            let mapper = match self.mapper {
                Some(mapper) => mapper,
                None if rom.len() <= 2 * PAGE => RomMapper::Plain,
                None => kernel_mapper(rom)
                    .ok()
                    .or_else(|| mappers::guess(rom))
                    .context("nothing tells this ROM's mapper; add it, as in FILE,mapper=ascii8")?,
            };
            if mapper != RomMapper::Plain {
                return Ok(Cartridge { rom: rom.into(), mapper });
            }
            let fits = rom.len() <= mappers::LARGEST_PLAIN;
            ensure!(fits, "a plain ROM has up to 64K; name its mapper");
            // A 16K ROM whose start address is in page 2 lives there.
            let is_high = rom.len() <= PAGE && matches!(rom, [b'A', b'B', _, 0x80..0xC0, ..]);
            Ok(Cartridge {
                rom: [&[0xFF; PAGE][..if is_high { PAGE } else { 0 }], rom].concat(),
                mapper,
            })
        })
    }
}

/// The mapper that a kernel ROM was linked for.
pub(crate) fn kernel_mapper(rom: &[u8]) -> Result<RomMapper> {
    Ok(match Mapper::of_rom(rom)? {
        Mapper::Ascii16 => RomMapper::Ascii16,
        Mapper::Ascii8 => RomMapper::Ascii8,
        Mapper::KonamiScc => RomMapper::KonamiScc,
        _ => bail!("the emulator lacks this ROM's mapper; make the ROM with --mapper"),
    })
}

/// Those that name a slot get it. The program, ours, and then the others take the lowest that are left.
pub(crate) fn arrange(
    config: &mut Config,
    program: Option<&Insert>,
    ours: Option<(Option<Slot>, Cartridge)>,
    others: &[Insert],
) -> Result<()> {
    let load = |insert: &Insert| Ok((insert.slot, insert.load()?));
    let all = program.map(load).into_iter().chain(ours.map(Ok)).chain(others.iter().map(load));
    let mut wanted: Vec<_> = all.collect::<Result<Vec<_>>>()?.into_iter().enumerate().collect();
    wanted.sort_by_key(|(_, (slot, _))| slot.is_none());
    for (index, (slot, cartridge)) in wanted {
        let placed = &config.cartridges;
        let is_free = |slot: &Slot| !placed.iter().any(|(taken, _)| overlap(*taken, *slot));
        ensure!(
            slot.as_ref().is_none_or(is_free),
            "two cartridges ask for one slot; move one with slot="
        );
        let slot = slot.or_else(|| SOCKETS.into_iter().find(is_free));
        let slot =
            slot.context("no slot is left; put cartridges in subslots, as in FILE,slot=2-1")?;
        config.cartridges.push((slot, cartridge));
        if index == 0 && program.is_some() {
            config.program = Some(slot);
        }
    }
    Ok(())
}

fn overlap(one: Slot, other: Slot) -> bool {
    let is_whole = |slot: Slot| slot.id() & 0x80 == 0;
    one == other || one.id() & 3 == other.id() & 3 && (is_whole(one) || is_whole(other))
}
