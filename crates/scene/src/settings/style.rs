//! How surfaces, lines and textures are drawn.

use std::ops::RangeInclusive;

use twinframe_base::{Error, Result};
use twinframe_image::{Filter, Sampler};

use crate::environment::Environment;
use crate::technique::{Displacement, Shading, ShadingRate, Swatch, Wireframe};

/// How surfaces, lines and textures are drawn. What is set here applies to every material, and
/// what is `None`, as all is by default, is left to each.
///
/// ```
/// # use twinframe_scene as twinframe;
/// use twinframe::{Settings, Shading, Swatch};
///
/// let mut settings = Settings::default();
/// settings.style.shading = Some(Shading::BlinnPhong);
/// settings.style.textures.solid = Some(Swatch::marble());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// The lighting model.
    pub shading: Option<Shading>,
    /// Where the lighting model is evaluated.
    pub shading_rate: Option<ShadingRate>,
    /// The linear colour of the classic models' highlights, each channel from 0 to 1.
    pub highlight: Option<[f32; 3]>,
    /// The exponent of those highlights along the tangent and across it, from 1 to 100,000.
    /// Only Ashikhmin-Shirley reads the second.
    pub shininess: Option<[f32; 2]>,
    /// The toon model's steps of light, from 1 to 64.
    pub bands: Option<u32>,
    /// Draws the edges of triangles, in the colour and albedo passes.
    pub wireframe: Option<Wireframe>,
    /// The sRGB colour of those edges. By default it stands out from what they are drawn on.
    pub wire_color: Option<[u8; 3]>,
    /// In pixels, from 0.1 to 1024. A width of 1 gives the pixels of the midpoint rule.
    pub line_width: Option<f32>,
    /// In pixels, from 0.1 to 1024.
    pub point_size: Option<f32>,
    /// How maps are read, whatever their files ask for.
    pub filter: Option<TextureFilter>,
    /// The most reads along a slanted footprint, from 1 to 16. More than 1 is trilinear.
    pub anisotropy: Option<u32>,
    /// Textures for every surface.
    pub textures: Textures,
}

/// How a map is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextureFilter {
    /// One texel of the full-size map.
    Nearest,
    /// Four texels of the full-size map.
    Bilinear,
    /// Four texels of each of two mip levels.
    Trilinear,
}

/// Textures that are laid on every surface of a scene. Triangles without texture coordinates get
/// them from the sides of their mesh's box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Textures {
    /// Heights that tilt the normals, in place of any normal map.
    pub bump: Option<Swatch>,
    /// How high white is, as a share of the bump map's width, from -1 to 1. The default is 0.02.
    pub bump_height: f32,
    /// Heights that move the vertices along their normals.
    pub displacement: Option<Swatch>,
    /// How far white moves them, as a share of the scene's longest side, from -1 to 1. The default
    /// is 0.03.
    pub displacement_height: f32,
    /// How often each triangle is cut into four before that, up to 10. By default, until the scene
    /// has at least 100,000.
    pub subdivisions: Option<u32>,
    /// Light that was worked out beforehand. It is read at the second texture coordinates of
    /// geometry that has them.
    pub light_map: Option<Swatch>,
    /// What the light map is multiplied by. The default is 1.
    pub light_map_intensity: f32,
    /// The share of each surface, from 0 to 1, that is a perfect mirror of the surroundings.
    pub reflection: Option<f32>,
    /// What that mirror shows, if not the scene's environment. Alone, it makes the share 1.
    pub reflection_map: Option<Environment>,
    /// A 1D texture, which multiplies the base colour from one side of the scene to the other.
    pub ramp: Option<Swatch>,
    /// The direction in which it runs. The default is up.
    pub ramp_axis: [f32; 3],
    /// A 3D texture, which fills the scene's box and multiplies the base colour.
    pub solid: Option<Swatch>,
    /// How often all of these but the light map repeat, from 0.001 to 10,000. The default is 1.
    pub repeat: f32,
}

