//! From tables to an instance, beginning with the edges.

use std::borrow::Cow;
use std::collections::HashSet;

use super::columns::{self, Column};
use super::direction::{Directions, Way};
use super::names::Names;
use super::prizes;
use super::records::{Records, Usage};
use super::shapes;
use super::table::Table;
use crate::text::{ReadError, plain_spelling};
use crate::{Decimal, EdgeId, Input, InstanceError};

/// What is done to each value of a column.
#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    /// The value to use, or `None` to leave the row out. An error completes "the cost `7` …".
    pub apply: &'a dyn Fn(Decimal) -> Result<Option<Decimal>, String>,
    /// Whether it is more than a threshold.
    pub changes_values: bool,
}

/// What the user has said beyond the layout. The flags of the same names explain them.
#[derive(Clone, Copy, Default)]
#[allow(missing_docs)]
pub struct Rules<'a> {
    pub costs: Option<Conversion<'a>>,
    pub prizes: Option<Conversion<'a>>,
    pub directed: bool,
    pub undirected: bool,
    pub skip_missing: bool,
    pub skip_inactive: Option<bool>,
    pub add_repeated: Option<bool>,
    pub keep_isolated: bool,
    pub keep_columns: bool,
    pub exact_names: bool,
    pub maximise: bool,
    /// Vertices of the network, with or without an edge.
    pub declared: &'a [String],
    /// Words from the prizes and the required vertices, of which many should be vertices.
    pub expected: &'a [String],
}

/// An instance, and how its tables were used.
pub struct Joined {
    /// The instance.
    pub input: Input,
    /// The edge table.
    pub edges: Usage,
    /// The prize table.
    pub prizes: Option<Usage>,
}

/// Vertices are numbered in the order in which the edges mention them.
pub fn join(edges: &Table, prizes: Option<&Table>, rules: &Rules<'_>) -> Result<Joined, ReadError> {
    let (mut input, mut names) = (Input::default(), Names::new(rules.exact_names));
    let expected = rules.expected.iter().map(|word| plain_spelling(word)).collect();
    let split = shapes::split_ends(edges, &expected)?;
    let edges = read(split.as_ref().unwrap_or(edges), rules, &expected, &mut names, &mut input)?;
    input.warn_of_loops_and_duplicates();
    names.warn_of_oddities(&mut input);
    let prizes =
        prizes.map(|table| prizes::read(table, rules, &mut names, &mut input)).transpose()?;
    input.names = Some(names.into_list());
    Ok(Joined { input, edges, prizes })
}

fn read(
    table: &Table,
    rules: &Rules<'_>,
    expected: &HashSet<Cow<'_, str>>,
    names: &mut Names,
    input: &mut Input,
) -> Result<Usage, ReadError> {
    let (columns, instance) = (table.columns(), &mut input.instance);
    let choice = columns::of_edges(table, &columns, expected, rules.costs.is_some())
        .map_err(|cause| table.doubt(cause))?;
    let mut records = Records::new(table, &columns, &choice.names, choice.value);
    let unused = records.unused().filter(|_| !rules.undirected);
    let mut directions = Directions::new(unused, choice.value);
    let (mut lines, mut kept) = (Vec::new(), Vec::new());
    let usage = records.read(rules, rules.costs, |record| {
        let [u, v] = record.names;
        let (u, v) = (names.enter(u, instance)?, names.enter(v, instance)?);
        let cost = record.value.or(table.layout.edge_cost).unwrap_or_default();
        let way = directions.note(EdgeId::new(instance.edge_count()), record.row);
        let way = way.filter(|_| rules.directed);
        let arcs = match way {
            None | Some(Way::Forward) => [Some((u, v, cost)), None],
            Some(Way::Backward) => [Some((v, u, cost)), None],
            Some(Way::Uneven(back)) => {
                let back = rules.costs.map_or(Ok(Some(back)), |own| (own.apply)(back));
                let back = back.map_err(|cause| format!("the reverse cost {cause}"))?;
                [Some((u, v, cost)), back.map(|back| (v, u, back))]
            }
        };
        for (tail, head, cost) in arcs.into_iter().flatten() {
            let edge = instance.add_edge(tail, head, cost).map_err(|error| match error {
                InstanceError::NegativeCost { .. } => format!("{error}; see --convert-costs"),
                _ => error.to_string(),
            })?;
            way.inspect(|_| instance.make_one_way(edge));
            lines.push(record.row.line);
            kept.extend(record.kept.clone());
        }
        Ok(())
    })?;
    for name in table.lone_names.iter().chain(rules.declared) {
        names.enter(name, instance).map_err(|cause| table.error(0, cause))?;
    }
    if rules.directed {
        let all = instance.edges().filter(|_| !instance.is_directed());
        all.collect::<Vec<_>>().into_iter().for_each(|edge| instance.make_one_way(edge));
    } else if let Some((line, cause)) = directions.objection(instance) {
        return Err(table.error(line, cause));
    }
    let is_expected = |name: &str| table.header.is_none() && expected.contains(name);
    records.check_leftovers(|name| names.get(name).is_some() || is_expected(name))?;

    let ends = [0, 1].map(|end| &columns[choice.names[end]]);
    let further: Vec<_> = records.unused().filter_map(|c| further_ends(table, c, ends)).collect();
    input.warnings.extend(records.warnings.into_iter().chain(choice.doubt).chain(further));
    if table.is_called_directed && !rules.undirected && !rules.directed {
        input.warnings.push(format!(
            "a comment in {} calls the network directed, but each edge may be used both ways; \
             --undirected confirms that, and --directed does not",
            table.path.display()
        ));
    }
    if let Some(column) = choice.value.filter(|_| !rules.costs.is_some_and(|c| c.changes_values)) {
        let is_chosen = table.layout.cost_column.is_some();
        let doubt =
            columns::doubt_of_costs(&columns[column], is_chosen, rules.maximise, &input.instance);
        input.warnings.extend(doubt);
    }
    Ok(Usage { lines, kept, ..usage })
}

/// A warning if an unused column may hold more ends, and the user has not said which they are.
fn further_ends(table: &Table, column: &Column<'_>, ends: [&Column<'_>; 2]) -> Option<String> {
    if table.layout.end_columns.iter().all(Option::is_some) || column.is_row_id() {
        return None;
    }
    let is_another = |row: &crate::text::Row| {
        let cell = row.cell(column.index);
        ends.iter().all(|end| row.cell(end.index) != cell)
            && ends.iter().any(|end| end.names.contains(cell))
    };
    let is_like_an_end = table.header.is_none() || column.heading.continues(&ends[1].heading);
    let has_vertices =
        (is_like_an_end || !column.is_numeric()) && table.sample.iter().any(is_another);
    (has_vertices || column.heading.continues(&ends[1].heading)).then(|| {
        format!(
            "{} is not used, but may hold further ends of edges; --source-column and \
             --target-column confirm the two that are, and --input-format adjlist reads several",
            column.label()
        )
    })
}
