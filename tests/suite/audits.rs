//! Faults that are too rare for the conformance check are found, named and shrunk.

use prizecut::audit::{Act, Audit, Fault, Setting};
use prizecut::conformance::{self, small_instance};
use prizecut::generate::{Shape, generate};
use prizecut::prelude::*;
use prizecut::{Instance, Pipeline, SolveError};

use crate::cli::{Folder, command, json};
use crate::helpers::{cases, mid_sized_instance, options, pipeline, prove};

/// No graph of the conformance check has such a vertex.
const HUB: usize = 16;

component! {
    /// Deletes the third side of a triangle; and by mistake the cheapest edge of a hub with a prize.
    struct Overflow("overflow") {}
}

impl ReductionTest for Overflow {
    fn reduce(&mut self, graph: &mut Graph, _: &mut Context<'_>) {
        for edge in graph.edges().collect::<Vec<_>>() {
            let ([u, v], cost) = (graph.ends(edge), graph.cost(edge));
            let undercuts = |link: &Link| {
                graph
                    .edge_between(link.head, v)
                    .is_some_and(|far| link.cost + graph.cost(far) < cost)
            };
            let is_lost = graph.degree(u) == HUB
                && graph.is_proper(u)
                && graph.cheapest_links(u).unwrap().0.edge() == edge;
            if is_lost || graph.links(u).iter().any(undercuts) {
                graph.delete_edge(edge);
            }
        }
    }
}

component! {
    /// Each terminal of a rooted graph costs its cheapest edge or its prize. It takes a hub's dearest.
    struct Entries("entries") {}
}

impl BoundHeuristic for Entries {
    fn bound(&mut self, graph: &Graph, _: &BoundRequest, _: &mut Context<'_>) -> Option<Dual> {
        let root = graph.fixed_vertices().next()?;
        let entry = |v| {
            let costs = graph.links(v).iter().map(|link| link.cost);
            let entry = if graph.degree(v) == HUB { Some(costs.sum()) } else { costs.min() };
            entry.unwrap_or(Cost::INFINITE).min(graph.prize(v))
        };
        Some(Dual::new(graph.offset() + graph.terminals().filter(|&v| v != root).map(entry).sum()))
    }
}

component! {
    /// Flow balance, which it also asks of a hub that is a terminal.
    struct Balance("balance") {}
}

impl Separator for Balance {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        _: &Point,
        cuts: &mut Vec<Cut>,
        _: &mut Context<'_>,
    ) {
        for v in graph.vertices().filter(|&v| !graph.can_be_leaf(v) || graph.degree(v) == HUB) {
            let arcs = graph.links(v).iter().map(|link| (Variable::Arc(link.arc), 1));
            cuts.push(Cut::Linear {
                terms: arcs.chain([(Variable::Vertex(v), -1)]).collect(),
                at_least: 0,
            });
        }
    }
}

fn planted(settings: &[&str]) -> Pipeline {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Overflow>().add_bound::<Entries>().add_separator::<Balance>();
    let mut pipeline = Pipeline::load(&registry, "default").unwrap();
    settings.iter().for_each(|setting| pipeline.set(setting).unwrap());
    pipeline
}

/// A thousand vertices in the plane, and three hubs that are leaves of the optimal tree.
fn network(seed: u64) -> Instance {
    let mut instance = generate(Shape::Geometric(1000), seed).unwrap();
    for near in [200, 500, 800] {
        let hub = instance.add_vertex().unwrap().index();
        instance.add_edge(hub, near, 500).unwrap();
        (1..HUB).for_each(|i| _ = instance.add_edge(hub, near + 90 + i, 9000).unwrap());
        instance.fix(hub).unwrap();
    }
    instance
}

/// The fault, after checking that the shrunk instance is small and shows it again.
fn convict(component: &str, suspect: &Pipeline, instance: &Instance) -> Fault {
    conformance::check(suspect, component, &Default::default()).unwrap();
    let (reference, options) = (pipeline("default", &[], &[]), options(1, 0));
    let audit = Audit::new(suspect, &reference, &options);
    let fault = audit.examine(instance).unwrap().fault.unwrap();
    assert_eq!((fault.component, fault.setting), (component, Setting::AsGiven), "{fault:?}");

    let (small, _) = audit.shrink(instance, fault.clone());
    assert!(small.vertex_count() <= 3 * HUB, "{} vertices", small.vertex_count());
    assert_eq!(audit.examine(&small).unwrap().fault.unwrap().component, component);
    match prizecut::solve(&small, suspect, &options) {
        Ok(wrong) => assert!(wrong.objective > prove(&small, &reference, &options).objective),
        Err(error) => assert!(matches!(error, SolveError::Unsound(_))),
    }
    fault
}

