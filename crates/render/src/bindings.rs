//! Builds uniform blocks and binding sets from what the shaders' reflection gives.

use twinframe_gpu::frame::Binding;
use twinframe_image::{Sampler, Wrap};

/// The bindings in order of number, with the gaps unused.
pub fn by_number(bindings: impl IntoIterator<Item = (usize, Binding)>) -> Vec<Binding> {
    let mut set = Vec::with_capacity(6);
    extend(&mut set, bindings);
    set
}

pub fn extend(set: &mut Vec<Binding>, bindings: impl IntoIterator<Item = (usize, Binding)>) {
    for (number, binding) in bindings {
        set.resize_with(set.len().max(number + 1), || Binding::Unused);
        set[number] = binding;
    }
}

/// A trilinear sampler that clamps to the edges.
pub fn clamped() -> Sampler {
    Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() }
}

/// A block that was generated from the GLSL, with its padding and all other fields at zero.
macro_rules! block {
    ($name:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {
        twinframe_shaders::blocks::$name { $($field $(: $value)?,)* ..Default::default() }
    };
}
pub(crate) use block;
