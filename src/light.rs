//! Lights made in code.

use twinframe_base::{Result, bail};
use twinframe_scene::{self as inner, LightKind};

use crate::material::check_not_negative;

/// A punctual light in glTF's units, for a [`Node`](crate::Node). It sits at the node's origin and
/// shines along its -Z. By default it is white, has no size and casts shadows. The numbers are
/// checked when a scene takes it.
///
/// ```
/// use twinframe::Light;
///
/// let candle = Light::point(1.0).with_color([1.0, 0.45, 0.1]).with_range(3.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    /// With the colour in place of its intensity.
    light: inner::Light,
    intensity: f32,
}

impl Light {
    /// Parallel light, such as the sun's. About 3 lux make a white surface white.
    pub fn directional(lux: f32) -> Self {
        Self::new(LightKind::Directional, lux)
    }

    /// Light in all directions, which falls off with the square of the distance.
    pub fn point(candela: f32) -> Self {
        Self::new(LightKind::Point, candela)
    }

    /// A point light within a cone. It fades between two half-angles, in degrees up to 90.
    pub fn spot(candela: f32, inner_degrees: f32, outer_degrees: f32) -> Self {
        let (inner, outer) = (inner_degrees.to_radians(), outer_degrees.to_radians());
        Self::new(LightKind::Spot { inner, outer }, candela)
    }

    /// Sets the linear colour that multiplies its intensity.
    #[must_use]
    pub fn with_color(mut self, color: [f32; 3]) -> Self {
        self.light.intensity = color.into();
        self
    }

    /// Sets the distance at which a point or spot light has faded to nothing.
    #[must_use]
    pub fn with_range(mut self, range: f32) -> Self {
        self.light.range = range;
        self
    }

    /// Gives it a size, for the ray tracer's soft shadows: in scene units, or for a directional
    /// light in degrees up to 45.
    #[must_use]
    pub fn with_radius(mut self, radius: f32) -> Self {
        let is_angle = self.light.kind == LightKind::Directional;
        self.light.radius = if is_angle { radius.to_radians() } else { radius };
        self
    }

    /// Sets whether it casts shadows, where the [settings](crate::ShadowSettings) draw any.
    #[must_use]
    pub fn with_shadows(mut self, casts_shadows: bool) -> Self {
        self.light.casts_shadows = casts_shadows;
        self
    }

    fn new(kind: LightKind, intensity: f32) -> Self {
        Self { light: inner::Light::new(kind, [1.0; 3].into()), intensity }
    }

    pub(crate) fn checked(self) -> Result<inner::Light> {
        let mut light = self.light;
        check_not_negative("a light's intensity", &[self.intensity])?;
        check_not_negative("a light's colour", &light.intensity.to_array())?;
        light.intensity *= self.intensity;
        check_not_negative("a light's colour times its intensity", &light.intensity.to_array())?;
        if light.range.is_nan() || light.range <= 0.0 {
            bail!("a light's range must be more than 0, not {}", light.range);
        }
        let within = |angle: f32, degrees: f32| (0.0..=degrees.to_radians()).contains(&angle);
        match light.kind {
            LightKind::Directional if !within(light.radius, 45.0) => {
                bail!("a directional light's radius must be from 0 to 45 degrees")
            }
            LightKind::Directional => light.range = f32::INFINITY,
            LightKind::Spot { inner, outer }
                if !(outer > 0.0 && within(outer, 90.0) && (0.0..=outer).contains(&inner)) =>
            {
                bail!("a spot light's angles must be 0 <= inner <= outer <= 90, with outer above 0")
            }
            _ => check_not_negative("a light's radius", &[light.radius])?,
        }
        Ok(light)
    }
}
