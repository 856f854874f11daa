//! A server and an MSX at the two ends of a serial cable, on any system.

use std::fs;

use fardrive_test_needs::needs;
use fardrive_test_support::Serve;

use crate::Desk;

/// Two ports that are joined, as NULL_MODEM names them: `COM10,COM11`.
#[cfg(not(unix))]
fn cable() -> Vec<String> {
    std::env::var("NULL_MODEM").unwrap().split(',').map(Into::into).collect()
}

#[cfg(unix)]
fn cable() -> crate::pty::NullModem {
    crate::pty::NullModem::new()
}

#[needs(null_modem)]
#[test]
fn a_folder_is_read_and_written_on_a_port_that_is_named_or_found() {
    let cable = cable();
    let [near, far]: &[String] = cable.as_ref() else { panic!("a cable has two ends") };
    for (port, link) in
        [(near.clone(), "16550"), (format!("{near}:19200"), "8251"), ("auto".into(), "joystick")]
    {
        let (desk, mut data) = (Desk::new(), vec![0; 70_000]);
        fastrand::Rng::with_seed(1).fill(&mut data);
        fs::write(desk.folder("msx").join("data.bin"), &data).unwrap();
        let mut command = desk.command();
        command.env("FARDRIVE_PORTS", format!("no-such-port,{near}"));
        let server =
            Serve::by(command, "127.0.0.1:0", &desk.path("state"), &["msx", "--serial", &port]);
        if port == "auto" {
            server.wait_for("no-such-port");
        }
        let said = desk.ok(&[
            &"run",
            &"--server",
            far,
            &"--link",
            &link,
            &"-c",
            // COPY would leave the work to the server.
            &"CONCAT /B DATA.BIN BACK.BIN",
            &"-c",
            &"FAR TEST",
        ]);
        assert!(said.contains("Retries: 0\nWrong blocks: 0"), "{port}: {said}");
        assert!(fs::read(desk.path("msx/BACK.BIN")).unwrap() == data);
    }
}
