//! Decides which columns hold the names and the value.

use std::collections::HashSet;

use super::numbers::is_number;
use crate::text::{Row, quoted};

/// What a column is wanted for.
pub(super) struct Role {
    pub what: &'static str,
    flag: &'static str,
    /// Headings that mark it, the surest first.
    headings: &'static [&'static str],
    pub is_value: bool,
}

const fn role(
    what: &'static str,
    flag: &'static str,
    headings: &'static [&'static str],
    is_value: bool,
) -> Role {
    Role { what, flag, headings, is_value }
}

pub(super) const EDGES: [Role; 3] = [
    role(
        "source",
        "--source-column",
        &[
            "source", "from", "src", "u", "node1", "vertex1", "protein1", "gene1", "nodea",
            "genea", "tail",
        ],
        false,
    ),
    role(
        "target",
        "--target-column",
        &[
            "target", "to", "dst", "v", "node2", "vertex2", "protein2", "gene2", "nodeb", "geneb",
            "head",
        ],
        false,
    ),
    role("cost", "--cost-column", &["cost", "edgecost", "weight", "length", "distance"], true),
];
pub(super) const PRIZES: [Role; 2] = [
    role("name", "--name-column", &["name", "node", "vertex", "protein", "gene"], false),
    role("prize", "--prize-column", &["prize", "profit", "weight", "score", "value"], true),
];
/// A first column with such a heading numbers the rows, if there are columns enough without it.
const INDEX_HEADINGS: [&str; 7] = ["", "id", "index", "row", "no", "edgeid", "unnamed0"];

