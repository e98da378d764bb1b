//! How the ways through two regions are joined and sifted: by edges, or by arcs.

use prizecut_core::Control;
use prizecut_core::algorithms::Distances;
use prizecut_core::certificate::Walk;
use prizecut_core::prelude::*;

use super::arcs::{ArcJoiner, ArcSieve};
use super::dominance::{Lengths, Reasons, Sieve};
use super::join::{Joiner, Seam};
use super::table::{Gate, MAX_GATES, Table, Way, bits};
use super::trace::Grounds;

/// A region with fewer edges is not worth a search for walks. It is soon part of a larger one.
const MIN_SEARCHED: usize = 6;

/// What all threads of a pass go by.
pub(crate) enum Guide {
    Edges {
        distances: Box<Distances>,
        allow_cycles: bool,
    },
    /// With the most arcs in a search for paths.
    Arcs(usize),
}

impl Guide {
    /// `None` if the run is stopped first.
    pub fn new(graph: &Graph, max_arcs: usize, control: &Control) -> Option<Self> {
        if graph.is_directed() {
            return Some(Self::Arcs(max_arcs));
        }
        let allow_cycles = graph.edges().any(|edge| graph.cost(edge) == Cost::ZERO);
        Some(Self::Edges {
            distances: Distances::new(graph, max_arcs, control)?.into(),
            allow_cycles,
        })
    }

    /// The walks behind its distances between some pairs.
    pub fn walks(&mut self, graph: &Graph, pairs: &[[VertexId; 2]]) -> Vec<Walk> {
        match self {
            Self::Edges { distances, .. } => distances.walks(graph, pairs),
            Self::Arcs(_) => Vec::new(),
        }
    }

    /// That of its searches since this was last asked.
    pub fn take_work(&self) -> usize {
        match self {
            Self::Edges { distances, .. } => distances.take_search_work(),
            Self::Arcs(_) => 0,
        }
    }
}

/// The ways through the union of two regions that stay, and the best whole tree that arises.
pub(super) struct Joined {
    pub ways: Vec<Way>,
    pub whole: Option<Way>,
    /// If the graph wants witnesses.
    pub grounds: Option<Box<Grounds>>,
}

/// One thread's.
pub(super) enum Rules {
    Edges(Box<EdgeRules>),
    Arcs(Box<(ArcJoiner, ArcSieve)>),
}

pub(super) struct EdgeRules {
    allow_cycles: bool,
    distances: Distances,
    lengths: Lengths,
    joiner: Joiner,
    sieve: Sieve,
}

impl Rules {
    pub fn new(guide: &Guide) -> Self {
        match *guide {
            Guide::Edges { ref distances, allow_cycles } => Self::Edges(Box::new(EdgeRules {
                allow_cycles,
                distances: distances.share(),
                lengths: [[Cost::ZERO; MAX_GATES]; MAX_GATES],
                joiner: Joiner::default(),
                sieve: Sieve::default(),
            })),
            Guide::Arcs(max_arcs) => {
                Self::Arcs(Box::new((ArcJoiner::default(), ArcSieve::new(max_arcs))))
            }
        }
    }

    /// Forgets what would make a task's work depend on the tasks that this thread had before.
    pub fn begin(&mut self) {
        if let Self::Arcs(own) = self {
            own.1.forget();
        }
    }

    /// Since this was last asked.
    pub fn take_work(&mut self) -> usize {
        use std::mem::take;
        match self {
            Self::Edges(own) => {
                take(&mut own.distances.work)
                    + take(&mut own.joiner.work)
                    + take(&mut own.sieve.work)
            }
            Self::Arcs(own) => take(&mut own.0.work) + take(&mut own.1.work),
        }
    }

    /// `None` if the join would exceed the `most` ways or work, or more than `max_ways` would stay.
    pub fn ways(
        &mut self,
        graph: &Graph,
        (tables, seam): ([&Table; 2], &Seam),
        most: (usize, usize),
        max_ways: usize,
        control: &Control,
    ) -> Option<Joined> {
        let gates = &seam.all[..seam.gates];
        let EdgeRules { allow_cycles, distances, lengths, joiner, sieve } = match self {
            Self::Edges(own) => &mut **own,
            Self::Arcs(own) => {
                let (joiner, sieve) = &mut **own;
                joiner.join(graph, tables, seam, most, control).then_some(())?;
                let ways = sieve.sift(graph, &mut joiner.ways, gates, max_ways, control)?;
                return Some(Joined { ways, whole: None, grounds: None });
            }
        };
        joiner.join(graph, tables, seam, *allow_cycles, most, control).then_some(())?;
        for (i, &Gate { vertex: from, .. }) in gates.iter().enumerate() {
            for (j, &Gate { vertex: to, .. }) in gates[..i].iter().enumerate() {
                lengths[i][j] = match tables[0].edges + tables[1].edges < MIN_SEARCHED {
                    true => Cost::INFINITE,
                    false => distances.between(graph, from.min(to), from.max(to)).length,
                };
                lengths[j][i] = lengths[i][j];
            }
        }
        let mut reasons = graph.wants_witnesses().then(Reasons::default);
        let ways = sieve.sift(
            &mut joiner.ways,
            seam.gates,
            lengths,
            max_ways,
            reasons.as_mut(),
            control,
        )?;
        let grounds = reasons.map(|Reasons { rivals, walks }| {
            let pair = |[u, v]: [VertexId; 2]| [u.min(v), u.max(v)];
            let ends = |(gate, set): (&Gate, _)| {
                let from = gate.vertex;
                bits(set).map(move |other| pair([from, gates[other].vertex]))
            };
            let pairs = gates.iter().zip(walks).flat_map(ends).collect();
            Box::new(Grounds { rivals: rivals.into(), pairs })
        });
        Some(Joined { ways, whole: joiner.whole, grounds })
    }
}
