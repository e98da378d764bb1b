//! The strategy `adaptive`, and its accounts.

use prizecut::generate::{Shape, generate};
use prizecut::prelude::*;
use prizecut::{Account, ActivityKind, Instance, Pipeline, Solution};

use crate::helpers::{branching_instance, cases, options, pipeline, prove};

fn account<'s>(solution: &'s Solution, name: &str) -> Option<&'s Account> {
    solution.search.accounts.iter().find(|account| account.name == name)
}

/// A mesh with many ties, whose terminals lie far apart.
fn mesh(seed: u64) -> Instance {
    let (side, mut rng) = (36, prizecut::Rng::new(seed));
    let mut instance = Instance::new(side * side).unwrap();
    for v in 0..side * side {
        for (u, cost) in [(v + 1, 5), (v + side, 8)] {
            if u < side * side && (u != v + 1 || u % side > 0) && !rng.chance(0.03) {
                instance.add_edge(v, u, cost).unwrap();
            }
        }
    }
    for _ in 0..40 {
        let v = rng.below(side * side);
        if seed.is_multiple_of(2) { instance.fix(v) } else { instance.set_prize(v, 45) }.unwrap();
    }
    instance
}

#[test]
fn whichever_bound_the_search_gets_it_finds_the_optimum() {
    let (names, mut closed) = (["dual-ascent", "flows", "first-order"], [0; 3]);
    for seed in 0..cases(6) {
        let instance = match seed % 3 {
            0 => mesh(seed / 3),
            _ => generate(Shape::Incidence(190), seed).unwrap(),
        };
        let race = pipeline("default", &["search.strategy=race"], &[]);
        let expected = prove(&instance, &race, &options(1, 0)).objective;
        let eager = ["components.adaptive.node_worth=0", "components.adaptive.hope=2"];
        for rival in &names[1..] {
            let adaptive = pipeline("default", &eager, &[rival, "exact-methods", "heuristics"]);
            let solution = prove(&instance, &adaptive, &options(1 + seed as usize % 2, seed));
            assert_eq!(solution.objective, expected, "seed {seed}, without {rival}");
            for (count, name) in closed.iter_mut().zip(names) {
                *count += solution.components.get(name).map_or(0, |own| own.closed);
            }
        }
    }
    assert!(closed.iter().all(|&count| count > 0), "{closed:?}");
}

#[test]
fn a_search_on_flows_alone_finds_it_too() {
    let settings = [
        "presolve.bounds=",
        "search.bounds=flows",
        "search.strategy=root-first",
        "components.flows.iterations=20",
        "components.flows.node_iterations=20",
    ];
    let (flows, mut closed) = (pipeline("default", &settings, &["lp", "exact-methods"]), 0);
    for seed in 0..cases(12) {
        let instance = branching_instance(seed);
        let expected = prove(&instance, &pipeline("dual-ascent", &[], &[]), &options(1, 0));
        let solution = prove(&instance, &flows, &options(1 + seed as usize / 2 % 2, seed));
        assert_eq!(solution.objective, expected.objective, "seed {seed}");
        closed += solution.components["flows"].closed;
    }
    assert!(closed > 20, "{closed}");
}

#[test]
fn the_accounts_repeat_and_hold_the_work_after_presolve() {
    let run = |settings: &[&str]| {
        prizecut::solve(&branching_instance(0), &pipeline("default", settings, &[]), &options(1, 3))
            .unwrap()
    };
    let (first, second) = (run(&[]), run(&[]));
    let text = |solution: &Solution| format!("{:?}", solution.search.accounts);
    assert_eq!(text(&first), text(&second));

    let booked: u64 = first.search.accounts.iter().map(|account| account.work).sum();
    let presolve = run(&["search.enabled=false"]).search.total_work;
    let total = first.search.total_work;
    assert!(
        booked <= total && booked as f64 > 0.9 * (total - presolve) as f64,
        "{booked} of {total}"
    );
    let search = account(&first, "search").unwrap();
    assert!(search.kind == ActivityKind::Search && search.turns > 0 && search.bound_gain > 0.0);
}

#[test]
fn multistart_improves_the_tree_of_a_mesh() {
    let cheap =
        ["presolve.heuristics=shortest-path", "search.heuristics=multistart", "search.bounds="];
    let mut limited = options(1, 0);
    limited.node_limit = Some(300);
    let without = ["exact-methods", "extended", "wide-enclaves", "lp"];
    let solution =
        prizecut::solve(&mesh(0), &pipeline("default", &cheap, &without), &limited).unwrap();
    assert!(solution.components["multistart"].best_trees > 0);
    assert!(account(&solution, "multistart").unwrap().tree_gain > 0.0);
}

#[test]
fn reroute_improves_the_first_tree_of_a_mesh() {
    let objective = |heuristics| {
        let settings = [heuristics, "presolve.max_rounds=1", "search.enabled=false"];
        let first = pipeline("default", &settings, &["exact-methods", "enclaves", "wide-enclaves"]);
        prizecut::solve(&mesh(0), &first, &options(1, 0)).unwrap().objective.unwrap()
    };
    let alone = objective("presolve.heuristics=shortest-path");
    assert!(objective("presolve.heuristics=shortest-path,reroute") < alone);
}

