//! What the solver proves, the checker accepts.

mod drafts;
mod forgeries;
mod limits;
mod rules;

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use prizecut::certificate::{self, Certificate, CertificateError};
use prizecut::conformance::{optimum, small_instance};
use prizecut::generate::{Shape, generate};
use prizecut::prelude::*;
use prizecut::verify::{Claim, Error, Verdict, verify};
use prizecut::{Decimal, Instance, Options, Pipeline, Rng, Solution, Status};

use crate::cli::{Folder, command, json, output, refusal};
use crate::exactness::random_pipeline;
use crate::helpers::{
    branching_instance, cases, mid_sized_instance, options, pipeline, prove, weak_pipeline,
};
use crate::problems::variant;

/// An instance's file and its proof's.
pub struct Files {
    _folder: Folder,
    pub instance: PathBuf,
    pub proof: PathBuf,
}

impl Files {
    pub fn new() -> Self {
        let folder = Folder::new();
        Self {
            instance: folder.path("in.stp").into(),
            proof: folder.path("proof").into(),
            _folder: folder,
        }
    }

    pub fn write(
        &self,
        task: (&Instance, &Pipeline, &Solution),
        options: &Options,
    ) -> Result<Certificate, CertificateError> {
        // Rewriting it is far quicker than the solver's wait for the disk.
        let mut text = Vec::new();
        prizecut::stp::write(task.0, "", &mut text).unwrap();
        std::fs::write(&self.instance, text).unwrap();
        certificate::write(task, options, &self.proof, None)
    }

    /// Has the solver restate the instance, as it does for flags and tables.
    fn restate(
        &self,
        task: (&Instance, &Pipeline, &Solution),
        options: &Options,
    ) -> Result<Certificate, CertificateError> {
        certificate::write(task, options, &self.proof, Some(&self.instance))
    }

    pub fn verify(&self) -> Result<Verdict, Error> {
        verify(&self.instance, &self.proof)
    }

    /// Solves, proves and checks.
    #[track_caller]
    fn certify(&self, instance: &Instance, pipeline: &Pipeline, options: &Options) -> Verdict {
        let solution = prove(instance, pipeline, options);
        let written = self.write((instance, pipeline, &solution), options).unwrap();
        let context = || format!("seed {}\n{}", options.seed, pipeline.to_toml());
        let verdict = self.verify().unwrap_or_else(|error| panic!("{error}, {}", context()));
        let objective = solution.objective.map(Decimal::to_f64);
        assert_eq!(proved(&verdict.claim), Some(objective), "{}", context());
        assert!(
            !written.is_cut_short
                && (written.bound == solution.objective
                    || !matches!(verdict.claim, Claim::Optimal(_)))
        );
        assert_eq!(written.trusted, verdict.trusted);
        verdict
    }
}

/// The optimum, if the claim states one.
pub fn proved(claim: &Claim) -> Option<Option<f64>> {
    match claim {
        Claim::Optimal(value) => Some(value.parse().ok()),
        Claim::Infeasible => Some(None),
        // Its last digits are beyond the solver's.
        Claim::Between { objective, negligible_gap: Some(_), .. } if objective.len() > 20 => {
            Some(objective.parse().ok())
        }
        _ => None,
    }
}

