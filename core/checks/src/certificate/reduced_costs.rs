//! The bound and the reduced costs that the format derives from multipliers on cuts.
//!
//! An LP's own may differ from them, and would then lead to deletions that the checker cannot follow.

use prizecut_graph::internal::{Stating, Terms};
use prizecut_graph::relaxation::Dual;
use prizecut_graph::{Cost, Graph};

/// The price of what cannot be done.
const NEVER: i128 = 1 << 94;

/// A tree costs at least the graph's baseline and these, for its arcs, its vertices and its root.
struct Prices {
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
    let Prices { arcs, presences, mut starts } = Prices::new(graph, &own);
    let narrow = |cost: i128| Cost::new(cost.clamp(0, wide(Cost::LIMIT)) as i64);
    let mut lower = wide(graph.baseline());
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
            (vec![0; graph.arc_slots()], vec![0; slots], vec![0; slots]);
        for v in graph.vertices() {
            graph.links(v).iter().for_each(|link| arcs[link.arc] = wide(link.cost));
            presences[v] = if graph.is_fixed(v) { 0 } else { -wide(graph.prize(v)) };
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
        Self { arcs, presences, starts }
    }
}
