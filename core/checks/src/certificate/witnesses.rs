//! Witnesses, as the format has them.

use prizecut_graph::internal::Stating;
use prizecut_graph::{Cases, Cost, Multipliers, Walk};

use super::bytes::{Bytes, Step};

impl Bytes {
    pub fn walk(&mut self, walk: &Walk) {
        self.index(walk.start().index())
            .list(walk.edges(), |bytes, edge| _ = bytes.index(edge.index()));
    }

    pub fn cases(&mut self, cases: &Cases) {
        match cases {
            Cases::Evident => _ = self.number(0),
            Cases::Split(edge, cases) => {
                self.number(1).index(edge.index());
                cases.iter().for_each(|case| self.cases(case));
            }
            Cases::Exchange { edges, vertices, walks } => {
                self.number(2).set(edges.iter().map(|edge| edge.index()));
                self.set(vertices.iter().map(|v| v.index())).list(walks, Self::walk);
            }
            _ => unreachable!("the format has every kind of case"),
        }
    }

    pub fn multipliers(&mut self, multipliers: &Multipliers) {
        let (bytes, own) = (self, multipliers.terms());
        bytes.step(if multipliers.has_moats() { Step::Ascent } else { Step::Cuts });
        bytes.list(own.roots, |bytes, root| _ = bytes.index(root.index()));
        if multipliers.has_moats() {
            let ends = own.moats.iter().skip(1).map(|next| next.1).chain([own.layers.len()]);
            bytes.index(own.moats.len());
            for (&(centre, first), end) in own.moats.iter().zip(ends) {
                bytes.index(centre.index()).list(
                    &own.layers[first..end],
                    |bytes, (payer, thickness)| {
                        bytes.index(payer.index()).amount(*thickness);
                    },
                );
            }
            return;
        }
        bytes.list(own.sets, |bytes, (set, target, multiplier)| {
            bytes.amount(*multiplier).index(target.index()).set(set.iter().map(|v| v.index()));
        });
        let mut edges = own.edges.to_vec();
        edges.sort_unstable_by_key(|entry| entry.0);
        bytes.set(edges.iter().map(|entry| entry.0.index()));
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            for end in 0..2 {
                bytes.amount(same.iter().fold(Cost::ZERO, |sum, entry| sum + entry.1[end]));
            }
        }
        bytes.list(own.no_leaves, |bytes, (v, multiplier)| {
            _ = bytes.amount(*multiplier).index(v.index())
        });
        bytes.list(own.orders, |bytes, (place, multiplier)| {
            _ = bytes.amount(*multiplier).index(*place)
        });
    }
}
