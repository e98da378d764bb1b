use prizecut::generate::{Shape, generate};
use prizecut::{Instance, Options, Pipeline, Rng, Solution, Status};

pub fn cases(count: u64) -> u64 {
    count * std::env::var("PRIZECUT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

pub fn options(threads: usize, seed: u64) -> Options {
    let mut options = Options::default();
    options.threads = threads.try_into().ok();
    options.seed = seed;
    options
}

pub fn pipeline(name: &str, settings: &[&str], without: &[&str]) -> Pipeline {
    let mut pipeline = prizecut::pipeline(name).unwrap();
    settings.iter().for_each(|setting| pipeline.set(setting).unwrap());
    without.iter().for_each(|name| pipeline.without(name).unwrap());
    pipeline
}

/// Solves to the end, and checks the tree once more.
#[track_caller]
pub fn prove(instance: &Instance, pipeline: &Pipeline, options: &Options) -> Solution {
    let solution = prizecut::solve(instance, pipeline, options).unwrap();
    if solution.status != Status::Infeasible {
        assert_eq!(solution.status, Status::Optimal);
        assert_eq!(instance.evaluate(&solution.vertices, &solution.edges).ok(), solution.objective);
    }
    solution
}

/// Too large for brute force, and often hard enough to need a search. A third have fixed vertices.
pub fn mid_sized_instance(seed: u64) -> Instance {
    let shapes = [Shape::Grid(7), Shape::Geometric(50), Shape::Hypercube(5), Shape::Incidence(50)];
    let mut instance = generate(shapes[seed as usize % 4], seed).unwrap();
    if seed.is_multiple_of(3) {
        (0..=seed as usize % 9).for_each(|i| instance.fix(3 * i).unwrap());
    }
    instance
}

/// Dual ascent and little else, so that mid-sized instances need a real search.
pub fn weak_pipeline(settings: &[&str]) -> Pipeline {
    let without =
        ["probing", "ascend-and-prune", "recombination", "key-path", "key-vertex", "extension"];
    let weak =
        ["presolve.bounds=", "search.bounds=dual-ascent", "components.dual-ascent.attempts=1"];
    pipeline("paper", &[&weak, settings].concat(), &without)
}

/// Takes the weak pipeline some dozens of nodes.
pub fn branching_instance(seed: u64) -> Instance {
    let mut instance =
        generate([Shape::Hypercube(6), Shape::Incidence(120)][seed as usize % 2], seed).unwrap();
    if seed.is_multiple_of(3) {
        instance.fix(0).unwrap();
    }
    instance
}

/// A text with a few bytes replaced, inserted or dropped, mostly from those that matter to a parser.
pub fn damaged(text: &str, likely: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..=rng.below(4) {
        let place = rng.below(bytes.len());
        let byte =
            if rng.chance(0.85) { likely[rng.below(likely.len())] } else { rng.bits() as u8 };
        let end = (place + [0, 1, 1, 4][rng.below(4)]).min(bytes.len());
        bytes.splice(place..end, rng.chance(0.8).then_some(byte));
    }
    bytes
}
