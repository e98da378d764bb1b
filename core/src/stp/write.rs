//! Writes STP files.

use std::io::{self, Write};

use crate::{Decimal, Instance};

/// Writes an instance in the STP format, with each line of `remark` in its comment section.
pub fn write(instance: &Instance, remark: &str, mut out: impl Write) -> io::Result<()> {
    let fixed: Vec<_> = instance.vertices().filter(|&v| instance.is_fixed(v)).collect();
    let prized: Vec<_> = instance
        .vertices()
        .filter(|&v| !instance.is_fixed(v) && instance.prize(v) > Decimal::ZERO)
        .collect();
    let (problem, keyword) = match (fixed.len(), prized.len()) {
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
        writeln!(out, "E {u} {v} {}", instance.cost(edge))?;
    }
    writeln!(out, "END\n\nSECTION Terminals\nTerminals {}", fixed.len() + prized.len())?;
    for v in fixed {
        writeln!(out, "{keyword} {}", v.index() + 1)?;
    }
    for v in prized {
        writeln!(out, "TP {} {}", v.index() + 1, instance.prize(v))?;
    }
    writeln!(out, "END\n\nEOF")
}
