//! Checks a frame against its shaders' interfaces, so that the back ends can trust it.
//!
//! This runs every frame. Pipelines and binding sets are checked once each, thousands of draws are
//! shared among threads, and an index buffer is scanned only when it is new.

use rayon::prelude::*;
use twinframe_base::{Cache, Cached, Error, Identity, Result};
use twinframe_image::{Filter, Texels, Texture, TextureShape, Wrap};
use twinframe_shaders::interface::{FIRST_INSTANCE_LOCATION, Resource, ResourceKind, Stage};

use super::usage::{self, Input, Usage};
use super::{
    Binding, BindingSet, Blend, DRAWS_PER_JOB, Draw, DrawState, Format, Frame, Load, Mesh, Pass,
    Pipeline, Target, TargetId,
};

/// A broken frame is a fault of the code that built it, not of the user's input.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(Error::system(format_args!($($message)+)));
        }
    };
}

/// For each index buffer, how many vertices its indices need.
type VertexCounts = Cache<Identity<Vec<u32>>, u64>;

/// Validates one frame after another. Each back end has one.
#[derive(Default)]
pub(crate) struct Validator {
    pub vertex_counts: VertexCounts,
}

impl Validator {
    /// Names the first rule that the frame breaks, and where.
    pub fn check(&mut self, frame: &Frame) -> Result<()> {
        let result = check_frame(frame, &mut self.vertex_counts);
        self.vertex_counts.end_frame();
        result.map_err(|error| error.within("invalid frame"))
    }
}

impl Frame {
    /// Checks a frame without drawing it. Unlike a back end, this scans every index each time.
    pub fn validate(&self) -> Result<()> {
        Validator::default().check(self)
    }
}

fn check_frame(frame: &Frame, counts: &mut VertexCounts) -> Result<()> {
    for target in &frame.targets {
        check_target(target).map_err(|error| error.within(format!("target `{}`", target.name)))?;
    }
    for pipeline in &frame.pipelines {
        check_pipeline(pipeline).map_err(|error| error.within(shader_names(pipeline)))?;
    }
    let fault = frame.binding_sets.par_iter().with_min_len(DRAWS_PER_JOB).find_map_first(|set| {
        check_set(frame, set).err().map(|error| error.within(format!("set `{}`", set.name)))
    });
    fault.map_or(Ok(()), Err)?;
    let mut usages = Vec::new();
    for pass in &frame.passes {
        let usage = check_pass(frame, pass, &usages, counts);
        usages.push(usage.map_err(|error| error.within(format!("pass `{}`", pass.name)))?);
    }
    let output = frame.output().map(|output| &frame.targets[output.0]);
    let is_single_sampled = output.is_some_and(|output| output.samples == 1);
    require!(is_single_sampled, "the last pass must draw to a colour target with one sample");
    Ok(())
}

fn check_target(target: &Target) -> Result<()> {
    let &Target { width, height, samples, levels, .. } = target;
    require!(width > 0 && height > 0 && levels > 0, "it is empty");
    require!(matches!(samples, 1 | 4), "it has {samples} samples, not 1 or 4");
    if levels > 1 {
        require!(can_be_sampled(target), "mip levels need Rgba16Float and one sample");
        let halves_evenly = width.is_power_of_two() && height.is_power_of_two();
        require!(halves_evenly, "mip levels need sides that are powers of two");
        require!(levels <= width.max(height).ilog2() + 1, "{levels} levels are too many");
    }
    Ok(())
}

fn can_be_sampled(target: &Target) -> bool {
    target.format == Format::Rgba16Float && target.samples == 1
}

fn check_pipeline(pipeline: &Pipeline) -> Result<()> {
    let (vertex, fragment) = (pipeline.vertex.interface(), pipeline.fragment.interface());
    let is_pair = (vertex.stage, fragment.stage) == (Stage::Vertex, Stage::Fragment);
    require!(is_pair, "these are not a vertex and a fragment shader");
    for input in &fragment.inputs {
        let output = vertex.outputs.iter().find(|output| output.location == input.location);
        let is_matched = output.is_some_and(|output| output.components == input.components);
        require!(is_matched, "no vertex output matches `{}`", input.name);
    }
    let (given, needed) =
        (pipeline.constants.len(), vertex.constant_count.max(fragment.constant_count));
    require!(given >= needed as usize, "{given} specialisation constants for {needed}");
    Ok(())
}

