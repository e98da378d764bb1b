//! Walks, and the two rules that need nothing else.

use super::Dual;
use crate::graph::{Cost, Graph, INFINITE};
use crate::stream::Stream;
use crate::{Checked, require};

/// A walk that passes no prize twice. A stretch of it costs its edges less the prizes between them.
pub struct Walk {
    pub vertices: Vec<usize>,
    pub edges: Vec<usize>,
    /// The most that any stretch costs.
    pub length: Cost,
    /// The most that a stretch from the start costs.
    reach: Cost,
    /// What the whole walk costs, less the prize at its end.
    balance: Cost,
}

impl Walk {
    pub fn read(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        require!(!graph.is_directed, "a directed graph has no walks");
        let mut here = graph.vertex(stream.index()?)?;
        let mut walk =
            Self { vertices: vec![here], edges: Vec::new(), length: 0, reach: 0, balance: 0 };
        // The most that a stretch costs which ends here, less the prize here.
        let mut debt = 0;
        for _ in 0..stream.index()? {
            require!(walk.edges.len() < (1 << 20) + graph.edges.len(), "a walk is absurdly long");
            let edge = stream.index()?;
            here = graph.across(here, edge)?;
            let cost = graph.cost(edge);
            walk.length = walk.length.max(debt + cost);
            walk.reach = walk.reach.max(walk.balance + cost);
            debt = (debt + cost - graph.prize(here)).max(0);
            walk.balance += cost - graph.prize(here);
            walk.vertices.push(here);
            walk.edges.push(edge);
        }
        let mut prized = walk.vertices.clone();
        prized.retain(|&v| graph.prize(v) > 0 && !graph.is_fixed(v));
        prized.sort_unstable();
        require!(prized.is_sorted_by(|a, b| a < b), "a walk passes a prize twice");
        Ok(walk)
    }

    pub fn ends(&self) -> [usize; 2] {
        [self.vertices[0], self.vertices[self.edges.len()]]
    }
}

/// Checks that some optimal tree has an edge or neither of its ends.
pub fn contraction(graph: &Graph, edge: usize, stream: &mut Stream) -> Checked {
    let walk = Walk::read(graph, stream)?;
    let t = walk.vertices[0];
    let leaves = walk.edges.first() == Some(&edge) && !walk.vertices[1..].contains(&t);
    require!(leaves, "the walk does not begin with it, or comes back");
    let others = || graph.links(t).filter(|link| link.0 != edge).map(|link| graph.cost(link.0));
    let second = others().min().unwrap_or(INFINITE);
    let is_cheap = graph.cost(edge) <= second.min(graph.prize(t));
    require!(is_cheap, "it is not the cheapest at the walk's start, or exceeds the prize there");
    let is_dead_end = others().nth(1).is_none() && graph.prize(t) <= second;
    require!(is_dead_end || (walk.reach <= second && walk.balance <= 0), "the walk does not pay");
    Ok(())
}

/// Checks that some optimal tree has a vertex.
pub fn fixing(graph: &Graph, t: usize, dual: Option<&Dual>, stream: &mut Stream) -> Checked {
    // A tree with one of these may as well have `t`.
    let mut implying = std::collections::BTreeSet::from([t]);
    for _ in 0..stream.index()? {
        let walk = Walk::read(graph, stream)?;
        let is_paid = walk.vertices[0] == t && walk.reach <= graph.prize(t);
        require!(is_paid, "a walk starts elsewhere, or exceeds the prize");
        implying.extend(walk.vertices);
    }
    let without = |dual: &Dual| implying.iter().fold(dual.lower, |sum, &v| sum - dual.presences[v]);
    let is_met =
        implying.iter().any(|&v| graph.is_fixed(v)) || dual.map(without) > Some(graph.limit);
    require!(is_met, "a tree without it may beat the bound");
    Ok(())
}
