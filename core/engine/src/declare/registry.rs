//! The components and built-in pipelines that a program knows.

use std::any::Any;
use std::fmt;

use prizecut_model::Variant;

use super::{Component, Parameter, Profile, Support, Value};

/// A registered component.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its name in pipelines.
    pub name: &'static str,
    /// Its trait.
    pub kind: Kind,
    /// What it does.
    pub description: &'static str,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// What it supports.
    pub support: Support,
    /// Makes a `Box<dyn Trait>`, boxed once more.
    pub(crate) create: fn(&[Value]) -> Box<dyn Any + Send>,
    pub(crate) profile: fn(&[Value]) -> Profile,
}

/// Components and pipelines by name. Adding one under a name that is taken replaces the old one.
#[derive(Clone, Debug, Default)]
pub struct Registry {
    entries: Vec<Entry>,
    pipelines: Vec<(&'static str, &'static str)>,
    absent: Vec<(&'static str, &'static str)>,
}

macro_rules! kinds {
    ($($variant:ident, $trait:ident, $key:literal, $words:literal;)*) => {
        /// Which trait a component implements. It displays in words.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!("See [`", stringify!($trait), "`](crate::", stringify!($trait), ").")] $variant,)*
        }

        impl Kind {
            /// The one word that stands for this kind in JSON.
            pub const fn key(self) -> &'static str {
                match self { $(Self::$variant => $key,)* }
            }
        }

        impl fmt::Display for Kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $words,)* })
            }
        }
    };
}

kinds! {
    Reduction, ReductionTest, "reduction", "reduction test";
    Bound, BoundHeuristic, "bound", "bound heuristic";
    Heuristic, PrimalHeuristic, "heuristic", "primal heuristic";
    Backend, LpBackend, "backend", "LP backend";
    Separator, Separator, "separator", "separator";
    Branching, BranchingRule, "branching", "branching rule";
    Selection, NodeSelection, "selection", "node selection";
    Strategy, Strategy, "strategy", "strategy";
    Exact, ExactMethod, "exact", "exact method";
    Decomposition, Decomposition, "decomposition", "decomposition";
}

impl Entry {
    /// Whether it runs on a variant of the problem. Nothing that a backend, a branching rule, a node
    /// selection or a strategy does can make a result wrong, so those run on all. A heuristic for arcs
    /// runs under limits too: it gets the [priced](prizecut_graph::Graph::priced) graph without them.
    pub fn runs_on(&self, variant: Variant) -> bool {
        matches!(self.kind, Kind::Backend | Kind::Branching | Kind::Selection | Kind::Strategy)
            || self.support.has(variant)
            || (self.kind == Kind::Heuristic && self.support.arcs && variant == Variant::Limited)
    }
}

impl Registry {
    /// The traits' own files call this, since a registry knows none of them.
    pub(crate) fn add<T: Component>(
        &mut self,
        kind: Kind,
        create: fn(&[Value]) -> Box<dyn Any + Send>,
        profile: fn(&[Value]) -> Profile,
    ) -> &mut Self {
        let (name, description, parameters) = (T::NAME, T::DESCRIPTION, T::parameters());
        let entry =
            Entry { name, kind, description, parameters, support: T::SUPPORT, create, profile };
        match self.position(name) {
            Some(position) => self.entries[position] = entry,
            None => self.entries.push(entry),
        }
        self
    }

    /// Adds a built-in pipeline, given as TOML.
    pub fn add_pipeline(&mut self, name: &'static str, toml: &'static str) -> &mut Self {
        self.pipelines.retain(|pipeline| pipeline.0 != name);
        self.pipelines.push((name, toml));
        self
    }

    /// Explains, to whoever asks for it, why this build lacks a component.
    pub fn note_absent(&mut self, name: &'static str, reason: &'static str) -> &mut Self {
        self.absent.push((name, reason));
        self
    }

    /// The components, in the order in which they were added.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The names of the built-in pipelines.
    pub fn pipeline_names(&self) -> impl Iterator<Item = &'static str> {
        self.pipelines.iter().map(|pipeline| pipeline.0)
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.entries.iter().position(|entry| entry.name == name)
    }

    pub(crate) fn pipeline(&self, name: &str) -> Option<&'static str> {
        self.pipelines.iter().find(|pipeline| pipeline.0 == name).map(|pipeline| pipeline.1)
    }

    pub(crate) fn why_absent(&self, name: &str) -> Option<&'static str> {
        self.absent.iter().find(|absent| absent.0 == name).map(|absent| absent.1)
    }
}
