//! The flows and potentials: all that it takes to go on, whatever has become of the graph.

use prizecut_core::Moment;
use prizecut_core::algorithms::{Dijkstra, MinHeap};
use prizecut_core::prelude::*;

use crate::formulation::{OUTLIER, typical_cost};

/// The flow to one proper terminal, and its potential.
#[derive(Default)]
pub(super) struct Commodity {
    pub sink: VertexId,
    /// Whether later flows may start there.
    pub is_source: bool,
    /// Where it is not zero, or is about to rise. Of several at one vertex the highest counts.
    pub potentials: Vec<(VertexId, f32)>,
    pub flows: Vec<(ArcId, f32)>,
}

pub(super) struct State {
    pub root: VertexId,
    pub commodities: Vec<Commodity>,
    /// How many it began with.
    pub first_count: usize,
    /// Ticks in one unit of the potentials.
    pub scale: f64,
    /// The calls so far, at this node and above.
    pub calls: usize,
    /// The work of the last, for each edge.
    pub work_by_edge: f64,
    /// The depth of the node, its best bound, and how many calls in a row have hardly moved that.
    pub depth: usize,
    pub bound: Cost,
    pub stalled: usize,
    /// Of the graph that the ids refer to: its moment, and by edge its ends.
    moment: Moment,
    ends: Vec<[VertexId; 2]>,
}

/// One thread's means of restating flows.
#[derive(Default)]
struct Tables {
    /// By old arc, once it has been looked for: the new one, if there is any.
    arcs: Vec<Option<Option<ArcId>>>,
    excess: Vec<f32>,
}

impl State {
    /// Everything at zero. `None` for a graph without a root.
    pub fn new(graph: &Graph) -> Option<Self> {
        let typical = typical_cost(graph);
        // One that stands for a group is never passed. It would become a source all of a sudden
        // once a single member is left.
        let is_passable = |v| graph.exits(v).any(|link| link.cost <= typical.scaled(OUTLIER));
        let root = graph.possible_roots().max_by_key(|&v| (is_passable(v), graph.degree(v)))?;
        let mut state = Self::blank(graph, root, typical.as_f64());
        let commodity = |sink| Commodity { is_source: is_passable(sink), ..Commodity::to(sink) };
        state.commodities = farthest_first(graph, root).map(commodity).collect();
        state.add_missing(graph);
        state.first_count = state.commodities.len();
        Some(state)
    }

    fn blank(graph: &Graph, root: VertexId, scale: f64) -> Self {
        Self {
            root,
            commodities: Vec::new(),
            first_count: 0,
            scale,
            calls: 0,
            work_by_edge: 0.0,
            depth: 0,
            bound: Cost::ZERO,
            stalled: 0,
            moment: graph.moment(),
            ends: (0..graph.edge_slots()).map(|edge| graph.ends(EdgeId::new(edge))).collect(),
        }
    }

    /// Gives each proper terminal that has no commodity a last one.
    fn add_missing(&mut self, graph: &Graph) {
        let mut is_served = vec![false; graph.vertex_slots()];
        is_served[self.root] = true;
        self.commodities.iter().for_each(|commodity| is_served[commodity.sink] = true);
        let missing = graph.proper_terminals().into_iter().filter(|&t| !is_served[t]);
        self.commodities.extend(missing.map(Commodity::to));
    }

    /// As much of this state as a later graph has a place for.
    pub fn restated(&self, graph: &Graph, context: &mut Context<'_>) -> Option<Self> {
        let heirs = graph.heirs(self.moment);
        let root = heirs.as_ref().and_then(|heirs| heirs[self.root]).filter(|&v| graph.is_fixed(v));
        let Some((heirs, root)) = heirs.zip(root) else { return Self::new(graph) };
        let Self { first_count, calls, depth, bound, stalled, .. } = *self;
        let mut new = Self {
            first_count,
            calls,
            depth,
            bound,
            stalled,
            ..Self::blank(graph, root, self.scale)
        };
        let mut is_served = vec![false; graph.vertex_slots()];
        is_served[root] = true;
        let mut is_new =
            |&v: &VertexId| graph.is_proper(v) && !std::mem::replace(&mut is_served[v], true);
        let kept = self
            .commodities
            .iter()
            .filter_map(|old| Some((old, heirs[old.sink].filter(&mut is_new)?)));
        let kept: Vec<_> = kept.collect();
        let work = kept.iter().map(|(old, _)| 2 * (old.potentials.len() + old.flows.len())).sum();
        let restate = |tables: &mut Tables, i: usize| {
            let (old, sink) = kept[i];
            let potentials = old.potentials.iter().filter_map(|&(v, at)| Some((heirs[v]?, at)));
            // The cuts around what the root has absorbed are cuts no more.
            let floor =
                potentials.clone().filter(|own| own.0 == root).fold(0.0, |a, own| own.1.max(a));
            let potentials =
                potentials.map(|(v, at)| (v, at - floor)).filter(|own| own.1 > 0.0).collect();
            let flows = self.restate_flows(graph, &heirs, &old.flows, tables);
            Commodity { sink, is_source: old.is_source && graph.is_fixed(sink), potentials, flows }
        };
        new.commodities = context.tasks().map(kept.len(), work, &Scratch::default(), restate);
        context.add_work(work);
        new.add_missing(graph);
        Some(new)
    }

