//! The macros that declare settings.

/// Declares a struct of settings, its `Default` and its rows of the table.
///
/// Fields before the first `[Group]` are ordinary fields. Each one after it is a setting:
///
/// ```text
/// /// The help, which is also the field's documentation.
/// pub FIELD [as KEY]: TYPE = DEFAULT [, in LIMITS] [=> OPTION: VALUE, ...];
/// ```
///
/// KEY is its name in scene files and Python, and with hyphens its flag. LIMITS is a range or a
/// list, and an OPTION is a public field of `Setting`. `in PATH` after the struct's name says where
/// it lies in `Settings`.
macro_rules! settings {
    (
        $(#[$meta:meta])*
        pub struct $name:ident $(in $($parent:ident).+)? {
            $($(#[$plain_meta:meta])* pub $plain:ident: $plain_type:ty = $plain_default:expr;)*
            $([$group:ident] $(
                $(#[doc = $help:literal])+
                pub $field:ident $(as $key:ident)?: $type:ty = $default:expr
                    $(, in $limits:expr)? $(=> $($option:ident: $value:expr),+)?;
            )+)+
        }
    ) => {
        $(#[$meta])*
        #[non_exhaustive]
        pub struct $name {
            $($(#[$plain_meta])* pub $plain: $plain_type,)*
            $($(
                $(#[doc = $help])+
                #[doc = concat!("\n The default is `", stringify!($default), "`.")]
                $(#[doc = concat!(" Its limits are `", stringify!($limits), "`.")])?
                pub $field: $type,
            )+)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($plain: $plain_default,)* $($($field: $default,)+)+ }
            }
        }

        impl $name {
            pub(super) fn rows() -> Vec<$crate::settings::schema::Setting> {
                use $crate::settings::Settings;
                use $crate::settings::schema::{Field, Group, Setting};
                fn part(settings: &Settings) -> &$name {
                    &(*settings)$($(.$parent)+)?
                }
                fn part_mut(settings: &mut Settings) -> &mut $name {
                    &mut (*settings)$($(.$parent)+)?
                }
                vec![$($(Setting {
                    $(key: stringify!($key),)?
                    $(limits: $limits.into(),)?
                    $($($option: $value,)+)?
                    ..Setting::new::<$type>(
                        Group::$group,
                        concat!(stringify!($name), "::", stringify!($field)),
                        concat!($($help),+),
                        || <$type>::to_value(&$default),
                        |settings| part(settings).$field.to_value(),
                        |settings, value| part_mut(settings).$field = Field::from_value(value),
                    )
                },)+)+]
            }
        }
    };
}

/// Declares an enum that a setting chooses from, with each variant's name. `choices!(impl A, B)`
/// does for enums that have their `NAMES` already.
macro_rules! choices {
    (impl $($name:ident),+) => {$(
        impl $crate::settings::schema::Field for $name {
            fn kind() -> $crate::settings::schema::Kind {
                $crate::settings::schema::Kind::Choice(Self::NAMES.iter().map(|named| named.0).collect())
            }

            fn to_value(&self) -> $crate::settings::schema::Value {
                let index = Self::NAMES.iter().position(|named| named.1 == *self);
                $crate::settings::schema::Value::Choice(index.expect("every variant has a name"))
            }

            fn from_value(value: $crate::settings::schema::Value) -> Self {
                let $crate::settings::schema::Value::Choice(index) = value else { value.mismatch() };
                Self::NAMES[index].1
            }
        }
    )+};
    ($($(#[$meta:meta])* pub enum $name:ident $variants:tt)+) => {$(
        named_enums! { $(#[$meta])* pub enum $name $variants }
        choices!(impl $name);
    )+};
}
