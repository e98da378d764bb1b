//! Writes STP files.

use std::io::{self, Write};

use super::statement;
use crate::{Decimal, Instance};

/// Writes an instance in the STP format, with each line of `remark` in its comment section.
///
/// The usual sections have no forests: a plain one is written as a tree, with one more vertex for its
/// root. A problem with arcs or constraints is written as it is, with a section of our own. It is
/// refused if a constraint is not a standard one.
pub fn write(instance: &Instance, remark: &str, mut out: impl Write) -> io::Result<()> {
    let (instance, statements) = match instance.is_plain() {
        true => (&*instance.flattened(), Vec::new()),
        false => (instance, statement::lines(instance)?),
    };
    let has_weights = instance.maximises() && statements.is_empty();
    let root = instance.root().filter(|_| !instance.is_plain());
    let fixed: Vec<_> = instance.vertices().filter(|&v| instance.is_fixed(v)).collect();
    let prized: Vec<_> = instance
        .vertices()
        .filter(|&v| has_weights || instance.prize(v) != Decimal::ZERO)
        .collect();
    let (problem, keyword) = match (fixed.len(), prized.len()) {
        _ if instance.is_directed() => ("Steiner Arborescence Problem", "T"),
        _ if !instance.is_plain() => ("Steiner Problem in Graphs with Limits", "T"),
        _ if has_weights => ("Maximum Node Weight Connected Subgraph", "T"),
        (0, _) => ("Prize-Collecting Steiner Problem in Graphs", "T"),
        (_, 0) => ("Classical Steiner tree problem in graphs", "T"),
        (1, _) => ("Rooted Prize-Collecting Steiner Problem in Graphs", "RootP"),
        _ => ("Rooted Prize-Collecting Steiner Problem in Graphs", "T"),
    };

    writeln!(out, "33D32945 STP File, STP Format Version 1.0\n\nSECTION Comment")?;
    writeln!(out, "Problem \"{problem}\"")?;
    for line in remark.lines() {
        writeln!(out, "Remark \"{}\"", line.replace(|c: char| c == '"' || c.is_control(), "'"))?;
    }
    writeln!(out, "END\n\nSECTION Graph")?;
    writeln!(out, "Nodes {}\nEdges {}", instance.vertex_count(), instance.edge_count())?;
    for edge in instance.edges() {
        let [u, v] = instance.ends(edge).map(|v| v.index() + 1);
        match instance.cost(edge) {
            cost if instance.is_one_way(edge) => writeln!(out, "A {u} {v} {cost}")?,
            Decimal::ZERO if has_weights => writeln!(out, "E {u} {v}")?,
            cost => writeln!(out, "E {u} {v} {cost}")?,
        }
    }
    writeln!(out, "END\n\nSECTION Terminals\nTerminals {}", fixed.len() + prized.len())?;
    for v in fixed {
        writeln!(out, "{} {}", if Some(v) == root { "Root" } else { keyword }, v.index() + 1)?;
    }
    for v in prized {
        writeln!(
            out,
            "{} {} {}",
            if has_weights { "T" } else { "TP" },
            v.index() + 1,
            instance.prize(v)
        )?;
    }
    if instance.vertices().any(|v| instance.vertex_cost(v) != Decimal::ZERO) {
        writeln!(out, "END\n\nSECTION NodeWeights")?;
        instance.vertices().try_for_each(|v| writeln!(out, "NW {}", instance.vertex_cost(v)))?;
    }
    if instance.offset() != Decimal::ZERO {
        writeln!(out, "END\n\nSECTION Presolve\nFixed {}", instance.offset())?;
    }
    statement::write(&statements, &mut out)?;
    writeln!(out, "END\n\nEOF")
}