fn checker(instance: &str, proof: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_prizecut-verify"));
    let output =
        command.current_dir(env!("CARGO_MANIFEST_DIR")).args([instance, proof]).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn every_variant_is_certified_by_the_built_in_pipelines_without_trust() {
    let pipelines = [
        pipeline("default", &[], &[]),
        pipeline("paper", &[], &[]),
        pipeline("paper", &[], &["reductions", "dual-ascent"]),
        pipeline("default", &["search.race_work=0"], &["dual-ascent"]),
        pipeline("default", &[], &["bounds"]),
        pipeline("paper", &[], &["bounds", "reductions"]),
        pipeline("clarabel", &[], &["dual-ascent"]),
    ];
    let files = Files::new();
    for seed in 0..cases(3500) {
        let instance = if seed % 2 == 0 { variant(seed / 2) } else { small_instance(seed) };
        let verdict = files.certify(&instance, &pipelines[seed as usize % 7], &options(1, seed));
        assert!(verdict.trusted.is_empty(), "seed {seed}: {verdict:?}");
    }
}

#[test]
fn random_pipelines_are_certified_but_for_what_has_no_witness() {
    let (files, standard) = (Files::new(), pipeline("paper", &[], &[]));
    let (unwitnessed, mut trusted) = (standard.members("unwitnessed").unwrap(), 0);
    for seed in 0..cases(1500) {
        let mut pipeline = random_pipeline(seed / 3);
        if seed % 2 == 0 {
            pipeline.without("bounds").unwrap();
        }
        let is_trusting = seed % 5 > 0;
        pipeline
            .set(if is_trusting { "proof.without=" } else { "proof.without=unwitnessed" })
            .unwrap();
        let verdict =
            files.certify(&small_instance(seed), &pipeline, &options(1 + seed as usize % 2, seed));
        let mut names = verdict.trusted.keys().flat_map(|names| names.split(" or "));
        assert!(
            names.all(|name| is_trusting && unwitnessed.contains(&name)),
            "seed {seed}: {verdict:?}"
        );
        trusted += verdict.trusted.len();
    }
    assert!(trusted > 50, "{trusted}");
}

component! {
    /// Gives each vertex of a tree a neighbour, and the checker no derivation.
    struct Underived("underived") {}
}

impl Separator for Underived {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        _: &mut Context<'_>,
    ) {
        for v in graph.vertices() {
            let neighbours = || graph.links(v).iter().map(|link| link.head);
            if neighbours().map(|w| point.vertices[w]).sum::<f64>() < point.vertices[v] - 0.01 {
                let terms = neighbours().map(|w| (w, 1)).chain([(v, -1)]);
                let terms = terms.map(|(w, weight)| (Variable::Vertex(w), weight)).collect();
                cuts.push(Cut::Linear { terms, at_least: 0 });
            }
        }
    }
}

#[test]
fn a_fixing_that_rests_on_a_trusted_bound_is_trusted_too() {
    let mut registry = prizecut::registry();
    registry.add_separator::<Underived>();
    let mut pipeline = Pipeline::load(&registry, "clarabel").unwrap();
    ["presolve.reductions=rooting", "presolve.bounds=lp", "lp.separators=underived"]
        .iter()
        .for_each(|setting| pipeline.set(setting).unwrap());
    let (files, mut fixings) = (Files::new(), 0);
    for seed in 0..cases(400) {
        let verdict = files.certify(&small_instance(seed), &pipeline, &options(1, seed));
        fixings += u64::from(verdict.trusted.get("underived") > Some(&1));
    }
    assert!(fixings > 3, "{fixings}");
}

#[test]
fn a_cut_on_the_root_is_not_taken_for_flow_balance() {
    let instance = prizecut::conformance::sketch("1-2:2 1-3:2 4-5:1 0! 1=9 4=8 5=8");
    let separators = "lp.separators=cover,zero-half,overlap,implication-cut,edge-pair";
    let settings = ["presolve.reductions=", "presolve.bounds=lp", separators, "proof.without="];
    let verdict =
        Files::new().certify(&instance, &pipeline("clarabel", &settings, &[]), &options(1, 0));
    assert_eq!(verdict.claim, Claim::Optimal("25".into()));
}

#[test]
fn a_certificate_says_what_it_left_out_and_why() {
    let folder = Folder::new();
    let left_out = |flags: &str| {
        let solve = format!("solve examples/grid.stp --config paper --json {flags} --certificate");
        json(command(&solve).arg(folder.path("proof")))["certificate"]["left_out"].clone()
    };
    let plain = left_out("");
    assert_eq!(plain["degree-k"], "it gives no witnesses");
    assert_eq!(plain["key-path"], "the best tree is known");
    assert!(plain["walk"].is_null() && plain["width"].is_null(), "{plain}");
    let listed = left_out("--set proof.without=walk");
    assert!(listed["walk"] == "`proof.without` lists it" && listed["degree-k"].is_null());
}

