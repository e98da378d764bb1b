//! A pipeline, compiled to registry slots and sorted by when each component runs.
//!
//! This is the one place that weighs what a run needs against what its components support.

use std::fmt;

use prizecut_model::Variant;

use super::Needs;
use crate::declare::{Entry, Kind, Profile, Role, Timing};
use crate::pipeline::{Lp, Pipeline, Proving, Search, Sharing, Stage, Steiner};

/// Why a component that the pipeline lists takes no part. It displays as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeftOut {
    /// It declares so.
    GivesNoWitnesses,
    /// `proof.without` lists it.
    Listed,
    /// It is a heuristic.
    TreeIsKnown,
    /// It does not declare that it is valid for the problem.
    Unsuited,
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GivesNoWitnesses => "it gives no witnesses",
            Self::Listed => "`proof.without` lists it",
            Self::TreeIsKnown => "the best tree is known",
            Self::Unsuited => "it is not declared valid for this kind of problem",
        })
    }
}

/// The engine's own steps that have no witness.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcuts {
    /// Tests draw conclusions from a node's decision before it is made.
    pub propagation: bool,
    /// The connected components of an unrooted graph become nodes.
    pub confinement: bool,
    /// A waiting node may give up its parent's graph, and start again from the root's.
    pub stripping: bool,
    /// A graph may have duals besides the one that its tests follow: for the fixings, or from an
    /// earlier turn.
    pub side_duals: bool,
    /// Copies of the root may be worked on beside it.
    pub errands: bool,
    /// A graph may be reduced in districts, whose edits reach it in no component's name.
    pub districts: bool,
}

/// Which of the pipeline's stages runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum StageKind {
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
    pub suits_districts: bool,
    pub prefers_districts: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlannedBound {
    pub slot: usize,
    /// Whether its attempts are.
    pub is_independent: bool,
    pub is_reserve: bool,
}

/// Something to do at the root, in a turn of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    Test(PlannedTest),
    Bound(PlannedBound),
    Heuristic(usize, Role),
    Exact(usize),
    Decomposition(usize),
}

impl Task {
    pub fn slot(self) -> usize {
        match self {
            Self::Test(PlannedTest { slot, .. })
            | Self::Bound(PlannedBound { slot, .. })
            | Self::Heuristic(slot, _)
            | Self::Exact(slot)
            | Self::Decomposition(slot) => slot,
        }
    }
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
    pub shortcuts: Shortcuts,
    pub left_out: Vec<(&'static str, LeftOut)>,
}

impl Plan {
    pub fn new(pipeline: &Pipeline, needs: Needs, variant: Variant) -> Self {
        let mut left_out =
            if needs.witnesses { unfit_for_proof(pipeline, variant) } else { Vec::new() };
        let unsuited = pipeline.entries().iter().filter(|entry| !entry.runs_on(variant));
        // Nobody misses those that were written for another problem.
        let missed = unsuited.filter(|entry| entry.support.plain && pipeline.uses(entry.name));
        left_out.extend(missed.map(|entry| (entry.name, LeftOut::Unsuited)));
        let slots = |names: &[String], kind| -> Vec<usize> {
            let fit = names.iter().filter(|name| left_out.iter().all(|out| out.0 != *name));
            let slots = fit.filter_map(|name| pipeline.slot(name, kind));
            slots.filter(|&slot| pipeline.entries()[slot].runs_on(variant)).collect()
        };
        let tests = |names: &[String], steiner_only| {
            slots(names, Kind::Reduction).into_iter().map(move |slot| {
                let Profile { timing, can_keep_all_optima, propagates, prefers_districts, .. } =
                    pipeline.profile(slot);
                let suits_districts = pipeline.entries()[slot].support.districts;
                PlannedTest {
                    slot,
                    timing,
                    steiner_only,
                    can_keep_all_optima,
                    propagates,
                    suits_districts,
                    prefers_districts: suits_districts && prefers_districts,
                }
            })
        };
        let bound = |slot, is_reserve| {
            let is_independent = pipeline.profile(slot).has_independent_attempts;
            PlannedBound { slot, is_independent, is_reserve }
        };
        let role = |slot| pipeline.profile(slot).role;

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
        let free = !needs.witnesses;
        let mut plan = Self {
            stages,
            sharing: pipeline.settings("sharing"),
            separators: slots(&lp.separators, Kind::Separator),
            all_separators: slots(&all_separators, Kind::Separator),
            backend: pipeline.slot(&lp.backend, Kind::Backend),
            branching: pipeline.slot(&search.branching, Kind::Branching),
            selection: pipeline.slot(&search.selection, Kind::Selection),
            strategy: pipeline.slot(&search.strategy, Kind::Strategy),
            search,
            shortcuts: Shortcuts {
                propagation: free,
                confinement: free,
                stripping: free,
                side_duals: free,
                errands: free,
                districts: !needs.authors && variant == Variant::Plain,
            },
            left_out,
        };
        if needs.witnesses {
            // A proof must search, has one dual at a time, and cannot take a fixing to an open node.
            (plan.search.enabled, plan.search.idle_attempts, plan.sharing.fixings) =
                (true, 0, false);
            plan.stages.iter_mut().for_each(|stage| stage.settings.max_parallel_attempts = 1);
        }
        plan
    }

