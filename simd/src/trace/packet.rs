//! Traces 64 rays that run close together, one to a lane.
//!
//! A node's boxes and a leaf's triangles are first tested against the frustum around all the rays,
//! and only those that pass against each ray. Rays that differ in octant or in main axis go down
//! the tree separately.

use std::hint::black_box;

use super::frustum::{Frustum, least_lane};
use super::tree::{BOX_SLACK, Child, LEAST_SLOPE, Leaf, MAX_DEPTH, Node, WIDTH};
use super::triangle::{Sheared, axes};
use super::{BLOCKED, Form, Hit, Level, NO_OBJECT, Query, Ray, World, lead};
use crate::vector::{gather_strided, set_bits};
use crate::{Floats, Ints, LANES, Mask, Row, Simd, Token, kernel};

pub const PACKET: usize = ROWS * LANES;
pub const ROWS: usize = 4;
const MAX_BLOCKERS: usize = 4;
const STACK: usize = (MAX_DEPTH * WIDTH).next_power_of_two();

/// A bit for each ray.
pub type Members = [u16; ROWS];

/// What the packets of one call share.
pub struct Search<'a> {
    pub world: &'a World,
    pub query: Query,
    /// What stopped the last packet's shadow rays. The next tries these first.
    pub blockers: Vec<Blocker>,
}

#[derive(Clone, Copy)]
pub struct Blocker {
    object: u32,
    leaf: usize,
    /// A bit for each.
    triangles: u8,
}

kernel! {
    /// Takes from 1 to [`PACKET`] rays.
    pub fn trace(simd: S, search: &mut Search, level: Level, rays: &[Ray], hits: &mut [Hit]) {
        let words = bytemuck::cast_slice(rays);
        let last = (rays.len() - 1) / LANES;
        let mut rows = [
            Sixteen::load(simd, words, 0),
            Sixteen::load(simd, words, last.min(1)),
            Sixteen::load(simd, words, last.min(2)),
            Sixteen::load(simd, words, last.min(3)),
        ];
        let mut waiting = u64::MAX >> (PACKET - rays.len());
        while waiting != 0 {
            let first = waiting.trailing_zeros() as usize;
            let class = rows[first / LANES].class.row().0[first % LANES];
            let mut members = [0; ROWS];
            for (row, (rays, members)) in rows.iter_mut().zip(&mut members).enumerate() {
                *members = rays.class.eq(simd.int(class)).bits() & (waiting >> (row * LANES)) as u16;
                rays.far = simd.mask(*members).select(rays.distance, simd.float(BLOCKED));
                waiting &= !(u64::from(*members) << (row * LANES));
            }
            let mut packet = Packet { simd, query: search.query, level, rows: &mut rows, class: class as usize };
            packet.descend(search, rays, members);
        }
        for (rows, hits) in rows.iter().zip(hits.chunks_mut(LANES)) {
            let distances = rows.distance.row();
            for (lane, hit) in hits.iter_mut().enumerate().take(LANES) {
                *hit = rows.found.hit(lane, distances.floats()[lane]);
            }
        }
    }
}

/// Sixteen of a packet's rays.
#[derive(Clone, Copy)]
pub struct Sixteen<S: Simd> {
    pub origin: [S::Floats; 3],
    pub direction: [S::Floats; 3],
    pub inverse: [S::Floats; 3],
    /// The origin times the inverse.
    offset: [S::Floats; 3],
    /// The octant, and above it the main axis.
    class: S::Ints,
    near: S::Floats,
    /// Of the nearest hit so far.
    distance: S::Floats,
    /// The same, but [`BLOCKED`] in the lanes that are not of the class being traced.
    far: S::Floats,
    found: Found,
}

#[derive(Clone, Copy)]
struct Found {
    weights: [Row; 2],
    primitive: Row,
    object: Row,
}

impl Found {
    #[inline(always)]
    fn hit(&self, lane: usize, distance: f32) -> Hit {
        let weights = [self.weights[0].floats()[lane], self.weights[1].floats()[lane]];
        let (primitive, object) = (self.primitive.0[lane] as u32, self.object.0[lane] as u32);
        Hit { distance, weights, primitive, object }
    }
}

