//! Finds the component call that loses the optimum of an instance, and a small instance on which it does.
//!
//! The pipeline runs on one thread, under watch. Before and after each call that may edit a graph,
//! the graph is searched for a known optimal tree. If that is gone, a reference pipeline solves what
//! is left, which tells a tie from a loss. Bounds and cuts are checked against the tree directly.

mod fault;
mod oracle;
mod watch;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

pub use fault::{Act, Fault, Setting};

use watch::Auditor;

use prizecut_engine::declare::Kind;
use prizecut_engine::internal::{Assuming, Listing, Run, Setup, Units, exhaust, panic_in, tree_of};
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{KnownTree, Options, Solution, SolveError, solve};
use prizecut_graph::internal::normalise;
use prizecut_model::internal::Losses;
use prizecut_model::{Instance, Status};

use crate::conformance::shrink;
use crate::settings::{to_the_end, without};
use oracle::Oracle;

/// Components are tried alone only on an instance of up to so many edges, where that is quick.
const MAX_EDGES_ALONE: usize = 3000;
/// Shrinking goes on in a weaker setting only if the instance has more vertices than this.
const SMALL_ENOUGH: usize = 50;
/// The nodes of a run that is not the pipeline's own.
const MAX_NODES: u64 = 200;
/// The most runs in one setting. Each knows of the optimal trees that the last has met.
const MAX_RUNS: usize = 4;

/// A pipeline under suspicion, and one to be believed.
#[derive(Clone, Copy, Debug)]
pub struct Audit<'a> {
    suspect: &'a Pipeline,
    reference: &'a Pipeline,
    options: &'a Options,
    start: Instant,
}

/// What an audit has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The reference's solution. Unless that is optimal, a bound or a cut may be blamed unjustly.
    pub optimum: Solution,
    /// The first call that loses it.
    pub fault: Option<Fault>,
    /// Whether a limit or an interrupt has ended the search for one.
    pub is_cut_short: bool,
}

impl<'a> Audit<'a> {
    /// The options' limits hold for all that is done from now on. Their tree, if any, is where the
    /// reference starts.
    pub fn new(suspect: &'a Pipeline, reference: &'a Pipeline, options: &'a Options) -> Self {
        Self { suspect, reference, options, start: Instant::now() }
    }

    /// Runs the pipeline as it is. If no call fails, it tries the more searching [settings](Setting).
    pub fn examine(&self, instance: &Instance) -> Result<Findings, SolveError> {
        let mut first = self.options.clone();
        first.time_limit = first.time_limit.map(|limit| limit / 3);
        let optimum = solve(instance, self.reference, &first)?;
        let mut settings = vec![Setting::AsGiven, Setting::WithoutTrees];
        if instance.edge_count() <= MAX_EDGES_ALONE {
            let kinds =
                [Kind::Reduction, Kind::Bound, Kind::Separator, Kind::Exact, Kind::Decomposition];
            let entries = self.suspect.entries().iter().filter(|entry| kinds.contains(&entry.kind));
            let names = entries.map(|entry| entry.name).filter(|name| self.suspect.uses(name));
            settings.extend(names.map(Setting::Alone));
        }
        let find =
            |setting| self.find(instance, &optimum, setting, self.options.node_limit).transpose();
        let fault = settings.into_iter().find_map(find).transpose()?;
        Ok(Findings { is_cut_short: fault.is_none() && self.is_over(), optimum, fault })
    }

    /// The smallest instance that it can find on which the same component fails, and the fault there.
    /// If the pipeline's result is wrong, it tries to keep that so. An instance with constraints stays as it is.
    pub fn shrink(&self, instance: &Instance, fault: Fault) -> (Instance, Fault) {
        if instance.constraints().len() > 0 {
            return (instance.clone(), fault);
        }
        let (component, found) = (fault.component, fault.setting);
        let mut smallest = (instance.flattened().into_owned(), fault);
        let goals = [(found, true), (found, false), (Setting::Alone(component), false)];
        let mut has_shrunk = false;
        for (setting, must_err) in goals {
            let fails = |instance: &Instance| {
                let optimum = solve(instance, self.reference, &self.own_options(None)).ok()?;
                (optimum.status == Status::Optimal && (!must_err || self.errs(instance, &optimum)))
                    .then_some(())?;
                let fault = self.find(instance, &optimum, setting, Some(MAX_NODES)).ok()??;
                (fault.component == component).then_some(fault)
            };
            let is_wanted = !has_shrunk || smallest.0.vertex_count() > SMALL_ENOUGH;
            if let Some(fault) = is_wanted.then(|| fails(&smallest.0)).flatten() {
                smallest =
                    shrink(smallest.0, fault, |own| if self.is_over() { None } else { fails(own) });
                has_shrunk = true;
            }
        }
        smallest
    }

