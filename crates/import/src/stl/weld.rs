//! Vertex welding: merges corners with the same position.
//!
//! One hash table for a large mesh would miss the cache at every corner. So each block of triangles is
//! welded by itself, which usually leaves a fifth of its corners, and those are matched across blocks
//! in shards by their hash. Vertices are numbered as they first appear, whatever the threads do.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::mesh::{RawMesh, split_lengths};

/// Triangles in a block. Their corners fill at most three quarters of a table that 16 bits index.
const BLOCK: usize = 1 << 14;
const SHARDS: usize = 256;

/// The bits of a position.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Key([u32; 3]);

impl Key {
    #[inline]
    fn new(position: Vec3) -> Self {
        // Adding zero turns -0 into 0.
        Self(bytemuck::cast(position + Vec3::ZERO))
    }

    /// A folded-multiply hash, since round coordinates have nothing in their low bits.
    #[inline]
    fn hash64(self) -> u64 {
        let [x, y, z] = self.0.map(u64::from);
        let product = u128::from((x << 32 | y) ^ 0x243f_6a88_85a3_08d3)
            * u128::from((z << 32 | z) ^ 0x9e37_79b9_7f4a_7c15);
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }

    #[inline]
    fn shard(self) -> usize {
        (self.hash64() >> 40) as usize % SHARDS
    }
}

impl std::hash::Hash for Key {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash64());
    }
}

/// The distinct positions of one block.
struct Block {
    /// Sorted by shard.
    keys: Vec<Key>,
    /// Where each shard starts in `keys`.
    starts: [u16; SHARDS + 1],
    /// Indices into `keys`, in the order in which the positions first appear.
    key_indices: Vec<u16>,
    /// For each key, the block (high half) and index (low half) of its first occurrence. The first
    /// occurrence's own entry later becomes `NUMBERED` plus the index of the vertex.
    firsts: Vec<AtomicU32>,
}

/// A free bit: the limit on triangles keeps blocks under 2^15 and vertices under 2^31.
const NUMBERED: u32 = 1 << 31;

/// A mesh of `count` triangles, with `origin` subtracted from its positions.
pub fn weld(count: usize, origin: DVec3, triangle: impl Fn(usize) -> [Vec3; 3] + Sync) -> RawMesh {
    let mut triangles: Vec<[u32; 3]> = bytemuck::zeroed_vec(count);
    let blocks: Vec<_> = (triangles.par_chunks_mut(BLOCK).enumerate())
        .map_init(Scratch::default, |scratch, (index, triangles)| {
            scratch.weld(triangles, |at| triangle(index * BLOCK + at));
            scratch.sort_by_shard()
        })
        .collect();
    let shards = (0..SHARDS).into_par_iter().with_min_len(SHARDS / blocks.len().clamp(1, SHARDS));
    shards.for_each(|shard| match_across(&blocks, shard));

    let is_first = |index: usize, key_index: usize| {
        blocks[index].firsts[key_index].load(Relaxed) as usize == index << 16 | key_index
    };
    let counts: Vec<_> = (blocks.par_iter().enumerate())
        .map(|(index, block)| (0..block.keys.len()).filter(|&at| is_first(index, at)).count())
        .collect();
    let bases: Vec<_> =
        counts.iter().scan(0, |sum, &count| Some(std::mem::replace(sum, *sum + count))).collect();
    let mut positions: Vec<Vec3> = bytemuck::zeroed_vec(counts.iter().sum());
    let outputs = split_lengths(&mut positions, counts);
    outputs.into_par_iter().enumerate().for_each(|(index, positions)| {
        let block = &blocks[index];
        let key_indices = block.key_indices.iter().map(|&at| usize::from(at));
        let own = key_indices.filter(|&at| is_first(index, at));
        for ((key_index, position), number) in own.zip(positions).zip(bases[index] as u32..) {
            let stored: Vec3 = bytemuck::cast(block.keys[key_index].0);
            *position = (stored.as_dvec3() - origin).as_vec3();
            block.firsts[key_index].store(NUMBERED | number, Relaxed);
        }
    });

    triangles.par_chunks_mut(BLOCK).zip(&blocks).for_each(|(triangles, block)| {
        let number = |&key_index: &u16| {
            let mut first = block.firsts[usize::from(key_index)].load(Relaxed);
            if first < NUMBERED {
                first = blocks[first as usize >> 16].firsts[first as usize & 0xffff].load(Relaxed);
            }
            first - NUMBERED
        };
        let numbers: Vec<_> = block.key_indices.iter().map(number).collect();
        triangles.as_flattened_mut().iter_mut().for_each(|index| *index = numbers[*index as usize]);
    });
    RawMesh { origin, positions, triangles, ..RawMesh::default() }
}

