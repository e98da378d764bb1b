//! One component on one instance.

use prizecut_engine::declare::{Kind, Role, Timing};
use prizecut_engine::internal::{Assuming, Deciding, Profile, Run, Stage, acyclic};
use prizecut_engine::{BoundRequest, Context, Decision, KnownTree};
use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::{Arborescence, Cut, Dual, Point};
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::{Instance, Rng, VertexId};

use super::Sample;
use super::brute_force::{Candidate, trees};

const BOUND_CALLS: usize = 4;

/// Whether the component fired, or what it got wrong.
pub(super) type Verdict = Result<bool, String>;

pub(super) struct Trial<'a> {
    instance: &'a Instance,
    run: &'a Run<'a>,
    graph: Graph,
    context: Context<'a>,
    rng: Rng,
    /// The trees of the graph as it was given.
    trees: Vec<Candidate<Cost>>,
}

impl<'a> Trial<'a> {
    pub fn new(
        instance: &'a Instance,
        run: &'a Run<'a>,
        mut graph: Graph,
        mut context: Context<'a>,
        seed: u64,
    ) -> Self {
        let mut rng = Rng::new(seed);
        let trees = trees(&graph, &mut rng);
        Stage::new(&mut context).synchronise(&mut graph);
        // Bound-based tests are at their boldest when the cutoff is just above the optimum.
        let best = trees.iter().map(|tree| tree.cost).min().unwrap_or(Cost::INFINITE);
        if rng.chance(0.8) && best.is_finite() {
            graph.lower_cutoff(best + graph.unit().scaled([1.0, 1.0, 2.0, 5.0][rng.below(4)]));
        }
        Self { instance, run, graph, context, rng, trees }
    }

    /// The optimal trees, if they are below the cutoff.
    fn optimal_trees(&self) -> Vec<Candidate<Cost>> {
        let best = self.trees.iter().map(|tree| tree.cost).fold(self.graph.cutoff(), Cost::min);
        let optimal = |tree: &&Candidate<Cost>| tree.cost == best && best < self.graph.cutoff();
        self.trees.iter().filter(optimal).cloned().collect()
    }

    fn sample<'t>(&'t self, tree: &'t Candidate<Cost>) -> Sample<'t> {
        Sample { graph: &self.graph, vertices: &tree.vertices, edges: &tree.edges }
    }

    /// The least cost of a tree that is known or that the graph still has.
    fn value(&mut self, graph: &Graph) -> Cost {
        let remaining = if graph.is_closed() { Vec::new() } else { trees(graph, &mut self.rng) };
        let known = graph.cutoff().min(self.run.best_cost());
        remaining.iter().map(|tree| tree.cost).fold(known, Cost::min)
    }

    fn expect_value(&self, value: Cost, expected: Cost) -> Result<(), String> {
        let show = |cost: Cost| match cost.is_finite() {
            true => self.run.units.scale.loss(cost).cut().to_string(),
            false => "infinity".into(),
        };
        match value == expected {
            true => Ok(()),
            false => Err(format!("the optimum went from {} to {}", show(expected), show(value))),
        }
    }

    /// Checks that a tree is valid in the instance, and costs no more than it claims.
    fn expect_valid(&self, known: &KnownTree) -> Result<(), String> {
        let (vertices, edges) = acyclic(self.instance, known);
        let actual = self.instance.evaluate(&vertices, &edges);
        let claimed = self.run.units.scale.loss(known.cost()).cut();
        match actual.map_err(|error| format!("a tree expands to no tree: {error}"))? {
            actual if actual <= claimed => Ok(()),
            actual => Err(format!("a tree of {claimed} expands to one of {actual}")),
        }
    }

    fn provide_dual(&mut self) {
        let bounds = Stage::new(&mut self.context).bound_slots();
        if let Some(&slot) = bounds.get(self.rng.below(bounds.len())) {
            let mut request = BoundRequest::default();
            request.round = self.rng.below(3);
            Stage::new(&mut self.context).bound(&self.graph, slot, request);
        }
    }

