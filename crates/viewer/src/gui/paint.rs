//! Turns egui's triangles and textures into the overlay pass's layers.

use egui::epaint::{ImageDelta, Primitive};
use egui::{ClippedPrimitive, ImageData, Rect, TextureId, TexturesDelta};
use glam::Vec4;
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_gpu::frame::Mesh;
use twinframe_image::{Filter, Texture};
use twinframe_render::passes::overlay::Layer;

use crate::renderers::{rgba_texture, texels};

#[derive(Default)]
pub struct Painter {
    pub layers: Vec<Layer>,
    textures: FxHashMap<TextureId, Shared<Texture>>,
    /// What the layers were made from, each with its clip rectangle, and at what scale.
    source: (Vec<(Rect, egui::Mesh)>, f32),
}

impl Painter {
    /// Returns whether anything changed. If not, the layers keep their mesh, and so its upload.
    pub fn update(
        &mut self,
        textures: &mut TexturesDelta,
        primitives: Vec<ClippedPrimitive>,
        pixels_per_point: f32,
    ) -> bool {
        let has_new_texels = !textures.set.is_empty();
        for (id, deltas) in textures.set.drain() {
            for delta in &deltas {
                let patched = patch(self.textures.get(&id).map(|old| &**old), delta);
                self.textures.insert(id, patched.into());
            }
        }
        let meshes = primitives.into_iter().filter_map(|clipped| match clipped.primitive {
            Primitive::Mesh(mesh) => Some((clipped.clip_rect, mesh)),
            _ => None,
        });
        let source = (meshes.collect(), pixels_per_point);
        let is_changed = has_new_texels || source != self.source;
        if is_changed {
            self.source = source;
            self.layers = self.make_layers();
        }
        for id in textures.free.drain() {
            self.textures.remove(&id);
        }
        is_changed
    }

    fn make_layers(&self) -> Vec<Layer> {
        let (meshes, scale) = (&self.source.0, self.source.1);
        let [mut positions, mut uvs, mut colors] = [const { Vec::new() }; 3];
        let (mut indices, mut ranges) = (Vec::new(), Vec::new());
        for (_, mesh) in meshes {
            let (first_index, first_vertex) = (indices.len() as u32, positions.len() as u32 / 2);
            indices.extend(mesh.indices.iter().map(|index| first_vertex + index));
            ranges.push(first_index..indices.len() as u32);
            for vertex in &mesh.vertices {
                positions.extend([vertex.pos.x * scale, vertex.pos.y * scale]);
                uvs.extend([vertex.uv.x, vertex.uv.y]);
                colors.extend(vertex.color.to_normalized_gamma_f32());
            }
        }
        let streams = [positions, uvs, colors].map(|stream| Some(stream.into())).into();
        let all = Shared::new(Mesh { name: "panel".into(), indices: indices.into(), streams });
        let layer = |((clip, mesh), indices): (&(Rect, egui::Mesh), _)| {
            let clip = Vec4::new(clip.min.x, clip.min.y, clip.max.x, clip.max.y) * scale;
            Some(Layer {
                mesh: all.clone(),
                indices,
                texture: self.textures.get(&mesh.texture_id)?.clone(),
                filter: Filter::Linear,
                // An infinite edge cannot be interpolated.
                clip: clip.round().clamp(Vec4::ZERO, Vec4::splat(65536.0)),
            })
        };
        meshes.iter().zip(ranges).filter_map(layer).collect()
    }
}

/// Textures never change, so a changed one is a new one.
fn patch(old: Option<&Texture>, delta: &ImageDelta) -> Texture {
    let ImageData::Color(image) = &delta.image;
    let (Some(old), Some([left, top])) = (old, delta.pos) else {
        let size = image.resolution().map(|side| side as u32);
        return rgba_texture("font", size, image.as_raw().to_vec());
    };
    let (mut pixels, size) = (texels(old).to_vec(), [old.levels[0].width, old.levels[0].height]);
    let rows = image.as_raw().as_chunks().0.chunks(image.width().max(1));
    for (row, new) in pixels.chunks_mut(size[0] as usize).skip(top).zip(rows) {
        row[left..][..new.len()].copy_from_slice(new);
    }
    rgba_texture("font", size, pixels.into_flattened())
}
