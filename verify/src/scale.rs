//! Rounds an instance to the first graph of a proof.
//!
//! What the proof's tree pays is rounded up, and all else down. So no tree gains less by the
//! rounding than that one, and if it is optimal afterwards, it was before.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::{Cost, Graph, INFINITE};
use crate::instance::Instance;
use crate::number::{MAX_PLACES, Number};
use crate::rules::{Row, Term};
use crate::stream::Stream;
use crate::tree::Tree;
use crate::{Checked, require};

const MAX_TICKS: Cost = 1 << 62;

/// One *count* is 10^`place`. A term whose next 18 digits are one of the `ties`, with none after them,
/// is rounded alike wherever it stands: down for so many of the first, and else up.
#[derive(Clone, Copy)]
pub struct Rounding<'a> {
    pub place: i64,
    pub ties: &'a [Cost],
    pub lowered: usize,
}

impl Rounding<'_> {
    fn count(self, term: Number<'_>, is_paid: bool, cap: Cost) -> Cost {
        let fine = |up| term.count(self.place - 18, up, 1 << 123);
        let rest = (!self.ties.is_empty()).then(|| fine(false) % 10i128.pow(18));
        let tie = Some(self.ties.partition_point(|&tie| Some(tie) < rest));
        let is_at = |&tie: &usize| rest.is_some() && self.ties.get(tie).copied() == rest;
        let tie = tie.filter(|tie| is_at(tie) && fine(false) == fine(true));
        term.count(self.place, tie.map_or(is_paid, |tie| tie >= self.lowered), cap)
    }
}

/// One count is so many `ticks`.
pub struct Scale<'a> {
    instance: &'a Instance<'a>,
    ticks: Cost,
    /// The tree's loss in counts. No value counts for more.
    pub cap: Cost,
    /// Every tree costs a multiple of so many counts.
    unit: Cost,
    /// The claim is that no tree costs fewer.
    pub cutoff: Cost,
    /// By vertex: what a tree loses without it, and with it. By edge: its cost.
    stakes: Vec<[Cost; 2]>,
    costs: Vec<Cost>,
}

impl<'a> Scale<'a> {
    pub fn read(
        instance: &'a Instance<'a>,
        tree: Option<&Tree>,
        rounding: Rounding<'_>,
        stream: &mut Stream,
    ) -> Checked<Self> {
        let (ticks, unit, cutoff) = (stream.amount()?, stream.amount()?, stream.amount()?);
        require!(ticks > 0 && unit > 0, "the scale is out of range");
        let up = |term: Number<'_>| rounding.count(term, true, MAX_TICKS);
        let sum = |tree: &Tree| tree.terms(instance).map(up).sum::<Cost>();
        // Between them, these two have every term.
        let [none, all] = [false, true].map(|has_all| Tree::trivial(instance, has_all));
        let cap = tree.map_or_else(|| sum(&none) + sum(&all) + 1, sum);
        require!(cap.max(unit) < MAX_TICKS / ticks, "the scale is too fine");
        require!(cutoff == cap || (cutoff < cap && tree.is_some()), "the cutoff is out of range");

        let count = |term: Number<'_>, is_paid| rounding.count(term, is_paid, cap);
        let (Tree { vertices, edges }, mut stakes) = (tree.unwrap_or(&none), Vec::new());
        for (v, &inside) in instance.vertices.iter().zip(vertices) {
            let without = if v.is_required { cap } else { count(v.prize.gain(), !inside) };
            let with = count(v.weight, inside) + count(v.prize.negated().gain(), inside);
            stakes.push([without, with]);
        }
        let costs = instance.edges.iter().zip(edges).map(|own| count(own.0.1, *own.1)).collect();
        Ok(Self { instance, ticks, cap, unit, cutoff, stakes, costs })
    }

    fn in_ticks(&self, value: Cost) -> Checked<Cost> {
        require!(self.unit == 1 || value % self.unit == 0, "a value is no multiple of the unit");
        Ok(value * self.ticks)
    }

    /// Without edges. `prize` is given the stakes of each vertex that is not fixed.
    fn graph(&self, prize: impl Fn([Cost; 2]) -> Cost, offset: Cost) -> Checked<Graph> {
        let free = |&stake: &[Cost; 2]| (stake[0] < self.cap).then(|| self.in_ticks(prize(stake)));
        let (unit, cutoff) = (self.unit * self.ticks, self.in_ticks(self.cutoff)?);
        let mut graph = Graph::new(self.in_ticks(offset)?, unit, cutoff - unit);
        for stake in &self.stakes {
            graph.add_vertex(free(stake).unwrap_or(Ok(INFINITE))?);
        }
        Ok(graph)
    }

