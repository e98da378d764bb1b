//! Tells the command line which commit it is built from, and how to link it.

use std::env::var;
use std::path::{Path, PathBuf};
use std::process::Command;

fn ask(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program)
        .args(arguments)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    name_commit();
    if cfg!(target_os = "linux")
        && var("CARGO_FEATURE_HIGHS").is_ok()
        && var("HOST") == var("TARGET")
    {
        prefer_static_cpp_library();
    }
}

/// For the results of studies.
fn name_commit() {
    // A packaged crate may be unpacked inside someone else's repository.
    if Path::new(".git").exists()
        && let Some(commit) = ask("git", &["rev-parse", "--short=12", "HEAD"])
    {
        println!("cargo::rustc-env=PRIZECUT_COMMIT={commit}");
        let log = ask("git", &["rev-parse", "--git-path", "logs/HEAD"])
            .filter(|log| Path::new(log).exists());
        log.iter().for_each(|log| println!("cargo::rerun-if-changed={log}"));
    }
}

/// Loading the shared one for HiGHS would be a quarter of a tiny instance's time. The linker takes
/// the first that it finds, so it is shown a folder with the static one alone, if there is one.
fn prefer_static_cpp_library() -> Option<()> {
    let compiler = var("CXX").unwrap_or_else(|_| "c++".into());
    let archive = PathBuf::from(ask(&compiler, &["-print-file-name=libstdc++.a"])?);
    let folder = PathBuf::from(var("OUT_DIR").ok().filter(|_| archive.is_absolute())?);
    std::fs::write(folder.join("libstdc++.a"), std::fs::read(archive).ok()?).ok()?;
    println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    Some(())
}
