//! The sizes of a shader's textures, for the reads and queries that need them.

use twinframe_compiler::Extent;
use twinframe_image::{Filter, Sampler};
use twinframe_shaders::Shader;

use crate::frame::{Binding, DrawState, Format, Frame, TargetId, usage};

pub fn words(frame: &Frame, state: DrawState, shader: &Shader) -> Vec<u32> {
    let resources = shader.interface().resources.iter();
    resources.flat_map(|it| of(frame, usage::binding(frame, state, it)).words()).collect()
}

fn of(frame: &Frame, binding: Option<&Binding>) -> Extent {
    let blended = |sampler: &Sampler| match sampler.mip {
        None => 0,
        Some(Filter::Nearest) => 1,
        Some(Filter::Linear) => 2,
    };
    let of_target = |id: &TargetId, blended_levels| {
        let target = &frame.targets[id.0];
        let layers = if let Format::DepthLayers(layers) = target.format { layers } else { 1 };
        let size = [target.width, target.height, layers];
        Extent { size, levels: target.levels, blended_levels }
    };
    let plain = |width, height| Extent { size: [width, height, 1], levels: 1, blended_levels: 0 };
    match binding {
        Some(Binding::Texture(texture, sampler)) => Extent {
            size: [texture.levels[0].width, texture.levels[0].height, texture.shape.faces()],
            levels: texture.levels.len() as u32,
            blended_levels: blended(sampler),
        },
        Some(Binding::Pixels(pixels, width)) => plain(*width, pixels.len() as u32 / width),
        Some(Binding::Target(id, sampler)) => of_target(id, blended(sampler)),
        Some(Binding::DepthLayers(id)) => of_target(id, 0),
        _ => plain(1, 1),
    }
}
