//! prizecut with one more reduction test.
//!
//! An edge that costs more than the other two sides of a triangle together is in no optimal tree:
//! trading it for them keeps the tree connected, and is cheaper.

use prizecut::prelude::*;

component! {
    /// Deletes an edge that costs more than the other two sides of a triangle.
    struct Triangle("triangle") {
        /// Vertices with more edges than this are skipped.
        max_degree: usize = 20, in 2..=10_000;
    }
}

impl ReductionTest for Triangle {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let mut doomed = Vec::new();
        for v in graph.vertices().filter(|&v| graph.degree(v) <= self.max_degree) {
            let links = graph.links(v);
            context.add_work(links.len() * links.len());
            for (i, a) in links.iter().enumerate() {
                for b in &links[..i] {
                    let third = graph.edge_between(a.head, b.head);
                    let third = third.filter(|&edge| graph.cost(edge) > a.cost + b.cost);
                    doomed.extend(third.map(|edge| (edge, *a, *b)));
                }
            }
        }
        // The costliest go first, so that the other two sides are still there as the witness.
        doomed.sort_by_key(|&(edge, ..)| -graph.cost(edge));
        for (edge, a, b) in doomed {
            graph.because(|_| Witness::walk(a.head, [a.edge(), b.edge()])).delete_edge(edge);
        }
    }
}

fn registry() -> Registry {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Triangle>();
    registry
}

fn main() -> std::process::ExitCode {
    prizecut::cli::run(&registry())
}

#[test]
fn it_keeps_the_optimum() {
    let pipeline = prizecut::Pipeline::load(&registry(), "pipeline.toml").unwrap();
    prizecut::conformance::check(&pipeline, "triangle", &Default::default()).unwrap();
}

#[test]
fn its_deletions_are_verified() {
    let toml =
        "extends = 'dual-ascent'\n[presolve]\nbound_first = false\nreductions = ['triangle']";
    let pipeline = prizecut::Pipeline::parse(&registry(), toml).unwrap();
    let (instance, options) =
        (prizecut::conformance::sketch("0-1:1 1-2:1 0-2:3 0! 2!"), Default::default());
    let solution = prizecut::solve(&instance, &pipeline, &options).unwrap();
    assert!(solution.components["triangle"].edges_removed > 0);

    let folder = tempfile::tempdir().unwrap();
    let [file, proof] = ["instance.stp", "proof"].map(|name| folder.path().join(name));
    prizecut::certificate::write((&instance, &pipeline, &solution), &options, &proof, Some(&file))
        .unwrap();
    assert!(prizecut::verify::verify(&file, &proof).unwrap().trusted.is_empty());
}
