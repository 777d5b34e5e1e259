//! Planar mirrors. The stencil marks where one is seen, and there the scene is drawn again from the
//! eye's mirror image, and blended over the mirror's own surface.

use glam::{DMat3, DVec2, DVec3, DVec4, Mat4};
use twinframe_gpu::frame::{Blend, Compare, DepthState, Draw, Pipeline, StencilState, TargetId};
use twinframe_scene::camera::View;
use twinframe_scene::{Background, Bounds};
use twinframe_shaders::ShaderId;

use super::builder::{Builder, Lighting};
use super::queue::{Kind, Queue};
use super::stage::{Mirror, Stage};
use super::{display, fullscreen, sky, space, stencil};
use crate::shading::block::Block;
use crate::shading::features;

const NO_FURTHER: DepthState = DepthState { compare: Compare::GreaterOrEqual, write: false };
const OVERWRITE: DepthState = DepthState { compare: Compare::Always, write: true };

/// What one mirror shows.
pub struct Reflection {
    pub queue: Queue,
    /// Into the stage's mirrors; none for the ground.
    number: Option<u8>,
    strength: f32,
    view: View,
    clip_from_world: Mat4,
}

/// Finds what each mirror in view shows.
pub fn reflections(builder: &mut Builder, stage: &Stage, queue: &Queue) -> Vec<Reflection> {
    let strength = builder.settings.shadows.mirror;
    let ground =
        stage.ground.filter(|_| strength > 0.0).map(|plane| (None, Mirror { plane, strength }));
    let others = (0..).map(Some).zip(stage.mirrors.iter().copied());
    let others = others.filter(|&(number, _)| queue.any(|kind| kind.tag.mirror == number));
    let reflect = |(number, Mirror { plane, strength }): (Option<u8>, _)| {
        let view = mirror_image(builder.view, plane, &stage.scene.bounds);
        builder.looking_from(&view, |builder| {
            let clip_from_world = clipped_to_plane(builder, plane, &stage.scene.bounds)?;
            let is_in_front = |bounds: &Bounds| space::span(plane, bounds).1 > stage.tolerance;
            let queue = Queue::new(builder, stage, |instance, tag| {
                (number.is_none() || tag.mirror != number) && is_in_front(&instance.bounds)
            });
            Some(Reflection { queue, number, strength, view, clip_from_world })
        })
    };
    ground.into_iter().chain(others).filter_map(reflect).collect()
}

fn mirror_image(view: &View, plane: DVec4, scene: &Bounds) -> View {
    let normal = plane.truncate();
    let [x, y, z] = DVec3::AXES.map(|axis| axis.reflect(normal));
    View {
        eye: view.eye - normal * (2.0 * space::height(plane, view.eye)),
        view_from_world: view.view_from_world * DMat3::from_cols(x, y, z),
        // The mirror takes the near plane's place, so this one must cull nothing.
        near: if space::is_parallel(view) {
            view.near - 4.0 * space::diagonal(scene)
        } else {
            1e-3 * view.near
        },
        ..*view
    }
}

/// The builder's projection with a mirror as its near plane, after Lengyel's oblique frustum, so
/// that nothing behind the mirror shows in it. None if no ray in view crosses the mirror.
fn clipped_to_plane(builder: &Builder, plane: DVec4, scene: &Bounds) -> Option<Mat4> {
    let view = builder.view;
    // Depth is 1 - height / (w * steepest), which must not fall below 0.
    let steepest = if space::is_parallel(view) {
        space::span(plane, scene).1 + space::diagonal(scene)
    } else {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
        let rays = corners.map(|corner| view.ray(corner, builder.settings.aspect()).1);
        1.01 * rays.iter().map(|ray| ray.dot(plane.truncate())).fold(0.0, f64::max)
    };
    let mut rows = builder.projection.clip_from_world.transpose();
    rows.z_axis = rows.w_axis - (space::from_eye(plane, view.eye) / steepest).as_vec4();
    (steepest > 0.0).then(|| rows.transpose())
}

