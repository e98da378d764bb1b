//! The checker says no: whatever it accepts of a changed or a dishonest proof is true by brute force.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use prizecut::certificate::{Cases, CertificateError, Walk};
use prizecut::conformance::{optimum, small_instance};
use prizecut::prelude::*;
use prizecut::verify::{Claim, Error, Verdict};
use prizecut::{Decimal, Instance, Pipeline, Rng};

use super::{Files, proved};
use crate::helpers::{cases, options, pipeline, prove};
use crate::problems::variant;

const MAGIC: &[u8] = b"prizecut proof 2\n";

fn pack(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn read_numbers(files: &Files) -> Vec<u64> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(&std::fs::read(&files.proof).unwrap()[..]).read_to_end(&mut bytes).unwrap();
    let words = bytes[MAGIC.len()..bytes.len() - 1].split_inclusive(|&byte| byte < 0x80);
    words
        .map(|word| word.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
        .collect()
}

pub fn write_numbers(files: &Files, numbers: &[u64]) {
    let mut bytes = MAGIC.to_vec();
    for mut number in numbers.iter().copied() {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    std::fs::write(&files.proof, pack(&[&bytes[..], &[0xff]].concat())).unwrap();
}

/// Whether the checker has rejected the proof. If not, its claim must be true.
#[track_caller]
fn is_rejected(verdict: Result<Verdict, Error>, instance: &Instance, seed: u64) -> bool {
    rejection(verdict, || optimum(instance), seed).is_some()
}

/// The same, with the reason.
#[track_caller]
pub fn rejection(
    verdict: Result<Verdict, Error>,
    optimum: impl FnOnce() -> Option<Decimal>,
    seed: u64,
) -> Option<String> {
    match verdict {
        Ok(Verdict { trusted, .. }) if !trusted.is_empty() => {}
        Ok(Verdict { claim: Claim::Between { objective, bound, .. }, .. }) => {
            let [a, b] = [objective, bound].map(|value| value.parse::<f64>().unwrap());
            let is_between = |own: Decimal| (a.min(b)..=a.max(b)).contains(&own.to_f64());
            assert!(optimum().is_some_and(is_between), "seed {seed}");
        }
        Ok(Verdict { claim, .. }) => {
            assert_eq!(proved(&claim), Some(optimum().map(Decimal::to_f64)), "seed {seed}")
        }
        Err(Error::Rejected(reason)) => return Some(reason),
        Err(other) => panic!("seed {seed}: {other}"),
    }
    None
}

/// The same with one cost lower or one prize higher, so that another tree may be better.
pub fn tempting(instance: &Instance, rng: &mut Rng) -> Instance {
    let (mut changed, step) = (Instance::new(instance.vertex_count()).unwrap(), 1 << rng.below(5));
    let place = rng.below(instance.vertex_count() + instance.edge_count());
    let whole = |value: Decimal| value.to_f64() as i64;
    for (edge, [u, v]) in instance.edges().map(|edge| (edge, instance.ends(edge))) {
        let less = if edge.index() == place { step } else { 0 };
        changed.add_edge(u.index(), v.index(), (whole(instance.cost(edge)) - less).max(0)).unwrap();
    }
    for v in instance.vertices() {
        let more = if instance.edge_count() + v.index() == place { step } else { 0 };
        changed.set_prize(v.index(), whole(instance.prize(v)) + more).unwrap();
        if instance.is_fixed(v) {
            changed.fix(v.index()).unwrap();
        }
    }
    changed
}

/// Between them, their proofs have every kind of step but those of `rules`.
fn pipelines() -> [Pipeline; 5] {
    let extended = ["presolve.reductions=extended", "components.extended.max_boundary=1"];
    [
        pipeline("default", &[], &[]),
        pipeline("paper", &[], &["bounds"]),
        pipeline("paper", &[], &["reductions", "dual-ascent"]),
        pipeline("dual-ascent", &[], &["degree", "walk"]),
        pipeline("default", &extended, &["bounds"]),
    ]
}

#[test]
fn a_proof_does_not_pass_for_an_instance_with_a_better_tree() {
    let (files, pipelines, mut refuted) = (Files::new(), pipelines(), 0);
    for seed in 0..cases(1000) {
        let (instance, pipeline, rng) =
            (small_instance(seed), &pipelines[seed as usize % 5], &mut Rng::new(seed));
        let solution = prove(&instance, pipeline, &options(1, seed));
        files.write((&instance, pipeline, &solution), &options(1, seed)).unwrap();
        let numbers = read_numbers(&files);
        for _ in 0..8 {
            let other = tempting(&instance, rng);
            prizecut::stp::write(&other, "", std::fs::File::create(&files.instance).unwrap())
                .unwrap();
            let is_false =
                other.evaluate(&solution.vertices, &solution.edges).ok() != optimum(&other);
            write_numbers(&files, &numbers);
            refuted += u64::from(is_rejected(files.verify(), &other, seed) && is_false);
            // A forger would adjust a multiplier or a witness to fit.
            for _ in 0..if is_false { 20 } else { 0 } {
                write_numbers(&files, &mutated(&numbers, rng));
                is_rejected(files.verify(), &other, seed);
            }
        }
    }
    assert!(refuted > 500, "{refuted}");
}

/// With a number changed, or a few dropped, repeated or put in.
pub fn mutated(numbers: &[u64], rng: &mut Rng) -> Vec<u64> {
    let (mut numbers, place) = (numbers.to_vec(), rng.below(numbers.len()));
    let (old, run) = (numbers[place], place..numbers.len().min(place + 1 + rng.below(12)));
    match rng.below(8) {
        0 => numbers[place] = old + 1,
        1 => numbers[place] = old.saturating_sub(1),
        2 => numbers[place] = [old / 2, old * 2, old + (1 << 20), (1 << 63) - 1][rng.below(4)],
        3 => numbers[place] = rng.below(12) as u64,
        4 => drop(numbers.drain(run)),
        5 => drop(numbers.splice(place..place, numbers[run].to_vec())),
        6 => numbers.insert(place, rng.below(12) as u64),
        // The rest of the proof is dropped, and the open branches are just closed.
        _ => drop(numbers.splice(place.., vec![0; 1 + rng.below(3)])),
    }
    numbers
}

#[test]
fn a_changed_multiplier_witness_branch_or_claim_proves_nothing_false() {
    let (files, pipelines, mut rejected) = (Files::new(), pipelines(), 0);
    for seed in 0..cases(500) {
        let (instance, pipeline, rng) =
            (variant(seed), &pipelines[seed as usize % 5], &mut Rng::new(seed));
        let solution = prove(&instance, pipeline, &options(1, seed));
        files.write((&instance, pipeline, &solution), &options(1, seed)).unwrap();
        let numbers = read_numbers(&files);
        for _ in 0..20 {
            write_numbers(&files, &mutated(&numbers, rng));
            rejected += u64::from(is_rejected(files.verify(), &instance, seed));
        }
    }
    assert!(rejected > 7000, "{rejected}");
}

component! {
    /// Makes one random edit, with a witness that has the right shape and may or may not hold.
    struct Reckless("reckless") {
        /// Which edit.
        edit: usize = 0, in 0..=8;
    }
}

fn random_walk(
    graph: &Graph,
    start: VertexId,
    end: Option<VertexId>,
    rng: &mut Rng,
) -> Option<Vec<EdgeId>> {
    (0..50).find_map(|_| {
        let (mut here, mut edges) = (start, Vec::new());
        for _ in 0..=rng.below(3) {
            let link = graph.links(here).get(rng.below(graph.degree(here)))?;
            here = link.head;
            edges.push(link.edge());
        }
        end.is_none_or(|end| end == here).then_some(edges)
    })
}

/// Decides the edges at a vertex, and offers a random exchange for each case.
fn random_cases(
    graph: &Graph,
    v: VertexId,
    (inside, open): (Vec<Link>, &[Link]),
    rng: &mut Rng,
) -> Cases {
    if let Some((link, rest)) = open.split_first() {
        let without = random_cases(graph, v, (inside.clone(), rest), rng);
        return Cases::Split(
            link.edge(),
            Box::new([
                without,
                random_cases(graph, v, ([inside, vec![*link]].concat(), rest), rng),
            ]),
        );
    } else if inside.len() <= 2 && rng.chance(0.7) || inside.is_empty() {
        return Cases::Evident;
    }
    let mut walk = |pair: &[Link]| {
        Some(Walk::new(pair[0].head, random_walk(graph, pair[0].head, Some(pair[1].head), rng)?))
    };
    let walks = inside.windows(2).filter_map(&mut walk).collect();
    Cases::Exchange { edges: inside.iter().map(Link::edge).collect(), vertices: vec![v], walks }
}

impl ReductionTest for Reckless {
    fn timing(&self) -> Timing {
        if self.edit >= 6 { Timing::Dual } else { Timing::Round }
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let (is_first, rng) = (
            context.depth() == 0 && graph.vertices().all(|v| context.is_fresh(graph, v)),
            context.rng(),
        );
        let edges: Vec<EdgeId> = graph.edges().collect();
        let Some(&edge) = edges.get(rng.below(edges.len())).filter(|_| is_first) else { return };
        let arc = edge.arcs()[rng.below(2)];
        let (v, link) = (graph.tail(arc), graph.link(arc));
        let mut others = graph.links(v).to_vec();
        others.retain(|other| other.arc != arc);
        let walk =
            |start, end, rng: &mut Rng| random_walk(graph, start, end, rng).unwrap_or_default();
        let witness = match self.edit {
            0 => Witness::walk(v, walk(v, Some(link.head), rng)),
            1 => Witness::walk(
                v,
                [edge].into_iter().chain(walk(link.head, None, rng).into_iter().take(rng.below(3))),
            ),
            2 | 6 => Witness::walk(v, walk(v, None, rng)),
            3 => Witness::Cases(random_cases(graph, v, (Vec::new(), graph.links(v)), rng)),
            4 => Witness::Cases(random_cases(graph, v, (vec![link], &others), rng)),
            5 => Witness::Evident,
            _ => Witness::ReducedCosts,
        };
        let mut graph = graph.because(|_| witness);
        match self.edit {
            0 | 4 | 7 => graph.delete_edge(edge),
            1 => drop(graph.contract(edge)),
            2 | 6 => graph.fix(v),
            3 => drop(graph.replace_vertex(v, |_, _| rng.chance(0.7))),
            _ => graph.delete_vertex(v),
        }
    }
}

component! {
    /// Deletes a random edge, and gives no reason.
    struct Silent("silent") {}
}

impl ReductionTest for Silent {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let edge = graph.edges().nth(context.rng().below(graph.edge_count()));
        edge.into_iter().for_each(|edge| graph.delete_edge(edge));
    }
}

component! {
    /// Forbids a random vertex to be a leaf, in the form of a cut that the checker knows.
    struct NoLeaf("no-leaf") {}
}

impl Separator for NoLeaf {
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        _: &Point,
        cuts: &mut Vec<Cut>,
        _: &mut Context<'_>,
    ) {
        for v in graph.fixed_vertices().filter(|&v| Some(v) != arborescence.root()) {
            let arcs = graph.links(v).iter().map(|link| (Variable::Arc(link.arc), 1));
            cuts.push(Cut::Linear {
                terms: arcs.chain([(Variable::Vertex(v), -1)]).collect(),
                at_least: 0,
            });
        }
    }
}

