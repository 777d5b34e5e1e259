//! Shadow casters, and draws of them that need no more than their shapes.

use glam::{DVec3, DVec4, Mat4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_gpu::frame::{
    Binding, BindingSetId, Compare, DepthState, Draw, Frame, Mesh, Pipeline,
};
use twinframe_scene::Topology;
use twinframe_shaders::{ShaderId, glsl::caster_frag};

use super::light::ShadowLight;
use crate::bindings::block;
use crate::material::{LightCounts, Specialisation, plain_caster_bindings};
use crate::passes::scene_view::{SceneView, Tag};
use crate::passes::{instances, stencil};
use crate::prepare::RenderInstance;
use crate::space;

pub struct Caster<'a> {
    pub instance: &'a RenderInstance,
    pub tag: Tag,
    /// Casters of one batch can be instances of one draw.
    batch: usize,
}

struct Batch {
    mesh: Shared<Mesh>,
    /// None if its positions are enough.
    material: Option<(BindingSetId, PipelineKey)>,
}

/// All that a caster's pipeline differs by.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct PipelineKey {
    specialisation: Specialisation,
    is_custom: bool,
    may_discard: bool,
}

pub struct Casters<'a> {
    pub scene: &'a SceneView<'a>,
    pub lights: Vec<ShadowLight>,
    /// In order of batch.
    pub all: Vec<Caster<'a>>,
    batches: Vec<Batch>,
    plain_material: BindingSetId,
}

/// How casters are drawn.
pub struct CasterView {
    pub clip_from_world: Mat4,
    /// What lies behind this plane is cut away.
    pub clip: Option<DVec4>,
    /// The fixed-function state. With caster.frag as its shader, heights over `clip` are written.
    pub state: Pipeline,
}

impl CasterView {
    /// Writes only the nearest depth. Clip space is the heights over four planes.
    pub fn depth(rows: [DVec4; 4], clip: Option<DVec4>, eye: DVec3) -> Self {
        let mut state = stencil::colorless(ShaderId::CasterVert, None);
        state.depth = DepthState { compare: Compare::Greater, write: true };
        Self { clip_from_world: space::matrix_from_eye(rows, eye), clip, state }
    }
}

impl<'a> Casters<'a> {
    pub fn new(frame: &mut Frame, scene: &'a SceneView, lights: Vec<ShadowLight>) -> Self {
        let instances = &scene.instances;
        let (mut all, mut batches) = (Vec::with_capacity(instances.len()), Vec::new());
        let mut numbers = FxHashMap::with_capacity_and_hasher(instances.len(), Default::default());
        for (index, instance) in instances.iter().enumerate() {
            let RenderInstance { mesh, material, surface_flags, .. } = instance;
            let geometry = &mesh.geometry;
            let has_area = geometry.topology == Topology::Triangles && !geometry.indices.is_empty();
            let casts = surface_flags.casts_shadows && has_area;
            let Some(caster) = material.caster.as_ref().filter(|_| casts) else { continue };
            let key = (mesh, caster.matters_on(geometry).then_some(material));
            let batch = *numbers.entry(key).or_insert_with(|| {
                let bound = caster.key(geometry).map(|(key, may_discard)| {
                    let bindings = material.bindings(&key, &scene.viewport.lights.bind_context());
                    let (specialisation, is_custom) = (key.specialisation, key.is_custom());
                    let key = PipelineKey { specialisation, is_custom, may_discard };
                    (frame.add_binding_set(&material.name, bindings), key)
                });
                batches.push(Batch { mesh: mesh.buffers(&material.name).clone(), material: bound });
                batches.len() - 1
            });
            all.push(Caster { instance, tag: scene.tag(index), batch });
        }
        all.par_sort_by_key(|caster| caster.batch);
        let plain_material = frame.add_binding_set("plain caster", plain_caster_bindings());
        Self { scene, lights, all, batches, plain_material }
    }

