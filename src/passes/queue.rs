//! The draws of a scene: culled to the view, joined into instanced batches, and sorted.

use glam::{DMat3, DVec3};
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::materials;
use super::variant::Variant;
use crate::frame::{BindingSetId, Cull, Draw, PipelineId};
use crate::scene::{Instance, Material, Snapshot};
use crate::shading::features;
use crate::shading::look::{Look, bit};
use crate::shading::material::texture_source;

/// A draw that lacks only the view's binding set.
struct Entry {
    draw: Draw,
    transmits: bool,
}

#[derive(Default)]
pub struct Queue {
    /// Opaque and then masked draws, each from front to back.
    solid: Vec<Entry>,
    /// From back to front.
    blended: Vec<Entry>,
}

/// An instance that may be in view.
struct Item<'a> {
    instance: &'a Instance,
    /// Into the materials in view.
    material: usize,
    variant: Variant,
    /// Of its centre, along the view axis.
    depth: f64,
}

/// Items that one draw can take, as a key that sorts them into the order of drawing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Batch {
    Opaque(usize),
    Masked(usize),
}

impl Queue {
    pub fn new(builder: &mut Builder, snapshot: &Snapshot) -> Self {
        let (items, materials) = cull(builder, snapshot);
        let material_sets = bind(builder, &materials);
        let mut recorder = Recorder { builder, material_sets, pipelines: FxHashMap::default() };
        let (mut blended, mut solid): (Vec<_>, Vec<_>) =
            items.iter().partition(|item| item.variant.specialisation.has(features::BLEND));
        let mut queue = Self::default();

        // The sorts are stable, so that ties keep the order of the file.
        solid.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let batched = into_batches(&solid);
        for batch in batched.chunk_by(|a, b| a.0 == b.0) {
            let draw = recorder.record(batch[0].1, batch.iter().map(|(_, item)| item.instance));
            queue.solid.push(draw);
        }

        blended.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        for run in blended.chunk_by(|a, b| a.key() == b.key() && !a.shows_inside()) {
            let mut entry = recorder.record(run[0], run.iter().map(|item| item.instance));
            if run[0].shows_inside() {
                // Back faces before front faces puts the triangles of a convex shell in order.
                let pipeline = recorder.pipeline(run[0].variant.culling(Cull::Front));
                queue
                    .blended
                    .push(Entry { draw: Draw { pipeline, ..entry.draw.clone() }, ..entry });
                entry.draw.pipeline = recorder.pipeline(run[0].variant.culling(Cull::Back));
            }
            queue.blended.push(entry);
        }
        queue
    }

    pub fn is_empty(&self) -> bool {
        self.solid.is_empty() && self.blended.is_empty()
    }

    pub fn transmits(&self) -> bool {
        self.solid.iter().chain(&self.blended).any(|entry| entry.transmits)
    }

    /// Every draw in order, with the sky where it shades the fewest pixels.
    pub fn draws(&self, view_set: BindingSetId, sky: Option<Draw>) -> Vec<Draw> {
        self.select(view_set, sky, true)
    }

    /// As [`Self::draws`], without those that transmit.
    pub fn draws_behind_glass(&self, view_set: BindingSetId, sky: Option<Draw>) -> Vec<Draw> {
        self.select(view_set, sky, false)
    }

    fn select(&self, view_set: BindingSetId, sky: Option<Draw>, with_glass: bool) -> Vec<Draw> {
        let complete = |Entry { draw, transmits }: &Entry| {
            let binding_sets = [Some(view_set), draw.binding_sets[1]];
            (with_glass || !transmits).then(|| Draw { binding_sets, ..draw.clone() })
        };
        let mut draws = Vec::with_capacity(self.solid.len() + 1 + self.blended.len());
        draws.extend(self.solid.iter().filter_map(complete));
        draws.extend(sky);
        draws.extend(self.blended.iter().filter_map(complete));
        draws
    }
}

impl Item<'_> {
    /// Equal for items that can be instances of one draw.
    fn key(&self) -> impl Eq + std::hash::Hash {
        (&self.instance.geometry, self.material, self.variant.front)
    }

    fn shows_inside(&self) -> bool {
        self.variant.specialisation.has(features::DOUBLE_SIDED)
    }
}