fn check_set(frame: &Frame, set: &BindingSet) -> Result<()> {
    for binding in &set.bindings {
        match binding {
            Binding::Texture(texture, _) => check_texture(texture)
                .map_err(|error| error.within(format!("texture `{}`", texture.name)))?,
            Binding::Pixels(pixels, width) => require!(
                !pixels.is_empty() && pixels.len().is_multiple_of(*width as usize),
                "its pixels are not whole rows"
            ),
            Binding::Target(id, sampler) => {
                let sampled @ &Target { name, levels, .. } = target(frame, *id)?;
                require!(
                    can_be_sampled(sampled),
                    "sampling `{name}` needs Rgba16Float and one sample"
                );
                let is_plain = [sampler.magnify, sampler.minify] == [Filter::Linear; 2]
                    && sampler.wrap == [Wrap::ClampToEdge; 2]
                    && sampler.anisotropy == 1;
                require!(levels > 1 || is_plain, "`{name}` must be read bilinearly, and clamped");
            }
            Binding::DepthLayers(id) => {
                let Target { name, format, .. } = *target(frame, *id)?;
                require!(matches!(format, Format::DepthLayers(1..)), "`{name}` has no layers");
            }
            Binding::Input(id) => {
                let Target { name, format, .. } = *target(frame, *id)?;
                require!(!format.is_depth(), "`{name}` holds depth, and an input must hold colour");
            }
            Binding::Uniforms(_) | Binding::Unused => {}
        }
    }
    Ok(())
}

fn check_texture(texture: &Texture) -> Result<()> {
    require!(!texture.levels.is_empty(), "it has no levels");
    let base = &texture.levels[0];
    require!(base.width > 0 && base.height > 0, "it is empty");
    let faces = texture.shape.faces() as usize;
    let is_volume = matches!(texture.shape, TextureShape::Volume(_));
    require!(!is_volume || (faces > 0 && texture.levels.len() == 1), "a volume has one level");
    let is_cube = texture.shape == TextureShape::Cube;
    require!(!is_cube || base.width == base.height, "a cube's faces must be square");
    let most_levels = base.width.max(base.height).ilog2() as usize + 1;
    require!(texture.levels.len() <= most_levels, "it has too many levels");
    for (level, bitmap) in texture.levels.iter().enumerate() {
        let size = [base.width, base.height].map(|side| (side >> level).max(1));
        require!([bitmap.width, bitmap.height] == size, "level {level} is not half the last");
        let texels = size[0] as usize * size[1] as usize * faces;
        let is_whole = match (&bitmap.texels, &base.texels) {
            (Texels::Bytes { channels: channels @ 1..=4, data }, Texels::Bytes { .. }) => {
                data.len() == texels * channels
            }
            (Texels::Half(data), Texels::Half(_)) => data.len() == texels,
            _ => false,
        };
        require!(is_whole, "level {level} has the wrong kind or number of texels");
    }
    Ok(())
}

fn check_pass(
    frame: &Frame,
    pass: &Pass,
    earlier: &[Usage],
    counts: &mut VertexCounts,
) -> Result<Usage> {
    let attachment = check_attachments(frame, pass)?;
    let jobs = pass.draws.par_chunks(DRAWS_PER_JOB);
    let unscanned: Vec<_> = jobs.map(|draws| check_draws(frame, pass, draws, counts)).collect();
    for draws in unscanned {
        for Draw { pipeline, mesh, .. } in draws? {
            let scan = || Cached::new(vertex_count(&mesh.indices), 0).source(&mesh.indices);
            let needed = *counts.get_or_make(mesh.indices.identity(), scan);
            check_streams(&frame.pipelines[pipeline.0], mesh, needed).map_err(within_mesh(mesh))?;
        }
    }
    if pass.color.as_ref().is_some_and(|color| matches!(color.load, Load::Overwrite)) {
        let first_blend = pass.draws.first().map(|draw| frame.pipelines[draw.pipeline.0].blend);
        require!(first_blend == Some(Blend::Replace), "its first draw does not overwrite");
    }

    let usage = usage::of_pass(frame, pass, earlier);
    check_reads(frame, &usage, attachment, earlier)?;
    if let Format::DepthLayers(layers) = attachment.format {
        require!(usage.layer < layers && usage.keeps.is_empty(), "each layer is drawn once");
    }
    Ok(usage)
}