    pub fn reduction(&mut self, slot: usize, test: Profile) -> Verdict {
        let expected = self.value(&self.graph.clone());
        if test.propagates {
            self.propagation(slot, expected)?;
        }
        self.graph.set_frozen(self.rng.chance(0.1));
        let keep_all = test.can_keep_all_optima && self.rng.chance(0.3);
        let optimal = if keep_all { self.optimal_trees() } else { Vec::new() };
        Stage::new(&mut self.context).keep_all_optima(keep_all);

        // A second call meets what the first has left.
        let mut fired = false;
        for _ in 0..2 {
            if self.graph.is_closed() {
                break;
            }
            if test.timing == Timing::Dual {
                self.provide_dual();
            }
            let before = (self.graph.size(), self.graph.shape());
            Stage::new(&mut self.context).run_test(&mut self.graph, slot);
            fired |= before != (self.graph.size(), self.graph.shape()) || self.graph.is_closed();
            let value = self.value(&self.graph.clone());
            self.expect_value(value, expected)?;
        }

        let graph = &self.graph;
        let survives = |tree: &Candidate<Cost>| {
            tree.edges.iter().all(|&edge| graph.has_edge(edge))
                && graph.fixed_vertices().all(|v| tree.vertices.contains(&v))
                && (!graph.is_directed()
                    || graph.arcs_from_root(|arc| tree.edges.contains(&arc.edge())).len()
                        == tree.edges.len())
        };
        if !optimal.iter().all(survives) {
            return Err("an optimal tree was lost although all were to be kept".into());
        }
        self.expect_trees_expand().map(|()| fired)
    }

    /// Runs a test twice in each of two random districts.
    pub fn districts(&mut self, slot: usize) -> Verdict {
        let (expected, size) = (self.value(&self.graph.clone()), self.graph.size());
        if self.graph.is_closed() {
            return Ok(false);
        }
        let share = [0.1, 0.3, 0.5][self.rng.below(3)];
        let parts: (Vec<_>, Vec<_>) = self.graph.vertices().partition(|_| self.rng.chance(share));
        let twice = |stage: &mut Stage<'_, '_>, district: &mut Graph| {
            for _ in 0..2 {
                _ = district.is_closed() || stage.run_test(district, slot);
            }
        };
        Stage::new(&mut self.context).in_districts(&mut self.graph, &[&parts.0, &parts.1], twice);
        let value = self.value(&self.graph.clone());
        self.expect_value(value, expected).map_err(|error| format!("in districts, {error}"))?;
        self.expect_trees_expand().map(|()| self.graph.size() < size)
    }

    /// An exact method fires if it closes the graph, and a decomposition if it makes it smaller.
    pub fn budgeted(&mut self, slot: usize, kind: Kind) -> Verdict {
        let expected = self.value(&self.graph.clone());
        self.graph.set_frozen(self.rng.chance(0.1));
        let budget = if self.rng.chance(0.3) { 1 << self.rng.below(16) } else { u64::MAX / 4 };
        if self.graph.is_closed() {
            return Ok(false);
        }
        let mut stage = Stage::new(&mut self.context);
        let fired = if kind == Kind::Exact {
            stage.solve_exactly(&mut self.graph, slot, budget);
            self.graph.is_closed()
        } else {
            stage.split(&mut self.graph, slot, budget)
        };
        let value = self.value(&self.graph.clone());
        self.expect_value(value, expected)?;
        self.expect_trees_expand().map(|()| fired)
    }

