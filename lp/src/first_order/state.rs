//! A point of the primal-dual method: all that it takes to go on, at any node below.

use std::collections::HashSet;
use std::sync::Arc;

use prizecut_core::prelude::*;
use prizecut_core::spanning_forest;

use crate::formulation::{Formulation, NO_COLUMN, OUTLIER, typical_cost};
use crate::program::Constraint;

/// An edge whose arcs are in play, or a root arc. All others are at zero, as are their multipliers.
#[derive(Clone, Copy)]
pub(super) struct Active {
    /// `NONE` for a root arc, which has both its heads at the terminal and no second arc.
    pub arc: ArcId,
    /// Of that arc and of its reverse.
    pub heads: [VertexId; 2],
    pub values: [f32; 2],
    /// For each head, of the row that keeps both arcs together below its value.
    pub multipliers: [f32; 2],
}

impl Active {
    pub fn new(graph: &Graph, variable: Variable) -> Option<Self> {
        let (arc, heads) = match variable {
            Variable::Arc(arc) => (arc, [graph.head(arc), graph.tail(arc)]),
            Variable::RootArc(v) => (ArcId::NONE, [v, v]),
            _ => return None,
        };
        Some(Self { arc, heads, values: [0.0; 2], multipliers: [0.0; 2] })
    }

    #[inline]
    pub fn columns(&self, formulation: &Formulation) -> [u32; 2] {
        match self.arc {
            ArcId::NONE => [formulation.column_of(Variable::RootArc(self.heads[0])), NO_COLUMN],
            arc => [arc, arc.reversed()].map(|arc| formulation.column_of(Variable::Arc(arc))),
        }
    }

    fn is_in(&self, graph: &Graph) -> bool {
        match self.arc {
            ArcId::NONE => graph.has_vertex(self.heads[0]),
            arc => graph.has_edge(arc.edge()),
        }
    }
}

#[derive(Clone)]
pub(super) struct CutRow {
    pub constraint: Arc<Constraint>,
    pub multiplier: f32,
    /// The separations in a row that have found it without a multiplier.
    pub age: u8,
    /// Whether it came from a separator, and has not been offered to the pool.
    pub is_news: bool,
}

impl CutRow {
    pub fn new(constraint: Arc<Constraint>, multiplier: f32) -> Self {
        Self { constraint, multiplier, age: 0, is_news: false }
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub formulation: Arc<Formulation>,
    /// Ticks in one unit of the multipliers.
    pub scale: f64,
    /// By vertex.
    pub values: Vec<f32>,
    /// By vertex: the multiplier of the equation between its value and its inflow. Empty until
    /// the first pricing has guessed them.
    pub potentials: Vec<f32>,
    pub active: Vec<Active>,
    pub rows: Vec<CutRow>,
    /// The rounds so far, at this node and above.
    pub rounds: usize,
    /// Those of them that have made the root's rounds longer.
    pub grown: usize,
    /// Whether it has been used on its graph.
    pub has_begun: bool,
    /// The depth of the node, its best bound, and how many rounds in a row have hardly moved that.
    pub depth: usize,
    pub bound: Cost,
    pub stalled: usize,
    /// The work of the last separation that the iterations since have not yet earned.
    pub debt: f64,
}

impl State {
    /// Everything at zero. If no root is given, it is the fixed vertex with most edges.
    fn new(graph: &Graph, root: Option<VertexId>, scale: f64) -> Self {
        let root = root.or_else(|| graph.possible_roots().max_by_key(|&v| graph.degree(v)));
        let formulation = Arc::new(Formulation::new(graph, root));
        let equation = formulation.root_equation().map(|row| Constraint::new(row, None));
        let start = costly_start(graph, &formulation, scale);
        Self {
            formulation,
            scale,
            values: vec![0.0; graph.vertex_slots()],
            potentials: Vec::new(),
            active: Vec::new(),
            rows: equation.into_iter().map(|row| CutRow::new(row, 0.0)).chain(start).collect(),
            bound: Cost::ZERO,
            rounds: 0,
            grown: 0,
            has_begun: false,
            depth: 0,
            stalled: 0,
            debt: 0.0,
        }
    }

