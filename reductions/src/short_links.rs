//! Short links, with the prizes along the way taken off.
//!
//! Give each proper terminal a region. Let xy be the cheapest edge out of t's region, into u's, on
//! a path from t to u whose net cost is at most both prizes and every other edge out of the region.
//! A tree that touches the path may as well have t and u; and between them it leaves the region by
//! an edge that it can trade for the path. So xy can be contracted, at t's expense.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::certificate::Walk;
use prizecut_core::prelude::*;

component! {
    /// Contracts the cheapest edge out of a terminal's region if all others are far costlier.
    pub struct ShortLinks("short-links") {}
    scratch { regions: Dijkstra }
    supports { witnesses: true }
}

/// The two cheapest edges out of a region.
#[derive(Clone, Copy)]
struct Exits {
    best: Option<Link>,
    second: Cost,
}

impl ReductionTest for ShortLinks {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if graph.is_frozen() {
            return;
        }
        let regions = &mut self.regions;
        let terminals: Vec<VertexId> = graph.terminals().filter(|&t| graph.is_proper(t)).collect();
        regions.reset(graph);
        terminals.iter().for_each(|&t| regions.add_source(t, Cost::ZERO));
        // Any other vertex's prize is at most the edge that enters it. A source stays a source.
        let length = |link: &Link| (link.cost - graph.prize(link.head)).max(Cost::ZERO);
        if !regions.run(graph, Cost::LIMIT, context.control(), length) {
            return;
        }
        context.add_work(regions.take_work() + 2 * graph.edge_count());

        let mut exits = vec![Exits { best: None, second: Cost::INFINITE }; graph.vertex_slots()];
        let mut members = vec![Vec::new(); if graph.wants_witnesses() { exits.len() } else { 0 }];
        for x in graph.vertices().filter(|&x| regions.source(x) != VertexId::NONE) {
            members.get_mut(regions.source(x).index()).into_iter().for_each(|own| own.push(x));
            let exits = &mut exits[regions.source(x)];
            for link in
                graph.links(x).iter().filter(|l| regions.source(l.head) != regions.source(x))
            {
                let worse = match exits.best {
                    Some(best) if best.cost <= link.cost => Some(*link),
                    _ => exits.best.replace(*link),
                };
                exits.second = worse.map_or(exits.second, |worse| exits.second.min(worse.cost));
            }
        }

        // A contraction outdates what is known of its two regions, and of no other.
        let mut outdated = vec![false; graph.vertex_slots()];
        for t in terminals {
            let Exits { best: Some(link), second } = exits[t] else { continue };
            let u = regions.source(link.head);
            if u == VertexId::NONE || outdated[t] || outdated[u] || !graph.has_edge(link.edge()) {
                continue;
            }
            let x = graph.tail(link.arc);
            let length = regions.distance(x) + link.cost + regions.distance(link.head);
            let margin = Cost::new((x != t).into());
            // Only a link between fixed vertices has a witness.
            let is_stated = !graph.wants_witnesses() || (graph.is_fixed(t) && graph.is_fixed(u));
            if is_stated && length <= second.min(graph.prize(t) - margin).min(graph.prize(u)) {
                let mut path: Vec<ArcId> = regions.path_to(graph, x).collect();
                path.reverse();
                path.push(link.arc);
                let witness = |graph: &Graph| {
                    let arcs = path.iter().copied().chain(regions.path_to(graph, link.head));
                    Witness::Bridge(
                        std::mem::take(&mut members[t]),
                        Walk::new(t, arcs.map(ArcId::edge)),
                    )
                };
                graph.because(witness).contract_path_end(&path);
                (outdated[t], outdated[u]) = (true, true);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn the_terminal_pays_for_the_link_out_of_its_region() {
        assert_eq!(after::<ShortLinks>("0-1:1 1-2:3 2-3:1 0=9 3=8"), "0-1:1 1-3:1 0=6 3=8");
        let graph = "0-1:1 1-2:3 2-3:1 0=9 3=4";
        assert_eq!(after::<ShortLinks>(graph), graph);
    }
}
