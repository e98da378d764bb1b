//! The traits, and what each must guarantee.

use crate::relaxation::{
    Arborescence, Basis, Column, Cut, Dual, LpLimits, LpSolution, Memory, Point, Row,
};
use crate::{Context, Cost, Decision, EdgeId, Graph, Proof, Tree, VertexId};

/// A file of `examples/` as the example of a trait.
#[cfg(doc)]
macro_rules! example {
    ($file:literal) => {
        concat!(
            "\n# Example\n\n```\n# use prizecut_core as prizecut;\n",
            include_str!(concat!("../../../examples/", $file)),
            "```"
        )
    };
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
}

/// When a reduction test runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// After every change by another test. For the cheapest.
    Eager,
    /// Once in each round.
    Round,
    /// After each bound, with [`Context::dual`] at hand.
    Dual,
    /// When nothing else makes progress. For the costliest; never inside a subproblem or probe.
    Stalled,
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
    /// The last [`Dual::memory`]. Its ids are valid only if the graph is frozen.
    pub memory: Option<Memory>,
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

/// When a primal heuristic runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// After each bound, with [`Context::dual`] at hand if there is one.
    Construct,
    /// On the promising trees that the others find.
    Improve,
    /// When the reductions have stalled. For the costliest; never inside a subproblem or probe.
    Intensify,
    /// In turns with the search, on the root's graph. For those that do better the longer they
    /// run: the [work](Context::work_left) of a turn grows with the search's.
    Persevere,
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
#[cfg_attr(doc, doc = example!("outside/src/branching.rs"))]
pub trait BranchingRule: Send {
    /// The decision of the child to visit first. With `None`, or a vertex that is not free, the
    /// engine takes a free vertex of the highest degree.
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision>;
}

/// Orders the open nodes. Any order is right.
#[cfg_attr(doc, doc = example!("outside/src/selection.rs"))]
pub trait NodeSelection: Send {
    /// The open node with the least rank starts the next dive. Ties go to the newest node.
    fn rank(&self, node: &NodeSummary) -> i64;

    /// Whether a worker goes on with a child, rather than put it in the pool.
    fn dives_into(&self, _child: &NodeSummary) -> bool {
        true
    }
}

/// What a node selection knows of a node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NodeSummary {
    /// Its lower bound.
    pub bound: Cost,
    /// A guess at the bound after it is processed, from earlier branchings on the same vertex.
    pub estimate: Cost,
    /// The number of decisions that lead to it.
    pub depth: usize,
    /// The share of the gap between the least bound of any node and the best tree that its bound has closed.
    pub rise: f64,
    /// How many nodes the run has processed.
    pub processed: u64,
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

/// Shares the work between the root and the search, and chooses what runs in each. Any way is right.
#[cfg_attr(doc, doc = example!("outside/src/strategy.rs"))]
pub trait Strategy: Send {
    /// Gives turns for as long as it likes. The engine then takes the search to its end, or starts
    /// one with the default [`Tactic`](crate::Tactic) if there is none.
    fn conduct(&mut self, proof: &mut Proof<'_>);
}
