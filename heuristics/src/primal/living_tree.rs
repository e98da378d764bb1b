//! A tree that gains and loses vertices in place, and can take a move back.
//!
//! Its costs are the graph's, rounded to 32 bits. The moves look at a vertex's surroundings only,
//! so the tree drifts from the minimum spanning tree of its vertices until it is planted afresh.

use prizecut_core::prelude::*;
use prizecut_core::{Rng, spanning_forest};

/// A typical edge costs this much.
pub(super) const TYPICAL: i32 = 1 << 12;
/// The most that an edge costs or a vertex is worth, and what a fixed vertex is worth.
const LARGE: i32 = 1 << 24;
const FIXED: i32 = i32::MAX;
/// The parents of a vertex outside the tree, and of the top of the tree or of a piece cut off.
const OUT: u32 = u32::MAX;
const TOP: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
struct Neighbour {
    vertex: u32,
    cost: i32,
}

#[derive(Clone, Copy)]
struct Place {
    parent: u32,
    /// Of the edge to the parent.
    cost: i32,
    children: u32,
    prize: i32,
}

#[derive(Default)]
pub(super) struct LivingTree {
    /// Vertex `v` has `neighbours[starts[v]..starts[v + 1]]`, the cheapest first.
    starts: Vec<u32>,
    neighbours: Vec<Neighbour>,
    places: Vec<Place>,
    scale: f64,
    /// The edges less the prizes of the vertices that are not fixed.
    pub cost: i64,
    /// The vertices that the present move has hung elsewhere, and where they were.
    journal: Vec<(u32, Neighbour)>,
    pieces: Vec<(u32, i32)>,
    queue: Vec<u32>,
    pub work: usize,
}

impl LivingTree {
    /// Takes up a graph in which an edge of a good tree costs about `typical`.
    pub fn load(&mut self, graph: &Graph, typical: Cost, rng: &mut Rng) {
        self.scale = f64::from(TYPICAL) / typical.as_f64();
        self.starts = vec![0];
        self.neighbours.clear();
        self.places.clear();
        for v in (0..graph.vertex_slots()).map(VertexId::new) {
            let (first, scale) = (self.neighbours.len(), self.scale);
            let neighbour = |link: &Link| Neighbour {
                vertex: link.head.index() as u32,
                cost: rounded(link.cost, scale),
            };
            self.neighbours.extend(graph.links(v).iter().map(neighbour));
            rng.shuffle(&mut self.neighbours[first..]);
            self.neighbours[first..].sort_by_key(|neighbour| neighbour.cost);
            self.starts.push(self.neighbours.len() as u32);
            let prize = if graph.is_fixed(v) { FIXED } else { rounded(graph.prize(v), scale) };
            self.places.push(Place { parent: OUT, cost: 0, children: 0, prize });
        }
        self.work += 8 * self.neighbours.len();
    }

