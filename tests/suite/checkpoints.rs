//! Saving a search and resuming it, also after a signal or a kill.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::time::Duration;

use prizecut::{Rng, Status};

use crate::cli::{command, json, output, refusal};
use crate::exactness::random_pipeline;
use crate::helpers::{
    branching_instance, cases, mid_sized_instance, options, pipeline, prove, weak_pipeline,
};
use crate::splits::SLOW;

#[test]
fn a_search_in_instalments_reaches_the_optimum_on_any_threads_and_pipelines() {
    let folder = tempfile::tempdir().unwrap();
    let mut instalments = 0;
    for seed in 0..cases(24) {
        let instance =
            if seed % 4 == 3 { mid_sized_instance(seed / 4) } else { branching_instance(seed) };
        let optimum =
            prove(&instance, &pipeline("dual-ascent", &[], &[]), &options(1, 0)).objective;
        let (rng, mut last) = (&mut Rng::new(seed), (None, 0));
        for round in 0.. {
            let mut options = options([1, 2, 8][rng.below(3)], round);
            options.checkpoint = Some(folder.path().join(seed.to_string()));
            options.node_limit = Some(rng.below(3 + 8 * round as usize) as u64);
            options.deterministic = rng.chance(0.2);
            let hurried = round == 1 || rng.chance(0.2);
            options.time_limit = hurried.then(|| Duration::from_micros(rng.below(20_000) as u64));
            let pipeline = if round == 1 { random_pipeline(seed) } else { weak_pipeline(&[]) };
            let solution = prizecut::solve(&instance, &pipeline, &options).unwrap();
            assert!(solution.bound <= optimum && optimum <= solution.objective, "seed {seed}");
            assert!(solution.bound >= last.0 && solution.nodes >= last.1, "seed {seed}");
            last = (solution.bound, solution.nodes);
            instalments += 1;
            if solution.status == Status::Optimal {
                assert_eq!(prove(&instance, &pipeline, &options).nodes, solution.nodes);
                break;
            }
        }
    }
    assert!(instalments > 3 * cases(24), "{instalments}");
}

#[test]
fn a_race_between_bounds_goes_on_after_a_checkpoint() {
    let (folder, mut lp_calls) = (tempfile::tempdir().unwrap(), 0);
    for seed in 0..cases(6) {
        let instance = branching_instance(2 * seed);
        let optimum = prove(&instance, &weak_pipeline(&[]), &options(1, 0)).objective;
        let mut options = options(1 + seed as usize % 2, seed);
        options.checkpoint = Some(folder.path().join(seed.to_string()));
        options.node_limit = Some(3);
        let racing = |work| {
            pipeline("default", &[work, "search.race_share=1000"], &["reductions", "probing"])
        };
        let stopped =
            prizecut::solve(&instance, &racing("search.race_work=1000000000"), &options).unwrap();
        assert!(stopped.components["first-order"].calls == 0 && stopped.bound <= optimum);
        options.node_limit = None;
        let resumed = prove(&instance, &racing("search.race_work=3000"), &options);
        assert_eq!(resumed.objective, optimum, "seed {seed}");
        lp_calls += resumed.components["first-order"].calls;
    }
    assert!(lp_calls > 0);
}

fn start(checkpoint: &Path, threads: usize) -> Child {
    let mut slow =
        command(&format!("{SLOW} --threads {threads} --checkpoint-interval 0.002 --checkpoint"));
    slow.arg(checkpoint).stdout(Stdio::piped()).spawn().unwrap()
}

/// Waits until the process has rewritten its checkpoint, or has ended.
fn await_save(child: &mut Child, checkpoint: &Path) {
    let before = std::fs::read(checkpoint).ok();
    while std::fs::read(checkpoint).ok() == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(200));
    }
}

#[test]
fn runs_killed_outright_resume_and_reach_the_optimum() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("search.checkpoint");
    let mut kills = 0;
    for round in 0..8 {
        let mut child = start(&file, 1 + round % 3);
        await_save(&mut child, &file);
        child.kill().unwrap();
        kills += usize::from(!child.wait().unwrap().success());
    }
    assert!(kills > 0);
    let resumed = json(command(&format!("{SLOW} --checkpoint")).arg(&file));
    assert_eq!(resumed["status"], "optimal");
    assert_eq!(
        resumed["objective"],
        json(&mut command("solve examples/hypercube.stp --json"))["objective"]
    );
}

