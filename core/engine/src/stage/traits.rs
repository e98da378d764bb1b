//! The traits of the components that work on a graph, and what each must guarantee.

use std::any::Any;
use std::sync::Arc;

#[cfg(doc)]
use crate::declare::kind::example;
use prizecut_graph::relaxation::{
    Arborescence, Basis, Column, Cut, Dual, LpLimits, LpSolution, Memory, Point, Row,
};
use prizecut_graph::{Graph, Tree};
use prizecut_model::{EdgeId, VertexId};

use super::Context;
use crate::declare::kind::registers;
use crate::declare::{Role, Timing};
use crate::run::Decision;

registers! {
    add_reduction: ReductionTest as Reduction { timing, propagates, can_keep_all_optima, prefers_districts };
    add_bound: BoundHeuristic as Bound { has_independent_attempts };
    add_heuristic: PrimalHeuristic as Heuristic { role };
    add_backend: LpBackend as Backend;
    add_separator: Separator as Separator;
    add_branching: BranchingRule as Branching;
    add_exact_method: ExactMethod as Exact;
    add_decomposition: Decomposition as Decomposition;
}

/// Makes a graph smaller.
///
/// If the graph has a tree below its cutoff, it must still have one of the least such cost
/// afterwards. Trees of a single vertex are never below the cutoff.
#[cfg_attr(doc, doc = example!("triangle/src/triangle.rs"))]
pub trait ReductionTest: Send {
    /// Applies the test wherever it can.
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>);

    /// When the engine calls it.
    fn timing(&self) -> Timing {
        Timing::Round
    }

    /// Whether [`propagate`](Self::propagate) is to be called.
    fn propagates(&self) -> bool {
        false
    }

    /// Draws conclusions from a branching or probing decision, just before it is applied. Between
    /// them, the two sides of the decision must keep an optimal tree.
    fn propagate(&mut self, _graph: &mut Graph, _decision: Decision, _context: &mut Context<'_>) {}

    /// Whether it keeps *every* optimal tree when [`Context::must_keep_all_optima`] says so. Only
    /// then may its conclusions at the root be shared with nodes that are already open.
    fn can_keep_all_optima(&self) -> bool {
        false
    }

    /// Whether its turns at the root are best taken in districts, if it
    /// [supports](crate::declare::Support::districts) them and threads are idle. That is so if it is
    /// costly, and looks only a few edges far.
    fn prefers_districts(&self) -> bool {
        false
    }
}

/// Bounds the optimum from below. See [`Dual`] for what it must guarantee.
#[cfg_attr(doc, doc = example!("outside/src/bound.rs"))]
pub trait BoundHeuristic: Send {
    /// A bound for the graph, or `None` if it has none to give.
    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual>;

    /// Roughly the work of its next call at the root, or `None` if it would have no bound to give.
    /// The strategy `adaptive` waits until it can offer that much, and tries a cheap bound sooner than
    /// a costly one. Other strategies may offer less.
    fn quote(&self, _graph: &Graph, _request: &BoundRequest) -> Option<u64> {
        Some(0)
    }

    /// The cuts behind its bound, for a later bound to start from. By default it computes the bound
    /// anew, with [`wants_cuts`](BoundRequest::wants_cuts).
    fn cuts(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Vec<Cut> {
        self.bound(graph, request, context).map(|dual| dual.cuts).unwrap_or_default()
    }

    /// Whether attempts do not build on each other, so that several can run side by side.
    fn has_independent_attempts(&self) -> bool {
        false
    }
}

/// What a bound heuristic is asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BoundRequest {
    /// How many calls came before this one in the present round.
    pub attempt: usize,
    /// How many rounds came before this one at the present node.
    pub round: usize,
    /// The root to use; if `None`, the heuristic chooses.
    pub root: Option<VertexId>,
    /// Whether to fill in [`Dual::cuts`].
    pub wants_cuts: bool,
    /// Whether to go on however little it gains. The turn's work ends the calls.
    pub persistent: bool,
    /// What [`start`](Self::start) reads.
    pub memory: Option<Memory>,
}

/// What a bound has to go on.
#[derive(Debug)]
pub enum Start<S> {
    /// Nothing.
    Cold,
    /// What it last [bequeathed](Dual::bequeath). The graph has only lost or fixed parts since.
    Warm(Arc<S>),
    /// The same, but the graph may have been contracted and renumbered since.
    Stale(Arc<S>),
}

impl BoundRequest {
    /// The state of the last call, at this node or above it.
    pub fn start<S: Any + Send + Sync>(&self, graph: &Graph) -> Start<S> {
        match self.memory.clone().and_then(|memory| memory.downcast().ok()) {
            Some(state) if graph.is_frozen() => Start::Warm(state),
            Some(state) => Start::Stale(state),
            None => Start::Cold,
        }
    }
}

