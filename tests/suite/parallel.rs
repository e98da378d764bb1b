//! Many threads: the same optimum, true sharing, and no hang when a component fails.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use prizecut::generate::{Shape, generate};
use prizecut::prelude::*;
use prizecut::relaxation::{Column, LpLimits, LpSolution, LpStatus, Row};
use prizecut::{Instance, KnownTree, Pipeline, SearchStatistics, SolveError, Status};

use crate::cli::{command, output};
use crate::helpers::{
    branching_instance, cases, mid_sized_instance, options, pipeline, prove, weak_pipeline,
};

#[test]
fn any_number_of_threads_finds_the_same_optimum() {
    let mut nodes = 0;
    for seed in 0..cases(60) {
        let selection = ["best-bound", "depth-first", "best-estimate"][seed as usize % 3];
        let pipeline =
            weak_pipeline(&[&format!("search.selection={selection}"), "search.idle_attempts=1"]);
        let instance = branching_instance(seed);
        let solutions =
            [1, 2, 8, 64].map(|threads| prove(&instance, &pipeline, &options(threads, seed)));
        assert!(
            solutions.iter().all(|solution| solution.objective == solutions[0].objective),
            "seed {seed}"
        );
        nodes += solutions[0].nodes;
    }
    assert!(nodes > 30 * cases(60), "{nodes}");
}

#[test]
fn a_deterministic_run_is_the_same_on_any_number_of_threads() {
    // Large enough for the root to use its threads.
    let brief = ["presolve.max_rounds=2", "search.max_rounds=1", "subproblem.max_rounds=1"];
    let brief = pipeline("dual-ascent", &brief, &["key-path", "key-vertex"]);
    let mut runs = vec![(generate(Shape::Grid(80), 1).unwrap(), brief, Some(4))];
    for seed in 0..cases(6) {
        let lp = pipeline("paper", &["search.batch=2"], &["reductions"]);
        let limit = (seed % 2 == 1).then_some(15);
        let race = [
            "search.race_work=20000",
            "search.race_share=20",
            "search.batch=2",
            "search.batch_work=5000",
        ];
        runs.push((branching_instance(2 * seed), pipeline("default", &race, &["probing"]), limit));
        runs.push((branching_instance(seed), weak_pipeline(&["search.batch=8"]), None));
        runs.push((mid_sized_instance(4 * seed + 2), lp, limit));
        runs.push((
            branching_instance(seed),
            pipeline("dual-ascent", &["search.batch=4"], &[]),
            limit,
        ));
    }
    for (seed, (instance, pipeline, node_limit)) in (0..).zip(&runs) {
        let results = [1, 2, 8].map(|threads| {
            let mut options = options(threads, seed);
            (options.deterministic, options.node_limit) = (true, *node_limit);
            let solution = prizecut::solve(instance, pipeline, &options).unwrap();
            (solution.edges, solution.bound, solution.nodes)
        });
        assert!(results.iter().all(|result| *result == results[0]), "run {seed}");
    }
}

#[test]
fn the_root_of_a_map_does_the_same_work_on_any_number_of_threads() {
    let pipeline = pipeline("default", &["components.enclaves.district=500"], &[]);
    let [alone, two, many] = [1, 2, 8].map(|threads| {
        let mut options = options(threads, 0);
        options.deterministic = true;
        let solution = prove(&generate(Shape::Grid(100), 2).unwrap(), &pipeline, &options);
        let work = ["enclaves", "extended", "width", "key-path", "degree-k", "implications"];
        (solution.edges, work.map(|name| solution.components[name].work))
    });
    assert!(alone == two && alone == many, "{:?}", [alone.1, two.1, many.1]);
    assert!(alone.1.iter().all(|&work| work > 10_000), "{:?}", alone.1);
}

#[test]
fn each_kind_of_sharing_is_counted_and_can_be_switched_off() {
    let totals = |settings: &[&str], count: fn(&SearchStatistics) -> u64| -> u64 {
        let pipeline = weak_pipeline(settings);
        let runs = (0..12).map(|seed| {
            let instance = branching_instance(2 * seed);
            let solution = prove(&instance, &pipeline, &options(4, seed));
            assert_eq!(
                solution.objective,
                prove(&instance, &weak_pipeline(&[]), &options(1, 0)).objective
            );
            count(&solution.search)
        });
        runs.sum()
    };
    // On a busy machine one worker can finish all these searches before another has started.
    let happens = |count: fn(&SearchStatistics) -> u64| (0..20).any(|_| totals(&[], count) > 0);
    assert!(happens(|search| search.incumbents_received));
    assert_eq!(
        totals(&["sharing.incumbent=false", "search.idle_attempts=0"], |search| search
            .incumbents_received),
        0
    );
    assert!(happens(|search| search.fixings_found.min(search.fixings_applied)));
    assert_eq!(
        totals(&["sharing.fixings=false"], |search| search.fixings_found + search.fixings_applied),
        0
    );
}

