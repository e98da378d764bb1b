//! Packs the commodities into the kernel's lanes, and unpacks them again.
//!
//! Eight commodities that lie near each other form a *bundle*. Its *region* is where any of them
//! has a potential or a flow, and a margin. Flow may enter a region from outside for nothing, which
//! only weakens the bound until the region has grown.

use prizecut_core::component::Tasks;
use prizecut_core::prelude::*;

use super::kernel::{BATCH, Junction, Kernel, Port, Road, Slot};
use super::network::Network;
use super::state::{Commodity, State};
use crate::lanes::{LANES, Lanes};

/// Less flow than this is forgotten, and no region grows for less than that.
const TRACE: f32 = 1e-5;
const TRICKLE: f32 = 0.01;
/// An edge's step size grows as it gets cheaper, down to this share of a typical cost.
const CHEAP: f32 = 0.2;
/// It also grows with the number of the edge's bundles, to this power.
const CROWDING: f32 = 0.7;
/// Stands for no limit on a potential.
const HUGE: f32 = 1e20;
/// What the kernel holds for each arc of a region: flows, potentials, and the means of both.
const ARC_BYTES: usize = 80;
const NONE: u32 = u32::MAX;

#[derive(Default)]
struct Bundle {
    /// Commodities, by lane.
    members: Vec<usize>,
    /// Its vertices, and their slots.
    region: Vec<(VertexId, u32)>,
    /// The edges at those, and the places of their flows.
    edges: Vec<(EdgeId, u32)>,
}

#[derive(Default)]
pub(super) struct Layout {
    bundles: Vec<Bundle>,
    /// By road.
    edges: Vec<EdgeId>,
}

impl Layout {
    /// Chooses the bundles and their regions, and returns how many arcs these have. `None` if they
    /// would take more than so many bytes.
    pub fn arrange(
        &mut self,
        graph: &Graph,
        state: &State,
        margin: f64,
        bytes: usize,
        context: &mut Context<'_>,
    ) -> Option<usize> {
        let mut marks = vec![usize::MAX; graph.vertex_slots()];
        let support = |(t, own): (usize, &Commodity)| -> Vec<VertexId> {
            let used =
                own.flows.iter().filter(|flow| flow.1 > TRICKLE).map(|flow| graph.tail(flow.0));
            let all = own.potentials.iter().map(|own| own.0).chain(used).chain([own.sink]);
            all.filter(|&v| std::mem::replace(&mut marks[v], t) != t).collect()
        };
        let supports: Vec<_> = state.commodities.iter().enumerate().map(support).collect();
        marks.fill(usize::MAX);
        let mut arcs = 0;
        self.bundles.clear();
        for (b, members) in neighbours(graph, &supports).into_iter().enumerate() {
            let mut is_new = |v: &VertexId| std::mem::replace(&mut marks[*v], b) != b;
            let all = members.iter().flat_map(|&t| supports[t].iter().copied());
            let mut region: Vec<VertexId> = all.filter(&mut is_new).collect();
            let volume =
                |vertices: &[VertexId]| vertices.iter().map(|&v| graph.degree(v)).sum::<usize>();
            let (mut size, mut ring) = (volume(&region), 0..region.len());
            let wanted = (size as f64 * (1.0 + margin)) as usize;
            while size < wanted && !ring.is_empty() {
                for i in ring.clone() {
                    let heads = graph.some_links(region[i]).iter().map(|link| link.head);
                    region.extend(heads.filter(&mut is_new));
                }
                ring = ring.end..region.len();
                size += volume(&region[ring.clone()]);
            }
            arcs += size;
            (arcs * ARC_BYTES <= bytes).then_some(())?;
            let region = region.into_iter().map(|v| (v, 0)).collect();
            self.bundles.push(Bundle { members, region, edges: Vec::new() });
        }
        context.add_work(10 * arcs + 8 * supports.iter().map(Vec::len).sum::<usize>());
        Some(arcs)
    }

    /// Gives the kernel the state's point.
    pub fn load(&mut self, graph: &Graph, network: &Network, state: &State, kernel: &mut Kernel) {
        self.lay_roads(graph, network, state, kernel);
        self.fill_lanes(graph, network, state, kernel);
    }

