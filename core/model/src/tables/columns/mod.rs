//! Decides which columns hold the names and the value.
//!
//! The evidence is the headings, and which columns share names with each other and with the other
//! table. Position decides only where nothing speaks against it. If two readings stay plausible,
//! that is an error which names the flag.

mod ends;
pub(crate) mod headings;
mod name;
mod profile;
mod value;

use std::borrow::Cow;
use std::collections::HashSet;

pub(super) use profile::Column;
pub(super) use value::{doubt_of_costs, doubt_of_prizes};

use super::conversion::Conversion;
use super::table::{Kind, Table};
use crate::text::quoted;
use headings::Heading;

/// The columns to read, and a warning if another reading is less likely but possible.
pub(super) struct Choice {
    pub names: Vec<usize>,
    pub value: Option<usize>,
    pub doubt: Vec<String>,
}

/// `expected` has words from the prizes and the required vertices.
pub(super) fn of_edges(
    table: &Table,
    columns: &[Column<'_>],
    expected: &HashSet<Cow<'_, str>>,
    conversion: Option<Conversion<'_>>,
) -> Result<Choice, String> {
    let layout = &table.layout;
    let [source, target] = &layout.end_columns;
    let flags = [
        ("--source-column", source),
        ("--target-column", target),
        ("--cost-column", &layout.cost_column),
    ];
    let [source, target, cost] = chosen(table, columns, flags)?;
    let has_cost = layout.edge_cost.is_none() && conversion.is_none_or(|own| own.needs_value);
    let free: Vec<&Column<'_>> = columns.iter().filter(|c| Some(c.index) != cost).collect();
    let names = ends::choose(&free, [source, target], has_cost && cost.is_none(), expected)?;
    let mut choice =
        Choice { names: names.into(), value: cost.filter(|_| has_cost), doubt: Vec::new() };
    if has_cost && cost.is_none() {
        value::choose(Kind::Edges, columns, conversion.is_some(), &mut choice)?;
    }
    Ok(choice)
}

/// For a table of prizes, or a list of names.
pub(super) fn of_vertices(
    table: &Table,
    columns: &[Column<'_>],
    is_vertex: &dyn Fn(&str) -> bool,
    conversion: Option<Conversion<'_>>,
) -> Result<Choice, String> {
    let layout = &table.layout;
    let flags = [("--name-column", &layout.name_column), ("--prize-column", &layout.prize_column)];
    let [name, prize] = chosen(table, columns, flags)?;
    let needs_value = table.kind == Kind::Prizes
        && prize.is_none()
        && conversion.is_none_or(|own| own.needs_value);
    let free: Vec<&Column<'_>> = columns.iter().filter(|c| Some(c.index) != prize).collect();
    let (name, doubt) = match name {
        Some(name) => (name, None),
        None => name::choose(&free, needs_value, is_vertex)?,
    };
    let mut choice = Choice { names: vec![name], value: prize, doubt: Vec::from_iter(doubt) };
    if needs_value {
        value::choose(Kind::Prizes, columns, conversion.is_some(), &mut choice)?;
    }
    Ok(choice)
}

/// The columns that flags name.
fn chosen<const N: usize>(
    table: &Table,
    columns: &[Column<'_>],
    flags: [(&str, &Option<String>); N],
) -> Result<[Option<usize>; N], String> {
    let mut found = [None; N];
    for (i, (flag, name)) in flags.into_iter().enumerate() {
        let Some(name) = name else { continue };
        found[i] = Some(named(table, columns, name)?);
        if found[..i].contains(&found[i]) {
            return Err(format!("{flag} names a column that is used already"));
        }
    }
    Ok(found)
}

pub(super) fn named(table: &Table, columns: &[Column<'_>], name: &str) -> Result<usize, String> {
    let (number, like) = (name.parse::<usize>().ok(), Heading::new(name).simplified);
    (columns.iter().position(|column| table.header.is_some() && column.heading.text == name))
        .or_else(|| number?.checked_sub(1).filter(|&index| index < columns.len()))
        .or_else(|| columns.iter().position(|c| !like.is_empty() && c.heading.simplified == like))
        .ok_or_else(|| match table.header {
            Some(_) => format!("there is no column {} among {}", quoted(name), listed(columns)),
            None => format!(
                "there is no column {}: the table has {} columns and no header",
                quoted(name),
                columns.len()
            ),
        })
}

fn listed<'a>(columns: impl IntoIterator<Item = &'a Column<'a>>) -> String {
    const MAX_SHOWN: usize = 30;
    let mut labels: Vec<String> =
        columns.into_iter().take(MAX_SHOWN + 1).map(Column::label).collect();
    labels.get_mut(MAX_SHOWN).into_iter().for_each(|last| *last = "…".into());
    labels.join(", ")
}

/// The item with at least twice the score of any other, which must not be zero; or the only one.
fn outstanding<T: Copy>(items: &[T], score: impl Fn(T) -> usize) -> Option<T> {
    let mut scored: Vec<(usize, T)> = items.iter().map(|&item| (score(item), item)).collect();
    scored.sort_by_key(|entry| std::cmp::Reverse(entry.0));
    match scored[..] {
        [(_, only)] => Some(only),
        [(best, item), (second, _), ..] if best > 0 && best >= 2 * second => Some(item),
        _ => None,
    }
}