fn match_across(blocks: &[Block], shard: usize) {
    let key_indices =
        |block: &Block| usize::from(block.starts[shard])..block.starts[shard + 1].into();
    let total = blocks.iter().map(|block| key_indices(block).len()).sum();
    let mut seen = FxHashMap::with_capacity_and_hasher(total, FxBuildHasher);
    for (index, block) in blocks.iter().enumerate() {
        for key_index in key_indices(block) {
            let first =
                seen.entry(block.keys[key_index]).or_insert((index << 16 | key_index) as u32);
            block.firsts[key_index].store(*first, Relaxed);
        }
    }
}

#[derive(Default)]
struct Scratch {
    /// Open addressing: an index into `keys` plus 1, or 0.
    table: Vec<u16>,
    keys: Vec<Key>,
}

impl Scratch {
    /// Fills `triangles` with indices into `keys`.
    fn weld(&mut self, triangles: &mut [[u32; 3]], triangle: impl Fn(usize) -> [Vec3; 3]) {
        let Self { table, keys } = self;
        let mask = (4 * triangles.len()).next_power_of_two() - 1;
        table.clear();
        table.resize(mask + 1, 0);
        keys.clear();
        for (at, indices) in triangles.iter_mut().enumerate() {
            for (index, position) in indices.iter_mut().zip(triangle(at)) {
                let key = Key::new(position);
                let mut slot = (key.hash64() >> 48) as usize & mask;
                while table[slot] != 0 && keys[usize::from(table[slot]) - 1] != key {
                    slot = (slot + 1) & mask;
                }
                if table[slot] == 0 {
                    keys.push(key);
                    table[slot] = keys.len() as u16;
                }
                *index = u32::from(table[slot]) - 1;
            }
        }
    }

    fn sort_by_shard(&self) -> Block {
        let mut starts = [0; SHARDS + 1];
        self.keys.iter().for_each(|key| starts[key.shard() + 1] += 1);
        (0..SHARDS).for_each(|shard| starts[shard + 1] += starts[shard]);
        let mut next = starts;
        let mut keys = vec![Key::default(); self.keys.len()];
        let key_index = |&key: &Key| {
            let next = &mut next[key.shard()];
            keys[usize::from(*next)] = key;
            *next += 1;
            *next - 1
        };
        let key_indices = self.keys.iter().map(key_index).collect();
        let firsts = keys.iter().map(|_| AtomicU32::new(0)).collect();
        Block { keys, starts, key_indices, firsts }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_one_plain_table() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut corner = || Vec3::from([(); 3].map(|()| random.i32(-30..30) as f32));
        let soup: Vec<_> = (0..3 * BLOCK + 17).map(|_| [(); 3].map(|()| corner())).collect();
        let mesh = weld(soup.len(), DVec3::ZERO, |index| soup[index]);

        let mut numbers = FxHashMap::default();
        for (position, &index) in soup.as_flattened().iter().zip(mesh.triangles.as_flattened()) {
            let next = numbers.len() as u32;
            assert_eq!(index, *numbers.entry(position.as_ivec3()).or_insert(next));
            assert_eq!(mesh.positions[index as usize], *position);
        }
        assert_eq!(mesh.positions.len(), numbers.len());
    }

    #[test]
    fn both_zeros_are_one_position() {
        let mesh = weld(1, DVec3::ZERO, |_| [Vec3::ZERO, Vec3::X, -Vec3::ZERO]);
        assert_eq!(mesh.triangles, [[0, 1, 0]]);
    }
}
