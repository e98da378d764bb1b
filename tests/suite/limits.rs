//! Runs that stop early report a valid tree and a true bound. How promptly is a benchmark's matter.

use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use prizecut::generate::{Shape, generate};
use prizecut::prelude::{Context, Graph, Link, ReductionTest, component};
use prizecut::{Decimal, Instance, Options, Phase, Rng, Solution, Status};

use crate::cli::{command, json, output};
use crate::helpers::{branching_instance, cases, options, pipeline, prove, weak_pipeline};

#[track_caller]
fn assert_brackets(instance: &Instance, solution: &Solution, optimum: Option<Decimal>) {
    assert!(solution.bound <= optimum && optimum <= solution.objective, "{solution:?}");
    assert_eq!(instance.evaluate(&solution.vertices, &solution.edges).ok(), solution.objective);
    assert_eq!(solution.status == Status::Optimal, solution.bound == solution.objective);
}

#[test]
fn interrupts_at_random_moments_never_give_a_bound_above_the_optimum() {
    let pipelines =
        [weak_pipeline(&[]), pipeline("paper", &[], &[]), pipeline("default", &[], &[])];
    let mut interrupted = 0;
    for seed in 0..cases(12) {
        let (instance, rng) = (branching_instance(seed), &mut Rng::new(seed));
        let optimum = prove(&instance, &pipelines[0], &options(1, 0)).objective;
        for attempt in 0..12 {
            let mut options = options([1, 2, 8][rng.below(3)], seed);
            options.deterministic = rng.chance(0.2);
            let (interrupt, events) = (options.interrupt.clone(), AtomicUsize::new(0));
            let moment = rng.below(60);
            options.observer = Some(Arc::new(move |progress| {
                assert!(Some(progress.bound) <= optimum);
                if events.fetch_add(1, Relaxed) == moment {
                    interrupt.raise();
                }
            }));
            // The clock also strikes inside components, where no event does.
            options.time_limit = Some(Duration::from_micros(rng.below(30_000) as u64));
            let solution = prizecut::solve(&instance, &pipelines[attempt % 3], &options).unwrap();
            assert_brackets(&instance, &solution, optimum);
            interrupted +=
                u64::from(matches!(solution.status, Status::Interrupted | Status::TimeLimit));
        }
    }
    assert!(interrupted > cases(40), "{interrupted}");
}

#[test]
fn ascents_and_searches_that_are_stopped_halfway_leave_a_true_bound() {
    let pipelines = [pipeline("default", &[], &[]), pipeline("paper", &[], &[])];
    for seed in 0..cases(4) {
        let shape = [Shape::Image(200), Shape::Grid(40)][seed as usize % 2];
        let instance = generate(shape, seed).unwrap();
        let whole = prove(&instance, &pipelines[0], &options(1, seed));
        let (pipeline, span) =
            (&pipelines[seed as usize / 2 % 2], whole.elapsed.min(Duration::from_millis(100)));
        for step in 0..20 {
            let mut options = options(1 + step as usize % 2, seed);
            options.time_limit = Some(span * step / 20);
            let solution = prizecut::solve(&instance, pipeline, &options).unwrap();
            assert_brackets(&instance, &solution, whole.objective);
        }
    }
}

#[test]
fn a_run_that_is_stopped_in_presolve_starts_no_search() {
    let mut options = options(1, 0);
    options.interrupt.raise();
    options.observer = Some(Arc::new(|progress| assert_eq!(progress.phase, Phase::Presolve)));
    let solution =
        prizecut::solve(&branching_instance(0), &pipeline("default", &[], &[]), &options);
    assert_eq!(solution.unwrap().status, Status::Interrupted);
}

#[test]
fn each_limit_gives_its_status() {
    let (instance, pipeline) = (branching_instance(6), weak_pipeline(&[]));
    let optimum = prove(&instance, &pipeline, &options(1, 0)).objective;
    let stop = |status, limit: &dyn Fn(&mut Options)| {
        let mut options = options(3, 0);
        limit(&mut options);
        let solution = prizecut::solve(&instance, &pipeline, &options).unwrap();
        assert_eq!(solution.status, status);
        assert_brackets(&instance, &solution, optimum);
        solution
    };
    stop(Status::TimeLimit, &|options| options.time_limit = Some(Duration::ZERO));
    stop(Status::Interrupted, &|options| options.interrupt.raise());
    stop(Status::MemoryLimit, &|options| options.memory_limit = Some(1 << 16));
    assert!(stop(Status::Feasible, &|options| options.gap_limit = 0.1).gap() <= Some(0.1));
    for (limit, deterministic) in [(0, false), (1, false), (9, false), (9, true)] {
        let set = |options: &mut Options| {
            (options.node_limit, options.deterministic) = (Some(limit), deterministic)
        };
        assert_eq!(stop(Status::NodeLimit, &set).nodes, limit);
    }
}

