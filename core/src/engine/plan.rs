//! A pipeline, compiled to registry slots and sorted by when each component runs.

use crate::component::{BoundHeuristic, Kind, PrimalHeuristic, ReductionTest, Role, Timing};
use crate::pipeline::{Lp, Pipeline, Search, Sharing, Stage, Steiner};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StageKind {
    Presolve,
    Search,
    Subproblem,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlannedTest {
    pub slot: usize,
    pub timing: Timing,
    /// Whether it waits until every terminal is fixed.
    pub steiner_only: bool,
    pub can_keep_all_optima: bool,
    pub propagates: bool,
}

pub(crate) struct StagePlan {
    pub settings: Stage,
    pub tests: Vec<PlannedTest>,
    /// Slots, and whether attempts are independent.
    pub bounds: Vec<(usize, bool)>,
    heuristics: Vec<(usize, Role)>,
}

impl StagePlan {
    pub fn heuristics(&self, role: Role) -> impl Iterator<Item = usize> {
        self.heuristics.iter().filter(move |entry| entry.1 == role).map(|entry| entry.0)
    }
}

pub(crate) struct Plan {
    stages: [StagePlan; 3],
    pub search: Search,
    pub sharing: Sharing,
    pub separators: Vec<usize>,
    /// These three are `None` only if the registry has no component of the kind.
    pub backend: Option<usize>,
    pub branching: Option<usize>,
    pub selection: Option<usize>,
}

impl Plan {
    pub fn new(pipeline: &Pipeline) -> Self {
        let slots = |names: &[String], kind| -> Vec<usize> {
            names.iter().filter_map(|name| pipeline.slot(name, kind)).collect()
        };
        let tests = |names: &[String], steiner_only| {
            slots(names, Kind::Reduction).into_iter().map(move |slot| {
                let test = pipeline.create::<Box<dyn ReductionTest>>(slot);
                let (timing, can_keep_all_optima) = (test.timing(), test.can_keep_all_optima());
                let propagates = test.propagates();
                PlannedTest { slot, timing, steiner_only, can_keep_all_optima, propagates }
            })
        };
        let independent =
            |slot| pipeline.create::<Box<dyn BoundHeuristic>>(slot).has_independent_attempts();
        let role = |slot| pipeline.create::<Box<dyn PrimalHeuristic>>(slot).role();

        let steiner: Steiner = pipeline.settings("steiner");
        let stages = ["presolve", "search", "subproblem"].map(|name| {
            let settings: Stage = pipeline.settings(name);
            let bounds = slots(&settings.bounds, Kind::Bound).into_iter();
            let heuristics = slots(&settings.heuristics, Kind::Heuristic).into_iter();
            StagePlan {
                tests: tests(&steiner.reductions, true)
                    .chain(tests(&settings.reductions, false))
                    .collect(),
                bounds: bounds.map(|slot| (slot, independent(slot))).collect(),
                heuristics: heuristics.map(|slot| (slot, role(slot))).collect(),
                settings,
            }
        });
        let (search, lp): (Search, Lp) = (pipeline.settings("search"), pipeline.settings("lp"));
        Self {
            stages,
            sharing: pipeline.settings("sharing"),
            separators: slots(&lp.separators, Kind::Separator),
            backend: pipeline.slot(&lp.backend, Kind::Backend),
            branching: pipeline.slot(&search.branching, Kind::Branching),
            selection: pipeline.slot(&search.selection, Kind::Selection),
            search,
        }
    }

    pub fn stage(&self, kind: StageKind) -> &StagePlan {
        &self.stages[kind as usize]
    }
}
