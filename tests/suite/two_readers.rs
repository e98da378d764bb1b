//! The solver and the checker each have a reader of STP. Whatever both accept, they read alike.

use prizecut::certificate::CertificateError;
use prizecut::verify::{Claim, Error};
use prizecut::{Instance, Rng, certificate, stp};

use crate::certificates::Files;
use crate::helpers::{cases, options, pipeline, prove};

/// Each value is a part of the optimum, so a proof fits only the reading that it was made for.
const FILES: [&str; 4] = [
    "33D32945 STP File\nSECTION Comment\nName \"x\"\nEND\nSECTION Graph\nNodes 4\nEdges 2\n\
     E 1 2 1.5\nE 2 3 2e1\nEND\nSECTION Terminals\nTerminals 3\nRootP 1\nT 3\nTP 4 300\nEND\n\
     SECTION NodeWeights\nNW 4000\nNW 50000\nNW 600000\nNW 0\nEND\n\
     SECTION Presolve\nFixed 7000000\nEND\nEOF\n",
    "SECTION Graph\nNodes 3\nE 1 2\nE 2 3 1\nEND\nSECTION Comment\nEND\n\
     SECTION Terminals\nT 1 9000\nT 2 -20\nT 3 500\nEND\nSECTION Presolve\nLower 1\nFixed .5\nEND",
    "SECTION Graph\nNodes 5\nArcs 4\nHopLimit 2\nA 1 2 1\nAA 3 2 7 20\nA 4 1 2 300\nE 3 5 0\nEND\n\
     SECTION Terminals\nRoot 1\nT 3\nT 4\nTP 5 4000\nEND\n",
    "SECTION Graph\nNodes 4\nEdges 3\nRoot 1\nBudget 5\nHopLimit 3\nE 1 2 2\nE 2 3 3\nE 1 4 4\nEND\n\
     SECTION ProfitableVertices\nProfitableVertices 3\nPV 2 1\nPV 3 200\nPV 4 30\nEND\nEOF\n",
];
const PIECES: [&str; 30] = [
    " ",
    "\t",
    "\n",
    "\r",
    "\u{b}",
    "\u{c}",
    "\0",
    "\u{1}",
    "\u{1a}",
    "\u{1f}",
    "\u{7f}",
    "\u{85}",
    "\u{a0}",
    "\u{2028}",
    "\u{feff}",
    "\u{17f}",
    "#",
    "+",
    "-",
    ".",
    "e",
    "0",
    "1",
    "x",
    "END",
    "EOF",
    "SECTION",
    "SECTION Comment",
    "SECTION Presolve",
    "Fixed 8",
];

/// Changes are most telling where a word begins or ends.
fn mutated(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    for _ in 0..=rng.below(3) {
        let (i, other, piece) =
            (rng.below(lines.len()), rng.below(lines.len()), PIECES[rng.below(PIECES.len())]);
        let gaps = lines[i].match_indices(' ').map(|gap| gap.0).chain([0, lines[i].len()]);
        let gaps: Vec<usize> = gaps.collect();
        let anywhere = lines[i].char_indices().nth(rng.below(12)).map_or(0, |own| own.0);
        match rng.below(9) {
            0 => drop(lines.remove(i)),
            1 => lines.insert(i, lines[other].clone()),
            2 => lines.swap(i, other),
            3 => lines.insert(i, piece.into()),
            4 => lines[i] = lines[i].replacen(' ', piece, 1),
            5 => lines[i].insert_str(anywhere, piece),
            _ => lines[i].insert_str(gaps[rng.below(gaps.len())], piece),
        }
    }
    let text = lines.join(["\n", "\r\n", "\r"][rng.below(3)]);
    let wide = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit);
    match rng.below(12) {
        0 => wide(u16::to_le_bytes).collect(),
        1 => [0xfe, 0xff].into_iter().chain(wide(u16::to_be_bytes)).collect(),
        _ => text.into(),
    }
}

#[test]
fn whatever_both_accept_they_read_alike() {
    let (files, pipeline, options) = (Files::new(), pipeline("paper", &[], &[]), options(1, 0));
    let (mut proved, mut optimum) = (None::<Instance>, None);
    let (mut alike, mut refused) = (0, 0);
    for seed in 0..cases(40_000) {
        let bytes = mutated(FILES[seed as usize / 250 % FILES.len()], &mut Rng::new(seed));
        let Ok(instance) = stp::parse(&bytes[..], "file") else { continue };
        if proved.as_ref() != Some(&instance) {
            let solution = prove(&instance, &pipeline, &options);
            let task = (&instance, &pipeline, &solution);
            match certificate::write(task, &options, &files.proof, None) {
                Err(CertificateError::NotRestated) => continue,
                written => drop(written.unwrap()),
            }
            (proved, optimum) = (Some(instance), solution.objective);
        }
        std::fs::write(&files.instance, &bytes).unwrap();
        let shown = String::from_utf8_lossy(&bytes);
        let stated = match files.verify().map(|verdict| verdict.claim) {
            Ok(Claim::Optimal(objective) | Claim::Between { objective, .. }) => {
                objective.parse::<f64>().ok()
            }
            Ok(_) => None,
            Err(Error::BadInput(_)) => {
                refused += 1;
                continue;
            }
            Err(error) => panic!("seed {seed}: {error} in {shown:?}"),
        };
        assert_eq!(stated, optimum.map(|own| own.to_f64()), "seed {seed}: {shown:?}");
        alike += 1;
    }
    assert!(alike > cases(3000) && refused > cases(500), "{alike} {refused}");
}

#[test]
fn the_checker_skips_no_section_for_a_character_that_cannot_be_seen() {
    let (files, pipeline, options) = (Files::new(), pipeline("paper", &[], &[]), options(1, 0));
    let without = "SECTION Graph\nNodes 2\nE 1 2 1\nEND\nSECTION Terminals\nT 1\nT 2\nEND\n";
    let instance = stp::parse(without.as_bytes(), "file").unwrap();
    files.write((&instance, &pipeline, &prove(&instance, &pipeline, &options)), &options).unwrap();
    let verdict = |rest: &str| {
        std::fs::write(&files.instance, format!("{without}{rest}")).unwrap();
        files.verify()
    };
    for rest in [
        "SECTION NodeWeights\u{b}\nNW 5\nNW 5\nEND",
        "SECTION NodeWeights\u{a0}\nNW 5\nNW 5\nEND",
        "SECTION Presolve\nFixed\u{b}5\nEND",
        "SECTION Presolve\nFixed 5\nFixed 0\nEND",
        "SECTION Comment\n\u{1}END\n\u{1}SECTION Presolve\nFixed 5\nEND",
    ] {
        assert!(matches!(verdict(rest), Err(Error::BadInput(_))), "{rest:?}");
    }
    assert_eq!(verdict("SECTION Comment\nEND\nSECTION Quota\nEND").unwrap().skipped, ["Quota"]);
}
