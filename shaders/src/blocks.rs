//! A struct for each uniform and push-constant block, generated from the SPIR-V.
//!
//! Fields have their GLSL names, and the `_pad` fields fill the gaps, so a literal ends in
//! `..Default::default()`. Array elements and matrix columns are widened to their stride: a
//! `vec3[9]` is a `[Vec4; 9]`, and a `mat3` is a `[Vec4; 3]`. A `bool` is a `u32`.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

macro_rules! block {
    ($name:ident $fields:tt) => {
        #[repr(C)]
        #[derive(Clone, Copy, Pod, Zeroable)]
        pub struct $name $fields

        impl Default for $name {
            fn default() -> Self {
                Self::zeroed()
            }
        }

        impl $name {
            #[inline]
            pub fn words(&self) -> Vec<u32> {
                bytemuck::cast_slice(std::slice::from_ref(self)).to_vec()
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/blocks.rs"));

/// An array of `vec3`, or the columns of a `mat3`.
pub fn padded<const N: usize>(vectors: [Vec3; N]) -> [Vec4; N] {
    vectors.map(|vector| vector.extend(0.0))
}
