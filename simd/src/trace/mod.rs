//! Ray queries on a two-level, 8-wide bounding volume hierarchy (BVH): a TLAS over instances, and
//! BLASes over triangles.
//!
//! [`packet`] traverses coherent rays 64 at a time, and [`stream`] interleaves incoherent ones. Both
//! use the same watertight triangle test.

mod aabb;
mod blas;
mod build;
mod frustum;
mod node;
mod packet;
mod rows;
mod sah;
mod stream;
mod triangle;

use std::hint::select_unpredictable;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

pub use aabb::Aabb;
pub use blas::{Blas, Triangle};
use node::{Child, Node};
pub use packet::PACKET;

use crate::{Simd, Token};

/// How a surface treats rays.
pub mod flags {
    /// Camera rays pass through its back.
    pub const ONE_SIDED: u32 = 1;
    pub const CASTS_NO_SHADOW: u32 = 2;
    /// Its hits are biased nearer, so that a ray which passes a decal still hits the coplanar wall.
    pub const CUT_OUT: u32 = 4;
    /// Its hits are biased further, so that a ray which leaves a glass by its foot hits the table.
    pub const GLASS: u32 = 8;
    /// Some light may get through, so shadow rays report it as other rays do.
    pub const SEE_THROUGH: u32 = CUT_OUT | GLASS;
}

/// It hits what lies strictly between `near` and `far`, in multiples of its direction. All its
/// numbers are finite, and `near` is not negative.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Ray {
    pub origin: [f32; 3],
    pub near: f32,
    pub direction: [f32; 3],
    pub far: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// In multiples of the ray's direction.
    pub distance: f32,
    /// Of a triangle's second and third vertex.
    pub weights: [f32; 2],
    /// The triangle, or the piece of a procedural shape.
    pub primitive: u32,
    pub instance: u32,
}

const NO_INSTANCE: u32 = u32::MAX;
/// The distance of an occluded shadow ray, which ends its traversal.
const BLOCKED: f32 = f32::NEG_INFINITY;

impl Hit {
    pub const NONE: Self = Self::none_within(f32::MAX);

    const fn none_within(distance: f32) -> Self {
        Self { distance, weights: [0.0; 2], primitive: 0, instance: NO_INSTANCE }
    }

    pub fn is_miss(&self) -> bool {
        self.instance == NO_INSTANCE && !self.is_blocked()
    }

    /// Whether a shadow ray hit something opaque. The other fields then mean nothing.
    pub fn is_blocked(&self) -> bool {
        self.distance == BLOCKED
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// Closest hit, with the backs of one-sided surfaces culled.
    Camera,
    Nearest,
    /// Any hit on an opaque surface, or else the closest see-through one.
    Shadow,
}

impl Query {
    /// The flags that hide a surface from the front, and from behind.
    #[inline(always)]
    fn culled_flags(self) -> [u32; 2] {
        match self {
            Self::Camera => [0, flags::ONE_SIDED],
            Self::Nearest => [0; 2],
            Self::Shadow => [flags::CASTS_NO_SHADOW; 2],
        }
    }

    #[inline(always)]
    fn is_occluded_by(self, surface: u32) -> bool {
        self == Self::Shadow && surface & flags::SEE_THROUGH == 0
    }
}

/// What a surface's distance is multiplied by.
#[inline(always)]
fn distance_bias(surface: u32) -> f32 {
    const STEP: f32 = 64.0 * f32::EPSILON;
    [1.0, 1.0 - STEP, 1.0 + STEP, 1.0 + STEP]
        [((surface & flags::SEE_THROUGH) / flags::CUT_OUT) as usize]
}

/// A surface that is not made of triangles.
pub trait Procedural: Send + Sync {
    /// Calls `crossing` wherever the line crosses the surface, with the distance in multiples of
    /// the direction, the piece, and whether that is from behind.
    fn cross(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        crossing: &mut dyn FnMut(f64, u32, bool),
    );
}

#[derive(Clone)]
pub enum Primitives {
    Triangles(Arc<Blas>),
    Procedural(Arc<dyn Procedural>),
}

#[derive(Clone)]
pub struct Instance {
    pub primitives: Primitives,
    /// By rows. `None` is the identity.
    pub object_from_world: Option<[[f64; 4]; 3]>,
    /// In world space.
    pub bounds: Aabb,
    /// Added to those of its triangles.
    pub flags: u32,
}

impl Instance {
    /// The origin and the direction in object space. Doubles keep a small object sharp far away.
    #[inline(always)]
    fn line(&self, ray: &Ray) -> [[f64; 3]; 2] {
        let (origin, direction) = (ray.origin.map(f64::from), ray.direction.map(f64::from));
        let Some(rows) = &self.object_from_world else { return [origin, direction] };
        let turn = |row: [f64; 4], [x, y, z]: [f64; 3]| row[0] * x + row[1] * y + row[2] * z;
        [rows.map(|row| turn(row, origin) + row[3]), rows.map(|row| turn(row, direction))]
    }

