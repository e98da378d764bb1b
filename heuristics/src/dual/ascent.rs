//! One dual ascent: which cuts are raised, in which order, and who pays.
//!
//! A cut is raised on behalf of a terminal inside it, out of that terminal's penalty. The smallest
//! cut goes first. A terminal that is reached by an active one waits: either the other gets
//! connected, and so does it, or the other runs out of penalty, and it carries on. Terminals that
//! reach each other share one cut and pool their penalties.
//!
//! Under an artificial root, the *load* of a terminal is the sum of the cuts that contain it, which
//! a tree rooted there does not cross. The bound is the sum of all cuts less the largest load. A
//! first pass takes a likely terminal for the root. A second raises the cuts around that one too,
//! as long as no load exceeds the largest.

use std::collections::BTreeMap;

use prizecut_core::Control;
use prizecut_core::algorithms::MinHeap;
use prizecut_core::parallel::{refill, tabulate, tabulate_ahead};
use prizecut_core::prelude::*;

use super::moat::{HUB_ARCS, Moat, closed_arc};

/// The clock is read after so much work.
const CHECK_EVERY: usize = 1 << 16;

pub(super) struct Settings {
    /// The root, or the terminal taken for it.
    pub start: VertexId,
    pub growth: f64,
    /// Each vertex's parent in a good tree, or empty.
    pub guide: Vec<VertexId>,
    /// The total size of the cuts to be recorded.
    pub cut_volume: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Not a proper terminal.
    Plain,
    /// It has no penalty left.
    Idle,
    Waiting,
    Active,
    /// The root reaches it over saturated arcs.
    Connected,
}

#[derive(Default)]
pub(super) struct Ascent {
    moat: Moat,
    states: Vec<State>,
    /// What is left of each penalty.
    budgets: Vec<Cost>,
    /// Infinite where the artificial root has no arc, and empty under a fixed root.
    loads: Vec<Cost>,
    /// The load that no terminal may exceed.
    max_load: Cost,
    /// The first terminal that waits for each, and the next that waits for the same.
    waiters: Vec<[VertexId; 2]>,
    queue: MinHeap<usize, VertexId>,
    /// The terminals in the moat with penalty left, in the order in which they pay.
    payers: MinHeap<Cost, VertexId>,
    /// The terminals in the moat, if they have arcs from an artificial root.
    enclosed: Vec<VertexId>,
    /// For each vertex, how many of its children in the guide are in the moat; −1 if it is itself.
    guide_arcs: Vec<i32>,
    guide_touched: Vec<VertexId>,
    /// What a hub, and all behind it, last added to a moat's score. Each of its neighbours would
    /// otherwise flood all that, only to learn that its turn has not come.
    hub_scores: BTreeMap<VertexId, usize>,
    raised: Cost,
    /// The work at which the clock is next read.
    next_check: usize,
    max_work: u64,
    cuts: Vec<Cut>,
    cut_volume: usize,
    multipliers: Option<Multipliers>,
}

enum End {
    Requeue(usize),
    Met(VertexId),
    RootArc,
    Exhausted,
    /// A fixed vertex cannot be reached.
    Unbounded,
    /// The run is to stop, or the turn is over.
    Stopped,
}

