//! A tree has no more terminals than it has neighbours, and those of near vertices overlap.
//!
//! Take any set of terminals, and go through a tree breadth-first. Each vertex *brings* those of the
//! set that are next to it, and not next to or equal to an earlier one. Every terminal in the tree
//! is brought by some vertex. A vertex comes after its parent, and after another neighbour of that
//! parent: the grandparent or a sibling. Only the root's first child lacks one. So the arc into a
//! vertex limits what it brings, whichever that other neighbour is, and the limits of a tree's arcs
//! and of its root sum to at least its terminals in the set.
//!
//! The directed cuts miss this where most paths of two edges lie on a cycle of four. Where most
//! arcs have one limit, the sum is also divided by that and rounded: a tree has a whole number of them.

use std::collections::BTreeMap;

use prizecut_core::algorithms::bits;
use prizecut_core::prelude::*;

/// So many vertices of the solution show whether neighbourhoods overlap at all.
const SAMPLE: usize = 6;

component! {
    /// Finds that the solution has more terminals than its overlapping neighbourhoods can hold.
    pub struct Overlap("overlap") {
        /// A cut must be violated by this much.
        min_violation: f64 = 0.05, in 1e-6..=1e6;
        /// No overlap is looked for at a vertex with more edges.
        max_degree: usize = 24, in 1..=64;
        /// One set has all terminals, and another those of at least this value.
        min_value: f64 = 0.5, in 0.0..=1.0;
    }
    scratch {
        /// By vertex: the neighbours of the vertex at hand that it is next to or equal to, as bits.
        shared: Vec<u64>,
    }
    supports { arcs: true, limits: true, witnesses: true }
}

/// What a vertex brings at most, if the arc from some parent enters it.
#[derive(Clone, Copy)]
struct Limit {
    arc: ArcId,
    usual: i32,
    /// As the root's first child.
    first: i32,
}

impl Separator for Overlap {
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        self.shared.resize(graph.vertex_slots(), 0);
        if !self.is_promising(graph, point, context) {
            return;
        }
        let has_doubtful = graph.terminals().any(|t| point.vertices[t] < self.min_value);
        for least in [0.0, self.min_value].into_iter().take(1 + usize::from(has_doubtful)) {
            let is_counted = |t: VertexId| graph.is_terminal(t) && point.vertices[t] >= least;
            let sum = self.sum(graph, arborescence, is_counted, context);
            let plain = || Derivation::Overlap {
                counted: sum.counted.clone(),
                max_degree: self.max_degree,
            };
            let cut = sum.cut(graph, [1, 0]);
            if cut.violation(graph, point) > self.min_violation {
                cuts.push(cut.because(graph, plain));
            }
            let [divisor, start] = sum.rounding(graph, point);
            let cut = sum.cut(graph, [divisor, start]);
            if divisor > 1 && f64::from(divisor) * cut.violation(graph, point) > self.min_violation
            {
                cuts.push(cut.because(graph, || Derivation::Rounded {
                    parts: vec![(1, plain())],
                    divisor: divisor as u32,
                    lowered: sum.counted.clone(),
                    start: start as u32,
                }));
            }
        }
    }
}

/// What a tree's root and arcs bring at most, which is at least its `counted` vertices.
struct Sum {
    counted: Vec<VertexId>,
    arcs: Vec<(ArcId, i32)>,
    /// By vertex: what it brings as the root, with what its first child brings beyond the usual.
    starts: Vec<i32>,
    root: Option<VertexId>,
}

