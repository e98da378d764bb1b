//! Penalties on vertices of high degree, which a cheap tree would otherwise favour.
//!
//! A degree is a number of distinct neighbours, excluded ones among them.

use super::{Instance, InstanceError, not_negative};
use crate::{Decimal, VertexId};

impl Instance {
    /// Adds `penalty` times its degree to the cost of each vertex.
    pub fn penalise_hubs(&mut self, penalty: impl Into<Decimal>) -> Result<(), InstanceError> {
        let penalty = not_negative("hub", penalty.into())?;
        for (v, degree) in self.vertices().zip(self.degrees()) {
            self.set_vertex_cost(v.index(), self.vertex_cost(v).plus(penalty * degree.into()))?;
        }
        Ok(())
    }

    /// Adds `penalty` times ab / (ab + (n − 1 − a)(n − 1 − b)) to the cost of each edge, where a and b
    /// are the degrees of its ends and n is the number of vertices. That fraction keeps 15 digits.
    pub fn penalise_hub_edges(&mut self, penalty: impl Into<Decimal>) -> Result<(), InstanceError> {
        let (penalty, degrees) = (not_negative("hub", penalty.into())?, self.degrees());
        let others = self.vertex_count() as f64 - 1.0;
        for (&[u, v], cost) in self.ends.iter().zip(&mut self.costs) {
            let [a, b] = [u, v].map(|end| degrees[end] as f64);
            if u != v {
                let share = a * b / (a * b + (others - a) * (others - b));
                *cost = cost.plus(penalty * format!("{share:.14e}").parse().unwrap_or_default());
            }
        }
        Ok(())
    }

    fn degrees(&self) -> Vec<i64> {
        let mut pairs: Vec<[VertexId; 2]> =
            self.ends.iter().filter(|[u, v]| u != v).map(|&[u, v]| [u.min(v), u.max(v)]).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let mut degrees = vec![0; self.vertex_count()];
        pairs.as_flattened().iter().for_each(|&v| degrees[v] += 1);
        degrees
    }
}