impl Ascent {
    pub fn run(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        settings: &Settings,
        context: &mut Context<'_>,
    ) -> Dual {
        let slots = graph.vertex_slots();
        self.moat.load(graph, arborescence);
        if context.should_stop() {
            return Dual::new(arborescence.offset());
        }
        (self.next_check, self.max_work) = (self.moat.work + CHECK_EVERY, context.work_left());
        refill(&mut self.budgets, slots, |v| arborescence.penalty(VertexId::new(v)));
        let has_root_arc = |v| arborescence.has_root_arc(VertexId::new(v));
        refill(&mut self.loads, if arborescence.root().is_none() { slots } else { 0 }, |v| {
            if has_root_arc(v) { Cost::ZERO } else { Cost::INFINITE }
        });
        // Each pass clears the entries that it uses.
        if self.waiters.len() < slots {
            refill(&mut self.waiters, slots, |_| [VertexId::NONE; 2]);
        }
        self.guide_touched.clear();
        self.guide_arcs = vec![0; settings.guide.len()];
        (self.raised, self.max_load) = (Cost::ZERO, Cost::INFINITE);
        self.cut_volume = settings.cut_volume;
        self.cuts.clear();
        self.multipliers = graph.wants_witnesses().then(|| Multipliers::new(graph, arborescence));
        // A bound without any moat is still an ascent's.
        self.multipliers.iter_mut().for_each(|own| own.open_moat(settings.start));

        let room = graph.slack(arborescence.offset());
        let terminals = arborescence.terminals();
        // Until the largest load is known, the sum of the cuts is no bound.
        let first_room = if arborescence.root().is_some() { room } else { Cost::INFINITE };
        let (mut bounded, arcs) = tabulate_ahead(graph.arc_slots(), closed_arc, || {
            self.pass(graph, arborescence, settings, &[settings.start], first_room, context)
        });
        let mut root_arcs = Vec::new();
        if arborescence.root().is_none() {
            self.max_load = terminals.iter().map(|&t| self.loads[t]).max().unwrap_or_default();
            self.raised -= self.max_load;
            let full: Vec<_> =
                terminals.iter().copied().filter(|&t| self.loads[t] == self.max_load).collect();
            bounded = self.pass(graph, arborescence, settings, &full, room, context);
            root_arcs = std::mem::take(&mut self.loads);
            terminals.iter().for_each(|&t| root_arcs[t] = self.max_load - root_arcs[t]);
        }
        context.add_work(self.moat.work);

        let mut dual =
            Dual::new(if bounded { arborescence.offset() + self.raised } else { Cost::INFINITE });
        (dual.cuts, dual.multipliers) = (std::mem::take(&mut self.cuts), self.multipliers.take());
        if graph.slack(dual.lower) >= Cost::ZERO && !context.should_stop() {
            dual.root = arborescence.root();
            let arcs = arcs.unwrap_or_else(|| tabulate(graph.arc_slots(), closed_arc));
            dual.arcs = self.moat.reduced_costs(graph, dual.root, arcs);
            terminals.iter().for_each(|&t| self.budgets[t] = self.budgets[t].min(Cost::LIMIT));
            dual.absences = std::mem::take(&mut self.budgets);
            dual.root_arcs = root_arcs;
        }
        dual
    }

    /// Raises cuts until none is left or their sum exceeds `room`. Returns whether it is finite.
    fn pass(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        settings: &Settings,
        roots: &[VertexId],
        room: Cost,
        context: &mut Context<'_>,
    ) -> bool {
        self.states.clear();
        self.states.resize(graph.vertex_slots(), State::Plain);
        for &t in arborescence.terminals() {
            (self.states[t], self.waiters[t]) = (State::Idle, [VertexId::NONE; 2]);
        }
        self.queue.clear();
        self.hub_scores.clear();
        roots.iter().for_each(|&root| self.states[root] = State::Connected);
        let mut terminals = arborescence.terminals().to_vec();
        context.rng().shuffle(&mut terminals);
        for t in terminals {
            if self.states[t] == State::Idle && self.budgets[t] > Cost::ZERO {
                self.states[t] = State::Active;
                self.queue.push(graph.degree(t), t);
            }
        }

        while let Some((_, t)) = self.queue.pop() {
            let limit = self
                .queue
                .least()
                .map_or(usize::MAX, |next| (next as f64 * settings.growth) as usize);
            let end = self.grow(graph, arborescence, t, limit, &settings.guide, context.control());
            self.raised += self.moat.level();
            self.moat.settle();
            self.enclosed.drain(..).for_each(|t| self.loads[t] += self.moat.depth(t));
            match end {
                End::Requeue(score) => self.queue.push(score, t),
                End::Met(other) if self.states[other] == State::Active => {
                    self.states[t] = State::Waiting;
                    self.waiters[t][1] = std::mem::replace(&mut self.waiters[other][0], t);
                }
                End::Met(_) | End::RootArc => self.states[t] = State::Connected,
                End::Exhausted => self.retire(t),
                End::Unbounded => return false,
                End::Stopped => break,
            }
            if self.raised > room {
                break;
            }
        }
        true
    }

