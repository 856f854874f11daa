//! The web page, used as a person would.

use std::sync::Arc;
use std::time::Duration;

use fardrive_emulator::link;
use fardrive_test_needs::needs;
use fardrive_test_support::Setup;

use crate::browser::Browser;
use crate::{Desk, eventually, later};

/// Windows allows no such names.
const MARKUP: &str = if cfg!(unix) { "<img src=x onerror=alert(1)>" } else { "&lt;b&gt;" };

#[needs(chromedriver)]
#[test]
fn the_page_shows_the_lab_and_its_buttons_work() {
    let desk = Desk::new();
    desk.floppy("a.dsk");
    desk.floppy(&format!("games/{MARKUP}.dsk"));
    desk.write(&format!("share/{MARKUP}.old"), "kept");
    desk.write(&format!("share/{MARKUP}.tmp"), "");
    desk.write("share/gpj.\u{202e}exe.tmp", "");
    desk.write("bea.key", "the secret of the second");
    let mut lab = desk.serve(
        "[machines.ada]
         drives = [{ path = 'share', ignore = ['*.tmp'] }, { path = 'a.dsk', mode = 'private' }]
         disks = ['games/*.dsk']
         [machines.bea]
         key_file = 'bea.key'
         drives = [{}]",
    );
    let (browser, (address, token)) = (Browser::start(lab.desk.0.path()), lab.control());

    browser.open(&format!("http://{address}/"));
    browser.fill("//*[@id='login']", "token", &"0".repeat(32));
    browser.click("//*[@id='login']", "Open");
    browser.sees("#notice", "not the token");
    assert_eq!(browser.evaluate("document.querySelectorAll('.machine').length"), 0);
    browser.errors();
    browser.open(&format!("http://{address}/#token={token}"));
    browser.sees("#summary", "0 of 2 online");
    assert_eq!(browser.evaluate("document.querySelector('#notice').hidden"), true);
    assert_eq!(browser.evaluate("location.hash"), "");

    let mut msx = lab.boot("ada");
    browser.sees("[data-name=ada]", "TCP 127.0.0.1");
    eventually("the plot rises", || {
        later(&mut msx, "COPY B:WHICH.TXT B:COPY.TXT");
        browser
            .evaluate("document.querySelector('[data-name=ada] path.from')?.getBBox().height > 1")
            == true
    });

    msx.ok("DEL *.OLD");
    browser.sees("#events", &format!("share/{MARKUP}.old"));
    browser.sees("#left-out", &format!("share/{MARKUP}.tmp"));
    browser.sees("#left-out", r"share/gpj.\u{202e}exe.tmp");
    browser.sees("#trash", &format!("{MARKUP}.old"));
    browser.click("//*[@id='trash']", "Restore");
    browser.sees("#notice", &format!("{MARKUP}.old"));
    assert_eq!(lab.desk.read(&format!("share/{MARKUP}.old")), b"kept");

    let drive = "//*[@data-name='ada']//li[2]";
    let more = |action| {
        browser.click(drive, "More");
        browser.click("//dialog", action);
    };
    more("Snapshot");
    browser.fill("//dialog", "name", MARKUP);
    browser.click("//dialog", "Take snapshot");
    browser.sees("[data-name=ada]", "1 snapshot");
    later(&mut msx, "DEL B:COPY.TXT");
    more("Roll back");
    browser.sees("dialog", MARKUP);
    browser.click("//dialog", "Roll back");
    browser.sees("#events", "rolled back");
    assert_eq!(later(&mut msx, "TYPE B:COPY.TXT").trim(), "a.dsk");

    more("Get a file");
    browser.fill("//dialog", "path", "COPY.TXT");
    browser.click("//dialog", "Download");
    eventually("it is downloaded", || {
        std::fs::read(lab.desk.path("COPY.TXT")).is_ok_and(|it| it == b"a.dsk\r\n")
    });
    more("Export");
    browser.fill("//dialog", "path", lab.desk.path("out.dsk").to_str().unwrap());
    browser.click("//dialog", "Export");
    browser.sees("#notice", "Exported to");
    more("Commit");
    browser.click("//dialog", "Commit");
    eventually("it is committed", || lab.desk.read("a.dsk") == lab.desk.read("out.dsk"));
    more("Write-protect");
    browser.sees("[data-name=ada]", "write-protected");
    more("Allow writing");
    browser.sees("#events", "unprotected");

    more("Eject");
    browser.sees("[data-name=ada]", "Empty");
    browser.click(drive, "Insert");
    browser.click("//dialog", &format!("{MARKUP}.dsk"));
    browser.sees("[data-name=ada]", &format!("{MARKUP}.dsk"));
    assert_eq!(later(&mut msx, "TYPE B:WHICH.TXT").trim(), format!("games/{MARKUP}.dsk"));

    more("Put the usual disk back");
    browser.sees("[data-name=ada] li", "a.dsk");

    browser.fill("//*[@id='rom']", "machine", "bea");
    browser.click("//*[@id='rom']", "Joystick port");
    browser.click("//*[@id='rom']", "Download");
    browser.sees("#notice", "holds the machine's key");
    let line = "rom --link joystick --name bea --key-file bea.key -o expected.rom";
    assert!(lab.desk.fardrive(&[]).args(line.split(' ')).output().unwrap().status.success());
    eventually("the ROM is downloaded", || {
        std::fs::read(lab.desk.path("bea.rom"))
            .is_ok_and(|rom| rom == lab.desk.read("expected.rom"))
    });

    assert_eq!(browser.evaluate("document.images.length"), 1, "a name became an element");
    let outside = "performance.getEntriesByType('resource')\
                   .filter(it => !it.name.startsWith(location.origin)).length";
    assert_eq!(browser.evaluate(outside), 0);
    assert_eq!(browser.errors(), [(); 0].map(|()| serde_json::Value::Null));

    browser.fill("//*[@id='rom']", "baud", "1234");
    browser.click("//*[@id='rom']", "Download");
    browser.sees("#notice.bad", "1234");
    #[cfg(unix)]
    {
        lab.serve.signal("STOP");
        browser.sees("#offline", "does not answer");
        lab.serve.signal("CONT");
        eventually("the warning goes", || {
            browser.evaluate("document.querySelector('#offline').hidden") == true
        });
    }
    lab.serve.kill();
    browser.sees("#offline", "does not answer");
}

