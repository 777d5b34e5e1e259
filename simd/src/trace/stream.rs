//! Stream traversal: incoherent rays, each tested against eight boxes or triangles at once.
//!
//! A single ray stalls on cache misses and mispredicted branches. So many are interleaved: all that are
//! at a node take a step, then all that are at a leaf. A node's step has no branch, and each ray's next
//! node is prefetched while the others run.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::aabb::fast_max;
use super::node::{BOX_SLACK, Child, Leaf, MAX_DEPTH, MIN_SLOPE, Node, WIDTH, splat};
use super::triangle::{Sheared, axes};
use super::{BLOCKED, Hit, Level, Primitives, Query, Ray, Tlas, distance_bias, flags};
use crate::vector::{Octet, set_bits};
use crate::{Simd, kernel};

/// Rays in flight. With what they prefetch, they fill about half of the L1 cache.
const IN_FLIGHT: usize = 32;

/// Enough for the TLAS and a BLAS.
const STACK: usize = (2 * MAX_DEPTH * (WIDTH - 1)).next_power_of_two();

kernel! {
    pub fn trace(simd: S, tlas: &Tlas, query: Query, rays: &[Ray], hits: &mut [Hit]) {
        let start = tlas.start();
        let mut traversals: [Traversal; IN_FLIGHT] = from_fn(|_| Traversal::idle(start));
        let mut waiting = rays.iter().enumerate();
        let mut schedule = Schedule::default();
        for (slot, (traversal, (index, ray))) in traversals.iter_mut().zip(&mut waiting).enumerate() {
            traversal.begin(index, ray);
            schedule.at_nodes |= 1 << slot;
        }
        while schedule.at_nodes | schedule.at_leaves | schedule.elsewhere != 0 {
            for slot in take(&mut schedule.at_nodes) {
                traversals[slot].visit_node(simd);
                schedule.add(slot, traversals[slot].pop(simd));
            }
            for slot in take(&mut schedule.at_leaves) {
                traversals[slot].visit_leaf(simd, query);
                schedule.add(slot, traversals[slot].pop(simd));
            }
            for slot in take(&mut schedule.elsewhere) {
                let traversal = &mut traversals[slot];
                if traversal.next != Child::NOTHING {
                    traversal.change_level(simd, tlas, query, &rays[traversal.ray]);
                    schedule.add(slot, traversal.pop(simd));
                    continue;
                }
                hits[traversal.ray] = traversal.hit;
                if let Some((index, ray)) = waiting.next() {
                    traversal.level = start;
                    traversal.begin(index, ray);
                    schedule.at_nodes |= 1 << slot;
                }
            }
        }
    }
}

/// A bit for each ray in flight, by the step that it takes next.
#[derive(Default)]
struct Schedule {
    at_nodes: u32,
    at_leaves: u32,
    elsewhere: u32,
}

impl Schedule {
    #[inline(always)]
    fn add(&mut self, slot: usize, next: Child) {
        self.at_nodes |= u32::from(next.kind() == Child::NODE) << slot;
        self.at_leaves |= u32::from(next.kind() == Child::LEAF) << slot;
        self.elsewhere |= u32::from(next.kind() >= Child::INSTANCE) << slot;
    }
}

/// Clears the bits, and gives their positions.
#[inline(always)]
fn take(bits: &mut u32) -> impl Iterator<Item = usize> + use<> {
    let mut rest = std::mem::take(bits);
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then_some(rest.trailing_zeros() as usize % IN_FLIGHT);
        rest &= rest.wrapping_sub(1);
        lowest
    })
}

/// What the box and triangle tests precompute for a ray.
#[derive(Default)]
struct PreparedRay {
    inverse: [f32; 3],
    /// The origin times the inverse.
    offset: [f32; 3],
    /// By axis.
    is_negative: [bool; 3],
    octant: u8,
    axes: [usize; 3],
    /// In the order of `axes`.
    origin: [f32; 3],
    slopes: [f32; 2],
}

