//! The head of a proof: its tree, its claim, and the graph on which the claim is to be shown.
//!
//! A tree's *loss* is its edges, the weights and negative prizes of its vertices, and the positive
//! prizes of all others. No term is negative, and the objective follows from it.

use crate::graph::{Cost, Graph, INFINITE};
use crate::instance::Instance;
use crate::number::{MAX_PLACES, Number, Sum};
use crate::sets::Sets;
use crate::stream::Stream;
use crate::{Checked, Claim, require};

const MAX_TICKS: Cost = 1 << 62;

pub struct Statement {
    pub claim: Claim,
    /// The claim holds if this has no tree below its cutoff. `None` if it holds in any case.
    pub question: Option<Graph>,
}

/// The proof's tree, as flags by vertex and by edge.
struct Tree {
    vertices: Vec<bool>,
    edges: Vec<bool>,
}

/// How values become whole numbers. One *count* is 10^`place`, and so many `ticks`.
///
/// What the proof's tree pays is rounded up, and all else down. So no tree gains less by the
/// rounding than that one, and if it is optimal afterwards, it was before.
struct Scale {
    place: i64,
    ticks: Cost,
    /// The tree's loss in counts. No value counts for more.
    cap: Cost,
    /// Every tree costs a multiple of so many counts.
    unit: Cost,
    /// The claim is that no tree costs fewer.
    cutoff: Cost,
}

impl Statement {
    pub fn read(instance: &Instance<'_>, stream: &mut Stream) -> Checked<Self> {
        let (vertices, edges) = (stream.index()?, stream.index()?);
        require!(
            (vertices, edges) == (instance.vertices.len(), instance.edges.len()),
            "the proof is for another instance, of {vertices} vertices and {edges} edges"
        );
        if stream.number()? == 0 {
            require!(
                is_infeasible(instance),
                "the instance is claimed to be infeasible, and is not"
            );
            return Ok(Self { claim: Claim::Infeasible, question: None });
        }
        let tree = Tree::read(instance, stream)
            .map_err(|reason| format!("the proof's tree is invalid: {reason}"))?;
        let scale = Scale::read(tree.terms(instance), stream)?;
        let mut loss = Sum::default();
        tree.terms(instance).for_each(|term| loss.add(term));
        let gap = Sum::of(scale.cap - scale.cutoff, scale.place);
        let least = loss.clone().plus(-1, &gap);
        let [objective, bound] = objectives(instance, [&loss, &least]);
        let claim = match scale.cutoff == scale.cap {
            true => Claim::Optimal(objective),
            false => {
                let is_close = (scale.cap - scale.cutoff) * 1_000_000_000 <= scale.cap;
                Claim::Between {
                    objective,
                    bound,
                    negligible_gap: is_close.then(|| gap.to_string()),
                }
            }
        };
        Ok(Self {
            claim,
            question: (scale.cutoff > 0).then(|| scale.graph(instance, &tree)).transpose()?,
        })
    }
}

fn is_infeasible(instance: &Instance<'_>) -> bool {
    let mut parts = Sets::new(instance.vertices.len());
    for edge in &instance.edges {
        parts.unite(edge.0);
    }
    let required = (0..instance.vertices.len()).filter(|&v| instance.vertices[v].is_required);
    let parts: Vec<usize> = required.map(|v| parts.find(v)).collect();
    parts.iter().any(|&part| part != parts[0])
}

impl Tree {
    fn read(instance: &Instance<'_>, stream: &mut Stream) -> Checked<Self> {
        let mut flags = |count: usize| -> Checked<(Vec<bool>, usize)> {
            let items = stream.set(|item| {
                (item < count).then_some(item).ok_or("an item is out of range".into())
            })?;
            let mut flags = vec![false; count];
            items.iter().for_each(|&item| flags[item] = true);
            Ok((flags, items.len()))
        };
        let (vertices, vertex_count) = flags(instance.vertices.len())?;
        let (edges, edge_count) = flags(instance.edges.len())?;
        require!(edge_count == vertex_count.saturating_sub(1), "it has too many or too few edges");
        let mut parts = Sets::new(vertices.len());
        for (&([u, v], _), _) in instance.edges.iter().zip(&edges).filter(|edge| *edge.1) {
            require!(
                vertices[u] && vertices[v] && parts.unite([u, v]),
                "the edge {}-{} leaves it or closes a cycle",
                u + 1,
                v + 1
            );
        }
        for (v, vertex) in instance.vertices.iter().enumerate() {
            require!(vertices[v] || !vertex.is_required, "it lacks the required vertex {}", v + 1);
        }
        Ok(Self { vertices, edges })
    }

