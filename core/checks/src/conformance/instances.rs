//! Small random instances, rich in what solvers get wrong.

use prizecut_model::{Instance, Rng};

/// An instance of up to ten vertices. Seeds range over unrooted, rooted and plain Steiner problems,
/// sparse and dense, with ties, zero costs, loops, parallel edges and several components.
pub fn small_instance(seed: u64) -> Instance {
    let rng = &mut Rng::new(seed ^ 0x5eed);
    let count = if rng.chance(0.1) { 1 + rng.below(4) } else { 5 + rng.below(6) };
    let most = [1, 2, 4, 10, 100][rng.below(5)];
    let least = [0, 1, 1, most / 2 + 1][rng.below(4)].min(most);
    let prize_share = [0.3, 0.5, 1.0][rng.below(3)];
    let max_prize = most * [1, 2, 4, 8][rng.below(4)] + 1;
    let (fixed, prize_share) = match rng.below(6) {
        0 => (1, prize_share),
        1 => (2 + rng.below(2), prize_share),
        2 => (2 + rng.below(4), 0.0),
        _ => (0, prize_share),
    };
    // With no edge between two terminals, few tests apply and the LP is often fractional.
    let bipartite = rng.chance(0.25);
    let connected = rng.chance(0.7);
    let extra = rng.below(if bipartite { 3 } else { 2 } * count + 1);

    let mut build = || {
        let mut instance = Instance::new(count)?;
        for i in (if connected { 1 } else { count })..count + extra {
            let (u, mut v) =
                if i < count { (i, rng.below(i)) } else { (rng.below(count), rng.below(count)) };
            if bipartite && u % 2 == 0 && v % 2 == 0 {
                v = (v + 1) % count;
            }
            instance.add_edge(u, v, (least + rng.below(most - least + 1)) as i64)?;
        }
        for v in 0..count {
            if if bipartite { v % 2 == 0 && prize_share > 0.0 } else { rng.chance(prize_share) } {
                instance.set_prize(v, (1 + rng.below(max_prize)) as i64)?;
            }
        }
        for i in 0..fixed {
            instance.fix(if bipartite { 2 * i % count } else { rng.below(count) })?;
        }
        Ok::<_, prizecut_model::InstanceError>(instance)
    };
    build().expect("the vertices are in range and no value is negative")
}
