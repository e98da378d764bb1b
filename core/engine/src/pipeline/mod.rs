//! Pipelines: which components run, in which order and with which parameters.

mod error;
mod load;
mod settings;
mod validate;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use error::PipelineError;
pub(crate) use settings::{Lp, Proving, Search, Sharing, Stage, Steiner};

use crate::declare::{Component, Domain, Entry, Kind, Parameter, Profile, Registry, Value};

/// The version of the pipeline format that this build writes, and the newest that it reads.
pub const FORMAT_VERSION: usize = 1;

/// A table of a pipeline file, with a value for each of its keys.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// Its name, such as `search` or `components.walk`.
    pub name: String,
    /// Its keys.
    pub parameters: Vec<Parameter>,
    /// Their values, in the same order.
    pub values: Vec<Value>,
}

impl Section {
    fn new(name: impl Into<String>, parameters: Vec<Parameter>) -> Self {
        let values = parameters.iter().map(|parameter| parameter.default.clone()).collect();
        Self { name: name.into(), parameters, values }
    }

    fn pairs(&self) -> impl Iterator<Item = (&Parameter, &Value)> {
        self.parameters.iter().zip(&self.values)
    }
}

/// A fully resolved and valid pipeline.
#[derive(Clone, Debug)]
pub struct Pipeline {
    registry: Arc<Registry>,
    /// The engine's sections, then one for each entry of the registry.
    sections: Vec<Section>,
    /// Where the relative paths of single settings start.
    folder: PathBuf,
}

impl Pipeline {
    /// The pipeline that lists no component. Its single choices, such as the branching rule, are
    /// the first of their kind in the registry.
    pub fn empty(registry: &Registry) -> Self {
        let mut sections = settings::sections();
        for section in &mut sections {
            for (parameter, value) in section.parameters.iter().zip(&mut section.values) {
                if let Domain::Component(kind) = parameter.domain
                    && let Some(entry) = registry.entries().iter().find(|e| e.kind == kind)
                {
                    *value = entry.name.into();
                }
            }
        }
        sections.extend(registry.entries().iter().map(|entry| {
            Section::new(format!("components.{}", entry.name), entry.parameters.clone())
        }));
        Self { registry: Arc::new(registry.clone()), sections, folder: PathBuf::new() }
    }

    /// The sections that configure the engine, as opposed to single components.
    pub fn engine_sections(&self) -> &[Section] {
        &self.sections[..self.sections.len() - self.entries().len()]
    }

    /// Switches a component off everywhere. `reductions`, `bounds`, `heuristics`, `separators`,
    /// `exact-methods` and `decompositions` stand for all of that kind, and `unwitnessed` for all that
    /// [declare](crate::declare::Support) that they give no witnesses.
    pub fn without(&mut self, name: &str) -> Result<(), PipelineError> {
        self.remove(name).map_err(|error| error.in_flag("--without", name))
    }

    fn remove(&mut self, name: &str) -> Result<(), PipelineError> {
        let doomed = validate::removable(&self.registry, name)?;
        for pair in
            self.sections.iter_mut().flat_map(|own| own.parameters.iter().zip(&mut own.values))
        {
            if let (Parameter { domain: Domain::Components(_), .. }, Value::Names(names)) = pair {
                names.retain(|name| !doomed.contains(&name.as_str()));
            }
        }
        Ok(())
    }

    /// The components that a name given to [`without`](Self::without) stands for.
    pub fn members(&self, name: &str) -> Result<Vec<&'static str>, PipelineError> {
        validate::removable(&self.registry, name)
    }

    /// Switches on a component that no list names, by appending it to each stage's first list of its
    /// kind.
    pub fn with(&mut self, name: &str) -> Result<(), PipelineError> {
        for member in
            self.members(name)?.into_iter().filter(|member| !self.uses(member)).collect::<Vec<_>>()
        {
            let kind =
                self.entries().iter().find(|entry| entry.name == member).map(|entry| entry.kind);
            for section in self.sections.iter_mut().filter(|section| section.name != "steiner") {
                let mut pairs = section.parameters.iter().zip(&mut section.values);
                let first = pairs.find(
                    |pair| matches!(pair.0.domain, Domain::Components(own) if Some(own) == kind),
                );
                if let Some((_, Value::Names(names))) = first {
                    names.push(member.into());
                }
            }
        }
        Ok(())
    }

    /// Whether some list or choice names the component.
    pub fn uses(&self, name: &str) -> bool {
        self.engine_sections().iter().flat_map(Section::pairs).any(|(parameter, value)| match value
        {
            _ if matches!(parameter.domain, Domain::Removable) => false,
            Value::Name(chosen) => chosen == name,
            Value::Names(names) => names.iter().any(|listed| listed == name),
            _ => false,
        })
    }

    /// A pipeline file that states every setting and extends nothing.
    pub fn to_toml(&self) -> String {
        self.write_toml(|name| self.uses(name))
    }

    /// The same, also with the parameters of the components that are not used.
    pub fn to_toml_whole(&self) -> String {
        self.write_toml(|_| true)
    }

    /// Every setting, by its dotted key.
    pub fn keys(&self) -> impl Iterator<Item = (String, &Parameter, &Value)> {
        self.sections.iter().flat_map(|section| {
            section
                .pairs()
                .map(|(own, value)| (format!("{}.{}", section.name, own.name), own, value))
        })
    }

    /// The files that its components are to read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let is_used = |own: &&Section| {
            own.name.strip_prefix("components.").is_some_and(|name| self.uses(name))
        };
        let pairs = self.sections.iter().filter(is_used).flat_map(Section::pairs);
        pairs.filter_map(|(parameter, value)| match (&parameter.domain, value) {
            (Domain::File, Value::Name(path)) if !path.is_empty() => Some(Path::new(path)),
            _ => None,
        })
    }

    fn write_toml(&self, is_wanted: impl Fn(&str) -> bool) -> String {
        let mut text = format!("format_version = {FORMAT_VERSION}\n");
        for section in self.sections.iter().filter(|section| !section.values.is_empty()) {
            if section.name.strip_prefix("components.").is_none_or(&is_wanted) {
                let _ = writeln!(text, "\n[{}]", section.name);
                for (parameter, value) in section.pairs() {
                    let _ = writeln!(text, "{} = {value}", parameter.name);
                }
            }
        }
        text
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        self.registry.entries()
    }

    /// The position in the registry of a component that a setting names.
    pub(crate) fn slot(&self, name: &str, kind: Kind) -> Option<usize> {
        self.registry.position(name).filter(|&slot| self.entries()[slot].kind == kind)
    }

    /// A new instance of a component, as `Box<dyn Trait>`.
    pub(crate) fn create<T: 'static>(&self, slot: usize) -> Box<T> {
        let instance = self.entries()[slot].factory.create(self.values(slot));
        instance.downcast().expect("slots are looked up by kind")
    }

    pub(crate) fn profile(&self, slot: usize) -> Profile {
        self.entries()[slot].factory.profile(self.values(slot))
    }

    fn values(&self, slot: usize) -> &[Value] {
        &self.sections[self.engine_sections().len() + slot].values
    }

    /// The settings of type `T` in one of the engine's sections.
    pub(crate) fn settings<T: Component>(&self, section: &str) -> T {
        let section = self.sections.iter().find(|candidate| candidate.name == section);
        let section = section.expect("the engine asks for its own sections");
        let first = T::parameters()[0].name;
        let start = section.parameters.iter().position(|parameter| parameter.name == first);
        T::configured(&section.values[start.unwrap_or(0)..])
    }
}
