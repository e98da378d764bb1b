//! Dynamic programming over sets of terminals (Dreyfus and Wagner), searched best first and pruned
//! (Hougardy, Silvanus and Vygen).
//!
//! Direct an optimal tree away from a root. Each of its subtrees is a cheapest one for its top
//! vertex and its set of proper terminals, and arises from smaller ones by adding an arc or by
//! uniting two at a vertex. Other prizes are refunded on the arcs, as in [`Arborescence`]. Two rules
//! drop a subtree:
//!
//! - The rest of the tree must cross the cuts of all other terminals, or pay their penalties, and
//!   those cuts of the subtree's terminals that contain its top. It also has a path from the root to
//!   there, in reduced costs. If all that reaches the cutoff, no better tree has the subtree.
//! - If the same terminals can be joined, and linked to a fixed vertex that is not among them, for
//!   less than the subtree costs, then no optimal tree has it.
//!
//! Without a fixed vertex, each proper terminal is the root in turn. The earlier ones then forgo
//! their prizes, since a tree with one of them has been seen.

mod labels;
mod potentials;

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::component::ExactMethod;
use prizecut_core::prelude::*;

use labels::{LABEL_BYTES, Search};
use potentials::Potentials;

const MAX_TERMINALS: usize = 64;

component! {
    /// Solves a graph with few terminals by dynamic programming over their subsets.
    pub struct Subsets("subsets") {
        /// The most proper terminals.
        max_terminals: usize = 64, in 1..=MAX_TERMINALS;
        /// One more terminal is expected to multiply the work by this.
        growth: f64 = 1.35, in 1.0..=3.0;
        /// The most roots among which the best bound is sought. They take no more than a fiftieth of the budget.
        max_roots: usize = 16, in 1..=1000;
        /// The most memory for subtrees.
        megabytes: usize = 400, in 1..=1_000_000;
    }
    scratch { paths: Dijkstra }
    supports { witnesses: false }
}

/// The problem as an arborescence from one root.
struct Rooted {
    root: VertexId,
    /// The proper terminals that count, with their penalties, and those that are fixed as bits.
    terminals: Vec<VertexId>,
    penalties: Vec<Cost>,
    fixed: u64,
    /// By vertex: its place among them, or more.
    places: Vec<u8>,
    /// By arc.
    costs: Vec<Cost>,
    /// What a tree costs beyond its arcs and penalties.
    offset: Cost,
}

impl Rooted {
    /// Of the proper terminals, the `terminals` count, and all others but the root forgo their prizes.
    fn new(graph: &Graph, root: VertexId, terminals: &[VertexId]) -> Self {
        let terminals: Vec<VertexId> = terminals.iter().copied().filter(|&t| t != root).collect();
        let mut places = vec![u8::MAX; graph.vertex_slots()];
        (0..).zip(&terminals).for_each(|(place, &t)| places[t] = place);
        let (mut costs, mut offset) = (vec![Cost::INFINITE; graph.arc_slots()], graph.offset());
        for v in graph.vertices().filter(|&v| v != root) {
            let refund = if graph.is_proper(v) { Cost::ZERO } else { graph.prize(v) };
            graph.links(v).iter().for_each(|link| costs[link.arc.reversed()] = link.cost - refund);
            offset += if places[v] == u8::MAX { graph.prize(v) } else { Cost::ZERO };
        }
        let penalties = terminals.iter().map(|&t| graph.prize(t)).collect();
        let fixed =
            terminals.iter().enumerate().map(|(i, &t)| u64::from(graph.is_fixed(t)) << i).sum();
        Self { root, terminals, penalties, fixed, places, costs, offset }
    }

    #[inline]
    fn place(&self, v: VertexId) -> Option<usize> {
        (self.places[v] != u8::MAX).then_some(self.places[v].into())
    }
}

