//! What an earlier release wrote still opens. `tests/stored/N` has format N, and never changes.

use std::path::Path;

use crate::cli::{Folder, command, json, output};

const STORED: [&str; 2] = ["tests/stored/1", "tests/stored/2"];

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
fn copied(stored: &str, name: &str) -> (Folder, String) {
    let (folder, stored) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join(stored));
    let path = folder.path(name);
    copy(&stored.join(name), Path::new(&path));
    (folder, path)
}

#[test]
fn a_checkpoint_resumes_under_a_stored_pipeline() {
    for (stored, expected) in STORED.into_iter().zip([[3594, 3439, 20], [3594, 3430, 20]]) {
        let (_folder, checkpoint) = copied(stored, "checkpoint");
        let solve = format!(
            "solve {stored}/instance.stp --json --config {stored}/pipeline.toml --checkpoint {checkpoint}"
        );
        let saved = json(&mut command(&format!("{solve} --node-limit 0")));
        assert_eq!(
            ["objective", "bound", "nodes"].map(|key| saved[key].as_u64()),
            expected.map(Some)
        );
        let done = json(&mut command(&solve));
        assert_eq!(
            (done["status"].as_str(), done["objective"].as_u64()),
            (Some("optimal"), Some(3588))
        );
    }
}

#[test]
fn a_checkpoint_of_any_format_is_split_and_a_stored_split_is_merged() {
    let finish = |instance: &str, parts: &str| {
        for part in 1..=3 {
            output(&mut command(&format!(
                "solve {instance} --checkpoint {parts}/part-{part}.checkpoint"
            )));
        }
        let merged =
            json(&mut command(&format!("checkpoint merge {parts} -o {parts}/whole --json")));
        assert!(merged["finished"] == true && merged["bound"] == 3588, "{merged}");
    };
    for stored in STORED {
        let folder = Folder::new();
        output(&mut command(&format!(
            "checkpoint split {stored}/checkpoint --parts 3 --out {}",
            folder.path("")
        )));
        finish(&format!("{stored}/instance.stp"), &folder.path(""));
    }
    let (_folder, search) = copied("tests/stored/3", "search");
    finish("tests/stored/2/instance.stp", &format!("{search}/round-1"));
    let resumed = json(&mut command(&format!(
        "solve tests/stored/2/instance.stp --json --local --jobs 2 --slurm {search}"
    )));
    assert!(resumed["status"] == "optimal" && resumed["objective"] == 3588, "{resumed}");
}

#[test]
fn a_solution_is_checked() {
    for stored in STORED {
        let verdict =
            output(&mut command(&format!("check {stored}/instance.stp {stored}/solution.json")));
        assert!(verdict.contains("3588"), "{verdict}");
    }
}

#[test]
fn a_study_expands_and_its_results_are_reported() {
    for (stored, expected) in STORED.into_iter().zip([["grid-5-1", ",120,"], ["genes", ",2.3,"]]) {
        let listing =
            output(&mut command(&format!("experiment run {stored}/study.toml --dry-run")));
        assert!(listing.contains("2 runs: 2 variants"), "{listing}");
        let (_folder, results) = copied(stored, "results");
        output(&mut command(&format!("experiment report {results}")));
        let runs = std::fs::read_to_string(format!("{results}/report/table-runs.csv")).unwrap();
        let is_expected = |row: &&str| expected.iter().all(|part| row.contains(part));
        assert_eq!(runs.lines().filter(is_expected).count(), 2, "{runs}");
    }
}

#[test]
fn a_tuning_and_a_study_of_presolve_are_reported() {
    for (name, table, expected) in
        [("tuning", "changes", "dual-ascent.attempts="), ("presolve", "tests", "\nwalk,0,")]
    {
        let listing =
            output(&mut command(&format!("experiment run tests/stored/4/{name}.toml --dry-run")));
        assert!(listing.contains("worst case"), "{listing}");
        let (_folder, results) = copied("tests/stored/4", name);
        output(&mut command(&format!("experiment report {results}")));
        let rows = std::fs::read_to_string(format!("{results}/report/table-{table}.csv")).unwrap();
        assert!(rows.contains(expected), "{rows}");
    }
    let tuned = output(&mut command("config tests/stored/4/tuning/tuned.toml"));
    assert!(tuned.contains("restart_progress = 1.0"), "{tuned}");
}

#[test]
fn the_solutions_and_the_study_of_a_map_open() {
    let problem = "tests/stored/5/map.geojson --root plant --exclude hut --hub-penalty 1";
    for solution in ["tree.geojson", "explained.geojson", "explained.graphml"] {
        let verdict = output(&mut command(&format!("check {problem} tests/stored/5/{solution}")));
        assert!(verdict.contains("objective  89\n"), "{verdict}");
    }
    let listing = output(&mut command("experiment run tests/stored/5/study.toml --dry-run"));
    assert!(listing.contains("1 run"), "{listing}");
}

#[test]
fn solutions_with_loads_open() {
    let problem = "tests/stored/5/map.geojson --root plant --exclude hut --hub-penalty 1";
    for solution in ["tree.geojson"].into_iter().chain(cfg!(feature = "gis").then_some("tree.gpkg"))
    {
        let verdict = output(&mut command(&format!("check {problem} tests/stored/8/{solution}")));
        assert!(verdict.contains("objective  89\n"), "{verdict}");
    }
}

#[test]
fn checkpoints_with_arcs_and_limits_resume() {
    for (name, optimum) in [("instance", 268), ("directed", 222)] {
        let (_folder, checkpoint) = copied("tests/stored/6", &format!("{name}.checkpoint"));
        let solve = format!("solve tests/stored/6/{name}.stp --json --checkpoint {checkpoint}");
        let saved = json(&mut command(&format!("{solve} --node-limit 0")));
        assert!(saved["status"] == "node_limit" && saved["nodes"].as_u64() > Some(1), "{saved}");
        let done = json(&mut command(&solve));
        assert!(done["status"] == "optimal" && done["objective"] == optimum, "{done}");
    }
}