    fn expect_trees_expand(&mut self) -> Result<(), String> {
        let graph = &self.graph;
        let remaining = if graph.is_closed() { Vec::new() } else { trees(graph, &mut self.rng) };
        let least =
            remaining.iter().map(|tree| tree.cost).min().filter(|&own| own < graph.cutoff());
        for tree in remaining {
            let clashes =
                |(i, &edge)| tree.edges[..i].iter().any(|&own| graph.are_in_conflict(own, edge));
            if Some(tree.cost) == least && tree.edges.iter().enumerate().any(clashes) {
                return Err("an optimal tree has two edges that are said to be in conflict".into());
            }
            self.expect_valid(&KnownTree::new(
                tree.cost,
                &graph.expand(&tree.vertices, &tree.edges),
            ))?;
        }
        self.run.best_tree().iter().try_for_each(|known| self.expect_valid(known))
    }

    fn propagation(&mut self, slot: usize, expected: Cost) -> Result<(), String> {
        let free: Vec<VertexId> =
            self.graph.vertices().filter(|&v| !self.graph.is_fixed(v)).collect();
        let Some(&v) = free.get(self.rng.below(free.len())) else { return Ok(()) };
        let values = [true, false].map(|include| {
            let (mut side, decision) = (self.graph.clone(), Decision::new(v, include));
            Stage::new(&mut self.context).propagate(&mut side, slot, decision);
            decision.apply(&mut side);
            self.value(&side)
        });
        self.expect_value(values[0].min(values[1]), expected)
            .map_err(|e| format!("on branching, {e}"))
    }

    /// Calls a bound as a search would: cold, and then with its memory after each of some steps.
    pub fn bound(&mut self, slot: usize) -> Verdict {
        let mut request = BoundRequest::default();
        (request.round, request.wants_cuts) = (self.rng.below(3), true);
        let (mut fired, mut history) = (false, String::new());
        for _ in 0..BOUND_CALLS {
            let Some(dual) =
                Stage::new(&mut self.context).bound(&self.graph, slot, request.clone())
            else {
                break;
            };
            self.expect_dual_holds(&dual).map_err(|cause| format!("{history}{cause}"))?;
            fired |= dual.lower > Cost::ZERO;
            Stage::new(&mut self.context).note_dual(&mut self.graph, slot, &dual);
            if dual.has_reduced_costs() && !self.graph.is_closed() {
                let cuts = Stage::new(&mut self.context).cuts(&self.graph, slot, dual.root);
                self.expect_cuts_hold(&Arborescence::new(&self.graph, dual.root), &cuts, true)?;
            }
            let optimal = self.optimal_trees();
            let Some(tree) = optimal.get(self.rng.below(optimal.len())) else { break };
            (request.attempt, request.wants_cuts) = (request.attempt + 1, self.rng.chance(0.2));
            let step = match self.rng.below(4) {
                0 => "a call",
                1 | 2 => {
                    (request.attempt, request.round) = (0, 0);
                    self.branch_towards(tree, slot);
                    "a branching"
                }
                _ => {
                    (request.attempt, request.round) = (0, request.round + 1);
                    self.graph.set_frozen(false);
                    tree.edges.first().and_then(|&edge| self.graph.contract(edge));
                    Stage::new(&mut self.context).renumber(&mut self.graph);
                    "a thaw"
                }
            };
            history += &format!("after {step}, ");
            Stage::new(&mut self.context).synchronise(&mut self.graph);
            if self.graph.is_closed() {
                break;
            }
            self.trees = trees(&self.graph, &mut self.rng);
        }
        Ok(fired)
    }

