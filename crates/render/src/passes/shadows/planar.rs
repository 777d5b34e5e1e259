//! Planar projected shadows, after Blinn: each caster is flattened onto the receiver's plane along
//! the light's rays. It goes to the stencil, so that where casters overlap it is no darker.

use glam::{DMat4, DVec4};
use twinframe_gpu::frame::Frame;
use twinframe_scene::{camera::View, settings::shadows::ShadowMethod};
use twinframe_shaders::ShaderId;

use super::casters::{CasterView, Casters};
use super::light::{ShadowLight, StencilShadow};
use crate::passes::plan::Plan;
use crate::passes::stencil;
use crate::space;

/// The draws test no depth: they mark every pixel at which the plane would be in shadow.
pub fn mark(frame: &mut Frame, casters: &Casters, plane: DVec4) -> Vec<StencilShadow> {
    let viewport = casters.scene.viewport;
    let (sides, eye) = (viewport.sides(), viewport.view.eye);
    let mark = |light: &ShadowLight| {
        let mut shown: Vec<_> = casters.over(plane, light).collect();
        shown.retain(|caster| light.may_shade(&sides, &caster.instance.bounds));
        let flat_from_world = projection(space::from_eye(plane, eye), light.source_from(eye));
        let mut rows = (viewport.clip_from_world.as_dmat4() * flat_from_world).transpose();
        // What is higher than a point light comes out with a negative w, and this has it clipped.
        rows.z_axis = flat_from_world.row(3) * distant_z(&viewport.view, plane);
        let state = stencil::colorless(ShaderId::CasterVert, Some(stencil::MARK));
        let view =
            CasterView { clip_from_world: rows.transpose().as_mat4(), clip: Some(plane), state };
        let draws = (!shown.is_empty()).then(|| casters.draws(frame, &shown, &view))?;
        Some(StencilShadow { light: light.index, draws })
    };
    casters.lights.iter().filter(|light| light.is_over(plane)).filter_map(mark).collect()
}

/// Takes a point to where the ray from the light through it meets the plane. Both are homogeneous.
pub fn projection(plane: DVec4, light: DVec4) -> DMat4 {
    let [x, y, z, w] = DVec4::AXES.map(|axis| axis - light * (plane.dot(axis) / plane.dot(light)));
    DMat4::from_cols(x, y, z, w)
}

/// A z of clip space that puts a plane behind all of the scene, and clips none of it that is in view.
pub fn distant_z(view: &View, plane: DVec4) -> f64 {
    let nearest = view.near.min(space::height(plane, view.eye).abs());
    if space::is_orthographic(view) { 1e-6 } else { 0.01 * nearest }
}

/// For the two methods that need a receiver, when there is no ground.
pub fn warn_if_none_fall(plan: &mut Plan, casters: &Casters, method: ShadowMethod) {
    let method = match method {
        ShadowMethod::Planar => "planar",
        ShadowMethod::Projective => "projective",
        _ => return,
    };
    let is_shadowed = |plane| casters.lights.iter().any(|it| casters.over(plane, it).count() > 0);
    let lack = match casters.scene.receiver {
        Some(plane) if !is_shadowed(plane) => "nothing stands over the receiver",
        None if !casters.scene.has_receiver() => "the scene has no large flat receiver",
        _ => return,
    };
    plan.warn(format!("there are no {method} shadows, as {lack}: add a ground"));
}
