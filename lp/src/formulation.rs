//! PrizeCut and PrizeRCut (Rehfeldt and Koch, Formulations 2 and 3), as columns and rows.
//!
//! There is a variable for each arc and for each vertex, which equals the vertex's inflow; one
//! minus it stands for the penalty arc. PrizeCut also has the artificial root's arcs, which sum to
//! one. The directed cuts come from separation.

use prizecut_core::Limits;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Column, Row};

pub(crate) const NO_COLUMN: u32 = u32::MAX;
/// A typical edge costs at most this in the float program, where tolerances are absolute.
const TYPICAL_COST: f64 = 1e3;

/// A cost of more than so many typical ones is an outlier.
pub(crate) const OUTLIER: f64 = 30.0;

pub(crate) struct Formulation {
    pub arborescence: Arborescence,
    /// By column.
    pub variables: Vec<Variable>,
    pub costs: Vec<Cost>,
    /// The objective is this plus the columns' costs.
    pub constant: Cost,
    /// Ticks in one unit of the float program.
    pub scale: f64,
    /// The origins of the vertices, by their ids here.
    pub origins: Vec<VertexId>,
    /// No variable's cost matters beyond this.
    ceiling: Cost,
    arc_columns: Vec<u32>,
    vertex_columns: Vec<u32>,
    root_columns: Vec<u32>,
}

/// What the graph has settled about a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Range {
    Zero,
    Free,
    One,
}

impl Formulation {
    pub fn new(graph: &Graph, root: Option<VertexId>) -> Self {
        let arborescence = Arborescence::new(graph, root);
        let root = arborescence.root();
        let (mut variables, mut costs, mut constant) =
            (Vec::new(), Vec::new(), arborescence.offset());
        let mut column = |variable, cost| {
            variables.push(variable);
            costs.push(cost);
            costs.len() as u32 - 1
        };
        let mut arc_columns = vec![NO_COLUMN; graph.arc_slots()];
        let mut vertex_columns = vec![NO_COLUMN; graph.vertex_slots()];
        let mut root_columns = vertex_columns.clone();
        for v in graph.vertices() {
            let penalty =
                Some(arborescence.penalty(v)).filter(|p| p.is_finite()).unwrap_or_default();
            constant += penalty;
            vertex_columns[v] = column(Variable::Vertex(v), -penalty);
            if arborescence.has_root_arc(v) {
                root_columns[v] = column(Variable::RootArc(v), Cost::ZERO);
            }
            // What every way into a fixed vertex costs would only drown the differences in floats.
            let is_entered = graph.is_fixed(v) && Some(v) != root;
            let toll = is_entered.then(|| graph.cheapest_entry(v)).flatten().unwrap_or_default();
            constant += toll;
            for link in graph.links(v).iter().filter(|_| Some(v) != root) {
                let (arc, cost) = (link.arc.reversed(), arborescence.entering_cost(v, link));
                if cost.is_finite() {
                    arc_columns[arc] = column(Variable::Arc(arc), cost - toll);
                }
            }
        }

        let mut edge_costs: Vec<Cost> = graph.edges().map(|edge| graph.cost(edge)).collect();
        edge_costs.retain(|cost| cost.is_finite());
        edge_costs.push(graph.unit());
        let middle = edge_costs.len() / 2;
        let typical = edge_costs.select_nth_unstable(middle).1.as_f64();
        Self {
            scale: graph.unit().as_f64().max(typical / TYPICAL_COST),
            origins: (0..graph.vertex_slots()).map(|v| graph.origin(VertexId::new(v))).collect(),
            ceiling: graph.cutoff() - graph.offset(),
            arborescence,
            variables,
            costs,
            constant,
            arc_columns,
            vertex_columns,
            root_columns,
        }
    }

    /// The range of each column in a graph that has only had deletions and fixings since.
    pub fn ranges(&self, graph: &Graph) -> Vec<Range> {
        let range = |variable: &Variable| match *variable {
            Variable::Arc(arc) if !graph.has_arc(arc) => Range::Zero,
            Variable::Vertex(v) | Variable::RootArc(v) if !graph.has_vertex(v) => Range::Zero,
            Variable::Vertex(v) if graph.is_fixed(v) => Range::One,
            _ => Range::Free,
        };
        self.variables.iter().map(range).collect()
    }

