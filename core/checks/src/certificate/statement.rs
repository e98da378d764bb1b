//! What a proof claims of a problem, and the head of its file.
//!
//! Every value is rounded to one place, and capped at the loss of the proof's tree. What that tree
//! pays is rounded up and all else down, so if it is optimal afterwards, it was before.

use prizecut_engine::KnownTree;
use prizecut_engine::internal::{Assuming, acyclic};
use prizecut_graph::Cost;
use prizecut_model::internal::{Digits, Exact, Losses};
use prizecut_model::{Decimal, EdgeId, Instance, TreeError, VertexId};

use super::bytes::Bytes;
use super::first_graph::{Counts, FirstGraph};
use super::problem::{Problem, Tree};

const MAGIC: &[u8] = b"prizecut proof 2\n";
/// The format adds this to a place, so that it is not negative.
const PLACE_BIAS: i32 = 2000;

/// Vertices that are taken to be inside a tree, or outside.
pub(super) type Sides = [(VertexId, bool)];

/// That no tree of a problem, on some sides, is better than one; or that there is none.
pub(super) struct Statement<'a> {
    pub problem: &'a Problem<'a>,
    /// The tree's loss, and the same in counts. Without a tree, more than any loss.
    pub loss: Exact,
    cap: i64,
    pub graph: FirstGraph,
    /// The tree's vertices in the graph.
    pub guide: Vec<usize>,
    /// By arc of a directed graph: the problem's edge.
    sources: Vec<Option<EdgeId>>,
}

impl Problem<'_> {
    /// The head of a proof, as far as the tree.
    pub fn head(&self) -> Bytes {
        let (mut bytes, own) = (Bytes(MAGIC.into()), self.values());
        bytes.index(own.vertex_count()).index(own.edge_count()).index(self.tree.is_some().into());
        self.tree.iter().for_each(|tree| self.write_tree(tree, &mut bytes));
        bytes
    }

    pub fn write_tree(&self, (vertices, edges): &Tree, bytes: &mut Bytes) {
        match self.direction {
            Some(_) => bytes.list(edges, |bytes, edge| _ = bytes.index(edge.index())),
            None => bytes.vertices(vertices).set(edges.iter().map(|edge| edge.index())),
        };
    }
}

impl<'a> Statement<'a> {
    /// `least` is the loss that no tree is said to be below, if that is not the tree's own.
    pub fn new(
        problem: &'a Problem<'a>,
        tree: Option<&Tree>,
        least: Option<Decimal>,
        sides: &Sides,
    ) -> Result<Self, TreeError> {
        let instance = problem.values();
        let stakes =
            || instance.vertices().flat_map(|v| [instance.prize(v), instance.vertex_cost(v)]);
        let values = || {
            instance
                .edges()
                .map(|edge| instance.cost(edge))
                .chain(stakes())
                .map(|own| own.max(-own))
        };
        let loss =
            tree.map_or_else(|| Ok(values().sum()), |tree| instance.loss(&tree.0, &tree.1))?;
        let (most, mut place) = (loss.rounded(true), loss.cut().first_place());
        for value in values() {
            let own = if value.was_cut() { Some(i32::MIN) } else { value.last_place() };
            place = own.filter(|&own| own < place && value <= most).unwrap_or(place);
        }
        place = place.max(most.first_place() - 16);
        let outside = Vec::from_iter(sides.iter().filter(|side| !side.1).map(|side| side.0));
        loop {
            let counts = count(problem, place, tree, least, sides);
            let built = match &problem.direction {
                Some(direction) => FirstGraph::directed(direction, &counts),
                None => FirstGraph::plain(instance, &counts, &outside).map(|own| (own, Vec::new())),
            };
            match built {
                Ok((graph, sources)) => {
                    let guide = tree.map(|tree| guide(problem, tree)).unwrap_or_default();
                    return Ok(Self { problem, loss, cap: counts.cap, graph, guide, sources });
                }
                Err(excess) => place += 1 + excess.ilog10() as i32,
            }
        }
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
        let (arcs, mut is_used) = (
            tree.edge_ids().into_iter().flat_map(EdgeId::arcs),
            vec![false; instance.edge_count()],
        );
        arcs.filter_map(|arc| self.sources[arc]).for_each(|edge| is_used[edge] = true);
        instance.reach(direction.root, |edge| is_used[edge])
    }

