//! The one way to watch a run. A trace, a certificate and an audit are each an [`Observer`].

use std::any::Any;
use std::sync::Arc;

use prizecut_graph::relaxation::{Arborescence, Cut, Dual};
use prizecut_graph::{Cost, Graph};
use prizecut_model::EdgeId;

use super::{Decision, KnownTree, Run, Tracer};

/// What an observer wants back when something that it has seen begin is over.
pub type Token = Option<Box<dyn Any>>;

/// What an observer asks of the plan. Nothing else in the engine knows who is watching.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// That every graph of the search follows from its parent's by steps that can be checked.
    pub witnesses: bool,
    /// That every edit is made in the name of the component that has found it.
    pub authors: bool,
}

/// A stretch of one thread's time.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Activity {
    Phase(&'static str),
    Node {
        id: u64,
        parent: u64,
        depth: usize,
        bound: Cost,
    },
    /// A worker without a node looks for a tree.
    Idle,
    Persevere,
    Checkpoint,
    Component(&'static str),
    /// Work that the root has sent to another thread, and the root's wait for such work.
    Errand,
    Wait,
    /// Tasks that are shared, under a number that is theirs alone.
    Tasks(usize),
    /// One of them. In a forest, it has an `id` and perhaps the `parent` that waits for it.
    Task {
        of: usize,
        id: Option<usize>,
        parent: Option<usize>,
    },
}

/// A call of a component.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// Its run.
    pub run: &'a Run<'a>,
    /// Its name.
    pub component: &'static str,
    /// The branchings above its graph.
    pub depth: usize,
    /// Whether that graph is a probe or a subproblem.
    pub is_nested: bool,
    /// Whether it must keep every optimal tree.
    pub keeps_all_optima: bool,
}

/// What an observer has made of a dual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reception {
    /// Nothing.
    Taken,
    /// It may have changed the numbers, and tests must use no earlier dual.
    Restated,
    /// It must not be used.
    Refused,
}

/// A part of a graph that has been solved apart.
pub struct SolvedPart {
    /// In ascending order.
    pub edges: Vec<EdgeId>,
    /// How many of its vertices had no other edges.
    pub inner: usize,
    /// Its problem and best tree for each partition of its gates.
    pub joins: Vec<(Graph, Option<Arc<KnownTree>>)>,
    /// The problem without its gates, if a whole tree can lie there.
    pub alone: Option<Graph>,
}

/// Where an observer has left off on a graph.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bookmark(pub usize);

/// Whoever watches a run. It is called from all threads.
#[allow(unused_variables)]
pub trait Observer: Sync {
    /// Asked once, before the plan is compiled.
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// An activity begins. The token is dropped when it ends.
    fn begin(&self, activity: Activity) -> Token {
        None
    }

    /// A component may edit a graph. If there is a `decision`, that is made as soon as it returns.
    fn before_edits(&self, call: Call<'_>, graph: &mut Graph, decision: Option<Decision>) -> Token {
        None
    }

    /// It has returned. This is called only if there was a token.
    fn after_edits(&self, call: Call<'_>, graph: &mut Graph, token: Box<dyn Any>) {}

    /// A bound has returned.
    fn on_bound(&self, call: Call<'_>, graph: &Graph, dual: &mut Dual) -> Reception {
        Reception::Taken
    }

    /// The graph's next edits may rest on that dual.
    fn on_adopted(&self, call: Call<'_>, graph: &mut Graph, dual: &Dual) {}

    /// A separator has returned.
    fn on_cuts(&self, call: Call<'_>, graph: &Graph, arborescence: &Arborescence, cuts: &[Cut]) {}

    /// The edges of a part that none of its best trees uses are about to be deleted, unless this
    /// returns false. It may delete them itself.
    fn on_part(
        &self,
        call: Call<'_>,
        graph: &mut Graph,
        part: &dyn Fn(&Graph) -> SolvedPart,
    ) -> bool {
        true
    }

    /// A graph is about to be closed since all its vertices are fixed.
    fn on_spanned(&self, graph: &mut Graph) {}

    /// The search leaves a graph, perhaps to branch.
    fn leave(
        &self,
        run: &Run<'_>,
        graph: &mut Graph,
        branch: Option<Decision>,
    ) -> Option<Bookmark> {
        None
    }

    /// It takes up a copy of that graph; after a branching, the side that includes or the other.
    fn resume(&self, graph: &mut Graph, mark: Bookmark, includes: bool) {}
}

/// The trace, and at most one more.
pub(crate) struct Observers<'a>([Option<&'a dyn Observer>; 2]);

impl<'a> Observers<'a> {
    pub(super) fn new(other: Option<&'a dyn Observer>) -> Self {
        Self([Some(&Tracer), other])
    }

    pub fn all(&self) -> impl Iterator<Item = &'a dyn Observer> + use<'a> {
        self.0.into_iter().flatten()
    }

    /// The activity lasts until the result is dropped.
    #[must_use]
    pub fn begin(&self, activity: Activity) -> [Token; 2] {
        self.0.map(|observer| observer?.begin(activity))
    }

    pub fn around_edits(
        &self,
        (call, decision): (Call<'_>, Option<Decision>),
        graph: &mut Graph,
        edit: impl FnOnce(&mut Graph),
    ) {
        let tokens = self.0.map(|own| Some((own?, own?.before_edits(call, graph, decision)?)));
        edit(graph);
        tokens.into_iter().flatten().for_each(|(own, token)| own.after_edits(call, graph, token));
    }

    pub fn leave(
        &self,
        run: &Run<'_>,
        graph: &mut Graph,
        branch: Option<Decision>,
    ) -> Option<Bookmark> {
        self.all().find_map(|observer| observer.leave(run, graph, branch))
    }

    pub fn resume(&self, graph: &mut Graph, mark: Option<Bookmark>, includes: bool) {
        mark.inspect(|&mark| self.all().for_each(|own| own.resume(graph, mark, includes)));
    }
}
