//! How a disk starts, and whether it can on this machine.

use fardrive_fat::Sector;
use fardrive_proto::wire::*;

use super::caller::Caller;

const LARGEST_FLOPPY: u32 = 2880;
/// The boot keys, by their places in Nextor's list: digits, letters, SHIFT and CTRL.
const FIRST_LETTER: u8 = 10;
/// One letter for each driver, no other disk ROMs, no second drive. Games need the memory.
const FEWEST_DRIVES: u64 = 1 << 5 | 1 << 36 | 1 << 37;
/// They switch off the Nextor in subslots 3 to 0 of each slot.
const SLOT_KEYS: [&[u8; 4]; 4] = [b"UIOP", b"QWER", b"ASDF", b"ZXCV"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum DiskKind {
    /// Its boot sector is the game's loader.
    OwnLoader,
    Basic {
        starts_itself: bool,
    },
    Dos {
        starts_itself: bool,
        has_system: bool,
    },
}

#[derive(Debug, PartialEq, Eq)]
pub enum Way {
    Restart {
        keys: [u8; 5],
        takes_over: bool,
    },
    /// The machine boots from another drive. The disk is inserted, and this is typed there.
    InPlace(Option<&'static str>),
}

/// `names` are those of its root directory.
fn kind(boot: &Sector, names: &[Vec<u8>]) -> DiskKind {
    let has = |name: &str| names.iter().any(|it| it == name.as_bytes());
    let has_any = |extension: &str| names.iter().any(|it| it.ends_with(extension.as_bytes()));
    let has_system = has("COMMAND.COM") && has("MSXDOS.SYS")
        || has("COMMAND2.COM") && (has("NEXTOR.SYS") || has("MSXDOS2.SYS"));
    let starts_itself = has("AUTOEXEC.BAT");
    if has_system || starts_itself {
        DiskKind::Dos { starts_itself, has_system }
    } else if has("AUTOEXEC.BAS") {
        DiskKind::Basic { starts_itself: true }
    } else if has_own_loader(boot) {
        DiskKind::OwnLoader
    } else if has_any(".BAS") && !has_any(".COM") {
        DiskKind::Basic { starts_itself: false }
    } else {
        DiskKind::Dos { starts_itself, has_system }
    }
}

fn has_own_loader(boot: &Sector) -> bool {
    const ENTRY: usize = 0x1E;
    const AFTER_VOLUME_ID: usize = 0x2B;
    let has_code = match boot[ENTRY..] {
        [0, 0, ..] | [0xC9, ..] => false,
        // The jump of MSX-DOS 2 over its volume's ID.
        [0x18, ..] => boot[AFTER_VOLUME_ID..0x100].iter().any(|&it| it != 0),
        _ => true,
    };
    let loads_dos = boot.windows(11).any(|it| it == b"MSXDOS  SYS");
    matches!(boot[0], 0xE9 | 0xEB) && has_code && !loads_dos
}

/// The error says why not, and what to do.
pub fn way(
    caller: &Caller,
    (sectors, boot): &(u32, Sector),
    names: &[Vec<u8>],
) -> Result<Way, String> {
    let restart = |keys: u64, takes_over| {
        let [a, b, c, d, e, ..] = keys.to_le_bytes();
        Ok(Way::Restart { keys: [a, b, c, d, e], takes_over })
    };
    let is_first = !caller.is_guest || caller.letter(1) == Some('A');
    let can_take_over = caller.is_guest && caller.has_kernel && caller.kernel != KERNEL_DOS_1;
    match kind(boot, names) {
        DiskKind::Basic { .. } if caller.kernel == KERNEL_FARDOS => Err(
            "This disk needs Disk BASIC, which FarDOS lacks. If the MSX has a floppy drive, hold G \
             at boot. Or make the ROM with --kernel."
                .into(),
        ),
        _ if caller.kernel == KERNEL_FARDOS => restart(0, false),
        DiskKind::OwnLoader | DiskKind::Dos { .. } if can_take_over => restart(others(caller.slot), true),
        DiskKind::Dos { starts_itself: true, has_system: false } if is_first => Err(
            "This disk has no DOS system files, so it would stop in BASIC. Copy NEXTOR.SYS and \
             COMMAND2.COM to it, or use the ROM with FarDOS."
                .into(),
        ),
        _ if is_first => {
            let others = if caller.is_guest { 0 } else { others(caller.slot) };
            restart(others | if *sectors <= LARGEST_FLOPPY { FEWEST_DRIVES } else { 0 }, false)
        }
        DiskKind::OwnLoader => Err(
            "This disk must be booted, and this MSX boots from another drive. Start it from FarDOS: \
             that needs the default ROM and 128K of RAM."
                .into(),
        ),
        DiskKind::Basic { starts_itself: true } => Ok(Way::InPlace(Some("BASIC AUTOEXEC.BAS"))),
        DiskKind::Basic { .. } => Ok(Way::InPlace(Some("BASIC"))),
        DiskKind::Dos { starts_itself, .. } => Ok(Way::InPlace(starts_itself.then_some("AUTOEXEC"))),
    }
}

/// The keys that switch off every Nextor but the one in `slot`.
fn others(slot: u8) -> u64 {
    let own = SLOT_KEYS[usize::from(slot & 3)][usize::from(slot >> 2 & 3)];
    let letters = SLOT_KEYS.into_iter().flatten().filter(|&&letter| letter != own);
    letters.map(|letter| 1 << (letter - b'A' + FIRST_LETTER)).sum()
}
