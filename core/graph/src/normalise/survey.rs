//! What one look at each of an instance's values tells about how to count them.

use prizecut_model::internal::{Digits, Losses};
use prizecut_model::parallel::in_parts;
use prizecut_model::{Decimal, EdgeId, Instance, VertexId};

#[derive(Clone, Copy, Default)]
pub(super) struct Survey {
    /// The last decimal place of any value; `None` while all are zero.
    pub place: Option<i32>,
    /// The sum of the values in that place, saturating.
    pub total: i64,
    /// Whether some value has lost digits already.
    pub rounded: bool,
    pub largest_vertex_cost: Option<Decimal>,
}

impl Survey {
    pub fn of(instance: &Instance) -> Self {
        let split = instance.edge_count();
        let parts = in_parts(split + instance.vertex_count(), |range| {
            let edges = (range.start.min(split)..range.end.min(split)).map(EdgeId::new);
            let vertices = range.start.saturating_sub(split)..range.end.saturating_sub(split);
            let mut survey = Self::default();
            edges.for_each(|edge| survey.add(instance.cost(edge)));
            for v in vertices.map(VertexId::new) {
                let [prize, cost] = instance.stakes(v);
                // A fixed vertex never forgoes its prize.
                survey.add(if instance.is_fixed(v) { Decimal::ZERO } else { prize });
                survey.add_vertex_cost(cost);
            }
            survey
        });
        parts.into_iter().fold(Self::default(), Self::merge)
    }

    #[inline]
    fn add(&mut self, value: Decimal) {
        self.rounded |= value.was_cut();
        if let Some(place) = value.last_place() {
            let place = self.refine(place);
            self.total = self.total.saturating_add(value.count_of(place));
        }
    }

    #[inline]
    fn add_vertex_cost(&mut self, cost: Decimal) {
        if cost != Decimal::ZERO {
            self.add(cost);
            self.largest_vertex_cost = self.largest_vertex_cost.max(Some(cost));
        }
    }

    fn merge(mut self, mut other: Self) -> Self {
        if let Some(place) = other.place {
            other.refine(self.refine(place));
        }
        Self {
            place: self.place,
            total: self.total.saturating_add(other.total),
            rounded: self.rounded || other.rounded,
            largest_vertex_cost: self.largest_vertex_cost.max(other.largest_vertex_cost),
        }
    }

    /// Counts in a place from now on if that is finer, and returns the place in use.
    #[inline]
    fn refine(&mut self, place: i32) -> i32 {
        match self.place {
            Some(own) if own <= place => return own,
            Some(own) => {
                self.total = self.total.saturating_mul(10i64.saturating_pow(own.abs_diff(place)));
            }
            None => {}
        }
        *self.place.insert(place)
    }
}