impl PreparedRay {
    #[inline(always)]
    fn of(&Ray { origin, direction, .. }: &Ray) -> Self {
        let [x, y, z] = direction.map(f32::abs);
        let main = select_unpredictable(z > fast_max(x, y), 2, usize::from(y > x));
        let floor = fast_max(fast_max(x, y), z) * MIN_SLOPE;
        let inverse = direction.map(|step| 1.0 / fast_max(step.abs(), floor).copysign(step));
        let (is_negative, axes) = (direction.map(f32::is_sign_negative), axes(main));
        Self {
            inverse,
            offset: from_fn(|axis| origin[axis] * inverse[axis]),
            is_negative,
            octant: (0..3).map(|axis| u8::from(is_negative[axis]) << axis).sum(),
            axes,
            origin: axes.map(|axis| origin[axis]),
            slopes: [0, 1].map(|at| direction[axes[at]] * inverse[main]),
        }
    }
}

/// One ray's traversal state.
#[repr(C, align(64))]
struct Traversal<'a> {
    prepared: PreparedRay,
    near: f32,
    hit: Hit,
    next: Child,
    level: Level<'a>,
    ray: usize,
    height: usize,
    /// The stack: the bits of each child still to visit, and its entry distance. Nothing on it lies
    /// beyond the hit. Whole vectors are stored, so it has one to spare.
    children: [f32; STACK + WIDTH],
    distances: [f32; STACK + WIDTH],
}

impl<'a> Traversal<'a> {
    #[inline(always)]
    fn idle(level: Level<'a>) -> Self {
        Self {
            prepared: PreparedRay::default(),
            near: 0.0,
            hit: Hit::NONE,
            next: Child::NOTHING,
            level,
            ray: 0,
            height: 0,
            children: [0.0; _],
            distances: [0.0; _],
        }
    }

    #[inline(always)]
    fn begin(&mut self, index: usize, ray: &Ray) {
        (self.prepared, self.near, self.hit) =
            (PreparedRay::of(ray), ray.near, Hit::none_within(ray.far));
        (self.ray, self.next, self.height) = (index, Child::ROOT, 0);
        self.push(Child::NOTHING);
    }

    /// No hit takes this off the stack.
    #[inline(always)]
    fn push(&mut self, child: Child) {
        self.children[self.height] = f32::from_bits(child.0);
        self.distances[self.height] = BLOCKED;
        self.height += 1;
    }

    #[inline(always)]
    fn push_lanes<T: Octet>(&mut self, children: T, distances: T, lanes: u8) {
        let top = self.height % STACK;
        self.children[top..top + WIDTH].copy_from_slice(&children.compress(lanes).lanes());
        self.distances[top..top + WIDTH].copy_from_slice(&distances.compress(lanes).lanes());
        self.height = top + lanes.count_ones() as usize;
    }

    #[inline(always)]
    fn pop<S: Simd>(&mut self, simd: S) -> Child {
        self.height -= 1;
        self.next = Child(self.children[self.height % STACK].to_bits());
        self.level.prefetch(simd, self.next);
        self.next
    }

    #[inline(always)]
    fn visit_node<S: Simd>(&mut self, simd: S) {
        let (Node { sides, children, orders }, prepared) =
            (&self.level.nodes[self.next.index()], &self.prepared);
        let (mut near, mut far) = (splat(simd, self.near), splat(simd, self.hit.distance));
        for (axis, sides) in sides.iter().enumerate() {
            let (inverse, offset) =
                (splat(simd, prepared.inverse[axis]), splat(simd, prepared.offset[axis]));
            let first = usize::from(prepared.is_negative[axis]);
            near = simd.octet(&sides[first]).mul_sub(inverse, offset).max(near);
            far = simd.octet(&sides[first ^ 1]).mul_sub(inverse, offset).min(far);
        }
        let order = orders[usize::from(prepared.octant) % 8];
        let (near, far) = (near.permute(order), (far * splat(simd, BOX_SLACK)).permute(order));
        let children = simd.octet(bytemuck::cast_ref(children)).permute(order);
        self.push_lanes(children, near, near.le(far));
    }

