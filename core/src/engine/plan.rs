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

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlannedBound {
    pub slot: usize,
    /// Whether its attempts are.
    pub is_independent: bool,
    pub is_reserve: bool,
}

pub(crate) struct StagePlan {
    pub settings: Stage,
    pub tests: Vec<PlannedTest>,
    /// Those in reserve come last.
    pub bounds: Vec<PlannedBound>,
    pub exact_methods: Vec<usize>,
    pub decompositions: Vec<usize>,
    heuristics: Vec<(usize, Role)>,
}

impl StagePlan {
    /// The first bound that needs no memory.
    pub fn independent_bound(&self) -> Option<usize> {
        self.bounds.iter().find(|bound| bound.is_independent).map(|bound| bound.slot)
    }

    pub fn heuristics(&self, role: Role) -> impl Iterator<Item = usize> {
        self.heuristics.iter().filter(move |entry| entry.1 == role).map(|entry| entry.0)
    }
}

pub(crate) struct Plan {
    stages: [StagePlan; 3],
    pub search: Search,
    pub sharing: Sharing,
    pub separators: Vec<usize>,
    /// Those, and the fine ones.
    pub all_separators: Vec<usize>,
    /// These four are `None` only if the registry has no component of the kind.
    pub backend: Option<usize>,
    pub branching: Option<usize>,
    pub selection: Option<usize>,
    pub strategy: Option<usize>,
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
        let bound = |slot, is_reserve| {
            let bound = pipeline.create::<Box<dyn BoundHeuristic>>(slot);
            PlannedBound { slot, is_independent: bound.has_independent_attempts(), is_reserve }
        };
        let role = |slot| pipeline.create::<Box<dyn PrimalHeuristic>>(slot).role();

        let steiner: Steiner = pipeline.settings("steiner");
        let (search, lp): (Search, Lp) = (pipeline.settings("search"), pipeline.settings("lp"));
        let stages = ["presolve", "search", "subproblem"].map(|name| {
            let settings: Stage = pipeline.settings(name);
            let regular = slots(&settings.bounds, Kind::Bound);
            let mut reserve = slots(&search.reserve_bounds, Kind::Bound);
            reserve.retain(|slot| name == "search" && !regular.contains(slot));
            let reserve = reserve.into_iter().map(|slot| bound(slot, true));
            let heuristics = slots(&settings.heuristics, Kind::Heuristic).into_iter();
            StagePlan {
                tests: tests(&steiner.reductions, true)
                    .chain(tests(&settings.reductions, false))
                    .collect(),
                bounds: regular.iter().map(|&slot| bound(slot, false)).chain(reserve).collect(),
                heuristics: heuristics.map(|slot| (slot, role(slot))).collect(),
                exact_methods: slots(&settings.exact_methods, Kind::Exact),
                decompositions: slots(&settings.decompositions, Kind::Decomposition),
                settings,
            }
        });
        let fine = lp.fine_separators.iter().filter(|name| !lp.separators.contains(name));
        let all_separators: Vec<String> = lp.separators.iter().chain(fine).cloned().collect();
        Self {
            stages,
            sharing: pipeline.settings("sharing"),
            separators: slots(&lp.separators, Kind::Separator),
            all_separators: slots(&all_separators, Kind::Separator),
            backend: pipeline.slot(&lp.backend, Kind::Backend),
            branching: pipeline.slot(&search.branching, Kind::Branching),
            selection: pipeline.slot(&search.selection, Kind::Selection),
            strategy: pipeline.slot(&search.strategy, Kind::Strategy),
            search,
        }
    }

    pub fn stage(&self, kind: StageKind) -> &StagePlan {
        &self.stages[kind as usize]
    }
}
