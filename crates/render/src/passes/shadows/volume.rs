//! Stencil shadow volumes, after Crow. The count is of the faces behind each surface (depth-fail),
//! which stays right when the eye is in a shadow, as long as no volume is cut off by the far plane.

use rayon::prelude::*;
use twinframe_base::Shared;
use twinframe_gpu::frame::{Binding, Compare, DepthState, Draw, Mesh, Pipeline};
use twinframe_shaders::{ShaderId, glsl::shadow_volume_vert};

use super::casters::Casters;
use super::light::{ShadowLight, StencilShadow};
use crate::bindings::block;
use crate::passes::plan::Plan;
use crate::passes::{instances, stencil};
use crate::prepare::RenderInstance;

/// In pixels: how far the near cap sinks. Rasterisers move a surface by up to a sixteenth.
const BIAS: f64 = 0.5;

/// The most triangles that may be extruded for one frame, at some 40 bytes each.
const MAX_TRIANGLES: usize = 20_000_000;

pub fn mark(plan: &mut Plan, casters: &Casters) -> Vec<StencilShadow> {
    let (frame, viewport) = (&mut plan.frame, casters.scene.viewport);
    let (sides, eye) = (viewport.sides(), viewport.view.eye);
    let pipeline = frame.add_pipeline(Pipeline {
        depth: DepthState { compare: Compare::Greater, write: false },
        ..stencil::colorless(ShaderId::ShadowVolumeVert, Some(stencil::COUNT_HIDDEN_FACES))
    });
    let (mut ignores_cut_outs, mut triangles) = (false, 0);
    let mark = |light: &ShadowLight| {
        let mut shown = Vec::new();
        for caster in casters.of(light).filter(|it| light.may_shade(&sides, &it.instance.bounds)) {
            // A lattice round the light would put it out altogether.
            if casters.may_discard(caster) && light.is_within(&caster.instance.bounds) {
                continue;
            }
            triangles += caster.instance.mesh.geometry.indices.len() / 3;
            if triangles > MAX_TRIANGLES {
                break;
            }
            ignores_cut_outs |= casters.may_discard(caster);
            let instance = viewport.deform(caster.instance);
            // Made here, since the threads below would each make their own.
            instance.mesh.adjacency();
            shown.push(instance);
        }
        let volumes: Vec<_> = shown.par_iter().map(|instance| volume(instance, light)).collect();

        let extrusion = block!(Extrusion {
            light: light.source_from(eye).as_vec4(),
            reach: viewport.extrusion_length(&casters.scene.bounds) as f32,
            bias: (BIAS * viewport.pixel_size(1.0)) as f32
        });
        let extrusion =
            [(shadow_volume_vert::binding::EXTRUSION, Binding::Uniforms(extrusion.words()))];
        let set = viewport.bind(frame, "shadow volumes", viewport.clip_from_world, extrusion);
        let mut draws = Vec::with_capacity(shown.len());
        for (instance, mesh) in shown.iter().zip(volumes).filter(|it| !it.1.indices.is_empty()) {
            let draw = instances::draw(pipeline, &mesh, frame.instance_data.len(), 1);
            draws.push(Draw { binding_sets: [Some(set), None], ..draw });
            frame.instance_data.extend(instances::placement(instance, eye));
        }
        (!draws.is_empty()).then_some(StencilShadow { light: light.index, draws })
    };
    let shadows = casters.lights.iter().filter_map(mark).collect();
    if ignores_cut_outs {
        let result = "cut-outs cast as whole triangles";
        plan.warn(format!("shadow volumes cannot follow a texture's holes: {result}"));
    }
    if triangles > MAX_TRIANGLES {
        plan.warn(format!("only {MAX_TRIANGLES} triangles cast shadow volumes: use shadow maps"));
    }
    shadows
}

fn volume(instance: &RenderInstance, light: &ShadowLight) -> Shared<Mesh> {
    let adjacency = instance.mesh.adjacency();
    // Where the inside can be seen or lit, the mesh is a shell and not a solid.
    let is_solid = adjacency.is_closed
        && !instance.material.is_double_sided
        && !light.is_within(&instance.bounds);
    Shared::new(Mesh {
        name: "shadow volume".to_owned(),
        indices: adjacency.shadow_volume(instance.world_from_object, light.source, is_solid).into(),
        streams: vec![Some(adjacency.doubled_positions.clone())],
    })
}
