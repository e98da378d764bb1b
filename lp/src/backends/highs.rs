//! HiGHS's dual simplex, kept warm: rows come and go and bounds change in one loaded model.

use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Basis, Column, LpLimits, LpSolution, Row};

use super::highs_api::Model;
use super::highs_thread::OwnThread;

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
        thread: Option<OwnThread>,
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
        let (objective, work, control) = (limits.objective, limits.work, limits.control.clone());
        self.thread = self.thread.take().or_else(OwnThread::start);
        let solved = self.thread.as_ref().zip(self.model.take()).and_then(|(thread, mut model)| {
            thread.run(move || (model.solve(objective, work, &control), model))
        });
        let solution;
        (solution, self.model) = solved.unzip();
        solution.flatten().unwrap_or_else(LpSolution::failed)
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

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::{inspect, sketch};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    fn solve_ours() {
        let mut registry = Registry::default();
        crate::register(&mut registry);
        inspect(&sketch("0-1:1"), &Pipeline::empty(&registry), |_, context| {
            let mut backend = context.lp().new_backend().unwrap();
            backend.program().load(&[Column { cost: 1.0, lower: 0.0, upper: 5.0 }]);
            backend.program().add_rows(&[&Row { terms: vec![(0, 1)], bound: 2, equality: false }]);
            assert_eq!(context.lp().solve(&mut backend, 9.0).values, [2.0]);
        });
    }

    fn solve_the_hosts() {
        let mut problem = ::highs::RowProblem::default();
        let column = problem.add_column(1.0, 0..=5);
        problem.add_row(3.., [(column, 1.0)]);
        let mut model = problem.optimise(::highs::Sense::Minimise);
        model.set_option("threads", 3);
        assert_eq!(model.try_solve().unwrap().get_solution().columns(), [3.0]);
    }

    #[test]
    fn a_program_may_use_highs_on_the_same_thread_before_and_after() {
        for order in [[solve_ours, solve_the_hosts], [solve_the_hosts, solve_ours]] {
            let turns = move || order.iter().cycle().take(4).for_each(|solve| solve());
            std::thread::spawn(turns).join().unwrap();
        }
    }
}
