//! Files of version 1 keep their meaning, and the manual names all that they can say.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use twinframe::*;

use crate::{draw, in_project, scene, support};

const FOLDER: &str = "tests/scene_files/version-1";

fn frozen() -> Scene {
    Scene::load(in_project(FOLDER).join("scene.toml")).unwrap()
}

#[test]
fn the_scene_looks_as_it_did() {
    let scene = frozen();
    let info = scene.info();
    assert_eq!((info.instances, info.lines, info.points, info.lights), (32, 3, 2, 3));
    assert_eq!(
        (info.cameras, info.warnings),
        (vec!["side".to_owned(), "front".to_owned()], vec![])
    );

    let expected = Image::load(in_project(FOLDER).join("albedo.png")).unwrap();
    let actual = draw(&scene, Pass::Albedo, [expected.width(), expected.height()]);
    let mut tolerance = Tolerance::STRICT;
    tolerance.max_differing = 0.0005;
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join("version-1-albedo.png");
    actual.save(&kept).unwrap();
    assert!(compare(&expected, &actual, tolerance).unwrap().passed, "see {}", kept.display());
}

#[test]
fn each_setting_reaches_its_field() {
    let scene = frozen();
    let it @ Settings { shadows, style, tone, trace, .. } = scene.settings();
    assert_eq!((it.width, it.height, it.msaa, it.exposure), (96, 64, 1, -1.5));
    assert_eq!(it.background, Background::Color([0x33, 0x66, 0x99]));
    assert_eq!((it.sun, it.tone_map), (Some(Sun::new([1.0, 2.0, 3.0], 4.0)), ToneMap::Sigmoid));

    assert_eq!(
        (shadows.method, shadows.ground, shadows.mirror),
        (ShadowMethod::Volume, true, 0.25)
    );
    assert_eq!((shadows.map_size, shadows.cascades, shadows.filter), (Some(128), 2, 5));
    assert_eq!(
        (shadows.slope_bias, shadows.normal_bias, shadows.ambient),
        (1.5, 2.5, [0.1, 0.2, 0.3])
    );

    assert_eq!(
        (style.shading, style.shading_rate),
        (Some(Shading::Toon), Some(ShadingRate::Pixel))
    );
    assert_eq!((style.highlight, style.shininess), (Some([0.5; 3]), Some([10.0, 20.0])));
    assert_eq!((style.wireframe, style.wire_color), (Some(Wireframe::Overlay), Some([16, 32, 48])));
    assert_eq!((style.bands, style.line_width, style.point_size), (Some(4), Some(2.0), Some(3.0)));
    assert_eq!((style.filter, style.anisotropy), (Some(TextureFilter::Trilinear), Some(4)));

    let maps = &style.textures;
    assert_eq!(
        (maps.bump_height, maps.displacement_height, maps.subdivisions),
        (0.25, 0.125, Some(1))
    );
    assert_eq!((maps.light_map_intensity, maps.reflection, maps.repeat), (3.0, Some(0.5), 2.0));
    let swatches = [&maps.bump, &maps.displacement, &maps.light_map, &maps.ramp, &maps.solid];
    assert!(swatches.iter().all(|swatch| swatch.is_some()) && maps.reflection_map.is_some());
    assert_eq!(maps.ramp_axis, [1.0, 0.0, 0.0]);

    assert_eq!((tone.auto_exposure, tone.grey, tone.dither), (true, true, true));
    assert_eq!(
        (tone.white_balance, tone.glare, tone.glare_source),
        (Some(5000.0), 0.25, GlareSource::All)
    );
    assert_eq!((tone.sigmoid_a, tone.sigmoid_b, tone.gamut_map), (2.0, 3.0, GamutMap::KeepHue));
    assert_eq!((tone.display, tone.peak_luminance, tone.bit_depth), (DisplaySpace::P3, 600.0, 16));

    assert_eq!((trace.samples, trace.bounces, trace.seed, trace.adaptive), (9, 3, 7, true));
    assert_eq!((trace.integrator, trace.sampler), (Integrator::Whitted, SamplePattern::Poisson));
    assert_eq!((trace.aperture, trace.focus, trace.shutter), (0.125, Some(6.0), 0.5));

    let picture = support::drivers::cpu().render(&scene, scene.camera(), it).unwrap();
    assert_eq!((picture.width(), picture.height()), (30, 40));
}

#[test]
fn every_named_value_is_still_taken_and_is_in_the_manual() {
    let pages = ["scene-files", "settings", "command-line"].map(|page| format!("docs/{page}.md"));
    let manual = words(&pages.map(|page| text(&in_project(&page))).concat());
    for line in text(&in_project(FOLDER).join("choices.txt")).lines().skip(1) {
        let (template, names) = line.split_once(" | ").unwrap();
        for name in names.split(' ') {
            scene(&format!("{}\nnodes = [{{ shape = 'box' }}]", template.replace('@', name)));
            assert!(manual.contains(name), "the manual lacks {name}");
        }
    }
}

/// The reader spells out each key and value as a string of its own, but for those of `[render]`.
#[test]
fn every_key_is_in_the_frozen_files_and_in_the_manual() {
    let source = texts("crates/import/src/scene_file", |path| !path.ends_with("budget.rs"));
    let is_key = |word: &&str| word.len() > 1 && word.chars().all(is_in_word);
    let keys: BTreeSet<_> =
        source.lines().flat_map(|line| line.split('"').skip(1).step_by(2)).filter(is_key).collect();
    assert!(keys.len() > 150, "{keys:?}");

    let is_text =
        |path: &Path| path.extension().is_some_and(|kind| kind == "toml" || kind == "txt");
    for known in [words(&texts(FOLDER, is_text)), words(&text(&in_project("docs/scene-files.md")))]
    {
        let missing: Vec<_> = keys.iter().filter(|&&key| !known.contains(key)).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}

#[test]
fn the_manuals_examples_load() {
    let manual = text(&in_project("docs/scene-files.md"));
    let blocks = manual.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let whole: Vec<_> = blocks.filter_map(|block| block.strip_prefix("version = 1\n")).collect();
    assert!(whole.len() >= 3);
    whole.into_iter().for_each(|body| assert_eq!(scene(body).warnings(), [""; 0]));
}

fn text(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

fn texts(folder: &str, is_wanted: impl Fn(&Path) -> bool) -> String {
    let paths = fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| is_wanted(path)).map(|path| text(&path)).collect()
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_lowercase() || character.is_ascii_digit() || "_-".contains(character)
}

fn words(text: &str) -> BTreeSet<String> {
    text.split(|character| !is_in_word(character)).map(String::from).collect()
}