/// For how many instances a pipeline writes the proof of a false claim, and how many of those the
/// checker rejects. It must trust the others.
fn forge(settings: &str, count: u64) -> [u64; 2] {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Reckless>().add_reduction::<Silent>().add_separator::<NoLeaf>();
    let (forger, honest) =
        (Pipeline::parse(&registry, settings).unwrap(), pipeline("default", &[], &[]));
    let (files, mut tally) = (Files::new(), [0; 2]);
    for seed in 0..cases(count) {
        // The best tree of a slightly different instance is often the second best.
        let plain = small_instance(seed);
        let (mut claim, instance) =
            (prove(&plain, &honest, &options(1, seed)), tempting(&plain, &mut Rng::new(seed)));
        claim.objective = instance.evaluate(&claim.vertices, &claim.edges).ok();
        claim.bound = claim.objective;
        if claim.objective == prove(&instance, &honest, &options(1, seed)).objective {
            continue;
        }
        for attempt in 0..8 {
            match files.write((&instance, &forger, &claim), &options(1, attempt)) {
                Ok(_) => {
                    tally = [
                        tally[0] + 1,
                        tally[1] + u64::from(is_rejected(files.verify(), &instance, seed)),
                    ]
                }
                Err(error) => assert!(matches!(error, CertificateError::Refuted { .. }), "{error}"),
            }
        }
    }
    tally
}

