//! A dual ascent that remembers for whom each cut was raised.
//!
//! A terminal's *potential* at a vertex is the sum of its cuts that contain the vertex. On any arc,
//! the rises of all terminals' potentials add up to no more than its cost.

use prizecut_core::algorithms::{Dijkstra, MinHeap};
use prizecut_core::prelude::*;

pub(super) struct Potentials {
    /// By vertex, then by terminal.
    values: Vec<Cost>,
    count: usize,
    /// By arc: its cost less all the rises.
    pub reduced: Vec<Cost>,
    /// By terminal: its potential at itself, which is at most its penalty.
    pub raised: Vec<Cost>,
}

impl Potentials {
    /// `None` if a fixed terminal is out of the root's reach, or if the run is stopped.
    pub fn new(
        graph: &Graph,
        rooted: &super::Rooted,
        paths: &mut Dijkstra,
        context: &mut Context<'_>,
    ) -> Option<Self> {
        let count = rooted.terminals.len();
        let values = vec![Cost::ZERO; graph.vertex_slots() * count];
        let mut own =
            Self { values, count, reduced: rooted.costs.clone(), raised: vec![Cost::ZERO; count] };
        // At first a terminal leaves it to an active one that reaches it. Then all go on to the end.
        for yields in [true, false] {
            let (mut queue, mut is_active) = (MinHeap::default(), vec![yields; count]);
            (0..count).for_each(|t| queue.push((1, context.rng().bits()), t));
            while let Some(((size, _), t)) = queue.pop() {
                is_active[t] = false;
                let halts =
                    |v: VertexId| v == rooted.root || rooted.place(v).is_some_and(|u| is_active[u]);
                let next = own.raise(graph, rooted, t, size + size / 4, halts, paths)?;
                context.add_work(paths.take_work());
                if context.should_stop() {
                    return None;
                }
                is_active[t] = yields && next.is_some();
                next.into_iter().for_each(|size| queue.push((size, context.rng().bits()), t));
            }
        }
        Some(own)
    }

    /// Raises the cuts around a terminal until they have more than `size` arcs. Returns their size
    /// if they can go on, and `None` if the terminal is fixed and nothing leads there.
    fn raise(
        &mut self,
        graph: &Graph,
        rooted: &super::Rooted,
        t: usize,
        size: usize,
        halts: impl Fn(VertexId) -> bool,
        paths: &mut Dijkstra,
    ) -> Option<Option<usize>> {
        let (mut inside, mut arcs) = (Vec::new(), 0);
        let (mut level, mut next) = (rooted.penalties[t] - self.raised[t], None);
        paths.reset(graph);
        paths.add_source(rooted.terminals[t], Cost::ZERO);
        while let Some((v, distance)) = paths.settle().filter(|settled| settled.1 < level) {
            if halts(v) || (arcs > size && distance > Cost::ZERO) {
                (level, next) = (distance, (!halts(v)).then_some(arcs));
                break;
            }
            inside.push(v);
            arcs += graph.degree(v);
            paths.scan(graph, v, Cost::LIMIT, |link| self.reduced[link.arc.reversed()]);
        }
        level.is_finite().then_some(())?;
        let depth = |v| (level - paths.distance(v)).max(Cost::ZERO);
        for v in inside {
            self.values[v.index() * self.count + t] += depth(v);
            for link in graph.links(v) {
                self.reduced[link.arc.reversed()] -= (depth(v) - depth(link.head)).max(Cost::ZERO);
            }
        }
        self.raised[t] += level;
        Some(next)
    }

    /// The potentials of all terminals at a vertex.
    #[inline]
    pub fn at(&self, v: VertexId) -> &[Cost] {
        &self.values[v.index() * self.count..][..self.count]
    }
}
