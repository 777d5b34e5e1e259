//! Packet traversal: 64 coherent rays, one to a lane.
//!
//! Boxes and triangles are first culled against the packet's frustum, and only the rest are tested
//! against each ray. Rays that differ in octant or major axis are traversed separately.

use std::hint::black_box;

use super::frustum::{Frustum, min_lane};
use super::node::{BOX_SLACK, Child, Leaf, MAX_DEPTH, Node, WIDTH};
use super::rows::{HitRow, ROWS, RayMask, RayRow};
use super::triangle::{Sheared, axes};
use super::{BLOCKED, Hit, Level, Primitives, Query, Ray, Tlas, distance_bias};
use crate::vector::set_bits;
use crate::{Floats, Ints, LANES, Mask, Row, Simd, Token, kernel};

pub const PACKET: usize = ROWS * LANES;

const MAX_OCCLUDERS: usize = 4;
const STACK: usize = (MAX_DEPTH * WIDTH).next_power_of_two();

/// What the packets of one call share.
pub struct PacketQuery<'a> {
    pub tlas: &'a Tlas,
    pub query: Query,
    /// The occluder cache: what blocked the last packet's shadow rays. The next tries these first.
    pub occluders: Vec<Occluder>,
}

#[derive(Clone, Copy)]
pub struct Occluder {
    instance: u32,
    leaf: usize,
    /// A bit for each of the leaf's.
    triangles: u8,
}

