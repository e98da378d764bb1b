//! A constraint of one's own: two vertices of which the tree may have only one.

use prizecut::constraint::{Candidate, Constraint, Domain, Row, SafeEdits, Term};
use prizecut::formats::Description;
use prizecut::{Instance, VertexId};

#[derive(Debug)]
struct Exclusion([VertexId; 2]);

impl Constraint for Exclusion {
    fn describe(&self) -> String {
        "one at most of two vertices".into()
    }

    // This alone gives the right answer. The rest makes it quick.
    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        !self.0.iter().all(|&v| tree.vertices().any(|own| own == v))
    }

    fn rows(&self, _: &Instance) -> Vec<Row> {
        vec![Row::at_most(self.0.map(|v| (Term::Vertex(v), 1)), 1)]
    }

    fn propagate(&self, _: &Instance, domain: &mut dyn Domain) {
        let [u, v] = self.0;
        for (taken, other) in [(u, v), (v, u)] {
            if domain.must_have(taken) {
                domain.forbid(Term::Vertex(other));
            }
        }
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [edges, prizes, first, second] = &arguments[..] else {
        return Err("usage: exclusion EDGES PRIZES NAME NAME".into());
    };
    let mut description = Description::default();
    (description.file, description.prizes) = (edges.into(), Some(prizes.into()));
    let mut input = description.load()?.input;
    let find = |name: &str| input.by_name()(name).ok_or(format!("there is no vertex {name}"));
    let pair = [find(first)?, find(second)?];
    input.instance.constrain(Exclusion(pair));

    let pipeline = prizecut::pipeline("default")?;
    let solution = prizecut::solve(&input.instance, &pipeline, &Default::default())?;
    let names = Vec::from_iter(solution.vertices.iter().map(|&v| input.name(v)));
    println!(
        "{} {}: {}",
        solution.status,
        solution.objective.unwrap_or_default(),
        names.join(", ")
    );
    Ok(())
}

#[test]
fn it_conforms() {
    let draw = |instance: &Instance, rng: &mut prizecut::Rng| {
        Exclusion([(); 2].map(|()| VertexId::new(rng.below(instance.vertex_count()))))
    };
    let pipeline = prizecut::pipeline("default").unwrap();
    prizecut::conformance::check_constraint(&pipeline, draw, &Default::default()).unwrap();
}
