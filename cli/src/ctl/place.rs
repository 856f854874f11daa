//! A drive as the user names it.

use anyhow::{Result, bail};
use fardrive_control::Client;
use fardrive_control::v1::{DriveRequest, StatusRequest};

#[derive(Clone, clap::Args)]
pub struct Place {
    /// A machine's name, or `all`
    pub machine: String,
    /// Its letter on the MSX, or 1 to 7 in the order of the machine's drives
    #[arg(value_parser = parse)]
    drive: DriveName,
}

#[derive(Clone, Copy)]
enum DriveName {
    Number(u32),
    Letter(char),
}

fn parse(text: &str) -> Result<DriveName, &'static str> {
    match (text.parse(), text.to_ascii_uppercase().as_bytes()) {
        (Ok(number @ 1..=7), _) => Ok(DriveName::Number(number)),
        (_, &[letter @ b'A'..=b'H'] | &[letter @ b'A'..=b'H', b':']) => {
            Ok(DriveName::Letter(letter.into()))
        }
        _ => Err("give a letter from A to H, or a number from 1 to 7"),
    }
}

impl Place {
    /// Beside another disk system, the first drive is not A:. So the server is asked.
    pub async fn find(self, client: &mut Client) -> Result<DriveRequest> {
        let Self { machine, drive } = self;
        let letter = match drive {
            DriveName::Number(drive) => return Ok(DriveRequest { machine, drive }),
            DriveName::Letter(letter) => letter.to_string(),
        };
        let status =
            client.get_status(StatusRequest { machine: machine.clone() }).await?.into_inner();
        let drives: Vec<_> = status.machines.iter().flat_map(|it| &it.drives).collect();
        if let Some(found) = drives.iter().find(|drive| drive.letter == letter) {
            return Ok(DriveRequest { machine, drive: found.number });
        }
        let letters: Vec<_> =
            drives.iter().map(|it| &it.letter[..]).filter(|it| !it.is_empty()).collect();
        if letters.is_empty() {
            bail!(
                "the server cannot tell which letters {machine} uses; give the drive's number, or reset the MSX"
            );
        }
        bail!(
            "{letter}: is not one of FarDrive's drives on {machine}; give {}",
            letters.join(" or ")
        )
    }
}
