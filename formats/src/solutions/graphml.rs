//! GraphML, with the `name` attribute that Cytoscape labels nodes by.

use std::collections::HashMap;
use std::io::{self, Write};

use prizecut_core::text::escape_xml;

use super::{Fault, Listing, Outcome, objective};

const KEYS: [(&str, &str, &str); 6] = [
    ("status", "graph", "string"),
    ("objective", "graph", "double"),
    ("name", "node", "string"),
    ("prize", "node", "double"),
    ("required", "node", "boolean"),
    ("cost", "edge", "double"),
];

pub(super) fn write(out: &mut dyn Write, outcome: &Outcome<'_>) -> io::Result<()> {
    let Outcome { input, solution, .. } = *outcome;
    let instance = &input.instance;
    let data = |key: &str, value: &dyn ToString| {
        format!("<data key=\"{key}\">{}</data>", escape_xml(&value.to_string()))
    };
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
    )?;
    for (name, domain, kind) in KEYS {
        writeln!(
            out,
            "  <key id=\"{name}\" for=\"{domain}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>"
        )?;
    }
    let value =
        solution.objective.map(|objective| data("objective", &objective)).unwrap_or_default();
    writeln!(
        out,
        "  <graph id=\"solution\" edgedefault=\"undirected\">\n    {}{value}",
        data("status", &solution.status)
    )?;
    // An id must be a plain token, which a name need not be.
    for &v in &solution.vertices {
        let fields = [
            data("name", &input.name(v)),
            data("prize", &instance.prize(v)),
            data("required", &instance.is_fixed(v)),
        ];
        writeln!(out, "    <node id=\"n{}\">{}</node>", v.index() + 1, fields.concat())?;
    }
    for &edge in &solution.edges {
        let [u, v] = instance.ends(edge).map(|v| v.index() + 1);
        writeln!(
            out,
            "    <edge source=\"n{u}\" target=\"n{v}\">{}</edge>",
            data("cost", &instance.cost(edge))
        )?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let document = roxmltree::Document::parse(text)
        .map_err(|error| (error.pos().row as usize, error.to_string()))?;
    let elements =
        |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag));
    let keys: HashMap<_, _> =
        elements("key").map(|key| (key.attribute("id"), key.attribute("attr.name"))).collect();
    let data = |element: roxmltree::Node<'_, '_>, name: &str| {
        let mut fields = element
            .children()
            .filter(|field| keys.get(&field.attribute("key")) == Some(&Some(name)));
        fields.find_map(|field| field.text().map(String::from))
    };
    let graph = elements("graph").next().ok_or((0, "there is no <graph>".to_owned()))?;
    let named = |node| Some((roxmltree::Node::attribute(&node, "id")?, data(node, "name")));
    let names: HashMap<&str, Option<String>> = elements("node").filter_map(named).collect();
    let name = |id: Option<&str>| {
        id.map(|id| names.get(id).cloned().flatten().unwrap_or_else(|| id.into()))
            .unwrap_or_default()
    };
    Ok(Listing {
        objective: data(graph, "objective").map_or(Ok(None), |value| objective(0, value.trim()))?,
        vertices: elements("node").map(|node| (0, name(node.attribute("id")))).collect(),
        edges: elements("edge")
            .map(|edge| (0, ["source", "target"].map(|end| name(edge.attribute(end)))))
            .collect(),
        edges_only: false,
    })
}
