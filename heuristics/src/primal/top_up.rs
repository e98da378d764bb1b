//! Spends what a tree has left of its limits.
//!
//! Each terminal outside has a shortest path from the tree, at the graph's prices. The paths are added
//! in the order of what they gain for their length, as far as they fit.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::component::LocalSearch;
use prizecut_core::prelude::*;

component! {
    /// Adds the paths to terminals that gain most for what they use up, while the limits allow.
    pub struct TopUp("top-up") {
        /// It also tries so many paths that do not fit, and trims the tree elsewhere.
        swaps: usize = 3, in 0..=1000;
    }
    scratch { paths: Dijkstra }
    supports { plain: false, limits: true }
}

impl LocalSearch for TopUp {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        let (limits, mut arcs) = (graph.limits()?, Vec::from_iter(start.arcs(graph)));
        let (mut depths, mut slacks) =
            (vec![None; graph.vertex_slots()], limits.capacities().to_vec());
        let charge = |slacks: &mut [i64], arcs: &[ArcId], sign: i64| {
            let uses = arcs.iter().flat_map(|&arc| limits.uses(arc));
            uses.clone().for_each(|&(row, weight)| slacks[row] -= sign * weight);
            uses.into_iter().all(|own| slacks[own.0] >= 0)
        };
        let descend = |depths: &mut [Option<usize>], arc: ArcId| {
            let above = depths[graph.tail(arc)].unwrap_or(0);
            depths[graph.head(arc)] = Some(above + usize::from(limits.is_hop(arc)));
        };
        depths[graph.root()?] = Some(0);
        arcs.iter().for_each(|&arc| descend(&mut depths, arc));
        charge(&mut slacks, &arcs, 1);

        let length = |link: &Link| {
            let prices = limits.prices().iter().zip(0..).take_while(|_| link.cost.is_finite());
            let charges =
                prices.map(|(price, row)| price * limits.weight(link.arc, row).max(0) as f64);
            link.cost
                .saturating_add(Cost::new(charges.sum::<f64>().min(Cost::LIMIT.as_f64()) as i64))
        };
        self.paths.reset(graph);
        start.vertices().iter().for_each(|&v| self.paths.add_source(v, Cost::ZERO));
        self.paths.run(graph, Cost::LIMIT, context.control(), length).then_some(())?;
        context.add_work(2 * self.paths.take_work());

        let path = |t: VertexId, depths: &[Option<usize>]| {
            let outside =
                self.paths.path_to(graph, t).take_while(|&arc| depths[graph.head(arc)].is_none());
            Vec::from_iter(Vec::from_iter(outside).into_iter().rev())
        };
        let gain = |path: &[ArcId]| -> Cost {
            path.iter().map(|&arc| graph.prize(graph.head(arc)) - graph.arc_cost(arc)).sum()
        };
        let is_open = |&t: &VertexId| depths[t].is_none() && self.paths.distance(t).is_finite();
        let rate =
            |t| (gain(&path(t, &depths)).as_f64() / (1.0 + self.paths.distance(t).as_f64()), t);
        let mut ends =
            Vec::from_iter(graph.terminals().filter(is_open).map(rate).filter(|own| own.0 > 0.0));
        ends.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut misfits = Vec::new();
        for (_, t) in ends {
            let path = path(t, &depths);
            context.add_work(8 * path.len());
            let Some(above) = path.first().and_then(|&arc| depths[graph.tail(arc)]) else {
                continue;
            };
            let depth = above + path.iter().filter(|&&arc| limits.is_hop(arc)).count();
            if gain(&path) <= Cost::ZERO || limits.max_depth().is_some_and(|most| depth > most) {
                continue;
            } else if charge(&mut slacks, &path, 1) {
                path.iter().for_each(|&arc| descend(&mut depths, arc));
                arcs.extend(path);
            } else {
                charge(&mut slacks, &path, -1);
                misfits.push(path);
            }
        }
        misfits.truncate(self.swaps);
        context.add_work((1 + misfits.len()) * (graph.edge_count() + 50 * arcs.len()));
        let with = |path: Vec<ArcId>| Tree::of_arcs(graph, arcs.iter().copied().chain(path));
        [Vec::new()].into_iter().chain(misfits).filter_map(with).min_by_key(Tree::cost)
    }
}
