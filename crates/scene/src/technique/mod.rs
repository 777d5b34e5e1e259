//! Material features beyond glTF: the classic lighting models and kinds of texture.

mod displacement;
mod solids;
mod swatch;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};
use twinframe_base::{Result, Shared};
use twinframe_image::{Bitmap, Sampler, Wrap};

use super::Map;
use super::environment::Environment;

pub use displacement::Displacement;
pub use swatch::Swatch;

named_enums! {
    /// A lighting model.
    #[derive(Default, Hash)]
    pub enum Shading {
        /// glTF's physically based model.
        #[default]
        Pbr = "pbr",
        /// Blinn-Phong, once for each triangle.
        Flat = "flat",
        /// Blinn-Phong at the vertices, with the light interpolated between them.
        Gouraud = "gouraud",
        /// Matte, with no highlight.
        Lambert = "lambert",
        /// Matte, with a highlight around the light's mirror direction.
        Phong = "phong",
        /// Matte, with a highlight where the normal lies halfway between the light and the eye.
        BlinnPhong = "blinn-phong",
        /// Ashikhmin and Shirley's anisotropic Phong model, which conserves energy.
        Ashikhmin = "ashikhmin",
        /// A few even bands of light, a hard highlight, and outlines.
        Toon = "toon",
        /// The base colour alone.
        Unlit = "unlit",
    }

    /// Where a lighting model is evaluated.
    #[derive(Hash)]
    pub enum ShadingRate {
        /// At the centre of each triangle, with the triangle's own normal.
        Face = "face",
        /// At the vertices, with the light interpolated between them.
        Vertex = "vertex",
        /// At each pixel, with the normal interpolated.
        Pixel = "pixel",
    }

    /// What a wireframe's edges are drawn on. Edges behind a surface are hidden either way.
    #[derive(Hash)]
    pub enum Wireframe {
        /// The background, which shows where the surfaces would be.
        Lines = "lines",
        /// The shaded surfaces.
        Overlay = "overlay",
    }
}

/// The defaults leave a material as glTF has it. Colours are linear.
#[derive(Clone, Debug)]
pub struct Technique {
    pub shading: Shading,
    /// `None` is the lighting model's default.
    pub rate: Option<ShadingRate>,
    pub highlight: Vec3,
    /// The specular exponents along the tangent and across it. `None` follows from the roughness.
    pub shininess: Option<Vec2>,
    pub bands: u32,
    pub wireframe: Option<Wireframe>,
    /// `None` picks a colour that contrasts with what the edges are drawn on.
    pub wire_color: Option<Vec3>,
    /// The width of lines, wireframe edges and points, in pixels.
    pub stroke_width: Option<f32>,
    pub bump: Option<Bump>,
    pub light_map: Option<LightMap>,
    pub reflection: Option<Reflection>,
    /// A 1D texture.
    pub ramp: Option<Pattern>,
    /// A 3D texture.
    pub solid: Option<Pattern>,
}

impl Default for Technique {
    fn default() -> Self {
        Self {
            shading: Shading::Pbr,
            rate: None,
            highlight: Vec3::splat(0.25),
            shininess: None,
            bands: 3,
            wireframe: None,
            wire_color: None,
            stroke_width: None,
            bump: None,
            light_map: None,
            reflection: None,
            ramp: None,
            solid: None,
        }
    }
}

impl Technique {
    /// Whether the material is glTF's, but perhaps for a wireframe or the width of its lines.
    pub fn is_plain(&self) -> bool {
        let has_maps = self.bump.is_some() || self.light_map.is_some() || self.reflection.is_some();
        let has_patterns = self.ramp.is_some() || self.solid.is_some();
        self.shading == Shading::Pbr && self.rate.is_none() && !has_maps && !has_patterns
    }

    pub fn rate(&self) -> ShadingRate {
        self.rate.unwrap_or(match self.shading {
            Shading::Flat => ShadingRate::Face,
            Shading::Gouraud => ShadingRate::Vertex,
            _ => ShadingRate::Pixel,
        })
    }
}

/// A height map. It takes the place of the normal map.
#[derive(Clone, Debug)]
pub struct Bump {
    pub map: Map,
    /// The height of white, as a share of the map's width.
    pub height: f32,
}

/// Baked diffuse light: where map times intensity is 1, the surface gains its base colour.
#[derive(Clone, Debug)]
pub struct LightMap {
    /// Read at UV set 0 if the geometry has no set 1.
    pub map: Map,
    pub intensity: Vec3,
}

/// Mirror environment mapping.
#[derive(Clone, Debug)]
pub struct Reflection {
    /// The share of each channel that the mirror returns. The rest of the material keeps what the
    /// largest share leaves.
    pub reflectance: Vec3,
    /// `None` is the scene's environment.
    pub map: Option<Environment>,
}

/// A texture that is read at a surface's position, and multiplies its base colour.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// A 3D texture's slices lie one under another.
    pub bitmap: Shared<Bitmap>,
    pub slices: u32,
    pub sampler: Sampler,
    pub map_from_point: DAffine3,
    /// Whether the points are in world space, and not in object space.
    pub is_in_world: bool,
}

impl Pattern {
    /// A 1D texture between two distinct points of object space, clamped beyond them.
    pub fn ramp(swatch: &Swatch, from: DVec3, to: DVec3) -> Self {
        let gradient = (to - from) / from.distance_squared(to);
        let matrix3 = DMat3::from_cols(gradient, DVec3::ZERO, DVec3::ZERO).transpose();
        Self {
            bitmap: swatch.bitmap.clone(),
            slices: 1,
            sampler: Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() },
            map_from_point: DAffine3 { matrix3, translation: DVec3::NEG_X * gradient.dot(from) },
            is_in_world: false,
        }
    }

    /// Repeats a cube of this side, centred on a point of object space. Seen from +Z each slice is
    /// upright, and the first is the furthest.
    pub fn solid(swatch: &Swatch, centre: DVec3, side: f64) -> Result<Self> {
        let scale = DVec3::new(1.0, -1.0, 1.0) / side;
        let (matrix3, translation) = (DMat3::from_diagonal(scale), 0.5 - scale * centre);
        Ok(Self {
            bitmap: swatch.bitmap.clone(),
            slices: swatch.slices()?,
            sampler: Sampler::default(),
            map_from_point: DAffine3 { matrix3, translation },
            is_in_world: false,
        })
    }
}