#[test]
fn an_unsound_reduction_is_rejected_whenever_the_claim_is_false() {
    for edit in 0..=8 {
        let stages = "[presolve]\nreductions = ['reckless']\nbounds = ['dual-ascent']\n[search]\nbounds = ['dual-ascent']";
        let [written, rejected] =
            forge(&format!("{stages}\n[components.reckless]\nedit = {edit}"), 1500);
        assert!(written > 5 && rejected == written, "edit {edit}: {rejected} of {written}");
    }
}

#[test]
fn an_unsound_cut_is_rejected_and_an_edit_without_a_witness_is_never_verified() {
    let [written, rejected] =
        forge("[search]\nbounds = ['lp']\n[lp]\nseparators = ['no-leaf', 'directed-cut']", 1000);
    assert!(written > 20 && rejected == written, "{rejected} of {written}");
    let [written, rejected] = forge("[presolve]\nreductions = ['silent']", 500);
    assert!(written > 100 && rejected == 0, "{rejected} of {written}");
}

#[test]
fn a_damaged_truncated_or_absurd_file_is_rejected_for_what_it_is() {
    let (instance, files) = (crate::helpers::branching_instance(0), Files::new());
    let pipeline = crate::helpers::weak_pipeline(&[]);
    files
        .write((&instance, &pipeline, &prove(&instance, &pipeline, &options(1, 0))), &options(1, 0))
        .unwrap();
    let (whole, numbers) = (std::fs::read(&files.proof).unwrap(), read_numbers(&files));
    let reason = |bytes: &[u8]| {
        std::fs::write(&files.proof, bytes).unwrap();
        files.verify().unwrap_err()
    };
    let members = (1..whole.len()).filter(|&place| whole[place..].starts_with(&[0x1f, 0x8b, 8]));
    for length in members.take(20).chain([0, 5, whole.len() / 2, whole.len() - 1]) {
        let error = reason(&whole[..length]);
        assert!(
            matches!(&error, Error::Rejected(why) if why.contains("cut short") || why.contains("damaged")),
            "{error}"
        );
    }
    let mut flipped = whole.clone();
    flipped[whole.len() - 6] ^= 1;
    assert!(reason(&flipped).to_string().contains("damaged"));
    assert!(reason(&[&whole[..], &pack(&[0, 0xff])].concat()).to_string().contains("goes on"));
    assert!(
        reason(&[&whole[..], &pack(&vec![2; 50 << 20])].concat())
            .to_string()
            .contains("absurdly long")
    );
    assert!(
        matches!(reason(&pack(b"prizecut proof 3\n")), Error::BadInput(why) if why.contains("format 3"))
    );
    write_numbers(&files, &[&numbers[..3], &[(1 << 31) - 1]].concat());
    assert!(matches!(files.verify(), Err(Error::Rejected(_))));
}
