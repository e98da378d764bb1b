//! Simulated annealing on the arcs of a directed tree, within any limits.
//!
//! A move takes a twig off, or grafts a vertex on by a short random walk, with all that hangs from
//! it. The totals, such as a budget, may be overstepped for a while: they have a price, which rises
//! while they are exceeded. Whatever breaks another row, or lacks a fixed vertex, pays a heavy fine.

mod scion;
mod walker;

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::component::LocalSearch;
use prizecut_core::prelude::*;

use walker::Walker;

component! {
    /// Regrafts the branches of a tree at random, for a short while and seldom for the worse.
    pub struct Regraft("regraft") {
        /// The temperature, as a share of the mean cost of an arc of the tree.
        temperature: f64 = 0.08, in 1e-6..=100.0;
        /// Moves for each vertex of the tree.
        moves: usize = 100, in 1..=1_000_000_000;
        /// It leaves a tree with more vertices alone. Random walks seldom find a way in one that large.
        max_size: usize = 1500, in 1..=1_000_000_000;
    }
    supports { plain: false, arcs: true, limits: true }
}

impl LocalSearch for Regraft {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        (start.vertices().len() <= self.max_size).then_some(())?;
        let walker = Walker::new(graph, Vec::from_iter(start.arcs(graph)))?;
        let work = (walker::MOVE_WORK * self.moves * start.vertices().len()) as u64;
        walker.anneal([self.temperature, self.temperature / 2.0], work, start.cost(), context)
    }
}

component! {
    /// Regrafts the branches of the best tree at random, ever less often for the worse.
    pub struct Regrowth("regrowth") {
        /// The first temperature, as a share of the mean cost of an arc of the tree.
        hot: f64 = 0.35, in 1e-6..=100.0;
        /// The last.
        cold: f64 = 0.06, in 1e-6..=100.0;
        /// The most moves in one run, for each vertex of the graph squared.
        max_moves: usize = 200, in 1..=1_000_000_000;
    }
    scratch { paths: Dijkstra }
    supports { plain: false, arcs: true, limits: true }
}

impl Regrowth {
    /// What is left of the best tree, and a short path to each fixed vertex that it lacks.
    fn start(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Vec<ArcId>> {
        let (root, mut is_used) = (graph.root()?, vec![false; graph.edge_slots()]);
        let best = context.hints().trees().first().map(|tree| tree.edges_in(graph));
        best.into_iter().flatten().for_each(|edge| is_used[edge] = true);
        let mut entries = vec![None; graph.vertex_slots()];
        for arc in graph.arcs_from_root(|arc| is_used[arc.edge()]) {
            entries[graph.head(arc)] = Some(arc);
        }
        let hops = graph.limits().filter(|limits| limits.max_depth().is_some());
        let length = |link: &Link| match hops {
            Some(limits) if link.cost.is_finite() => Cost::new(limits.is_hop(link.arc).into()),
            _ => link.cost,
        };
        self.paths.reset(graph);
        self.paths.add_source(root, Cost::ZERO);
        self.paths.run(graph, Cost::LIMIT, context.control(), length).then_some(())?;
        let mut is_rejoined = vec![false; graph.vertex_slots()];
        let missing = Vec::from_iter(graph.fixed_vertices().filter(|&v| entries[v].is_none()));
        for v in missing.into_iter().filter(|&v| self.paths.distance(v).is_finite()) {
            for arc in self.paths.path_to(graph, v) {
                if std::mem::replace(&mut is_rejoined[graph.head(arc)], true) {
                    break;
                }
                entries[graph.head(arc)] = Some(arc);
            }
        }
        context.add_work(self.paths.take_work());
        Some(graph.arcs_from_root(|arc| entries[graph.head(arc)] == Some(arc)))
    }
}

impl PrimalHeuristic for Regrowth {
    fn role(&self) -> Role {
        Role::Persevere
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let walker = Walker::new(graph, self.start(graph, context)?)?;
        let moves = (self.max_moves as u64).saturating_mul((graph.vertex_count() as u64).pow(2));
        let work = context.work_left().min(moves.saturating_mul(walker::MOVE_WORK as u64));
        walker.anneal([self.hot, self.cold], work, graph.cutoff(), context)
    }
}
