//! The draws of a scene: culled to the view, joined into instanced batches, and sorted.

use glam::{DMat3, DVec3};
use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_gpu::frame::{BindingSetId, Cull, Draw, Frame, Pipeline, PipelineId};
use twinframe_scene::{Bounds, Instance, Material};

use super::builder::Builder;
use super::materials;
use super::resources::Resources;
use super::stage::{Stage, Tag};
use super::variant::Variant;
use crate::shading::features;
use crate::shading::look::{Look, bit};
use crate::shading::material::texture_source;

/// The fewest instances or materials that are worth handing to another thread.
pub const GRAIN: usize = 512;

/// The rows of instance data that vertex.glsl takes.
const ROWS: usize = 6;

/// All that a pass may choose a draw's pipeline by. Thousands of draws have only a few kinds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind {
    pub variant: Variant,
    pub tag: Tag,
}

/// A draw that lacks its pipeline and the view's binding set.
struct Entry {
    draw: Draw,
    kind: usize,
}

pub struct Queue {
    /// Of what may be in view.
    pub bounds: Bounds,
    kinds: Vec<Kind>,
    /// Opaque and then masked draws, each from front to back.
    solid: Vec<Entry>,
    /// From back to front.
    blended: Vec<Entry>,
}

/// An instance that may be in view.
struct Item<'a> {
    instance: &'a Instance,
    look: Look,
    /// Into the materials in view.
    material: usize,
    kind: Kind,
    /// Of its centre, along the view axis.
    depth: f64,
}

/// Items that one draw can take, as a key that sorts them into the order of drawing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Batch {
    Opaque(usize),
    Masked(usize),
}

impl Kind {
    pub fn has(&self, features: u32) -> bool {
        self.variant.specialisation.has(features)
    }
}

impl Queue {
    pub fn new(
        builder: &mut Builder,
        stage: &Stage,
        wants: impl Fn(&Instance, Tag) -> bool + Sync,
    ) -> Self {
        let mut items = cull(builder, stage, wants);
        let material_sets = bind(builder, &mut items);
        let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.instance.bounds));
        let (mut blended_items, mut solid_items): (Vec<_>, Vec<_>) =
            items.iter().partition(|item| item.kind.has(features::BLEND));

        // The sorts are stable, so that ties keep the order of the file.
        solid_items.par_sort_by(|a, b| a.depth.total_cmp(&b.depth));
        blended_items.par_sort_by(|a, b| b.depth.total_cmp(&a.depth));
        let batched = into_batches(&solid_items);

        let (next_row, eye) = (builder.frame.instance_data.len(), builder.view.eye);
        let in_order = batched.par_iter().map(|(_, item)| item).chain(&blended_items);
        let (in_order, data) = (in_order.with_min_len(GRAIN), &mut builder.frame.instance_data);
        if builder.own.is_some() {
            data.par_extend(
                in_order.flat_map_iter(|item| rows_for(item.instance, eye, item.look.is_own())),
            );
        } else {
            let rows: Vec<_> = in_order.map(|item| rows(item.instance, eye)).collect();
            data.extend_from_slice(rows.as_flattened());
        }

        let (kinds, numbers) = Default::default();
        let mut recorder =
            Recorder { resources: builder.resources, material_sets, next_row, kinds, numbers };
        let batches = batched.chunk_by(|a, b| a.0 == b.0);
        let solid = batches.map(|batch| recorder.record(batch[0].1, batch.len())).collect();
        let mut blended = Vec::new();
        for run in blended_items.chunk_by(|a, b| a.key() == b.key() && !a.shows_inside()) {
            let entry = recorder.record(run[0], run.len());
            if run[0].shows_inside() {
                // Back faces before front faces puts the triangles of a convex shell in order.
                let Kind { variant, tag } = run[0].kind;
                blended.extend([Cull::Front, Cull::Back].map(|cull| Entry {
                    draw: entry.draw.clone(),
                    kind: recorder.number(Kind { variant: variant.culling(cull), tag }),
                }));
            } else {
                blended.push(entry);
            }
        }
        Self { bounds, kinds: recorder.kinds, solid, blended }
    }

    pub fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    pub fn any(&self, holds: impl Fn(&Kind) -> bool) -> bool {
        self.kinds.iter().any(holds)
    }

    pub fn transmits(&self) -> bool {
        self.any(|kind| kind.has(features::TRANSMISSION))
    }

    /// The opaque and masked draws of the kinds that are given a pipeline.
    pub fn solid(
        &self,
        frame: &mut Frame,
        view_set: BindingSetId,
        pipeline: impl Fn(&Kind) -> Option<Pipeline>,
    ) -> Vec<Draw> {
        self.complete(&self.solid, frame, view_set, &pipeline)
    }

    /// The same for those that blend.
    pub fn blended(
        &self,
        frame: &mut Frame,
        view_set: BindingSetId,
        pipeline: impl Fn(&Kind) -> Option<Pipeline>,
    ) -> Vec<Draw> {
        self.complete(&self.blended, frame, view_set, &pipeline)
    }

    fn complete(
        &self,
        entries: &[Entry],
        frame: &mut Frame,
        view_set: BindingSetId,
        pipeline: &dyn Fn(&Kind) -> Option<Pipeline>,
    ) -> Vec<Draw> {
        let mut pipelines = vec![None; self.kinds.len()];
        let mut draws = Vec::with_capacity(entries.len());
        for Entry { draw, kind } in entries {
            let add = || pipeline(&self.kinds[*kind]).map(|pipeline| frame.add_pipeline(pipeline));
            if let Some(pipeline) = *pipelines[*kind].get_or_insert_with(add) {
                let binding_sets = [Some(view_set), draw.binding_sets[1]];
                draws.push(Draw { pipeline, binding_sets, ..draw.clone() });
            }
        }
        draws
    }
}

