//! A GraphML document as tables: what its nodes are called, and which attribute is their prize.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use prizecut_core::tables::Layout;
use prizecut_core::text::{ReadError, Row, quoted};
use prizecut_model::internal::TypedCells;
use prizecut_model::internal::tables::{Kind, Switch, Table};

use super::Tabulated;
use super::edge_list::{Attribute, EdgeList};
use super::graphml::{Document, Element};
use crate::expression::Change;
use crate::network::Columns;
use crate::systems::System;
use crate::{Description, Fault};

/// Attributes in which programs keep the names that users know, when they make up the ids.
const LABELS: [&str; 4] = ["name", "shared name", "label", "id"];

/// `expected` has words from the other files.
pub(super) fn tabulate(
    document: Document,
    path: &Path,
    description: &Description,
    layout: Layout,
    expected: &[String],
    warnings: &mut Vec<String>,
) -> Result<Tabulated, ReadError> {
    let (Document { nodes, edges, size, graph }, located) =
        (document, |(line, cause)| ReadError::new(path, line, cause));
    // The nodes' attributes are laid out as those of edges are, after two cells.
    let mut table = EdgeList::new(size);
    for node in &nodes {
        table
            .push(node.line, [&node.ids[0], ""], node.attributes.clone())
            .map_err(|e| located((node.line, e)))?;
    }
    let naming =
        name_column(&table, description.node_name.as_deref(), expected).map_err(located)?;
    let names: Vec<String> = table.rows.iter().map(|row| row.cell(naming).into()).collect();
    let by_id: HashMap<&str, &String> =
        nodes.iter().map(|node| node.ids[0].as_str()).zip(&names).collect();

    let mut list = EdgeList::new(size);
    let is_mark =
        |own: &Attribute| ["directed", "direction", "oneway"].contains(&&*own.name.to_lowercase());
    let has_marks = edges.iter().any(|edge| edge.attributes.iter().any(is_mark));
    for Element { line, ids, is_directed, mut attributes } in edges {
        let name = |id: &'_ String| match by_id.get(id.as_str()) {
            Some(&name) => Ok(name.clone()),
            None if naming == 0 => Ok(id.clone()),
            None => Err(located((line, format!("there is no node {}", quoted(id))))),
        };
        let ends = [name(&ids[0])?, name(&ids[1])?];
        // `directed` says it all, and OSMnx marks both directions of a street that is not one-way.
        let is_stated = match description.directed {
            true => {
                attributes.iter().all(|own| own.name != "directed") && (is_directed || !has_marks)
            }
            false => is_directed && !description.undirected,
        };
        let word = if is_directed { "true" } else { "false" };
        attributes.extend(is_stated.then(|| Attribute::text("directed", word)));
        list.push(line, [&ends[0], &ends[1]], attributes)
            .map_err(|cause| located((line, cause)))?;
    }

    let column = |name: &str| {
        table.attributes.iter().position(|own| own.eq_ignore_ascii_case(name)).map(|i| i + 2)
    };
    let wanted = description.prize_column.as_deref().filter(|_| description.prizes.is_none());
    let prize = column(wanted.unwrap_or("prize"));
    if let (Some(wanted), None) = (wanted, prize) {
        return Err(located((0, lacking(wanted, &table))));
    } else if prize.is_some() && description.prizes.is_some() {
        warnings.push("the nodes' attribute `prize` is not used, since --prizes is given".into());
    }
    if column("required")
        .is_some_and(|i| table.rows.iter().any(|row| row.cell(i).eq_ignore_ascii_case("true")))
    {
        warnings.push("the nodes' attribute `required` is not used; see --require".into());
    }
    for (i, name) in
        (2..).zip(&table.attributes).filter(|_| description.skips_inactive() != Some(false))
    {
        let Some(switch) = Switch::headed(name) else { continue };
        let off = table.rows.iter().filter(|row| switch.is_off(row.cell(i))).count();
        if switch.selects(off, table.rows.len()) {
            let name = quoted(name);
            warnings.push(format!("the nodes' attribute {name} may switch off {off} of them, but is not used; see --exclude"));
        }
    }
    let alike = ["score", "weight", "value", "profit", "demand"].into_iter().find_map(column);
    if let Some(i) = alike.filter(|_| {
        prize.is_none() && description.prizes.is_none() && description.convert_prizes.is_none()
    }) {
        let name = quoted(&table.attributes[i - 2]);
        warnings.push(format!("the nodes' attribute {name} is not used; see --prize-column"));
    }
    let prize = prize.filter(|_| description.prizes.is_none());
    // The prizes' table has the names, any `x`, and the attributes that a formula names.
    let change = Change::new(description.convert_prizes.as_ref(), description.keep_prizes.as_ref());
    let operands = change.operands.iter().filter(|_| description.prizes.is_none());
    let operands = operands
        .map(|own| column(&own.name).ok_or_else(|| located((0, lacking(&own.name, &table)))));
    let x = prize.filter(|_| change.needs_x());
    let mut used: Vec<usize> = x.map(Ok).into_iter().chain(operands).collect::<Result<_, _>>()?;
    used.dedup();
    let prizes = (!used.is_empty() && (x.is_some() || !change.needs_x())).then(|| {
        let has_value = |row: &&Row| {
            x.as_ref()
                .map_or(&used[..], std::slice::from_ref)
                .iter()
                .any(|&i| !row.cell(i).is_empty())
        };
        let row = |row: &Row| {
            Row::typed(row.line, [naming].iter().chain(&used).map(|&i| row.typed_cell(i)))
        };
        let titles = used.iter().map(|&i| table.attributes[i - 2].clone());
        let (headings, mut layout) =
            (Vec::from_iter(["node".to_owned()].into_iter().chain(titles)), layout.clone());
        (layout.name_column, layout.prize_column) =
            (Some(headings[0].clone()), x.map(|_| headings[1].clone()));
        Table::of_rows(
            Some(headings),
            table.rows.iter().filter(has_value).map(row).collect(),
            path,
            Kind::Prizes,
            &layout,
        )
    });

    let position = |row: &Row| {
        let number = |name| row.cell(column(name)?).parse().ok().filter(|x: &f64| x.is_finite());
        Some([number("x")?, number("y")?])
    };
    let others: Vec<usize> =
        (2..2 + table.attributes.len()).filter(|&i| i != naming && Some(i) != prize).collect();
    let attributes = Columns {
        headings: others.iter().map(|&i| table.attributes[i - 2].clone()).collect(),
        rows: table
            .rows
            .iter()
            .map(|row| others.iter().map(|&i| row.cell(i).into()).collect())
            .collect(),
    };
    let coordinates = table.rows.iter().map(position).collect();
    Ok(Tabulated {
        vertices: names,
        prizes: prizes.transpose()?,
        attributes,
        coordinates,
        // As OSMnx writes it.
        system: graph.get("crs").filter(|own| !own.is_empty()).map(System::new),
        ..list.tabulate(path, layout)?
    })
}

