//! Every standard component against brute force, and proof that the check catches faults.

use prizecut::component::Kind;
use prizecut::conformance::{Effort, check};
use prizecut::prelude::*;
use prizecut::{Pipeline, stp};

fn effort(cases: u64) -> Effort {
    let mut effort = Effort::default();
    effort.cases = crate::helpers::cases(cases);
    effort
}

fn check_kind(kind: Kind, cases: u64) {
    check_kind_in("paper", kind, cases);
}

fn check_kind_in(pipeline: &str, kind: Kind, cases: u64) {
    let pipeline = prizecut::pipeline(pipeline).unwrap();
    let registry = prizecut::registry();
    let entries: Vec<_> = registry.entries().iter().filter(|entry| entry.kind == kind).collect();
    assert!(!entries.is_empty());
    let failures: Vec<_> = entries
        .iter()
        .filter_map(|entry| check(&pipeline, entry.name, &effort(cases)).err())
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn reductions_keep_the_optimum() {
    check_kind(Kind::Reduction, 4000);
}

#[test]
fn exact_methods_and_decompositions_keep_it_too() {
    check_kind(Kind::Exact, 4000);
    check_kind(Kind::Decomposition, 4000);
}

#[test]
fn bounds_never_exceed_it() {
    check_kind(Kind::Bound, 4000);
    check_kind_in(if cfg!(feature = "highs") { "default" } else { "clarabel" }, Kind::Bound, 1000);
}

#[test]
fn heuristics_return_trees() {
    check_kind(Kind::Heuristic, 2000);
}

#[test]
fn cuts_keep_every_optimal_tree() {
    check_kind(Kind::Separator, 4000);
}

#[test]
fn searches_find_it_with_any_backend_rule_or_selection() {
    for kind in [Kind::Backend, Kind::Branching, Kind::Selection, Kind::Strategy] {
        check_kind(kind, 1000);
        if kind != Kind::Backend || cfg!(feature = "highs") {
            check_kind_in("default", kind, 500);
        }
    }
}

#[test]
fn other_parameters_conform_too() {
    for (component, setting) in [
        ("walk", "ties=false"),
        ("walk", "max_arcs=3"),
        ("degree-k", "max_degree=6"),
        ("regions", "decomposition=voronoi"),
        ("regions", "max_degree=6"),
        ("enclaves", "max_gates=3"),
        ("enclaves", "max_ways=6"),
        ("dual-ascent", "growth=100"),
        ("directed-cut", "creep=0"),
    ] {
        let mut pipeline = prizecut::pipeline("paper").unwrap();
        pipeline.set("components.regions.max_terminal_share=1").unwrap();
        pipeline.set(&format!("components.{component}.{setting}")).unwrap();
        check(&pipeline, component, &effort(4000)).unwrap();
    }
}

component! {
    /// Deletes the edge of a leaf without a prize, and forgets that a border has more.
    struct Shortsighted("shortsighted") {}
    supports { districts: true }
}

impl ReductionTest for Shortsighted {
    fn reduce(&mut self, graph: &mut Graph, _: &mut Context<'_>) {
        let leaves = graph.vertices().filter(|&v| graph.degree(v) == 1 && !graph.is_terminal(v));
        let edges = Vec::from_iter(leaves.map(|v| graph.links(v)[0].edge()));
        edges.into_iter().for_each(|edge| graph.delete_edge(edge));
    }
}

#[test]
fn a_test_that_overlooks_a_border_is_caught() {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Shortsighted>();
    let pipeline = Pipeline::load(&registry, "paper").unwrap();
    let failure = check(&pipeline, "shortsighted", &effort(4000)).unwrap_err().to_string();
    assert!(failure.contains("in districts"), "{failure}");
}

component! {
    /// Takes its best tree for the optimum when its budget is short.
    struct Impatient("impatient") {}
}

impl prizecut::component::ExactMethod for Impatient {
    fn estimate(&mut self, _: &Graph, _: &mut Context<'_>) -> Option<u64> {
        Some(0)
    }

    fn solve(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if context.work_left() < 100 {
            Tree::spanning(graph, graph.vertices())
                .iter()
                .for_each(|tree| context.offer(graph, tree));
            graph.close();
        }
    }
}

component! {
    /// Says that the first two edges at some vertex exclude each other.
    struct Quarrelsome("quarrelsome") {}
}

impl ReductionTest for Quarrelsome {
    fn reduce(&mut self, graph: &mut Graph, _: &mut Context<'_>) {
        let pair = graph.vertices().find_map(|v| graph.links(v).first_chunk().copied());
        pair.inspect(|[a, b]| graph.add_conflict(a.edge(), b.edge()));
    }
}

#[test]
fn a_false_conflict_is_caught() {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Quarrelsome>();
    let pipeline = prizecut::Pipeline::load(&registry, "paper").unwrap();
    let failure = prizecut::conformance::check(&pipeline, "quarrelsome", &Default::default());
    assert!(failure.unwrap_err().to_string().contains("said to be in conflict"));
}

#[test]
fn an_exact_method_that_closes_without_a_proof_is_caught() {
    let mut registry = prizecut::registry();
    registry.add_exact_method::<Impatient>();
    let failure = check(&Pipeline::empty(&registry), "impatient", &effort(4000)).unwrap_err();
    assert!(failure.cause.contains("the optimum went from"), "{failure}");
}

component! {
    /// Deletes every edge that ties with a path of two, all at once.
    struct GreedyTies("greedy-ties") {}
}

impl ReductionTest for GreedyTies {
    fn reduce(&mut self, graph: &mut Graph, _: &mut Context<'_>) {
        let tied = |&edge: &EdgeId| {
            let [u, v] = graph.ends(edge);
            graph.links(u).iter().any(|first| {
                let second = graph.edge_between(first.head, v);
                second.is_some_and(|second| first.cost + graph.cost(second) <= graph.cost(edge))
            })
        };
        for edge in graph.edges().filter(tied).collect::<Vec<_>>() {
            graph.delete_edge(edge);
        }
    }
}

component! {
    /// Does nothing.
    struct Idle("idle") {}
}

impl ReductionTest for Idle {
    fn reduce(&mut self, _: &mut Graph, _: &mut Context<'_>) {}
}

component! {
    /// Charges every terminal its cheapest edge, although a tree has one edge fewer.
    struct Overeager("overeager") {}
}

impl BoundHeuristic for Overeager {
    fn bound(&mut self, graph: &Graph, _: &BoundRequest, _: &mut Context<'_>) -> Option<Dual> {
        let charge = |t| Some(graph.cheapest_links(t)?.0.cost.min(graph.prize(t)));
        Some(Dual::new(graph.terminals().filter_map(charge).sum()))
    }
}

component! {
    /// Flow balance for every vertex that is not proper, ties included.
    struct TiedBalance("tied-balance") {}
}

impl Separator for TiedBalance {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        _: &Point,
        cuts: &mut Vec<Cut>,
        _: &mut Context<'_>,
    ) {
        for v in graph.vertices().filter(|&v| !graph.is_proper(v)) {
            let arcs = graph.links(v).iter().map(|link| (Variable::Arc(link.arc), 1));
            let terms = arcs.chain([(Variable::Vertex(v), -1)]).collect();
            cuts.push(Cut::Linear { terms, at_least: 0 });
        }
    }
}

component! {
    /// Is right when cold, but adds to the bound in its memory.
    struct Hoarder("hoarder") {}
}

impl BoundHeuristic for Hoarder {
    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        _: &mut Context<'_>,
    ) -> Option<Dual> {
        let earlier = request.memory.as_ref().and_then(|own| own.downcast_ref::<Cost>().copied());
        let cheapest = graph.edges().map(|edge| graph.cost(edge)).min()?;
        let mut dual = Dual::new(earlier.unwrap_or(graph.offset()) + cheapest);
        dual.memory = Some(std::sync::Arc::new(dual.lower));
        Some(dual)
    }
}

