//! Contexts within a context: for a problem of its own, and for tasks that call components.

use std::sync::Arc;

use prizecut_graph::Graph;

use super::{Context, Scope, Scratch};
use crate::run::{Finding, Knowledge, KnownTree, StageKind};

/// Trees in a subproblem's own pool.
const SUBPROBLEM_TREES: usize = 1;

impl Context<'_> {
    /// Lets `solve` work on a problem of its own, and returns the best tree that turned up.
    pub(crate) fn nest(
        &mut self,
        mut problem: Graph,
        stage: StageKind,
        solve: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> Option<Arc<KnownTree>> {
        let knowledge = Knowledge::new(SUBPROBLEM_TREES, 0);
        let seed = self.rng.bits();
        let mut inner = Context::new(self.run, self.toolbox, &knowledge, stage, seed);
        (inner.scope, inner.may_share) = (Scope::Subproblem, self.may_share);
        inner.callers.clone_from(&self.callers);
        inner.whereabouts = self.whereabouts;
        inner.synchronise(&mut problem);
        solve(&mut problem, &mut inner);
        inner.synchronise(&mut problem);
        self.work += inner.work;
        self.charged = (self.charged.0 + inner.charged.0, self.charged.1 + inner.charged.1);
        knowledge.incumbent.best()
    }

    /// Lets `action` work on a graph whose costs are not the problem's. It has the hints, and
    /// whatever it learns is forgotten.
    pub(crate) fn in_private<R>(&mut self, action: impl FnOnce(&mut Self) -> R) -> R {
        let scope = std::mem::replace(&mut self.scope, Scope::Subproblem);
        let kept = (self.outbox.replace(Vec::new()), self.state.clone(), self.dual.clone());
        let result = action(self);
        (self.outbox, self.state, self.dual) = kept;
        self.scope = scope;
        result
    }

    /// Runs tasks that call components, each in a context like this one. The findings of each stay
    /// hidden from the others, so the results do not depend on the number of threads.
    ///
    /// A task whose component panics has no result, and neither have the tasks after it.
    pub(crate) fn fork<R: Send>(
        &mut self,
        count: usize,
        work: usize,
        task: impl Fn(&mut Context<'_>, usize) -> R + Sync,
    ) -> Vec<R> {
        let seeds: Vec<u64> = (0..count).map(|_| self.rng.bits()).collect();
        let Self { run, knowledge, stage, scope, worker, may_share, ref state, ref dual, .. } =
            *self;
        let (callers, whereabouts) = (self.callers.clone(), self.whereabouts);
        let attempt = |toolbox: &mut _, i: usize| {
            let mut inner = Context::new(run, toolbox, knowledge, stage, seeds[i]);
            inner.scope = scope.max_nesting(Scope::Node);
            (inner.state, inner.dual) = (state.clone(), dual.clone());
            (inner.worker, inner.outbox) = (worker, Some(Vec::new()));
            (inner.may_share, inner.callers) = (may_share, callers.clone());
            inner.whereabouts = whereabouts;
            let result = task(&mut inner, i);
            (
                result,
                (inner.outbox.unwrap_or_default(), inner.features),
                inner.work,
                inner.charged.0,
            )
        };
        let start = std::time::Instant::now();
        let outcomes: Vec<_> = if self.tasks().would_share(count, work) {
            self.tasks().map(count, work, &Scratch::default(), |(), i| {
                run.with_own_toolbox(|own| attempt(own, i))
            })
        } else {
            (0..count).map(|i| Some(attempt(self.toolbox, i))).collect()
        };
        self.charged.1 += start.elapsed();

        let mut results = Vec::with_capacity(count);
        for (result, (findings, features), work, charged) in
            outcomes.into_iter().map_while(|outcome| outcome)
        {
            self.work += work;
            self.charged.0 += charged;
            findings.into_iter().for_each(|finding: Finding| self.publish(finding));
            self.features.extend(features);
            results.push(result);
        }
        results
    }
}

impl Scope {
    /// The scope of a graph of the kind `inner`, made inside this one.
    pub(super) fn max_nesting(self, inner: Self) -> Self {
        if self as u8 > inner as u8 { self } else { inner }
    }
}
