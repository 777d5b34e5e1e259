//! The colour spaces that `--from` and `--to` name.

use std::convert::identity;

use twinframe::{
    Chromaticity, Cmy, Cmyk, Curve, DisplaySpace, EncodedRgb, Hls, Hsi, Hsv, Lab, LchAb, LchUv,
    Lms, Luv, RgbSpace, Xyy, Xyz, Yiq,
};

const ADOBE_CURVE: Curve = Curve::Gamma(563.0 / 256.0);

pub struct Space {
    pub name: &'static str,
    /// Their names, with commas between.
    pub components: &'static str,
    /// The display whose range the space is meant for, if it has a limit.
    pub gamut: Option<DisplaySpace>,
    /// Takes as many numbers as there are components.
    pub to_xyz: fn(&[f64]) -> Xyz,
    pub from_xyz: fn(Xyz) -> Vec<f64>,
}

impl Space {
    pub fn dimensions(&self) -> usize {
        self.components.split(',').count()
    }
}

/// A space with three components, from the functions that lead to it and back.
macro_rules! space {
    ($name:literal, $components:literal, $gamut:expr, $from_xyz:expr, $to_xyz:expr) => {
        Space {
            name: $name,
            components: $components,
            gamut: $gamut,
            to_xyz: |values| $to_xyz([values[0], values[1], values[2]].into()),
            from_xyz: |color| <[f64; 3]>::from($from_xyz(color)).into(),
        }
    };
}

macro_rules! display {
    ($name:literal, $display:expr) => {
        space!($name, "R,G,B", Some($display), |xyz| $display.encode(xyz), |rgb| $display
            .decode(rgb))
    };
}

macro_rules! linear {
    ($name:literal, $space:expr) => {
        space!($name, "R,G,B", None, |xyz| $space.from_xyz(xyz), |rgb| $space.to_xyz(rgb))
    };
}

/// Other coordinates for sRGB's code values.
macro_rules! model {
    ($name:literal, $components:literal, $model:ty) => {
        space!(
            $name,
            $components,
            Some(DisplaySpace::Srgb),
            |xyz| <$model>::from(srgb(xyz)),
            |color: $model| DisplaySpace::Srgb.decode(color.into())
        )
    };
}

pub static SRGB: &Space = &SPACES[0];

pub static SPACES: [Space; 26] = [
    display!("srgb", DisplaySpace::Srgb),
    linear!("linear", RgbSpace::REC_709),
    display!("gamma22", DisplaySpace::Gamma22),
    display!("p3", DisplaySpace::P3),
    linear!("linear-p3", RgbSpace::DISPLAY_P3),
    space!(
        "adobe",
        "R,G,B",
        None,
        |xyz| RgbSpace::ADOBE_RGB.from_xyz(xyz).encode(ADOBE_CURVE),
        |rgb: EncodedRgb| RgbSpace::ADOBE_RGB.to_xyz(rgb.decode(ADOBE_CURVE))
    ),
    linear!("linear-adobe", RgbSpace::ADOBE_RGB),
    linear!("rec2020", RgbSpace::REC_2020),
    display!("pq", DisplaySpace::Pq),
    display!("hlg", DisplaySpace::Hlg),
    space!("xyz", "X,Y,Z", None, identity::<Xyz>, identity::<Xyz>),
    space!("xyy", "x,y,Y", None, Xyy::from, <Xyy as Into<Xyz>>::into),
    space!("lms", "L,M,S", None, Lms::from, <Lms as Into<Xyz>>::into),
    space!("lab", "L,a,b", None, Lab::from, <Lab as Into<Xyz>>::into),
    space!("lchab", "L,C,h", None, |xyz| LchAb::from(Lab::from(xyz)), |lch: LchAb| Lab::from(lch)
        .into()),
    space!("luv", "L,u,v", None, Luv::from, <Luv as Into<Xyz>>::into),
    space!("lchuv", "L,C,h", None, |xyz| LchUv::from(Luv::from(xyz)), |lch: LchUv| Luv::from(lch)
        .into()),
    model!("hsv", "H,S,V", Hsv),
    model!("hls", "H,L,S", Hls),
    model!("hsi", "H,S,I", Hsi),
    model!("yiq", "Y,I,Q", Yiq),
    model!("cmy", "C,M,Y", Cmy),
    Space {
        name: "cmyk",
        components: "C,M,Y,K",
        gamut: Some(DisplaySpace::Srgb),
        to_xyz: |inks| {
            let inks = Cmyk { cyan: inks[0], magenta: inks[1], yellow: inks[2], black: inks[3] };
            DisplaySpace::Srgb.decode(inks.into())
        },
        from_xyz: |color| {
            let Cmyk { cyan, magenta, yellow, black } = srgb(color).into();
            vec![cyan, magenta, yellow, black]
        },
    },
    // Each of these has one number, and stands for a grey when it is given.
    Space {
        name: "luma",
        components: "Y'",
        gamut: None,
        to_xyz: |luma| DisplaySpace::Srgb.decode([luma[0]; 3].into()),
        from_xyz: |color| vec![srgb(color).luma(&RgbSpace::REC_709)],
    },
    Space {
        name: "luminance",
        components: "Y",
        gamut: None,
        to_xyz: |luminance| Chromaticity::D65.to_xyz().scaled(luminance[0]),
        from_xyz: |color| vec![color.y],
    },
    Space {
        name: "nits",
        components: "cd/m²",
        gamut: None,
        to_xyz: |nits| Chromaticity::D65.to_xyz().scaled(nits[0] / DisplaySpace::HDR_WHITE),
        from_xyz: |color| vec![color.y * DisplaySpace::HDR_WHITE],
    },
];

fn srgb(color: Xyz) -> EncodedRgb {
    DisplaySpace::Srgb.encode(color)
}

/// The nearest that an sRGB display comes to a colour while it keeps the hue: mixed with white until
/// no channel is negative, and dimmed until none is above 1.
pub fn shown(color: Xyz) -> [u8; 3] {
    let light: [f64; 3] = RgbSpace::REC_709.from_xyz(color).into();
    let lowest = light.into_iter().fold(0.0, f64::min);
    let highest = light.into_iter().fold(lowest + 1.0, f64::max);
    let code = |channel: f64| Curve::Srgb.encode((channel - lowest) / (highest - lowest));
    light.map(|channel| (code(channel) * 255.0).round() as u8)
}

pub fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeded_colours_survive_the_trip_through_every_space() {
        let mut random = fastrand::Rng::with_seed(7);
        let corners = (0..27).map(|n| [n % 3, n / 3 % 3, n / 9].map(|step| f64::from(step) / 2.0));
        let seeded = std::iter::repeat_with(|| [(); 3].map(|()| random.f64())).take(500);
        for codes in corners.chain(seeded) {
            for space in &SPACES {
                let codes = if space.dimensions() == 1 { [codes[0]; 3] } else { codes };
                let there = (space.from_xyz)((SRGB.to_xyz)(&codes));
                assert_eq!(there.len(), space.dimensions());
                let back = (SRGB.from_xyz)((space.to_xyz)(&there));
                let is_near = back.iter().zip(codes).all(|(a, b)| (a - b).abs() < 1e-9);
                assert!(is_near, "{codes:?} came back from {} as {back:?}", space.name);
            }
        }
    }
}
