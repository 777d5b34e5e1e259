//! A vertex and a fragment shader, with the layouts that their reflection asks for.

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;
use twinframe_base::Result;
use twinframe_shaders::interface::{FIRST_INSTANCE_LOCATION, Resource, ResourceKind, Variable};
use twinframe_shaders::{FLAG_SET, Shader};

use super::device::{Device, Owned};
use super::loop_guard;
use crate::frame::{BINDING_SETS, Pipeline};

/// The vertex buffer binding of the instance data. Those below are the streams, by location.
pub const INSTANCE_BINDING: u32 = FIRST_INSTANCE_LOCATION;

pub const BOTH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

const _: () = assert!(FLAG_SET as usize == BINDING_SETS);

pub struct Program {
    pub name: String,
    pub vertex: Owned<vk::ShaderModule>,
    pub fragment: Owned<vk::ShaderModule>,
    pub layout: Owned<vk::PipelineLayout>,
    pub sets: Vec<Arc<SetLayout>>,
    /// The layout of one more set, if a shader has a loop limit.
    pub loop_guard: Option<Owned<vk::DescriptorSetLayout>>,
    pub push_constant_words: usize,
    /// The inputs that advance once a vertex, and those that advance once an instance.
    pub streams: Vec<Variable>,
    pub instance_inputs: Vec<Variable>,
}

pub struct SetLayout {
    pub raw: Owned<vk::DescriptorSetLayout>,
    /// In order of binding, which is also the order of dynamic offsets.
    pub resources: Vec<Resource>,
}

/// Descriptor sets are cached by their layout's handle, so layouts outlive the programs that share them.
#[derive(Default)]
pub struct SetLayouts(FxHashMap<Vec<(u32, ResourceKind, vk::ShaderStageFlags)>, Arc<SetLayout>>);

impl Program {
    pub fn new(
        device: &Arc<Device>,
        pipeline: &Pipeline,
        layouts: &mut SetLayouts,
    ) -> Result<Self> {
        let name = format!("{} with {}", pipeline.vertex.name(), pipeline.fragment.name());
        check_limits(device, pipeline).map_err(|error| error.within(&name))?;
        let sets = (0..BINDING_SETS as u32)
            .map(|set| layouts.get(device, &format!("{name}, set {set}"), pipeline, set))
            .collect::<Result<Vec<_>>>()?;

        let is_watched = pipeline.vertex.is_watched() || pipeline.fragment.is_watched();
        let loop_guard = is_watched.then(|| loop_guard::layout(device)).transpose();
        let loop_guard = loop_guard.map_err(|error| error.within(&name))?;
        let set_layouts: Vec<_> =
            sets.iter().map(|set| *set.raw).chain(loop_guard.as_deref().copied()).collect();
        let size = pipeline.push_constant_bytes();
        let range = vk::PushConstantRange { stage_flags: BOTH_STAGES, offset: 0, size };
        let range = (size > 0).then_some(range);
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&set_layouts)
            .push_constant_ranges(range.as_slice());
        // SAFETY: `info` borrows all that it points to, and is within the device's limits.
        let layout = unsafe { device.own(&name, device.raw.create_pipeline_layout(&info, None)) }?;

        let inputs = &pipeline.vertex.interface().inputs;
        let (streams, instance_inputs) =
            inputs.split_at(inputs.partition_point(|input| input.location < INSTANCE_BINDING));
        Ok(Self {
            name,
            vertex: create_module(device, &pipeline.vertex)?,
            fragment: create_module(device, &pipeline.fragment)?,
            layout,
            sets,
            loop_guard,
            push_constant_words: size as usize / 4,
            streams: streams.to_vec(),
            instance_inputs: instance_inputs.to_vec(),
        })
    }
}

