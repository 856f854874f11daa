//! Public programs and disks on both kernels, each with its own shell. docs/dev/conformance.md says
//! how to run them.

mod list;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, thread};

use fardrive_emulator::{Cartridge, RomMapper, Slot};
use fardrive_test_needs::needs;
use fardrive_test_support::Setup;
use fardrive_test_support::answers::difference;
use fardrive_test_support::volume::Volume;
use z80_asm::Assembler;

use crate::kernel::{Desk, Kernel, Shelf};
use crate::script::{Script, endings};
use list::{Program, programs};

fn found(path: &Path) -> PathBuf {
    let path = Path::new(&env::var_os("PUBLIC_PROGRAMS").unwrap()).join(path);
    assert!(path.exists(), "{path:?} is missing; clone its repository there");
    path
}

/// If `file` is a text, it becomes the path of a copy that ends in Ctrl-Z.
fn end_text(shelf: &Shelf, file: &mut PathBuf) {
    if let Some(text) = fs::read_to_string(&file).ok().filter(|it| !it.contains(['\0', '\x1A'])) {
        let name = format!("texts/{}", file.file_name().unwrap().display());
        fs::create_dir_all(shelf.path("texts")).unwrap();
        *file = shelf.file(&name, (text + "\x1A").as_bytes());
    }
}

/// FAT12, since some programs read its sectors.
fn work_disk(shelf: &Shelf, program: &Program, script: &Script) -> Volume {
    let work = Volume::format(shelf.path("work"), 16_000, "-F12 -s8 -r512");
    for (number, path) in program.files.iter().enumerate() {
        if let Some((path, name)) = path.to_str().unwrap().split_once(':') {
            work.put(name, &fs::read(found(path.as_ref())).unwrap());
            continue;
        }
        let mut path = found(path);
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("dsk")) {
            let floppy = Volume { image: shelf.file("floppy", &fs::read(path).unwrap()) };
            path = shelf.path(&number.to_string());
            fs::create_dir(&path).unwrap();
            floppy.mtool("mcopy", &["-s", "::*", path.to_str().unwrap()]);
        }
        let mut files = match fs::read_dir(&path) {
            Ok(files) => files.map(|file| file.unwrap().path()).collect(),
            Err(_) => vec![path],
        };
        files.sort();
        if program.is_cpm {
            files.iter_mut().for_each(|file| end_text(shelf, file));
        }
        let mut arguments = vec!["-s", "-Do", "-Ds"];
        arguments.extend(files.iter().map(|file| file.to_str().unwrap()).chain(["::"]));
        work.mtool("mcopy", &arguments);
    }
    script.files.iter().for_each(|(name, text)| work.put(name, text.as_bytes()));
    work
}

/// FarDOS beside a cartridge that takes memory, so that programs get as much as under Nextor.
fn with_less_memory(kernel: Kernel) -> Setup {
    let bytes = if kernel == Kernel::FarDosCommand2 { 0xA00 } else { 0xD00 };
    let source = format!(
        " include <bios.inc>
          org 4000h
          db 'AB'
          dw init,0,0,0,0,0,0
init:     ld hl,(HIMEM)
          ld de,-{bytes}
          add hl,de
          ld (HIMEM),hl
          ret
          ds 8000h-$"
    );
    let rom = Assembler::new().assemble_str("taker", &source).unwrap().bytes().to_vec();
    Setup::fardos().beside(Slot::primary(2), Cartridge { rom, mapper: RomMapper::Plain })
}

fn transcript(program: &Program, script: &Script, kernel: Kernel, setup: Setup) -> Vec<String> {
    let shelf = Shelf::new();
    if let Some(disk) = &program.boot {
        let disk = Volume { image: shelf.file("disk", &fs::read(found(disk)).unwrap()) };
        return script.play(&mut Desk::new(setup, &[&disk]).msx);
    }
    let (boot, work) = (shelf.boot_volume(kernel), work_disk(&shelf, program, script));
    let before = work.describe();
    let mut lines = script.play(&mut Desk::new(setup, &[&boot, &work]).msx);
    if kernel == Kernel::Official {
        work.forget_deleted_files();
    }
    lines.extend(work.changes('B', &before));
    lines
}