#[test]
fn a_reduction_is_named_with_the_edit_that_loses_the_optimum() {
    let suspect = planted(&[
        "presolve.reductions=overflow,degree,walk,reduced-cost",
        "presolve.bound_first=false",
    ]);
    let fault = convict("overflow", &suspect, &network(1));
    assert!(
        matches!(fault.act, Act::DeleteEdge(ends) if ends.iter().any(|v| v.index() >= 1000)),
        "{fault:?}"
    );
}

#[test]
fn a_bound_is_named() {
    let fault = convict("entries", &planted(&["presolve.bounds=entries,dual-ascent"]), &network(1));
    assert!(matches!(fault.act, Act::Bound(_)), "{fault:?}");
}

#[test]
fn a_separator_is_named_and_not_the_lp_that_uses_its_cut() {
    let settings = [
        "lp.separators=balance,subtour",
        "presolve.reductions=",
        "presolve.bounds=",
        "search.reductions=reduced-cost",
        "search.bounds=first-order",
        "search.race_work=0",
    ];
    let mut suspect = planted(&settings);
    ["exact-methods", "decompositions", "bottleneck", "terminal-links"]
        .iter()
        .for_each(|name| suspect.without(name).unwrap());
    let fault = convict("balance", &suspect, &network(1));
    assert!(matches!(fault.act, Act::LinearCut(..)), "{fault:?}");
}

#[test]
fn a_fault_within_a_probe_is_not_laid_on_the_prober() {
    let settings = [
        "presolve.reductions=probing",
        "subproblem.reductions=overflow",
        "subproblem.bound_first=false",
        "presolve.heuristics=",
        "components.adaptive.work=0",
    ];
    let (mut suspect, reference, options) =
        (planted(&settings), pipeline("default", &[], &[]), options(1, 0));
    suspect.without("exact-methods").unwrap();
    let audit = Audit::new(&suspect, &reference, &options);
    let instances = (0..20).map(|seed| generate(Shape::Incidence(60), seed).unwrap());
    let faults: Vec<Fault> =
        instances.filter_map(|own| audit.examine(&own).unwrap().fault).collect();
    assert!(faults.iter().all(|fault| fault.component == "overflow"), "{faults:?}");
    assert!(faults.iter().any(|fault| fault.within == Some("probing")), "{faults:?}");
}

#[test]
fn the_standard_components_break_ties_and_are_not_blamed() {
    let pipelines = [
        pipeline("default", &[], &[]),
        pipeline("paper", &[], &[]),
        crate::helpers::weak_pipeline(&[]),
    ];
    for seed in 0..cases(300) {
        let instance =
            if seed % 20 == 0 { mid_sized_instance(seed / 20) } else { small_instance(seed) };
        let options = options(1, seed);
        let findings = Audit::new(&pipelines[seed as usize % 3], &pipelines[0], &options)
            .examine(&instance)
            .unwrap();
        assert!(
            findings.fault.is_none() && !findings.is_cut_short,
            "seed {seed}: {:?}",
            findings.fault
        );
    }
}

#[test]
fn a_contradiction_in_a_study_comes_with_a_command_that_runs() {
    let folder = Folder::new();
    folder.write("known.solu", "=opt= grid-6-1 1\n");
    let study = format!("known = ['known.solu']\n{}", crate::studies::STUDY);
    let message =
        String::from_utf8(crate::studies::run(&folder, &study).output().unwrap().stderr).unwrap();
    let line = message.split_once("run: ").unwrap().1.lines().next().unwrap();
    let findings = json(command("").args(line.split(' ').skip(1)).args([
        "--json",
        "-o",
        &folder.path("small.stp"),
    ]));
    assert!(
        line.contains(" audit ")
            && findings["fault"].is_null()
            && findings["reference_status"] == "optimal",
        "{findings}"
    );
}

#[test]
fn an_audit_that_runs_out_of_time_has_a_status_of_its_own() {
    let folder = Folder::new();
    let audit = format!("audit examples/hypercube.stp --time-limit 0 -o {}", folder.path("a.stp"));
    assert_eq!(command(&audit).output().unwrap().status.code(), Some(3));
}
