//! Lets someone follow a graph's edits, with their reasons.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::inequalities::Derivation;
use super::{Edit, Graph, Witness};

/// Whoever is told of all that happens to one graph while it is open. A graph that has one
/// [wants witnesses](Graph::wants_witnesses).
pub trait Scribe: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The reason for the edits from now on.
    fn justify(&mut self, witness: Option<Witness>);

    /// An edit is about to be made.
    fn edit(&mut self, graph: &Graph, edit: &Edit);

    /// A component claims that the graph has no tree below its cutoff.
    fn close(&mut self, graph: &Graph);

    /// A row is derived on the graph as it is. Returns its place among the graph's, if it has one.
    fn derive(&self, derivation: &Derivation) -> Option<usize>;

    /// One for a clone of the graph.
    fn duplicate(&self) -> Box<dyn Scribe>;
}

impl Clone for Box<dyn Scribe> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

/// Has a copy want witnesses, and writes nothing down.
#[derive(Debug)]
pub(super) struct Onlooker;

impl Scribe for Onlooker {
    fn justify(&mut self, _: Option<Witness>) {}

    fn edit(&mut self, _: &Graph, _: &Edit) {}

    fn close(&mut self, _: &Graph) {}

    fn derive(&self, _: &Derivation) -> Option<usize> {
        None
    }

    fn duplicate(&self) -> Box<dyn Scribe> {
        Box::new(Self)
    }
}

impl Graph {
    pub(crate) fn derive(&self, derivation: impl FnOnce() -> Derivation) -> Option<usize> {
        self.scribe.as_ref()?.derive(&derivation())
    }

    pub(crate) fn scribe(&mut self) -> &mut Option<Box<dyn Scribe>> {
        &mut self.scribe
    }

    #[inline(never)]
    pub(super) fn tell_scribe(&mut self, tell: impl FnOnce(&mut dyn Scribe, &Self)) {
        if !self.is_closed()
            && let Some(mut scribe) = self.scribe.take()
        {
            tell(&mut *scribe, self);
            self.scribe = Some(scribe);
        }
    }
}
