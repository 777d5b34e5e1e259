//! Builds binding sets from the binding numbers that reflection gives.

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
