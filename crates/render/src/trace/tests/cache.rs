//! What the tracer keeps between pictures.

use std::ops::ControlFlow;

use glam::DVec3;
use twinframe_scene::Scene;
use twinframe_simd::Isa;

use super::load;
use crate::prepare::SceneCache;
use crate::trace::{TraceRequest, Tracer};

#[test]
fn scenes_that_take_turns_are_built_once_and_a_moving_eye_replaces_its_blas() {
    let mut scenes = SceneCache::default();
    let mut tracer = Tracer::new(Isa::best(), 1).unwrap();
    // Returns how many BLASes and environment distributions have been built, and the BLASes kept.
    let mut render = |scene: &Scene, eye: DVec3| {
        let (camera, mut settings) = (scene.camera(), scene.settings().clone());
        (settings.width, settings.height, settings.trace.samples) = (1, 1, 1);
        let mut view = camera.view(scene.snapshot(), 1.0).unwrap();
        view.eye = eye;
        let (view, settings, backdrop) = (&view, &settings, None);
        let request =
            TraceRequest { scene, camera, view, settings, backdrop, numbers_instances: false };
        tracer.render(&mut scenes, &request, &mut |_| ControlFlow::Continue(())).unwrap();
        let (blases, distributions) = (&tracer.cache.blases.0, &tracer.cache.distributions);
        (blases.builds(), distributions.builds(), blases.count())
    };
    let a = load("nodes = [{ shape = 'box' }]");
    let b = load("nodes = [{ shape = 'plane' }]\nrender = { env = '#808080' }");
    assert_eq!(render(&a, DVec3::ZERO), (1, 1, 1));
    for scene in [&b, &a, &b, &a] {
        assert_eq!(render(scene, DVec3::ZERO), (2, 2, 2));
    }
    assert_eq!(render(&a, DVec3::X * 0.1), (3, 2, 2));
    drop(b);
    assert_eq!(render(&a, DVec3::X * 0.1), (3, 2, 1));
}
