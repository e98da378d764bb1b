//! What a component tells the plan about itself.

use prizecut_model::Variant;

/// What a component supports, as its `supports` clause in [`component!`](crate::component!) says.
/// The plan leaves it out of a run that needs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Support {
    /// Whether all its edits, bounds and cuts can be checked in a certificate. If it does not say,
    /// it takes part in one, and what it does without a witness is trusted.
    pub witnesses: Option<bool>,
    /// Whether a reduction test's edits hold whatever lies beyond the
    /// [border](prizecut_graph::Graph::is_border) of its graph, and whatever the cutoff. It then also
    /// runs in districts, which threads reduce side by side and the solves of `explain` share.
    pub districts: bool,
    /// Whether it is for the plain undirected problem. Only those written for others say no.
    pub plain: bool,
    /// Whether it is valid in a [directed](prizecut_graph::Graph::root) graph without limits.
    pub arcs: bool,
    /// Whether it is valid in a directed graph with [limits](prizecut_graph::Graph::limits), whatever
    /// they are.
    pub limits: bool,
}

impl Support {
    /// That of a component which declares nothing.
    pub const UNDECLARED: Self =
        Self { witnesses: None, districts: false, plain: true, arcs: false, limits: false };

    /// Declares [`witnesses`](field@Self::witnesses).
    #[must_use]
    pub const fn witnesses(mut self, gives_them: bool) -> Self {
        self.witnesses = Some(gives_them);
        self
    }

    /// Declares [`districts`](field@Self::districts).
    #[must_use]
    pub const fn districts(mut self, suits_them: bool) -> Self {
        self.districts = suits_them;
        self
    }

    /// Declares [`plain`](field@Self::plain).
    #[must_use]
    pub const fn plain(mut self, suits_it: bool) -> Self {
        self.plain = suits_it;
        self
    }

    /// Declares [`arcs`](field@Self::arcs).
    #[must_use]
    pub const fn arcs(mut self, suits_them: bool) -> Self {
        self.arcs = suits_them;
        self
    }

    /// Declares [`limits`](field@Self::limits).
    #[must_use]
    pub const fn limits(mut self, suits_them: bool) -> Self {
        self.limits = suits_them;
        self
    }

    pub(super) fn has(self, variant: Variant) -> bool {
        match variant {
            Variant::Plain => self.plain,
            Variant::Directed => self.arcs,
            _ => self.limits,
        }
    }
}

/// When a reduction test runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// After every change by another test. For the cheapest.
    Eager,
    /// Once in each round.
    Round,
    /// After each bound, with [`Context::dual`](crate::Context::dual) at hand.
    Dual,
    /// When nothing else makes progress. For the costliest; never inside a subproblem or probe.
    Stalled,
}

/// When a primal heuristic runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// After each bound, with [`Context::dual`](crate::Context::dual) at hand if there is one.
    Construct,
    /// On the promising trees that the others find.
    Improve,
    /// When the reductions have stalled. For the costliest; never inside a subproblem or probe.
    Intensify,
    /// In turns with the search, on the root's graph. For those that do better the longer they
    /// run: the [work](crate::Context::work_left) of a turn grows with the search's.
    Persevere,
}

/// How a configured component wants to be called. Each field is the answer of the method of that
/// name, if its trait has one.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Profile {
    pub timing: Timing,
    pub propagates: bool,
    pub can_keep_all_optima: bool,
    pub prefers_districts: bool,
    pub has_independent_attempts: bool,
    pub role: Role,
    pub deals_intensive_work: bool,
}

impl Profile {
    pub(crate) const PLAIN: Self = Self {
        timing: Timing::Round,
        propagates: false,
        can_keep_all_optima: false,
        prefers_districts: false,
        has_independent_attempts: false,
        role: Role::Construct,
        deals_intensive_work: false,
    };
}