    /// Grows the moat around a terminal until its score exceeds `limit` or something ends it.
    fn grow(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        terminal: VertexId,
        limit: usize,
        guide: &[VertexId],
        control: &Control,
    ) -> End {
        self.moat.open(terminal);
        self.multipliers.iter_mut().for_each(|own| own.open_moat(terminal));
        self.payers.clear();
        self.guide_touched.drain(..).for_each(|v| self.guide_arcs[v] = 0);
        let (mut arcs, mut crossings, mut root_level) = (1, 0, Cost::INFINITE);
        loop {
            if self.moat.work >= self.next_check {
                if control.should_stop() || self.moat.work as u64 >= self.max_work {
                    return End::Stopped;
                }
                self.next_check = self.moat.work + CHECK_EVERY;
            }
            let level = self.moat.level();
            let halts = |v| matches!(self.states[v], State::Active | State::Connected);
            let (mut first_hub, mut expected) = (None, 0);
            let met = self.moat.flood(halts, |v, degree| {
                if degree > HUB_ARCS && first_hub.is_none() {
                    first_hub = Some((v, arcs));
                    expected = self.hub_scores.get(&v).map_or(0, |score| arcs + score);
                    if expected > limit {
                        return false;
                    }
                }
                arcs = arcs + degree - usize::from(degree > 0);
                let is_terminal = self.states[v] != State::Plain;
                if is_terminal && self.states[v] != State::Idle && self.budgets[v] > Cost::ZERO {
                    // A fixed vertex pays for all. Otherwise small penalties go first, so that the
                    // large ones are left to fix their terminals.
                    let budget = self.budgets[v];
                    self.payers.push(if budget.is_finite() { budget } else { Cost::ZERO }, v);
                }
                if is_terminal && arborescence.has_root_arc(v) {
                    self.enclosed.push(v);
                    if self.max_load.is_finite() {
                        root_level = root_level.min(level + self.max_load - self.loads[v]);
                    }
                }
                if let Some(&parent) = guide.get(v.index()) {
                    crossings -= std::mem::replace(&mut self.guide_arcs[v], -1);
                    self.guide_touched.push(v);
                    if parent != VertexId::NONE && self.guide_arcs[parent] >= 0 {
                        self.guide_arcs[parent] += 1;
                        self.guide_touched.push(parent);
                        crossings += 1;
                    }
                }
                true
            });
            if let Some(other) = met {
                return End::Met(other);
            } else if expected > limit {
                return End::Requeue(expected);
            }
            let score =
                arcs + if crossings > 1 { crossings as usize * graph.arc_slots() } else { 0 };
            self.hub_scores.extend(first_hub.map(|(hub, before)| (hub, score - before)));
            if root_level == level {
                return End::RootArc;
            } else if self.payers.least().is_none() {
                return End::Exhausted;
            } else if score > limit {
                return End::Requeue(score);
            }
            let wanted = self.moat.next_level().min(root_level) - level;
            match self.pay(wanted) {
                Some(paid) => self.moat.rise_to(level + paid),
                None => return End::Unbounded,
            }
        }
    }

    /// Takes up to `wanted` from the payers' penalties. `None` if there is no end to it.
    fn pay(&mut self, wanted: Cost) -> Option<Cost> {
        let mut paid = Cost::ZERO;
        while paid < wanted
            && let Some((_, &payer)) = self.payers.peek()
        {
            let budget = &mut self.budgets[payer];
            let share = (wanted - paid).min(*budget);
            if let Some(multipliers) = &mut self.multipliers {
                multipliers.raise_moat(payer, share.min(Cost::LIMIT));
            }
            if !share.is_finite() {
                return None;
            }
            paid += share;
            if budget.is_finite() {
                *budget -= share;
            }
            if *budget == Cost::ZERO {
                self.payers.pop();
            }
            if let Some(left) = self.cut_volume.checked_sub(self.moat.inside().len()) {
                self.cut_volume = left;
                self.cuts.push(Cut::Directed { set: self.moat.inside().to_vec(), target: payer });
            }
        }
        Some(paid)
    }

    /// Wakes those that wait for a terminal whose moat has no penalty left.
    fn retire(&mut self, terminal: VertexId) {
        let mut spent = vec![terminal];
        while let Some(t) = spent.pop() {
            self.states[t] = State::Idle;
            let mut waiter = std::mem::replace(&mut self.waiters[t][0], VertexId::NONE);
            while waiter != VertexId::NONE {
                if self.budgets[waiter] > Cost::ZERO {
                    self.states[waiter] = State::Active;
                    self.queue.push(self.moat.inside().len(), waiter);
                } else {
                    spent.push(waiter);
                }
                waiter = self.waiters[waiter][1];
            }
        }
    }
}
