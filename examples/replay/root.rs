//! Everything but the nodes: serial stretches, and the tasks that components share among threads.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use crate::trace::Slice;

/// What it is assumed to take to start a set of tasks and to await its end, in nanoseconds; to wake
/// each thread for it; and to hand out one task.
const START: u64 = 5000;
const WAKE: u64 = 500;
const HANDOUT: u64 = 200;

/// Adds the time of a slice on so many workers to the `shares` of the components.
pub fn project<'a>(
    slice: &'a Slice,
    workers: usize,
    owner: &'a str,
    shares: &mut BTreeMap<&'a str, u64>,
) {
    let owner = if slice.kind == "component" { &slice.name } else { owner };
    let own = slice.length.saturating_sub(slice.inner.iter().map(|inner| inner.length).sum());
    match &*slice.kind {
        "node" => {}
        // What lies between two tasks, mostly their recording, is done by whoever takes them.
        "tasks" => {
            *shares.entry(owner).or_default() +=
                own / workers as u64 + schedule(&slice.inner, workers)
        }
        // On more threads it is as many runs side by side, each with its part of the work.
        "persevere" => *shares.entry("(persevering)").or_default() += slice.length / workers as u64,
        _ => {
            *shares.entry(owner).or_default() += own;
            slice.inner.iter().for_each(|inner| project(inner, workers, owner, shares));
        }
    }
}

/// Workers take the tasks without children in order. Whoever ends the last child of a task goes on
/// with that. A task's own tasks get the workers that are left over if each task has one.
fn schedule(tasks: &[Slice], workers: usize) -> u64 {
    if workers == 1 {
        return tasks.iter().map(|task| task.length).sum();
    }
    let places: HashMap<_, _> =
        (0..tasks.len()).filter_map(|i| Some((tasks[i].field("id")?, i))).collect();
    let parent = |i: usize| places.get(tasks[i].field("parent")?).copied();
    let mut waiting = vec![0; tasks.len()];
    (0..tasks.len()).filter_map(parent).for_each(|parent| waiting[parent] += 1);
    let mut leaves = Vec::from_iter((0..tasks.len()).filter(|&i| waiting[i] == 0)).into_iter();
    let length = |i: usize| {
        let mut shares = BTreeMap::new();
        project(&tasks[i], (workers / tasks.len()).max(1), "", &mut shares);
        HANDOUT + shares.values().sum::<u64>()
    };
    let first = (0..workers as u64).zip(leaves.by_ref());
    let mut running: BinaryHeap<_> =
        first.map(|(worker, i)| Reverse((worker * WAKE + length(i), i))).collect();
    let mut end = 0;
    while let Some(Reverse((now, i))) = running.pop() {
        let is_ready = |&parent: &usize| {
            waiting[parent] -= 1;
            waiting[parent] == 0
        };
        let next = parent(i).filter(is_ready).or_else(|| leaves.next());
        running.extend(next.map(|next| Reverse((now + length(next), next))));
        end = now;
    }
    START + end
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_task_waits_for_its_children_and_for_a_worker() {
        let task = |length: u64, id: &str, parent: Option<&str>| Slice {
            length: length * 1_000_000,
            fields: json!({"id": id, "parent": parent}),
            ..Slice::default()
        };
        let tasks = [
            task(4, "0", Some("2")),
            task(3, "1", Some("2")),
            task(2, "2", None),
            task(5, "3", None),
        ];
        assert_eq!([1, 2, 32].map(|workers| schedule(&tasks, workers) / 1_000_000), [14, 8, 6]);
    }
}
