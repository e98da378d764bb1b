//! Divides an order into tasks, each of which needs only the tables of the tasks below it.

use prizecut_core::prelude::*;

use super::Order;

/// A pass has about so many tasks at most, besides those of a single costly vertex.
const TASKS: f64 = 400.0;
/// No task is meant to have less work than this.
const MIN_WORK: f64 = 50_000.0;
/// The work at a vertex without neighbours, the factor for each one, and the most for each way.
pub(crate) const UNIT_WORK: f64 = 150.0;
const GROWTH: f64 = 2.0;
const WAY_WORK: f64 = 500.0;
/// The place of a vertex that is not eliminated.
pub(super) const NEVER: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Schedule {
    /// By vertex: its place in the order.
    pub places: Vec<u32>,
    /// By task: its vertices in order, and the task that takes over its tables.
    pub vertices: Vec<Vec<VertexId>>,
    pub parents: Vec<Option<usize>>,
    /// By task: the work expected of it and of all below it.
    pub works: Vec<f64>,
    pub work: f64,
}

impl Schedule {
    pub fn new(graph: &Graph, order: &Order, max_ways: usize) -> Self {
        let steps = &order.steps;
        let weight = |gates| {
            (UNIT_WORK * (0..gates).fold(1.0, |power, _| power * GROWTH))
                .min(WAY_WORK * max_ways as f64)
        };
        let mut pending: Vec<f64> = steps.iter().map(|step| weight(step.gates)).collect();
        let work: f64 = pending.iter().sum();
        let quantum = (work / TASKS).max(MIN_WORK);
        let mut own = Self { places: vec![NEVER; graph.vertex_slots()], work, ..Self::default() };

        // A vertex ends a task once enough has gathered below it. Small whole regions share one.
        let (mut tasks, mut shared) = (vec![None; steps.len()], None);
        for (place, step) in steps.iter().enumerate() {
            own.places[step.vertex] = place as u32;
            match step.parent {
                _ if pending[place] >= quantum => tasks[place] = Some(own.add_task(pending[place])),
                Some(parent) => pending[parent as usize] += pending[place],
                None => {
                    // It must come after any task below it.
                    let is_open =
                        |&task: &usize| task + 1 == own.works.len() && own.works[task] < quantum;
                    let task = shared.filter(is_open).unwrap_or_else(|| own.add_task(0.0));
                    own.works[task] += pending[place];
                    (tasks[place], shared) = (Some(task), Some(task));
                }
            }
        }
        for (place, step) in steps.iter().enumerate().rev() {
            let above = step.parent.and_then(|parent| tasks[parent as usize]);
            match tasks[place] {
                Some(task) => own.parents[task] = above,
                None => tasks[place] = above,
            }
        }
        for (step, task) in steps.iter().zip(tasks.into_iter().flatten()) {
            own.vertices[task].push(step.vertex);
        }
        for (task, parent) in own.parents.iter().enumerate() {
            parent.iter().for_each(|&parent| own.works[parent] += own.works[task]);
        }
        own
    }

    fn add_task(&mut self, work: f64) -> usize {
        self.vertices.push(Vec::new());
        self.parents.push(None);
        self.works.push(work);
        self.works.len() - 1
    }
}