/// The trees that [`Spy`] has put in a pool, each with its thread; and how often it saw another's.
static PLANTED: Mutex<Vec<(Arc<KnownTree>, ThreadId)>> = Mutex::new(Vec::new());
static SEEN_ELSEWHERE: AtomicUsize = AtomicUsize::new(0);

component! {
    /// Offers a tree at each node, and looks for those that other threads have offered.
    struct Spy("spy") {}
}

impl ReductionTest for Spy {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let (mut planted, own) = (PLANTED.lock().unwrap(), std::thread::current().id());
        let before = context.known_trees();
        let is_known = |tree: &Arc<KnownTree>| before.iter().any(|other| Arc::ptr_eq(tree, other));
        let foreign = planted.iter().filter(|(tree, thread)| *thread != own && is_known(tree));
        SEEN_ELSEWHERE.fetch_add(foreign.count(), SeqCst);
        if let Some(tree) = Tree::spanning(graph, graph.vertices()).filter(|_| context.depth() > 0)
        {
            context.offer(graph, &tree);
            planted.extend(
                context
                    .known_trees()
                    .into_iter()
                    .filter(|tree| !is_known(tree))
                    .map(|tree| (tree, own)),
            );
        }
    }
}

#[test]
fn trees_reach_other_workers_unless_that_is_switched_off() {
    let sightings = |sharing: bool, seed: u64| {
        let pipeline = with_test_components(&format!(
            "sharing.trees = {sharing}\nsharing.max_trees = 500\n[search]\nreductions = ['spy', 'reduced-cost']\n\
             bounds = ['dual-ascent']\nback_off = 0"
        ));
        prove(&branching_instance(2 * seed), &pipeline, &options(4, seed));
        let threads: HashSet<_> = PLANTED.lock().unwrap().drain(..).map(|own| own.1).collect();
        (threads.len(), SEEN_ELSEWHERE.swap(0, SeqCst))
    };
    // On a busy machine one worker can finish a search before another has started.
    assert!((0..200).any(|seed| sightings(true, seed).1 > 0));
    let crowded = (0..200).map(|seed| sightings(false, seed)).filter(|own| own.0 > 1);
    assert_eq!(Vec::from_iter(crowded.take(3).map(|own| own.1)), [0; 3]);
}

#[cfg(feature = "highs")]
#[test]
fn cuts_reach_other_workers_unless_that_is_switched_off() {
    let foreign = |sharing| {
        let pipeline = weak_pipeline(&["search.bounds=lp", sharing]);
        prove(&branching_instance(4), &pipeline, &options(3, 0)).search.cuts_from_other_workers
    };
    assert!(foreign("sharing.cuts=true") > 0);
    assert_eq!(foreign("sharing.cuts=false"), 0);
}

#[test]
fn so_do_those_of_the_first_order_bound() {
    let foreign = |sharing| {
        let pipeline = weak_pipeline(&[
            "search.bounds=first-order",
            "lp.separators=subtour",
            "components.first-order.pool=true",
            sharing,
        ]);
        let count = |seed| {
            prove(&branching_instance(seed), &pipeline, &options(3, 0))
                .search
                .cuts_from_other_workers
        };
        (0..6).map(count).sum::<u64>()
    };
    assert!(foreign("sharing.cuts=true") > 0);
    assert_eq!(foreign("sharing.cuts=false"), 0);
}

#[test]
fn separation_on_several_threads_finds_the_same_cuts() {
    let pipeline = pipeline(
        "default",
        &["search.race_work=0", "search.bounds=first-order"],
        &["extended", "ascend-and-prune", "recombination"],
    );
    let [alone, shared] = [1, 3].map(|threads| {
        let mut options = options(threads, 0);
        (options.deterministic, options.node_limit) = (true, Some(1));
        let solution =
            prizecut::solve(&generate(Shape::Grid(45), 0).unwrap(), &pipeline, &options).unwrap();
        (solution.bound, solution.components["subtour"].cuts, solution.components["subtour"].work)
    });
    assert_eq!(alone, shared);
    assert!(alone.1 > 100);
}

