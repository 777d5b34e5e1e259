//! Splits a group of boxes in two by the binned surface area heuristic (SAH).

use std::array::from_fn;

use rayon::prelude::*;

use super::aabb::{Aabb, fast_max, fast_min};

/// Groups of more items than this are worth sharing among threads.
pub const PARALLEL_ITEMS: usize = 4096;

#[derive(Clone, Copy)]
pub struct Item {
    pub bounds: Aabb,
    pub index: u32,
}

pub struct Group<'a> {
    pub items: &'a mut [Item],
    pub bounds: Aabb,
    centres: Aabb,
}

/// The first group lies lower along the axis.
pub type Halves<'a> = ([Group<'a>; 2], usize);

impl<'a> Group<'a> {
    pub fn new(items: &'a mut [Item]) -> Self {
        let (mut bounds, mut centres) = (Aabb::EMPTY, Aabb::EMPTY);
        for item in &*items {
            bounds = bounds.union(item.bounds);
            centres = centres.union(Aabb::point(item.bounds.centre()));
        }
        Self { items, bounds, centres }
    }

    /// A leaf costs the same with one item as with `leaf_size`, a power of two.
    pub fn split(self, leaf_size: usize) -> Halves<'a> {
        match self.items.len() {
            ..48 => self.split_among::<8>(leaf_size),
            48..512 => self.split_among::<16>(leaf_size),
            _ => self.split_among::<32>(leaf_size),
        }
    }

    /// A median split, which bounds the depth of the BVH.
    pub fn split_at_median(self) -> Halves<'a> {
        let extent = |axis: usize| self.centres.max[axis] - self.centres.min[axis];
        let axis = (0..3).max_by(|&a, &b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
        self.items.sort_by(|a, b| a.bounds.centre()[axis].total_cmp(&b.bounds.centre()[axis]));
        let middle = self.items.len() / 2;
        self.part(middle, axis)
    }

    fn part(self, middle: usize, axis: usize) -> Halves<'a> {
        let (low, high) = self.items.split_at_mut(middle);
        ([Self::new(low), Self::new(high)], axis)
    }

    fn split_among<const BINS: usize>(self, leaf_size: usize) -> Halves<'a> {
        let grid = Grid::<BINS>::over(&self.centres);
        let bins = if self.items.len() > 4 * PARALLEL_ITEMS {
            let parts = self.items.par_chunks(PARALLEL_ITEMS).map(|items| grid.sort(items));
            parts.reduce(
                || [[Bin::EMPTY; BINS]; 3],
                |a, b| from_fn(|axis| from_fn(|bin| a[axis][bin].join(b[axis][bin]))),
            )
        } else {
            grid.sort(self.items)
        };
        let Some((axis, first_high)) = cheapest(&bins, leaf_size) else {
            return self.split_at_median();
        };

        // A branchless partition.
        let mut middle = 0;
        for at in 0..self.items.len() {
            let is_low = grid.bins(&self.items[at])[axis] < first_high;
            self.items.swap(at, middle);
            middle += usize::from(is_low);
        }
        self.part(middle, axis)
    }
}

#[derive(Clone, Copy)]
struct Bin {
    bounds: Aabb,
    count: u32,
}

impl Bin {
    const EMPTY: Self = Self { bounds: Aabb::EMPTY, count: 0 };

    #[inline(always)]
    fn join(self, other: Self) -> Self {
        Self { bounds: self.bounds.union(other.bounds), count: self.count + other.count }
    }

    #[inline(always)]
    fn cost(&self, leaf_size: usize) -> f32 {
        let leaves = (self.count + leaf_size as u32 - 1) >> leaf_size.trailing_zeros();
        self.bounds.area() * leaves as f32
    }
}

struct Grid<const BINS: usize> {
    origin: [f32; 4],
    scale: [f32; 4],
}

impl<const BINS: usize> Grid<BINS> {
    fn over(centres: &Aabb) -> Self {
        let scale = from_fn(|axis| BINS as f32 / (centres.max[axis] - centres.min[axis]));
        Self { origin: centres.min, scale }
    }

    /// On each axis.
    #[inline(always)]
    fn bins(&self, item: &Item) -> [usize; 4] {
        /// Adding it rounds to the nearest integer, in the low bits.
        const ROUNDER: f32 = (3 << 22) as f32;
        let centre = item.bounds.centre();
        let rounded: [u32; 4] = from_fn(|axis| {
            let slot = (centre[axis] - self.origin[axis]) * self.scale[axis] - 0.5;
            (fast_min(fast_max(slot, 0.0), (BINS - 1) as f32) + ROUNDER).to_bits()
        });
        rounded.map(|bits| bits as usize % BINS)
    }

    fn sort(&self, items: &[Item]) -> [[Bin; BINS]; 3] {
        let mut bins = [[Bin::EMPTY; BINS]; 3];
        for item in items {
            for (bins, at) in bins.iter_mut().zip(self.bins(item)) {
                bins[at] = bins[at].join(Bin { bounds: item.bounds, count: 1 });
            }
        }
        bins
    }
}

/// The axis, and the first bin of the high side. There is none if all centres coincide.
fn cheapest<const BINS: usize>(
    bins: &[[Bin; BINS]; 3],
    leaf_size: usize,
) -> Option<(usize, usize)> {
    let (mut best, mut least_cost) = (None, f32::INFINITY);
    for (axis, bins) in bins.iter().enumerate() {
        let (mut high, mut high_costs) = (Bin::EMPTY, [f32::INFINITY; BINS]);
        for first in (1..BINS).rev() {
            high = high.join(bins[first]);
            if high.count > 0 {
                high_costs[first] = high.cost(leaf_size);
            }
        }
        let mut low = Bin::EMPTY;
        for first in 1..BINS {
            low = low.join(bins[first - 1]);
            let cost = low.cost(leaf_size) + high_costs[first];
            if low.count > 0 && cost < least_cost {
                (best, least_cost) = (Some((axis, first)), cost);
            }
        }
    }
    best
}
