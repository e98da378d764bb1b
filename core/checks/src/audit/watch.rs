//! Looks at each call of a run, for the first that loses the optimum.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use prizecut_engine::internal::{Call, Deciding, Needs, Observer, Reception, Token};
use prizecut_engine::{Decision, KnownTree};
use prizecut_graph::internal::{Bookkeeping, Edit};
use prizecut_graph::relaxation::{Arborescence, Cut, Dual};
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::EdgeId;
use prizecut_model::internal::{Stop, Switchboard, lock};

use super::oracle::{Oracle, Stopped};
use super::{Act, Fault, Setting};
use crate::conformance::Sample;

/// Bounds and cuts are checked against so many optimal trees.
const MAX_SAMPLES: usize = 8;

pub(super) struct Auditor<'a> {
    oracle: Oracle<'a>,
    setting: Setting,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Trees of one cost, and the best that are known.
    optimal: Vec<Arc<KnownTree>>,
    /// Whether this run has added one, which its earlier calls were not checked against.
    has_news: bool,
    fault: Option<Fault>,
    /// The calls of this run, by component.
    calls: BTreeMap<&'static str, u64>,
    /// The call that is editing a graph of the search, and whether it has made graphs of its own.
    outer: Option<((&'static str, u64), bool)>,
    /// The call whose own graphs are watched too. That takes a solve for each call on them.
    opened: Option<(&'static str, u64)>,
    wants_opening: bool,
}

/// A call that is under way on a graph which has an optimal tree.
struct Watched {
    before: Graph,
    tree: Tree,
    /// The journal that the graph had.
    journal: Option<Vec<Edit>>,
    /// What is decided as soon as the call returns.
    decision: Option<Decision>,
    call: (&'static str, u64),
}

fn project(graph: &Graph, known: &KnownTree) -> Option<Tree> {
    let vertices = (!graph.is_closed()).then(|| known.vertices_in(graph))?;
    let tree = match graph.limits() {
        Some(_) => Tree::of_arcs(graph, known.edges_in(graph).into_iter().flat_map(EdgeId::arcs)),
        None => Tree::spanning(graph, vertices),
    };
    tree.filter(|tree| tree.cost() <= known.cost())
}

fn decided(graph: &Graph, decision: Option<Decision>) -> Graph {
    let mut copy = graph.copy();
    decision.inspect(|decision| decision.apply(&mut copy));
    copy
}

impl<'a> Auditor<'a> {
    pub(super) fn new(oracle: Oracle<'a>, tree: Arc<KnownTree>, setting: Setting) -> Self {
        Self { oracle, setting, state: State { optimal: vec![tree], ..State::default() }.into() }
    }

    pub(super) fn optimum(&self) -> Cost {
        lock(&self.state).optimal[0].cost()
    }

    /// Whether another run may find an earlier fault, or a truer one, given the best tree of this one.
    pub(super) fn wants_rerun(&self, best: Option<Arc<KnownTree>>) -> bool {
        let state = &mut *lock(&self.state);
        if let Some(best) = best.filter(|best| best.cost() < state.optimal[0].cost()) {
            (state.optimal, state.has_news, state.fault) = (vec![best], true, None);
        }
        state.calls.clear();
        // An edit that loses the optimum speaks for itself. A bound may rest on an unchecked cut.
        let is_edit = state
            .fault
            .as_ref()
            .is_some_and(|own| !matches!(own.act, Act::Bound(_) | Act::ReducedCosts(_)));
        (std::mem::take(&mut state.has_news) && !is_edit) | std::mem::take(&mut state.wants_opening)
    }

    pub(super) fn into_fault(self) -> Option<Fault> {
        lock(&self.state).fault.take()
    }

    fn count(&self, component: &'static str) -> (&'static str, u64) {
        let calls = &mut lock(&self.state).calls;
        (component, *calls.entry(component).and_modify(|count| *count += 1).or_insert(1))
    }

    /// Some optimal trees that a graph has below its cutoff.
    fn trees(&self, site: Call<'_>, graph: &Graph, most: usize) -> Vec<Tree> {
        let mut state = lock(&self.state);
        if !site.is_nested {
            let below = state.optimal.iter().rev().filter(|known| known.cost() < graph.cutoff());
            return below.filter_map(|known| project(graph, known)).take(most).collect();
        }
        state.outer.iter_mut().for_each(|outer| outer.1 = true);
        let is_watched = state.opened.is_some() && state.outer.map(|outer| outer.0) == state.opened;
        let best =
            is_watched.then(|| self.oracle.best(graph, graph.cutoff() - graph.unit()).ok()?);
        Vec::from_iter(best.flatten().and_then(|best| project(graph, &best)))
    }

    /// Whether a graph has a tree of some cost, or has had one.
    fn keeps(&self, site: Call<'_>, graph: &Graph, cost: Cost) -> bool {
        if graph.cutoff() <= cost || (!site.is_nested && !self.trees(site, graph, 1).is_empty()) {
            return true;
        }
        match self.oracle.best(graph, cost) {
            Ok(Some(tie)) if !site.is_nested => {
                let state = &mut *lock(&self.state);
                state.optimal.retain(|known| known.cost() <= tie.cost());
                state.optimal.push(tie);
                state.has_news = true;
                true
            }
            Ok(best) => best.is_some(),
            Err(Stopped) => true,
        }
    }

    fn blame(
        &self,
        site: Call<'_>,
        graph: &Graph,
        (component, call): (&'static str, u64),
        act: Act,
    ) {
        let state = &mut *lock(&self.state);
        if !site.run.control.should_stop() {
            let within = state.opened.filter(|_| site.is_nested).map(|outer| outer.0);
            if within.is_none() && state.outer == Some(((component, call), true)) {
                state.wants_opening = state.opened.replace((component, call)).is_none();
            }
            let (setting, depth, size) =
                (self.setting, site.depth, [graph.vertex_count(), graph.edge_count()]);
            state.fault = Some(Fault { component, call, setting, depth, size, within, act });
            site.run.control.stop(Stop::Done);
        }
    }
}

impl Observer for Auditor<'_> {
    fn needs(&self) -> Needs {
        Needs { authors: true, ..Needs::default() }
    }

    fn before_edits(&self, site: Call<'_>, graph: &mut Graph, decision: Option<Decision>) -> Token {
        let call = self.count(site.component);
        if !site.is_nested {
            lock(&self.state).outer = Some((call, false));
        }
        let tree = match decision {
            Some(_) => self.trees(site, &decided(graph, decision), 1).pop()?,
            None => self.trees(site, graph, 1).pop()?,
        };
        Some(Box::new(Watched {
            before: graph.copy(),
            tree,
            journal: graph.borrow_journal(),
            decision,
            call,
        }))
    }

    fn after_edits(&self, site: Call<'_>, graph: &mut Graph, token: Box<dyn Any>) {
        let Watched { before, tree, journal, decision, call } =
            *token.downcast().expect("the token is its own");
        let (edits, cutoff) = (graph.return_journal(journal), graph.cutoff());
        let is_fine = |graph: &Graph| {
            let mut graph = decided(graph, decision);
            graph.lower_cutoff(cutoff);
            if site.keeps_all_optima {
                let has_edges = tree.arcs(&before).all(|arc| graph.has_arc(arc));
                return !graph.is_closed()
                    && has_edges
                    && graph.fixed_vertices().all(|v| tree.vertices().contains(&v));
            }
            self.keeps(site, &graph, tree.cost())
        };
        let is_on_other_side = |side: Decision| {
            self.keeps(site, &decided(&before, Some(side.opposite())), tree.cost())
        };
        if is_fine(graph) || decision.is_some_and(is_on_other_side) {
            return;
        }
        let after = |count: usize| {
            let mut graph = before.copy();
            edits[..count].iter().for_each(|edit| graph.repeat(edit));
            graph
        };
        let harmless =
            Vec::from_iter(1..=edits.len()).partition_point(|&count| is_fine(&after(count)));
        let act = edits.get(harmless).and_then(|edit| Act::of_edit(&after(harmless), edit));
        self.blame(site, &before, call, act.unwrap_or(Act::Close));
    }

    fn on_bound(&self, site: Call<'_>, graph: &Graph, dual: &mut Dual) -> Reception {
        let call = self.count(site.component);
        for tree in self.trees(site, graph, MAX_SAMPLES) {
            let price =
                Sample { graph, vertices: tree.vertices(), edges: tree.edges() }.price(dual);
            if dual.lower > tree.cost() {
                self.blame(site, graph, call, Act::Bound(site.run.units.objective(dual.lower)));
            } else if price > tree.cost() {
                self.blame(site, graph, call, Act::ReducedCosts(site.run.units.objective(price)));
            }
        }
        Reception::Taken
    }

    fn on_cuts(&self, site: Call<'_>, graph: &Graph, arborescence: &Arborescence, cuts: &[Cut]) {
        let call = self.count(site.component);
        for tree in self.trees(site, graph, if cuts.is_empty() { 0 } else { MAX_SAMPLES }) {
            let sample = Sample { graph, vertices: tree.vertices(), edges: tree.edges() };
            if let Some(cut) = sample.violated(arborescence, cuts) {
                self.blame(site, graph, call, Act::of_cut(graph, cut));
            }
        }
    }
}
