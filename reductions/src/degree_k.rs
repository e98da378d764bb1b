//! Non-terminal of degree k (Duin; Uchoa), with prize-constrained distances.
//!
//! Take a vertex out of a tree where it has three or more edges. Walks that avoid it join the
//! pieces again for no more than a spanning tree of its neighbours' distances. If that is no worse
//! for every such set of edges, the vertex is only ever needed between two neighbours, and is
//! replaced by edges. A pair that some walk joins as cheaply needs no edge.

use prizecut_core::algorithms::{WalkLimits, WalkSearch};
use prizecut_core::prelude::*;

const MAX_DEGREE: usize = 6;
const TASK: usize = 32;

type Distances = [[Cost; MAX_DEGREE]; MAX_DEGREE];

component! {
    /// Replaces by edges a vertex that no optimal tree needs with more than two neighbours.
    pub struct DegreeK("degree-k") {
        /// The largest degree tested.
        max_degree: usize = 4, in 3..=MAX_DEGREE;
        /// The most arcs that one search scans.
        max_arcs: usize = 60, in 1..=100_000_000;
    }
    scratch { searches: Scratch<WalkSearch>, search: WalkSearch }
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
        let work = 2 * candidates.len() * max_arcs;
        let proposals = context.map(tasks.len(), work, &self.searches, |search, i| {
            let mut work = 0;
            let task = if control.should_stop() { &[] } else { tasks[i] };
            let passes = |&v: &VertexId| test(graph, v, max_arcs, search, &mut work).is_some();
            (task.iter().copied().filter(passes).collect::<Vec<_>>(), work)
        });

        // An earlier replacement may have taken a vertex that the walks used, so test again.
        for (vertices, mut work) in proposals {
            for v in vertices {
                if eligible(graph, v)
                    && let Some(distances) = test(graph, v, max_arcs, &mut self.search, &mut work)
                {
                    replace(graph, v, &distances);
                }
            }
            context.add_work(work);
            if context.should_stop() {
                break;
            }
        }
    }
}

/// The distances between the neighbours, in the order of the links, if the vertex passes.
fn test(
    graph: &Graph,
    v: VertexId,
    max_arcs: usize,
    search: &mut WalkSearch,
    work: &mut usize,
) -> Option<Distances> {
    let (links, prize) = (graph.links(v), graph.prize(v));
    let total = links.iter().map(|link| link.cost).sum::<Cost>() - prize;
    let mut distances = [[Cost::INFINITE; MAX_DEGREE]; MAX_DEGREE];
    for (i, from) in links.iter().enumerate() {
        let mut limits = WalkLimits::new(total, max_arcs);
        limits.avoid = Some(v);
        *work += search.run(graph, from.head, limits, |walk, limit| {
            if let Some(j) = links.iter().position(|link| link.head == walk.vertex) {
                distances[i][j] = distances[i][j].min(walk.length);
                distances[j][i] = distances[i][j];
                let others = (0..links.len()).filter(|&j| j != i);
                *limit = others.fold(Cost::ZERO, |most, j| most.max(distances[i][j])).min(*limit);
            }
        });
        // A neighbour that reaches no other rarely is reached by them.
        if distances[i].iter().all(|distance| !distance.is_finite()) {
            return None;
        }
    }
    let subsets = (0..1usize << links.len()).filter(|subset| subset.count_ones() >= 3);
    subsets
        .rev()
        .all(|subset| {
            let members = (0..links.len()).filter(|i| subset >> i & 1 == 1);
            spanning_cost(&distances, subset)
                <= members.map(|i| links[i].cost).sum::<Cost>() - prize
        })
        .then_some(distances)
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

fn replace(graph: &mut Graph, v: VertexId, distances: &Distances) {
    let (links, prize) = (graph.links(v).to_vec(), graph.prize(v));
    let place = |link: &Link| links.iter().position(|other| other == link).unwrap_or(0);
    let needed = |a: &Link, b: &Link| distances[place(a)][place(b)] > a.cost + b.cost - prize;
    let pairs = links.iter().enumerate().flat_map(|(i, a)| links[..i].iter().map(move |b| (a, b)));
    if pairs.filter(|(a, b)| needed(a, b)).count() <= links.len() {
        graph.replace_vertex(v, needed);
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
