//! What a component has done wrong.

use prizecut_graph::Graph;
use prizecut_graph::internal::{ArcEdit, Edit};
use prizecut_graph::relaxation::{Cut, Variable};
use prizecut_model::{Decimal, VertexId};

/// The most terms or vertices of a cut that are shown.
const MAX_SHOWN: usize = 12;

/// A call after which the optimum is gone, or whose result an optimal tree contradicts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The component that was called.
    pub component: &'static str,
    /// Which of its calls it was, from 1.
    pub call: u64,
    /// How the pipeline was run.
    pub setting: Setting,
    /// The number of branchings above its graph.
    pub depth: usize,
    /// The vertices and edges that the graph had left.
    pub size: [usize; 2],
    /// The component in whose probe or subproblem it happened. Vertices are then not the input's.
    pub within: Option<&'static str>,
    /// What it did.
    pub act: Act,
}

/// How an audit runs the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// As a solve on one thread does.
    AsGiven,
    /// Without heuristics, and with a cutoff just above the optimum. An early optimal tree hides a fault.
    WithoutTrees,
    /// The same, and with no other component that edits the graph.
    Alone(&'static str),
}

/// An edit or a result. A vertex of a reduced graph goes by one of the input's that it stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Act {
    /// It deleted the edge between these vertices.
    DeleteEdge([VertexId; 2]),
    /// It contracted the edge between them.
    Contract([VertexId; 2]),
    /// It deleted this vertex.
    DeleteVertex(VertexId),
    /// It replaced it by so many edges.
    Replace(VertexId, usize),
    /// It fixed it.
    Fix(VertexId),
    /// It closed the graph.
    Close,
    /// It gave this bound, which the optimum beats.
    Bound(Decimal),
    /// By its reduced costs, an optimal tree is no better than this.
    ReducedCosts(Decimal),
    /// It gave a cut that an optimal tree violates: that the tree enters a set if it has the first vertex.
    DirectedCut(Vec<VertexId>),
    /// The same for a weighted sum that is at least some number. A term is an arc or a vertex; a
    /// vertex twice stands for its being the root.
    LinearCut(Vec<(i32, Vec<VertexId>)>, i32),
    /// It deleted the arc from the first to the second.
    DeleteArc([VertexId; 2]),
}

impl Act {
    /// An edit that is about to be made. `None` if it cannot lose a tree.
    pub(super) fn of_edit(graph: &Graph, edit: &Edit) -> Option<Self> {
        let ends = |edge| graph.ends(edge).map(|v| graph.origin(v));
        Some(match *edit {
            Edit::DeleteEdge(edge) => Self::DeleteEdge(ends(edge)),
            Edit::Contract(edge) => Self::Contract(ends(edge)),
            Edit::ContractPathEnd(ref path) => Self::Contract(ends(path.last()?.edge())),
            Edit::DeleteVertex(v) => Self::DeleteVertex(graph.origin(v)),
            Edit::Replace(v, ref pairs) => Self::Replace(graph.origin(v), pairs.len()),
            Edit::Fix(v) => Self::Fix(graph.origin(v)),
            Edit::Arc(ArcEdit::Delete(arc)) => {
                Self::DeleteArc([graph.tail(arc), graph.head(arc)].map(|v| graph.origin(v)))
            }
            Edit::Arc(_)
            | Edit::Freeze(_)
            | Edit::Compact
            | Edit::AddPath(_)
            | Edit::Conflict(_) => return None,
        })
    }

    pub(super) fn of_cut(graph: &Graph, cut: &Cut) -> Self {
        let origins =
            |vertices: &[VertexId]| vertices.iter().map(|&v| graph.origin(v)).collect::<Vec<_>>();
        let term = |&(variable, weight): &(Variable, i32)| match variable {
            Variable::Arc(arc) => graph
                .has_edge(arc.edge())
                .then(|| (weight, origins(&[graph.tail(arc), graph.head(arc)]))),
            Variable::Vertex(v) => Some((weight, origins(&[v]))),
            Variable::RootArc(v) => Some((weight, origins(&[v, v]))),
            _ => None,
        };
        match cut {
            Cut::Directed { set, target } => {
                Self::DirectedCut(origins(&[&[*target], &set[..]].concat()))
            }
            _ => {
                let (terms, at_least) = cut.linear().expect("an audit knows every kind of cut");
                Self::LinearCut(terms.iter().filter_map(term).collect(), at_least)
            }
        }
    }

    /// A sentence, with each vertex as `name` gives it.
    pub fn describe(&self, name: impl Fn(VertexId) -> String) -> String {
        let some = |items: Vec<String>, separator| {
            let more = (items.len() > MAX_SHOWN).then(|| "…".into());
            items.into_iter().take(MAX_SHOWN).chain(more).collect::<Vec<_>>().join(separator)
        };
        let term = |(weight, vertices): &(i32, Vec<VertexId>)| match vertices[..] {
            [u, v] if u == v => format!("{weight:+} root({})", name(v)),
            [u, v] => format!("{weight:+} arc({}, {})", name(u), name(v)),
            _ => format!("{weight:+} vertex({})", name(vertices[0])),
        };
        match self {
            Self::DeleteEdge([u, v]) => {
                format!("it deleted the edge between {} and {}", name(*u), name(*v))
            }
            Self::Contract([u, v]) => {
                format!("it contracted the edge between {} and {}", name(*u), name(*v))
            }
            Self::DeleteArc([u, v]) => {
                format!("it deleted the arc from {} to {}", name(*u), name(*v))
            }
            Self::DeleteVertex(v) => format!("it deleted the vertex {}", name(*v)),
            Self::Replace(v, pairs) => {
                format!("it replaced the vertex {} by {pairs} edges", name(*v))
            }
            Self::Fix(v) => format!("it fixed the vertex {}", name(*v)),
            Self::Close => "it closed the graph".into(),
            Self::Bound(bound) => format!("it gave the bound {bound}"),
            Self::ReducedCosts(value) => {
                format!("by its reduced costs, an optimal tree is no better than {value}")
            }
            Self::DirectedCut(vertices) => {
                let set = some(vertices[1..].iter().map(|&v| name(v)).collect(), ", ");
                format!(
                    "an optimal tree violates its cut around {}, on the set {set}",
                    name(vertices[0])
                )
            }
            Self::LinearCut(terms, least) => {
                format!(
                    "an optimal tree violates its cut {} >= {least}",
                    some(terms.iter().map(term).collect(), " ")
                )
            }
        }
    }
}
