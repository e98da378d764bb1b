//! Which cuts the first-order bound keeps, takes in, and shares with other nodes.

use std::collections::HashSet;

use prizecut_core::prelude::*;

use super::FirstOrder;
use super::state::{CutRow, State};
use crate::program::Constraint;

impl FirstOrder {
    /// Drops the idle cuts, and adds violated ones while there is room, the most effective first.
    pub(super) fn separate(
        &mut self,
        graph: &Graph,
        state: &mut State,
        density: f64,
        context: &mut Context<'_>,
    ) {
        let is_weak = |(row, terms): &(&CutRow, usize)| {
            row.constraint.is_directed() && f64::from(row.multiplier) <= self.weak * *terms as f64
        };
        let weak_terms: usize =
            state.rows.iter().zip(self.kernel.cut_sizes()).filter(is_weak).map(|cut| cut.1).sum();
        state.rows.retain_mut(|row| {
            row.age = if row.multiplier == 0.0 { row.age.saturating_add(1) } else { 0 };
            usize::from(row.age) <= self.max_age
                || row.constraint.row.equality
                || row.constraint.total().is_some()
        });
        if self.pool {
            let is_small = |cut: &&Cut| matches!(cut, Cut::Directed { set, .. } if set.len() <= self.max_pooled);
            let useful = state.rows.iter_mut().filter(|row| row.multiplier > 0.0);
            let news = useful.filter_map(|row| std::mem::take(&mut row.is_news).then_some(&*row));
            context.lp().pool_cuts(
                graph,
                news.filter_map(|row| row.constraint.cut.as_ref()).filter(is_small),
            );
        }
        let mut room = density * state.active.len() as f64 - weak_terms as f64;
        if room <= 0.0 && graph.limits().is_none() {
            return;
        }
        let (formulation, point) = (&*state.formulation, state.point(graph));
        let mut found = Vec::new();
        let mut cuts = context.lp().separate(graph, &formulation.arborescence, &point);
        let new_cuts = cuts.len();
        if self.pool && context.depth() > 0 {
            let (inside, least) = (&mut self.inside, self.min_violation);
            let is_violated = |set: &[VertexId], target: VertexId| {
                point.vertices[target] > least
                    && point.vertices[target] - point.inflow(graph, set, inside) > least
            };
            cuts.extend(context.lp().pooled_cuts(
                graph,
                formulation.arborescence.root(),
                is_violated,
            ));
        }
        for (place, cut) in cuts.into_iter().enumerate() {
            let violation = match &cut {
                Cut::Directed { set, .. } if set.len() <= 2 => continue,
                Cut::Directed { set, target } => {
                    point.vertices[*target] - point.inflow(graph, set, &mut self.inside)
                }
                _ => cut.violation(graph, &point),
            };
            if violation > self.min_violation
                && let Some(row) = formulation.row(graph, &cut, &mut self.inside)
            {
                context.add_work(4 * row.terms.len());
                let size = self.kernel.terms_in_play(&row) as f64;
                found.push((
                    violation / (size + 1.0).sqrt(),
                    size,
                    CutRow {
                        is_news: place < new_cuts,
                        ..CutRow::new(Constraint::new(row, Some(cut)), 0.0)
                    },
                ));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut known: HashSet<u64> =
            state.rows.iter().map(|row| row.constraint.fingerprint).collect();
        for (_, size, row) in found {
            // The rows of the limits are what the problem is, and must not be crowded out.
            let is_due = graph.limits().is_some() && !row.constraint.is_directed();
            if (room > 0.0 || is_due) && known.insert(row.constraint.fingerprint) {
                room -= if is_due { 0.0 } else { size };
                state.rows.push(row);
            }
        }
    }
}
