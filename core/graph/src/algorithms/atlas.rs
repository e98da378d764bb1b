//! Cuts a graph into compact parts of equal weight.

use prizecut_model::VertexId;

use crate::Graph;

/// The vertices in an order in which any stretch is fairly compact.
///
/// They are listed breadth-first from an outlying one, and each half again, and so on.
#[derive(Clone, Debug)]
pub struct Atlas {
    order: Vec<VertexId>,
    /// By place in the order, and for the end: the weight of those before.
    weights: Vec<usize>,
}

impl Atlas {
    /// One that suits up to so many parts.
    pub fn new(graph: &Graph, parts: usize, weight: impl Fn(VertexId) -> usize) -> Self {
        let mut order: Vec<VertexId> = graph.vertices().collect();
        let (mut is_waiting, mut queue) = (vec![false; graph.vertex_slots()], Vec::new());
        let mut list = |piece: &mut [VertexId]| {
            piece.iter().for_each(|&v| is_waiting[v] = true);
            queue.clear();
            let mut next = 0;
            for &start in piece.iter().rev() {
                queue.extend(std::mem::take(&mut is_waiting[start]).then_some(start));
                while let Some(&v) = queue.get(next) {
                    let heads = graph.some_links(v).iter().map(|link| link.head);
                    queue.extend(heads.filter(|&head| std::mem::take(&mut is_waiting[head])));
                    next += 1;
                }
            }
            piece.copy_from_slice(&queue);
        };
        list(&mut order);
        let mut pieces = vec![(&mut order[..], parts)];
        while let Some((piece, parts)) = pieces.pop() {
            if parts > 1 {
                list(piece);
                let total: usize = piece.iter().map(|&v| weight(v)).sum();
                let (wanted, mut sum) = (total * (parts / 2) / parts, 0);
                let fits = |&&v: &&VertexId| {
                    sum += weight(v);
                    sum <= wanted
                };
                let (first, second) = piece.split_at_mut(piece.iter().take_while(fits).count());
                pieces.extend([(first, parts / 2), (second, parts - parts / 2)]);
            }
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
    use prizecut_model::generate::{Shape, generate};

    use super::*;
    use crate::normalise::normalise;

    #[test]
    fn the_parts_of_a_renumbered_grid_are_even_and_compact() {
        let graph = &normalise(&generate(Shape::Grid(60), 0).unwrap().permuted(1)).unwrap().0;
        for count in [1, 2, 7, 16] {
            let (atlas, mut homes) =
                (Atlas::new(graph, count, |_| 1), vec![None; graph.vertex_slots()]);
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
