//! Few and small directed cuts, for a solution that is only roughly feasible.
//!
//! The targets are taken by falling value, and each is a source for those after it (Hao and Orlin).
//! That misses no violation, since a set with an earlier target is violated for that one too, and
//! it keeps the flows local.
//!
//! A directed cut says that the edges within its set sum to no more than its vertices, less one of
//! them. A vertex that brings no more in edges than its own value is of no use to that, and is
//! peeled off. So is one with a single edge, which is the business of the cut on that edge's ends.

use prizecut_core::prelude::*;

use super::network::{ONE, fully_connected, network};
use crate::MaxFlow;

/// So many targets in a row go to one thread.
const TASK: usize = 8;

component! {
    /// Finds the sets of three or more vertices that the solution has too many edges within.
    pub struct Subtour("subtour") {
        /// A cut must be violated by this much.
        min_violation: f64 = 0.02, in 1e-6..=1.0;
        /// So many targets also give the cut nearest the root. Without it, the sets around the
        /// targets take very many rounds to grow that far.
        root_cuts: usize = 1, in 0..=1000;
    }
    scratch { sweeps: Scratch<Sweep>, support: Support, calls: u64 }
    supports { arcs: true, limits: true, witnesses: true }
}

impl Separator for Subtour {
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        let network = network(graph, point, 0.0);
        let connected = fully_connected(graph, arborescence, point);
        self.support.load(graph, point);

        let tolerance = self.min_violation;
        let is_target = |&v: &VertexId| point.vertices[v] > tolerance && !connected[v];
        let mut targets: Vec<VertexId> = graph.terminals().filter(is_target).collect();
        context.rng().shuffle(&mut targets);
        targets.sort_by_key(|&v| -(point.vertices[v] / tolerance).round() as i64);
        let falls_short = |flow: &mut MaxFlow, target: VertexId| {
            let enough = ((point.vertices[target] - tolerance) * ONE) as i64;
            flow.restart(&network);
            flow.add_sink(target.index());
            flow.augment(&network, enough) < enough
        };

        // What a target gives depends only on which come before it, so threads can take turns.
        self.calls += 1;
        let (tasks, control) = (1 + targets.len().div_ceil(TASK), context.control());
        let work = targets.len() * self.support.edges.len() / 4;
        let Self { root_cuts, calls, ref support, ref sweeps, .. } = *self;
        let found = context.tasks().map(tasks, work, sweeps, |own, task| {
            let (Sweep { flow, within, call, passed }, mut found) = (own, Vec::new());
            if std::mem::replace(call, calls) != calls {
                flow.load(&network);
                flow.add_source(graph.vertex_slots());
                graph.vertices().filter(|&v| connected[v]).for_each(|v| flow.add_source(v.index()));
                *passed = 0;
            }
            for &target in targets.iter().take(if task == 0 { root_cuts } else { 0 }) {
                if falls_short(flow, target) {
                    let outside = flow.source_side(&network);
                    let set = graph.vertices().filter(|&v| !outside[v]).collect();
                    found.push(Cut::Directed { set, target });
                }
            }
            for (turn, &target) in targets.iter().enumerate().take(task * TASK).skip(*passed) {
                if turn / TASK + 1 == task && !control.should_stop() && falls_short(flow, target) {
                    let set = flow.sink_side().iter().map(|&v| VertexId::new(v)).collect();
                    found.extend(support.peel(set, target, (point, tolerance), within));
                }
                flow.add_source(target.index());
                *passed += 1;
            }
            (found, flow.take_work())
        });
        context.add_work(found.iter().map(|task| task.1).sum::<usize>() + 2 * graph.edge_count());
        cuts.extend(found.into_iter().flat_map(|task| task.0));
    }
}

/// One thread's memory.
#[derive(Default)]
struct Sweep {
    flow: MaxFlow,
    /// The call that the flow was loaded for, and how many of its targets are sources.
    call: u64,
    passed: usize,
    /// For the vertices of the set at hand: the number and the sum of their edges within it.
    within: Vec<Option<(usize, f64)>>,
}

/// The edges that a solution uses, without their direction.
#[derive(Default)]
struct Support {
    /// Vertex `v` has `edges[starts[v]..starts[v + 1]]`.
    starts: Vec<usize>,
    edges: Vec<(VertexId, f64)>,
}

impl Support {
    fn load(&mut self, graph: &Graph, point: &Point) {
        self.edges.clear();
        self.starts.clear();
        for v in (0..graph.vertex_slots()).map(VertexId::new) {
            self.starts.push(self.edges.len());
            let used =
                |link: &Link| (link.head, point.arcs[link.arc] + point.arcs[link.arc.reversed()]);
            if point.vertices[v] > 0.0 {
                let links = graph.links(v).iter().map(used);
                self.edges.extend(
                    links.filter(|&(head, value)| value > 0.0 && point.vertices[head] > 0.0),
                );
            }
        }
        self.starts.push(self.edges.len());
    }

    /// The cut on what is left of a set, if that is still violated.
    fn peel(
        &self,
        mut set: Vec<VertexId>,
        target: VertexId,
        (point, tolerance): (&Point, f64),
        within: &mut Vec<Option<(usize, f64)>>,
    ) -> Option<Cut> {
        let Self { starts, edges } = self;
        within.resize(starts.len(), None);
        let edges = |v: VertexId| &edges[starts[v.index()]..starts[v.index() + 1]];
        set.iter().for_each(|&v| within[v] = Some((0, 0.0)));
        for &v in &set {
            let inner = edges(v).iter().filter(|edge| within[edge.0].is_some());
            within[v] = Some(inner.fold((0, 0.0), |(count, sum), edge| (count + 1, sum + edge.1)));
        }
        let mut open = set.clone();
        while let Some(v) = open.pop() {
            let is_idle = |&mut (count, sum): &mut _| {
                count <= 1 || (v != target && sum <= point.vertices[v] + tolerance)
            };
            if within[v].take_if(is_idle).is_some() {
                for &(neighbour, value) in edges(v) {
                    if let Some((count, sum)) = &mut within[neighbour] {
                        (*count, *sum) = (*count - 1, *sum - value);
                        open.push(neighbour);
                    }
                }
            }
        }
        let mut excess = 0.0;
        set.retain(|&v| {
            within[v].take().inspect(|(_, sum)| excess += sum / 2.0 - point.vertices[v]).is_some()
        });
        let best =
            set.iter().copied().max_by(|&u, &v| point.vertices[u].total_cmp(&point.vertices[v]))?;
        (excess + point.vertices[best] > tolerance).then_some(Cut::Directed { set, target: best })
    }
}
