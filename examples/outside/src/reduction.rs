//! Path replacement: Proposition 6 of Rehfeldt and Koch, "Implications, conflicts, and reductions for
//! Steiner trees" (2023), with plain distances.
//!
//! Take an edge vw without a prize at its ends. If each way to extend it by three or more edges is
//! undercut by shortest paths, an optimal tree has it only within a path p-v-w-q. If just one of those
//! is a shortest path, an edge can stand for it, and vw goes. That edge then excludes all at v and w.

use prizecut::algorithms::Dijkstra;
use prizecut::prelude::*;

component! {
    /// Replaces an edge by the one path through it that an optimal tree can have.
    pub struct PathReplacement("path-replacement") {
        /// The most other edges at its two ends together.
        max_edges: usize = 6, in 2..=10;
        /// The most vertices that a search for distances settles.
        max_settled: usize = 100, in 1..=1_000_000;
    }
    scratch { paths: Dijkstra }
}

impl ReductionTest for PathReplacement {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        for edge in graph.edges().collect::<Vec<_>>() {
            if context.should_stop() {
                break;
            } else if graph.has_edge(edge) {
                self.replace(graph, edge.arcs()[0]);
                context.add_work(1 + self.paths.take_work());
            }
        }
    }
}

impl PathReplacement {
    fn replace(&mut self, graph: &mut Graph, middle: ArcId) -> Option<()> {
        let (ends, edge) = ([graph.tail(middle), graph.head(middle)], middle.edge());
        let split = graph.degree(ends[0]) - 1;
        (split + graph.degree(ends[1]) - 1 <= self.max_edges).then_some(())?;
        // Those at v, and then those at w.
        let mut links = ends.map(|v| graph.links(v)).concat();
        let is_usual = ends.iter().all(|&v| !graph.is_terminal(v));
        (is_usual && links.iter().all(|link| link.cost > Cost::ZERO)).then_some(())?;
        links.retain(|link| link.edge() != edge);
        let distances = self.distances(graph, &links, graph.cost(edge));

        let mut needed = Vec::new();
        for set in 1..1u32 << links.len() {
            let chosen = Vec::from_iter((0..links.len()).filter(|i| set >> i & 1 == 1));
            let cost = graph.cost(edge) + chosen.iter().map(|&i| links[i].cost).sum();
            let is_tree = chosen
                .iter()
                .all(|&i| chosen.iter().all(|&j| i == j || links[i].head != links[j].head));
            let has_both_sides = chosen[0] < split && chosen[chosen.len() - 1] >= split;
            if is_tree && has_both_sides && spanning_cost(&chosen, &distances) >= cost {
                let [p, q] = chosen[..] else { return None };
                needed.push([links[p].arc.reversed(), middle, links[q].arc]);
            }
        }
        if let [path] = needed[..] {
            let slots = graph.edge_slots();
            let new = graph.add_path(&path)?;
            // An edge that was there before does not pass through v and w.
            links
                .iter()
                .filter(|_| new.index() >= slots)
                .for_each(|link| graph.add_conflict(new, link.edge()));
        }
        (needed.len() <= 1).then(|| graph.delete_edge(edge))
    }

    /// No less than the distances between the links' heads.
    fn distances(&mut self, graph: &Graph, links: &[Link], middle: Cost) -> Vec<Vec<Cost>> {
        let limit = middle + links.iter().map(|link| link.cost).sum();
        let from = |start: &Link| {
            self.paths.reset(graph);
            self.paths.add_source(start.head, Cost::ZERO);
            for _ in 0..self.max_settled {
                let Some((v, _)) = self.paths.settle() else { break };
                self.paths.scan(graph, v, limit, |link| link.cost);
            }
            links.iter().map(|link| self.paths.distance(link.head).min(limit)).collect()
        };
        links.iter().map(from).collect()
    }
}

/// That of a minimum spanning tree on some places of a table, by Prim's method.
fn spanning_cost(places: &[usize], distances: &[Vec<Cost>]) -> Cost {
    let mut open = Vec::from_iter(places[1..].iter().map(|&i| (distances[places[0]][i], i)));
    let mut total = Cost::ZERO;
    while let Some(nearest) = (0..open.len()).min_by_key(|&i| open[i].0) {
        let (distance, from) = open.swap_remove(nearest);
        total += distance;
        open.iter_mut().for_each(|(own, i)| *own = distances[from][*i].min(*own));
    }
    total
}

#[cfg(test)]
mod tests {
    use prizecut::conformance::after;

    use super::PathReplacement;

    /// Only 0-2-3-5 is a shortest path through 2-3.
    #[test]
    fn one_path_takes_the_place_of_an_edge() {
        let sketch = "0-2:2 1-2:2 2-3:2 3-4:2 3-5:2 0-1:2 4-5:3 0-4:5 1-4:2 1-5:5 0! 1! 4! 5!";
        let left = after::<PathReplacement>(sketch);
        assert!(left.contains("0-5:6") && !left.contains("2-3"), "{left}");
    }
}