fn lacking(attribute: &str, table: &EdgeList) -> String {
    let known: Vec<String> = table.attributes.iter().map(quoted).collect();
    format!("no node has the attribute {}; they have [{}]", quoted(attribute), known.join(", "))
}

/// The column of the nodes' table that names them: 0 for their ids.
fn name_column(
    table: &EdgeList,
    chosen: Option<&str>,
    expected: &[String],
) -> Result<usize, Fault> {
    let cells = |column: usize| table.rows.iter().map(move |row| row.cell(column));
    let clash = |column: usize| {
        let mut seen = HashSet::from([""]);
        table.rows.iter().find(|row| !seen.insert(row.cell(column)))
    };
    let title = |column: usize| if column == 0 { "id" } else { &table.attributes[column - 2] };
    let checked = |column| match clash(column) {
        Some(row) => {
            let (title, name) = (quoted(title(column)), quoted(row.cell(column)));
            Err((
                row.line,
                format!("the nodes' {title} cannot name them: {name} is empty or repeated"),
            ))
        }
        None => Ok(column),
    };
    checked(0)?;
    let columns = 2..2 + table.attributes.len();
    match chosen {
        Some("id") => return Ok(0),
        Some(chosen) => {
            return checked(
                columns
                    .clone()
                    .find(|&i| title(i) == chosen)
                    .ok_or_else(|| (0, lacking(chosen, table)))?,
            );
        }
        None => {}
    }

    let expected: HashSet<&str> = expected.iter().map(String::as_str).collect();
    let hits = |column| cells(column).filter(|cell| expected.contains(cell)).count();
    let is_numeric = |column| cells(column).all(|cell| cell.parse::<f64>().is_ok());
    let is_label = |column| LABELS.contains(&title(column).to_lowercase().as_str());
    let differs = |column| !cells(column).eq(cells(0));
    let possible =
        columns.filter(|&i| (is_label(i) || (hits(i) > 0 && !is_numeric(i))) && differs(i));
    let Some(label) = possible.rev().max_by_key(|&i| (hits(i), is_label(i))) else { return Ok(0) };
    match (hits(0), hits(label)) {
        (0, 1..) => checked(label),
        (0, 0) => Ok(if clash(label).is_none() { label } else { 0 }),
        (_, 0) => Ok(0),
        // Numbers meet by chance: the ids may equal some prizes.
        _ if is_numeric(0) && !is_numeric(label) => checked(label),
        _ if !is_numeric(0) && hits(0) >= hits(label) => Ok(0),
        _ => Err((
            0,
            format!(
                "the ids and {} could each name the nodes: choose with --node-name",
                quoted(title(label))
            ),
        )),
    }
}
