//! The background and the sun.

use glam::Vec3;

/// What lies behind the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// An sRGB colour, which comes out exactly as it is given. The default is a grey on which both
    /// white and dark models stand out.
    Color([u8; 3]),
    /// Nothing: the picture's alpha says how much of each pixel is covered.
    Transparent,
    /// The environment that lights the scene.
    Environment,
}

impl Default for Background {
    fn default() -> Self {
        Self::Color([0x60; 3])
    }
}

/// A white directional light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// The direction toward the light, of any length.
    pub toward: [f32; 3],
    /// The illuminance of a surface that faces it.
    pub lux: f32,
}

impl Sun {
    /// About what makes a white surface white.
    pub const DEFAULT_LUX: f32 = 3.0;

    /// A sun that lies in the direction `toward`.
    pub fn new(toward: [f32; 3], lux: f32) -> Self {
        Self { toward, lux }
    }

    /// From a direction and perhaps lux.
    #[doc(hidden)]
    pub fn from_numbers(numbers: &[f32]) -> Option<Self> {
        match *numbers {
            [x, y, z] => Some(Self::new([x, y, z], Self::DEFAULT_LUX)),
            [x, y, z, lux] => Some(Self::new([x, y, z], lux)),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn direction(&self) -> Option<Vec3> {
        let toward = Vec3::from(self.toward).as_dvec3();
        toward.try_normalize().map(|unit| unit.as_vec3())
    }
}