/// Finds trees. A [`Tree`] is feasible by construction, so it has nothing more to guarantee.
#[cfg_attr(doc, doc = example!("outside/src/heuristic.rs"))]
pub trait PrimalHeuristic: Send {
    /// A tree of the graph, if it finds one. `start` is given to those whose role is to improve.
    fn find(
        &mut self,
        graph: &Graph,
        start: Option<&Tree>,
        context: &mut Context<'_>,
    ) -> Option<Tree>;

    /// When the engine calls it.
    fn role(&self) -> Role {
        Role::Construct
    }
}

/// The short way to write a [`PrimalHeuristic`] whose role is to [improve](Role::Improve).
pub trait LocalSearch: Send {
    /// A tree that it reaches from `start`, if it finds one that may be better.
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree>;
}

impl<T: LocalSearch> PrimalHeuristic for T {
    fn find(
        &mut self,
        graph: &Graph,
        start: Option<&Tree>,
        context: &mut Context<'_>,
    ) -> Option<Tree> {
        self.improve(graph, start?, context)
    }

    fn role(&self) -> Role {
        Role::Improve
    }
}

/// Solves linear programs. It has nothing to guarantee: a poor answer only gives a weak bound.
#[cfg_attr(doc, doc = example!("outside/src/backend.rs"))]
pub trait LpBackend: Send {
    /// Starts a new program with these columns and no rows.
    fn load(&mut self, columns: &[Column]);

    /// Appends rows.
    fn add_rows(&mut self, rows: &[&Row]);

    /// Removes the rows whose flag is set. The others keep their order.
    fn remove_rows(&mut self, remove: &[bool]);

    /// Gives some columns, listed in increasing order, the bounds of the accompanying [`Column`].
    fn set_bounds(&mut self, changes: &[(u32, Column)]);

    /// Solves the program, from where the last solve ended if it can.
    fn solve(&mut self, limits: LpLimits<'_>) -> LpSolution;

    /// Whether a solve after a few changes is much quicker than the first.
    fn starts_warm(&self) -> bool {
        false
    }

    /// The basis of the last solve, if the method has one.
    fn basis(&mut self) -> Option<Basis> {
        None
    }

    /// Starts the next solve from a basis. Rows beyond its end were added since.
    fn set_basis(&mut self, _basis: &Basis) {}
}

/// Finds inequalities that a fractional solution violates.
///
/// *Every* optimal tree below the cutoff must satisfy them, directed as the arborescence says.
/// An inequality that merely keeps one optimum can conflict with a reduction that keeps another.
#[cfg_attr(doc, doc = example!("outside/src/separator.rs"))]
pub trait Separator: Send {
    /// Appends violated inequalities to `cuts`.
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    );
}

/// Chooses the vertex that one child fixes and the other deletes. Any free vertex is right.
///
/// It runs on every variant of the problem. Under limits it may also choose [an arc](Decision::on_arc).
///
/// The LP point is in `context.hints().dual()`, and **often there is none**. Dual ascent has reduced costs but
/// no point, and `default` searches on dual ascent alone until a later bound proves better. There is none
/// either where the node's last bound was stopped early, or where no bound is listed. To have a point at nearly every
/// node, list only `lp` or `first-order` in `search.bounds`. A rule needs a choice for the rest, if only `None`.
#[cfg_attr(doc, doc = example!("outside/src/branching.rs"))]
pub trait BranchingRule: Send {
    /// The decision of the child to visit first. With `None`, or a vertex that is not free, the
    /// engine takes a free vertex of the highest degree.
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision>;
}

/// Solves a graph outright, or gives up within a budget.
///
/// It must guarantee what a [`ReductionTest`] does: so it closes the graph only after offering a
/// best tree, if any is below the cutoff. When it gives up, it may leave what it has learnt as edits.
#[cfg_attr(doc, doc = example!("outside/src/exact.rs"))]
pub trait ExactMethod: Send {
    /// Roughly the work that solving would take, or `None` if the graph is beyond it or that would
    /// exceed the [work that is left](Context::work_left).
    fn estimate(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<u64>;

    /// Tries to close the graph with about the [work that is left](Context::work_left).
    fn solve(&mut self, graph: &mut Graph, context: &mut Context<'_>);
}

/// Finds parts of a graph that can be solved apart. Any sets of edges are right.
///
/// A part's *gates* are its vertices that have edges elsewhere. The engine solves a part that has
/// one gate, or up to four that are all fixed: once for each way in which the rest of a tree can
/// join them. It then deletes the part's edges that no solution uses. Other parts are ignored.
#[cfg_attr(doc, doc = example!("outside/src/decomposition.rs"))]
pub trait Decomposition: Send {
    /// The edges of each part. What is in none stays with the graph, and should be the largest.
    fn parts(&mut self, graph: &Graph, context: &mut Context<'_>) -> Vec<Vec<EdgeId>>;
}