#[cfg(unix)]
#[test]
fn a_signal_gives_the_best_tree_and_saves_the_search() {
    for signal in ["-INT", "-TERM"] {
        let folder = tempfile::tempdir().unwrap();
        let (instance, file) = (folder.path().join("hard.stp"), folder.path().join("checkpoint"));
        output(command("generate hypercube 8 -o").arg(&instance));
        let hard = |flags: &str| {
            let mut hard =
                command(&format!("solve --json --config dual-ascent {flags} --checkpoint"));
            hard.arg(&file).arg(&instance);
            hard
        };
        let mut child = hard("--checkpoint-interval 0.01").stdout(Stdio::piped()).spawn().unwrap();
        await_save(&mut child, &file);
        output(
            std::process::Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]),
        );
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.success());
        let result: serde_json::Value = serde_json::from_slice(&ended.stdout).unwrap();
        assert_eq!(result["status"], "interrupted");
        let resumed = json(&mut hard("--node-limit 0"));
        assert!(["objective", "bound", "nodes"].iter().all(|key| resumed[key] == result[key]));
    }
}

#[test]
fn a_damaged_foreign_or_newer_checkpoint_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("checkpoint");
    output(command(&format!("{SLOW} --threads 1 --node-limit 20 --checkpoint")).arg(&file));
    let good = std::fs::read(&file).unwrap();
    let unzip = |bytes: &[u8]| std::io::read_to_string(flate2::read::GzDecoder::new(bytes)).ok();
    let text = unzip(&good).unwrap();
    let refused = |bytes: &[u8], instance: &str| {
        std::fs::write(&file, bytes).unwrap();
        let message =
            refusal(command(&format!("solve examples/{instance}.stp --checkpoint")).arg(&file));
        assert_eq!(std::fs::read(&file).unwrap(), bytes);
        message
    };
    assert!(refused(&good, "grid").contains("belongs to another instance"));
    assert!(refused(b"my notes", "hypercube").contains("not a checkpoint"));
    assert!(refused(&good[..good.len() - 3], "hypercube").contains("damaged"));
    for place in (20..good.len()).step_by(good.len() / 20) {
        let mut flipped = good.clone();
        flipped[place] ^= 0xff;
        // A back-reference that now points to an equal stretch of text is no damage.
        if unzip(&flipped).as_ref() != Some(&text) {
            assert!(refused(&flipped, "hypercube").contains("damaged"));
        }
    }

    let edited = |old: &str, new: &str| {
        assert!(text.contains(old), "{old}");
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.replacen(old, new, 1).as_bytes()).unwrap();
        refused(&encoder.finish().unwrap(), "hypercube")
    };
    assert!(edited("\"format_version\":4", "\"format_version\":5").contains("has format 5"));
    assert!(edited("\"open\":[[", "\"open\":[[9999").contains("damaged"));
    assert!(edited("\"vertex_slots\":", "\"vertex_slots\":1").contains("damaged"));
}

#[test]
fn a_save_that_fails_is_reported_at_once_and_once() {
    let folder = tempfile::tempdir().unwrap();
    let (inner, mut options) = (folder.path().join("inner"), options(1, 0));
    std::fs::create_dir(&inner).unwrap();
    (options.checkpoint, options.checkpoint_interval) = (Some(inner.join("saved")), Duration::ZERO);
    options.observer = Some(Arc::new(move |_| drop(std::fs::remove_dir_all(&inner))));
    let (sender, warnings) = std::sync::mpsc::channel();
    options.on_warning = Some(Arc::new(move |text| sender.send(text.to_string()).unwrap()));
    let error = prizecut::solve(&branching_instance(6), &weak_pipeline(&[]), &options).unwrap_err();
    assert_eq!(error.best().unwrap().status, Status::Optimal);
    let warnings = Vec::from_iter(warnings.try_iter());
    assert!(warnings.len() == 1 && warnings[0].contains("goes on unsaved"), "{warnings:?}");
}
