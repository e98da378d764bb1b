//! The thread that leads the run: its own stretches, the tasks that it shares, and its errands.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use crate::search;
use crate::trace::{Slice, Trace};

/// What it is assumed to take to start a set of tasks and to await its end, in nanoseconds; to wake
/// each thread for it; and to hand out one task.
const START: u64 = 20_000;
const WAKE: u64 = 2000;
const HANDOUT: u64 = 200;

/// One thread's way through its slices, if it has a core of its own.
#[derive(Default)]
pub struct Course<'a> {
    pub clock: u64,
    /// By component, or by what else the time went to.
    pub shares: BTreeMap<&'a str, u64>,
    /// The clock at some moments of the recording, in order.
    marks: Vec<(u64, u64)>,
}

impl<'a> Course<'a> {
    fn spend(&mut self, owner: &'a str, time: u64) {
        self.clock += time;
        *self.shares.entry(owner).or_default() += time;
    }
}

pub struct Replay<'a> {
    trace: &'a Trace,
    /// By the number of their set.
    tasks: HashMap<&'a str, Vec<&'a Slice>>,
    /// By their starts.
    nodes: Vec<&'a Slice>,
    errands: Vec<&'a Slice>,
}

impl<'a> Replay<'a> {
    pub fn of(trace: &'a Trace) -> Self {
        let mut own = Self { trace, tasks: HashMap::new(), nodes: Vec::new(), errands: Vec::new() };
        for slice in &trace.slices {
            slice.walk(&mut |slice| match (&*slice.kind, slice.field("of")) {
                ("task", Some(set)) => own.tasks.entry(set).or_default().push(slice),
                ("node", _) => own.nodes.push(slice),
                ("errand", _) => own.errands.push(slice),
                _ => {}
            });
        }
        own.tasks
            .values_mut()
            .chain([&mut own.nodes])
            .for_each(|own| own.sort_by_key(|own| own.start));
        own
    }

