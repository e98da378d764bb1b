//! Proofs in instalments, over many jobs, and checked in parts.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use prizecut::certificate::{self, Certificate, CertificateError};
use prizecut::verify::{Claim, Error, verify_part};
use prizecut::{Instance, Pipeline, Solution};

use super::forgeries::{read_numbers, write_numbers};
use super::{Files, checker, proved};
use crate::cli::{Folder, command, json, output};
use crate::helpers::{branching_instance, cases, options, pipeline, prove, weak_pipeline};
use crate::variants::problem::Problem;

/// Works on a draft, and is interrupted after some nodes.
fn instalment(
    files: &Files,
    task: (&Instance, &Pipeline, &Solution),
    (seed, nodes): (u64, u64),
) -> Result<Certificate, CertificateError> {
    let mut options = options(1 + seed as usize % 3 / 2, seed);
    let interrupt = options.interrupt.clone();
    options.observer = Some(Arc::new(move |now| {
        if now.nodes >= nodes {
            interrupt.raise()
        }
    }));
    let paths = (&*files.proof, Some(&*files.instance));
    certificate::write_with(task, &options, paths, Some(&draft(files)))
}

fn draft(files: &Files) -> PathBuf {
    files.proof.with_extension("draft")
}

fn logs(draft: &Path) -> Vec<PathBuf> {
    let paths = draft.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == "pages")).collect()
}

#[test]
fn a_proof_goes_on_from_its_draft_even_if_a_log_is_torn() {
    let pipelines = [weak_pipeline(&[]), pipeline("default", &[], &["exact-methods"])];
    let mut stops = 0;
    for seed in 0..cases(36) {
        let (files, pipeline) = (Files::new(), &pipelines[seed as usize % 4 / 3]);
        let instance = match seed % 3 {
            2 => Problem::draw(14, 14, &mut prizecut::Rng::new(seed)).instance(),
            _ => branching_instance(seed / 2),
        };
        let solution = prove(&instance, pipeline, &options(1, seed));
        let task = (&instance, pipeline, &solution);
        for round in 0..4 {
            match instalment(&files, task, (seed + round, 2)) {
                Err(CertificateError::Inconclusive) if solution.objective.is_none() => continue,
                written => stops += u64::from(written.unwrap().is_cut_short),
            }
            files.verify().unwrap_or_else(|why| panic!("seed {seed}, round {round}: {why}"));
            if let Some(log) = draft(&files).exists().then(|| logs(&draft(&files)).pop()).flatten()
                && round == 1
            {
                let bytes = std::fs::read(&log).unwrap();
                std::fs::write(log, &bytes[..bytes.len() * 2 / 3]).unwrap();
            }
        }
        assert!(!instalment(&files, task, (seed, u64::MAX)).unwrap().is_cut_short);
        let claim = files.verify().unwrap_or_else(|why| panic!("seed {seed}: {why}")).claim;
        assert_eq!(proved(&claim), Some(solution.objective.map(|own| own.to_f64())));
        // Nothing is left to do.
        assert!(!instalment(&files, task, (seed, 0)).unwrap().is_cut_short, "seed {seed}");
    }
    assert!(stops > cases(20), "{stops}");
}

#[test]
fn the_draft_of_another_proof_is_refused_and_kept() {
    let (files, pipeline) = (Files::new(), weak_pipeline(&[]));
    let begin = |seed| {
        let instance = branching_instance(seed);
        let solution = prove(&instance, &pipeline, &options(1, 0));
        instalment(&files, (&instance, &pipeline, &solution), (0, 3))
    };
    begin(0).unwrap();
    let before = logs(&draft(&files));
    assert!(begin(2).unwrap_err().to_string().contains("another instance"));
    assert!(!before.is_empty() && logs(&draft(&files)) == before);
    std::fs::write(draft(&files).join("graph.json.gz"), "torn").unwrap();
    assert!(matches!(begin(0), Err(CertificateError::BadDraft { .. })));
}

#[test]
fn the_parts_of_a_proof_share_its_steps_and_one_of_them_finds_any_fault() {
    let (files, pipeline) = (Files::new(), weak_pipeline(&[]));
    let instance =
        prizecut::generate::generate(prizecut::generate::Shape::Hypercube(6), 1).unwrap();
    let whole = files.certify(&instance, &pipeline, &options(1, 0));
    let parts = || [1, 2, 3].map(|part| verify_part(&files.instance, &files.proof, [part, 3]));
    let steps = parts().map(|own| own.unwrap().steps);
    assert!(steps.iter().all(|&own| own < whole.steps), "{steps:?} of {}", whole.steps);
    assert!(steps.iter().sum::<u64>() >= whole.steps);

    let (numbers, mut missed) = (read_numbers(&files), 0);
    for place in (0..numbers.len()).step_by(numbers.len() / 60) {
        let mut changed = numbers.clone();
        changed[place] ^= 1;
        write_numbers(&files, &changed);
        let faults = parts().iter().filter(|own| own.is_err()).count();
        assert_eq!(files.verify().is_err(), faults > 0, "at {place}");
        missed += u64::from(faults == 1);
    }
    assert!(missed > 5, "{missed}");
    for part in [[0, 3], [4, 3], [0, 0]] {
        assert!(matches!(
            verify_part(&files.instance, &files.proof, part),
            Err(Error::BadInput(_))
        ));
    }
}

#[cfg(unix)]
#[test]
fn many_jobs_make_one_proof() {
    let folder = Folder::new();
    let (file, proof) = (folder.path("hard.stp"), folder.path("proof"));
    output(&mut command(&format!("generate hypercube 7 --seed 5 -o {file}")));
    let jobs = format!("--slurm {} --local --jobs 2 --round-time 0.2", folder.path("search"));
    let flags = "--json --config dual-ascent";
    let result = json(&mut command(&format!("solve {file} {flags} {jobs} --certificate {proof}")));
    assert_eq!(result["certificate"]["cut_short"], false);
    assert!(logs(Path::new(&folder.path("search/proof.draft"))).len() > 2);
    let (status, verdict) = checker(&file, &proof);
    assert!(status == 0 && verdict.contains("the tree is optimal\n"), "{verdict}");
    let mut part = Command::new(env!("CARGO_BIN_EXE_prizecut-verify"));
    let verdict = output(part.args([&file, &proof, "--part", "2/4"]));
    assert!(verdict.contains("part 2 of 4") && verdict.contains("if the other parts hold"));
}

#[test]
fn a_stored_draft_is_finished() {
    let (files, stored) =
        (Files::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/7"));
    std::fs::create_dir(draft(&files)).unwrap();
    for entry in stored.join("draft").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), draft(&files).join(entry.file_name())).unwrap();
    }
    let (pages, open) = certificate::Draft::open(&draft(&files)).unwrap().standing().unwrap();
    assert!(pages > 3 && open.len() > 1, "{pages}, {open:?}");
    let text = std::fs::read(stored.join("instance.stp")).unwrap();
    let (instance, pipeline) = (prizecut::stp::parse(&text[..], "").unwrap(), weak_pipeline(&[]));
    let solution = prove(&instance, &pipeline, &options(1, 0));
    instalment(&files, (&instance, &pipeline, &solution), (0, u64::MAX)).unwrap();
    assert!(matches!(files.verify().unwrap().claim, Claim::Optimal(_)));
}