    /// Everything at zero, with edges in play that connect the graph, or else the multipliers would
    /// run away: those of a minimum spanning tree, and those that cost nothing in another bound.
    pub fn seeded(graph: &Graph, root: Option<VertexId>, hint: Option<&Dual>) -> Self {
        let is_tight =
            |arc: &ArcId| hint.is_some_and(|dual| dual.arcs.get(arc.index()) == Some(&Cost::ZERO));
        let is_chosen = |edge: EdgeId| edge.arcs().iter().any(is_tight);
        let tree = spanning_forest(graph, graph.vertices()).into_iter().map(|branch| branch.arc);
        let tree = tree.filter(|&arc| arc != ArcId::NONE && !is_chosen(arc.edge()));
        let arcs =
            graph.edges().filter(|&edge| is_chosen(edge)).map(|edge| edge.arcs()[0]).chain(tree);
        let active = arcs.filter_map(|arc| Active::new(graph, Variable::Arc(arc))).collect();
        let mut new = Self { active, ..Self::new(graph, root, typical_cost(graph).as_f64()) };
        for (total, price) in graph.limits().iter().flat_map(|own| own.prices()).enumerate() {
            let cut = Cut::Total(total);
            let row = new.formulation.row(graph, &cut, &mut Vec::new());
            let multiplier = (price / new.scale) as f32;
            new.rows
                .extend(row.map(|row| CutRow::new(Constraint::new(row, Some(cut)), multiplier)));
        }
        new
    }

    /// By total of the graph's limits: its multiplier in ticks.
    pub fn prices(&self, graph: &Graph) -> Option<Arc<[f64]>> {
        let mut prices = vec![0.0; graph.limits()?.totals()];
        for row in &self.rows {
            let price = f64::from(row.multiplier) * self.scale;
            row.constraint.total().into_iter().for_each(|total| prices[total] += price);
        }
        Some(prices.into())
    }

    /// The cost of a column, in the unit of the multipliers.
    #[inline]
    pub fn cost(&self, column: usize) -> f32 {
        (self.formulation.moderate_cost(column).as_f64() / self.scale) as f32
    }

    /// This point without what its frozen graph has lost.
    pub fn restricted(&self, graph: &Graph) -> Self {
        let mut new = self.clone();
        new.active.retain(|active| active.is_in(graph));
        let is_moot =
            |cut: &Cut| matches!(cut, Cut::Directed { target, .. } if !graph.has_vertex(*target));
        new.rows.retain(|row| !row.constraint.cut.as_ref().is_some_and(is_moot));
        new
    }

    /// As much of this point as a graph with other ids has a place for.
    pub fn restated(&self, graph: &Graph, root: Option<VertexId>, inside: &mut Vec<bool>) -> Self {
        let by_origin = graph.by_origin();
        let local = |v: VertexId| by_origin(self.formulation.origins[v]);
        let root = root.or(graph.root()).or_else(|| self.heir_of_root(graph, local));
        let mut new = Self {
            rounds: self.rounds,
            grown: self.grown,
            debt: self.debt,
            ..Self::new(graph, root, self.scale)
        };
        if let (Some(new), Some(old)) = (new.rows.first_mut(), self.rows.first())
            && !graph.is_rooted()
        {
            new.multiplier = old.multiplier;
        }
        for (v, _) in self.formulation.stars() {
            local(v).into_iter().for_each(|own| new.values[own] = self.values[v]);
        }

        let mut moved: Vec<Active> = (self.active.iter())
            .filter_map(|old| {
                Some(Active { heads: [local(old.heads[0])?, local(old.heads[1])?], ..*old })
            })
            .collect();
        moved.sort_by_key(|active| active.heads[1]);
        let mut arcs = vec![ArcId::NONE; graph.vertex_slots()];
        for group in moved.chunk_by(|a, b| a.heads[1] == b.heads[1]) {
            let links = graph.links(group[0].heads[1]);
            links.iter().for_each(|link| arcs[link.head] = link.arc);
            for old in group {
                let active = Active { arc: arcs[old.heads[0]], ..*old };
                let is_root_arc = old.arc == ArcId::NONE;
                if active.arc != ArcId::NONE
                    || (is_root_arc && new.formulation.arborescence.has_root_arc(old.heads[0]))
                {
                    new.active.push(active);
                }
            }
            links.iter().for_each(|link| arcs[link.head] = ArcId::NONE);
        }

        let is_kept = |row: &&CutRow| row.multiplier > 0.0 || row.constraint.total().is_some();
        for old in self.rows.iter().filter(is_kept) {
            let restate = |cut| self.formulation.restate(cut, &by_origin);
            if let Some(cut) = old.constraint.cut.as_ref().and_then(restate)
                && !matches!(&cut, Cut::Directed { set, .. } if set.len() < 2)
                && let Some(row) = new.formulation.row(graph, &cut, inside)
            {
                new.rows.push(CutRow::new(Constraint::new(row, Some(cut)), old.multiplier));
            }
        }
        new
    }

