//! What a bound says about its next call, as opposed to the graph.

use std::any::Any;
use std::sync::Arc;

use super::Dual;

/// A bound's state, with its type erased.
pub type Memory = Arc<dyn Any + Send + Sync>;

/// Whether a bound wants another attempt on the same graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outlook {
    /// It would gain too little.
    Stalled,
    /// It may do better.
    Promising,
}

impl Outlook {
    /// [`Promising`](Self::Promising) if a condition holds.
    pub const fn promising_if(condition: bool) -> Self {
        if condition { Self::Promising } else { Self::Stalled }
    }
}

/// The state that a bound gets back at its next call: at this node or below it, on any worker.
#[derive(Debug)]
#[non_exhaustive]
pub enum Legacy<S> {
    /// It fits whatever becomes of the graph, as state by [origins](crate::Graph::origin) does.
    Portable(Arc<S>),
    /// It refers to ids. The graph is [frozen](crate::Graph::is_frozen) for as long as that pays.
    ById(Arc<S>),
}

impl Dual {
    /// Whether the bound wants another attempt. A new dual does not.
    pub fn outlook(&self) -> Outlook {
        Outlook::promising_if(self.more)
    }

    /// Says so.
    pub fn set_outlook(&mut self, outlook: Outlook) {
        self.more = outlook == Outlook::Promising;
    }

    /// Leaves state to the next call, which finds it in `BoundRequest::start`.
    pub fn bequeath<S: Any + Send + Sync>(&mut self, legacy: Legacy<S>) {
        let (state, freeze) = match legacy {
            Legacy::Portable(state) => (state, false),
            Legacy::ById(state) => (state, true),
        };
        self.memory = Some(state);
        self.freeze = freeze;
    }
}
