//! Orders in which to eliminate vertices: each adds the fewest edges between its neighbours.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use prizecut_core::prelude::*;
use prizecut_core::{Control, Rng};
use rustc_hash::FxHashMap;

use super::districts::Districts;
use super::filled::Filled;

/// One vertex's turn.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub vertex: VertexId,
    /// How many neighbours it has by then. They are the gates of the region that it ends.
    pub gates: u32,
    /// The step of the first of them, whose region this one becomes part of.
    pub parent: Option<u32>,
}

/// Vertices in the order of their elimination.
#[derive(Default)]
pub(crate) struct Order {
    pub(super) steps: Vec<Step>,
}

impl Order {
    /// Whether at least `min_share` of the vertices have at most `max_width` edges to begin with.
    pub fn is_promising(
        graph: &Graph,
        max_width: usize,
        min_share: f64,
        context: &mut Context<'_>,
    ) -> bool {
        context.add_work(graph.vertex_slots());
        let narrow = graph.vertices().filter(|&v| graph.degree(v) <= max_width).count();
        narrow as f64 >= min_share * graph.vertex_count() as f64 && !context.should_stop()
    }

    /// So many orders of the whole graph, found side by side. Each ends where every vertex left has
    /// more than `max_width` neighbours.
    pub fn several(
        graph: &Graph,
        max_width: usize,
        count: usize,
        context: &mut Context<'_>,
    ) -> Vec<Self> {
        let (whole, seed, control) =
            (Districts::whole(graph), context.rng().bits(), context.control());
        let found = context.tasks().map(
            count,
            count * Self::work(graph),
            &Scratch::default(),
            |filled, i| Self::of_district(graph, (&whole, 0), max_width, seed, i, filled, control),
        );
        context.add_work(found.iter().map(|task| task.1).sum());
        found.into_iter().map(|task| task.0).collect()
    }

    /// About what an order of the whole graph takes.
    pub fn work(graph: &Graph) -> usize {
        100 * graph.edge_count()
    }

    /// The order of one district, and the work that it took. Each `turn` draws other ties.
    pub(super) fn of_district(
        graph: &Graph,
        (districts, district): (&Districts, usize),
        max_width: usize,
        seed: u64,
        turn: usize,
        filled: &mut Filled,
        control: &Control,
    ) -> (Self, usize) {
        let members = districts.members(district);
        load(graph, districts, members, filled);
        let rng = &mut Rng::new(Rng::new(seed ^ turn as u64).bits());
        let (mut heap, mut ranks) = (BinaryHeap::new(), vec![u64::MAX; members.len()]);
        // The gates of step `i` are `gates[starts[i + 1]..starts[i + 2]]`. All vertices come first.
        let (mut gates, mut starts) =
            (Vec::from_iter(0..members.len() as u32), vec![0, members.len()]);
        let (mut places, mut vertices) = (vec![None; members.len()], Vec::new());
        let mut watch = control.watch();
        'steps: loop {
            for &v in
                gates[starts[vertices.len()]..].iter().filter(|&&v| (v as usize) < members.len())
            {
                ranks[v as usize] = u64::MAX;
                if watch.should_stop() {
                    break 'steps;
                } else if filled.degree(v) <= max_width {
                    let rank = (filled.fill(v) << 5 | filled.degree(v)) as u64;
                    ranks[v as usize] = rank << 48 | rng.bits() >> 48 << 32 | u64::from(v);
                    heap.push(Reverse(ranks[v as usize]));
                }
            }
            let mut ranked = std::iter::from_fn(|| heap.pop()).map(|rank| (rank.0, rank.0 as u32));
            let Some((_, v)) = ranked.find(|&(rank, v)| ranks[v as usize] == rank) else { break };
            (ranks[v as usize], places[v as usize]) = (u64::MAX, Some(vertices.len() as u32));
            filled.eliminate(v, &mut gates);
            vertices.push(members[v as usize]);
            starts.push(gates.len());
        }
        let step = |(vertex, span): (VertexId, &[usize])| {
            let own = &gates[span[0]..span[1]];
            let parent = own.iter().filter_map(|&gate| *places.get(gate as usize)?).min();
            Step { vertex, gates: own.len() as u32, parent }
        };
        let steps = vertices.into_iter().zip(starts[1..].windows(2)).map(step).collect();
        (Self { steps }, filled.work)
    }

    /// Appends the order of another district.
    pub(super) fn append(&mut self, other: Self) {
        let first = self.steps.len() as u32;
        let moved = |step: Step| Step { parent: step.parent.map(|parent| first + parent), ..step };
        self.steps.extend(other.steps.into_iter().map(moved));
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// The sum over its vertices of `base` to the power of their neighbours.
    pub fn weight(&self, base: f64) -> f64 {
        self.steps.iter().map(|step| (0..step.gates).fold(1.0, |power, _| power * base)).sum()
    }

    /// Its steps that lie in a region with at least `min_inner` inner vertices for each gate. Those
    /// of one region are listed together, which keeps few tables alive and those in the cache.
    pub fn within_enclaves(&self, min_inner: f64) -> Self {
        let count = self.steps.len();
        let parent = |place: usize| self.steps[place].parent.map_or(count, |own| own as usize);
        let mut sizes = vec![1u32; count + 1];
        (0..count).for_each(|place| sizes[parent(place)] += sizes[place]);

        // By step, if it is taken: its new place, and where the next region below it ends.
        let (mut taken, mut steps) = (vec![None; count + 1], Vec::new());
        for (place, &step) in self.steps.iter().enumerate().rev() {
            let (parent, end) = match &mut taken[parent(place)] {
                Some((parent, end)) => (Some(*parent), std::mem::replace(end, *end - sizes[place])),
                None if f64::from(sizes[place]) >= min_inner * f64::from(step.gates) => {
                    steps.resize(steps.len() + sizes[place] as usize, step);
                    (None, steps.len() as u32)
                }
                None => continue,
            };
            steps[end as usize - 1] = Step { parent, ..step };
            taken[place] = Some((end - 1, end - 1));
        }
        Self { steps }
    }
}

