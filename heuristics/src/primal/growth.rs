//! Grows a tree by shortest paths, in one continuing search: the core of the constructions.

use prizecut_core::Control;
use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

/// Starting from `seeds`, attaches each vertex that `wanted` accepts at its distance, nearest
/// first and as far as `limit`. Returns the best subtree on the vertices gathered, unless the run
/// is stopped first.
///
/// Arcs are as long as `length` says, less the prize of their tail if that is not yet in the tree.
pub(super) fn grow(
    graph: &Graph,
    paths: &mut Dijkstra,
    seeds: &[VertexId],
    limit: Cost,
    control: &Control,
    length: impl Fn(&Link) -> Cost,
    wanted: impl Fn(VertexId, Cost) -> bool,
) -> Option<Tree> {
    let mut vertices = seeds.to_vec();
    let mut inside = vec![false; graph.vertex_slots()];
    paths.reset(graph);
    for &v in seeds {
        inside[v] = true;
        paths.add_seed(v);
    }
    let mut watch = control.watch();
    while let Some((v, distance)) = paths.settle() {
        if watch.should_stop() {
            return None;
        }
        if !inside[v] && wanted(v, distance) {
            let known = vertices.len();
            let heads = paths.path_to(graph, v).map(|arc| graph.head(arc));
            vertices.extend(heads.take_while(|&head| !std::mem::replace(&mut inside[head], true)));
            vertices[known..].iter().for_each(|&new| paths.add_seed(new));
        } else {
            let credit = if inside[v] { Cost::ZERO } else { graph.prize(v).min(Cost::LIMIT) };
            paths.scan(graph, v, limit, |link| match length(link) {
                _ if !link.cost.is_finite() => Cost::INFINITE,
                Cost::INFINITE => Cost::INFINITE,
                length => (length - credit).max(Cost::ZERO),
            });
        }
    }
    Tree::spanning(graph, vertices)
}

/// Up to `count` vertices to grow from: random possible roots, or else those of the largest prizes.
pub(super) fn starts(graph: &Graph, count: usize, context: &mut Context<'_>) -> Vec<VertexId> {
    let mut starts: Vec<VertexId>;
    if graph.is_rooted() {
        starts = graph.possible_roots().collect();
        context.rng().shuffle(&mut starts);
    } else {
        starts = graph.proper_terminals();
        starts.sort_by_key(|&t| -graph.prize(t));
    }
    starts.truncate(count);
    starts
}

/// The best of the trees that `build` makes from each start. At the root they grow side by side.
pub(super) fn best_of(
    graph: &Graph,
    starts: &[VertexId],
    searches: &Scratch<Dijkstra>,
    context: &mut Context<'_>,
    build: impl Fn(&mut Dijkstra, VertexId) -> Option<Tree> + Sync,
) -> Option<Tree> {
    let (work, control) = (4 * starts.len() * graph.edge_count(), context.control());
    let results = context.tasks().map(starts.len(), work, searches, |paths, i| {
        ((!control.should_stop()).then(|| build(paths, starts[i])).flatten(), paths.take_work())
    });
    context.add_work(results.iter().map(|result| result.1).sum());
    results.into_iter().filter_map(|result| result.0).min_by_key(Tree::cost)
}

/// What the graph has left of the best tree, joined up again.
pub(super) fn rejoined_best(
    graph: &Graph,
    paths: &mut Dijkstra,
    context: &mut Context<'_>,
) -> Option<Tree> {
    let mut wanted = vec![false; graph.vertex_slots()];
    let best =
        context.hints().trees().first().map(|tree| tree.vertices_in(graph)).unwrap_or_default();
    best.iter().for_each(|&v| wanted[v] = true);
    let seed = starts(graph, 1, context);
    let wanted = |v, _| wanted[v] || graph.is_fixed(v);
    grow(graph, paths, &seed, Cost::LIMIT, context.control(), |link| link.cost, wanted)
}

/// Makes a tree the best one that so many search nodes find on its own edges and some others.
pub(super) fn improve_within(
    graph: &Graph,
    tree: &mut Tree,
    mut edges: Vec<EdgeId>,
    max_nodes: usize,
    context: &mut Context<'_>,
) {
    edges.extend(tree.edges());
    edges.sort_unstable();
    edges.dedup();
    let found = context.subsolver().explore_below(graph, &edges, tree.cost(), |part, inner| {
        inner.subsolver().dive(part, max_nodes)
    });
    if let Some(better) = found.filter(|new| new.cost() < tree.cost()) {
        *tree = better;
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::Options;
    use prizecut_core::conformance::inspect_with;
    use prizecut_core::generate::{Shape, generate};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    #[test]
    fn a_stop_ends_the_growth() {
        let (grid, options) = (generate(Shape::Grid(50), 0).unwrap(), Options::default());
        inspect_with(&grid, &Pipeline::empty(&Registry::default()), &options, |graph, context| {
            let (mut paths, seeds, control) =
                (Dijkstra::default(), [VertexId::new(0)], context.control());
            for runs in [true, false] {
                let tree = grow(
                    graph,
                    &mut paths,
                    &seeds,
                    Cost::LIMIT,
                    control,
                    |link| link.cost,
                    |_, _| true,
                );
                assert_eq!(tree.is_some(), runs);
                options.interrupt.raise();
            }
        });
    }
}
