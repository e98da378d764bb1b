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
                    doomed.extend(third.filter(|&edge| graph.cost(edge) > a.cost + b.cost));
                }
            }
        }
        doomed.into_iter().for_each(|edge| graph.delete_edge(edge));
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
