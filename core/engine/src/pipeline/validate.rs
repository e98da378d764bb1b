//! Checks TOML values and component names against what a parameter allows.

use std::path::Path;

use toml::Spanned;
use toml::de::DeValue;

use super::PipelineError;
use crate::declare::{Domain, Entry, Kind, Registry, Value};

/// A name for several components, and which belong to it.
type Group = (&'static str, fn(&Entry) -> bool);

const GROUPS: [Group; 7] = [
    ("reductions", |entry| entry.kind == Kind::Reduction),
    ("bounds", |entry| entry.kind == Kind::Bound),
    ("heuristics", |entry| entry.kind == Kind::Heuristic),
    ("separators", |entry| entry.kind == Kind::Separator),
    ("exact-methods", |entry| entry.kind == Kind::Exact),
    ("decompositions", |entry| entry.kind == Kind::Decomposition),
    ("unwitnessed", |entry| entry.support.witnesses == Some(false)),
];

/// The value of `key`, if it lies in the domain. A relative path starts at `folder`.
pub(super) fn value(
    registry: &Registry,
    key: &str,
    domain: &Domain,
    given: &Spanned<DeValue<'_>>,
    folder: &Path,
) -> Result<Value, PipelineError> {
    let invalid = || PipelineError::new(format!("`{key}` must be {domain}")).at(given.span());
    let value = match (domain, given.get_ref()) {
        (Domain::Count(range), raw) => count(raw).filter(|n| range.contains(n)).map(Value::Count),
        (Domain::Real(range), raw) => real(raw).filter(|x| range.contains(x)).map(Value::Real),
        (Domain::Switch, raw) => raw.as_bool().map(Value::Switch),
        (Domain::Choice(choices), DeValue::String(word)) => {
            if !choices.contains(&word.as_ref()) {
                return Err(invalid().suggesting(word, choices));
            }
            Some(Value::Name(word.to_string()))
        }
        (Domain::File, DeValue::String(path)) if !path.is_empty() => Some(Value::Name(
            file(&folder.join(path.as_ref())).map_err(|error| error.at(given.span()))?,
        )),
        (Domain::Text | Domain::File, DeValue::String(text)) => Some(Value::Name(text.to_string())),
        (Domain::Component(kind), DeValue::String(name)) => {
            component(registry, name, *kind).map_err(|error| error.at(given.span()))?;
            Some(Value::Name(name.to_string()))
        }
        (Domain::Components(_) | Domain::Removable, DeValue::Array(items)) => {
            let mut names = Vec::new();
            for item in items.iter() {
                let name = item.get_ref().as_str().ok_or_else(invalid)?;
                let valid = match domain {
                    Domain::Components(kind) => component(registry, name, *kind),
                    _ => removable(registry, name).map(drop),
                };
                valid.map_err(|error| error.at(item.span()))?;
                names.push(name.to_owned());
            }
            Some(Value::Names(names))
        }
        _ => None,
    };
    value.ok_or_else(|| {
        let nearest = match (domain, real(given.get_ref()).filter(|x| !x.is_nan())) {
            (Domain::Count(range), Some(x)) => {
                x.round().clamp(*range.start() as f64, *range.end() as f64)
            }
            (Domain::Real(range), Some(x)) => x.clamp(*range.start(), *range.end()),
            _ => return invalid(),
        };
        invalid().with_help(format!("the nearest valid value is {nearest}"))
    })
}

/// The absolute path of a file that exists.
fn file(path: &Path) -> Result<String, PipelineError> {
    let fault = |cause: &str| PipelineError::new(format!("{}: {cause}", path.display()));
    let whole = std::path::absolute(path).ok().filter(|own| own.is_file());
    let whole = whole.ok_or_else(|| fault("there is no such file"))?;
    whole.into_os_string().into_string().map_err(|_| fault("its whole path is not UTF-8"))
}

pub(super) fn count(raw: &DeValue<'_>) -> Option<usize> {
    raw.as_integer().and_then(|n| usize::from_str_radix(n.as_str(), n.radix()).ok())
}

fn real(raw: &DeValue<'_>) -> Option<f64> {
    match raw {
        DeValue::Float(x) => x.as_str().parse().ok(),
        DeValue::Integer(n) => i128::from_str_radix(n.as_str(), n.radix()).ok().map(|n| n as f64),
        _ => None,
    }
}

fn component(registry: &Registry, name: &str, kind: Kind) -> Result<(), PipelineError> {
    let valid = registry.entries().iter().filter(|entry| entry.kind == kind).map(|e| e.name);
    match registry.position(name).map(|slot| registry.entries()[slot].kind) {
        Some(found) if found == kind => Ok(()),
        Some(found) => {
            Err(PipelineError::new(format!("`{name}` is no {kind}; its kind is {found}"))
                .suggesting(name, valid))
        }
        None => Err(unknown(registry, &kind.to_string(), name, valid)),
    }
}

pub(super) fn unknown<'a>(
    registry: &Registry,
    what: &str,
    name: &str,
    valid: impl Iterator<Item = &'a str>,
) -> PipelineError {
    let error = PipelineError::new(format!("there is no {what} `{}`", name.escape_debug()));
    match registry.why_absent(name) {
        Some(reason) => error.with_help(reason),
        None => error.suggesting(name, valid),
    }
}

/// The components that switching off `name` stands for.
pub(super) fn removable(
    registry: &Registry,
    name: &str,
) -> Result<Vec<&'static str>, PipelineError> {
    let entries = registry.entries().iter();
    if let Some((_, has)) = GROUPS.iter().find(|group| group.0 == name) {
        return Ok(entries.filter(|entry| has(entry)).map(|entry| entry.name).collect());
    }
    let Some(entry) = entries.clone().find(|entry| entry.name == name) else {
        let valid = entries.map(|entry| entry.name).chain(GROUPS.map(|group| group.0));
        return Err(unknown(registry, "component", name, valid));
    };
    let key = match entry.kind {
        Kind::Backend => "lp.backend",
        Kind::Branching => "search.branching",
        Kind::Selection => "search.selection",
        Kind::Strategy => "search.strategy",
        _ => return Ok(vec![entry.name]),
    };
    Err(PipelineError::new(format!("a pipeline always has one {}", entry.kind))
        .with_help(format!("set `{key}` to another")))
}