impl<S: Simd> Sixteen<S> {
    #[inline(always)]
    fn load(simd: S, words: &[u32], row: usize) -> Self {
        const WORDS: usize = size_of::<Ray>() / 4;
        let [x, y, z, near] = gather_strided(simd, words, row * LANES * WORDS, WORDS);
        let origin = [x.as_floats(), y.as_floats(), z.as_floats()];
        let [x, y, z, far] = gather_strided(simd, words, row * LANES * WORDS + 4, WORDS);
        let direction = [x.as_floats(), y.as_floats(), z.as_floats()];

        let [x, y, z] = [direction[0].abs(), direction[1].abs(), direction[2].abs()];
        let floor = x.max(y).max(z) * simd.float(LEAST_SLOPE);
        let x_or_y = x.lt(y).select_ints(simd.int(1 << 3), simd.int(0));
        let mut class = x.max(y).lt(z).select_ints(simd.int(2 << 3), x_or_y);
        let (mut inverse, mut offset) = (direction, origin);
        for axis in 0..3 {
            let sign = direction[axis].as_ints() & simd.int(i32::MIN);
            let step = direction[axis].abs().max(floor).as_ints() | sign;
            inverse[axis] = simd.float(1.0) / step.as_floats();
            offset[axis] = origin[axis] * inverse[axis];
            class = class | sign.shift_right_unsigned(simd.int(31 - axis as i32));
        }
        let object = Row([NO_OBJECT as i32; LANES]);
        let found = Found { weights: [Row::ZERO; 2], primitive: Row::ZERO, object };
        let (near, far) = (near.as_floats(), far.as_floats());
        Self { origin, direction, inverse, offset, class, near, distance: far, far, found }
    }
}

/// The rays of one class.
struct Packet<'a, S: Simd> {
    simd: S,
    query: Query,
    level: Level<'a>,
    rows: &'a mut [Sixteen<S>; ROWS],
    class: usize,
}