impl Reflection {
    /// These follow the solid draws of `scene`, and leave its depth as they found it.
    pub fn draws(
        &self,
        builder: &mut Builder,
        scene: &Queue,
        lighting: Lighting,
        opaque_scene: Option<TargetId>,
    ) -> Vec<Draw> {
        let mut draws = vec![stencil::clear(&mut builder.frame, lighting.set)];
        draws.extend(self.surface(builder, scene, lighting, NO_FURTHER, stencil::MARK));
        draws.push(far_plane(builder, lighting, OVERWRITE, stencil::WHERE_MARKED));
        draws.extend(builder.looking_from(&self.view, |builder| {
            builder.projection.clip_from_world = self.clip_from_world;
            builder.opacity = Some(self.strength);
            self.image(builder, opaque_scene)
        }));
        draws.extend(self.surface(builder, scene, lighting, OVERWRITE, stencil::WHERE_MARKED));
        draws
    }

    /// Draws the mirror itself to depth and stencil. The ground is wherever nothing else is.
    fn surface(
        &self,
        builder: &mut Builder,
        scene: &Queue,
        lighting: Lighting,
        depth: DepthState,
        stencil: StencilState,
    ) -> Vec<Draw> {
        if self.number.is_none() {
            return vec![far_plane(builder, lighting, depth, stencil)];
        }
        let pipeline = |kind: &Kind| {
            let pipeline = lighting.pipeline(kind).filter(|_| kind.tag.mirror == self.number)?;
            Some(Pipeline { depth, stencil: Some(stencil), ..colorless(kind, pipeline) })
        };
        let mut draws = scene.solid(&mut builder.frame, lighting.set, pipeline);
        draws.extend(scene.blended(&mut builder.frame, lighting.set, pipeline));
        draws
    }

    fn image(&self, builder: &mut Builder, opaque_scene: Option<TargetId>) -> Vec<Draw> {
        let lighting = builder.lighting(opaque_scene).with(features::FADED);
        let stencil = Some(stencil::WHERE_MARKED);
        let faded =
            |pipeline| Pipeline { depth: NO_FURTHER, stencil, blend: Blend::Over, ..pipeline };

        // Depth goes first, so that only the nearest surface is blended in.
        let mut draws = self.queue.solid(&mut builder.frame, lighting.set, |kind| {
            Some(Pipeline { stencil, ..colorless(kind, lighting.pipeline(kind)?) })
        });
        let pipeline = |kind: &Kind| lighting.pipeline(kind).map(faded);
        draws.extend(self.queue.solid(&mut builder.frame, lighting.set, pipeline));
        // The ground cannot be seen, so it shows no sky.
        if self.number.is_some() {
            let backdrop = self.backdrop(builder, lighting);
            let pipeline = &mut builder.frame.pipelines[backdrop.pipeline.0];
            *pipeline = faded(pipeline.clone());
            draws.push(backdrop);
        }
        draws.extend(self.queue.blended(&mut builder.frame, lighting.set, pipeline));
        draws
    }

    /// As in glass, the environment stands in for a transparent background.
    fn backdrop(&self, builder: &mut Builder, lighting: Lighting) -> Draw {
        let Background::Color(_) = builder.settings.background else {
            return sky::draw(builder, lighting.set);
        };
        let color = display::light_like_backdrop(builder.settings).extend(1.0) * self.strength;
        let pipeline = Pipeline::new(ShaderId::FullscreenVert, ShaderId::FillFrag);
        fullscreen::draw(&mut builder.frame, pipeline, lighting.set, Block::new().with(color))
    }
}

/// Covers the picture at a depth of 0.
fn far_plane(
    builder: &mut Builder,
    lighting: Lighting,
    depth: DepthState,
    stencil: StencilState,
) -> Draw {
    let pipeline =
        Pipeline { depth, ..stencil::colorless(ShaderId::FullscreenVert, Some(stencil)) };
    fullscreen::draw(&mut builder.frame, pipeline, lighting.set, Block::new())
}

/// Only a surface with holes needs its own fragment shader to write depth.
fn colorless(kind: &Kind, pipeline: Pipeline) -> Pipeline {
    let has_holes = kind.has(features::MASK) || kind.variant.fragment == ShaderId::CustomFrag;
    let fragment = if has_holes { pipeline.fragment } else { ShaderId::DepthFrag.into() };
    Pipeline { fragment, blend: Blend::Keep, ..pipeline }
}
