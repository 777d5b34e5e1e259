//! Specialised pipelines, cached for as long as their shaders are in use.

use std::sync::Arc;

use ash::vk::{self, VertexInputBindingDescription as VertexBinding};
use twinframe_base::{Cache, Cached, Result, Shared};
use twinframe_shaders::Shader;
use twinframe_shaders::interface::Variable;

use super::device::{Device, Owned, Retired};
use super::program::{INSTANCE_BINDING, Program, SetLayouts};
use super::render_pass::Subpass;
use crate::frame::{Blend, Pipeline, StencilFace};

pub struct Pipelines {
    cache: Owned<vk::PipelineCache>,
    set_layouts: SetLayouts,
    programs: Cache<[Shader; 2], Shared<Program>>,
    variants: Cache<Variant, Owned<vk::Pipeline>>,
}

/// A guess: drivers do not tell a pipeline's size.
const PIPELINE_BYTES: usize = 256 << 10;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variant {
    pub pipeline: Pipeline,
    pub subpass: Subpass,
    /// A bit for each location whose stream the mesh lacks.
    pub missing_streams: u32,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::PipelineCacheCreateInfo::default();
        // SAFETY: the cache is new, and starts empty.
        let cache =
            unsafe { device.own("pipelines", device.raw.create_pipeline_cache(&info, None)) };
        let (set_layouts, programs, variants) = Default::default();
        Ok(Self { cache: cache?, set_layouts, programs, variants })
    }

    pub fn program(&mut self, pipeline: &Pipeline) -> Result<Shared<Program>> {
        let shaders = [pipeline.vertex.as_key(), pipeline.fragment.as_key()];
        let make = |shaders: &[Shader; 2]| {
            let program = Program::new(&self.cache.device, pipeline, &mut self.set_layouts)?;
            let shaders = shaders.clone();
            // It has no size, so that the budget never evicts it before its pipelines.
            Ok(Cached::new(program.into(), 0)
                .until(move || shaders.iter().any(Shader::is_abandoned)))
        };
        self.programs.try_get_or_make(shaders, make).cloned()
    }

    pub fn variant(&mut self, variant: Variant) -> Result<vk::Pipeline> {
        if let Some(pipeline) = self.variants.get(&variant) {
            return Ok(**pipeline);
        }
        let program = self.program(&variant.pipeline)?;
        let created = create(&self.cache, &program, &variant)?;
        let pipeline = variant.pipeline.as_key();
        let key = Variant { pipeline: pipeline.clone(), ..variant };
        let entry = Cached::new(created, PIPELINE_BYTES).until(move || pipeline.is_abandoned());
        Ok(**self.variants.get_or_make(key, || entry))
    }

    pub fn end_frame(&mut self) -> Retired {
        Box::new((self.variants.end_frame(), self.programs.end_frame()))
    }
}

fn create(
    cache: &Owned<vk::PipelineCache>,
    program: &Program,
    variant: &Variant,
) -> Result<Owned<vk::Pipeline>> {
    let (device, Variant { pipeline, subpass, missing_streams }) = (&cache.device, variant);
    if let (Some(format), Blend::Over | Blend::Add) = (subpass.color_format, pipeline.blend)
        && !device.format_features(format).contains(vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND)
    {
        return Err(device.lacks(format!("blending in {format:?}")));
    }

    let entries: Vec<_> = (0..pipeline.constants.len() as u32)
        .map(|id| vk::SpecializationMapEntry { constant_id: id, offset: id * 4, size: 4 })
        .collect();
    let specialization = vk::SpecializationInfo::default()
        .map_entries(&entries)
        .data(bytemuck::cast_slice(&pipeline.constants));
    let stage = |stage, module| {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(stage)
            .module(module)
            .name(c"main")
            .specialization_info(&specialization)
    };
    let vertex = stage(vk::ShaderStageFlags::VERTEX, *program.vertex);
    let stages = [vertex, stage(vk::ShaderStageFlags::FRAGMENT, *program.fragment)];

    let (bindings, attributes) = vertex_layout(program, *missing_streams);
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let multisample =
        vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(subpass.samples);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .line_width(1.0)
        .front_face(vk::FrontFace::from_raw(pipeline.front as i32))
        .cull_mode(vk::CullModeFlags::from_raw(pipeline.cull as u32));
    let depth_stencil = depth_stencil(pipeline);
    let color = subpass.color_format.map(|_| blending(pipeline.blend));
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(color.as_slice());

    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .dynamic_state(&dynamic)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth_stencil)
        .color_blend_state(&blend)
        .layout(*program.layout)
        .render_pass(subpass.render_pass);
    let name = format!("{} {:?}", program.name, pipeline.constants);
    // The driver's cache never evicts, so loaded shaders stay out of it.
    let is_built_in = pipeline.vertex.built_in().and(pipeline.fragment.built_in()).is_some();
    let cache = if is_built_in { **cache } else { vk::PipelineCache::null() };
    // SAFETY: `info` borrows all that it points to, and a valid frame's shaders suit each other
    // and the pass.
    unsafe {
        let created = device.raw.create_graphics_pipelines(cache, &[info], None);
        device.own(&name, created.map(|pipelines| pipelines[0]).map_err(|(_, code)| code))
    }
}

