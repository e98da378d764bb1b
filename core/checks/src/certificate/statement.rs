//! What a proof claims of a problem, and the head of its file.

use prizecut_engine::KnownTree;
use prizecut_engine::internal::{Assuming, acyclic};
use prizecut_graph::Cost;
use prizecut_model::internal::{Digits, Exact, Losses};
use prizecut_model::{Decimal, EdgeId, TreeError};

use super::bytes::Bytes;
use super::first_graph::FirstGraph;
use super::problem::{Problem, Tree};
use super::rounding::{PLACE_BIAS, Rounding};

const MAGIC: &[u8] = b"prizecut proof 2\n";

/// That no tree of a problem is better than its own, under one rounding; or that there is none.
pub(super) struct Statement<'a> {
    pub problem: &'a Problem<'a>,
    pub rounding: Rounding,
    /// The tree's loss, and the same in counts. Without a tree, more than any loss.
    pub loss: Exact,
    cap: i64,
    pub graph: FirstGraph,
    /// By arc of a directed graph: the problem's edge.
    sources: Vec<Option<EdgeId>>,
}

impl Problem<'_> {
    /// The head of a proof, as far as the rounding.
    pub fn head(&self) -> Bytes {
        let (mut bytes, own) = (Bytes(MAGIC.into()), self.values());
        bytes.index(own.vertex_count()).index(own.edge_count()).index(self.tree.is_some().into());
        if let Some((vertices, edges)) = &self.tree {
            match self.direction {
                Some(_) => bytes.list(edges, |bytes, edge| _ = bytes.index(edge.index())),
                None => bytes.vertices(vertices).set(edges.iter().map(|edge| edge.index())),
            };
        }
        bytes
    }

    /// The vertices of its tree in the first graph.
    pub fn guide(&self) -> Vec<usize> {
        let Some((vertices, edges)) = &self.tree else { return Vec::new() };
        let (own, mut guide) = (self.values(), Vec::from_iter(vertices.iter().map(|v| v.index())));
        if let Some(direction) = self.direction.as_ref().filter(|own| own.is_layered) {
            let (count, mut depths) = (own.vertex_count(), vec![0; own.vertex_count()]);
            for (&v, &edge) in vertices[1..].iter().zip(edges) {
                let [first, second] = own.ends(edge);
                depths[v] = 1 + depths[if first == v { second } else { first }];
            }
            guide.extend(vertices.iter().map(|&v| direction.copy(count, v, depths[v])));
        }
        guide
    }
}

impl<'a> Statement<'a> {
    /// With the finest rounding that fits. `least` is the loss that no tree is said to be below, if that
    /// is not the tree's own.
    pub fn new(problem: &'a Problem<'a>, least: Option<Decimal>) -> Result<Self, TreeError> {
        let own = problem.values();
        let stakes = || own.vertices().flat_map(|v| [own.prize(v), own.vertex_cost(v)]);
        let values =
            || own.edges().map(|edge| own.cost(edge)).chain(stakes()).map(|own| own.max(-own));
        let loss = match &problem.tree {
            Some((vertices, edges)) => own.loss(vertices, edges)?,
            None => values().sum(),
        };
        let (most, mut place) = (loss.rounded(true), loss.cut().first_place());
        for value in values() {
            let own = if value.was_cut() { Some(i32::MIN) } else { value.last_place() };
            place = own.filter(|&own| own < place && value <= most).unwrap_or(place);
        }
        place = place.max(most.first_place() - 16);
        loop {
            match Self::rounded(problem, Rounding::to(place), loss.clone(), least) {
                Ok(own) => return Ok(own),
                Err(excess) => place += 1 + excess.ilog10() as i32,
            }
        }
    }

    /// If the values are too large for the graph, it says by what factor.
    pub fn rounded(
        problem: &'a Problem<'a>,
        rounding: Rounding,
        loss: Exact,
        least: Option<Decimal>,
    ) -> Result<Self, i128> {
        let counts = rounding.counts(problem, least);
        let (graph, sources) = match &problem.direction {
            Some(direction) => FirstGraph::directed(direction, &counts)?,
            None => (FirstGraph::plain(problem.values(), &counts)?, Vec::new()),
        };
        Ok(Self { problem, rounding, loss, cap: counts.cap, graph, sources })
    }

    /// Whether it claims all of the tree's loss, given a cutoff in the graph.
    pub fn is_exact(&self, cutoff: Cost) -> bool {
        cutoff.ticks() / self.graph.ticks == self.cap
    }

    /// The least loss of any tree, if none is below a cutoff in the graph.
    pub fn least_loss(&self, cutoff: Cost) -> Exact {
        let gap = self.cap - cutoff.ticks() / self.graph.ticks;
        &self.loss - &Decimal::new(gap, self.graph.place).into()
    }

    /// A tree of the graph as one of the problem.
    pub fn lower(&self, tree: &KnownTree) -> Tree {
        let instance = self.problem.values();
        let Some(direction) = &self.problem.direction else { return acyclic(instance, tree) };
        let mut is_used = vec![false; instance.edge_count()];
        let arcs = tree.edge_ids().into_iter().flat_map(EdgeId::arcs);
        arcs.filter_map(|arc| self.sources[arc]).for_each(|edge| is_used[edge] = true);
        instance.reach(direction.root, |edge| is_used[edge])
    }

    /// What comes before the steps which show that no tree is below a cutoff.
    pub fn scale(&self, cutoff: Cost) -> Bytes {
        let (FirstGraph { ticks, unit, .. }, mut bytes) = (&self.graph, Bytes::default());
        [*ticks, *unit, cutoff.ticks() / ticks]
            .into_iter()
            .for_each(|own| _ = bytes.number(own as u64));
        if let Some(direction) = self.problem.direction.as_ref().filter(|_| cutoff > Cost::ZERO) {
            bytes.index(direction.is_layered.into());
            direction
                .rows
                .iter()
                .for_each(|row| _ = bytes.index((row.place + PLACE_BIAS) as usize));
        }
        bytes
    }
}
