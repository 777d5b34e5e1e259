//! Small frames for tests.

use std::collections::HashMap;

use twinframe_image::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape};
use twinframe_shaders::{Shader, ShaderId};

use super::{
    Attachment, Binding, BindingSet, BindingSetId, Draw, Format, Frame, Load, Mesh, Pass, Pipeline,
    PipelineId, Target, TargetId,
};

pub const SIDE: u32 = 8;

/// Left, top, right and bottom, in clip space.
pub const WHOLE: [f32; 4] = [-1.0, -1.0, 1.0, 1.0];

pub fn target(name: &'static str, format: Format, samples: u32) -> Target {
    Target { name, width: SIDE, height: SIDE, format, samples, levels: 1 }
}

pub fn plain() -> Pipeline {
    Pipeline::new(ShaderId::PlainVert, ShaderId::PlainFrag)
}

/// A rectangle for the plain shaders, counter-clockwise in the picture.
pub fn rectangle(pipeline: usize, bounds: [f32; 4], depth: f32, color: [f32; 4]) -> Draw {
    let positions = corners(bounds).map(|[x, y]| [x, y, depth, 1.0]).concat();
    quad(pipeline, vec![positions, color.repeat(4)])
}

/// A draw over the whole picture, for the shaders that take only its corners.
pub fn cover(pipeline: usize, set: usize, push_constants: &[f32]) -> Draw {
    Draw {
        binding_sets: [Some(BindingSetId(set)), None],
        push_constants: push_constants.iter().map(|value| value.to_bits()).collect(),
        ..quad(pipeline, vec![corners(WHOLE).concat()])
    }
}

/// One pass that clears target 0 to transparent black, and target 1 to a depth and stencil of 0.
pub fn frame(format: Format, pipelines: Vec<Pipeline>, draws: Vec<Draw>) -> Frame {
    let pass = Pass {
        name: "scene",
        color: Some(Attachment { target: TargetId(0), load: Load::Clear([0.0; 4]) }),
        depth_stencil: Some(Attachment { target: TargetId(1), load: Load::Clear((0.0, 0)) }),
        draws,
    };
    let targets = vec![target("color", format, 1), target("depth", Format::DepthStencil, 1)];
    Frame { targets, pipelines, passes: vec![pass], ..Frame::default() }
}

pub fn resized(mut frame: Frame, [width, height]: [u32; 2]) -> Frame {
    frame.targets.iter_mut().for_each(|target| (target.width, target.height) = (width, height));
    frame
}

/// Plain draws, then a pass that reads them as an input and writes linear light to target 2.
pub fn displayed(samples: u32, draws: Vec<Draw>) -> Frame {
    let fragment = if samples == 1 { ShaderId::DisplayFrag } else { ShaderId::DisplayMsaaFrag };
    // Not tone-mapped, not encoded, transparent.
    let constants = vec![0, 0, 1];
    let display = Pipeline { constants, ..Pipeline::new(ShaderId::FullscreenVert, fragment) };
    let push_constants = vec![0.0; display.push_constant_bytes() as usize / 4];

    let mut frame = frame(Format::Rgba16Float, vec![plain(), display], draws);
    frame.targets.iter_mut().for_each(|target| target.samples = samples);
    frame.targets.push(target("output", Format::Rgba32Float, 1));
    let bindings = vec![Binding::Input(TargetId(0))];
    frame.binding_sets.push(BindingSet { name: "display".into(), bindings });
    frame.passes.push(Pass {
        name: "display",
        color: Some(Attachment { target: TargetId(2), load: Load::Overwrite }),
        depth_stencil: None,
        draws: vec![cover(1, 0, &push_constants)],
    });
    frame
}

pub fn cube(side: u32, texels: Texels, encoding: Encoding) -> Binding {
    let levels = vec![Bitmap { width: side, height: side, texels }.into()];
    let texture = Texture { name: "cu\0be".into(), shape: TextureShape::Cube, encoding, levels };
    let sampler = Sampler { magnify: Filter::Nearest, mip: None, ..Sampler::default() };
    Binding::Texture(texture.into(), sampler)
}

