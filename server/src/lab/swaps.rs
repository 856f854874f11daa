//! What was done to a machine's drives since they were filled. It is stored, because a machine
//! that outlasts the server still holds buffers of the disk that it had.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::disks::Recipe;
use super::plan::Profile;
use crate::state::{name_for, sealed, sync_folder};

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Swaps {
    pub drives: Vec<Swap>,
    /// The disks that have been taken out since the machine's reset.
    pub taken_out: Vec<Recipe>,
    /// The disks of the game that it has started.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub game: Vec<Recipe>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
pub struct Swap {
    pub device: u8,
    /// The disk's name and source, or `None` for an empty drive.
    pub disk: Option<(String, Recipe)>,
    pub selected: usize,
    pub protected: bool,
}

/// One file for each machine and set of drives, or `None` if the drives have no paths.
pub fn file(state: &Path, machine: &str, profile: &Profile) -> Option<PathBuf> {
    let mut text = machine.as_bytes().to_vec();
    for disk in profile.drives.iter().flatten() {
        text.extend(disk.opened.as_ref()?.source.path.as_os_str().as_encoded_bytes());
    }
    Some(state.join(format!("swaps/2/{}.json", name_for(&[&text]))))
}

/// Where format 1 was kept, which was the list of drives alone.
fn version_1(file: &Path) -> PathBuf {
    let folder = file.parent().unwrap_or(file);
    folder.with_file_name("1").join(file.file_name().unwrap_or_default())
}

pub fn load(file: &Path) -> io::Result<Swaps> {
    if let Some(swaps) = sealed::load(file)? {
        return Ok(swaps);
    }
    Ok(Swaps { drives: sealed::load(&version_1(file))?.unwrap_or_default(), ..Swaps::default() })
}

pub fn save(file: &Path, swaps: &Swaps) -> io::Result<()> {
    if *swaps == Swaps::default() {
        return remove(&version_1(file)).and_then(|()| remove(file));
    }
    sealed::save(file, swaps).and_then(|()| remove(&version_1(file)))
}

fn remove(file: &Path) -> io::Result<()> {
    if !file.exists() {
        return Ok(());
    }
    std::fs::remove_file(file)?;
    sync_folder(file.parent().unwrap_or(file))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::Mode;

    #[test]
    fn version_1_opens_and_is_replaced() {
        let state = tempfile::TempDir::new().unwrap();
        let file = file(state.path(), "ada#1", &Profile::default()).unwrap();
        let old = state.path().join("swaps/1").join(file.file_name().unwrap());
        let json = r#"[{"device":2,"selected":1,"protected":true,"disk":
            ["Game",{"path":"/d/game.zip","mode":"until-reboot","floppy":false,"ignore":[]}]}]"#;
        std::fs::create_dir_all(old.parent().unwrap()).unwrap();
        std::fs::write(&old, json).unwrap();
        let source =
            Recipe { path: "/d/game.zip".into(), mode: Mode::UntilReboot, ..Recipe::default() };
        let swap =
            Swap { device: 2, disk: Some(("Game".into(), source)), selected: 1, protected: true };
        let swaps = Swaps { drives: vec![swap], ..Swaps::default() };
        assert_eq!(load(&file).unwrap(), swaps);
        save(&file, &swaps).unwrap();
        assert!(!old.exists());
        assert_eq!(load(&file).unwrap(), swaps);
    }
}
