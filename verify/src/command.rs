//! The command line: `prizecut-verify FILE PROOF`.

use std::ffi::OsString;
use std::io::{Write, stderr, stdout};
use std::path::Path;
use std::process::ExitCode;

use crate::{Claim, Error, Verdict, verify_part};

const USAGE: &str = "Checks a proof that `prizecut solve FILE --certificate PROOF` has written

Usage: prizecut-verify FILE PROOF [--part K/N]

FILE is in the STP format. For any other problem, the solver writes PROOF.stp beside the proof.
--part checks the Kth of N shares. The proof holds if every one of them is verified.

Exit status: 0 verified, 1 rejected, 2 bad input, 3 verified but for trusted steps";

/// Checks the files that the process's arguments name, and prints the verdict.
pub fn run() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (status, text) = match &arguments[..] {
        [flag] if flag == "--help" || flag == "-h" => (0, USAGE.into()),
        [flag] if flag == "--version" || flag == "-V" => {
            (0, format!("prizecut-verify {}", env!("CARGO_PKG_VERSION")))
        }
        [instance, proof] => check(instance, proof, [1, 1]),
        [instance, proof, flag, part] if flag == "--part" => {
            let numbers = part.to_str().and_then(|own| own.split_once('/')).unwrap_or_default();
            check(instance, proof, [numbers.0, numbers.1].map(|own| own.parse().unwrap_or(0)))
        }
        _ => (2, format!("error: expected two files\n\n{USAGE}")),
    };
    // The status says it all if nobody reads along.
    let _ = if status == 2 { writeln!(stderr(), "{text}") } else { writeln!(stdout(), "{text}") };
    ExitCode::from(status)
}

fn check(instance: &OsString, proof: &OsString, part: [u64; 2]) -> (u8, String) {
    match verify_part(Path::new(instance), Path::new(proof), part) {
        Ok(verdict) => (if verdict.trusted.is_empty() { 0 } else { 3 }, describe(&verdict)),
        Err(Error::Rejected(reason)) => (1, format!("verdict    rejected\nreason     {reason}")),
        Err(Error::BadInput(reason)) => (2, format!("error: {reason}")),
    }
}

fn describe(Verdict { claim, steps, trusted, skipped, part: [part, parts] }: &Verdict) -> String {
    let (mut caveat, mut condition) = (String::new(), String::new());
    if *parts > 1 {
        (caveat, condition) =
            (format!(" part {part} of {parts}"), "if the other parts hold, ".into());
    }
    if !trusted.is_empty() {
        (caveat, condition) =
            (caveat + " but for trusted steps", condition + "if the trusted steps are right, ");
    }
    let values = |objective, bound| format!("objective  {objective}\nbound      {bound}");
    let claim = match claim {
        Claim::Infeasible => "the instance is infeasible".into(),
        Claim::Optimal(value) => format!("the tree is optimal\n{}", values(value, value)),
        Claim::Between { objective, bound, negligible_gap: Some(gap) } => {
            format!("the tree is optimal to within {gap}\n{}", values(objective, bound))
        }
        Claim::Between { objective, bound, .. } => {
            format!("no tree is better than the bound\n{}", values(objective, bound))
        }
    };
    let mut text =
        format!("verdict    verified{caveat}\nproved     {condition}{claim}\nsteps      {steps}");
    for (component, count) in trusted {
        text += &format!("\ntrusted    {count} of {}", component.escape_debug());
    }
    for section in skipped {
        text += &format!("\nskipped    the unknown section {section:.40}, and whatever it demands");
    }
    text
}
