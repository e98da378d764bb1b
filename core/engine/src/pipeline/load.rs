//! Reads pipelines from TOML, and single settings from `KEY=VALUE`.

use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::settings::{Search, alias};
use super::{FORMAT_VERSION, Pipeline, PipelineError, validate};
use crate::declare::{Domain, Registry};

const MAX_EXTENDS: usize = 32;
const TOP_LEVEL: [&str; 3] = ["format_version", "extends", "without"];

impl Pipeline {
    /// The built-in pipeline of that name, or else the pipeline file at that path.
    pub fn load(registry: &Registry, name_or_path: &str) -> Result<Self, PipelineError> {
        let mut pipeline = Self::empty(registry);
        pipeline.include(name_or_path, Path::new(""), 0)?;
        Ok(pipeline)
    }

    /// The pipeline that some TOML describes. Files that it extends are relative to the working
    /// directory.
    pub fn parse(registry: &Registry, toml: &str) -> Result<Self, PipelineError> {
        let mut pipeline = Self::empty(registry);
        pipeline.apply(toml, Path::new(""), 0).map_err(|error| error.in_file("pipeline", toml))?;
        Ok(pipeline)
    }

    /// Changes one setting, given as `search.branching=strong`. The value is TOML, but names need
    /// no quotes and lists no brackets.
    pub fn set(&mut self, assignment: &str) -> Result<(), PipelineError> {
        self.assign_text(assignment).map_err(|error| error.in_flag("--set", assignment))
    }

