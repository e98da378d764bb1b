//! Exact potentials, by shortest paths.
//!
//! Search backwards from a terminal, with any lengths that the arcs can still afford, until a
//! source or its penalty is reached. The balls on the way are cuts, and raising them all takes no
//! more from an arc than its length. So whatever the lengths, the result is a bound.

use prizecut_core::algorithms::{Dijkstra, MinHeap};
use prizecut_core::prelude::*;

use super::network::Network;
use super::state::{Commodity, State};

/// In an ascent, a moat grows by this factor before the others get their turn.
const GROWTH: f64 = 1.6;

/// The rises of the potentials are scaled to this share of an arc's cost, lest floats exceed it.
const FILL: f64 = 1.0 - 1e-6;

#[derive(Default)]
pub(super) struct Moats {
    search: Search,
    /// By arc: what is left of its cost.
    reduced: Vec<Cost>,
    /// By commodity: the sum of its cuts.
    raised: Vec<Cost>,
    /// By commodity, if the graph wants witnesses: how high its cuts are at the vertices in them.
    heights: Vec<Vec<(VertexId, Cost)>>,
    searches: Scratch<Search>,
}

/// One thread's means of finding the cuts around a sink.
#[derive(Default)]
struct Search {
    paths: Dijkstra,
    /// The vertices within the last search's cuts, and the sum of those.
    inside: Vec<VertexId>,
    level: Cost,
    /// By vertex, and zero between uses.
    heights: Vec<f32>,
}

impl Moats {
    /// A dual ascent, whose potentials the state gets. `None` if the run is stopped, or its work
    /// reaches `limit`.
    pub fn ascend(
        &mut self,
        graph: &Graph,
        network: &Network,
        state: &mut State,
        limit: u64,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        self.begin(graph, network);
        let mut queue = MinHeap::default();
        (0..state.commodities.len()).for_each(|t| queue.push((1, t), ()));
        while let Some(((size, t), ())) = queue.pop() {
            let most = (size as f64 * GROWTH) as usize;
            let left = self.raise(graph, network, (t, state.commodities[t].sink), most);
            self.search.add_to(&mut state.commodities[t].potentials, 1.0 / state.scale as f32);
            left.into_iter().for_each(|size| queue.push((size, t), ()));
            self.may_go_on(context).filter(|()| context.work() < limit)?;
        }
        Some(self.dual(graph, network, state))
    }

    /// The exact dual that is nearest the state's potentials, whose rises add up to `loads` by arc.
    pub fn fit(
        &mut self,
        graph: &Graph,
        network: &Network,
        state: &mut State,
        loads: &[f32],
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        self.begin(graph, network);
        let factor = |(cost, &load): (&Cost, &f32)| {
            (FILL * cost.as_f64() / f64::from(load)).min(state.scale) as f32
        };
        let factors: Vec<f32> = network.costs.iter().zip(loads).map(factor).collect();
        let (commodities, control) = (&state.commodities, context.control());
        let follow = |search: &mut Search, t: usize, left: &[Cost]| {
            let Commodity { sink, ref potentials, .. } = commodities[t];
            let mut heights = std::mem::take(&mut search.heights);
            heights.resize(graph.vertex_slots(), 0.0);
            potentials.iter().for_each(|&(v, height)| heights[v] = height);
            let limits = (network.penalties[t], usize::MAX);
            search.run(graph, network, (t, sink), limits, |tail, arc, head| {
                let share = (heights[head] - heights[tail]) * factors[arc];
                Cost::new(share as i64).clamp(Cost::ZERO, left[arc])
            });
            potentials.iter().for_each(|&(v, _)| heights[v] = 0.0);
            search.heights = heights;
            let mut rises = Vec::with_capacity(2 * search.inside.len());
            search.for_each_rise(graph, |arc, rise| rises.push((arc, rise)));
            (search.level, rises, search.heights(graph).collect(), search.paths.take_work())
        };
        let work = 20 * commodities.iter().map(|own| own.potentials.len()).sum::<usize>();
        let found = context.tasks().map(commodities.len(), work, &self.searches, |search, t| {
            (!control.should_stop()).then(|| follow(search, t, &network.costs))
        });
        for (t, found) in found.into_iter().enumerate() {
            let (mut level, mut rises, mut heights, work) = found?;
            if rises.iter().any(|&(arc, rise)| rise > self.reduced[arc]) {
                (level, rises, heights, _) = follow(&mut self.search, t, &self.reduced);
            }
            rises.into_iter().for_each(|(arc, rise)| self.reduced[arc] -= rise);
            (self.raised[t], self.heights[t]) = (level, heights);
            context.add_work(work * 3 / 2);
        }
        for (t, commodity) in state.commodities.iter_mut().enumerate() {
            self.raise(graph, network, (t, commodity.sink), usize::MAX);
            self.search.add_to(&mut commodity.potentials, 0.0);
            self.may_go_on(context)?;
        }
        Some(self.dual(graph, network, state))
    }

    fn begin(&mut self, graph: &Graph, network: &Network) {
        self.reduced.clone_from(&network.costs);
        self.raised = vec![Cost::ZERO; network.penalties.len()];
        self.heights = vec![Vec::new(); network.penalties.len()];
        self.search.heights.resize(graph.vertex_slots(), 0.0);
    }

