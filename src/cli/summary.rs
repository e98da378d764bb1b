//! Results for people to read.

use std::io::{self, Write};
use std::time::Duration;

use prizecut_core::text::quoted;

use crate::formats::Network;
use crate::{Decimal, Input, Instance, Solution, Status, VertexId};

/// The most names shown of one group, and the most groups.
const MAX_SHOWN: usize = 10;

pub(super) fn write(
    out: &mut dyn Write,
    network: &Network,
    solution: &Solution,
    elapsed: Duration,
) -> io::Result<()> {
    let input = &network.input;
    writeln!(out, "status     {}", solution.status)?;
    if let (Some(objective), Some(bound), Some(gap)) =
        (solution.objective, solution.bound, solution.gap())
    {
        writeln!(out, "objective  {objective}")?;
        write!(out, "bound      {bound}")?;
        if bound != objective && (solution.status != Status::Optimal) {
            write!(out, " (gap {:.3}%)", 100.0 * gap)?;
        }
        if solution.rounded {
            write!(out, " (the input has more digits than fit, and was rounded down)")?;
        }
        let (vertices, edges) = (solution.vertices.len(), solution.edges.len());
        writeln!(out, "\n{}", shape(&input.instance, vertices, edges))?;
        write_totals(out, input, solution)?;
        let outcome = network.outcome(&solution.vertices, &solution.edges);
        outcome.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    } else if let Some(bound) = solution.bound {
        writeln!(out, "tree       none: the run ended before it had one\nbound      {bound}")?;
    } else {
        writeln!(out, "reason     {}", why_infeasible(input, &solution.unconnected))?;
    }
    writeln!(out, "nodes      {}", solution.nodes)?;
    writeln!(out, "time       {:.3} s", elapsed.as_secs_f64())?;
    network.summary().iter().try_for_each(|line| writeln!(out, "{line}"))?;
    if let (names @ [_, ..], rest) =
        solution.left_out.split_at(solution.left_out.len().min(MAX_SHOWN))
    {
        let more =
            if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        let (names, variant) = (names.join(", "), solution.variant);
        writeln!(out, "left out   {names}{more}: not valid for a {variant} problem")?;
    }
    Ok(())
}

/// With directions or limits: what the tree costs and collects, and where it begins if that was open.
fn write_totals(out: &mut dyn Write, input: &Input, solution: &Solution) -> io::Result<()> {
    let (instance, Solution { vertices, edges, .. }) = (&input.instance, solution);
    let Some(Ok(tree)) = (!instance.is_plain()).then(|| instance.candidate(vertices, edges)) else {
        return Ok(());
    };
    let roots = Vec::from_iter(tree.places().iter().filter(|place| place.arc.is_none()));
    let costs = (edges.iter().map(|&edge| instance.cost(edge)))
        .chain(vertices.iter().map(|&v| instance.vertex_cost(v)))
        .chain(roots.iter().filter_map(|_| instance.tree_cost()));
    let prize: Decimal = vertices.iter().map(|&v| instance.prize(v)).sum();
    write!(out, "totals     cost {}, prize {prize}", costs.sum::<Decimal>())?;
    if let ([root], None, true) = (&roots[..], instance.root(), instance.is_directed()) {
        write!(out, ", from {}", quoted(&*input.name(root.vertex)))?;
    }
    writeln!(out)
}

pub(super) fn why_infeasible(input: &Input, unconnected: &[Vec<VertexId>]) -> String {
    let list = |items: Vec<String>, separator| {
        let more = items.len().checked_sub(MAX_SHOWN + 1).map(|more| format!("{} more", more + 1));
        items.into_iter().take(MAX_SHOWN).chain(more).collect::<Vec<_>>().join(separator)
    };
    let names =
        |group: &Vec<_>| list(group.iter().map(|&v| quoted(&*input.name(v))).collect(), ", ");
    let (instance, limits) =
        (&input.instance, Vec::from_iter(input.instance.constraints().map(|own| own.describe())));
    let is_one_way = instance.is_directed()
        && instance.root().is_some_and(|root| unconnected.first() == Some(&vec![root]));
    match instance.tree_cost() {
        _ if unconnected.is_empty() && !limits.is_empty() => {
            format!("no tree keeps to the limits: {}", limits.join("; "))
        }
        _ if unconnected.is_empty() => {
            "no allowed root reaches all required vertices along the arcs".into()
        }
        None if is_one_way => {
            format!(
                "no path leads from {} to the required {}",
                names(&unconnected[0]),
                names(&unconnected[1..].concat())
            )
        }
        Some(_) => {
            format!("no allowed root can reach the required {}", names(&unconnected.concat()))
        }
        None => format!(
            "no path joins these required vertices: {}",
            list(unconnected.iter().map(names).collect(), " | ")
        ),
    }
}

/// The line that says how large a solution is.
pub(super) fn shape(instance: &Instance, vertices: usize, edges: usize) -> String {
    match (instance.tree_cost(), vertices - edges) {
        (None, _) => format!("tree       {}", size(vertices, edges)),
        (_, trees) => format!(
            "forest     {trees} tree{}, {}",
            if trees == 1 { "" } else { "s" },
            size(vertices, edges)
        ),
    }
}

pub(super) fn size(vertices: usize, edges: usize) -> String {
    let vertex_noun = if vertices == 1 { "vertex" } else { "vertices" };
    format!("{vertices} {vertex_noun}, {edges} edge{}", if edges == 1 { "" } else { "s" })
}
