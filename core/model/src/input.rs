//! An instance as it came from a user's files: with names, coordinates and warnings.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::text::plain_spelling;
use crate::{Instance, VertexId};

/// An instance, and what else its files said.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Input {
    /// The problem.
    pub instance: Instance,
    /// The vertices' names. `None` if they are numbered from 1, as in an STP file.
    pub names: Option<Vec<String>>,
    /// The positions of those vertices that have one.
    pub coordinates: Vec<(VertexId, [f64; 2])>,
    /// What was odd but could be read: one sentence, with a count, for each kind.
    pub warnings: Vec<String>,
}

impl Input {
    /// What the user calls a vertex.
    pub fn name(&self, v: VertexId) -> Cow<'_, str> {
        self.names
            .as_ref()
            .map_or_else(|| (v.index() + 1).to_string().into(), |names| names[v].as_str().into())
    }

    /// A look-up of vertices by what the user calls them. `2.0` finds `2` unless both are there.
    pub fn by_name(&self) -> impl Fn(&str) -> Option<VertexId> {
        let names = self.names.as_ref().map(|names| {
            let named = || names.iter().zip(self.instance.vertices());
            let plain = named().map(|(name, v)| (plain_spelling(name), v));
            let respelt = plain.filter(|(name, v)| *name != *names[*v]);
            respelt.chain(named().map(|(name, v)| (name.into(), v))).collect::<HashMap<_, _>>()
        });
        move |name| match &names {
            Some(names) => names.get(name).or_else(|| names.get(&*plain_spelling(name))).copied(),
            None => plain_spelling(name)
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&v| v < self.instance.vertex_count())
                .map(VertexId::new),
        }
    }

    /// Adds a warning such as "3 loops were ignored", if the count is not zero.
    pub(crate) fn warn(&mut self, count: usize, [one, many]: [&str; 2]) {
        if count > 0 {
            self.warnings.push(format!("{count} {}", if count == 1 { one } else { many }));
        }
    }

    /// `remedy` ends the sentence.
    pub(crate) fn warn_of_repeated_prizes(&mut self, count: usize, remedy: &str) {
        self.warn(
            count,
            [
                &format!("repeated prize; the last stands{remedy}"),
                &format!("repeated prizes; the last of each stands{remedy}"),
            ],
        );
    }

    pub(crate) fn warn_of_loops_and_duplicates(&mut self) {
        let instance = &self.instance;
        // Most files list their edges in order, which rules out both.
        let pairs = instance.edges().map(|edge| instance.ends(edge));
        let rank =
            |[u, v]: [VertexId; 2]| (u < v).then(|| (u.index() as u64) << 32 | v.index() as u64);
        if pairs.map(rank).try_fold(0, |last, rank| rank.filter(|&rank| rank > last)).is_some() {
            return;
        }
        let ends = || {
            instance
                .edges()
                .map(|edge| (instance.ends(edge), instance.is_one_way(edge)))
                .filter(|([u, v], _)| u != v)
                .map(|([u, v], is_one_way)| if is_one_way { [u, v] } else { [u.min(v), u.max(v)] })
        };
        // The higher ends, sorted into a bucket for each lower one.
        let mut places = vec![0u32; instance.vertex_count() + 1];
        ends().for_each(|[low, _]| places[low] += 1);
        (1..places.len()).for_each(|v| places[v] += places[v - 1]);
        let mut higher = vec![VertexId::NONE; places[places.len() - 1] as usize];
        for [low, high] in ends() {
            places[low] -= 1;
            higher[places[low] as usize] = high;
        }
        let (mut seen_from, mut duplicates) = (vec![usize::MAX; instance.vertex_count()], 0);
        for (low, bucket) in places.windows(2).enumerate() {
            for &high in &higher[bucket[0] as usize..bucket[1] as usize] {
                duplicates += usize::from(std::mem::replace(&mut seen_from[high], low) == low);
            }
        }
        self.warn(instance.edge_count() - higher.len(), ["loop, ignored", "loops, ignored"]);
        self.warn(
            duplicates,
            ["duplicate edge; the cheapest stands", "duplicate edges; the cheapest of each stands"],
        );
    }
}
