//! What a Python class says of itself, as an entry of the registry.

use std::collections::BTreeSet;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use prizecut::component::{
    BranchingRule, Declaration, Domain, Parameter, PrimalHeuristic, ReductionTest, Registry, Role,
    Timing, Value,
};
use pyo3::prelude::*;

use super::adapter::{Adapter, Maker};
use crate::invalid;

const TIMINGS: [(&str, Timing); 4] = [
    ("eager", Timing::Eager),
    ("round", Timing::Round),
    ("dual", Timing::Dual),
    ("stalled", Timing::Stalled),
];
const ROLES: [(&str, Role); 4] = [
    ("construct", Role::Construct),
    ("improve", Role::Improve),
    ("intensify", Role::Intensify),
    ("persevere", Role::Persevere),
];

/// The caller has checked the names, and that each default is valid.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Class {
    kind: String,
    name: String,
    description: String,
    /// The timing or the role.
    when: String,
    arcs: bool,
    limits: bool,
    parameters: Vec<Setting>,
    /// Takes the parameters' values, and returns a function of a [`Call`](super::Call).
    make: Py<PyAny>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Setting {
    name: String,
    description: String,
    values: Values,
}

/// The default first. A number has its valid range, and perhaps one that is worth trying.
#[derive(FromPyObject)]
enum Values {
    Switch(bool),
    Count(usize, [usize; 2], Option<[usize; 2]>),
    Real(f64, [f64; 2], Option<[f64; 2]>),
    Choice(String, Vec<String>),
    /// With whether it is a file's path.
    Text(String, bool),
}

/// The registry's texts last for ever, so each is kept only once.
fn lasting(text: String) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let own = kept.get(text.as_str()).copied().unwrap_or_else(|| text.leak());
    kept.insert(own);
    own
}

fn named<T: Copy>(what: &str, word: &str, choices: [(&str, T); 4]) -> PyResult<T> {
    let words = choices.map(|own| own.0).join(", ");
    let found = choices.iter().find(|own| own.0 == word).map(|own| own.1);
    found.ok_or_else(|| invalid(format!("{what} must be one of {words}, not {word:?}")))
}

impl Setting {
    fn parameter(self) -> Parameter {
        let count = |[low, high]: [usize; 2]| Domain::Count(low..=high);
        let real = |[low, high]: [f64; 2]| Domain::Real(low..=high);
        let (default, domain, promising): (Value, _, _) = match self.values {
            Values::Switch(on) => (on.into(), Domain::Switch, None),
            Values::Count(own, valid, trying) => (own.into(), count(valid), trying.map(count)),
            Values::Real(own, valid, trying) => (own.into(), real(valid), trying.map(real)),
            Values::Choice(own, words) => {
                (own.into(), Domain::Choice(words.into_iter().map(lasting).collect()), None)
            }
            Values::Text(own, true) => (own.into(), Domain::File, None),
            Values::Text(own, false) => (own.into(), Domain::Text, None),
        };
        let own = Parameter::new(lasting(self.name), lasting(self.description), default, domain);
        promising.into_iter().fold(own, Parameter::trying)
    }
}

impl Class {
    pub(super) fn register(self, registry: &mut Registry) -> PyResult<()> {
        if registry.entries().iter().any(|entry| entry.name == self.name) {
            return Err(invalid(format!("there is a component {:?} already", self.name)));
        }
        let mut declaration = Declaration::new(lasting(self.name), lasting(self.description));
        declaration.parameters = self.parameters.into_iter().map(Setting::parameter).collect();
        declaration.support = declaration.support.arcs(self.arcs).limits(self.limits);
        let maker: Maker = Arc::new(AssertUnwindSafe(self.make));
        match self.kind.as_str() {
            "reduction" => {
                let timing = named("timing", &self.when, TIMINGS)?;
                registry.add_declared::<dyn ReductionTest>(declaration, move |values| {
                    Box::new(Adapter::new(&maker, values, timing))
                })
            }
            "heuristic" => {
                let role = named("role", &self.when, ROLES)?;
                registry.add_declared::<dyn PrimalHeuristic>(declaration, move |values| {
                    Box::new(Adapter::new(&maker, values, role))
                })
            }
            _ => registry.add_declared::<dyn BranchingRule>(declaration, move |values| {
                Box::new(Adapter::new(&maker, values, ()))
            }),
        };
        Ok(())
    }
}