component! {
    /// Gives no turn; or panics at its third.
    struct Fickle("fickle") {
        /// Whether it gives turns.
        acts: bool = false, in [false, true];
        /// The work of a turn.
        work: usize = 1_000_000, in 1..=1_000_000;
    }
}

impl prizecut::component::Strategy for Fickle {
    fn conduct(&mut self, proof: &mut prizecut::Proof<'_>) {
        if self.acts {
            proof.start_search(Default::default());
            (0..2).for_each(|_| proof.explore(self.work as u64));
            assert!(proof.is_over(), "the third turn");
        }
    }
}

#[test]
fn a_bound_is_also_checked_with_its_memory() {
    let cause = check(&faulty_pipeline(), "hoarder", &Effort::default()).unwrap_err().cause;
    assert!(
        cause.contains(": after a ") && cause.ends_with("the bound exceeds the optimum"),
        "{cause}"
    );
}

#[test]
fn a_strategy_must_give_turns_and_gets_to_give_several() {
    let mut pipeline = faulty_pipeline();
    assert!(
        check(&pipeline, "fickle", &effort(200)).unwrap_err().cause.contains("fired in only 0")
    );
    pipeline.set("components.fickle.acts=true").unwrap();
    assert!(
        check(&pipeline, "fickle", &effort(1000)).unwrap_err().cause.contains("the third turn")
    );
}

