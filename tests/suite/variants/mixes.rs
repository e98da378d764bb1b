//! Random mixes of direction and limits.

use prizecut::audit::Audit;
use prizecut::checkpoint::Checkpoint;
use prizecut::conformance::{Effort, check_constraint, sketch};
use prizecut::constraint::{
    Candidate, Constraint, Groups, Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize,
    MinVertices, Row, Term,
};
use prizecut::prelude::*;
use prizecut::{Decimal, Instance, Pipeline, Rng, Status, Variant, stp};

use super::problem::Problem;
use crate::exactness::random_pipeline;
use crate::helpers::{cases, options, pipeline, prove};

fn small(seed: u64) -> Problem {
    let rng = &mut Rng::new(seed);
    Problem::draw(2 + rng.below(6), rng.below(5), rng)
}

fn mid_sized(seed: u64) -> Instance {
    Problem::draw(14, 14, &mut Rng::new(seed)).instance()
}

#[test]
fn any_pipeline_finds_what_enumeration_finds() {
    let built_in = ["default", "paper", "dual-ascent", "clarabel"].map(|n| pipeline(n, &[], &[]));
    let (mut infeasible, mut branched) = (0, 0);
    for seed in 0..cases(2500) {
        let problem = small(seed);
        let (instance, optimum) = (problem.instance(), problem.optimum().map(Decimal::from));
        for pipeline in [&built_in[seed as usize % 4], &random_pipeline(seed)] {
            let solution = prove(&instance, pipeline, &options(1 + seed as usize % 3 / 2, seed));
            assert_eq!(solution.objective, optimum, "seed {seed}: {problem:?}");
            assert_eq!(solution.bound, optimum, "seed {seed}");
            branched += u64::from(solution.nodes > 1);
        }
        infeasible += u64::from(optimum.is_none());
    }
    assert!(infeasible > cases(100) && branched > cases(100), "{infeasible}, {branched}");
}

