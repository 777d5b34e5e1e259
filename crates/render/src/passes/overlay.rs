//! Draws 2D triangles over a finished picture: the viewer's panel, or a picture made elsewhere.

use std::ops::Range;

use glam::{Vec2, Vec4};
use twinframe_base::Shared;
use twinframe_gpu::frame::{
    Attachment, Binding, Blend, Draw, Format, Frame, Load, Mesh, Pass, Pipeline, Target, TargetId,
};
use twinframe_image::{Filter, Sampler, Texture};
use twinframe_shaders::{ShaderId, glsl::hdr_frag};

use super::{fullscreen, instances, plan};
use crate::bindings::{block, clamped};

/// Triangles that share a texture and a clip rectangle.
#[derive(Clone)]
pub struct Layer {
    /// Its streams are positions in pixels, texture coordinates, and premultiplied sRGB colours.
    pub mesh: Shared<Mesh>,
    pub indices: Range<u32>,
    /// Premultiplied, and read without decoding.
    pub texture: Shared<Texture>,
    pub filter: Filter,
    /// Left, top, right and bottom, in whole pixels.
    pub clip: Vec4,
}

impl Layer {
    /// Shows a texture from the top left corner, texel for pixel.
    pub fn of_picture(texture: Shared<Texture>) -> Self {
        let (width, height) = (texture.levels[0].width as f32, texture.levels[0].height as f32);
        let corners = |x, y| Some(vec![0.0, 0.0, x, 0.0, 0.0, y, x, y].into());
        let mesh = Mesh {
            name: texture.name.clone(),
            indices: vec![0, 1, 2, 2, 1, 3].into(),
            streams: vec![corners(width, height), corners(1.0, 1.0), Some(vec![1.0; 16].into())],
        };
        let clip = Vec4::new(0.0, 0.0, width, height);
        Self { mesh: mesh.into(), indices: 0..6, texture, filter: Filter::Nearest, clip }
    }
}

/// Draws over the frame's output, which is 8-bit sRGB, or on a transparent one if it has none yet.
pub fn draw_over_output(frame: &mut Frame, size: [u32; 2], layers: &[Layer]) {
    match frame.output() {
        Some(_) if layers.is_empty() => {}
        Some(target) => draw(frame, Attachment { target, load: Load::Keep }, layers),
        None => _ = draw_apart(frame, size, layers),
    }
}

fn draw_apart(frame: &mut Frame, size: [u32; 2], layers: &[Layer]) -> TargetId {
    let target = frame.add_target(Target::new("overlay", size, Format::Rgba8Unorm));
    draw(frame, Attachment { target, load: Load::Clear([0.0; 4]) }, layers);
    target
}

/// Draws over the frame's output, which is scRGB, and leaves that as scRGB or encodes it as HDR10.
/// In a frame that has no output yet, it draws over black.
pub fn draw_for_hdr(frame: &mut Frame, size: [u32; 2], layers: &[Layer], is_hdr10: bool) {
    let target = |name| Target::new(name, size, Format::Rgba16Float);
    let scene = (frame.output())
        .unwrap_or_else(|| plan::color_pass(frame, target("black"), Load::Clear([0.0; 4]), vec![]));
    fullscreen::Filter::new(ShaderId::HdrFrag)
        .source(Binding::Input(scene))
        .bind(hdr_frag::binding::OVERLAY, Binding::Input(draw_apart(frame, size, layers)))
        .constants(hdr_frag::Constants { hdr10: is_hdr10 }.words())
        .draw_to(frame, target("HDR signal"));
}

fn draw(frame: &mut Frame, color: Attachment<[f32; 4]>, layers: &[Layer]) {
    let Target { width, height, .. } = frame.targets[color.target.0];
    let pipeline = frame.add_pipeline(Pipeline {
        blend: Blend::Over,
        ..Pipeline::new(ShaderId::OverlayVert, ShaderId::OverlayFrag)
    });
    let mut draws = Vec::new();
    for run in layers.chunk_by(|a, b| a.texture == b.texture && a.filter == b.filter) {
        let Layer { texture, filter, .. } = run[0].clone();
        let sampler = Sampler { magnify: filter, minify: filter, mip: None, ..clamped() };
        let set = frame.add_binding_set("overlay", vec![Binding::Texture(texture, sampler)]);
        draws.extend(run.iter().map(|layer| {
            let (clip, picture_size) = (layer.clip, Vec2::new(width as f32, height as f32));
            Draw {
                binding_sets: [Some(set), None],
                indices: layer.indices.clone(),
                push_constants: block!(Overlay { clip, picture_size }).words(),
                ..instances::draw(pipeline, &layer.mesh, 0, 1)
            }
        }));
    }
    frame.passes.push(Pass { name: "overlay", color: Some(color), depth_stencil: None, draws });
}
