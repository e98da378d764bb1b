//! Checks that all a constraint says agrees with the trees that it accepts.

use std::collections::HashSet;

use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::solve;
use prizecut_model::constraint::{Candidate, Constraint, Domain, Row, Shape, Term};
use prizecut_model::{EdgeId, Instance, Rng, VertexId};

use super::brute_force::optimum;
use super::edge_sets::solutions;
use super::trial::Verdict;
use super::{Effort, Failure, small_network};
use crate::settings::serial;

/// So many points are separated, and so many nodes propagated, on each instance.
const DRAWS: usize = 4;

/// Checks a constraint, which `make` draws for each of many small networks. Returns the number of
/// those on which it rejected a tree.
///
/// No accepted tree may be ruled out by its rows, by what it separates or propagates, or by its
/// shape. The edits that it calls safe must be. And the pipeline must find the optimum.
pub fn check_constraint<C: Constraint>(
    pipeline: &Pipeline,
    make: impl Fn(&Instance, &mut Rng) -> C,
    effort: &Effort,
) -> Result<u64, Failure> {
    let mut fired = 0;
    for seed in 0..effort.cases {
        let (free, rng) = (small_network(seed), &mut Rng::new(seed));
        let mut instance = free.clone();
        instance.constrain(make(&free, rng));
        match trial(pipeline, (&free, &instance), rng) {
            Ok(has_rejected) => fired += u64::from(has_rejected),
            Err(cause) => {
                let cause = format!("the constraint fails in case {seed}: {cause}");
                return Err(Failure { cause, instance: Some(instance.into()) });
            }
        }
    }
    effort.expect_fired("the constraint", fired)
}

fn trial(pipeline: &Pipeline, (free, instance): (&Instance, &Instance), rng: &mut Rng) -> Verdict {
    let Some(constraint) = instance.constraints().next() else { return Ok(false) };
    let trees = solutions(free).into_iter().filter_map(|own| free.candidate(&own.0, &own.1).ok());
    let (accepted, rejected): (Vec<_>, Vec<_>) =
        trees.partition(|tree| constraint.accepts(instance, tree));
    let expect = |claim: &str, holds: &dyn Fn(&Candidate) -> bool| match accepted
        .iter()
        .find(|tree| !holds(tree))
    {
        Some(tree) => Err(format!("{claim} the accepted tree {:?}", tree.places())),
        None => Ok(()),
    };

    let rows = constraint.rows(instance);
    expect("a row rules out", &|tree| tree.satisfies(&rows))?;
    let shape = constraint.shape(instance);
    expect("its shape rules out", &|tree| fits(instance, &shape, tree))?;
    if shape.is_whole && rejected.iter().any(|tree| fits(instance, &shape, tree)) {
        return Err("its shape is not the whole of it".into());
    }
    let (edits, is_accepted) =
        (constraint.safe_edits(instance), |(vertices, edges): (Vec<_>, Vec<_>)| {
            // What the instance itself rules out is not the constraint's business.
            free.candidate(&vertices, &edges)
                .map_or(true, |tree| constraint.accepts(instance, &tree))
        });
    expect("pruning spoils", &|tree| {
        !edits.pruning || pruned(instance, &shape, tree).all(is_accepted)
    })?;
    expect("a cheaper parallel edge spoils", &|tree| {
        !edits.cheaper_parallel || traded(instance, tree).all(is_accepted)
    })?;

    let all: Vec<&Candidate> = accepted.iter().chain(&rejected).collect();
    for _ in (0..DRAWS).filter(|_| !all.is_empty()) {
        let pair = [(); 2].map(|()| HashSet::<Term>::from_iter(all[rng.below(all.len())].terms()));
        let (share, mut found): (_, Vec<Row>) = ([1.0, 0.7, 0.5][rng.below(3)], Vec::new());
        let value = |term| {
            share * f64::from(pair[0].contains(&term))
                + (1.0 - share) * f64::from(pair[1].contains(&term))
        };
        constraint.separate(instance, &value, &mut found);
        expect("a separated row rules out", &|tree| tree.satisfies(&found))?;

        let required =
            instance.vertices().filter(|&v| pair[0].contains(&Term::Vertex(v)) && rng.chance(0.5));
        let before =
            Node { required: required.collect(), open: pair.iter().flatten().copied().collect() };
        let mut after = before.clone();
        constraint.propagate(instance, &mut after);
        expect("propagating rules out", &|tree| !before.has(tree) || after.has(tree))?;
    }

    let found =
        solve(instance, pipeline, &serial(rng.bits())).map_err(|error| error.to_string())?;
    match (found.objective, optimum(instance)) {
        (found, expected) if found == expected => Ok(!rejected.is_empty()),
        (found, expected) => Err(format!("the solve ends at {found:?}, not {expected:?}")),
    }
}

