//! Lengths of walks between pairs of vertices, each looked for once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use prizecut_model::internal::CachePadded;
use prizecut_model::{Control, EdgeId, VertexId};

use super::{Arrival, Relays, WalkLimits, WalkSearch};
use crate::{Cost, Graph, Walk};

/// The surroundings are worth forgetting once they have so many vertices together.
const MAX_REACHES: usize = 1 << 21;
/// The mean work of looking up a pair.
const PAIR_WORK: usize = 3;

/// The best walk known to some vertex.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reach {
    /// Where it ends.
    pub vertex: VertexId,
    /// Its prize-constrained length; infinite if no walk is known.
    pub length: Cost,
    /// Its last edge; `NONE` if that is not known, or if several are as good.
    pub last: EdgeId,
}

impl Reach {
    const fn none(vertex: VertexId) -> Self {
        Self { vertex, length: Cost::INFINITE, last: EdgeId::NONE }
    }
}

/// Upper bounds on the prize-constrained distance: by a small search from each end, and by
/// [`Relays`].
///
/// They outlast the edits of a test. A walk that is gone may still show that a tree is not optimal,
/// since the optimum is the same as when it was there. It cannot show that another tree is just as
/// good.
///
/// Each thread asks its own [share](Self::share). Neither the answers nor the work depend on which
/// thread asks first, as long as the graph stays the same meanwhile.
#[derive(Debug)]
pub struct Distances {
    /// The work of this share's look-ups, to which the caller may add its own.
    pub work: usize,
    common: Arc<Common>,
    searcher: Searcher,
    /// The last answers and where they start from, by a hash of their ends.
    recent: Vec<(VertexId, Reach)>,
}

#[derive(Debug)]
struct Common {
    max_arcs: usize,
    relays: Relays,
    /// By vertex, once they are needed: its surroundings, as a hash table with linear probing.
    surroundings: Vec<OnceLock<Box<[Reach]>>>,
    reaches: CachePadded<AtomicUsize>,
    work: CachePadded<AtomicUsize>,
}

#[derive(Debug, Default)]
struct Searcher {
    search: WalkSearch,
    reaches: Vec<Reach>,
    /// By vertex: its place in `reaches`, if it is there.
    places: Vec<u32>,
}

impl Distances {
    /// `None` if the run is stopped first.
    pub fn new(graph: &Graph, max_arcs: usize, control: &Control) -> Option<Self> {
        Some(Self::of(Arc::new(Common {
            max_arcs,
            relays: Relays::new(graph, Cost::LIMIT, control)?,
            surroundings: (0..graph.vertex_slots()).map(|_| OnceLock::new()).collect(),
            reaches: CachePadded::default(),
            work: CachePadded::new(Relays::work(graph).into()),
        })))
    }

    fn of(common: Arc<Common>) -> Self {
        let recent = (16 * common.surroundings.len()).next_power_of_two().min(1 << 14);
        let recent = vec![(VertexId::NONE, Reach::none(VertexId::NONE)); recent];
        Self { work: 0, common, searcher: Searcher::default(), recent }
    }

    /// The same distances, for another thread.
    pub fn share(&self) -> Self {
        Self::of(Arc::clone(&self.common))
    }

    /// The work of all shares' searches since this was last asked.
    pub fn take_search_work(&self) -> usize {
        self.common.work.swap(0, Relaxed)
    }

    /// Whether they take so much memory that they should be made anew.
    pub fn is_full(&self) -> bool {
        self.common.reaches.load(Relaxed) > MAX_REACHES.max(16 * self.common.surroundings.len())
    }

    /// A search stays small even beside a hub, such as the common root of a forest.
    pub fn limits(&self, length: Cost) -> WalkLimits {
        self.common.limits(length)
    }

