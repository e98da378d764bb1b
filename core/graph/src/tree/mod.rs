//! Feasible trees of a working graph.

mod trim;

use prizecut_model::{ArcId, EdgeId, VertexId, parallel};

use crate::algorithms::{MinHeap, shortest_arborescence};
use crate::{Cost, Graph, Link};
use trim::trimmed;

/// A tree that contains all fixed vertices of its graph, leads away from its root, and keeps to its
/// limits. It cannot be built in any other state.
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
    /// `None` if there is no vertex, if the forest does not connect the fixed vertices, or if the
    /// graph's limits accept neither that subtree, nor what trimming leaves of it, nor the whole.
    pub fn spanning(graph: &Graph, vertices: impl IntoIterator<Item = VertexId>) -> Option<Self> {
        Self::within(graph, &spanning_forest(graph, vertices))
    }

    /// The same for what the root of a directed graph reaches over some of its arcs. Of several into
    /// one vertex it takes that with the fewest above it.
    pub fn of_arcs(graph: &Graph, arcs: impl IntoIterator<Item = ArcId>) -> Option<Self> {
        let mut is_listed = vec![false; graph.arc_slots()];
        arcs.into_iter().for_each(|arc| is_listed[arc] = true);
        Self::within(graph, &branches(graph, &graph.arcs_from_root(|arc| is_listed[arc])))
    }

    /// The one gate that every tree passes.
    fn within(graph: &Graph, forest: &[Branch]) -> Option<Self> {
        let is_feasible =
            |tree: &Self| tree.cost < graph.ceiling() && graph.accepts(tree.arcs(graph));
        let whole = || graph.limits().and_then(|_| prune(graph, forest, true)).filter(is_feasible);
        let pruned = prune(graph, forest, false)?;
        if is_feasible(&pruned) {
            return Some(pruned);
        }
        let trimmed =
            || trimmed(graph.limits()?, &branches(graph, &Vec::from_iter(pruned.arcs(graph))));
        let trimmed = trimmed().and_then(|arcs| prune(graph, &branches(graph, &arcs), false));
        trimmed.filter(is_feasible).or_else(whole)
    }

    /// The edges, each leading away from the first vertex.
    pub fn arcs<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = ArcId> + Clone {
        let arc = |(&edge, &head): (&EdgeId, &VertexId)| {
            edge.arcs()[usize::from(graph.ends(edge)[0] == head)]
        };
        self.edges.iter().zip(&self.vertices[1..]).map(arc)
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
///
/// In a directed graph it is one tree: the cheapest on those that the root reaches within them.
pub fn spanning_forest(graph: &Graph, vertices: impl IntoIterator<Item = VertexId>) -> Vec<Branch> {
    if graph.is_directed() {
        return branches(graph, &shortest_arborescence(graph, vertices, |link| link.cost));
    }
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

/// A directed graph's root, and the heads of arcs that each follow the one above.
fn branches(graph: &Graph, arcs: &[ArcId]) -> Vec<Branch> {
    let root =
        graph.root().map(|vertex| Branch { vertex, arc: ArcId::NONE, parent: 0, cost: Cost::ZERO });
    let mut places = vec![0; graph.vertex_slots()];
    let others = arcs.iter().zip(1..).map(|(&arc, place)| {
        let Link { head, cost, .. } = graph.link(arc);
        places[head] = place;
        Branch { vertex: head, arc, parent: places[graph.tail(arc)], cost }
    });
    root.into_iter().chain(others).collect()
}

fn prune(graph: &Graph, forest: &[Branch], keeps_all: bool) -> Option<Tree> {
    // For the best subtree that hangs from each vertex: its fixed vertices, and its net gain.
    let mut worth: Vec<(usize, Cost)> = forest
        .iter()
        .map(|branch| graph.prize(branch.vertex))
        .map(|prize| if prize.is_finite() { (0, prize) } else { (1, Cost::ZERO) })
        .collect();
    let pays = |(fixed, gain): (usize, Cost), branch: &Branch| {
        keeps_all || fixed > 0 || gain > branch.cost
    };
    for (i, branch) in forest.iter().enumerate().rev() {
        let (fixed, gain) = worth[i];
        if branch.parent != i && pays(worth[i], branch) {
            worth[branch.parent].0 += fixed;
            // Where one tree may begin anywhere, many beginnings cost more than can be counted.
            worth[branch.parent].1 =
                (worth[branch.parent].1 + gain - branch.cost).max(-Cost::INFINITE);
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
