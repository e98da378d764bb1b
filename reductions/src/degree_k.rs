//! Non-terminal of degree k (Duin; Uchoa), with prize-constrained distances.
//!
//! Take a vertex out of a tree where it has three or more edges. Walks that avoid it join the
//! pieces again for no more than a spanning tree of its neighbours' distances. If that is no worse
//! for every such set of edges, the vertex is only ever needed between two neighbours, and is
//! replaced by edges. A pair that some walk joins as cheaply needs no edge.

use prizecut_core::algorithms::{Arrival, WalkLimits, WalkSearch};
use prizecut_core::prelude::*;

const MAX_DEGREE: usize = 6;
const TASK: usize = 32;

type Distances = [[Cost; MAX_DEGREE]; MAX_DEGREE];

/// A vertex that has passed the test.
struct Proposal {
    vertex: VertexId,
    links: Vec<Link>,
    /// Between its neighbours, in the order of the links.
    distances: Distances,
    /// The edges of the walks that are so long.
    evidence: Vec<EdgeId>,
}

impl Proposal {
    fn holds(&self, graph: &Graph) -> bool {
        graph.links(self.vertex) == self.links
            && self.evidence.iter().all(|&edge| graph.has_edge(edge))
    }
}

#[derive(Default)]
struct Searcher {
    search: WalkSearch,
    evidence: Vec<EdgeId>,
    work: usize,
}

component! {
    /// Replaces by edges a vertex that no optimal tree needs with more than two neighbours.
    pub struct DegreeK("degree-k") {
        /// The largest degree tested.
        max_degree: usize = 4, in 3..=MAX_DEGREE;
        /// The most arcs that one search scans.
        max_arcs: usize = 60, in 1..=100_000_000;
    }
    scratch { searchers: Scratch<Searcher>, searcher: Searcher }
    supports { witnesses: false, districts: true }
}

impl ReductionTest for DegreeK {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if graph.is_frozen() {
            return;
        }
        let (max_degree, max_arcs, control) = (self.max_degree, self.max_arcs, context.control());
        let eligible = |graph: &Graph, v| {
            let most = if graph.is_terminal(v) { 3 } else { max_degree };
            (3..=most).contains(&graph.degree(v)) && !graph.is_proper(v)
        };
        let candidates: Vec<VertexId> = graph
            .vertices()
            .filter(|&v| context.is_fresh(graph, v) && eligible(graph, v))
            .collect();
        let tasks: Vec<_> = candidates.chunks(TASK).collect();
        let work = 16 * candidates.len() * max_arcs;
        let proposals = context.tasks().map(tasks.len(), work, &self.searchers, |own, i| {
            let task = if control.should_stop() { &[] } else { tasks[i] };
            let passed: Vec<_> =
                task.iter().filter_map(|&v| own.test(graph, v, max_arcs)).collect();
            (passed, std::mem::take(&mut own.work))
        });

        for (passed, work) in proposals {
            for proposal in passed {
                // An earlier replacement may have taken an edge that it rests on.
                let v = proposal.vertex;
                let again =
                    || eligible(graph, v).then(|| self.searcher.test(graph, v, max_arcs))?;
                if let Some(proposal) = proposal.holds(graph).then_some(proposal).or_else(again) {
                    replace(graph, &proposal);
                }
            }
            context.add_work(work + std::mem::take(&mut self.searcher.work));
            if context.should_stop() {
                break;
            }
        }
    }
}

impl Searcher {
    fn test(&mut self, graph: &Graph, v: VertexId, max_arcs: usize) -> Option<Proposal> {
        let (links, prize) = (graph.links(v), graph.prize(v));
        let total = links.iter().map(|link| link.cost).sum::<Cost>() - prize;
        let mut distances = [[Cost::INFINITE; MAX_DEGREE]; MAX_DEGREE];
        let is_undercut = |distances: &Distances, subset: usize| {
            let members = (0..links.len()).filter(|i| subset >> i & 1 == 1);
            spanning_cost(distances, subset) <= members.map(|i| links[i].cost).sum::<Cost>() - prize
        };
        self.evidence.clear();
        for (i, from) in links.iter().enumerate() {
            let mut limits = WalkLimits::new(total, max_arcs);
            limits.avoid = Some(v);
            let mut best: [Option<Arrival>; MAX_DEGREE] = [None; MAX_DEGREE];
            self.work += self.search.run(graph, from.head, limits, |walk, limit| {
                if let Some(j) = links.iter().position(|link| link.head == walk.vertex) {
                    if walk.length < distances[i][j] {
                        (distances[i][j], distances[j][i]) = (walk.length, walk.length);
                        best[j] = Some(*walk);
                    }
                    let others = (0..links.len()).filter(|&j| j != i);
                    let most = others.fold(Cost::ZERO, |most, j| most.max(distances[i][j]));
                    *limit = most.min(*limit);
                }
            });
            // A neighbour that reaches no other rarely is reached by them.
            if distances[i].iter().all(|distance| !distance.is_finite()) {
                return None;
            }
            // Most vertices fail here, before half of the searches. A later search might have found a
            // shorter walk, so this can miss a replacement.
            if i == 1 && !(2..links.len()).all(|k| is_undercut(&distances, 0b11 | 1 << k)) {
                return None;
            }
            self.evidence.extend(best.iter().flatten().flat_map(|walk| self.search.edges(walk)));
        }
        let subsets = (0..1usize << links.len()).filter(|subset| subset.count_ones() >= 3);
        let evidence =
            subsets.rev().all(|set| is_undercut(&distances, set)).then(|| self.evidence.clone())?;
        Some(Proposal { vertex: v, links: links.to_vec(), distances, evidence })
    }
}

/// The cost of a minimum spanning tree on the neighbours in a bit set.
fn spanning_cost(distances: &Distances, subset: usize) -> Cost {
    let bits = |set: usize| (0..MAX_DEGREE).filter(move |i| set >> i & 1 == 1);
    let (mut outside, mut cost) = (subset & (subset - 1), Cost::ZERO);
    while let Some((distance, j)) =
        bits(subset & !outside).flat_map(|i| bits(outside).map(move |j| (distances[i][j], j))).min()
    {
        cost = cost.saturating_add(distance);
        outside &= !(1 << j);
    }
    cost
}

fn replace(graph: &mut Graph, Proposal { vertex, links, distances, .. }: &Proposal) {
    let prize = graph.prize(*vertex);
    let place = |link: &Link| links.iter().position(|other| other == link).unwrap_or(0);
    let needed = |a: &Link, b: &Link| distances[place(a)][place(b)] > a.cost + b.cost - prize;
    let pairs = links.iter().enumerate().flat_map(|(i, a)| links[..i].iter().map(move |b| (a, b)));
    if pairs.filter(|(a, b)| needed(a, b)).count() <= links.len() {
        graph.replace_vertex(*vertex, needed);
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_star_goes_if_its_rim_is_no_costlier() {
        assert_eq!(
            after::<DegreeK>("0-1:2 0-2:2 0-3:2 1-2:3 2-3:3 1! 2! 3!"),
            "1-2:3 2-3:3 1! 2! 3!"
        );
        let graph = "0-1:2 0-2:2 0-3:2 1-2:3 2-3:4 1! 2! 3!";
        assert_eq!(after::<DegreeK>(graph), graph);
    }
}