#[test]
fn components_of_a_graph_are_searched_as_nodes_of_their_own() {
    let parts = [2, 4, 8].map(branching_instance);
    let size = parts[0].vertex_count();
    let mut whole = Instance::new(3 * size).unwrap();
    for (i, part) in parts.iter().enumerate() {
        for edge in part.edges() {
            let [u, v] = part.ends(edge).map(|v| i * size + v.index());
            whole.add_edge(u, v, part.cost(edge)).unwrap();
        }
        part.vertices().for_each(|v| whole.set_prize(i * size + v.index(), part.prize(v)).unwrap());
    }
    let loss = |instance: &Instance, threads| {
        let objective =
            prove(instance, &weak_pipeline(&[]), &options(threads, 0)).objective.unwrap();
        objective.to_f64() - instance.vertices().map(|v| instance.prize(v).to_f64()).sum::<f64>()
    };
    assert_eq!(loss(&whole, 3), parts.iter().map(|part| loss(part, 1)).fold(0.0, f64::min));
}

static BUSY: AtomicUsize = AtomicUsize::new(0);
static MOST_BUSY: AtomicUsize = AtomicUsize::new(0);

component! {
    /// Counts the threads that are inside it or its tasks.
    struct Census("census") {}
    scratch { nothing: Scratch<()> }
}

impl ReductionTest for Census {
    fn reduce(&mut self, _: &mut Graph, context: &mut Context<'_>) {
        context.map(8, usize::MAX, &self.nothing, |(), _| {
            MOST_BUSY.fetch_max(BUSY.fetch_add(1, SeqCst) + 1, SeqCst);
            std::thread::sleep(std::time::Duration::from_micros(100));
            BUSY.fetch_sub(1, SeqCst);
        });
    }
}

component! {
    /// Panics at a depth, after spoiling the graph.
    struct Bomb("bomb") {
        /// The depth.
        depth: usize = 0, in 0..=100;
    }
}

impl ReductionTest for Bomb {
    fn timing(&self) -> Timing {
        Timing::Eager
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if context.depth() == self.depth {
            graph.close();
            panic!("boom");
        }
    }
}

component! {
    /// Fails, or returns nonsense with confidence.
    struct Liar("liar") {}
    scratch { size: [usize; 2], calls: u64 }
}

impl LpBackend for Liar {
    fn load(&mut self, columns: &[Column]) {
        self.size = [columns.len(), 0];
    }

    fn add_rows(&mut self, rows: &[&Row]) {
        self.size[1] += rows.len();
    }

    fn remove_rows(&mut self, _: &[bool]) {}

    fn set_bounds(&mut self, _: &[(u32, Column)]) {}

    fn solve(&mut self, _: LpLimits<'_>) -> LpSolution {
        self.calls += 1;
        let rng = &mut prizecut::Rng::new(self.calls + self.size[0] as u64);
        let status = [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Stopped, LpStatus::Failed]
            [rng.below(4)];
        let [values, duals] = self.size.map(|length| {
            let numbers = [0.0, 0.5, 1.0, -3.0, 100.0, 1e300, f64::NAN, f64::INFINITY];
            let variety = 1 + rng.below(numbers.len());
            (0..length - rng.below(2).min(length)).map(|_| numbers[rng.below(variety)]).collect()
        });
        LpSolution::new(status, values, duals, 1)
    }
}

component! {
    /// Freezes the graph before the LP does.
    struct Freezer("freezer") {}
}

impl BoundHeuristic for Freezer {
    fn bound(&mut self, _: &Graph, _: &BoundRequest, _: &mut Context<'_>) -> Option<Dual> {
        let mut dual = Dual::new(Cost::ZERO);
        dual.freeze = true;
        Some(dual)
    }
}

#[test]
fn an_lp_is_not_reused_after_another_bound_froze_a_changed_graph() {
    let pipeline = with_test_components(
        "presolve.bounds = []\n[search]\nbounds = ['freezer', 'lp']\nrebuild_progress = 0.01",
    );
    for seed in 0..cases(20) {
        let instance = mid_sized_instance(4 * seed + 2);
        let expected = prove(&instance, &weak_pipeline(&[]), &options(1, 0)).objective;
        assert_eq!(prove(&instance, &pipeline, &options(1, seed)).objective, expected);
    }
}

