//! The problem that a proof is about, as the checker reads it.
//!
//! The checker knows the plain problem, and rooted ones with arcs, a budget and a limit on hops.
//! Any other with arcs or limits is *restated* as the lifted instance that the solver works on, with
//! its constraints as rows.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use prizecut_engine::Solution;
use prizecut_graph::internal::Rows;
use prizecut_model::constraint::{MaxCost, MaxHops};
use prizecut_model::internal::{Digits, Exact, Losses, Objectives, Sorting};
use prizecut_model::{Decimal, EdgeId, Instance, InstanceError, VertexId, stp};

use super::CertificateError;

/// A budget keeps so many digits, and so fits an `i32`.
const DIGITS: i32 = 9;

/// Vertices and edges. With a root, each edge comes after the one above it.
pub(super) type Tree = (Vec<VertexId>, Vec<EdgeId>);

pub(super) struct Problem<'a> {
    input: &'a Instance,
    /// The input as one tree.
    single: Cow<'a, Instance>,
    /// With no values but those that the objective counts. `None` if that is `single`.
    values: Option<Cow<'a, Instance>>,
    pub direction: Option<Direction>,
    pub is_restated: bool,
    /// The solve's. There is none if that has found the problem infeasible.
    pub tree: Option<Tree>,
}

pub(super) struct Direction {
    pub root: VertexId,
    /// By tail and head: the first of the cheapest edges that lead there.
    pub arcs: BTreeMap<[VertexId; 2], EdgeId>,
    /// The limit on hops, and whether the proof needs it.
    pub hops: Option<usize>,
    pub is_layered: bool,
    pub rows: Vec<Row>,
    /// So many of the first are totals.
    pub totals: usize,
}

/// The weights of a tree's edges add up to at most a number.
pub(super) struct Row {
    pub weights: Vec<(EdgeId, Decimal)>,
    pub most: Decimal,
    /// The power of ten that they are rounded to.
    pub place: i32,
}

impl<'a> Problem<'a> {
    pub fn new(
        input: &'a Instance,
        solution: &Solution,
        is_restated: bool,
    ) -> Result<Self, CertificateError> {
        let mut own = Self {
            input,
            single: input.as_single_tree(),
            values: None,
            direction: None,
            is_restated,
            tree: None,
        };
        if solution.bound.is_some() {
            solution.objective.ok_or(CertificateError::NoTree)?;
            input.evaluate(&solution.vertices, &solution.edges)?;
            let joined = || input.join_trees(&own.single, &solution.vertices, &solution.edges);
            own.tree = Some(match input.root() {
                _ if input.is_plain() => joined().unwrap_or_default(),
                Some(root) if !is_restated => {
                    let mut is_used = vec![false; input.edge_count()];
                    solution.edges.iter().for_each(|&edge| is_used[edge] = true);
                    input.reach(root, |edge| is_used[edge])
                }
                _ => joined().ok_or(CertificateError::NoTree)?,
            });
        }
        if !input.is_plain() {
            let read = if is_restated { own.restate().ok() } else { own.as_it_is() };
            let (values, direction) = read.ok_or(CertificateError::NotRestated)?;
            (own.values, own.direction) = (Some(values), Some(direction));
        }
        Ok(own)
    }

    pub fn values(&self) -> &Instance {
        self.values.as_ref().unwrap_or(&self.single)
    }

    pub fn objectives(&self) -> Objectives {
        self.values().objectives()
    }

    /// `None` if the checker cannot read it so.
    fn as_it_is(&self) -> Option<(Cow<'a, Instance>, Direction)> {
        let (input, all) = (self.input, || self.input.constraints());
        let budget = all().find_map(|own| own.downcast_ref::<MaxCost>()).map(|own| own.0);
        let hops = all().find_map(|own| own.downcast_ref::<MaxHops>()).map(|own| own.0);
        let is_known = all().len() == usize::from(budget.is_some()) + usize::from(hops.is_some());
        let is_whole =
            input.tree_cost().is_none() && input.vertices().all(|v| !input.is_excluded(v));
        let root = input.root().filter(|_| is_known && is_whole)?;
        let row = |most: Decimal| {
            let weights = Vec::from_iter(input.edges().map(|edge| (edge, input.cost(edge))));
            let places =
                weights.iter().filter_map(|own| own.1.last_place()).chain(most.last_place());
            Row {
                place: places.min().unwrap_or(0).max(most.first_place() + 1 - DIGITS),
                weights,
                most,
            }
        };
        let rows = Vec::from_iter(budget.map(row));
        let is_built_in = self.single.lifting()?.max_depth.is_none();
        let is_layered =
            is_built_in && hops.is_some_and(|most| most.saturating_add(1) < input.vertex_count());
        let direction =
            Direction { root, arcs: arcs(input), hops, is_layered, totals: rows.len(), rows };
        Some((input.flattened(), direction))
    }