    fn may_go_on(&mut self, context: &mut Context<'_>) -> Option<()> {
        context.add_work(self.search.paths.take_work() * 3 / 2);
        (!context.should_stop()).then_some(())
    }

    /// Raises the cuts around a commodity's sink, as far as the arcs can still afford. Returns the cuts'
    /// size if they were left off for having more than `most` arcs.
    fn raise(
        &mut self,
        graph: &Graph,
        network: &Network,
        (t, sink): (usize, VertexId),
        most: usize,
    ) -> Option<usize> {
        let Self { search, reduced, raised, heights, .. } = self;
        let limits = (network.penalties[t] - raised[t], most);
        let left = search.run(graph, network, (t, sink), limits, |_, arc, _| reduced[arc]);
        // A fixed vertex that cannot be reached makes the bound infinite.
        raised[t] = raised[t].saturating_add(search.level);
        search.for_each_rise(graph, |arc, rise| reduced[arc] -= rise);
        heights[t].extend(search.heights(graph));
        left
    }

    fn dual(&mut self, graph: &Graph, network: &Network, state: &State) -> Dual {
        let mut dual = Dual::new(
            self.raised
                .iter()
                .copied()
                .chain([network.offset])
                .fold(Cost::ZERO, Cost::saturating_add),
        );
        if graph.slack(dual.lower) >= Cost::ZERO {
            (dual.root, dual.arcs) = (Some(network.root), std::mem::take(&mut self.reduced));
            dual.absences = vec![Cost::ZERO; graph.vertex_slots()];
            for (t, commodity) in state.commodities.iter().enumerate() {
                dual.absences[commodity.sink] =
                    (network.penalties[t] - self.raised[t]).min(Cost::LIMIT);
            }
        }
        dual.multipliers = graph.wants_witnesses().then(|| self.witness(graph, network, state));
        dual
    }

    fn witness(&mut self, graph: &Graph, network: &Network, state: &State) -> Multipliers {
        let mut witness = Multipliers::new(graph, &Arborescence::new(graph, Some(network.root)));
        for (commodity, heights) in state.commodities.iter().zip(self.heights.drain(..)) {
            witness.add_potential(commodity.sink, heights);
        }
        let others = || graph.vertices().filter(|&v| v != network.root);
        if let Some(target) = others().find(|&v| graph.is_fixed(v)) {
            let cut = Cut::Directed { set: others().collect(), target };
            witness.add_cut(graph, &cut, network.root_toll);
        }
        witness
    }
}

impl Search {
    /// Finds the cuts around a commodity's sink, up to a sum of `level`. An arc from a tail to a head
    /// has the `length`. Returns the cuts' size if they were left off for having more than `most` arcs.
    #[inline]
    fn run(
        &mut self,
        graph: &Graph,
        network: &Network,
        (t, sink): (usize, VertexId),
        (mut level, most): (Cost, usize),
        length: impl Fn(VertexId, ArcId, VertexId) -> Cost,
    ) -> Option<usize> {
        let (Self { paths, inside, .. }, mut size, mut left) = (&mut *self, 0, None);
        inside.clear();
        paths.reset(graph);
        paths.add_source(sink, Cost::ZERO);
        while let Some((v, distance)) = paths.settle().filter(|settled| settled.1 < level) {
            if network.is_source(v, t) || (size > most && distance > Cost::ZERO) {
                (level, left) = (distance, (!network.is_source(v, t)).then_some(size));
                break;
            }
            inside.push(v);
            size += graph.degree(v);
            paths.scan(graph, v, Cost::LIMIT, |link| length(link.head, link.arc.reversed(), v));
        }
        inside
            .truncate(inside.partition_point(|&v| level.is_finite() && paths.distance(v) < level));
        self.level = level;
        left
    }

    /// The sum of the last cuts at each vertex in them, if the graph wants witnesses.
    fn heights(&self, graph: &Graph) -> impl Iterator<Item = (VertexId, Cost)> {
        let inside = if graph.wants_witnesses() { &self.inside[..] } else { &[] };
        inside.iter().map(|&v| (v, self.level - self.paths.distance(v)))
    }

    /// What the last cuts take from each arc that they cross, which is at most its length.
    #[inline]
    fn for_each_rise(&self, graph: &Graph, mut take: impl FnMut(ArcId, Cost)) {
        for &v in &self.inside {
            let near = self.paths.distance(v);
            for link in graph.links(v) {
                let rise = self.paths.distance(link.head).min(self.level) - near;
                if rise > Cost::ZERO {
                    take(link.arc.reversed(), rise);
                }
            }
        }
    }

    /// Adds the last cuts to a potential, times a factor. Even with zero, their vertices get a place
    /// in it, and so in the terminal's region.
    fn add_to(&mut self, potentials: &mut Vec<(VertexId, f32)>, factor: f32) {
        let Self { paths, inside, heights, level, .. } = self;
        let rise = |v| ((*level - paths.distance(v)).as_f64() as f32 * factor).max(1e-9);
        inside.iter().for_each(|&v| heights[v] = rise(v));
        potentials.iter_mut().for_each(|own| own.1 += std::mem::take(&mut heights[own.0]));
        let new = inside.iter().map(|&v| (v, std::mem::take(&mut heights[v])));
        potentials.extend(new.filter(|new| new.1 > 0.0));
    }
}