    fn restate_flows(
        &self,
        graph: &Graph,
        heirs: &[Option<VertexId>],
        old: &[(ArcId, f32)],
        Tables { arcs, excess }: &mut Tables,
    ) -> Vec<(ArcId, f32)> {
        arcs.resize(2 * self.ends.len(), None);
        excess.resize(graph.vertex_slots(), 0.0);
        let (mut flows, mut loose) = (Vec::with_capacity(old.len()), Vec::new());
        for &(arc, flow) in old {
            let ends = || self.ends_of(arc).map(|v| heirs[v]);
            match *arcs[arc].get_or_insert_with(|| arc_between(graph, ends())) {
                Some(own) => flows.push((own, flow)),
                None => loose
                    .extend(ends().into_iter().zip([flow, -flow]).flat_map(|(v, x)| Some((v?, x)))),
            }
        }
        bridge(graph, &loose, excess, &mut flows);
        flows
    }

    fn ends_of(&self, arc: ArcId) -> [VertexId; 2] {
        let [u, v] = self.ends[arc.edge()];
        if arc == arc.edge().arcs()[0] { [u, v] } else { [v, u] }
    }

    /// By arc: the most that one flow uses it.
    pub fn uses(&self) -> Vec<f32> {
        let mut uses = vec![0.0f32; 2 * self.ends.len()];
        for &(arc, flow) in self.commodities.iter().flat_map(|commodity| &commodity.flows) {
            uses[arc] = uses[arc].max(flow);
        }
        uses
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        let own = |own: &Commodity| size_of_val(&own.potentials[..]) + size_of_val(&own.flows[..]);
        size_of_val(&self.ends[..]) + self.commodities.iter().map(own).sum::<usize>()
    }

    pub fn point(&self, graph: &Graph) -> Point {
        let mut point = Point::zero(graph);
        point.arcs = self.uses().into_iter().map(f64::from).collect();
        for v in graph.vertices() {
            let inflow = graph.links(v).iter().map(|link| point.arcs[link.arc.reversed()]);
            point.vertices[v] = if graph.is_fixed(v) { 1.0 } else { inflow.sum::<f64>().min(1.0) };
        }
        point
    }
}

impl Commodity {
    fn to(sink: VertexId) -> Self {
        Self { sink, ..Self::default() }
    }
}

/// The fixed vertices but the root, each as far as can be from those before it.
fn farthest_first(graph: &Graph, root: VertexId) -> impl Iterator<Item = VertexId> {
    let (mut paths, mut queue) = (Dijkstra::default(), MinHeap::default());
    paths.reset(graph);
    graph.fixed_vertices().filter(|&v| v != root).for_each(|v| queue.push(-Cost::INFINITE, v));
    let next = move |&last: &VertexId| {
        paths.add_source(last, Cost::ZERO);
        while let Some((v, _)) = paths.settle() {
            paths.scan_links(v, graph.some_links(v), Cost::LIMIT, |link| link.cost);
        }
        loop {
            match queue.pop()? {
                (key, v) if key == -paths.distance(v) => return Some(v),
                (_, v) => queue.push(-paths.distance(v), v),
            }
        }
    };
    std::iter::successors(Some(root), next).skip(1)
}

fn arc_between(graph: &Graph, [tail, head]: [Option<VertexId>; 2]) -> Option<ArcId> {
    let edge = graph.edge_between(tail?, head?)?;
    edge.arcs().into_iter().find(|&arc| Some(graph.tail(arc)) == tail)
}

/// Sends the flow whose arcs are gone over those that have taken their place. `loose` has what is
/// left over, or lacking, at their ends. `excess` is by vertex, and zero before and after.
fn bridge(
    graph: &Graph,
    loose: &[(VertexId, f32)],
    excess: &mut [f32],
    flows: &mut Vec<(ArcId, f32)>,
) {
    loose.iter().for_each(|&(v, amount)| excess[v] += amount);
    for &(v, _) in loose.iter().filter(|end| end.1 > 0.0) {
        for link in graph.some_links(v) {
            let amount = excess[v].min(-excess[link.head]);
            if amount > 0.0 {
                excess[v] -= amount;
                excess[link.head] += amount;
                flows.push((link.arc, amount));
            }
        }
    }
    loose.iter().for_each(|&(v, _)| excess[v] = 0.0);
}
