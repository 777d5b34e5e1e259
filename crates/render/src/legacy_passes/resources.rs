//! Meshes and textures, made once and kept while the scene holds what they were made from. The back
//! ends cache by their identities, so every frame and pass must get the same ones.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use twinframe_base::{Cache, Shared};
use twinframe_gpu::frame::Mesh;
use twinframe_image::Texture;
use twinframe_scene::{Attribute, Geometry, Material, Topology};

use super::quads;
use crate::shading::material::{TextureSource, texture_source};
use crate::shading::technique;

#[derive(Default)]
pub struct Resources {
    meshes: Cache<Shared<Geometry>, Shared<Mesh>>,
    textures: Cache<TextureSource, Shared<Texture>>,
}

impl Resources {
    pub fn mesh(&mut self, geometry: &Shared<Geometry>, name: &str) -> Shared<Mesh> {
        self.meshes.get_or_insert_with(geometry.clone(), || mesh(geometry, name).into()).clone()
    }

    /// Holds on to a mesh that this frame does not draw.
    pub fn keep_mesh(&mut self, geometry: &Shared<Geometry>) {
        self.meshes.get(geometry);
    }

    /// Holds on to a material's textures, whether this frame reads them or not.
    pub fn keep_textures(&mut self, material: &Material) {
        for (&slot, map) in &material.maps {
            self.textures.get(&texture_source(material, slot, map));
        }
        for (_, source, _) in technique::maps(&material.technique).into_iter().flatten() {
            self.textures.get(&source);
        }
    }

    /// Makes those of the textures that are new, side by side.
    pub fn prepare_textures<'a>(&mut self, wanted: impl Iterator<Item = (TextureSource, &'a str)>) {
        let mut seen = FxHashSet::default();
        let missing: Vec<_> = wanted
            .filter(|(source, _)| {
                self.textures.get(source).is_none() && seen.insert(source.clone())
            })
            .collect();
        let made: Vec<_> = missing.par_iter().map(|(source, name)| source.make(name)).collect();
        for ((source, _), texture) in missing.into_iter().zip(made) {
            self.textures.get_or_insert_with(source, || texture.into());
        }
    }

    pub fn texture(&mut self, source: TextureSource, name: &str) -> Shared<Texture> {
        self.textures.get_or_insert_with(source.clone(), || source.make(name).into()).clone()
    }

    pub fn end_frame(&mut self) {
        self.meshes.end_frame();
        self.textures.end_frame();
    }
}

/// In the order of vertex.glsl's locations.
pub fn streams(geometry: &Geometry) -> Vec<Option<Attribute>> {
    let Geometry { positions, normals, tangents, uvs: [uv0, uv1], colors, .. } = geometry.clone();
    vec![Some(positions), normals, tangents, uv0, uv1, colors]
}

fn mesh(geometry: &Geometry, name: &str) -> Mesh {
    let (name, indices) = (name.to_owned(), geometry.indices.clone());
    let mesh = Mesh { name, indices, streams: streams(geometry) };
    match geometry.topology {
        Topology::Triangles => mesh,
        Topology::Lines => quads::from_lines(mesh),
        Topology::Points => quads::from_points(mesh),
    }
}
