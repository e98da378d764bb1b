//! Drops the ways that a cheaper way and a few paths can replace in any tree.
//!
//! With some paths between gates, the rival must lead from each of the way's tops to all that the way
//! led to, and its own tops must be reached from gates of the way. The root then still reaches
//! everything. If the rival saves more than the paths cost, no optimal tree has the way. It may cost
//! the same if it only lacks some tops that lead to no gate.

use prizecut_core::Control;
use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;
use rustc_hash::FxHashMap;

use super::Item;
use crate::programme::dominance::Lengths;
use crate::programme::table::{Gate, MAX_GATES, Set, Way, bits};

/// A way is compared with no more rivals than this.
const MAX_RIVALS: usize = 200;
/// A search for paths scans so many times the arcs of one for walks, which terminals shorten.
const REACH: usize = 6;

/// A way with its components.
struct Rival {
    item: Item,
    /// By gate: what it leads to, and itself.
    below: [Set; MAX_GATES],
}

#[derive(Default)]
pub(in crate::programme) struct ArcSieve {
    max_arcs: usize,
    paths: Dijkstra,
    /// By vertex: those near it, ascending, with their distances.
    balls: FxHashMap<VertexId, Box<[(VertexId, Cost)]>>,
    lengths: Lengths,
    rivals: Vec<Rival>,
    pub work: usize,
}

impl ArcSieve {
    pub fn new(max_arcs: usize) -> Self {
        Self { max_arcs: REACH * max_arcs, ..Self::default() }
    }

    pub fn forget(&mut self) {
        self.balls.clear();
    }

    /// That of a path, if a short search finds one.
    fn distance(&mut self, graph: &Graph, from: VertexId, to: VertexId) -> Cost {
        let Self { paths, balls, max_arcs, work, .. } = self;
        let ball = balls.entry(from).or_insert_with(|| {
            let (mut ball, mut scanned) = (Vec::new(), 0);
            paths.reset(graph);
            paths.add_source(from, Cost::ZERO);
            while let Some((v, distance)) = paths.settle().filter(|_| scanned <= *max_arcs) {
                ball.push((v, distance));
                scanned += graph.some_links(v).len();
                paths.scan_links(v, graph.some_links(v), Cost::LIMIT, |link| link.cost);
            }
            ball.sort_unstable();
            *work += 2 * paths.take_work();
            ball.into()
        });
        ball.binary_search_by_key(&to, |own| own.0).map_or(Cost::INFINITE, |place| ball[place].1)
    }

    /// The ways that stay, or `None` if they are more than `max_ways` or the run is stopped.
    pub fn sift(
        &mut self,
        graph: &Graph,
        ways: &mut [Way],
        gates: &[Gate],
        max_ways: usize,
        control: &Control,
    ) -> Option<Vec<Way>> {
        let places = Vec::from_iter(0..gates.len());
        for (i, j) in places.iter().flat_map(|&i| places.iter().map(move |&j| (i, j))) {
            self.lengths[i][j] = self.distance(graph, gates[i].vertex, gates[j].vertex);
        }
        let is_wanted =
            |gate: &Gate| graph.is_terminal(gate.vertex) || gate.is_left_elsewhere(graph);
        let wanted: Set =
            gates.iter().zip(0..).filter(|own| is_wanted(own.0)).map(|own| 1 << own.1).sum();
        let touches =
            |way: &Way| places.iter().filter(|&&gate| way.pattern.label(gate) > 0).count();
        ways.sort_by_cached_key(|way| (way.cost, touches(way), way.halves));
        let (mut kept, mut watch) = (Vec::new(), control.watch());
        self.rivals.clear();
        for way in &*ways {
            let own = Rival::new(Item::new(0, way, &places));
            let winner = self
                .rivals
                .iter()
                .take(MAX_RIVALS)
                .position(|rival| own.yields_to(rival, wanted, &self.lengths));
            self.work += 60 + 12 * winner.unwrap_or(self.rivals.len().min(MAX_RIVALS));
            match winner {
                _ if watch.should_stop() => return None,
                Some(winner) => self.rivals.swap(winner, winner / 2),
                None if kept.len() == max_ways => return None,
                None => {
                    let last = self.rivals.len();
                    self.rivals.push(own);
                    self.rivals.swap(last, last.min(MAX_RIVALS / 2 + last % (MAX_RIVALS / 2)));
                    kept.push(*way);
                }
            }
        }
        Some(kept)
    }
}

impl Rival {
    fn new(item: Item) -> Self {
        let mut below: [Set; MAX_GATES] = std::array::from_fn(|gate| 1 << gate);
        bits(item.entered).for_each(|gate| below[usize::from(item.tops[gate])] |= 1 << gate);
        Self { item, below }
    }

    /// Whether a rival replaces it. Of the gates that it enters, only the `wanted` ones matter.
    #[inline]
    fn yields_to(&self, rival: &Self, wanted: Set, lengths: &Lengths) -> bool {
        let (own, other) = (&self.item, &rival.item);
        let mut saving = own.cost - other.cost;
        if saving == Cost::ZERO {
            return own.entered == other.entered
                && own.tops_of_entered().eq(other.tops_of_entered())
                && other.touched & !own.touched == 0;
        }
        let nearest = |from: Set, to: usize| {
            bits(from).map(|u| lengths[u][to]).fold(Cost::INFINITE, Cost::min)
        };
        let served = own.touched & (wanted | !own.entered);
        let mut unreached = other.touched & !other.entered & !served;
        for top in bits(own.touched & !own.entered) {
            let mut reached = rival.below[top];
            while let open @ 1.. = self.below[top] & wanted & !reached {
                // A gate can be had by itself, or with the rival's top above it.
                let above =
                    bits(open & other.entered).fold(0, |all, gate| all | 1 << other.tops[gate]);
                let choices = if above & unreached != 0 { above & unreached } else { open | above };
                let steps = bits(choices).map(|gate| (nearest(reached, gate), gate));
                let (length, gate) = steps.min().unwrap_or((Cost::INFINITE, 0));
                saving -= length;
                if saving <= Cost::ZERO {
                    return false;
                }
                (reached, unreached) = (reached | rival.below[gate], unreached & !(1 << gate));
            }
        }
        let mut reached = served;
        for top in bits(unreached) {
            saving -= nearest(reached, top);
            if saving <= Cost::ZERO {
                return false;
            }
            reached |= rival.below[top];
        }
        true
    }
}
