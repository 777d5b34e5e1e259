//! What the cache keeps, and what it lets go.

use glam::{DAffine3, DVec3};
use twinframe_base::update;
use twinframe_scene::technique::Shading;
use twinframe_scene::{Scene, Settings};

use super::*;

/// A new revision of a scene, with every instance moved.
fn moved(snapshot: &Snapshot) -> Shared<Snapshot> {
    let mut moved = snapshot.clone();
    for instance in &mut moved.instances {
        instance.world_from_object *= DAffine3::from_translation(DVec3::X);
    }
    moved.into()
}

/// A scene that shares no mesh and no material with any other.
fn unique_scene() -> Shared<Snapshot> {
    let mut snapshot = Snapshot::clone(Scene::builtin().snapshot());
    for Instance { geometry, material, .. } in &mut snapshot.instances {
        (*geometry, *material) =
            (Geometry::clone(geometry).into(), Material::clone(material).into());
    }
    snapshot.into()
}

fn shaded(shading: Shading) -> Settings {
    let mut settings = Settings::default();
    settings.style.shading = Some(shading);
    settings
}

impl SceneCache {
    /// How many scenes, meshes and materials have ever been prepared.
    pub fn builds(&self) -> [usize; 3] {
        [self.scenes.builds(), self.meshes.builds(), self.materials.builds()]
    }

    fn counts(&self) -> [usize; 3] {
        [self.scenes.count(), self.meshes.count(), self.materials.count()]
    }
}

#[test]
fn still_scenes_that_take_turns_are_prepared_once() {
    let (mut cache, settings) = (SceneCache::default(), shaded(Shading::Flat));
    let scenes = [unique_scene(), unique_scene()];
    let mut turn = || scenes.each_ref().map(|scene| cache.prepare(scene, &settings));
    assert_eq!(turn(), turn());
}

#[test]
fn only_the_settings_that_a_scene_reads_prepare_it_again() {
    let (mut cache, scene) = (SceneCache::default(), unique_scene());
    let first = cache.prepare(&scene, &Settings::default());
    let mut unread = update!(Settings { exposure: 2.0, msaa: 1, ..Settings::with_size(64, 48) });
    (unread.tone.glare, unread.shadows.cascades) = (0.5, 1);
    assert_eq!(cache.prepare(&scene, &unread), first);
    assert_ne!(cache.prepare(&scene, &shaded(Shading::Phong)), first);
}

#[test]
fn a_moving_scene_keeps_its_meshes_and_materials() {
    let (mut cache, settings) = (SceneCache::default(), shaded(Shading::Flat));
    let mut scene = unique_scene();
    let (first, counts) = (cache.prepare(&scene, &settings), cache.counts());
    for _ in 0..3 {
        scene = moved(&scene);
        let next = cache.prepare(&scene, &settings);
        for (old, new) in first.instances.iter().zip(&next.instances) {
            assert_eq!((&old.mesh, &old.material), (&new.mesh, &new.material));
            assert_ne!(old.world_from_object, new.world_from_object);
        }
        assert_eq!(cache.counts(), counts);
    }
}

#[test]
fn what_belongs_to_a_dropped_scene_goes_with_the_next_frame() {
    let (mut cache, settings) = (SceneCache::default(), Settings::default());
    let (kept, dropped) = (unique_scene(), unique_scene());
    cache.prepare(&kept, &settings);
    let counts = cache.counts();
    cache.prepare(&dropped, &settings);
    assert_eq!(cache.counts(), counts.map(|count| 2 * count));
    drop(dropped);
    cache.prepare(&kept, &settings);
    assert_eq!(cache.counts(), counts);
}

#[test]
fn a_setting_that_changes_every_frame_leaves_few_scenes_behind() {
    let (mut cache, scene) = (SceneCache::default(), unique_scene());
    for lux in 0..100_u8 {
        let sun = Some(Sun::new([0.0, 1.0, 0.0], lux.into()));
        cache.prepare(&scene, &update!(Settings { sun, ..Settings::default() }));
    }
    assert_eq!(cache.scenes.count(), RECENT_OPTIONS);
    assert_eq!(cache.materials.builds(), cache.materials.count());
}

#[test]
fn idle_scenes_go_when_the_budget_is_spent() {
    let mut cache = SceneCache { scenes: Cache::with_budget(0), ..SceneCache::default() };
    let scenes = [unique_scene(), unique_scene(), unique_scene()];
    scenes.iter().for_each(|scene| _ = cache.prepare(scene, &Settings::default()));
    assert_eq!(cache.scenes.count(), 1);
}
