//! Witnesses, as the format has them.

use prizecut_graph::internal::{PLACES, Stating};
use prizecut_graph::relaxation::Derivation;
use prizecut_graph::{Cases, Cost, Multipliers, Region, Walk};
use prizecut_model::VertexId;

use super::bytes::{Bytes, Step};

impl Bytes {
    pub fn walk(&mut self, walk: &Walk) {
        self.index(walk.start().index())
            .list(walk.edges(), |bytes, edge| _ = bytes.index(edge.index()));
    }

    pub fn vertices(&mut self, vertices: &[VertexId]) -> &mut Self {
        self.set(vertices.iter().map(|v| v.index()))
    }

    pub fn region(&mut self, region: &Region) {
        match region {
            Region::Join(rivals) => {
                self.number(0);
                rivals.iter().for_each(|&rival| _ = self.number(rival.into()));
            }
            Region::Vertex(v) => _ = self.number(1).index(v.index()),
            Region::Edge(edge) => _ = self.index(2 + edge.index()),
            _ => unreachable!("the format has every kind of region"),
        }
    }

    pub fn derivation(&mut self, derivation: &Derivation) {
        match derivation {
            Derivation::Limit(row) => _ = self.number(0).index(*row),
            Derivation::Cover { terminals, need } => {
                self.number(1).index(*need).list(terminals, |own, t| _ = own.index(t.index()));
            }
            Derivation::Overlap { counted, max_degree } => {
                self.number(2).index(*max_degree).vertices(counted);
            }
            Derivation::Rounded { parts, divisor, lowered, start } => {
                let part = |own: &mut Self, (factor, part): &(u32, _)| {
                    own.number((*factor).into()).derivation(part);
                };
                self.number(3).number((*divisor).into()).list(parts, part).vertices(lowered);
                self.number((*start).into());
            }
            _ => unreachable!("the format has every kind of derivation"),
        }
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
                self.vertices(vertices).list(walks, Self::walk);
            }
            _ => unreachable!("the format has every kind of case"),
        }
    }

    pub fn multipliers(&mut self, multipliers: &Multipliers) {
        let (bytes, own) = (self, multipliers.terms());
        bytes.step(if multipliers.has_moats() { Step::Ascent } else { Step::Cuts });
        bytes.list(own.roots, |bytes, root| _ = bytes.index(root.index()));
        bytes.list(own.rows, |bytes, row| {
            let (whole, fraction) = (row.multiplier >> PLACES, row.multiplier % (1 << PLACES));
            bytes.index(row.place).number(whole as u64).number(fraction as u64);
        });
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
            bytes.amount(*multiplier).index(target.index()).vertices(set);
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
        bytes.list(own.potentials, |bytes, (payer, heights)| {
            bytes.index(payer.index()).set(heights.iter().map(|own| own.0.index()));
            heights.iter().for_each(|own| _ = bytes.amount(own.1));
        });
    }
}
