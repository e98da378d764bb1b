//! What an earlier release wrote still opens. `tests/stored/N` has format N, and never changes.

use std::path::Path;

use crate::cli::{Folder, command, json, output};

const STORED: &str = "tests/stored/1";

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        std::fs::create_dir(to).unwrap();
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            copy(&entry.path(), &to.join(entry.file_name()));
        }
    } else {
        std::fs::copy(from, to).unwrap();
    }
}

/// A folder with a copy of something stored, and the copy's path.
fn copied(name: &str) -> (Folder, String) {
    let (folder, stored) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join(STORED));
    let path = folder.path(name);
    copy(&stored.join(name), Path::new(&path));
    (folder, path)
}

#[test]
fn a_checkpoint_resumes_under_a_stored_pipeline() {
    let (_folder, checkpoint) = copied("checkpoint");
    let solve = format!(
        "solve {STORED}/instance.stp --json --config {STORED}/pipeline.toml --checkpoint {checkpoint}"
    );
    let saved = json(&mut command(&format!("{solve} --node-limit 0")));
    assert_eq!(
        ["objective", "bound", "nodes"].map(|key| saved[key].as_u64()),
        [3594, 3439, 20].map(Some)
    );
    let done = json(&mut command(&solve));
    assert_eq!(
        (done["status"].as_str(), done["objective"].as_u64()),
        (Some("optimal"), Some(3588))
    );
}

#[test]
fn a_solution_is_checked() {
    let verdict =
        output(&mut command(&format!("check {STORED}/instance.stp {STORED}/solution.json")));
    assert!(verdict.contains("3588"), "{verdict}");
}

#[test]
fn a_study_expands_and_its_results_are_reported() {
    let listing = output(&mut command(&format!("experiment run {STORED}/study.toml --dry-run")));
    assert!(listing.contains("2 runs: 2 variants"), "{listing}");
    let (_folder, results) = copied("results");
    output(&mut command(&format!("experiment report {results}")));
    let runs = std::fs::read_to_string(format!("{results}/report/table-runs.csv")).unwrap();
    assert_eq!(
        runs.lines().filter(|row| row.contains("grid-5-1") && row.contains(",120,")).count(),
        2,
        "{runs}"
    );
}
