//! A vertex that is joined to all others must not be scanned once for each of them.

use prizecut::{Instance, Rng};

use crate::helpers::{options, pipeline, prove};

/// `hubs` vertices without a prize that are joined to all others, which may also form a path.
fn spokes(size: usize, hubs: usize, has_rim: bool) -> Instance {
    let (rng, mut instance) = (&mut Rng::new(1), Instance::new(size).unwrap());
    let mut number = |least: usize| (least + rng.below(100)) as i64;
    for v in hubs..size {
        instance.set_prize(v, number(1)).unwrap();
        for hub in 0..hubs {
            instance.add_edge(hub, v, number(if has_rim { 51 } else { 1 })).unwrap();
        }
        if has_rim && v > hubs {
            instance.add_edge(v - 1, v, number(1)).unwrap();
        }
    }
    instance
}

#[test]
fn the_work_for_each_vertex_stays_small_around_hubs() {
    const SIZE: usize = 64_000;
    for (hubs, has_rim) in [(1, true), (2, false), (2, true)] {
        let instance = spokes(SIZE, hubs, has_rim);
        let work =
            prove(&instance, &pipeline("default", &[], &[]), &options(1, 0)).search.total_work;
        assert!(work < (SIZE * SIZE / 20) as u64, "{hubs} hubs: {work}");
    }
}
