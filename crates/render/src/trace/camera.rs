//! Primary rays, through a thin lens.

use std::f64::consts::FRAC_PI_4;

use glam::{DVec2, DVec3, Vec2, Vec3};
use twinframe_scene::{Lens, Settings, camera::View};
use twinframe_simd::trace::{Query, Ray};

use super::ray::{FAR, RayCone, ray};
use super::sampling::sample_disc;
use super::scene::TraceScene;
use crate::prepare::RenderScene;

pub struct ThinLens {
    /// Relative to the trace scene's origin.
    pub eye: DVec3,
    pub forward: DVec3,
    origins: PixelAffine,
    directions: PixelAffine,
    /// Orthographic rays would all see one texel of the environment, so it is seen in perspective.
    background: Option<PixelAffine>,
    /// Two radii of the lens, at right angles.
    aperture: [DVec3; 2],
    focus: f64,
    pub cone: RayCone,
}

/// A vector that is an affine function of the pixel coordinates.
#[derive(Clone, Copy)]
struct PixelAffine([DVec3; 3]);

impl PixelAffine {
    /// The origins and the directions of a view's rays.
    fn of(view: &View, settings: &Settings) -> [Self; 2] {
        let [corner, right, below] =
            [DVec2::ZERO, DVec2::X, DVec2::Y].map(|at| view.ray(at, settings.aspect()));
        let [width, height] = [settings.width, settings.height].map(f64::from);
        let new = |at: DVec3, x: DVec3, y: DVec3| Self([at, (x - at) / width, (y - at) / height]);
        [new(corner.0, right.0, below.0), new(corner.1, right.1, below.1)]
    }

    fn at(&self, pixel: DVec2) -> DVec3 {
        self.0[0] + self.0[1] * pixel.x + self.0[2] * pixel.y
    }
}

impl ThinLens {
    pub fn new(view: &View, origin: DVec3, focus: f64, settings: &Settings) -> Self {
        let [origins, directions] = PixelAffine::of(view, settings);
        let wide = View { lens: Lens::Perspective { fov: FRAC_PI_4 }, skew: DVec2::ZERO, ..*view };
        let is_parallel = matches!(view.lens, Lens::Orthographic { .. });
        // Supersampling filters the pixel, so each ray cone covers only a part of it.
        let part = f64::from(settings.trace.samples).sqrt().recip().max(0.25);
        let [width, spread] =
            [origins, directions].map(|affine| (affine.0[2].length() * part) as f32);
        Self {
            eye: view.eye - origin,
            forward: -view.view_from_world.row(2),
            origins,
            directions,
            background: is_parallel.then(|| PixelAffine::of(&wide, settings)[1]),
            aperture: [0, 1].map(|axis| view.view_from_world.row(axis) * settings.trace.aperture),
            focus,
            cone: RayCone { width, spread },
        }
    }

    /// `pixel` runs from the picture's top left corner.
    pub fn ray(&self, pixel: DVec2, random: impl FnOnce() -> Vec2) -> Ray {
        let (mut origin, mut direction) =
            (self.eye + self.origins.at(pixel), self.directions.at(pixel));
        if self.aperture[0] != DVec3::ZERO {
            let place = sample_disc(random()).as_dvec2();
            let shift = self.aperture[0] * place.x + self.aperture[1] * place.y;
            (origin, direction) = (origin + shift, direction - shift / self.focus);
        }
        ray(origin.as_vec3(), direction.normalize_or(self.forward).as_vec3(), FAR)
    }

    /// The direction in which the environment is read behind a primary ray.
    pub fn background_direction(&self, pixel: DVec2, ray: &Ray) -> Vec3 {
        self.background.map_or(ray.direction.into(), |background| background.at(pixel).as_vec3())
    }
}

/// The depth of what is in the middle of the picture, or else of the middle of the scene.
pub fn autofocus(scene: &TraceScene, view: &View, settings: &Settings) -> f64 {
    let (_, direction) = view.ray(DVec2::splat(0.5), settings.aspect());
    let probe = ray((view.eye - scene.origin).as_vec3(), direction.as_vec3(), FAR);
    let hit = scene.accel.trace(Query::Camera, false, &[probe])[0];
    let RenderScene { bounds, instances, .. } = &*scene.prepared;
    let centre = if instances.is_empty() { scene.origin } else { 0.5 * (bounds.min + bounds.max) };
    let middle = view.view_from_world.row(2).dot(view.eye - centre);
    if hit.is_miss() { middle.max(view.near).max(f64::MIN_POSITIVE) } else { hit.distance.into() }
}
