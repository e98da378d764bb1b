//! The component that is checked, in a pipeline that gives it something to do.

use std::num::NonZeroUsize;
use std::time::Instant;

use super::brute_force::optimum;
use super::trial::{Trial, Verdict};
use crate::component::Kind;
use crate::engine::{Run, StageKind, Stop};
use crate::normalise::normalise;
use crate::parallel::Threads;
use crate::pipeline::{Pipeline, Search};
use crate::{Context, Instance, Options, Status, solve};

pub(super) struct Subject {
    pipeline: Pipeline,
    name: &'static str,
    kind: Kind,
    slot: usize,
}

impl Subject {
    pub fn new(pipeline: &Pipeline, name: &str) -> Result<Self, String> {
        let found = pipeline.entries().iter().enumerate().find(|entry| entry.1.name == name);
        let (slot, entry) = found.ok_or_else(|| format!("there is no component `{name}`"))?;
        let mut subject =
            Self { pipeline: pipeline.clone(), name: entry.name, kind: entry.kind, slot };
        // Small instances reach the search only if nothing else solves them.
        let bare = ["presolve.bounds=", "search.enabled=true"];
        let unbounded = || ["search.bounds=".to_owned(), "search.reserve_bounds=".into()];
        let reserve = pipeline.settings::<Search>("search").reserve_bounds.join(",");
        let (choice, others): (_, Vec<String>) = match entry.kind {
            // The bound that calls it may be kept in reserve.
            Kind::Backend if !reserve.is_empty() => {
                ("lp.backend", vec![format!("search.bounds={reserve}")])
            }
            Kind::Backend => ("lp.backend", Vec::new()),
            Kind::Branching => ("search.branching", unbounded().into()),
            Kind::Selection => ("search.selection", unbounded().into()),
            Kind::Strategy => ("search.strategy", Vec::new()),
            _ => return Ok(subject),
        };
        let settings = [others, vec![format!("{choice}={name}")]].concat();
        let solvers = ["reductions", "heuristics", "exact-methods", "decompositions"];
        let pipeline = &mut subject.pipeline;
        (bare.into_iter().chain(settings.iter().map(String::as_str)))
            .try_for_each(|setting| pipeline.set(setting))
            .and_then(|()| solvers.iter().try_for_each(|kind| pipeline.without(kind)))
            .map_err(|error| error.to_string())?;
        Ok(subject)
    }

    pub fn trial(&self, instance: &Instance, seed: u64) -> Verdict {
        let options = Options { threads: NonZeroUsize::new(1), seed, ..Options::default() };
        if matches!(self.kind, Kind::Backend | Kind::Branching | Kind::Selection | Kind::Strategy) {
            return self.whole_search(instance, &options);
        }
        let Ok((graph, scale)) = normalise(instance) else { return Ok(false) };
        let run = Run::new(
            &self.pipeline,
            &options,
            Threads::new(options.threads),
            scale,
            Instant::now(),
        );
        let knowledge = run.new_knowledge();
        let verdict = run.with_toolbox(|toolbox| {
            let context = Context::new(&run, toolbox, &knowledge, StageKind::Search, seed);
            let mut trial = Trial::new(instance, &run, graph, context, seed);
            match self.kind {
                Kind::Reduction => trial.reduction(self.slot),
                Kind::Exact | Kind::Decomposition => trial.budgeted(self.slot, self.kind),
                Kind::Bound => trial.bound(self.slot),
                Kind::Heuristic => trial.heuristic(self.slot),
                _ => trial.separator(self.slot),
            }
        });
        match run.stop_reason() {
            Some(Stop::Panic { component, message }) => {
                Err(format!("`{component}` panicked: {message}"))
            }
            _ => verdict.unwrap_or(Ok(false)),
        }
    }

    fn whole_search(&self, instance: &Instance, options: &Options) -> Verdict {
        let mut pipeline = self.pipeline.clone();
        if self.kind == Kind::Strategy {
            // One solve of a small instance is less than any real turn. A strategy need have no `work`.
            let work = format!("components.{}.work={}", self.name, 1 << (options.seed % 12));
            let weaker = options.seed.is_multiple_of(3).then_some("search.max_rounds=1");
            let unbounded = options.seed.is_multiple_of(5).then_some("search.bounds=");
            [Some(&*work), weaker, unbounded]
                .into_iter()
                .flatten()
                .for_each(|own| drop(pipeline.set(own)));
        }
        let solution = solve(instance, &pipeline, options).map_err(|error| error.to_string())?;
        let (found, expected) = (solution.objective, optimum(instance));
        if found != expected || !matches!(solution.status, Status::Optimal | Status::Infeasible) {
            return Err(format!(
                "the search ends {} at {found:?}, not {expected:?}",
                solution.status
            ));
        }
        let has_acted = self.kind != Kind::Strategy || solution.search.turns > 0;
        Ok(has_acted
            && solution.components.get(self.name).is_some_and(|own| own.calls > own.failures))
    }
}
