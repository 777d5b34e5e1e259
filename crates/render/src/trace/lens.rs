//! The rays that leave the camera, through a thin lens.

use std::f64::consts::FRAC_PI_4;

use glam::{DVec2, DVec3, Vec2, Vec3};
use twinframe_scene::Settings;
use twinframe_scene::camera::View;
use twinframe_simd::Token;
use twinframe_simd::trace::{Hit, Query, Ray};

use super::path::Cone;
use super::point::{FAR, ray};
use super::sampler::on_disc;
use super::stage::Stage;

pub struct Lens {
    /// Relative to the stage's origin.
    pub eye: DVec3,
    pub forward: DVec3,
    origins: Sweep,
    directions: Sweep,
    /// Parallel rays would all see the same spot of the sky, so it is seen in perspective.
    sky: Option<Sweep>,
    /// Two radii of the lens, at right angles.
    aperture: [DVec3; 2],
    focus: f64,
    pub cone: Cone,
}

/// A vector that is linear in the pixel's coordinates.
#[derive(Clone, Copy)]
struct Sweep([DVec3; 3]);

impl Sweep {
    /// The origins and the directions of a view's rays.
    fn of(view: &View, settings: &Settings) -> [Self; 2] {
        let [corner, right, below] =
            [DVec2::ZERO, DVec2::X, DVec2::Y].map(|at| view.ray(at, settings.aspect()));
        let [width, height] = [settings.width, settings.height].map(f64::from);
        [[corner.0, right.0, below.0], [corner.1, right.1, below.1]].map(
            |[corner, right, below]| {
                Self([corner, (right - corner) / width, (below - corner) / height])
            },
        )
    }

    fn at(&self, pixel: DVec2) -> DVec3 {
        self.0[0] + self.0[1] * pixel.x + self.0[2] * pixel.y
    }
}

impl Lens {
    pub fn new(view: &View, origin: DVec3, focus: f64, settings: &Settings) -> Self {
        let [origins, directions] = Sweep::of(view, settings);
        let wide = View {
            lens: twinframe_scene::Lens::Perspective { fov: FRAC_PI_4 },
            slant: DVec2::ZERO,
            ..*view
        };
        let is_parallel = matches!(view.lens, twinframe_scene::Lens::Orthographic { .. });
        // Samples filter the pixel between them, so each needs to cover only its part.
        let part = f64::from(settings.trace.samples).sqrt().recip().max(0.25);
        let [width, spread] =
            [origins, directions].map(|sweep| (sweep.0[2].length() * part) as f32);
        Self {
            eye: view.eye - origin,
            forward: -view.view_from_world.row(2),
            origins,
            directions,
            sky: is_parallel.then(|| Sweep::of(&wide, settings)[1]),
            aperture: [0, 1].map(|axis| view.view_from_world.row(axis) * settings.trace.aperture),
            focus,
            cone: Cone { width, spread },
        }
    }

    /// `pixel` runs from the picture's top left corner.
    pub fn ray(&self, pixel: DVec2, random: impl FnOnce() -> Vec2) -> Ray {
        let (mut origin, mut direction) =
            (self.eye + self.origins.at(pixel), self.directions.at(pixel));
        if self.aperture[0] != DVec3::ZERO {
            let place = on_disc(random()).as_dvec2();
            let shift = self.aperture[0] * place.x + self.aperture[1] * place.y;
            (origin, direction) = (origin + shift, direction - shift / self.focus);
        }
        ray(origin.as_vec3(), direction.normalize_or(self.forward).as_vec3(), FAR)
    }

    /// Where the sky behind a pixel's ray lies.
    pub fn sky_direction(&self, pixel: DVec2, ray: &Ray) -> Vec3 {
        self.sky.map_or(ray.direction.into(), |sky| sky.at(pixel).as_vec3())
    }
}

/// The depth of what is in the middle of the picture, or else of the middle of the scene.
pub fn focus(token: Token, stage: &Stage, view: &View, settings: &Settings) -> f64 {
    let (_, direction) = view.ray(DVec2::splat(0.5), settings.aspect());
    let (probe, mut hits) =
        (ray((view.eye - stage.origin).as_vec3(), direction.as_vec3(), FAR), [Hit::NONE]);
    stage.scenery.world.trace(token, Query::Camera, &[probe], &mut hits);
    let middle = view.view_from_world.row(2).dot(view.eye - stage.centre);
    if hits[0].is_miss() {
        middle.max(view.near).max(f64::MIN_POSITIVE)
    } else {
        hits[0].distance.into()
    }
}
