//! GraphML, with the `name` attribute that Cytoscape labels nodes by.

use std::collections::HashMap;
use std::io::{self, Write};

use prizecut_core::Decimal;
use prizecut_core::text::escape_xml;

use super::kept::{Kept, distinct, is_number};
use super::{Answer, Listing, legible, objective};
use crate::networks::graphml::parse;
use crate::{Fault, Network};

/// The graph's attribute which says that only the nodes that are `chosen` are the tree's.
const EXPLAINED: &str = "explained";

/// An attribute's name, its type, and its value on each element of one kind.
type Column = (String, &'static str, Vec<String>);

fn column<T: ToString>(
    name: &str,
    kind: &'static str,
    values: impl IntoIterator<Item = T>,
) -> Column {
    (name.into(), kind, values.into_iter().map(|value| value.to_string()).collect())
}

/// Our columns, and then the input's with the cells in `rows`.
fn with_kept(mut columns: Vec<Column>, headings: Vec<String>, rows: &[Vec<String>]) -> Vec<Column> {
    let ours: Vec<&str> = columns.iter().map(|column| column.0.as_str()).collect();
    for (i, heading) in distinct(&ours, headings).into_iter().enumerate() {
        let cells = || rows.iter().map(|row| &row[i]).filter(|cell| !cell.is_empty());
        let kind = match cells().all(|cell| is_number(cell)) && cells().next().is_some() {
            true if cells().all(|cell| cell.parse::<i64>().is_ok()) => "long",
            true => "double",
            false => "string",
        };
        columns.push(column(&heading, kind, rows.iter().map(|row| &row[i])));
    }
    columns
}

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    let (input, instance, kept) = (&network.input, &network.input.instance, Kept(network));
    let (vertices, edges) = (answer.listed().map(|own| own.0), answer.edges.iter().copied());
    let mut of_graph = vec![
        column("status", "string", [&answer.status]),
        column("objective", "double", answer.objective),
        column("bound", "double", answer.bound),
        column("gap", "double", answer.gap),
    ];
    of_graph.extend(answer.warning.as_ref().map(|warning| column("warning", "string", [warning])));
    let mut of_nodes = vec![
        column("name", "string", vertices.clone().map(|v| legible(&input.name(v)))),
        column("prize", "double", vertices.clone().map(|v| instance.prize(v))),
        column("required", "boolean", vertices.clone().map(|v| instance.is_fixed(v))),
    ];
    if let verdicts @ [_, ..] = &answer.verdicts[..] {
        let digits =
            |value: Option<Decimal>| value.map(|value| value.to_string()).unwrap_or_default();
        of_graph.push(column(EXPLAINED, "boolean", [true]));
        of_nodes.extend([
            column("chosen", "boolean", verdicts.iter().map(|own| own.chosen)),
            column("margin", "double", verdicts.iter().map(|own| digits(own.margin))),
            column("least_margin", "double", verdicts.iter().map(|own| digits(own.least_margin))),
            column("proved", "boolean", verdicts.iter().map(|own| own.proved)),
            column("frequency", "double", verdicts.iter().filter_map(|own| own.frequency)),
        ]);
    }
    let of_edges = vec![column("cost", "double", edges.clone().map(|edge| instance.cost(edge)))];
    let own_counts = [of_graph.len(), of_nodes.len(), of_edges.len()];
    let domains = [
        ("graph", of_graph),
        (
            "node",
            with_kept(
                of_nodes,
                kept.vertex_headings(),
                &Vec::from_iter(vertices.clone().map(|v| kept.of_vertex(Some(v)))),
            ),
        ),
        (
            "edge",
            with_kept(
                of_edges,
                kept.edge_headings(),
                &Vec::from_iter(edges.clone().map(|e| kept.of_edge(Some(e)))),
            ),
        ),
    ];
    // An id must be a plain token, which a heading or a name need not be.
    let key = |domain: usize, i: usize| match &domains[domain] {
        (_, columns) if i < own_counts[domain] => columns[i].0.clone(),
        (name, _) => format!("{name}{i}"),
    };
    let data = |domain: usize, element: usize| -> String {
        let values =
            domains[domain].1.iter().map(|column| column.2.get(element).filter(|v| !v.is_empty()));
        let field = |(i, value): (_, Option<&String>)| {
            Some(format!("<data key=\"{}\">{}</data>", key(domain, i), escape_xml(value?)))
        };
        values.enumerate().filter_map(field).collect()
    };

    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
    writeln!(out, "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
    for (place, (domain, columns)) in domains.iter().enumerate() {
        for (i, (name, kind, _)) in columns.iter().enumerate() {
            let (id, name) = (key(place, i), escape_xml(name));
            writeln!(
                out,
                "  <key id=\"{id}\" for=\"{domain}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>"
            )?;
        }
    }
    let kind = if instance.is_directed() { "directed" } else { "undirected" };
    writeln!(out, "  <graph id=\"solution\" edgedefault=\"{kind}\">\n    {}", data(0, 0))?;
    for (i, v) in vertices.enumerate() {
        writeln!(out, "    <node id=\"n{}\">{}</node>", v.index() + 1, data(1, i))?;
    }
    for (i, ends) in answer.pairs(instance).into_iter().enumerate() {
        let [u, v] = ends.map(|v| v.index() + 1);
        writeln!(out, "    <edge source=\"n{u}\" target=\"n{v}\">{}</edge>", data(2, i))?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let document = parse(text)?;
    let named = document.nodes.iter().filter_map(|node| Some((&node.ids[0], node.get("name")?)));
    let names: HashMap<&String, &str> = named.collect();
    let name = |id: &String| names.get(id).map_or_else(|| id.clone(), |&name| name.into());
    let is_explained = document.graph.get(EXPLAINED).is_some();
    let chosen =
        document.nodes.iter().filter(|node| !is_explained || node.get("chosen") == Some("true"));
    Ok(Listing {
        objective: document.graph.get("objective").map_or(Ok(None), |value| objective(0, value))?,
        vertices: chosen.map(|node| (node.line, name(&node.ids[0]))).collect(),
        edges: document
            .edges
            .iter()
            .map(|edge| (edge.line, edge.ids.each_ref().map(name)))
            .collect(),
        edges_only: false,
    })
}
