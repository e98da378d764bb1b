//! Small random instances with arcs and with the standard constraints.

use prizecut_model::constraint::{
    Groups, Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize, MinVertices,
};
use prizecut_model::{Instance, InstanceError, Objective, Rng, VertexId};

/// An instance of up to seven vertices and eleven edges. Seeds range over directed, mixed and
/// undirected networks; with a root, without, and forests; with ties, zero costs, loops and parallel edges.
pub fn small_network(seed: u64) -> Instance {
    draw(&mut Rng::new(seed ^ 0xa4c5)).expect("the vertices are in range and no cost is negative")
}

fn draw(rng: &mut Rng) -> Result<Instance, InstanceError> {
    let count = if rng.chance(0.1) { 1 + rng.below(3) } else { 4 + rng.below(4) };
    let (most, one_way) = ([1, 3, 10, 100][rng.below(4)], [0.0, 0.3, 0.7, 1.0][rng.below(4)]);
    let (least, prize_share) = (rng.below(2), [0.0, 0.4, 0.7, 1.0][rng.below(4)]);
    let mut instance = Instance::new(count)?;
    for i in 1..count + rng.below(6) {
        let (u, v) =
            if i < count { (rng.below(i), i) } else { (rng.below(count), rng.below(count)) };
        let edge = instance.add_edge(u, v, (least + rng.below(most)) as i64)?;
        if rng.chance(one_way) {
            instance.make_one_way(edge);
        }
    }
    let has_costs = rng.chance(0.15);
    for v in 0..count {
        if rng.chance(prize_share) {
            instance.set_prize(v, rng.below(3 * most + 1) as i64 - i64::from(has_costs))?;
        }
        if has_costs && rng.chance(0.4) {
            instance.set_vertex_cost(v, rng.below(most + 1) as i64)?;
        }
        if rng.chance(if prize_share == 0.0 { 0.5 } else { 0.08 }) {
            instance.fix(v)?;
        } else if v > 0 && rng.chance(0.03) {
            instance.exclude(v)?;
        }
    }
    match rng.below(6) {
        0 => {}
        1 => {
            let roots = [0, rng.below(count)];
            instance
                .set_tree_cost(rng.below(2 * most) as i64, rng.chance(0.5).then_some(&roots[..]))?;
        }
        _ => instance.set_root(0)?,
    }
    Ok(instance)
}

/// A [small network](small_network) with one to three of the standard constraints, and any objective.
pub fn limited_instance(seed: u64) -> Instance {
    let (mut instance, rng) = (small_network(seed), &mut Rng::new(seed ^ 0x11e1));
    let count = instance.vertex_count();
    let costs: f64 = instance.edges().map(|edge| instance.cost(edge).to_f64()).sum();
    let prizes: f64 = instance.vertices().map(|v| instance.prize(v).to_f64().max(0.0)).sum();
    for _ in 0..1 + rng.below(3) {
        let some = |rng: &mut Rng| {
            Vec::from_iter((0..1 + rng.below(3)).map(|_| VertexId::new(rng.below(count))))
        };
        match rng.below(10) {
            0 | 1 => instance.constrain(MaxCost(((0.7 * rng.fraction() * costs) as i64).into())),
            2 => instance.constrain(MinPrize(((rng.fraction() * prizes) as i64).into())),
            3 => instance.constrain(MaxVertices(1 + rng.below(count))),
            4 => instance.constrain(MinVertices(rng.below(count + 1))),
            5 => instance.constrain(MaxHops(rng.below(4))),
            6 => instance.constrain(MaxDegree::of_all(1 + rng.below(3))),
            7 => instance
                .constrain(MaxDegree::of_each(some(rng).into_iter().map(|v| (v, rng.below(3))))),
            8 => instance.constrain(Leaves::new(some(rng))),
            _ => instance.constrain(Groups((0..1 + rng.below(3)).map(|_| some(rng)).collect())),
        }
    }
    instance.set_objective(
        [Objective::Net, Objective::Net, Objective::Cost, Objective::Prize][rng.below(4)],
    );
    instance
}
