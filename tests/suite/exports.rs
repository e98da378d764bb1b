//! Models for other solvers. `python/tests/test_export.py` has HiGHS solve them.

use prizecut::conformance::{optimum, small_instance};
use prizecut::constraint::{Candidate, Constraint};
use prizecut::formats::{Model, ModelOptions};
use prizecut::{Input, Instance, Rng};

use crate::cli::{Folder, command, json, output, refusal};
use crate::exactness::random_pipeline;
use crate::helpers::{cases, options, pipeline, prove};
use crate::variants::problem::Problem;

#[test]
fn what_presolve_leaves_has_an_optimal_tree() {
    let (default, mut open) = (pipeline("default", &[], &[]), 0);
    let unbounded = pipeline("default", &[], &["bounds", "exact-methods"]);
    for seed in 0..cases(1500) {
        let instance = match seed % 2 {
            0 => small_instance(seed),
            _ => Problem::draw(9, 7, &mut Rng::new(seed)).instance(),
        };
        let pipeline = if seed % 3 == 0 { &random_pipeline(seed) } else { &unbounded };
        let left = prizecut::remains(&instance, pipeline, &options(1, seed)).unwrap();
        let mut rest = instance.clone();
        for v in
            instance.vertices().filter(|v| !left.vertices.contains(v) && !instance.is_fixed(*v))
        {
            rest.exclude(v.index()).unwrap();
        }
        if instance.is_plain() && instance.objective() == prizecut::Objective::Net {
            let lost = instance.edges().filter(|edge| !left.edges.contains(edge));
            lost.for_each(|edge| rest.set_cost(edge, 1_000_000).unwrap());
        }
        let best = |own: &Instance| match seed % 2 {
            0 => optimum(own),
            _ => prove(own, &default, &options(1, 0)).objective,
        };
        let whole = best(&instance);
        assert!(whole.is_none() || best(&rest) == whole, "seed {seed}");
        open +=
            u64::from(left.solution.objective != whole && left.edges.len() < instance.edge_count());
    }
    assert!(open > cases(20), "{open}");
}

#[test]
fn a_solvers_values_are_read_back_or_refused_by_name() {
    let folder = Folder::new();
    let problem = format!(
        "{} --prizes {}",
        folder.write("edges.csv", "from,to,cost\na b,c,1\nc,d,2\n"),
        folder.write("prizes.csv", "name,prize\na b,5\nc,5\nd,1\n")
    );
    let model = folder.path("model.lp");
    let summary = output(&mut command(&format!("export {problem} -o {model}")));
    assert!(summary.contains("flows to 3 of 3 terminals"), "{summary}");
    assert!(std::fs::read_to_string(&model).unwrap().contains("+ 1 x(a_b#1,c)"));
    let check = |text: &str| command(&format!("check {problem} {}", folder.write("values", text)));
    for (text, objective) in [
        (
            "objective value: 2\nconstant 1 (obj:11)\ny(a_b#1) 1 (obj:-5)\ny(c) 1\nx(c,a_b#1) 0.9999999\n",
            2,
        ),
        ("Optimal - objective value 6\n 2 y(c) 1 -5\n 3 y(d) -0 0\n", 6),
        ("# Columns 2\ny(c) 1\ny(d) 0\n# Dual solution values\ny(c) -5\ny(d) 1\n", 6),
        ("constant 1\n", 11),
    ] {
        assert!(output(&mut check(text)).contains(&format!("objective  {objective}\n")), "{text}");
    }
    for (text, cause) in [
        ("y(c) 0.5\n", "neither 0 nor 1"),
        ("y(e) 1\n", "no variable `y(e)`"),
        ("y(c)\n", "not followed by its value"),
        (&std::fs::read_to_string(&model).unwrap(), "this is the model"),
    ] {
        let message = refusal(&mut check(text));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_ending_that_means_something_else_is_refused() {
    let folder = Folder::new();
    for (words, name, cause) in [
        ("reduce examples/grid.stp", "model.mps", "`prizecut export` writes models"),
        ("reduce examples/grid.stp", "reduced.CSV", "end the name in .stp"),
        ("generate grid 3", "grid.svg", "end the name in .stp"),
        ("export examples/grid.stp", "model.stp", "end the name in .mps or .lp"),
    ] {
        let message = refusal(&mut command(&format!("{words} -o {}", folder.path(name))));
        assert!(message.contains(cause), "{message}");
    }
    let packed = folder.path("grid.stp.gz");
    output(&mut command(&format!("generate grid 3 -o {packed}")));
    assert!(std::fs::read(&packed).unwrap().starts_with(&[0x1f, 0x8b]));
    assert_eq!(json(&mut command(&format!("solve {packed} --json")))["status"], "optimal");
}

#[derive(Debug)]
struct Odd;

impl Constraint for Odd {
    fn describe(&self) -> String {
        "an odd number of vertices".into()
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        tree.vertices().len() % 2 == 1
    }
}

#[test]
fn a_constraint_from_outside_is_not_dropped_in_silence() {
    let (mut input, mut options) = (Input::default(), ModelOptions::default());
    input.instance = small_instance(0);
    input.instance.constrain(Odd);
    assert!(Model::new(&input, &options).unwrap_err().to_string().contains("an odd number"));
    options.trusts_rows = true;
    assert!(Model::new(&input, &options).is_ok());
}
