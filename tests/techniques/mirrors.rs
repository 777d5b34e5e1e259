//! Mirror environment mapping, from cube maps in each of their layouts and from panoramas.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use twinframe::{Environment, Image, Renderer, Shading};

use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{pbr, single};
use crate::support::picture::{assert_near, furnace, head_on, linear};
use crate::support::shape::Shape;
use crate::{painted, place, rgb};

/// A sky whose colour tells the direction.
fn sky(toward: Vec3) -> [f32; 3] {
    (0.5 + 0.5 * toward.normalize()).into()
}

/// From the table in the Vulkan specification's "Cube Map Face Selection".
fn on_face(face: usize, uv: Vec2) -> [f32; 3] {
    let Vec2 { x: s, y: t } = 2.0 * uv - 1.0;
    let directions =
        [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]];
    sky(directions[face].into())
}

/// Digits are faces, `9` is the last face upside down, and dots are blank.
fn sheet(rows: &[&str]) -> Image {
    let cells = [rows[0].len() as u32, rows.len() as u32];
    painted(cells.map(|count| 40 * count), |uv| {
        let place = uv * Vec2::from(cells.map(|count| count as f32));
        match rows[place.y as usize].as_bytes()[place.x as usize] {
            b'.' => [0.0; 3],
            b'9' => on_face(5, 1.0 - place.fract()),
            digit => on_face(usize::from(digit - b'0'), place.fract()),
        }
    })
}

fn panorama(size: [u32; 2]) -> Image {
    painted(size, |uv| {
        let ((radius, y), around) =
            (libm::sincosf(PI * uv.y), Vec2::from_angle(TAU * (uv.x - 0.5)));
        sky(Vec3::new(radius * around.x, y, radius * around.y))
    })
}

/// A ball that is three quarters mirror, and grey under even light for the rest.
fn check_ball(renderer: &mut Renderer, map: &Environment) {
    let mut settings = furnace(32);
    settings.style.shading = Some(Shading::Lambert);
    settings.style.textures.reflection = Some(0.75);
    settings.style.textures.reflection_map = Some(map.clone());
    let scene = single(&Shape::ball(), pbr([0.4; 3], 0.0, 1.0));
    let pixels = linear(renderer.render(&scene, &head_on(), &settings).unwrap());
    for (index, pixel) in
        pixels.into_iter().enumerate().filter(|&(index, _)| place(index, 32).length() < 0.95)
    {
        let point = place(index, 32);
        let n = point.extend((1.0 - point.length_squared()).sqrt());
        let mirrored = Vec3::from(sky(Vec3::NEG_Z.reflect(n)));
        assert_near(rgb(pixel), (0.75 * mirrored + 0.25 * 0.4).into(), 0.025);
    }
}

#[test]
fn a_ball_mirrors_a_cube_map_and_a_panorama_alike() {
    let faces = [0, 1, 2, 3, 4, 5].map(|face| painted([40, 40], |uv| on_face(face, uv)));
    let maps =
        [Environment::from_faces(faces.each_ref()), Environment::from_image(&panorama([128, 64]))];
    for mut renderer in each_backend() {
        maps.iter().for_each(|map| check_ball(&mut renderer, map.as_ref().unwrap()));
    }
}

#[test]
fn crosses_and_strips_are_told_from_panoramas_of_the_same_size() {
    let pictures = [
        sheet(&[".2..", "1405", ".3.."]),
        sheet(&[".2.", "140", ".3.", ".9."]),
        sheet(&["012345"]),
        sheet(&["0", "1", "2", "3", "4", "5"]),
        panorama([160, 120]),
    ];
    for picture in pictures {
        check_ball(&mut cpu(), &Environment::from_image(&picture).unwrap());
    }
}

#[test]
fn a_folder_needs_all_six_faces_in_one_size() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["sky_PX.exr", "negx.exr", "top.exr", "sky-ny.exr", "posz.exr", "back.exr"];
    let save = |face: usize, side| {
        painted([side; 2], |uv| on_face(face, uv)).save(folder.path().join(names[face])).unwrap()
    };
    let refusal = || Environment::load(folder.path()).unwrap_err().to_string();
    (0..5).for_each(|face| save(face, 40));
    assert!(refusal().contains("nz, negz or back"), "{}", refusal());
    save(5, 20);
    assert!(refusal().contains("20x20"), "{}", refusal());
    save(5, 40);
    check_ball(&mut cpu(), &Environment::load(folder.path()).unwrap());
}
