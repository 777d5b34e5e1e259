//! Enums whose variants have names in the front ends.

/// Declares enums, each with a `NAMES` table, from variants written as `Variant = "name"`.
macro_rules! named_enums {
    ($(
        $(#[$meta:meta])*
        pub enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }
    )+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])*
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $name {
            /// Each variant, with its name in flags, scene files and Python.
            pub const NAMES: &[(&str, Self)] = &[$(($word, Self::$variant)),+];
        }
    )+};
}
