//! Files built in code, read back as scenes.

mod compression;
mod corpus;
mod damage;
mod geometry;
mod materials;
mod motion;
mod nodes;

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use serde_json::{Value, json};
use twinframe_base::Result;
use twinframe_scene::{Attribute, Geometry, Material, Scene};

use crate::LoadOptions;

/// Counter-clockwise from the bottom left, facing +Z.
const CORNERS: [f32; 12] = [-1., -1., 0., 1., -1., 0., 1., 1., 0., -1., 1., 0.];
const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];
const UVS: [f32; 8] = [0., 1., 1., 1., 1., 0., 0., 0.];

/// A type that an accessor can hold.
trait Stored: bytemuck::Pod {
    const CODE: u32;
}

macro_rules! stored {
    ($($kind:ty = $code:literal),*) => { $(impl Stored for $kind { const CODE: u32 = $code; })* };
}
stored!(i8 = 5120, u8 = 5121, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126);

#[derive(Clone)]
struct File {
    json: Value,
    binary: Vec<u8>,
    options: LoadOptions,
}

impl File {
    /// One node with one square. Accessor 0 has its corners, 1 its indices and 2 its normals.
    fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"indices": 1}]}],
        });
        let mut file = Self { json, binary: Vec::new(), options: LoadOptions::default() };
        file.attribute("POSITION", "VEC3", &CORNERS);
        file.accessor("SCALAR", &INDICES);
        file.attribute("NORMAL", "VEC3", &[0.0f32, 0.0, 1.0].repeat(4));
        file
    }

    /// The same with texture coordinates, a material, and a texture 0 of one red texel.
    fn painted(material: Value) -> Self {
        let mut file = Self::square();
        file.attribute("TEXCOORD_0", "VEC2", &UVS);
        file.primitive()["material"] = json!(0);
        file.push("materials", material);
        file.texture(&png([255, 0, 0]));
        file
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let mut items = self.json[list].as_array().cloned().unwrap_or_default();
        items.push(item);
        self.json[list] = items.clone().into();
        items.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{"byteLength": self.binary.len()}]);
        self.push("bufferViews", view)
    }

    fn accessor<T: Stored>(&mut self, kind: &str, values: &[T]) -> usize {
        let width = match kind {
            "SCALAR" => 1,
            "MAT4" => 16,
            vector => vector[3..].parse().unwrap(),
        };
        let (view, count) = (self.view(bytemuck::cast_slice(values)), values.len() / width);
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": T::CODE, "count": count, "type": kind}),
        )
    }

    fn attribute<T: Stored>(&mut self, name: &str, kind: &str, values: &[T]) -> usize {
        let accessor = self.accessor(kind, values);
        self.primitive()["attributes"][name] = json!(accessor);
        accessor
    }

    fn remove_attribute(&mut self, name: &str) {
        self.primitive()["attributes"].as_object_mut().unwrap().remove(name);
    }

    fn texture(&mut self, bytes: &[u8]) -> usize {
        let view = self.view(bytes);
        let image = self.push("images", json!({"bufferView": view}));
        self.push("textures", json!({"source": image}))
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        glb(&text, &self.binary)
    }

    fn gltf(&self) -> String {
        let mut json = self.json.clone();
        let data = BASE64_STANDARD.encode(&self.binary);
        json["buffers"][0]["uri"] = format!("data:application/octet-stream;base64,{data}").into();
        serde_json::to_string_pretty(&json).unwrap()
    }

    fn try_load(&self) -> Result<Scene> {
        crate::from_bytes("test.glb", &self.glb(), &self.options)
    }

    /// Loads with no warning.
    #[track_caller]
    fn load(&self) -> Scene {
        let scene = self.try_load().unwrap();
        assert_eq!(scene.warnings(), [""; 0]);
        scene
    }

    /// Loads with just one warning.
    #[track_caller]
    fn warns(&self, text: &str) -> Scene {
        let scene = self.try_load().unwrap();
        std::assert_matches!(scene.warnings(), [one] if one.contains(text));
        scene
    }

    #[track_caller]
    fn refuses(&self, text: &str) {
        let message = self.try_load().map(drop).unwrap_err().to_string();
        assert!(message.starts_with("test.glb: ") && message.contains(text), "{message}");
    }
}

fn glb(text: &[u8], binary: &[u8]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + binary.len())].concat();
    [&header[..], &word(text.len()), b"JSON", text, &word(binary.len()), b"BIN\0", binary].concat()
}

fn png(color: [u8; 3]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&color).unwrap();
    bytes
}

fn load_bytes(bytes: &[u8]) -> Result<Scene> {
    crate::from_bytes("test.gltf", bytes, &LoadOptions::default())
}

fn geometry(scene: &Scene) -> &Geometry {
    &scene.snapshot().instances[0].geometry
}

fn material(scene: &Scene) -> &Material {
    &scene.snapshot().instances[0].material
}

fn numbers(attribute: &Option<Attribute>) -> &[f32] {
    attribute.as_ref().unwrap()
}

/// The vertices of the first instance, in world space.
fn world_points(scene: &Scene) -> Vec<f32> {
    let instance = &scene.snapshot().instances[0];
    let place = |point: DVec3| instance.world_from_object.transform_point3(point).as_vec3();
    instance.geometry.points().iter().flat_map(|point| place(point.as_dvec3()).to_array()).collect()
}

/// The least corner, then the greatest.
fn bounds(scene: &Scene) -> Vec<f32> {
    let bounds = scene.info().bounds;
    [bounds.min, bounds.max].as_flattened().iter().map(|&number| number as f32).collect()
}

#[track_caller]
fn assert_near(actual: &[f32], expected: &[f32]) {
    let is_near = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(is_near && actual.len() == expected.len(), "{actual:?} is not {expected:?}");
}

fn load_file(path: impl AsRef<std::path::Path>) -> Result<Scene> {
    crate::load(path.as_ref(), &LoadOptions::default(), &Default::default())
}
