//! Orders in which to eliminate vertices: each adds the fewest edges between its neighbours.

use prizecut_core::algorithms::MinHeap;
use prizecut_core::prelude::*;
use rustc_hash::FxHashSet;

/// Vertices in the order of their elimination.
#[derive(Default)]
pub(crate) struct Order {
    /// Each with its neighbours when its turn comes. Those are the gates of the region that it ends.
    steps: Vec<(VertexId, Vec<VertexId>)>,
    slots: usize,
}

impl Order {
    /// It ends where every vertex left has more than `max_width` neighbours. It is empty if less
    /// than `min_share` of the vertices have so few to begin with.
    pub fn new(graph: &Graph, max_width: usize, min_share: f64, context: &mut Context<'_>) -> Self {
        let mut order = Self { steps: Vec::new(), slots: graph.vertex_slots() };
        let first: Vec<VertexId> =
            graph.vertices().filter(|&v| graph.degree(v) <= max_width).collect();
        context.add_work(graph.vertex_slots());
        if (first.len() as f64) < min_share * graph.vertex_count() as f64 || context.should_stop() {
            return order;
        }
        let (mut filled, mut watch) = (Filled::new(graph), context.control().watch());
        let (mut heap, mut ranks) = (MinHeap::default(), vec![u64::MAX; graph.vertex_slots()]);
        'steps: loop {
            for &v in order.steps.last().map_or(&first, |step| &step.1) {
                ranks[v] = u64::MAX;
                if watch.should_stop() {
                    break 'steps;
                } else if filled.degrees[v] as usize <= max_width {
                    ranks[v] = filled.rank(v) << 16 | context.rng().bits() >> 48;
                    heap.push(ranks[v], v);
                }
            }
            let next = std::iter::from_fn(|| heap.pop()).find(|&(rank, v)| ranks[v] == rank);
            let Some((_, v)) = next else { break };
            ranks[v] = u64::MAX;
            order.steps.push((v, filled.eliminate(v)));
        }
        context.add_work(filled.work);
        order
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// The sum over its vertices of `base` to the power of their neighbours.
    pub fn weight(&self, base: f64) -> f64 {
        self.steps.iter().map(|step| step.1.iter().fold(1.0, |power, _| power * base)).sum()
    }

    /// Its vertices that lie in a region with at least `min_inner` inner vertices for each gate.
    /// Those of one region are listed together, which keeps few tables alive and those in the cache.
    pub fn within_enclaves(&self, min_inner: f64) -> Vec<VertexId> {
        let count = self.steps.len();
        let mut places = vec![count; self.slots];
        self.steps.iter().enumerate().for_each(|(place, step)| places[step.0] = place);
        // A region becomes part of the one that its first gate ends.
        let parent =
            |place: usize| self.steps[place].1.iter().map(|&v| places[v]).fold(count, usize::min);
        let mut sizes = vec![1; count + 1];
        (0..count).for_each(|place| sizes[parent(place)] += sizes[place]);

        // By step, if it is taken: where in the list the next region below it ends.
        let (mut ends, mut vertices) = (vec![None; count + 1], Vec::new());
        for (place, (v, gates)) in self.steps.iter().enumerate().rev() {
            let end = match &mut ends[parent(place)] {
                Some(end) => std::mem::replace(end, *end - sizes[place]),
                None if sizes[place] as f64 >= min_inner * gates.len() as f64 => {
                    vertices.resize(vertices.len() + sizes[place], *v);
                    vertices.len()
                }
                None => continue,
            };
            (vertices[end - 1], ends[place]) = (*v, Some(end - 1));
        }
        vertices
    }
}

/// A graph in which the neighbours of each eliminated vertex are joined.
struct Filled {
    /// These may still list eliminated vertices.
    neighbours: Vec<Vec<VertexId>>,
    degrees: Vec<u32>,
    is_gone: Vec<bool>,
    pairs: FxHashSet<[VertexId; 2]>,
    work: usize,
}

impl Filled {
    fn new(graph: &Graph) -> Self {
        let slots = (0..graph.vertex_slots()).map(VertexId::new);
        let heads = |v| graph.links(v).iter().map(|link| link.head).collect();
        let mut pairs =
            FxHashSet::with_capacity_and_hasher(2 * graph.edge_count(), Default::default());
        pairs.extend(graph.edges().map(|edge| sorted(graph.ends(edge))));
        Self {
            neighbours: slots.clone().map(heads).collect(),
            degrees: slots.map(|v| graph.degree(v) as u32).collect(),
            is_gone: vec![false; graph.vertex_slots()],
            pairs,
            work: 10 * graph.edge_count(),
        }
    }

    /// The edges that eliminating a vertex would add, and then its degree.
    fn rank(&mut self, v: VertexId) -> u64 {
        self.neighbours[v].retain(|&u| !self.is_gone[u]);
        let around = &self.neighbours[v];
        let mut added = 0;
        for (i, &a) in around.iter().enumerate() {
            added += around[..i].iter().filter(|&&b| !self.pairs.contains(&sorted([a, b]))).count();
        }
        self.work += 16 + around.len() * around.len();
        (added as u64) << 8 | around.len() as u64
    }

    /// Returns its neighbours.
    fn eliminate(&mut self, v: VertexId) -> Vec<VertexId> {
        let around = std::mem::take(&mut self.neighbours[v]);
        self.is_gone[v] = true;
        for (i, &a) in around.iter().enumerate() {
            self.degrees[a] -= 1;
            for &b in &around[..i] {
                if self.pairs.insert(sorted([a, b])) {
                    for [from, to] in [[a, b], [b, a]] {
                        self.neighbours[from].push(to);
                        self.degrees[from] += 1;
                    }
                }
            }
        }
        around
    }
}

fn sorted([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}
