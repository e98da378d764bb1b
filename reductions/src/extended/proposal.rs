//! Edits that were proved on a graph, and whether they still hold after others of the same batch.
//!
//! A refutation goes through the ways in which a tree can leave each vertex that it *opens*. If none
//! of those has gained an edge, the graph now has only ways that were refuted. Each still is: a
//! strictly shorter walk and a conflict outlast any edit, a walk that ties must still be whole, and
//! reduced costs hold until a vertex is replaced.

use prizecut_core::certificate::Cases;
use prizecut_core::prelude::*;

/// What refutations rest on.
#[derive(Clone, Default)]
pub(super) struct Evidence {
    pub opened: Vec<VertexId>,
    /// The edges of the walks that tie.
    pub walks: Vec<EdgeId>,
    pub has_prices: bool,
}

impl Evidence {
    pub fn clear(&mut self) {
        self.opened.clear();
        self.walks.clear();
        self.has_prices = false;
    }
}

pub(super) enum Edit {
    Delete(EdgeId),
    /// A vertex, and the pairs of its links that a tree may need.
    Replace(VertexId, Vec<Vec<Link>>),
}

/// What has become of the graph on which a batch was tested.
pub(super) struct Snapshot {
    /// Edges from this id on are new.
    edge_slots: usize,
    has_replacements: bool,
}

impl Snapshot {
    pub fn of(graph: &Graph) -> Self {
        Self { edge_slots: graph.edge_slots(), has_replacements: false }
    }

    pub fn has_replacements(&self) -> bool {
        self.has_replacements
    }
}

pub(super) struct Proposal {
    edit: Edit,
    evidence: Evidence,
}

impl Proposal {
    pub fn new(edit: Edit, evidence: &mut Evidence) -> Self {
        evidence.opened.sort_unstable();
        evidence.opened.dedup();
        evidence.walks.sort_unstable();
        evidence.walks.dedup();
        Self { edit, evidence: evidence.clone() }
    }

    /// Makes the edit if it still holds, and returns whether it did. In a proof it needs the cases
    /// that `explain` finds.
    pub fn apply(
        &self,
        graph: &mut Graph,
        snapshot: &mut Snapshot,
        explain: impl FnOnce(&Graph, &Edit) -> Option<Cases>,
    ) -> bool {
        let Evidence { opened, walks, has_prices } = &self.evidence;
        let is_old = |link: &Link| link.edge().index() < snapshot.edge_slots;
        let holds = !(*has_prices && snapshot.has_replacements)
            && walks.iter().all(|&edge| graph.has_edge(edge))
            && opened.iter().all(|&v| graph.links(v).iter().all(is_old));
        if !holds || matches!(self.edit, Edit::Delete(edge) if !graph.has_edge(edge)) {
            return false;
        }
        let cases =
            if graph.wants_witnesses() { explain(graph, &self.edit) } else { Some(Cases::Evident) };
        let Some(cases) = cases else { return false };
        let mut graph = graph.because(|_| Witness::Cases(cases));
        match self.edit {
            Edit::Delete(edge) => graph.delete_edge(edge),
            Edit::Replace(v, ref pairs) => {
                let is_kept = |a: &Link, b: &Link| {
                    pairs.iter().any(|pair| pair.contains(a) && pair.contains(b))
                };
                snapshot.has_replacements |= graph.replace_vertex(v, is_kept);
            }
        }
        true
    }
}