    /// Those that can shadow anything from a light.
    pub fn of(&self, light: &ShadowLight) -> impl Iterator<Item = &Caster<'a>> {
        let bottom = space::plane(DVec3::Y, self.scene.bounds.min);
        self.all.iter().filter(move |Caster { instance, .. }| {
            let RenderInstance { bounds, material, .. } = instance;
            // Leaving a wide floor out lets the maps close in on what stands on it.
            let is_floor = light.is_over(bottom)
                && space::height(bottom, bounds.max) <= 0.01 * self.scene.tolerance;
            // A shining surface round a light stands for its bulb.
            let is_bulb = light.is_within(bounds) && (material.is_unlit || material.is_emissive);
            light.reaches(bounds) && !is_floor && !is_bulb
        })
    }

    /// Those that stand in front of a receiver's plane.
    pub fn over(&self, plane: DVec4, light: &ShadowLight) -> impl Iterator<Item = &Caster<'a>> {
        self.of(light).filter(move |caster| {
            !caster.tag.receives
                && space::span(plane, &caster.instance.bounds).1 > self.scene.tolerance
        })
    }

    pub fn may_discard(&self, caster: &Caster) -> bool {
        self.batches[caster.batch].material.is_some_and(|(_, key)| key.may_discard)
    }

    /// `chosen` must be in the order of [`Self::all`].
    pub fn draws(&self, frame: &mut Frame, chosen: &[&Caster], view: &CasterView) -> Vec<Draw> {
        let eye = self.scene.viewport.view.eye;
        let plane = view.clip.map_or(DVec4::W, |clip| space::from_eye(clip, eye)).as_vec4();
        let clip = Binding::Uniforms(block!(ClipPlane { plane }).words());
        let clip = [(caster_frag::binding::CLIP, clip)];
        let view_set = self.scene.viewport.bind(frame, "casters", view.clip_from_world, clip);

        let needs_fragments = |caster: &&Caster| {
            let crosses =
                |clip| space::span(clip, &caster.instance.bounds).0 < -self.scene.tolerance;
            view.state.fragment == ShaderId::CasterFrag || view.clip.is_some_and(crosses)
        };
        let mut pipelines = FxHashMap::default();
        let draw = |batch: &[&Caster]| {
            let Batch { ref mesh, mut material } = self.batches[batch[0].batch];
            if batch.iter().any(needs_fragments) {
                let (_, key) = material.get_or_insert((self.plain_material, Default::default()));
                key.may_discard = true;
            }
            let (set, key) = material.unzip();
            let add = || frame.add_pipeline(self.pipeline(&view.state, key));
            let pipeline = *pipelines.entry(key).or_insert_with(add);
            let draw = instances::draw(pipeline, mesh, frame.instance_data.len(), batch.len());
            let rows = &mut frame.instance_data;
            for Caster { instance, .. } in batch {
                match key {
                    Some(key) => rows.extend(instances::rows_for(instance, eye, key.is_custom)),
                    None => rows.extend(instances::placement(instance, eye)),
                }
            }
            Draw { binding_sets: [Some(view_set), set], ..draw }
        };
        chosen.chunk_by(|a, b| a.batch == b.batch).map(draw).collect()
    }

    /// Both sides of a triangle cast, since a mesh need not be closed.
    fn pipeline(&self, state: &Pipeline, key: Option<PipelineKey>) -> Pipeline {
        let vertex = match key {
            Some(PipelineKey { is_custom: true, .. }) => ShaderId::CustomVert,
            Some(_) => ShaderId::TriangleVert,
            None => ShaderId::CasterVert,
        };
        let may_discard = key.is_some_and(|key| key.may_discard);
        let fragment = if may_discard { ShaderId::CasterFrag } else { ShaderId::DepthFrag };
        let Pipeline { vertex, fragment, .. } = self.scene.shaders.pipeline(vertex, fragment);
        let constants = key.map(|key| key.specialisation.constants(LightCounts::default()));
        Pipeline { vertex, fragment, constants: constants.unwrap_or_default(), ..state.clone() }
    }
}