impl SetLayouts {
    fn get(
        &mut self,
        device: &Arc<Device>,
        name: &str,
        pipeline: &Pipeline,
        set: u32,
    ) -> Result<Arc<SetLayout>> {
        let mut merged = BTreeMap::new();
        for (shader, stage) in [
            (&pipeline.vertex, vk::ShaderStageFlags::VERTEX),
            (&pipeline.fragment, vk::ShaderStageFlags::FRAGMENT),
        ] {
            for resource in shader.interface().resources.iter().filter(|found| found.set == set) {
                let (kept, stages) = merged.entry(resource.binding).or_insert((resource, stage));
                *stages |= stage;
                // One stage may declare only the start of a block.
                if uniform_bytes(resource) > uniform_bytes(kept) {
                    *kept = resource;
                }
            }
        }
        let key: Vec<_> =
            merged.values().map(|&(found, stages)| (found.binding, found.kind, stages)).collect();
        if let Some(layout) = self.0.get(&key) {
            return Ok(layout.clone());
        }
        let describe = |&(resource, stages): &(&Resource, _)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(resource.binding)
                .descriptor_type(descriptor_type(resource.kind))
                .descriptor_count(1)
                .stage_flags(stages)
        };
        let bindings: Vec<_> = merged.values().map(describe).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: `info` borrows all that it points to, and no binding number repeats.
        let raw =
            unsafe { device.own(name, device.raw.create_descriptor_set_layout(&info, None)) }?;
        let resources = merged.into_values().map(|entry| entry.0.clone()).collect();
        Ok(self.0.entry(key).or_insert(SetLayout { raw, resources }.into()).clone())
    }
}

/// Uniforms are dynamic, so that a set stays the same while their values change.
pub fn descriptor_type(kind: ResourceKind) -> vk::DescriptorType {
    match kind {
        ResourceKind::Uniforms { .. } => vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC,
        ResourceKind::Texture2d
        | ResourceKind::TextureCube
        | ResourceKind::Texture3d
        | ResourceKind::DepthLayers => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
        ResourceKind::InputAttachment { .. } => vk::DescriptorType::INPUT_ATTACHMENT,
    }
}

fn uniform_bytes(resource: &Resource) -> u32 {
    if let ResourceKind::Uniforms { bytes } = resource.kind { bytes } else { 0 }
}

fn create_module(device: &Arc<Device>, shader: &Shader) -> Result<Owned<vk::ShaderModule>> {
    let words: Vec<_> =
        shader.spirv().as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
    let info = vk::ShaderModuleCreateInfo::default().code(&words);
    // SAFETY: the SPIR-V is our own, compiled for Vulkan 1.2, or was checked as it was loaded.
    unsafe { device.own(shader.name(), device.raw.create_shader_module(&info, None)) }
}

fn check_limits(device: &Device, pipeline: &Pipeline) -> Result<()> {
    let limits = &device.adapter.limits;
    let (vertex, fragment) = (pipeline.vertex.interface(), pipeline.fragment.interface());
    let most_in_a_stage = |wanted| {
        let [in_vertex, in_fragment] = [vertex, fragment].map(|stage| {
            stage.resources.iter().filter(|found| descriptor_type(found.kind) == wanted).count()
        });
        in_vertex.max(in_fragment) as u32
    };
    let locations = |variables: &[Variable]| variables.last().map_or(0, |last| last.location + 1);
    let textures = most_in_a_stage(vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
    let blocks = most_in_a_stage(vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC);
    let block_bytes = pipeline.resources().map(uniform_bytes).max().unwrap_or(0);
    let needs = [
        ("textures in a shader", textures, limits.max_per_stage_descriptor_samplers),
        ("uniform blocks", blocks, limits.max_descriptor_set_uniform_buffers_dynamic),
        ("bytes in a uniform block", block_bytes, limits.max_uniform_buffer_range),
        ("bytes of push constants", pipeline.push_constant_bytes(), limits.max_push_constants_size),
        ("vertex inputs", locations(&vertex.inputs), limits.max_vertex_input_attributes),
        ("varyings", locations(&vertex.outputs), limits.max_vertex_output_components / 4),
    ];
    let error =
        |(what, needed, limit)| device.lacks(format!("{needed} {what}: its limit is {limit}"));
    needs.into_iter().find(|(_, needed, limit)| needed > limit).map(error).map_or(Ok(()), Err)
}
