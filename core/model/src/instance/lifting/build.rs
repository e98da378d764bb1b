//! Makes the lifted instance.

use std::sync::Arc;

use super::super::constraint::{SafeEdits, Shape};
use super::{Instance, Lifting, Meaning};
use crate::{ArcId, Decimal, VertexId};

/// A limit on depth is built in only if that makes no more arcs than this.
const MAX_LAYERED_ARCS: usize = 80_000;

/// Where the trees begin.
enum Start {
    Root(VertexId),
    /// At any of these, below a top.
    Top(Vec<VertexId>),
}

struct Builder<'a> {
    input: &'a Instance,
    /// The input with the values that its objective counts.
    values: &'a Instance,
    lifted: Instance,
    vertices: Vec<Option<VertexId>>,
    arcs: Vec<Meaning>,
}

impl Instance {
    /// The lifted instance, in which a tree has the loss of the solution that it stands for.
    pub(in crate::instance) fn lifted(&self) -> Self {
        let shapes: Vec<Shape> = self.constraints().map(|own| own.shape(self)).collect();
        let edits: Vec<SafeEdits> = self.constraints().map(|own| own.safe_edits(self)).collect();
        let mut is_leaf = vec![false; self.vertex_count()];
        shapes.iter().flat_map(|shape| &shape.leaves).for_each(|&v| is_leaf[v] = true);
        let groups = || shapes.iter().flat_map(|shape| &shape.groups);
        let max_depth = shapes.iter().filter_map(|shape| shape.max_depth).min();
        let max_depth = max_depth.filter(|&most| most.saturating_add(1) < self.vertex_count());
        let values = &*self.by_objective();

        // A tree that can lose its leaves ends only at these.
        let is_needed = edits.iter().any(|own| !own.pruning);
        let mut is_end: Vec<bool> = (self.vertices())
            .map(|v| is_needed || self.fixed[v] || values.stakes(v)[0] > Decimal::ZERO)
            .collect();
        groups().flatten().for_each(|&v| is_end[v] = true);
        let may_turn = !self.is_directed() && max_depth.is_none();
        let start = self.start(may_turn, &is_leaf, &is_end);
        let (arcs, has_plain_leaves) = self.usable_arcs(&start, may_turn, &is_leaf, &edits);
        let depths = max_depth.and_then(|most| Depths::new(self, &start, &arcs, most));

        let is_built_in = |shape: &Shape| {
            shape.is_whole
                && (shape.leaves.is_empty() || has_plain_leaves)
                && (shape.max_depth.is_none() || max_depth.is_none() || depths.is_some())
        };
        let left: Vec<usize> = (0..shapes.len()).filter(|&i| !is_built_in(&shapes[i])).collect();
        let mut builder = Builder::new(self, values);
        let copies = builder.add_copies(depths.as_ref());
        let has_one_exit = matches!(start, Start::Top(_)) && self.forest.is_none();
        builder.add_start(&start, &copies);
        builder.add_arcs(&arcs, &copies, depths.as_ref());
        groups().for_each(|group| builder.add_sink(group.iter().flat_map(|&v| &copies[v])));
        if has_one_exit && groups().next().is_none() && !self.fixed.contains(&true) {
            // The one exit leads here if the tree is empty.
            let (top, ends) = (builder.lifted.root, self.vertices().filter(|&v| is_end[v]));
            builder.add_sink(ends.flat_map(|v| &copies[v]).chain(&top));
        }

        let Builder { mut lifted, vertices, arcs, .. } = builder;
        lifted.lifting = Some(Arc::new(Lifting {
            input: self.clone(),
            vertices,
            arcs,
            has_one_exit,
            is_two_way: !self.is_directed()
                && depths.is_none()
                && groups().next().is_none()
                && !is_leaf.contains(&true)
                && edits.iter().all(|own| own.cheaper_parallel),
            max_depth: max_depth.filter(|_| depths.is_none()),
            allows_pruning: left.iter().all(|&place| edits[place].pruning),
            root: if let Start::Root(root) = start { Some(root) } else { None },
            left,
        }));
        lifted
    }

