//! A graph and its history as a checkpoint holds them. These types are part of that format.

use prizecut_model::{ArcId, EdgeId, VertexId};
use serde::{Deserialize, Serialize};

use super::history::{History, Step};
use super::{Direction, Graph};
use crate::Cost;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredStep {
    Contract {
        kept: usize,
        removed: usize,
        edge: usize,
    },
    Replace {
        vertex: usize,
        edge: usize,
        parts: [usize; 2],
    },
    Escort {
        to: usize,
        path: Vec<(usize, usize)>,
    },
    Merge {
        kept: usize,
        removed: usize,
        arc: usize,
        entries: Vec<usize>,
    },
    /// `first`, and then perhaps a vertex and the arc from there.
    Route {
        arc: usize,
        first: usize,
        rest: Option<(usize, usize)>,
    },
}

/// The steps under one numbering, then the ids that the next numbering keeps.
#[derive(Clone, Serialize, Deserialize)]
struct StoredSegment {
    vertex_slots: usize,
    edge_slots: usize,
    steps: Vec<StoredStep>,
    vertices: Vec<usize>,
    edges: Vec<usize>,
}

/// A graph with its history, as a checkpoint has it.
#[derive(Clone, Serialize, Deserialize)]
pub struct StoredGraph {
    offset: i64,
    /// Each vertex's origin and prize; none if it is fixed.
    vertices: Vec<(usize, Option<i64>)>,
    edges: Vec<(usize, usize, i64)>,
    /// From the instance's numbering on.
    history: Vec<StoredSegment>,
    /// From format 4 on. The edges' own costs are then those of their cheaper arcs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    direction: Option<StoredDirection>,
}

#[derive(Clone, Serialize, Deserialize)]
struct StoredDirection {
    root: usize,
    /// By edge: the costs of its arcs; none if closed.
    costs: Vec<[Option<i64>; 2]>,
}

impl StoredGraph {
    /// Copies a graph.
    pub fn new(graph: &Graph) -> Self {
        let mut graph = graph.copy();
        graph.compact();
        let prize = |v| (!graph.is_fixed(v)).then(|| graph.prize(v).ticks());
        let edge = |edge: EdgeId| {
            let [u, v] = graph.ends(edge);
            let [forward, backward] = edge.arcs().map(|arc| graph.arc_cost(arc));
            (u.index(), v.index(), forward.min(backward).ticks())
        };
        let arc = |arc| graph.has_arc(arc).then(|| graph.arc_cost(arc).ticks());
        let direction = graph.root().map(|root| StoredDirection {
            root: root.index(),
            costs: graph.edges().map(|edge| edge.arcs().map(arc)).collect(),
        });
        let segments = std::iter::successors(graph.history.earlier.as_deref(), |segment| {
            segment.before.earlier.as_deref()
        });
        let mut history: Vec<StoredSegment> = segments
            .map(|segment| StoredSegment {
                vertex_slots: segment.vertex_slots,
                edge_slots: segment.edge_slots,
                steps: segment.before.steps.iter().map(store_step).collect(),
                vertices: segment.vertices.iter().map(|v| v.index()).collect(),
                edges: segment.edges.iter().map(|edge| edge.index()).collect(),
            })
            .collect();
        history.reverse();
        Self {
            offset: graph.offset().ticks(),
            vertices: graph.vertices().map(|v| (graph.origin(v).index(), prize(v))).collect(),
            edges: graph.edges().map(edge).collect(),
            history,
            direction,
        }
    }

