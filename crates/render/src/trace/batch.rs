//! Feeds the `.batch` shaders: sixteen hits of one material at a time.

use glam::{Vec2, Vec3, Vec4};
use twinframe_base::Shared;
use twinframe_compiler::FIRST_UNIFORM_BLOCK;
use twinframe_gpu::packed::Reads;
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::{Aims, BLOCKS, BatchKernel, Uniforms};
use twinframe_simd::{LANES, Row, Token};

use super::point::Point;

/// Four for each of 16 locations.
const ROWS: usize = 64;

/// The locations of hit.glsl's inputs. Those of varyings.glsl come before them.
const FOOTPRINTS: usize = 10;
const ARRIVAL: usize = 12;

/// A shader, with all that it reads.
pub struct Program {
    pub kernel: BatchKernel,
    pub constants: Vec<u32>,
    pub blocks: Vec<Shared<Vec<u32>>>,
    pub reads: Reads,
}

/// A program as its kernel takes it.
pub struct Ready<'a> {
    program: &'a Program,
    textures: Vec<Group<'a>>,
}

impl Program {
    pub fn ready(&self) -> Ready<'_> {
        Ready { program: self, textures: self.reads.groups() }
    }
}

/// How a ray meets a surface.
#[derive(Clone, Copy)]
pub struct Approach {
    /// Of unit length.
    pub direction: Vec3,
    /// Of its cone, there.
    pub width: f32,
}

/// Room for a kernel's inputs and outputs. No lane's result depends on what another holds.
pub struct Batch {
    pub token: Token,
    inputs: [Row; ROWS],
    outputs: [Row; ROWS],
    aims: Aims,
}

impl Batch {
    pub fn new(token: Token) -> Self {
        Self { token, inputs: [Row::ZERO; ROWS], outputs: [Row::ZERO; ROWS], aims: Aims::default() }
    }

    #[inline]
    pub fn set<const N: usize>(&mut self, location: usize, lane: usize, values: [f32; N]) {
        for (row, value) in self.inputs[4 * location..][..N].iter_mut().zip(values) {
            row.0[lane % LANES] = value.to_bits() as i32;
        }
    }

    #[inline]
    pub fn get(&self, location: usize, lane: usize) -> Vec4 {
        let component = |at: usize| self.outputs[4 * location + at].floats()[lane % LANES];
        Vec4::new(component(0), component(1), component(2), component(3))
    }

    pub fn set_hit(&mut self, lane: usize, point: &Point, approach: Approach) {
        self.set(0, lane, approach.direction.to_array());
        self.set(1, lane, point.normal.to_array());
        self.set(2, lane, point.tangent.truncate().to_array());
        self.set(5, lane, point.color.to_array());
        self.set(6, lane, [point.tangent.w]);
        for (set, footprint) in point.footprints(approach).into_iter().enumerate() {
            self.set(3 + set, lane, point.uvs[set].to_array());
            self.set(FOOTPRINTS + set, lane, footprint.to_array());
        }
        self.set(ARRIVAL, lane, [f32::from(point.faces(approach.direction))]);
    }

    /// What scatter.batch needs besides, to draw a direction.
    pub fn set_draw(&mut self, lane: usize, least_roughness: f32, random: Vec2) {
        let facing = self.inputs[4 * ARRIVAL].floats()[lane];
        self.set(ARRIVAL, lane, [facing, least_roughness, random.x, random.y]);
    }

    pub fn run(&mut self, Ready { program, textures }: &Ready, push_constants: &[u32]) {
        let mut blocks = [push_constants; BLOCKS];
        for (block, words) in blocks[FIRST_UNIFORM_BLOCK..].iter_mut().zip(&program.blocks) {
            *block = words;
        }
        let uniforms =
            Uniforms { constants: &program.constants, blocks, streams: &[&[]; _], textures };
        (program.kernel)(self.token, &uniforms, &self.inputs, &mut self.aims, &mut self.outputs);
    }
}

/// Indices, sorted by the material that each needs.
#[derive(Default)]
pub struct ByMaterial(Vec<Entry>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(u64);

impl Entry {
    pub fn index(self) -> usize {
        self.0 as u32 as usize
    }

    fn material(self) -> usize {
        (self.0 >> 32) as usize
    }
}

impl ByMaterial {
    pub fn push(&mut self, material: usize, index: usize) {
        self.0.push(Entry((material as u64) << 32 | index as u64));
    }

    pub fn runs(&mut self) -> impl Iterator<Item = (usize, &[Entry])> {
        self.0.sort_unstable();
        let runs = self.0.chunk_by(|a, b| a.material() == b.material());
        runs.map(|run| (run[0].material(), run))
    }
}
