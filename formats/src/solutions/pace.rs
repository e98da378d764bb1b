//! The solution of PACE 2018: `VALUE`, and one edge a line.

use std::collections::HashSet;
use std::io::{self, Write};

use super::{Answer, Listing, lines, objective};
use crate::{Fault, Network};

/// What a last line with a warning begins with.
const WARNING: [&str; 2] = ["#", "warning:"];

pub(super) fn omission(network: &Network, answer: &Answer) -> Option<String> {
    let joined: HashSet<_> =
        answer.edges.iter().flat_map(|&edge| network.input.instance.ends(edge)).collect();
    let lonely = answer.vertices.len().saturating_sub(joined.len());
    (lonely > 0).then(|| {
        format!(
            "the PACE format cannot list vertices without an edge, and leaves out {lonely}; the \
             other formats keep them"
        )
    })
}

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    let input = &network.input;
    answer.objective.iter().try_for_each(|objective| writeln!(out, "VALUE {objective}"))?;
    let mut edges =
        answer.pairs(&input.instance).into_iter().map(|ends| ends.map(|v| input.name(v)));
    edges.try_for_each(|[u, v]| writeln!(out, "{u} {v}"))?;
    answer.caveat().iter().try_for_each(|caveat| writeln!(out, "{} {caveat}", WARNING.join(" ")))
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let mut listing = Listing { edges_only: true, ..Listing::default() };
    for (line, words) in lines(text).filter(|line| !line.1.starts_with(&WARNING)) {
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
