//! Stencil shadow volumes, after Crow. The count is of the faces behind each surface (depth-fail),
//! which stays right when the eye is in a shadow, as long as no volume is cut off by the far plane.

use std::borrow::Cow;

use rayon::prelude::*;
use twinframe_gpu::frame::{Binding, Compare, DepthState, Draw, Mesh, Pipeline};
use twinframe_scene::camera::View;
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{Instance, Pass, Settings, Snapshot};
use twinframe_shaders::ShaderId;

use super::Marks;
use super::casters::{Caster, Casters};
use super::lamp::Lamp;
use super::silhouette::{Hull, HullCache};
use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::{queue, space, stencil};
use crate::shading::block::Block;

/// In a parallel view, a volume's length over the scene's diagonal. The far cap of a large triangle
/// that is close to a light sags a long way back toward it.
const PARALLEL_REACH: f64 = 8.0;

/// In pixels: how far the near cap sinks. Rasterisers move a surface by up to a sixteenth.
const BIAS: f64 = 0.5;

/// The most triangles that may be swept for one frame, at some 40 bytes each.
const MOST_TRIANGLES: usize = 20_000_000;

/// In perspective the far plane and the volumes' ends lie at infinity. A parallel view has no such
/// place, so its far plane is moved back to hold them.
pub fn deepened(view: &View, scene: &Snapshot, settings: &Settings) -> View {
    let has_volumes =
        settings.shadows.method == ShadowMethod::Volume && settings.pass == Pass::Color;
    View { far: view.far + if has_volumes { 1.01 * reach(view, scene) } else { 0.0 }, ..*view }
}

/// 0 stands for infinity.
fn reach(view: &View, scene: &Snapshot) -> f64 {
    if space::is_parallel(view) { PARALLEL_REACH * space::diagonal(&scene.bounds) } else { 0.0 }
}

pub fn marks(
    builder: &mut Builder,
    casters: &Casters,
    lamps: &[Lamp],
    hulls: &mut HullCache,
) -> Vec<Marks> {
    let (view, settings) = (builder.view, builder.settings);
    let sides = space::sides(view, settings);
    let pipeline = builder.frame.add_pipeline(Pipeline {
        depth: DepthState { compare: Compare::Greater, write: false },
        ..stencil::colorless(ShaderId::VolumeVert, Some(stencil::COUNT_HIDDEN_FACES))
    });
    let (mut fills_holes, mut triangles) = (false, 0);
    let mark = |lamp: &Lamp| {
        let shown =
            casters.of(lamp).filter(|caster| lamp.may_shade(&sides, &caster.instance.bounds));
        // A lattice round the light would put it out altogether.
        let shown = shown.filter(|caster| {
            !(casters.has_holes(caster) && lamp.is_within(&caster.instance.bounds))
        });
        let shown = shown.take_while(|caster| {
            triangles += caster.instance.geometry.indices.len() / 3;
            triangles <= MOST_TRIANGLES
        });
        let with_hull = |caster @ &Caster { instance, .. }| {
            fills_holes |= casters.has_holes(caster);
            let moved = builder.own.and_then(|own| own.moved(instance));
            let instance = moved.map_or(Cow::Borrowed(instance), Cow::Owned);
            let geometry = &instance.geometry;
            let hull = hulls.get_or_insert_with(geometry.clone(), || Hull::new(geometry).into());
            (instance, hull.clone())
        };
        let shown: Vec<_> = shown.map(with_hull).collect();
        let meshes: Vec<_> =
            shown.par_iter().map(|(instance, hull)| mesh(instance, hull, lamp)).collect();

        let sweep = Block::new()
            .with(lamp.source_from(view.eye).as_vec4())
            .with(reach(view, &casters.stage.scene) as f32)
            .with((BIAS * space::pixel_size(view, settings, 1.0)) as f32);
        let bindings = vec![
            builder.view_block(builder.projection.clip_from_world),
            Binding::Uniforms(sweep.words()),
        ];
        let frame = &mut builder.frame;
        let binding_sets = [Some(frame.add_binding_set("shadow volumes", bindings)), None];
        let mut draws = Vec::with_capacity(shown.len());
        for ((instance, _), mesh) in
            shown.iter().zip(meshes).filter(|(_, mesh)| !mesh.indices.is_empty())
        {
            draws.push(Draw {
                pipeline,
                binding_sets,
                indices: 0..mesh.indices.len() as u32,
                mesh: mesh.into(),
                first_instance_row: frame.instance_data.len() as u32,
                instances: 1,
                push_constants: Vec::new(),
            });
            frame.instance_data.extend(queue::placement(instance, view.eye));
        }
        (!draws.is_empty()).then_some(Marks { light: lamp.light, draws })
    };
    let marks = lamps.iter().filter_map(mark).collect();
    if fills_holes {
        let warning =
            "shadow volumes cannot follow a texture's holes: cut-outs cast as whole triangles";
        builder.warnings.push(warning.to_owned());
    }
    if triangles > MOST_TRIANGLES {
        let warning =
            format!("only {MOST_TRIANGLES} triangles cast shadow volumes: use shadow maps");
        builder.warnings.push(warning);
    }
    marks
}

fn mesh(instance: &Instance, hull: &Hull, lamp: &Lamp) -> Mesh {
    // Where the inside can be seen or lit, the mesh is a shell and not a solid.
    let is_solid =
        hull.is_closed && !instance.material.double_sided && !lamp.is_within(&instance.bounds);
    Mesh {
        name: "shadow volume".to_owned(),
        indices: hull.volume(instance.world_from_object, lamp.source, is_solid).into(),
        streams: vec![Some(hull.doubled_positions.clone())],
    }
}
