//! Writes down what happens to one graph, as steps of a proof.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Mutex;

use prizecut_graph::internal::{ArcEdit, Bookkeeping, Edit, Scribe, Stating};
use prizecut_graph::relaxation::{Derivation, Dual};
use prizecut_graph::{Cases, Cost, Graph, Walk, Witness};
use prizecut_model::internal::lock;

use super::book::Place;
use super::bytes::{Bytes, Step, arc_number};
use super::replay;

/// The most bytes of a trusted component's name.
const MAX_NAME: usize = 200;

/// Some steps, and how many of them are trusted, by component.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps {
    pub bytes: Bytes,
    pub trusted: BTreeMap<String, u64>,
}

impl Steps {
    pub fn append(&mut self, other: Self) {
        self.bytes.0.extend(other.bytes.0);
        other.trusted.into_iter().for_each(|own| *self.trusted.entry(own.0).or_default() += own.1);
    }
}

/// The rows that are derived and not yet written, and their number. A separator has only a view of
/// the graph, and so of its ledger.
#[derive(Debug, Default)]
struct NewRows(Mutex<(Bytes, usize)>);

impl Clone for NewRows {
    fn clone(&self) -> Self {
        Self(lock(&self.0).clone().into())
    }
}

/// The steps since the graph's last page was sealed.
#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    pub steps: Steps,
    /// The same edits for [`replay`], if the book is to be taken up again.
    pub edits: Option<Bytes>,
    /// Where in the book they belong, and what all steps up to here have shown.
    pub place: Place,
    /// The component that is at work.
    pub author: &'static str,
    witness: Option<Witness>,
    /// Who answers for the last dual, if it came without multipliers.
    voucher: Option<String>,
    /// The vertices, edges and arcs that reduced costs have ruled out, and that are not yet written.
    pruned: [Vec<usize>; 3],
    is_directed: bool,
    /// While the last step is one with findings: the fixings and contractions that it allows.
    allowed: Option<Vec<[usize; 2]>>,
    new_rows: NewRows,
    /// While nothing has followed the last dual: where it starts, and whether it is the best.
    last_dual: Option<(usize, bool)>,
}

impl Ledger {
    /// Has a graph's edits written down from now on, for this place in a book.
    pub fn open(graph: &mut Graph, place: Place, keeps_edits: bool) {
        let (edits, is_directed) = (keeps_edits.then(Bytes::default), graph.is_directed());
        let own = Self { place, edits, is_directed, author: "the engine", ..Self::default() };
        *graph.scribe() = Some(Box::new(own));
    }

