//! Finds what rays hit: an 8-wide bounding volume hierarchy over triangles, and another over objects.
//!
//! There are two ways through it. [`packet`] takes 64 similar rays down the tree together, and
//! [`stream`] takes unrelated rays a step each in turn. Both make the same watertight test.

mod bounds;
mod build;
mod frustum;
mod packet;
mod split;
mod stream;
mod tree;
mod triangle;

use std::hint::select_unpredictable;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

pub use bounds::Bounds;
pub use packet::PACKET;
use tree::{Child, Node};
pub use tree::{Mesh, Triangle};

use crate::{Simd, Token};

/// How a surface treats rays.
pub mod flags {
    /// Camera rays pass through its back.
    pub const ONE_SIDED: u32 = 1;
    pub const CASTS_NO_SHADOW: u32 = 2;
    /// It is reported a little early, so that a ray which goes on from a decal still meets the
    /// surface that the decal lies in.
    pub const CUT_OUT: u32 = 4;
    /// It is reported a little late, so that a ray which leaves a glass by its foot meets the table.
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
    /// Of a triangle's second and third corner.
    pub weights: [f32; 2],
    /// The triangle, or the piece of an exact shape.
    pub primitive: u32,
    pub object: u32,
}

const NO_OBJECT: u32 = u32::MAX;
/// The distance of a shadow ray that has met something opaque, which ends its search.
const BLOCKED: f32 = f32::NEG_INFINITY;

impl Hit {
    pub const NONE: Self = Self::none_within(f32::MAX);

    const fn none_within(distance: f32) -> Self {
        Self { distance, weights: [0.0; 2], primitive: 0, object: NO_OBJECT }
    }

    pub fn is_miss(&self) -> bool {
        self.object == NO_OBJECT && !self.is_blocked()
    }

    /// Whether a shadow ray met something opaque. The hit then says nothing else.
    pub fn is_blocked(&self) -> bool {
        self.distance == BLOCKED
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// The nearest surface, but for the backs of one-sided ones.
    Camera,
    Nearest,
    /// Any opaque surface, or else the nearest see-through one.
    Shadow,
}

impl Query {
    /// The flags that hide a surface from the front, and from behind.
    #[inline(always)]
    fn passes(self) -> [u32; 2] {
        match self {
            Self::Camera => [0, flags::ONE_SIDED],
            Self::Nearest => [0; 2],
            Self::Shadow => [flags::CASTS_NO_SHADOW; 2],
        }
    }

    #[inline(always)]
    fn is_ended_by(self, surface: u32) -> bool {
        self == Self::Shadow && surface & flags::SEE_THROUGH == 0
    }
}

/// What a surface's distance is multiplied by.
#[inline(always)]
fn lead(surface: u32) -> f32 {
    const STEP: f32 = 64.0 * f32::EPSILON;
    [1.0, 1.0 - STEP, 1.0 + STEP, 1.0 + STEP]
        [((surface & flags::SEE_THROUGH) / flags::CUT_OUT) as usize]
}

/// A surface that is not made of triangles.
pub trait Exact: Send + Sync {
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
pub enum Form {
    Mesh(Arc<Mesh>),
    Exact(Arc<dyn Exact>),
}

#[derive(Clone)]
pub struct Object {
    pub form: Form,
    /// By rows. `None` is the identity.
    pub object_from_world: Option<[[f64; 4]; 3]>,
    /// In world space.
    pub bounds: Bounds,
    /// Added to those of its triangles.
    pub flags: u32,
}

impl Object {
    /// The origin and the direction in object space. Doubles keep a small object sharp far away.
    #[inline(always)]
    fn line(&self, ray: &Ray) -> [[f64; 3]; 2] {
        let (origin, direction) = (ray.origin.map(f64::from), ray.direction.map(f64::from));
        let Some(rows) = &self.object_from_world else { return [origin, direction] };
        let turn = |row: [f64; 4], [x, y, z]: [f64; 3]| row[0] * x + row[1] * y + row[2] * z;
        [rows.map(|row| turn(row, origin) + row[3]), rows.map(|row| turn(row, direction))]
    }

    #[inline(always)]
    fn localise(&self, ray: &Ray) -> Ray {
        let [origin, direction] = self.line(ray).map(|vector| vector.map(|value| value as f32));
        Ray { origin, direction, ..*ray }
    }

    /// Moves `hit` to the shape, if the ray meets that sooner.
    fn meet(&self, shape: &dyn Exact, index: u32, query: Query, ray: &Ray, hit: &mut Hit) {
        let [origin, direction] = self.line(ray);
        shape.cross(origin, direction, &mut |distance, primitive, is_behind| {
            let distance = distance as f32 * lead(self.flags);
            let is_hidden = self.flags & query.passes()[usize::from(is_behind)] != 0;
            if !is_hidden && ray.near < distance && distance < hit.distance {
                let distance = if query.is_ended_by(self.flags) { BLOCKED } else { distance };
                *hit = Hit { distance, weights: [0.0; 2], primitive, object: index };
            }
        });
    }
}

/// All that rays can hit.
pub struct World {
    nodes: Vec<Node>,
    objects: Vec<Object>,
}

impl World {
    pub fn new(objects: Vec<Object>) -> Self {
        let mut items = build::items(objects.len(), |index| objects[index].bounds);
        let nodes = build::tree(&mut items, 1, |items, _| Child::object(items[0].index));
        Self { nodes, objects }
    }

    /// For rays that have little in common.
    pub fn trace(&self, token: Token, query: Query, rays: &[Ray], hits: &mut [Hit]) {
        assert_eq!(rays.len(), hits.len());
        stream::trace(token, self, query, rays, hits);
    }

    /// As [`Self::trace`], and quicker if each [`PACKET`] rays run close together.
    pub fn trace_coherent(&self, token: Token, query: Query, rays: &[Ray], hits: &mut [Hit]) {
        assert_eq!(rays.len(), hits.len());
        let search = &mut packet::Search { world: self, query, blockers: Vec::new() };
        for (rays, hits) in rays.chunks(PACKET).zip(hits.chunks_mut(PACKET)) {
            packet::trace(token, search, self.start(), rays, hits);
        }
    }

    /// Where a search begins: within the one object, if there is nothing to choose.
    #[inline(always)]
    fn start(&self) -> Level<'_> {
        match &self.objects[..] {
            [Object { form: Form::Mesh(mesh), object_from_world: None, flags, .. }] => {
                mesh.level(0, *flags)
            }
            _ => Level { nodes: &self.nodes, leaves: &[], object: NO_OBJECT, flags: 0, reach: 0.0 },
        }
    }
}

/// The tree that a ray is in: the world's, or one object's.
#[derive(Clone, Copy)]
struct Level<'a> {
    nodes: &'a [Node],
    leaves: &'a [tree::Leaf],
    object: u32,
    flags: u32,
    /// The size of its triangles' largest coordinate.
    reach: f32,
}

impl Level<'_> {
    /// Starts to bring in a node or a leaf, with no branch on which it is.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, simd: S, child: Child) {
        let node = self.nodes.as_ptr().wrapping_add(child.index()).cast::<u8>();
        let leaf = self.leaves.as_ptr().wrapping_add(child.index()).cast::<u8>();
        let other =
            select_unpredictable(child.kind() == Child::LEAF, leaf, self.nodes.as_ptr().cast());
        let start = select_unpredictable(child.kind() == Child::NODE, node, other);
        for line in 0..size_of::<tree::Leaf>() / 64 {
            simd.prefetch(start.wrapping_add(64 * line));
        }
    }
}