    /// Lets a bound see the other side of a decision, and then goes to the side that has a tree.
    /// What the bound has inherited need hold only where an optimal tree is left.
    fn branch_towards(&mut self, tree: &Candidate<Cost>, slot: usize) {
        let free = Vec::from_iter(self.graph.vertices().filter(|&v| !self.graph.is_fixed(v)));
        let Some(&v) = free.get(self.rng.below(free.len())) else { return };
        let (decision, mut sibling) =
            (Decision::new(v, tree.vertices.contains(&v)), self.graph.clone());
        decision.opposite().apply(&mut sibling);
        Stage::new(&mut self.context).descend(|stage| {
            if !sibling.is_closed() && sibling.edge_count() > 0 {
                stage.bound(&sibling, slot, BoundRequest::default());
            }
        });
        decision.apply(&mut self.graph);
        let spare = Vec::from_iter(self.graph.edges().filter(|edge| !tree.edges.contains(edge)));
        spare.get(self.rng.below(spare.len())).inspect(|&&edge| self.graph.delete_edge(edge));
    }

    fn expect_dual_holds(&self, dual: &Dual) -> Result<(), String> {
        for tree in self.optimal_trees() {
            if dual.lower > tree.cost {
                return Err("the bound exceeds the optimum".into());
            } else if self.sample(&tree).price(dual) > tree.cost {
                return Err("the bound and the reduced costs exceed an optimal tree's cost".into());
            }
        }
        if [&dual.arcs, &dual.absences, &dual.root_arcs]
            .into_iter()
            .flatten()
            .any(|&r| r < Cost::ZERO)
        {
            return Err("a reduced cost is negative".into());
        }
        self.expect_cuts_hold(
            &Arborescence::new(&self.graph, dual.root),
            &dual.cuts,
            dual.has_reduced_costs(),
        )
    }

    pub fn heuristic(&mut self, slot: usize, role: Role) -> Verdict {
        let mut start = None;
        for _ in 0..3 {
            let Some(Candidate { vertices, edges, .. }) =
                self.trees.get(self.rng.below(self.trees.len()))
            else {
                break;
            };
            start = match self.graph.limits() {
                Some(_) => Tree::of_arcs(&self.graph, edges.iter().flat_map(|edge| edge.arcs())),
                None => Tree::spanning(&self.graph, vertices.iter().copied()),
            };
            start.iter().for_each(|tree| self.context.offer(&mut self.graph, tree));
        }
        if self.rng.chance(0.8) {
            self.provide_dual();
        }
        let start = start.filter(|_| role == Role::Improve);
        let Some(tree) = Stage::new(&mut self.context).find(slot, &self.graph, start.as_ref())
        else {
            return Ok(false);
        };
        self.expect_valid(&KnownTree::new(
            tree.cost(),
            &self.graph.expand(tree.vertices(), tree.edges()),
        ))?;
        Ok(start.is_none_or(|start| tree.cost() < start.cost()))
    }

    pub fn separator(&mut self, slot: usize) -> Verdict {
        let graph = &self.graph;
        let root = graph.possible_roots().nth(self.rng.below(graph.possible_roots().count()));
        let arborescence = Arborescence::new(graph, root);
        let mut point = Point::zero(graph);
        let mut value = || [0.0, 0.0, 0.0, 0.25, 0.5, 1.0][self.rng.below(6)];
        for v in graph.vertices() {
            graph
                .entries(v)
                .filter(|_| Some(v) != root)
                .for_each(|entry| point.arcs[entry.arc] = value());
            point.vertices[v] = if graph.is_fixed(v) { 1.0 } else { value().max(value()) };
            point.root_arcs[v] = if arborescence.has_root_arc(v) { value() } else { 0.0 };
        }
        let cuts = Stage::new(&mut self.context).separate(graph, slot, &arborescence, &point);
        self.expect_cuts_hold(&arborescence, &cuts, true)?;
        Ok(!cuts.is_empty())
    }

    fn expect_cuts_hold(
        &self,
        arborescence: &Arborescence,
        cuts: &[Cut],
        rooted_so: bool,
    ) -> Result<(), String> {
        for tree in self.optimal_trees().iter().filter(|_| rooted_so) {
            if let Some(cut) = self.sample(tree).violated(arborescence, cuts) {
                return Err(format!("an optimal tree violates {cut:?}"));
            }
        }
        Ok(())
    }
}
