//! Runs the tests in districts: small graphs of their own, which threads reduce side by side, edits
//! included. The whole graph then repeats their edits, in order.

use prizecut_graph::internal::{Bookkeeping, District};
use prizecut_graph::{Graph, Tree};
use prizecut_model::VertexId;

use super::context::Scope;
use super::{Context, Mark, Stage};
use crate::declare::Timing;
use crate::run::PlannedTest;

/// A graph is cut into districts only if it has so many, with a thread for each, and if at most this
/// share of its edges lies between them.
const MIN_DISTRICTS: usize = 6;
const MAX_CUT: f64 = 0.15;

impl Stage<'_, '_> {
    /// Runs the rounds of tests in districts, if that suits the graph. Returns whether that has made
    /// enough progress for another round.
    pub(super) fn reduce_by_districts(&mut self, graph: &mut Graph) -> bool {
        let mark = Mark::of(graph);
        if !self.by_districts(graph, |own, district, _| own.run_local_rounds(district)) {
            return false;
        }
        self.run_tests(graph, Timing::Eager);
        self.tidy(graph);
        mark.is_passed(graph, self.plan.settings.min_progress)
    }

    /// Gives a test its turn in districts. Returns false if that does not suit it or the graph, or if
    /// it would lose the reduced costs.
    pub(super) fn test_by_districts(&mut self, graph: &mut Graph, test: PlannedTest) -> bool {
        let work = self.context.work_left();
        let turn = |own: &mut Stage<'_, '_>, district: &mut Graph, count: usize| {
            own.give_turn(district, test, work / count as u64);
        };
        test.prefers_districts
            && self.context.dual(graph).is_none()
            && self.by_districts(graph, turn)
    }

    /// Cuts the whole problem into districts for `reduce`, which is also told their number. Returns
    /// false if that does not suit it.
    fn by_districts(
        &mut self,
        graph: &mut Graph,
        reduce: impl Fn(&mut Stage<'_, '_>, &mut Graph, usize) + Sync,
    ) -> bool {
        let count = graph.vertex_count().checked_div(self.plan.settings.district).unwrap_or(0);
        // Their borders make more work, so they pay only with threads to spare.
        let Context { run, scope, .. } = *self.context;
        if !run.plan.shortcuts.districts
            || scope != Scope::Whole
            || count.min(self.context.tasks().planned_for(usize::MAX)) < MIN_DISTRICTS
            || graph.is_frozen()
            || self.is_over(graph)
        {
            return false;
        }
        // Another number of them moves their borders.
        let count = count + self.context.rng.below(count / 2);
        let atlas = self.context.tasks().atlas(graph, count, |_| 1);
        self.context.add_work(graph.edge_count() * count.ilog2() as usize);
        let parts: Vec<&[VertexId]> = (0..count).map(|place| atlas.part(place, count)).collect();
        let mut homes = vec![0; graph.vertex_slots()];
        parts
            .iter()
            .zip(0u32..)
            .for_each(|(part, home)| part.iter().for_each(|&v| homes[v] = home));
        let is_cut = |&edge: &_| matches!(graph.ends(edge), [u, v] if homes[u] != homes[v]);
        if graph.edges().filter(is_cut).count() as f64 > MAX_CUT * graph.edge_count() as f64 {
            return false;
        }
        self.in_districts(graph, &parts, |own, district| reduce(own, district, count));
        true
    }

    /// Runs rounds of the tests on a district until they stall.
    pub(crate) fn run_local_rounds(&mut self, district: &mut Graph) {
        for _ in 0..self.plan.settings.max_rounds {
            let mark = Mark::of(district);
            self.run_tests(district, Timing::Eager);
            self.run_tests(district, Timing::Round);
            if !mark.is_passed(district, self.plan.settings.min_progress) || self.is_over(district)
            {
                break;
            }
        }
    }

    /// Gives each of the costliest tests a turn of so much work.
    pub(crate) fn run_costly_tests(&mut self, district: &mut Graph, work: u64) {
        let is_costly =
            |test: &&PlannedTest| test.timing == Timing::Stalled && test.suits_districts;
        for test in self.plan.tests.iter().filter(is_costly) {
            self.give_turn(district, *test, work);
        }
    }

    fn give_turn(&mut self, district: &mut Graph, test: PlannedTest, work: u64) {
        if district.is_closed() || (test.steiner_only && !district.is_plain_steiner()) {
            return;
        }
        let limit = self.context.work.saturating_add(work);
        (self.context.work_limit, self.context.is_dealt) = (limit, true);
        self.run_test(district, test.slot);
        (self.context.work_limit, self.context.is_dealt) = (u64::MAX, false);
        self.run_tests(district, Timing::Eager);
    }

    /// Lets `reduce` edit the districts of some disjoint sets of vertices, and repeats that on the graph.
    pub fn in_districts(
        &mut self,
        graph: &mut Graph,
        parts: &[&[VertexId]],
        reduce: impl Fn(&mut Stage<'_, '_>, &mut Graph) + Sync,
    ) {
        // By vertex: its district, and its place there. Ids keep their order.
        let mut places = vec![(usize::MAX, 0); graph.vertex_slots()];
        parts.iter().enumerate().for_each(|(i, part)| part.iter().for_each(|&v| places[v].0 = i));
        let mut members = vec![Vec::new(); parts.len()];
        for v in graph.vertices() {
            if let Some(own) = members.get_mut(places[v].0) {
                places[v].1 = own.len();
                own.push(v);
            }
        }
        let task = |context: &mut Context<'_>, i: usize| {
            let place = |v: VertexId| (places[v].0 == i).then_some(places[v].1);
            let ((district, own), mut edits) =
                (District::new(graph, members[i].clone(), place), Vec::new());
            let best = context.nest(own, context.stage, |own, inner| {
                reduce(&mut Stage::new(inner), own);
                edits = own.return_journal(None);
            });
            // The edits may lose a tree that lies within the district.
            let vertices = best.iter().flat_map(|best| best.vertices.iter());
            let vertices: Vec<_> = vertices.map(|v| district.vertex(VertexId::new(v))).collect();
            let tree = best.and_then(|_| Tree::spanning(graph, vertices));
            (district, edits, tree)
        };
        let outcomes = self.context.fork(parts.len(), usize::MAX, task);
        outcomes.iter().flat_map(|own| &own.2).for_each(|tree| self.context.offer(graph, tree));
        for (district, edits, _) in outcomes {
            district.repeat(&edits, graph);
            self.context.add_work(edits.len());
        }
        self.context.synchronise(graph);
    }
}
