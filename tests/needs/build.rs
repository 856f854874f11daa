//! Finds out which outside tools this machine has, and looks again when that may have changed.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const TOOLS: [&str; 9] =
    ["chromedriver", "dsk2dmk", "gzip", "zip", "fsck.fat", "mtools", "openmsx", "pasmo", "sfdisk"];

fn main() {
    println!("cargo::rerun-if-env-changed=NEXTOR_KIT");
    let mut found: Vec<&str> = Vec::new();
    if let Some(kit) = env::var_os("NEXTOR_KIT").filter(|kit| !kit.is_empty()) {
        found.push("NEXTOR_KIT");
        println!("cargo::rerun-if-changed={}", kit.display());
        found.extend(PathBuf::from(kit).join("dos").is_dir().then_some("DOS_KIT"));
    }
    println!("cargo::rerun-if-env-changed=PUBLIC_PROGRAMS");
    found.extend(env::var_os("PUBLIC_PROGRAMS").map(|_| "PUBLIC_PROGRAMS"));
    // Under Wine, the tests can use none of the tools that the compiler's system has.
    println!("cargo::rerun-if-env-changed=FARDRIVE_WINE");
    let is_native = env::var_os("FARDRIVE_WINE").is_none();
    println!("cargo::rerun-if-env-changed=NULL_MODEM");
    found.extend(
        (cfg!(unix) && is_native || env::var_os("NULL_MODEM").is_some()).then_some("null_modem"),
    );
    let path = env::var_os("PATH").filter(|_| is_native).unwrap_or_default();
    // Cargo puts its own output folders on PATH on Windows; watching those would rebuild forever.
    let folders: Vec<_> = env::split_paths(&path)
        .filter(|folder| {
            folder.is_dir()
                && folder.file_name().is_some_and(|name| name == "bin" || name == "sbin")
        })
        .collect();
    for tool in TOOLS {
        let file = format!("{tool}{}", env::consts::EXE_SUFFIX);
        match env::split_paths(&path).map(|folder| folder.join(&file)).find(|file| file.is_file()) {
            Some(file) => {
                println!("cargo::rerun-if-changed={}", file.display());
                found.push(tool);
            }
            None => {
                for folder in &folders {
                    println!("cargo::rerun-if-changed={}", folder.display());
                }
            }
        }
    }
    // The first Python on PATH is often not the one that the system's packages are for.
    let has_grpc = |python: &PathBuf| {
        let mut command = Command::new(python);
        command.args(["-c", "import grpc, grpc_tools"]).output().is_ok_and(|it| it.status.success())
    };
    let python = env::split_paths(&path).map(|folder| folder.join("python3")).find(has_grpc);
    found.extend(python.as_ref().map(|_| "grpcio"));
    // The mount is private to that process, and goes with it.
    let mut mount = Command::new("unshare");
    mount.args(["-rm", "mount", "-t", "tmpfs", "none"]).arg(env::temp_dir());
    found.extend(
        (is_native && mount.output().is_ok_and(|it| it.status.success())).then_some("tmpfs"),
    );
    println!("cargo::rustc-env=PYTHON={}", python.unwrap_or("python3".into()).display());
    let others = "NEXTOR_KIT DOS_KIT PUBLIC_PROGRAMS grpcio null_modem tmpfs";
    println!("cargo::rustc-env=KNOWN={others} {}", TOOLS.join(" "));
    println!("cargo::rustc-env=FOUND={}", found.join(" "));
}
