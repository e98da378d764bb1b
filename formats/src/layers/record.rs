//! What a feature says besides its shape.

use std::borrow::Cow;
use std::sync::Arc;

use prizecut_core::text::quoted;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Its place in its file, from 1.
    pub number: usize,
    pub id: Option<String>,
    /// Names, and values as JSON.
    pub properties: Vec<(Arc<str>, Box<str>)>,
}

/// A value of JSON as a table's cell would have it. `None` for null and for blank text.
pub(super) fn cell(json: &str) -> Option<Cow<'_, str>> {
    let text = match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => text.trim().into(),
        Some(_) => {
            serde_json::from_str::<String>(json).unwrap_or_default().trim().to_owned().into()
        }
        None => Cow::Borrowed(json),
    };
    Some(text).filter(|text| json != "null" && !text.is_empty())
}

impl Record {
    /// A property's value as JSON. Its name may be in another letter case.
    pub fn json(&self, name: &str) -> Option<&str> {
        let exact = self.properties.iter().find(|own| *own.0 == *name);
        let alike = || self.properties.iter().find(|own| own.0.eq_ignore_ascii_case(name));
        exact.or_else(alike).map(|own| &*own.1)
    }

    /// The same as a table's cell.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        cell(self.json(name)?)
    }
}

/// The names of a layer's properties, in the order in which they turn up.
#[derive(Default)]
pub(crate) struct Headings {
    list: Vec<Arc<str>>,
    known: FxHashSet<Arc<str>>,
}

impl Headings {
    pub fn of<'a>(records: impl Iterator<Item = &'a Record>) -> Self {
        let mut own = Self::default();
        for (name, _) in records.flat_map(|record| &record.properties) {
            own.enter(name);
        }
        own
    }

    /// The copy of a name that all features share.
    pub fn enter(&mut self, name: &str) -> Arc<str> {
        self.known.get(name).cloned().unwrap_or_else(|| {
            let name = Arc::from(name);
            self.known.insert(Arc::clone(&name));
            self.list.push(Arc::clone(&name));
            name
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|name| &**name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// The first ones, for a message.
    pub fn listed(&self) -> String {
        format!("[{}]", Vec::from_iter(self.iter().take(20).map(quoted)).join(", "))
    }
}