    /// `may_turn` says that a tree is as good from any of its vertices.
    fn start(&self, may_turn: bool, is_leaf: &[bool], is_end: &[bool]) -> Start {
        let fixed = self.vertices().filter(|&v| self.fixed[v] && may_turn);
        if let Some(root) = self.root.or_else(|| fixed.min_by_key(|&v| is_leaf[v]))
            && self.forest.is_none()
        {
            return Start::Root(root);
        }
        let may_begin = self.beginnings();
        let ends_do = may_turn && !is_leaf.contains(&true) && self.tree_roots().is_none();
        let is_root =
            |&v: &VertexId| may_begin[v] && !self.is_excluded(v) && (is_end[v] || !ends_do);
        Start::Top(self.vertices().filter(is_root).collect())
    }

    /// By their ends and then their costs; and whether none of them leaves a leaf.
    fn usable_arcs(
        &self,
        start: &Start,
        may_turn: bool,
        is_leaf: &[bool],
        edits: &[SafeEdits],
    ) -> (Vec<ArcId>, bool) {
        let mut is_root = vec![false; self.vertex_count()];
        start.vertices().iter().for_each(|&v| is_root[v] = true);
        let is_usable = |&arc: &ArcId| {
            let [tail, head] = [self.tail(arc), self.head(arc)];
            // A leaf has a child only as a root, and need not be that if the child can.
            let can_swap = may_turn && is_root[head] && !is_leaf[head];
            self.has_arc(arc)
                && tail != head
                && !(self.is_excluded(tail) || self.is_excluded(head))
                && !matches!(*start, Start::Root(root) if root == head)
                && (!is_leaf[tail] || (is_root[tail] && !can_swap))
        };
        let mut arcs: Vec<ArcId> = self.edges().flat_map(|e| e.arcs()).filter(is_usable).collect();
        let ends = |arc: ArcId| [self.tail(arc), self.head(arc)];
        arcs.sort_by(|&a, &b| {
            ends(a).cmp(&ends(b)).then_with(|| self.cost(a.edge()).cmp(&self.cost(b.edge())))
        });
        if edits.iter().all(|own| own.cheaper_parallel) {
            arcs.dedup_by_key(|arc| ends(*arc));
        }
        let has_plain_leaves = arcs.iter().all(|&arc| !is_leaf[self.tail(arc)]);
        (arcs, has_plain_leaves)
    }
}

impl Start {
    fn vertices(&self) -> &[VertexId] {
        match self {
            Self::Root(root) => std::slice::from_ref(root),
            Self::Top(roots) => roots,
        }
    }
}

/// By vertex: the depths at which it can lie.
struct Depths(Vec<std::ops::Range<usize>>);

impl Depths {
    /// `None` if that would make too many arcs.
    fn new(input: &Instance, start: &Start, arcs: &[ArcId], most: usize) -> Option<Self> {
        let mut depths = vec![0..0; input.vertex_count()];
        let mut queue = start.vertices().to_vec();
        let last = if matches!(start, Start::Root(_)) { 0 } else { most };
        queue.iter().for_each(|&v| depths[v] = 0..last + 1);
        let (mut next, mut count) = (0, 0usize);
        while let Some(&v) = queue.get(next) {
            let (own, first) = (depths[v].clone(), arcs.partition_point(|&a| input.tail(a) < v));
            let leaving = arcs[first..].iter().take_while(|&&arc| input.tail(arc) == v);
            for head in leaving.map(|&arc| input.head(arc)).filter(|_| own.start < most) {
                count = count.saturating_add(own.end.min(most) - own.start);
                if depths[head].is_empty() {
                    depths[head] = own.start + 1..most + 1;
                    queue.push(head);
                }
            }
            next += 1;
        }
        (count <= MAX_LAYERED_ARCS).then_some(Self(depths))
    }
}

