//! Directed cuts, by maximum flows from the root to each terminal.
//!
//! The cut taken is the one nearest the terminal. Moving the tails of its arcs to the terminal's
//! side and going on with the same flow gives a *nested* cut that shares no arc with it. A little
//! *creep* capacity on every arc makes the cut with the fewest arcs the least.

use prizecut_core::prelude::*;

use super::TOLERANCE;
use super::network::{ONE, fully_connected, network};
use crate::{FlowNetwork, MaxFlow};

/// Terminals in one task. Within it, each that is found connected serves the next as a source.
const TASK: usize = 32;

component! {
    /// Finds the sets around a terminal that the solution does not enter enough.
    pub struct DirectedCut("directed-cut") {
        /// The most nested cuts for one terminal.
        nested: usize = 1, in 1..=1000;
        /// The capacity added to every arc. If that hides all cuts, they are sought without it.
        creep: f64 = 0.0, in 0.0..=0.01;
    }
    scratch { flows: Scratch<MaxFlow> }
    supports { arcs: true, limits: true, witnesses: true }
}

impl Separator for DirectedCut {
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        let before = cuts.len();
        self.sweep(graph, arborescence, point, self.creep, cuts, context);
        if cuts.len() == before && self.creep > 0.0 {
            self.sweep(graph, arborescence, point, 0.0, cuts, context);
        }
    }
}

impl DirectedCut {
    fn sweep(
        &self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        creep: f64,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        let network = network(graph, point, creep);
        let root = arborescence.root().map_or(graph.vertex_slots(), VertexId::index);
        let connected = fully_connected(graph, arborescence, point);
        let targets: Vec<VertexId> =
            graph.terminals().filter(|&t| point.vertices[t] > TOLERANCE && !connected[t]).collect();
        let (tasks, control) = (targets.chunks(TASK).collect::<Vec<_>>(), context.control());
        let nested = self.nested;
        let found = context.tasks().map(
            tasks.len(),
            targets.len() * graph.edge_count(),
            &self.flows,
            |flow, i| {
                flow.load(&network);
                flow.add_source(root);
                graph.vertices().filter(|&v| connected[v]).for_each(|v| flow.add_source(v.index()));
                let mut cuts = Vec::new();
                for &target in tasks[i].iter().take_while(|_| !control.should_stop()) {
                    let (before, value) = (cuts.len(), point.vertices[target]);
                    flow.restart(&network);
                    nested_cuts(graph, &network, flow, (target, value), nested, &mut cuts);
                    if cuts.len() == before && value > 1.0 - TOLERANCE {
                        flow.add_source(target.index());
                    }
                }
                (cuts, flow.take_work())
            },
        );
        for (own, work) in found {
            cuts.extend(own);
            context.add_work(work);
        }
    }
}

fn nested_cuts(
    graph: &Graph,
    network: &FlowNetwork,
    flow: &mut MaxFlow,
    (target, value): (VertexId, f64),
    count: usize,
    cuts: &mut Vec<Cut>,
) {
    let enough = ((value - TOLERANCE) * ONE) as i64;
    flow.add_sink(target.index());
    for _ in 0..count {
        if flow.augment(network, enough) >= enough {
            return;
        }
        let set: Vec<VertexId> = flow.sink_side().iter().map(|&v| VertexId::new(v)).collect();
        let tails = set.iter().flat_map(|&v| graph.links(v)).map(|link| link.head.index());
        let open = !tails.clone().any(|v| flow.is_source(v));
        if open {
            set.iter().map(|v| v.index()).chain(tails).for_each(|v| flow.add_sink(v));
        }
        cuts.push(Cut::Directed { set, target });
        if !open {
            return;
        }
    }
}
