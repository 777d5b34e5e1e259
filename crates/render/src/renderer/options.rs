//! A renderer's options, and the choice of a back end from them.

use std::path::PathBuf;

use twinframe_base::{Error, Result, bail};
use twinframe_gpu::Backend;
use twinframe_gpu::cpu::CpuBackend;
use twinframe_gpu::vulkan::{self, VulkanBackend, VulkanOptions};
use twinframe_simd::Isa;

const MAX_THREADS: usize = 1024;

/// Which back end draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendKind {
    /// A real GPU if there is one, and otherwise the CPU. Naming a device picks Vulkan, and naming
    /// an instruction set picks the CPU.
    #[default]
    Auto,
    /// Vulkan, even if its only device is a software driver.
    Vulkan,
    /// Twinframe's own rasteriser.
    Cpu,
    /// The ray tracer, on the CPU.
    Trace,
}

impl BackendKind {
    /// `auto`, `vulkan`, `cpu` or `trace`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Vulkan => "vulkan",
            Self::Cpu => "cpu",
            Self::Trace => "trace",
        }
    }
}

/// The vector instructions that the CPU back end and the ray tracer use. All give the same picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// AVX-512, on x86-64.
    Avx512,
    /// AVX2 with FMA, on x86-64.
    Avx2,
    /// Plain Rust, which runs anywhere.
    Portable,
    /// NEON, on 64-bit ARM.
    Neon,
}

impl InstructionSet {
    /// All of them, the fastest first.
    pub const ALL: &[Self] = &[Self::Avx512, Self::Avx2, Self::Neon, Self::Portable];

    /// `avx512`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        self.isa().name()
    }

    /// Whether this machine can run it.
    pub fn is_available(self) -> bool {
        self.isa().is_available()
    }

    fn isa(self) -> Isa {
        match self {
            Self::Avx512 => Isa::Avx512,
            Self::Avx2 => Isa::Avx2,
            Self::Neon => Isa::Neon,
            Self::Portable => Isa::Portable,
        }
    }
}

/// How to start a [`Renderer`](super::Renderer). Each back end ignores the other's options.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RendererOptions {
    /// Which back end draws.
    pub backend: BackendKind,
    /// A Vulkan device's index among [`devices`], or part of its name. By default, the most capable.
    pub device: Option<String>,
    /// Runs Vulkan under its validation layer, with synchronisation checks. Any finding is an error.
    pub validate: bool,
    /// Where RenderDoc is to save a capture of the first Vulkan frame.
    pub capture: Option<PathBuf>,
    /// The CPU's instruction set. By default, the fastest that is available.
    pub instruction_set: Option<InstructionSet>,
    /// The CPU's threads, from 1 to 1024. By default, one for each core.
    pub threads: Option<usize>,
}

impl RendererOptions {
    /// The default options for a back end.
    pub fn with_backend(backend: BackendKind) -> Self {
        Self { backend, ..Self::default() }
    }

    pub(super) fn isa(&self) -> Isa {
        self.instruction_set.map_or_else(Isa::best, InstructionSet::isa)
    }

    pub(super) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    #[doc(hidden)]
    pub fn vulkan(&self) -> VulkanOptions {
        let Self { device, validate, capture, .. } = self.clone();
        VulkanOptions { device, validate, capture }
    }
}

/// A Vulkan device.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Device {
    /// Its index in the list, for [`RendererOptions::device`].
    pub index: usize,
    /// Its name, as its driver gives it.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `software` or `other`.
    pub kind: &'static str,
    /// The driver's name and version.
    pub driver: String,
    /// The version of Vulkan that it supports.
    pub api_version: String,
}

/// Lists the Vulkan devices.
///
/// # Errors
///
/// Vulkan cannot be loaded, or the library was built without the feature `vulkan`.
pub fn devices() -> Result<Vec<Device>> {
    let mut all = Vec::new();
    for vulkan::VulkanDevice { index, name, kind, driver, api_version } in vulkan::devices()? {
        all.push(Device { index, name, kind: kind.name(), driver, api_version });
    }
    Ok(all)
}

/// The back end that runs the frames, and the kind of renderer that it serves.
pub fn start(options: &RendererOptions) -> Result<(BackendKind, Box<dyn Backend>)> {
    if let Some(threads) = options.threads.filter(|count| !(1..=MAX_THREADS).contains(count)) {
        bail!("the number of threads must be from 1 to {MAX_THREADS}, not {threads}");
    }
    let is_traced = options.backend == BackendKind::Trace;
    Ok(match try_vulkan(options, || VulkanBackend::new(&options.vulkan()), &mut drop)? {
        Some(vulkan) => (BackendKind::Vulkan, Box::new(vulkan)),
        None if is_traced => (BackendKind::Trace, cpu_backend(options)?),
        None => (BackendKind::Cpu, cpu_backend(options)?),
    })
}

/// Calls `start` if the options call for Vulkan. `None` means that the CPU should draw.
///
/// If a GPU that was chosen automatically fails to start, the error goes to `on_fallback`, unless
/// validation is on.
pub fn try_vulkan<T>(
    options: &RendererOptions,
    start: impl FnOnce() -> Result<T>,
    on_fallback: &mut dyn FnMut(Error),
) -> Result<Option<T>> {
    let is_real = |device: &Device| device.kind != "software";
    let has_gpu =
        || vulkan::machine_may_have_gpu() && devices().is_ok_and(|all| all.iter().any(is_real));
    let is_required = match options.backend {
        BackendKind::Vulkan => true,
        BackendKind::Auto if options.device.is_some() || options.capture.is_some() => true,
        BackendKind::Auto if options.instruction_set.is_none() && has_gpu() => options.validate,
        _ => return Ok(None),
    };
    if is_required { start().map(Some) } else { Ok(start().map_err(on_fallback).ok()) }
}

pub fn cpu_backend(options: &RendererOptions) -> Result<Box<dyn Backend>> {
    Ok(Box::new(CpuBackend::new(options.isa(), options.thread_count())?))
}