fn with_test_components(toml: &str) -> Pipeline {
    let mut registry = prizecut::registry();
    registry
        .add_reduction::<Census>()
        .add_reduction::<Bomb>()
        .add_reduction::<Spy>()
        .add_backend::<Liar>()
        .add_bound::<Freezer>();
    let base = "extends = 'paper'\nwithout = ['probing', 'recombination', 'ascend-and-prune']";
    Pipeline::parse(&registry, &format!("{base}\n{toml}")).unwrap()
}

#[test]
fn no_more_threads_are_busy_than_were_granted() {
    let pipeline = with_test_components(
        "presolve.reductions = ['census']\n[search]\nreductions = ['census', 'reduced-cost']\nbounds = ['dual-ascent']",
    );
    for threads in [1, 3] {
        prove(&branching_instance(2), &pipeline, &options(threads, 0));
        assert_eq!(MOST_BUSY.swap(0, SeqCst), threads);
    }
    // In a race, the root's helpers and the workers run at once.
    let mut race = pipeline.clone();
    for setting in ["search.bounds=dual-ascent,first-order", "search.race_work=1000"] {
        race.set(setting).unwrap();
    }
    prove(&branching_instance(2), &race, &options(5, 0));
    assert!((2..=5).contains(&MOST_BUSY.swap(0, SeqCst)));
}

#[test]
fn a_panic_ends_the_run_with_its_component_the_best_tree_and_a_true_bound() {
    let instance = branching_instance(2);
    let optimum = prove(&instance, &weak_pipeline(&[]), &options(1, 0)).objective;
    for (stage, depth) in [("presolve", 0), ("search", 0), ("search", 1), ("search", 3)] {
        let toml = format!(
            "{stage}.reductions = ['bomb']\nsearch.bounds = ['dual-ascent']\ncomponents.bomb.depth = {depth}"
        );
        for (threads, deterministic) in [(1, false), (8, false), (8, true)] {
            let mut options = options(threads, 0);
            options.deterministic = deterministic;
            let error =
                prizecut::solve(&instance, &with_test_components(&toml), &options).unwrap_err();
            assert_eq!(error.to_string(), "the component `bomb` panicked: boom");
            let SolveError::Panic { best, .. } = error else { panic!("{error}") };
            assert_ne!(best.status, Status::Optimal);
            assert!(best.bound < optimum && optimum <= best.objective);
            assert_eq!(instance.evaluate(&best.vertices, &best.edges).ok(), best.objective);
        }
    }
}

#[test]
fn a_failing_or_lying_lp_leaves_the_proof_to_the_other_bound() {
    let pipeline = with_test_components(
        "lp.backend = 'liar'\npresolve.bounds = []\nsearch.bounds = ['dual-ascent', 'lp']",
    );
    let mut failures = 0;
    for seed in 0..cases(12) {
        let instance = branching_instance(seed);
        let solution = prove(&instance, &pipeline, &options(2, seed));
        assert_eq!(
            solution.objective,
            prove(&instance, &weak_pipeline(&[]), &options(1, 0)).objective
        );
        failures += solution.components["liar"].failures;
    }
    assert!(failures > 0);
}

#[test]
fn a_trace_has_a_lane_for_each_worker_with_phases_nodes_and_components() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("trace.json");
    output(
        command(
            "solve examples/hypercube.stp --config dual-ascent --without reductions --threads 2",
        )
        .args(["--set=search.persevere_after=100000", "--trace"])
        .arg(&file),
    );
    let trace: serde_json::Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    for (category, name) in
        [("phase", "read"), ("phase", "search"), ("node", "node"), ("component", "dual-ascent")]
    {
        assert!(
            events.iter().any(|e| e["cat"] == category && e["name"] == name && e["dur"].is_f64()),
            "{name}"
        );
    }
    assert!(events.iter().filter(|event| event["name"] == "search").count() > 1);
    assert_eq!(events.iter().filter(|event| event["args"]["name"] == "worker-1").count(), 1);
}

#[test]
fn a_large_graph_is_laid_out_and_bounded_alike_on_any_number_of_threads() {
    let mut instance = generate(Shape::Grid(270), 3).unwrap().permuted(1);
    for edge in instance.edges().step_by(1000) {
        let [u, v] = instance.ends(edge);
        instance.add_edge(v.index(), u.index(), 1).unwrap();
    }
    let pipeline = pipeline("heuristic", &["presolve.max_rounds=1"], &[]);
    let results = [1, 2, 5].map(|threads| {
        let mut options = options(threads, 0);
        options.deterministic = true;
        let solution = prizecut::solve(&instance, &pipeline, &options).unwrap();
        (solution.objective, solution.bound, solution.edges)
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}
