//! Turns a frame into commands, binding only what changes from one draw to the next.

use ash::vk;
use rustc_hash::FxHashMap;
use twinframe_base::{Error, Result, Shared};
use twinframe_image::Sampler;
use twinframe_shaders::interface::ResourceKind;

use super::Resources;
use super::commands::Recording;
use super::descriptors::{Descriptor, Descriptors};
use super::in_flight::{FrameData, InFlight, UNIFORM_ALIGNMENT};
use super::loop_guard::LoopGuard;
use super::memory::Image;
use super::pipelines::Variant;
use super::program::{BOTH_STAGES, INSTANCE_BINDING, Program, SetLayout};
use super::render_pass::Subpass;
use super::targets::FrameTargets;
use crate::frame::{
    BINDING_SETS, Binding, BindingSetId, Draw, Format, Frame, Mesh, PipelineId, usage,
};

const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

/// Records a validated frame, and returns its output. What it needs is made or queued for upload.
pub fn frame(
    frame: &Frame,
    resources: &mut Resources,
    in_flight: &mut InFlight,
) -> Result<(Shared<Image>, Format)> {
    let output = frame.output().ok_or_else(|| Error::system("the frame has no output"))?;
    let usages = usage::of_frame(frame);
    let mut targets = resources.targets.begin_frame(frame, &usages)?;
    in_flight.load(frame)?;
    let InFlight { commands, descriptors, data, timestamps, loop_guard, .. } = in_flight;
    let recording @ Recording { device, buffer } = commands.record()?;
    timestamps.begin_frame(recording, frame.passes.len())?;

    for (index, pass) in frame.passes.iter().enumerate() {
        // SAFETY: the buffer is recording.
        unsafe { device.begin_label(buffer, pass.name) };
        targets.prepare(recording, &usages[index]);
        let subpass = resources.render_passes.begin(recording, pass, (&usages, index), &targets)?;
        let mut recorder = PassRecorder {
            recording,
            frame,
            subpass,
            targets: &targets,
            data,
            resources,
            descriptors,
            loop_guard,
            pipelines: FxHashMap::default(),
            sets: FxHashMap::default(),
            bound: Bound::default(),
        };
        let is_drawn = |draw: &&Draw| draw.instances > 0 && !draw.indices.is_empty();
        pass.draws.iter().filter(is_drawn).try_for_each(|draw| recorder.draw(draw))?;
        // SAFETY: both were begun above.
        unsafe {
            device.raw.cmd_end_render_pass(buffer);
            device.end_label(buffer);
        }
        loop_guard.iter().for_each(|loop_guard| loop_guard.end_pass(recording));
        timestamps.end_pass(recording, pass.name);
    }
    Ok((targets.image(output).clone(), frame.targets[output.0].format))
}

/// Every handle that it records is cached or retired until the frame's fence has signalled.
struct PassRecorder<'a> {
    recording: Recording<'a>,
    frame: &'a Frame,
    subpass: Subpass,
    targets: &'a FrameTargets,
    data: &'a FrameData,
    resources: &'a mut Resources,
    descriptors: &'a mut Descriptors,
    loop_guard: &'a mut Option<LoopGuard>,
    /// What this pass has looked up already, under keys that are cheaper than the caches' own.
    pipelines: FxHashMap<(PipelineId, u32), vk::Pipeline>,
    sets: FxHashMap<(vk::DescriptorSetLayout, BindingSetId), (vk::DescriptorSet, Vec<u32>)>,
    bound: Bound<'a>,
}

/// What the command buffer holds from earlier draws. A change of shaders forgets it all.
#[derive(Default)]
struct Bound<'a> {
    program: Option<(PipelineId, Shared<Program>)>,
    pipeline: vk::Pipeline,
    sets: [Option<BindingSetId>; BINDING_SETS],
    push_constants: &'a [u32],
    mesh: Option<&'a Shared<Mesh>>,
    missing_streams: u32,
    indices: vk::Buffer,
    vertex_buffers: [(vk::Buffer, u64); INSTANCE_BINDING as usize + 1],
}

