//! The witness of a bound.

use std::sync::Arc;

use prizecut_model::{ArcId, EdgeId, VertexId};

use super::{Arborescence, Cut, Derived, Variable};
use crate::graph::{PLACES, exact};
use crate::{Cost, Graph};

/// The multipliers behind a bound, from which the checker computes it anew. They are either on
/// moats, or on cuts and potentials; and in the ticks of [`Cost`].
#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    /// The fixed root; or else all possible ones, of which a tree starts at the first that it has.
    roots: Vec<VertexId>,
    fixed_root: Option<VertexId>,
    /// The centre of each moat and its first layer; and the payer and thickness of each layer.
    moats: Vec<(VertexId, usize)>,
    layers: Vec<(VertexId, Cost)>,
    sets: Vec<(Vec<VertexId>, VertexId, Cost)>,
    /// An edge, and the multipliers for its end of the lower id and for the other.
    edges: Vec<(EdgeId, [Cost; 2])>,
    no_leaves: Vec<(VertexId, Cost)>,
    /// By place among the roots.
    orders: Vec<(usize, Cost)>,
    /// A payer, and the heights of some vertices in ascending order.
    potentials: Vec<(VertexId, Vec<(VertexId, Cost)>)>,
    rows: Vec<Priced>,
    has_unknown_cut: bool,
}

/// A row of the proof, and its multiplier.
#[derive(Clone, Debug)]
pub struct Priced {
    /// Among the proof's rows, which begin with those of the graph's limits.
    pub place: usize,
    /// To [`PLACES`] binary places of a tick.
    pub multiplier: i128,
    /// `None` for a row of the limits.
    cut: Option<Arc<Derived>>,
}

impl Priced {
    /// Calls `add` with each of its terms, and returns the least that they add up to.
    pub fn for_each_term(&self, graph: &Graph, mut add: impl FnMut(Variable, i64)) -> i64 {
        if let Some(cut) = &self.cut {
            cut.terms.iter().for_each(|&(variable, weight)| add(variable, weight.into()));
            return cut.at_least.into();
        }
        let Some(limits) = graph.limits() else { return 0 };
        limits.open_arcs().for_each(|arc| add(Variable::Arc(arc), -limits.weight(arc, self.place)));
        -limits.capacities()[self.place]
    }
}

/// The fields of [`Multipliers`], for whoever writes them down.
#[allow(missing_docs)]
pub struct Terms<'a> {
    pub roots: &'a [VertexId],
    pub fixed_root: Option<VertexId>,
    pub moats: &'a [(VertexId, usize)],
    pub layers: &'a [(VertexId, Cost)],
    pub sets: &'a [(Vec<VertexId>, VertexId, Cost)],
    pub edges: &'a [(EdgeId, [Cost; 2])],
    pub no_leaves: &'a [(VertexId, Cost)],
    pub orders: &'a [(usize, Cost)],
    pub potentials: &'a [(VertexId, Vec<(VertexId, Cost)>)],
    pub rows: &'a [Priced],
}

impl Multipliers {
    /// None yet, for an arborescence of the graph or of one that has since only lost or fixed parts.
    /// A [priced](Graph::priced) graph's prices are among them.
    pub fn new(graph: &Graph, arborescence: &Arborescence) -> Self {
        let fixed_root = arborescence.root();
        let mut roots = Vec::from_iter(fixed_root);
        if fixed_root.is_none() {
            roots.extend(arborescence.terminals().iter().filter(|&&t| graph.has_vertex(t)));
            roots.extend(graph.fixed_vertices().filter(|&v| !arborescence.has_root_arc(v)));
        }
        let mut own = Self { roots, fixed_root, ..Self::default() };
        graph.charges().iter().enumerate().for_each(|(total, &price)| own.add_price(total, price));
        own
    }

