//! What idle threads do: errands, districts, teams and nested tasks.

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use prizecut::analysis::Analyst;
use prizecut::component::Strategy;
use prizecut::generate::{Shape, generate};
use prizecut::prelude::*;
use prizecut::{ActivityKind, Contest, Instance, Pipeline, Status};

use crate::cli::{command, output};
use crate::helpers::{branching_instance, cases, mid_sized_instance, options, pipeline, prove};

static STARTED: AtomicUsize = AtomicUsize::new(0);

component! {
    /// Sends off every turn that it can, and has the tests change the root before it takes them in.
    struct Delegator("delegator") {}
}

impl Strategy for Delegator {
    fn conduct(&mut self, contest: &mut Contest<'_>) {
        let places = 0..contest.accounts().len();
        for round in 0..4 {
            let (work, mut away) = (20_000 << round, HashSet::new());
            for place in places.clone().cycle().skip(round).take(places.len()) {
                away.extend(contest.start_turn(place, work).then_some(place));
                assert!(!away.contains(&place) || !contest.start_turn(place, work));
            }
            STARTED.fetch_add(away.len(), SeqCst);
            for place in places.clone() {
                match contest.accounts()[place].kind {
                    ActivityKind::Test => assert!(!away.contains(&place)),
                    ActivityKind::Search if !away.contains(&place) => {}
                    _ => continue,
                }
                contest.give_turn(place, work);
            }
            away.iter().for_each(|&place| contest.await_turn(place));
            let finished: HashSet<_> = std::iter::from_fn(|| contest.finish_turn()).collect();
            assert_eq!(finished, away);
        }
    }
}

fn with_test_components(settings: &[&str]) -> Pipeline {
    let mut registry = prizecut::registry();
    registry.add_strategy::<Delegator>().add_reduction::<Nester>().add_reduction::<Rower>();
    registry.add_reduction::<Surveyor>();
    let mut pipeline = Pipeline::load(&registry, "default").unwrap();
    settings.iter().for_each(|setting| pipeline.set(setting).unwrap());
    pipeline
}

#[test]
fn what_errands_bring_back_holds_for_a_root_that_has_changed() {
    let weak = ["presolve.bounds=", "presolve.exact_methods=", "presolve.max_rounds=1"];
    let tests = "presolve.reductions=";
    let delegating =
        with_test_components(&[&weak[..], &[tests, "search.strategy=delegator"]].concat());
    for seed in 0..cases(60) {
        let instance =
            if seed % 5 == 0 { branching_instance(seed) } else { mid_sized_instance(seed) };
        let expected = prove(&instance, &pipeline("paper", &[], &[]), &options(1, 0)).objective;
        let threads = [2, 5, 12][seed as usize % 3];
        assert_eq!(
            prove(&instance, &delegating, &options(threads, seed)).objective,
            expected,
            "{seed}"
        );
    }
    assert!(STARTED.load(SeqCst) > cases(60) as usize);
}

/// A map with some fixed vertices, or many, or none.
fn map(seed: u64) -> Instance {
    let shapes = [Shape::Grid(48), Shape::Geometric(1500), Shape::Raster(30)];
    let mut instance = generate(shapes[seed as usize % 3], seed).unwrap();
    let prized = Vec::from_iter(instance.vertices().filter(|&v| instance.prize(v) > 0.into()));
    let count = [0, 1, usize::MAX][seed as usize / 3 % 3];
    prized.into_iter().take(count).for_each(|v| instance.fix(v.index()).unwrap());
    instance
}

static DISTRICTS: AtomicUsize = AtomicUsize::new(0);

component! {
    /// Counts its calls in districts.
    struct Surveyor("surveyor") {}
    supports { districts: true }
}

impl ReductionTest for Surveyor {
    fn reduce(&mut self, graph: &mut Graph, _: &mut Context<'_>) {
        DISTRICTS.fetch_add(graph.is_district().into(), SeqCst);
    }
}

#[test]
fn districts_and_errands_keep_the_optimum_of_a_map() {
    let tests = "presolve.reductions=surveyor,degree,implications,walk,nearest-vertex,degree-k,\
        enclaves,reduced-cost,extended,wide-enclaves";
    for seed in 0..cases(18) {
        // Without a leading bound, the districts come before anything that could end the run.
        let lead = format!("presolve.bound_first={}", seed < 9);
        let divided =
            with_test_components(&[tests, &lead, "presolve.district=100", "search.district=40"]);
        let [alone, many] =
            [1, 12].map(|threads| prove(&map(seed), &divided, &options(threads, seed)));
        assert_eq!(alone.objective, many.objective, "seed {seed}");
    }
    assert!(DISTRICTS.load(SeqCst) > 20);
}