#[test]
fn every_standard_component_that_can_err_declares_its_witnesses() {
    use prizecut::component::Kind::{Bound, Decomposition, Exact, Reduction, Separator};
    for entry in prizecut::registry().entries() {
        let can_err = matches!(entry.kind, Reduction | Bound | Separator | Exact | Decomposition);
        assert_eq!(entry.support.witnesses.is_some(), can_err, "{}", entry.name);
    }
}

#[test]
fn searches_are_certified_on_any_number_of_threads() {
    let pipelines = [
        weak_pipeline(&[]),
        weak_pipeline(&["search.max_pool=1"]),
        pipeline("default", &["search.race_work=2000"], &[]),
        pipeline("paper", &[], &["dual-ascent"]),
    ];
    let (files, mut steps) = (Files::new(), 0);
    for seed in 0..cases(72) {
        let instance = if seed % 4 < 2 && seed % 3 == 0 {
            branching_instance(seed / 3)
        } else {
            mid_sized_instance(seed / 4)
        };

        let mut options = options([1, 2, 4][seed as usize / 4 % 3], seed);
        options.deterministic = seed % 5 == 0;
        let verdict = files.certify(&instance, &pipelines[seed as usize % 4], &options);
        assert!(verdict.trusted.is_empty(), "seed {seed}: {verdict:?}");
        steps += verdict.steps;
    }
    assert!(steps > 8000, "{steps}");
}

#[test]
fn extended_reductions_are_certified_with_and_without_ties() {
    let settings =
        ["presolve.bounds=", "components.extended.max_boundary=1", "search.strategy=race"];
    let (pipeline, files) = (
        pipeline("default", &settings, &["enclaves", "wide-enclaves", "exact-methods"]),
        Files::new(),
    );
    let mut removed = 0;
    for seed in 0..cases(60) {
        let (rng, side) = (&mut Rng::new(seed), 9);
        let mut instance = Instance::new(side * side).unwrap();
        let most = [1, 3, 30][seed as usize % 3];
        for v in 0..side * side {
            for u in [v + 1, v + side]
                .into_iter()
                .filter(|&u| u < side * side && (u > v + 1 || u % side > 0))
            {
                instance
                    .add_edge(v, u, (rng.below(most) + usize::from(seed % 4 > 0)) as i64)
                    .unwrap();
            }
            match rng.below(12) {
                0 if seed % 2 == 0 => instance.fix(v).unwrap(),
                1 | 2 => instance.set_prize(v, rng.below(4 * most) as i64).unwrap(),
                _ => {}
            }
        }
        assert!(files.certify(&instance, &pipeline, &options(1, seed)).trusted.is_empty());
        removed +=
            prove(&instance, &pipeline, &options(1, seed)).components["extended"].edges_removed;
    }
    assert!(removed > 200, "{removed}");
}

#[test]
fn the_bound_of_a_stopped_solve_is_proved_and_a_stopped_proof_shows_less() {
    let (instance, files) = (generate(Shape::Hypercube(6), 1).unwrap(), Files::new());
    let (pipeline, mut limited) = (weak_pipeline(&[]), options(2, 0));
    limited.node_limit = Some(3);
    let solution = prizecut::solve(&instance, &pipeline, &limited).unwrap();
    assert_eq!(solution.status, Status::NodeLimit);
    let bound = |files: &Files| match files.verify().unwrap().claim {
        Claim::Between { bound, negligible_gap: None, .. } => bound.parse().ok(),
        other => panic!("{other:?}"),
    };
    let written = files.write((&instance, &pipeline, &solution), &limited).unwrap();
    assert_eq!(
        (bound(&files), written.bound, written.is_cut_short),
        (solution.bound, solution.bound, false)
    );

    let solution = prove(&instance, &pipeline, &options(1, 0));
    let mut reached = Vec::new();
    for nodes in [0, 1, 4, 8] {
        let mut options = options(1, 0);
        let interrupt = options.interrupt.clone();
        options.observer = Some(std::sync::Arc::new(move |now| {
            if now.nodes >= nodes {
                interrupt.raise()
            }
        }));
        let written = files.write((&instance, &pipeline, &solution), &options).unwrap();
        assert!(
            written.is_cut_short
                && written.bound == bound(&files)
                && written.bound < solution.bound
        );
        reached.push(written.bound);
    }
    assert!(reached[0] < reached[3], "{reached:?}");
    limited.time_limit = Some(Duration::ZERO);
    assert!(files.write((&instance, &pipeline, &solution), &limited).unwrap().is_cut_short);
    assert!(bound(&files) < solution.bound);
}

