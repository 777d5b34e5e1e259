//! Shadows, the ground that catches them, and ambient light.

use super::Settings;
use super::schema::{Control, Flag};

choices! {
    /// How the rasterisers draw shadows.
    #[derive(Default)]
    pub enum ShadowMethod {
        /// Shadow maps with PCF. Everything casts and everything receives.
        #[default]
        Map = "map",
        /// Nothing casts a shadow.
        Off = "off",
        /// Stencil shadow volumes: exact, with hard edges.
        Volume = "volume",
        /// Casters flattened onto the plane of the receiver, which alone is shadowed.
        Planar = "planar",
        /// The casters' outline as a texture projected onto the receiver, which may be curved.
        Projective = "projective",
    }
}

settings! {
    /// Shadows, the ground that catches them, and ambient light.
    ///
    /// ```
    /// # use twinframe_scene as twinframe;
    /// use twinframe::{Settings, ShadowMethod};
    ///
    /// let mut settings = Settings::default();
    /// settings.shadows.method = ShadowMethod::Volume;
    /// settings.shadows.ground = true;
    /// ```
    #[derive(Clone, Debug, PartialEq)]
    pub struct ShadowSettings in shadows {
        [Light]
        /// Light that reaches every surface: what a white matte one returns.
        pub ambient: [f32; 3] = [0.0; 3], in 0..;

        [Shadows]
        /// The rasterisers' shadow technique.
        pub method as shadows: ShadowMethod = ShadowMethod::Map;
        /// A shadow catcher: a floor under the scene that shows only its shadows.
        pub ground: bool = false => flag: Flag::Negatable;
        /// How much the ground, or else the receiver of planar shadows, reflects.
        pub mirror: f32 = 0.0, in 0..=1;
        /// The side of each shadow map.
        pub map_size as shadow_size: Option<u32> = None, in Self::MIN_MAP_SIZE..=Self::MAX_MAP_SIZE
            => unit: "texels", otherwise: "to suit the view", applies: has_maps;
        /// The most shadow maps for one directional light.
        pub cascades: u32 = 4, in 1..=Self::MAX_CASCADES => applies: has_maps;
        /// The width of the PCF kernel.
        pub filter as shadow_filter: u32 = 3, in [1, 3, 5, 7] => unit: "taps", applies: has_maps;
        /// Bias toward the light; 1 alone just clears a tilted plane.
        pub slope_bias: f32 = 0.9, in 0..=16
            => control: Control::Slider(0.0, 4.0), applies: has_maps;
        /// Bias along the normal, in the same unit.
        pub normal_bias: f32 = 0.3, in 0..=16
            => control: Control::Slider(0.0, 4.0), applies: has_maps;
    }
}

fn has_maps(settings: &Settings) -> bool {
    settings.shadows.method == ShadowMethod::Map
}

impl ShadowSettings {
    /// The least [`Self::map_size`].
    pub const MIN_MAP_SIZE: u32 = 64;
    /// The greatest [`Self::map_size`].
    pub const MAX_MAP_SIZE: u32 = 8192;
    /// The greatest [`Self::cascades`].
    pub const MAX_CASCADES: u32 = 6;
}
