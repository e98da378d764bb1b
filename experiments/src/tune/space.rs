//! What can be varied, as the components and the engine declare it and the study narrows it.

use std::collections::BTreeMap;

use prizecut_core::component::{Domain, Kind, Parameter, Registry, Value};
use prizecut_core::pipeline::Pipeline;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::study::{Base, TuneSettings, grid_axes};

/// Settings that say what is asked, or only matter on several threads. A study must name them.
const UNASKED: [&str; 5] =
    ["search.enabled", "sharing", "search.batch", "search.batch_work", "search.max_pool"];
/// A range with no better bounds goes this factor beyond the base's value and the declared one.
const REACH: f64 = 10.0;
/// A range is logarithmic from this ratio of its ends on.
const LOGARITHMIC: f64 = 20.0;

/// One thing to choose. Its key is a pipeline's, or `use.COMPONENT`, or `rank.LIST.COMPONENT`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Dimension {
    pub key: String,
    #[serde(flatten)]
    pub values: Values,
    /// The base's value, as `--set` takes it.
    pub base: String,
    /// The declared value, if that is among the values.
    pub default: Option<String>,
    /// It has no effect unless the pipeline uses this component.
    pub component: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Values {
    Choice { choices: Vec<String> },
    Number { low: f64, high: f64, whole: bool, logarithmic: bool },
}

/// Values by key, where they are not the base's.
pub(crate) type Changes = BTreeMap<String, String>;

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub base: Base,
    pub dimensions: Vec<Dimension>,
}

impl Values {
    fn switch() -> Self {
        Self::Choice { choices: vec!["false".into(), "true".into()] }
    }

    fn between(low: f64, high: f64, whole: bool) -> Self {
        Self::Number { low, high, whole, logarithmic: low > 0.0 && high >= LOGARITHMIC * low }
    }

    /// `None` for a list.
    fn of(parameter: &Parameter, base: &Value, registry: &Registry) -> Option<Self> {
        let ([low, high], whole) = match parameter.promising.as_ref().unwrap_or(&parameter.domain) {
            Domain::Count(range) => ([*range.start() as f64, *range.end() as f64], true),
            Domain::Real(range) => ([*range.start(), *range.end()], false),
            Domain::Switch => return Some(Self::switch()),
            Domain::Choice(words) => {
                return Some(Self::Choice {
                    choices: words.iter().map(|&word| word.into()).collect(),
                });
            }
            Domain::Component(kind) => {
                let entries = registry.entries().iter().filter(|entry| entry.kind == *kind);
                return Some(Self::Choice {
                    choices: entries.map(|entry| entry.name.into()).collect(),
                });
            }
            _ => return None,
        };
        let [base, default] =
            [base, &parameter.default].map(|value| text(value).parse().unwrap_or(0.0));
        let most = f64::max(base, default);
        if parameter.promising.is_some() || (low == 0.0 && high <= 1.0) {
            return Some(Self::between(low, high, whole));
        } else if most == 0.0 {
            return Some(Self::between(low, high.min(REACH), whole));
        }
        // What is valid is mostly far more than what is sensible.
        let least = if default > 0.0 { base.min(default) } else { base } / REACH;
        let least = if whole { least.ceil() } else { least };
        Some(Self::between(low.max(least), high.min(most * REACH), whole))
    }

    pub fn contains(&self, value: &str) -> bool {
        match self {
            Self::Choice { choices } => choices.iter().any(|choice| choice == value),
            Self::Number { low, high, .. } => {
                value.parse().is_ok_and(|x: f64| (*low..=*high).contains(&x))
            }
        }
    }
}

/// As `--set` takes it.
fn text(value: &Value) -> String {
    if let Value::Name(name) = value { name.clone() } else { value.to_string() }
}