impl Item<'_> {
    /// Equal for items that can be instances of one draw.
    fn key(&self) -> impl Eq + std::hash::Hash {
        (&self.instance.geometry, self.material, self.kind.variant.front, self.kind.tag)
    }

    fn shows_inside(&self) -> bool {
        self.kind.has(features::DOUBLE_SIDED)
    }
}

/// Finds what may be in view.
fn cull<'a>(
    builder: &mut Builder,
    stage: &'a Stage,
    wants: impl Fn(&Instance, Tag) -> bool + Sync,
) -> Vec<Item<'a>> {
    let (view, settings, projection) = (builder.view, builder.settings, &builder.projection);
    let is_in_mirror = view.view_from_world.determinant() < 0.0;
    let item = |(number, instance): (usize, &'a Instance)| {
        let Instance { geometry, material, world_from_object, bounds, .. } = instance;
        let (half_size, tag) = ((bounds.max - bounds.min) / 2.0, stage.tag(number));
        let centre = bounds.min - view.eye + half_size;
        if geometry.indices.is_empty()
            || !projection.may_see(centre, half_size)
            || !wants(instance, tag)
        {
            return Either::Right(instance);
        }
        let look = Look::new(material, settings, view.lens);
        let is_mirrored = (world_from_object.matrix3.determinant() < 0.0) != is_in_mirror;
        let kind = Kind { variant: Variant::new(&look, geometry, is_mirrored), tag };
        let depth = -view.view_from_world.row(2).dot(centre);
        Either::Left(Item { instance, look, material: 0, kind, depth })
    };
    let instances = stage.scene.instances.par_iter().enumerate().with_min_len(GRAIN);
    let (items, unseen): (_, Vec<_>) = instances.partition_map(item);
    for Instance { geometry, material, .. } in unseen {
        builder.resources.keep_mesh(geometry);
        builder.resources.keep_textures(material);
    }
    items
}

/// Numbers the items' distinct materials, and makes a binding set for each.
fn bind(builder: &mut Builder, items: &mut [Item]) -> Vec<BindingSetId> {
    let mut in_view: Vec<(&Material, Look)> = Vec::new();
    let mut numbers = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    for item in items {
        let material = &item.instance.material;
        item.material = *numbers.entry(material).or_insert_with(|| {
            builder.resources.keep_textures(material);
            in_view.push((material, item.look));
            in_view.len() - 1
        });
    }
    builder.resources.prepare_textures(in_view.iter().flat_map(|(material, look)| {
        let maps = material.maps.iter();
        maps.filter(|(slot, _)| look.specialisation.maps & bit(**slot) != 0)
            .map(|(&slot, map)| (texture_source(material, slot, map), &*material.name))
    }));
    let context = materials::Context::of(builder);
    let wanted = in_view
        .par_iter()
        .with_min_len(GRAIN)
        .map(|(material, look)| context.resources(material, look));
    let add = |((material, look), wanted): (&(&Material, Look), _)| {
        materials::add_set(builder, material, look, wanted)
    };
    in_view.iter().zip(wanted.collect::<Vec<_>>()).map(add).collect()
}

