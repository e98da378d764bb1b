//! Mid-sized maps full of ties, each solved by one technique alone and by an LP without any test.

use prizecut::generate::{Shape, generate};
use prizecut::{Instance, Pipeline, Rng, Solution};

use crate::helpers::{cases, options, pipeline, prove};

/// A grid with holes and diagonals, few distinct costs, and terminals some edges apart. With many
/// holes it falls into blocks.
fn tied_map(seed: u64) -> Instance {
    let rng = &mut Rng::new(seed);
    let (side, least, spread) = (4 + rng.below(5), rng.below(4), [1, 2, 3, 30][rng.below(4)]);
    let (fixed, prized) = ([0.0, 0.02, 0.15][rng.below(3)], [0.0, 0.2, 0.2, 1.0][rng.below(4)]);
    let (mut instance, kept) =
        (Instance::new(side * side).unwrap(), [0.9, 0.9, 0.72][rng.below(3)]);
    for v in 0..side * side {
        let is_inner = v % side + 1 < side;
        for (u, chance) in [(v + 1, kept), (v + side, kept), (v + side + 1, 0.05)] {
            if u < side * side && (is_inner || u == v + side) && rng.chance(chance) {
                instance.add_edge(v, u, (least + rng.below(spread)) as i64).unwrap();
            }
        }
        let most = if rng.chance(0.2 / prized) { 8 * (least + spread) } else { least + 1 };
        if rng.chance(fixed) {
            instance.fix(v).unwrap();
        } else if rng.chance(prized) {
            instance.set_prize(v, rng.below(most) as i64).unwrap();
        }
    }
    instance
}

/// A presolve of nothing but `settings`, with no bound or tree that could hide a lost optimum. The
/// search after it has the article's components.
fn alone(settings: &[String]) -> Pipeline {
    let bare =
        ["presolve.reductions=", "presolve.bounds=", "presolve.heuristics=", "steiner.reductions="];
    pipeline(
        "paper",
        &bare.into_iter().chain(settings.iter().map(String::as_str)).collect::<Vec<_>>(),
        &[],
    )
}

/// The settings that try a component on a seed's map.
fn settings(component: &str, seed: u64) -> Vec<String> {
    let (rng, key) = (&mut Rng::new(seed), |key| format!("components.{component}.{key}"));
    let list = |key| format!("presolve.{key}={component}");
    match component {
        // A short budget leaves half-done work behind.
        "width" | "subsets" => vec![
            list("exact_methods"),
            key("growth=1".into()),
            format!("presolve.exact_work={}", [100_000, 3_000_000][rng.below(2)]),
        ],
        "cut-vertices" | "fixed-pairs" => vec![
            list("decompositions"),
            "presolve.bounds=dual-ascent".into(),
            "presolve.exact_work=3000000".into(),
        ],
        "enclaves" => vec![
            list("reductions"),
            key(format!("max_gates={}", 3 + rng.below(6))),
            key(format!("max_ways={}", 5 << rng.below(6))),
            key("min_share=0".into()),
            key("min_inner=0".into()),
            key(format!("district={}", [8, 20, 1000][rng.below(3)])),
        ],
        // The test before it leaves edges in conflict, and every other time there are reduced costs.
        "extended" => vec![
            "presolve.reductions=degree-k,extended".into(),
            key(format!("depth={}", 1 + rng.below(7))),
            // Neighbours in one batch outdate each other's proofs.
            key(format!("spacing={}", [0, 0, 2][rng.below(3)])),
            ["presolve.bounds=", "presolve.bounds=dual-ascent"][rng.below(2)].into(),
            "presolve.heuristics=left-rooted".into(),
        ],
        _ => vec![list("reductions")],
    }
}

#[test]
fn each_technique_alone_keeps_the_optimum() {
    let reference = pipeline("default", &[], &["reductions", "exact-methods", "decompositions"]);
    let components =
        ["width", "subsets", "cut-vertices", "fixed-pairs", "enclaves", "extended", "star"];
    let mut effects = components.map(|_| 0);
    for seed in 0..cases(400) {
        let map = tied_map(seed);
        let expected = prove(&map, &reference, &options(1, seed)).objective;
        for (component, effect) in components.into_iter().zip(&mut effects) {
            let found = prove(&map, &alone(&settings(component, seed)), &options(1, seed));
            assert_eq!(found.objective, expected, "{component}, seed {seed}");
            *effect += found
                .components
                .get(component)
                .map_or(0, |own| u64::from(own.closed > 0 || own.edges_removed > 0));
        }
        let whole =
            prove(&map, &pipeline("default", &[], &[]), &options(1 + seed as usize % 2, seed));
        assert_eq!(whole.objective, expected, "seed {seed}");
    }
    assert!(effects.iter().all(|&count| count > cases(400) / 40), "{effects:?}");
}

