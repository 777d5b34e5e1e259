//! Lines and points have no area, so each becomes a quad that faces the camera and is as many
//! pixels wide as the rasteriser draws it.

use glam::{DAffine3, DVec3, Vec3};
use twinframe_base::Shared;
use twinframe_scene::{Geometry, Settings, Topology, camera::View};

use super::point::Transform;
use crate::prepare::{RenderInstance, StrokeWidths};
use crate::space::is_orthographic;

/// The quads, as two triangles each, and their `world_from_object`.
pub fn expand(
    instance: &RenderInstance,
    view: &View,
    settings: &Settings,
) -> (Shared<Geometry>, DAffine3) {
    let RenderInstance { mesh, material, world_from_object, .. } = instance;
    let (geometry, widths) = (&mesh.geometry, StrokeWidths::new(settings));
    let is_line = geometry.topology == Topology::Lines;
    let forced = if is_line { settings.style.line_width } else { settings.style.point_size };
    let default = if is_line { widths.line } else { widths.point };
    let pixels = f64::from(forced.or(material.stroke_width).unwrap_or(default));
    let half_width = pixels * view.half_size(1.0).y / f64::from(settings.height);
    let [right, up, back] = [0, 1, 2].map(|axis| view.view_from_world.row(axis));
    let is_parallel = is_orthographic(view);
    let half_width_at =
        |point: DVec3| half_width * if is_parallel { 1.0 } else { back.dot(point).abs() };

    let place = |vertex: u32| {
        world_from_object.transform_point3(geometry.points()[vertex as usize].as_dvec3()) - view.eye
    };
    let (mut origins, mut corners) = (Vec::new(), Vec::new());
    for element in geometry.indices.chunks_exact(if is_line { 2 } else { 1 }) {
        let ends = [element[0], element[element.len() - 1]];
        let [from, to] = ends.map(place);
        let toward_eye = if is_parallel { view.backward() } else { -from };
        let across = (to - from).cross(toward_eye).try_normalize();
        let (across, along) = across.map_or((right, up), |across| (across, DVec3::ZERO));
        for (vertex, end, ahead) in [(ends[0], from, -along), (ends[1], to, along)] {
            origins.extend([vertex; 2]);
            let corner = |side: DVec3| (end + (side + ahead) * half_width_at(end)).as_vec3();
            corners.extend([-across, across].map(corner));
        }
    }

    let quads = 0..origins.len() as u32 / 4;
    let indices = quads.flat_map(|quad| [0, 1, 2, 2, 1, 3].map(|at| 4 * quad + at)).collect();
    let mut quads =
        Geometry { topology: Topology::Triangles, ..geometry.gather(&origins, indices) };
    quads.positions = bytemuck::cast_vec(corners).into();
    let cofactors = Transform::new(*world_from_object).cofactors;
    quads.normals = quads.normals.map(|normals| {
        let turn = |normal: &Vec3| (cofactors * normal.as_dvec3()).normalize_or_zero().as_vec3();
        let normals: Vec<_> = bytemuck::cast_slice(&normals).iter().map(turn).collect();
        bytemuck::cast_vec(normals).into()
    });
    quads.tangents = None;
    (quads.into(), DAffine3::from_translation(view.eye))
}