impl<S: Simd> Packet<'_, S> {
    #[inline(always)]
    fn descend(&mut self, search: &mut Search, rays: &[Ray], members: Members) {
        let (simd, Level { nodes, leaves, object, reach, .. }) = (self.simd, self.level);
        let mut kept = 0;
        for at in 0..search.blockers.len() {
            let mut blocker = search.blockers[at];
            if blocker.object == object {
                blocker.triangles =
                    self.visit_leaf(&leaves[blocker.leaf], blocker.triangles, self.live());
            }
            search.blockers[kept] = blocker;
            kept += usize::from(blocker.triangles != 0);
        }
        search.blockers.truncate(kept);
        let mut far = self.furthest();
        if far == BLOCKED {
            return;
        }
        let frustum = Frustum::around(simd, self.rows, members, self.class, reach);
        // Each entry is a node's index, above one of its places.
        let (mut stack, mut height) = ([0u32; STACK], 0);
        let mut index = 0;
        loop {
            let order = if self.query == Query::Shadow {
                Node::BY_SIZE
            } else {
                nodes[index].orders[self.class % 8]
            };
            for rank in set_bits(frustum.boxes(simd, &nodes[index], order, far).into()) {
                stack[height % STACK] = (index * WIDTH) as u32 | order >> (4 * rank) & 7;
                height += 1;
                self.level
                    .prefetch(simd, nodes[index].children[(order >> (4 * rank)) as usize % WIDTH]);
            }
            index = loop {
                let Some(top) = height.checked_sub(1) else { return };
                height = top;
                let entry = stack[top % STACK] as usize;
                let (node, place) = (&nodes[entry / WIDTH], entry % WIDTH);
                let child = node.children[place];
                let is_leaf = child.kind() == Child::LEAF;
                let triangles =
                    if is_leaf { frustum.triangles(simd, &leaves[child.index()]) } else { 1 };
                let lanes = if triangles == 0 { [0; ROWS] } else { self.meeting(node, place) };
                match child.kind() {
                    _ if lanes == [0; ROWS] => continue,
                    Child::NODE => break child.index(),
                    Child::OBJECT => self.visit_object(search, child.index(), rays, lanes),
                    Child::LEAF => {
                        match self.visit_leaf(&leaves[child.index()], triangles, lanes) {
                            0 => continue,
                            triangles if self.query == Query::Shadow => {
                                search.blockers.drain(..search.blockers.len() / MAX_BLOCKERS);
                                search.blockers.push(Blocker {
                                    object,
                                    leaf: child.index(),
                                    triangles,
                                });
                            }
                            _ => {}
                        }
                    }
                    _ => continue,
                }
                far = self.furthest();
                if far == BLOCKED {
                    return;
                }
            };
        }
    }

    /// The rays that are still searching.
    #[inline(always)]
    fn live(&self) -> Members {
        let mut lanes = [0; ROWS];
        for (lanes, rays) in lanes.iter_mut().zip(black_box(&*self.rows)) {
            *lanes = !rays.far.as_ints().is_negative().bits();
        }
        lanes
    }

    #[inline(always)]
    fn furthest(&self) -> f32 {
        let [a, b, c, d] = &*self.rows;
        -least_lane(&(-a.far.max(b.far).max(c.far.max(d.far))).row())
    }

    /// The rays that meet one of a node's boxes.
    #[inline(always)]
    fn meeting(&self, node: &Node, place: usize) -> Members {
        let simd = self.simd;
        let mut sides = [[simd.float(0.0); 2]; 3];
        for (axis, sides) in sides.iter_mut().enumerate() {
            let (of_node, first) = (&node.sides[axis], self.class >> axis & 1);
            *sides = [simd.float(of_node[first][place]), simd.float(of_node[first ^ 1][place])];
        }
        let mut lanes = [0; ROWS];
        // Hidden from the compiler, which would copy all the rows ahead of the loop that calls this.
        for (rays, lanes) in black_box(&*self.rows).iter().zip(&mut lanes) {
            let (mut near, mut far) = (rays.near, rays.far);
            for (axis, [entry, exit]) in sides.into_iter().enumerate() {
                near = entry.mul_sub(rays.inverse[axis], rays.offset[axis]).max(near);
                far = exit.mul_sub(rays.inverse[axis], rays.offset[axis]).min(far);
            }
            *lanes = near.le(far * simd.float(BOX_SLACK)).bits();
        }
        lanes
    }

    /// Tests some of its triangles against the rows that have some `lanes`, and gives those that were hit.
    #[inline(always)]
    fn visit_leaf(&mut self, leaf: &Leaf, triangles: u8, lanes: Members) -> u8 {
        let (simd, [across, up, along]) = (self.simd, axes(self.class / 8));
        let (zero, mut hit) = (simd.float(0.0), 0);
        let mut rows = (0..ROWS).map(|row| u16::from(lanes[row] != 0) << row).sum();
        for place in set_bits(triangles.into()).map(|place| place % WIDTH) {
            let mut corners = [[zero; 3]; 3];
            for (corners, axis) in corners.iter_mut().zip([across, up, along]) {
                let [a, b, c] = &leaf.corners[axis];
                *corners = [simd.float(a[place]), simd.float(b[place]), simd.float(c[place])];
            }
            for row in set_bits(rows) {
                let rays = &mut self.rows[row % ROWS];
                let origin = [rays.origin[across], rays.origin[up], rays.origin[along]];
                let inverse = rays.inverse[along];
                let slopes = [rays.direction[across] * inverse, rays.direction[up] * inverse];
                let sheared = Sheared::new(corners, origin, slopes);
                let [a, b, c] = sheared.areas();
                let is_inside = zero.le(a.min(b).min(c)) | a.max(b).max(c).le(zero);
                if !(is_inside & zero.le(rays.far)).any() {
                    continue;
                }

                let (crossing, surface) =
                    (sheared.cross(inverse, simd.float(1.0)), leaf.tags[place] | self.level.flags);
                let ([a, b, c], distance) =
                    (crossing.weights, crossing.distance * simd.float(lead(surface)));
                let mut hits =
                    zero.le(a.min(b).min(c)) & rays.near.lt(distance) & distance.lt(rays.far);
                match self.query.passes().map(|flags| surface & flags != 0) {
                    [true, _] => continue,
                    [false, true] => hits = hits & crossing.side.lt(zero),
                    [false, false] => {}
                }
                hit |= u8::from(hits.any()) << place;
                if self.query.is_ended_by(surface) {
                    rays.far = rays.far.min(hits.select(simd.float(BLOCKED), simd.float(f32::MAX)));
                    rays.distance = rays.distance.min(hits.select(rays.far, simd.float(f32::MAX)));
                    rows &= !(u16::from(!zero.le(rays.far).any()) << row);
                    continue;
                }
                // Hidden from the compiler, which would make masked stores of these. On Zen 3 those are slow.
                let old = black_box(&*rays);
                let tag = [leaf.tags[place] >> Leaf::FLAG_BITS, self.level.object];
                let Found { weights: [second, third], primitive, object } = &old.found;
                (rays.far, rays.distance, rays.found) = (
                    hits.select(distance, old.far),
                    hits.select(distance, old.distance),
                    Found {
                        weights: [
                            hits.select(b, simd.load_floats(second)).row(),
                            hits.select(c, simd.load_floats(third)).row(),
                        ],
                        primitive: hits
                            .select_ints(simd.int(tag[0] as i32), simd.load(primitive))
                            .row(),
                        object: hits.select_ints(simd.int(tag[1] as i32), simd.load(object)).row(),
                    },
                );
            }
        }
        hit
    }

    #[inline(always)]
    fn visit_object(&mut self, search: &mut Search, index: usize, rays: &[Ray], lanes: Members) {
        let mut distances = [Row::ZERO; ROWS];
        for (distances, rows) in distances.iter_mut().zip(&*self.rows) {
            *distances = rows.distance.row();
        }
        let (token, mut hits) = (self.simd.token(), [Hit::NONE; PACKET]);
        trace_object(token, search, index, (rays, &distances, lanes), &mut hits);
        let mut hits = hits.iter();
        for ((rows, distances), lanes) in self.rows.iter_mut().zip(&mut distances).zip(lanes) {
            for (lane, hit) in set_bits(lanes).zip(&mut hits).filter(|(_, hit)| !hit.is_miss()) {
                let Found { weights, primitive, object } = &mut rows.found;
                distances.0[lane] = hit.distance.to_bits() as i32;
                [weights[0].0[lane], weights[1].0[lane]] = bytemuck::cast(hit.weights);
                (primitive.0[lane], object.0[lane]) = (hit.primitive as i32, hit.object as i32);
            }
            rows.distance = self.simd.load_floats(distances);
            rows.far = rows.far.min(rows.distance);
        }
    }
}

/// Traces the rays in some lanes, as far as their distances. Their hits come side by side.
#[inline(never)]
fn trace_object(
    token: Token,
    search: &mut Search,
    index: usize,
    (rays, distances, lanes): (&[Ray], &[Row; ROWS], Members),
    hits: &mut [Hit; PACKET],
) {
    let object = &search.world.objects[index];
    let chosen = (0..ROWS).flat_map(|row| {
        set_bits(lanes[row])
            .map(move |lane| Ray { far: distances[row].floats()[lane], ..rays[row * LANES + lane] })
    });
    match &object.form {
        Form::Exact(shape) => chosen.zip(hits).for_each(|(ray, hit)| {
            *hit = Hit::none_within(ray.far);
            object.meet(&**shape, index as u32, search.query, &ray, hit);
        }),
        Form::Mesh(mesh) => {
            let (mut local, mut count) = ([Ray::default(); PACKET], 0);
            chosen.for_each(|ray| {
                local[count] = object.localise(&ray);
                count += 1;
            });
            let level = mesh.level(index as u32, object.flags);
            trace(token, search, level, &local[..count], &mut hits[..count]);
        }
    }
}
