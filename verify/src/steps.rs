//! Goes through a proof's steps, depth first.

use std::rc::Rc;

use crate::graph::{Cost, Graph};
use crate::instance::Instance;
use crate::rules::{self, Dual, Row};
use crate::stream::Stream;
use crate::{Checked, Verdict, require};

/// The most vertices, edges and terms in all the branches that wait, which take some gigabytes.
const MAX_WAITING: usize = 1 << 27;
const MAX_NESTING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
#[rustfmt::skip]
enum Step {
    Close, Branch, Renumber, Delete, Replace, Contract, Fix, Ascent, Cuts, Prune, Trust, Bound,
    Shut, Enter, Derive, Programme, Bridge, Part, Section,
}

use Step::*;

/// By their numbers in the file. Format 1 has the first twelve.
const STEPS: [Step; 19] = [
    Close, Branch, Renumber, Delete, Replace, Contract, Fix, Ascent, Cuts, Prune, Trust, Bound,
    Shut, Enter, Derive, Programme, Bridge, Part, Section,
];

pub struct Checker<'a> {
    pub instance: &'a Instance<'a>,
    pub stream: Stream,
    pub verdict: Verdict,
    /// The outermost sections so far, and the proofs within proofs that are under way.
    pub sections: u64,
    pub nesting: usize,
    /// The size of all branches that wait.
    pub waiting: usize,
}

/// A graph, and the best bound on it.
type Side = (Graph, Cost);

/// Without the terms of rows that an earlier branch has too.
fn size(graph: &Graph) -> usize {
    let own = |row: &Rc<Row>| 1 + row.terms.len() * usize::from(Rc::strong_count(row) <= 2);
    graph.vertices.len() + graph.edges.len() + graph.rows.iter().map(own).sum::<usize>()
}

/// Says where a witness has failed, if one was checked.
fn at(checked: Option<Checked>, place: impl Fn() -> String) -> Checked {
    checked.unwrap_or(Ok(())).map_err(|reason| format!("at {}, {reason}", place()))
}

