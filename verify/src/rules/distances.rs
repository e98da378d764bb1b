//! The distances that some walks show: by themselves, and as chains that meet at fixed vertices.

use rustc_hash::FxHashMap;

use super::walk::Walk;
use crate::Checked;
use crate::graph::{Cost, Graph, INFINITE};
use crate::stream::Stream;

pub struct Distances {
    direct: FxHashMap<[usize; 2], Cost>,
    /// By vertex: the fixed ones that it is, or else has a walk to.
    anchors: Vec<Vec<(usize, Cost)>>,
    /// By fixed vertex: the length at which Kruskal's algorithm has put its set below another.
    above: Vec<(Cost, usize)>,
    sizes: Vec<usize>,
}

impl Distances {
    pub fn read(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let (count, all) = (graph.vertices.len(), 0..graph.vertices.len());
        let walks = (0..stream.index()?)
            .map(|_| Walk::read(graph, stream).map(|own| (own.length, own.ends())));
        let mut walks = walks.collect::<Checked<Vec<_>>>()?;
        walks.sort_unstable();
        let own = |v| Vec::from_iter(graph.is_fixed(v).then_some((v, 0)));
        let (mut anchors, mut direct) =
            (Vec::from_iter(all.clone().map(own)), FxHashMap::default());
        let (mut above, mut sizes) = (Vec::from_iter(all.map(|v| (INFINITE, v))), vec![1; count]);
        for (length, ends @ [u, v]) in walks {
            direct.entry([u.min(v), u.max(v)]).or_insert(length);
            let up = |&v: &usize| Some(above[v].1).filter(|&next| next != v);
            let [a, b] = ends.map(|v| std::iter::successors(Some(v), up).last().unwrap_or(v));
            match ends.map(|v| graph.is_fixed(v)) {
                [true, true] if a != b => {
                    let [small, large] = if sizes[a] < sizes[b] { [a, b] } else { [b, a] };
                    (above[small], sizes[large]) = ((length, large), sizes[a] + sizes[b]);
                }
                [true, false] => anchors[v].push((u, length)),
                [false, true] => anchors[u].push((v, length)),
                _ => {}
            }
        }
        Ok(Self { direct, anchors, above, sizes })
    }

    pub fn between(&self, u: usize, v: usize) -> Cost {
        let mut best = self.direct.get(&[u.min(v), u.max(v)]).copied().unwrap_or(INFINITE);
        for (first, second) in
            self.anchors[u].iter().flat_map(|a| self.anchors[v].iter().map(move |b| (a, b)))
        {
            let (mut ends, mut length) = ([first.0, second.0], first.1.max(second.1));
            while ends[0] != ends[1] && length < best {
                let side = usize::from(self.sizes[ends[1]] < self.sizes[ends[0]]);
                (length, ends[side]) =
                    (length.max(self.above[ends[side]].0), self.above[ends[side]].1);
            }
            best = best.min(length);
        }
        best
    }
}
