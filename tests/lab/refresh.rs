//! A private folder takes in the PC's changes.

use std::collections::BTreeMap;
use std::fs;

use fardrive_test_needs::needs;
use fardrive_test_support::volume::Volume;
use fardrive_test_support::{Kernel, Msx, Serve, copy_into, seeds, tools, under_every_kernel};

use crate::{Desk, Lab, assert_has, eventually, later};

const CONFIG: &str = "[machines.ada]\ndrives = [{ path = 'system', mode = 'private' }]";

fn typed(msx: &mut Msx, file: &str) -> String {
    msx.idle(2.0);
    let ran = msx.run(&format!("TYPE {file}"));
    if ran.code == 0 { ran.output.trim().into() } else { "none".into() }
}

/// Both sides have changed the folder since the snapshot "monday".
fn diverged(kernel: Kernel) -> (Lab, Msx) {
    let desk = Desk::new();
    for name in ["SAME", "PC", "BOTH", "GONE", "BACK", "OLD/INNER"] {
        desk.write(&format!("system/{name}"), "old");
    }
    copy_into(&desk.path("system"), &kernel.system_files());
    let lab = desk.serve(CONFIG);
    let mut msx = lab.boot_with(kernel.setup(), "ada");
    msx.ok("ECHO early>MINE");
    lab.ctl("snapshot ada A monday");
    for command in ["ECHO late>MINE", "ECHO msx>BOTH", "DEL GONE", "DEL BACK", "ECHO msx>OLD\\SAVE"]
    {
        msx.ok(command);
    }
    assert!(!lab.ctl("status").contains("CHANGED"));
    for name in ["PC", "BOTH", "BACK", "NEW/A long name.txt"] {
        lab.desk.write(&format!("system/{name}"), "from the PC");
    }
    fs::remove_dir_all(lab.desk.path("system/OLD")).unwrap();
    eventually("the status tells", || {
        lab.ctl("status").contains("ada      1 A:   system\nFor a folder")
    });
    (lab, msx)
}

fn assert_has_both(msx: &mut Msx) {
    let files = [
        "SAME",
        "PC",
        "NEW\\ALONGN~1.TXT",
        "BACK",
        "MINE",
        "BOTH",
        "OLD\\SAVE",
        "GONE",
        "OLD\\INNER",
    ];
    let pc = "from the PC";
    assert_eq!(
        files.map(|it| typed(msx, it)),
        ["old", pc, pc, pc, "late", "msx", "msx", "none", "none"]
    );
}

fn the_machine_gets_the_changes_and_keeps_its_files_and_snapshots(kernel: Kernel) {
    let (lab, mut msx) = diverged(kernel);
    lab.ctl("refresh ada a:");
    assert_has_both(&mut msx);
    assert!(!lab.ctl("status").contains("CHANGED"));
    assert!(!lab.desk.path("system/MINE").exists());
    lab.ctl("rollback ada A monday");
    assert_eq!(
        ["MINE", "BOTH", "GONE"].map(|it| typed(&mut msx, it)),
        ["early", "from the PC", "old"]
    );
    later(&mut msx, "ECHO more>NEW\\MORE");
    lab.ctl("commit ada A");
    assert_eq!(
        [lab.desk.read("system/MINE"), lab.desk.read("system/NEW/MORE")],
        [&b"early\r\n"[..], b"more\r\n"]
    );
    assert_eq!(lab.desk.read("system/NEW/A long name.txt"), b"from the PC");
}

under_every_kernel!(the_machine_gets_the_changes_and_keeps_its_files_and_snapshots);

#[test]
fn it_works_for_a_machine_that_is_off_and_a_server_that_dies_in_it_loses_nothing() {
    for halt in [None, Some("packed"), Some("refreshed")] {
        let (Lab { mut serve, desk }, msx) = diverged(Kernel::FarDos);
        msx.power_off();
        serve.kill();
        let mut command = desk.fardrive(&[]);
        command.envs(halt.map(|it| ("FARDRIVE_HALT_AT", format!("1:{it}"))));
        serve = Serve::by(
            command,
            "127.0.0.1:0",
            &desk.path("state"),
            &["--config".into(), desk.path("lab.toml")],
        );
        let mut refresh = desk.fardrive(&["ctl", "refresh", "ada", "A"]).spawn().unwrap();
        if halt.is_some() {
            serve.wait_for("halted at");
            serve.restart();
        }
        assert_eq!(refresh.wait().unwrap().success(), halt.is_none());
        let lab = Lab { serve, desk };
        let mut msx = lab.boot("ada");
        assert_has_both(&mut msx);
        lab.ctl("rollback ada A monday");
        assert_eq!(typed(&mut msx, "MINE"), "early");
    }
}

