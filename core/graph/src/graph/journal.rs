//! Stores a graph as an ancestor plus the edits since, so that an open node is not a copy.

use std::sync::Arc;

use prizecut_model::{ArcId, EdgeId, VertexId};

use super::{ArcEdit, Graph};

/// A graph with fewer than one in so many of its ancestor's edges becomes an ancestor itself,
/// so that restoring it does not cost much more than working on it.
const REBASE_RATIO: usize = 4;

/// An edit, with enough to repeat it on an identical graph.
#[allow(missing_docs)]
#[derive(Clone, Debug)]
pub enum Edit {
    DeleteEdge(EdgeId),
    DeleteVertex(VertexId),
    Fix(VertexId),
    Contract(EdgeId),
    ContractPathEnd(Box<[ArcId]>),
    Replace(VertexId, Box<[[ArcId; 2]]>),
    AddPath(Box<[ArcId]>),
    Conflict([EdgeId; 2]),
    Arc(ArcEdit),
    Freeze(bool),
    Compact,
}

#[derive(Debug)]
struct Page {
    previous: Option<Arc<Page>>,
    edits: Box<[Edit]>,
}

impl Drop for Page {
    /// Unlinks in a loop: a deep search would overflow the stack.
    fn drop(&mut self) {
        while let Some(mut page) = self.previous.take().and_then(Arc::into_inner) {
            self.previous = page.previous.take();
        }
    }
}

/// A graph at one moment, cheap to keep and to share.
#[derive(Clone, Debug)]
pub struct Snapshot {
    ancestor: Arc<Graph>,
    last: Option<Arc<Page>>,
}

impl Snapshot {
    /// Copies the graph, and has it keep a journal from now on.
    pub fn new(graph: &mut Graph) -> Self {
        graph.journal = Some(Vec::new());
        Self { ancestor: Arc::new(graph.clone()), last: None }
    }

    /// The snapshot of a graph that was last in the state of this one.
    pub fn advance(&self, graph: &mut Graph) -> Self {
        if graph.edge_slots() * REBASE_RATIO < self.ancestor.edge_slots() {
            return Self::new(graph);
        }
        let edits = graph.journal.replace(Vec::new()).unwrap_or_default().into();
        let page = Page { previous: self.last.clone(), edits };
        Self { ancestor: Arc::clone(&self.ancestor), last: Some(Arc::new(page)) }
    }

    /// The graph that the edits start from.
    pub fn ancestor(&self) -> &Graph {
        &self.ancestor
    }

    /// The graph again, with the same ids.
    pub fn restore(&self) -> Graph {
        let mut graph = self.ancestor.copy();
        let pages: Vec<&Page> =
            std::iter::successors(self.last.as_deref(), |page| page.previous.as_deref()).collect();
        pages.into_iter().rev().flat_map(|page| &page.edits).for_each(|edit| graph.repeat(edit));
        graph.journal = Some(Vec::new());
        graph
    }
}

impl Graph {
    /// Makes an edit that an identical graph has had.
    pub(crate) fn repeat(&mut self, edit: &Edit) {
        match *edit {
            Edit::DeleteEdge(edge) => self.delete_edge(edge),
            Edit::DeleteVertex(v) => self.delete_vertex(v),
            Edit::Fix(v) => self.fix(v),
            Edit::Contract(edge) => drop(self.contract(edge)),
            Edit::ContractPathEnd(ref path) => drop(self.contract_path_end(path)),
            Edit::Replace(v, ref pairs) => self.replace_by_pairs(v, pairs),
            Edit::AddPath(ref path) => drop(self.add_path(path)),
            Edit::Conflict([first, second]) => self.add_conflict(first, second),
            Edit::Arc(edit) => self.repeat_arc_edit(edit),
            Edit::Freeze(frozen) => self.set_frozen(frozen),
            Edit::Compact => self.compact(),
        }
    }

    /// Starts a journal of its own, and returns the one that it had.
    pub(crate) fn borrow_journal(&mut self) -> Option<Vec<Edit>> {
        self.journal.replace(Vec::new())
    }

    /// Goes on with that one, and returns the edits in between.
    pub(crate) fn return_journal(&mut self, journal: Option<Vec<Edit>>) -> Vec<Edit> {
        let edits = std::mem::replace(&mut self.journal, journal).unwrap_or_default();
        self.journal.iter_mut().for_each(|journal| journal.extend_from_slice(&edits));
        edits
    }

    /// A copy that has no journal and no scribe.
    pub(crate) fn copy(&self) -> Self {
        Self { journal: None, scribe: None, ..self.clone() }
    }
}
