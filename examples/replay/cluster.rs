//! A complete search, spread over jobs as `solve --slurm` does it.
//!
//! The tree stays as it was recorded. Parts get the open nodes in turn, by bound, and each job takes
//! its nodes in the order of their bounds. Times are in seconds.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::error::Error;

use prizecut::Rng;

use crate::trace::Trace;

/// The driver's rules: the round, the time for which it searches alone, the least idle time, and
/// the open nodes for each job at which it begins and ends searching alone.
const ROUND: f64 = 1800.0;
const ALONE: f64 = 180.0;
const MIN_IDLE: f64 = 2.0;
const NODES_PER_JOB: [usize; 2] = [2, 4];
/// What is assumed: a job reads and solves the root's LP in this time, a merge and a split take
/// this long, and a node from a checkpoint takes so many times as long as it did.
const JOB_START: f64 = 1.0;
const MERGE: f64 = 5.0;
const RESUMED: f64 = 3.0;

#[derive(Default)]
struct Node {
    seconds: f64,
    /// With all nodes below it.
    total: f64,
    bound: i64,
    children: Vec<usize>,
}

/// The first node stands for everything before the search.
pub struct Tree(Vec<Node>);

/// What a projection comes to.
pub struct Outcome {
    pub seconds: f64,
    pub rounds: usize,
    /// The time of all jobs and the driver.
    pub busy: f64,
}

impl Tree {
    /// The trace's last search. Its nodes share the time between them, and take `stretch` times as long.
    pub fn of(trace: &Trace, stretch: f64) -> Result<Self, Box<dyn Error>> {
        let (mut nodes, mut places) = (vec![Node::default()], HashMap::new());
        let slices = trace.slices.iter().flat_map(|phase| &phase.inner);
        for slice in slices.filter(|slice| slice.kind == "node") {
            let field = |name| slice.field(name).ok_or("a node lacks a field");
            if field("depth")? == "1" && (nodes.len() == 1 || nodes[0].children.len() == 2) {
                nodes = vec![Node { seconds: slice.used as f64 / 1e9, ..Node::default() }];
                places.clear();
            }
            let (parent, place) = (places.get(field("parent")?).copied().unwrap_or(0), nodes.len());
            places.insert(field("id")?, place);
            nodes[parent].children.push(place);
            let (seconds, bound) = (slice.length as f64 / 1e9, field("bound")?.parse()?);
            nodes.push(Node { seconds, bound, ..Node::default() });
        }
        let in_nodes: f64 = nodes[1..].iter().map(|node| node.seconds).sum();
        let factor = stretch * (trace.processor as f64 / 1e9 - nodes[0].seconds) / in_nodes;
        nodes[1..].iter_mut().for_each(|node| node.seconds *= factor);
        Ok(Self::new(nodes))
    }

    /// Children come after their parents.
    fn new(mut nodes: Vec<Node>) -> Self {
        for place in (0..nodes.len()).rev() {
            let below: f64 = nodes[place].children.iter().map(|&child| nodes[child].total).sum();
            nodes[place].total = nodes[place].seconds + below;
        }
        Self(nodes)
    }

    /// The time on one thread.
    pub fn alone(&self) -> f64 {
        self.0[0].total
    }

    /// Each job waits in the queue for a time that is uniform, with this mean.
    pub fn project(&self, jobs: usize, delay: f64) -> Outcome {
        let (mut open, mut rng) = (self.0[0].children.clone(), Rng::new(1));
        let mut outcome =
            Outcome { seconds: self.0[0].seconds, rounds: 0, busy: self.0[0].seconds };
        while !open.is_empty() {
            if open.len() < NODES_PER_JOB[0] * jobs {
                let spent = self.advance(&mut open, ALONE, NODES_PER_JOB[1] * jobs);
                (outcome.seconds, outcome.busy) = (outcome.seconds + spent, outcome.busy + spent);
            }
            open.sort_by_key(|&node| self.0[node].bound);
            let deal = |first| open[first..].iter().copied().step_by(jobs).collect::<Vec<_>>();
            let mut parts: Vec<Vec<usize>> = (0..jobs.min(open.len())).map(deal).collect();
            let mut span = |part: &Vec<usize>| {
                let own =
                    |&node: &usize| self.0[node].total + (RESUMED - 1.0) * self.0[node].seconds;
                let start = 2.0 * delay * rng.below(1001) as f64 / 1000.0;
                [start, start + (JOB_START + part.iter().map(own).sum::<f64>()).min(ROUND)]
            };
            let spans: Vec<[f64; 2]> = parts.iter().map(&mut span).collect();
            let Some(end) = end_of_round(&spans) else { break };
            for (part, &[start, stop]) in parts.iter_mut().zip(&spans).filter(|own| own.1[0] < end)
            {
                let time = if stop <= end { ROUND } else { end - start };
                outcome.busy += JOB_START + self.advance(part, time - JOB_START, usize::MAX);
            }
            open = parts.concat();
            (outcome.seconds, outcome.rounds) = (outcome.seconds + end + MERGE, outcome.rounds + 1);
        }
        outcome
    }

    /// Searches from a checkpoint for so long, or until so many nodes are open. Returns the time.
    fn advance(&self, open: &mut Vec<usize>, time: f64, most: usize) -> f64 {
        let entry = |node: usize, is_resumed| (Reverse(self.0[node].bound), node, is_resumed);
        let mut pool: BinaryHeap<_> = open.drain(..).map(|node| entry(node, true)).collect();
        let mut spent = 0.0;
        while spent < time
            && pool.len() < most
            && let Some((_, node, is_resumed)) = pool.pop()
        {
            spent += self.0[node].seconds * if is_resumed { RESUMED } else { 1.0 };
            pool.extend(self.0[node].children.iter().map(|&child| entry(child, false)));
        }
        open.extend(pool.into_iter().map(|entry| entry.1));
        spent
    }
}

/// When half of the jobs that ran together have been idle for as long as the last had to wait, or
/// all have ended. `None` if there are none.
fn end_of_round(spans: &[[f64; 2]]) -> Option<f64> {
    let mut events: Vec<(f64, i64)> =
        spans.iter().flat_map(|own| [(own[0], 1), (own[1], -1)]).collect();
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut running, mut most, mut patience, mut deadline) = (0, 0, MIN_IDLE, f64::INFINITY);
    for &(now, change) in &events {
        if deadline <= now {
            return Some(deadline);
        }
        running += change;
        if running > most {
            (most, patience) = (running, now.max(MIN_IDLE));
        }
        deadline = if 2 * running <= most { deadline.min(now + patience) } else { f64::INFINITY };
    }
    events.last().map(|event| event.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_share_a_full_tree_evenly_and_a_queue_delays_them() {
        let node = |place: usize| Node {
            seconds: 0.1,
            bound: (place + 1).ilog2().into(),
            children: (2 * place + 1..2 * place + 3).filter(|&child| child < 65_535).collect(),
            total: 0.0,
        };
        let tree = Tree::new((0..65_535).map(node).collect());
        let [prompt, late] = [0.0, 300.0].map(|delay| tree.project(8, delay));
        assert!((7.0..8.0).contains(&(tree.alone() / prompt.seconds)), "{}", prompt.seconds);
        assert!(prompt.busy > tree.alone() && late.seconds > prompt.seconds + 300.0);
    }
}
