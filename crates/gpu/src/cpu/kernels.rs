//! Runs a slice of a shader: as a generated kernel if it is built in, and otherwise in the executor.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use twinframe_base::{Error, Result};
use twinframe_compiler::Slice;
use twinframe_executor::{Code, Job, Machine};
use twinframe_shaders::Shader;
use twinframe_simd::raster::Colors;
use twinframe_simd::shader::{
    ColorKernel, Corner, DiscardKernel, FootprintBuffers, Fragments, Uniforms, VertexKernel,
};
use twinframe_simd::{Row, Token};

use super::linear::lock;

pub enum Kernel<F> {
    Generated(F),
    Executed(Box<Executed>),
}

pub struct Executed {
    name: String,
    code: Code,
}

impl<F> Kernel<F> {
    pub fn new(
        generated: Option<F>,
        shader: &Shader,
        slice: Slice,
        constants: &[u32],
    ) -> Result<Self> {
        if let Some(kernel) = generated {
            return Ok(Self::Generated(kernel));
        }
        let code = Code::new(shader.program(), slice, constants)
            .map_err(|cause| Error::input(cause).within(shader.name()))?;
        Ok(Self::Executed(Executed { name: shader.name().to_owned(), code }.into()))
    }
}

/// The shaders that have hit the loop limit. They are not run again, so that the pass ends soon.
#[derive(Default)]
pub struct LoopOverruns {
    any: AtomicBool,
    names: Mutex<Vec<String>>,
}

impl LoopOverruns {
    /// The error does not depend on which thread came first.
    pub fn check(&self) -> Result<()> {
        let error = |name| Error::input(twinframe_shaders::LoopLimitExceeded).within(name);
        lock(&self.names).iter().min().map(error).map_or(Ok(()), Err)
    }
}

/// What is the same for all the vertices, or all the fragments, of one instance of a draw.
pub struct Call<'a> {
    pub token: Token,
    pub uniforms: Uniforms<'a>,
    pub extents: &'a [u32],
    pub overruns: &'a LoopOverruns,
}

impl Call<'_> {
    #[inline(never)]
    fn execute(
        &self,
        executed: &Executed,
        run: impl FnOnce(Job) -> twinframe_executor::Result<()>,
    ) {
        let (Self { token, uniforms, extents, overruns }, Executed { name, code }) =
            (self, executed);
        let names = || lock(&overruns.names);
        let has_overrun = overruns.any.load(Ordering::Relaxed) && names().contains(name);
        if !has_overrun && run(Job { token: *token, code, uniforms, extents }).is_err() {
            names().push(name.clone());
            overruns.any.store(true, Ordering::Relaxed);
        }
    }
}

/// The vertex shader's outputs for 16 triangles.
pub struct Corners(pub [Corner; 3]);

impl Default for Corners {
    fn default() -> Self {
        Self([[Row::ZERO; _]; _])
    }
}

/// One thread's scratch memory for running kernels.
#[derive(Default)]
pub struct KernelRunner {
    footprints: FootprintBuffers,
    machine: Box<Machine>,
}

impl KernelRunner {
    #[inline]
    pub fn vertices(
        &mut self,
        kernel: &Kernel<VertexKernel>,
        call: &Call,
        indices: &[Row; 3],
        corners: &mut [Corner; 3],
    ) {
        match kernel {
            Kernel::Generated(kernel) => kernel(call.token, &call.uniforms, indices, corners),
            Kernel::Executed(code) => {
                call.execute(code, |job| self.machine.vertices(job, indices, corners))
            }
        }
    }

    #[inline]
    pub fn colors(
        &mut self,
        kernel: &Kernel<ColorKernel>,
        call: &Call,
        fragments: &Fragments,
        colors: &mut Colors,
    ) {
        match kernel {
            Kernel::Generated(kernel) => {
                kernel(call.token, &call.uniforms, fragments, &mut self.footprints, colors)
            }
            Kernel::Executed(code) => {
                call.execute(code, |job| self.machine.colors(job, fragments, colors))
            }
        }
    }

    #[inline]
    pub fn discards(
        &mut self,
        kernel: &Kernel<DiscardKernel>,
        call: &Call,
        fragments: &Fragments,
        lanes: &mut [u16],
    ) {
        match kernel {
            Kernel::Generated(kernel) => {
                kernel(call.token, &call.uniforms, fragments, &mut self.footprints, lanes)
            }
            Kernel::Executed(code) => {
                call.execute(code, |job| self.machine.discards(job, fragments, lanes))
            }
        }
    }
}
