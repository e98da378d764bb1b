//! Splitting a checkpoint, and merging its parts.

use std::path::{Path, PathBuf};

use prizecut::checkpoint::Checkpoint;
use prizecut::generate::{Shape, generate};
use prizecut::{Instance, Pipeline, Rng, Solution, Status};

use crate::cli::{Folder, command, json, output, refusal};
use crate::helpers::{branching_instance, cases, options, pipeline, prove, weak_pipeline};

fn resume(instance: &Instance, pipeline: &Pipeline, file: &Path, nodes: Option<u64>) -> Solution {
    let mut options = options(1 + nodes.unwrap_or(0) as usize % 2, 0);
    (options.checkpoint, options.node_limit) = (Some(file.into()), nodes);
    prizecut::solve(instance, pipeline, &options).unwrap()
}

/// With no heuristics, the optimum is found only by the part that has it.
fn blind_case(seed: u64) -> (Instance, Pipeline) {
    let bounds = ["dual-ascent", "dual-ascent,first-order", "lp"][seed as usize / 2 % 3];
    let mut pipeline = weak_pipeline(&[&format!("search.bounds={bounds}")]);
    ["heuristics", "separators"].iter().for_each(|kind| pipeline.without(kind).unwrap());
    match bounds {
        "lp" => (generate(Shape::Hypercube(4 + seed as usize % 2), seed).unwrap(), pipeline),
        _ => (branching_instance(seed), pipeline),
    }
}

#[test]
fn rounds_of_parts_that_are_lost_damaged_or_copied_reach_the_optimum_under_a_true_bound() {
    let (mut faults, mut rounds) = (0, 0);
    for seed in 0..cases(18) {
        let ((instance, blind), folder) = (blind_case(seed), tempfile::tempdir().unwrap());
        let optimum = prove(&instance, &pipeline("default", &[], &[]), &options(1, 0)).objective;
        let (whole, rng) = (folder.path().join("whole"), &mut Rng::new(seed));
        let mut bound = resume(&instance, &blind, &whole, Some(4)).bound;
        for round in 0.. {
            let split = folder.path().join(round.to_string());
            let parts = Checkpoint::read(&whole).unwrap().split(1 + rng.below(5), &split).unwrap();
            for part in &parts {
                let nodes = rng.chance(0.7).then(|| rng.below(6 << round) as u64);
                let own = resume(&instance, &blind, part, nodes);
                assert!(own.bound <= optimum && own.part.is_some(), "seed {seed}");
                assert!(own.status != Status::Optimal || own.objective == optimum, "seed {seed}");
            }
            let victim = &parts[rng.below(parts.len())];
            match rng.below(6) {
                0 => std::fs::remove_file(victim).unwrap(),
                1 => std::fs::write(victim, &std::fs::read(victim).unwrap()[..99]).unwrap(),
                2 => std::fs::write(victim, std::fs::read(&parts[0]).unwrap()).unwrap(),
                _ => {}
            }
            let merged = Checkpoint::merge(&split).unwrap();
            merged.checkpoint.write(&whole).unwrap();
            (faults, rounds) = (faults + merged.faults.len(), rounds + 1);
            let (summary, now) =
                (merged.checkpoint.summary(), resume(&instance, &blind, &whole, Some(0)));
            assert!(bound <= summary.bound && summary.bound <= now.bound, "seed {seed}");
            assert!(now.bound <= optimum && now.part.is_none(), "seed {seed}");
            bound = now.bound;
            if summary.is_finished {
                assert_eq!((now.status, now.objective), (Status::Optimal, optimum), "seed {seed}");
                break;
            }
        }
    }
    assert!(faults > cases(6) as usize && rounds > cases(24), "{faults} in {rounds}");
}

#[test]
fn nodes_that_have_given_up_their_lp_reach_the_optimum() {
    let mut stripped = 0;
    for seed in 0..cases(18) {
        let (instance, mut tight) = blind_case(seed);
        tight.set("search.max_pool=1").unwrap();
        let mut options = options(1 + seed as usize % 3, seed);
        options.deterministic = seed % 4 == 0;
        let found = prove(&instance, &tight, &options);
        assert_eq!(
            found.objective,
            prove(&instance, &pipeline("default", &[], &[]), &options).objective
        );
        stripped += found.search.nodes_stripped;
    }
    assert!(stripped > cases(100), "{stripped}");
}

