//! `fardrive ctl` with drive letters, and for all machines.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::{Desk, assert_has, later};

fn room() -> crate::Lab {
    let desk = Desk::new();
    ["a.dsk", "b.dsk", "game.dsk"].iter().for_each(|name| drop(desk.floppy(name)));
    desk.serve(
        "[default]\ndrives = [{ path = 'a.dsk', mode = 'private' }, { path = 'b.dsk', mode = 'private' }]
         disks = [{ path = 'game.dsk', mode = 'private' }]
         [machines.ada]\n[machines.bea]\n[machines.cy]\ndrives = [{}]",
    )
}

#[test]
fn a_letter_names_a_drive_and_one_machine_that_fails_does_not_stop_the_rest() {
    let lab = room();
    let mut machines = ["ada", "bea"].map(|name| lab.boot(name));
    assert_eq!(lab.ctl("cat ada b: WHICH.TXT"), lab.ctl("cat ada 2 WHICH.TXT"));
    assert_has(
        &lab.refusal("eject ada C"),
        "C: is not one of FarDrive's drives on ada; give A or B",
    );
    assert_has(&lab.refusal("eject ada Z"), "a letter from A to H");

    let output = lab.try_ctl(&["insert", "all", "B", "game.dsk"]);
    assert_eq!(output.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&output.stderr), "cy: B: is not one of");
    assert_has(&String::from_utf8_lossy(&output.stdout), "bea      2 B:   game.dsk  private");
    for msx in &mut machines {
        assert_eq!(later(msx, "TYPE B:WHICH.TXT").trim(), "game.dsk");
    }
    let ejected = lab.json("eject all 1");
    assert_eq!(["ada", "bea", "cy"].map(|name| &ejected[name]["disk"]), [""; 3]);
    lab.reload("[machines.All]\ndrives = ['a.dsk']\n[machines.bea]\ndrives = ['b.dsk']");
    assert!(!lab.ctl("status all").contains("bea"), "a machine may be called so");
}

#[test]
fn a_command_runs_on_all_that_are_on() {
    let (lab, is_over) = (room(), AtomicBool::new(false));
    let machines = ["ada", "bea"].map(|name| lab.boot(name));
    let outputs = std::thread::scope(|scope| {
        for (mut msx, is_over) in machines.into_iter().zip([&is_over; 2]) {
            msx.session.type_command("FAR AGENT").unwrap();
            scope.spawn(move || {
                while !is_over.load(SeqCst) {
                    msx.wait(0.2);
                }
            });
        }
        let lines: [&[_]; 4] = [
            &["wait", "ada", "--agent"],
            &["wait", "bea", "--agent"],
            &["run", "all", "FAR"],
            &["run", "all", "TYPE NONE"],
        ];
        let outputs = lines.map(|line| lab.try_ctl(line));
        is_over.store(true, SeqCst);
        outputs
    });
    let said = String::from_utf8_lossy(&outputs[2].stdout);
    ["== ada ==\n", "Machine: ada\n", "== bea ==\n", "Machine: bea\n"]
        .iter()
        .for_each(|it| assert_has(&said, it));
    assert_eq!(outputs.map(|it| it.status.code().unwrap()), [0, 0, 0, 215]);
}
