//! A study's variants: the base, and what each `[[variants]]` makes of it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use prizecut_core::component::{Registry, Value};
use prizecut_core::pipeline::{Pipeline, PipelineError};

use super::builds::other_build;
use super::{Study, VariantGroup};
use crate::Error;
use crate::build::hash_file;
use crate::plan::{RUN_SETTINGS, Solver, Subject, Variant};

/// The pipeline that a study starts from.
#[derive(Clone, Debug)]
pub(crate) struct Base {
    /// That of a built-in pipeline, or a file's path; and the pipeline as it is there.
    pub name: String,
    pub original: Pipeline,
    /// With the study's settings but before anything is switched off, and what is to be.
    pub pipeline: Pipeline,
    pub without: Vec<String>,
}

impl Base {
    pub fn of(study: &Study, registry: &Registry, folder: &Path) -> Result<Self, Error> {
        let name = pipeline_name(study.base.as_deref().unwrap_or("default"), folder);
        let original = Pipeline::load(registry, &name)?.in_folder(folder);
        let mut pipeline = original.clone();
        study.set.iter().try_for_each(|assignment| pipeline.set(assignment))?;
        Ok(Self { without: members(&pipeline, &study.without)?, name, original, pipeline })
    }

    pub fn resolved(&self) -> Result<Pipeline, PipelineError> {
        resolved(&self.pipeline, &self.without)
    }
}

fn resolved(pipeline: &Pipeline, without: &[String]) -> Result<Pipeline, PipelineError> {
    let mut pipeline = pipeline.clone();
    without.iter().try_for_each(|name| pipeline.without(name)).map(|()| pipeline)
}

/// A built-in pipeline's name as it is, and a path from the study's folder.
pub(super) fn pipeline_name(name: &str, folder: &Path) -> String {
    if name.contains(['.', '/']) { folder.join(name).to_string_lossy().into() } else { name.into() }
}

/// A pipeline before anything is switched off, and what is to be.
#[derive(Clone)]
struct Draft {
    labels: Vec<String>,
    pipeline: Pipeline,
    without: Vec<String>,
    threads: usize,
    certifies: bool,
    subject: Option<Subject>,
    named: BTreeSet<String>,
    removed: BTreeSet<String>,
}

impl Draft {
    fn set(&mut self, assignment: &str) -> Result<(), PipelineError> {
        self.named.extend(self.pipeline.named_by(assignment).into_iter().map(String::from));
        self.pipeline.set(assignment)
    }

    fn with(&mut self, name: &str) -> Result<(), PipelineError> {
        self.named.insert(name.into());
        self.pipeline.with(name)
    }

    fn labelled(&self, label: String) -> Self {
        Self { labels: [&self.labels[..], &[label]].concat(), ..self.clone() }
    }

    fn resolved(&self) -> Result<Pipeline, PipelineError> {
        resolved(&self.pipeline, &self.without)
    }

    fn variant(&self) -> Result<Variant, Error> {
        let variant = Variant {
            name: self.labels.join(", "),
            solver: Solver::Pipeline(String::new()),
            threads: self.threads,
            certifies: self.certifies,
            build: None,
            subject: self.subject.clone(),
            named: self.named.clone(),
            removed: self.removed.clone(),
            files: BTreeMap::new(),
        };
        variant.running(&self.resolved()?)
    }
}

impl From<PipelineError> for Error {
    fn from(error: PipelineError) -> Self {
        Self::Input(error.to_string())
    }
}

