//! The surroundings of a vertex, and how closely they are tied to the rest of the graph.

use prizecut_model::{EdgeId, Rng, VertexId};

use crate::Graph;

/// How many balls [`Ball::typical_boundary`] looks at.
const SAMPLES: usize = 5;

/// The vertices that are fewest edges from a centre.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ball {
    /// Nearest first.
    pub vertices: Vec<VertexId>,
    /// The edges among them.
    pub edges: Vec<EdgeId>,
    /// The share of their links that lead to other vertices.
    pub boundary: f64,
}

impl Ball {
    /// The ball of `size` vertices, or the centre's whole component if that is smaller.
    pub fn new(graph: &Graph, centre: VertexId, size: usize) -> Self {
        let (mut vertices, mut inside) = (vec![centre], vec![false; graph.vertex_slots()]);
        inside[centre] = true;
        let (mut edges, mut leaving, mut next) = (Vec::new(), 0, 0);
        while let Some(&v) = vertices.get(next) {
            next += 1;
            for link in graph.links(v) {
                if !inside[link.head] && vertices.len() < size {
                    inside[link.head] = true;
                    vertices.push(link.head);
                }
                leaving += usize::from(!inside[link.head]);
                edges.extend((inside[link.head] && v < link.head).then(|| link.edge()));
            }
        }
        let boundary = leaving as f64 / (leaving + 2 * edges.len()).max(1) as f64;
        Self { vertices, edges, boundary }
    }

    /// The median boundary of a few balls. For a hundred vertices it is about 0.15 in a map or a
    /// picture, and 0.3 or more in a large random graph.
    pub fn typical_boundary(graph: &Graph, size: usize, rng: &mut Rng) -> f64 {
        let mut boundaries = [0; SAMPLES].map(|_| {
            let centre = graph.vertices().nth(rng.below(graph.vertex_count().max(1)));
            centre.map_or(0.0, |centre| Self::new(graph, centre, size).boundary)
        });
        boundaries.sort_by(f64::total_cmp);
        boundaries[SAMPLES / 2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::normalise::normalise;
    use prizecut_model::generate::{Shape, generate};

    #[test]
    fn balls_tell_a_grid_from_a_random_graph() {
        let graph = |shape| normalise(&generate(shape, 1).unwrap()).ok().unwrap().0;
        let ball = Ball::new(&graph(Shape::Grid(5)), VertexId::new(12), 5);
        assert_eq!((ball.vertices.len(), ball.edges.len(), ball.boundary), (5, 4, 0.6));
        let boundary = |shape| Ball::typical_boundary(&graph(shape), 100, &mut Rng::new(0));
        assert!(boundary(Shape::Grid(50)) < 0.16);
        assert!(boundary(Shape::Incidence(2500)) > 0.5);
    }
}
