//! What casts shadows, and draws of it that need no more than its shape.

use glam::{DVec3, DVec4, Mat4, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_shaders::ShaderId;

use super::lamp::Lamp;
use crate::frame::{Binding, BindingSetId, Draw, Frame, Mesh, Pipeline, PipelineId};
use crate::passes::builder::Builder;
use crate::passes::stage::{Stage, Tag};
use crate::passes::{materials, queue, space};
use crate::scene::{AlphaMode, Instance, Material, Slot, Topology};
use crate::shading::block::Block;
use crate::shading::features::{self, LightCounts, Specialisation};
use crate::shading::look::{Look, bit};
use crate::shared::Shared;

pub struct Caster<'a> {
    pub instance: &'a Instance,
    pub tag: Tag,
    /// Casters of one group can be instances of one draw.
    group: usize,
}

struct Group {
    mesh: Shared<Mesh>,
    holes: Option<Surface>,
}

/// A material, as far as caster.frag reads it.
#[derive(Clone, Copy)]
struct Surface {
    set: BindingSetId,
    specialisation: Specialisation,
}

pub struct Casters<'a> {
    pub stage: &'a Stage<'a>,
    /// In order of group.
    pub all: Vec<Caster<'a>>,
    groups: Vec<Group>,
    without_holes: Surface,
}

/// How casters are drawn.
pub struct Casting {
    pub clip_from_world: Mat4,
    /// What lies behind this plane is cut away.
    pub floor: Option<DVec4>,
    /// The fixed-function state. With caster.frag as its shader, heights over `floor` are written.
    pub state: Pipeline,
}

impl<'a> Casters<'a> {
    pub fn new(builder: &mut Builder, stage: &'a Stage) -> Self {
        let instances = &stage.scene.instances;
        let (mut all, mut groups) = (Vec::with_capacity(instances.len()), Vec::new());
        let mut numbers = FxHashMap::with_capacity_and_hasher(instances.len(), Default::default());
        for (index, instance) in
            instances.iter().enumerate().filter(|(_, instance)| casts(instance))
        {
            let Instance { geometry, material, .. } = instance;
            let alpha_varies =
                geometry.colors.is_some() || material.maps.contains_key(&Slot::BaseColor);
            let may_have_holes = alpha_varies && material.alpha_mode != AlphaMode::Opaque;
            let key = (geometry, may_have_holes.then_some(material));
            let group = *numbers.entry(key).or_insert_with(|| {
                let look = may_have_holes.then(|| {
                    Look::physical(material, builder.settings, builder.view.lens).on(geometry)
                });
                let look =
                    look.filter(|look| look.specialisation.has(features::MASK | features::BLEND));
                let holes = look.map(|look| Surface::new(builder, material, look));
                groups
                    .push(Group { mesh: builder.resources.mesh(geometry, &material.name), holes });
                groups.len() - 1
            });
            all.push(Caster { instance, tag: stage.tag(index), group });
        }
        all.par_sort_by_key(|caster| caster.group);

        let plain = Material::default();
        let look = Look::physical(&plain, builder.settings, builder.view.lens);
        Self { stage, all, groups, without_holes: Surface::new(builder, &plain, look) }
    }

