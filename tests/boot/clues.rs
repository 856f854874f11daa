//! What a developer is told: crashes, the last instructions, the debug device, and what is missing.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use fardrive_test_needs::needs;
use fardrive_test_support::program;

use crate::boot_tests::{desk, run_with, write};
use crate::{Desk, Kernel};

fn run(desk: &Desk, kernel: Kernel, arguments: &[&str]) -> (i32, String, String) {
    let mut command = desk.command();
    let output =
        command.args(["run", "a"]).args(kernel.arguments()).args(arguments).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

fn a_restart_fails_unless_it_was_asked_for(kernel: Kernel) {
    let desk = desk(kernel);
    let (code, _, errors) = run(&desk, kernel, &["-c", "RESTART"]);
    assert!(code == 125 && errors.contains("the MSX restarted; if"), "{errors}");
    assert_eq!(run(&desk, kernel, &["-c", "RESTART", "--allow-restart"]).0, 0);
    let (code, text, _) = run(&desk, kernel, &["-c", "HELLO x", "-c", "RESET", "-c", "ECHO again"]);
    assert!(code == 0 && text.contains("\nagain"), "{text}");
}

fn a_failure_shows_the_programs_place_inside_a_dos_call(kernel: Kernel) {
    let desk = desk(kernel);
    let source =
        " org 100h\nstart: call ask\n ret\nask: ld hl,count\n ld c,8\n call 5\n ret\ncount: db 0";
    fs::write(desk.path("a/ask.asm"), source).unwrap();
    desk.ok(&[&"asm", &"a/ask.asm", &"--symbols=ask.sym"]);
    let file = write(&desk, "t.toml", "symbols = 'ask.sym'", "run = 'ASK'");
    let report = run_with(&desk, kernel.arguments(), &[file]).2.remove(0).unwrap();
    let words = report.split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = "the program's own last instructions: | 0100 call ask start | 0104 ld hl,count ask \
                    | 0107 ld c,08h ask+3 | 0109 call 0005h ask+5 last DOS calls:";
    assert!(words.contains(expected), "{report}");
}

fn a_text_like_a_disk_error_gets_no_answer(kernel: Kernel) {
    let desk = desk(kernel);
    let text = "Not ready reading drive B:\r\nAbort, Retry or Ignore (A/R/I)?";
    fs::write(desk.path("a/TEXT"), text).unwrap();
    fs::write(desk.path("a/BOTH.BAT"), "TYPE TEXT\r\nKEY\r\n").unwrap();
    let by_bios = " ld hl,text\nnext: ld a,(hl)\n inc hl\n or a\n ld ix,CHPUT\n jr nz,go\n ld ix,CHGET
go:     push af\n ld iy,(EXPTBL-1)\n call CALSLT\n pop af\n jr nz,next\n ret\ntext: db 10,'Abort, Retry?',0";
    fs::write(desk.path("a/BIOS.COM"), program(by_bios)).unwrap();
    for command in ["BOTH", "BIOS"] {
        let (code, _, errors) = run(&desk, kernel, &["-c", command]);
        assert!(code == 124 && errors.contains("waits for a key"), "{command}: {errors}");
    }
    assert_eq!(run(&desk, kernel, &["-c", "TYPE TEXT", "-c", "ECHO next"]).0, 0);
    assert_eq!(run(&desk, kernel, &["--read-only", "-c", "HELLO x"]).0, 0x9D);
}

crate::under_both_kernels!(
    a_restart_fails_unless_it_was_asked_for,
    a_failure_shows_the_programs_place_inside_a_dos_call,
    a_text_like_a_disk_error_gets_no_answer
);

fn outs(pairs: &[(u8, &[u8])]) -> String {
    let each = pairs.iter().flat_map(|&(port, bytes)| bytes.iter().map(move |byte| (port, byte)));
    each.map(|(port, byte)| format!(" ld a,{byte}\n out ({port}),a\n")).collect()
}

#[test]
fn the_debug_device_and_what_is_not_emulated_are_in_the_log() {
    let desk = desk(Kernel::FarDos);
    let source = outs(&[
        (0x2E, &[0x23]),
        (0x2F, b"x=\x1b<"),
        (0x2E, &[0x60]),
        (0x2F, &[0xAB, 7]),
        (0x2E, &[0x1F]),
        (0x2F, b"A"),
        (0x2E, &[0]),
        (0x2F, b"off"),
        (0x7C, &[0]),
        (0xA0, &[8]),
        (0xA1, &[15]),
    ]) + " ld ix,0085h\n ld iy,(EXBRSA-1)\n call CALSLT\n ret";
    fs::write(desk.path("a/LOG.COM"), program(&source)).unwrap();
    let lines = [
        "x=.<abh 07h \n",
        "41h 01000001b 065 'A' \n",
        "not emulated: the ports of MSX-MUSIC\n",
        "not emulated: the sound of the PSG\n",
        "not emulated: the sub ROM's entry 0085h\n",
    ];
    let (code, _, errors) = run(&desk, Kernel::FarDos, &["-c", "LOG"]);
    assert_eq!((code, errors.replace("fardrive: ", "")), (0, lines.concat()));
    let text = desk.ok(&[&"test", &write(&desk, "t.toml", "", "run = 'LOG'"), &"--junit=out.xml"]);
    assert!(lines.iter().all(|line| text.contains(line)), "{text}");
    assert!(fs::read_to_string(desk.path("out.xml")).unwrap().contains("debug: x=.&lt;"));
    assert!(
        !run(&desk, Kernel::FarDos, &["-c", "HELLO x", "-c", "FAR TEST"]).2.contains("emulated")
    );
}

#[test]
fn a_watch_runs_again_for_each_change_of_an_input() {
    let desk = desk(Kernel::FarDos);
    let settings = "drives = ['.', 'later/b']\n[[step]]\nrun = 'TYPE B:X'\noutput = 'right'";
    fs::write(desk.path("a/t.toml"), settings).unwrap();
    let mut command = desk.command();
    command.args(["test", "--watch", "a/t.toml", "--junit=a/out.xml", "--pictures=a/shots"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let output = BufReader::new(child.stdout.take().unwrap()).lines();
    std::thread::spawn(move || output.map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let next_run = |seconds| {
        let lines =
            std::iter::from_fn(|| lines.recv_timeout(std::time::Duration::from_secs(seconds)).ok());
        lines.take_while(|line| !line.starts_with("Waiting")).collect::<Vec<_>>().join("\n")
    };
    let mut runs = vec![next_run(60)];
    fs::write(desk.folder("new/b").join("X"), "wrong").unwrap();
    fs::rename(desk.path("new"), desk.path("a/later")).unwrap();
    runs.push(next_run(60));
    // Neither its own report and pictures, nor an editor's hidden file, start another.
    fs::write(desk.path("a/.t.toml.swp"), "").unwrap();
    runs.push(next_run(1));
    fs::write(desk.path("a/later/b/X"), "right").unwrap();
    runs.push(next_run(60));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(runs[0].contains("1 could not run") && runs[1].contains("1 failed"), "{runs:#?}");
    assert!(
        runs[2].is_empty() && runs[3].contains("X has changed") && runs[3].contains("1 passed"),
        "{runs:#?}"
    );
}