impl Checker<'_> {
    /// Checks that the next steps leave a graph no tree below its cutoff, and counts them.
    pub fn refute(&mut self, mut side: Side) -> Checked {
        self.nesting += 1;
        require!(self.nesting <= MAX_NESTING, "proofs are nested absurdly deep");
        let (mut waiting, mut dual) = (Vec::new(), None::<Dual>);
        loop {
            self.verdict.steps += 1;
            let count = self.verdict.steps;
            let (step, is_trusted) = self.read().map_err(|why| format!("step {count}: {why}"))?;
            let is_left = matches!(step, Close | Branch | Enter | Renumber | Section);
            dual.take_if(|dual| dual.shape != side.0.shape || is_left);
            let other = self.take(step, is_trusted, &mut side, &mut dual);
            let other = other.map_err(|why| format!("step {count} ({step:?}) fails: {why}"))?;
            let before = self.waiting;
            self.waiting += other.as_ref().map_or(0, size);
            let held = self.waiting + if step == Derive { size(&side.0) } else { 0 };
            require!(held <= MAX_WAITING, "the branches and their rows are absurdly large");
            waiting.extend(other.map(|graph| (before, (graph, side.1))));
            if matches!(step, Close | Section) {
                let Some(next) = waiting.pop() else { break };
                (self.waiting, side) = next;
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    /// The next step's kind, and whether it is trusted.
    fn read(&mut self) -> Checked<(Step, bool)> {
        let known = &STEPS[..if self.stream.version < 2 { 12 } else { STEPS.len() }];
        let (mut kind, trust) = (self.stream.index()?, Trust as usize);
        let is_trusted = kind == trust;
        if is_trusted {
            *self.verdict.trusted.entry(self.stream.name()?).or_default() += 1;
            kind = self.stream.index()?;
        }
        Ok((*known.get(kind).ok_or("there is no such kind of step")?, is_trusted))
    }

    /// Returns the other side of a branching. A trusted step has no witness.
    fn take(
        &mut self,
        step: Step,
        is_trusted: bool,
        (graph, lower): &mut Side,
        dual: &mut Option<Dual>,
    ) -> Checked<Option<Graph>> {
        let needs_edges = matches!(step, Delete | Replace | Programme | Bridge | Part);
        require!(is_trusted || !(needs_edges && graph.is_directed), "the graph is directed");
        let stream = &mut self.stream;
        match (step, is_trusted) {
            (Close, false) => {
                let is_isolated = |v| graph.links(v).next().is_none();
                let is_closed = (*lower).max(graph.offset) > graph.limit
                    || graph.vertices().all(is_isolated)
                    || graph.vertices().any(|v| graph.is_fixed(v) && is_isolated(v));
                require!(is_closed, "the branch may have a tree that beats the bound");
            }
            (Branch, false) => {
                let (v, mut with) = (graph.vertex(stream.index()?)?, graph.clone());
                with.fix(v);
                graph.delete_vertex(v);
                return Ok(Some(with));
            }
            (Enter, false) => {
                let (arc, mut with) = (stream.index()?, graph.clone());
                let head = graph.ends(graph.edge(arc / 2)?)[arc % 2];
                graph
                    .entries(head)
                    .filter(|e| e.0 != arc)
                    .try_for_each(|e| with.delete_arc(e.0))?;
                with.fix(head);
                return graph.delete_arc(arc).map(|()| Some(with));
            }
            (Renumber, false) => graph.renumber(),
            (Delete, _) => {
                let edge = graph.edge(stream.index()?)?;
                let checked = (!is_trusted).then(|| rules::deletion(graph, edge, stream));
                at(checked, || graph.edge_name(edge))?;
                graph.delete_edge(edge);
            }
            (Replace, _) => {
                let (v, mut pairs) = (graph.vertex(stream.index()?)?, Vec::new());
                for _ in 0..stream.index()? {
                    let most = graph.vertices.len() + graph.edges.len();
                    require!(pairs.len() < most, "there are absurdly many pairs");
                    pairs.push([stream.index()?, stream.index()?]);
                }
                let checked = (!is_trusted).then(|| rules::replacement(graph, v, &pairs, stream));
                at(checked, || graph.name(v))?;
                graph.replace(v, &pairs)?;
            }
            (Contract, _) => {
                let (edge, kept) = (graph.edge(stream.index()?)?, graph.vertex(stream.index()?)?);
                let checked = (!is_trusted).then(|| rules::contraction(graph, edge, stream));
                at(checked, || graph.edge_name(edge))?;
                graph.contract(edge, kept)?;
            }
            (Fix, _) => {
                let v = graph.vertex(stream.index()?)?;
                let checked = (!is_trusted).then(|| rules::fixing(graph, v, dual.as_ref(), stream));
                at(checked, || graph.name(v))?;
                graph.fix(v);
            }
            (Ascent | Cuts, false) => {
                let read = if step == Ascent { Dual::of_ascent } else { Dual::of_cuts };
                *lower = dual.insert(read(graph, stream)?).lower.max(*lower);
            }
            (Prune, false) => dual.as_ref().ok_or("there is no dual")?.prune(graph, stream)?,
            (Derive, false) => graph.rows.push(Row::derive(graph, stream, 0)?.into()),
            (Programme, false) => rules::programme(graph, stream)?.apply(graph, stream)?,
            (Bridge, false) => rules::bridge(graph, stream)?.apply(graph, stream)?,
            (Part, false) => rules::part(graph, self)?.apply(graph, &mut self.stream)?,
            (Section, false) => {
                let (length, start) = (stream.number()?, stream.position);
                self.sections += u64::from(self.nesting == 1);
                let [part, parts] = self.verdict.part;
                match self.nesting == 1 && self.sections % parts != part % parts {
                    true => stream.skip(length)?,
                    false => self.refute((std::mem::take(graph), *lower))?,
                }
                require!(self.stream.position - start == length, "it has another length");
            }
            (Bound, true) => *lower = stream.amount()?.max(*lower),
            (Shut, true) => graph.delete_arc(stream.index()?)?,
            _ => return Err("such a step is either always trusted or never".into()),
        }
        Ok(None)
    }
}
