use std::f32::consts::{PI, TAU};

use twinframe_image::Pixels;

use super::cube::TexelFootprint;
use super::irradiance::evaluate;
use super::*;

/// Toward each texel of a cube of this size.
pub fn directions(size: usize) -> impl Iterator<Item = Vec3> {
    (0..6 * size * size).map(move |index| TexelFootprint::of(size, index).centre)
}

pub fn cube_of(size: usize, radiance: impl Fn(Vec3) -> Vec3) -> Cube {
    Cube { size, texels: directions(size).map(radiance).collect() }
}

pub fn halves(level: &Bitmap) -> &[[f16; 4]] {
    let Texels::Half(texels) = &level.texels else { panic!("environments hold half floats") };
    texels
}

fn texels(level: &Bitmap) -> impl Iterator<Item = (TexelFootprint, Vec3)> {
    let colors = halves(level).iter().map(|texel| Vec3::from_slice(&texel.map(f16::to_f32)));
    colors
        .enumerate()
        .map(|(index, color)| (TexelFootprint::of(level.width as usize, index), color))
}

fn panorama_footprint(width: u32, index: u32) -> TexelFootprint {
    let step = TAU / width as f32;
    let (right, front) = libm::sincosf(((index % width) as f32 + 0.5) * step - PI);
    let (radius, y) = libm::sincosf(((index / width) as f32 + 0.5) * step);
    TexelFootprint {
        centre: Vec3::new(radius * front, y, radius * right),
        solid_angle: step * step * radius,
    }
}

fn from_pixels(width: u32, color: impl Fn(u32) -> Vec3) -> Environment {
    let pixels = (0..width * (width / 2)).map(|index| color(index).extend(1.0).into()).collect();
    Environment::from_panorama(&Image::new(width, width / 2, Pixels::Linear(pixels))).unwrap()
}

fn assert_uniform(environment: &Environment, expected: Vec3, tolerance: f32) {
    let specular = environment.specular.levels.iter().flat_map(|level| texels(level));
    let diffuse = directions(4).map(|normal| evaluate(&environment.irradiance, normal));
    for color in specular.map(|(_, color)| color).chain(diffuse) {
        assert!(color.abs_diff_eq(expected, tolerance), "{color} is not {expected}");
    }
}

#[test]
fn uniform_and_none_are_exact() {
    assert_uniform(&Environment::uniform([0.25, 1.0, 3.0]), Vec3::new(0.25, 1.0, 3.0), 0.0);
    assert_uniform(&Environment::none(), Vec3::ZERO, 0.0);
    assert_uniform(&Environment::uniform([f32::NAN, -1.0, 2.0]), Vec3::Z * 2.0, 0.0);
}

#[test]
fn an_even_panorama_stays_even() {
    let color = Vec3::new(0.25, 1.0, 0.0);
    assert_uniform(&from_pixels(601, |_| color), color, 1e-3);
    assert_uniform(&from_pixels(2, |_| Vec3::ZERO), Vec3::ZERO, 0.0);
}

#[test]
fn bytes_are_srgb() {
    let image = Image::new(1, 1, Pixels::Srgb8(vec![[255, 128, 0, 7]]));
    assert_uniform(&Environment::from_panorama(&image).unwrap(), Vec3::new(1.0, 0.2159, 0.0), 1e-3);
}

#[test]
fn a_depth_picture_is_refused() {
    let error = Environment::from_panorama(&Image::new(1, 1, Pixels::Depth(vec![1.0])));
    assert!(error.unwrap_err().to_string().contains("must hold colours"));
}

#[test]
fn faces_follow_vulkan() {
    // The specification's table: each face's major axis, and the directions of s and t.
    let (x, y, z) = (Vec3::X, Vec3::Y, Vec3::Z);
    let table = [[x, -z, -y], [-x, z, -y], [y, x, z], [-y, x, -z], [z, x, -y], [-z, -x, -y]];
    for (face, [major, s, t]) in table.into_iter().enumerate() {
        let second_of_top_row = TexelFootprint::of(4, face * 16 + 1).centre;
        assert!(second_of_top_row.abs_diff_eq((major - 0.25 * s - 0.75 * t).normalize(), 1e-6));
    }
}