    /// Those that can keep a lamp's light from anything.
    pub fn of(&self, lamp: &Lamp) -> impl Iterator<Item = &Caster<'a>> {
        let bottom = space::plane(DVec3::Y, self.stage.scene.bounds.min);
        self.all.iter().filter(move |Caster { instance, .. }| {
            let Instance { bounds, material, .. } = instance;
            // Leaving a wide floor out lets the maps close in on what stands on it.
            let is_floor = lamp.is_over(bottom)
                && space::height(bottom, bounds.max) <= 0.01 * self.stage.tolerance;
            let is_bulb =
                lamp.is_within(bounds) && (material.unlit || material.emissive != Vec3::ZERO);
            lamp.reaches(bounds) && !is_floor && !is_bulb
        })
    }

    /// Those that stand in front of a receiver's plane.
    pub fn over(&self, plane: DVec4, lamp: &Lamp) -> impl Iterator<Item = &Caster<'a>> {
        self.of(lamp).filter(move |caster| {
            !caster.tag.receives
                && space::span(plane, &caster.instance.bounds).1 > self.stage.tolerance
        })
    }

    pub fn has_holes(&self, caster: &Caster) -> bool {
        self.groups[caster.group].holes.is_some()
    }

    /// `chosen` must be in the order of [`Self::all`].
    pub fn draws(&self, builder: &mut Builder, chosen: &[&Caster], casting: &Casting) -> Vec<Draw> {
        let eye = builder.view.eye;
        let floor = casting.floor.map_or(DVec4::W, |floor| space::from_eye(floor, eye));
        let cut = Binding::Uniforms(Block::new().with(floor.as_vec4()).words());
        let bindings = vec![builder.view_block(casting.clip_from_world), cut];
        let frame = &mut builder.frame;
        let view_set = frame.add_binding_set("casters", bindings);

        let needs_fragments = |caster: &&Caster| {
            let bounds = &caster.instance.bounds;
            casting.state.fragment == ShaderId::CasterFrag
                || casting
                    .floor
                    .is_some_and(|floor| space::span(floor, bounds).0 < -self.stage.tolerance)
        };
        let mut pipelines = FxHashMap::default();
        let draw = |batch: &[&Caster]| {
            let Group { mesh, holes } = &self.groups[batch[0].group];
            let surface =
                holes.or_else(|| batch.iter().any(needs_fragments).then_some(self.without_holes));
            let specialisation = surface.map(|surface| surface.specialisation);
            let pipeline = *pipelines
                .entry(specialisation)
                .or_insert_with(|| pipeline(frame, &casting.state, specialisation));
            let first_instance_row = frame.instance_data.len() as u32;
            for Caster { instance, .. } in batch {
                match surface {
                    Some(_) => frame.instance_data.extend(queue::rows(instance, eye)),
                    None => frame.instance_data.extend(queue::placement(instance, eye)),
                }
            }
            Draw {
                pipeline,
                binding_sets: [Some(view_set), surface.map(|surface| surface.set)],
                mesh: mesh.clone(),
                indices: 0..mesh.indices.len() as u32,
                first_instance_row,
                instances: batch.len() as u32,
                push_constants: Vec::new(),
            }
        };
        chosen.chunk_by(|a, b| a.group == b.group).map(draw).collect()
    }
}

/// A shadow is all or nothing, so what lets most light straight through casts none. Solid glass
/// bends it aside.
fn casts(Instance { geometry, material, role, .. }: &Instance) -> bool {
    let is_faint = match material.alpha_mode {
        AlphaMode::Opaque => false,
        AlphaMode::Mask { cutoff } => material.base_color.w < cutoff,
        AlphaMode::Blend => material.base_color.w < 0.5,
    };
    let is_pane = material.transmission > 0.5
        && material.thickness == 0.0
        && !material.maps.contains_key(&Slot::Transmission);
    let has_area = geometry.topology == Topology::Triangles && !geometry.indices.is_empty();
    role.casts_shadows && has_area && !is_faint && !is_pane
}

impl Surface {
    fn new(builder: &mut Builder, material: &Material, mut look: Look) -> Self {
        look.fragment = ShaderId::CasterFrag;
        look.specialisation.keep_maps(bit(Slot::BaseColor));
        look.specialisation.features &= features::MASK | features::BLEND | features::VERTEX_COLORS;
        let set = materials::binding_set(builder, material, &look);
        Self { set, specialisation: look.specialisation }
    }
}

/// Both sides of a triangle cast, since a mesh need not be closed.
fn pipeline(frame: &mut Frame, state: &Pipeline, surface: Option<Specialisation>) -> PipelineId {
    let (vertex, fragment) = match surface {
        Some(_) => (ShaderId::TriangleVert, ShaderId::CasterFrag),
        None => (ShaderId::CasterVert, ShaderId::DepthFrag),
    };
    let constants =
        surface.map_or_else(Vec::new, |surface| surface.constants(LightCounts::default()));
    let (vertex, fragment) = (vertex.into(), fragment.into());
    frame.add_pipeline(Pipeline { vertex, fragment, constants, ..state.clone() })
}
