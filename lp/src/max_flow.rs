//! Maximum flows and minimum cuts, by Dinic's algorithm.
//!
//! The search runs backwards from the sinks. A separator's sinks are few and its sources many, so
//! this touches little of the network, and the cut that it leaves is the one nearest the sinks.

const UNSEEN: u32 = u32::MAX;

/// A directed network with integer capacities.
#[derive(Clone, Debug)]
pub struct FlowNetwork {
    /// The residual arcs that enter node `v` are `starts[v]..starts[v + 1]`.
    starts: Vec<u32>,
    tails: Vec<u32>,
    twins: Vec<u32>,
    capacities: Vec<i64>,
}

impl FlowNetwork {
    /// A network on nodes `0..nodes`, from pairs of nodes and their capacities there and back.
    pub fn new(nodes: usize, pairs: &[([usize; 2], [i64; 2])]) -> Self {
        let mut starts = vec![0u32; nodes + 1];
        pairs.iter().flat_map(|pair| pair.0).for_each(|v| starts[v + 1] += 1);
        (0..nodes).for_each(|v| starts[v + 1] += starts[v]);
        let (mut free, count) = (starts.clone(), 2 * pairs.len());
        let (mut tails, mut twins, mut capacities) =
            (vec![0; count], vec![0; count], vec![0; count]);
        for &(ends, both) in pairs {
            let slots = [ends[1], ends[0]].map(|head| {
                free[head] += 1;
                free[head] - 1
            });
            for side in 0..2 {
                let slot = slots[side] as usize;
                (tails[slot], twins[slot], capacities[slot]) =
                    (ends[side] as u32, slots[1 - side], both[side]);
            }
        }
        Self { starts, tails, twins, capacities }
    }
}

/// A flow in a [`FlowNetwork`], which grows as sinks are added.
#[derive(Clone, Debug, Default)]
pub struct MaxFlow {
    residual: Vec<i64>,
    /// The arcs whose residual capacity has changed.
    used: Vec<u32>,
    is_source: Vec<bool>,
    levels: Vec<u32>,
    next_arc: Vec<u32>,
    /// The sinks, then the other nodes of the last search.
    reached: Vec<usize>,
    sinks: usize,
    path: Vec<u32>,
    value: i64,
    work: usize,
}

impl MaxFlow {
    /// Starts on a network, with no source and no sink.
    pub fn load(&mut self, network: &FlowNetwork) {
        let nodes = network.starts.len() - 1;
        self.residual.clone_from(&network.capacities);
        (self.is_source, self.levels) = (vec![false; nodes], vec![UNSEEN; nodes]);
        self.next_arc.resize(nodes, 0);
        self.used.clear();
        self.reached.clear();
        (self.sinks, self.value) = (0, 0);
    }

    /// Removes the flow and the sinks. The sources stay.
    pub fn restart(&mut self, network: &FlowNetwork) {
        for arc in self.used.drain(..).flat_map(|arc| [arc, network.twins[arc as usize]]) {
            self.residual[arc as usize] = network.capacities[arc as usize];
        }
        self.reached.drain(..).for_each(|v| self.levels[v] = UNSEEN);
        (self.sinks, self.value) = (0, 0);
    }

    /// Makes a node a source.
    pub fn add_source(&mut self, v: usize) {
        self.is_source[v] = true;
    }

    /// Whether a node is a source.
    pub fn is_source(&self, v: usize) -> bool {
        self.is_source[v]
    }

    /// Makes a node a sink. It must not be a source.
    pub fn add_sink(&mut self, v: usize) {
        self.forget_search();
        if std::mem::replace(&mut self.levels[v], 0) != 0 {
            self.reached.push(v);
            self.sinks += 1;
        }
    }

    /// Pushes flow until it is maximum or at least `enough`, and returns its value.
    pub fn augment(&mut self, network: &FlowNetwork, enough: i64) -> i64 {
        while self.value < enough && self.search(network) {
            for i in 0..self.sinks {
                while self.value < enough && self.push(network, self.reached[i]) {}
            }
        }
        self.value
    }

    /// After a flow that fell short: the sinks' side of the minimum cut nearest to them.
    pub fn sink_side(&self) -> &[usize] {
        &self.reached
    }

