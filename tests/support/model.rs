//! A glTF file built in code, and read back through the public importer.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use twinframe::{LoadOptions, Scene};

use super::picture::png;
use super::shape::Shape;

pub struct Model {
    root: Value,
    buffer: Vec<u8>,
    lights: Vec<Value>,
}

/// A scene of one shape at the origin.
pub fn single(shape: &Shape, material: Value) -> Scene {
    Model::new().add(shape, material, json!({})).scene()
}

/// A metallic-roughness material.
pub fn pbr([r, g, b]: [f32; 3], metallic: f32, roughness: f32) -> Value {
    json!({ "pbrMetallicRoughness": {
        "baseColorFactor": [r, g, b, 1.0], "metallicFactor": metallic, "roughnessFactor": roughness,
    }})
}

/// A material that reflects nothing but diffusely.
pub fn matte(color: [f32; 3]) -> Value {
    extended(pbr(color, 0.0, 1.0), "specular", json!({ "specularFactor": 0 }))
}

pub fn unlit(color: [f32; 4]) -> Value {
    extended(json!({ "pbrMetallicRoughness": { "baseColorFactor": color } }), "unlit", json!({}))
}

/// Adds `KHR_materials_{name}` to a material.
pub fn extended(material: Value, name: &str, parameters: Value) -> Value {
    merged(material, json!({ "extensions": { format!("KHR_materials_{name}"): parameters } }))
}

/// Adds the members of one object to another, at any depth.
pub fn merged(mut base: Value, more: Value) -> Value {
    let Value::Object(members) = more else { return more };
    if base.is_null() {
        base = json!({});
    }
    for (name, value) in members {
        base[&name] = merged(base[&name].take(), value);
    }
    base
}

/// A node at a place.
pub fn at(x: f64, y: f64, z: f64) -> Value {
    json!({ "translation": [x, y, z] })
}

impl Model {
    pub fn new() -> Self {
        Self { root: json!({ "asset": { "version": "2.0" } }), buffer: vec![], lights: vec![] }
    }

    /// Adds a mesh on a node of its own.
    pub fn add(&mut self, shape: &Shape, material: Value, node: Value) -> &mut Self {
        let mesh = self.mesh(shape, material);
        self.place(mesh, node)
    }

    pub fn place(&mut self, mesh: usize, node: Value) -> &mut Self {
        self.push("nodes", merged(node, json!({ "mesh": mesh })));
        self
    }

    pub fn mesh(&mut self, shape: &Shape, material: Value) -> usize {
        let mut primitive =
            json!({ "mode": shape.mode, "material": self.push("materials", material) });
        primitive["indices"] = self.accessor(bytemuck::cast_slice(&shape.indices), 5125, 1).into();
        for (&name, (components, floats)) in &shape.attributes {
            let accessor = self.accessor(bytemuck::cast_slice(floats), 5126, *components);
            primitive["attributes"][name] = accessor.into();
        }
        self.push("meshes", json!({ "primitives": [primitive] }))
    }

    /// Adds a `KHR_lights_punctual` light.
    pub fn light(&mut self, light: Value, node: Value) -> &mut Self {
        let reference = json!({ "KHR_lights_punctual": { "light": self.lights.len() } });
        self.lights.push(light);
        self.push("nodes", merged(node, json!({ "extensions": reference })));
        self
    }

    /// Adds a texture, and returns a reference to it for a material.
    pub fn texture(&mut self, width: usize, texels: &[[u8; 4]], sampler: Value) -> Value {
        let image =
            json!({ "bufferView": self.view(&png(width, texels)), "mimeType": "image/png" });
        let texture = json!({ "source": self.push("images", image), "sampler": self.push("samplers", sampler) });
        json!({ "index": self.push("textures", texture) })
    }

    /// A texture of one texel.
    pub fn swatch(&mut self, texel: [u8; 4]) -> Value {
        self.texture(1, &[texel], json!({}))
    }

    pub fn scene(&self) -> Scene {
        let mut root = self.root.clone();
        let uri = format!(
            "data:application/octet-stream;base64,{}",
            BASE64_STANDARD.encode(&self.buffer)
        );
        root["buffers"] = json!([{ "byteLength": self.buffer.len(), "uri": uri }]);
        root["scenes"] =
            json!([{ "nodes": Vec::from_iter(0..root["nodes"].as_array().unwrap().len()) }]);
        root["extensions"] = json!({ "KHR_lights_punctual": { "lights": self.lights } });
        let bytes = root.to_string().into_bytes();
        let scene = Scene::from_bytes("generated.gltf", &bytes, &LoadOptions::default()).unwrap();
        assert_eq!(scene.warnings(), [""; 0]);
        scene
    }

    fn accessor(&mut self, bytes: &[u8], component_type: u32, components: usize) -> usize {
        let accessor = json!({
            "bufferView": self.view(bytes),
            "componentType": component_type,
            "count": bytes.len() / 4 / components,
            "type": (["SCALAR", "VEC2", "VEC3", "VEC4"][components - 1]),
        });
        self.push("accessors", accessor)
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view =
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let items = self.root.as_object_mut().unwrap().entry(list).or_insert(json!([]));
        let items = items.as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }
}
