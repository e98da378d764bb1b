//! What each trait's definition is accompanied by.

use super::{Kind, Profile};

/// The trait object of a kind of component, such as `dyn ReductionTest`.
pub trait Interface: Send + 'static {
    /// That kind.
    const KIND: Kind;

    /// How it wants to be called.
    fn profile(&self) -> Profile;
}

/// A file of `examples/` as the example of a trait.
#[cfg(doc)]
macro_rules! example {
    ($file:literal) => {
        concat!(
            "\n# Example\n\n```\n# use prizecut_core as prizecut;\n",
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/", $file)),
            "```"
        )
    };
}

/// Gives the registry a method that adds a component of a kind. The fields are those of its
/// profile that the trait has methods for.
macro_rules! registers {
    ($($add:ident: $trait:ident as $kind:ident $({ $($field:ident),* })?;)*) => {
        impl $crate::declare::Registry {$(
            #[doc = concat!("Adds a [`", stringify!($trait), "`].")]
            pub fn $add<T: $crate::declare::Component + $trait>(&mut self) -> &mut Self {
                let declaration = $crate::declare::Declaration::of::<T>();
                let make: fn(&[$crate::declare::Value]) -> Box<dyn $trait> =
                    |values| Box::new(T::configured(values));
                self.add_declared(declaration, make)
            }
        )*}

        $(impl $crate::declare::kind::Interface for dyn $trait {
            const KIND: $crate::declare::Kind = $crate::declare::Kind::$kind;

            fn profile(&self) -> $crate::declare::Profile {
                $crate::declare::Profile {
                    $($($field: self.$field(),)*)?
                    ..$crate::declare::Profile::PLAIN
                }
            }
        })*
    };
}

#[cfg(doc)]
pub(crate) use example;
pub(crate) use registers;