    pub fn stage(&self, kind: StageKind) -> &StagePlan {
        &self.stages[kind as usize]
    }

    /// The bounds of the `search` stage in their order. Then whatever else that or `presolve` lists,
    /// but for what follows other components anyway.
    pub fn tasks(&self) -> Vec<Task> {
        let bounds = &self.stage(StageKind::Search).bounds;
        let mut tasks: Vec<Task> = bounds.iter().copied().map(Task::Bound).collect();
        for stage in [StageKind::Presolve, StageKind::Search].map(|kind| self.stage(kind)) {
            let tests = stage
                .tests
                .iter()
                .filter(|test| matches!(test.timing, Timing::Round | Timing::Stalled));
            let heuristics = stage
                .heuristics
                .iter()
                .filter(|own| matches!(own.1, Role::Intensify | Role::Persevere));
            let own = (tests.copied().map(Task::Test))
                .chain(stage.exact_methods.iter().copied().map(Task::Exact))
                .chain(stage.decompositions.iter().copied().map(Task::Decomposition))
                .chain(heuristics.map(|&(slot, role)| Task::Heuristic(slot, role)));
            for task in own {
                if tasks.iter().all(|known| known.slot() != task.slot()) {
                    tasks.push(task);
                }
            }
        }
        tasks
    }
}

fn unfit_for_proof(pipeline: &Pipeline, variant: Variant) -> Vec<(&'static str, LeftOut)> {
    let without = pipeline.settings::<Proving>("proof").without;
    let listed: Vec<_> = without.iter().flat_map(|name| pipeline.members(name)).flatten().collect();
    // Branching and dual ascent go by the last tree that was built.
    let builds = |name: &String| {
        pipeline
            .slot(name, Kind::Heuristic)
            .is_some_and(|slot| pipeline.profile(slot).role == Role::Construct)
    };
    let guide = pipeline.settings::<Stage>("search").heuristics.into_iter().find(builds);
    let reason = |entry: &Entry| match entry.support.witnesses {
        _ if entry.kind == Kind::Heuristic && guide.as_deref() != Some(entry.name) => {
            Some(LeftOut::TreeIsKnown)
        }
        _ if !listed.contains(&entry.name) => None,
        Some(false) => Some(LeftOut::GivesNoWitnesses),
        _ => Some(LeftOut::Listed),
    };
    let used = pipeline
        .entries()
        .iter()
        .filter(|entry| entry.runs_on(variant) && pipeline.uses(entry.name));
    used.filter_map(|entry| Some((entry.name, reason(entry)?))).collect()
}
