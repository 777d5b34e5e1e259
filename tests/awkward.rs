//! Checks the corpus of awkward files against the answers in its `awkward/expected.json`.
//! The same kinds are tested without the corpus in `formats/` and the glTF tests.

#[path = "formats/square.rs"]
mod square;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use twinframe::{ErrorKind, LoadOptions, Scene, UpAxis};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Expected {
    about: String,
    triangles: Option<u64>,
    quadrants: Option<[String; 4]>,
    #[serde(default)]
    centre: [f64; 3],
    warns: Option<String>,
    refuses: Option<String>,
}

fn check(path: &Path, expected: &Expected) -> Result<(), String> {
    let mut options = LoadOptions::default();
    options.model_up = Some(UpAxis::Y);
    let scene = match (Scene::load_with(path, &options), &expected.refuses) {
        (Ok(scene), None) => scene,
        (Ok(_), Some(_)) => return Err("it was not refused".into()),
        (Err(error), Some(text))
            if error.kind() == ErrorKind::Input && error.to_string().contains(text) =>
        {
            return Ok(());
        }
        (Err(error), _) => return Err(error.to_string()),
    };
    let triangles = scene.info().triangles;
    if expected.triangles.is_some_and(|count| count != triangles) {
        return Err(format!("it has {triangles} triangles"));
    }
    let warnings = scene.warnings();
    if expected.warns.as_ref().is_some_and(|text| !warnings.iter().any(|it| it.contains(text))) {
        return Err(format!("its warnings are {warnings:?}"));
    }
    let found = square::quadrants(&square::albedo(&scene, expected.centre));
    let mut pairs = found.into_iter().zip(expected.quadrants.iter().flatten());
    if !pairs.all(|(pixel, expected)| square::is_as_expected(pixel, expected)) {
        return Err(format!("its quadrants are {found:?}"));
    }
    Ok(())
}

#[test]
fn every_awkward_file_gives_its_answer() {
    let Some(corpus) = std::env::var_os("TWINFRAME_CORPUS") else {
        assert!(std::env::var_os("CI").is_none(), "TWINFRAME_CORPUS is not set");
        eprintln!("TWINFRAME_CORPUS is not set: the corpus of awkward files is left out");
        return;
    };
    let folder = PathBuf::from(corpus).join("awkward");
    let answers = std::fs::read(folder.join("expected.json")).unwrap();
    let answers: BTreeMap<String, Expected> = serde_json::from_slice(&answers).unwrap();
    assert!(!answers.is_empty());
    let failure = |(name, expected): (&String, &Expected)| {
        let fault = check(&folder.join(name), expected).err()?;
        Some(format!("{name} ({}): {fault}", expected.about))
    };
    let failures: Vec<_> = answers.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "of {} files:\n{}", answers.len(), failures.join("\n"));
}