    /// A column of the float program. An arc needs no upper bound: its head has one.
    pub fn column(&self, index: usize, range: Range) -> Column {
        let (lower, upper) = match (range, self.variables[index]) {
            (Range::Zero, _) => (0.0, 0.0),
            (Range::One, _) => (1.0, 1.0),
            (Range::Free, Variable::Vertex(_)) => (0.0, 1.0),
            (Range::Free, _) => (0.0, f64::INFINITY),
        };
        Column { cost: self.moderate_cost(index).as_f64() / self.scale, lower, upper }
    }

    /// The equations that tie vertices to their inflow, and the one on the root arcs.
    pub fn equations(&self, graph: &Graph) -> Vec<Row> {
        let equation = |terms: Vec<(Variable, i32)>, bound| Row {
            equality: true,
            ..self.linear(&terms, bound)
        };
        let inflow = |v| {
            let arcs = graph.links(v).iter().map(|link| (Variable::Arc(link.arc.reversed()), 1));
            equation(
                arcs.chain([(Variable::RootArc(v), 1), (Variable::Vertex(v), -1)]).collect(),
                0,
            )
        };
        let root = self.arborescence.root();
        let mut rows: Vec<Row> =
            graph.vertices().filter(|&v| Some(v) != root).map(inflow).collect();
        rows.extend(self.root_equation());
        rows
    }

    /// Under an artificial root: that exactly one of its arcs is used.
    pub fn root_equation(&self) -> Option<Row> {
        let terminals = self.arborescence.terminals().iter();
        let terms = || terminals.map(|&t| (Variable::RootArc(t), 1)).collect::<Vec<_>>();
        self.arborescence
            .root()
            .is_none()
            .then(|| Row { equality: true, ..self.linear(&terms(), 1) })
    }

    /// The row of a cut. `inside` is scratch memory, all false before and after.
    ///
    /// By the equations, a directed cut also says that the arcs within its set sum to no more than
    /// its other vertices. Of the two forms the shorter is taken.
    pub fn row(&self, graph: &Graph, cut: &Cut, inside: &mut Vec<bool>) -> Option<Row> {
        let (set, target) = match cut {
            Cut::Directed { set, target } => (set, *target),
            Cut::Total(row) => return self.total(graph.limits()?, *row),
            _ => return cut.linear().map(|(terms, at_least)| self.linear(terms, at_least)),
        };
        inside.resize(graph.vertex_slots(), false);
        set.iter().for_each(|&v| inside[v] = true);
        let links = set.iter().flat_map(|&v| graph.links(v));
        let (inner, all) = links
            .clone()
            .fold((0, 0), |(inner, all), link| (inner + usize::from(inside[link.head]), all + 1));
        let terms: Vec<(Variable, i32)> = if inner + set.len() < all - inner {
            let arcs =
                links.filter(|link| inside[link.head]).map(|link| (Variable::Arc(link.arc), -1));
            let others = set.iter().filter(|&&v| v != target).map(|&v| (Variable::Vertex(v), 1));
            arcs.chain(others).collect()
        } else {
            let entering = links.filter(|link| !inside[link.head]);
            let arcs = entering.map(|link| (Variable::Arc(link.arc.reversed()), 1));
            let roots = set.iter().map(|&v| (Variable::RootArc(v), 1));
            arcs.chain(roots).chain([(Variable::Vertex(target), -1)]).collect()
        };
        let valid = inside[target] && self.arborescence.root().is_none_or(|root| !inside[root]);
        set.iter().for_each(|&v| inside[v] = false);
        valid.then(|| self.linear(&terms, 0))
    }

