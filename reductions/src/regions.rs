//! Bounds from a terminal-regions decomposition (Rehfeldt and Koch, Propositions 2 and 3).
//!
//! Give each terminal a connected region. Its *radius* is the smaller of its prize and its distance
//! to the outside. A tree through a vertex without a prize has disjoint paths from there to two
//! terminals, and pays the radius of every other terminal, as a path or as a forgone prize. With
//! three edges at the vertex there are three paths. Whatever that bound excludes can go.

use prizecut_core::Control;
use prizecut_core::algorithms::{Dijkstra, MinHeap, Near, nearest_sources};
use prizecut_core::prelude::*;

component! {
    /// Deletes vertices and edges, and replaces vertices, by the radii of the terminals' regions.
    pub struct Regions("regions") {
        /// How regions are drawn. No radius of `grown` is smaller than that of `voronoi`.
        decomposition: String = "grown", in ["grown", "voronoi"];
        /// The largest degree at which a vertex is replaced by edges.
        max_degree: usize = 3, in 0..=8;
        /// The test is skipped if more than this share of the vertices are terminals.
        max_terminal_share: f64 = 0.25, in 0.0..=1.0;
    }
    scratch { paths: Dijkstra }
    supports { witnesses: false }
}

/// What every tree pays beyond its paths to two terminals, and beyond those to three.
struct Bounds {
    beyond: [Cost; 2],
    nearest: Vec<[Near; 3]>,
}

impl Bounds {
    fn through_vertex(&self, v: VertexId) -> Cost {
        self.beyond[0] + self.nearest[v][..2].iter().map(|near| near.distance).sum()
    }

    fn branching_at(&self, v: VertexId) -> Cost {
        self.beyond[1] + self.nearest[v].iter().map(|near| near.distance).sum()
    }

    fn through_edge(&self, [u, v]: [VertexId; 2], cost: Cost) -> Cost {
        let (a, b) = (&self.nearest[u], &self.nearest[v]);
        let paths = match a[0].source == b[0].source {
            true => (a[0].distance + b[1].distance).min(a[1].distance + b[0].distance),
            false => a[0].distance + b[0].distance,
        };
        self.beyond[0] + cost + paths
    }
}

impl ReductionTest for Regions {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let share = graph.terminals().count() as f64 / graph.vertex_count() as f64;
        if share > self.max_terminal_share || !graph.cutoff().is_finite() {
            return;
        }
        let Some(bounds) = self.bounds(graph, context.control()) else { return };
        context.add_work(self.paths.take_work() + 6 * graph.edge_count());
        let excluded = |graph: &Graph, bound| graph.slack(bound) < Cost::ZERO;

        let plain: Vec<VertexId> = graph.vertices().filter(|&v| !graph.is_terminal(v)).collect();
        for &v in &plain {
            if excluded(graph, bounds.through_vertex(v)) {
                graph.delete_vertex(v);
            }
        }
        for edge in graph.edges().collect::<Vec<_>>() {
            if excluded(graph, bounds.through_edge(graph.ends(edge), graph.cost(edge))) {
                graph.delete_edge(edge);
            }
        }
        for v in plain {
            if (3..=self.max_degree).contains(&graph.degree(v))
                && excluded(graph, bounds.branching_at(v))
            {
                graph.replace_vertex(v, |_, _| true);
            }
        }
    }
}

impl Regions {
    /// `None` if the run is stopped first.
    fn bounds(&mut self, graph: &Graph, control: &Control) -> Option<Bounds> {
        let mut radii = voronoi_radii(graph, &mut self.paths, control)?;
        if self.decomposition == "grown" {
            radii = grown_radii(graph, &self.paths, control)?;
        }
        radii.sort_unstable();
        let beyond = [2, 3].map(|paths| {
            let smallest = radii.iter().copied().take(radii.len().saturating_sub(paths));
            graph.offset() + smallest.sum()
        });
        let limit = graph.slack(beyond[1]);
        let nearest = nearest_sources(graph, graph.terminals(), limit, control, |link| link.cost)?;
        Some(Bounds { beyond, nearest })
    }
}

/// The radii of the Voronoi regions, in which each vertex belongs to its nearest terminal.
fn voronoi_radii(graph: &Graph, paths: &mut Dijkstra, control: &Control) -> Option<Vec<Cost>> {
    paths.reset(graph);
    graph.terminals().for_each(|t| paths.add_source(t, Cost::ZERO));
    if !paths.run(graph, Cost::INFINITE, control, |link| link.cost) {
        return None;
    }
    let mut radii = vec![Cost::INFINITE; graph.vertex_slots()];
    for v in graph.vertices().filter(|&v| paths.source(v) != VertexId::NONE) {
        let t = paths.source(v);
        for link in graph.links(v).iter().filter(|link| paths.source(link.head) != t) {
            radii[t] = radii[t].min(paths.distance(v) + link.cost);
        }
    }
    Some(graph.terminals().map(|t| radii[t].min(graph.prize(t))).collect())
}