    /// The graph again, given the instance's size and, if that is directed, its first graph. `None` if
    /// some number is out of range.
    pub fn restore(
        &self,
        instance_size: (usize, usize),
        unit: Cost,
        first: Option<&Graph>,
    ) -> Option<Graph> {
        let mut limited = first.and_then(|first| first.limited.clone());
        let (mut history, mut size) = (History::default(), instance_size);
        for segment in &self.history {
            // Only replacing a vertex adds an edge, and it takes a step.
            let slots = (segment.vertex_slots, segment.edge_slots);
            (slots.0 == size.0 && (size.1..=size.1 + segment.steps.len()).contains(&slots.1))
                .then_some(())?;
            for step in &segment.steps {
                history.push(restore_step(step, slots, first.is_some())?);
            }
            let vertices: Vec<_> =
                segment.vertices.iter().map(|&v| vertex(v, slots.0)).collect::<Option<_>>()?;
            let edges: Vec<_> =
                segment.edges.iter().map(|&e| edge(e, slots.1)).collect::<Option<_>>()?;
            (limited.is_none() || segment.steps.is_empty()).then_some(())?;
            limited = limited.map(|own| own.renumbered(&vertices, &edges));
            history = history.renumbered(slots, vertices, edges);
            size = (segment.vertices.len(), segment.edges.len());
        }
        (size == (self.vertices.len(), self.edges.len())).then_some(())?;

        let cost =
            |ticks| Some(Cost::new(ticks)).filter(|c| (Cost::ZERO..=Cost::LIMIT).contains(c));
        let prizes = self.vertices.iter().map(|v| v.1.map_or(Some(Cost::INFINITE), cost));
        let edges = self
            .edges
            .iter()
            .map(|&(u, v, c)| Some(([vertex(u, size.0)?, vertex(v, size.0)?], cost(c)?)));
        let edges = edges.collect::<Option<Vec<_>>>()?;
        let offset = cost(self.offset.checked_abs()?).and(Some(Cost::new(self.offset)))?;
        let prizes: Vec<Cost> = prizes.collect::<Option<_>>()?;
        let mut graph = match (&self.direction, first) {
            (None, None) => Graph::lay_out(prizes, edges, offset, unit),
            (Some(StoredDirection { root, costs }), Some(first)) if costs.len() == edges.len() => {
                let root = vertex(*root, size.0).filter(|&root| prizes[root] == Cost::INFINITE)?;
                let arc = |ticks: Option<i64>| ticks.map_or(Some(Cost::INFINITE), cost);
                let edges = edges
                    .iter()
                    .zip(costs)
                    .map(|(edge, own)| Some((edge.0, [arc(own[0])?, arc(own[1])?])));
                let direction = Direction { root, ceiling: first.ceiling() };
                Graph::lay_out_arcs(prizes, edges.collect::<Option<_>>()?, direction, offset, unit)
            }
            _ => return None,
        };
        graph.limited = limited;
        for (record, stored) in graph.records.iter_mut().zip(&self.vertices) {
            record.origin = vertex(stored.0, instance_size.0)?;
        }
        graph.history = history;
        Some(graph)
    }
}

fn vertex(index: usize, slots: usize) -> Option<VertexId> {
    (index < slots).then(|| VertexId::new(index))
}

fn edge(index: usize, slots: usize) -> Option<EdgeId> {
    (index < slots).then(|| EdgeId::new(index))
}

fn store_step(step: &Step) -> StoredStep {
    match step {
        Step::Contract { kept, removed, edge } => StoredStep::Contract {
            kept: kept.index(),
            removed: removed.index(),
            edge: edge.index(),
        },
        Step::Replace { vertex, edge, parts } => StoredStep::Replace {
            vertex: vertex.index(),
            edge: edge.index(),
            parts: parts.map(EdgeId::index),
        },
        Step::Escort { to, path } => StoredStep::Escort {
            to: to.index(),
            path: path.iter().map(|(v, e)| (v.index(), e.index())).collect(),
        },
        Step::Merge { kept, removed, arc, entries } => StoredStep::Merge {
            kept: kept.index(),
            removed: removed.index(),
            arc: arc.index(),
            entries: entries.iter().map(|entry| entry.index()).collect(),
        },
        Step::Route { arc, via, parts } => StoredStep::Route {
            arc: arc.index(),
            first: parts[0].index(),
            rest: (*via != VertexId::NONE).then(|| (via.index(), parts[1].index())),
        },
    }
}

fn restore_step(step: &StoredStep, slots: (usize, usize), is_directed: bool) -> Option<Step> {
    let (v, e) = (|index| vertex(index, slots.0), |index| edge(index, slots.1));
    let a = |index: usize| (is_directed && index < 2 * slots.1).then(|| ArcId::new(index));
    Some(match *step {
        StoredStep::Contract { kept, removed, edge } => {
            Step::Contract { kept: v(kept)?, removed: v(removed)?, edge: e(edge)? }
        }
        StoredStep::Replace { vertex, edge, parts } => Step::Replace {
            vertex: v(vertex)?,
            edge: e(edge)?,
            parts: [e(parts[0])?, e(parts[1])?],
        },
        StoredStep::Escort { to, ref path } => {
            let path = path.iter().map(|&(vertex, edge)| Some((v(vertex)?, e(edge)?)));
            Step::Escort { to: v(to)?, path: path.collect::<Option<_>>()? }
        }
        StoredStep::Merge { kept, removed, arc, ref entries } => {
            let entries = entries.iter().map(|&entry| a(entry)).collect::<Option<_>>()?;
            Step::Merge { kept: v(kept)?, removed: v(removed)?, arc: a(arc)?, entries }
        }
        StoredStep::Route { arc, first, rest } => {
            let (via, last) = match rest {
                Some((via, last)) => (v(via)?, a(last)?),
                None => (VertexId::NONE, ArcId::NONE),
            };
            Step::Route { arc: a(arc)?, via, parts: [a(first)?, last] }
        }
    })
}
