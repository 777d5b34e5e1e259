//! The back ends under test. `tests/run` points Vulkan's loader at both software drivers.

use twinframe::{BackendKind, InstructionSet, Renderer, RendererOptions};

use super::lacking;

pub fn lavapipe() -> Option<Renderer> {
    vulkan("llvmpipe")
}

/// Lavapipe with its precise texture filter, which the strict tolerance assumes.
pub fn precise_lavapipe() -> Option<Renderer> {
    if !std::env::var("GALLIVM_PERF").is_ok_and(|flags| flags.contains("no_aos_sampling")) {
        lacking("GALLIVM_PERF=no_aos_sampling");
        return None;
    }
    lavapipe()
}

pub fn swiftshader() -> Option<Renderer> {
    vulkan("SwiftShader")
}

/// The device with `name` in its name, under validation.
fn vulkan(name: &str) -> Option<Renderer> {
    if !twinframe::devices().unwrap_or_default().iter().any(|device| device.name.contains(name)) {
        lacking(&format!("the Vulkan device {name}"));
        return None;
    }
    let mut options = RendererOptions::with_backend(BackendKind::Vulkan);
    options.device = Some(name.to_owned());
    options.validate = true;
    Some(Renderer::new(&options).unwrap_or_else(|error| {
        lacking(&format!("validation ({error})"));
        options.validate = false;
        Renderer::new(&options).unwrap()
    }))
}

pub fn cpu() -> Renderer {
    Renderer::new(&RendererOptions::with_backend(BackendKind::Cpu)).unwrap()
}

pub fn cpu_with(instruction_set: InstructionSet, threads: usize) -> Renderer {
    let mut options = RendererOptions::with_backend(BackendKind::Cpu);
    options.instruction_set = Some(instruction_set);
    options.threads = Some(threads);
    Renderer::new(&options).unwrap()
}

/// Each back end in turn. A failing test's output ends with the one that it failed on.
pub fn each_backend() -> impl Iterator<Item = Renderer> {
    let starters: [fn() -> Option<Renderer>; _] = [lavapipe, swiftshader, || Some(cpu())];
    let started = starters.into_iter().filter_map(|start| start());
    started.inspect(|renderer| eprintln!("on {}", renderer.device()))
}