impl<'a> PassRecorder<'a> {
    fn draw(&mut self, draw: &'a Draw) -> Result<()> {
        let program = self.program(draw.pipeline)?;
        if self.bound.mesh.replace(&draw.mesh) != Some(&draw.mesh) {
            self.bind_mesh(&program, &draw.mesh)?;
        }
        self.bind_pipeline(draw.pipeline)?;
        for (number, set) in draw.binding_sets.into_iter().enumerate() {
            if let Some(set) = set
                && !program.sets[number].resources.is_empty()
                && self.bound.sets[number].replace(set) != Some(set)
            {
                self.bind_set(&program, number, set)?;
            }
        }
        if !program.instance_inputs.is_empty() {
            let offset = u64::from(draw.first_instance_row) * size_of::<[f32; 4]>() as u64;
            self.bind_vertex_buffer(INSTANCE_BINDING, *self.data.buffer.raw, offset);
        }

        let Recording { device, buffer } = self.recording;
        let words = &draw.push_constants[..program.push_constant_words];
        if std::mem::replace(&mut self.bound.push_constants, words) != words {
            let (layout, bytes) = (*program.layout, bytemuck::cast_slice(words));
            // SAFETY: these are the stages and the size of the layout's one range.
            unsafe { device.raw.cmd_push_constants(buffer, layout, BOTH_STAGES, 0, bytes) };
        }
        let (first, count) = (draw.indices.start, draw.indices.len() as u32);
        // SAFETY: all that the pipeline reads is bound. Validation kept the indices, vertices and
        // instances within their buffers.
        unsafe { device.raw.cmd_draw_indexed(buffer, count, draw.instances, first, 0, 0) };
        Ok(())
    }

    fn program(&mut self, id: PipelineId) -> Result<Shared<Program>> {
        if let Some((bound_id, program)) = &self.bound.program
            && *bound_id == id
        {
            return Ok(program.clone());
        }
        let pipeline = &self.frame.pipelines[id.0];
        let program = self.resources.pipelines.program(pipeline)?;
        if self.bound.program.as_ref().is_none_or(|(_, bound)| *bound != program) {
            self.bound = Bound::default();
            if let Some(layout) = &program.loop_guard {
                let loop_guard = match self.loop_guard {
                    Some(loop_guard) => loop_guard,
                    None => self.loop_guard.insert(LoopGuard::new(&layout.device)?),
                };
                let names = [pipeline.vertex.name(), pipeline.fragment.name()];
                loop_guard.bind(self.recording, *program.layout, names);
            }
        }
        self.bound.program = Some((id, program.clone()));
        Ok(program)
    }

    fn bind_pipeline(&mut self, id: PipelineId) -> Result<()> {
        let (subpass, missing_streams) = (self.subpass, self.bound.missing_streams);
        let pipeline = match self.pipelines.get(&(id, missing_streams)) {
            Some(&pipeline) => pipeline,
            None => {
                let pipeline = self.frame.pipelines[id.0].clone();
                let variant = Variant { pipeline, subpass, missing_streams };
                let found = self.resources.pipelines.variant(variant)?;
                *self.pipelines.entry((id, missing_streams)).or_insert(found)
            }
        };
        if std::mem::replace(&mut self.bound.pipeline, pipeline) != pipeline {
            let Recording { device, buffer } = self.recording;
            // SAFETY: the pipeline was made for the current render pass.
            unsafe { device.raw.cmd_bind_pipeline(buffer, GRAPHICS, pipeline) };
        }
        Ok(())
    }

