//! The file of `--groups`. Its layout follows from its headings, or else from which cells are vertices.

use std::collections::BTreeMap;

use prizecut_core::constraint::Groups;
use prizecut_core::text::{ReadError, Row, quoted};
use prizecut_core::{Input, VertexId};
use prizecut_model::internal::first_few;
use prizecut_model::internal::tables::{is_missing, is_name_heading};

use crate::lists::List;

const LAYOUTS: &str = "write one group a line, or a table with the headings `group` and `member`";

/// A line, and its cells.
type Line = (usize, Vec<String>);
/// A line, the name of a group, and a member of that.
type Membership = (usize, String, String);
type IsVertex<'a> = &'a dyn Fn(&str) -> bool;

fn is_group_heading(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let mut words = cell.split(|c: char| !c.is_alphabetic());
    words.any(|word| {
        ["group", "groups", "groupid", "set", "geneset", "class", "cluster"].contains(&word)
    })
}

/// The names in a cell, which may list several.
fn names(cell: &str, is_vertex: IsVertex<'_>) -> Vec<String> {
    let split = |marks: &[char]| {
        Vec::from_iter(
            cell.split(marks).map(str::trim).filter(|own| !own.is_empty()).map(String::from),
        )
    };
    let words =
        Some(split(&[',', ';', '|', ' ', '\t'])).filter(|own| own.iter().any(|own| is_vertex(own)));
    match split(&[',', ';', '|', '\t']) {
        _ if is_vertex(cell) => vec![cell.into()],
        parts if parts.iter().all(|own| is_vertex(own)) => parts,
        parts => words.unwrap_or(parts),
    }
}

/// A table whose headings say where the groups are.
fn by_headings(
    header: &[String],
    lines: &[Line],
    is_vertex: IsVertex<'_>,
) -> Result<Vec<Membership>, String> {
    let cell = |line: &Line, column: usize| line.1.get(column).cloned().unwrap_or_default();
    let width = lines.iter().map(|line| line.1.len()).fold(header.len(), usize::max);
    let members = |column: usize| {
        lines.iter().flat_map(move |line| {
            names(&cell(line, column), is_vertex).into_iter().map(move |name| (line, name))
        })
    };
    let known = |column: usize| members(column).filter(|own| is_vertex(&own.1)).count();
    let headed =
        Vec::from_iter((0..header.len()).filter(|&column| is_group_heading(&header[column])));
    if headed.len() == header.len() {
        let group = |column: usize| {
            members(column).map(move |(line, name)| (line.0, column.to_string(), name))
        };
        return Ok((0..width).flat_map(group).collect());
    }
    let is_for_members = |column: &usize| {
        header.get(*column).is_none_or(|own| {
            own.to_lowercase().contains("member") || (is_name_heading(own) && !own.is_empty())
        })
    };
    let group = headed.iter().copied().find(|column| !is_for_members(column)).ok_or(LAYOUTS)?;
    let mut others =
        Vec::from_iter((0..width).filter(|&column| column != group && known(column) > 0));
    if others.iter().any(is_for_members) {
        others.retain(is_for_members);
    } else if others.len() != 1 {
        return Err(format!("it is unclear which column has the members: {LAYOUTS}"));
    }
    let groups = |(line, name): (&Line, String)| {
        let own = cell(line, group);
        let labels = own.split([';', '|']).map(str::trim).filter(|label| !is_missing(label));
        Vec::from_iter(labels.map(|label| (line.0, label.to_owned(), name.clone())))
    };
    Ok(others.into_iter().flat_map(members).flat_map(groups).collect())
}