    /// Whether the suspect calls something optimal that is not, or notices that it has gone wrong.
    fn errs(&self, instance: &Instance, optimum: &Solution) -> bool {
        match solve(instance, self.suspect, &self.own_options(Some(MAX_NODES))) {
            Ok(own) => own.status == Status::Optimal && own.objective != optimum.objective,
            Err(error) => matches!(error, SolveError::Unsound(_)),
        }
    }

    fn is_over(&self) -> bool {
        self.options.interrupt.is_raised()
            || self.options.time_limit.is_some_and(|limit| self.start.elapsed() >= limit)
    }

    /// For a repeatable run that begins now.
    fn own_options(&self, node_limit: Option<u64>) -> Options {
        let time_limit =
            self.options.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()));
        let mut options = to_the_end(self.options);
        (options.threads, options.observer) = (NonZeroUsize::new(1), None);
        (options.time_limit, options.node_limit) = (time_limit, node_limit);
        options
    }

    fn pipeline(&self, setting: Setting) -> Pipeline {
        let entries = self.suspect.entries();
        match setting {
            Setting::AsGiven => self.suspect.clone(),
            Setting::WithoutTrees => without(self.suspect, ["heuristics"]),
            Setting::Alone(name) => {
                let is_bound =
                    entries.iter().any(|entry| (entry.name, entry.kind) == (name, Kind::Bound));
                let is_rival = |kind| {
                    matches!(
                        kind,
                        Kind::Reduction | Kind::Heuristic | Kind::Exact | Kind::Decomposition
                    ) || (is_bound && kind == Kind::Bound)
                };
                let others =
                    entries.iter().filter(|entry| entry.name != name && is_rival(entry.kind));
                let mut pipeline = without(self.suspect, others.map(|entry| entry.name));
                // So that every bound gets a turn, if the registry has that strategy.
                let _ = pipeline.set("search.strategy=root-first");
                pipeline
            }
        }
    }

    /// The first fault in one setting.
    fn find(
        &self,
        original: &Instance,
        optimum: &Solution,
        setting: Setting,
        node_limit: Option<u64>,
    ) -> Result<Option<Fault>, SolveError> {
        let instance = &*original.as_single_tree();
        let Ok((graph, scale)) = normalise(instance) else { return Ok(None) };
        let tree = tree_of(&graph, (original, instance), (&optimum.vertices, &optimum.edges));
        let Some(tree) = tree.filter(|_| optimum.objective.is_some()) else { return Ok(None) };
        let node_limit = match setting {
            Setting::AsGiven => node_limit,
            Setting::WithoutTrees => Some(MAX_NODES),
            Setting::Alone(_) => Some(3),
        };
        let (pipeline, unlimited) = (self.pipeline(setting), self.own_options(None));
        let units = Units::new(scale, instance);
        let auditor = Auditor::new(Oracle::new(self.reference, &unlimited, &units), tree, setting);
        for _ in 0..MAX_RUNS {
            if self.is_over() {
                break;
            }
            let options = self.own_options(node_limit);
            let run = Run::new(Setup::new(&pipeline, &options, units.clone()).watched_by(&auditor));
            let knowledge = run.new_knowledge();
            if setting != Setting::AsGiven {
                run.assume(&knowledge, Arc::new(KnownTree::bare(auditor.optimum() + graph.unit())));
            }
            exhaust(&run, &knowledge, &mut graph.clone());
            if let Some(error) = panic_in(&run, optimum) {
                return Err(error);
            } else if !auditor.wants_rerun(run.best_tree()) {
                break;
            }
        }
        Ok(auditor.into_fault())
    }
}