/// Many programs print how much memory they have, and some save bytes that the shell left there.
fn difference_on_equal_terms(
    program: &Program,
    script: &Script,
    theirs: &[String],
) -> Option<String> {
    let run = |kernel| transcript(program, script, kernel, with_less_memory(kernel));
    let disk_at = |lines: &[String]| lines.iter().position(|it| it.starts_with("# what became"));
    let mut ours = run(Kernel::FarDos);
    if let Some(at) = disk_at(&ours).filter(|&at| ours != theirs && theirs.starts_with(&ours[..at]))
    {
        let mut other = run(Kernel::FarDosCommand2);
        ours.splice(at.., other.drain(disk_at(&other).unwrap()..));
    }
    difference(theirs, &ours)
}

fn shortened(text: &str) -> String {
    text.lines().take(12).map(|line| format!("{line:.120}\n")).collect()
}

/// Whether the kernels differ, and whether the result is as the list says.
fn compare(program: &Program, is_shown: bool) -> (bool, bool) {
    let script = Script::parse(&program.script);
    let [theirs, ours] = [Kernel::Official, Kernel::FarDos]
        .map(|kernel| transcript(program, &script, kernel, kernel.setup()));
    let title = format!("{}: {}", program.repository, program.name);
    if is_shown {
        let [theirs, ours] = [&theirs, &ours].map(|lines| lines.join("\n"));
        println!("== {title} on Nextor\n{theirs}\n== {title} on FarDOS\n{ours}");
    }
    let fault = script.fault(&ours);
    let mut difference = difference(&theirs, &ours);
    // An owner has all of FarDOS's memory, so less of it excuses no other ending.
    if difference.is_some() && endings(&theirs) == endings(&ours) {
        difference = difference_on_equal_terms(program, &script, &theirs);
    }
    if let Some(fault) = &fault {
        println!("== {title} FAILS on FarDOS: {fault}");
    }
    match (difference.as_deref().map(shortened), program.differs) {
        (Some(lines), Some(cause)) => println!("== {title} differs: {cause}\n{lines}"),
        (Some(lines), None) => println!("== {title} DIFFERS (- Nextor, + FarDOS)\n{lines}"),
        (None, Some(_)) if !program.may_be_alike => {
            println!("== {title} is listed as different, but IS THE SAME")
        }
        (None, _) => {}
    }
    let is_listed = program.may_be_alike || difference.is_some() == program.differs.is_some();
    (difference.is_some(), fault.is_none() && is_listed)
}

#[needs(NEXTOR_KIT, PUBLIC_PROGRAMS, mtools, fsck.fat)]
#[test]
fn both_kernels_run_them_alike() {
    let (mut all, only) = (programs(), env::var("ONLY").ok());
    if let Some(words) = &only {
        let is_named = |it: &Program, word| it.name.contains(word) || it.repository.contains(word);
        all.retain(|it| words.split(',').any(|word| is_named(it, word)));
    }
    let (left, results) = (Mutex::new(all.iter()), Mutex::new(Vec::new()));
    let next = || left.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(program) = next() {
                    let result = compare(program, env::var_os("SHOW_TRANSCRIPTS").is_some());
                    results.lock().unwrap().push((program.name, result));
                }
            });
        }
    });
    let mut results = results.into_inner().unwrap();
    let repositories = BTreeSet::from_iter(all.iter().map(|it| it.repository)).len();
    let different = results.iter().filter(|(_, (differs, _))| *differs).count();
    println!(
        "{} programs and disks from {repositories} repositories; {different} differ",
        all.len()
    );
    assert!(!all.is_empty(), "the list has no {only:?}");
    results.retain(|(_, (_, is_as_listed))| !is_as_listed);
    assert_eq!(Vec::from_iter(results.iter().map(|it| it.0)), [""; 0], "not as the list says");
}

#[test]
fn the_list_is_well_formed() {
    for program in programs() {
        Script::parse(&program.script);
        assert!(program.script.contains("> "), "{} has no command", program.name);
        assert_eq!(program.files.is_empty(), program.boot.is_some(), "{}", program.name);
    }
}