/// The base comes first. Relative paths start at `folder`.
pub(crate) fn expand_variants(
    study: &Study,
    registry: &Registry,
    folder: &Path,
) -> Result<Vec<Variant>, Error> {
    let load = |name: &str| {
        Pipeline::load(registry, &pipeline_name(name, folder)).map(|own| own.in_folder(folder))
    };
    let Base { pipeline, without, .. } = Base::of(study, registry, folder)?;
    let (threads, certifies) = (study.threads.unwrap_or(1), study.certificates);
    let (named, removed) = Default::default();
    let base = Draft {
        labels: Vec::new(),
        pipeline,
        without,
        threads,
        certifies,
        subject: None,
        named,
        removed,
    };

    let mut first = base.labelled("base".into());
    study.set.iter().try_for_each(|assignment| first.set(assignment))?;
    let mut variants = vec![first.variant()?];
    let each_test =
        (study.presolve_only && study.variants.is_empty()).then(|| each_test(&base)).transpose()?;
    for group in study.variants.iter().chain(each_test.iter().flatten()) {
        if let Some(program) = &group.executable {
            variants.extend(other_build(group, program, study, folder)?);
            continue;
        } else if !group.command.is_empty() || group.patterns.is_some() {
            variants.extend(outside(group, base.threads, folder)?);
            continue;
        }
        let mut draft =
            Draft { certifies: group.certificates.unwrap_or(base.certifies), ..base.clone() };
        if let Some(config) = &group.config {
            (draft.pipeline, draft.without) = (load(config)?, Vec::new());
        }
        group.set.iter().try_for_each(|assignment| draft.set(assignment))?;
        let removed = members(&draft.pipeline, &group.without)?;
        let is_named = |name: &&String| group.without.contains(name) && group.config.is_none();
        draft.removed.extend(removed.iter().filter(is_named).cloned());
        draft.without.extend(removed);
        let proofs = group.certificates.map(|on| if on { "with proofs" } else { "without proofs" });
        let removals = group
            .without
            .iter()
            .map(|name| format!("without {name}"))
            .chain(proofs.map(String::from));
        draft.labels = match &group.name {
            Some(name) => vec![name.clone()],
            None => group.config.iter().chain(&group.set).cloned().chain(removals).collect(),
        };
        for draft in multiply(draft, group)? {
            variants.push(draft.variant()?);
        }
    }
    let mut names = BTreeSet::new();
    match variants.iter().find(|variant| variant.name.is_empty() || !names.insert(&variant.name)) {
        Some(variant) if variant.name.is_empty() => {
            Err(Error::Input("a `[[variants]]` is empty".into()))
        }
        Some(variant) => Err(Error::Input(format!("two variants are named `{}`", variant.name))),
        None => Ok(variants),
    }
}

/// What a study of presolve compares unless it says: each of its tests alone, and left out.
fn each_test(base: &Draft) -> Result<Vec<VariantGroup>, Error> {
    let (pipeline, mut tests) = (base.resolved()?, Vec::new());
    for (key, _, value) in pipeline.keys() {
        if let ("presolve.reductions" | "steiner.reductions", Value::Names(names)) =
            (key.as_str(), value)
        {
            names
                .iter()
                .for_each(|name| tests.extend((!tests.contains(name)).then(|| name.clone())));
        }
    }
    let none = VariantGroup {
        name: Some("no test".into()),
        without: vec!["reductions".into(), "exact-methods".into()],
        ..Default::default()
    };
    let groups = [
        VariantGroup { alone: tests.clone(), ..Default::default() },
        VariantGroup { leave_one_out: tests.clone(), ..Default::default() },
    ];
    Ok(std::iter::once(none).chain(groups.into_iter().filter(|_| !tests.is_empty())).collect())
}

/// The components that some names stand for. A group stands for those that the pipeline uses.
fn members(pipeline: &Pipeline, names: &[String]) -> Result<Vec<String>, PipelineError> {
    let mut members = Vec::new();
    for name in names {
        let own = pipeline
            .members(name)?
            .into_iter()
            .filter(|member| member == name || pipeline.uses(member));
        members.extend(own.map(String::from));
    }
    Ok(members)
}

/// Every combination of one choice from each of a group's lists.
fn multiply(draft: Draft, group: &VariantGroup) -> Result<Vec<Draft>, Error> {
    let (leave_out, add_in) = (
        members(&draft.resolved()?, &group.leave_one_out)?,
        members(&draft.pipeline, &group.add_one_in)?,
    );
    let alone = members(&draft.pipeline, &group.alone)?;
    let mut drafts = vec![draft];
    for (key, values) in grid_axes("grid", "", group.grid.iter())? {
        let short = key.strip_prefix("components.").unwrap_or(&key);
        drafts = times(&drafts, &values, |draft, value| {
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
            let mut draft = draft.labelled(format!("{short}={text}"));
            draft.set(&format!("{key}={value}"))?;
            Ok(draft)
        })?;
    }
    drafts = times(&drafts, &leave_out, |draft, name| {
        if !draft.resolved()?.uses(name) {
            return Err(Error::Input(format!(
                "`leave_one_out` names `{name}`, which is off already"
            )));
        }
        let mut draft = draft.labelled(format!("without {name}"));
        draft.without.push(name.clone());
        draft.removed.extend(group.config.is_none().then(|| name.clone()));
        Ok(Draft { subject: Some(Subject::Without(name.clone())), ..draft })
    })?;
    drafts = times(&drafts, &alone, |draft, name| {
        let mut draft = draft.labelled(format!("only {name}"));
        draft.with(name)?;
        let editors = ["reductions", "exact-methods", "decompositions"].map(String::from);
        draft.without.extend(members(&draft.pipeline, &editors)?);
        draft.without.retain(|other| other != name);
        Ok(Draft { subject: Some(Subject::Alone(name.clone())), ..draft })
    })?;
    drafts = times(&drafts, &add_in, |draft, name| {
        if draft.resolved()?.uses(name) {
            return Err(Error::Input(format!(
                "`add_one_in` names `{name}`, which is on: list it in `without`"
            )));
        }
        let mut draft = draft.labelled(format!("with {name}"));
        draft.without.retain(|other| other != name);
        draft.with(name)?;
        Ok(draft)
    })?;
    times(&drafts, &group.threads, |draft, &threads| {
        Ok(Draft { threads, ..draft.labelled(thread_label(threads)) })
    })
}

