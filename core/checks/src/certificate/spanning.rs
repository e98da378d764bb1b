//! The steps that close a graph whose vertices are all fixed, and whose best tree is no better.

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::{Arborescence, Cut, Dual};
use prizecut_graph::{Cost, Graph, Multipliers, Witness};
use prizecut_model::{ArcId, VertexId};

use super::ledger::Ledger;
use super::reduced_costs::restate;

pub(super) fn explain(graph: &mut Graph) {
    if !graph.is_directed() {
        return contract_all(graph);
    }
    let mut dual = Dual::new(Cost::ZERO);
    dual.multipliers = Some(multipliers(graph));
    restate(&mut dual, graph);
    if graph.slack(dual.lower) >= Cost::ZERO {
        // Only weights beyond what a multiplier can outweigh come to this.
        graph.close();
    } else if let Some(ledger) = Ledger::of(graph) {
        ledger.enter_dual(&dual, Cost::ZERO, String::new);
    }
}

/// Borůvka's algorithm.
fn contract_all(graph: &mut Graph) {
    graph.set_frozen(false);
    while graph.edge_count() > 0 {
        for v in graph.vertices().collect::<Vec<_>>() {
            if let Some((link, _)) = graph.cheapest_links(v) {
                graph.because(|_| Witness::walk(v, [link.edge()])).contract(link.edge());
            }
        }
    }
}

/// The dual of Edmonds's algorithm. Or, if the graph is a tree that breaks a row, a price on that.
fn multipliers(graph: &Graph) -> Multipliers {
    let mut own = Multipliers::new(graph, &Arborescence::new(graph, None));
    let arcs = || graph.vertices().flat_map(|v| graph.exits(v));
    if let Some(limits) = graph.limits().filter(|_| arcs().count() < graph.vertex_count()) {
        let mut slacks = limits.capacities().to_vec();
        arcs().flat_map(|own| limits.uses(own.arc)).for_each(|own| slacks[own.0] -= own.1);
        let broken = slacks.iter().position(|&slack| slack < 0);
        broken.into_iter().for_each(|row| own.add_price(row, Cost::LIMIT.as_f64()));
    }
    let mut left = vec![Cost::INFINITE; graph.arc_slots()];
    arcs().for_each(|own| left[own.arc] = own.cost);
    while let Some(set) = unentered(graph, |arc| left[arc] == Cost::ZERO) {
        let entries = set.iter().flat_map(|&v| graph.entries(v)).map(|entry| entry.arc);
        let cut =
            Vec::from_iter(entries.filter(|&arc| set.binary_search(&graph.tail(arc)).is_err()));
        let least = cut.iter().map(|&arc| left[arc]).fold(Cost::LIMIT, Cost::min);
        cut.iter().for_each(|&arc| left[arc] -= least);
        own.add_cut(graph, &Cut::Directed { target: set[0], set }, least);
        if cut.is_empty() {
            break;
        }
    }
    own
}

/// A set without the root, in ascending order, that free arcs hold together and do not enter.
fn unentered(graph: &Graph, is_free: impl Fn(ArcId) -> bool) -> Option<Vec<VertexId>> {
    let flood = |start: VertexId, is_forward: bool, seen: &mut [bool]| {
        let (mut found, mut next) = (vec![start], 0);
        seen[start] = true;
        while let Some(&v) = found.get(next) {
            let free = graph
                .links(v)
                .iter()
                .filter(|link| is_free(if is_forward { link.arc } else { link.arc.reversed() }));
            found.extend(
                free.map(|link| link.head).filter(|&u| !std::mem::replace(&mut seen[u], true)),
            );
            next += 1;
        }
        found
    };
    // Nothing that comes earlier reaches the last start, so it reaches all that reach it.
    let (mut seen, mut last) = (vec![false; graph.vertex_slots()], graph.root()?);
    for v in graph.root().into_iter().chain(graph.vertices()) {
        if !seen[v] {
            flood(v, true, &mut seen);
            last = v;
        }
    }
    seen.fill(false);
    let mut set = (Some(last) != graph.root()).then(|| flood(last, false, &mut seen))?;
    set.sort_unstable();
    Some(set)
}
