//! The observer that turns a run into the pages of a proof.
//!
//! Only the graphs of the root and the nodes have a ledger. A component's probes and subproblems
//! have none, and are passed over.

use std::any::Any;
use std::collections::BTreeSet;
use std::sync::Mutex;

use prizecut_engine::Decision;
use prizecut_engine::internal::{
    Bookmark, Call, Needs, Observer, Reception, Run, SolvedPart, Token,
};
use prizecut_graph::internal::Stating;
use prizecut_graph::relaxation::{Arborescence, Cut, Dual};
use prizecut_graph::{Graph, Multipliers};
use prizecut_model::internal::{Stop, Switchboard, lock};

use super::book::Book;
use super::ledger::Ledger;
use super::reduced_costs::restate;
use super::{parts, spanning};

pub(super) struct Recorder<'a> {
    book: &'a Book,
    /// The separators whose cuts the format cannot state.
    strangers: Mutex<BTreeSet<&'static str>>,
}

impl<'a> Recorder<'a> {
    pub fn new(book: &'a Book) -> Self {
        Self { book, strangers: Mutex::default() }
    }
}

impl Observer for Recorder<'_> {
    fn needs(&self) -> Needs {
        Needs { witnesses: true, authors: true }
    }

    /// The component answers for its edits that have no witness.
    fn before_edits(&self, call: Call<'_>, graph: &mut Graph, _: Option<Decision>) -> Token {
        Some(Box::new(std::mem::replace(&mut Ledger::of(graph)?.author, call.component)))
    }

    fn after_edits(&self, _: Call<'_>, graph: &mut Graph, token: Box<dyn Any>) {
        if let Some((ledger, author)) = Ledger::of(graph).zip(token.downcast_ref::<&str>()) {
            ledger.author = author;
        }
        self.book.spill(graph);
    }

    fn on_bound(&self, call: Call<'_>, graph: &Graph, dual: &mut Dual) -> Reception {
        if !graph.wants_witnesses() {
            Reception::Taken
        } else if dual.multipliers.is_none() && call.run.control.should_stop() {
            // A bound that was stopped early is not worth being trusted for.
            Reception::Refused
        } else {
            restate(dual, graph);
            Reception::Restated
        }
    }

    fn on_adopted(&self, call: Call<'_>, graph: &mut Graph, dual: &Dual) {
        let offset = graph.offset();
        let Some(ledger) = Ledger::of(graph) else { return };
        ledger.enter_dual(dual, offset, || match Vec::from_iter(lock(&self.strangers).clone()) {
            names if dual.multipliers.is_some() && !names.is_empty() => names.join(" or "),
            _ => call.component.into(),
        });
    }

    fn on_cuts(&self, call: Call<'_>, graph: &Graph, arborescence: &Arborescence, cuts: &[Cut]) {
        if graph.wants_witnesses() && !Multipliers::can_state(graph, arborescence, cuts) {
            lock(&self.strangers).insert(call.component);
        }
    }

    fn on_part(
        &self,
        call: Call<'_>,
        graph: &mut Graph,
        part: &dyn Fn(&Graph) -> SolvedPart,
    ) -> bool {
        !graph.wants_witnesses() || parts::settle(call.run, part(graph), graph).is_some()
    }

    fn on_spanned(&self, graph: &mut Graph) {
        if graph.wants_witnesses() {
            spanning::explain(graph);
        }
    }

    fn leave(
        &self,
        run: &Run<'_>,
        graph: &mut Graph,
        branch: Option<Decision>,
    ) -> Option<Bookmark> {
        let mark = self.book.seal(graph, branch);
        if self.book.has_failed() {
            run.control.stop(Stop::Done);
        }
        mark
    }

    fn resume(&self, graph: &mut Graph, mark: Bookmark, includes: bool) {
        self.book.open(graph, mark.0, includes);
    }
}
