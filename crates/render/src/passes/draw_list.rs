//! The draws of a scene: frustum-culled, joined into instanced batches, and sorted.

use std::hash::Hash;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_gpu::frame::{
    BindingSetId, Blend, Compare, Cull, DepthState, Draw, Frame, Pipeline, PipelineId, Winding,
};
use twinframe_scene::{Bounds, Pass, Topology};
use twinframe_shaders::{ShaderId, glsl::features};

use super::instances::{self, INSTANCES_PER_TASK};
use super::lighting::ViewSet;
use super::scene_view::{SceneView, Tag};
use super::viewport::Viewport;
use crate::material::{self, CustomShaders, Specialisation};
use crate::prepare::{Lights, RenderInstance};

/// All that a draw's pipeline differs by. Thousands of draws have only a few of these.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    vertex: ShaderId,
    fragment: ShaderId,
    specialisation: Specialisation,
    front: Winding,
    cull: Cull,
    /// Whether its fragment shader may discard.
    pub may_discard: bool,
    pub tag: Tag,
}

/// A draw that lacks its pipeline and the view's binding set.
struct Entry {
    draw: Draw,
    /// Into the list's keys.
    key: usize,
}

pub struct DrawList {
    /// Of what may be in view.
    pub bounds: Bounds,
    keys: Vec<PipelineKey>,
    shaders: CustomShaders,
    /// Opaque and then alpha-tested draws, each from front to back.
    solid: Vec<Entry>,
    /// From back to front.
    blended: Vec<Entry>,
}

/// An instance that may be in view.
struct Item<'a> {
    instance: &'a RenderInstance,
    key: PipelineKey,
    is_custom: bool,
    /// Of its centre, along the view axis.
    depth: f64,
}

impl PipelineKey {
    pub fn has(&self, features: u32) -> bool {
        self.specialisation.has(features)
    }

    /// None for a transmissive material, until there is an opaque scene for it to show.
    fn pipeline(&self, shaders: &CustomShaders, view: ViewSet) -> Option<Pipeline> {
        let (mut specialisation, blends) = (self.specialisation, self.has(features::BLEND));
        specialisation.features |= view.features(self.tag.receives);
        (view.has_opaque_scene || !self.has(features::TRANSMISSION)).then(|| Pipeline {
            constants: specialisation.constants(view.counts),
            front: self.front,
            cull: self.cull,
            // Passing on equal depth lets a decal show on the surface that it lies in.
            depth: DepthState { compare: Compare::GreaterOrEqual, write: !blends },
            blend: if blends { Blend::Over } else { Blend::Replace },
            ..shaders.pipeline(self.vertex, self.fragment)
        })
    }
}

impl DrawList {
    /// Adds the instance data and the material sets of what is in view and is wanted.
    pub fn new(
        frame: &mut Frame,
        scene: &SceneView,
        viewport: &Viewport,
        wants: impl Fn(&RenderInstance, Tag) -> bool + Sync,
    ) -> Self {
        let (pass, shaders) = (scene.pass, scene.shaders.clone());
        let items = cull(scene, viewport, wants);
        let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.instance.bounds));
        let (mut blended, mut solid): (Vec<_>, Vec<_>) =
            items.iter().partition(|item| item.key.has(features::BLEND));

        // The sorts are stable, so that ties keep the order of the file.
        solid.par_sort_by(|a, b| a.depth.total_cmp(&b.depth));
        blended.par_sort_by(|a, b| b.depth.total_cmp(&a.depth));
        let solid = group_batches(&solid);

        let (mut next_row, eye) = (frame.instance_data.len(), viewport.view.eye);
        let in_order = solid.par_iter().map(|(_, item)| item).chain(&blended);
        let in_order = in_order.with_min_len(INSTANCES_PER_TASK);
        if shaders.is_empty() {
            // In place: a temporary of this size costs page faults in every frame.
            frame.instance_data.resize(next_row + instances::ROWS * items.len(), [0.0; 4]);
            let slots = frame.instance_data[next_row..].as_chunks_mut().0;
            in_order
                .zip(slots)
                .for_each(|(item, rows)| *rows = instances::rows(item.instance, eye));
        } else {
            let rows =
                in_order.flat_map_iter(|it| instances::rows_for(it.instance, eye, it.is_custom));
            frame.instance_data.par_extend(rows);
        }

        let material_sets = bind_materials(frame, &items, pass, &viewport.lights);
        let mut record = |first: &Item, count: usize| {
            let RenderInstance { mesh, material, .. } = first.instance;
            let draw = Draw {
                binding_sets: [None, Some(material_sets(first.instance))],
                ..instances::draw(PipelineId(0), mesh.buffers(&material.name), next_row, count)
            };
            next_row += (instances::ROWS + usize::from(first.is_custom)) * count;
            draw
        };
        let (mut keys, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut entry = |draw, key| {
            let add = || {
                keys.push(key);
                keys.len() - 1
            };
            Entry { draw, key: *numbers.entry(key).or_insert_with(add) }
        };
        let batches = solid.chunk_by(|a, b| a.0 == b.0).map(|batch| (batch[0].1, batch.len()));
        let solid = batches.map(|(first, count)| entry(record(first, count), first.key)).collect();
        let shows_inside = |item: &Item| item.key.has(features::DOUBLE_SIDED);
        let mut in_order = Vec::new();
        for run in blended.chunk_by(|a, b| a.batch_key() == b.batch_key() && !shows_inside(a)) {
            let (draw, mut key) = (record(run[0], run.len()), run[0].key);
            // Back faces before front faces puts the triangles of a convex shell in order.
            if shows_inside(run[0]) {
                in_order.push(entry(draw.clone(), PipelineKey { cull: Cull::Front, ..key }));
                key.cull = Cull::Back;
            }
            in_order.push(entry(draw, key));
        }
        Self { bounds, keys, shaders, solid, blended: in_order }
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn any(&self, holds: impl Fn(&PipelineKey) -> bool) -> bool {
        self.keys.iter().any(holds)
    }

    /// The opaque and alpha-tested draws.
    pub fn solid(&self, frame: &mut Frame, view: ViewSet, adapt: PipelineOverride) -> Vec<Draw> {
        self.record(&self.solid, frame, view, adapt)
    }

    /// The same for those that blend.
    pub fn blended(&self, frame: &mut Frame, view: ViewSet, adapt: PipelineOverride) -> Vec<Draw> {
        self.record(&self.blended, frame, view, adapt)
    }

    fn record(
        &self,
        all: &[Entry],
        frame: &mut Frame,
        view: ViewSet,
        adapt: PipelineOverride,
    ) -> Vec<Draw> {
        let mut pipelines = vec![None; self.keys.len()];
        let mut draws = Vec::with_capacity(all.len());
        for Entry { draw, key: number } in all {
            let key = &self.keys[*number];
            let add = || Some(frame.add_pipeline(adapt(key, key.pipeline(&self.shaders, view)?)?));
            if let Some(pipeline) = *pipelines[*number].get_or_insert_with(add) {
                let binding_sets = [Some(view.id), draw.binding_sets[1]];
                draws.push(Draw { pipeline, binding_sets, ..draw.clone() });
            }
        }
        draws
    }
}