component! {
    /// Probes a vertex and solves a copy of the graph, wherever it is called.
    struct Restless("restless") {}
}

impl ReductionTest for Restless {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        assert!(!context.is_nested(), "it is called within its own work");
        let free = graph.vertices().find(|&v| !graph.is_fixed(v));
        let decisions: Vec<_> = free.map(|v| Decision::new(v, true)).into_iter().collect();
        context.subsolver().probe(graph, &decisions);
        let edges: Vec<_> = graph.edges().collect();
        context.subsolver().explore(graph, &edges, |part, inner| inner.subsolver().tighten(part));
    }
}

#[test]
fn no_component_is_called_within_its_own_work() {
    let (instance, mut registry) = (branching_instance(0), prizecut::registry());
    let optimum = prove(&instance, &pipeline("paper", &[], &[]), &options(1, 0)).objective;
    let reroute =
        ["presolve", "subproblem"].map(|own| format!("{own}.heuristics=shortest-path,reroute"));
    let rerouting = pipeline("paper", &[&reroute[0], &reroute[1]], &[]);
    assert_eq!(prove(&instance, &rerouting, &options(1, 0)).objective, optimum);

    registry.add_reduction::<Restless>();
    let mut restless = Pipeline::load(&registry, "dual-ascent").unwrap();
    for stage in ["presolve", "search", "subproblem"] {
        restless.set(&format!("{stage}.heuristics=shortest-path")).unwrap();
        let own = if stage == "search" { "" } else { ",restless" };
        restless.set(&format!("{stage}.reductions=degree,reduced-cost{own}")).unwrap();
    }
    assert_eq!(prove(&instance, &restless, &options(2, 0)).objective, optimum);
}

component! {
    /// Gives no bound, and fails if it is offered less than it has asked for.
    struct Dear("dear") {
        /// Its quote. With zero it has none.
        work: usize = 0, in 0..=1_000_000_000_000;
    }
}

impl BoundHeuristic for Dear {
    fn bound(&mut self, _: &Graph, _: &BoundRequest, context: &mut Context<'_>) -> Option<Dual> {
        // The reductions that begin a turn may have taken a little.
        assert!(context.allowance().is_none_or(|work| work >= self.work as u64 * 9 / 10));
        None
    }

    fn quote(&self, _: &Graph, _: &BoundRequest) -> Option<u64> {
        (self.work > 0).then_some(self.work as u64)
    }
}

#[test]
fn a_bound_gets_no_turn_before_it_has_earned_its_quote() {
    let mut registry = prizecut::registry();
    registry.add_bound::<Dear>();
    let has_turn = |work: u64| {
        let mut own = Pipeline::load(&registry, "default").unwrap();
        own.set("search.bounds=dual-ascent,dear").unwrap();
        own.set(&format!("components.dear.work={work}")).unwrap();
        let solution = prove(&generate(Shape::Incidence(190), 1).unwrap(), &own, &options(1, 0));
        account(&solution, "dear").is_some()
    };
    assert_eq!([0, 2_000_000, 1_000_000_000_000].map(has_turn), [false, true, false]);
}

component! {
    /// Spends all that it is given, and achieves nothing.
    struct Sluggard("sluggard") {}
}

impl ReductionTest for Sluggard {
    fn timing(&self) -> Timing {
        Timing::Stalled
    }

    fn reduce(&mut self, _: &mut Graph, context: &mut Context<'_>) {
        context.add_work(context.allowance().unwrap_or(0) as usize);
    }
}

#[test]
fn an_activity_that_buys_nothing_is_retried_but_gets_little() {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Sluggard>();
    let mut lazy = Pipeline::load(&registry, "default").unwrap();
    lazy.with("sluggard").unwrap();
    let solution = prove(&generate(Shape::Incidence(300), 1).unwrap(), &lazy, &options(1, 0));
    let own = account(&solution, "sluggard").unwrap();
    let share = own.work as f64 / solution.search.total_work as f64;
    assert!(own.turns > 2 && share < 0.15, "{} turns, {share}", own.turns);
    assert_eq!([own.graph_gain, own.bound_gain, own.tree_gain], [0.0; 3]);
}

#[test]
fn statistics_and_the_json_show_them() {
    let run = |flag| {
        let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/hypercube.stp");
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_prizecut"));
        String::from_utf8(
            command.args(["solve", file, "--threads=1", flag]).output().unwrap().stdout,
        )
        .unwrap()
    };
    let json: serde_json::Value = serde_json::from_str(&run("--json")).unwrap();
    let (accounts, text) = (json["search"]["accounts"].as_array().unwrap(), run("--statistics"));
    let rows: Vec<Vec<&str>> = text
        .lines()
        .skip_while(|line| !line.starts_with("activity"))
        .skip(1)
        .map(|line| line.split_whitespace().collect())
        .collect();
    assert!(!rows.is_empty() && rows.len() == accounts.len(), "{text}");
    for account in accounts {
        let row = rows.iter().find(|row| account["name"] == row[0]).unwrap();
        assert_eq!([row[1], row[2]], [account["turns"].to_string(), account["work"].to_string()]);
    }
}