    #[inline(always)]
    fn object_ray(&self, ray: &Ray) -> Ray {
        let [origin, direction] = self.line(ray).map(|vector| vector.map(|value| value as f32));
        Ray { origin, direction, ..*ray }
    }

    /// Updates `hit`, if the shape is closer.
    fn intersect(&self, shape: &dyn Procedural, id: u32, query: Query, ray: &Ray, hit: &mut Hit) {
        let [origin, direction] = self.line(ray);
        shape.cross(origin, direction, &mut |distance, primitive, is_behind| {
            let distance = distance as f32 * distance_bias(self.flags);
            let is_hidden = self.flags & query.culled_flags()[usize::from(is_behind)] != 0;
            if !is_hidden && ray.near < distance && distance < hit.distance {
                let distance = if query.is_occluded_by(self.flags) { BLOCKED } else { distance };
                *hit = Hit { distance, weights: [0.0; 2], primitive, instance: id };
            }
        });
    }
}

/// The top-level acceleration structure: a BVH over instances.
pub struct Tlas {
    nodes: Vec<Node>,
    instances: Vec<Instance>,
}

impl Tlas {
    pub fn new(instances: Vec<Instance>) -> Self {
        let mut items = build::items(instances.len(), |index| instances[index].bounds);
        let nodes = build::tree(&mut items, 1, |items, _| Child::instance(items[0].index));
        Self { nodes, instances }
    }

    /// For incoherent rays.
    pub fn trace(&self, token: Token, query: Query, rays: &[Ray], hits: &mut [Hit]) {
        assert_eq!(rays.len(), hits.len());
        stream::trace(token, self, query, rays, hits);
    }

    /// As [`Self::trace`], and faster if each [`PACKET`] rays are coherent.
    pub fn trace_coherent(&self, token: Token, query: Query, rays: &[Ray], hits: &mut [Hit]) {
        assert_eq!(rays.len(), hits.len());
        let search = &mut packet::PacketQuery { tlas: self, query, occluders: Vec::new() };
        for (rays, hits) in rays.chunks(PACKET).zip(hits.chunks_mut(PACKET)) {
            packet::trace(token, search, self.start(), rays, hits);
        }
    }

    /// Where traversal starts: in the BLAS, if there is only one.
    #[inline(always)]
    fn start(&self) -> Level<'_> {
        if let [Instance { primitives, object_from_world: None, flags, .. }] = &self.instances[..]
            && let Primitives::Triangles(blas) = primitives
        {
            return blas.level(0, *flags);
        }
        Level { nodes: &self.nodes, leaves: &[], instance: NO_INSTANCE, flags: 0, magnitude: 0.0 }
    }
}

/// The BVH that a ray is in: the TLAS, or an instance's BLAS.
#[derive(Clone, Copy)]
struct Level<'a> {
    nodes: &'a [Node],
    leaves: &'a [node::Leaf],
    instance: u32,
    flags: u32,
    /// Of its triangles' largest coordinate.
    magnitude: f32,
}

impl Level<'_> {
    /// Prefetches a node or a leaf, without a branch on which it is.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, simd: S, child: Child) {
        let node = self.nodes.as_ptr().wrapping_add(child.index()).cast::<u8>();
        let leaf = self.leaves.as_ptr().wrapping_add(child.index()).cast::<u8>();
        let other =
            select_unpredictable(child.kind() == Child::LEAF, leaf, self.nodes.as_ptr().cast());
        let start = select_unpredictable(child.kind() == Child::NODE, node, other);
        for line in 0..size_of::<node::Leaf>() / 64 {
            simd.prefetch(start.wrapping_add(64 * line));
        }
    }
}