#[test]
fn the_flows_have_the_same_bits_on_a_team_of_any_size() {
    let settings = ["search.bounds=flows", "components.flows.part_size=20", "search.strategy=race"];
    let flows =
        pipeline("default", &settings, &["extended", "enclaves", "wide-enclaves", "exact-methods"]);
    let mut instance = generate(Shape::Grid(40), 4).unwrap();
    (0..40).for_each(|i| instance.fix(i * i).unwrap());
    let [alone, two, many] = [1, 2, 7].map(|threads| {
        let mut options = options(threads, 0);
        (options.deterministic, options.node_limit) = (true, Some(2));
        let solution = prizecut::solve(&instance, &flows, &options).unwrap();
        (solution.bound, solution.components["flows"].work)
    });
    assert!(alone == two && alone == many && alone.1 > 100_000, "{:?}", [alone, two, many]);
}

/// Waits until so many threads have come, for a minute at most.
fn gather(arrived: &AtomicUsize, count: usize) -> bool {
    let start = Instant::now();
    arrived.fetch_add(1, SeqCst);
    while arrived.load(SeqCst) < count && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(1));
    }
    arrived.load(SeqCst) >= count
}

component! {
    /// Has two tasks, of which one has three of its own that end only if they run at once.
    struct Nester("nester") {}
}

impl ReductionTest for Nester {
    fn reduce(&mut self, _: &mut Graph, context: &mut Context<'_>) {
        let (tasks, arrived) = (context.tasks(), AtomicUsize::new(0));
        let met = tasks.map(2, usize::MAX, &Scratch::default(), |(), outer| {
            tasks.map(3 * outer, usize::MAX, &Scratch::default(), |(), _| gather(&arrived, 3))
        });
        assert_eq!(met.concat(), [true; 3]);
    }
}

#[test]
fn a_task_within_a_task_gets_the_idle_threads() {
    let nesting =
        with_test_components(&["presolve.reductions=nester", "presolve.bound_first=false"]);
    let solution = prove(&mid_sized_instance(0), &nesting, &options(5, 0));
    assert!(solution.components["nester"].calls > 0);
}

static TEAM_SIZES: Mutex<Vec<usize>> = Mutex::new(Vec::new());

component! {
    /// Has a team count in step, until its last member panics if it is to.
    struct Rower("rower") {
        /// Whether it does.
        panics: bool = false, in [false, true];
    }
}

impl ReductionTest for Rower {
    fn reduce(&mut self, _: &mut Graph, context: &mut Context<'_>) {
        let strokes = AtomicUsize::new(0);
        let sizes = context.tasks().team(3, |member| {
            for step in 1..=20 {
                assert!(!self.panics || step < 9 || member.place() + 1 < member.size(), "crab");
                strokes.fetch_add(1, SeqCst);
                member.meet().then_some(())?;
                assert_eq!(strokes.load(SeqCst), step * member.size());
                member.meet().then_some(())?;
            }
            Some(member.size())
        });
        assert_eq!(sizes, vec![Some(sizes.len()); sizes.len()]);
        TEAM_SIZES.lock().unwrap().push(sizes.len());
    }
}

#[test]
fn a_team_works_in_step_and_a_panic_breaks_it_up() {
    let solve = |panics: &str| {
        let settings = ["presolve.reductions=rower", "presolve.bound_first=false", panics];
        prizecut::solve(&mid_sized_instance(0), &with_test_components(&settings), &options(4, 0))
    };
    // On a busy machine a team may begin before the others have come.
    assert!((0..500).any(|_| {
        solve("components.rower.panics=false").unwrap();
        TEAM_SIZES.lock().unwrap().contains(&3)
    }));
    assert!(TEAM_SIZES.lock().unwrap().iter().all(|&size| size <= 3));
    for _ in 0..20 {
        let error = solve("components.rower.panics=true").unwrap_err();
        assert_eq!(error.to_string(), "the component `rower` panicked: crab");
    }
}

#[test]
fn solves_that_fill_the_pool_do_not_wait_for_searches_beside_their_roots() {
    let settings = [
        "presolve.bounds=",
        "presolve.reductions=",
        "presolve.exact_methods=",
        "search.race_work=1000",
    ];
    let (race, instance) = (pipeline("default", &settings, &[]), mid_sized_instance(2));
    let margins = [1, 2, 3].map(|threads| {
        let options = options(threads, 0);
        let explanation =
            Analyst::new(&instance, &race, &options).explain(&Default::default()).unwrap();
        assert_eq!(explanation.account.status, Status::Optimal);
        let prized =
            explanation.verdicts.into_iter().filter(|own| instance.prize(own.vertex) > 0.into());
        Vec::from_iter(prized.map(|own| own.margin))
    });
    assert!(margins[0] == margins[1] && margins[0] == margins[2] && margins[0].len() > 5);
}

#[test]
fn the_statistics_say_what_the_threads_waited_for() {
    let table = |threads: &str| {
        output(command("solve examples/hypercube.stp --statistics --threads").arg(threads))
    };
    assert!(table("8").contains("waiting for") && !table("1").contains("waiting for"));

    let solution = prove(&branching_instance(2), &pipeline("default", &[], &[]), &options(8, 0));
    let idle: f64 = solution.search.waits.values().sum();
    assert!(idle > 0.0 && idle <= 8.0 * solution.elapsed.as_secs_f64() + 0.1, "{idle}");
}
