//! Variants that run another build of prizecut.

use std::path::Path;

use super::variants::{locate, pipeline_name, with_threads};
use super::{Study, VariantGroup};
use crate::plan::{Solver, Variant};
use crate::{Build, Error};

/// That build resolves the pipeline itself: it may lack components of ours, or have its own.
pub(super) fn other_build(
    group: &VariantGroup,
    program: &str,
    study: &Study,
    folder: &Path,
) -> Result<Vec<Variant>, Error> {
    let lists = [&group.leave_one_out, &group.add_one_in, &group.alone, &group.command];
    if lists.iter().any(|list| !list.is_empty())
        || !group.grid.is_empty()
        || group.patterns.is_some()
    {
        let cause = "a variant with `executable` has at most `name`, `config`, `set`, `without`, `threads` and `certificates`";
        return Err(Error::Input(cause.into()));
    }
    let path = locate(program, folder)
        .ok_or_else(|| Error::Input(format!("there is no program `{program}`")))?;
    let (build, inherits) = (Build::at(&path)?, group.config.is_none());
    let name = group.config.as_deref().or(study.base.as_deref()).unwrap_or("default");
    let mut arguments = vec!["config".into(), pipeline_name(name, folder)];
    for (flag, base, own) in
        [("set", &study.set, &group.set), ("without", &study.without, &group.without)]
    {
        arguments.extend(
            base.iter().filter(|_| inherits).chain(own).map(|word| format!("--{flag}={word}")),
        );
    }
    let solver = Solver::Pipeline(build.ask(&arguments)?);
    if study.presolve_only && !build.ask(&["reduce".into(), "--help".into()])?.contains("--json") {
        return Err(Error::input(&path, "this build is too old for a study of presolve alone"));
    }
    let name = group.name.clone().unwrap_or_else(|| program.into());
    let (threads, certifies) = (study.threads.unwrap_or(1), group.certificates.unwrap_or(false));
    Ok(with_threads(
        Variant {
            name,
            solver,
            threads,
            certifies,
            build: Some(build),
            subject: None,
            named: Default::default(),
            removed: Default::default(),
            files: Default::default(),
        },
        group,
    ))
}
