//! Per-instance vertex data, and instanced draws.

use glam::{DMat3, DVec3};
use twinframe_base::Shared;
use twinframe_gpu::frame::{Draw, Mesh, PipelineId};

use crate::prepare::RenderInstance;
use crate::space;

/// The fewest instances or materials that are worth handing to another thread.
pub const INSTANCES_PER_TASK: usize = 512;

/// The rows of instance data that vertex.glsl takes.
pub const ROWS: usize = 6;

/// A draw of a whole mesh, with no binding sets and no push constants yet.
pub fn draw(pipeline: PipelineId, mesh: &Shared<Mesh>, first_row: usize, instances: usize) -> Draw {
    Draw {
        pipeline,
        binding_sets: [None; 2],
        mesh: mesh.clone(),
        indices: 0..mesh.indices.len() as u32,
        first_instance_row: first_row as u32,
        instances: instances as u32,
        push_constants: Vec::new(),
    }
}

/// An instance as the position-only vertex shaders take it. The eye is subtracted while the numbers are still doubles.
pub fn placement(instance: &RenderInstance, eye: DVec3) -> [[f32; 4]; 3] {
    let (axes, origin) =
        (instance.world_from_object.matrix3, instance.world_from_object.translation - eye);
    [0, 1, 2].map(|row| axes.row(row).extend(origin[row]).as_vec4().to_array())
}

/// An instance as vertex.glsl takes it, and custom_vertex.glsl if it is drawn with that.
pub fn rows_for(
    of: &RenderInstance,
    eye: DVec3,
    is_custom: bool,
) -> impl Iterator<Item = [f32; 4]> {
    let origin = of.world_from_object.translation.as_vec3().extend(1.0);
    rows(of, eye).into_iter().chain(is_custom.then_some(origin.to_array()))
}

pub fn rows(instance: &RenderInstance, eye: DVec3) -> [[f32; 4]; ROWS] {
    let axes = instance.world_from_object.matrix3;
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = axes;
    let handedness = if axes.determinant() < 0.0 { -1.0 } else { 1.0 };
    let scale = (x.length() + y.length() + z.length()) / 3.0;

    // Cofactors point the same way as the inverse transpose, and exist for a flattened node too.
    let cofactors = space::cofactors(axes);
    let sizes = [0, 1, 2].map(|axis| cofactors.col(axis).abs().max_element());
    let normals = cofactors * (handedness / sizes.into_iter().fold(f64::MIN_POSITIVE, f64::max));

    let row = |index, last| normals.row(index).extend(last).as_vec4().to_array();
    let [world_x, world_y, world_z] = placement(instance, eye);
    let id = f64::from(instance.node) + 1.0;
    [world_x, world_y, world_z, row(0, handedness), row(1, id), row(2, scale)]
}