impl Default for Textures {
    fn default() -> Self {
        Self {
            bump: None,
            bump_height: 0.02,
            displacement: None,
            displacement_height: 0.03,
            subdivisions: None,
            light_map: None,
            light_map_intensity: 1.0,
            reflection: None,
            reflection_map: None,
            ramp: None,
            ramp_axis: [0.0, 1.0, 0.0],
            solid: None,
            repeat: 1.0,
        }
    }
}

impl TextureFilter {
    /// Each, by its name on the command line and in scene files.
    pub const NAMES: &[(&str, Self)] =
        &[("nearest", Self::Nearest), ("bilinear", Self::Bilinear), ("trilinear", Self::Trilinear)];

    #[doc(hidden)]
    pub fn force(self, sampler: Sampler) -> Sampler {
        let within_level = if self == Self::Nearest { Filter::Nearest } else { Filter::Linear };
        let mip = (self == Self::Trilinear).then_some(Filter::Linear);
        Sampler { magnify: within_level, minify: within_level, mip, anisotropy: 1, ..sampler }
    }
}

impl Style {
    pub(super) fn check(&self) -> Result<()> {
        within("the highlight", self.highlight.into_iter().flatten(), 0.0..=1.0)?;
        within("the shininess", self.shininess.into_iter().flatten(), 1.0..=1e5)?;
        within("the number of bands", self.bands, 1..=64)?;
        within("the line width", self.line_width, 0.1..=1024.0)?;
        within("the point size", self.point_size, 0.1..=1024.0)?;
        within("the anisotropy", self.anisotropy, 1..=16)?;
        let has_one_level = self.filter.is_some_and(|filter| filter != TextureFilter::Trilinear);
        if has_one_level && self.anisotropy > Some(1) {
            return Err(Error::input("anisotropy above 1 needs the trilinear filter"));
        }
        self.textures.check()
    }

    /// How a map is read whose file asks for `own`.
    #[doc(hidden)]
    pub fn sampler(&self, own: Sampler) -> Sampler {
        let sampler = self.filter.map_or(own, |filter| filter.force(own));
        match self.anisotropy {
            // Pixel art stays as it is.
            Some(most @ 2..) if sampler.magnify == Filter::Linear => {
                Sampler { anisotropy: most as u8, ..TextureFilter::Trilinear.force(sampler) }
            }
            Some(_) => Sampler { anisotropy: 1, ..sampler },
            None => sampler,
        }
    }

    /// How far a surface may move out of the scene's box, as a share of the box's longest side.
    #[doc(hidden)]
    pub fn swell(&self) -> f64 {
        let Textures { displacement, displacement_height, .. } = &self.textures;
        let peak = displacement.as_ref().map_or(0.0, |swatch| swatch.heights.peak());
        (peak * displacement_height).abs().into()
    }
}

impl Textures {
    fn check(&self) -> Result<()> {
        within("the bump height", [self.bump_height], -1.0..=1.0)?;
        within("the displacement height", [self.displacement_height], -1.0..=1.0)?;
        within("the subdivisions", self.subdivisions, 0..=Displacement::MAX_SUBDIVISIONS)?;
        within("the light map's intensity", [self.light_map_intensity], 0.0..=1e6)?;
        within("the reflection", self.reflection, 0.0..=1.0)?;
        within("the texture repeat", [self.repeat], 0.001..=1e4)?;
        if glam::Vec3::from(self.ramp_axis).try_normalize().is_none() {
            let axis = self.ramp_axis;
            let fault = format!("the 1D texture's axis must be finite and not zero, not {axis:?}");
            return Err(Error::input(fault));
        }
        self.solid.as_ref().map_or(Ok(()), |solid| solid.slices().map(drop))
    }
}

fn within<T: PartialOrd + std::fmt::Display>(
    what: &str,
    values: impl IntoIterator<Item = T>,
    range: RangeInclusive<T>,
) -> Result<()> {
    let Some(value) = values.into_iter().find(|value| !range.contains(value)) else {
        return Ok(());
    };
    let (low, high) = range.into_inner();
    Err(Error::input(format!("{what} must be from {low} to {high}, not {value}")))
}
