//! What the multipliers prove, and which arcs keep them from proving more.
//!
//! With the multipliers of all other rows given, the best for a vertex's equation is the least
//! reduced cost of an arc that enters it. So those of the method are not used here, and each vertex
//! loses the error of one arc rather than of all. The arithmetic is exact, as in `safe_bound`.

use std::sync::Arc;

use prizecut_core::prelude::*;

use super::state::{Active, State};
use crate::formulation::{NO_COLUMN, Range};
use crate::program::Constraint;
use crate::safe_bound::wide;

/// The multipliers, in ticks, may add up to this without any reduced cost overflowing.
const ROOM: f64 = (1u64 << 60) as f64;
/// The reduced cost of an arc that is not there.
const ABSENT: i64 = Cost::INFINITE.ticks();

/// The binary places of a tick to which the multiplier of a total is exact.
const FINE: u32 = 32;

/// No edge leaves play during so many rounds, in which the multipliers say little.
const FIRST_ROUNDS: usize = 5;

/// Reduced costs under all rows but the vertices' equations.
#[derive(Default)]
pub(super) struct Prices {
    /// By column.
    pub reduced: Vec<i64>,
    /// The objective's constant, and the rows' bounds times their multipliers.
    pub constant: i128,
    /// Only if the graph wants witnesses: the multipliers of the rows, and of each arc's head.
    rows: Vec<(Arc<Constraint>, f64)>,
    arcs: Vec<(ArcId, [i64; 2])>,
}

impl Prices {
    /// Returns the bound, or `None` if the multipliers are out of all proportion.
    pub fn compute(
        &mut self,
        graph: &Graph,
        state: &State,
        ranges: &[Range],
        context: &mut Context<'_>,
    ) -> Option<Cost> {
        let (formulation, reduced) = (&*state.formulation, &mut self.reduced);
        let pairs = state.active.iter().flat_map(|active| active.multipliers.map(f64::from));
        let rows = state
            .rows
            .iter()
            .map(|row| f64::from(row.multiplier) * f64::from(row.constraint.heaviest));
        if !(0.0..ROOM).contains(&(pairs.chain(rows).map(f64::abs).sum::<f64>() * state.scale)) {
            return None;
        }
        let ticks = |multiplier: f32| (f64::from(multiplier) * state.scale) as i64;
        if graph.wants_witnesses() {
            let rows = state.rows.iter().filter(|row| row.multiplier > 0.0);
            let fine = |multiplier: f32| f64::from(multiplier) * state.scale;
            self.rows =
                rows.map(|row| (Arc::clone(&row.constraint), fine(row.multiplier))).collect();
            let edges = state.active.iter().filter(|active| active.arc != ArcId::NONE);
            self.arcs = edges.map(|active| (active.arc, active.multipliers.map(ticks))).collect();
        }

        reduced.clear();
        reduced.extend(formulation.costs.iter().zip(ranges).map(|(cost, range)| match range {
            Range::Zero => ABSENT,
            _ => cost.ticks(),
        }));
        self.constant = wide(formulation.constant);
        for active in state.active.iter().filter(|active| active.arc != ArcId::NONE) {
            let multipliers = active.multipliers.map(|multiplier| ticks(multiplier).max(0));
            for (side, column) in active.columns(formulation).into_iter().enumerate() {
                reduced[formulation.column_of(Variable::Vertex(active.heads[side])) as usize] -=
                    multipliers[side];
                if column != NO_COLUMN {
                    reduced[column as usize] += multipliers[0] + multipliers[1];
                }
            }
        }
        context.add_work(reduced.len() + state.active.len());
        for cut in &state.rows {
            let (row, multiplier) = (&cut.constraint.row, ticks(cut.multiplier));
            if cut.constraint.total().is_some() {
                // Its multiplier may be a fraction of a tick. Each product is rounded the safe way.
                let fine =
                    (f64::from(cut.multiplier) * state.scale * f64::from(FINE).exp2()) as i128;
                let times = |weight: i32| (fine.max(0) * i128::from(weight)) >> FINE;
                self.constant += times(row.bound);
                for &(column, weight) in &row.terms {
                    reduced[column as usize] += times(-weight) as i64;
                }
                context.add_work(row.terms.len());
            } else if multiplier > 0 || (row.equality && multiplier < 0) {
                self.constant += i128::from(multiplier) * i128::from(row.bound);
                for &(column, weight) in &row.terms {
                    reduced[column as usize] -= multiplier * i64::from(weight);
                }
                context.add_work(row.terms.len() / 2);
            }
        }

        let mut lower = self.constant;
        for (v, star) in formulation.stars() {
            let worth = i128::from(reduced[star.start])
                + i128::from(entry(state, v, &reduced[star.clone()]));
            lower += match ranges[star.start] {
                Range::Zero => 0,
                Range::Free => worth.min(0),
                Range::One => worth,
            };
        }
        Some(Cost::new(lower.clamp(0, wide(Cost::INFINITE)) as i64))
    }

