//! Public benchmark sets: where they are, whom they are by, and their published values.
//!
//! We ship the list, `experiments/sets/list.toml`, and never the files.

mod derive;
mod fetch;
mod git;
mod values;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

pub use derive::Derivation;
pub(crate) use values::apply;
pub use values::key;

use crate::Error;

const FORMAT_VERSION: u32 = 1;
const BUILT_IN: &str = include_str!("../../sets/list.toml");

/// A list of benchmark sets.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    #[serde(rename = "format_version")]
    _format_version: u32,
    repositories: BTreeMap<String, Repository>,
    sets: Vec<Set>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Repository {
    url: String,
    commit: String,
}

/// One set of a [`Catalogue`].
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Set {
    /// Its name, and that of its folder.
    pub name: String,
    /// The number of its instances.
    pub count: usize,
    /// What it is.
    pub description: String,
    /// Whom it is by.
    pub authors: String,
    /// Its terms of use, as far as we know them.
    pub terms: String,
    /// The digest of its file `CHECKSUMS`.
    checksum: String,
    parts: Vec<Part>,
    /// If there are any, these are its instances, and the files of its parts are only their sources.
    #[serde(default)]
    derived: BTreeMap<String, Derived>,
}

/// Some files of one repository.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Part {
    repository: String,
    folder: String,
    /// Patterns within the folder. An instance has its file's name, without the ending.
    #[serde(default)]
    files: Vec<String>,
    /// By an instance's name: the file in the folder that has it under another.
    #[serde(default)]
    renamed: BTreeMap<String, String>,
}

#[derive(Debug, Deserialize)]
struct Derived {
    from: String,
    #[serde(flatten)]
    derivation: Derivation,
}

impl Catalogue {
    /// The list in a file, or else the one that this build has.
    pub fn load(path: Option<&Path>) -> Result<Self, Error> {
        let text = path.map(prizecut_core::text::read_to_string).transpose();
        let text = text.map_err(|error| Error::Input(error.to_string()))?;
        Self::parse(text.as_deref().unwrap_or(BUILT_IN))
            .map_err(|cause| Error::input(path.unwrap_or(Path::new("the list of sets")), cause))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let table: toml::Table = text.parse().map_err(|error| format!("{error}"))?;
        if table.get("format_version") != Some(&i64::from(FORMAT_VERSION).into()) {
            return Err(format!("this build reads lists with `format_version = {FORMAT_VERSION}`"));
        }
        let own: Self = toml::from_str(text).map_err(|error| error.to_string())?;
        own.check().map(|()| own)
    }

    fn check(&self) -> Result<(), String> {
        let parts = || self.sets.iter().flat_map(|set| &set.parts);
        let derived = self.sets.iter().flat_map(|set| &set.derived);
        let mut names = (self.sets.iter().map(|set| &set.name).chain(self.repositories.keys()))
            .chain(parts().flat_map(|part| part.renamed.keys()))
            .chain(derived.flat_map(|(name, own)| [name, &own.from]));
        let is_pinned = |own: &Repository| {
            own.commit.len() == 40 && own.commit.bytes().all(|c| c.is_ascii_hexdigit())
        };
        if let Some(name) = names.find(|name| !is_plain_name(name)) {
            Err(format!("{name:?} cannot be the name of a file"))
        } else if let Some(part) =
            parts().find(|part| !self.repositories.contains_key(&part.repository))
        {
            Err(format!("there is no repository `{}`", part.repository))
        } else if let Some((name, _)) = self.repositories.iter().find(|entry| !is_pinned(entry.1)) {
            Err(format!("the `commit` of `{name}` must be 40 hexadecimal digits"))
        } else {
            Ok(())
        }
    }

    /// All its sets.
    pub fn sets(&self) -> &[Set] {
        &self.sets
    }

    /// The set of a name.
    pub fn set(&self, name: &str) -> Result<&Set, Error> {
        self.sets.iter().find(|set| set.name == name).ok_or_else(|| {
            let nearest = self
                .sets
                .iter()
                .min_by_key(|set| strsim::damerau_levenshtein(&set.name, &name.to_lowercase()));
            let hint =
                nearest.map(|set| format!("did you mean `{}`? ", set.name)).unwrap_or_default();
            Error::Input(format!("there is no set `{name}`; {hint}`prizecut sets list` shows all"))
        })
    }

    /// The addresses of the repositories that hold a set, each with its commit.
    pub fn origins(&self, set: &Set) -> Vec<[&str; 2]> {
        let is_used = |name: &String| set.parts.iter().any(|part| part.repository == *name);
        let used = self.repositories.iter().filter(|entry| is_used(entry.0));
        used.map(|(_, own)| [own.url.as_str(), &own.commit]).collect()
    }

    /// Whom a set is by, where it is from, and how it is derived: lines for people.
    pub fn credits(&self, set: &Set) -> String {
        let mut text = format!(
            "{}: {}\nBy {}.\nTerms: {}.\n",
            set.name, set.description, set.authors, set.terms
        );
        for [url, commit] in self.origins(set) {
            text += &format!("From {url} at commit {commit}.\n");
        }
        text
    }
}

/// Whether it names a file within a folder, and no hidden one.
fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.+".contains(c))
}