/// Finds what may be in view, and the distinct materials of that.
fn cull<'a>(
    builder: &mut Builder,
    snapshot: &'a Snapshot,
) -> (Vec<Item<'a>>, Vec<(&'a Material, Look)>) {
    let (view, settings) = (builder.view, builder.settings);
    let mut items = Vec::with_capacity(snapshot.instances.len());
    let mut in_view = Vec::new();
    let mut indices = FxHashMap::with_capacity_and_hasher(items.capacity(), Default::default());
    for instance in &snapshot.instances {
        let Instance { geometry, material, world_from_object, bounds, .. } = instance;
        let index = indices.entry(material).or_insert_with(|| {
            // Textures outlast frames that do not read them, as long as the scene has them.
            for (&slot, map) in &material.maps {
                builder.resources.texture(&texture_source(material, slot, map));
            }
            None
        });
        let half_size = (bounds.max - bounds.min) / 2.0;
        let centre = bounds.min - view.eye + half_size;
        if geometry.indices.is_empty() || !builder.projection.may_see(centre, half_size) {
            builder.resources.keep_mesh(geometry);
            continue;
        }
        let material = *index.get_or_insert_with(|| {
            in_view.push((&**material, Look::new(material, settings, view.lens)));
            in_view.len() - 1
        });
        let is_mirrored = world_from_object.matrix3.determinant() < 0.0;
        let variant = Variant::new(&in_view[material].1, geometry, is_mirrored);
        let depth = -view.view_from_world.row(2).dot(centre);
        items.push(Item { instance, material, variant, depth });
    }
    (items, in_view)
}

fn bind(builder: &mut Builder, in_view: &[(&Material, Look)]) -> Vec<BindingSetId> {
    builder.resources.prepare_textures(in_view.iter().flat_map(|(material, look)| {
        let maps = material.maps.iter();
        maps.filter(|(slot, _)| look.specialisation.maps & bit(**slot) != 0)
            .map(|(&slot, map)| (texture_source(material, slot, map), &*material.name))
    }));
    in_view.iter().map(|(material, look)| materials::binding_set(builder, material, look)).collect()
}

/// Moves each item up to the first that it can share a draw with.
fn into_batches<'a>(items: &[&'a Item<'a>]) -> Vec<(Batch, &'a Item<'a>)> {
    let mut firsts = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let batch = |(position, &item): (usize, &&'a Item<'a>)| {
        let first = *firsts.entry(item.key()).or_insert(position);
        let is_masked = item.variant.specialisation.has(features::MASK);
        (if is_masked { Batch::Masked(first) } else { Batch::Opaque(first) }, item)
    };
    let mut batched: Vec<_> = items.iter().enumerate().map(batch).collect();
    batched.sort_by_key(|&(batch, _)| batch);
    batched
}

struct Recorder<'a, 'b> {
    builder: &'a mut Builder<'b>,
    material_sets: Vec<BindingSetId>,
    pipelines: FxHashMap<Variant, PipelineId>,
}

impl Recorder<'_, '_> {
    fn pipeline(&mut self, variant: Variant) -> PipelineId {
        let lights = self.builder.lights.counts();
        *(self.pipelines.entry(variant))
            .or_insert_with(|| self.builder.frame.add_pipeline(variant.pipeline(lights)))
    }

    fn record<'i>(
        &mut self,
        first: &Item,
        instances: impl ExactSizeIterator<Item = &'i Instance>,
    ) -> Entry {
        let Instance { geometry, material, .. } = first.instance;
        let mesh = self.builder.resources.mesh(geometry, &material.name);
        let draw = Draw {
            pipeline: self.pipeline(first.variant),
            binding_sets: [None, Some(self.material_sets[first.material])],
            indices: 0..mesh.indices.len() as u32,
            mesh,
            first_instance_row: self.builder.frame.instance_data.len() as u32,
            instances: instances.len() as u32,
            push_constants: Vec::new(),
        };
        for instance in instances {
            self.builder.frame.instance_data.extend(rows(instance, self.builder.view.eye));
        }
        Entry { draw, transmits: first.variant.specialisation.has(features::TRANSMISSION) }
    }
}

/// An instance as vertex.glsl takes it. The eye is subtracted while the numbers are still doubles.
fn rows(instance: &Instance, eye: DVec3) -> [[f32; 4]; 6] {
    let axes = instance.world_from_object.matrix3;
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = axes;
    let origin = instance.world_from_object.translation - eye;
    let handedness = if axes.determinant() < 0.0 { -1.0 } else { 1.0 };
    let scale = (x.length() + y.length() + z.length()) / 3.0;

    // Cofactors point the same way as the inverse transpose, and exist for a flattened node too.
    let cofactors = [y.cross(z), z.cross(x), x.cross(y)];
    let largest =
        cofactors.iter().fold(f64::MIN_POSITIVE, |most, axis| most.max(axis.abs().max_element()));
    let normals =
        DMat3::from_cols(cofactors[0], cofactors[1], cofactors[2]) * (handedness / largest);

    let row = |matrix: DMat3, index, last| matrix.row(index).extend(last).as_vec4().to_array();
    [
        row(axes, 0, origin.x),
        row(axes, 1, origin.y),
        row(axes, 2, origin.z),
        row(normals, 0, handedness),
        row(normals, 1, f64::from(instance.node) + 1.0),
        row(normals, 2, scale),
    ]
}
