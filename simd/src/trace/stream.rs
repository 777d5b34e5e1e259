//! Traces unrelated rays, each by itself against eight boxes or triangles at once.
//!
//! One ray alone spends its time waiting for memory and for mispredicted branches. So many are
//! under way, and take a step each in turn: all that are at a node, then all that are at a leaf.
//! A node's step has no branch, and what a ray needs next is fetched while the others move.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::bounds::most;
use super::tree::{BOX_SLACK, Child, LEAST_SLOPE, Leaf, MAX_DEPTH, Node, WIDTH};
use super::triangle::{Sheared, axes};
use super::{BLOCKED, Form, Hit, Level, Query, Ray, World, flags, lead};
use crate::vector::{Octet, set_bits};
use crate::{Simd, kernel};

/// The rays under way. With what they fetch, they about fill half of the first-level cache.
const WALKS: usize = 32;

/// Enough for the world's tree and an object's.
const STACK: usize = (2 * MAX_DEPTH * (WIDTH - 1)).next_power_of_two();

kernel! {
    pub fn trace(simd: S, world: &World, query: Query, rays: &[Ray], hits: &mut [Hit]) {
        let start = world.start();
        let mut walks: [Walk; WALKS] = from_fn(|_| Walk::idle(start));
        let mut waiting = rays.iter().enumerate();
        let mut turns = Turns::default();
        for (slot, (walk, (index, ray))) in walks.iter_mut().zip(&mut waiting).enumerate() {
            walk.begin(index, ray);
            turns.at_nodes |= 1 << slot;
        }
        while turns.at_nodes | turns.at_leaves | turns.elsewhere != 0 {
            for slot in take(&mut turns.at_nodes) {
                walks[slot].visit_node(simd);
                turns.add(slot, walks[slot].pop(simd));
            }
            for slot in take(&mut turns.at_leaves) {
                walks[slot].visit_leaf(simd, query);
                turns.add(slot, walks[slot].pop(simd));
            }
            for slot in take(&mut turns.elsewhere) {
                let walk = &mut walks[slot];
                if walk.next != Child::NOTHING {
                    walk.change_level(simd, world, query, &rays[walk.ray]);
                    turns.add(slot, walk.pop(simd));
                    continue;
                }
                hits[walk.ray] = walk.hit;
                if let Some((index, ray)) = waiting.next() {
                    walk.level = start;
                    walk.begin(index, ray);
                    turns.at_nodes |= 1 << slot;
                }
            }
        }
    }
}

/// A bit for each walk, by the step that it takes next.
#[derive(Default)]
struct Turns {
    at_nodes: u32,
    at_leaves: u32,
    elsewhere: u32,
}

impl Turns {
    #[inline(always)]
    fn add(&mut self, slot: usize, next: Child) {
        self.at_nodes |= u32::from(next.kind() == Child::NODE) << slot;
        self.at_leaves |= u32::from(next.kind() == Child::LEAF) << slot;
        self.elsewhere |= u32::from(next.kind() >= Child::OBJECT) << slot;
    }
}

/// Clears the bits, and gives their positions.
#[inline(always)]
fn take(bits: &mut u32) -> impl Iterator<Item = usize> + use<> {
    let mut rest = std::mem::take(bits);
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then_some(rest.trailing_zeros() as usize % WALKS);
        rest &= rest.wrapping_sub(1);
        lowest
    })
}

/// A ray, as the box and the triangle test take it.
#[derive(Default)]
struct Course {
    inverse: [f32; 3],
    /// The origin times the inverse.
    offset: [f32; 3],
    /// By axis.
    is_against: [bool; 3],
    octant: u8,
    axes: [usize; 3],
    /// In the order of `axes`.
    origin: [f32; 3],
    slopes: [f32; 2],
}

impl Course {
    #[inline(always)]
    fn of(&Ray { origin, direction, .. }: &Ray) -> Self {
        let [x, y, z] = direction.map(f32::abs);
        let main = select_unpredictable(z > most(x, y), 2, usize::from(y > x));
        let floor = most(most(x, y), z) * LEAST_SLOPE;
        let inverse = direction.map(|step| 1.0 / most(step.abs(), floor).copysign(step));
        let (is_against, axes) = (direction.map(f32::is_sign_negative), axes(main));
        Self {
            inverse,
            offset: from_fn(|axis| origin[axis] * inverse[axis]),
            is_against,
            octant: (0..3).map(|axis| u8::from(is_against[axis]) << axis).sum(),
            axes,
            origin: axes.map(|axis| origin[axis]),
            slopes: [0, 1].map(|at| direction[axes[at]] * inverse[main]),
        }
    }
}

/// One ray's way through the trees.
#[repr(C, align(64))]
struct Walk<'a> {
    course: Course,
    near: f32,
    hit: Hit,
    next: Child,
    level: Level<'a>,
    ray: usize,
    height: usize,
    /// The stack: the bits of what is still to be visited, and how far along the ray each begins.
    /// Nothing on it lies beyond the hit. Whole vectors are stored, so it has one to spare.
    children: [f32; STACK + WIDTH],
    distances: [f32; STACK + WIDTH],
}