fn vertex_layout(
    program: &Program,
    missing_streams: u32,
) -> (Vec<VertexBinding>, Vec<vk::VertexInputAttributeDescription>) {
    let attribute = |input: &Variable, binding, offset| {
        let format = match input.components {
            1 => vk::Format::R32_SFLOAT,
            2 => vk::Format::R32G32_SFLOAT,
            3 => vk::Format::R32G32B32_SFLOAT,
            _ => vk::Format::R32G32B32A32_SFLOAT,
        };
        vk::VertexInputAttributeDescription { location: input.location, binding, format, offset }
    };
    let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
    for input in &program.streams {
        let is_missing = missing_streams & (1 << input.location) != 0;
        let stride = if is_missing { 0 } else { input.components * 4 };
        let input_rate = vk::VertexInputRate::VERTEX;
        bindings.push(VertexBinding { binding: input.location, stride, input_rate });
        attributes.push(attribute(input, input.location, 0));
    }
    let row_offset = |location| (location - INSTANCE_BINDING) * size_of::<[f32; 4]>() as u32;
    for input in &program.instance_inputs {
        attributes.push(attribute(input, INSTANCE_BINDING, row_offset(input.location)));
    }
    if let Some(last) = program.instance_inputs.last() {
        let (stride, input_rate) = (row_offset(last.location + 1), vk::VertexInputRate::INSTANCE);
        bindings.push(VertexBinding { binding: INSTANCE_BINDING, stride, input_rate });
    }
    (bindings, attributes)
}

fn depth_stencil(pipeline: &Pipeline) -> vk::PipelineDepthStencilStateCreateInfo<'static> {
    let info = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(pipeline.uses_depth())
        .depth_write_enable(pipeline.depth.write)
        .depth_compare_op(vk::CompareOp::from_raw(pipeline.depth.compare as i32));
    let Some(stencil) = pipeline.stencil else { return info };
    let face = |face: StencilFace| vk::StencilOpState {
        fail_op: vk::StencilOp::from_raw(face.fail as i32),
        pass_op: vk::StencilOp::from_raw(face.pass as i32),
        depth_fail_op: vk::StencilOp::from_raw(face.depth_fail as i32),
        compare_op: vk::CompareOp::from_raw(face.compare as i32),
        compare_mask: 0xff,
        write_mask: 0xff,
        reference: stencil.reference.into(),
    };
    info.stencil_test_enable(true).front(face(stencil.front)).back(face(stencil.back))
}

fn blending(blend: Blend) -> vk::PipelineColorBlendAttachmentState {
    let keep = vk::PipelineColorBlendAttachmentState::default();
    let replace = keep.color_write_mask(vk::ColorComponentFlags::RGBA);
    let stored_factor = match blend {
        Blend::Keep => return keep,
        Blend::Replace => return replace,
        Blend::Over => vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
        Blend::Add => vk::BlendFactor::ONE,
    };
    replace
        .blend_enable(true)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(stored_factor)
        .dst_alpha_blend_factor(stored_factor)
}