/// Returns the draws whose indices have yet to be scanned and checked.
fn check_draws<'a>(
    frame: &Frame,
    pass: &Pass,
    draws: &'a [Draw],
    counts: &VertexCounts,
) -> Result<Vec<&'a Draw>> {
    for run in draws.chunk_by(|a, b| a.state() == b.state()) {
        let state = run[0].state();
        require!(state.pipeline.0 < frame.pipelines.len(), "there is no {:?}", state.pipeline);
        check_state(frame, pass, state)
            .map_err(|error| error.within(shader_names(&frame.pipelines[state.pipeline.0])))?;
    }
    let mut unscanned = Vec::new();
    for run in draws.chunk_by(|a, b| a.pipeline == b.pipeline && a.mesh == b.mesh) {
        let (pipeline, mesh) = (&frame.pipelines[run[0].pipeline.0], &run[0].mesh);
        let needed = counts.get(&mesh.indices.identity()).copied();
        unscanned.extend(needed.is_none().then_some(&run[0]));
        check_streams(pipeline, mesh, needed.unwrap_or(0))
            .and_then(|()| run.iter().try_for_each(|draw| check_draw(frame, pipeline, draw)))
            .map_err(within_mesh(mesh))?;
    }
    Ok(unscanned)
}

fn within_mesh(mesh: &Mesh) -> impl Fn(Error) -> Error {
    |error| error.within(format!("mesh `{}`", mesh.name))
}

fn vertex_count(indices: &[u32]) -> u64 {
    let greatest = indices.par_chunks(1 << 16).map(|chunk| chunk.iter().copied().fold(0, u32::max));
    greatest.max().map_or(0, |index| u64::from(index) + 1)
}

/// Returns one of the attachments, which are all of a size.
fn check_attachments<'a>(frame: &'a Frame, pass: &Pass) -> Result<&'a Target> {
    let color = pass.color.as_ref().map(|color| target(frame, color.target)).transpose()?;
    let depth = pass.depth_stencil.as_ref().map(|depth| target(frame, depth.target)).transpose()?;
    let is_depth_right = depth.is_none_or(|depth| match depth.format {
        Format::DepthLayers(_) => color.is_none() && depth.samples == 1,
        format => format == Format::DepthStencil,
    });
    let is_color_right = color.is_none_or(|color| !color.format.is_depth());
    require!(is_color_right && is_depth_right, "an attachment has the wrong kind of format");
    if let (Some(color), Some(depth)) = (color, depth) {
        let are_alike = color.size() == depth.size() && color.samples == depth.samples;
        require!(are_alike, "its attachments differ in size or samples");
    }
    color.or(depth).ok_or_else(|| Error::system("it has no attachment"))
}

fn check_reads(frame: &Frame, usage: &Usage, attachment: &Target, earlier: &[Usage]) -> Result<()> {
    for (index, target) in frame.targets.iter().enumerate() {
        let (id, name) = (TargetId(index), target.name);
        let (is_texture, is_input) = (usage.samples(id), usage.has_input(id));
        let writes = earlier.iter().filter(|other| other.writes.contains(&id)).count() as u32;
        let writes_needed = match target.format {
            Format::DepthLayers(layers) if is_texture => layers,
            _ => u32::from(usage.needs(id)),
        };
        require!(writes >= writes_needed, "`{name}` is read before it is written");
        let is_feedback_loop = usage.writes.contains(&id) && (is_texture || is_input);
        require!(!is_feedback_loop, "`{name}` is read while it is being drawn to");
        require!(!(is_texture && is_input), "`{name}` is both a texture and an input");
        require!(!is_input || target.size() == attachment.size(), "input `{name}` differs in size");
    }
    for (position, input) in usage.inputs.iter().enumerate() {
        let clashes = |other: &Input| other.index == input.index || other.target == input.target;
        let is_unique = !usage.inputs[..position].iter().any(clashes);
        require!(is_unique, "its inputs and their indices do not pair off");
    }
    Ok(())
}

