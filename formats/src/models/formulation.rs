//! The model: a tree as arcs that lead away from a root.
//!
//! Each vertex of the tree is a root or is entered once, and lies deeper than its parent. That alone is
//! exact. A flow to each terminal then makes the relaxation as strong as the directed cuts.

use std::collections::{BTreeMap, HashMap};

use prizecut_core::constraint::{
    Constraint, Leaves, MaxCost, MaxDegree, MaxVertices, MinPrize, MinVertices, Shape, Term,
};
use prizecut_core::{ArcId, Decimal, EdgeId, Input, Instance, Objective, VertexId};

use super::Sense::{self, AtLeast, AtMost, Exactly};
use super::{Column, Model, ModelOptions, Row, names};
use crate::Error;

/// The flows take so many variables, unless the user says how many there are.
const FLOW_VARIABLES: usize = 250_000;

struct Builder<'a> {
    instance: &'a Instance,
    labels: Vec<String>,
    model: Model,
    /// The columns of the vertices, roots and arcs that a tree may have.
    columns: HashMap<Term, usize>,
    vertices: Vec<VertexId>,
    /// Each with the labels of its ends, and its number if it is parallel to an earlier one.
    arcs: Vec<(ArcId, String)>,
}

pub(super) fn build(input: &Input, options: &ModelOptions) -> Result<Model, Error> {
    let instance = &input.instance;
    let shapes = Vec::from_iter(instance.constraints().map(|own| own.shape(instance)));
    let mut constraints = instance.constraints().zip(&shapes);
    if let Some((own, _)) = constraints
        .find(|(own, shape)| !(options.trusts_rows || shape.is_whole || is_its_rows(*own)))
    {
        let cause = "only its rows can go into a model, and they may say less; see `trusts_rows`";
        return Err(Error::Usage(format!(
            "the limit `{}` is from outside: {cause}",
            own.describe()
        )));
    }
    let all = || (instance.vertices().collect(), instance.edges().collect());
    let (mut vertices, edges) = options.part.clone().unwrap_or_else(all);
    // A required vertex that no tree may have makes the model infeasible, as it should.
    vertices.extend(instance.vertices().filter(|&v| instance.is_fixed(v)));
    vertices.sort_unstable();
    vertices.dedup();
    vertices.retain(|&v| v.index() < instance.vertex_count());

    let (labels, model, columns, arcs) =
        (names::labels(input), Model::default(), HashMap::new(), Vec::new());
    let mut own = Builder { instance, labels, model, columns, vertices, arcs };
    let max_depth = shapes.iter().filter_map(|shape| shape.max_depth).min();
    own.add_vertices();
    own.add_roots(!instance.is_directed() && max_depth.is_none());
    own.add_arcs(&edges);
    own.add_depths(max_depth.unwrap_or(usize::MAX));
    own.add_flows(options.flows);
    for (number, (constraint, shape)) in (1..).zip(instance.constraints().zip(&shapes)) {
        own.add_limit(number, constraint, shape);
    }
    Ok(own.model)
}

/// Whether it is a standard limit whose rows say all.
fn is_its_rows(own: &dyn Constraint) -> bool {
    fn is<C: Constraint>(own: &dyn Constraint) -> bool {
        own.downcast_ref::<C>().is_some()
    }
    let tests = [
        is::<MaxCost>,
        is::<MinPrize>,
        is::<MaxVertices>,
        is::<MinVertices>,
        is::<MaxDegree>,
        is::<Leaves>,
    ];
    tests.iter().any(|test| test(own))
}