fn thread_label(threads: usize) -> String {
    format!("{threads} thread{}", if threads == 1 { "" } else { "s" })
}

fn times<T>(
    drafts: &[Draft],
    choices: &[T],
    apply: impl Fn(&Draft, &T) -> Result<Draft, Error>,
) -> Result<Vec<Draft>, Error> {
    if choices.is_empty() {
        return Ok(drafts.to_vec());
    }
    drafts.iter().flat_map(|draft| choices.iter().map(|choice| apply(draft, choice))).collect()
}

/// Each dotted key with its values, whether or not the key was quoted.
pub(crate) fn grid_axes<'a>(
    table_name: &str,
    prefix: &str,
    entries: impl Iterator<Item = (&'a String, &'a toml::Value)>,
) -> Result<Vec<(String, Vec<toml::Value>)>, Error> {
    let mut axes = Vec::new();
    for (key, value) in entries {
        match value {
            toml::Value::Table(table) => {
                axes.extend(grid_axes(table_name, &format!("{prefix}{key}."), table.iter())?)
            }
            toml::Value::Array(values) if !values.is_empty() => {
                axes.push((format!("{prefix}{key}"), values.clone()))
            }
            _ => {
                return Err(Error::Input(format!(
                    "`{table_name}.{prefix}{key}` must be a list of values"
                )));
            }
        }
    }
    Ok(axes)
}

fn outside(group: &VariantGroup, threads: usize, folder: &Path) -> Result<Vec<Variant>, Error> {
    let lists = [&group.set, &group.without, &group.leave_one_out, &group.add_one_in, &group.alone];
    let plain = lists.iter().all(|list| list.is_empty())
        && group.grid.is_empty()
        && group.config.is_none()
        && group.certificates.is_none();
    let (Some(name), Some((program, arguments)), Some(patterns), true) =
        (&group.name, group.command.split_first(), &group.patterns, plain)
    else {
        return Err(Error::Input(
            "an outside solver has `name`, `command`, `patterns`, and at most `threads` besides"
                .into(),
        ));
    };
    patterns.compile()?;
    arguments.iter().try_for_each(|argument| check_placeholders(argument))?;
    let program = locate(program, folder)
        .ok_or_else(|| Error::Input(format!("there is no program `{program}`")))?;
    let (hash, arguments, patterns) = (hash_file(&program)?, arguments.to_vec(), patterns.clone());
    let solver = Solver::Outside { program, hash, arguments, patterns };
    Ok(with_threads(
        Variant {
            name: name.clone(),
            solver,
            threads,
            certifies: false,
            build: None,
            subject: None,
            named: BTreeSet::new(),
            removed: BTreeSet::new(),
            files: BTreeMap::new(),
        },
        group,
    ))
}

/// A variant once for each number of threads that its group lists, or as it is.
pub(super) fn with_threads(variant: Variant, group: &VariantGroup) -> Vec<Variant> {
    let on = |&threads: &usize| Variant {
        name: format!("{}, {}", variant.name, thread_label(threads)),
        threads,
        ..variant.clone()
    };
    if group.threads.is_empty() { vec![variant] } else { group.threads.iter().map(on).collect() }
}

/// Refuses a misspelt placeholder. Other braces, as in a shell or awk script, are the user's.
fn check_placeholders(argument: &str) -> Result<(), Error> {
    let letters = |word: &str| word.replace(['-', '_', ' '], "").to_lowercase();
    for (start, _) in argument.match_indices('{').filter(|(i, _)| !argument[..*i].ends_with('$')) {
        let Some((word, _)) = argument[start + 1..].split_once('}') else { continue };
        let meant = RUN_SETTINGS
            .into_iter()
            .chain(["file", "problem-kind"])
            .find(|name| letters(name) == letters(word));
        if let Some(name) = meant.filter(|&name| name != word) {
            return Err(Error::Input(format!(
                "`{{{word}}}` is no placeholder; did you mean `{{{name}}}`?"
            )));
        }
    }
    Ok(())
}

pub(super) fn locate(program: &str, folder: &Path) -> Option<PathBuf> {
    if program.contains('/') {
        return Some(folder.join(program)).filter(|path| path.is_file());
    }
    let folders = std::env::var_os("PATH")?;
    std::env::split_paths(&folders).map(|folder| folder.join(program)).find(|path| path.is_file())
}
