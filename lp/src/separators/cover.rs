//! A tree has a neighbour of each of its terminals, and some sets of terminals need many.
//!
//! Let no fewer than k vertices be next to all terminals of a set. A tree with more than one vertex
//! then has k of their neighbours, less at most one for each terminal that it leaves out. The directed
//! cuts only see each terminal alone, so they let a fraction of every neighbour do.
//!
//! A set grows from one terminal by those that add least to its neighbours' value.

use prizecut_core::prelude::*;

component! {
    /// Finds a few terminals that need more neighbours than the solution gives them.
    pub struct Cover("cover") {
        /// A cut must be violated by this much.
        min_violation: f64 = 0.2, in 1e-6..=1e6;
        /// The most terminals in a set.
        max_terminals: usize = 24, in 2..=64;
        /// A terminal with more edges is in none.
        max_degree: usize = 8, in 1..=1_000_000;
        /// The most steps in finding how many neighbours one set needs.
        max_steps: usize = 2000, in 1..=1_000_000_000;
        /// A call ends after so many sets in a row without a cut.
        patience: usize = 10, in 1..=1_000_000_000;
    }
    scratch {
        /// By vertex: the set's terminals that it is next to, as bits. Zero between sets.
        covers: Vec<u64>,
    }
    supports { arcs: true, limits: true, witnesses: true }
}

impl Separator for Cover {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        self.covers.resize(graph.vertex_slots(), 0);
        // Those whose neighbours have hardly more value than it takes, and none a whole one.
        let mut is_tight = vec![false; graph.vertex_slots()];
        let mut seeds: Vec<VertexId> = graph
            .terminals()
            .filter(|&t| (1..=self.max_degree).contains(&graph.degree(t)))
            .collect();
        seeds.retain(|&t| {
            let values = || graph.links(t).iter().map(|link| point.vertices[link.head]);
            is_tight[t] = point.vertices[t] > 0.5
                && values().all(|value| value < 0.9)
                && values().sum::<f64>() < point.vertices[t] + 0.4;
            is_tight[t]
        });
        context.add_work(graph.vertex_count());
        context.rng().shuffle(&mut seeds);
        let mut misses = 0;
        for seed in seeds {
            if misses >= self.patience || context.should_stop() {
                break;
            } else if is_tight[seed] {
                let mut set = Set::new(graph, point, &mut self.covers);
                let found = set.grow(
                    seed,
                    &is_tight,
                    (self.max_terminals, self.max_steps),
                    self.min_violation,
                );
                misses = if found.is_some() { 0 } else { misses + 1 };
                if let Some((count, need)) = found {
                    set.terminals[..count].iter().for_each(|&t| is_tight[t] = false);
                    cuts.push(cut(graph, &set.terminals[..count], need));
                }
                context.add_work(set.work);
            }
        }
    }
}

fn cut(graph: &Graph, terminals: &[VertexId], need: usize) -> Cut {
    let mut neighbours: Vec<_> =
        terminals.iter().flat_map(|&t| graph.links(t)).map(|link| link.head).collect();
    neighbours.sort_unstable();
    neighbours.dedup();
    // A vertex that is both has the weight zero.
    let gained = neighbours.iter().filter(|v| !terminals.contains(v)).map(|&v| (v, 1));
    let lost = terminals.iter().filter(|t| !neighbours.contains(t)).map(|&t| (t, -1));
    let terms = gained.chain(lost).map(|(v, weight)| (Variable::Vertex(v), weight)).collect();
    Cut::Linear { terms, at_least: need as i32 - terminals.len() as i32 }
        .because(graph, || Derivation::Cover { terminals: terminals.into(), need })
}

struct Set<'a> {
    graph: &'a Graph,
    point: &'a Point,
    covers: &'a mut [u64],
    terminals: Vec<VertexId>,
    neighbours: Vec<VertexId>,
    work: usize,
}

impl<'a> Set<'a> {
    fn new(graph: &'a Graph, point: &'a Point, covers: &'a mut [u64]) -> Self {
        Self { graph, point, covers, terminals: Vec::new(), neighbours: Vec::new(), work: 0 }
    }

