//! Planar mirrors. The stencil marks where one is seen, and there the scene is drawn again from the
//! eye's mirror image, and blended over the mirror's own surface.

use glam::{DMat3, DVec2, DVec3, DVec4, Mat4};
use twinframe_gpu::frame::{Blend, Compare, DepthState, Draw, Frame, Pipeline};
use twinframe_scene::{Bounds, camera::View};
use twinframe_shaders::{ShaderId, glsl::features};

use super::backdrop::Backdrop;
use super::draw_list::{DrawList, PipelineKey};
use super::lighting::{Inputs, ViewSet};
use super::scene_view::{Mirror, SceneView};
use super::stencil::{self, NO_FURTHER};
use super::viewport::Viewport;
use super::{fullscreen, sky};
use crate::bindings::block;
use crate::space;

const OVERWRITE: DepthState = DepthState { compare: Compare::Always, write: true };

/// What one mirror shows.
pub struct MirrorView {
    pub visible: DrawList,
    /// Into the scene's mirrors; none for the ground.
    number: Option<u8>,
    viewport: Viewport,
}

/// Finds what each mirror in view shows.
pub fn find(frame: &mut Frame, scene: &SceneView, visible: &DrawList) -> Vec<MirrorView> {
    let ground = scene.visible_ground.filter(|ground| ground.reflectance > 0.0);
    let ground = ground.map(|it| (None, Mirror { plane: it.plane(), reflectance: it.reflectance }));
    let others = (0..).map(Some).zip(scene.mirrors.iter().copied());
    let others = others.filter(|&(number, _)| visible.any(|key| key.tag.mirror == number));
    let reflect = |(number, Mirror { plane, reflectance }): (Option<u8>, _)| {
        let (bounds, viewport) = (&scene.bounds, scene.viewport);
        let mut viewport = viewport.seen_from(reflected(&viewport.view, plane, bounds));
        viewport.clip_from_world = oblique_projection(&viewport, plane, bounds)?;
        viewport.opacity = reflectance;
        let visible = DrawList::new(frame, scene, &viewport, |instance, tag| {
            (number.is_none() || tag.mirror != number)
                && space::span(plane, &instance.bounds).1 > scene.tolerance
        });
        Some(MirrorView { visible, number, viewport })
    };
    ground.into_iter().chain(others).filter_map(reflect).collect()
}

fn reflected(view: &View, plane: DVec4, scene: &Bounds) -> View {
    let normal = plane.truncate();
    let [x, y, z] = DVec3::AXES.map(|axis| axis.reflect(normal));
    let behind_scene = view.near - 4.0 * space::diagonal(scene);
    View {
        eye: view.eye - normal * (2.0 * space::height(plane, view.eye)),
        view_from_world: view.view_from_world * DMat3::from_cols(x, y, z),
        // The mirror takes the near plane's place, so this one must cull nothing.
        near: if space::is_orthographic(view) { behind_scene } else { 1e-3 * view.near },
        ..*view
    }
}

/// The viewport's projection with a mirror as its near plane, after Lengyel's oblique frustum, so
/// that nothing behind the mirror shows in it. None if no ray in view crosses the mirror.
fn oblique_projection(viewport: &Viewport, plane: DVec4, scene: &Bounds) -> Option<Mat4> {
    // Depth is 1 - height / (w * steepest), which must not fall below 0.
    let steepest = if viewport.is_orthographic() {
        space::span(plane, scene).1 + space::diagonal(scene)
    } else {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
        let rays = corners.map(|corner| viewport.view.ray(corner, viewport.aspect()).1);
        1.01 * rays.iter().map(|ray| ray.dot(plane.truncate())).fold(0.0, f64::max)
    };
    let mut rows = viewport.clip_from_world.transpose();
    rows.z_axis = rows.w_axis - (space::from_eye(plane, viewport.view.eye) / steepest).as_vec4();
    (steepest > 0.0).then(|| rows.transpose())
}

impl MirrorView {
    /// The draws of the reflected scene, which blend in where the stencil is marked.
    pub fn image(&self, frame: &mut Frame, inputs: Inputs, backdrop: Backdrop) -> Vec<Draw> {
        let Self { visible, viewport, .. } = self;
        let view = ViewSet::new(frame, viewport, inputs).with(features::FADED);
        let stencil = Some(stencil::WHERE_MARKED);
        let faded =
            |pipeline| Pipeline { depth: NO_FURTHER, stencil, blend: Blend::Over, ..pipeline };

        // A depth prepass, so that only the nearest surface is blended in.
        let mut draws = visible.solid(frame, view, &|key, pipeline| {
            Some(Pipeline { stencil, ..depth_only(key, pipeline) })
        });
        draws.extend(visible.solid(frame, view, &|_, pipeline| Some(faded(pipeline))));
        match backdrop.radiance {
            // The ground cannot be seen, so it shows no sky.
            _ if self.number.is_none() => {}
            None => draws.push(sky::draw(frame, viewport, view.id, faded)),
            Some(light) => {
                let fill = block!(Fill { color: light.extend(1.0) * viewport.opacity });
                let pipeline = faded(Pipeline::new(ShaderId::FullscreenVert, ShaderId::FillFrag));
                draws.push(fullscreen::draw(frame, pipeline, view.id, fill.words()));
            }
        }
        draws.extend(visible.blended(frame, view, &|_, pipeline| Some(faded(pipeline))));
        draws
    }

    /// The draws that go before the image, after the solid ones of `scene`, and those that go after
    /// it. They mark the mirror and clear its depth, and then put that depth back.
    pub fn masking(&self, frame: &mut Frame, scene: &DrawList, view: ViewSet) -> [Vec<Draw>; 2] {
        let mut surface = |depth, stencil| {
            // The ground is wherever nothing else is.
            if self.number.is_none() {
                return vec![stencil::far_plane(frame, view.id, depth, stencil)];
            }
            let adapt = &|key: &PipelineKey, lit| {
                let pipeline = Pipeline { depth, stencil: Some(stencil), ..depth_only(key, lit) };
                (key.tag.mirror == self.number).then_some(pipeline)
            };
            [scene.solid(frame, view, adapt), scene.blended(frame, view, adapt)].concat()
        };
        let mut before = surface(NO_FURTHER, stencil::MARK);
        let after = surface(OVERWRITE, stencil::WHERE_MARKED);
        before.insert(0, stencil::clear(frame, view.id));
        before.push(stencil::far_plane(frame, view.id, OVERWRITE, stencil::WHERE_MARKED));
        [before, after]
    }
}

/// Only a surface that may discard needs its own fragment shader to write depth.
fn depth_only(key: &PipelineKey, pipeline: Pipeline) -> Pipeline {
    let fragment = if key.may_discard { pipeline.fragment } else { ShaderId::DepthFrag.into() };
    Pipeline { fragment, blend: Blend::Keep, ..pipeline }
}
