//! A save that cannot reach its folder is shown, fails what lets go of it, and is tried again.

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use fardrive_test_needs::needs;
use fardrive_test_support::{Kernel, Msx, Serve, copy_into, program, under_every_kernel};

use crate::browser::Browser;
use crate::{Desk, Lab, assert_has, complaint, eventually};

fn lab(kernel: Kernel, mode: &str) -> (Lab, Msx) {
    let desk = Desk::new();
    desk.write("class/OLD.TXT", "old");
    desk.write("boot/OPEN.COM", program(WRITE_AND_ASK));
    copy_into(&desk.path("boot"), &kernel.system_files());
    let lab = desk
        .serve(format!("[machines.ada]\ndrives = ['boot', {{ path = 'class', mode = '{mode}' }}]"));
    let mut msx = lab.boot_with(kernel.setup(), "ada");
    msx.ok("DIR B:");
    (lab, msx)
}

const WRITE_AND_ASK: &str = r#"
        ld de,name
        xor a
        ld b,a
        ld c,_CREATE
        call BDOS
        ld de,100h
        ld hl,8192
        ld c,_WRITE
        call BDOS
        ld c,_CONIN
        jp BDOS
name:   db "B:OPEN.TXT",0"#;

fn take_away(desk: &Desk) {
    fs::rename(desk.path("class"), desk.path("away")).unwrap();
}

fn bring_back(desk: &Desk) {
    fs::rename(desk.path("away"), desk.path("class")).unwrap();
}

/// The machine saves while the folder is away, and goes off.
fn strand(lab: &Lab, mut msx: Msx) {
    take_away(&lab.desk);
    msx.ok("ECHO precious>B:SAVE.TXT");
    assert!(msx.session.machine.unplug().is_err());
}

fn await_delivery(lab: &Lab) {
    eventually("nothing waits", || lab.json("status")["waiting"] == serde_json::json!([]));
    assert_eq!(lab.desk.read("class/SAVE.TXT"), b"precious\r\n");
}

fn a_save_is_shown_and_delivered_without_its_machine(kernel: Kernel) {
    let (lab, msx) = lab(kernel, "shared");
    strand(&lab, msx);
    let save = &lab.json("status")["waiting"][0];
    assert!(save["folder"].as_str().unwrap().ends_with("class"), "{save}");
    assert!(
        save["path"] == "SAVE.TXT" && save["machine"] == "ada" && save["is_open"] == false,
        "{save}"
    );
    for status in [lab.ctl("status"), lab.ctl("status ada")] {
        assert_has(&status, "class/SAVE.TXT  ada");
        assert_has(&status, save["reason"].as_str().unwrap());
    }
    bring_back(&lab.desk);
    await_delivery(&lab);
}

fn serve_fails_at_its_end_and_the_next_delivers(kernel: Kernel) {
    let (mut lab, msx) = lab(kernel, "shared");
    strand(&lab, msx);
    assert_eq!(lab.serve.stop(), Some(1));
    lab.serve.wait_for("these saves are not in their folders");
    lab.serve.wait_for("class/SAVE.TXT, from ada: ");

    // A server of other folders shows it, and does not fail for it.
    let others = |desk: &Desk| Serve::start(&desk.path("state"), &[desk.path("boot")]);
    lab.serve = others(&lab.desk);
    assert_has(&lab.ctl("status"), "class/SAVE.TXT");
    assert_eq!(lab.serve.stop(), Some(0));
    bring_back(&lab.desk);
    lab.serve = others(&lab.desk);
    await_delivery(&lab);
}

fn taking_the_disk_out_fails_and_still_happens(kernel: Kernel) {
    for (command, is_on, after) in
        [("eject ada 2", true, ""), ("insert ada 2 boot", true, "boot"), ("eject ada 2", false, "")]
    {
        let (lab, mut msx) = lab(kernel, "shared");
        if is_on {
            take_away(&lab.desk);
            msx.ok("ECHO precious>B:SAVE.TXT");
        } else {
            strand(&lab, msx);
        }
        assert_has(&lab.refusal(command), "class/SAVE.TXT, from ada: ");
        assert_eq!(lab.machine("ada")["drives"][1]["disk"], after);
        bring_back(&lab.desk);
        await_delivery(&lab);
    }
}