impl ExactMethod for Subsets {
    fn estimate(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<u64> {
        context.add_work(graph.vertex_count());
        let count = graph.proper_terminals().len();
        let roots = if graph.is_rooted() { 1 } else { count.div_ceil(4) };
        let subtrees = (0..count).fold(graph.edge_count() as f64, |work, _| work * self.growth);
        let work = roots as f64 * (subtrees + (100 * count * graph.edge_count()) as f64);
        self.fits(graph, count).then_some(work as u64)
    }

    fn solve(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let mut terminals = graph.proper_terminals();
        if !self.fits(graph, terminals.len()) {
            return;
        }
        terminals.sort_by_key(|&t| -graph.prize(t));
        let is_solved = if graph.is_rooted() {
            let mut roots: Vec<VertexId> = graph.fixed_vertices().collect();
            context.rng().shuffle(&mut roots);
            self.search(graph, &roots, &terminals, context)
        } else {
            (0..terminals.len())
                .all(|i| self.search(graph, &terminals[i..=i], &terminals[i..], context))
        };
        if is_solved && !context.should_stop() {
            graph.close();
        }
    }
}

impl Subsets {
    /// Whether the tables by vertex and terminal take less than half of the memory.
    fn fits(&self, graph: &Graph, terminals: usize) -> bool {
        let tables = 3 * size_of::<Cost>() * terminals * graph.vertex_slots();
        terminals <= self.max_terminals && tables < self.megabytes << 19
    }

    /// Offers the best tree from one of some roots, which all trees of interest have. Returns
    /// whether it got that far.
    fn search(
        &mut self,
        graph: &mut Graph,
        roots: &[VertexId],
        terminals: &[VertexId],
        context: &mut Context<'_>,
    ) -> bool {
        let (start, budget, mut best) = (context.work(), context.work_left(), None);
        for &root in roots.iter().take(self.max_roots) {
            let rooted = Rooted::new(graph, root, terminals);
            let Some(potentials) = Potentials::new(graph, &rooted, &mut self.paths, context) else {
                return !context.should_stop();
            };
            let slack = graph.slack(rooted.offset + potentials.raised.iter().copied().sum());
            if slack < Cost::ZERO {
                return true;
            } else if best.as_ref().is_none_or(|&(least, _, _)| slack < least) {
                best = Some((slack, rooted, potentials));
            }
            if 50 * (context.work() - start) > budget {
                break;
            }
        }
        let Some((slack, rooted, potentials)) = best else { return false };
        let Some(anchors) = self.anchors(graph, &rooted, context) else { return false };
        self.paths.reset(graph);
        self.paths.add_source(rooted.root, Cost::ZERO);
        let slack = slack.min(Cost::LIMIT);
        if !self.paths.run(graph, slack, context.control(), |link| potentials.reduced[link.arc]) {
            return false;
        }
        let mut search = Search::new((graph, &rooted), (&potentials, &self.paths), &anchors, slack);
        let is_complete = search.run(context.memory_for(self.megabytes) / LABEL_BYTES, context);
        let tree = Tree::spanning(graph, search.best());
        tree.into_iter().for_each(|tree| context.offer(graph, &tree));
        is_complete
    }

    /// By vertex: its distance from each terminal that is fixed, and last from the root.
    fn anchors(
        &mut self,
        graph: &Graph,
        rooted: &Rooted,
        context: &mut Context<'_>,
    ) -> Option<Vec<Cost>> {
        let count = rooted.terminals.len() + 1;
        let mut table = vec![Cost::INFINITE; count * graph.vertex_slots()];
        for (place, &anchor) in rooted.terminals.iter().chain([&rooted.root]).enumerate() {
            if graph.is_fixed(anchor) || anchor == rooted.root {
                self.paths.reset(graph);
                self.paths.add_source(anchor, Cost::ZERO);
                self.paths
                    .run(graph, Cost::LIMIT, context.control(), |link| link.cost)
                    .then_some(())?;
                graph
                    .vertices()
                    .for_each(|v| table[v.index() * count + place] = self.paths.distance(v));
                context.add_work(self.paths.take_work());
            }
        }
        Some(table)
    }
}
