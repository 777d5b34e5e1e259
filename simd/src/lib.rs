//! Internal to Twinframe: 16-lane vectors for each instruction set, and the kernels written on them.
//!
//! Every instruction set has the same lanes and gives the same bits, so everything outside
//! [`vector`] is written once, generic over [`Simd`].

mod isa;
pub mod math;
pub mod raster;
pub mod sampler;
pub mod shader;
pub mod trace;
pub mod vector;

pub use isa::Isa;
pub use vector::{Floats, Ints, LANES, Mask, Row, Simd, Token};
