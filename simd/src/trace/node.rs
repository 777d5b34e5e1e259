//! The memory layout of the 8-wide BVH: nodes of eight boxes, and leaves of up to eight triangles.

use bytemuck::{Pod, Zeroable};

use crate::Simd;

pub const WIDTH: usize = 8;

pub const MAX_DEPTH: usize = 30;

/// Scales a slab test's far distance, to cover the rounding error of the box and triangle tests that
/// grows with distance.
pub const BOX_SLACK: f32 = 1.0 + 8.0 * f32::EPSILON;

/// Direction components are clamped to this fraction of the largest, so that they have reciprocals.
pub const MIN_SLOPE: f32 = 1e-15;

/// A child reference: its kind in the top two bits, and its index in the rest.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Child(pub u32);

impl Child {
    const INDEX_BITS: u32 = 30;
    pub const NODE: u32 = 0;
    pub const LEAF: u32 = 1;
    pub const INSTANCE: u32 = 2;

    pub const ROOT: Self = Self::node(0);
    /// On a traversal stack, marks where the ray entered an instance.
    pub const EXIT: Self = Self(u32::MAX - 1);
    /// An unused slot of a node, and the bottom of a stack.
    pub const NOTHING: Self = Self(u32::MAX);

    pub const fn node(index: u32) -> Self {
        Self(Self::NODE << Self::INDEX_BITS | index)
    }

    pub const fn leaf(index: u32) -> Self {
        Self(Self::LEAF << Self::INDEX_BITS | index)
    }

    pub const fn instance(index: u32) -> Self {
        Self(Self::INSTANCE << Self::INDEX_BITS | index)
    }

    #[inline(always)]
    pub fn kind(self) -> u32 {
        self.0 >> Self::INDEX_BITS
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 & ((1 << Self::INDEX_BITS) - 1)) as usize
    }
}

/// Four cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Node {
    /// By axis: the boxes' low sides, and their high ones.
    pub sides: [[[f32; WIDTH]; 2]; 3],
    pub children: [Child; WIDTH],
    /// For each direction octant, the children from far to near, a hexadecimal digit each. Bit `n` of
    /// an octant is set if the direction is negative on axis `n`. After Fuetterling et al. (2017).
    pub orders: [u32; 8],
}

impl Node {
    /// Children are sorted by their largest triangle. Shadow (any-hit) rays try the largest first.
    pub const BY_SIZE: u32 = 0x7654_3210;
    pub const EMPTY: Self = Self {
        sides: [[[f32::MAX; WIDTH], [f32::MIN; WIDTH]]; 3],
        children: [Child::NOTHING; WIDTH],
        orders: [Self::BY_SIZE; 8],
    };
}

/// Five cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Leaf {
    /// By axis, and then by vertex. Unused slots hold NaN, which no ray hits.
    pub corners: [[[f32; WIDTH]; 3]; 3],
    /// Each triangle's index, above its flags.
    pub tags: [u32; WIDTH],
}

impl Leaf {
    pub const FLAG_BITS: u32 = 4;
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> S::Octet {
    simd.octet(&[value; WIDTH])
}
