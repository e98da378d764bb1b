//! A fractional solution as a flow network.

use prizecut_core::prelude::*;

use super::TOLERANCE;
use crate::FlowNetwork;

/// The capacity of an arc whose value is one.
pub(super) const ONE: f64 = 1e9;

/// The graph's vertices and one more node, the artificial root.
pub(super) fn network(graph: &Graph, point: &Point, creep: f64) -> FlowNetwork {
    let capacity = |value: f64| ((value + creep) * ONE) as i64;
    let edges = graph.edges().map(|edge| {
        (graph.ends(edge).map(VertexId::index), edge.arcs().map(|arc| capacity(point.arcs[arc])))
    });
    let starts = graph.vertices().filter(|&v| point.root_arcs[v] > 0.0);
    let starts =
        starts.map(|v| ([graph.vertex_slots(), v.index()], [capacity(point.root_arcs[v]), 0]));
    let pairs: Vec<_> = edges.chain(starts).filter(|pair| pair.1 != [0, 0]).collect();
    FlowNetwork::new(graph.vertex_slots() + 1, &pairs)
}

/// The vertices that the root reaches over arcs of value one.
pub(super) fn fully_connected(
    graph: &Graph,
    arborescence: &Arborescence,
    point: &Point,
) -> Vec<bool> {
    let full = |value: f64| value > 1.0 - TOLERANCE / 10.0;
    let starts = graph.vertices().filter(|&v| full(point.root_arcs[v]));
    let mut stack: Vec<VertexId> = starts.chain(arborescence.root()).collect();
    let mut connected = vec![false; graph.vertex_slots()];
    while let Some(v) = stack.pop() {
        if !std::mem::replace(&mut connected[v], true) {
            stack.extend(graph.links(v).iter().filter(|l| full(point.arcs[l.arc])).map(|l| l.head));
        }
    }
    connected
}