    /// The fixed vertex that the flow reaches soonest, so that little of it has to turn round.
    fn heir_of_root(
        &self,
        graph: &Graph,
        local: impl Fn(VertexId) -> Option<VertexId>,
    ) -> Option<VertexId> {
        let mut reached: Vec<VertexId> = self.formulation.arborescence.root().into_iter().collect();
        let mut arcs = Vec::new();
        for active in &self.active {
            for side in (0..2).filter(|&side| active.values[side] > 0.5) {
                match active.arc {
                    ArcId::NONE => reached.push(active.heads[0]),
                    _ => arcs.push((active.heads[1 - side], active.heads[side])),
                }
            }
        }
        arcs.sort_unstable();
        let mut seen = vec![false; self.values.len()];
        while let Some(v) = reached.pop() {
            if let Some(heir) = local(v).filter(|&own| graph.is_fixed(own)) {
                return Some(heir);
            }
            if !std::mem::replace(&mut seen[v], true) {
                let leaving = arcs[arcs.partition_point(|arc| arc.0 < v)..]
                    .iter()
                    .take_while(|arc| arc.0 == v);
                reached.extend(leaving.map(|arc| arc.1));
            }
        }
        None
    }

    /// Enters directed cuts without a multiplier, and returns the work that it took.
    pub fn add_cuts(&mut self, graph: &Graph, mut cuts: Vec<Cut>, inside: &mut Vec<bool>) -> usize {
        let mut known: HashSet<u64> =
            self.rows.iter().map(|row| row.constraint.fingerprint).collect();
        let mut work = 0;
        cuts.retain(|cut| matches!(cut, Cut::Directed { set, .. } if set.len() > 2));
        for cut in cuts {
            let Some(row) = self.formulation.row(graph, &cut, inside) else { continue };
            work += 30 * row.terms.len();
            if let Cut::Directed { set, .. } = &cut {
                work += 5 * set.len();
            }
            let constraint = Constraint::new(row, Some(cut));
            if known.insert(constraint.fingerprint) {
                self.rows.push(CutRow::new(constraint, 0.0));
            }
        }
        work
    }

    /// The directed cuts that the bound rests on, those on the ends of an edge included.
    pub fn cuts_with_multipliers(&self) -> Vec<Cut> {
        let rows = self.rows.iter().filter(|row| row.multiplier > 0.0);
        let mut cuts: Vec<Cut> = rows.filter_map(|row| row.constraint.cut.clone()).collect();
        cuts.retain(|cut| cut.linear().is_none());
        for active in self.active.iter().filter(|active| active.arc != ArcId::NONE) {
            let cut = |side: usize| Cut::Directed {
                set: active.heads.into(),
                target: active.heads[1 - side],
            };
            cuts.extend((0..2).filter(|&side| active.multipliers[side] > 0.0).map(cut));
        }
        cuts
    }

    /// The primal part. No vertex has a value above its inflow, which would only show that the
    /// method has not converged.
    pub fn point(&self, graph: &Graph) -> Point {
        let mut point = Point::zero(graph);
        for active in &self.active {
            let values = active.values.map(f64::from);
            match active.arc {
                ArcId::NONE => point.root_arcs[active.heads[0]] = values[0],
                arc => [point.arcs[arc], point.arcs[arc.reversed()]] = values,
            }
            (0..2).for_each(|side| point.vertices[active.heads[side]] += values[side]);
        }
        self.formulation
            .arborescence
            .root()
            .into_iter()
            .for_each(|root| point.vertices[root] = 1.0);
        for (inflow, &value) in point.vertices.iter_mut().zip(&self.values) {
            *inflow = inflow.min(value.into());
        }
        point
    }
}

/// The row that says that the root is left, with its multiplier, if that must be far larger than
/// the method could reach by itself.
fn costly_start(graph: &Graph, formulation: &Formulation, scale: f64) -> Option<CutRow> {
    let root = formulation.arborescence.root().filter(|_| graph.fixed_count() > 1)?;
    let entering =
        |link: Link| formulation.costs[formulation.column_of(Variable::Arc(link.arc)) as usize];
    let multiplier = graph.exits(root).map(entering).min()?.as_f64() / scale;
    (multiplier > OUTLIER).then_some(())?;
    let terms = graph.links(root).iter().map(|link| (Variable::Arc(link.arc), 1)).collect();
    let row = formulation.row(graph, &Cut::Linear { terms, at_least: 1 }, &mut Vec::new())?;
    Some(CutRow::new(Constraint::new(row, None), multiplier as f32))
}
