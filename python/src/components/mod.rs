//! Python classes as components: their registry, the pipeline over it, their check and the command line.

mod adapter;
mod call;
mod constraint;
mod declaration;
mod raised;

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

pub use call::Call;
pub use constraint::Foreign;
pub use raised::{cause_of, message_of};

use prizecut::component::{Kind, Registry};
use prizecut::conformance::{self, Effort, Failure};
use prizecut::{Instance, Rng};
use pyo3::prelude::*;

use crate::invalid;
use declaration::Class;

fn registry(classes: Vec<Class>) -> PyResult<Registry> {
    let mut registry = prizecut::registry();
    if !classes.is_empty() {
        raised::expect_calls();
    }
    classes.into_iter().try_for_each(|class| class.register(&mut registry))?;
    Ok(registry)
}

#[pyclass(frozen)]
pub struct Pipeline(pub prizecut::Pipeline);

#[pymethods]
impl Pipeline {
    /// Switches on those of the classes that the pipeline does not name, and then applies the rest.
    #[new]
    #[pyo3(signature = (name_or_path, classes = Vec::new(), settings = Vec::new(), without = Vec::new()))]
    fn new(
        name_or_path: &str,
        classes: Vec<Class>,
        settings: Vec<String>,
        without: Vec<String>,
    ) -> PyResult<Self> {
        let count = classes.len();
        let registry = registry(classes)?;
        let mut pipeline = prizecut::Pipeline::load(&registry, name_or_path).map_err(invalid)?;
        let own = registry.entries()[registry.entries().len() - count..].iter();
        let (rules, listed): (Vec<_>, Vec<_>) = own.partition(|own| own.kind == Kind::Branching);
        let is_chosen = rules.iter().any(|rule| pipeline.uses(rule.name));
        let choice = rules.first().filter(|_| !is_chosen);
        let choice = choice.map(|rule| format!("search.branching={}", rule.name));
        listed.iter().try_for_each(|entry| pipeline.with(entry.name)).map_err(invalid)?;
        choice.iter().chain(&settings).try_for_each(|own| pipeline.set(own)).map_err(invalid)?;
        without.iter().try_for_each(|name| pipeline.without(name)).map_err(invalid)?;
        Ok(Self(pipeline))
    }

    fn toml(&self) -> String {
        self.0.to_toml()
    }
}

/// On how many cases the subject fired, or else what is wrong with it.
type Verdict = (u64, Option<String>);

fn verdict(
    py: Python<'_>,
    (cases, min_fired): (u64, f64),
    check: impl FnOnce(&Effort) -> Result<u64, Failure> + Send,
) -> Verdict {
    let mut effort = Effort::default();
    (effort.cases, effort.min_fired) = (cases, min_fired);
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| check(&effort)))) {
        Ok(Ok(fired)) => (fired, None),
        Ok(Err(failure)) => (0, Some(failure.to_string())),
        Err(payload) => (0, Some(message_of(&*payload))),
    }
}

#[pyfunction]
pub fn check(py: Python<'_>, pipeline: &Pipeline, name: &str, effort: (u64, f64)) -> Verdict {
    verdict(py, effort, |effort| conformance::check(&pipeline.0, name, effort))
}

/// `make` gets the ends, the costs and the prizes of a network and a seed, and returns a constraint.
#[pyfunction]
pub fn check_constraint(
    py: Python<'_>,
    pipeline: &Pipeline,
    make: Py<PyAny>,
    effort: (u64, f64),
) -> Verdict {
    let make = |instance: &Instance, rng: &mut Rng| {
        let ends = instance.edges().map(|edge| instance.ends(edge).map(|v| v.index()));
        let costs = instance.edges().map(|edge| instance.cost(edge).to_f64());
        let prizes = instance.vertices().map(|v| instance.prize(v).to_f64());
        let network = (Vec::from_iter(ends), Vec::from_iter(costs), Vec::from_iter(prizes));
        raised::in_python(|py| make.call1(py, (network, rng.bits()))?.extract::<Foreign>(py))
    };
    verdict(py, effort, |effort| conformance::check_constraint(&pipeline.0, make, effort))
}

/// Runs the command line, and returns its exit status.
#[pyfunction]
pub fn command_line(
    py: Python<'_>,
    classes: Vec<Class>,
    launcher: PathBuf,
    arguments: Vec<OsString>,
) -> PyResult<u8> {
    let registry = registry(classes)?;
    Ok(py.detach(|| prizecut::cli::run_hosted(&registry, &launcher, arguments)))
}