/// Moves each item up to the first that it can share a draw with.
fn into_batches<'a>(items: &[&'a Item<'a>]) -> Vec<(Batch, &'a Item<'a>)> {
    let mut firsts = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let batch = |(position, &item): (usize, &&'a Item<'a>)| {
        let first = *firsts.entry(item.key()).or_insert(position);
        let is_masked = item.kind.has(features::MASK);
        (if is_masked { Batch::Masked(first) } else { Batch::Opaque(first) }, item)
    };
    let mut batched: Vec<_> = items.iter().enumerate().map(batch).collect();
    batched.par_sort_by_key(|&(batch, _)| batch);
    batched
}

/// Makes the draws of items whose rows are already in the frame, in the same order.
struct Recorder<'a> {
    resources: &'a mut Resources,
    material_sets: Vec<BindingSetId>,
    next_row: usize,
    kinds: Vec<Kind>,
    numbers: FxHashMap<Kind, usize>,
}

impl Recorder<'_> {
    fn number(&mut self, kind: Kind) -> usize {
        *self.numbers.entry(kind).or_insert_with(|| {
            self.kinds.push(kind);
            self.kinds.len() - 1
        })
    }

    fn record(&mut self, first: &Item, instances: usize) -> Entry {
        let Instance { geometry, material, .. } = first.instance;
        let mesh = self.resources.mesh(geometry, &material.name);
        let draw = Draw {
            pipeline: PipelineId(0),
            binding_sets: [None, Some(self.material_sets[first.material])],
            indices: 0..mesh.indices.len() as u32,
            mesh,
            first_instance_row: self.next_row as u32,
            instances: instances as u32,
            push_constants: Vec::new(),
        };
        self.next_row += (ROWS + usize::from(first.look.is_own())) * instances;
        Entry { draw, kind: self.number(first.kind) }
    }
}

/// An instance as placement.glsl takes it. The eye is subtracted while the numbers are still doubles.
pub fn placement(instance: &Instance, eye: DVec3) -> [[f32; 4]; 3] {
    let (axes, origin) =
        (instance.world_from_object.matrix3, instance.world_from_object.translation - eye);
    [0, 1, 2].map(|row| axes.row(row).extend(origin[row]).as_vec4().to_array())
}

/// An instance as vertex.glsl takes it, and custom_vertex.glsl if it is drawn with that.
pub fn rows_for(instance: &Instance, eye: DVec3, is_own: bool) -> impl Iterator<Item = [f32; 4]> {
    let origin = instance.world_from_object.translation.as_vec3().extend(1.0);
    rows(instance, eye).into_iter().chain(is_own.then_some(origin.to_array()))
}

fn rows(instance: &Instance, eye: DVec3) -> [[f32; 4]; ROWS] {
    let axes = instance.world_from_object.matrix3;
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = axes;
    let handedness = if axes.determinant() < 0.0 { -1.0 } else { 1.0 };
    let scale = (x.length() + y.length() + z.length()) / 3.0;

    // Cofactors point the same way as the inverse transpose, and exist for a flattened node too.
    let cofactors = [y.cross(z), z.cross(x), x.cross(y)];
    let largest =
        cofactors.iter().fold(f64::MIN_POSITIVE, |most, axis| most.max(axis.abs().max_element()));
    let normals =
        DMat3::from_cols(cofactors[0], cofactors[1], cofactors[2]) * (handedness / largest);

    let row = |index, last| normals.row(index).extend(last).as_vec4().to_array();
    let [world_x, world_y, world_z] = placement(instance, eye);
    [
        world_x,
        world_y,
        world_z,
        row(0, handedness),
        row(1, f64::from(instance.node) + 1.0),
        row(2, scale),
    ]
}
