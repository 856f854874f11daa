//! The screen and keys of `FAR MENU`.

use fardrive_driver::Link;
use fardrive_emulator::{Button, JoystickPort, Stop, cycles};
use fardrive_test_support::{Kernel, Setup, under_every_kernel};

use crate::{Pc, assert_has, launch, press, screen, teller, until_shown};

fn a_page_of_3000_shows_within_one_and_a_half_seconds_on_the_joystick_link(kernel: Kernel) {
    let pc = Pc::new(kernel);
    pc.collect("msx/Games", 3000);
    let mut msx = kernel.setup().link(Link::Joystick).boot(&[&pc.path("msx")]);
    msx.ok("MODE 80");
    msx.session.type_command("FAR MENU konami").unwrap();
    let mut times = vec![until_shown(&mut msx, "A:\\GAMES\\DRAG")];
    assert_has(
        &screen(&msx),
        "1/3000\nFind: konami_\n>Dragon Slayer 0000 (1987)(Konami)(JP).rom\n",
    );
    for (key, last) in
        [("\x1c", "Slayer 0156"), ("\x1b", "FAR.COM"), ("\r", "Slayer 0076"), ("u", "Ñu 0078")]
    {
        msx.session.type_keys(key).unwrap();
        times.push(until_shown(&mut msx, last));
    }
    assert!(times.iter().all(|&it| it < 1.5), "{times:?}");
    assert_eq!(press(&mut msx, "\x1b\x1b").0, Stop::Prompt);
}

under_every_kernel!(a_page_of_3000_shows_within_one_and_a_half_seconds_on_the_joystick_link);

#[test]
fn it_fits_any_width_and_goes_up_and_down_through_drives_and_folders() {
    let pc = Pc::new(Kernel::FarDos);
    pc.write("two/Sets/Aleste 2 (1989)(Compile)(JP)(Disk 2 of 3).dsk", "");
    pc.write("two/Empty/.keep", "");
    let mut msx = Setup::fardos().boot(&[&pc.path("msx"), &pc.path("two")]);
    for (width, name) in [
        (80, ">Aleste 2 (1989)(Compile)(JP)(Disk 2 of 3).dsk\n"),
        (40, ">Aleste 2 (1989)(Compile..sk 2 of 3).dsk\n"),
        (32, ">Aleste 2 (1989)(Co..2 of 3).dsk\n"),
    ] {
        msx.ok(&format!("MODE {width}"));
        launch(&mut msx, "FAR MENU");
        assert_has(&screen(&msx), ">A: msx\nB: two\n");
        press(&mut msx, "\x1f\r\x1e\r");
        assert_has(&screen(&msx), name);
        assert_has(&screen(&msx), "B:\\SETS\\ALESTE~1.DSK\n");
        press(&mut msx, "\r");
        assert_has(&screen(&msx), "Cannot start Aleste 2");
        press(&mut msx, " \x08");
        assert_has(&screen(&msx), "[Empty]\n>[Sets]\n");
        press(&mut msx, "zz\r");
        assert_has(&screen(&msx), "Nothing is here.");
        assert_eq!(press(&mut msx, "\x03").0, Stop::Prompt);
        assert_eq!(screen(&msx).trim(), "A:\\>");
    }
}

#[test]
fn a_joystick_does_it_all_beside_the_joystick_link() {
    let pc = Pc::new(Kernel::FarDos);
    pc.collect("msx/Games", 100);
    pc.write("msx/Games/Zanac.com", teller("fire!"));
    let mut msx = Setup::fardos().link(Link::Joystick).boot(&[&pc.path("msx")]);
    launch(&mut msx, "FAR MENU");
    let mut hold = |button, seconds| {
        let mut printed = String::new();
        for (is_down, seconds) in [(true, seconds), (false, 1.5)] {
            msx.session.machine.set_button(JoystickPort::First, button, is_down);
            let end = msx.session.machine.cycles() + cycles(seconds);
            while msx.session.machine.cycles() < end {
                printed += &msx.wait(0.05).1;
            }
        }
        printed + &screen(&msx)
    };
    assert_has(&hold(Button::A, 2.0), "1/101");
    assert_has(&hold(Button::Down, 0.1), "2/101");
    assert_has(&hold(Button::B, 0.1), ">[Games]");
    hold(Button::A, 0.1);
    assert_has(&hold(Button::Right, 4.0), ">Zanac.com");
    assert_has(&hold(Button::A, 0.1), "fire!");
}
