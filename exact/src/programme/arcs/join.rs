//! Combines two forests if no gate is entered twice, none is left unreached, and no cycle arises.

use std::collections::hash_map::Entry;

use prizecut_core::Control;
use prizecut_core::prelude::*;
use rustc_hash::FxHashMap;

use super::Item;
use crate::programme::join::Seam;
use crate::programme::table::{Gate, Pattern, Set, Table, Way, bits};

#[derive(Default)]
pub(in crate::programme) struct ArcJoiner {
    places: FxHashMap<Pattern, u32>,
    pub ways: Vec<Way>,
    pub work: usize,
}

impl ArcJoiner {
    /// Fills `ways`. Returns false if there would be more than `max_ways`, or if the work would
    /// exceed `max_work`, or if the run is stopped.
    pub fn join(
        &mut self,
        graph: &Graph,
        tables: [&Table; 2],
        seam: &Seam,
        (max_ways, max_work): (usize, usize),
        control: &Control,
    ) -> bool {
        let place = |gate: &Gate| seam.all.iter().position(|own| own.vertex == gate.vertex);
        let places = tables.map(|table| Vec::from_iter(table.gates.iter().filter_map(place)));
        let [first, second] =
            places.each_ref().map(|own| own.iter().map(|at| 1 << at).sum::<Set>());
        let shared = first & second;
        let flagged = |wanted: &dyn Fn(&Gate) -> bool| -> Set {
            seam.all.iter().zip(0..).filter(|own| wanted(own.0)).map(|own| 1 << own.1).sum()
        };
        let kept: Set = (1 << seam.gates) - 1;
        // What has no entry elsewhere cannot be a top.
        let closed = flagged(&|gate| !gate.is_entered_elsewhere(graph));
        let prized =
            flagged(&|gate| graph.is_terminal(gate.vertex) && !graph.is_fixed(gate.vertex)) & !kept;
        let face = |item: &Item| (item.touched & shared, item.entered & shared);
        let [left, right] = [0, 1].map(|side| {
            let items =
                (0..).zip(&tables[side].ways).map(|(i, way)| Item::new(i, way, &places[side]));
            let mut items = Vec::from_iter(items);
            items.sort_unstable_by_key(|item| (face(item), item.way));
            items
        });
        if self.places.capacity() > 16 * left.len() * right.len() + 64 {
            self.places = FxHashMap::default();
        }
        self.places.clear();
        self.ways.clear();
        let limit = self.work.saturating_add(max_work);
        self.work += 300 + 30 * (left.len() + right.len());
        let mut watch = control.watch();
        let groups = Vec::from_iter(right.chunk_by(|a, b| face(a) == face(b)));
        for (a, seconds) in left.iter().flat_map(|a| groups.iter().map(move |own| (a, own))) {
            let b = &seconds[0];
            let tops = (a.touched | b.touched) & !(a.entered | b.entered) & shared;
            self.work += 2;
            if a.entered & b.entered != 0 || tops & closed != 0 {
                continue;
            } else if self.work > limit || self.ways.len() > max_ways || watch.should_stop() {
                return false;
            }
            self.work += 25 * seconds.len();
            'pairs: for b in *seconds {
                let (touched, mut pattern) = (a.touched | b.touched, Pattern::default());
                for gate in bits(touched) {
                    let Some(top) = a.top_with(b, gate).filter(|top| closed >> top & 1 == 0) else {
                        continue 'pairs;
                    };
                    if gate < seam.gates {
                        pattern.set(gate, top + 1);
                    }
                }
                let prizes = bits(touched & prized).map(|gate| graph.prize(seam.all[gate].vertex));
                let way =
                    Way { pattern, cost: a.cost + b.cost - prizes.sum(), halves: [a.way, b.way] };
                match self.places.entry(pattern) {
                    // No tree costs that much.
                    _ if way.cost > Cost::LIMIT => {}
                    Entry::Vacant(entry) => {
                        entry.insert(self.ways.len() as u32);
                        self.ways.push(way);
                    }
                    Entry::Occupied(entry) => {
                        let best = &mut self.ways[*entry.get() as usize];
                        *best = if way.cost < best.cost { way } else { *best };
                    }
                }
            }
        }
        true
    }
}
