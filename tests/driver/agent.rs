//! FAR AGENT, under both kernels, commanded through `fardrive ctl run`.

use std::process::Stdio;

use fardrive_driver::Link;
use fardrive_test_needs::needs;
use fardrive_test_support::{Faults, Msx, Setup, program};

use crate::room::Room;

/// The hook's buffers and stack.
const PARM1: u16 = 0xF6E4;
const PARM1_SIZE: usize = 108;
const UNTOUCHED: u8 = 0xA7;

/// Prints 300 characters through the BIOS with the BIOS in page 1 as well, and then fails with code 7
/// if its registers and slots are as they were.
const RAW: &str = "
        ld hl,code
        ld de,9000h
        ld bc,end-code
        ldir
        jp 9000h
code:   phase 9000h
        ld a,(EXPTBL)
        ld h,40h
        call ENASLT
        ld hl,(4000h)
        ld bc,300
        ld de,1234h
next:   ld a,c
        and 15
        add a,'a'
        ld iy,(EXPTBL-1)
        ld ix,CHPUT
        call CALSLT
        dec bc
        ld a,b
        or c
        jr nz,next
        ld bc,(4000h)
        sbc hl,bc
        add hl,de
        ld de,1234h-7
        or a
        sbc hl,de
        push hl
        ld a,(RAMAD1)
        ld h,40h
        call ENASLT
        pop hl
        ld b,l
        ld c,_TERM
        jp BDOS
        dephase
end:";

/// Each question mark is a report of its own.
const SLOW: &str = "
        ld b,200
next:   push bc
        ld e,'?'
        ld c,_CONOUT
        call BDOS
        pop bc
        djnz next
        ret";

struct Remote {
    room: Room,
    msx: Msx,
    faults: Faults,
    /// When this is printed, the link is cut for 20 MSX seconds.
    cut_at: Option<&'static str>,
}

impl Remote {
    /// Runs the MSX until `ctl` is done.
    fn ctl(&mut self, arguments: &[&str]) -> (String, u8) {
        let mut command = self.room.fardrive(&["ctl"]);
        command.args(arguments).args(["--timeout", "120"]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            let printed = self.msx.wait(0.1).1;
            if self.cut_at.take_if(|text| printed.contains(*text)).is_some() {
                self.faults.set().cut_after = Some(20);
                self.msx.wait(20.0);
                self.faults.set().cut_after = None;
            }
        }
        let output = child.wait_with_output().unwrap();
        (String::from_utf8(output.stdout).unwrap(), output.status.code().unwrap() as u8)
    }
}

fn does_what_typing_does(room: fn() -> Room, setup: fn() -> Setup, link: Link) {
    let long = format!("ECHO {}", "0123456789".repeat(13));
    let commands = [
        "ECHO one",
        &long[..127],
        "SET PLACE=there",
        "ECHO %PLACE%?",
        "MD SUB",
        "CD SUB",
        "TYPE ..\\LONG.TXT",
        "NOTHING",
        "COPY ..\\LONG.TXT B:",
        "CD ..",
        "RAW",
    ];
    let fill = format!(
        " ld hl,{PARM1}\n ld de,{PARM1}+1\n ld bc,{PARM1_SIZE}-1
          ld (hl),{UNTOUCHED}\n ldir\n ret"
    );
    let prepare = |autoexec: &str| {
        let room = room();
        room.put("AUTOEXEC.BAT", autoexec);
        room.put("FILL.COM", program(&fill));
        room.put("RAW.COM", program(RAW));
        room.put("SLOW.COM", program(SLOW));
        room.put("LONG.TXT", (0..60).map(|line| format!("[{line}] A:>\r\n")).collect::<String>());
        let (msx, faults) = room.power_on(setup().link(link));
        Remote { room, msx, faults, cut_at: None }
    };
    let mut by_hand = prepare("");
    by_hand.msx.prompt();
    let expected = commands.map(|command| by_hand.msx.run(command));
    assert_eq!(expected.each_ref().map(|ran| ran.code), [0, 0, 0, 0, 0, 0, 0, 142, 157, 0, 7]);

    let mut remote = prepare("FILL\r\nFAR AGENT\r\n");
    assert_eq!(remote.ctl(&["wait", "ada", "--agent"]).1, 0);
    for (command, expected) in commands.into_iter().zip(expected) {
        assert_eq!(
            remote.ctl(&["run", "ada", command]),
            (expected.output, expected.code),
            "{command}"
        );
    }

    // Whether the kernel looks at the keyboard while it asks depends on where an interrupt falls.
    for _ in 0..4 {
        assert_eq!(remote.ctl(&["run", "ada", "MD B:X"]).1, 157);
    }

    // The link drops in the middle of the output, so the hook has to prove the key again.
    remote.cut_at = Some("??");
    let (output, code) = remote.ctl(&["run", "ada", "SLOW"]);
    assert_eq!((output.trim(), code, remote.cut_at), (&*"?".repeat(200), 0, None));

    let queues = remote.msx.session.machine.peek(PARM1, PARM1_SIZE);
    let spare = queues.split(|&byte| byte != UNTOUCHED).map(<[u8]>::len).max().unwrap();
    assert!(spare >= 8, "the hook's stack has only {spare} bytes to spare");

    remote.msx.session.type_keys("\x1b").unwrap();
    assert!(remote.msx.prompt().ends_with("\nA:\\>"));
    let before = remote.msx.session.machine.link_stats().requests;
    assert_eq!(remote.msx.ok("ECHO by hand"), "by hand\n");
    assert!(remote.msx.session.machine.link_stats().requests < before + 3);
}

#[test]
fn it_does_what_typing_does_on_fardos() {
    does_what_typing_does(Room::new, Setup::fardos, Link::Esp);
}

#[needs(NEXTOR_KIT)]
#[test]
fn it_does_what_typing_does_on_nextor() {
    does_what_typing_does(Room::official, Setup::official, Link::Joystick);
}
