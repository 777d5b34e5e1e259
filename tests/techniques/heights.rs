//! Bump maps and displacement.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use serde_json::json;
use twinframe::{Camera, Pass, Renderer, Scene, Settings, Swatch};

use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, pbr, single};
use crate::support::picture::{assert_near, dark, depths, head_on, normals};
use crate::support::shape::Shape;
use crate::{place, scene_file, swatch};

const SIDE: u32 = 32;

/// From 0 to 1. It repeats, and differs along u and v.
fn wave(uv: Vec2) -> f32 {
    0.5 + 0.3 * libm::sinf(TAU * uv.x) + 0.2 * libm::cosf(TAU * uv.y)
}

fn waves() -> Swatch {
    swatch([64, 64], |uv| [wave(uv); 3])
}

/// Of the plate, were it raised by `height` times the wave.
fn elevation(point: Vec2, height: f32, repeat: f32) -> f32 {
    height * wave(Vec2::new(point.x + 1.0, 1.0 - point.y) / 2.0 * repeat)
}

fn check_normals(renderer: &mut Renderer, scene: &Scene, settings: &Settings, height: f32) {
    let mut settings = settings.clone();
    settings.pass = Pass::Normal;
    let at = |point| elevation(point, height, settings.style.textures.repeat);
    let found = normals(renderer.render(scene, &head_on(), &settings).unwrap());
    let places = (0..).map(|index| place(index, settings.width));
    for (point, normal) in places.zip(found).filter(|(point, _)| point.abs().max_element() < 0.95) {
        let slope =
            Vec2::AXES.map(|axis| (at(point + 0.01 * axis) - at(point - 0.01 * axis)) / 0.02);
        assert_near(normal, (-Vec2::from(slope)).extend(1.0).normalize().into(), 0.02);
    }
}

/// With coordinates and tangents, with coordinates alone, and with neither.
fn plates() -> [Scene; 3] {
    [&[][..], &["TANGENT"], &["TANGENT", "TEXCOORD_0"]].map(|lacking| {
        let mut plate = Shape::plate();
        plate.attributes.retain(|name, _| !lacking.contains(name));
        single(&plate, pbr([0.5; 3], 0.0, 1.0))
    })
}

#[test]
fn a_bump_map_gives_the_normals_of_the_surface_that_it_describes() {
    let mut settings = dark(2 * SIDE);
    settings.style.textures.bump = Some(waves());
    for mut renderer in each_backend() {
        for (scene, (share, repeat)) in plates().iter().zip([(0.2, 1.0), (-0.1, 1.0), (0.1, 2.0)]) {
            (settings.style.textures.bump_height, settings.style.textures.repeat) = (share, repeat);
            // The map is 2 / repeat wide.
            check_normals(&mut renderer, scene, &settings, share * 2.0 / repeat);
        }
    }
}

#[test]
fn displacement_moves_the_surface_and_turns_its_normals() {
    let mut settings = dark(SIDE);
    settings.style.textures.displacement = Some(waves());
    settings.style.textures.subdivisions = Some(6);
    for mut renderer in each_backend() {
        for (scene, share) in plates().iter().zip([0.15, -0.15, 0.1]) {
            settings.style.textures.displacement_height = share;
            settings.pass = Pass::Depth;
            let found = depths(renderer.render(scene, &head_on(), &settings).unwrap());
            for (index, depth) in found.into_iter().enumerate() {
                assert_near(
                    [depth],
                    [5.0 - elevation(place(index, SIDE), 2.0 * share, 1.0)],
                    0.002,
                );
            }
            check_normals(&mut renderer, scene, &settings, 2.0 * share);
        }
    }
}

#[test]
fn displacement_is_measured_in_the_scene_whatever_a_node_is_scaled_by() {
    let scene = Model::new()
        .add(&Shape::plate(), pbr([0.5; 3], 0.0, 1.0), json!({ "scale": [4, 4, 4] }))
        .scene();
    let mut settings = dark(3);
    settings.pass = Pass::Depth;
    settings.style.textures.displacement = Some(swatch([1, 1], |_| [0.5; 3]));
    (settings.style.textures.displacement_height, settings.style.textures.subdivisions) =
        (0.25, Some(0));
    assert_near([depths(cpu().render(&scene, &head_on(), &settings).unwrap())[4]], [4.0], 1e-3);
}

#[test]
fn a_height_map_that_is_laid_once_does_not_wrap_at_its_edges() {
    let mut settings = dark(SIDE);
    settings.pass = Pass::Depth;
    settings.style.textures.displacement = Some(swatch([64, 1], |uv| [uv.x; 3]));
    (settings.style.textures.displacement_height, settings.style.textures.subdivisions) =
        (0.5, Some(2));
    let found = depths(cpu().render(&plates()[0], &head_on(), &settings).unwrap());
    for (index, depth) in found.into_iter().enumerate() {
        assert_near([depth], [4.5 - place(index, SIDE).x / 2.0], 0.01);
    }
}

#[test]
fn a_displaced_box_stays_closed_at_its_edges() {
    let scene = scene_file("[[nodes]]\nshape = 'box'\nmaterial = { double_sided = true }");
    let mut settings = dark(96);
    settings.pass = Pass::Id;
    settings.style.textures.displacement = Some(waves());
    (settings.style.textures.displacement_height, settings.style.textures.subdivisions) =
        (0.2, Some(3));
    let mut renderer = cpu();
    // From within, a crack would show the background.
    for corner in [Vec3::ONE, Vec3::NEG_ONE, Vec3::new(1.0, -1.0, 0.1)] {
        let camera = Camera::look_at([0.0; 3], corner.as_dvec3().into());
        assert!(!renderer.render(&scene, &camera, &settings).unwrap().coverage().contains(&false));
    }
}