#[test]
fn values_with_too_many_digits_are_proved_exactly_or_within_their_rounding() {
    let (files, pipeline, mut exact) = (Files::new(), pipeline("default", &[], &[]), 0);
    for seed in 0..cases(400) {
        let (plain, rng) = (small_instance(seed), &mut Rng::new(seed));
        let mut instance = Instance::new(plain.vertex_count()).unwrap();
        let mut long = |value: Decimal| {
            Decimal::try_from(value.to_f64() / [3.0, 7.0, 1e-9][rng.below(3)]).unwrap()
        };
        for (edge, [u, v]) in plain.edges().map(|edge| (edge, plain.ends(edge))) {
            instance.add_edge(u.index(), v.index(), long(plain.cost(edge))).unwrap();
        }
        plain.vertices().for_each(|v| instance.set_prize(v.index(), long(plain.prize(v))).unwrap());
        let solution = prizecut::solve(&instance, &pipeline, &options(1, seed)).unwrap();
        files.write((&instance, &pipeline, &solution), &options(1, seed)).unwrap();
        match files.verify().unwrap().claim {
            Claim::Between { bound, negligible_gap, .. } => {
                assert!(bound.parse().ok() <= optimum(&instance), "seed {seed}");
                assert!(
                    negligible_gap.is_some() || solution.status != Status::Optimal,
                    "seed {seed}"
                );
            }
            claim => {
                assert_eq!(proved(&claim).unwrap(), optimum(&instance).map(Decimal::to_f64));
                exact += u64::from(solution.rounded);
            }
        }
    }
    assert!(exact > 50, "{exact}");
}