#[needs(chromedriver)]
#[test]
fn a_class_of_30_is_served_from_a_desktop_and_from_a_phone() {
    let desk = Desk::new();
    desk.write("system/AUTOEXEC.BAT", "FAR AGENT\r\n");
    desk.write("class/README.TXT", "hello");
    let floppy = std::fs::read(
        desk.floppy("games/Pingüino (1984)(Konami)(a name that is too long for a phone).dsk"),
    )
    .unwrap();
    (0..150).for_each(|number| {
        drop(desk.write(&format!("games/Game {number:03}.dsk"), &floppy[..8192]))
    });
    let names: Vec<_> = (1..=30).map(|number| format!("desk{number}")).collect();
    let lab = desk.serve(format!(
        "[default]\ndrives = [{{ path = 'system', mode = 'private' }}, 'class', {{}}]
         disks = [{{ path = 'games/*.dsk', mode = 'private' }}]\n{}",
        names.iter().map(|name| format!("[machines.{name}]\n")).collect::<String>()
    ));
    let _idle: Vec<_> = names[1..27].iter().map(|name| lab.wire(name)).collect();
    let (mut setup, is_over) = (Setup::fardos(), Arc::new(()));
    setup.settings.name = "desk1".into();
    let (mut msx, lasts) =
        (setup.power_on(link::Server::new(&lab.serve.address, 0)), Arc::downgrade(&is_over));
    std::thread::spawn(move || {
        while lasts.strong_count() > 0 {
            msx.wait(0.1);
            std::thread::sleep(Duration::from_millis(20));
        }
    });
    lab.ctl("wait desk1 --agent");
    let (browser, (address, token)) = (Browser::start(lab.desk.0.path()), lab.control());
    browser.open(&format!("http://{address}/#token={token}"));
    let having = |disk: &str| lab.ctl("status").matches(disk).count();

    for (name, width, height, screens) in [("desktop", 1400, 900, 1), ("phone", 375, 750, 2)] {
        let assert_fits = |name: &str| {
            browser.picture(name);
            let wide = format!(
                "[...document.querySelectorAll('body *')].filter(it => it.checkVisibility() \
                 && it.getBoundingClientRect().right > {width}).map(it => it.outerHTML.slice(0, 80))"
            );
            assert_eq!(browser.evaluate(&wide), serde_json::json!([]), "{name}");
        };
        browser.resize(width, height);
        browser.open(&format!("http://{address}/"));
        browser.sees("#summary", "27 of 30 online");
        let bottom =
            browser.evaluate("document.querySelector('#machines').getBoundingClientRect().bottom");
        assert!(bottom.as_f64().unwrap() < f64::from(height * screens + 50), "{name}: {bottom}");
        assert_fits(name);

        browser.click("//header", "All machines");
        browser.click("//dialog", "Drive C:");
        browser.click("//dialog", "Insert");
        browser.fill("//dialog", "words", "konami PINGUINO");
        assert_fits(&format!("{name}-insert"));
        browser
            .click("//dialog", "Pingüino (1984)(Konami)(a name that is too long for a phone).dsk");
        browser.sees("#notice", "Done on 30 machines");
        assert_eq!(having("Pingüino"), 30);

        browser.fill("//*[@id='library']", "words", "149");
        browser.click("//*[@id='disks']", "Insert");
        ["desk7", "C:", "Insert"].iter().for_each(|it| browser.click("//dialog", it));
        browser.sees("#disks", "In desk7");
        assert_eq!(having("Game 149"), 1);

        let desk1 = "//*[@data-name='desk1']";
        browser.click(desk1, "desk1");
        browser.click(desk1, "Run a command");
        browser.fill("//dialog", "command", &format!("ECHO {name}>{name} ^ TYPE B:README.TXT"));
        browser.click("//dialog", "Run");
        browser.sees("dialog pre", "hello");
        browser.click("//dialog", "Close");
        browser.click(desk1, "Screen");
        browser.sees("dialog pre", "TYPE B:README.TXT");
        assert_fits(&format!("{name}-screen"));
        browser.click("//dialog", "Close");

        lab.desk.write(&format!("system/{name}.new"), "fresh");
        browser.sees("[data-name=desk1] summary", "changed");
        browser.evaluate("scrollTo(0, 0)");
        assert_fits(&format!("{name}-open"));
        browser.click(desk1, "Take the PC's changes");
        browser.sees("#events", "refreshed");
        assert_eq!(lab.ctl(&format!("cat desk1 A {name}.NEW")), "fresh");
    }
    browser.click("//*[@data-name='desk1']", "Restart");
    browser.click("//dialog", "Restart");
    eventually("it has booted again", || lab.machine("desk1")["counters"]["boots"] == 2);
    assert_eq!(browser.errors(), [(); 0].map(|()| serde_json::Value::Null));
}
