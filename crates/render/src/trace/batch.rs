//! Runs the `.batch` shaders, on sixteen hits of one material at a time.

use glam::{Vec2, Vec4};
use twinframe_base::Shared;
use twinframe_compiler::FIRST_UNIFORM_BLOCK;
use twinframe_gpu::packed::Reads;
use twinframe_shaders::glsl::scatter_batch::input;
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::{BLOCKS, BatchKernel, FootprintBuffers, Uniforms};
use twinframe_simd::{LANES, Row, Token};

use super::geometry::SurfacePoint;
use super::ray::Incidence;

/// Four components for each of 16 locations.
const ROWS: usize = 64;

/// A batch shader with its specialisation constants, uniform blocks and textures.
pub struct Program {
    pub kernel: BatchKernel,
    pub constants: Vec<u32>,
    pub blocks: Vec<Shared<Vec<u32>>>,
    pub reads: Reads,
}

/// A program with its textures in the form that the kernel takes.
pub struct BoundProgram<'a> {
    program: &'a Program,
    textures: Vec<Group<'a>>,
}

impl Program {
    pub fn bind(&self) -> BoundProgram<'_> {
        BoundProgram { program: self, textures: self.reads.groups() }
    }
}

/// A kernel's inputs and outputs. Lanes are independent, so unused ones may hold stale values.
pub struct Batch {
    token: Token,
    inputs: [Row; ROWS],
    outputs: [Row; ROWS],
    footprints: FootprintBuffers,
}

impl Batch {
    pub fn new(token: Token) -> Self {
        let (inputs, outputs) = ([Row::ZERO; ROWS], [Row::ZERO; ROWS]);
        Self { token, inputs, outputs, footprints: FootprintBuffers::default() }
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

    /// Sets the inputs that scatter.batch and inspect.batch share.
    pub fn set_hit(&mut self, lane: usize, point: &SurfacePoint, incidence: Incidence) {
        let footprints = point.footprints(incidence);
        // The batch shaders' eye is at the origin, one unit back along the ray.
        self.set(input::POSITION, lane, incidence.direction.to_array());
        self.set(input::NORMAL, lane, point.normal.to_array());
        self.set(input::TANGENT, lane, point.tangent.truncate().to_array());
        self.set(input::FLAT_DATA, lane, [point.tangent.w]);
        self.set(input::COLOR, lane, point.color.to_array());
        self.set(input::UV0, lane, point.uvs[0].to_array());
        self.set(input::UV1, lane, point.uvs[1].to_array());
        self.set(input::FOOTPRINT0, lane, footprints[0].to_array());
        self.set(input::FOOTPRINT1, lane, footprints[1].to_array());
        self.set(input::ARRIVAL, lane, [f32::from(point.is_front_facing(incidence.direction))]);
    }

    /// The further inputs with which scatter.batch samples the BSDF.
    pub fn set_bsdf_sample(&mut self, lane: usize, min_roughness: f32, random: Vec2) {
        let facing = self.inputs[4 * input::ARRIVAL].floats()[lane];
        self.set(input::ARRIVAL, lane, [facing, min_roughness, random.x, random.y]);
    }

    pub fn run(&mut self, bound: &BoundProgram, push_constants: &[u32]) {
        let BoundProgram { program, textures } = bound;
        let mut blocks = [push_constants; BLOCKS];
        for (block, words) in blocks[FIRST_UNIFORM_BLOCK..].iter_mut().zip(&program.blocks) {
            *block = words;
        }
        let uniforms =
            Uniforms { constants: &program.constants, blocks, streams: &[&[]; _], textures };
        let Self { token, inputs, outputs, footprints } = self;
        (program.kernel)(*token, &uniforms, inputs, footprints, outputs);
    }
}

/// Sorts hits by material, so that each batch runs one shader.
#[derive(Default)]
pub struct MaterialSort(Vec<Entry>);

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

impl MaterialSort {
    pub fn push(&mut self, material: usize, index: usize) {
        self.0.push(Entry((material as u64) << 32 | index as u64));
    }

    pub fn runs(&mut self) -> impl Iterator<Item = (usize, &[Entry])> {
        self.0.sort_unstable();
        let runs = self.0.chunk_by(|a, b| a.material() == b.material());
        runs.map(|run| (run[0].material(), run))
    }
}