/// Too large to enumerate, and large enough for prices and the width programme to matter.
#[test]
fn prices_and_programmes_agree_with_plain_branching() {
    let (default, paper) = (
        pipeline("default", &[], &[]),
        pipeline("dual-ascent", &[], &["lagrangian", "enclaves", "wide-enclaves", "width"]),
    );
    for seed in 0..cases(1500) {
        let rng = &mut Rng::new(seed);
        let mut instance = Problem::draw(9 + rng.below(4), 2 + rng.below(6), rng).instance();
        (0..rng.below(4)).for_each(|v| instance.fix(2 * v).unwrap());
        let [found, expected] =
            [&default, &paper].map(|own| prove(&instance, own, &options(1, seed)).objective);
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn a_huge_prize_out_of_reach_does_not_hide_the_rest() {
    for (prize, is_exact) in [("1e21", true), ("1.23456789012345678e19", false)] {
        let mut instance =
            sketch(&format!("0>1:1 0>2:90 1>2:1 2>3:50 4>0:1 1=30 2=30 3=2 4={prize} 0^"));
        instance.set_prize(3, "2.000001".parse::<Decimal>().unwrap()).unwrap();
        let found =
            prizecut::solve(&instance, &pipeline("default", &[], &[]), &options(1, 0)).unwrap();
        assert!(found.vertices.len() == 3 || (!is_exact && found.imprecise), "{found:?}");
        assert!(found.status == Status::Optimal || !is_exact);
    }
}

#[test]
fn many_required_vertices_without_a_root_overflow_nothing() {
    let (mut instance, rng) = (Instance::new(3001).unwrap(), &mut Rng::new(0));
    for v in 1..=3000 {
        instance.add_arc(0, v, Decimal::try_from(1.0 + rng.fraction()).unwrap()).unwrap();
        instance.fix(v).unwrap();
    }
    for name in ["default", "paper", "heuristic"] {
        let pipeline = pipeline(name, &[], &[]);
        assert_eq!(prove(&instance, &pipeline, &options(1, 0)).edges.len(), 3000);
        let mut cut_off = instance.clone();
        cut_off.exclude(0).unwrap();
        assert_eq!(prove(&cut_off, &pipeline, &options(1, 0)).status, Status::Infeasible);
    }
}

#[test]
fn a_file_states_the_same_problem() {
    let default = pipeline("default", &[], &[]);
    for seed in 0..cases(400) {
        let (problem, mut text) = (small(seed), Vec::new());
        stp::write(&problem.instance(), "", &mut text).unwrap();
        let solution = prove(&stp::parse(&text[..], "mix").unwrap(), &default, &options(1, 0));
        assert_eq!(solution.objective, problem.optimum().map(Decimal::from), "seed {seed}");
    }
}

#[test]
fn an_optimal_start_is_kept_by_a_run_that_has_no_heuristics() {
    let (default, idle) =
        (pipeline("default", &[], &[]), pipeline("heuristic", &[], &["heuristics"]));
    for seed in 0..cases(600) {
        let instance = small(seed).instance();
        let (best, mut options) = (prove(&instance, &default, &options(1, seed)), options(1, seed));
        options.start = best.objective.map(|_| (best.vertices, best.edges));
        let started = prizecut::solve(&instance, &idle, &options).unwrap();
        assert_eq!(started.objective, best.objective, "seed {seed}");
    }
}

#[test]
fn searches_in_instalments_and_in_parts_agree_with_one_run() {
    let (default, mut splits) = (pipeline("default", &[], &[]), 0);
    let blind = pipeline("dual-ascent", &[], &["heuristics", "probing"]);
    for seed in 0..cases(60) {
        let (instance, folder) = (mid_sized(seed), tempfile::tempdir().unwrap());
        let optimum = prove(&instance, &default, &options(1 + seed as usize % 3, seed)).objective;
        let resume = |file: &std::path::Path, nodes| {
            let mut options = options(1 + seed as usize % 2, seed);
            (options.checkpoint, options.node_limit) = (Some(file.into()), nodes);
            prizecut::solve(&instance, &blind, &options).unwrap()
        };
        let (whole, parts) = (folder.path().join("whole"), folder.path().join("parts"));
        resume(&whole, Some(1));
        if resume(&whole, Some(2)).status == Status::NodeLimit {
            for part in Checkpoint::read(&whole).unwrap().split(3, &parts).unwrap() {
                resume(&part, None);
            }
            Checkpoint::merge(&parts).unwrap().checkpoint.write(&whole).unwrap();
            splits += 1;
        }
        let last = resume(&whole, Some(0));
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((last.status, last.objective), (status, optimum), "seed {seed}");
    }
    assert!(splits > cases(5), "{splits}");
}

#[test]
fn the_audit_finds_no_fault() {
    let (suspect, reference) = (pipeline("default", &[], &[]), pipeline("paper", &[], &[]));
    for seed in 0..cases(25) {
        let (instance, options) = (mid_sized(seed), options(1, seed));
        if prove(&instance, &suspect, &options).objective.is_some() {
            let fault =
                Audit::new(&suspect, &reference, &options).examine(&instance).unwrap().fault;
            assert!(fault.is_none(), "seed {seed}: {fault:?}");
        }
    }
}

component! {
    /// Deletes every edge, and declares nothing.
    struct Vandal("vandal") {}
}

impl ReductionTest for Vandal {
    fn reduce(&mut self, graph: &mut Graph, _: &mut Context<'_>) {
        graph.edges().collect::<Vec<_>>().into_iter().for_each(|edge| graph.delete_edge(edge));
    }
}

#[test]
fn a_component_that_declares_nothing_is_left_out_and_named() {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Vandal>();
    let mut pipeline = Pipeline::load(&registry, "default").unwrap();
    ["presolve", "search", "subproblem"]
        .iter()
        .for_each(|stage| pipeline.set(&format!("{stage}.reductions=vandal")).unwrap());
    let problems = (0..200).map(small).filter(|problem| !problem.instance().is_plain());
    for problem in problems {
        let solution = prove(&problem.instance(), &pipeline, &options(1, 0));
        assert_eq!(solution.objective, problem.optimum().map(Decimal::from), "{problem:?}");
        assert!(solution.variant != Variant::Plain);
        assert!(solution.left_out.contains(&"vandal") || solution.status == Status::Infeasible);
    }
}

fn check<C: Constraint>(make: impl Fn(usize, &mut Rng) -> C) -> Result<u64, String> {
    let mut effort = Effort::default();
    effort.cases = cases(150);
    let make = |instance: &Instance, rng: &mut Rng| make(instance.vertex_count(), rng);
    check_constraint(&pipeline("default", &[], &[]), make, &effort).map_err(|e| e.to_string())
}

#[test]
fn the_standard_constraints_conform() {
    let some = |count, rng: &mut Rng| vec![rng.below(count), rng.below(count)].into_iter();
    check(|_, rng| MaxCost((rng.below(20) as i64).into())).unwrap();
    check(|_, rng| MinPrize((rng.below(20) as i64).into())).unwrap();
    check(|count, rng| MaxVertices(rng.below(count))).unwrap();
    check(|count, rng| MinVertices(rng.below(count + 1))).unwrap();
    check(|_, rng| MaxHops(rng.below(3))).unwrap();
    check(|_, rng| MaxDegree::of_all(rng.below(3))).unwrap();
    check(|count, rng| Leaves::new(some(count, rng).map(VertexId::new))).unwrap();
    check(|count, rng| Groups(vec![some(count, rng).map(VertexId::new).collect()])).unwrap();
}

/// An even number of vertices. It may come with a row that asks for more.
#[derive(Debug)]
struct Even {
    overreaches: bool,
}

impl Constraint for Even {
    fn describe(&self) -> String {
        "an even number of vertices".into()
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        tree.vertices().len().is_multiple_of(2)
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        let terms = instance.vertices().map(|v| (Term::Vertex(v), 1));
        Vec::from_iter(self.overreaches.then(|| Row::at_most(terms, 2)))
    }
}

#[test]
fn a_verdict_alone_is_enough_and_a_row_that_says_more_is_caught() {
    check(|_, _| Even { overreaches: false }).unwrap();
    let failure = check(|_, _| Even { overreaches: true }).unwrap_err();
    assert!(failure.contains("a row rules out"), "{failure}");
}
