//! A renderer reuses what it has built for a scene, and frees it with the scene.

use std::alloc::System;
use std::sync::Mutex;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use twinframe::{
    BackendKind, Camera, LoadOptions, Renderer, RendererOptions, Scene, Settings, Sun,
};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The counters are the whole process's, so the tests run one at a time.
static COUNTERS: Mutex<()> = Mutex::new(());

/// With more threads, each one's bins grow until it has had its largest share of the work.
fn one_thread(backend: BackendKind) -> Renderer {
    let mut options = RendererOptions::with_backend(backend);
    options.threads = Some(1);
    Renderer::new(&options).unwrap()
}

/// A new scene with its own mesh, texture and environment, and a shadow volume or map.
fn textured(shape: &str, shadows: &str) -> Scene {
    let file = format!(
        r#"version = 1
        textures.wall = {{ pattern = "bricks", resolution = [128, 128] }}
        nodes = [{{ shape = "{shape}", material = {{ color_map = "wall" }} }}, {{ light = "directional", look_at = [1, -2, -1] }}]
        [render]
        size = [16, 16]
        shadow_size = 256
        samples = 1
        ground = true
        shadows = "{shadows}"
        env = 0.5"#
    );
    Scene::from_bytes("scene.toml", file.as_bytes(), &LoadOptions::default()).unwrap()
}

fn draw(renderer: &mut Renderer, scene: &Scene) {
    renderer.render(scene, scene.camera(), scene.settings()).unwrap();
}

/// Large blocks are mapped and not allocated, and show as page faults. Only Linux tells those.
fn page_faults() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    status.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse().ok()
}

#[test]
fn a_steady_frame_allocates_nothing_large() {
    let _alone = COUNTERS.lock();
    let mut renderer = one_thread(BackendKind::Cpu);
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

#[test]
fn scenes_that_take_turns_rebuild_nothing() {
    let _alone = COUNTERS.lock();
    let scenes = [textured("sphere", "map"), textured("torus", "volume")];
    for backend in [BackendKind::Cpu, BackendKind::Trace] {
        // The bytes that each of two rounds allocates.
        let rounds = |count: usize| {
            let mut renderers: Vec<_> = (0..count).map(|_| one_thread(backend)).collect();
            [(); 2].map(|()| {
                let region = Region::new(HEAP);
                (0..2).for_each(|index| draw(&mut renderers[index % count], &scenes[index]));
                region.change().bytes_allocated
            })
        };
        let ([first, separate], [_, shared]) = (rounds(2), rounds(1));
        assert!(first > separate + 200_000, "{backend:?}: {first} bytes, then {separate}");
        assert!(shared < separate + 20_000, "{backend:?}: {shared} bytes against {separate}");
    }
}

#[test]
fn dropped_scenes_are_freed() {
    let _alone = COUNTERS.lock();
    for backend in [BackendKind::Cpu, BackendKind::Trace] {
        let mut renderer = one_thread(backend);
        let [_, kept] = [3, 8].map(|scenes| {
            let region = Region::new(HEAP);
            (0..scenes).for_each(|_| draw(&mut renderer, &textured("sphere", "volume")));
            region.change().bytes_allocated.saturating_sub(region.change().bytes_deallocated)
        });
        // One scene's texture alone is 64 KiB.
        assert!(kept < 16 << 10, "{backend:?} kept {kept} bytes more");
    }
}