    /// `None` if its numbers do not fit.
    fn total(&self, limits: Limits<'_>, row: usize) -> Option<Row> {
        let term = |&variable: &Variable| match variable {
            Variable::Arc(arc) => Some((variable, i32::try_from(-limits.weight(arc, row)).ok()?)),
            _ => Some((variable, 0)),
        };
        let terms: Vec<_> = self.variables.iter().map(term).collect::<Option<_>>()?;
        Some(self.linear(&terms, i32::try_from(-limits.capacities()[row]).ok()?))
    }

    /// [`NO_COLUMN`] for a variable that is zero in every tree.
    #[inline]
    pub fn column_of(&self, variable: Variable) -> u32 {
        match variable {
            Variable::Arc(arc) => self.arc_columns[arc],
            Variable::Vertex(v) => self.vertex_columns[v],
            Variable::RootArc(v) => self.root_columns[v],
            _ => NO_COLUMN,
        }
    }

    /// For each vertex, its column followed by those of the arcs that enter it.
    pub fn stars(&self) -> impl Iterator<Item = (VertexId, std::ops::Range<usize>)> {
        let firsts = self.vertex_columns.iter().enumerate().filter(|entry| *entry.1 != NO_COLUMN);
        let ends = firsts.clone().skip(1).map(|entry| *entry.1 as usize).chain([self.costs.len()]);
        firsts.zip(ends).map(|((v, &first), end)| (VertexId::new(v), first as usize..end))
    }

    /// The cost of a column, or less if it is so high that no better tree can afford it.
    #[inline]
    pub fn moderate_cost(&self, column: usize) -> Cost {
        self.costs[column].min(self.ceiling)
    }

    /// A directed cut or a total of this formulation's graph, in the ids of a later one.
    pub fn restate(
        &self,
        cut: &Cut,
        by_origin: impl Fn(VertexId) -> Option<VertexId>,
    ) -> Option<Cut> {
        let local = |v: &VertexId| by_origin(self.origins[*v]);
        let Cut::Directed { set, target } = cut else {
            return matches!(cut, Cut::Total(_)).then(|| cut.clone());
        };
        Some(Cut::Directed { target: local(target)?, set: set.iter().filter_map(local).collect() })
    }

    fn linear(&self, terms: &[(Variable, i32)], bound: i32) -> Row {
        let mut terms: Vec<(u32, i32)> = terms
            .iter()
            .map(|&(x, weight)| (self.column_of(x), weight))
            .filter(|t| t.0 != NO_COLUMN)
            .collect();
        terms.sort_unstable();
        terms.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        terms.retain(|term| term.1 != 0);
        Row { terms, bound, equality: false }
    }

    /// The columns' values by variable.
    pub fn point(&self, graph: &Graph, values: &[f64]) -> Point {
        let mut point = Point::zero(graph);
        for (variable, value) in self.variables.iter().zip(values) {
            let value = if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) };
            match *variable {
                Variable::Arc(arc) => point.arcs[arc] = value,
                Variable::Vertex(v) => point.vertices[v] = value,
                Variable::RootArc(v) => point.root_arcs[v] = value,
                _ => {}
            }
        }
        point
    }
}

/// The mean cost of the cheapest way into a vertex, where outliers count as less.
pub(crate) fn typical_cost(graph: &Graph) -> Cost {
    let priced = graph.priced();
    let graph = priced.as_ref().unwrap_or(graph);
    let cheapest = graph.vertices().filter_map(|v| graph.cheapest_entry(v));
    let mut costs: Vec<Cost> = cheapest.filter(|&cost| cost > Cost::ZERO).collect();
    if costs.is_empty() && graph.is_directed() {
        costs.extend(graph.terminals().map(|t| graph.prize(t)).filter(|prize| prize.is_finite()));
    }
    costs.push(graph.unit());
    let middle = costs.len() / 2;
    let median = costs.select_nth_unstable(middle).1.scaled(OUTLIER);
    let most = median.min(graph.cutoff() - graph.offset());
    let sum: Cost = costs.into_iter().map(|cost| cost.min(most)).sum();
    // A price can make an edge worth far less than a unit.
    let least = if priced.is_some() { Cost::new(1) } else { graph.unit() };
    sum.scaled(1.0 / graph.vertex_count() as f64).max(least)
}
