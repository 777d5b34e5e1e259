//! Shadow rays: light that a sample gets unless something is in the way.

use glam::{Vec3, Vec4};
use twinframe_simd::trace::{Hit, Query};

use super::batch::{Approach, ByMaterial};
use super::emitters::Glow;
use super::path::{Queue, transmittance};
use super::point::{beyond, ray};
use super::wave::{Shot, Wave};

#[derive(Clone, Copy)]
pub struct Shadow {
    /// Into the wave's samples.
    pub sample: u32,
    /// Only the ground's have any alpha.
    pub light: Vec4,
    /// Of the cone that led here.
    pub width: f32,
    /// Whether glass tints it, in place of stopping it. That stands in for the caustics of lights
    /// that no refracted ray can find.
    pub crosses_glass: bool,
}

#[derive(Default)]
pub struct Shadows {
    pub to_lamps: Queue<Shadow>,
    pub others: Queue<Shadow>,
    /// Those that still lack their emitter's light, each with where it starts.
    pub glows: Vec<(Glow, Vec3, Shadow)>,
}

impl Wave {
    pub(super) fn cast_shadows(&mut self, shot: &Shot, are_from_camera_rays: bool) {
        self.read_glows(shot);
        let are_coherent = are_from_camera_rays && shot.stage.lamps.count() == 1;
        let to_lamps = self.shadows.to_lamps.take();
        self.cast(shot, &to_lamps, are_coherent);
        while !self.shadows.others.is_empty() {
            let others = self.shadows.others.take();
            self.cast(shot, &others, false);
        }
    }

    fn read_glows(&mut self, shot: &Shot) {
        let (Shadows { glows, others, .. }, mut wanted) =
            (&mut self.shadows, ByMaterial::default());
        glows.iter().enumerate().for_each(|(index, (glow, ..))| wanted.push(glow.coating, index));
        let locate = |index: usize| {
            let (glow, _, shadow) = &glows[index];
            (glow.point, Approach { direction: glow.direction, width: shadow.width })
        };
        shot.stage.inspect(&mut self.surfaces, wanted, locate, |index, point, [light, _]| {
            let (glow, from, mut shadow) = glows[index];
            let (direction, distance) = (point.off(-glow.direction) - from).normalize_and_length();
            shadow.light *= light * light.w;
            if shadow.light.max_element() > 0.0 {
                others.push(ray(from, direction, distance * 0.9999), shadow);
            }
        });
        glows.clear();
    }

    /// What gets through a surface goes on among the other rays.
    fn cast(&mut self, shot: &Shot, Queue { rays, loads }: &Queue<Shadow>, are_coherent: bool) {
        let (stage, mut wanted) = (shot.stage, ByMaterial::default());
        let hits = shot.trace(self.surfaces.token, Query::Shadow, are_coherent, rays);
        let spot = |hit: &Hit| stage.scenery.spot(hit);
        for (index, (hit, shadow)) in hits.iter().zip(loads).enumerate() {
            if hit.is_miss() {
                self.light[shadow.sample as usize] += shadow.light;
            } else if !hit.is_blocked()
                && (shadow.crosses_glass || stage.coating(spot(hit)).traits.has_alpha)
            {
                wanted.push(stage.surface(spot(hit)).coating, index);
            }
        }
        let locate = |index: usize| {
            let (ray, hit) = (&rays[index], &hits[index]);
            (
                stage.scenery.point(spot(hit), ray, hit),
                Approach { direction: ray.direction.into(), width: loads[index].width },
            )
        };
        stage.inspect(&mut self.surfaces, wanted, locate, |index, point, [surface, through]| {
            let (ray, hit, mut shadow) = (&rays[index], &hits[index], loads[index]);
            let mut through = if shadow.crosses_glass { through.truncate() } else { Vec3::ZERO };
            if !point.faces(ray.direction.into()) {
                through *=
                    transmittance(stage.coating(spot(hit)).absorption, hit.distance - ray.near);
            }
            if stage.coating(spot(hit)).traits.is_solid {
                // A lens turns light away toward its rim. Without this, a glass ball would have no shadow.
                let slant = 1.0 - point.face.dot(ray.direction.into()).abs();
                through *= 1.0 - slant * (point.curvature * hit.distance).min(1.0);
            }
            let share = through * surface.w + (1.0 - surface.w);
            shadow.light *= share.extend(share.element_sum() / 3.0);
            if shadow.light != Vec4::ZERO {
                self.shadows.others.push(beyond(ray, hit.distance), shadow);
            }
        });
    }
}