/// Changes the pipeline of the draws with a key, or leaves them out.
pub type PipelineOverride<'a> = &'a dyn Fn(&PipelineKey, Pipeline) -> Option<Pipeline>;

/// Draws everything as it is.
pub const UNCHANGED: PipelineOverride = &|_, pipeline| Some(pipeline);

impl Item<'_> {
    /// Equal for items that can be instances of one draw.
    fn batch_key(&self) -> impl Eq + Hash {
        (&self.instance.mesh, &self.instance.material, self.key.front, self.key.tag)
    }
}

fn cull<'a>(
    scene: &'a SceneView,
    viewport: &Viewport,
    wants: impl Fn(&RenderInstance, Tag) -> bool + Sync,
) -> Vec<Item<'a>> {
    let view = &viewport.view;
    let is_in_mirror = view.view_from_world.determinant() < 0.0;
    let of_view = if viewport.is_orthographic() { features::ORTHOGRAPHIC } else { 0 };
    let item = |(number, instance): (usize, &'a RenderInstance)| {
        let RenderInstance { mesh, material, world_from_object, bounds, .. } = instance;
        let (half_size, tag) = ((bounds.max - bounds.min) / 2.0, scene.tag(number));
        let (geometry, centre) = (&mesh.geometry, bounds.min - view.eye + half_size);
        let may_show = !geometry.indices.is_empty() && viewport.may_see(centre, half_size);
        if !(may_show && wants(instance, tag)) {
            return None;
        }
        let mut material = material.key(scene.pass, geometry);
        material.specialisation.features |= of_view;
        let is_mirrored = (world_from_object.matrix3.determinant() < 0.0) != is_in_mirror;
        let is_one_sided = geometry.topology == Topology::Triangles
            && !material.specialisation.has(features::DOUBLE_SIDED);
        let key = PipelineKey {
            vertex: material.vertex,
            fragment: material.fragment,
            specialisation: material.specialisation,
            front: if is_mirrored { Winding::Clockwise } else { Winding::CounterClockwise },
            cull: if is_one_sided { Cull::Back } else { Cull::None },
            may_discard: material.has_custom_fragment
                || material.specialisation.has(features::MASK),
            tag,
        };
        let depth = -view.view_from_world.row(2).dot(centre);
        Some(Item { instance, key, is_custom: material.is_custom(), depth })
    };
    let instances = scene.instances.par_iter().enumerate();
    instances.with_min_len(INSTANCES_PER_TASK).filter_map(item).collect()
}

/// Adds a binding set for each distinct material, and returns the way to an instance's.
fn bind_materials<'a>(
    frame: &mut Frame,
    items: &[Item<'a>],
    pass: Pass,
    lights: &Lights,
) -> impl Fn(&RenderInstance) -> BindingSetId + use<'a> {
    let (first, mut distinct) = (frame.binding_sets.len(), Vec::new());
    let mut sets = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    for material in items.iter().map(|item| &item.instance.material) {
        sets.entry(material).or_insert_with(|| {
            distinct.push((&**material, material.pass_key(pass)));
            BindingSetId(first + distinct.len() - 1)
        });
    }
    material::load_textures(distinct.iter().copied());
    let context = lights.bind_context();
    let each = distinct.par_iter().with_min_len(INSTANCES_PER_TASK);
    let bindings: Vec<_> = each.map(|(material, key)| material.bindings(key, &context)).collect();
    for ((material, _), bindings) in distinct.iter().zip(bindings) {
        frame.add_binding_set(&material.name, bindings);
    }
    move |instance| sets[&instance.material]
}

/// Moves each item up to the first that it can share a draw with, and the alpha-tested ones to the
/// end. Items of one batch get the same label.
fn group_batches<'a>(items: &[&'a Item<'a>]) -> Vec<((bool, usize), &'a Item<'a>)> {
    let mut firsts = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let label = |(position, &item): (usize, &&'a Item<'a>)| {
        ((item.key.has(features::MASK), *firsts.entry(item.batch_key()).or_insert(position)), item)
    };
    let mut labelled: Vec<_> = items.iter().enumerate().map(label).collect();
    labelled.par_sort_by_key(|&(label, _)| label);
    labelled
}