    /// The whole run. It takes at least its processor time divided among the threads.
    pub fn run(&self) -> Course<'a> {
        let (mut course, mut used) = (Course::default(), HashMap::new());
        let leads = |slice: &&Slice| matches!(&*slice.kind, "phase" | "wait");
        for slice in self.trace.slices.iter().filter(leads) {
            let before = used.insert(slice.lane, slice.used + slice.length).unwrap_or(slice.used);
            course.spend("(engine)", slice.used.saturating_sub(before));
            self.follow(slice, "(engine)", &mut course);
        }
        self.await_errands(0..u64::MAX, &mut course);
        let least = self.trace.processor / self.trace.threads as u64;
        course.spend("(all busy)", least.saturating_sub(course.clock));
        course
    }

    fn follow(&self, slice: &'a Slice, owner: &'a str, course: &mut Course<'a>) {
        course.marks.push((slice.start, course.clock));
        let is_shared = |slice: &Slice| slice.inner.iter().any(|inner| inner.kind == "tasks");
        match (&*slice.kind, &*slice.name) {
            ("tasks", _) => course.spend(owner, self.schedule(self.tasks_of(slice))),
            ("wait", _) => self.await_errands(slice.start..slice.end, course),
            // A deterministic search has tasks instead.
            ("phase", "search") if !is_shared(slice) => {
                let [first, last] = [slice.start, slice.end]
                    .map(|time| self.nodes.partition_point(|node| node.start < time));
                let nodes = self.nodes[first..last].iter().map(|&node| (node, self.length(node)));
                course.spend("(nodes)", search::replay(nodes, self.trace.threads));
            }
            (kind, name) => {
                let owner = if kind == "component" { name } else { owner };
                let inner = slice.inner.iter().map(|inner| inner.length).sum();
                course.spend(owner, slice.length.saturating_sub(inner));
                slice.inner.iter().for_each(|inner| self.follow(inner, owner, course));
            }
        }
        course.marks.push((slice.end, course.clock));
    }

    fn length(&self, slice: &'a Slice) -> u64 {
        let mut course = Course::default();
        self.follow(slice, "", &mut course);
        course.clock
    }

    fn tasks_of(&self, set: &Slice) -> &[&'a Slice] {
        set.field("id").and_then(|id| self.tasks.get(id)).map_or(&[], Vec::as_slice)
    }

    /// Waits for the errands that ended within some time of the recording.
    fn await_errands(&self, time: std::ops::Range<u64>, course: &mut Course<'a>) {
        for errand in self.errands.iter().filter(|errand| time.contains(&errand.end)) {
            let earlier =
                &course.marks[..course.marks.partition_point(|mark| mark.0 <= errand.start)];
            let end = earlier.last().map_or(0, |mark| mark.1) + self.length(errand);
            course.spend("(errands)", end.saturating_sub(course.clock));
        }
    }

    /// Workers take the tasks without children in order. Whoever ends the last child of a task goes on
    /// with that.
    fn schedule(&self, tasks: &[&'a Slice]) -> u64 {
        let places: HashMap<_, _> =
            (0..tasks.len()).filter_map(|i| Some((tasks[i].field("id")?, i))).collect();
        let parent = |i: usize| places.get(tasks[i].field("parent")?).copied();
        let mut waiting = vec![0; tasks.len()];
        (0..tasks.len()).filter_map(parent).for_each(|parent| waiting[parent] += 1);
        let mut leaves = Vec::from_iter((0..tasks.len()).filter(|&i| waiting[i] == 0)).into_iter();
        let length = |i: usize| HANDOUT + self.length(tasks[i]);
        let first = (0..self.trace.threads as u64).zip(leaves.by_ref());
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
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// In milliseconds. Its thread had a core for all of `length`, and no longer.
    fn slice(kind: &str, lane: u64, [start, end, length]: [u64; 3], fields: Value) -> Value {
        let [ts, dur, tdur] = [start, end - start, length].map(|time| 1000 * time);
        json!({"ph": "X", "tid": lane, "cat": kind, "ts": ts, "dur": dur, "tdur": tdur, "args": fields})
    }

    fn milliseconds(threads: usize, slices: &[Value]) -> u64 {
        let about = json!({"dropped_slices": 0, "threads": threads, "processor_seconds": 0.004});
        let trace = Trace::parse(&json!({"otherData": about, "traceEvents": slices})).unwrap();
        Replay::of(&trace).run().clock / 1_000_000
    }

    #[test]
    fn a_task_waits_for_its_children_and_for_a_worker() {
        let task = |time, id: &str, parent: Option<&str>| {
            slice("task", 2, time, json!({"of": "7", "id": id, "parent": parent}))
        };
        let slices = [
            task([2, 20, 4], "0", Some("2")),
            task([20, 30, 3], "1", Some("2")),
            task([30, 40, 2], "2", None),
            task([40, 50, 5], "3", None),
            slice("tasks", 1, [1, 50, 0], json!({"id": "7"})),
            slice("phase", 1, [0, 50, 0], json!({})),
        ];
        assert_eq!([1, 2, 32].map(|threads| milliseconds(threads, &slices)), [14, 8, 6]);
    }

    #[test]
    fn an_errand_holds_the_run_up_only_where_it_is_waited_for() {
        let lead = |kind, time| slice(kind, 1, time, json!({}));
        let errand = slice("errand", 2, [10, 35, 20], json!({}));
        let [first, second] = [lead("phase", [0, 10, 10]), lead("phase", [11, 30, 5])];
        let last = lead("phase", [40, 50, 7]);
        let waiting = [
            errand.clone(),
            first.clone(),
            second.clone(),
            lead("wait", [30, 40, 0]),
            last.clone(),
        ];
        assert_eq!(milliseconds(2, &waiting), 37);
        assert_eq!(milliseconds(2, &[errand, first, second, last]), 30);
        assert_eq!(milliseconds(2, &[]), 2);
    }
}
