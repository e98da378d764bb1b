//! Writes down what happens to one graph, as steps of a proof.

use std::any::Any;
use std::collections::BTreeMap;

use prizecut_graph::internal::{Bookkeeping, Edit, Scribe, Stating};
use prizecut_graph::relaxation::Dual;
use prizecut_graph::{Cases, Cost, Graph, Walk, Witness};

use super::book::Place;
use super::bytes::{Bytes, Step};

/// The most bytes of a trusted component's name.
const MAX_NAME: usize = 200;

/// The steps since the graph's last page was sealed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub(super) bytes: Bytes,
    /// Where in the book they belong, and the best bound of all steps up to here.
    pub(super) place: Place,
    trusted: BTreeMap<String, u64>,
    /// The component that is at work.
    pub author: &'static str,
    witness: Option<Witness>,
    /// Who answers for the last dual, if it came without multipliers.
    voucher: Option<String>,
    /// The vertices and edges that reduced costs have ruled out, and that are not yet written.
    pruned: [Vec<usize>; 2],
    /// While nothing has followed the last dual: where it starts, and whether it is the best.
    last_dual: Option<(usize, bool)>,
}

impl Ledger {
    /// Has a graph's edits written down from now on, for this place in a book.
    pub fn open(graph: &mut Graph, place: Place) {
        *graph.scribe() = Some(Box::new(Self { place, author: "the engine", ..Self::default() }));
    }

    /// That of a graph, if it has one.
    pub fn of(graph: &mut Graph) -> Option<&mut Self> {
        (graph.scribe().as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    fn set_witness(&mut self, witness: Option<Witness>) {
        self.witness = witness;
        if self.pruned.iter().any(|list| !list.is_empty()) {
            let [vertices, edges] = std::mem::take(&mut self.pruned);
            self.begin(Step::Prune).set(vertices).set(edges);
        }
    }

    /// Hands over the steps so far, and how many of them are trusted.
    pub(super) fn tear_off(&mut self) -> (Bytes, BTreeMap<String, u64>) {
        self.last_dual = None;
        (std::mem::take(&mut self.bytes), std::mem::take(&mut self.trusted))
    }

    fn begin(&mut self, step: Step) -> &mut Bytes {
        self.last_dual = None;
        self.bytes.step(step)
    }

    /// Marks the next step as trusted.
    fn trust(&mut self, name: &str) {
        let name = &name.as_bytes()[..name.len().min(MAX_NAME)];
        *self.trusted.entry(String::from_utf8_lossy(name).into()).or_default() += 1;
        self.begin(Step::Trust).index(name.len()).0.extend(name);
    }

    /// Takes back the last dual, if nothing rests on it and its bound is not needed.
    pub(super) fn drop_idle_dual(&mut self, is_outdone: bool) {
        if let Some((start, _)) = self.last_dual.take().filter(|last| is_outdone || !last.1) {
            self.bytes.0.truncate(start);
        }
    }

    /// Enters a dual of the graph as it is. `voucher` answers for it if its multipliers do not.
    pub fn enter_dual(&mut self, dual: &Dual, voucher: impl FnOnce() -> String) {
        let is_best = dual.lower >= self.place.lower;
        self.drop_idle_dual(is_best);
        self.voucher = None;
        if let Some(multipliers) = dual.multipliers.as_ref().filter(|own| own.are_known()) {
            self.last_dual = Some((self.bytes.0.len(), is_best));
            self.bytes.multipliers(multipliers);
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
            self.set_witness(None);
            self.trust(voucher.as_deref().unwrap_or(self.author));
            self.enter_bare(graph, edit);
        }
        self.witness = witness;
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
            (Edit::DeleteVertex(v), Some(Witness::ReducedCosts)) => self.pruned[0].push(v.index()),
            (Edit::DeleteEdge(edge), Some(Witness::ReducedCosts)) => {
                self.pruned[1].push(edge.index())
            }
            (Edit::Fix(_), Some(Witness::ReducedCosts)) => {
                self.set_witness(None);
                self.enter_bare(graph, edit).index(0);
            }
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
            Edit::ContractPathEnd(_) | Edit::Arc(_) | Edit::Freeze(_) | Edit::Compact => {
                unreachable!("a proof has no such step")
            }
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
        self.set_witness(witness);
    }

    fn edit(&mut self, graph: &Graph, edit: &Edit) {
        self.enter(graph, edit);
    }

    fn close(&mut self, graph: &Graph) {
        self.trust(self.author);
        self.begin(Step::Bound).amount(graph.cutoff().min(Cost::LIMIT));
    }

    fn duplicate(&self) -> Box<dyn Scribe> {
        Box::new(self.clone())
    }
}