#[test]
fn limits_are_parsed_from_the_command_line() {
    for (flag, status) in [
        ("--time-limit 0", "time_limit"),
        ("--node-limit 2", "node_limit"),
        ("--gap-limit 20%", "feasible"),
        ("--memory-limit 0.5MiB", "memory_limit"),
    ] {
        assert_eq!(
            json(&mut command(&format!("solve examples/hypercube.stp --json --threads 1 {flag}")))
                ["status"],
            status
        );
    }
}

#[test]
fn a_full_pool_gives_up_lps_and_not_its_order() {
    let instance = generate(Shape::Hypercube(8), 0).unwrap();
    let mut limited = options(1, 0);
    limited.node_limit = Some(400);
    let [free, capped] = ["search.max_pool=100000000", "search.max_pool=20000"].map(|cap| {
        let settings = [cap, "search.race_work=0", "components.best-bound.dive=false"];
        prizecut::solve(&instance, &pipeline("default", &settings, &[]), &limited).unwrap()
    });
    assert_eq!(free.search.nodes_stripped, 0);
    // Twenty whole nodes fit.
    assert!(capped.search.nodes_stripped + 20 >= capped.search.max_open_nodes, "{capped:?}");
    assert!(capped.search.max_open_nodes > 200 && capped.gap() < free.gap().map(|gap| 1.2 * gap));
}

#[test]
fn limits_hold_while_a_file_is_read() {
    use std::io::Write;
    // The input never ends, so only a limit can end the process.
    for (flag, cause) in [("--time-limit 0.1", "time limit"), ("--memory-limit 1M", "memory limit")]
    {
        let mut solve = command(&format!("solve /dev/stdin {flag}"));
        let mut child = solve.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let _ = input.write_all(b"SECTION Graph\nNodes 2\n");
        let ended = child.wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&ended.stderr);
        assert!(ended.status.code() == Some(1) && message.contains(cause), "{message}");
    }
}

#[test]
fn memory_that_is_not_there_is_refused_before_it_is_taken() {
    let mut options = options(1, 0);
    options.memory_limit = Some(1 << 40);
    let control = options.control();
    assert!(control.grants(1 << 39) && control.limit_reached().is_none());
    assert!(!control.grants(1 << 40));
    assert_eq!(control.limit_reached(), Some(Status::MemoryLimit));
}

/// Runs a test again in a process of its own, and returns whether this is that process. The memory
/// of the other tests would count against a limit.
fn is_alone(test: &str) -> bool {
    let is_alone = std::env::var_os("PRIZECUT_TEST_ALONE").is_some();
    if !is_alone {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let text = output(again.args(["--exact", test]).env("PRIZECUT_TEST_ALONE", "1"));
        assert!(text.contains("1 passed"), "{text}");
    }
    is_alone
}

component! {
    /// Takes all memory but less than a graph's, and changes nothing.
    struct Ballast("ballast") {}
    scratch { bytes: Vec<u8> }
}

impl ReductionTest for Ballast {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let spare = size_of::<Link>() * graph.arc_slots();
        if self.bytes.is_empty() {
            self.bytes = std::hint::black_box(vec![1; context.control().room() - spare]);
            assert!(!context.should_stop());
        }
    }
}

#[test]
fn no_bound_and_no_search_begins_without_room_for_its_tables() {
    if !is_alone("limits::no_bound_and_no_search_begins_without_room_for_its_tables") {
        return;
    }
    let mut registry = prizecut::registry();
    registry.add_reduction::<Ballast>();
    let instance = generate(Shape::Grid(300), 0).unwrap();
    for stages in ["[presolve]\nbounds = ['dual-ascent']", "[presolve]"] {
        let text = format!("format_version = 1\n{stages}\nreductions = ['ballast']");
        let mut options = options(1, 0);
        options.memory_limit = Some(200 << 20);
        let pipeline = prizecut::Pipeline::parse(&registry, &text).unwrap();
        let solution = prizecut::solve(&instance, &pipeline, &options).unwrap();
        assert_eq!(solution.status, Status::MemoryLimit);
        let called = solution.components.iter().filter(|own| own.1.calls > 0);
        assert!(solution.nodes <= 1 && called.clone().all(|own| *own.0 != "dual-ascent"));
        assert_eq!(solution.search.max_open_nodes, 0);
    }
}
