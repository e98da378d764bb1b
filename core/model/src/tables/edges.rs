//! From tables to an instance, beginning with the edges.

use std::borrow::Cow;
use std::collections::HashSet;

use super::columns::{self, Column};
use super::conversion::Conversion;
use super::direction::Directions;
use super::names::Names;
use super::prizes;
use super::records::{Records, Usage};
use super::shapes;
use super::table::Table;
use super::ways::{Way, Ways, are_reversed};
use crate::text::{ReadError, plain_spelling};
use crate::{Input, InstanceError};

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
    let mut choice = columns::of_edges(table, &columns, expected, rules.costs)
        .map_err(|cause| table.doubt(cause))?;
    let headings = [0, 1].map(|end| &columns[choice.names[end]].heading);
    if rules.directed && table.layout.end_columns == [None, None] && are_reversed(headings) {
        choice.names.reverse();
    }
    let mut records = Records::new(table, &columns, &choice.names, choice.value);
    records.find_operands(rules.costs)?;
    let (unused, value) = (Vec::from_iter(records.unused()), choice.value.map(|own| &columns[own]));
    let ways = rules.directed.then(|| Ways::new(&unused, value, table.is_two_way));
    let doubted = unused.iter().copied().filter(|_| !rules.undirected && !rules.directed);
    let mut directions = Directions::new(doubted, choice.value);
    let (mut lines, mut kept) = (Vec::new(), Vec::new());
    // Two costs are converted by their ways.
    let as_given = |own| Conversion { apply: &|x, _| Ok(x), changes_values: false, ..own };
    let has_two_costs = ways.as_ref().is_some_and(Ways::has_two_costs);
    let conversion = rules.costs.map(|own| if has_two_costs { as_given(own) } else { own });
    let mut usage = records.read(rules, conversion, |record| {
        let [u, v] = record.names;
        let (u, v) = (names.enter(u, instance)?, names.enter(v, instance)?);
        let cost = record.value.or(table.layout.edge_cost).unwrap_or_default();
        let plain = ways.is_none().then_some(Way { is_reversed: false, is_one_way: false, cost });
        let own = ways.as_ref().map(|ways| ways.of(&record, cost, rules.costs)).transpose()?;
        for Way { is_reversed, is_one_way, cost } in own.into_iter().flatten().chain(plain) {
            let [tail, head] = if is_reversed { [v, u] } else { [u, v] };
            let edge = instance.add_edge(tail, head, cost).map_err(|error| match error {
                InstanceError::NegativeCost { .. } => format!("{error}; see --convert-costs"),
                _ => error.to_string(),
            })?;
            if is_one_way {
                instance.make_one_way(edge);
            }
            directions.note(edge, record.row);
            lines.push(record.row.line);
            kept.extend(record.kept.clone());
        }
        Ok(())
    })?;
    for name in table.lone_names.iter().chain(rules.declared) {
        names.enter(name, instance).map_err(|cause| table.error(0, cause))?;
    }
    usage.unused.retain(|title| ways.iter().flat_map(Ways::titles).all(|own| own != *title));
    if let Some((line, cause)) = directions.objection(instance) {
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