    /// The same pipeline, in which [`set`](Self::set) finds files from a folder, and not from the working directory.
    #[must_use]
    pub fn in_folder(self, folder: &Path) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// The components that a setting, as [`set`](Self::set) takes it, chooses or configures.
    pub fn named_by(&self, assignment: &str) -> Vec<&'static str> {
        let Some((key, text)) = assignment.split_once('=') else { return Vec::new() };
        let Some((section, index)) = self.find(key.trim()) else { return Vec::new() };
        let section = &self.sections[section];
        let words: Vec<&str> =
            match (section.name.strip_prefix("components."), &section.parameters[index].domain) {
                (Some(owner), _) => vec![owner],
                (None, Domain::Component(_) | Domain::Components(_)) => {
                    text.split([',', ' ', '[', ']', '"', '\'']).collect()
                }
                _ => Vec::new(),
            };
        self.entries().iter().map(|entry| entry.name).filter(|name| words.contains(name)).collect()
    }

    fn assign_text(&mut self, assignment: &str) -> Result<(), PipelineError> {
        let (key, text) =
            assignment.split_once('=').ok_or_else(|| PipelineError::new("expected KEY=VALUE"))?;
        let (key, text) = (key.trim(), text.trim());
        let (section, index) = self.locate(key)?;
        let quoted = |name: &str| toml::Value::from(name.trim().trim_matches(['"', '\'']));
        let text = match self.sections[section].parameters[index].domain {
            Domain::Components(_) | Domain::Removable => {
                let names = text.trim_matches(['[', ']']).split(',');
                let names = names.filter(|name| !name.trim().is_empty());
                toml::Value::Array(names.map(quoted).collect()).to_string()
            }
            Domain::Text | Domain::File
                if !DeValue::parse(text).is_ok_and(|own| own.get_ref().is_str()) =>
            {
                toml::Value::from(text).to_string()
            }
            _ if DeValue::parse(text).is_ok() => text.to_owned(),
            _ => quoted(text).to_string(),
        };
        self.assign(key, &DeValue::parse(&text).map_err(syntax)?, &self.folder.clone())
    }

    fn include(&mut self, name: &str, folder: &Path, depth: usize) -> Result<(), PipelineError> {
        if depth > MAX_EXTENDS {
            return Err(PipelineError::new("pipelines extend each other in a circle"));
        }
        if let Some(text) = self.registry.pipeline(name) {
            return self.apply(text, folder, depth).map_err(|error| error.in_file(name, text));
        }
        let path = folder.join(name);
        let text = prizecut_model::text::read_to_string(&path).map_err(|error| {
            if path.exists() || name.contains(['/', '.']) {
                PipelineError::new(error.to_string())
            } else {
                validate::unknown(&self.registry, "pipeline", name, self.registry.pipeline_names())
            }
        })?;
        let folder = path.parent().map(PathBuf::from).unwrap_or_default();
        let text = text.as_str();
        self.apply(text, &folder, depth).map_err(|e| e.in_file(&path.display().to_string(), text))
    }

    fn apply(&mut self, text: &str, folder: &Path, depth: usize) -> Result<(), PipelineError> {
        let mut table = DeTable::parse(text).map_err(syntax)?.into_inner();
        if table.is_empty() {
            let error = PipelineError::new("the pipeline is empty");
            return Err(error.with_help("start with `extends = \"default\"`"));
        }
        let [version, base, without] = TOP_LEVEL.map(|key| table.remove(key));
        if let Some(version) = version
            && !validate::count(version.get_ref())
                .is_some_and(|v| (1..=FORMAT_VERSION).contains(&v))
        {
            let message = format!("this build reads pipelines up to format {FORMAT_VERSION}");
            return Err(PipelineError::new(message).at(version.span()));
        }
        if let Some(base) = base {
            let name = word(&base, "`extends` must be the name or path of a pipeline")?;
            self.include(name, folder, depth + 1).map_err(|error| error.at(base.span()))?;
        }
        self.apply_table("", &table, folder)?;
        if let Some(without) = without {
            let expected = "`without` must be a list of component names";
            let items = without.get_ref().as_array();
            for item in items.ok_or_else(|| PipelineError::new(expected).at(without.span()))?.iter()
            {
                self.remove(word(item, expected)?).map_err(|error| error.at(item.span()))?;
            }
        }
        Ok(())
    }

    fn apply_table(
        &mut self,
        prefix: &str,
        table: &DeTable<'_>,
        folder: &Path,
    ) -> Result<(), PipelineError> {
        for (name, value) in table.iter() {
            let key = format!("{prefix}{}", name.get_ref());
            match value.get_ref().as_table() {
                Some(inner) if self.find(&key).is_none() => {
                    self.check_section(&key).map_err(|error| error.at(name.span()))?;
                    self.apply_table(&format!("{key}."), inner, folder)?;
                }
                _ => self.assign(&key, value, folder).map_err(|error| error.at(name.span()))?,
            }
        }
        Ok(())
    }

    fn check_section(&self, name: &str) -> Result<(), PipelineError> {
        let sections = self.sections.iter().map(|section| section.name.as_str());
        if name == "components" || sections.clone().any(|section| section == name) {
            return Ok(());
        }
        Err(match name.strip_prefix("components.") {
            Some(component) => {
                let valid = self.entries().iter().map(|entry| entry.name);
                validate::unknown(&self.registry, "component", component, valid)
            }
            None => PipelineError::new(format!("there is no section `{}`", name.escape_debug()))
                .suggesting(name, sections.chain(["components"])),
        })
    }

    fn assign(
        &mut self,
        key: &str,
        given: &Spanned<DeValue<'_>>,
        folder: &Path,
    ) -> Result<(), PipelineError> {
        let (section, index) = self.locate(key)?;
        let section = &mut self.sections[section];
        section.values[index] =
            validate::value(&self.registry, key, &section.parameters[index].domain, given, folder)?;
        if let Some([old, new]) = alias(key).map(|alias| alias.switches)
            && self.settings::<Search>("search").strategy == old
        {
            self.set(&format!("search.strategy={new}"))?;
        }
        Ok(())
    }

    /// The section of a dotted key, and the key's position in it.
    fn find(&self, key: &str) -> Option<(usize, usize)> {
        let key = alias(key).map_or(key, |alias| alias.key);
        let (section, name) = key.rsplit_once('.')?;
        let section = self.sections.iter().position(|candidate| candidate.name == section)?;
        Some((section, self.sections[section].parameters.iter().position(|p| p.name == name)?))
    }

    fn locate(&self, key: &str) -> Result<(usize, usize), PipelineError> {
        self.find(key).ok_or_else(|| {
            let valid = self.sections.iter().flat_map(|section| {
                section.parameters.iter().map(|p| format!("{}.{}", section.name, p.name))
            });
            PipelineError::new(format!("there is no key `{}`", key.escape_debug()))
                .suggesting(key, valid.chain(TOP_LEVEL.map(String::from)))
        })
    }
}

fn word<'a>(value: &'a Spanned<DeValue<'_>>, expected: &str) -> Result<&'a str, PipelineError> {
    value.get_ref().as_str().ok_or_else(|| PipelineError::new(expected).at(value.span()))
}

fn syntax(error: toml::de::Error) -> PipelineError {
    let problem = PipelineError::new(format!("invalid TOML: {}", error.message()));
    error.span().into_iter().fold(problem, PipelineError::at)
}