    /// The multipliers behind them, if the graph wants those.
    pub fn witness(&self, graph: &Graph, state: &State) -> Option<Multipliers> {
        graph.wants_witnesses().then_some(())?;
        let whole = self.rows.iter().filter(|row| row.0.total().is_none());
        let mut witness =
            state.formulation.witness(graph, whole.map(|row| (&*row.0, row.1 as i64)));
        for (row, price) in &self.rows {
            row.total().into_iter().for_each(|total| witness.add_price(total, *price));
        }
        for &(arc, [forward, backward]) in &self.arcs {
            witness.add_edge(graph, arc, Cost::new(forward));
            witness.add_edge(graph, arc.reversed(), Cost::new(backward));
        }
        Some(witness)
    }

    /// Makes these the reduced costs under the vertices' equations too.
    pub fn complete(&mut self, state: &State) {
        for (v, star) in state.formulation.stars() {
            let star = &mut self.reduced[star];
            let entry = entry(state, v, star);
            star[0] += entry;
            star[1..].iter_mut().for_each(|reduced| *reduced -= entry);
        }
    }
}

/// The least reduced cost of entering a vertex, given those of its star.
fn entry(state: &State, v: VertexId, star: &[i64]) -> i64 {
    match state.formulation.arborescence.root() == Some(v) {
        true => 0,
        false => star[1..].iter().copied().fold(ABSENT, i64::min),
    }
}

/// Chooses the arcs in play.
#[derive(Default)]
pub(super) struct Selection {
    /// By column.
    is_active: Vec<bool>,
    /// By vertex: an arc that enters it for less than this lowers the bound.
    thresholds: Vec<i64>,
    candidates: Vec<(i64, usize)>,
}

impl Selection {
    /// Brings in up to `most` arcs for each vertex that come within `margin` of lowering the
    /// bound, and drops the idle ones that are twice as far from that.
    pub fn update(
        &mut self,
        graph: &Graph,
        state: &mut State,
        (prices, ranges): (&Prices, &[Range]),
        (margin, most): (f64, usize),
    ) {
        let (formulation, reduced) = (&*state.formulation, &prices.reduced);
        let margin = (margin * state.scale).min(Cost::LIMIT.as_f64()) as i64;
        let Self { is_active, thresholds, candidates } = self;
        is_active.clear();
        is_active.resize(reduced.len(), false);
        let mark = |is_active: &mut [bool], active: &Active| {
            let columns =
                active.columns(formulation).into_iter().filter(|&column| column != NO_COLUMN);
            columns.for_each(|column| is_active[column as usize] = true);
        };
        state.active.iter().for_each(|active| mark(is_active, active));
        thresholds.resize(graph.vertex_slots(), 0);
        let (mut entering, guess) = (Vec::new(), state.potentials.is_empty());
        state.potentials.resize(graph.vertex_slots(), 0.0);

        for (v, star) in formulation.stars().filter(|star| ranges[star.1.start] != Range::Zero) {
            let arcs = star.start + 1..star.end;
            let in_play =
                arcs.clone().map(|column| if is_active[column] { reduced[column] } else { ABSENT });
            let mut threshold = in_play.fold(ABSENT, i64::min);
            let has_entry = threshold < ABSENT / 2;
            if ranges[star.start] == Range::Free {
                threshold = threshold.min(-reduced[star.start]);
            }
            thresholds[v] = threshold;
            candidates.clear();
            let wanted = |&column: &usize| {
                !is_active[column] && reduced[column] < (threshold + margin).min(ABSENT / 2)
            };
            candidates.extend(arcs.clone().filter(wanted).map(|column| (reduced[column], column)));
            if candidates.len() > most {
                candidates.select_nth_unstable(most);
            }
            entering.extend(candidates.iter().take(most).map(|candidate| candidate.1));
            if guess || !has_entry {
                let least = if has_entry {
                    threshold
                } else {
                    reduced[arcs].iter().copied().fold(threshold, i64::min)
                };
                state.potentials[v] =
                    if least < ABSENT / 2 { (least as f64 / state.scale) as f32 } else { 0.0 };
            }
        }

        let before = state.active.len();
        for column in entering {
            if !is_active[column]
                && let Some(active) = Active::new(graph, formulation.variables[column])
            {
                mark(is_active, &active);
                state.active.push(active);
            }
        }
        let mut position = 0;
        state.active.retain(|active| {
            position += 1;
            let is_close = |(column, head): (u32, VertexId)| {
                column != NO_COLUMN && reduced[column as usize] <= thresholds[head] + 2 * margin
            };
            position > before
                || state.rounds < FIRST_ROUNDS
                || (active.values, active.multipliers) != ([0.0; 2], [0.0; 2])
                || active.columns(formulation).into_iter().zip(active.heads).any(is_close)
        });
    }
}
