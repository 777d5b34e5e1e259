//! Overrides of every material's shading, lines and textures.

use twinframe_base::{Result, bail_if};
use twinframe_image::{Filter, Sampler};

use super::schema::{Control, Flag, Kind};
use crate::environment::Environment;
use crate::technique::{Displacement, Shading, ShadingRate, Swatch, Wireframe};

const PER_MATERIAL: &str = "the material's";

settings! {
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
    #[derive(Clone, Debug, PartialEq)]
    pub struct Style in style {
        /// Textures for every surface.
        pub textures: Textures = Textures::default();

        [Shading]
        /// The lighting model.
        pub shading: Option<Shading> = None => otherwise: PER_MATERIAL;
        /// Where the lighting model is evaluated.
        pub shading_rate: Option<ShadingRate> = None => otherwise: "the model's";
        /// The classic models' specular colour.
        pub highlight: Option<[f32; 3]> = None, in 0..=1 => otherwise: "0.25";
        /// The specular exponent; Ashikhmin-Shirley takes a second, across the tangent.
        pub shininess: Option<[f32; 2]> = None, in 1..=100_000
            => otherwise: "from roughness", control: Control::Slider(1.0, 1000.0);
        /// Toon shading's steps of light.
        pub bands: Option<u32> = None, in 1..=64
            => otherwise: "3", control: Control::Slider(1.0, 16.0),
            applies: |settings| settings.style.shading == Some(Shading::Toon);
        /// Draws visible edges, alone or over the surfaces.
        pub wireframe: Option<Wireframe> = None
            => otherwise: PER_MATERIAL, flag: Flag::Bare("lines");
        /// The colour of wireframe edges.
        pub wire_color: Option<[u8; 3]> = None => otherwise: "black or white";
        /// A width of 1 follows the midpoint rule.
        pub line_width: Option<f32> = None, in 0.1..=1024.0
            => unit: "pixels", otherwise: "1.5; wireframes 1", control: Control::Slider(0.5, 16.0);
        /// The size of points.
        pub point_size: Option<f32> = None, in 0.1..=1024.0
            => unit: "pixels", otherwise: "3", control: Control::Slider(0.5, 32.0);

        [Textures]
        /// The filter of every texture.
        pub filter: Option<TextureFilter> = None
            => otherwise: PER_MATERIAL, flag: Flag::Resets("anisotropy");
        /// The most taps of anisotropic filtering, which is trilinear.
        pub anisotropy: Option<u32> = None, in 1..=16
            => otherwise: "1", flag: Flag::Resets("filter");
    }
}

settings! {
    /// Textures that are laid on every surface of a scene. Triangles without texture coordinates
    /// get them by box projection.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Textures in style.textures {
        [Textures]
        /// A bump map, in place of any normal map.
        pub bump: Option<Swatch> = None;
        /// The height of white, as a fraction of the bump map's width.
        pub bump_height: f32 = 0.02, in -1..=1 => control: Control::Slider(-0.1, 0.1),
            applies: |settings| settings.style.textures.bump.is_some();
        /// A height map that moves vertices along their normals.
        pub displacement: Option<Swatch> = None;
        /// How far white moves them, as a fraction of the scene's longest side.
        pub displacement_height: f32 = 0.03, in -1..=1 => control: Control::Slider(-0.2, 0.2),
            applies: |settings| settings.style.textures.displacement.is_some();
        /// How often each triangle is cut into four before displacement.
        pub subdivisions: Option<u32> = None, in 0..=Displacement::MAX_SUBDIVISIONS
            => otherwise: "to 100,000 triangles", control: Control::Slider(0.0, 4.0),
            applies: |settings| settings.style.textures.displacement.is_some();
        /// Baked light, read at the second texture coordinates if there are any.
        pub light_map: Option<Swatch> = None;
        /// Multiplies the light map.
        pub light_map_intensity: f32 = 1.0, in 0..=1_000_000 => control: Control::Slider(0.0, 8.0),
            applies: |settings| settings.style.textures.light_map.is_some();
        /// The fraction of each surface that mirrors the environment.
        pub reflection: Option<f32> = None, in 0..=1;
        /// What is mirrored in place of the environment. Alone, it makes that fraction 1.
        pub reflection_map: Option<Environment> = None;
        /// Multiplies the base colour from one side of the scene to the other.
        pub ramp as texture_1d: Option<Swatch> = None => kind: Kind::Texture1d;
        /// The direction of the 1D texture.
        pub ramp_axis as texture_1d_axis: [f32; 3] = [0.0, 1.0, 0.0] => kind: Kind::Direction,
            applies: |settings| settings.style.textures.ramp.is_some();
        /// Fills the scene's box and multiplies the base colour.
        pub solid as texture_3d: Option<Swatch> = None => kind: Kind::Texture3d;
        /// How often the bump, displacement, 1D and 3D textures repeat.
        pub repeat as texture_repeat: f32 = 1.0, in 0.001..=1e4
            => control: Control::Slider(0.1, 20.0);
    }
}

choices! {
    /// How a texture is filtered.
    pub enum TextureFilter {
        /// One texel of the full-size texture.
        Nearest = "nearest",
        /// Four texels of the full-size texture.
        Bilinear = "bilinear",
        /// Four texels of each of two mip levels.
        Trilinear = "trilinear",
    }
}

choices!(impl Shading, ShadingRate, Wireframe);

#[doc(hidden)]
impl TextureFilter {
    pub fn force(self, sampler: Sampler) -> Sampler {
        let within_level = if self == Self::Nearest { Filter::Nearest } else { Filter::Linear };
        let mip = (self == Self::Trilinear).then_some(Filter::Linear);
        Sampler { magnify: within_level, minify: within_level, mip, anisotropy: 1, ..sampler }
    }
}

#[doc(hidden)]
impl Style {
    pub(super) fn check_filter(&self) -> Result<()> {
        let has_one_level = self.filter.is_some_and(|filter| filter != TextureFilter::Trilinear);
        let conflicts = has_one_level && self.anisotropy > Some(1);
        bail_if!(conflicts, "`Style::anisotropy` above 1 needs the trilinear filter");
        Ok(())
    }

    /// A material's sampler, with the overrides applied.
    pub fn sampler(&self, original: Sampler) -> Sampler {
        let sampler = self.filter.map_or(original, |filter| filter.force(original));
        match self.anisotropy {
            // Pixel art stays as it is.
            Some(most @ 2..) if sampler.magnify == Filter::Linear => {
                Sampler { anisotropy: most as u8, ..TextureFilter::Trilinear.force(sampler) }
            }
            Some(_) => Sampler { anisotropy: 1, ..sampler },
            None => sampler,
        }
    }

    /// How far displacement may move a surface, as a fraction of the scene's longest side.
    pub fn swell(&self) -> f64 {
        let Textures { displacement, displacement_height, .. } = &self.textures;
        let peak = displacement.as_ref().map_or(0.0, |swatch| swatch.heights.peak());
        (peak * displacement_height).abs().into()
    }
}