    /// Makes the kernel's junctions and roads, and gives it slots and flows of zero.
    fn lay_roads(&mut self, graph: &Graph, network: &Network, state: &State, kernel: &mut Kernel) {
        // By vertex: its first slot, and one past its last.
        let mut spans = vec![[0u32; 2]; graph.vertex_slots()];
        self.bundles.iter().flat_map(|own| &own.region).for_each(|&(v, _)| spans[v][1] += 1);
        kernel.junctions.clear();
        kernel
            .junctions
            .extend(spans.iter().map(|span| Junction { slots: span[1], ..Junction::default() }));
        let count =
            spans.iter_mut().fold(1, |first, span| first + std::mem::replace(span, [first; 2])[1]);
        let mut owners = vec![NONE; count as usize];
        for (bundle, b) in self.bundles.iter_mut().zip(0..) {
            for (v, slot) in &mut bundle.region {
                (*slot, owners[spans[*v][1] as usize]) = (spans[*v][1], b);
                spans[*v][1] += 1;
            }
        }

        let uses = state.uses();
        kernel.roads.clear();
        kernel.ends.clear();
        self.edges.clear();
        let onward = |v| graph.links(v).iter().filter(move |link| link.head > v).map(Link::edge);
        let mut edges: Vec<EdgeId> = graph.vertices().flat_map(onward).collect();
        // The kernel's loops are quicker if one road has as many flows as the last.
        let size =
            |&edge: &EdgeId| graph.ends(edge).map(|v| spans[v][1] - spans[v][0]).into_iter().max();
        edges.chunks_mut(8 * BATCH).for_each(|own| own.sort_by_cached_key(size));
        for edge in edges {
            let (ends, first) = (graph.ends(edge), kernel.ends.len());
            let mut left = ends.map(|v| spans[v]);
            loop {
                let next =
                    left.map(|[slot, end]| if slot < end { owners[slot as usize] } else { NONE });
                let b = next[0].min(next[1]);
                let Some(bundle) = self.bundles.get_mut(b as usize) else { break };
                bundle.edges.push((edge, kernel.ends.len() as u32));
                kernel
                    .ends
                    .push([0, 1].map(|side| if next[side] == b { left[side][0] } else { 0 }));
                (0..2).for_each(|side| left[side][0] += u32::from(next[side] == b));
            }
            let costs = edge.arcs().map(|arc| (network.costs[arc].as_f64() / state.scale) as f32);
            let values = edge.arcs().map(|arc| uses[arc]);
            let bundles = (kernel.ends.len() - first) as u32;
            if bundles > 0 {
                self.edges.push(edge);
                kernel.roads.push(Road {
                    first: first as u32,
                    bundles,
                    ends: ends.map(|v| v.index() as u32),
                    costs,
                    values,
                    levels: values,
                    ease: (bundles as f32).powf(CROWDING)
                        / costs[0].min(costs[1]).max(CHEAP).sqrt(),
                    mean: values[0] + values[1],
                    is_idle: values == [0.0; 2],
                    ..Road::default()
                });
            }
        }

        kernel.slots.clear();
        kernel.slots.resize(count as usize, Slot::default());
        kernel.flows.clear();
        kernel.flows.resize(kernel.ends.len(), Lanes::ZERO);
    }

    fn fill_lanes(&self, graph: &Graph, network: &Network, state: &State, kernel: &mut Kernel) {
        kernel.ports.clear();
        let (mut slots, mut places) =
            (vec![0; graph.vertex_slots()], vec![NONE; graph.edge_slots()]);
        for bundle in &self.bundles {
            bundle.region.iter().for_each(|&(v, slot)| slots[v] = slot as usize);
            bundle.edges.iter().for_each(|&(edge, place)| places[edge] = place);
            for (lane, &t) in bundle.members.iter().enumerate() {
                for &(v, potential) in &state.commodities[t].potentials {
                    let own = &mut kernel.slots[slots[v]].potentials.0[lane];
                    *own = own.max(potential);
                }
                // What it costs to enter the sink may have moved to the offset.
                let sink = state.commodities[t].sink;
                let over = |link: &Link| {
                    let cost = network.costs[link.arc.reversed()].as_f64() / state.scale;
                    kernel.slots[slots[link.head]].potentials.0[lane] + cost as f32
                };
                let most = graph.links(sink).iter().map(over).fold(HUGE, f32::min);
                let own = &mut kernel.slots[slots[sink]].potentials.0[lane];
                *own = own.min(most);
                for &(arc, flow) in &state.commodities[t].flows {
                    if let Some(own) = kernel.flows.get_mut(places[arc.edge()] as usize) {
                        own.0[lane] += if arc == arc.edge().arcs()[0] { flow } else { -flow };
                    }
                }
            }
            bundle.edges.iter().for_each(|&(edge, _)| places[edge] = NONE);
            bundle.region.iter().for_each(|&(v, _)| slots[v] = 0);
            let terminals = bundle.region.iter().filter(|own| graph.is_terminal(own.0));
            kernel.ports.extend(terminals.filter_map(|&at| bundle.port(at, network, state)));
        }
    }

