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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use prizecut_core::conformance::{inspect, sketch};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    #[test]
    fn a_solve_reads_no_file() {
        let reads = || -> Option<u64> {
            let text = std::fs::read_to_string("/proc/thread-self/io").ok()?;
            text.lines().find_map(|line| line.strip_prefix("syscr: ")?.parse().ok())
        };
        let mut registry = Registry::default();
        crate::register(&mut registry);
        inspect(&sketch("0-1:1"), &Pipeline::empty(&registry), |_, context| {
            let mut backend = context.new_backend().unwrap();
            backend.program().load(&[Column { cost: 1.0, lower: 0.0, upper: 5.0 }]);
            backend.program().add_rows(&[&Row { terms: vec![(0, 1)], bound: 2, equality: false }]);
            let before = reads();
            (0..100).for_each(|_| assert_eq!(context.solve_lp(&mut backend, 9.0).values, [2.0]));
            // Some kernels keep no such count.
            assert!(before.zip(reads()).is_none_or(|(before, after)| after - before < 50));
        });
    }
}