impl<'a> Walk<'a> {
    #[inline(always)]
    fn idle(level: Level<'a>) -> Self {
        Self {
            course: Course::default(),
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
        (self.course, self.near, self.hit) = (Course::of(ray), ray.near, Hit::none_within(ray.far));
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
        let (Node { sides, children, orders }, course) =
            (&self.level.nodes[self.next.index()], &self.course);
        let (mut near, mut far) = (splat(simd, self.near), splat(simd, self.hit.distance));
        for (axis, sides) in sides.iter().enumerate() {
            let (inverse, offset) =
                (splat(simd, course.inverse[axis]), splat(simd, course.offset[axis]));
            let first = usize::from(course.is_against[axis]);
            near = simd.octet(&sides[first]).mul_sub(inverse, offset).max(near);
            far = simd.octet(&sides[first ^ 1]).mul_sub(inverse, offset).min(far);
        }
        let order = orders[usize::from(course.octant) % 8];
        let (near, far) = (near.permute(order), (far * splat(simd, BOX_SLACK)).permute(order));
        let children = simd.octet(bytemuck::cast_ref(children)).permute(order);
        self.push_lanes(children, near, near.le(far));
    }

    #[inline(always)]
    fn visit_leaf<S: Simd>(&mut self, simd: S, query: Query) {
        let (leaf, course) = (&self.level.leaves[self.next.index()], &self.course);
        let zero = splat(simd, 0.0);
        let (mut corners, mut origin) = ([[zero; 3]; 3], [zero; 3]);
        for at in 0..3 {
            let [a, b, c] = &leaf.corners[course.axes[at]];
            corners[at] = [simd.octet(a), simd.octet(b), simd.octet(c)];
            origin[at] = splat(simd, course.origin[at]);
        }
        let slopes = [splat(simd, course.slopes[0]), splat(simd, course.slopes[1])];
        let sheared = Sheared::new(corners, origin, slopes);
        let [a, b, c] = sheared.areas();
        if zero.le(a.min(b).min(c)) | a.max(b).max(c).le(zero) == 0 {
            return;
        }

        let crossing = sheared.cross(splat(simd, course.inverse[course.axes[2]]), splat(simd, 1.0));
        let ([a, b, c], distances) = (crossing.weights, crossing.distance);
        // A cut-out just beyond the hit still comes before it.
        let reach = self.hit.distance / lead(flags::CUT_OUT);
        let is_ahead = !distances.le(splat(simd, self.near));
        let lanes = zero.le(a.min(b).min(c)) & is_ahead & distances.le(splat(simd, reach));
        if lanes == 0 {
            return;
        }
        let (behind, b, c, distances) =
            (zero.le(crossing.side), b.lanes(), c.lanes(), distances.lanes());
        for lane in set_bits(lanes.into()).map(|lane| lane % WIDTH) {
            let surface = leaf.tags[lane] | self.level.flags;
            let distance = distances[lane] * lead(surface);
            let is_hidden = surface & query.passes()[usize::from(behind >> lane & 1)] != 0;
            if !is_hidden && self.near < distance && distance < self.hit.distance {
                self.hit = Hit {
                    distance: if query.is_ended_by(surface) { BLOCKED } else { distance },
                    weights: [b[lane], c[lane]],
                    primitive: leaf.tags[lane] >> Leaf::FLAG_BITS,
                    object: self.level.object,
                };
            }
        }
        self.drop_what_is_hidden(simd);
    }

    #[inline(always)]
    fn drop_what_is_hidden<S: Simd>(&mut self, simd: S) {
        let (height, far) =
            (std::mem::take(&mut self.height), splat(simd, self.hit.distance * BOX_SLACK));
        for first in (0..height).step_by(WIDTH) {
            let children = load(simd, &self.children, first);
            let distances = load(simd, &self.distances, first);
            let in_use = ((1u32 << (height - first).min(WIDTH)) - 1) as u8;
            self.push_lanes(children, distances, distances.le(far) & in_use);
        }
    }

    /// Enters or leaves an object.
    #[inline(always)]
    fn change_level<S: Simd>(&mut self, simd: S, world: &'a World, query: Query, ray: &Ray) {
        if self.next == Child::EXIT {
            (self.level, self.course) = (world.start(), Course::of(ray));
            return;
        }
        let (object, index) = (&world.objects[self.next.index()], self.next.index() as u32);
        match &object.form {
            Form::Exact(shape) => {
                object.meet(&**shape, index, query, ray, &mut self.hit);
                self.drop_what_is_hidden(simd);
            }
            Form::Mesh(mesh) => {
                self.level = mesh.level(index, object.flags);
                if object.object_from_world.is_some() {
                    self.course = Course::of(&object.localise(ray));
                }
                self.push(Child::EXIT);
                self.push(Child::ROOT);
            }
        }
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> S::Octet {
    simd.octet(&[value; WIDTH])
}

#[inline(always)]
fn load<S: Simd>(simd: S, stack: &[f32; STACK + WIDTH], first: usize) -> S::Octet {
    simd.octet(stack[first % STACK..].first_chunk().expect("the stack has a vector to spare"))
}