/// One group a line, perhaps after its name; or on each line a member and then its group's name.
fn by_lines(mut lines: Vec<Line>, is_vertex: IsVertex<'_>) -> Result<Vec<Membership>, String> {
    for (_, cells) in &mut lines {
        cells.retain(|cell| !cell.is_empty());
        if let Some((label, rest)) = cells[0]
            .clone()
            .split_once(':')
            .filter(|own| !is_vertex(&cells[0]) && (own.1.is_empty() || own.1.starts_with(' ')))
        {
            cells.splice(..1, [label.to_owned(), rest.trim().to_owned()]);
        }
    }
    let is_label = |lines: &[Line], column: usize| {
        let is_one = |line: &Line| {
            line.1
                .get(column)
                .is_some_and(|own| !names(own, is_vertex).iter().any(|own| is_vertex(own)))
        };
        lines.iter().all(|line| line.1.len() > 1 && is_one(line))
    };
    let are_pairs = lines.iter().all(|line| line.1.len() == 2);
    let has_header =
        are_pairs && lines.len() > 1 && (0..2).all(|column| is_label(&lines[..1], column));
    let body = &lines[usize::from(has_header)..];
    let label =
        [0, 1].into_iter().take(1 + usize::from(are_pairs)).find(|&own| is_label(body, own));
    let mut memberships = Vec::new();
    for (line, cells) in if label.is_some() { body } else { &lines } {
        let group = label.map_or(line.to_string(), |column| cells[column].clone());
        let own = (0..)
            .zip(cells)
            .filter(|own| Some(own.0) != label)
            .flat_map(|own| names(own.1, is_vertex));
        memberships
            .extend(own.filter(|_| !is_missing(&group)).map(|name| (*line, group.clone(), name)));
    }
    if label.is_none() && lines.len() > 1 && memberships.len() == lines.len() {
        return Err("each line would be a group of one: put a group's members on one line, or see --require-file".into());
    }
    Ok(memberships)
}

fn memberships(list: &List, is_vertex: IsVertex<'_>) -> Result<Vec<Membership>, String> {
    let cells = |row: &Row| match list.line(row.line).filter(|line| is_vertex(line)) {
        Some(name) => (row.line, vec![name.into()]),
        None => (row.line, row.cells.clone()),
    };
    let mut lines = Vec::from_iter(
        list.rows().map(cells).filter(|line| line.1.iter().any(|cell| !cell.is_empty())),
    );
    if list.has_ending(".gmt") {
        // The second cell describes the group.
        lines.iter_mut().filter(|line| line.1.len() > 1).for_each(|line| _ = line.1.remove(1));
    }
    let is_header = |line: &Line| {
        line.1.iter().any(|cell| is_group_heading(cell))
            && !line.1.iter().flat_map(|cell| names(cell, is_vertex)).any(|own| is_vertex(&own))
    };
    match &lines[..] {
        [first, rest @ ..] if is_header(first) && first.1.len() > 1 => {
            by_headings(&first.1, rest, is_vertex)
        }
        [first, rest @ ..] if is_header(first) => by_lines(rest.to_vec(), is_vertex),
        [first, ..] if first.1[0].is_empty() => {
            Err(format!("the first column has no heading: {LAYOUTS}"))
        }
        _ => by_lines(lines, is_vertex),
    }
}

pub(crate) fn read(
    list: &List,
    input: &mut Input,
    skips_unknown: bool,
) -> Result<Groups, ReadError> {
    let by_name = input.by_name();
    let all =
        memberships(list, &|name| by_name(name).is_some()).map_err(|cause| list.error(0, cause))?;
    let (mut groups, mut unknown) = (BTreeMap::<_, (usize, Vec<VertexId>)>::new(), Vec::new());
    for (line, group, name) in all {
        let members = &mut groups.entry(group).or_insert((line, Vec::new())).1;
        match by_name(&name) {
            Some(v) => members.push(v),
            None if skips_unknown => unknown.push(name),
            None => {
                let cause = format!(
                    "there is no vertex {}. If it is a member, --skip-unknown goes on without; otherwise {LAYOUTS}",
                    quoted(&name)
                );
                return Err(list.error(line, cause));
            }
        }
    }
    drop(by_name);
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort();
    if let Some((line, _)) = groups.iter().find(|group| group.1.is_empty()) {
        return Err(list.error(
            *line,
            format!("no member of this group is a vertex; if it is no group, {LAYOUTS}"),
        ));
    } else if groups.is_empty() {
        return Err(list.error(0, "the file names no group".into()));
    } else if !unknown.is_empty() {
        input
            .warnings
            .push(format!("there is no vertex {}; the groups go on without", first_few(&unknown)));
    }
    Ok(Groups(groups.into_iter().map(|group| group.1).collect()))
}