/// Fills in a district's members, and after them the border vertices next to them.
fn load(graph: &Graph, districts: &Districts, members: &[VertexId], filled: &mut Filled) {
    let mut border = FxHashMap::default();
    let links = members.iter().flat_map(|&v| graph.links(v));
    for link in links.filter(|link| districts.place(link.head).is_none()) {
        let next = (members.len() + border.len()) as u32;
        border.entry(link.head).or_insert(next);
    }
    let degrees = members.iter().map(|&v| graph.degree(v));
    filled.reset(degrees.chain(std::iter::repeat_n(1, border.len())));
    for (own, &v) in (0..).zip(members) {
        let heads = graph.links(v).iter().map(|link| link.head);
        let others = heads.map(|head| districts.place(head).unwrap_or_else(|| border[&head]));
        others.filter(|&other| own < other).for_each(|other| filled.join(own, other));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use prizecut_core::conformance::inspect;
    use prizecut_core::generate::{Shape, generate};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    #[test]
    fn gates_and_parents_are_those_of_a_plain_elimination() {
        for (shape, size) in
            [(Shape::Grid(25), 100), (Shape::Grid(25), 999), (Shape::Incidence(300), 999)]
        {
            let mut instance = generate(shape, 1).unwrap();
            for (hub, v) in (0..3).flat_map(|hub| (3..250).step_by(3 + hub).map(move |v| (hub, v)))
            {
                instance.add_edge(hub, v, 1).unwrap();
            }
            inspect(&instance, &Pipeline::empty(&Registry::default()), |graph, context| {
                let (districts, mut order) =
                    (Districts::new(graph, size, context), Order::default());
                for i in 0..districts.count() {
                    let (filled, control) = (&mut Filled::default(), context.control());
                    order.append(
                        Order::of_district(graph, (&districts, i), 20, 0, i, filled, control).0,
                    );
                }
                let steps = order.within_enclaves(0.0).steps;
                assert!(steps.len() == order.len() && steps.len() > 50);
                let heads =
                    |v| graph.links(VertexId::new(v)).iter().map(|link| link.head).collect();
                let mut around: Vec<BTreeSet<VertexId>> =
                    (0..graph.vertex_slots()).map(heads).collect();
                for step in &steps {
                    let gates = std::mem::take(&mut around[step.vertex]);
                    let parent = steps.iter().position(|other| gates.contains(&other.vertex));
                    assert_eq!(
                        (step.gates, step.parent),
                        (gates.len() as u32, parent.map(|i| i as u32))
                    );
                    for &gate in &gates {
                        around[gate].extend(&gates);
                        around[gate].retain(|&v| v != gate && v != step.vertex);
                    }
                }
            });
        }
    }
}
