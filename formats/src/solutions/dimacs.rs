//! The solution file of the 11th DIMACS Challenge. dapcstp's is a dialect of it.

use std::io::{self, Write};

use prizecut_core::{Decimal, Instance, VertexId};

use super::{Answer, Listing, lines, objective};
use crate::{Fault, Network};

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    let (input, seconds) = (&network.input, answer.seconds);
    let name =
        network.file_name().to_string_lossy().replace(|c: char| c == '"' || c.is_control(), "'");
    writeln!(out, "SECTION Comment\nName \"{name}\"\nProblem \"{}\"", problem(&input.instance))?;
    answer.caveat().iter().try_for_each(|caveat| writeln!(out, "Remark \"{caveat}\""))?;
    writeln!(
        out,
        "Program \"prizecut\"\nVersion \"{}\"\nEnd\n\nSECTION Solutions",
        env!("CARGO_PKG_VERSION")
    )?;
    answer
        .objective
        .iter()
        .try_for_each(|objective| writeln!(out, "Solution {seconds:.3} {objective}"))?;
    writeln!(out, "End\n\nSECTION Run\nThreads {}\nTime {seconds:.3}", answer.threads)?;
    let Some(objective) = answer.objective else {
        return writeln!(out, "End");
    };
    answer.bound.iter().try_for_each(|bound| writeln!(out, "Dual {bound}"))?;
    writeln!(out, "Primal {objective}\nEnd\n\nSECTION Finalsolution")?;
    writeln!(out, "Vertices {}", answer.vertices.len())?;
    answer.vertices.iter().try_for_each(|&v| writeln!(out, "V {}", input.name(v)))?;
    writeln!(out, "Edges {}", answer.edges.len())?;
    for [u, v] in answer.pairs(&input.instance).into_iter().map(|ends| ends.map(|v| input.name(v)))
    {
        writeln!(out, "E {u} {v}")?;
    }
    writeln!(out, "End")
}

fn problem(instance: &Instance) -> &'static str {
    let any = |has: &dyn Fn(VertexId) -> bool| instance.vertices().any(has);
    match (any(&|v| instance.is_fixed(v)), any(&|v| instance.prize(v) != Decimal::ZERO)) {
        _ if instance.maximises() => "MWCS",
        (false, _) => "PCSPG",
        (true, true) => "RPCST",
        (true, false) if any(&|v| instance.vertex_cost(v) != Decimal::ZERO) => "NWSPG",
        (true, false) => "SPG",
    }
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let (mut listing, mut in_tree, mut complete) = (Listing::default(), false, false);
    // The challenge's `Solution` lines have the time first, and dapcstp's the value.
    let value_first = text.lines().any(|line| line.starts_with("SECTION BestSolution"));
    for (line, words) in lines(text) {
        match (words[0].to_lowercase().as_str(), &words[1..]) {
            ("section", [name, ..]) => {
                in_tree = ["finalsolution", "bestsolution"].contains(&name.to_lowercase().as_str())
            }
            ("end", _) => complete |= std::mem::take(&mut in_tree),
            ("primal", [value]) => listing.objective = objective(line, value)?,
            ("solution", [value, _]) if value_first => listing.objective = objective(line, value)?,
            ("v", [name]) if in_tree => listing.vertices.push((line, (*name).into())),
            ("e", [u, v] | [u, v, _]) if in_tree => {
                listing.edges.push((line, [u, v].map(|name| (*name).into())))
            }
            ("vertices" | "edges", [_]) => {}
            (word, _) if in_tree && !word.starts_with('#') => {
                return Err((line, "expected `V vertex` or `E vertex vertex`".into()));
            }
            _ => {}
        }
    }
    if complete {
        Ok(listing)
    } else {
        Err((0, "there is no whole `SECTION Finalsolution`".into()))
    }
}
