//! The scene that is drawn when no file is given: a still life on an oval stage.
//!
//! Between them its materials use most of the renderer, so it also serves to check a device.

mod maps;
mod objects;
mod shadows;
mod shapes;

use std::f32::consts::FRAC_PI_4;

use glam::{Affine2, DAffine3, Vec2, Vec3};

use self::objects::{Object, dielectric, metal, sphere};
use self::shadows::BakedShadows;
use self::shapes::lathe;
use crate::{Geometry, Graph, Map, Material, Node, Part, Scene, Slot};

/// The stage is an oval that reaches this far across and toward the camera.
const STAGE_REACH: Vec2 = Vec2::new(2.05, 1.4);

/// The still life is laid out facing +Z, then turned to face the automatic camera.
const TURN_DEGREES: f64 = 35.0;

/// The studio's key light, as seen before that turn.
const TOWARD_KEY: Vec3 = Vec3::new(-0.609, 0.669, 0.426);

impl Scene {
    pub fn builtin() -> Self {
        let arrangement = arrangement();
        let occluders = arrangement.iter().flat_map(|(_, place, object)| {
            object.occluders.iter().map(move |occluder| occluder.moved(*place))
        });
        let shadows = BakedShadows { toward_key: TOWARD_KEY, occluders: occluders.collect() };

        let at = |place: Vec3| DAffine3::from_translation(place.as_dvec3());
        let mut nodes = vec![stage(&shadows)];
        for (name, place, Object { parts, light, .. }) in arrangement {
            let part = |(geometry, material): (Geometry, Material)| {
                Part::new(shadows.bake(geometry, place), material.into())
            };
            nodes.push(Node::new(name, at(place), parts.into_iter().map(part).collect()));
            nodes.extend(light.map(|(light, height)| Node {
                light: Some(light),
                ..Node::new("flame", at(place + Vec3::Y * height), Vec::new())
            }));
        }
        let mut graph = Graph::new(nodes);
        graph.transform(DAffine3::from_rotation_y(TURN_DEGREES.to_radians()));
        Self::new(graph, Vec::new())
    }
}

fn arrangement() -> Vec<(&'static str, Vec3, Object)> {
    let floor = |x: f32, z: f32| Vec3::new(x, 0.0, z);
    let middle = floor(0.0, -0.25);
    vec![
        ("plinth", middle, objects::plinth()),
        ("knot", middle.with_y(objects::PLINTH_HEIGHT), objects::knot()),
        ("vase", floor(-1.38, -0.15), objects::vase()),
        ("lantern", floor(1.5, -0.2), objects::lantern()),
        ("pot", floor(0.88, 0.64), objects::pot()),
        ("glass", floor(-0.76, 0.7), sphere(0.26, objects::green_glass())),
        ("lacquer", floor(-0.22, 0.95), sphere(0.15, dielectric([0.55, 0.045, 0.035], 0.15))),
        ("steel", floor(0.2, 1.04), sphere(0.1, metal([0.9; 3], 0.1))),
    ]
}

/// A tiled floor, edged with brass, on a dark base.
fn stage(shadows: &BakedShadows) -> Node {
    const SIDES: usize = 160;
    const TILE: f32 = 0.42;
    let disc = lathe(&[[1.0, 0.0, 0.0], [0.0, 0.0, 0.0]], SIDES);
    let plan = disc.points().iter().flat_map(|point| [point.x, point.z]);
    let uvs = plan.map(|x| 0.5 + 0.5 * x).collect::<Vec<_>>().into();
    let disc = Geometry { uvs: [Some(uvs), None], tangents: None, ..disc };

    let plan_from_uv = Affine2::from_scale_angle_translation(2.0 * STAGE_REACH, 0.0, -STAGE_REACH);
    let occlusion = maps::generate(192, [1.0; 2], |uv| {
        let Vec2 { x, y: z } = plan_from_uv.transform_point2(uv);
        [shadows.light(Vec3::new(x, 0.0, z), Vec3::Y)]
    });
    let map_from_plan =
        Affine2::from_angle(FRAC_PI_4) * Affine2::from_scale(Vec2::splat(0.5 / TILE));
    let map_from_uv = map_from_plan * plan_from_uv;
    let tiles = Map { map_from_uv, ..maps::generate(256, [1.0; 2], maps::tiles) };
    let maps = [(Slot::BaseColor, tiles), (Slot::Occlusion, occlusion)].into();

    let edge = [[1.02, -0.03, 0.0], [1.02, 0.005, 0.015], [0.99, -0.001, 0.0]];
    let base = [[0.0, -0.15, 0.0], [1.02, -0.15, 0.02], [1.02, -0.03, 0.0]];
    let parts = vec![
        Part::new(disc, Material { maps, ..dielectric([1.0; 3], 0.4) }.into()),
        Part::new(lathe(&edge, SIDES), objects::brass().into()),
        Part::new(lathe(&base, SIDES), dielectric(objects::BASALT, 0.35).into()),
    ];
    let stretch = Vec3::new(STAGE_REACH.x, 1.0, STAGE_REACH.y);
    Node::new("stage", DAffine3::from_scale(stretch.as_dvec3()), parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_wind_the_way_their_normals_point() {
        for instance in &Scene::builtin().snapshot().instances {
            let geometry = &instance.geometry;
            let normals: &[Vec3] = bytemuck::cast_slice(geometry.normals.as_ref().unwrap());
            assert!(normals.iter().all(|normal| normal.is_normalized()));
            for triangle in geometry.indices.as_chunks::<3>().0 {
                let [a, b, c] = triangle.map(|index| geometry.points()[index as usize]);
                let facing = (b - a).cross(c - a).dot(normals[triangle[0] as usize]);
                assert!(facing > -1e-9, "node {} is inside out at {a}", instance.node);
            }
        }
    }

    #[test]
    fn the_floor_is_dark_under_a_ball_and_dim_behind_it() {
        let occluders = vec![shadows::Occluder::ball(Vec3::Y, 1.0)];
        let shadows = BakedShadows { toward_key: Vec3::new(0.8, 0.6, 0.0), occluders };
        let [under, behind, before, far] =
            [0.0, -1.5, 1.5, 50.0].map(|x| shadows.light(Vec3::X * x, Vec3::Y));
        assert!(under < 0.1 && behind < 0.7 * before && before < 0.9 && far > 0.999);
    }
}
