//! HiGHS's dual simplex, kept warm: rows come and go and bounds change in one loaded model.

use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Basis, Column, LpLimits, LpSolution, Row};

use super::highs_api::Model;

component! {
    /// Solves LPs with the dual simplex method of HiGHS.
    pub struct Highs("highs") {
        /// The dual pricing rule.
        pricing: String = "steepest-edge", in ["dantzig", "devex", "steepest-edge"];
        /// The factor on HiGHS's perturbation of the costs against degeneracy.
        perturbation: f64 = 1.0, in 0.0..=100.0;
    }
    scratch {
        /// `None` after HiGHS has refused a call, so that every solve fails until the next load.
        model: Option<Model>,
    }
}

impl Highs {
    fn change(&mut self, change: impl FnOnce(&mut Model) -> Option<()>) {
        if self.model.as_mut().and_then(change).is_none() {
            self.model = None;
        }
    }
}

impl LpBackend for Highs {
    fn load(&mut self, columns: &[Column]) {
        let pricing = match self.pricing.as_str() {
            "dantzig" => 0,
            "devex" => 1,
            _ => 2,
        };
        self.model = Model::new(pricing, self.perturbation);
        self.change(|model| model.add_columns(columns));
    }

    fn add_rows(&mut self, rows: &[&Row]) {
        self.change(|model| model.add_rows(rows));
    }

    fn remove_rows(&mut self, remove: &[bool]) {
        self.change(|model| model.remove_rows(remove));
    }

    fn set_bounds(&mut self, changes: &[(u32, Column)]) {
        self.change(|model| model.set_bounds(changes));
    }

    fn solve(&mut self, limits: LpLimits<'_>) -> LpSolution {
        self.model.as_mut().and_then(|model| model.solve(limits)).unwrap_or_else(LpSolution::failed)
    }

    fn starts_warm(&self) -> bool {
        true
    }

    fn basis(&mut self) -> Option<Basis> {
        self.model.as_mut()?.basis()
    }

    fn set_basis(&mut self, basis: &Basis) {
        self.change(|model| model.set_basis(basis));
    }
}
