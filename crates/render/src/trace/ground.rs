//! The floor under a scene, which only camera rays see. It is clear but for its shadows: there it
//! is black, with the share of the light that the scene keeps from it as its alpha.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::{Vec3, Vec4};
use twinframe_scene::Background;
use twinframe_simd::LANES;
use twinframe_simd::trace::{Hit, Query, Ray};

use super::distribution::share_against;
use super::path::{Cone, Path, Queue};
use super::point::{FAR, ray};
use super::sampler::{Purpose, on_disc};
use super::shadows::Shadow;
use super::wave::{Shot, Wave};

/// Where a camera ray meets the floor.
struct Footfall {
    /// Among the queue's rays.
    index: usize,
    position: Vec3,
    /// With its cone and its random numbers for there.
    path: Path,
}

impl Wave {
    /// The floor lies under everything, so only rays that hit nothing reach it. Those that it
    /// mirrors onto something are replaced, with their hits.
    pub(super) fn meet_ground(&mut self, shot: &Shot, queue: &mut Queue<Path>, hits: &mut [Hit]) {
        let Some(height) = shot.stage.ground else { return };
        let footfall = |index: usize| {
            let (origin, direction) =
                (Vec3::from(queue.rays[index].origin), Vec3::from(queue.rays[index].direction));
            let (distance, path) = ((height - origin.y) / direction.y, queue.loads[index]);
            let cone = Cone { width: path.cone.width + path.cone.spread * distance, ..path.cone };
            let position = (origin + direction * distance).with_y(height);
            let path = Path { cone, surfaces: path.surfaces + 1, ..path };
            (hits[index].is_miss() && direction.y < 0.0 && distance > 0.0 && position.is_finite())
                .then_some(Footfall { index, position, path })
        };
        let mut footfalls: Vec<_> = (0..hits.len()).filter_map(footfall).collect();

        let (mirror, mut mirrored) = (shot.settings.shadows.mirror, Queue::default());
        for it in footfalls
            .iter()
            .filter(|it| mirror > 0.0 && self.random(shot, &it.path, Purpose::Fate).x < mirror)
        {
            mirrored.push(
                ray(it.position, Vec3::from(queue.rays[it.index].direction).reflect(Vec3::Y), FAR),
                it,
            );
        }
        let images = shot.trace(self.surfaces.token, Query::Camera, false, &mirrored.rays);
        for ((ray, it), hit) in
            mirrored.rays.iter().zip(mirrored.loads).zip(images).filter(|(_, hit)| !hit.is_miss())
        {
            (queue.rays[it.index], queue.loads[it.index], hits[it.index]) = (*ray, it.path, hit);
        }
        footfalls.retain(|it| hits[it.index].is_miss());
        footfalls
            .chunks(LANES)
            .for_each(|footfalls| self.catch_shadows(shot, footfalls, &queue.rays));
    }

    /// Each shadow ray's share of the light is first counted as lost, and given back if it gets through.
    fn catch_shadows(&mut self, shot: &Shot, footfalls: &[Footfall], rays: &[Ray]) {
        let (stage, environment) = (shot.stage, &shot.settings.environment);
        let ambient = Vec3::from(shot.settings.shadows.ambient).element_sum();
        // The constant, y, and x² - y² terms of the irradiance.
        let from_sky = (environment.irradiance[0] + environment.irradiance[2]
            - environment.irradiance[7])
            .element_sum();

        let mut lamps = Vec::new();
        if stage.lamps.count() > 0 {
            let point = |it: &Footfall| {
                (it.position, Vec3::Y, self.random(shot, &it.path, Purpose::Choice).x)
            };
            let points: Vec<_> = footfalls.iter().map(point).collect();
            lamps.extend(stage.lamps.pick(
                &mut self.lights,
                0..stage.lamps.count(),
                points.iter().copied(),
            ));
        }
        // For each: toward the sky's bright parts, as a matte floor would draw, and what lies behind the floor.
        let directions = |it: &Footfall| {
            let bright = stage.sky.chart.draw(self.random(shot, &it.path, Purpose::Sky));
            let flat = on_disc(self.random(shot, &it.path, Purpose::Direction));
            let behind =
                shot.lens.sky_direction(self.samples[it.path.sample as usize].1, &rays[it.index]);
            let matte = Vec3::new(flat.x, (1.0 - flat.length_squared()).max(0.0).sqrt(), flat.y);
            [bright.map_or(-Vec3::Y, |(direction, _)| direction), matte, behind]
        };
        let directions: Vec<_> = footfalls.iter().map(directions).collect();
        let mut lights = directions.clone();
        stage.sky.look_up(&mut self.lights, lights.as_flattened_mut());

        for (lane, Footfall { position, path, .. }) in footfalls.iter().enumerate() {
            let ([bright, matte, _], [from_bright, from_matte, behind]) =
                (directions[lane], lights[lane]);
            let (lamp, from_lamps) = lamps.get(lane).copied().unwrap_or_default();
            let toward_lamp = lamp.draw(|| self.random(shot, path, Purpose::Lamp));
            let [density, rival] =
                [bright, matte].map(|direction| stage.sky.chart.density(direction));
            let bright_share =
                share_against(density, bright.y * FRAC_1_PI) * bright.y / (PI * density);
            let sources = [
                (toward_lamp, lamp.reach, lamp.light.element_sum() * lamp.axis.y),
                (bright, Some(FAR), from_bright.element_sum() * bright_share),
                (
                    matte,
                    Some(FAR),
                    from_matte.element_sum() * share_against(matte.y * FRAC_1_PI, rival) + ambient,
                ),
            ];
            let total = from_sky.max(0.0) + ambient + from_lamps.element_sum();
            // Over the sky a shadow takes light away, and over anything else it adds alpha.
            let clear = if shot.settings.background == Background::Environment {
                behind.extend(0.0)
            } else {
                -Vec4::W
            };
            for (direction, reach, light) in sources {
                let light = clear * (path.weight.x * light / total);
                if let Some(reach) =
                    reach.filter(|_| direction.y > 0.0 && light.is_finite() && light != Vec4::ZERO)
                {
                    let shadow = Shadow {
                        sample: path.sample,
                        light,
                        width: path.cone.width,
                        crosses_glass: true,
                    };
                    self.shadows.others.push(ray(*position, direction, reach), shadow);
                    self.light[path.sample as usize] -= light;
                }
            }
        }
    }
}