/// Lets the regions grow at one speed, but each only until its radius is settled: by its prize, by
/// another terminal or by a foreign vertex. The others can use the room that it leaves.
///
/// A vertex goes to a terminal other than its Voronoi owner only once that owner has stopped; equal
/// distances are settled in the owner's favour. So no radius is smaller than Voronoi's.
fn grown_radii(graph: &Graph, voronoi: &Dijkstra, control: &Control) -> Option<Vec<Cost>> {
    let mut caps = vec![Cost::ZERO; graph.vertex_slots()];
    let mut owners = vec![VertexId::NONE; graph.vertex_slots()];
    let mut heap = MinHeap::default();
    for t in graph.terminals() {
        (caps[t], owners[t]) = (graph.prize(t), t);
        heap.push((Cost::ZERO, false), (t, t));
    }
    // A terminal's distance to the nearest other one bounds its radius from the start.
    for edge in graph.edges() {
        let [u, v] = graph.ends(edge);
        let [s, t] = [u, v].map(|end| voronoi.source(end));
        if s != t {
            let apart = voronoi.distance(u) + graph.cost(edge) + voronoi.distance(v);
            (caps[s], caps[t]) = (caps[s].min(apart), caps[t].min(apart));
        }
    }
    let mut watch = control.watch();
    while let Some(((distance, _), (v, t))) = heap.pop() {
        if watch.should_stop() {
            return None;
        }
        if distance >= caps[t] || (owners[v] == t && v != t) {
            continue;
        }
        if owners[v] != VertexId::NONE && v != t {
            caps[t] = distance;
            continue;
        }
        owners[v] = t;
        for link in graph.links(v) {
            let further = distance + link.cost;
            if owners[link.head] == VertexId::NONE && further < caps[t] {
                heap.push((further, voronoi.source(link.head) != t), (link.head, t));
            } else if owners[link.head] != t {
                caps[t] = caps[t].min(further);
            }
        }
    }
    Some(graph.terminals().map(|t| caps[t]).collect())
}

#[cfg(test)]
mod tests {
    use prizecut_core::Options;
    use prizecut_core::component::Component;
    use prizecut_core::conformance::{inspect, inspect_with, optimum, sketch, small_instance};
    use prizecut_core::generate::{Shape, generate};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    #[test]
    fn figure_1_of_the_article_has_the_bounds_10_and_11() {
        let figure =
            sketch("0-1:3 0-2:3 5-1:3 6-2:3 0-5:2 0-6:3 5-3:1 6-4:3 3-4:1 0=5 1=5 2=5 3=5 4=5");
        assert_eq!(optimum(&figure), Some(10.into()));
        inspect(&figure, &Pipeline::empty(&Registry::default()), |graph, context| {
            for (decomposition, expected) in [("voronoi", 10), ("grown", 11)] {
                let mut test =
                    Regions { decomposition: decomposition.into(), ..Regions::with_defaults() };
                let bound =
                    test.bounds(graph, context.control()).unwrap().through_vertex(VertexId::new(6));
                assert_eq!(bound.ticks(), expected * graph.unit().ticks(), "{decomposition}");
            }
        });
    }

    #[test]
    fn a_stop_leaves_no_radii() {
        let (grid, options) = (generate(Shape::Grid(100), 0).unwrap(), Options::default());
        inspect_with(&grid, &Pipeline::empty(&Registry::default()), &options, |graph, context| {
            let (mut paths, control) = (Dijkstra::default(), context.control());
            assert!(voronoi_radii(graph, &mut paths, control).is_some());
            assert!(grown_radii(graph, &paths, control).is_some());
            options.interrupt.raise();
            assert_eq!(grown_radii(graph, &paths, control), None);
            assert_eq!(voronoi_radii(graph, &mut paths, control), None);
        });
    }

    #[test]
    fn no_grown_radius_is_smaller_than_voronois() {
        let (pipeline, mut paths, mut gains) =
            (Pipeline::empty(&Registry::default()), Dijkstra::default(), 0);
        for seed in (0..5000).filter(|&seed| optimum(&small_instance(seed)).is_some()) {
            inspect(&small_instance(seed), &pipeline, |graph, context| {
                let voronoi = voronoi_radii(graph, &mut paths, context.control()).unwrap();
                let grown = grown_radii(graph, &paths, context.control()).unwrap();
                assert!(
                    grown.iter().zip(&voronoi).all(|(grown, voronoi)| grown >= voronoi),
                    "seed {seed}"
                );
                gains += usize::from(grown != voronoi);
            });
        }
        assert!(gains > 100, "{gains}");
    }
}