    /// Becomes the minimum spanning tree of some connected vertices.
    pub fn plant(&mut self, graph: &Graph, vertices: &[VertexId]) {
        self.places
            .iter_mut()
            .for_each(|place| *place = Place { parent: OUT, cost: 0, children: 0, ..*place });
        self.cost = 0;
        for branch in spanning_forest(graph, vertices.iter().copied()) {
            let (parent, cost) = match branch.arc {
                ArcId::NONE => (TOP, 0),
                arc => {
                    (graph.tail(arc).index() as u32, rounded(graph.cost(arc.edge()), self.scale))
                }
            };
            self.set(branch.vertex.index() as u32, Neighbour { vertex: parent, cost });
            self.work += 20 + graph.degree(branch.vertex);
        }
    }

    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        (0..self.places.len()).filter(|&v| self.places[v].parent != OUT).map(VertexId::new)
    }

    /// Takes a vertex in or out if that costs at most `allowance` more.
    #[inline]
    pub fn flip(&mut self, v: VertexId, allowance: i64) -> bool {
        self.journal.clear();
        let (v, limit) = (v.index() as u32, self.cost + allowance);
        let done =
            if self.place(v).parent == OUT { self.insert(v, limit) } else { self.remove(v, limit) };
        self.keep_if(done)
    }

    /// Takes a vertex in and another near it out, if that costs at most `allowance` more.
    pub fn swap(&mut self, v: VertexId, allowance: i64, rng: &mut Rng) -> bool {
        self.journal.clear();
        let (v, limit) = (v.index() as u32, self.cost + allowance);
        if self.place(v).parent != OUT {
            return false;
        }
        let around = &self.neighbours[self.range(v)];
        let (before, after) = around.split_at(rng.below(around.len()));
        let mut inside = after.iter().chain(before).filter(|n| self.place(n.vertex).parent != OUT);
        let (Some(near), Some(_)) = (inside.next(), inside.next()) else { return false };
        let rival = if self.place(near.vertex).prize > 0 {
            self.place(near.vertex).parent
        } else {
            near.vertex
        };
        let done = rival != TOP
            && self.place(rival).prize != FIXED
            && self.insert(v, i64::MAX)
            && self.remove(rival, limit);
        self.keep_if(done)
    }

    #[inline]
    fn keep_if(&mut self, done: bool) -> bool {
        while !done && let Some((v, old)) = self.journal.pop() {
            self.set(v, old);
        }
        done
    }

    /// Hangs a vertex from its nearest neighbour in the tree, and from it the neighbours that gain.
    #[inline]
    fn insert(&mut self, v: u32, limit: i64) -> bool {
        let around = self.range(v);
        self.work += 2 + around.len();
        let (mut nearest, mut gain) = (None, i64::from(self.place(v).prize));
        let gain_of = |place: Place, cost: i32| {
            (if place.parent == OUT { place.prize } else { place.cost } - cost).max(0)
        };
        for &neighbour in &self.neighbours[around.clone()] {
            let place = self.place(neighbour.vertex);
            if nearest.is_none() && place.parent != OUT {
                nearest = Some(neighbour);
            } else {
                gain += i64::from(gain_of(place, neighbour.cost));
            }
        }
        let Some(nearest) =
            nearest.filter(|nearest| self.cost + i64::from(nearest.cost) - gain <= limit)
        else {
            return false;
        };
        self.hang(v, nearest);
        for i in around {
            let Neighbour { vertex, cost } = self.neighbours[i];
            let place = self.place(vertex);
            if gain_of(place, cost) > 0 && (place.children == 0 || !self.is_below(v, vertex)) {
                self.hang(vertex, Neighbour { vertex: v, cost });
            }
        }
        self.cost <= limit
    }

    /// Takes a vertex out, and joins each piece below it to the rest or drops it.
    #[inline]
    fn remove(&mut self, v: u32, limit: i64) -> bool {
        let own = self.place(v);
        self.work += 2;
        // What the pieces' new edges may cost beyond their old ones.
        let mut spare = limit - self.cost + i64::from(own.cost) - i64::from(own.prize);
        if own.parent == TOP || spare < 0 {
            return false;
        }
        self.pieces.clear();
        let around = if own.children > 0 { self.range(v) } else { 0..0 };
        let mut left = spare;
        for &Neighbour { vertex: child, cost } in &self.neighbours[around] {
            let place = self.place(child);
            self.work += 1;
            if place.parent != v {
                continue;
            }
            self.pieces.push((child, cost));
            // Most moves fail on their leaves, which is quick to see.
            if place.children == 0 {
                let others = &self.neighbours[self.range(child)];
                let found = others.iter().position(|n| {
                    n.cost >= place.prize || (n.vertex != v && self.place(n.vertex).parent != OUT)
                });
                self.work += found.unwrap_or(others.len());
                left -= i64::from(
                    found.map_or(place.prize, |i| others[i].cost.min(place.prize)) - cost,
                );
                if left < 0 {
                    return false;
                }
            }
        }
        for i in 0..self.pieces.len() {
            self.hang(self.pieces[i].0, Neighbour { vertex: TOP, cost: 0 });
        }
        self.hang(v, Neighbour { vertex: OUT, cost: 0 });
        while let Some((top, old)) = self.pieces.pop() {
            match self.rejoin(top, old, i64::from(old) + spare) {
                Some(new) => spare -= new - i64::from(old),
                None => return false,
            }
        }
        true
    }

    /// Joins a piece to any other or drops it, for at most `budget`, and returns what that costs.
    /// The search ends at an edge as cheap as the `old` one, or far from the top.
    fn rejoin(&mut self, top: u32, old: i32, budget: i64) -> Option<i64> {
        const MAX_PIECE: usize = 40;
        self.queue.clear();
        self.queue.push(top);
        let (mut exit, mut least, mut worth, mut next) = (None, budget + 1, 0, 0);
        while next < self.queue.len().min(MAX_PIECE) && (exit.is_none() || least > i64::from(old)) {
            let (v, own) = (self.queue[next], self.place(self.queue[next]));
            next += 1;
            worth += i64::from(own.prize) - i64::from(own.cost);
            self.work += 2 + self.range(v).len();
            for i in self.range(v) {
                let neighbour = self.neighbours[i];
                let parent = self.place(neighbour.vertex).parent;
                if parent == v {
                    self.queue.push(neighbour.vertex);
                } else if i64::from(neighbour.cost) < least
                    && parent != OUT
                    && neighbour.vertex != own.parent
                    && (self.place(top).children == 0 || !self.is_below(neighbour.vertex, top))
                {
                    (exit, least) = (Some((v, neighbour)), neighbour.cost.into());
                }
            }
        }
        if next == self.queue.len() && worth < least {
            while let Some(v) = self.queue.pop() {
                self.hang(v, Neighbour { vertex: OUT, cost: 0 });
            }
            return Some(worth);
        }
        // The path from the exit to the top turns round.
        let (mut v, mut above) = exit?;
        while v != TOP {
            let place = self.place(v);
            self.hang(v, above);
            (v, above) = (place.parent, Neighbour { vertex: v, cost: place.cost });
        }
        Some(least)
    }

    #[inline]
    fn is_below(&mut self, mut v: u32, ancestor: u32) -> bool {
        while v != ancestor && v != TOP {
            v = self.place(v).parent;
            self.work += 1;
        }
        v == ancestor
    }

    #[inline]
    fn hang(&mut self, v: u32, from: Neighbour) {
        let Place { parent, cost, .. } = self.place(v);
        self.journal.push((v, Neighbour { vertex: parent, cost }));
        self.set(v, from);
        self.work += 4;
    }

    #[inline]
    fn set(&mut self, v: u32, from: Neighbour) {
        let old = self.place(v);
        let prize = if old.prize == FIXED { 0 } else { i64::from(old.prize) };
        let gained = i64::from(old.parent == OUT) - i64::from(from.vertex == OUT);
        self.cost += i64::from(from.cost - old.cost) - gained * prize;
        self.places[v as usize] = Place { parent: from.vertex, cost: from.cost, ..old };
        self.places
            .get_mut(old.parent as usize)
            .into_iter()
            .for_each(|parent| parent.children -= 1);
        self.places
            .get_mut(from.vertex as usize)
            .into_iter()
            .for_each(|parent| parent.children += 1);
    }

    #[inline]
    fn place(&self, v: u32) -> Place {
        self.places[v as usize]
    }

    #[inline]
    fn range(&self, v: u32) -> std::ops::Range<usize> {
        self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize
    }
}