impl Dimension {
    /// Whether a word of the study stands for it: its key, a section, a component or a group.
    fn is_named(&self, word: &str, pipeline: &Pipeline) -> bool {
        let is_below = |key: &str| {
            key.strip_prefix(word).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let switched = self.key.strip_prefix("use.");
        is_below(&self.key)
            || self.key.strip_prefix("rank.").is_some_and(is_below)
            || (self.component.as_deref() == Some(word) && !self.key.starts_with("rank."))
            || switched.is_some_and(|name| {
                pipeline.members(word).is_ok_and(|members| members.contains(&name))
            })
    }

    fn narrow(&mut self, given: &[toml::Value], base: &Pipeline) -> Result<(), Error> {
        let words: Vec<String> = given
            .iter()
            .map(|value| value.as_str().map_or_else(|| value.to_string(), String::from))
            .collect();
        let fail = |cause: &str| Err(Error::Input(format!("`tune.ranges.{}` {cause}", self.key)));
        if self.key.starts_with("use.") || self.key.starts_with("rank.") {
            if !words.iter().all(|word| self.values.contains(word)) {
                return fail("has a value that this key cannot take");
            }
        } else {
            words.iter().try_for_each(|word| base.clone().set(&format!("{}={word}", self.key)))?;
        }
        let numbers: Vec<f64> = words.iter().filter_map(|word| word.parse().ok()).collect();
        self.values = match (&self.values, &numbers[..]) {
            (&Values::Number { whole, .. }, &[low, high]) if low < high => {
                Values::between(low, high, whole)
            }
            (Values::Number { .. }, [_, _]) => {
                return fail("must go from a lower number to a higher");
            }
            _ => Values::Choice { choices: words },
        };
        Ok(())
    }
}

impl Space {
    pub fn new(base: Base, settings: &TuneSettings, registry: &Registry) -> Result<Self, Error> {
        let (pipeline, mut all) = (&base.pipeline, declared(&base, registry)?);
        let ranges = grid_axes("tune.ranges", "", settings.ranges.iter())?;
        let keys = ranges.iter().map(|range| &range.0);
        for word in settings.vary.iter().chain(&settings.keep).chain(keys.clone()) {
            if !all.iter().any(|own| own.is_named(word, pipeline)) {
                let nearest = all.iter().min_by_key(|own| strsim::levenshtein(&own.key, word));
                let hint =
                    nearest.map(|own| format!("; did you mean `{}`?", own.key)).unwrap_or_default();
                return Err(Error::Input(format!(
                    "`[tune]` names `{word}`, which is no key, section or component{hint}"
                )));
            }
        }
        for (key, values) in &ranges {
            let own = all.iter_mut().find(|own| own.key == *key);
            own.ok_or_else(|| Error::Input(format!("`tune.ranges.{key}` must name a single key")))?
                .narrow(values, pipeline)?;
        }
        all.retain(|own| {
            let is_unasked = |word: &str| UNASKED.iter().any(|key| own.is_named(key, pipeline) && word.len() < key.len());
            let is_wanted = match &settings.vary[..] {
                [] => !is_unasked(""),
                words => words.iter().any(|word| own.is_named(word, pipeline) && !is_unasked(word)),
            };
            let has_choice = !matches!(&own.values, Values::Choice { choices } if choices.iter().all(|choice| *choice == own.base));
            (is_wanted || keys.clone().any(|key| *key == own.key)) && has_choice && !settings.keep.iter().any(|word| own.is_named(word, pipeline))
        });
        for own in &mut all {
            own.default.take_if(|default| !own.values.contains(default));
        }
        // A parameter is idle if nothing can switch its component on.
        let (resolved, every) = (base.resolved()?, all.clone());
        let can_be_used = |name: &String| {
            resolved.uses(name)
                || every.iter().any(|own| {
                    own.key.strip_prefix("use.") == Some(name) || own.values.contains(name)
                })
        };
        all.retain(|own| own.component.as_ref().is_none_or(can_be_used));
        match all.is_empty() {
            true => Err(Error::Input("`[tune]` leaves nothing to vary".into())),
            false => Ok(Self { base, dimensions: all }),
        }
    }

