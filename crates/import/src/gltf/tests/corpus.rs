//! Public models, from the folder that TWINFRAME_CORPUS names.

use std::path::PathBuf;
use std::{env, fs};

use glam::Vec3;
use twinframe_scene::tangents;

use super::*;

fn models() -> Option<PathBuf> {
    let corpus = env::var_os("TWINFRAME_CORPUS");
    if corpus.is_none() {
        assert!(env::var_os("CI").is_none(), "TWINFRAME_CORPUS is not set");
        eprintln!("TWINFRAME_CORPUS is not set, so public glTF models were left out");
    }
    Some(PathBuf::from(corpus?).join("models"))
}

#[test]
fn every_model_loads_whole_and_can_be_posed() {
    let Some(models) = models() else { return };
    let files = fs::read_dir(models)
        .unwrap()
        .flat_map(|folder| fs::read_dir(folder.unwrap().path()))
        .flatten();
    let is_gltf =
        |path: &PathBuf| path.extension().is_some_and(|one| one == "gltf" || one == "glb");
    let paths: Vec<_> = files.map(|file| file.unwrap().path()).filter(is_gltf).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let mut scene = load_file(&path).unwrap();
        let warnings = scene.warnings().iter().filter(|warning| !warning.contains("KHR_xmp"));
        assert_eq!(Vec::from_iter(warnings), [""; 0], "{}", path.display());
        damage::assert_valid(&scene);
        scene.set_time(None, 0.7).unwrap();
        damage::assert_valid(&scene);
    }
}

/// The area of each instance. Draco reorders triangles, and drops those of no area.
fn areas(scene: &Scene) -> impl Iterator<Item = f32> {
    scene.snapshot().instances.iter().map(|instance| {
        let geometry = &instance.geometry;
        let triangles = geometry.indices.as_chunks::<3>().0.iter();
        let corners =
            triangles.map(|triangle| triangle.map(|index| geometry.points()[index as usize]));
        corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    })
}

#[test]
fn the_draco_engine_matches_the_plain_one() {
    let Some(models) = models() else { return };
    let [plain, draco] =
        ["2CylinderEngine/2CylinderEngine.glb", "2CylinderEngineDraco/2CylinderEngineDraco.gltf"]
            .map(|name| load_file(models.join(name)).unwrap());
    assert_eq!(plain.info().instances, draco.info().instances);
    for (plain, draco) in plain.snapshot().instances.iter().zip(&draco.snapshot().instances) {
        let tolerance = 0.002 * plain.bounds.min.distance(plain.bounds.max);
        assert!(plain.bounds.min.abs_diff_eq(draco.bounds.min, tolerance));
        assert!(plain.bounds.max.abs_diff_eq(draco.bounds.max, tolerance));
    }
    for (plain, draco) in areas(&plain).zip(areas(&draco)) {
        assert!((draco / plain - 1.0).abs() < 0.01, "{plain} against {draco}");
    }
}

#[test]
fn our_tangents_match_those_that_blender_wrote() {
    let Some(models) = models() else { return };
    let scene =
        load_file(models.join("NormalTangentMirrorTest/NormalTangentMirrorTest.glb")).unwrap();
    let theirs = geometry(&scene);
    let ours = tangents::generate(Geometry { tangents: None, ..theirs.clone() }, 0);
    for (&their_index, &our_index) in theirs.indices.iter().zip(&*ours.indices) {
        let theirs = &numbers(&theirs.tangents)[4 * their_index as usize..][..4];
        let ours = &numbers(&ours.tangents)[4 * our_index as usize..][..4];
        let cosine = Vec3::from_slice(theirs).dot(Vec3::from_slice(ours));
        assert!(cosine > 0.99 && theirs[3] == ours[3], "{theirs:?} against {ours:?}");
    }
}
