//! prizecut with one more reduction test.
//!
//! An edge that costs more than the other two sides of a triangle together is in no optimal tree:
//! trading it for them keeps the tree connected, and is cheaper.

mod triangle;

use prizecut::component::Registry;
use triangle::Triangle;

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
    let (instance, options) = (
        prizecut::generate::generate(prizecut::generate::Shape::Geometric(300), 1).unwrap(),
        Default::default(),
    );
    let solution = prizecut::solve(&instance, &pipeline, &options).unwrap();
    assert!(solution.components["triangle"].edges_removed > 0);

    let folder = tempfile::tempdir().unwrap();
    let [file, proof] = ["instance.stp", "proof"].map(|name| folder.path().join(name));
    prizecut::certificate::write((&instance, &pipeline, &solution), &options, &proof, Some(&file))
        .unwrap();
    assert!(prizecut::verify::verify(&file, &proof).unwrap().trusted.is_empty());
}
