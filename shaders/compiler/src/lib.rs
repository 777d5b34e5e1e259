//! Internal to Twinframe: reads SPIR-V, reflects its interface, and translates it for the CPU.

#![forbid(unsafe_code)]

mod analysis;
mod capabilities;
mod case;
pub mod declarations;
mod emit;
mod error;
pub mod guard;
pub mod interface;
pub mod ir;
mod lower;
mod module;
mod reflect;

use std::thread;

pub use analysis::{ChannelRead, Demand, reachable};
pub use case::{Assumption, Specialised};
pub use declarations::declarations;
pub use error::{Error, Result};
use interface::{Interface, Stage};
pub use ir::{FIRST_UNIFORM_BLOCK, INSTANCE_BLOCK, PUSH_BLOCK, Program, Slice};
use lower::Origin;
pub use lower::{DepthHeader, Extent};
use module::Module;

/// Finds what a shader expects of a draw.
pub fn reflect(spirv: &[u8]) -> Result<Interface> {
    reflect::interface(&Module::parse(spirv)?)
}

/// Lowers a shader to the form that kernels are made from.
pub fn lower(spirv: &[u8]) -> Result<Program> {
    lower::lower(&Module::parse(spirv)?, Origin::BuiltIn)
}

/// Lowers a fragment shader as a [`Stage::Batch`]: it may have many outputs, and has no derivatives.
pub fn lower_batch(spirv: &[u8]) -> Result<Program> {
    let mut module = Module::parse(spirv)?;
    module.stage = Stage::Batch;
    lower::lower(&module, Origin::BuiltIn)
}

/// Lowers an untrusted shader, for the executor. Also gives the SPIR-V that is safe
/// to hand to Vulkan: see [`guard`].
pub fn load(spirv: &[u8]) -> Result<(Program, Vec<u8>)> {
    let work = || {
        let module = Module::parse(spirv)?;
        capabilities::check(&module)?;
        let program = lower::lower(&module, Origin::Loaded)?;
        Ok((program, guard::add(module)?))
    };
    // Lowering recurses as deeply as the shader nests, up to limits that this stack has room for.
    let thread = thread::Builder::new().name("twinframe-compiler".into()).stack_size(128 << 20);
    thread::scope(|scope| {
        let running = thread.spawn_scoped(scope, work);
        let result = running.map_err(|error| Error::System(error.to_string()))?.join();
        result.unwrap_or_else(|_| Err(Error::System("it panicked".into())))
    })
}
