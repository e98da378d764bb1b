//! The solution of PACE 2018: `VALUE`, and one edge a line.

use std::collections::HashSet;
use std::io::{self, Write};

use super::{Fault, Listing, Outcome, lines, objective};

pub(super) fn write(out: &mut dyn Write, outcome: &Outcome<'_>) -> io::Result<()> {
    let Outcome { input, solution, .. } = *outcome;
    let joined: HashSet<_> =
        solution.edges.iter().flat_map(|&edge| input.instance.ends(edge)).collect();
    if let lonely @ 1.. = solution.vertices.len() - joined.len() {
        let _ = writeln!(
            io::stderr(),
            "warning: the PACE format cannot list vertices without an edge, and leaves out {lonely}; the other formats keep them"
        );
    }
    solution.objective.iter().try_for_each(|objective| writeln!(out, "VALUE {objective}"))?;
    let mut edges =
        solution.edges.iter().map(|&edge| input.instance.ends(edge).map(|v| input.name(v)));
    edges.try_for_each(|[u, v]| writeln!(out, "{u} {v}"))
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let mut listing = Listing { edges_only: true, ..Listing::default() };
    for (line, words) in lines(text) {
        match words[..] {
            [key, value] if listing.objective.is_none() && key.eq_ignore_ascii_case("VALUE") => {
                listing.objective = objective(line, value)?;
            }
            [u, v] => listing.edges.push((line, [u.into(), v.into()])),
            _ => return Err((line, "expected two vertices".into())),
        }
    }
    Ok(listing)
}
