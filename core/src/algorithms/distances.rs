//! Lengths of walks between pairs of vertices, each looked for once.

use std::ops::Range;

use super::{Relays, WalkLimits, WalkSearch};
use crate::prelude::*;

/// All surroundings are forgotten once they have so many vertices together.
const MAX_REACHES: usize = 1 << 22;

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
#[derive(Debug)]
pub struct Distances {
    /// The work so far, to which the caller may add its own.
    pub work: usize,
    search: WalkSearch,
    max_arcs: usize,
    relays: Relays,
    /// By vertex: where its surroundings are in `reaches`, sorted. Empty until they are needed.
    spans: Vec<Range<usize>>,
    reaches: Vec<Reach>,
    /// By vertex: its place in `reaches`, if that is in the span being filled.
    places: Vec<usize>,
    /// The last answers and where they start from, by a hash of their ends.
    recent: Vec<(VertexId, Reach)>,
}

impl Distances {
    /// `None` if the run is stopped first.
    pub fn new(graph: &Graph, max_arcs: usize, context: &mut Context<'_>) -> Option<Self> {
        let slots = graph.vertex_slots();
        let recent = (16 * slots).next_power_of_two().min(1 << 14);
        Some(Self {
            search: WalkSearch::default(),
            max_arcs,
            work: 0,
            relays: Relays::new(graph, Cost::LIMIT, context)?,
            spans: vec![0..0; slots],
            reaches: Vec::new(),
            places: vec![0; slots],
            recent: vec![(VertexId::NONE, Reach::none(VertexId::NONE)); recent],
        })
    }

    /// A search stays small even beside a hub, such as the common root of a forest.
    pub fn limits(&self, length: Cost) -> WalkLimits {
        let mut limits = WalkLimits::new(length, self.max_arcs);
        limits.degree = self.max_arcs;
        limits
    }

    /// The best walk known between two vertices.
    #[inline]
    pub fn between(&mut self, graph: &Graph, from: VertexId, to: VertexId) -> Reach {
        let hash =
            ((from.index() as u64) << 32 | to.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = (hash >> 40) as usize & (self.recent.len() - 1);
        if (self.recent[place].0, self.recent[place].1.vertex) != (from, to) {
            self.recent[place] = (from, self.find(graph, from, to));
        }
        self.recent[place].1
    }

    fn find(&mut self, graph: &Graph, from: VertexId, to: VertexId) -> Reach {
        self.work += 12;
        let [there, back] = [(from, to), (to, from)].map(|(source, target)| {
            let around = self.around(graph, source);
            let place = around.binary_search_by_key(&target, |reach| reach.vertex);
            place.map_or(Reach::none(target), |place| around[place])
        });
        let length = self.relays.shorten([from, to], there.length.min(back.length));
        if length < there.length { Reach { length, ..Reach::none(to) } } else { there }
    }

    /// The vertices that one search reaches from a vertex, itself among them.
    pub fn around(&mut self, graph: &Graph, source: VertexId) -> &[Reach] {
        let limits = self.limits(Cost::LIMIT);
        let Self { search, spans, reaches, places, .. } = self;
        if spans[source].is_empty() {
            if reaches.len() > MAX_REACHES {
                reaches.clear();
                spans.fill(0..0);
            }
            let start = reaches.len();
            reaches.push(Reach { length: Cost::ZERO, ..Reach::none(source) });

            self.work += search.run(graph, source, limits, |walk, _| {
                let new = Reach { vertex: walk.vertex, length: walk.length, last: walk.last };
                let place = &mut places[walk.vertex];
                match reaches
                    .get_mut(*place)
                    .filter(|old| *place >= start && old.vertex == new.vertex)
                {
                    Some(old) if new.length < old.length => *old = new,
                    Some(old) if new.length == old.length && new.last != old.last => {
                        old.last = EdgeId::NONE
                    }
                    Some(_) => {}
                    None => {
                        *place = reaches.len();
                        reaches.push(new);
                    }
                }
            });
            reaches[start..].sort_unstable_by_key(|reach| reach.vertex);
            spans[source] = start..reaches.len();
        }
        &reaches[spans[source].clone()]
    }
}

#[cfg(test)]
mod tests {
    use crate::component::Registry;
    use crate::conformance::{inspect, sketch};
    use crate::pipeline::Pipeline;

    use super::*;

    #[test]
    fn a_hub_is_reached_and_not_passed() {
        let star: String = (1..100).map(|leaf| format!("0-{leaf}:1 {leaf}=2 ")).collect();
        inspect(&sketch(&star), &Pipeline::empty(&Registry::default()), |graph, context| {
            let mut count = |arcs| {
                Distances::new(graph, arcs, context).unwrap().around(graph, VertexId::new(1)).len()
            };
            assert_eq!([count(50), count(200)], [2, 100]);
        });
    }
}
