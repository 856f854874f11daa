//! Boot tests that go from power-on through the menu to a game.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use fardrive_test_needs::needs;
use fardrive_test_support::{Kernel, decode_png, fardrive, tools, under_every_kernel};

use crate::{Pc, game, zipped};

fn passes(pc: &Pc, kernel: Kernel, steps: &str) {
    pc.collect("msx/Games", 50);
    let file = pc.write("test.toml", format!("drives = ['msx']\n{}{steps}", kernel.test_key()));
    let mut test = fardrive(&pc.path("state"));
    test.current_dir(pc.path("")).arg("test").arg(file);
    let output = test
        .args(kernel.base_file().iter().flat_map(|it| ["--kernel".as_ref(), it.as_os_str()]))
        .output()
        .unwrap();
    assert!(output.status.success(), "{kernel:?}\n{}", String::from_utf8_lossy(&output.stdout));
}

fn choose(words: &str) -> String {
    format!("[[step]]\nstart = 'FAR MENU'\nscreen = '[Games]'\nkeys = \"{words}\\n\"\n")
}

fn a_zipped_set_is_swapped_and_its_save_is_there_at_the_next_start(kernel: Kernel) {
    let pc = Pc::new(kernel);
    let set = zipped(&[("Ys (Disk 1).dsk", game(1)), ("Ys (Disk 2).dsk", game(2))]);
    let zip = pc.write("msx/Games/Ys - Ancient Ys Vanished.zip", &set);
    let start = choose("ancient ys")
        + "wait = 'disk 1 has 0 saves'\n[[step]]\npress = ['GRAPH+2']\nhold = 0.5\n";
    let steps = format!(
        "{start}wait = 'disk 2 has 0 saves'\nkeys = 'S'\n[[step]]\nwait = 'disk 2 has 1 saves'
         [[step]]\nreboot = true\n{start}wait = 'disk 2 has 1 saves'"
    );
    passes(&pc, kernel, &steps);
    assert!(fs::read(zip).unwrap() == set);
}

under_every_kernel!(a_zipped_set_is_swapped_and_its_save_is_there_at_the_next_start);

/// MSXgl's sample game, by Aoineko.
#[needs(NEXTOR_KIT, PUBLIC_PROGRAMS)]
#[test]
fn public_games_start_from_their_boot_sector_and_from_dos() {
    let samples = Path::new(&std::env::var_os("PUBLIC_PROGRAMS").unwrap())
        .join("aoineko-fr/MSXgl/projects/samples/emul/dsk");
    for kernel in [Kernel::FarDos, Kernel::Nextor("2.1.4"), Kernel::GuestOf("2.1.4")] {
        for disk in ["DOS0", "DOS1", "DOS2"] {
            let pc = Pc::new(kernel);
            pc.write(
                "msx/Games/Sample game.dsk",
                fs::read(samples.join(format!("{disk}_s_game.dsk"))).unwrap(),
            );
            // The game's first still picture, from a machine that boots the disk by itself.
            let picture = "[[step]]\npause = 0.1\npicture = 'game.png'";
            let direct = "drives = ['msx/Games/Sample game.dsk']\n[[step]]\npause = 15\npicture = 'game.png'";
            tools::output(
                fardrive(&pc.path("state"))
                    .args(["test", "--record"])
                    .arg(pc.write("direct.toml", direct)),
            );
            let colours: HashSet<_> =
                decode_png(&pc.path("game.png")).into_iter().flatten().collect();
            assert!(colours.len() > 4, "that is still a text screen");
            passes(&pc, kernel, &(choose("sample") + picture));
        }
    }
}
