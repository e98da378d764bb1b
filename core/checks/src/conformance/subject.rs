//! The component that is checked, in a pipeline that gives it something to do.

use prizecut_engine::declare::{Kind, Support, Value};
use prizecut_engine::internal::{Listing, Run, Setup, Units};
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{Options, solve};
use prizecut_graph::internal::normalise;
use prizecut_model::internal::{Losses, Stop};
use prizecut_model::{Instance, Status};

use super::brute_force::optimum;
use super::trial::{Trial, Verdict};
use crate::settings::serial;

const MAX_LIFTED: usize = 13;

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
        let reserve = match pipeline.keys().find(|key| key.0 == "search.reserve_bounds") {
            Some((_, _, Value::Names(names))) => names.join(","),
            _ => String::new(),
        };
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

    pub fn support(&self) -> Support {
        self.pipeline.entries()[self.slot].support
    }

    pub fn trial(&self, instance: &Instance, seed: u64) -> Verdict {
        let options = serial(seed);
        if matches!(self.kind, Kind::Backend | Kind::Branching | Kind::Selection | Kind::Strategy) {
            return self.whole_search(instance, &options);
        }
        let instance = &*instance.as_single_tree();
        let Ok((graph, scale)) = normalise(instance) else { return Ok(false) };
        // A limit on depth may make too many copies to enumerate their trees.
        let is_small = !graph.is_directed() || graph.vertex_count() <= MAX_LIFTED;
        if !(is_small && self.pipeline.entries()[self.slot].runs_on(instance.variant())) {
            return Ok(false);
        }
        let run = Run::new(Setup::new(&self.pipeline, &options, Units::new(scale, instance)));
        let knowledge = run.new_knowledge();
        let suits_districts = self.support().districts && !graph.is_directed();
        let verdict = run.with_toolbox(|toolbox| {
            let context = run.context(toolbox, &knowledge, (seed, 1));
            let mut trial = Trial::new(instance, &run, graph, context, seed);
            match self.kind {
                Kind::Reduction if suits_districts && seed % 4 == 3 => trial.districts(self.slot),
                Kind::Reduction => trial.reduction(self.slot, self.pipeline.profile(self.slot)),
                Kind::Exact | Kind::Decomposition => trial.budgeted(self.slot, self.kind),
                Kind::Bound => trial.bound(self.slot),
                Kind::Heuristic => {
                    trial.heuristic(self.slot, self.pipeline.profile(self.slot).role)
                }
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
