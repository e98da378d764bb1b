use prizecut::prelude::*;
use prizecut::relaxation::{Column, LpLimits, LpSolution, LpStatus, Row};

component! {
    /// Takes subgradient steps on the Lagrangian, which only comes near the LP's value.
    pub struct Subgradient("subgradient") {
        /// The steps of one solve.
        steps: usize = 100, in 1..=100_000;
    }
    scratch { columns: Vec<Column>, rows: Vec<Row> }
}

impl LpBackend for Subgradient {
    fn load(&mut self, columns: &[Column]) {
        (self.columns, self.rows) = (columns.to_vec(), Vec::new());
    }

    fn add_rows(&mut self, rows: &[&Row]) {
        self.rows.extend(rows.iter().copied().cloned());
    }

    fn remove_rows(&mut self, remove: &[bool]) {
        let mut remove = remove.iter();
        self.rows.retain(|_| remove.next() != Some(&true));
    }

    fn set_bounds(&mut self, changes: &[(u32, Column)]) {
        changes.iter().for_each(|&(j, column)| self.columns[j as usize] = column);
    }

    fn solve(&mut self, limits: LpLimits<'_>) -> LpSolution {
        let (mut values, mut duals) = (vec![0.0; self.columns.len()], vec![0.0; self.rows.len()]);
        let scale = self.columns.iter().map(|column| column.cost.abs()).fold(0.0, f64::max);
        for step in (1..=self.steps).take_while(|_| !limits.control.should_stop()) {
            let mut costs: Vec<f64> = self.columns.iter().map(|column| column.cost).collect();
            for (row, dual) in self.rows.iter().zip(&duals) {
                row.terms
                    .iter()
                    .for_each(|&(j, weight)| costs[j as usize] -= dual * f64::from(weight));
            }
            let best = |(own, &cost): (&Column, &f64)| {
                if cost < 0.0 { own.upper.min(1.0) } else { own.lower }
            };
            let point: Vec<f64> = self.columns.iter().zip(&costs).map(best).collect();
            values.iter_mut().zip(&point).for_each(|(mean, x)| *mean += (x - *mean) / step as f64);
            for (row, dual) in self.rows.iter().zip(&mut duals) {
                let sum: f64 = row
                    .terms
                    .iter()
                    .map(|&(j, weight)| point[j as usize] * f64::from(weight))
                    .sum();
                let next = *dual + (f64::from(row.bound) - sum) * scale / step as f64;
                *dual = if row.equality { next } else { next.max(0.0) };
            }
        }
        let terms: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        LpSolution::new(LpStatus::Stopped, values, duals, self.steps * terms)
    }
}
