//! Rules that show what one optimal tree does with several edges, and the edits that follow.

use std::collections::{BTreeMap, BTreeSet};

use super::walk::Walk;
use crate::graph::{Cost, Graph, INFINITE};
use crate::sets::Sets;
use crate::steps::Checker;
use crate::stream::Stream;
use crate::{Checked, require};

/// Some optimal tree has none of the first edges, and all of the others.
#[derive(Default)]
pub struct Findings {
    pub unused: Vec<usize>,
    pub needed: BTreeSet<usize>,
}

impl Findings {
    /// Deletes the first, and reads which of the others are contracted or have their ends fixed.
    pub fn apply(self, graph: &mut Graph, stream: &mut Stream) -> Checked {
        self.unused.into_iter().for_each(|edge| graph.delete_edge(edge));
        for _ in 0..stream.index()? {
            let (v, edge) = (graph.vertex(stream.index()?)?, stream.index()?.checked_sub(1));
            let is_needed = |edge| self.needed.contains(&edge);
            let holds = edge.map_or_else(|| graph.links(v).any(|own| is_needed(own.0)), is_needed);
            require!(holds, "no edge that is needed allows the edit at {}", graph.name(v));
            match edge {
                Some(edge) => graph.contract(edge, v)?,
                None => graph.fix(v),
            }
        }
        Ok(())
    }
}

/// A walk between fixed vertices leaves a set by one edge, and is no longer than any other way out.
pub fn bridge(graph: &Graph, stream: &mut Stream) -> Checked<Findings> {
    let (set, walk) = (stream.set(|v| graph.vertex(v))?, Walk::read(graph, stream)?);
    let crosses = |&edge: &usize| graph.ends(edge).map(|v| set.binary_search(&v).is_ok());
    let crosses = |edge: &usize| matches!(crosses(edge), [first, second] if first != second);
    let [bridge] = Vec::from_iter(walk.edges.iter().copied().filter(crosses))[..] else {
        return Err("the walk does not cross the cut exactly once".into());
    };
    require!(walk.ends().iter().all(|&v| graph.is_fixed(v)), "an end of the walk is not fixed");
    let edges = set.iter().flat_map(|&v| graph.links(v)).map(|link| link.0).filter(crosses);
    let least = edges.filter(|&edge| edge != bridge).map(|edge| graph.cost(edge)).min();
    require!(least.is_none_or(|least| walk.length <= least), "the cut has a cheaper edge");
    Ok(Findings { unused: Vec::new(), needed: [bridge].into() })
}

/// A set of edges has a best forest for each way in which the rest can join its gates.
pub fn part(graph: &Graph, checker: &mut Checker<'_>) -> Checked<Findings> {
    let (edges, mut counts) = (checker.stream.set(|edge| graph.edge(edge))?, BTreeMap::new());
    edges.iter().flat_map(|&e| graph.ends(e)).for_each(|v| *counts.entry(v).or_insert(0) += 1);
    let is_inner = |v: &usize| counts[v] == graph.links(*v).count();
    let (inner, gates): (Vec<usize>, Vec<usize>) = counts.keys().copied().partition(is_inner);
    let are_fixed = gates.len() <= 4 && gates.iter().all(|&v| graph.is_fixed(v));
    require!(!inner.is_empty() && (gates.len() == 1 || are_fixed), "its gates do not allow it");
    // By gate: its class. Without any, the gates are left out.
    let problem = |classes: &[usize]| {
        let mut own = Graph::new(0, graph.unit, graph.limit);
        inner.iter().for_each(|&v| own.add_vertex(graph.prize(v)));
        BTreeSet::from_iter(classes).into_iter().for_each(|_| own.add_vertex(INFINITE));
        let class = |v| Some(inner.len() + classes.get(gates.binary_search(&v).ok()?)?);
        for &edge in &edges {
            let [u, v] = graph.ends(edge).map(|v| inner.binary_search(&v).ok().or(class(v)));
            own.append_edge(u.zip(v).map_or([0; 2], Into::into), [graph.cost(edge); 2]);
        }
        own
    };
    let (mut cases, mut used) = (vec![Vec::new(); gates.len().min(1)], BTreeSet::new());
    for _ in &gates {
        let longer = |classes: Vec<usize>| {
            (0..=BTreeSet::from_iter(&classes).len()).map(move |new| [&*classes, &[new]].concat())
        };
        cases = cases.into_iter().flat_map(longer).collect();
    }
    for mut own in cases.iter().map(|classes| problem(classes)) {
        let forest = checker.stream.set(|edge| own.edge(edge))?;
        let mut sets = Sets::new(own.vertices.len());
        forest.iter().for_each(|&edge| _ = sets.unite(own.ends(edge)));
        let apart = own.vertices().filter(|&v| sets.find(v) != sets.find(inner.len()));
        let costs = apart.map(|v| own.prize(v)).chain(forest.iter().map(|&edge| own.cost(edge)));
        own.limit = costs.sum::<Cost>() - own.unit;
        require!(own.limit < INFINITE / 2, "a forest leaves out a fixed vertex");
        checker.refute((own.simplified()?, 0))?;
        used.extend(forest);
    }
    let mut alone = problem(&[]);
    if alone.fixed_count == graph.fixed_count {
        alone.limit -= graph.baseline - alone.baseline;
        checker.refute((alone.simplified()?, 0))?;
    }
    let unused = (0..edges.len()).filter(|place| !used.contains(place)).map(|place| edges[place]);
    Ok(Findings { unused: unused.collect(), needed: BTreeSet::new() })
}
