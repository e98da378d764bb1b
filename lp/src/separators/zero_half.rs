//! Zero-half cuts (Caprara and Fischetti) on the rows that give each terminal a neighbour.
//!
//! A tree with more than one vertex has a neighbour of each of its terminals. Add up some of these
//! rows, and bounds of the vertices until every weight is even. If the right side is then odd, half
//! of the sum can be rounded up. So an odd ring of terminals, of which each vertex serves two, needs
//! a whole vertex for the last.
//!
//! The cut is violated if the slacks of all that was added are less than one. Such sums are looked
//! for by Gaussian elimination modulo two (Koster, Zymolka and Kutschka).

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use prizecut_core::prelude::*;

/// A vertex whose value is nearer than this to a bound gets no column.
const WHOLE: f64 = 0.01;

component! {
    /// Finds odd rings of terminals, and the like, that need one more neighbour than half of theirs.
    pub struct ZeroHalf("zero-half") {
        /// A cut must be violated by this much, which is at most a half.
        min_violation: f64 = 0.2, in 1e-6..=0.5;
        /// The most rows. Those of least slack are taken.
        max_rows: usize = 2000, in 1..=1_000_000;
        /// The most rows in one cut.
        max_terminals: usize = 60, in 1..=1_000_000;
        /// The most cuts in one call. Those of fewest rows are taken.
        max_cuts: usize = 100, in 1..=1_000_000;
        /// It runs at nodes down to this depth.
        max_depth: usize = 0, in 0..=1_000_000;
    }
    supports { arcs: true, limits: true, witnesses: true }
}

/// Some rows, added up modulo two.
struct Sum {
    rows: FixedBitSet,
    /// The columns whose weight is odd.
    columns: FixedBitSet,
    /// Whether the right side is, once each odd weight has been made even by its vertex's nearer bound.
    is_odd: bool,
    /// How many rows it has, and their slacks.
    size: usize,
    slack: f64,
}

/// The vertices of a terminal's row.
fn row(graph: &Graph, t: VertexId) -> impl Iterator<Item = (VertexId, i32)> {
    graph.links(t).iter().map(|link| (link.head, 1)).chain([(t, -1)])
}

impl Separator for ZeroHalf {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        if context.depth() > self.max_depth {
            return;
        }
        let (values, room) = (&point.vertices, 1.0 - 2.0 * self.min_violation);
        let distance = |v: VertexId| values[v].min(1.0 - values[v]);
        let slack = |t| row(graph, t).map(|(v, weight)| f64::from(weight) * values[v]).sum::<f64>();
        let is_fractional =
            |&t: &VertexId| graph.degree(t) > 0 && row(graph, t).any(|(v, _)| distance(v) > WHOLE);
        let mut rows: Vec<(VertexId, f64)> =
            graph.terminals().filter(is_fractional).map(|t| (t, slack(t).max(0.0))).collect();
        rows.retain(|row| row.1 < room);
        rows.sort_by(|a, b| a.1.total_cmp(&b.1));
        rows.truncate(self.max_rows);

        // The columns that would cost most are eliminated first.
        let mut columns: Vec<VertexId> =
            rows.iter().flat_map(|own| row(graph, own.0)).map(|term| term.0).collect();
        context.add_work(graph.vertex_count() + 10 * columns.len());
        columns.retain(|&v| distance(v) > WHOLE);
        columns.sort_by(|&u, &v| distance(v).total_cmp(&distance(u)).then(u.cmp(&v)));
        columns.dedup();
        let mut places = vec![None; graph.vertex_slots()];
        columns.iter().enumerate().for_each(|(place, &v)| places[v] = Some(place));
        let single = |(place, &(t, slack)): (usize, &(VertexId, f64))| {
            let [mut own_rows, mut own_columns] =
                [rows.len(), columns.len()].map(FixedBitSet::with_capacity);
            own_rows.insert(place);
            own_columns.extend(row(graph, t).filter_map(|(v, _)| places[v]));
            let is_odd = row(graph, t).filter(|&(v, _)| values[v] > 0.5).count() % 2 == 1;
            Sum { rows: own_rows, columns: own_columns, is_odd, size: 1, slack }
        };
        let sums = rows.iter().enumerate().map(single).collect();

        let slacks: Vec<f64> = rows.iter().map(|row| row.1).collect();
        let distances: Vec<f64> = columns.into_iter().map(distance).collect();
        let mut found = self.eliminate(sums, [&slacks, &distances], room, context);
        found.sort_by_key(|sum| sum.size);
        let cut = |sum: &Sum| {
            let terminals = || sum.rows.ones().map(|place| rows[place].0);
            let cut = halved(graph, values, terminals());
            (cut.violation(graph, point) > self.min_violation)
                .then(|| cut.because(graph, || derivation(graph, values, terminals())))
        };
        cuts.extend(found.iter().filter_map(cut).take(self.max_cuts));
    }
}

