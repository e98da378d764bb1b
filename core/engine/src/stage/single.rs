//! Single steps of a stage, for the conformance check to take in an order of its own.

use prizecut_graph::Graph;
use prizecut_graph::relaxation::{Arborescence, Cut, Point};
use prizecut_model::VertexId;

use super::{Context, NodeState, ReductionTest, Separator, Stage};
use crate::run::{Decision, Knowledge, Run, StageKind, Toolbox};

impl<'a> Run<'a> {
    /// A context for the `search` stage, which may share its tasks if it has more than one thread.
    pub fn context(
        &'a self,
        toolbox: &'a mut Toolbox,
        knowledge: &'a Knowledge,
        (seed, threads): (u64, usize),
    ) -> Context<'a> {
        let mut context = Context::new(self, toolbox, knowledge, StageKind::Search, seed);
        context.may_share = threads > 1;
        context
    }
}

impl Stage<'_, '_> {
    /// Exchanges best trees with the graph, and closes it if its bound has reached the cutoff.
    pub fn synchronise(&mut self, graph: &mut Graph) {
        self.context.synchronise(graph);
    }

    /// The slots of its bounds, those in reserve too.
    pub fn bound_slots(&self) -> Vec<usize> {
        self.plan.bounds.iter().map(|bound| bound.slot).collect()
    }

    /// Sets what [`Context::must_keep_all_optima`] says.
    pub fn keep_all_optima(&mut self, keep_all: bool) {
        self.context.keep_all_optima = keep_all;
    }

    /// Goes one branching down. What `aside` does there is then forgotten, as a sibling's work is.
    pub fn descend(&mut self, aside: impl FnOnce(&mut Self)) {
        self.context.state.depth += 1;
        let state: NodeState = self.context.state.clone();
        aside(self);
        self.context.state = state;
    }

    /// Lets one test draw its conclusions from a decision.
    pub fn propagate(&mut self, graph: &mut Graph, slot: usize, decision: Decision) {
        self.context.call::<dyn ReductionTest, _>(slot, |test, context| {
            test.propagate(graph, decision, context);
        });
    }

    /// The cuts that one bound hands to a later one.
    pub fn cuts(&mut self, graph: &Graph, slot: usize, root: Option<VertexId>) -> Vec<Cut> {
        self.context.lp().cuts_of(slot, graph, root)
    }

    /// What one separator finds.
    pub fn separate(
        &mut self,
        graph: &Graph,
        slot: usize,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        let mut cuts = Vec::new();
        self.context.call::<dyn Separator, _>(slot, |separator, context| {
            separator.separate(graph, arborescence, point, &mut cuts, context);
        });
        cuts
    }
}
