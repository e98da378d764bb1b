//! Small instances that fall apart at a few vertices, as street networks do.

use prizecut_model::{Instance, InstanceError, Rng};

/// An instance of up to twelve vertices: a narrow grid, or blocks that are glued at one or two
/// vertices. Costs tie, and some are zero.
pub(super) fn jointed_instance(seed: u64) -> Instance {
    let rng = &mut Rng::new(seed ^ 0x9100);
    let (count, edges, joints) = if rng.chance(0.4) { grid(rng) } else { glued(rng) };
    let (least, spread) = (rng.below(3), [1, 2, 3, 20][rng.below(4)]);
    let (fixed, prized) =
        [(0.0, 0.5), (0.0, 1.0), (0.1, 0.4), (0.3, 0.3), (0.4, 0.0)][rng.below(5)];
    let most = (least + spread) * [1, 2, 5][rng.below(3)];
    let build = || {
        let mut instance = Instance::new(count)?;
        for [u, v] in edges {
            instance.add_edge(u, v, (least + rng.below(spread)) as i64)?;
        }
        for v in 0..count {
            if rng.chance(if joints.contains(&v) { 3.0 * fixed } else { fixed }) {
                instance.fix(v)?;
            } else if rng.chance(prized) {
                instance.set_prize(v, (1 + rng.below(most)) as i64)?;
            }
        }
        Ok::<_, InstanceError>(instance)
    };
    build().expect("the vertices are in range and no value is negative")
}

/// The number of vertices, the edges, and the vertices where it falls apart.
type Shape = (usize, Vec<[usize; 2]>, Vec<usize>);

fn grid(rng: &mut Rng) -> Shape {
    let (width, count) = [(2, 10), (3, 9), (3, 12)][rng.below(3)];
    let along = (width..count).map(|v| [v - width, v]);
    let across = (0..count).filter(|v| v % width > 0).map(|v| [v - 1, v]);
    (count, along.chain(across).filter(|_| rng.chance(0.9)).collect(), (4..6).collect())
}

fn glued(rng: &mut Rng) -> Shape {
    let (mut count, mut edges, mut joints) = (2, Vec::new(), Vec::new());
    while count < 9 {
        let new = 2 + rng.below(2);
        let mut block: Vec<usize> = (count..count + new).collect();
        for _ in 0..=rng.below(2) {
            joints.push(rng.below(count));
            block.insert(rng.below(block.len()), joints[joints.len() - 1]);
        }
        count += new;
        for (i, &v) in block.iter().enumerate() {
            let is_on_rim = |j: usize| j + 1 == i || j + block.len() == i + 1;
            edges
                .extend((0..i).filter(|&j| is_on_rim(j) || rng.chance(0.4)).map(|j| [block[j], v]));
        }
    }
    (count, edges, joints)
}