impl<'a> Builder<'a> {
    /// With the input's vertices and their prizes.
    fn new(input: &'a Instance, values: &'a Instance) -> Self {
        let prizes = input.vertices().map(|v| values.stakes(v)[0]).collect();
        let vertex_costs = vec![Decimal::ZERO; input.vertex_count()];
        let lifted =
            Instance { prizes, vertex_costs, fixed: input.fixed.clone(), ..Instance::default() };
        Self { input, values, lifted, vertices: vec![None; input.vertex_count()], arcs: Vec::new() }
    }

    fn add_vertex(&mut self, is_fixed: bool) -> VertexId {
        self.lifted.prizes.push(Decimal::ZERO);
        self.lifted.vertex_costs.push(Decimal::ZERO);
        self.lifted.fixed.push(is_fixed);
        self.vertices.push(None);
        VertexId::new(self.vertices.len() - 1)
    }

    fn add_arc(&mut self, ends: [VertexId; 2], cost: Decimal, meaning: Meaning) {
        self.lifted.ends.push(ends);
        self.lifted.costs.push(cost);
        self.lifted.one_way.push(true);
        self.arcs.push(meaning);
    }

    /// By the input's vertex: its copies, the shallowest first. Without `depths` that is itself.
    fn add_copies(&mut self, depths: Option<&Depths>) -> Vec<Vec<VertexId>> {
        let input = self.input;
        let copies = |v: VertexId| {
            let copies: Vec<VertexId> = match depths {
                Some(Depths(depths)) => depths[v].clone().map(|_| self.add_vertex(false)).collect(),
                None => vec![v],
            };
            let has_stake = input.fixed[v] || self.lifted.prizes[v] > Decimal::ZERO;
            for &copy in &copies {
                self.vertices[copy] = Some(v);
                self.lifted.vertex_costs[copy] = self.values.stakes(v)[1];
                if copy != v && has_stake {
                    self.add_arc([copy, v], Decimal::ZERO, Meaning::Nothing);
                }
            }
            copies
        };
        input.vertices().map(copies).collect()
    }

    fn add_start(&mut self, start: &Start, copies: &[Vec<VertexId>]) {
        let root = match start {
            Start::Root(root) => copies[*root][0],
            Start::Top(roots) => {
                let (top, cost) =
                    (self.add_vertex(true), self.values.tree_cost().unwrap_or_default());
                roots
                    .iter()
                    .for_each(|&v| self.add_arc([top, copies[v][0]], cost, Meaning::Root(v)));
                top
            }
        };
        (self.lifted.root, self.lifted.fixed[root]) = (Some(root), true);
    }

    fn add_arcs(&mut self, arcs: &[ArcId], copies: &[Vec<VertexId>], depths: Option<&Depths>) {
        let mut last = None;
        for &arc in arcs {
            let [tail, head] = [self.input.tail(arc), self.input.head(arc)];
            let is_parallel = last.replace([tail, head]) == Some([tail, head]);
            // A copy leads to the head's next deeper one.
            let skipped =
                depths.map_or(0, |own| (own.0[tail].start + 1).saturating_sub(own.0[head].start));
            for (&from, &to) in copies[tail].iter().zip(copies[head].iter().skip(skipped)) {
                let via = if is_parallel { self.add_vertex(false) } else { from };
                if is_parallel {
                    self.add_arc([from, via], Decimal::ZERO, Meaning::Nothing);
                }
                self.add_arc([via, to], self.values.cost(arc.edge()), Meaning::Arc(arc));
            }
        }
    }

    fn add_sink<'m>(&mut self, members: impl Iterator<Item = &'m VertexId>) {
        let (sink, mut members) = (self.add_vertex(true), Vec::from_iter(members.copied()));
        members.sort_unstable();
        members.dedup();
        members.into_iter().for_each(|v| self.add_arc([v, sink], Decimal::ZERO, Meaning::Nothing));
    }
}
