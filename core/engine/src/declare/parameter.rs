//! Parameters: their values, and which are valid.

use std::fmt;
use std::ops::RangeInclusive;

use super::Kind;

/// A setting of a component or of a pipeline's section.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key.
    pub name: &'static str,
    /// What it does.
    pub description: &'static str,
    /// Its value unless a pipeline sets one.
    pub default: Value,
    /// Its valid values.
    pub domain: Domain,
    /// Those that are worth trying, if its declaration says. Otherwise a tuner stays near the default.
    pub promising: Option<Domain>,
}

impl Parameter {
    /// A parameter from its parts.
    pub fn new(
        name: &'static str,
        description: &'static str,
        default: impl Into<Value>,
        domain: impl Into<Domain>,
    ) -> Self {
        Self { name, description, default: default.into(), domain: domain.into(), promising: None }
    }

    /// The same, with the values that are worth trying.
    #[must_use]
    pub fn trying(self, promising: impl Into<Domain>) -> Self {
        Self { promising: Some(promising.into()), ..self }
    }
}

/// The value of a parameter. It displays as TOML.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A whole number.
    Count(usize),
    /// A real number.
    Real(f64),
    /// On or off.
    Switch(bool),
    /// A choice, a component, a text or a path.
    Name(String),
    /// A list of components.
    Names(Vec<String>),
}

/// The valid values of a parameter. It displays as a phrase.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Domain {
    /// Whole numbers in a range.
    Count(RangeInclusive<usize>),
    /// Real numbers in a range.
    Real(RangeInclusive<f64>),
    /// True or false.
    Switch,
    /// One of these words.
    Choice(Vec<&'static str>),
    /// One component of a kind.
    Component(Kind),
    /// A list of components of a kind.
    Components(Kind),
    /// A list of components or groups to be switched off.
    Removable,
    /// Any text.
    Text,
    /// The path of a file to be read, or the empty text for none. A pipeline makes it absolute, from
    /// the folder of the file that states it. A study counts the contents as part of the pipeline.
    File,
}

/// A type that parameters can have.
pub trait FromValue: Sized {
    /// The value, if it is of this type.
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! value_types {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        }

        impl FromValue for $type {
            fn from_value(value: &Value) -> Option<Self> {
                if let Value::$variant(value) = value { Some(value.to_owned()) } else { None }
            }
        }
    )*};
}
value_types!(Count(usize), Real(f64), Switch(bool), Name(String), Names(Vec<String>));

impl From<&str> for Value {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<RangeInclusive<usize>> for Domain {
    fn from(range: RangeInclusive<usize>) -> Self {
        Self::Count(range)
    }
}

impl From<RangeInclusive<f64>> for Domain {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self::Real(range)
    }
}

impl From<[bool; 2]> for Domain {
    fn from(_: [bool; 2]) -> Self {
        Self::Switch
    }
}

impl<const N: usize> From<[&'static str; N]> for Domain {
    fn from(choices: [&'static str; N]) -> Self {
        Self::Choice(choices.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |name: &String| toml::Value::from(name.as_str()).to_string();
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Real(real) => write!(f, "{real:?}"),
            Self::Switch(on) => write!(f, "{on}"),
            Self::Name(name) => f.write_str(&quoted(name)),
            Self::Names(names) => {
                write!(f, "[{}]", names.iter().map(quoted).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(range) => {
                write!(f, "a whole number from {} to {}", range.start(), range.end())
            }
            Self::Real(range) => write!(f, "a number from {} to {}", range.start(), range.end()),
            Self::Switch => f.write_str("true or false"),
            Self::Choice(choices) => write!(f, "one of {}", choices.join(", ")),
            Self::Component(kind) => write!(f, "the name of one {kind}"),
            Self::Components(kind) => write!(f, "a list of {kind} names"),
            Self::Removable => f.write_str("a list of component names"),
            Self::Text => f.write_str("a text"),
            Self::File => f.write_str("the path of a file"),
        }
    }
}