/// Hypercubes in a row, each sharing one fixed vertex with the next.
fn chain(blocks: usize) -> Instance {
    let cube = generate(Shape::Hypercube(5), 3).unwrap();
    let mut chain = Instance::new(31 * blocks + 1).unwrap();
    for start in (0..blocks).map(|block| 31 * block) {
        for edge in cube.edges() {
            let [u, v] = cube.ends(edge).map(|v| start + v.index());
            chain.add_edge(u, v, cube.cost(edge)).unwrap();
        }
        cube.vertices().for_each(|v| chain.set_prize(start + v.index(), cube.prize(v)).unwrap());
        [start, start + 31].into_iter().for_each(|v| chain.fix(v).unwrap());
    }
    chain
}

#[test]
fn gaps_add_over_blocks_on_any_number_of_threads() {
    let settings = [
        "search.decompositions=cut-vertices",
        "search.exact_work=1000000000",
        "search.bounds=dual-ascent",
    ];
    let split = pipeline("paper", &settings, &["probing"]);
    let solve = |blocks, threads| -> Solution {
        let mut options = options(threads, 0);
        (options.deterministic, options.node_limit) = (true, Some(300));
        prove(&chain(blocks), &split, &options)
    };
    let (one, many, threaded) = (solve(1, 1), solve(12, 1), solve(12, 2));
    assert!(one.nodes > 1 && many.components["cut-vertices"].edges_removed > 0);
    assert_eq!(many.objective, Some(std::iter::repeat_n(one.objective.unwrap(), 12).sum()));
    assert_eq!((many.edges, many.nodes), (threaded.edges, threaded.nodes));
}

#[test]
fn an_exact_method_gives_up_at_its_memory_budget() {
    let grid = generate(Shape::Grid(12), 1).unwrap();
    let closes = |megabytes: usize| {
        let settings = [
            "presolve.exact_methods=width".into(),
            "presolve.exact_work=1000000000000".into(),
            format!("components.width.megabytes={megabytes}"),
        ];
        let solution = prove(&grid, &alone(&settings), &options(1, 0));
        (solution.components["width"].closed, solution.objective)
    };
    let (tight, ample) = (closes(1), closes(400));
    assert_eq!((tight.0, ample.0, tight.1), (0, 1, ample.1));
}

#[test]
fn the_simplex_takes_over_from_the_first_order_bound_where_the_build_has_one() {
    let settings = [
        "search.strategy=root-first",
        "components.first-order.root_gain=0.5",
        "components.first-order.sparse_patience=1",
    ];
    let handover =
        pipeline("default", &settings, &["reductions", "exact-methods", "decompositions"]);
    let (mut closed, mut rows) = (0, 0);
    for seed in 0..cases(5) {
        let grid = generate(Shape::Grid(14), seed).unwrap();
        let found = prove(&grid, &handover, &options(1, seed));
        assert_eq!(
            found.objective,
            prove(&grid, &pipeline("paper", &[], &[]), &options(1, 0)).objective
        );
        closed += found.components["lp"].closed;
        rows += found.components["first-order"].cuts;
    }
    assert_eq!([closed > 0, rows > 0], [cfg!(feature = "highs"); 2]);
}

#[test]
fn windows_improve_the_tree_of_a_large_grid() {
    let (grid, weak) = (
        generate(Shape::Grid(50), 0).unwrap(),
        [
            "search.heuristics=shortest-path,extension,vertex-insertion,key-path,key-vertex,window",
            "search.race_work=0",
            "search.persevere_after=1",
            "search.min_persevere_share=5",
            "search.max_persevere_share=5",
        ],
    );
    let mut limited = options(1, 0);
    limited.node_limit = Some(10);
    let run = |without: &[&str]| {
        let pipeline = pipeline(
            "default",
            &weak,
            &[
                &["extended", "flows", "first-order", "enclaves", "wide-enclaves", "exact-methods"],
                without,
            ]
            .concat(),
        );
        prizecut::solve(&grid, &pipeline, &limited).unwrap()
    };
    let (with, without) = (run(&[]), run(&["window"]));
    assert!(with.objective < without.objective);
    assert!(with.components["window"].best_trees > 0);
}