    /// After a flow that fell short: for each node, whether it is on the sources' side of the
    /// minimum cut nearest to them.
    pub fn source_side(&mut self, network: &FlowNetwork) -> Vec<bool> {
        let mut reached = self.is_source.clone();
        let mut open: Vec<usize> = (0..reached.len()).filter(|&v| reached[v]).collect();
        self.work += reached.len();
        while let Some(v) = open.pop() {
            let arcs = network.starts[v] as usize..network.starts[v + 1] as usize;
            self.work += arcs.len();
            for arc in arcs.filter(|&arc| self.residual[network.twins[arc] as usize] > 0) {
                let head = network.tails[arc] as usize;
                if !std::mem::replace(&mut reached[head], true) {
                    open.push(head);
                }
            }
        }
        reached
    }

    /// The number of arcs scanned since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    fn forget_search(&mut self) {
        self.reached.drain(self.sinks..).for_each(|v| self.levels[v] = UNSEEN);
    }

    /// Levels the nodes by their distance to the sinks, up to the nearest source if there is one.
    fn search(&mut self, network: &FlowNetwork) -> bool {
        self.forget_search();
        let (mut next, mut source_level) = (0, UNSEEN);
        while let Some(&v) = self.reached.get(next) {
            next += 1;
            self.next_arc[v] = network.starts[v];
            if self.levels[v] >= source_level {
                continue;
            }
            let arcs = network.starts[v] as usize..network.starts[v + 1] as usize;
            self.work += arcs.len();
            for arc in arcs.filter(|&arc| self.residual[arc] > 0) {
                let tail = network.tails[arc] as usize;
                if self.levels[tail] == UNSEEN {
                    self.levels[tail] = self.levels[v] + 1;
                    self.reached.push(tail);
                    if self.is_source[tail] {
                        source_level = self.levels[tail];
                    }
                }
            }
        }
        source_level != UNSEEN
    }

    /// Augments along one shortest path into a sink, if any is left.
    fn push(&mut self, network: &FlowNetwork, sink: usize) -> bool {
        self.path.clear();
        let mut v = sink;
        while !self.is_source[v] {
            let admissible = |&arc: &u32| {
                let tail = network.tails[arc as usize] as usize;
                self.residual[arc as usize] > 0 && self.levels[tail] == self.levels[v] + 1
            };
            let found = (self.next_arc[v]..network.starts[v + 1]).find(admissible);
            let resume = found.unwrap_or(network.starts[v + 1]);
            self.work += 1 + (resume - self.next_arc[v]) as usize;
            self.next_arc[v] = resume;
            if let Some(arc) = found {
                self.path.push(arc);
                v = network.tails[arc as usize] as usize;
            } else if let Some(arc) = self.path.pop() {
                v = network.tails[network.twins[arc as usize] as usize] as usize;
                self.next_arc[v] += 1;
            } else {
                return false;
            }
        }
        let amount = self.path.iter().map(|&arc| self.residual[arc as usize]).min().unwrap_or(0);
        for &arc in &self.path {
            self.residual[arc as usize] -= amount;
            self.residual[network.twins[arc as usize] as usize] += amount;
        }
        self.used.extend(&self.path);
        self.value += amount;
        amount > 0
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::Rng;

    use super::*;

    #[test]
    fn the_flow_equals_the_least_cut_by_enumeration() {
        let mut flow = MaxFlow::default();
        for seed in 0..500 {
            let rng = &mut Rng::new(seed);
            let nodes = 2 + rng.below(7);
            let pairs: Vec<_> = (0..rng.below(20))
                .map(|_| ([0; 2].map(|_| rng.below(nodes)), [0; 2].map(|_| rng.below(5) as i64)))
                .collect();
            let entering = |inside: &dyn Fn(usize) -> bool| -> i64 {
                let arcs =
                    pairs.iter().flat_map(|&([u, v], [there, back])| [(u, v, there), (v, u, back)]);
                arcs.filter(|&(u, v, _)| !inside(u) && inside(v)).map(|arc| arc.2).sum()
            };
            let network = FlowNetwork::new(nodes, &pairs);
            flow.load(&network);
            flow.add_source(0);
            for sink in 1..nodes {
                let sides =
                    (0..1usize << nodes).filter(|side| side & 1 == 0 && side >> sink & 1 == 1);
                let least = sides.map(|side| entering(&|v| side >> v & 1 == 1)).min();
                flow.restart(&network);
                flow.add_sink(sink);
                assert_eq!(Some(flow.augment(&network, i64::MAX)), least, "seed {seed}");
                assert_eq!(
                    Some(entering(&|v| flow.sink_side().contains(&v))),
                    least,
                    "seed {seed}"
                );
            }
        }
    }
}
