//! The scene that is drawn when no file is given: a still life on a round stage.
//!
//! Between them its materials use most of the renderer, so it also serves to check a device.

mod maps;
mod objects;
mod shadows;
mod shapes;

use glam::{Affine2, DAffine3, Vec2, Vec3};

use self::objects::{Object, dielectric, metal, sphere};
use self::shadows::Shadows;
use self::shapes::lathe;
use crate::scene::{Geometry, Graph, Map, Material, Node, Part, Scene, Slot};

const STAGE_RADIUS: f32 = 1.9;

/// The still life is laid out facing +Z, then turned to face the automatic camera.
const TURN_DEGREES: f64 = 35.0;

/// The studio's key light, as seen before that turn.
const TOWARD_KEY: Vec3 = Vec3::new(-0.56, 0.643, 0.522);

impl Scene {
    /// A still life made in code: a gold knot on a plinth, among ceramic, copper, glass and a lantern.
    pub fn builtin() -> Self {
        let arrangement = arrangement();
        let blockers = arrangement.iter().flat_map(|(_, place, object)| {
            object.blockers.iter().map(move |blocker| blocker.moved(*place))
        });
        let shadows = Shadows { toward_key: TOWARD_KEY, blockers: blockers.collect() };

        let at = |place: Vec3| DAffine3::from_translation(place.as_dvec3());
        let mut nodes = vec![Node::new("stage", DAffine3::IDENTITY, stage(&shadows))];
        for (name, place, Object { parts, light, .. }) in arrangement {
            let part = |(geometry, material): (Geometry, Material)| {
                Part::new(shadows.shade(geometry, place), material.into())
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
    let middle = floor(0.0, -0.2);
    vec![
        ("plinth", middle, objects::plinth()),
        ("knot", middle.with_y(objects::PLINTH_HEIGHT), objects::knot()),
        ("vase", floor(-1.25, -0.25), objects::vase()),
        ("lantern", floor(1.28, -0.3), objects::lantern()),
        ("copper", floor(0.86, 0.78), sphere(0.3, objects::hammered_copper())),
        ("glass", floor(-0.82, 0.85), sphere(0.26, objects::green_glass())),
        ("lacquer", floor(-0.2, 1.2), sphere(0.15, dielectric([0.62, 0.03, 0.025], 0.15))),
        ("steel", floor(0.27, 1.36), sphere(0.1, metal([0.9; 3], 0.1))),
    ]
}

/// A tiled floor, edged with brass, on a dark base.
fn stage(shadows: &Shadows) -> Vec<Part> {
    const SIDES: usize = 128;
    let radius = STAGE_RADIUS;
    let disc = lathe(&[[radius, 0.0, 0.0], [0.0, 0.0, 0.0]], SIDES);
    let plan = disc.points().iter().flat_map(|point| [point.x, point.z]);
    let uvs = plan.map(|x| 0.5 + 0.5 * x / radius).collect::<Vec<_>>().into();
    let disc = Geometry { uvs: [Some(uvs), None], tangents: None, ..disc };

    let occlusion = maps::paint(192, [1.0; 2], |uv| {
        let Vec2 { x, y: z } = (uv * 2.0 - 1.0) * radius;
        [shadows.light(Vec3::new(x, 0.0, z), Vec3::Y)]
    });
    let diagonal = Affine2::from_scale_angle_translation(Vec2::splat(3.6), 0.6, Vec2::ZERO);
    let tiles = Map { map_from_uv: diagonal, ..maps::paint(256, [1.0; 2], maps::tiles) };
    let maps = [(Slot::BaseColor, tiles), (Slot::Occlusion, occlusion)].into();

    let outer = radius + 0.05;
    let edge = [
        [outer, -0.04, 0.0],
        [outer, 0.012, 0.02],
        [radius - 0.01, 0.012, 0.006],
        [radius - 0.01, -0.01, 0.0],
    ];
    let base = [[0.0, -0.16, 0.0], [outer, -0.16, 0.02], [outer, -0.04, 0.0]];
    vec![
        Part::new(disc, Material { maps, ..dielectric([1.0; 3], 0.4) }.into()),
        Part::new(lathe(&edge, SIDES), metal(objects::BRASS, 0.3).into()),
        Part::new(lathe(&base, SIDES), dielectric([0.05, 0.052, 0.06], 0.4).into()),
    ]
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
        let blockers = vec![shadows::Blocker::ball(Vec3::Y, 1.0)];
        let shadows = Shadows { toward_key: Vec3::new(0.8, 0.6, 0.0), blockers };
        let [under, behind, before, far] =
            [0.0, -1.5, 1.5, 50.0].map(|x| shadows.light(Vec3::X * x, Vec3::Y));
        assert!(under < 0.1 && behind < 0.7 * before && before < 0.9 && far > 0.999);
    }
}
