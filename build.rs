//! Tells the command line which commit it is built from, for the results of studies.

use std::process::Command;

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git")
        .args(arguments)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // A packaged crate may be unpacked inside someone else's repository.
    if std::path::Path::new(".git").exists()
        && let Some(commit) = git(&["rev-parse", "--short=12", "HEAD"])
    {
        println!("cargo::rustc-env=PRIZECUT_COMMIT={commit}");
        let log = git(&["rev-parse", "--git-path", "logs/HEAD"])
            .filter(|log| std::path::Path::new(log).exists());
        log.iter().for_each(|log| println!("cargo::rerun-if-changed={log}"));
    }
}