#[test]
fn the_command_line_says_how_to_check_a_file_or_what_tables_state() {
    let folder = Folder::new();
    let proof = folder.path("proof");
    let summary = output(&mut command(&format!("solve examples/grid.stp --certificate {proof}")));
    assert!(summary.contains(&format!("prizecut-verify examples/grid.stp {proof}")), "{summary}");
    let (status, verdict) = checker("examples/grid.stp", &proof);
    assert!(status == 0 && verdict.contains("the tree is optimal"), "{verdict}");
    assert_eq!(checker("examples/hypercube.stp", &proof).0, 1);
    assert_eq!(checker("examples/edges.csv", &proof).0, 2);
    assert_eq!(checker("examples/grid.stp", &folder.path("missing")).0, 2);

    for problem in [
        "examples/edges.csv --prizes examples/prizes.csv --tree-cost 1",
        "examples/grid.stp --root 1",
    ] {
        let result = json(&mut command(&format!("solve {problem} --json --certificate {proof}")));
        assert_eq!(result["certificate"]["instance"], format!("{proof}.stp"));
        let (status, verdict) = checker(&format!("{proof}.stp"), &proof);
        assert!(
            status == 0 && verdict.contains(&format!("objective  {}\n", result["objective"])),
            "{verdict}"
        );
    }

    let trusting =
        "--set proof.without= --set presolve.reductions=degree-k --set presolve.bound_first=false";
    let result = json(&mut command(&format!(
        "solve examples/grid.stp --json --certificate {proof} {trusting}"
    )));
    let (status, verdict) = checker("examples/grid.stp", &proof);
    let count = &result["certificate"]["trusted"]["degree-k"];
    assert!(
        status == 3 && verdict.contains(&format!("trusted    {count} of degree-k")),
        "{verdict}"
    );

    let tree = folder.path("tree.json");
    for (flags, cause) in [
        ("examples/grid.stp".into(), "is the input"),
        (format!("{tree} -o {tree}"), "two purposes"),
        (folder.path("no/proof"), "folder"),
    ] {
        let message =
            refusal(&mut command(&format!("solve examples/grid.stp --certificate {flags}")));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_stored_proof_is_verified() {
    let (status, verdict) = checker("tests/stored/4/instance.stp", "tests/stored/4/proof");
    let claim = "proved     if the trusted steps are right, the tree is optimal\n";
    assert!(status == 3 && verdict.contains(claim), "{verdict}");
}

/// Between them they have every rule.
#[test]
fn stored_proofs_of_format_2_are_verified() {
    for (name, status, objective) in [
        ("blocks-narrow", 0, "50"),
        ("blocks-parts", 0, "55"),
        ("budget-prices", 0, "59"),
        ("covering-cover", 0, "22"),
        ("decimals-search", 0, "20.90925613926435398"),
        ("hypercube-overlap", 0, "10"),
        ("hypercube-zero-half", 0, "20"),
        ("one-way-flows", 0, "40"),
        ("one-way-trusting", 3, "34"),
        ("plain-extended", 0, "10"),
        ("plain-first-order", 0, "40"),
        ("rooted-narrow", 0, "30"),
        ("rooted-paper", 0, "39"),
        ("steiner-links", 0, "25"),
        ("steiner-subsets", 3, "9"),
    ] {
        let stem = format!("tests/stored/7/proofs/{name}");
        let verdict = checker(&format!("{stem}.stp"), &format!("{stem}.proof"));
        let claim = format!("the tree is optimal\nobjective  {objective}\n");
        assert!(verdict.0 == status && verdict.1.contains(&claim), "{name}: {verdict:?}");
    }
}

#[test]
fn a_restated_instance_says_if_its_values_were_cut() {
    let folder = Folder::new();
    let proof = folder.path("proof");
    for (cost, is_cut) in [("0.123456789012345678", false), ("0.1234567890123456789", true)] {
        let edges = folder.write("edges.csv", &format!("from,to,cost\na,b,{cost}\n"));
        let mut solve = command(&format!("solve {edges} --root a,b --json --certificate {proof}"));
        assert_eq!(json(&mut solve)["certificate"]["cut_values"], is_cut);
        let warnings = String::from_utf8(solve.output().unwrap().stderr).unwrap();
        let restated = std::fs::read_to_string(format!("{proof}.stp")).unwrap();
        assert_eq!([warnings, restated].map(|text| text.contains("cut to 18 digits")), [is_cut; 2]);
    }
}

#[test]
fn a_study_reports_what_was_verified() {
    let folder = Folder::new();
    let study =
        format!("certificates = true\n{}[[variants]]\ncertificates = false", crate::studies::STUDY);
    let summary = output(&mut crate::studies::run(&folder, &study));
    assert!(summary.contains("16 solved, 8 verified by their proofs"), "{summary}");
    let table = std::fs::read_to_string(folder.path("out/report/table-proofs.csv")).unwrap();
    assert!(table.lines().nth(1).unwrap().starts_with("grid,base,8,8,0,0,0,"), "{table}");
}

/// `generate unit-cube` numbers its vertices and edges as SteinLib does.
#[test]
fn the_recorded_proofs_and_trees_of_the_unit_hypercubes_hold() {
    for (dimension, optimum) in [(9, 292), (10, 575)] {
        let (files, record) = (Files::new(), format!("records/puc/hc{dimension}u"));
        let instance = files.instance.display();
        output(&mut command(&format!("generate unit-cube {dimension} -o {instance}")));
        let verdict = verify(&files.instance, &PathBuf::from(format!("{record}.proof"))).unwrap();
        assert_eq!(proved(&verdict.claim), Some(Some(f64::from(optimum))));
        assert!(verdict.trusted.is_empty());
        let checked = output(&mut command(&format!("check {instance} {record}.ost")));
        assert!(checked.contains(&optimum.to_string()), "{checked}");
    }
}
