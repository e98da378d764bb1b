//! A tree lies within one connected component. So a component can go if it lacks a fixed vertex,
//! or if even all its prizes together would not beat the cutoff. In a directed graph, the tree lies within
//! what the root reaches.

use prizecut_core::prelude::*;

component! {
    /// Deletes the connected components that cannot hold a better tree.
    pub struct Reachability("reachability") {}
    supports { arcs: true, limits: true, witnesses: false }
}

impl ReductionTest for Reachability {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        context.add_work(2 * graph.edge_count());
        let mut seen = vec![false; graph.vertex_slots()];
        if let Some(root) = graph.root() {
            graph.arcs_from_root(|_| true).into_iter().for_each(|arc| seen[graph.head(arc)] = true);
            let unreached: Vec<_> = graph.vertices().filter(|&v| v != root && !seen[v]).collect();
            return unreached.into_iter().for_each(|v| graph.delete_vertex(v));
        }
        let mut members = Vec::new();
        for start in (0..graph.vertex_slots()).map(VertexId::new) {
            if !graph.has_vertex(start) || std::mem::replace(&mut seen[start], true) {
                continue;
            }
            members.clear();
            members.push(start);
            let mut next = 0;
            while let Some(&v) = members.get(next) {
                next += 1;
                let heads = graph.links(v).iter().map(|link| link.head);
                members.extend(heads.filter(|&head| !std::mem::replace(&mut seen[head], true)));
            }
            let fixed = members.iter().filter(|&&v| graph.is_fixed(v)).count();
            let prizes: Cost =
                members.iter().map(|&v| graph.prize(v)).filter(|p| p.is_finite()).sum();
            if fixed < graph.fixed_count() || graph.slack(graph.baseline() - prizes) < Cost::ZERO {
                members.iter().for_each(|&v| graph.delete_vertex(v));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn components_without_the_root_go() {
        assert_eq!(after::<Reachability>("0-1:1 2-3:1 0! 1=2 2=9 3=9"), "0-1:1 0! 1=2");
    }
}
