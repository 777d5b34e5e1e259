//! Colour spaces, transfer curves and spectra.
//!
//! Each space is a type, and `From` converts between neighbours. [`Xyz`] is the hub of the spaces
//! that measure colour, and [`EncodedRgb`] of those that only rearrange a display's code values.

/// Declares a colour with three named components.
macro_rules! color_struct {
    ($(#[$about:meta])* $name:ident { $($(#[$meaning:meta])* $component:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[$meaning])* pub $component: f64,)*
        }

        impl From<[f64; 3]> for $name {
            fn from([$($component),*]: [f64; 3]) -> Self {
                Self { $($component),* }
            }
        }

        impl From<$name> for [f64; 3] {
            fn from(color: $name) -> Self {
                [$(color.$component),*]
            }
        }
    };
}

/// Implements `From` between colour types.
macro_rules! conversions {
    ($($from:ty => $to:ty: |$color:pat_param| $body:expr;)*) => {$(
        impl From<$from> for $to {
            fn from($color: $from) -> Self {
                $body
            }
        }
    )*};
}

mod curves;
mod display;
mod locus;
mod models;
mod perceptual;
mod rgb;
mod spectrum;
mod spreadsheet;
mod xyz;

pub use curves::{Curve, LINEAR_FROM_SRGB8, linear_from_srgb, srgb_from_linear, unorm8, unorm16};
pub use display::{DisplaySpace, peak_light};
pub use locus::Dominant;
pub use models::{Cmy, Cmyk, Hls, Hsi, Hsv, Yiq};
pub use perceptual::{Lab, LchAb, LchUv, Luv};
pub use rgb::{
    EncodedRgb, LinearRgb, RgbSpace, luminance_weights, rgb_matrix, white_balance_matrix,
};
pub use spectrum::{Spectrum, light_color};
pub use xyz::{Chromaticity, Lms, Xyy, Xyz};

/// A matrix from its rows.
const fn from_rows([a, b, c]: [[f64; 3]; 3]) -> glam::DMat3 {
    glam::DMat3::from_cols_array(&[a[0], b[0], c[0], a[1], b[1], c[1], a[2], b[2], c[2]])
}

fn transform<To: From<[f64; 3]>>(matrix: glam::DMat3, color: impl Into<[f64; 3]>) -> To {
    (matrix * glam::DVec3::from(color.into())).to_array().into()
}
