//! Extended reductions (Polzin and Vahdati Daneshmand; Rehfeldt and Koch).
//!
//! Suppose that an optimal tree has some edge. It goes on from each end that is not a proper
//! terminal, in one of few ways, and so on from there. If every way is refuted, the edge is
//! deleted: by walks that improve on it, by a conflict between its edges, or by reduced costs.
//! A vertex is replaced by edges if the same holds for all its sets of three or more.
//! This pays on sparse graphs whose terminals lie several edges apart.

mod agenda;
mod prices;
mod stem;

use prizecut_core::algorithms::{Ball, Distances};
use prizecut_core::prelude::*;

use agenda::Agenda;
use prices::Prices;
use stem::{Stem, bits};

/// So many vertices in a row are tested together, since they tend to share their surroundings.
const RUN: usize = 16;
/// The size of the balls that show what kind of graph this is.
const BALL: usize = 100;

component! {
    /// Deletes an edge or replaces a vertex if every way to extend it to a tree is refuted.
    pub struct Extended("extended") {
        /// The most leaves that are extended, one after another.
        depth: usize = 4, in 0..=30;
        /// Lesser depths, this far apart, are tried everywhere first.
        step: usize = 2, in 1..=30;
        /// The largest degree of such a leaf.
        max_degree: usize = 6, in 1..=12;
        /// The largest degree of a vertex that is replaced.
        max_replaced: usize = 5, in 0..=8;
        /// The most arcs that one search scans.
        max_arcs: usize = 200, in 1..=100_000_000;
        /// The most work for one edge or vertex.
        max_work: usize = 50_000, in 1..=1_000_000_000_000;
        /// A call may do this much work for each vertex that it can test.
        first_work: usize = 2000, in 0..=1_000_000_000_000;
        /// It may do this much more for each success.
        earned_work: usize = 400_000, in 0..=1_000_000_000_000;
        /// If not zero, it does no more than its first work plus this share of the run's so far.
        max_share: f64 = 0.0, in 0.0..=1e6;
        /// It ends once this share of the edges is gone, since cheaper tests may then go on.
        enough: f64 = 0.3, in 0.0..=1.0;
        /// It does not run where more than this share of the links of a hundred neighbouring
        /// vertices lead to others. There the bounds do better for the same work.
        max_boundary: f64 = 0.2, in 0.0..=1.0;
        /// Whether edges that stand for overlapping paths refute a way.
        conflicts: bool = true, in [false, true];
        /// Whether the last bound's reduced costs do, until a vertex is replaced.
        reduced_costs: bool = true, in [false, true];
        /// Whether it runs below the root too.
        at_nodes: bool = true, in [false, true];
    }
}

impl ReductionTest for Extended {
    fn timing(&self) -> Timing {
        Timing::Stalled
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if context.depth() > 0 && !self.at_nodes {
            return;
        }
        let candidates: Vec<VertexId> =
            graph.vertices().filter(|&v| self.is_candidate(graph, v)).collect();
        let mut allowance = candidates.len().saturating_mul(self.first_work);
        if allowance == 0 || Ball::typical_boundary(graph, BALL, context.rng()) > self.max_boundary
        {
            return;
        }
        let mut runs: Vec<_> = candidates.chunks(RUN).collect();
        context.rng().shuffle(&mut runs);
        let mut agenda = Agenda::new(graph, self.depth.div_ceil(self.step).max(1));
        runs.into_iter().flatten().for_each(|&v| agenda.put(v, 0));

        let Some(distances) = Distances::new(graph, self.max_arcs, context) else { return };
        let stem = &mut Stem::new(graph, distances, self.max_degree, context.control().clone());
        stem.uses_conflicts = self.conflicts;
        stem.prices = self.reduced_costs.then(|| Prices::new(graph, context)).flatten();
        let goal = (graph.edge_count() as f64 * (1.0 - self.enough)) as usize;
        let earned = (context.work() as f64 * self.max_share) as usize;
        let most = if self.max_share > 0.0 { allowance.saturating_add(earned) } else { usize::MAX };
        while let Some((v, level)) = agenda.take()
            && stem.distances.work < allowance.min(most)
            && graph.edge_count() >= goal
            && !context.should_stop()
        {
            let depth = self.depth.min((level + 1) * self.step);
            if !self.is_candidate(graph, v) {
                continue;
            } else if self.test(graph, v, depth, stem) {
                allowance = allowance.saturating_add(self.earned_work);
                stem.distances.around(graph, v).iter().for_each(|near| agenda.put(near.vertex, 0));
            } else {
                agenda.put(v, level + 1);
            }
        }
        context.add_work(stem.distances.work);
    }
}

impl Extended {
    fn is_candidate(&self, graph: &Graph, v: VertexId) -> bool {
        graph.has_vertex(v) && graph.degree(v) <= self.max_degree && !graph.is_proper(v)
    }

    /// Tests the edges at a vertex and then the vertex, and returns whether anything went.
    fn test(&self, graph: &mut Graph, v: VertexId, depth: usize, stem: &mut Stem) -> bool {
        stem.distances.around(graph, v);
        let links = graph.links(v).to_vec();
        for link in &links {
            stem.work_limit = stem.distances.work + self.max_work;
            let is_ours = v < link.head || !self.is_candidate(graph, link.head);
            if is_ours && stem.refutes_edge(graph, link.edge(), depth) {
                graph.delete_edge(link.edge());
            }
        }
        self.replace(graph, v, depth, stem) || graph.degree(v) < links.len()
    }

    fn replace(&self, graph: &mut Graph, v: VertexId, depth: usize, stem: &mut Stem) -> bool {
        let links = graph.links(v).to_vec();
        let most = self.max_replaced.min(if graph.is_terminal(v) { 3 } else { usize::MAX });
        if graph.is_frozen() || links.len() > most {
            return false;
        }
        stem.work_limit = stem.distances.work + self.max_work;
        let sets = 0..1usize << links.len();
        let mut is_refuted = |&set: &usize| stem.refutes_star(graph, v, set, depth);
        if !sets.clone().filter(|set| set.count_ones() > 2).all(|set| is_refuted(&set)) {
            return false;
        }
        let pairs = sets.filter(|set| set.count_ones() == 2 && !is_refuted(set));
        let pairs: Vec<Vec<Link>> =
            pairs.map(|set| bits(set).map(|i| links[i]).collect()).collect();
        let is_kept =
            |a: &Link, b: &Link| pairs.iter().any(|pair| pair.contains(a) && pair.contains(b));
        let is_replaced = pairs.len() <= links.len() && graph.replace_vertex(v, is_kept);
        stem.prices.take_if(|_| is_replaced);
        is_replaced
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn one_of_all_the_shortest_paths_across_a_grid_stays() {
        let grid = "0-1:1 1-2:1 3-4:1 4-5:1 6-7:1 7-8:1 0-3:1 3-6:1 1-4:1 4-7:1 2-5:1 5-8:1 0! 8!";
        assert!(after::<Extended>(grid).matches('-').count() < 9);
    }

    #[test]
    fn a_star_that_is_the_only_optimal_tree_stays() {
        let left = after::<Extended>("0-1:3 0-2:3 0-3:3 1-2:5 2-3:5 1! 2! 3!");
        assert!(left.starts_with("0-1:3 0-2:3 0-3:3"), "{left}");
    }
}