fn faulty_pipeline() -> Pipeline {
    let mut registry = prizecut::registry();
    registry.add_bound::<Hoarder>().add_strategy::<Fickle>();
    registry.add_reduction::<GreedyTies>().add_reduction::<Idle>();
    registry.add_bound::<Overeager>().add_separator::<TiedBalance>();
    Pipeline::load(&registry, "paper").unwrap()
}

#[test]
fn an_unsound_reduction_is_caught_and_shrunk_to_a_small_file() {
    let failure = check(&faulty_pipeline(), "greedy-ties", &Effort::default()).unwrap_err();
    assert!(failure.cause.contains("the optimum went from"), "{failure}");
    let shown = failure.to_string();
    let file = &shown[shown.find("33D32945").unwrap()..];
    let instance = stp::parse(file.as_bytes(), "failure").unwrap();
    assert!(instance.vertex_count() <= 4 && instance.edge_count() <= 4, "{failure}");
}

#[test]
fn unsound_bounds_and_cuts_are_caught() {
    let cause = |name| check(&faulty_pipeline(), name, &Effort::default()).unwrap_err().cause;
    assert!(cause("overeager").contains("the bound exceeds the optimum"));
    assert!(cause("tied-balance").contains("an optimal tree violates"));
}

#[test]
fn a_component_that_never_fires_does_not_pass() {
    let failure = check(&faulty_pipeline(), "idle", &Effort::default()).unwrap_err();
    assert!(failure.cause.contains("fired in only 0 of"), "{failure}");
}

component! {
    /// A true bound of nothing, which hands on the cut that every tree has every vertex.
    struct Overreaching("overreaching") {}
}

impl BoundHeuristic for Overreaching {
    fn bound(&mut self, graph: &Graph, _: &BoundRequest, _: &mut Context<'_>) -> Option<Dual> {
        let mut dual = Dual::new(Cost::ZERO);
        dual.root = Some(graph.fixed_vertices().next()?);
        dual.arcs = vec![Cost::ZERO; graph.arc_slots()];
        dual.absences = vec![Cost::ZERO; graph.vertex_slots()];
        Some(dual)
    }

    fn cuts(&mut self, graph: &Graph, _: &BoundRequest, _: &mut Context<'_>) -> Vec<Cut> {
        let has = |v| Cut::Linear { terms: vec![(Variable::Vertex(v), 1)], at_least: 1 };
        graph.vertices().map(has).collect()
    }
}

#[test]
fn the_cuts_that_a_bound_hands_on_are_checked() {
    let mut registry = Registry::default();
    registry.add_bound::<Overreaching>();
    let pipeline = prizecut::Pipeline::empty(&registry);
    let failure = prizecut::conformance::check(&pipeline, "overreaching", &Default::default());
    assert!(failure.unwrap_err().cause.contains("an optimal tree violates"));
}
