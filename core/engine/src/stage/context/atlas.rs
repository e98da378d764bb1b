//! Cuts a graph into compact parts of equal weight.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use prizecut_graph::Graph;
use prizecut_model::VertexId;

use super::Tasks;

/// The mark of a vertex that waits in no piece.
const LISTED: u32 = u32::MAX;

/// The vertices in an order in which any stretch is fairly compact.
///
/// They are listed breadth-first from an outlying one, and each half again, and so on.
#[derive(Clone, Debug)]
pub struct Atlas {
    order: Vec<VertexId>,
    /// By place in the order, and for the end: the weight of those before.
    weights: Vec<usize>,
}

/// A stretch of the order that is still to be divided into so many parts.
struct Piece<'a> {
    vertices: &'a mut [VertexId],
    parts: usize,
    /// How many of its vertices go to the first half.
    split: usize,
}

impl Piece<'_> {
    /// Lists its vertices breadth-first from the last. `marks` tells them from those of the pieces
    /// that other threads list meanwhile.
    fn list(&mut self, graph: &Graph, marks: &[AtomicU32]) {
        let Some(own) = self.vertices.first().map(|v| v.index() as u32) else { return };
        self.vertices.iter().for_each(|&v| marks[v].store(own, Relaxed));
        let take = |&v: &VertexId| {
            let is_waiting = marks[v].load(Relaxed) == own;
            is_waiting.then(|| marks[v].store(LISTED, Relaxed)).is_some()
        };
        let (mut queue, mut next) = (Vec::with_capacity(self.vertices.len()), 0);
        for start in self.vertices.iter().copied().rev().filter(take) {
            queue.push(start);
            while let Some(&v) = queue.get(next) {
                queue.extend(graph.some_links(v).iter().map(|link| link.head).filter(take));
                next += 1;
            }
        }
        self.vertices.copy_from_slice(&queue);
    }

    fn find_split(&mut self, weight: impl Fn(VertexId) -> usize) {
        let total: usize = self.vertices.iter().map(|&v| weight(v)).sum();
        let (wanted, mut sum) = (total * (self.parts / 2) / self.parts, 0);
        let fits = |&&v: &&VertexId| {
            sum += weight(v);
            sum <= wanted
        };
        self.split = self.vertices.iter().take_while(fits).count();
    }

    fn halves(self) -> [Self; 2] {
        let (first, second) = self.vertices.split_at_mut(self.split);
        [(first, self.parts / 2), (second, self.parts.div_ceil(2))].map(|(vertices, parts)| Self {
            vertices,
            parts,
            split: 0,
        })
    }
}

impl Tasks<'_> {
    /// An atlas that suits up to so many parts.
    pub fn atlas(
        &self,
        graph: &Graph,
        parts: usize,
        weight: impl Fn(VertexId) -> usize + Sync,
    ) -> Atlas {
        Atlas::new(graph, parts, weight, Some(*self))
    }
}

impl Atlas {
    pub(crate) fn new(
        graph: &Graph,
        parts: usize,
        weight: impl Fn(VertexId) -> usize + Sync,
        tasks: Option<Tasks<'_>>,
    ) -> Self {
        let mut order: Vec<VertexId> = graph.vertices().collect();
        let marks: Vec<AtomicU32> = (0..graph.vertex_slots()).map(|_| LISTED.into()).collect();
        let mut pieces = vec![Piece { vertices: &mut order, parts, split: 0 }];
        pieces[0].list(graph, &marks);
        while pieces.iter().any(|piece| piece.parts > 1) {
            pieces.retain(|piece| piece.parts > 1);
            let divide = |piece: &mut Piece<'_>| {
                piece.list(graph, &marks);
                piece.find_split(&weight);
            };
            match tasks {
                Some(tasks) => tasks.for_each(pieces.iter_mut(), 4 * graph.edge_count(), divide),
                None => pieces.iter_mut().for_each(divide),
            }
            pieces = pieces.into_iter().flat_map(Piece::halves).collect();
        }
        let sums = order.iter().scan(0, |sum, &v| {
            *sum += weight(v);
            Some(*sum)
        });
        Self { weights: std::iter::once(0).chain(sums).collect(), order }
    }

    /// The vertices of one of so many parts.
    pub fn part(&self, place: usize, count: usize) -> &[VertexId] {
        let total = self.weights[self.order.len()];
        let start = |place: usize| match place == count {
            true => self.order.len(),
            false => self.weights.partition_point(|&sum| sum < total * place / count),
        };
        &self.order[start(place)..start(place + 1)]
    }
}

#[cfg(test)]
mod tests {
    use prizecut_graph::internal::normalise;
    use prizecut_model::generate::{Shape, generate};

    use super::super::tasks::tests::with_tasks;

    #[test]
    fn the_parts_of_a_renumbered_grid_are_even_and_compact() {
        let graph = &normalise(&generate(Shape::Grid(80), 0).unwrap().permuted(1)).unwrap().0;
        for count in [1, 2, 7, 16] {
            let [atlas, shared] =
                [1, 4].map(|threads| with_tasks(threads, |tasks| tasks.atlas(graph, count, |_| 1)));
            assert_eq!(atlas.order, shared.order);
            let mut homes = vec![None; graph.vertex_slots()];
            for place in 0..count {
                let part = atlas.part(place, count);
                assert!(part.len().abs_diff(graph.vertex_count() / count) <= 1);
                assert!(part.iter().all(|&v| homes[v].replace(place).is_none()));
            }
            assert!(graph.vertices().all(|v| homes[v].is_some()));
            let is_cut = |&edge: &_| homes[graph.ends(edge)[0]] != homes[graph.ends(edge)[1]];
            assert!(graph.edges().filter(is_cut).count() < graph.edge_count() / 8, "{count}");
        }
    }
}