fn simplified(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a row has a usual heading for every role.
pub(super) fn has_usual_headings(row: &Row, roles: &[Role]) -> bool {
    roles
        .iter()
        .all(|role| row.cells.iter().any(|cell| role.headings.contains(&simplified(cell).as_str())))
}

/// The column for each role, given the user's choices, the header if any, and the first data rows.
pub(super) fn choose(
    roles: &[Role],
    choices: &[&Option<String>],
    header: Option<&Row>,
    data: &[&Row],
) -> Result<Vec<usize>, String> {
    let headings: Vec<String> =
        header.iter().flat_map(|row| &row.cells).map(|cell| simplified(cell)).collect();
    let width = data.iter().copied().chain(header).map(|row| row.cells.len()).max().unwrap_or(0);
    let mut columns: Vec<Option<usize>> = Vec::new();
    for choice in choices {
        columns.push(
            choice.as_deref().map(|choice| named(choice, header, &headings, width)).transpose()?,
        );
    }

    let by_heading = |role: &Role, taken: &[Option<usize>]| {
        let find = |heading: &&str| {
            (0..headings.len()).find(|&i| headings[i] == *heading && !taken.contains(&Some(i)))
        };
        role.headings.iter().find_map(find)
    };
    // One end alone is not recognised: `source` may as well say where a row came from.
    let ends_known = roles
        .iter()
        .zip(&columns)
        .all(|(role, own)| role.is_value || own.is_some() || by_heading(role, &columns).is_some());
    for (i, role) in roles.iter().enumerate().filter(|(_, role)| role.is_value || ends_known) {
        columns[i] = columns[i].or_else(|| by_heading(role, &columns));
    }

    let guesses_ends = roles.len() > 1 && !roles[1].is_value && columns[..2].contains(&None);
    let has_index = width > roles.len()
        && headings.first().is_some_and(|first| INDEX_HEADINGS.contains(&first.as_str()));
    let is_numeric = |&column: &usize| {
        let cells = data.iter().filter_map(|row| row.cells.get(column));
        2 * cells.filter(|cell| is_number(cell)).count() > data.len()
    };
    for (i, role) in roles.iter().enumerate() {
        if columns[i].is_some() {
            continue;
        }
        // In a prize table `id` may well be the name, so only numbers make it an index.
        let first = usize::from(has_index && (headings[0].is_empty() || is_numeric(&0)));
        let mut free: Vec<usize> =
            (first..width).filter(|&column| !columns.contains(&Some(column))).collect();
        if role.is_value && free.len() > 1 {
            free.retain(is_numeric);
            if free.len() > 1 {
                let list: Vec<String> =
                    free.iter().map(|column| (column + 1).to_string()).collect();
                return Err(format!(
                    "columns {} could each be the {}: choose with {}",
                    list.join(", "),
                    role.what,
                    role.flag
                ));
            }
        }
        let remedy = if role.what == "cost" { "--edge-cost" } else { "--delimiter" };
        columns[i] = Some(*free.first().ok_or_else(|| {
            format!("there is no column for the {}; see {} and {remedy}", role.what, role.flag)
        })?);
    }
    if let Some(i) = (1..columns.len()).find(|&i| columns[..i].contains(&columns[i])) {
        return Err(format!("{} names a column that is used already", roles[i].flag));
    }
    let columns: Vec<usize> = columns.into_iter().flatten().collect();
    let spare = (0..width).filter(|column| !columns.contains(column));
    let spare = spare.filter(|column| !(has_index && *column == 0 && is_numeric(column)));
    match guesses_ends.then(|| rival_end([columns[0], columns[1]], spare, data)).flatten() {
        Some(rival) => Err(format!(
            "columns {}, {} and {} could each be an end of an edge: choose with {} and {}",
            columns[0] + 1,
            columns[1] + 1,
            rival + 1,
            roles[0].flag,
            roles[1].flag
        )),
        None => Ok(columns),
    }
}

/// A spare column that may hold vertices as well as the guessed ends do. Ends that have a name in
/// common have no rival; otherwise one of them may be an edge's label or kind.
fn rival_end(
    ends: [usize; 2],
    mut spare: impl Iterator<Item = usize>,
    data: &[&Row],
) -> Option<usize> {
    let names = |column: usize| -> HashSet<&String> {
        data.iter().filter_map(|row| row.cells.get(column)).filter(|c| !c.is_empty()).collect()
    };
    let [sources, targets] = ends.map(names);
    if !sources.is_disjoint(&targets) {
        return None;
    }
    spare.find(|&column| {
        (names(column).into_iter())
            .any(|cell| !is_number(cell) || sources.contains(cell) || targets.contains(cell))
    })
}

/// A warning if the value was taken, unasked, from a column that may mean something else, such as
/// a confidence or a p-value.
pub(super) fn doubt(
    roles: &[Role],
    choices: &[&Option<String>],
    header: &Row,
    columns: &[usize],
) -> Option<String> {
    let i = roles.iter().position(|role| role.is_value).filter(|&i| choices[i].is_none())?;
    let (role, heading) = (&roles[i], header.cells.get(columns[i])?);
    (!role.headings.contains(&simplified(heading).as_str())).then(|| {
        format!(
            "the column {} is taken as the {}; {} confirms or changes that",
            quoted(heading),
            role.what,
            role.flag
        )
    })
}

fn named(
    choice: &str,
    header: Option<&Row>,
    headings: &[String],
    width: usize,
) -> Result<usize, String> {
    let cells = header.map_or(&[][..], |row| &row.cells);
    (cells.iter().position(|cell| cell == choice))
        .or_else(|| {
            choice
                .parse::<usize>()
                .ok()
                .filter(|number| (1..=width).contains(number))
                .map(|number| number - 1)
        })
        .or_else(|| {
            headings
                .iter()
                .position(|heading| !heading.is_empty() && *heading == simplified(choice))
        })
        .ok_or_else(|| match cells {
            [] => format!(
                "there is no column {}: the table has {width} columns and no header",
                quoted(choice)
            ),
            _ => format!(
                "there is no column {} among {}",
                quoted(choice),
                cells.iter().map(quoted).collect::<Vec<_>>().join(", ")
            ),
        })
}
