//! One declaration drives a component's parsing, validation, listing and reference page.

use super::{Parameter, Support, Value};

/// A name, a description and parameters. Implemented by [`component!`](crate::component!).
pub trait Component: Send + Sized + 'static {
    /// The name in pipelines.
    const NAME: &'static str;
    /// What it does, in one sentence.
    const DESCRIPTION: &'static str;
    /// What it supports.
    const SUPPORT: Support = Support::UNDECLARED;

    /// Its parameters.
    fn parameters() -> Vec<Parameter>;

    /// An instance, given a valid value for each parameter.
    fn configured(values: &[Value]) -> Self;

    /// An instance with every parameter at its default.
    fn with_defaults() -> Self {
        Self::configured(&Self::parameters().into_iter().map(|p| p.default).collect::<Vec<_>>())
    }
}

/// What a [`Component`] says of itself, as a value. It is for one that is not known until the program
/// runs, such as a class of another language. See [`Registry::add_declared`](super::Registry::add_declared).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// The name in pipelines.
    pub name: &'static str,
    /// What it does, in one sentence.
    pub description: &'static str,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// What it supports.
    pub support: Support,
}

impl Declaration {
    /// One without parameters, which declares no support.
    pub fn new(name: &'static str, description: &'static str) -> Self {
        Self { name, description, parameters: Vec::new(), support: Support::UNDECLARED }
    }

    pub(crate) fn of<T: Component>() -> Self {
        Self {
            parameters: T::parameters(),
            support: T::SUPPORT,
            ..Self::new(T::NAME, T::DESCRIPTION)
        }
    }
}

/// Declares a struct as a [`Component`].
///
/// The doc comments become the descriptions. A parameter is a `usize`, `f64`, `bool` or `String`
/// with a default and its valid values; those of a `String` are a list, `Domain::Text` or `Domain::File`.
/// `try` may add those that a tuner is to choose from.
/// Scratch fields start as their `Default`. `supports` sets fields of [`Support`].
///
/// ```
/// # use prizecut_core::{component, component::Component, algorithms::Dijkstra};
/// component! {
///     /// Deletes an edge that a detour undercuts.
///     pub struct Detour("detour") {
///         /// Arcs scanned in one search.
///         max_arcs: usize = 400, in 1..=100_000, try 20..=2000;
///         /// Whether a tie is enough.
///         ties: bool = true, in [false, true];
///     }
///     scratch { paths: Dijkstra }
///     supports { witnesses: false }
/// }
/// assert_eq!(Detour::parameters()[0].name, "max_arcs");
/// ```
#[macro_export]
macro_rules! component {
    (
        $(#[doc = $doc:literal])+
        $visibility:vis struct $name:ident($label:literal) {
            $(
                $(#[doc = $parameter_doc:literal])+
                $parameter_visibility:vis $parameter:ident: $type:ty = $default:expr, in $domain:expr $(, try $promising:expr)?;
            )*
        }
        $(scratch { $($(#[$scratch_doc:meta])* $scratch:ident: $scratch_type:ty),* $(,)? })?
        $(supports { $($ability:ident: $extent:expr),* $(,)? })?
    ) => {
        $(#[doc = $doc])+
        $visibility struct $name {
            $($(#[doc = $parameter_doc])+ $parameter_visibility $parameter: $type,)*
            $($($(#[$scratch_doc])* $scratch: $scratch_type,)*)?
        }

        impl $crate::declare::Component for $name {
            const NAME: &'static str = $label;
            const DESCRIPTION: &'static str = concat!($($doc),+).trim_ascii();
            const SUPPORT: $crate::declare::Support =
                $crate::declare::Support::UNDECLARED$($(.$ability($extent))*)?;

            fn parameters() -> Vec<$crate::declare::Parameter> {
                vec![$($crate::declare::Parameter::new(
                    stringify!($parameter),
                    concat!($($parameter_doc),+).trim_ascii(),
                    $default,
                    $domain,
                )$(.trying($promising))?),*]
            }

            #[allow(unused_mut, unused_variables)]
            fn configured(values: &[$crate::declare::Value]) -> Self {
                let mut values = values.iter();
                Self {
                    $($parameter: values
                        .next()
                        .and_then(<$type as $crate::declare::FromValue>::from_value)
                        .expect(concat!("`", stringify!($parameter), "` has values of another type")),)*
                    $($($scratch: Default::default(),)*)?
                }
            }
        }
    };
}