    /// The lifted instance, with the input's objective.
    fn restate(&self) -> Result<(Cow<'a, Instance>, Direction), InstanceError> {
        let single = &*self.single;
        let (lifting, root) = single.lifting().zip(single.root()).expect("it is lifted");
        let Rows { capacities, totals, uses } = Rows::of(lifting, root);
        let row = |most: i64| Row { weights: Vec::new(), most: most.into(), place: 0 };
        let mut rows = Vec::from_iter(capacities.into_iter().map(row));
        for (edge, uses) in single.edges().zip(uses) {
            uses.into_iter()
                .for_each(|(row, weight)| rows[row].weights.push((edge, weight.into())));
        }
        // If only one arc may leave the root, each costs more than the solve's tree. Or a row says so.
        let is_exit = |edge: &EdgeId| lifting.has_one_exit && single.ends(*edge)[0] == root;
        let loss = self.tree.as_ref().and_then(|tree| single.loss(&tree.0, &tree.1).ok());
        let above = |loss: Exact| Decimal::new(1, loss.rounded(true).first_place() + 1);
        let toll = loss.filter(|_| lifting.has_one_exit).map(above);
        if lifting.has_one_exit && toll.is_none() {
            rows.push(Row {
                weights: single.edges().filter(is_exit).map(|edge| (edge, 1.into())).collect(),
                ..row(1)
            });
        }

        let mut own = Instance::new(single.vertex_count())?;
        for v in single.vertices() {
            own.set_prize(v.index(), single.prize(v))?;
            own.set_vertex_cost(v.index(), single.vertex_cost(v))?;
            single.is_fixed(v).then(|| own.fix(v.index())).transpose()?;
        }
        for (edge, [u, v]) in single.edges().map(|edge| (edge, single.ends(edge))) {
            own.add_arc(
                u.index(),
                v.index(),
                toll.filter(|_| is_exit(&edge)).unwrap_or(single.cost(edge)),
            )?;
        }
        own.set_root(root.index())?;
        // Without any arc it would be read as undirected.
        (single.edge_count() == 0)
            .then(|| own.add_arc(root.index(), root.index(), 0))
            .transpose()?;
        let wanted = single.objectives();
        wanted.maximise.then(|| own.maximise());
        let lack = &wanted.at_zero - &own.objectives().at_zero;
        let lack = if wanted.maximise { -&lack } else { lack };
        own.set_offset((&lack - &toll.unwrap_or_default().into()).cut());
        let direction =
            Direction { root, arcs: arcs(&own), hops: None, is_layered: false, rows, totals };
        Ok((Cow::Owned(own), direction))
    }

    /// The input's objective for a tree of the values, if it is feasible there.
    pub fn objective(&self, (vertices, edges): &Tree) -> Option<Decimal> {
        match (self.single.lifting(), self.is_restated) {
            (None, _) => self.single.evaluate(vertices, edges).ok(),
            (Some(_), false) => self.input.evaluate(vertices, edges).ok(),
            (Some(lifting), true) => {
                let (vertices, edges) = lifting.lower(edges.iter().copied()).0.sorted();
                self.input.evaluate(&vertices, &edges).ok()
            }
        }
    }

    pub fn has_cut_values(&self) -> bool {
        let own = self.values();
        let stakes = own.vertices().flat_map(|v| [own.prize(v), own.vertex_cost(v)]);
        let costs = own.edges().map(|edge| own.cost(edge));
        stakes.chain(costs).chain([own.offset()]).any(Decimal::was_cut)
    }

    /// Writes the restated instance.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let caveat = if self.has_cut_values() { "\nSome values were cut to 18 digits" } else { "" };
        let (own, remark) = (self.values(), format!("The instance of a proof{caveat}"));
        let Some(Direction { rows, .. }) =
            self.direction.as_ref().filter(|own| !own.rows.is_empty())
        else {
            return stp::write(own, &remark, out);
        };
        let mut text = Vec::new();
        stp::write(own, &remark, &mut text)?;
        out.write_all(text.trim_ascii_end().strip_suffix(b"EOF").unwrap_or(&text))?;
        writeln!(out, "SECTION Rows")?;
        for Row { weights, most, .. } in rows {
            write!(out, "R {most}")?;
            weights
                .iter()
                .try_for_each(|(edge, weight)| write!(out, " {} {weight}", edge.index() + 1))?;
            writeln!(out)?;
        }
        writeln!(out, "END\n\nEOF")
    }
}

fn arcs(instance: &Instance) -> BTreeMap<[VertexId; 2], EdgeId> {
    let mut arcs = BTreeMap::new();
    for arc in instance.edges().flat_map(EdgeId::arcs).filter(|&arc| instance.has_arc(arc)) {
        let best = arcs.entry([instance.tail(arc), instance.head(arc)]).or_insert(arc.edge());
        if instance.cost(arc.edge()) < instance.cost(*best) {
            *best = arc.edge();
        }
    }
    arcs
}
