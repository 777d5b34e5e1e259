//! Shadows, the floor that catches them, and the light that is left in them.

use twinframe_base::{Error, Result};

use crate::Snapshot;

/// How the rasterisers find what a light cannot reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShadowMethod {
    /// Depth seen from the light, filtered. Everything casts and everything receives.
    #[default]
    Map,
    /// Nothing casts a shadow.
    Off,
    /// Silhouettes drawn out into volumes and counted in the stencil: exact, with hard edges.
    Volume,
    /// Casters flattened onto the plane of the receiver, which alone is shadowed.
    Planar,
    /// The casters' outline as a texture projected onto the receiver, which may be curved.
    Projective,
}

impl ShadowMethod {
    /// Each, by its name on the command line and in scene files.
    pub const NAMES: &[(&str, Self)] = &[
        ("map", Self::Map),
        ("off", Self::Off),
        ("volume", Self::Volume),
        ("planar", Self::Planar),
        ("projective", Self::Projective),
    ];
}

/// Shadows, the floor that catches them, and the light that is left in them.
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
#[non_exhaustive]
pub struct ShadowSettings {
    /// Shadow maps by default.
    pub method: ShadowMethod,
    /// Whether a floor lies under the scene's lowest point. It is invisible but for the shadows on
    /// it, which darken the background, or add black to a transparent one.
    pub ground: bool,
    /// From 0, the default, to 1: how much the floor reflects. The floor is the ground if there is
    /// one, and otherwise the receiver of planar shadows.
    pub mirror: f32,
    /// Linear light that reaches every surface: what a white matte one returns. None by default.
    pub ambient: [f32; 3],
    /// The side of each shadow map in texels, from [`Self::MIN_MAP_SIZE`] to
    /// [`Self::MAX_MAP_SIZE`]. By default it follows from the view.
    pub map_size: Option<u32>,
    /// The most maps that a directional light may split the view into, from 1 to
    /// [`Self::MAX_CASCADES`]. The default is 4.
    pub cascades: u32,
    /// The side of the percentage-closer filter, in bilinear taps: 1, 3 (the default), 5 or 7.
    pub filter: u32,
    /// How far a point is moved toward the light before it is looked up, from 0 to 16. At 1 this
    /// alone just keeps a tilted plane from shadowing itself. The default is 0.9.
    pub slope_bias: f32,
    /// The same for a move along the normal. The default is 0.3.
    pub normal_bias: f32,
}

impl Default for ShadowSettings {
    fn default() -> Self {
        Self {
            method: ShadowMethod::default(),
            ground: false,
            mirror: 0.0,
            ambient: [0.0; 3],
            map_size: None,
            cascades: 4,
            filter: 3,
            slope_bias: 0.9,
            normal_bias: 0.3,
        }
    }
}

impl ShadowSettings {
    /// The least [`Self::map_size`].
    pub const MIN_MAP_SIZE: u32 = 64;
    /// The greatest [`Self::map_size`].
    pub const MAX_MAP_SIZE: u32 = 8192;
    /// The greatest [`Self::cascades`].
    pub const MAX_CASCADES: u32 = 6;

    /// The Y of the ground, if there is any.
    #[doc(hidden)]
    pub fn ground_height(&self, scene: &Snapshot) -> Option<f64> {
        Some(scene.bounds.min.y).filter(|height| self.ground && height.is_finite())
    }

    pub(super) fn check(&self) -> Result<()> {
        let &Self { mirror, ambient, cascades, filter, slope_bias, normal_bias, .. } = self;
        let (least, most) = (Self::MIN_MAP_SIZE, Self::MAX_MAP_SIZE);
        let fault = match self.map_size {
            Some(size) if !(least..=most).contains(&size) => {
                format!("a shadow map must be from {least} to {most} texels a side, not {size}")
            }
            _ if !(1..=Self::MAX_CASCADES).contains(&cascades) => {
                format!("there must be from 1 to {} cascades, not {cascades}", Self::MAX_CASCADES)
            }
            _ if !matches!(filter, 1 | 3 | 5 | 7) => {
                format!("the shadow filter is 1, 3, 5 or 7 taps wide, not {filter}")
            }
            _ if !(0.0..=16.0).contains(&slope_bias) => {
                format!("the slope bias must be from 0 to 16, not {slope_bias}")
            }
            _ if !(0.0..=16.0).contains(&normal_bias) => {
                format!("the normal bias must be from 0 to 16, not {normal_bias}")
            }
            _ if !(0.0..=1.0).contains(&mirror) => {
                format!("the mirror's strength must be from 0 to 1, not {mirror}")
            }
            _ if !ambient.iter().all(|channel| channel.is_finite() && *channel >= 0.0) => {
                format!("the ambient light must be finite and not negative, not {ambient:?}")
            }
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }
}