    /// Gives the state the kernel's point. Returns by arc the sum of the potentials' rises.
    pub fn store(
        &self,
        graph: &Graph,
        kernel: &Kernel,
        state: &mut State,
        tasks: Tasks<'_>,
    ) -> Vec<f32> {
        let (count, work) = (self.bundles.len(), 4 * LANES * kernel.flows.len());
        let points =
            tasks.map(count, work, &Scratch::default(), |(), b| self.bundles[b].unpack(kernel));
        for (bundle, point) in self.bundles.iter().zip(points) {
            for (&t, own) in bundle.members.iter().zip(point) {
                let commodity = &mut state.commodities[t];
                (commodity.potentials, commodity.flows) = (own.potentials, own.flows);
            }
        }
        let (mut loads, mut ends) = (vec![0.0; graph.arc_slots()], kernel.ends.iter());
        for (road, edge) in kernel.roads.iter().zip(&self.edges) {
            let mut sums = [Lanes::ZERO; 2];
            for &[tail, head] in ends.by_ref().take(road.bundles as usize) {
                let rise =
                    kernel.slots[head as usize].potentials - kernel.slots[tail as usize].potentials;
                sums = [sums[0] + rise.max(Lanes::ZERO), sums[1] - rise.min(Lanes::ZERO)];
            }
            edge.arcs().into_iter().zip(sums).for_each(|(arc, sum)| loads[arc] = sum.sum());
        }
        loads
    }
}

impl Bundle {
    /// The potentials and flows of its lanes.
    fn unpack(&self, kernel: &Kernel) -> [Commodity; LANES] {
        let mut lanes: [Commodity; LANES] = Default::default();
        for &(v, slot) in &self.region {
            let potentials = kernel.slots[slot as usize].potentials.0;
            for (lane, potential) in lanes.iter_mut().zip(potentials).filter(|own| own.1 > TRACE) {
                lane.potentials.push((v, potential));
            }
        }
        for &(edge, place) in &self.edges {
            let flows = kernel.flows[place as usize].0;
            for (lane, flow) in lanes.iter_mut().zip(flows).filter(|own| own.1.abs() > TRACE) {
                lane.flows.push((edge.arcs()[usize::from(flow < 0.0)], flow.abs()));
            }
        }
        lanes
    }

    /// `None` if the vertex is no member's sink or source.
    fn port(&self, (v, slot): (VertexId, u32), network: &Network, state: &State) -> Option<Port> {
        let (demands, caps) = (Lanes::ZERO, Lanes::all(HUGE));
        let (mut port, mut is_needed) =
            (Port { slot, junction: v.index() as u32, demands, caps }, false);
        for (lane, &t) in self.members.iter().enumerate() {
            if state.commodities[t].sink == v {
                port.demands.0[lane] = 1.0;
                port.caps.0[lane] = (network.penalties[t].as_f64() / state.scale) as f32;
            } else if network.is_source(v, t) {
                port.caps.0[lane] = 0.0;
            } else {
                continue;
            }
            is_needed = true;
        }
        is_needed.then_some(port)
    }
}

/// Groups sets of vertices by eights: the largest that is left, and those that share most with it.
fn neighbours(graph: &Graph, sets: &[Vec<VertexId>]) -> Vec<Vec<usize>> {
    /// So many vertices of a set stand for all.
    const SAMPLE: usize = 200;
    let mut holders = vec![Vec::new(); graph.vertex_slots()];
    sets.iter().zip(0u32..).for_each(|(set, t)| set.iter().for_each(|&v| holders[v].push(t)));
    let mut by_size: Vec<usize> = (0..sets.len()).collect();
    by_size.sort_by_key(|&t| sets[t].len());
    let (mut is_taken, mut shared) = (vec![false; sets.len()], vec![0usize; sets.len()]);
    let mut order = Vec::with_capacity(sets.len());
    while let Some(first) = by_size.pop() {
        if is_taken[first] {
            continue;
        }
        let mut near = Vec::new();
        for &v in sets[first].iter().step_by(sets[first].len().div_ceil(SAMPLE)) {
            holders[v].retain(|&t| !is_taken[t as usize]);
            for t in holders[v].iter().map(|&t| t as usize) {
                near.extend((shared[t] == 0).then_some(t));
                shared[t] += 1;
            }
        }
        near.sort_by_key(|&t| (t != first, std::cmp::Reverse(shared[t])));
        near.iter().for_each(|&t| shared[t] = 0);
        near.truncate(LANES - order.len() % LANES);
        near.iter().for_each(|&t| is_taken[t] = true);
        order.extend(near);
    }
    order.chunks(LANES).map(Vec::from).collect()
}
