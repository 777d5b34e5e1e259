//! Planar projected shadows, after Blinn: each caster is flattened onto the receiver's plane along
//! the light's rays. It goes to the stencil, so that where casters overlap it is no darker.

use glam::{DMat4, DVec4};
use twinframe_scene::camera::View;
use twinframe_shaders::ShaderId;

use super::Marks;
use super::casters::{Casters, Casting};
use super::lamp::Lamp;
use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::{space, stencil};

pub fn marks_on_receiver(builder: &mut Builder, casters: &Casters, lamps: &[Lamp]) -> Vec<Marks> {
    warn_of_nothing_to_show(builder, casters, lamps, "planar");
    casters.stage.receiver.map_or_else(Vec::new, |plane| marks(builder, casters, lamps, plane))
}

/// The draws test no depth: they mark all of the picture that the plane would be in shadow in.
pub fn marks(builder: &mut Builder, casters: &Casters, lamps: &[Lamp], plane: DVec4) -> Vec<Marks> {
    let sides = space::sides(builder.view, builder.settings);
    let mark = |lamp: &Lamp| {
        let shown = casters
            .over(plane, lamp)
            .filter(|caster| lamp.may_shade(&sides, &caster.instance.bounds));
        let shown: Vec<_> = shown.collect();
        let eye = builder.view.eye;
        let flat_from_world = flattening(space::from_eye(plane, eye), lamp.source_from(eye));
        let mut rows =
            (builder.projection.clip_from_world.as_dmat4() * flat_from_world).transpose();
        // What is higher than a point light comes out with a negative w, and this has it clipped.
        rows.z_axis = flat_from_world.row(3) * distant_z(builder.view, plane);
        let state = stencil::colorless(ShaderId::CasterVert, Some(stencil::MARK));
        let casting =
            Casting { clip_from_world: rows.transpose().as_mat4(), floor: Some(plane), state };
        (!shown.is_empty())
            .then(|| Marks { light: lamp.light, draws: casters.draws(builder, &shown, &casting) })
    };
    lamps.iter().filter(|lamp| lamp.is_over(plane)).filter_map(mark).collect()
}

/// Takes a point to where the ray from the light through it meets the plane. Both are homogeneous.
pub fn flattening(plane: DVec4, light: DVec4) -> DMat4 {
    let [x, y, z, w] = DVec4::AXES.map(|axis| axis - light * (plane.dot(axis) / plane.dot(light)));
    DMat4::from_cols(x, y, z, w)
}

/// A z of clip space that puts a plane behind all of the scene, and clips none of it that is in view.
pub fn distant_z(view: &View, plane: DVec4) -> f64 {
    if space::is_parallel(view) {
        1e-6
    } else {
        0.01 * view.near.min(space::height(plane, view.eye).abs())
    }
}

pub fn warn_of_nothing_to_show(
    builder: &mut Builder,
    casters: &Casters,
    lamps: &[Lamp],
    method: &str,
) {
    let stage = casters.stage;
    let shadows = |plane| lamps.iter().any(|lamp| casters.over(plane, lamp).next().is_some());
    let lack = match stage.receiver {
        _ if builder.settings.shadows.ground => return,
        Some(plane) if !shadows(plane) => "nothing stands over the receiver",
        None if !stage.has_receiver() => "the scene has no large flat receiver",
        _ => return,
    };
    builder.warnings.push(format!("there are no {method} shadows, as {lack}: add a ground"));
}
