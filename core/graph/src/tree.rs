//! Feasible trees of a working graph.

use prizecut_model::{ArcId, EdgeId, VertexId, parallel};

use crate::algorithms::MinHeap;
use crate::{Cost, Graph};

/// A tree that contains all fixed vertices of its graph. It cannot be built in any other state.
#[derive(Clone, Debug)]
pub struct Tree {
    /// Each vertex comes after its parent.
    vertices: Vec<VertexId>,
    /// `edges[i]` joins `vertices[i + 1]` to its parent.
    edges: Vec<EdgeId>,
    cost: Cost,
}

impl Tree {
    /// The best subtree of a minimum spanning forest on the given vertices, found by strong
    /// pruning. Repeated and deleted vertices are ignored.
    ///
    /// `None` if there is no vertex, or if the forest does not connect the fixed vertices.
    pub fn spanning(graph: &Graph, vertices: impl IntoIterator<Item = VertexId>) -> Option<Self> {
        prune(graph, &spanning_forest(graph, vertices))
    }

    /// The vertices, each after its parent.
    pub fn vertices(&self) -> &[VertexId] {
        &self.vertices
    }

    /// The edges: the `i`-th joins vertex `i + 1` to its parent.
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }

    /// The objective: the offset, the edges, and the prizes forgone.
    pub fn cost(&self) -> Cost {
        self.cost
    }
}

/// A vertex of a forest.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// The vertex.
    pub vertex: VertexId,
    /// The arc from its parent; `NONE` at a root.
    pub arc: ArcId,
    /// The position of its parent in the forest; its own at a root.
    pub parent: usize,
    cost: Cost,
}

/// A minimum spanning forest on the given vertices, by Prim's algorithm. Parents come before
/// their children, and each tree is rooted at the first of its vertices in the list.
pub fn spanning_forest(graph: &Graph, vertices: impl IntoIterator<Item = VertexId>) -> Vec<Branch> {
    const TAKEN: Cost = Cost::new(-1);
    let vertices: Vec<VertexId> = vertices.into_iter().filter(|&v| graph.has_vertex(v)).collect();
    let mut keys = parallel::tabulate(graph.vertex_slots(), |_| TAKEN);
    vertices.iter().for_each(|&v| keys[v] = Cost::INFINITE);

    let mut forest = Vec::with_capacity(vertices.len());
    let mut heap = MinHeap::default();
    for root in vertices {
        heap.push(Cost::ZERO, (root, ArcId::NONE, forest.len() as u32));
        while let Some((cost, (vertex, arc, parent))) = heap.pop() {
            if std::mem::replace(&mut keys[vertex], TAKEN) == TAKEN {
                continue;
            }
            for link in graph.links(vertex) {
                if link.cost < keys[link.head] {
                    keys[link.head] = link.cost;
                    heap.push(link.cost, (link.head, link.arc, forest.len() as u32));
                }
            }
            forest.push(Branch { vertex, arc, parent: parent as usize, cost });
        }
    }
    forest
}

fn prune(graph: &Graph, forest: &[Branch]) -> Option<Tree> {
    // For the best subtree that hangs from each vertex: its fixed vertices, and its net gain.
    let mut worth: Vec<(usize, Cost)> = forest
        .iter()
        .map(|branch| graph.prize(branch.vertex))
        .map(|prize| if prize.is_finite() { (0, prize) } else { (1, Cost::ZERO) })
        .collect();
    let pays = |(fixed, gain): (usize, Cost), branch: &Branch| fixed > 0 || gain > branch.cost;
    for (i, branch) in forest.iter().enumerate().rev() {
        let (fixed, gain) = worth[i];
        if branch.parent != i && pays(worth[i], branch) {
            worth[branch.parent].0 += fixed;
            worth[branch.parent].1 += gain - branch.cost;
        }
    }
    let top = (0..forest.len()).max_by_key(|&i| worth[i])?;
    if worth[top].0 < graph.fixed_count() {
        return None;
    }

    let cost = graph.baseline() - worth[top].1;
    let mut tree = Tree { vertices: vec![forest[top].vertex], edges: Vec::new(), cost };
    let mut kept = vec![false; forest.len()];
    kept[top] = true;
    for (i, branch) in forest.iter().enumerate().skip(top + 1) {
        if kept[branch.parent] && pays(worth[i], branch) {
            kept[i] = true;
            tree.vertices.push(branch.vertex);
            tree.edges.push(branch.arc.edge());
        }
    }
    Some(tree)
}