#[test]
fn a_part_can_be_split_again_and_parts_trade_trees() {
    let (instance, folder) =
        (generate(Shape::Hypercube(6), 2).unwrap(), tempfile::tempdir().unwrap());
    let (path, blind) = (|name: &str| folder.path().join(name), blind_case(0).1);
    resume(&instance, &blind, &path("whole"), Some(10));
    let split = |file: &Path, name| Checkpoint::read(file).unwrap().split(2, &path(name)).unwrap();
    let halves = split(&path("whole"), "halves");
    let finish = |part: &PathBuf| resume(&instance, &blind, part, None);
    let first = finish(&halves[0]);
    assert_eq!(first.status, Status::Feasible);
    let second = resume(&instance, &blind, &halves[1], Some(0));
    assert_eq!((second.objective, second.search.trees_from_other_parts), (first.objective, 1));

    split(&halves[1], "quarters").iter().for_each(|part| drop(finish(part)));
    let half = Checkpoint::merge(&path("quarters")).unwrap().checkpoint;
    assert!(half.write(&path("whole")).is_err() && half.write(&halves[0]).is_err());
    half.write(&halves[1]).unwrap();
    let (merged, optimum) =
        (Checkpoint::merge(&path("halves")).unwrap(), prove(&instance, &blind, &options(1, 0)));
    assert!(merged.faults.is_empty());
    assert_eq!(merged.checkpoint.summary().bound, optimum.objective);
}

#[test]
fn the_work_left_is_estimated_from_finished_parts_too() {
    let (instance, folder) =
        (generate(Shape::Hypercube(7), 5).unwrap(), tempfile::tempdir().unwrap());
    let (whole, split) = (folder.path().join("whole"), folder.path().join("split"));
    let plain = pipeline("dual-ascent", &[], &["annealing"]);
    resume(&instance, &plain, &whole, Some(400));
    let parts = Checkpoint::read(&whole).unwrap().split(8, &split).unwrap();
    let finish = |parts: &[PathBuf]| {
        parts.iter().for_each(|part| drop(resume(&instance, &plain, part, None)));
        Checkpoint::merge(&split).unwrap().checkpoint.summary()
    };
    let [early, half, all] = [&parts[..0], &parts[..4], &parts[4..]].map(finish);
    assert!(early.work_left.is_none() && all.work_left == Some(0.0));
    let ratio = half.work_left.unwrap() / (all.work - half.work) as f64;
    let spread = half.spread().unwrap();
    assert!((1.0 / spread..spread).contains(&ratio) && spread < 25.0, "{ratio}, {spread}");
}

pub const SLOW: &str =
    "solve examples/hypercube.stp --json --config dual-ascent --without reductions,recombination";

#[test]
fn the_commands_name_every_fault_and_overwrite_nothing() {
    let folder = Folder::new();
    let [whole, parts, other, merged] =
        ["whole", "parts", "other", "merged"].map(|name| folder.path(name));
    let run = |arguments: String| output(&mut command(&arguments));
    let start =
        json(&mut command(&format!("{SLOW} --threads 1 --open-limit 30 --checkpoint {whole}")));
    let info = json(&mut command(&format!("checkpoint info {whole} --json")));
    let open = info["open_nodes"].as_u64().unwrap();
    assert!(open >= 30 && ["objective", "bound", "nodes"].iter().all(|&k| info[k] == start[k]));
    assert!(run(format!("checkpoint info {whole}")).contains(&format!("processed, {open} open\n")));

    let listing = run(format!("checkpoint split {whole} --parts 5 --out {parts}"));
    let files: Vec<&str> = listing.lines().collect();
    run(format!("checkpoint split {whole} --parts 4 --out {other}"));
    let taken = refusal(&mut command(&format!("checkpoint split {whole} --parts 4 --out {parts}")));
    assert!(taken.contains("holds another split"));
    files.iter().for_each(|file| drop(run(format!("{SLOW} --checkpoint {file}"))));
    // The same split again keeps what its parts have done.
    run(format!("checkpoint split {whole} --parts 5 --out {parts}"));
    let merge = || json(&mut command(&format!("checkpoint merge {parts} -o {merged} --json")));
    assert!(
        merge()["finished"] == true && merge()["bound"] == json(&mut command(SLOW))["objective"]
    );

    std::fs::remove_file(files[0]).unwrap();
    std::fs::write(files[1], "junk").unwrap();
    std::fs::copy(files[4], files[2]).unwrap();
    std::fs::copy(format!("{other}/part-4.checkpoint"), files[3]).unwrap();
    let result = merge();
    for fault in [
        "part 1 is missing",
        "part-2.checkpoint: this is not a checkpoint, or a damaged one",
        "part-3.checkpoint: this is a duplicate of part 5",
        "part-4.checkpoint: this part is from another split",
        "part 4 is missing",
    ] {
        assert!(result["faults"].to_string().contains(fault), "{fault} in {result}");
    }
    assert!(result["finished"] == false && result["bound"] == start["bound"]);
    let notes = folder.write("notes", "mine");
    refusal(&mut command(&format!("checkpoint merge {parts} -o {notes}")));
    assert_eq!(std::fs::read_to_string(notes).unwrap(), "mine");
}
