//! What casts shadows, and draws of it that need no more than its shape.

use std::borrow::Cow;

use glam::{DVec3, DVec4, Mat4, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_gpu::frame::{Binding, BindingSetId, Draw, Frame, Mesh, Pipeline, PipelineId};
use twinframe_scene::settings::shader;
use twinframe_scene::{AlphaMode, Instance, Material, Slot, Topology};
use twinframe_shaders::ShaderId;

use super::lamp::Lamp;
use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::stage::{Stage, Tag};
use crate::legacy_passes::{materials, queue, space};
use crate::shading::block::Block;
use crate::shading::features::{self, LightCounts, Specialisation};
use crate::shading::look::{Look, bit};

pub struct Caster<'a> {
    pub instance: &'a Instance,
    pub tag: Tag,
    /// Casters of one group can be instances of one draw.
    group: usize,
}

struct Group {
    mesh: Shared<Mesh>,
    /// None if its shape is all there is to it.
    surface: Option<Surface>,
}

/// A material, as far as caster.frag reads it.
#[derive(Clone, Copy)]
struct Surface {
    set: BindingSetId,
    variant: Variant,
}

/// All that a caster's pipeline differs by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    specialisation: Specialisation,
    is_own: bool,
    has_holes: bool,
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
        let settings = builder.settings;
        let is_moved = settings.shader(shader::Stage::Vertex).is_some();
        let own_fragments = settings.shader(shader::Stage::Fragment).map(|shader| &shader.traits);
        let casting = |(_, instance): &(_, &Instance)| casts(instance, own_fragments.is_some());
        for (index, instance) in instances.iter().enumerate().filter(casting) {
            let Instance { geometry, material, .. } = instance;
            let alpha_varies = geometry.colors.is_some()
                || material.maps.contains_key(&Slot::BaseColor)
                || own_fragments.is_some();
            let needs_material = (alpha_varies && material.alpha_mode != AlphaMode::Opaque)
                || is_moved
                || own_fragments.is_some_and(|traits| traits.discards);
            let key = (geometry, needs_material.then_some(material));
            let group = *numbers.entry(key).or_insert_with(|| {
                let surface = needs_material.then(|| Surface::of(builder, instance)).flatten();
                let mesh = builder.resources.mesh(geometry, &material.name);
                groups.push(Group { mesh, surface });
                groups.len() - 1
            });
            all.push(Caster { instance, tag: stage.tag(index), group });
        }
        all.par_sort_by_key(|caster| caster.group);

        let plain = Material::default();
        let look = Look::physical(&plain, builder.settings, builder.view.lens);
        Self { stage, all, groups, without_holes: Surface::new(builder, &plain, look, false) }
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
        self.groups[caster.group].surface.is_some_and(|surface| surface.variant.has_holes)
    }

    /// `chosen` must be in the order of [`Self::all`].
    pub fn draws(&self, builder: &mut Builder, chosen: &[&Caster], casting: &Casting) -> Vec<Draw> {
        let eye = builder.view.eye;
        let floor = casting.floor.map_or(DVec4::W, |floor| space::from_eye(floor, eye));
        let cut = Binding::Uniforms(Block::new().with(floor.as_vec4()).words());
        let bindings = vec![builder.view_block(casting.clip_from_world), cut];
        let view_set = builder.view_set("casters", bindings);
        let frame = &mut builder.frame;

        let needs_fragments = |caster: &&Caster| {
            let bounds = &caster.instance.bounds;
            casting.state.fragment == ShaderId::CasterFrag
                || casting
                    .floor
                    .is_some_and(|floor| space::span(floor, bounds).0 < -self.stage.tolerance)
        };
        let mut pipelines = FxHashMap::default();
        let draw = |batch: &[&Caster]| {
            let Group { mesh, surface } = &self.groups[batch[0].group];
            let is_cut = batch.iter().any(needs_fragments);
            let surface = surface.or(is_cut.then_some(self.without_holes));
            let variant = surface.map(|Surface { variant, .. }| Variant {
                has_holes: variant.has_holes || is_cut,
                ..variant
            });
            let pipeline = *pipelines
                .entry(variant)
                .or_insert_with(|| pipeline(frame, &casting.state, variant));
            let first_instance_row = frame.instance_data.len() as u32;
            for Caster { instance, .. } in batch {
                match variant {
                    Some(it) => {
                        frame.instance_data.extend(queue::rows_for(instance, eye, it.is_own))
                    }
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
fn casts(Instance { geometry, material, role, .. }: &Instance, is_shaded_by_own: bool) -> bool {
    let is_faint = match material.alpha_mode {
        AlphaMode::Opaque => false,
        AlphaMode::Mask { cutoff } => material.base_color.w < cutoff,
        AlphaMode::Blend => material.base_color.w < 0.5,
    };
    let is_pane = material.transmission > 0.5
        && material.thickness == 0.0
        && !material.maps.contains_key(&Slot::Transmission);
    let has_area = geometry.topology == Topology::Triangles && !geometry.indices.is_empty();
    role.casts_shadows && has_area && (is_shaded_by_own || !(is_faint || is_pane))
}

impl Surface {
    /// None if it turns out to have no holes, and not to move.
    fn of(builder: &mut Builder, Instance { geometry, material, .. }: &Instance) -> Option<Self> {
        let (settings, mut material) = (builder.settings, Cow::Borrowed(&**material));
        let own_fragments = settings.shader(shader::Stage::Fragment);
        if own_fragments.is_some() && material.alpha_mode == AlphaMode::Blend {
            material.to_mut().alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
        }
        let look = Look::physical(&material, settings, builder.view.lens);
        let mut look = look.with_custom_shaders(&material, settings).on(geometry);
        let has_holes = look.specialisation.has(features::MASK | features::BLEND)
            || own_fragments.is_some_and(|shader| shader.traits.discards);
        if own_fragments.is_some() {
            look.mask_by_own_alpha();
        }
        (has_holes || look.is_own()).then(|| Self::new(builder, &material, look, has_holes))
    }

    fn new(builder: &mut Builder, material: &Material, mut look: Look, has_holes: bool) -> Self {
        look.fragment = ShaderId::CasterFrag;
        look.specialisation.keep_maps(bit(Slot::BaseColor));
        if !look.is_own() {
            look.specialisation.features &=
                features::MASK | features::BLEND | features::VERTEX_COLORS;
        }
        let variant =
            Variant { specialisation: look.specialisation, is_own: look.is_own(), has_holes };
        Self { set: materials::binding_set(builder, material, &look), variant }
    }
}

/// Both sides of a triangle cast, since a mesh need not be closed.
fn pipeline(frame: &mut Frame, state: &Pipeline, variant: Option<Variant>) -> PipelineId {
    let vertex = match variant {
        Some(Variant { is_own: true, .. }) => ShaderId::CustomVert,
        Some(_) => ShaderId::TriangleVert,
        None => ShaderId::CasterVert,
    };
    let has_holes = variant.is_some_and(|variant| variant.has_holes);
    let fragment = if has_holes { ShaderId::CasterFrag } else { ShaderId::DepthFrag };
    let constants =
        variant.map_or_else(Vec::new, |it| it.specialisation.constants(LightCounts::default()));
    let (vertex, fragment) = (vertex.into(), fragment.into());
    frame.add_pipeline(Pipeline { vertex, fragment, constants, ..state.clone() })
}