#[test]
fn an_image_and_a_file_that_cannot_be_read_are_refused_and_nothing_changes() {
    let desk = Desk::new();
    desk.floppy("a.dsk");
    desk.write("system/LONG", "old");
    let lab = desk.serve(CONFIG.replace("}]", "}, { path = 'a.dsk', mode = 'private' }]"));
    let mut msx = lab.boot("ada");
    ["REN LONG MOVED", "ECHO kept>MINE", "ECHO x>B:X"].iter().for_each(|it| drop(msx.ok(it)));
    lab.desk.write("system/LONG", "from the PC");
    assert_has(&lab.refusal("refresh ada B"), "only a folder's");
    assert_has(&lab.refusal("refresh ada A"), "cannot read MOVED");
    later(&mut msx, "DEL MOVED");
    lab.ctl("refresh ada A");
    assert_eq!(["LONG", "MINE"].map(|it| typed(&mut msx, it)), ["from the PC", "kept"]);
}

#[test]
fn the_machines_own_files_come_first_when_the_volume_is_full() {
    let desk = Desk::new();
    desk.write("system/SEED", vec![b'x'; 200_000]);
    let lab = desk.serve(CONFIG.replace(" }]", ", floppy = true }]"));
    let mut msx = lab.boot("ada");
    ["COPY SEED ONE", "COPY SEED TWO"].iter().for_each(|it| drop(msx.ok(it)));
    lab.desk.write("system/LARGE", vec![b'y'; 300_000]);
    eventually("the status tells", || lab.ctl("status").contains("CHANGED"));
    lab.ctl("refresh ada A");
    lab.serve.wait_for("LARGE is left out");
    assert_eq!(
        ["ONE", "TWO", "SEED"].map(|it| lab.ctl(&format!("cat ada A {it}")).len()),
        [200_000; 3]
    );
}

#[needs(mtools, fsck.fat)]
#[test]
fn after_any_changes_on_both_sides_the_volume_is_sound_and_has_what_it_should() {
    for seed in seeds(6) {
        let (mut random, desk) = (fastrand::Rng::with_seed(seed), Desk::new());
        let name = |random: &mut fastrand::Rng| {
            format!("{}F{}", ["", "D/", "D/E/"][random.usize(..3)], random.u8(..30))
        };
        desk.write("system/D/E/KEEP", "k");
        let floppy = format!(", floppy = {} }}]", seed % 2 == 0);
        let lab = desk.serve(CONFIG.replace(" }]", &floppy));
        let mut msx = lab.boot("ada");
        let mut pc = BTreeMap::from([("D/E/KEEP".to_owned(), "k".to_owned())]);
        // By name: the machine's own text, or the PC's that it has deleted.
        let mut own = BTreeMap::<String, Result<String, String>>::new();
        for round in 0..3 {
            msx.idle(2.0);
            for step in 0..40 {
                let (name, text) = (name(&mut random), format!("m{round}.{step}"));
                let dos = name.replace('/', "\\");
                if step == 0 || random.bool() {
                    msx.ok(&format!("ECHO {text}>{dos}"));
                    own.insert(name, Ok(text + "\r\n"));
                } else if msx.run(&format!("DEL {dos}")).code == 0 {
                    own.remove(&name);
                    own.extend(pc.get(&name).map(|old| (name, Err(old.clone()))));
                }
            }
            for step in 0..20 {
                let (name, text) = (name(&mut random), "p".repeat(round * 3000 + step * 100));
                if random.u8(..4) == 0 && pc.remove(&name).is_some() {
                    fs::remove_file(lab.desk.path(&format!("system/{name}"))).unwrap();
                } else {
                    lab.desk.write(&format!("system/{name}"), &text);
                    pc.insert(name, text);
                }
            }
            eventually("the status tells", || lab.ctl("status").contains("CHANGED"));
            lab.ctl("refresh ada A");
            own.retain(|name, it| it.as_ref().err().is_none_or(|old| pc.get(name) == Some(old)));
            let mut expected = pc.clone();
            expected.retain(|name, _| !own.contains_key(name));
            expected
                .extend(own.iter().filter_map(|(name, it)| Some((name.clone(), it.clone().ok()?))));

            lab.ctl(&format!("export ada A {round}.img"));
            let volume = Volume { image: lab.desk.path(&format!("{round}.img")) };
            assert_eq!(volume.faults(), None, "seed {seed}");
            let listed = volume.mtool("mdir", &["-/", "-b", "::"]);
            let files = listed.lines().filter(|it| !it.ends_with('/')).map(|it| &it[3..]);
            let read = |name: &str| {
                (name.to_owned(), String::from_utf8(tools::get(&volume.image, name)).unwrap())
            };
            assert!(
                files.map(read).collect::<BTreeMap<_, _>>() == expected,
                "seed {seed}, round {round}"
            );
        }
    }
}