    #[inline(always)]
    fn visit_leaf<S: Simd>(&mut self, simd: S, query: Query) {
        let (leaf, prepared) = (&self.level.leaves[self.next.index()], &self.prepared);
        let zero = splat(simd, 0.0);
        let (mut corners, mut origin) = ([[zero; 3]; 3], [zero; 3]);
        for at in 0..3 {
            let [a, b, c] = &leaf.corners[prepared.axes[at]];
            corners[at] = [simd.octet(a), simd.octet(b), simd.octet(c)];
            origin[at] = splat(simd, prepared.origin[at]);
        }
        let slopes = [splat(simd, prepared.slopes[0]), splat(simd, prepared.slopes[1])];
        let sheared = Sheared::new(corners, origin, slopes);
        let [a, b, c] = sheared.edge_functions();
        if zero.le(a.min(b).min(c)) | a.max(b).max(c).le(zero) == 0 {
            return;
        }

        let crossing =
            sheared.cross(splat(simd, prepared.inverse[prepared.axes[2]]), splat(simd, 1.0));
        let ([a, b, c], distances) = (crossing.weights, crossing.distance);
        // A cut-out just beyond the hit still comes before it.
        let limit = self.hit.distance / distance_bias(flags::CUT_OUT);
        let is_ahead = !distances.le(splat(simd, self.near));
        let lanes = zero.le(a.min(b).min(c)) & is_ahead & distances.le(splat(simd, limit));
        if lanes == 0 {
            return;
        }
        let (behind, b, c, distances) =
            (zero.le(crossing.side), b.lanes(), c.lanes(), distances.lanes());
        for lane in set_bits(lanes.into()).map(|lane| lane % WIDTH) {
            let surface = leaf.tags[lane] | self.level.flags;
            let distance = distances[lane] * distance_bias(surface);
            let is_hidden = surface & query.culled_flags()[usize::from(behind >> lane & 1)] != 0;
            if !is_hidden && self.near < distance && distance < self.hit.distance {
                self.hit = Hit {
                    distance: if query.is_occluded_by(surface) { BLOCKED } else { distance },
                    weights: [b[lane], c[lane]],
                    primitive: leaf.tags[lane] >> Leaf::FLAG_BITS,
                    instance: self.level.instance,
                };
            }
        }
        self.cull_stack(simd);
    }

    #[inline(always)]
    fn cull_stack<S: Simd>(&mut self, simd: S) {
        let (height, far) =
            (std::mem::take(&mut self.height), splat(simd, self.hit.distance * BOX_SLACK));
        for first in (0..height).step_by(WIDTH) {
            let children = load(simd, &self.children, first);
            let distances = load(simd, &self.distances, first);
            let in_use = ((1u32 << (height - first).min(WIDTH)) - 1) as u8;
            self.push_lanes(children, distances, distances.le(far) & in_use);
        }
    }

    /// Enters or leaves an instance.
    #[inline(always)]
    fn change_level<S: Simd>(&mut self, simd: S, tlas: &'a Tlas, query: Query, ray: &Ray) {
        if self.next == Child::EXIT {
            (self.level, self.prepared) = (tlas.start(), PreparedRay::of(ray));
            return;
        }
        let (instance, index) = (&tlas.instances[self.next.index()], self.next.index() as u32);
        match &instance.primitives {
            Primitives::Procedural(shape) => {
                instance.intersect(&**shape, index, query, ray, &mut self.hit);
                self.cull_stack(simd);
            }
            Primitives::Triangles(blas) => {
                self.level = blas.level(index, instance.flags);
                if instance.object_from_world.is_some() {
                    self.prepared = PreparedRay::of(&instance.object_ray(ray));
                }
                self.push(Child::EXIT);
                self.push(Child::ROOT);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, stack: &[f32; STACK + WIDTH], first: usize) -> S::Octet {
    simd.octet(stack[first % STACK..].first_chunk().expect("the stack has a vector to spare"))
}