    /// The base with some changes.
    pub fn pipeline(&self, changes: &Changes) -> Result<Pipeline, Error> {
        let Base { mut pipeline, mut without, .. } = self.base.clone();
        for (key, value) in changes {
            match key.strip_prefix("use.") {
                Some(name) if value == "true" => {
                    without.retain(|other| other != name);
                    pipeline.with(name)?;
                }
                Some(name) => without.push(name.into()),
                None if key.starts_with("rank.") => {}
                None => pipeline.set(&format!("{key}={value}"))?,
            }
        }
        for (list, names) in lists(&pipeline) {
            let first = lists(&self.base.pipeline)
                .into_iter()
                .find(|own| own.0 == list)
                .map_or(0, |own| own.1.len());
            let rank = |(place, name): (usize, &String)| {
                let given =
                    changes.get(&format!("rank.{list}.{name}")).and_then(|rank| rank.parse().ok());
                (given.unwrap_or(rank_of(place, first)), name.clone())
            };
            let mut ranked: Vec<(f64, String)> = names.iter().enumerate().map(rank).collect();
            if !ranked.is_sorted_by(|a, b| a.0 <= b.0) {
                ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
                pipeline.set(&format!(
                    "{list}={}",
                    ranked.into_iter().map(|own| own.1).collect::<Vec<_>>().join(",")
                ))?;
            }
        }
        without.iter().try_for_each(|name| pipeline.without(name))?;
        Ok(pipeline)
    }

    /// Without the changes that make no difference.
    pub fn tidied(&self, mut changes: Changes) -> Result<Changes, Error> {
        let pipeline = self.pipeline(&changes)?;
        changes.retain(|key, value| {
            let own = self.dimensions.iter().find(|own| own.key == *key);
            own.is_some_and(|own| {
                own.base != *value && own.component.as_ref().is_none_or(|name| pipeline.uses(name))
            })
        });
        Ok(changes)
    }
}

fn rank_of(place: usize, count: usize) -> f64 {
    (1000.0 * (place + 1) as f64 / (count + 1) as f64).round() / 1000.0
}

/// The lists of components, by key.
fn lists(pipeline: &Pipeline) -> Vec<(String, Vec<String>)> {
    let list =
        |(key, parameter, value): (String, &Parameter, &Value)| match (&parameter.domain, value) {
            (Domain::Components(_), Value::Names(names)) => Some((key, names.clone())),
            _ => None,
        };
    pipeline.keys().filter_map(list).collect()
}

/// Everything that a pipeline has to choose.
fn declared(base: &Base, registry: &Registry) -> Result<Vec<Dimension>, Error> {
    let (resolved, mut all) = (base.resolved()?, Vec::new());
    let is_listed =
        |kind| !matches!(kind, Kind::Backend | Kind::Branching | Kind::Selection | Kind::Strategy);
    for entry in registry.entries().iter().filter(|entry| is_listed(entry.kind)) {
        let (key, base) = (format!("use.{}", entry.name), resolved.uses(entry.name).to_string());
        all.push(Dimension { key, values: Values::switch(), base, default: None, component: None });
    }
    for (key, parameter, value) in base.pipeline.keys() {
        if let Some(values) = Values::of(parameter, value, registry) {
            let component = key
                .strip_prefix("components.")
                .and_then(|rest| Some(rest.rsplit_once('.')?.0.into()));
            all.push(Dimension {
                values,
                base: text(value),
                default: Some(text(&parameter.default)),
                component,
                key,
            });
        }
    }
    for (list, names) in lists(&base.pipeline).into_iter().filter(|list| list.1.len() > 1) {
        for (place, name) in names.iter().enumerate() {
            let (key, base) =
                (format!("rank.{list}.{name}"), format!("{:?}", rank_of(place, names.len())));
            all.push(Dimension {
                key,
                values: Values::between(0.0, 1.0, false),
                base,
                default: None,
                component: Some(name.clone()),
            });
        }
    }
    Ok(all)
}
