//! The components and built-in pipelines that a program knows.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use prizecut_model::Variant;

use super::kind::Interface;
use super::{Declaration, Parameter, Profile, Support, Value};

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
    pub(crate) factory: Arc<dyn Factory>,
}

/// Makes the instances of a component.
pub(crate) trait Factory: Send + Sync + RefUnwindSafe {
    /// A `Box<dyn Trait>`, boxed once more.
    fn create(&self, values: &[Value]) -> Box<dyn Any + Send>;

    fn profile(&self, values: &[Value]) -> Profile;
}

impl<K, F> Factory for F
where
    K: Interface + ?Sized,
    F: Fn(&[Value]) -> Box<K> + Send + Sync + RefUnwindSafe,
{
    fn create(&self, values: &[Value]) -> Box<dyn Any + Send> {
        Box::new(self(values))
    }

    fn profile(&self, values: &[Value]) -> Profile {
        self(values).profile()
    }
}

impl fmt::Debug for dyn Factory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Factory")
    }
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
    /// Adds a component that has no type of its own. `K` is the trait of its kind, such as
    /// `dyn ReductionTest`, and `make` gets a valid value for each parameter.
    ///
    /// `make` is called often, also just to ask for a timing or a role. So it must be quick and cannot
    /// fail: leave the loading of a file to the component's first call.
    pub fn add_declared<K: Interface + ?Sized>(
        &mut self,
        declaration: Declaration,
        make: impl Fn(&[Value]) -> Box<K> + Send + Sync + RefUnwindSafe + 'static,
    ) -> &mut Self {
        let Declaration { name, description, parameters, support } = declaration;
        let entry = Entry {
            name,
            kind: K::KIND,
            description,
            parameters,
            support,
            factory: Arc::new(make),
        };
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