fn check_state(frame: &Frame, pass: &Pass, state: DrawState) -> Result<()> {
    let pipeline = &frame.pipelines[state.pipeline.0];
    let has_tests = pipeline.uses_depth() || pipeline.stencil.is_some();
    let has_attachment = pass.depth_stencil.is_some();
    require!(has_attachment || !has_tests, "depth and stencil tests need an attachment");
    let outputs = &pipeline.fragment.interface().outputs;
    let has_color = outputs.iter().any(|output| (output.location, output.components) == (0, 4));
    let needs_color = pass.color.is_some() && pipeline.blend != Blend::Keep;
    require!(has_color || !needs_color, "the fragment shader writes no colour");
    for set in state.binding_sets.into_iter().flatten() {
        require!(set.0 < frame.binding_sets.len(), "there is no {set:?}");
    }
    for shader in [&pipeline.vertex, &pipeline.fragment] {
        let interface = shader.interface();
        for resource in &interface.resources {
            let binding = usage::binding(frame, state, resource);
            let Resource { name, kind, .. } = resource;
            let is_bound = binding.is_some_and(|it| serves(frame, it, *kind, interface.stage));
            require!(is_bound, "`{name}` is not bound to {kind:?}");
        }
    }
    Ok(())
}

fn serves(frame: &Frame, binding: &Binding, kind: ResourceKind, stage: Stage) -> bool {
    use ResourceKind::{DepthLayers, InputAttachment, Texture2d, Texture3d, TextureCube, Uniforms};
    match (binding, kind) {
        (Binding::Uniforms(words), Uniforms { bytes }) => words.len() * 4 >= bytes as usize,
        (Binding::Texture(texture, _), Texture2d) => texture.shape == TextureShape::Flat,
        (Binding::Texture(texture, _), TextureCube) => texture.shape == TextureShape::Cube,
        (Binding::Texture(texture, sampler), Texture3d) => {
            matches!(texture.shape, TextureShape::Volume(_)) && sampler.minify == sampler.magnify
        }
        // Geometry never waits for an earlier pass.
        (Binding::Target(..), Texture2d) | (Binding::DepthLayers(_), DepthLayers) => {
            stage == Stage::Fragment
        }
        (Binding::Input(id), InputAttachment { multisampled, .. }) => {
            multisampled == (frame.targets[id.0].samples > 1)
        }
        (Binding::Pixels(..), Texture2d) => true,
        (Binding::Unused, Texture2d | TextureCube | Texture3d | DepthLayers) => true,
        _ => false,
    }
}

fn check_streams(pipeline: &Pipeline, mesh: &Mesh, needed: u64) -> Result<()> {
    let mut vertices = None;
    let inputs = &pipeline.vertex.interface().inputs;
    for input in inputs.iter().filter(|input| input.location < FIRST_INSTANCE_LOCATION) {
        let Some(Some(stream)) = mesh.streams.get(input.location as usize) else { continue };
        let (name, components, floats) = (&input.name, input.components as usize, stream.len());
        let vertices = *vertices.get_or_insert_with(|| floats / components);
        let is_whole = floats == vertices * components;
        require!(is_whole, "`{name}` has {floats} floats for {vertices} vertices");
        require!(needed <= vertices as u64, "index {} is past its {vertices} vertices", needed - 1);
    }
    Ok(())
}

fn check_draw(frame: &Frame, pipeline: &Pipeline, draw: &Draw) -> Result<()> {
    let (range, indices) = (&draw.indices, draw.mesh.indices.len());
    let is_within = range.start <= range.end && range.end as usize <= indices;
    let is_whole = is_within && range.len().is_multiple_of(3);
    require!(is_whole, "{range:?} is not whole triangles among {indices} indices");
    let rows = u64::from(pipeline.vertex.interface().instance_rows());
    let end = u64::from(draw.first_instance_row) + rows * u64::from(draw.instances);
    require!(end <= frame.instance_data.len() as u64, "its instances run past the instance data");
    let (given, needed) = (draw.push_constants.len() * 4, pipeline.push_constant_bytes());
    require!(given >= needed as usize, "{given} bytes of push constants for {needed}");
    Ok(())
}

fn target(frame: &Frame, id: TargetId) -> Result<&Target> {
    frame.targets.get(id.0).ok_or_else(|| Error::system(format_args!("there is no {id:?}")))
}

fn shader_names(pipeline: &Pipeline) -> String {
    format!("{} with {}", pipeline.vertex.name(), pipeline.fragment.name())
}

#[cfg(test)]
mod tests;