#[test]
fn a_linear_gradient_keeps_its_directions_and_two_thirds_of_its_slope() {
    let environment = from_pixels(256, |index| 1.0 + panorama_footprint(256, index).centre);
    let levels = &environment.specular.levels;
    for (level, slope) in [(&levels[0], 1.0), (&levels[levels.len() - 1], 2.0 / 3.0)] {
        for (TexelFootprint { centre, .. }, color) in texels(level) {
            assert!(color.abs_diff_eq(1.0 + slope * centre, 0.01), "{color} toward {centre}");
        }
    }
    for normal in directions(8) {
        let irradiance = evaluate(&environment.irradiance, normal);
        assert!(irradiance.abs_diff_eq(1.0 + normal * 2.0 / 3.0, 1e-3));
    }
}

#[test]
fn quadratic_light_keeps_a_quarter_of_its_swing() {
    let swing = |Vec3 { x, y, z }: Vec3| {
        Vec3::new(x * y + 0.5 * y * z, x * x - y * y + z * x, z * z - 1.0 / 3.0)
    };
    let environment = Environment::from_cube(cube_of(32, |toward| 2.0 + swing(toward)));
    for normal in directions(8) {
        let irradiance = evaluate(&environment.irradiance, normal);
        assert!(irradiance.abs_diff_eq(2.0 + swing(normal) / 4.0, 2e-3));
    }
}

#[test]
fn a_sun_of_one_pixel_becomes_the_ggx_lobe_and_keeps_its_energy() {
    const SKY: f32 = 0.1;
    const SUN: f32 = 2e5;
    for (width, pixel) in [(512, 512 * 80 + 321), (1024, 1024 * 200 + 3), (700, 700 * 30 + 99)] {
        let sun = panorama_footprint(width, pixel);
        let power = SUN * sun.solid_angle;
        let sunny = from_pixels(width, |at| Vec3::splat(if at == pixel { SUN } else { SKY }));
        let levels = &sunny.specular.levels;
        for (index, level) in levels.iter().enumerate().skip(1) {
            let sunlight = || texels(level).map(|(footprint, color)| (footprint, color.x - SKY));
            let kept: f32 =
                sunlight().map(|(footprint, light)| light * footprint.solid_angle).sum();
            assert!((kept / power - 1.0).abs() < 0.05, "level {index} has {kept} of {power}");

            let alpha = (index as f32 / (levels.len() - 1) as f32).powi(2);
            let lobe = |toward: Vec3| {
                let cosine = (toward + sun.centre).normalize().dot(toward);
                let root = cosine * cosine * (alpha * alpha - 1.0) + 1.0;
                toward.dot(sun.centre).max(0.0) / (root * root)
            };
            let whole: f32 = sunlight().map(|(at, _)| lobe(at.centre) * at.solid_angle).sum();
            for (footprint, light) in sunlight() {
                let expected = kept * lobe(footprint.centre) / whole;
                let error = (light - expected).abs();
                assert!(error < 0.1 * (expected + SKY), "level {index}: {light} for {expected}");
            }
        }
        for normal in directions(16) {
            let exact = SKY + power / PI * normal.dot(sun.centre).max(0.0);
            let fitted = evaluate(&sunny.irradiance, normal).x;
            assert!(fitted > 0.6 * exact, "{fitted} for {exact} at {normal}");
        }
    }
}

#[test]
fn broken_pixels_leave_every_value_finite_and_positive() {
    let values = [f32::NAN, -5.0, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-44, 1.0];
    let environment = from_pixels(64, |index| Vec3::splat(values[index as usize % values.len()]));
    let specular = environment.specular.levels.iter().flat_map(|level| texels(level));
    let diffuse = directions(4).map(|normal| evaluate(&environment.irradiance, normal));
    for color in specular.map(|(_, color)| color).chain(diffuse) {
        assert!(color.is_finite() && color.min_element() >= 0.0, "{color}");
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let noise = |index: u32| Vec3::splat(fastrand::Rng::with_seed(index.into()).f32());
        pool.install(|| from_pixels(64, noise))
    });
    assert_eq!(one.irradiance, three.irradiance);
    let mut levels = one.specular.levels.iter().zip(&three.specular.levels);
    assert!(levels.all(|(one, three)| halves(one) == halves(three)));
}
