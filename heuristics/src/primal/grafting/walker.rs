//! The moves, and when they are taken.
//!
//! A total's charge is that of the augmented Lagrangian: its price for each unit, and a spring that
//! keeps its load within an arc or two of the capacity.

use prizecut_core::Rng;
use prizecut_core::prelude::*;

use super::scion::{Entry, NONE, Scion};

/// About what a move takes in a shallow tree.
pub(super) const MOVE_WORK: usize = 40;
/// The temperature and the prices change after so many moves.
const BATCH: usize = 256;
/// The chances that a move begins at any terminal rather than in the tree, that a leaf is dropped,
/// and that one more arc above the vertex is turned round.
const SEEK: f64 = 0.3;
const DROP: f64 = 0.3;
const TURN: f64 = 0.35;
/// A walk draws so often before it gives up on leaving a vertex by a new arc.
const DRAWS: usize = 4;
/// The loads stray by about so many mean weights.
const PLAY: f64 = 1.5;
/// After a batch, a price takes over this share of its spring's force.
const DRIFT: f64 = 0.05;
/// A fault costs so many mean arcs or prizes.
const FINE: f64 = 30.0;
/// An arc is taken to cost at least this share of the mean prize.
const LEAST_SCALE: f64 = 0.02;

pub(super) struct Walker<'g> {
    graph: &'g Graph,
    tree: Scion,
    /// The vertices that are worth a path of their own.
    targets: Vec<u32>,
    mean_prize: f64,
    max_depth: Option<usize>,
    /// By total.
    prices: Vec<f64>,
    springs: Vec<f64>,
    mean_weights: Vec<f64>,
    /// What an arc of the tree costs at those prices.
    scale: f64,
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), own| (sum + own, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

impl<'g> Walker<'g> {
    /// Each arc of the `start` follows the one above it.
    pub fn new(graph: &'g Graph, start: Vec<ArcId>) -> Option<Self> {
        let (tree, limits) = (Scion::new(graph)?, graph.limits());
        let is_target = |&v: &VertexId| graph.is_terminal(v) || !graph.allows_pruning();
        let targets = graph.vertices().filter(is_target).map(|v| v.index() as u32);
        let prizes = graph.terminals().map(|t| graph.prize(t)).filter(|prize| prize.is_finite());
        let mut walker = Self {
            graph,
            targets: targets.filter(|&v| v != tree.root).collect(),
            mean_prize: mean(prizes.map(Cost::as_f64)).unwrap_or(graph.unit().as_f64()),
            max_depth: limits.and_then(|own| own.max_depth()),
            prices: limits.map(|own| own.prices().to_vec()).unwrap_or_default(),
            springs: vec![0.0; tree.totals],
            mean_weights: vec![1.0; tree.totals],
            scale: 0.0,
            tree,
        };
        let mut is_used = vec![start.len() < 2; graph.arc_slots()];
        start.iter().for_each(|&arc| is_used[arc] = true);
        walker.measure(|arc| is_used[arc]);
        let entries = walker.tree.arrange(graph, &walker.prices, walker.scale);
        start
            .into_iter()
            .for_each(|arc| walker.tree.set(graph.head(arc).index() as u32, entries[arc]));
        walker.tree.keep();
        (!walker.targets.is_empty()).then_some(walker)
    }

    /// Takes the scale and the mean weights from some arcs.
    fn measure(&mut self, is_used: impl Fn(ArcId) -> bool) {
        let tree = &self.tree;
        let entries = Vec::from_iter(tree.entries.iter().filter(|own| is_used(own.arc)));
        for (row, own) in self.mean_weights.iter_mut().enumerate() {
            let uses = entries.iter().flat_map(|entry| tree.uses(entry)).filter(|own| own.0 == row);
            *own = mean(uses.map(|own| own.1.abs() as f64)).unwrap_or(1.0);
        }
        self.scale = self.scale_of(entries.into_iter());
    }

    fn scale_of<'e>(&self, entries: impl Iterator<Item = &'e Entry>) -> f64 {
        // Where a tree may begin anywhere, the root's arcs cost more than all the rest.
        let inner = entries.filter(|entry| entry.tail != self.tree.root);
        let costs =
            inner.map(|entry| self.tree.priced(entry, &self.prices)).filter(|&cost| cost > 0.0);
        mean(costs).unwrap_or(0.0).max(LEAST_SCALE * self.mean_prize)
    }

    #[inline]
    fn energy(&self) -> f64 {
        let charges = self.prices.iter().zip(&self.springs).zip(&self.tree.excesses);
        let charge = |((price, spring), &excess): ((&f64, &f64), &i64)| {
            (price + spring * excess as f64).max(0.0).powi(2) / (2.0 * spring)
        };
        self.tree.cost as f64
            + charges.map(charge).sum::<f64>()
            + self.tree.faults as f64 * FINE * self.scale.max(self.mean_prize)
    }

    fn is_record(&self, best: Cost) -> bool {
        let Scion { cost, faults, ref excesses, totals, .. } = self.tree;
        cost < best.ticks() && faults == 0 && excesses[..totals].iter().all(|&excess| excess <= 0)
    }

    /// Cools from the first temperature to the second. Returns the best tree below `cutoff`.
    pub fn anneal(
        mut self,
        [hot, cold]: [f64; 2],
        work: u64,
        mut cutoff: Cost,
        context: &mut Context<'_>,
    ) -> Option<Tree> {
        let (mut rng, mut best) = (Rng::new(context.rng().bits()), None);
        context.add_work(40 * self.graph.edge_count() + std::mem::take(&mut self.tree.work));
        for batch in 0.. {
            let progress = self.tree.work as f64 / work as f64;
            let is_last = progress >= 1.0 || context.should_stop();
            if batch % (1 + self.tree.members.len() / 32) == 0 {
                self.scale = self.scale_of(self.tree.member_entries());
            }
            let temperature = self.scale * hot * (cold / hot).powf(progress.min(1.0));
            for (row, weight) in self.mean_weights.iter().enumerate() {
                self.springs[row] = temperature / (PLAY * weight).powi(2);
                let excess = (self.tree.excesses[row] as f64).clamp(-4.0 * weight, 4.0 * weight);
                self.prices[row] = (self.prices[row] + DRIFT * self.springs[row] * excess).max(0.0);
            }
            let mut energy = self.energy();
            for _ in 0..if is_last { 1 } else { BATCH } {
                let allowed = energy - temperature * f64::from((1.0 - rng.fraction() as f32).ln());
                let record = self.is_record(cutoff).then_some(Cost::new(self.tree.cost));
                let is_taken = self.propose(allowed, &mut rng);
                // A run of records is looked at only where it ends.
                if let Some(cost) =
                    record.filter(|&own| is_last || (is_taken && !self.is_record(own)))
                {
                    self.tree.undo();
                    self.tree.work += self.graph.edge_count() + 50 * self.tree.members.len();
                    let tree =
                        Tree::of_arcs(self.graph, self.tree.member_entries().map(|own| own.arc));
                    // If a constraint rejects it, there is little hope for others like it.
                    cutoff = tree.as_ref().map_or(cost, Tree::cost).min(cost);
                    best = tree.or(best);
                } else if is_taken {
                    self.tree.keep();
                    energy = self.energy();
                } else {
                    self.tree.undo();
                }
            }
            self.tree.work += 10 * BATCH;
            if is_last {
                break;
            }
        }
        context.add_work(self.tree.work);
        best
    }

    /// Makes a move, and returns whether it leaves a tree of no more than the `allowed` energy.
    #[inline]
    fn propose(&mut self, allowed: f64, rng: &mut Rng) -> bool {
        let seeks = self.tree.members.is_empty() || rng.chance(SEEK);
        let among = if seeks { &self.targets } else { &self.tree.members };
        let v = among[rng.below(among.len())];
        let mut old = self.tree.nodes[v as usize].entry;
        if old != NONE {
            self.tree.set(v, NONE);
            let (mut top, mut entry) = (v, self.tree.entries[old as usize]);
            while entry.reverse != NONE && rng.chance(TURN) {
                let above = self.tree.nodes[entry.tail as usize].entry;
                self.tree.set(entry.tail, entry.reverse);
                (top, entry, old) = (entry.tail, self.tree.entries[above as usize], NONE);
            }
            self.cut_back(entry.tail, rng);
            self.cut_back(top, rng);
            let node = &self.tree.nodes[v as usize];
            let is_idle = !node.is_terminal && self.graph.allows_pruning();
            if node.is_leaf() && !node.is_fixed && (is_idle || rng.chance(DROP)) {
                return self.energy() <= allowed;
            }
        }
        self.graft(v, old, allowed, rng)
    }

    /// Takes off a leaf that has no prize, and so on upwards.
    #[inline]
    fn cut_back(&mut self, mut v: u32, rng: &mut Rng) {
        loop {
            let node = self.tree.nodes[v as usize];
            let stays = node.is_terminal || !node.is_leaf() || node.entry == NONE;
            if stays || (!self.graph.allows_pruning() && rng.chance(0.5)) {
                return;
            }
            self.tree.set(v, NONE);
            v = node.parent;
        }
    }

    /// Walks backwards from a vertex without a parent until it meets the tree, not by its `old` entry.
    #[inline]
    fn graft(&mut self, mut v: u32, old: u32, allowed: f64, rng: &mut Rng) -> bool {
        loop {
            let is_new = |&entry: &u32| {
                entry != old
                    && self.tree.nodes[self.tree.entries[entry as usize].tail as usize].parent != v
            };
            let Some(entry) = (0..DRAWS).filter_map(|_| self.tree.draw(v, rng)).find(is_new) else {
                return false;
            };
            let tail = self.tree.entries[entry as usize].tail;
            if self.tree.nodes[tail as usize].entry != NONE || tail == self.tree.root {
                let Some(depth) = self.tree.depth(tail) else { return false };
                self.tree.set(v, entry);
                return self.energy() <= allowed
                    && self
                        .max_depth
                        .is_none_or(|most| depth <= most && self.tree.fits(v, most - depth));
            }
            self.tree.set(v, entry);
            // The next vertex's prize may make up for it.
            if self.energy() > allowed + self.tree.nodes[tail as usize].prize as f64 {
                return false;
            }
            v = tail;
        }
    }
}
