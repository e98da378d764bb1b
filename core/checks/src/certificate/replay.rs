//! A page's edits without their witnesses, from which a later run makes the same graph again.
//!
//! Their numbers are part of a draft's format.

use prizecut_graph::Graph;
use prizecut_graph::internal::{ArcEdit, Bookkeeping, Edit};
use prizecut_model::{ArcId, EdgeId, VertexId};

use super::bytes::Bytes;

pub(super) fn write(bytes: &mut Bytes, edit: &Edit) {
    match edit {
        Edit::DeleteEdge(edge) => bytes.index(0).index(edge.index()),
        Edit::DeleteVertex(v) => bytes.index(1).index(v.index()),
        Edit::Fix(v) => bytes.index(2).index(v.index()),
        Edit::Contract(edge) => bytes.index(3).index(edge.index()),
        Edit::Replace(v, pairs) => bytes.index(4).index(v.index()).list(pairs, |own, [a, b]| {
            own.index(a.index()).index(b.index());
        }),
        Edit::Arc(ArcEdit::Delete(arc)) => bytes.index(5).index(arc.index()),
        Edit::Compact => bytes.index(6).index(0),
        // A later run starts without the LP that the graph was frozen for, and a proof has no other.
        Edit::Freeze(_)
        | Edit::Arc(_)
        | Edit::ContractPathEnd(_)
        | Edit::AddPath(_)
        | Edit::Conflict(_) => bytes,
    };
}

/// `None` if the bytes are no edits.
pub(super) fn repeat(bytes: &Bytes, graph: &mut Graph) -> Option<()> {
    let mut numbers = bytes.numbers();
    while let Some(kind) = numbers.next() {
        let id = numbers.next()?;
        graph.repeat(&match kind {
            0 => Edit::DeleteEdge(EdgeId::new(id)),
            1 => Edit::DeleteVertex(VertexId::new(id)),
            2 => Edit::Fix(VertexId::new(id)),
            3 => Edit::Contract(EdgeId::new(id)),
            4 => {
                let count = numbers.next()?;
                let pair = |_| Some([numbers.next()?, numbers.next()?].map(ArcId::new));
                Edit::Replace(VertexId::new(id), (0..count).map(pair).collect::<Option<_>>()?)
            }
            5 => Edit::Arc(ArcEdit::Delete(ArcId::new(id))),
            6 => Edit::Compact,
            _ => return None,
        });
    }
    Some(())
}