    /// That of a graph, if it has one.
    pub fn of(graph: &mut Graph) -> Option<&mut Self> {
        (graph.scribe().as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// Writes what has been gathered under the last witness, and forgets that.
    pub fn end_witness(&mut self) {
        self.witness = None;
        if let Some(edits) = self.allowed.take() {
            self.steps.bytes.list(&edits, |bytes, &[v, edge]| _ = bytes.index(v).index(edge));
        }
        if self.pruned.iter().any(|list| !list.is_empty()) {
            let ([vertices, edges, arcs], has_arcs) =
                (std::mem::take(&mut self.pruned), self.is_directed);
            let bytes = self.begin(Step::Prune).set(vertices).set(edges);
            has_arcs.then(|| bytes.set(arcs));
        }
    }

    /// Begins a step with findings. It answers for the edits until [`Self::end_witness`].
    pub fn begin_findings(&mut self, step: Step) -> &mut Steps {
        self.begin(step);
        self.allowed = Some(Vec::new());
        &mut self.steps
    }

    /// Hands over the steps so far, and their edits.
    pub fn tear_off(&mut self) -> (Steps, Bytes) {
        self.write_rows();
        self.last_dual = None;
        (
            std::mem::take(&mut self.steps),
            self.edits.as_mut().map(std::mem::take).unwrap_or_default(),
        )
    }

    fn write_rows(&mut self) {
        let (bytes, count) = self.new_rows.0.get_mut().unwrap_or_else(|own| own.into_inner());
        self.place.rows += std::mem::take(count);
        self.steps.bytes.0.append(&mut bytes.0);
    }

    fn begin(&mut self, step: Step) -> &mut Bytes {
        self.write_rows();
        self.last_dual = None;
        self.steps.bytes.step(step)
    }

    /// Marks the next step as trusted.
    fn trust(&mut self, name: &str) {
        let name = &name.as_bytes()[..name.len().min(MAX_NAME)];
        *self.steps.trusted.entry(String::from_utf8_lossy(name).into()).or_default() += 1;
        self.begin(Step::Trust).index(name.len()).0.extend(name);
    }

    /// Takes back the last dual, if nothing rests on it and its bound is not needed.
    pub fn drop_idle_dual(&mut self, is_outdone: bool) {
        if let Some((start, _)) = self.last_dual.take().filter(|last| is_outdone || !last.1) {
            self.steps.bytes.0.truncate(start);
        }
    }

    /// Enters a dual of the graph as it is, with this offset. `voucher` answers for it if its multipliers do not.
    pub fn enter_dual(&mut self, dual: &Dual, offset: Cost, voucher: impl FnOnce() -> String) {
        if dual.multipliers.is_none()
            && !dual.has_reduced_costs()
            && dual.lower <= self.place.lower.max(offset)
        {
            return;
        }
        let is_best = dual.lower >= self.place.lower;
        self.drop_idle_dual(is_best);
        self.voucher = None;
        if let Some(multipliers) = dual.multipliers.as_ref().filter(|own| own.are_known()) {
            self.write_rows();
            self.last_dual = Some((self.steps.bytes.0.len(), is_best));
            self.steps.bytes.multipliers(multipliers);
        } else {
            let name = voucher();
            if is_best {
                self.trust(&name);
                self.begin(Step::Bound).amount(dual.lower);
            }
            self.voucher = Some(name);
        }
        self.place.lower = self.place.lower.max(dual.lower);
    }

    /// Enters an edit that is about to be made.
    fn enter(&mut self, graph: &Graph, edit: &Edit) {
        let witness = self.witness.take();
        let voucher = self.voucher.clone().filter(|_| needs_dual(graph, edit, witness.as_ref()));
        if voucher.is_some() || self.enter_witnessed(graph, edit, witness.as_ref()).is_none() {
            self.end_witness();
            self.trust(voucher.as_deref().unwrap_or(self.author));
            self.enter_bare(graph, edit);
        }
        self.witness = witness;
        let is_reshaped = match edit {
            Edit::Replace(_, pairs) => !pairs.is_empty(),
            _ => matches!(edit, Edit::Contract(_) | Edit::Compact),
        };
        if is_reshaped && !self.is_directed {
            self.place.rows = 0;
        }
    }

    /// `None`, with nothing written, if the witness is not of a kind that the edit can have.
    fn enter_witnessed(
        &mut self,
        graph: &Graph,
        edit: &Edit,
        witness: Option<&Witness>,
    ) -> Option<()> {
        match (edit, witness) {
            (Edit::Freeze(_), _) => {}
            (Edit::Compact, _) => _ = self.begin(Step::Renumber),
            (Edit::DeleteEdge(_), None) => _ = self.allowed.as_ref()?,
            (Edit::Fix(v), None) => self.allowed.as_mut()?.push([v.index(), 0]),
            (&Edit::Contract(edge), None) => {
                self.allowed.as_mut()?.push([graph.merger(edge)[0].index(), 1 + edge.index()]);
            }
            (
                Edit::Arc(ArcEdit::Delete(arc)),
                Some(Witness::ReducedCosts | Witness::Multipliers(_)),
            ) => {
                self.pruned[2].push(arc_number(graph, *arc));
            }
            (Edit::DeleteVertex(v), Some(Witness::ReducedCosts | Witness::Multipliers(_))) => {
                self.pruned[0].push(v.index())
            }
            (Edit::DeleteEdge(edge), Some(Witness::ReducedCosts | Witness::Multipliers(_))) => {
                self.pruned[1].push(edge.index())
            }
            (Edit::Fix(_), Some(Witness::ReducedCosts | Witness::Multipliers(_))) => {
                self.end_witness();
                self.enter_bare(graph, edit).index(0);
            }
            // The other rules are for undirected graphs.
            _ if self.is_directed => return None,
            (Edit::Fix(_), Some(Witness::Walks(walks))) => {
                self.enter_bare(graph, edit).list(walks, Bytes::walk);
            }
            (Edit::Contract(_), Some(Witness::Walks(walks))) if walks.len() == 1 => {
                self.enter_bare(graph, edit).walk(&walks[0]);
            }
            (Edit::DeleteEdge(edge), Some(Witness::Walks(walks))) => {
                let exchange = Cases::Exchange {
                    edges: vec![*edge],
                    vertices: Vec::new(),
                    walks: walks.clone(),
                };
                self.enter_bare(graph, edit).cases(&exchange);
            }
            // The branch is closed next, and the checker sees for itself why.
            (Edit::DeleteVertex(v), Some(Witness::Evident)) if graph.is_fixed(*v) => {}
            (Edit::DeleteVertex(_) | Edit::Replace(..), Some(Witness::Evident)) => {
                self.enter_bare(graph, edit).cases(&Cases::Evident);
            }
            (
                Edit::DeleteEdge(_) | Edit::DeleteVertex(_) | Edit::Replace(..),
                Some(Witness::Cases(cases)),
            ) => {
                self.enter_bare(graph, edit).cases(cases);
            }
            _ => return None,
        }
        Some(())
    }

    /// Enters an edit as far as its witness.
    fn enter_bare(&mut self, graph: &Graph, edit: &Edit) -> &mut Bytes {
        match *edit {
            Edit::DeleteEdge(edge) => self.begin(Step::Delete).index(edge.index()),
            Edit::DeleteVertex(v) => self.begin(Step::Replace).index(v.index()).index(0),
            Edit::Replace(v, ref pairs) => {
                self.begin(Step::Replace).index(v.index()).list(pairs, |bytes, pair| {
                    pair.iter().for_each(|arc| _ = bytes.index(arc.edge().index()));
                })
            }
            Edit::Fix(v) => self.begin(Step::Fix).index(v.index()),
            Edit::Contract(edge) => {
                self.begin(Step::Contract).index(edge.index()).index(graph.merger(edge)[0].index())
            }
            Edit::Arc(ArcEdit::Delete(arc)) => self.begin(Step::Shut).index(arc_number(graph, arc)),
            _ => unreachable!("a proof has no such step"),
        }
    }
}

/// Whether the checker would consult the last dual for an edit.
fn needs_dual(graph: &Graph, edit: &Edit, witness: Option<&Witness>) -> bool {
    match (edit, witness) {
        (Edit::Freeze(_) | Edit::Compact, _) => false,
        (Edit::Fix(_), Some(Witness::Walks(walks))) => {
            let mut ends = walks.iter().flat_map(Walk::edges).flat_map(|&edge| graph.ends(edge));
            !ends.any(|v| graph.is_fixed(v))
        }
        _ => matches!(witness, Some(Witness::ReducedCosts)),
    }
}

impl Scribe for Ledger {
    fn justify(&mut self, witness: Option<Witness>) {
        self.end_witness();
        match witness {
            Some(Witness::Multipliers(own)) if own.are_known() => {
                self.write_rows();
                self.steps.bytes.multipliers(&own);
                (self.last_dual, self.voucher) = (None, None);
                self.witness = Some(Witness::Multipliers(own));
            }
            Some(Witness::Multipliers(_)) => {}
            Some(_) if self.is_directed => self.witness = witness,
            Some(Witness::Bridge(set, walk)) => {
                self.begin_findings(Step::Bridge).bytes.vertices(&set).walk(&walk);
            }
            Some(Witness::Programme(regions, walks)) if !regions.is_empty() => {
                let bytes = &mut self.begin_findings(Step::Programme).bytes;
                bytes.list(&walks, Bytes::walk).list(&regions, Bytes::region);
            }
            _ => self.witness = witness,
        }
    }

    fn edit(&mut self, graph: &Graph, edit: &Edit) {
        self.edits.iter_mut().for_each(|bytes| replay::write(bytes, edit));
        self.enter(graph, edit);
    }

    fn close(&mut self, graph: &Graph) {
        // Findings close a graph by leaving it no edge, and multipliers by their bound.
        let is_shown =
            self.allowed.is_some() || matches!(self.witness, Some(Witness::Multipliers(_)));
        if !is_shown && graph.edge_count() > 0 {
            self.end_witness();
            self.trust(self.author);
            self.begin(Step::Bound).amount(graph.cutoff().min(Cost::LIMIT));
        }
    }

    fn derive(&self, derivation: &Derivation) -> Option<usize> {
        if let Derivation::Limit(row) = derivation {
            return Some(*row);
        }
        let (bytes, count) = &mut *lock(&self.new_rows.0);
        bytes.step(Step::Derive).derivation(derivation);
        *count += 1;
        Some(self.place.rows + *count - 1)
    }

    fn duplicate(&self) -> Box<dyn Scribe> {
        Box::new(self.clone())
    }
}
