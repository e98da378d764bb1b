//! Extended reductions (Polzin and Vahdati Daneshmand; Rehfeldt and Koch).
//!
//! Suppose that an optimal tree has some edge. It goes on from each end that is not a proper
//! terminal, in one of few ways, and so on from there. If every way is refuted, the edge is
//! deleted: by walks that improve on it, by a conflict between its edges, or by reduced costs.
//! A vertex is replaced by edges if the same holds for all its sets of three or more.
//! This pays on sparse graphs whose terminals lie several edges apart.
//!
//! Vertices are tested in batches, side by side, and [`proposal`] says which results still hold
//! when their turn comes to be applied. The others are tested again.

mod agenda;
mod prices;
mod proposal;
mod stem;

use std::sync::Arc;

use prizecut_core::algorithms::{Ball, Distances};
use prizecut_core::prelude::*;

use agenda::Agenda;
use prices::Prices;
use proposal::{Edit, Proposal, Snapshot};
use stem::{Stem, bits};

/// So many vertices in a row are tested together, since they tend to share their surroundings.
const RUN: usize = 128;
/// The fewest vertices in a batch.
const MIN_BATCH: usize = 4;
/// With less work than this for each vertex, most would go into finding the distances.
const LEAST_WORK: usize = 300;
/// What the parameters count as one unit of work takes as long as so many of another component's.
const STEP_WORK: usize = 2;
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
        /// The most vertices in a batch. A larger one keeps more threads busy, and more of its results
        /// are outdated.
        batch: usize = 500, in 1..=1_000_000;
        /// No two of them are within so many edges.
        spacing: usize = 2, in 0..=4;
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
    supports { witnesses: true, districts: true }
}

impl ReductionTest for Extended {
    fn timing(&self) -> Timing {
        Timing::Stalled
    }

    fn prefers_districts(&self) -> bool {
        true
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
        if context
            .allowance()
            .is_some_and(|dealt| dealt < (STEP_WORK * LEAST_WORK * candidates.len()) as u64)
        {
            return;
        }
        let mut runs: Vec<_> = candidates.chunks(RUN).collect();
        context.rng().shuffle(&mut runs);
        let mut agenda = Agenda::new(graph, self.depth.div_ceil(self.step).max(1));
        runs.into_iter().flatten().for_each(|&v| agenda.put(v, 0));

        let (start, control) = (context.work(), context.control());
        let Some(mut distances) = Distances::new(graph, self.max_arcs, control) else { return };
        // Only walks have a witness.
        let is_free = !graph.wants_witnesses();
        let has_prices = self.reduced_costs && is_free;
        let mut prices = has_prices.then(|| Prices::new(graph, context)).flatten().map(Arc::new);
        let goal = (graph.edge_count() as f64 * (1.0 - self.enough)) as usize;
        let earned = (start as f64 * self.max_share) as usize;
        let mut most =
            if self.max_share > 0.0 { allowance.saturating_add(earned) } else { usize::MAX };
        if let Some(dealt) = context.allowance() {
            (allowance, most) = (usize::MAX, dealt as usize / STEP_WORK);
        }
        context.add_work(distances.take_search_work());
        let (start, mut tested, mut stems) = (context.work(), 0, Scratch::default());
        while graph.edge_count() >= goal && !context.should_stop() {
            let work = (context.work() - start) as usize / STEP_WORK;
            let Some(left @ 1..) = allowance.min(most).checked_sub(work) else { break };
            let mean = work.checked_div(tested).unwrap_or(self.max_work).max(1);
            let size = (left / mean).max(MIN_BATCH).min(self.batch);
            let mut batch = agenda.take(graph, size, self.spacing);
            if batch.is_empty() {
                break;
            }
            batch.retain(|own| self.is_candidate(graph, own.0));
            tested += batch.len();

            let depth = |level: usize| self.depth.min((level + 1) * self.step);
            let work = STEP_WORK * mean * batch.len();
            let found = context.tasks().map(batch.len(), work, &stems, |own, i| {
                let new = || Stem::new(graph, distances.share(), self.max_degree, control.clone());
                let stem = Option::get_or_insert_with(own, new);
                (stem.uses_conflicts, stem.prices) = (self.conflicts && is_free, prices.clone());
                let proposals = self.test(graph, batch[i].0, depth(batch[i].1), stem);
                (proposals, std::mem::take(&mut stem.distances.work))
            });
            context.add_work(STEP_WORK * found.iter().map(|task| task.1).sum::<usize>());

            let (mut snapshot, mut witness) = (Snapshot::of(graph), None);
            for (&(v, level), (proposals, _)) in batch.iter().zip(found) {
                let depth = depth(level);
                let mut is_settled = proposals.is_empty();
                let mut explain = |graph: &Graph, edit: &Edit| {
                    let new =
                        || Stem::new(graph, distances.share(), self.max_degree, control.clone());
                    let stem = witness.get_or_insert_with(new);
                    let cases = match edit {
                        Edit::Delete(edge) => stem.edge_cases(graph, *edge, depth),
                        Edit::Replace(v, pairs) => stem.star_cases(graph, *v, pairs, depth),
                    };
                    stem.evidence.clear();
                    is_settled |= cases.is_none();
                    cases
                };
                let apply =
                    |done, own: &Proposal| own.apply(graph, &mut snapshot, &mut explain) | done;
                let is_edited = proposals.iter().fold(false, apply);
                agenda.put(v, level + usize::from(is_settled));
                if is_edited {
                    allowance = allowance.saturating_add(self.earned_work);
                    distances.around(graph, v).for_each(|near| agenda.put(near, 0));
                }
            }
            context.add_work(witness.map_or(0, |own| STEP_WORK * own.distances.work));
            prices.take_if(|_| snapshot.has_replacements());
            context.add_work(distances.take_search_work());
            if distances.is_full() {
                let Some(new) = Distances::new(graph, self.max_arcs, control) else { return };
                (distances, stems) = (new, Scratch::default());
            }
        }
    }
}

