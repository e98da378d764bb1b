//! The names of the vertices, and what is odd about them.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::numbers::is_missing;
use crate::text::{first_few, plain_spelling};
use crate::{Input, Instance};

pub(super) struct Names {
    /// Whether two spellings are two names.
    exact: bool,
    ids: HashMap<String, usize>,
    names: Vec<String>,
    /// The vertices that were spelt in two ways, and the first such pair.
    respelt: HashSet<usize>,
    example: [String; 2],
}

impl Names {
    pub fn new(exact: bool) -> Self {
        let (ids, names, respelt, example) = Default::default();
        Self { exact, ids, names, respelt, example }
    }

    fn key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        if self.exact { name.into() } else { plain_spelling(name) }
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.ids.get(&*self.key(name)).copied()
    }

    /// The vertex of a name, which is added to the instance if it is new.
    pub fn enter(&mut self, name: &str, instance: &mut Instance) -> Result<usize, String> {
        let key = self.key(name);
        let Some(&id) = self.ids.get(&*key) else {
            let id = instance.add_vertex().map_err(|error| error.to_string())?.index();
            self.ids.insert(key.into(), id);
            self.names.push(name.into());
            return Ok(id);
        };
        if self.names[id] != name {
            if self.respelt.is_empty() {
                self.example = [self.names[id].clone(), name.into()];
            }
            self.respelt.insert(id);
            self.names[id] = key.into();
        }
        Ok(id)
    }

    pub fn warn_of_oddities(&self, input: &mut Input) {
        let bare = |name: &String| match name.strip_suffix('.').unwrap_or(name) {
            name if name.is_ascii() => name.to_ascii_lowercase(),
            name => name.nfkc().collect::<String>().to_lowercase(),
        };
        let caseless: HashSet<String> = self.names.iter().map(bare).collect();
        let ending = "from another only in case, width or a full stop, and";
        input.warn(
            self.names.len() - caseless.len(),
            [
                &format!("name differs {ending} is a vertex of its own"),
                &format!("names differ {ending} are vertices of their own"),
            ],
        );
        let ending = format!(
            "spelt in two ways, such as {}; --exact-names keeps them apart",
            first_few(&self.example).replace(", ", " and ")
        );
        input.warn(
            self.respelt.len(),
            [&format!("vertex is {ending}"), &format!("vertices are {ending}")],
        );

        let blanks: Vec<&String> = self.names.iter().filter(|name| is_missing(name)).collect();
        if !blanks.is_empty() {
            input.warnings.push(format!(
                "{} may stand for a missing name, but joins edges like any vertex; \
                 --skip-missing leaves those rows out",
                first_few(&blanks)
            ));
        }
        let is_list = |name: &&String| {
            let mut parts = name.split([';', ',', '|']).map(str::trim);
            name.contains([';', ',', '|']) && parts.any(|part| self.get(part).is_some())
        };
        let lists: Vec<&String> = self.names.iter().filter(is_list).collect();
        let ending =
            format!("like a list of other vertices, but is taken as one: {}", first_few(&lists));
        input.warn(
            lists.len(),
            [&format!("name looks {ending}"), &format!("names each look {ending}")],
        );
    }

    pub fn into_list(self) -> Vec<String> {
        self.names
    }
}