kernel! {
    /// Takes from 1 to [`PACKET`] rays.
    pub fn trace(simd: S, search: &mut PacketQuery, level: Level, rays: &[Ray], hits: &mut [Hit]) {
        let words = bytemuck::cast_slice(rays);
        let last = (rays.len() - 1) / LANES;
        let mut rows = [
            RayRow::load(simd, words, 0),
            RayRow::load(simd, words, last.min(1)),
            RayRow::load(simd, words, last.min(2)),
            RayRow::load(simd, words, last.min(3)),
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

/// The rays of one class.
struct Packet<'a, S: Simd> {
    simd: S,
    query: Query,
    level: Level<'a>,
    rows: &'a mut [RayRow<S>; ROWS],
    class: usize,
}

impl<S: Simd> Packet<'_, S> {
    #[inline(always)]
    fn descend(&mut self, search: &mut PacketQuery, rays: &[Ray], members: RayMask) {
        let (simd, Level { nodes, leaves, instance, magnitude, .. }) = (self.simd, self.level);
        let mut kept = 0;
        for at in 0..search.occluders.len() {
            let mut occluder = search.occluders[at];
            if occluder.instance == instance {
                occluder.triangles =
                    self.visit_leaf(&leaves[occluder.leaf], occluder.triangles, self.live());
            }
            search.occluders[kept] = occluder;
            kept += usize::from(occluder.triangles != 0);
        }
        search.occluders.truncate(kept);
        let mut far = self.furthest();
        if far == BLOCKED {
            return;
        }
        let frustum = Frustum::around(simd, self.rows, members, self.class, magnitude);
        // Each entry is a node's index, above one of its slots.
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
                let (node, slot) = (&nodes[entry / WIDTH], entry % WIDTH);
                let child = node.children[slot];
                let is_leaf = child.kind() == Child::LEAF;
                let triangles =
                    if is_leaf { frustum.triangles(simd, &leaves[child.index()]) } else { 1 };
                let lanes = if triangles == 0 { [0; ROWS] } else { self.intersect_box(node, slot) };
                match child.kind() {
                    _ if lanes == [0; ROWS] => continue,
                    Child::NODE => break child.index(),
                    Child::INSTANCE => self.visit_instance(search, child.index(), rays, lanes),
                    Child::LEAF => {
                        match self.visit_leaf(&leaves[child.index()], triangles, lanes) {
                            0 => continue,
                            triangles if self.query == Query::Shadow => {
                                search.occluders.drain(..search.occluders.len() / MAX_OCCLUDERS);
                                let leaf = child.index();
                                search.occluders.push(Occluder { instance, leaf, triangles });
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
    fn live(&self) -> RayMask {
        let mut lanes = [0; ROWS];
        for (lanes, rays) in lanes.iter_mut().zip(black_box(&*self.rows)) {
            *lanes = !rays.far.as_ints().is_negative().bits();
        }
        lanes
    }

    #[inline(always)]
    fn furthest(&self) -> f32 {
        let [a, b, c, d] = &*self.rows;
        -min_lane(&(-a.far.max(b.far).max(c.far.max(d.far))).row())
    }

    /// The rays that hit one of a node's boxes.
    #[inline(always)]
    fn intersect_box(&self, node: &Node, slot: usize) -> RayMask {
        let simd = self.simd;
        let mut sides = [[simd.float(0.0); 2]; 3];
        for (axis, sides) in sides.iter_mut().enumerate() {
            let (of_node, first) = (&node.sides[axis], self.class >> axis & 1);
            *sides = [simd.float(of_node[first][slot]), simd.float(of_node[first ^ 1][slot])];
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
    fn visit_leaf(&mut self, leaf: &Leaf, triangles: u8, lanes: RayMask) -> u8 {
        let (simd, [across, up, along]) = (self.simd, axes(self.class / 8));
        let (zero, mut hit) = (simd.float(0.0), 0);
        let mut rows = (0..ROWS).map(|row| u16::from(lanes[row] != 0) << row).sum();
        for slot in set_bits(triangles.into()).map(|slot| slot % WIDTH) {
            let mut corners = [[zero; 3]; 3];
            for (corners, axis) in corners.iter_mut().zip([across, up, along]) {
                let [a, b, c] = &leaf.corners[axis];
                *corners = [simd.float(a[slot]), simd.float(b[slot]), simd.float(c[slot])];
            }
            for row in set_bits(rows) {
                let rays = &mut self.rows[row % ROWS];
                let origin = [rays.origin[across], rays.origin[up], rays.origin[along]];
                let inverse = rays.inverse[along];
                let slopes = [rays.direction[across] * inverse, rays.direction[up] * inverse];
                let sheared = Sheared::new(corners, origin, slopes);
                let [a, b, c] = sheared.edge_functions();
                let is_inside = zero.le(a.min(b).min(c)) | a.max(b).max(c).le(zero);
                if !(is_inside & zero.le(rays.far)).any() {
                    continue;
                }

                let (crossing, surface) =
                    (sheared.cross(inverse, simd.float(1.0)), leaf.tags[slot] | self.level.flags);
                let ([a, b, c], distance) =
                    (crossing.weights, crossing.distance * simd.float(distance_bias(surface)));
                let mut hits =
                    zero.le(a.min(b).min(c)) & rays.near.lt(distance) & distance.lt(rays.far);
                match self.query.culled_flags().map(|flags| surface & flags != 0) {
                    [true, _] => continue,
                    [false, true] => hits = hits & crossing.side.lt(zero),
                    [false, false] => {}
                }
                hit |= u8::from(hits.any()) << slot;
                if self.query.is_occluded_by(surface) {
                    rays.far = rays.far.min(hits.select(simd.float(BLOCKED), simd.float(f32::MAX)));
                    rays.distance = rays.distance.min(hits.select(rays.far, simd.float(f32::MAX)));
                    rows &= !(u16::from(!zero.le(rays.far).any()) << row);
                    continue;
                }
                // Hidden from the compiler, which would make masked stores of these. On Zen 3 those are slow.
                let old = black_box(&*rays);
                let tag = [leaf.tags[slot] >> Leaf::FLAG_BITS, self.level.instance];
                let HitRow { weights: [second, third], primitive, instance } = &old.found;
                (rays.far, rays.distance, rays.found) = (
                    hits.select(distance, old.far),
                    hits.select(distance, old.distance),
                    HitRow {
                        weights: [
                            hits.select(b, simd.load_floats(second)).row(),
                            hits.select(c, simd.load_floats(third)).row(),
                        ],
                        primitive: hits
                            .select_ints(simd.int(tag[0] as i32), simd.load(primitive))
                            .row(),
                        instance: hits
                            .select_ints(simd.int(tag[1] as i32), simd.load(instance))
                            .row(),
                    },
                );
            }
        }
        hit
    }

    #[inline(always)]
    fn visit_instance(
        &mut self,
        search: &mut PacketQuery,
        index: usize,
        rays: &[Ray],
        lanes: RayMask,
    ) {
        let mut distances = [Row::ZERO; ROWS];
        for (distances, rows) in distances.iter_mut().zip(&*self.rows) {
            *distances = rows.distance.row();
        }
        let (token, mut hits) = (self.simd.token(), [Hit::NONE; PACKET]);
        trace_instance(token, search, index, (rays, &distances, lanes), &mut hits);
        let mut hits = hits.iter();
        for ((rows, distances), lanes) in self.rows.iter_mut().zip(&mut distances).zip(lanes) {
            for (lane, hit) in set_bits(lanes).zip(&mut hits).filter(|(_, hit)| !hit.is_miss()) {
                let HitRow { weights, primitive, instance } = &mut rows.found;
                distances.0[lane] = hit.distance.to_bits() as i32;
                [weights[0].0[lane], weights[1].0[lane]] = bytemuck::cast(hit.weights);
                (primitive.0[lane], instance.0[lane]) = (hit.primitive as i32, hit.instance as i32);
            }
            rows.distance = self.simd.load_floats(distances);
            rows.far = rows.far.min(rows.distance);
        }
    }
}

/// Traces some lanes' rays through an instance, up to their distances. The hits are compacted.
#[inline(never)]
fn trace_instance(
    token: Token,
    search: &mut PacketQuery,
    index: usize,
    (rays, distances, lanes): (&[Ray], &[Row; ROWS], RayMask),
    hits: &mut [Hit; PACKET],
) {
    let instance = &search.tlas.instances[index];
    let chosen = (0..ROWS).flat_map(|row| {
        set_bits(lanes[row])
            .map(move |lane| Ray { far: distances[row].floats()[lane], ..rays[row * LANES + lane] })
    });
    match &instance.primitives {
        Primitives::Procedural(shape) => chosen.zip(hits).for_each(|(ray, hit)| {
            *hit = Hit::none_within(ray.far);
            instance.intersect(&**shape, index as u32, search.query, &ray, hit);
        }),
        Primitives::Triangles(blas) => {
            let (mut local, mut count) = ([Ray::default(); PACKET], 0);
            chosen.for_each(|ray| {
                local[count] = instance.object_ray(&ray);
                count += 1;
            });
            let level = blas.level(index as u32, instance.flags);
            trace(token, search, level, &local[..count], &mut hits[..count]);
        }
    }
}
