//! Tuning, and the export for other tuners.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::cli::{Folder, command, json, output, refusal};
use crate::studies::await_until;

/// Work does not depend on the clock. The base makes far too many ascents.
const STUDY: &str = "base = 'dual-ascent'\nset = ['components.dual-ascent.node_attempts=40']
    [[instances]]\ngenerate = 'hypercube'\nsizes = [6]\ncount = 16\n[tune]\nobjective = 'work'\nruns = 150\n";
const ATTEMPTS: &str = "ranges.components.dual-ascent.node_attempts = [1, 40]\nvary = ['sharing']";

fn experiment(task: &str, folder: &Folder, study: &str) -> Command {
    let (file, out) = (folder.write("study.toml", study), folder.path("out"));
    command(&format!("experiment {task} {file} --out {out}"))
}

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path(name)).unwrap()
}

fn result_count(folder: &Folder) -> usize {
    let files = std::fs::read_dir(folder.path("out/results")).into_iter().flatten().flatten();
    files.filter(|file| file.path().extension().is_some_and(|ending| ending == "json")).count()
}

fn work(config: &str, instance: &str) -> u64 {
    let result = json(&mut command(&format!("solve {instance} --json --threads 1 {config}")));
    result["components"]
        .as_object()
        .unwrap()
        .values()
        .map(|own| own["work"].as_u64().unwrap())
        .sum()
}

#[test]
fn it_mends_what_matters_within_its_budget_and_goes_on_after_a_kill() {
    let (folder, study) = (Folder::new(), format!("{STUDY}{ATTEMPTS}"));
    let mut first = experiment("tune", &folder, &study).stderr(Stdio::null()).spawn().unwrap();
    await_until(|| result_count(&folder) >= 10);
    first.kill().unwrap();
    first.wait().unwrap();
    let printed = output(&mut experiment("tune", &folder, &study));
    assert!(
        printed.starts_with("verdict    better than the base")
            && printed.contains("on 8 test instances"),
        "{printed}"
    );
    let changes: Vec<_> = printed.lines().filter(|line| line.starts_with("change")).collect();
    assert!(changes.len() == 1 && changes[0].contains("dual-ascent.node_attempts="), "{printed}");
    assert!(read(&folder, "out/report/table-changes.csv").contains("helps"));

    let count = result_count(&folder);
    assert!(count <= 150, "{count}");
    assert_eq!(output(&mut experiment("tune", &folder, &study)), printed);
    assert_eq!(result_count(&folder), count);

    let tuned = format!("--config {}", folder.path("out/tuned.toml"));
    let base = "--config dual-ascent --set components.dual-ascent.node_attempts=40";
    assert!(work(&tuned, "examples/hypercube.stp") < work(base, "examples/hypercube.stp"));
}

#[test]
fn what_changes_nothing_is_no_better_than_the_base() {
    let folder = Folder::new();
    let study = format!("{STUDY}vary = ['sharing']").replace("runs = 150", "runs = 60");
    let printed = output(&mut experiment("tune", &folder, &study));
    assert!(
        printed.starts_with("verdict    no better than the base") && !printed.contains("\nchange "),
        "{printed}"
    );
}

#[test]
fn what_the_test_half_is_too_small_to_support_is_not_recommended() {
    let (folder, study) = (Folder::new(), format!("{STUDY}{ATTEMPTS}").replace("= 150", "= 60"));
    let printed =
        output(&mut experiment("tune", &folder, &study.replace("count = 16", "count = 4")));
    assert!(
        printed.contains("too few for a finding") && !printed.contains("\nchange "),
        "{printed}"
    );
    let has_the_bases = |name| read(&folder, name).contains("node_attempts = 40\n");
    assert!(has_the_bases("out/tuned.toml") && !has_the_bases("out/unsupported.toml"));
}

#[test]
fn a_budget_without_room_for_a_race_is_named() {
    let study = format!("{STUDY}{ATTEMPTS}").replace("runs = 150", "runs = 17");
    assert!(
        output(&mut experiment("tune", &Folder::new(), &study)).contains("the budget is too small")
    );
}

#[test]
fn an_export_has_the_declared_space_and_disjoint_halves_and_its_trials_run() {
    let folder = Folder::new();
    let vary =
        "vary = ['walk', 'dual-ascent', 'presolve.reductions']\nkeep = ['components.walk.ties']";
    output(&mut experiment("export", &folder, &format!("{STUDY}{vary}")));
    let space: Value = serde_json::from_str(&read(&folder, "out/space.json")).unwrap();
    let list = |key: &str| space[key].as_array().unwrap().iter();
    let keys: Vec<_> = list("dimensions").map(|own| own["key"].as_str().unwrap()).collect();
    for key in ["use.walk", "components.walk.max_arcs", "rank.presolve.reductions.degree"] {
        assert!(keys.contains(&key), "{keys:?}");
    }
    assert!(!keys.contains(&"components.walk.ties") && !keys.contains(&"use.degree"), "{keys:?}");
    let halves =
        ["training", "test"].map(|key| BTreeSet::from_iter(list(key).map(Value::to_string)));
    assert!(halves.iter().all(|half| half.len() == 8) && halves[0].is_disjoint(&halves[1]));
    let parameters = read(&folder, "out/parameters.txt");
    let (listed, global) = parameters.split_once("[global]\n").unwrap();
    assert_eq!((listed.lines().count(), global), (keys.len(), "digits = 8\n"));
    assert!(!read(&folder, "out/scenario.txt").contains("digits ="));

    // As irace calls it.
    let cost = |attempts: &str| -> f64 {
        let value = format!("components.dual-ascent.node_attempts={attempts}");
        output(Command::new(folder.path("out/target-runner")).args(["1", "1", "7", "0/0", &value]))
            .trim()
            .parse()
            .unwrap()
    };
    assert!(cost("1") < cost("40"));
    let trial =
        |values: &str| command(&format!("experiment trial {} {values}", folder.path("out")));
    let file = output(&mut trial("use.walk=false rank.presolve.reductions.degree=1"));
    assert!(file.contains("without = [\"walk\"]") && file.contains(", \"degree\"]"), "{file}");
    assert!(refusal(&mut trial("use.wlak=false")).contains("`use.wlak=false`"));
}

#[test]
fn bad_tunings_name_the_cause() {
    for (addition, cause) in [
        ("vary = ['use.wlak']", "did you mean `use.walk`?"),
        ("ranges.components.walk.max_arcs = [9, 3]", "from a lower number to a higher"),
        ("ranges.components.walk.max_arcs = [0, 3]", "the nearest valid value is 1"),
        ("vary = ['walk']\nkeep = ['walk']", "nothing to vary"),
        ("test_share = 1", "between 0 and 1"),
        ("[[variants]]\nleave_one_out = ['walk']", "no `[[variants]]`"),
    ] {
        let message =
            refusal(&mut experiment("tune", &Folder::new(), &format!("{STUDY}{addition}")));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
#[ignore = "needs Slurm: run it under scripts/with-slurm"]
fn slurm_tunes_as_this_machine_does() {
    let study = format!("{STUDY}{ATTEMPTS}\nchallengers = 3")
        .replace("count = 16", "count = 2")
        .replace("runs = 150", "runs = 12");
    let changes = [&[][..], &["--slurm"]].map(|flags| {
        let folder = Folder::new();
        output(experiment("tune", &folder, &study).args(flags));
        read(&folder, "out/tuned.toml")
    });
    assert_eq!(changes[0], changes[1]);
}