fn degree(instance: &Instance, tree: &Candidate, v: VertexId) -> usize {
    tree.arcs().filter(|arc| instance.ends(arc.edge()).contains(&v)).count()
}

fn fits(instance: &Instance, shape: &Shape, tree: &Candidate) -> bool {
    shape.leaves.iter().all(|&v| degree(instance, tree, v) <= 1)
        && shape.groups.iter().all(|group| tree.vertices().any(|v| group.contains(&v)))
        && tree.places().iter().all(|place| shape.max_depth.is_none_or(|most| place.depth <= most))
}

/// The tree without each of its leaves in turn, as far as the groups allow.
fn pruned(
    instance: &Instance,
    shape: &Shape,
    tree: &Candidate,
) -> impl Iterator<Item = (Vec<VertexId>, Vec<EdgeId>)> {
    let leaves = tree.vertices().filter(|&v| degree(instance, tree, v) <= 1);
    let without = |leaf: VertexId| {
        let edges =
            tree.arcs().map(|arc| arc.edge()).filter(|&edge| !instance.ends(edge).contains(&leaf));
        (Vec::from_iter(tree.vertices().filter(|&v| v != leaf)), edges.collect())
    };
    leaves
        .map(without)
        .filter(|own| shape.groups.iter().all(|group| group.iter().any(|v| own.0.contains(v))))
}

/// The tree with each of its edges in turn traded for a parallel one that costs no more.
fn traded(
    instance: &Instance,
    tree: &Candidate,
) -> impl Iterator<Item = (Vec<VertexId>, Vec<EdgeId>)> {
    let ends = |arc| [instance.tail(arc), instance.head(arc)];
    let others = || instance.edges().flat_map(EdgeId::arcs).filter(|&arc| instance.has_arc(arc));
    let pairs = tree.arcs().flat_map(move |old| others().map(move |new| (old, new)));
    let pairs = pairs.filter(move |&(old, new)| ends(old) == ends(new));
    let pairs = pairs.map(|(old, new)| (old.edge(), new.edge()));
    let pairs = pairs.filter(|&(old, new)| instance.cost(new) <= instance.cost(old));
    pairs.map(|(old, new)| {
        let edges = tree.arcs().map(|arc| if arc.edge() == old { new } else { arc.edge() });
        (tree.vertices().collect(), edges.collect())
    })
}

/// What a node of a search has left.
#[derive(Clone)]
struct Node {
    open: HashSet<Term>,
    required: HashSet<VertexId>,
}

impl Node {
    fn has(&self, tree: &Candidate) -> bool {
        tree.terms().all(|term| self.open.contains(&term))
            && self.required.iter().all(|&v| tree.vertices().any(|own| own == v))
    }
}

impl Domain for Node {
    fn may_have(&self, term: Term) -> bool {
        self.open.contains(&term)
    }

    fn must_have(&self, v: VertexId) -> bool {
        self.required.contains(&v)
    }

    fn forbid(&mut self, term: Term) {
        self.open.remove(&term);
    }

    fn require(&mut self, v: VertexId) {
        self.required.insert(v);
    }
}
