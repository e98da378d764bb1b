//! The bound and the reduced costs that the format derives from multipliers on cuts.
//!
//! An LP's own may differ from them, and would then lead to deletions that the checker cannot follow.

use prizecut_graph::internal::{PLACES, Stating, Terms};
use prizecut_graph::relaxation::{Dual, Variable};
use prizecut_graph::{Cost, Graph};

/// The price of what cannot be done.
const NEVER: i128 = 1 << 94;

/// A tree costs at least a constant and these, for its arcs, its vertices and its root.
struct Prices {
    constant: i128,
    arcs: Vec<i128>,
    presences: Vec<i128>,
    starts: Vec<i128>,
}

fn wide(cost: Cost) -> i128 {
    cost.ticks().into()
}

/// Replaces a dual's bound and reduced costs by those of its multipliers, if they are on cuts.
pub(super) fn restate(dual: &mut Dual, graph: &Graph) {
    let Some(own) = dual.multipliers.as_ref().filter(|own| own.are_known() && !own.has_moats())
    else {
        return;
    };
    let own = own.terms();
    let Prices { constant: mut lower, arcs, presences, mut starts } = Prices::new(graph, &own);
    let narrow = |cost: i128| Cost::new(cost.clamp(0, wide(Cost::LIMIT)) as i64);
    dual.arcs = vec![Cost::LIMIT; graph.arc_slots()];
    dual.absences = vec![Cost::ZERO; graph.vertex_slots()];
    for v in graph.vertices() {
        let mut least = 0;
        if Some(v) != own.fixed_root {
            let entering = || graph.links(v).iter().map(|link| link.arc.reversed());
            let cheapest = presences[v] + entering().map(|arc| arcs[arc]).fold(NEVER, i128::min);
            least = if graph.is_fixed(v) { cheapest } else { cheapest.min(0) };
            entering().for_each(|arc| dual.arcs[arc] = narrow(arcs[arc] + presences[v] - least));
        }
        lower += least;
        starts[v] += presences[v] - least;
        dual.absences[v] = narrow(-least);
    }
    let least = own.roots.iter().map(|&root| starts[root]).min().unwrap_or(NEVER);
    dual.root_arcs = vec![Cost::INFINITE; graph.vertex_slots()];
    own.roots.iter().for_each(|&root| dual.root_arcs[root] = narrow(starts[root] - least));
    dual.root = own.fixed_root;
    dual.lower = Cost::new((lower + least).clamp(0, wide(Cost::INFINITE)) as i64);
    if lower + least < 0 || graph.slack(dual.lower) < Cost::ZERO {
        dual.arcs.clear();
    }
}

impl Prices {
    fn new(graph: &Graph, multipliers: &Terms<'_>) -> Self {
        let slots = graph.vertex_slots();
        let (mut arcs, mut presences, mut starts) =
            (vec![NEVER; graph.arc_slots()], vec![0; slots], vec![0; slots]);
        for v in graph.vertices() {
            graph.exits(v).for_each(|link| arcs[link.arc] = wide(link.cost));
            presences[v] = if graph.is_fixed(v) { 0 } else { -wide(graph.prize(v)) };
        }
        let mut constant = wide(graph.baseline());
        for row in multipliers.rows {
            let times = |weight: i64| {
                let (whole, fraction) = (row.multiplier >> PLACES, row.multiplier % (1 << PLACES));
                whole * i128::from(weight) + ((fraction * i128::from(weight)) >> PLACES)
            };
            constant += times(row.for_each_term(graph, |variable, weight| match variable {
                Variable::Arc(arc) => arcs[arc] += times(-weight),
                Variable::Vertex(v) => presences[v] += times(-weight),
                Variable::RootArc(v) => starts[v] += times(-weight),
                _ => {}
            }));
        }
        let mut heights = vec![0; slots];
        for (payer, own) in multipliers.potentials {
            own.iter().for_each(|&(v, height)| heights[v] = wide(height).max(0));
            presences[*payer] += heights[*payer];
            for &(v, _) in own {
                starts[v] -= heights[v];
                for link in graph.links(v) {
                    arcs[link.arc.reversed()] -= (heights[v] - heights[link.head]).max(0);
                }
            }
            own.iter().for_each(|&(v, _)| heights[v] = 0);
        }
        let mut inside = vec![false; slots];
        for (set, target, multiplier) in multipliers.sets {
            set.iter().for_each(|&v| inside[v] = true);
            for &v in set {
                presences[v] -= if v == *target { 0 } else { wide(*multiplier) };
                let inner = graph.links(v).iter().filter(|link| inside[link.head]);
                inner.for_each(|link| arcs[link.arc] += wide(*multiplier));
            }
            set.iter().for_each(|&v| inside[v] = false);
        }
        for &(edge, [low, high]) in multipliers.edges {
            let [u, v] = graph.ends(edge);
            presences[u.min(v)] -= wide(low);
            presences[u.max(v)] -= wide(high);
            edge.arcs().into_iter().for_each(|arc| arcs[arc] += wide(low) + wide(high));
        }
        for &(v, multiplier) in multipliers.no_leaves {
            presences[v] += wide(multiplier);
            graph.links(v).iter().for_each(|link| arcs[link.arc] -= wide(multiplier));
        }
        for &(place, multiplier) in multipliers.orders {
            presences[multipliers.roots[place]] += wide(multiplier);
            multipliers.roots[..=place].iter().for_each(|&root| starts[root] -= wide(multiplier));
        }
        Self { constant, arcs, presences, starts }
    }
}
