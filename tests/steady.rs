//! Once it has drawn a scene, the CPU back end draws it again in the memory that it has.

use std::alloc::System;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use twinframe::{BackendKind, Camera, Renderer, RendererOptions, Scene, Settings, Sun};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Large blocks are mapped and not allocated, and show as page faults. Only Linux tells those.
fn page_faults() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    status.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse().ok()
}

#[test]
fn a_steady_frame_allocates_nothing_large() {
    let mut options = RendererOptions::with_backend(BackendKind::Cpu);
    // With more, each thread's bins grow until it has had its largest share of the work.
    options.threads = Some(1);
    let mut renderer = Renderer::new(&options).unwrap();
    let (scene, camera) = (Scene::builtin(), Camera::default());
    let mut settings = Settings::with_size(1920, 1080);
    settings.sun = Some(Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX));
    settings.tone.glare = 0.1;

    // The heap's bytes and the page faults for each of two frames.
    let mut measure = || {
        let (region, faults) = (Region::new(HEAP), page_faults());
        renderer.bench(&scene, &camera, &settings, 1).unwrap();
        let faults = page_faults().zip(faults).map(|(after, before)| (after - before) / 2);
        (region.change().bytes_allocated / 2, faults)
    };
    let (first, steady) = (measure(), measure());
    const LARGE: usize = 1 << 20;
    assert!(first.0 > 4 * LARGE, "the first frame took only {} bytes", first.0);
    assert!(steady.0 < LARGE, "a steady frame took {} bytes", steady.0);
    match steady.1 {
        Some(faults) => {
            assert!(faults < LARGE / 4096 / 4, "a steady frame had {faults} page faults")
        }
        None => eprintln!("left out: this system does not count page faults"),
    }
}
