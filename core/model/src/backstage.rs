//! Methods that the rooms above may call, and components may not.

/// Declares a trait whose methods forward to a type's private ones of the same names.
///
/// A method that is public on a type is so to all who see the type. A trait's is only to those who
/// can name the trait, and `prizecut-core` does not re-export these.
#[macro_export]
macro_rules! backstage {
    (
        $(#[$doc:meta])*
        $name:ident for $type:ty {
            $(fn $method:ident($($argument:ident: $kind:ty),* $(,)?) $(-> $result:ty)?;)*
        }
    ) => {
        $(#[$doc])*
        #[allow(missing_docs, clippy::needless_arbitrary_self_type)]
        pub trait $name: Sized {
            $(fn $method($($argument: $kind),*) $(-> $result)?;)*
        }

        #[doc(hidden)]
        #[allow(clippy::needless_arbitrary_self_type)]
        impl $name for $type {$(
            #[inline]
            fn $method($($argument: $kind),*) $(-> $result)? {
                <$type>::$method($($argument),*)
            }
        )*}
    };
}
