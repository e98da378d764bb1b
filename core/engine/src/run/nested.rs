//! A run within a run, for a graph that needs another plan or another observer.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::internal::Scale;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Objectives, Stop, Switchboard, Threads};
use prizecut_model::{Decimal, Variant};

use super::{Knowledge, KnownTree, Observer, Options, Past, Run, Setup, Units};

/// Works on a graph until it is solved or its run stops.
pub(crate) type Solver = fn(&Run<'_>, &Knowledge, &mut Graph);

impl Run<'_> {
    /// Solves a graph without limits, whose unit is a tick, as far as a node limit and a gap limit.
    /// The gap is that of its costs plus a constant. Returns its bound, its best tree and the work.
    pub(crate) fn solve_within(
        &self,
        (graph, constant): (&mut Graph, Cost),
        (max_nodes, gap_limit): (u64, f64),
        seed: u64,
        may_share: bool,
    ) -> (Cost, Option<Arc<KnownTree>>, u64) {
        let options =
            Options { seed, node_limit: Some(max_nodes), gap_limit, ..Options::default() };
        self.nest((graph, constant), (options, may_share), None, |run, graph| {
            (self.solver)(run, &run.new_knowledge(), graph);
            (run.bound(), run.best_tree(), run.effort.work.load(Relaxed))
        })
    }

    /// Lets `action` work on a graph without limits in a run of its own, which stops when this one does.
    pub fn nest<R>(
        &self,
        (graph, constant): (&mut Graph, Cost),
        (options, may_share): (Options, bool),
        observer: Option<&dyn Observer>,
        action: impl FnOnce(&Run<'_>, &mut Graph) -> R,
    ) -> R {
        let options = Options { deterministic: self.options.deterministic, ..options };
        let units = Units {
            scale: Scale::linear(0, 1, graph.unit()),
            objectives: Objectives {
                at_zero: Decimal::from(constant.ticks()).into(),
                maximise: false,
            },
            variant: if graph.is_directed() { Variant::Directed } else { Variant::Plain },
            lifting: None,
        };
        let setup = Setup {
            pipeline: self.pipeline,
            options: &options,
            units,
            team: if may_share {
                Arc::clone(&self.team)
            } else {
                Threads::new(Some(NonZeroUsize::MIN))
            },
            start: self.effort.start,
            observer,
            past: Past::default(),
            solver: self.solver,
        };
        let run = Run { control: self.control.child(), is_inner: true, ..Run::new(setup) };
        let result = action(&run, graph);
        if let Some(stop @ Stop::Panic { .. }) = run.stop_reason() {
            self.halt(stop.clone());
        }
        result
    }
}