    /// What its loss is the sum of.
    fn terms<'a>(&self, instance: &Instance<'a>) -> impl Iterator<Item = Number<'a>> {
        let edges =
            instance.edges.iter().zip(&self.edges).filter(|edge| *edge.1).map(|edge| edge.0.1);
        let vertices =
            instance.vertices.iter().zip(&self.vertices).flat_map(|(v, &inside)| match inside {
                true => [v.weight, v.prize.loss()],
                false => [v.prize.gain(), Number::default()],
            });
        edges.chain(vertices)
    }
}

/// The objectives of trees with these losses.
fn objectives(instance: &Instance<'_>, losses: [&Sum; 2]) -> [String; 2] {
    let (mut prizes, mut constant) = (Sum::default(), Sum::default());
    let all = instance.vertices.iter().map(|vertex| vertex.prize);
    all.filter(|prize| prize.is_negative != instance.maximises).for_each(|prize| prizes.add(prize));
    constant.add(instance.constant);
    let sign = if instance.maximises { -1 } else { 1 };
    losses.map(|loss| prizes.clone().plus(sign, &constant).plus(sign, loss).to_string())
}

impl Scale {
    fn read<'a>(terms: impl Iterator<Item = Number<'a>>, stream: &mut Stream) -> Checked<Self> {
        let place = stream.index()? as i64 - MAX_PLACES;
        let (ticks, unit, cutoff) = (stream.amount()?, stream.amount()?, stream.amount()?);
        require!(place <= MAX_PLACES && ticks > 0 && unit > 0, "the scale is out of range");
        let cap: Cost = terms.map(|term| term.count(place, true, MAX_TICKS)).sum();
        require!(cap.max(unit) < MAX_TICKS / ticks, "the scale is too fine");
        require!(cutoff <= cap, "the proof's own tree beats its bound");
        Ok(Self { place, ticks, cap, unit, cutoff })
    }

    /// A graph in which no tree with a vertex costs more than its rounded loss, in ticks.
    fn graph(&self, instance: &Instance<'_>, tree: &Tree) -> Checked<Graph> {
        let count = |number: Number<'_>, is_paid| number.count(self.place, is_paid, self.cap);
        // By vertex: what a tree loses without it, and with it.
        let stakes: Vec<[Cost; 2]> = (instance.vertices.iter().zip(&tree.vertices))
            .map(|(v, &inside)| {
                let without = if v.is_required { self.cap } else { count(v.prize.gain(), !inside) };
                [without, count(v.weight, inside) + count(v.prize.loss(), inside)]
            })
            .collect();
        let empty: Cost = stakes.iter().map(|stake| stake[0]).sum();
        require!(empty >= self.cutoff, "the empty tree beats the bound");

        // Adding the same to every prize and every edge leaves no prize negative.
        let free = stakes.iter().filter(|stake| stake[0] < self.cap);
        let shift = free.map(|[without, with]| with - without).fold(0, Cost::max);
        let in_ticks = |value: Cost| -> Checked<Cost> {
            require!(
                self.unit == 1 || value % self.unit == 0,
                "a value is no multiple of the unit"
            );
            Ok(value * self.ticks)
        };
        let offset = stakes.iter().map(|stake| stake[1] - shift).sum::<Cost>() + shift;
        let mut graph = Graph::new(in_ticks(offset)?, in_ticks(self.unit)?, in_ticks(self.cutoff)?);
        for [without, with] in stakes {
            graph.add_vertex(if without < self.cap {
                in_ticks(without - with + shift)?
            } else {
                INFINITE
            });
        }
        for (&(ends, cost), &inside) in instance.edges.iter().zip(&tree.edges) {
            graph.append_edge(ends, in_ticks(count(cost, inside) + shift)?);
        }
        graph.simplify();
        (0..graph.vertex_slots()).try_for_each(|v| graph.require_dear_alone(v))?;
        Ok(graph)
    }
}