    /// Returns how many of its first terminals give the most violated cut, and how many neighbours
    /// those need.
    fn grow(
        &mut self,
        seed: VertexId,
        is_tight: &[bool],
        (most, mut steps): (usize, usize),
        mut least: f64,
    ) -> Option<(usize, usize)> {
        let (mut next, mut value, mut need, mut best) = (Some(seed), 0.0, 0, None);
        while let Some(t) =
            next.filter(|_| self.terminals.len() < most && value < need as f64 + 1.0)
        {
            value += self.price(t);
            self.add(t);
            let all = u64::MAX >> (64 - self.terminals.len());
            let Some(is_enough) = self.can_cover(all, need, &mut steps) else { break };
            need += usize::from(!is_enough);
            if need as f64 - value > least {
                (least, best) = (need as f64 - value, Some((self.terminals.len(), need)));
            }
            next = self.cheapest(is_tight);
        }
        best
    }

    /// What a terminal would add to the left side of the cut.
    fn price(&self, t: VertexId) -> f64 {
        let new = self.graph.links(t).iter().filter(|link| self.covers[link.head] == 0);
        1.0 - self.point.vertices[t] + new.map(|link| self.point.vertices[link.head]).sum::<f64>()
    }

    fn add(&mut self, t: VertexId) {
        for link in self.graph.links(t) {
            self.neighbours.extend((self.covers[link.head] == 0).then_some(link.head));
            self.covers[link.head] |= 1 << self.terminals.len();
        }
        self.terminals.push(t);
    }

    fn cheapest(&mut self, is_tight: &[bool]) -> Option<VertexId> {
        let used = self.neighbours.iter().filter(|&&v| self.point.vertices[v] > 0.05);
        let near = used.flat_map(|&v| self.graph.some_links(v)).map(|link| link.head);
        let near: Vec<_> = near.filter(|&t| is_tight[t] && !self.terminals.contains(&t)).collect();
        self.work += self.neighbours.len() + 8 * near.len();
        near.into_iter()
            .map(|t| (self.price(t), t))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }

    /// Whether so many vertices are next to all terminals whose bits are set. `None` if the steps run out.
    fn can_cover(&mut self, left: u64, count: usize, steps: &mut usize) -> Option<bool> {
        if left.count_ones() as usize <= count || count == 0 {
            return Some(left.count_ones() as usize <= count);
        }
        *steps = steps.checked_sub(1)?;
        let links = self.graph.links(self.terminals[left.trailing_zeros() as usize]);
        self.work += links.len();
        for link in links {
            if self.can_cover(left & !self.covers[link.head], count - 1, steps)? {
                return Some(true);
            }
        }
        Some(false)
    }
}

impl Drop for Set<'_> {
    fn drop(&mut self) {
        self.neighbours.iter().for_each(|&v| self.covers[v] = 0);
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::Instance;
    use prizecut_core::component::Component;
    use prizecut_core::conformance::inspect;
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    /// Each of seven terminals is next to the points that are off one line of the Fano plane.
    #[test]
    fn a_quarter_of_seven_points_does_not_do_for_three() {
        let mut instance = Instance::new(15).unwrap();
        for i in 0..7 {
            instance.add_edge(14, i, 1).unwrap();
            for step in [2, 4, 5, 6] {
                instance.add_edge(7 + i, (i + step) % 7, 1).unwrap();
            }
            instance.fix(7 + i).unwrap();
        }
        instance.fix(14).unwrap();
        inspect(&instance, &Pipeline::empty(&Registry::default()), |graph, context| {
            let mut point = Point::zero(graph);
            graph
                .vertices()
                .for_each(|v| point.vertices[v] = if graph.is_fixed(v) { 1.0 } else { 0.25 });
            let defaults: Vec<_> = Cover::parameters().into_iter().map(|own| own.default).collect();
            let (mut cuts, arborescence) = (Vec::new(), Arborescence::new(graph, None));
            Cover::configured(&defaults).separate(graph, &arborescence, &point, &mut cuts, context);
            let most = cuts.iter().map(|cut| cut.violation(graph, &point)).fold(0.0, f64::max);
            assert_eq!(most, 3.0 - 7.0 / 4.0);
        });
    }
}
