//! Inequalities that every tree with an edge satisfies, each from its derivation.

use std::collections::BTreeMap;

use crate::graph::{Cost, Graph};
use crate::stream::Stream;
use crate::{Checked, require};

/// The most calls in finding that so many vertices cannot serve a set.
const MAX_COVER_WORK: usize = 1 << 30;

/// One if the tree has this, and else zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Vertex(usize),
    Root(usize),
    Arc(usize),
}

/// The weighted terms add up to at least a number.
#[derive(Clone, Default)]
pub struct Row {
    pub terms: Vec<(Term, Cost)>,
    pub least: Cost,
}

impl Row {
    pub fn mass(&self) -> Cost {
        self.terms.iter().fold(self.least.abs(), |sum, term| sum + term.1.abs()).min(1 << 62)
    }

    /// `depth` counts the derivations that this one is part of.
    pub fn derive(graph: &Graph, stream: &mut Stream, depth: usize) -> Checked<Self> {
        let row = match (stream.index()?, stream.index()?) {
            (0, place) => graph.rows.get(place).map(|row| Self::clone(row)),
            (1, need @ 1..) => Some(Self::cover(graph, need, stream)?),
            (2, most @ ..=64) => Some(Self::overlap(graph, most, stream)?),
            (3, divisor @ 1..) if depth < 20 => Some(Self::rounded(graph, divisor, stream, depth)?),
            _ => None,
        };
        row.filter(|row| row.mass() < 1 << 62).ok_or("a derivation is out of range".into())
    }

    /// No fewer than `need` vertices are next to all of some.
    fn cover(graph: &Graph, need: usize, stream: &mut Stream) -> Checked<Self> {
        let (count, mut set, mut served) = (stream.index()?, Vec::new(), BTreeMap::new());
        require!((1..=64).contains(&count), "a cover has {count} vertices");
        for place in 0..count {
            set.push(graph.vertex(stream.index()?)?);
            graph.links(set[place]).for_each(|own| *served.entry(own.1).or_insert(0) |= 1 << place);
        }
        let choices = |&t| Vec::from_iter(graph.links(t).map(|link| served[&link.1]));
        let (choices, mut work) = (Vec::from_iter(set.iter().map(choices)), 0);
        require!(!choices.contains(&Vec::new()), "a vertex to be covered has no edge");
        let mut open = vec![(u64::MAX >> (64 - count), need - 1)];
        while let Some((left, spare)) = open.pop() {
            require!(left.count_ones() as usize > spare, "fewer than {need} vertices are enough");
            let first = choices[left.trailing_zeros() as usize].iter().filter(|_| spare > 0);
            open.extend(first.map(|served: &u64| (left & !served, spare - 1)));
            work += usize::from(spare > 0);
            require!(work <= MAX_COVER_WORK, "a cover takes absurdly long");
        }
        let terms = served.into_keys().map(|v| (v, 1)).chain(set.into_iter().map(|t| (t, -1)));
        let terms = terms.map(|(v, weight)| (Term::Vertex(v), weight)).collect();
        Ok(Self { terms, least: need as Cost - count as Cost })
    }

    /// Each vertex of a set is brought by the root or by an arc. Overlaps count only at vertices
    /// with at most so many edges.
    fn overlap(graph: &Graph, most: usize, stream: &mut Stream) -> Checked<Self> {
        let set = stream.set(|v| graph.vertex(v))?;
        let heads = |v| Vec::from_iter(graph.links(v).map(|link| link.1));
        let all = Vec::from_iter((0..graph.vertices.len()).map(heads));
        let around = |v: usize| if all[v].len() <= most { &all[v][..] } else { &[] };
        let counts = |v: &usize| Cost::from(set.binary_search(v).is_ok());
        let (mut terms, mut shared) = (Vec::new(), vec![0u64; all.len()]);
        let mut extras = vec![0; all.len()];
        for v in graph.vertices() {
            // By vertex: the counted neighbours of `v` that it is next to or equal to, as bits.
            let own = Vec::from_iter(around(v).iter().filter(|t| counts(t) > 0).zip(0..));
            let near = |t: usize| around(t).iter().copied().chain([t]);
            own.iter().for_each(|&(&t, bit)| near(t).for_each(|w| shared[w] |= 1 << bit));
            let count: Cost = all[v].iter().map(counts).sum();
            for (edge, parent) in graph.links(v) {
                let earlier = |w: usize| Cost::from((shared[parent] | shared[w]).count_ones());
                let first = count - earlier(parent).max(counts(&parent));
                let others = around(parent).iter().filter(|&&w| w != v && !own.is_empty());
                let usual = others.map(|&w| count - earlier(w)).max().unwrap_or(first);
                terms.push((Term::Arc(2 * edge + usize::from(v > parent)), usual));
                extras[parent] = extras[parent].max(first - usual);
            }
            own.iter().for_each(|&(&t, _)| near(t).for_each(|w| shared[w] = 0));
            terms.extend([(Term::Root(v), counts(&v) + count), (Term::Vertex(v), -counts(&v))]);
        }
        terms.extend(graph.vertices().map(|v| (Term::Root(v), extras[v])));
        terms.retain(|term| term.1 != 0);
        Ok(Self { terms, least: 0 })
    }

    /// A sum of rows, divided and rounded up. The weights of some vertices fall instead.
    fn rounded(graph: &Graph, divisor: usize, stream: &mut Stream, depth: usize) -> Checked<Self> {
        let (mut weights, mut least, divisor) = (BTreeMap::new(), 0, divisor as Cost);
        for _ in 0..stream.index()? {
            let (factor, row) = (stream.index()? as Cost, Self::derive(graph, stream, depth + 1)?);
            row.terms.iter().for_each(|own| *weights.entry(own.0).or_insert(0) += factor * own.1);
            least += factor * row.least;
        }
        for v in stream.set(|v| graph.vertex(v))? {
            let weight = weights.entry(Term::Vertex(v)).or_insert(0);
            let rest = Cost::rem_euclid(*weight, divisor);
            (*weight, least) = (*weight - rest, least - rest);
        }
        let (start, up) =
            (stream.index()? as Cost, |x: Cost| (x + divisor - 1).div_euclid(divisor));
        let roots = graph.vertices().filter(|_| start > 0);
        roots.for_each(|v| *weights.entry(Term::Root(v)).or_insert(0) -= start);
        let terms = weights.into_iter().map(|(term, weight)| (term, up(weight))).collect();
        Ok(Self { terms, least: up(least - start) })
    }
}
