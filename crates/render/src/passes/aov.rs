//! AOVs: normals, depths or ids, as 32-bit floats that go straight to the output.

use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_gpu::frame::{Binding, Format, Frame, TargetId};
use twinframe_image::Region;
use twinframe_scene::{Pass, Settings, Topology, camera::View};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::varyings::FIRST_LABEL;
use twinframe_shaders::glsl::{copy_sample_frag, features};

use super::draw_list::{DrawList, UNCHANGED};
use super::fullscreen::Filter;
use super::lighting::{Inputs, ViewSet};
use super::plan;
use super::scene_view::SceneView;
use super::viewport::Viewport;
use crate::prepare::{RenderInstance, RenderMesh, RenderScene};

/// Data cannot be blended, so every material is solid here. Each gets `extra` features.
pub fn draw(
    frame: &mut Frame,
    view: &Viewport,
    list: &DrawList,
    extra: u32,
    samples: u32,
) -> TargetId {
    let set = ViewSet::new(frame, view, Inputs::default()).with(extra);
    let draws = list.solid(frame, set, UNCHANGED);
    plan::geometry_pass(frame, view.target("data", Format::Rgba32Float, samples), [0.0; 4], draws)
}

/// Frames that tell which primitive of which instance is drawn where, for picking and for pixel
/// explanations.
///
/// Not every driver has `gl_PrimitiveID`. So the meshes are unindexed, and the vertex shader counts.
pub struct PrimitiveIds {
    /// Its instances have their indices as nodes.
    numbered: RenderScene,
    /// The scene as it is drawn, whose instances [`Self::decode`] counts.
    pub drawn: Shared<RenderScene>,
    viewport: Viewport,
}

impl PrimitiveIds {
    /// Takes what [`frame`](super::frame) was given for the picture.
    pub fn new(scene: &RenderScene, view: &View, settings: &Settings) -> Self {
        let (drawn, viewport) = Viewport::fit(scene, view, settings);
        let mut numbered = RenderScene { pass: Pass::Id, ..RenderScene::clone(&drawn) };
        // Instances that shared a mesh still do, so the draws keep their order.
        let mut copies = FxHashMap::default();
        for (index, RenderInstance { node, mesh, .. }) in (0..).zip(&mut numbered.instances) {
            *node = index;
            if mesh.geometry.topology == Topology::Triangles {
                let (geometry, indices) = (&mesh.geometry, &mesh.geometry.indices);
                let unindex = || geometry.gather(indices, (0..indices.len() as u32).collect());
                let copy = copies.entry(mesh.clone()).or_insert_with(|| RenderMesh::new(unindex()));
                *mesh = copy.clone();
            }
        }
        Self { numbered, drawn: drawn.into_owned().into(), viewport: viewport.lit_by(|_| false) }
    }

    /// The ids at the pixels' centres, or at one of the four samples of MSAA.
    pub fn frame(&self, region: Region, sample: Option<u32>) -> Frame {
        let Self { numbered, viewport, .. } = self;
        let mut frame = Frame { region: Some(region.ranges()), ..Frame::default() };
        let scene = SceneView::untagged(numbered, viewport);
        let visible = DrawList::new(&mut frame, &scene, viewport, |_, _| true);
        let (features, samples) = (features::WRITES_PRIMITIVE, sample.map_or(1, |_| 4));
        let ids = draw(&mut frame, viewport, &visible, features, samples);
        if let Some(sample) = sample {
            Filter::new(ShaderId::CopySampleFrag)
                .source(Binding::Input(ids))
                .constants(copy_sample_frag::Constants { sample }.words())
                .draw_to(&mut frame, viewport.target("one sample", Format::Rgba32Float, 1));
        }
        frame
    }

    /// A pixel's instance, primitive and depth, unless nothing is drawn there.
    pub fn decode([id, label, depth, _]: [f32; 4]) -> Option<(u32, Option<u32>, f32)> {
        Some(((id as u32).checked_sub(1)?, label.to_bits().checked_sub(FIRST_LABEL), depth))
    }
}