fn rounded(cost: Cost, scale: f64) -> i32 {
    (cost.as_f64() * scale).round().min(LARGE.into()) as i32
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::inspect;
    use prizecut_core::generate::{Shape, generate};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    /// The cost, from the parents alone, which must form one tree of the graph's edges.
    fn recount(tree: &mut LivingTree, graph: &Graph) -> i64 {
        let vertices: Vec<u32> = tree.vertices().map(|v| v.index() as u32).collect();
        let tops: Vec<u32> =
            vertices.iter().copied().filter(|&v| tree.place(v).parent == TOP).collect();
        assert_eq!(tops.len(), 1);
        assert!(graph.fixed_vertices().all(|v| vertices.contains(&(v.index() as u32))));
        let own_cost = |&v: &u32| {
            assert!(tree.is_below(v, tops[0]));
            let Place { parent, children, prize, .. } = tree.place(v);
            assert_eq!(
                children as usize,
                vertices.iter().filter(|&&u| tree.place(u).parent == v).count()
            );
            let edge = tree.neighbours[tree.range(v)].iter().find(|n| n.vertex == parent);
            assert_eq!(edge.is_none(), parent == TOP);
            i64::from(edge.map_or(0, |edge| edge.cost) - if prize == FIXED { 0 } else { prize })
        };
        vertices.iter().map(own_cost).sum()
    }

    #[test]
    fn moves_keep_a_tree_and_their_allowance_or_change_nothing() {
        let pipeline = Pipeline::empty(&Registry::default());
        for (seed, shape) in (0..).zip([Shape::Grid(7), Shape::Hypercube(6), Shape::Incidence(60)])
        {
            let mut instance = generate(shape, seed).unwrap();
            [3, 20].into_iter().for_each(|v| instance.fix(v).unwrap());
            inspect(&instance, &pipeline, |graph, context| {
                let (mut tree, rng, mut moves) = (LivingTree::default(), context.rng(), [0; 2]);
                tree.load(graph, graph.cost(graph.edges().next().unwrap()), rng);
                tree.plant(graph, &graph.vertices().collect::<Vec<_>>());
                let free: Vec<_> = graph.vertices().filter(|&v| !graph.is_fixed(v)).collect();
                for turn in 0..4000 {
                    let (v, allowance) =
                        (free[rng.below(free.len())], rng.below(TYPICAL as usize) as i64);
                    let before = (tree.cost, tree.vertices().collect::<Vec<_>>());
                    let moved = if turn % 2 == 0 {
                        tree.flip(v, allowance)
                    } else {
                        tree.swap(v, allowance, rng)
                    };
                    assert_eq!(recount(&mut tree, graph), tree.cost);
                    assert!(tree.cost <= before.0 + allowance);
                    assert_eq!(moved, before != (tree.cost, tree.vertices().collect()));
                    moves[turn % 2] += usize::from(moved);
                }
                assert!(moves[0] > 100 && moves[1] > 10, "{moves:?}");
            });
        }
    }
}