/// A sky of one grey, from a texture and a mesh of its own.
pub fn grey_sky(grey: u8) -> Frame {
    sky(cube(1, Texels::Bytes { channels: 1, data: vec![grey; 6] }, Encoding::Linear), [1.0; 3])
}

/// Fills the picture with what a cube map holds in one direction.
pub fn sky(cube: Binding, [x, y, z]: [f32; 3]) -> Frame {
    let mut pipeline = Pipeline::new(ShaderId::SkyVert, ShaderId::SkyFrag);
    pipeline.constants = vec![0; ShaderId::SkyFrag.interface().constant_count as usize];
    let rays = [[0.0; 4], [0.0; 4], [x, y, z, 0.0]];
    let mut frame = frame(Format::Rgba32Float, vec![pipeline], vec![cover(0, 0, &rays.concat())]);
    // Of the view, the sky reads only the exposure.
    let view = Binding::Uniforms(vec![1_f32.to_bits(); 64]);
    let bindings = vec![view, Binding::Unused, cube];
    frame.binding_sets.push(BindingSet { name: "view".into(), bindings });
    frame
}

/// Adds what it takes to draw a map, unlit and from so far away that only its last level shows.
/// The draw's three instances are the picture's top left, bottom right and top right quarters.
pub fn distant_map(frame: &mut Frame, map: Binding) -> Draw {
    let uniforms = |floats: &[f32]| Binding::Uniforms(bytemuck::cast_slice(floats).to_vec());
    let identity = glam::Mat4::IDENTITY.to_cols_array();
    let view = vec![uniforms(&[identity; 16].concat())];
    let mut material = vec![uniforms(&[1.0; 256]), map];
    material.resize(32, Binding::Unused);
    let binding_sets = [("view", view), ("material", material)].map(|(name, bindings)| {
        frame.binding_sets.push(BindingSet { name: name.into(), bindings });
        Some(BindingSetId(frame.binding_sets.len() - 1))
    });
    // No features, and only the base colour's map.
    let mut constants = vec![0; 32];
    constants[1] = 1;
    let pipeline = Pipeline::new(ShaderId::TriangleVert, ShaderId::AovFrag);
    frame.pipelines.push(Pipeline { constants, ..pipeline });

    let first_instance_row = frame.instance_data.len() as u32;
    for [x, y] in [[-1.0, -1.0], [0.0, 0.0], [0.0, -1.0]] {
        let rows = [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, 0.5]];
        frame.instance_data.extend(rows.repeat(2));
    }
    let positions = corners([0.0, 0.0, 1.0, 1.0]).map(|[x, y]| [x, y, 0.0]).concat();
    let uvs = corners([0.0, 0.0, 100.0, 100.0]).concat();
    let quad = quad(frame.pipelines.len() - 1, vec![positions, vec![0.0; 12], vec![0.0; 16], uvs]);
    Draw { binding_sets, first_instance_row, instances: 3, ..quad }
}

/// Loads the built-in shaders from their SPIR-V, each once.
#[derive(Default)]
pub struct Loader(HashMap<Shader, Shader>);

impl Loader {
    /// The same frame, for which the CPU has no kernels.
    pub fn loaded(&mut self, mut frame: Frame) -> Frame {
        let pipelines = frame.pipelines.iter_mut();
        for shader in pipelines.flat_map(|pipeline| [&mut pipeline.vertex, &mut pipeline.fragment])
        {
            let load = |shader: &Shader| Shader::load(shader.name(), shader.spirv()).unwrap();
            *shader = self.0.entry(shader.clone()).or_insert_with_key(load).clone();
        }
        frame
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(Shader::name)
    }
}

fn corners([left, top, right, bottom]: [f32; 4]) -> [[f32; 2]; 4] {
    [[left, top], [left, bottom], [right, bottom], [right, top]]
}

fn quad(pipeline: usize, streams: Vec<Vec<f32>>) -> Draw {
    let streams = streams.into_iter().map(|stream| Some(stream.into())).collect();
    let mesh = Mesh { name: "quad".into(), indices: vec![0, 1, 2, 0, 2, 3].into(), streams };
    Draw {
        pipeline: PipelineId(pipeline),
        binding_sets: [None; _],
        mesh: mesh.into(),
        indices: 0..6,
        first_instance_row: 0,
        instances: 1,
        push_constants: Vec::new(),
    }
}