impl Builder<'_> {
    fn column(&mut self, name: String, range: [usize; 2]) -> usize {
        self.model.columns.push(Column { name, cost: Decimal::ZERO, range, is_integer: false });
        self.model.columns.len() - 1
    }

    /// The column of a term that has a cost and a prize.
    fn binary(&mut self, term: Term, name: String, [cost, prize]: [Decimal; 2]) {
        let net = [self.counted(cost, Objective::Prize), -self.counted(prize, Objective::Cost)];
        let net: Decimal = net.into_iter().sum();
        let cost = if self.instance.maximises() { -net } else { net };
        self.columns.insert(term, self.model.columns.len());
        self.model.columns.push(Column { name, cost, range: [0, 1], is_integer: true });
    }

    /// Zero under the objective that ignores it.
    fn counted(&self, value: Decimal, ignored_by: Objective) -> Decimal {
        if self.instance.objective() == ignored_by { Decimal::ZERO } else { value }
    }

    fn row<W: Into<Decimal>>(
        &mut self,
        name: String,
        terms: impl IntoIterator<Item = (usize, W)>,
        (sense, bound): (Sense, W),
    ) {
        let mut sums = BTreeMap::new();
        for (column, weight) in terms {
            let sum = sums.entry(column).or_insert(Decimal::ZERO);
            *sum = [*sum, weight.into()].into_iter().sum();
        }
        let terms = sums.into_iter().filter(|term| term.1 != Decimal::ZERO).collect();
        self.model.rows.push(Row { name, terms, sense, bound: bound.into() });
    }

    /// The columns that add up to a term, each with a weight. There are none if no tree has it.
    fn terms<W: Copy>(&self, term: Term, weight: W) -> impl Iterator<Item = (usize, W)> + use<W> {
        let parts = match term {
            Term::Edge(edge) => edge.arcs().map(|arc| Some(Term::Arc(arc))),
            other => [Some(other), None],
        };
        let columns = parts.map(|part| self.columns.get(&part?).copied());
        columns.into_iter().flatten().map(move |column| (column, weight))
    }

    fn add_vertices(&mut self) {
        let instance = self.instance;
        // Readers disagree on the sign of a constant in MPS, so it is a variable.
        let constant = self.column("constant".into(), [1, 1]);
        let offset = self.counted(instance.offset(), Objective::Prize);
        let prizes = instance.vertices().map(|v| self.counted(instance.prize(v), Objective::Cost));
        self.model.columns[constant].cost =
            if instance.maximises() { -offset } else { prizes.chain([offset]).sum() };
        self.model.maximises = instance.maximises();
        for v in self.vertices.clone() {
            let values = [instance.vertex_cost(v), instance.prize(v)];
            self.binary(Term::Vertex(v), format!("y({})", self.labels[v]), values);
            let range = [instance.is_fixed(v), !instance.is_excluded(v)].map(usize::from);
            self.model.columns[self.columns[&Term::Vertex(v)]].range = range;
        }
    }

    /// The required vertices, and then those with a prize, the largest first.
    fn by_worth(&self) -> Vec<VertexId> {
        let (instance, mut all) = (self.instance, self.vertices.clone());
        all.sort_by_key(|&v| (!instance.is_fixed(v), -instance.prize(v)));
        all
    }

    /// `may_turn` says that a tree is as good from any of its vertices. It then begins at its first.
    fn add_roots(&mut self, may_turn: bool) {
        let (instance, mut roots) = (self.instance, self.by_worth());
        let is_forest = instance.tree_cost().is_some();
        let fixed = roots.first().copied().filter(|&v| may_turn && instance.is_fixed(v));
        match (instance.tree_roots(), instance.root().or(fixed)) {
            (Some(listed), _) => {
                let listed = std::collections::HashSet::<_>::from_iter(listed);
                roots.retain(|v| listed.contains(v));
            }
            (None, Some(root)) if !is_forest => roots = vec![root],
            _ => {}
        }
        for &v in &roots {
            let values = [instance.tree_cost().unwrap_or_default(), Decimal::ZERO];
            self.binary(Term::Root(v), format!("r({})", self.labels[v]), values);
        }
        if is_forest || roots.len() < 2 {
            return;
        }
        let all = Vec::from_iter(roots.iter().flat_map(|&v| self.terms(Term::Root(v), 1)));
        self.row("roots".into(), all, (AtMost, 1));
        let mut earlier = None;
        for &v in roots.iter().filter(|_| may_turn) {
            let label = self.labels[v].clone();
            let sum = self.column(format!("s({label})"), [0, 1]);
            let terms = self.terms(Term::Root(v), 1).chain(earlier.replace((sum, 1)));
            self.row(format!("sum({label})"), terms.chain([(sum, -1)]), (Exactly, 0));
            let terms = self.terms(Term::Vertex(v), 1).chain([(sum, -1)]);
            self.row(format!("order({label})"), terms, (AtMost, 0));
        }
    }

    fn add_arcs(&mut self, edges: &[EdgeId]) {
        let (instance, mut parallels) = (self.instance, HashMap::new());
        let mut entries = vec![Vec::new(); instance.vertex_count()];
        for &edge in edges.iter().filter(|edge| edge.index() < instance.edge_count()) {
            let ends @ [u, v] = instance.ends(edge);
            let is_new = !edge.arcs().iter().any(|&arc| self.columns.contains_key(&Term::Arc(arc)));
            if u == v
                || !is_new
                || !ends.iter().all(|&v| self.columns.contains_key(&Term::Vertex(v)))
            {
                continue;
            }
            let count =
                parallels.entry([u.min(v), u.max(v)]).and_modify(|own| *own += 1).or_insert(1);
            let number = if *count > 1 { format!(",{count}") } else { String::new() };
            for arc in edge.arcs().into_iter().filter(|&arc| instance.has_arc(arc)) {
                let (tail, head) = (instance.tail(arc), instance.head(arc));
                let label = format!("{},{}{number}", self.labels[tail], self.labels[head]);
                self.binary(
                    Term::Arc(arc),
                    format!("x({label})"),
                    [instance.cost(edge), Decimal::ZERO],
                );
                entries[head].extend(self.terms(Term::Arc(arc), 1));
                self.arcs.push((arc, label));
            }
        }
        for (arc, label) in self.arcs.clone() {
            let terms = self.terms(Term::Edge(arc.edge()), 1);
            let terms = terms.chain(self.terms(Term::Vertex(instance.tail(arc)), -1));
            self.row(format!("leave({label})"), terms, (AtMost, 0));
        }
        for v in self.vertices.clone() {
            let own = self.terms(Term::Root(v), 1).chain(self.terms(Term::Vertex(v), -1));
            let terms = std::mem::take(&mut entries[v]).into_iter().chain(own);
            self.row(format!("enter({})", self.labels[v]), terms, (Exactly, 0));
        }
    }

    /// The rows of Miller, Tucker and Zemlin.
    fn add_depths(&mut self, most: usize) {
        let (most, mut depths) = (most.min(self.vertices.len().saturating_sub(1)), HashMap::new());
        for v in self.vertices.clone() {
            depths.insert(v, self.column(format!("d({})", self.labels[v]), [0, most]));
        }
        for (arc, label) in self.arcs.clone() {
            let ends =
                [(depths[&self.instance.tail(arc)], 1), (depths[&self.instance.head(arc)], -1)];
            let terms = self.terms(Term::Arc(arc), most as i64 + 1).chain(ends);
            self.row(format!("deeper({label})"), terms, (AtMost, most as i64));
        }
    }

    fn add_flows(&mut self, count: Option<usize>) {
        let (instance, mut terminals) = (self.instance, self.by_worth());
        terminals.retain(|&v| instance.is_fixed(v) || instance.prize(v) > Decimal::ZERO);
        let count = count.unwrap_or(FLOW_VARIABLES / self.arcs.len().max(1)).min(terminals.len());
        self.model.flows = [count, terminals.len()];
        let (arcs, vertices) = (self.arcs.clone(), self.vertices.clone());
        for &t in &terminals[..count] {
            let (own, mut balances) =
                (self.labels[t].clone(), vec![Vec::new(); instance.vertex_count()]);
            for (arc, label) in arcs.iter().filter(|arc| instance.tail(arc.0) != t) {
                let flow = self.column(format!("f({own},{label})"), [0, 1]);
                let terms = self.terms(Term::Arc(*arc), -1).chain([(flow, 1)]);
                self.row(format!("carry({own},{label})"), terms, (AtMost, 0));
                balances[instance.head(*arc)].push((flow, 1));
                balances[instance.tail(*arc)].push((flow, -1));
            }
            balances[t].extend(self.terms(Term::Vertex(t), -1));
            for &v in &vertices {
                let terms = std::mem::take(&mut balances[v]);
                if !terms.is_empty() {
                    let terms = terms.into_iter().chain(self.terms(Term::Root(v), 1));
                    self.row(format!("reach({own},{})", self.labels[v]), terms, (AtLeast, 0));
                }
            }
        }
    }

    fn add_limit(&mut self, number: usize, constraint: &dyn Constraint, shape: &Shape) {
        let mut rows = constraint.rows(self.instance);
        if !is_its_rows(constraint) {
            rows.extend(Leaves::new(shape.leaves.iter().copied()).rows(self.instance));
        }
        let member = |group: &Vec<VertexId>| {
            prizecut_core::constraint::Row::at_least(group.iter().map(|&v| (Term::Vertex(v), 1)), 1)
        };
        for (place, row) in (1..).zip(rows.into_iter().chain(shape.groups.iter().map(member))) {
            let terms = row.terms.iter().flat_map(|&(term, weight)| self.terms(term, weight));
            let terms = Vec::from_iter(terms);
            self.row(format!("limit({number},{place})"), terms, (AtMost, row.most));
        }
    }
}