impl Extended {
    fn is_candidate(&self, graph: &Graph, v: VertexId) -> bool {
        graph.has_vertex(v) && graph.degree(v) <= self.max_degree && !graph.is_proper(v)
    }

    /// Tests the edges at a vertex and, if all of them stay, the vertex.
    fn test(&self, graph: &Graph, v: VertexId, depth: usize, stem: &mut Stem) -> Vec<Proposal> {
        // A success needs them, and only one thread applies it.
        let _ = stem.distances.around(graph, v);
        let mut proposals = Vec::new();
        let is_ours = |link: &&Link| v < link.head || !self.is_candidate(graph, link.head);
        for edge in graph.links(v).iter().filter(is_ours).map(Link::edge) {
            self.begin(stem);
            if stem.refutes_edge(graph, edge, depth) {
                proposals.push(Proposal::new(Edit::Delete(edge), &mut stem.evidence));
            }
        }
        if proposals.is_empty() {
            self.begin(stem);
            let edit = self.replacement(graph, v, depth, stem);
            proposals.extend(edit.map(|edit| Proposal::new(edit, &mut stem.evidence)));
        }
        proposals
    }

    fn begin(&self, stem: &mut Stem) {
        stem.work_limit = stem.distances.work + self.max_work;
        stem.evidence.clear();
    }

    fn replacement(
        &self,
        graph: &Graph,
        v: VertexId,
        depth: usize,
        stem: &mut Stem,
    ) -> Option<Edit> {
        let links = graph.links(v);
        let most = self.max_replaced.min(if graph.is_terminal(v) { 3 } else { usize::MAX });
        if graph.is_frozen() || links.len() > most {
            return None;
        }
        let sets = 0..1usize << links.len();
        let mut is_refuted = |&set: &usize| stem.refutes_star(graph, v, set, depth);
        sets.clone().filter(|set| set.count_ones() > 2).all(|set| is_refuted(&set)).then_some(())?;
        let pairs = sets.filter(|set| set.count_ones() == 2 && !is_refuted(set));
        let pairs: Vec<Vec<Link>> =
            pairs.map(|set| bits(set).map(|i| links[i]).collect()).collect();
        (pairs.len() <= links.len()).then_some(Edit::Replace(v, pairs))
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