impl ZeroHalf {
    /// The odd sums on the way whose rows' slacks and columns' distances take less than `room`.
    fn eliminate(
        &self,
        mut sums: Vec<Sum>,
        [slacks, distances]: [&[f64]; 2],
        room: f64,
        context: &mut Context<'_>,
    ) -> Vec<Sum> {
        let (mut found, words) = (Vec::new(), (slacks.len() + distances.len()) / 64);
        for column in 0..distances.len() {
            let has_it = |sum: &Sum| sum.columns.contains(column);
            let rank = |&place: &usize| sums[place].slack + WHOLE * sums[place].size as f64;
            let holders = (0..sums.len()).filter(|&place| has_it(&sums[place]));
            let pivot = holders.min_by(|a, b| rank(a).total_cmp(&rank(b)));
            context.add_work(sums.len() / 2);
            let Some(pivot) = pivot.map(|place| sums.swap_remove(place)) else { continue };
            let is_done = |sum: &mut Sum| {
                if !has_it(sum) {
                    return false;
                }
                sum.rows ^= &pivot.rows;
                sum.columns ^= &pivot.columns;
                sum.is_odd ^= pivot.is_odd;
                (sum.size, sum.slack) = sum
                    .rows
                    .ones()
                    .fold((0, 0.0), |(size, slack), i| (size + 1, slack + slacks[i]));
                context.add_work(words + sum.size);
                let mut left = room - sum.slack;
                let fits = |place: usize| {
                    left -= distances[place];
                    left > 0.0
                };
                let is_cut = sum.is_odd && sum.columns.ones().all(fits);
                is_cut || sum.slack >= room || sum.size > self.max_terminals
            };
            let is_fit = |sum: &Sum| sum.slack < room && sum.size <= self.max_terminals;
            found.extend(sums.extract_if(.., is_done).filter(is_fit));
            if context.should_stop() {
                break;
            }
        }
        found
    }
}

/// Half of the sum of some terminals' rows, rounded up. It is valid for any.
fn halved(graph: &Graph, values: &[f64], terminals: impl Iterator<Item = VertexId>) -> Cut {
    let mut weights = BTreeMap::<VertexId, i32>::new();
    for (v, weight) in terminals.flat_map(|t| row(graph, t)) {
        *weights.entry(v).or_default() += weight;
    }
    // An odd weight rises by v ≥ 0, or falls by −v ≥ −1.
    let mut right = 0;
    for (&v, weight) in weights.iter_mut().filter(|term| *term.1 % 2 != 0) {
        let falls = values[v] > 0.5;
        *weight += if falls { -1 } else { 1 };
        right -= i32::from(falls);
    }
    let terms = weights.into_iter().filter(|term| term.1 != 0);
    let terms = terms.map(|(v, weight)| (Variable::Vertex(v), weight / 2)).collect();
    Cut::Linear { terms, at_least: (right + 1).div_euclid(2) }
}

fn derivation(
    graph: &Graph,
    values: &[f64],
    terminals: impl Iterator<Item = VertexId>,
) -> Derivation {
    let (mut parts, mut lowered) = (Vec::new(), Vec::new());
    for t in terminals {
        parts.push((1, Derivation::Cover { terminals: vec![t], need: 1 }));
        lowered.extend(row(graph, t).map(|term| term.0).filter(|&v| values[v] > 0.5));
    }
    Derivation::Rounded { parts, divisor: 2, lowered, start: 0 }
}

#[cfg(test)]
mod tests {
    use prizecut_core::Instance;
    use prizecut_core::algorithms::bits;
    use prizecut_core::component::Component;
    use prizecut_core::conformance::{inspect, sketch};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    /// The violations of the cuts on a ring of terminals, with half a vertex between each two.
    fn violations(terminals: usize) -> Vec<f64> {
        let mut instance = Instance::new(2 * terminals).unwrap();
        for v in 0..2 * terminals {
            instance.add_edge(v, (v + 1) % (2 * terminals), 1).unwrap();
        }
        (0..terminals).for_each(|t| instance.fix(2 * t).unwrap());
        let mut found = Vec::new();
        inspect(&instance, &Pipeline::empty(&Registry::default()), |graph, context| {
            let mut point = Point::zero(graph);
            for v in graph.vertices() {
                point.vertices[v] = if graph.is_fixed(v) { 1.0 } else { 0.5 };
            }
            let defaults: Vec<_> =
                ZeroHalf::parameters().into_iter().map(|own| own.default).collect();
            let (mut cuts, arborescence) = (Vec::new(), Arborescence::new(graph, None));
            let mut separator = ZeroHalf::configured(&defaults);
            separator.separate(graph, &arborescence, &point, &mut cuts, context);
            found = cuts.iter().map(|cut| cut.violation(graph, &point)).collect();
        });
        found
    }

    #[test]
    fn any_halved_sum_holds_wherever_each_vertex_has_a_neighbour() {
        let instance = sketch("0-1:1 1-2:1 2-3:1 3-4:1 4-0:1 0-5:1 2-5:1 0=9 1=9 2=9 3=9 4=9");
        inspect(&instance, &Pipeline::empty(&Registry::default()), |graph, _| {
            let members = |set: u64| bits(set).map(VertexId::new);
            let point = |set: u64| {
                let mut point = Point::zero(graph);
                members(set).for_each(|v| point.vertices[v] = 1.0);
                point
            };
            let is_served = |set: &u64| {
                members(*set).all(|v| graph.links(v).iter().any(|l| set >> l.head.index() & 1 == 1))
            };
            let trees: Vec<Point> = (1..64).filter(is_served).map(point).collect();
            for (rows, high) in (1..32).flat_map(|rows| (0..64).map(move |high| (rows, high))) {
                let cut = halved(graph, &point(high).vertices, members(rows));
                assert!(trees.iter().all(|tree| cut.violation(graph, tree) <= 0.0), "{cut:?}");
            }
        });
    }

    #[test]
    fn an_odd_ring_needs_half_a_vertex_more_and_an_even_one_does_not() {
        assert_eq!([violations(13), violations(12)], [vec![0.5], vec![]]);
    }
}