impl Sum {
    /// The limit with which a solution brings most, and what its root brings beyond a multiple of that.
    fn rounding(&self, graph: &Graph, point: &Point) -> [i32; 2] {
        let mut brought = BTreeMap::new();
        for &(arc, limit) in &self.arcs {
            *brought.entry(limit).or_insert(0.0) += f64::from(limit) * point.arcs[arc];
        }
        let divisor =
            brought.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |own| own.0.max(1));
        let likely =
            || graph.vertices().max_by(|&u, &v| point.root_arcs[u].total_cmp(&point.root_arcs[v]));
        [divisor, self.root.or_else(likely).map_or(0, |root| self.starts[root] % divisor)]
    }

    /// With `start` taken off each root and off the bound, divided and rounded up.
    fn cut(&self, graph: &Graph, [divisor, start]: [i32; 2]) -> Cut {
        let up = |value: i32| (value + divisor - 1).div_euclid(divisor);
        // A vertex stands for its inflow, so most arcs need no term.
        let mut mosts = vec![0; graph.vertex_slots()];
        for &(arc, limit) in &self.arcs {
            mosts[graph.head(arc)] = up(limit).max(mosts[graph.head(arc)]);
        }
        let beyond =
            |&(arc, limit): &(ArcId, i32)| (Variable::Arc(arc), up(limit) - mosts[graph.head(arc)]);
        let (mut terms, mut weights) =
            (Vec::from_iter(self.arcs.iter().map(beyond)), mosts.clone());
        self.counted.iter().for_each(|&t| weights[t] -= 1);
        for v in graph.vertices() {
            let as_root = up(self.starts[v] - start) - mosts[v];
            terms.push((
                Variable::Vertex(v),
                weights[v] + if Some(v) == self.root { as_root } else { 0 },
            ));
            // Any vertex may be a root once a branching has fixed it.
            terms.extend(self.root.is_none().then_some((Variable::RootArc(v), as_root)));
        }
        terms.retain(|term| term.1 != 0);
        let count = self.counted.len() as i32;
        Cut::Linear { terms, at_least: up(count - start) - count }
    }
}

impl Overlap {
    fn is_promising(&mut self, graph: &Graph, point: &Point, context: &mut Context<'_>) -> bool {
        let is_used = |&v: &VertexId| !graph.is_terminal(v) && point.vertices[v] > 0.0;
        let used: Vec<VertexId> = graph.vertices().filter(is_used).collect();
        context.add_work(graph.vertex_count());
        let mut limits = Vec::new();
        for &v in used.iter().step_by(used.len().div_ceil(SAMPLE).max(1)) {
            context.add_work(self.limits(graph, v, |t| graph.is_terminal(t), &mut limits));
        }
        2 * limits.iter().filter(|limit| limit.usual < limit.first).count() > limits.len()
    }

    fn sum(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        is_counted: impl Fn(VertexId) -> bool + Copy,
        context: &mut Context<'_>,
    ) -> Sum {
        let (root, mut limits) = (arborescence.root(), Vec::new());
        for v in graph.vertices().filter(|&v| Some(v) != root) {
            context.add_work(self.limits(graph, v, is_counted, &mut limits));
        }
        let mut starts = vec![0; graph.vertex_slots()];
        for &Limit { arc, usual, first } in &limits {
            starts[graph.tail(arc)] = starts[graph.tail(arc)].max(first - usual);
        }
        let counted = Vec::from_iter(graph.vertices().filter(|&t| is_counted(t)));
        for &t in &counted {
            graph.links(t).iter().map(|link| link.head).chain([t]).for_each(|v| starts[v] += 1);
        }
        Sum { counted, arcs: limits.iter().map(|own| (own.arc, own.usual)).collect(), starts, root }
    }

