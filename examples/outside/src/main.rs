//! prizecut with one more component of each kind. Each but the reduction is also on its trait's page.

mod backend;
mod bound;
mod branching;
mod decomposition;
mod exact;
mod heuristic;
mod reduction;
mod selection;
mod separator;
mod strategy;

use prizecut::component::Registry;

fn registry() -> Registry {
    let mut registry = prizecut::registry();
    registry
        .add_reduction::<reduction::PathReplacement>()
        .add_bound::<bound::Entries>()
        .add_heuristic::<heuristic::Sample>()
        .add_backend::<backend::Subgradient>()
        .add_separator::<separator::NoLeaf>()
        .add_branching::<branching::Richest>()
        .add_selection::<selection::Shallowest>()
        .add_strategy::<strategy::BriefRoot>()
        .add_exact_method::<exact::Enumeration>()
        .add_decomposition::<decomposition::Hub>();
    registry
}

fn main() -> std::process::ExitCode {
    prizecut::cli::run(&registry())
}

#[cfg(test)]
mod tests {
    use prizecut::conformance::{Effort, check, optimum, small_instance};
    use prizecut::generate::{Shape, generate};
    use prizecut::{Pipeline, solve};

    use super::registry;

    #[test]
    fn each_conforms_and_no_kind_is_missing() {
        let (registry, standard) = (registry(), prizecut::registry());
        let pipeline = Pipeline::load(&registry, "paper").unwrap();
        let own = &registry.entries()[standard.entries().len()..];
        let mut effort = Effort::default();
        effort.cases = 1000;
        for entry in own {
            check(&pipeline, entry.name, &effort).unwrap();
        }
        for kind in standard.entries().iter().map(|entry| entry.kind) {
            assert!(own.iter().any(|entry| entry.kind == kind), "{kind}");
        }
    }

    /// `extended` relies on the conflicts, and a search repeats the edits on its copies of the graph.
    #[test]
    fn path_replacement_keeps_the_optimum_of_larger_instances() {
        let standard = Pipeline::load(&registry(), "default").unwrap();
        let mut own = Pipeline::load(&registry(), "dual-ascent").unwrap();
        for stage in ["presolve", "search"] {
            own.set(&format!("{stage}.reductions=degree,path-replacement,extended,reduced-cost"))
                .unwrap();
        }
        own.set("presolve.bound_first=false").unwrap();
        let mut removed = 0;
        for seed in 0..60 {
            let instance =
                generate([Shape::Grid(12), Shape::Geometric(120)][seed as usize % 2], seed)
                    .unwrap();
            let [found, expected] =
                [&own, &standard].map(|own| solve(&instance, own, &Default::default()).unwrap());
            assert_eq!(found.objective, expected.objective, "seed {seed}");
            removed += found.components["path-replacement"].edges_removed;
        }
        assert!(removed > 60, "{removed}");
    }

    #[test]
    fn together_they_find_the_optimum() {
        let pipeline = Pipeline::load(&registry(), "pipeline.toml").unwrap();
        for instance in (0..300).map(small_instance) {
            let solution = solve(&instance, &pipeline, &Default::default()).unwrap();
            assert_eq!(solution.objective, optimum(&instance));
        }
    }
}