    fn bind_mesh(&mut self, program: &Program, mesh: &Mesh) -> Result<()> {
        let indices = self.resources.uploads.indices(mesh)?;
        if std::mem::replace(&mut self.bound.indices, indices) != indices {
            let Recording { device, buffer } = self.recording;
            // SAFETY: it was made as a buffer of 32-bit indices.
            unsafe { device.raw.cmd_bind_index_buffer(buffer, indices, 0, vk::IndexType::UINT32) };
        }
        self.bound.missing_streams = 0;
        for input in &program.streams {
            let buffer = match mesh.streams.get(input.location as usize) {
                Some(Some(stream)) => {
                    self.resources.uploads.stream(stream, [&mesh.name, &input.name])?
                }
                _ => {
                    self.bound.missing_streams |= 1 << input.location;
                    *self.resources.uploads.zeros.raw
                }
            };
            self.bind_vertex_buffer(input.location, buffer, 0);
        }
        Ok(())
    }

    fn bind_vertex_buffer(&mut self, binding: u32, vertices: vk::Buffer, offset: u64) {
        let wanted = (vertices, offset);
        if std::mem::replace(&mut self.bound.vertex_buffers[binding as usize], wanted) != wanted {
            let Recording { device, buffer } = self.recording;
            // SAFETY: it was made as a vertex buffer, and the offset is within it.
            unsafe { device.raw.cmd_bind_vertex_buffers(buffer, binding, &[vertices], &[offset]) };
        }
    }

    fn bind_set(&mut self, program: &Program, number: usize, id: BindingSetId) -> Result<()> {
        let key = (*program.sets[number].raw, id);
        if !self.sets.contains_key(&key) {
            let found = self.find_set(&program.sets[number], id)?;
            self.sets.insert(key, found);
        }
        let (set, offsets) = &self.sets[&key];
        let (Recording { device, buffer }, layout) = (self.recording, *program.layout);
        // SAFETY: the set has this number's layout, and an aligned offset for each uniform block.
        unsafe {
            let number = number as u32;
            device.raw.cmd_bind_descriptor_sets(buffer, GRAPHICS, layout, number, &[*set], offsets);
        }
        Ok(())
    }

    /// The descriptor set, and the offsets of its uniform blocks in this frame.
    fn find_set(
        &mut self,
        layout: &SetLayout,
        id: BindingSetId,
    ) -> Result<(vk::DescriptorSet, Vec<u32>)> {
        let (set, uploads) = (&self.frame.binding_sets[id.0], &mut self.resources.uploads);
        let (mut descriptors, mut offsets) = (Vec::new(), Vec::new());
        for resource in &layout.resources {
            descriptors.push(match (&set.bindings[resource.binding as usize], resource.kind) {
                (_, ResourceKind::Uniforms { bytes }) => {
                    offsets.push(self.data.uniform_offset(id, resource.binding));
                    Descriptor::Uniforms(bytes.next_multiple_of(UNIFORM_ALIGNMENT))
                }
                (Binding::Texture(texture, sampler), _) => {
                    Descriptor::texture(&uploads.texture(texture)?, uploads.samplers.get(*sampler)?)
                }
                (&Binding::Target(target, sampler), _) => {
                    Descriptor::texture(self.targets.image(target), uploads.samplers.get(sampler)?)
                }
                (Binding::Pixels(pixels, width), _) => Descriptor::texture(
                    &uploads.pixels(pixels, *width)?,
                    uploads.samplers.nearest()?,
                ),
                (&Binding::Input(target), _) => Descriptor::input(self.targets.image(target)),
                (&Binding::DepthLayers(target), _) => {
                    Descriptor::texture(self.targets.image(target), *uploads.samplers.pcf)
                }
                (_, kind @ ResourceKind::DepthLayers) => {
                    Descriptor::texture(&uploads.unused(kind)?, *uploads.samplers.pcf)
                }
                (Binding::Unused | Binding::Uniforms(_), kind) => Descriptor::texture(
                    &uploads.unused(kind)?,
                    uploads.samplers.get(Sampler::default())?,
                ),
            });
        }
        Ok((self.descriptors.set(&set.name, layout, descriptors, &self.data.buffer)?, offsets))
    }
}