    /// The best walk known between two vertices.
    #[inline]
    pub fn between(&mut self, graph: &Graph, from: VertexId, to: VertexId) -> Reach {
        self.work += PAIR_WORK;
        let hash =
            ((from.index() as u64) << 32 | to.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = (hash >> 40) as usize & (self.recent.len() - 1);
        if (self.recent[place].0, self.recent[place].1.vertex) != (from, to) {
            self.recent[place] = (from, self.find(graph, from, to));
        }
        self.recent[place].1
    }

    fn find(&mut self, graph: &Graph, from: VertexId, to: VertexId) -> Reach {
        let there = self.look_up(graph, from, to);
        let known = if there.length.is_finite() { there } else { self.look_up(graph, to, from) };
        let length = self.common.relays.shorten([from, to], known.length);
        if length < there.length { Reach { length, ..Reach::none(to) } } else { there }
    }

    #[inline]
    fn look_up(&mut self, graph: &Graph, source: VertexId, target: VertexId) -> Reach {
        let table = self.table(graph, source);
        Reach { vertex: target, ..table[place_in(table, target)] }
    }

    /// Walks that show the distances [`between`](Self::between) some pairs, by themselves or as chains
    /// that meet at fixed vertices. The graph must not have changed.
    pub fn walks(&mut self, graph: &Graph, pairs: &[[VertexId; 2]]) -> Vec<Walk> {
        let (mut relayed, mut direct) = (Vec::new(), Vec::new());
        for &[from, to] in pairs {
            let length = self.find(graph, from, to).length;
            let mut ways = [[from, to], [to, from]].into_iter();
            match ways.find(|&[u, v]| self.look_up(graph, u, v).length == length) {
                Some(pair) => direct.push(pair),
                None => relayed.extend([from, to]),
            }
        }
        relayed.sort_unstable();
        relayed.dedup();
        direct.sort_unstable();
        direct.dedup();
        let (mut walks, search) =
            (self.common.relays.walks(graph, &relayed), &mut self.searcher.search);
        for own in direct.chunk_by(|a, b| a[0] == b[0]) {
            let mut best: Vec<Option<Arrival>> = vec![None; own.len()];
            search.run(graph, own[0][0], self.common.limits(Cost::LIMIT), |walk, _| {
                if let Some(place) = own.iter().position(|pair| pair[1] == walk.vertex)
                    && best[place].is_none_or(|known| walk.length < known.length)
                {
                    best[place] = Some(*walk);
                }
            });
            walks.extend(best.iter().flatten().map(|own| Walk::new(own.vertex, search.edges(own))));
        }
        walks
    }

    /// The vertices that one search reaches from a vertex, itself among them.
    pub fn around(&mut self, graph: &Graph, source: VertexId) -> impl Iterator<Item = VertexId> {
        self.table(graph, source).iter().map(|reach| reach.vertex).filter(|&v| v != VertexId::NONE)
    }

    #[inline]
    fn table(&mut self, graph: &Graph, source: VertexId) -> &[Reach] {
        let Self { common, searcher, .. } = self;
        common.surroundings[source].get_or_init(|| searcher.explore(graph, source, common))
    }
}

/// The place of a vertex in a table, or the empty one where it would go.
#[inline]
fn place_in(table: &[Reach], v: VertexId) -> usize {
    let hash = (v.index() as u32).wrapping_mul(0x9e37_79b9);
    let mut place = ((u64::from(hash) * table.len() as u64) >> 32) as usize;
    while table[place].vertex != v && table[place].vertex != VertexId::NONE {
        place = if place + 1 == table.len() { 0 } else { place + 1 };
    }
    place
}

impl Common {
    fn limits(&self, length: Cost) -> WalkLimits {
        let mut limits = WalkLimits::new(length, self.max_arcs);
        limits.degree = self.max_arcs;
        limits
    }
}

impl Searcher {
    fn explore(&mut self, graph: &Graph, source: VertexId, common: &Common) -> Box<[Reach]> {
        let Self { search, reaches, places } = self;
        places.resize(graph.vertex_slots(), 0);
        reaches.clear();
        reaches.push(Reach { length: Cost::ZERO, ..Reach::none(source) });
        let work = search.run(graph, source, common.limits(Cost::LIMIT), |walk, _| {
            let new = Reach { vertex: walk.vertex, length: walk.length, last: walk.last };
            let place = &mut places[walk.vertex];
            match reaches.get_mut(*place as usize).filter(|old| old.vertex == new.vertex) {
                Some(old) if new.length < old.length => *old = new,
                Some(old) if new.length == old.length && new.last != old.last => {
                    old.last = EdgeId::NONE
                }
                Some(_) => {}
                None => {
                    *place = reaches.len() as u32;
                    reaches.push(new);
                }
            }
        });
        let mut table = vec![Reach::none(VertexId::NONE); reaches.len() * 3 / 2 + 1];
        for &reach in &*reaches {
            let place = place_in(&table, reach.vertex);
            table[place] = reach;
        }
        common.work.fetch_add(work, Relaxed);
        common.reaches.fetch_add(reaches.len(), Relaxed);
        table.into()
    }
}

#[cfg(test)]
mod tests {
    use prizecut_model::internal::{Switchboard, sketch};

    use crate::normalise::normalise;

    use super::*;

    #[test]
    fn a_hub_is_reached_and_not_passed() {
        let star: String = (1..100).map(|leaf| format!("0-{leaf}:1 {leaf}=2 ")).collect();
        let graph = &mut normalise(&sketch(&star)).unwrap().0;
        let control = &Control::new(std::time::Instant::now(), None, None, Default::default());
        let count = |arcs| {
            Distances::new(graph, arcs, control).unwrap().around(graph, VertexId::new(1)).count()
        };
        assert_eq!([count(50), count(200)], [2, 100]);
    }
}
