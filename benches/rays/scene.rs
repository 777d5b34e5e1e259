//! The benchmark's triangles and rays.

use std::f32::consts::TAU;
use std::fs;
use std::path::Path;

use glam::Vec3;
use serde_json::Value;
use twinframe_simd::trace::{Hit, Ray, Triangle};

use crate::Result;

pub const SIZE: [usize; 2] = [1920, 1088];
const EYE: Vec3 = Vec3::new(-9.0, 1.8, -0.3);
const TARGET: Vec3 = Vec3::new(5.0, 3.0, 0.2);
const SUN: Vec3 = Vec3::new(0.4, 0.8, 0.5);

/// Sponza's one mesh. The library keeps a scene's triangles to itself, so they are read here.
pub fn sponza(folder: &Path) -> Result<Vec<Triangle>> {
    let file: Value = serde_json::from_slice(&fs::read(folder.join("Sponza.gltf"))?)?;
    let bytes = fs::read(folder.join("Sponza.bin"))?;
    let whole = |value: &Value| value.as_u64().unwrap_or(0) as usize;
    let elements = |accessor: &Value, components: usize| {
        let accessor = &file["accessors"][whole(accessor)];
        let view = &file["bufferViews"][whole(&accessor["bufferView"])];
        let size = components * if accessor["componentType"] == 5123 { 2 } else { 4 };
        let data = &bytes[whole(&view["byteOffset"]) + whole(&accessor["byteOffset"])..];
        let elements = data.chunks(whole(&view["byteStride"]).max(size));
        elements.take(whole(&accessor["count"])).map(move |element| &element[..size])
    };
    let scale = file["nodes"][0]["scale"][0].as_f64().unwrap_or(1.0) as f32;
    let mut triangles = Vec::new();
    for primitive in file["meshes"][0]["primitives"].as_array().ok_or("it has no mesh")? {
        let positions = elements(&primitive["attributes"]["POSITION"], 3);
        let points: Vec<Vec3> = positions.map(bytemuck::pod_read_unaligned).collect();
        let index = |bytes: &[u8]| bytes.iter().rfold(0, |high, &low| high << 8 | usize::from(low));
        let corners = elements(&primitive["indices"], 1).map(|bytes| points[index(bytes)] * scale);
        triangles.extend(corners.collect::<Vec<_>>().as_chunks().0.iter().map(triangle));
    }
    Ok(triangles)
}

/// Stands in for Sponza: a floor, and two rows of twisted columns.
pub fn colonnade() -> Vec<Triangle> {
    let mut triangles = Vec::new();
    let mut add_sheet = |steps: usize, point: &dyn Fn(f32, f32) -> Vec3| {
        let at = |u: usize, v: usize| point(u as f32 / steps as f32, v as f32 / steps as f32);
        for (u, v) in (0..steps * steps).map(|cell| (cell % steps, cell / steps)) {
            let [a, b, c, d] = [at(u, v), at(u + 1, v), at(u + 1, v + 1), at(u, v + 1)];
            triangles.extend([[a, b, c], [a, c, d]].iter().map(triangle));
        }
    };
    add_sheet(16, &|u, v| Vec3::new(40.0 * u - 20.0, 0.0, 20.0 - 40.0 * v));
    for column in 0..32 {
        let foot = Vec3::new((column / 2) as f32 - 7.0, 0.0, [-2.0, 2.0][column % 2]);
        add_sheet(64, &|u, v| {
            let (sine, cosine) = libm::sincosf(TAU * u);
            let radius = 0.35 + 0.08 * libm::sinf(3.0 * TAU * (u + v));
            foot + Vec3::new(radius * sine, 8.0 * v, radius * cosine)
        });
    }
    triangles
}

fn triangle(corners: &[Vec3; 3]) -> Triangle {
    Triangle { corners: corners.map(Into::into), flags: 0 }
}

fn ray(origin: Vec3, direction: Vec3) -> Ray {
    Ray { origin: origin.into(), near: 0.0, direction: direction.normalize().into(), far: 1e30 }
}

/// One for each pixel of a 60 degree view, in blocks of 8x8. Within a block they follow Morton's
/// curve, so that packets of any width are compact.
pub fn primary() -> Vec<Ray> {
    let [width, height] = SIZE;
    let forward = (TARGET - EYE).normalize();
    let right = forward.cross(Vec3::Y).normalize();
    let pitch = 2.0 * libm::tanf(TAU / 12.0) / height as f32;
    let even_bits = |bits: usize| bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
    let through = |index: usize| {
        let x = index / 64 % (width / 8) * 8 + even_bits(index);
        let y = index / 64 / (width / 8) * 8 + even_bits(index >> 1);
        let (x, y) = (x as f32 + 0.5 - width as f32 / 2.0, y as f32 + 0.5 - height as f32 / 2.0);
        ray(EYE, forward + (right * x + forward.cross(right) * y) * pitch)
    };
    (0..width * height).map(through).collect()
}

/// From where the primary rays end: toward the sun, and as a matte surface scatters.
pub fn secondary(triangles: &[Triangle], rays: &[Ray], hits: &[Hit]) -> (Vec<Ray>, Vec<Ray>) {
    let mut random = fastrand::Rng::with_seed(1);
    let onward = |(primary, hit): (&Ray, &Hit)| {
        let [a, b, c] = triangles[hit.primitive as usize].corners.map(Vec3::from);
        let normal = (b - a).cross(c - a).normalize_or(Vec3::Y);
        let normal = -normal * normal.dot(primary.direction.into()).signum();
        let point = a + (b - a) * hit.weights[0] + (c - a) * hit.weights[1] + normal * 1e-3;
        let (height, (sine, cosine)) =
            (2.0 * random.f32() - 1.0, libm::sincosf(TAU * random.f32()));
        let on_sphere =
            (Vec3::new(sine, cosine, 0.0) * (1.0 - height * height).sqrt()).with_z(height);
        (ray(point, SUN), ray(point, normal * 1.001 + on_sphere))
    };
    rays.iter().zip(hits).filter(|(_, hit)| !hit.is_miss()).map(onward).unzip()
}