fn a_commit_fails_until_the_folder_has_it(kernel: Kernel) {
    let (lab, mut msx) = lab(kernel, "private");
    msx.ok("ECHO precious>B:SAVE.TXT");
    msx.power_off();
    take_away(&lab.desk);
    for _ in 0..2 {
        assert_has(&lab.refusal("commit ada 2"), "SAVE.TXT");
    }
    assert_eq!(lab.json("status ada")["waiting"][0]["machine"], "ada");
    bring_back(&lab.desk);
    await_delivery(&lab);
    lab.ctl("commit ada 2");
}

fn an_open_file_gets_only_a_warning(kernel: Kernel) {
    let (mut lab, mut msx) = lab(kernel, "shared");
    msx.session.type_command("OPEN").unwrap();
    msx.wait(60.0);
    eventually("it is listed", || lab.json("status")["waiting"][0]["is_open"] == true);
    assert_eq!(lab.serve.stop(), Some(0));
    assert_has(&lab.serve.wait_for("not in its folder"), "WARNING");
}

fn a_run_fails_and_the_next_delivers(kernel: Kernel) {
    let desk = Desk::new();
    desk.write("class/OLD.TXT", "old");
    desk.write("boot/AUTOEXEC.BAT", "DIR B:\r\nECHO !\r\n");
    copy_into(&desk.path("boot"), &kernel.system_files());
    let mut command = desk.fardrive(&["run", "boot", "class"]);
    command.args(kernel.flag()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut run, mut byte) = (command.spawn().unwrap(), [0]);
    while byte != *b"!" {
        run.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
    }
    take_away(&desk);
    writeln!(run.stdin.take().unwrap(), "ECHO precious>B:SAVE.TXT").unwrap();
    let output = run.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(125));
    assert_has(&complaint(output), "class/SAVE.TXT, from ");
    bring_back(&desk);
    assert!(
        desk.fardrive(&["run", "class", "--name=bea", "-c", "VER"])
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(desk.read("class/SAVE.TXT"), b"precious\r\n");
}

under_every_kernel!(
    a_save_is_shown_and_delivered_without_its_machine,
    serve_fails_at_its_end_and_the_next_delivers,
    taking_the_disk_out_fails_and_still_happens,
    a_commit_fails_until_the_folder_has_it,
    an_open_file_gets_only_a_warning,
    a_run_fails_and_the_next_delivers,
);

#[test]
fn a_boot_test_does_not_run_over_a_save_that_waits() {
    let (lab, mut msx) = lab(Kernel::FarDos, "shared");
    take_away(&lab.desk);
    msx.ok("ECHO precious>B:SAVE.TXT");
    msx.session.type_command("FAR AGENT").unwrap();
    lab.desk.write("test/t.toml", "drives = ['.', '.']\n[[step]]\nrun = 'DIR'");
    let mut test = lab.desk.fardrive(&["test", "--machine=ada", "test/t.toml"]);
    let mut test = test.stdout(Stdio::piped()).spawn().unwrap();
    while test.try_wait().unwrap().is_none() {
        msx.idle(0.5);
    }
    let output = test.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_has(&String::from_utf8(output.stdout).unwrap(), "class/SAVE.TXT");
    assert_eq!(lab.machine("ada")["drives"][1]["disk"], "class");
}

#[needs(chromedriver)]
#[test]
fn the_page_shows_what_waits() {
    let (lab, msx) = lab(Kernel::FarDos, "shared");
    let (browser, (address, token)) = (Browser::start(lab.desk.0.path()), lab.control());
    browser.open(&format!("http://{address}/#token={token}"));
    strand(&lab, msx);
    browser.sees("#waiting", "class/SAVE.TXT");
    browser.sees("#waiting", "ada");
    browser.sees("#waiting", lab.json("status")["waiting"][0]["reason"].as_str().unwrap());
    bring_back(&lab.desk);
    eventually("the list goes", || {
        browser.evaluate("document.querySelector('#backlog').hidden") == true
    });
    assert!(browser.errors().is_empty());
}