    /// Appends the limit of each arc into a vertex, and returns the work that it took.
    fn limits(
        &mut self,
        graph: &Graph,
        v: VertexId,
        is_counted: impl Fn(VertexId) -> bool,
        limits: &mut Vec<Limit>,
    ) -> usize {
        let (links, max_degree) = (graph.links(v), self.max_degree);
        let count = links.iter().filter(|link| is_counted(link.head)).count() as i32;
        if links.len() > max_degree || count == 0 {
            limits.extend(links.iter().map(|link| {
                let most = count - i32::from(is_counted(link.head));
                Limit { arc: link.arc.reversed(), usual: most, first: most }
            }));
            return links.len();
        }
        let around = |u: VertexId| if graph.degree(u) <= max_degree { graph.links(u) } else { &[] };
        let counted: u64 =
            (0..links.len()).filter(|&i| is_counted(links[i].head)).map(|i| 1 << i).sum();
        let near =
            |i: usize| around(links[i].head).iter().map(|link| link.head).chain([links[i].head]);
        bits(counted).for_each(|i| near(i).for_each(|w| self.shared[w] |= 1 << i));
        let mut work = 0;
        for link in links {
            let new = counted & !self.shared[link.head];
            let others = around(link.head).iter().filter(|other| other.head != v);
            let usual = others.map(|other| (new & !self.shared[other.head]).count_ones()).max();
            let first = new.count_ones() as i32;
            limits.push(Limit {
                arc: link.arc.reversed(),
                usual: usual.map_or(first, |own| own as i32),
                first,
            });
            work += 2 * around(link.head).len();
        }
        bits(counted).for_each(|i| near(i).for_each(|w| self.shared[w] = 0));
        work
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::component::Component;
    use prizecut_core::conformance::inspect;
    use prizecut_core::pipeline::Pipeline;
    use prizecut_core::{Instance, Rng};

    use super::*;

    /// A tree that grows from its root by random arcs.
    fn random_tree(graph: &Graph, root: VertexId, rng: &mut Rng) -> Point {
        let mut point = Point::zero(graph);
        (point.vertices[root], point.root_arcs[root]) = (1.0, f64::from(!graph.is_rooted()));
        for _ in 0..rng.below(200) {
            let arc = EdgeId::new(rng.below(graph.edge_count())).arcs()[rng.below(2)];
            let (tail, head) = (graph.tail(arc), graph.head(arc));
            let is_wanted = graph.is_terminal(head) || rng.chance(0.3);
            if point.vertices[tail] > point.vertices[head] && is_wanted {
                (point.vertices[head], point.arcs[arc]) = (1.0, 1.0);
            }
        }
        point
    }

    #[test]
    fn no_tree_is_cut_off_and_some_are_met() {
        let mut tight = 0;
        for seed in 0..1200 {
            // A cube of four dimensions that has lost some edges and gained others.
            let (rng, mut instance) = (&mut Rng::new(seed), Instance::new(16).unwrap());
            let noise = [0.0, 0.05, 0.3][rng.below(3)];
            for u in 0..16usize {
                for v in 0..u {
                    if ((u ^ v).count_ones() == 1) != rng.chance(noise) {
                        instance.add_edge(u, v, 1).unwrap();
                    }
                }
                if u == 0 || (u.count_ones() % 2 == 0) != rng.chance(noise) {
                    instance.set_prize(u, 2).unwrap();
                }
            }
            (0..seed as usize % 2).for_each(|v| instance.fix(v).unwrap());
            inspect(&instance, &Pipeline::empty(&Registry::default()), |graph, context| {
                let arborescence = Arborescence::new(graph, graph.fixed_vertices().next());
                let max_degree = [4, 24][rng.below(2)];
                let mut overlap =
                    Overlap { max_degree, shared: vec![0; 16], ..Overlap::with_defaults() };
                let left_out = rng.bits() & rng.bits() & rng.bits();
                let is_counted =
                    |t: VertexId| graph.is_terminal(t) && left_out >> t.index() & 1 == 0;
                let rounding = [[1, 0], [2, 0], [2, 1], [3, 2]][seed as usize / 2 % 4];
                let cut =
                    overlap.sum(graph, &arborescence, is_counted, context).cut(graph, rounding);
                let roots = graph.vertices().filter(|&v| arborescence.has_root_arc(v));
                for root in roots.chain(arborescence.root()).flat_map(|root| [root; 30]) {
                    let violation = cut.violation(graph, &random_tree(graph, root, rng));
                    assert!(violation <= 0.0, "seed {seed}");
                    tight += usize::from(violation == 0.0);
                }
            });
        }
        assert!(tight > 100, "{tight}");
    }
}