    /// Adds a row of the graph's limits, such as a [total](Cut::Total). Its multiplier may be a fraction of a tick.
    pub fn add_price(&mut self, row: usize, ticks: f64) {
        self.rows.push(Priced { place: row, multiplier: exact(ticks), cut: None });
    }

    /// Adds that a tree with the `payer` climbs to that one's height from its root's. Heights at one
    /// vertex add up, and none may be negative.
    pub fn add_potential(&mut self, payer: VertexId, mut heights: Vec<(VertexId, Cost)>) {
        heights.sort_unstable_by_key(|own| own.0);
        heights.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { Cost::ZERO };
            later.0 == kept.0
        });
        self.potentials.extend((!heights.is_empty()).then_some((payer, heights)));
    }

    /// Starts a dual ascent's moat: the sets of the vertices that reach `centre` within each
    /// distance, in the reduced costs that the earlier moats have left.
    ///
    /// A bound with moats must have the very reduced costs that follow from them.
    #[inline]
    pub fn open_moat(&mut self, centre: VertexId) {
        self.moats.pop_if(|last| last.1 == self.layers.len());
        self.moats.push((centre, self.layers.len()));
    }

    /// Widens the last moat at the expense of a terminal that is inside it already.
    #[inline]
    pub fn raise_moat(&mut self, payer: VertexId, thickness: Cost) {
        let first = self.moats.last().map_or(0, |moat| moat.1);
        match self.layers[first..].last_mut() {
            Some(last) if last.0 == payer => last.1 += thickness,
            _ if thickness > Cost::ZERO => self.layers.push((payer, thickness)),
            _ => {}
        }
    }

    /// Adds the inequality that an arc and its reverse together are at most the arc's head.
    #[inline]
    pub fn add_edge(&mut self, graph: &Graph, arc: ArcId, multiplier: Cost) {
        if multiplier > Cost::ZERO && graph.has_edge(arc.edge()) {
            if self.edges.last().is_none_or(|last| last.0 != arc.edge()) {
                self.edges.push((arc.edge(), [Cost::ZERO; 2]));
            }
            let last = self.edges.len() - 1;
            self.edges[last].1[usize::from(graph.head(arc) > graph.tail(arc))] += multiplier;
        }
    }

    /// Adds a cut. Of the linear ones that have no [derivation](Cut::because), the checker knows those of
    /// `edge-pair`, `flow-balance` and `root-order`. With any other the bound is trusted.
    pub fn add_cut(&mut self, graph: &Graph, cut: &Cut, multiplier: Cost) {
        let priced = |place, cut| Priced {
            place,
            multiplier: i128::from(multiplier.ticks()) << PLACES,
            cut,
        };
        match cut {
            _ if multiplier <= Cost::ZERO => {}
            Cut::Directed { set, target } if graph.has_vertex(*target) => {
                let set = set.iter().copied().filter(|&v| graph.has_vertex(v));
                self.sets.push((set.collect(), *target, multiplier));
            }
            Cut::Directed { .. } => {}
            Cut::Total(total) => self.rows.push(priced(*total, None)),
            Cut::Derived(own) if own.shape == graph.shape() => {
                self.rows.push(priced(own.place, Some(Arc::clone(own))));
            }
            Cut::Derived(_) => self.has_unknown_cut = true,
            Cut::Linear { terms, at_least } => {
                self.has_unknown_cut |=
                    self.add_linear(graph, terms, *at_least, multiplier).is_none();
            }
        }
    }

    /// `None` if it is of no known kind.
    fn add_linear(
        &mut self,
        graph: &Graph,
        terms: &[(Variable, i32)],
        at_least: i32,
        multiplier: Cost,
    ) -> Option<()> {
        let is_entered = |v| Some(v) != self.fixed_root;
        let (mut arcs, mut vertices, mut roots) = (Vec::new(), Vec::new(), Vec::new());
        for &(variable, weight) in terms {
            match variable {
                Variable::Arc(arc) if graph.has_arc(arc) && is_entered(graph.head(arc)) => {
                    arcs.push((arc, weight))
                }
                Variable::Vertex(v) if graph.has_vertex(v) => vertices.push((v, weight)),
                Variable::RootArc(v) if graph.has_vertex(v) => roots.push((v, weight)),
                _ => {}
            }
        }
        arcs.sort_unstable();
        roots.sort_unstable();
        let are_all_leaving = |v| {
            let links = graph.exits(v).filter(|link| is_entered(link.head));
            roots.is_empty() && arcs == ones(links.map(|link| link.arc))
        };
        let weights =
            arcs.iter().map(|term| term.1).chain(vertices.iter().chain(&roots).map(|term| term.1));
        match (at_least, &vertices[..]) {
            // It holds for any values, so the bound is no worse without it.
            (..=0, _) if weights.min().is_none_or(|least| least >= 0) => {}
            // A fixed vertex may have been no leaf when the row was made, but the root was fixed then.
            (0, &[(v, -1)])
                if is_entered(v)
                    && are_all_leaving(v)
                    && (graph.is_fixed(v) || !graph.can_be_leaf(v)) =>
            {
                self.no_leaves.push((v, multiplier));
            }
            (0, &[(v, -1)]) if arcs.is_empty() => {
                let place = self.roots.iter().position(|&root| root == v)?;
                (roots == ones(self.roots[..=place].iter().copied())).then_some(())?;
                self.orders.push((place, multiplier));
            }
            (0, &[(v, 1)]) if roots.is_empty() && arcs.is_sorted_by(|a, b| a.0 < b.0) => {
                let edge = arcs.first()?.0.edge();
                arcs.iter()
                    .all(|&(arc, weight)| (arc.edge(), weight) == (edge, -1))
                    .then_some(())?;
                self.add_edge(
                    graph,
                    edge.arcs().into_iter().find(|&arc| graph.head(arc) == v)?,
                    multiplier,
                );
            }
            (1, []) => {
                let root = self.fixed_root.filter(|&root| are_all_leaving(root))?;
                let target = graph.fixed_vertices().find(|&v| v != root)?;
                self.sets.push((
                    graph.vertices().filter(|&v| v != root).collect(),
                    target,
                    multiplier,
                ));
            }
            _ => return None,
        }
        Some(())
    }

    pub(crate) fn terms(&self) -> Terms<'_> {
        let Self { roots, fixed_root, moats, layers, sets, edges, no_leaves, orders, .. } = self;
        let (fixed_root, potentials, rows) = (*fixed_root, &self.potentials, &self.rows);
        Terms { roots, fixed_root, moats, layers, sets, edges, no_leaves, orders, potentials, rows }
    }

    /// Whether the checker knows all of some cuts.
    pub(crate) fn can_state(graph: &Graph, arborescence: &Arborescence, cuts: &[Cut]) -> bool {
        let mut linear = cuts.iter().filter(|cut| matches!(cut, Cut::Linear { .. })).peekable();
        linear.peek().is_none() || {
            let mut own = Self::new(graph, arborescence);
            linear.for_each(|cut| own.add_cut(graph, cut, Cost::new(1)));
            own.are_known()
        }
    }

    pub(crate) fn has_moats(&self) -> bool {
        !self.moats.is_empty()
    }

    /// Whether the format can state them.
    pub(crate) fn are_known(&self) -> bool {
        let cuts = self.sets.len() + self.edges.len() + self.no_leaves.len() + self.orders.len();
        !self.has_unknown_cut && (cuts + self.potentials.len() == 0 || !self.has_moats())
    }
}

/// Terms of weight one, in ascending order.
fn ones<T: Ord>(items: impl Iterator<Item = T>) -> Vec<(T, i32)> {
    let mut terms: Vec<_> = items.map(|item| (item, 1)).collect();
    terms.sort_unstable();
    terms
}
