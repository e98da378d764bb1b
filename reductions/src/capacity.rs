//! What the rows of a graph's limits cannot afford.
//!
//! Each vertex adds at least its lightest entry to a row, or nothing if it is free and that is less.
//! What is left of the capacity is the row's *slack*. An arc goes if it exceeds that least by more, and
//! a vertex is fixed if leaving it out does. A tree with an arc also has a path to it, so in a row that
//! spans the graph the excesses of the lightest path count too.
//!
//! In a proof, each conclusion is that of a price so high that one unit too many exceeds any cutoff.
//!
//! The constraints then draw [their own conclusions](Graph::propagate_limits).

use prizecut_core::Limits;
use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

component! {
    /// Deletes and fixes what a budget, a quota or another limit leaves no choice about.
    pub struct Capacity("capacity") {
        /// Paths are searched in the rows that have a weight at this share of the vertices.
        min_span: f64 = 0.25, in 0.0..=1.0;
    }
    scratch { paths: Dijkstra }
    supports { plain: false, limits: true, witnesses: true }
}

/// The least that a vertex adds to a row in which one of its entries has a weight.
struct Share {
    vertex: VertexId,
    row: usize,
    least: i64,
}

fn shares(graph: &Graph, limits: Limits<'_>) -> Vec<Share> {
    let (mut shares, mut uses) = (Vec::new(), Vec::new());
    for vertex in graph.vertices() {
        uses.clear();
        let entries =
            graph.entries(vertex).inspect(|entry| uses.extend(limits.uses(entry.arc))).count();
        uses.sort_unstable();
        for own in uses.chunk_by(|a: &(usize, i64), b| a.0 == b.0) {
            let is_certain = graph.is_fixed(vertex) && own.len() == entries;
            shares.push(Share {
                vertex,
                row: own[0].0,
                least: if is_certain { own[0].1 } else { own[0].1.min(0) },
            });
        }
    }
    shares.sort_by_key(|share| share.row);
    shares
}

fn witness(graph: &Graph, row: usize) -> Witness {
    let mut multipliers = Multipliers::new(graph, &Arborescence::new(graph, None));
    multipliers.add_price(row, Cost::LIMIT.as_f64());
    Witness::Multipliers(multipliers.into())
}

impl ReductionTest for Capacity {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let Some(limits) = graph.limits() else { return };
        let (shares, mut slacks) = (shares(graph, limits), limits.capacities().to_vec());
        shares.iter().for_each(|share| slacks[share.row] -= share.least);
        context.add_work(16 * graph.edge_count() + slacks.len());
        if let Some(row) = slacks.iter().position(|&slack| slack < 0) {
            return graph.because(|graph| witness(graph, row)).close();
        }
        let mut findings = Vec::new();
        for shares in shares.chunk_by(|a, b| a.row == b.row) {
            let (row, slack) = (shares[0].row, slacks[shares[0].row]);
            let (mut arcs, mut fixed) = (Vec::new(), Vec::new());
            fixed.extend(
                shares.iter().filter(|share| -share.least > slack).map(|share| share.vertex),
            );
            let spans = shares.len() as f64 >= self.min_span * graph.vertex_count() as f64;
            if spans {
                let mut least = vec![0; graph.vertex_slots()];
                shares.iter().for_each(|share| least[share.vertex] = share.least);
                let excess = |link: &Link| match link.cost.is_finite() {
                    true => Cost::new(limits.weight(link.arc, row) - least[link.head]),
                    false => Cost::INFINITE,
                };
                self.paths.reset(graph);
                graph.root().into_iter().for_each(|root| self.paths.add_source(root, Cost::ZERO));
                if !self.paths.run(graph, Cost::new(slack), context.control(), excess) {
                    return;
                }
                for v in graph.vertices() {
                    let is_beyond =
                        |exit: &Link| (self.paths.distance(v) + excess(exit)).ticks() > slack;
                    arcs.extend(graph.exits(v).filter(is_beyond).map(|exit| exit.arc));
                }
            } else {
                for share in shares {
                    let entries = graph.entries(share.vertex).map(|entry| entry.arc);
                    arcs.extend(
                        entries.filter(|&arc| limits.weight(arc, row) - share.least > slack),
                    );
                }
            }
            // A witness takes the checker through the whole graph, which a short row is not worth.
            if (spans || !graph.wants_witnesses()) && arcs.len() + fixed.len() > 0 {
                findings.push((row, arcs, fixed));
            }
        }
        for (row, arcs, fixed) in findings {
            let mut graph = graph.because(|graph| witness(graph, row));
            arcs.into_iter().for_each(|arc| graph.delete_arc(arc));
            fixed.into_iter().for_each(|v| graph.fix(v));
        }
        context.add_work(2 * self.paths.take_work() + graph.propagate_limits());
    }
}