    /// A graph in which no tree with a vertex costs more than its rounded loss.
    pub fn first_graph(&self, stream: &mut Stream) -> Checked<Graph> {
        if let Some(root) = self.instance.root {
            return self.directed(root, stream);
        }
        let empty: Cost = self.stakes.iter().map(|stake| stake[0]).sum();
        require!(empty >= self.cutoff, "the empty tree beats the bound");
        // Adding the same to every prize and every edge leaves no prize negative.
        let free = self.stakes.iter().filter(|stake| stake[0] < self.cap);
        let shift = free.map(|[without, with]| with - without).fold(0, Cost::max);
        let offset = self.stakes.iter().map(|stake| stake[1] - shift).sum::<Cost>() + shift;
        let mut graph = self.graph(|[without, with]| without - with + shift, offset)?;
        for (edge, cost) in self.instance.edges.iter().zip(&self.costs) {
            graph.append_edge(edge.0, [self.in_ticks(cost + shift)?; 2]);
        }
        graph.simplified()
    }

    /// A new root leads to the instance's. The proof says whether each depth has its copy of each
    /// vertex, and to which place each row is rounded.
    fn directed(&self, root: usize, stream: &mut Stream) -> Checked<Graph> {
        let (Instance { arcs, hops, rows, .. }, n) = (self.instance, self.stakes.len());
        let layers = (stream.index()? > 0).then_some(*hops).flatten().map(|hops| hops.min(n) + 1);
        let size = rows.iter().fold(n + arcs.len(), |sum, row| sum + row.1.len());
        require!(layers.unwrap_or(0) * size < 1 << 26, "the layers are absurdly large");
        let (mut graph, top) = (self.graph(|stake| stake[0], 0)?, n + n * layers.unwrap_or(0));
        (n..=top).for_each(|v| graph.add_vertex(if v == top { INFINITE } else { 0 }));
        let at = |v: usize, depth: usize| v + layers.map_or(0, |_| n + n * depth);
        // By tail and head: the cost, and the instance's edge.
        let mut all = BTreeMap::from([([top, at(root, 0)], (self.stakes[root][1], None))]);
        let mut next = BTreeSet::from([root]);
        for depth in 0..layers.unwrap_or(1) {
            let tails = std::mem::take(&mut next);
            all.extend(tails.iter().map(|&v| ([at(v, depth), v], (0, None))));
            let leads = |u| layers.is_none_or(|count| depth + 1 < count && tails.contains(&u));
            for (&[u, v], &edge) in arcs.iter().filter(|arc| arc.0[1] != root && leads(arc.0[0])) {
                let cost = self.costs[edge] + self.stakes[v][1];
                all.insert([at(u, depth), at(v, depth + 1)], (cost, Some(edge)));
                next.insert(v);
            }
        }
        let (mut places, mut copies) = (BTreeMap::new(), vec![Vec::new(); self.costs.len()]);
        for ([u, v], (cost, source)) in all.into_iter().filter(|arc| arc.0[0] != arc.0[1]) {
            let edge = *places.entry([u.min(v), u.max(v)]).or_insert(graph.edges.len());
            if edge == graph.edges.len() {
                graph.append_edge([u, v], [INFINITE; 2]);
            }
            graph.edges[edge].costs[usize::from(v > u)] = self.in_ticks(cost)?;
            source.into_iter().for_each(|own| copies[own].push(2 * edge + usize::from(v > u)));
        }
        for (most, weights) in rows {
            let (place, mut terms) = (stream.index()? as i64 - MAX_PLACES, Vec::new());
            let floor = |own: Number<'_>| own.count(place, own.is_negative, MAX_TICKS) * own.sign();
            for &(edge, weight) in weights {
                let term = |&arc: &usize| (Term::Arc(arc), -floor(weight).min(1 << 30));
                terms.extend(copies[edge].iter().map(term));
                graph.needs_leaves |= weight.is_negative;
            }
            let row = Row { terms, least: -floor(*most) };
            require!(place <= MAX_PLACES && row.mass() < MAX_TICKS, "a row's place is too fine");
            graph.rows.push(row.into());
        }
        graph.is_directed = true;
        Ok(graph)
    }
}
