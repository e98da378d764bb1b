//! What each trait's definition is accompanied by.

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
                self.add::<T>(
                    $crate::declare::Kind::$kind,
                    |values| Box::new(Box::new(T::configured(values)) as Box<dyn $trait>),
                    |values| {
                        let _own = T::configured(values);
                        $crate::declare::Profile {
                            $($($field: _own.$field(),)*)?
                            ..$crate::declare::Profile::PLAIN
                        }
                    },
                )
            }
        )*}
    };
}

#[cfg(doc)]
pub(crate) use example;
pub(crate) use registers;
