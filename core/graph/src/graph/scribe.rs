//! Lets someone follow a graph's edits, with their reasons.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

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

    /// One for a clone of the graph.
    fn duplicate(&self) -> Box<dyn Scribe>;
}

impl Clone for Box<dyn Scribe> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl Graph {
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