    /// What comes between the tree and the steps, for the proof that no tree is below a cutoff.
    pub fn write_scale(&self, cutoff: Cost, bytes: &mut Bytes) {
        let FirstGraph { place, ticks, unit, .. } = self.graph;
        for number in [0, (place + PLACE_BIAS).into(), ticks, unit, cutoff.ticks() / ticks] {
            bytes.number(number as u64);
        }
        if let Some(direction) = self.problem.direction.as_ref().filter(|_| cutoff > Cost::ZERO) {
            bytes.index(direction.is_layered.into());
            direction
                .rows
                .iter()
                .for_each(|row| _ = bytes.index((row.place + PLACE_BIAS) as usize));
        }
    }
}

fn count(
    problem: &Problem<'_>,
    place: i32,
    tree: Option<&Tree>,
    least: Option<Decimal>,
    sides: &Sides,
) -> Counts {
    let instance: &Instance = problem.values();
    let count = |value: Decimal, up: bool| {
        // The checker sees the digits that a decimal has lost, unless it reads what we write.
        let has_rest = value.last_place().is_some_and(|last| last < place)
            || (value.was_cut() && !problem.is_restated);
        value.count_of(place).saturating_add((up && has_rest).into())
    };
    let (mut inside, mut is_used) =
        (vec![false; instance.vertex_count()], vec![false; instance.edge_count()]);
    tree.iter().flat_map(|tree| &tree.0).for_each(|&v| inside[v] = true);
    tree.iter().flat_map(|tree| &tree.1).for_each(|&edge| is_used[edge] = true);

    // The place is such that this fits.
    let has = |is_paid: bool| is_paid || tree.is_none();
    let edges = instance.edges().filter(|&edge| has(is_used[edge])).map(|edge| instance.cost(edge));
    let states = instance
        .vertices()
        .flat_map(|v| [(v, false), (v, true)])
        .filter(|&(v, own)| has(inside[v] == own));
    let terms = edges.chain(states.flat_map(|(v, own)| instance.loss_at(v, own)));
    let cap = terms.map(|term| count(term, true)).sum::<i64>() + i64::from(tree.is_none());

    let stake = |v: VertexId, own: bool| match !own && instance.is_fixed(v) {
        true => cap,
        false => {
            instance.loss_at(v, own).map(|term| count(term, own == inside[v]).min(cap)).iter().sum()
        }
    };
    let mut stakes = Vec::from_iter(instance.vertices().map(|v| [stake(v, false), stake(v, true)]));
    for &(v, is_inside) in sides {
        stakes[v] = if is_inside { [cap, stakes[v][1]] } else { [stakes[v][0]; 2] };
    }
    let empty = stakes.iter().map(|stake| stake[0]).fold(0, i64::saturating_add);
    let target = least.map_or(cap, |least| count(least, false)).clamp(0, cap.min(empty));
    let costs = instance.edges().map(|edge| count(instance.cost(edge), is_used[edge]).min(cap));
    Counts { place, cap, target, stakes, costs: costs.collect() }
}

fn guide(problem: &Problem<'_>, (vertices, edges): &Tree) -> Vec<usize> {
    let (instance, mut guide) =
        (problem.values(), Vec::from_iter(vertices.iter().map(|v| v.index())));
    if let Some(direction) = problem.direction.as_ref().filter(|own| own.is_layered) {
        let (count, mut depths) = (instance.vertex_count(), vec![0; instance.vertex_count()]);
        for (&v, &edge) in vertices[1..].iter().zip(edges) {
            let [first, second] = instance.ends(edge);
            depths[v] = 1 + depths[if first == v { second } else { first }];
        }
        guide.extend(vertices.iter().map(|&v| direction.copy(count, v, depths[v])));
    }
    guide
}
