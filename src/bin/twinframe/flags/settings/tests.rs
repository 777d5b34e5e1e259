//! Walks the table: each setting has the same effect as a flag and as a key of a scene file.

use twinframe::{BackendKind, Image, Pixels, Renderer, RendererOptions, Scene};

use super::*;

const SHADER: &str = "#version 450\nlayout(location = 0) out vec3 c;\nvoid main() { c = vec3(1); }";

fn apply(words: &[String], settings: &mut Settings) -> Result<()> {
    let command = Command::new("test").no_binary_name(true).args_override_self(true);
    let matches = <SettingFlags>::augment_args(command).try_get_matches_from(words)?;
    <SettingFlags>::from_arg_matches(&matches)?.load()?.apply(settings)
}

/// A value that is not the default, as a flag's text and as TOML.
fn example(setting: &Setting, folder: &Path) -> [String; 2] {
    let quoted = |text: &str| [text.to_owned(), format!("'{text}'")];
    let list = |text: &str| [text.to_owned(), format!("[{text}]")];
    let number = match &setting.limits {
        Limits::Between(least, most) => least + 0.75 * (most - least).min(6.0),
        Limits::OneOf(all) => {
            let is_other = |it: &&u32| Value::Integer((**it).into()) != (setting.default)();
            (*all.iter().find(is_other).unwrap()).into()
        }
        Limits::AtLeast(least) => least + 2.0,
        Limits::Finite | Limits::Positive => 2.0,
    };
    let file = |name: &str| folder.join(name).to_str().unwrap().to_owned();
    match &setting.kind {
        Kind::Switch => [(); 2].map(|()| ((setting.default)() == Value::Switch(false)).to_string()),
        Kind::Integer => [(); 2].map(|()| number.round().to_string()),
        Kind::Real => [(); 2].map(|()| number.to_string()),
        Kind::Choice(names) => {
            quoted(names.iter().rfind(|name| **name != setting.default_text()).unwrap())
        }
        Kind::Size => ["6x4".into(), "[6, 4]".into()],
        Kind::Region => list("1,2,3,4"),
        Kind::Background | Kind::Srgb | Kind::LinearColor | Kind::Environment => quoted("#336699"),
        Kind::Direction => list("1,2,3"),
        Kind::Pair => list("10,20"),
        Kind::Sun => list("1,2,3,4"),
        Kind::Texture | Kind::Texture1d => [file("map.png"), "{ file = 'map.png' }".into()],
        Kind::Texture3d => quoted("checker"),
        Kind::Shaders => [file("white.frag"), "'white.frag'".into()],
    }
}

#[test]
fn each_setting_has_the_same_effect_as_a_flag_and_as_a_key() {
    let folder = tempfile::tempdir().unwrap();
    let texels = (0..16).map(|index| [index * index, 255 - 16 * index, 9, 255]).collect();
    let map = Image::from_pixels(4, 4, Pixels::Srgb8(texels)).unwrap();
    map.save(folder.path().join("map.png")).unwrap();
    std::fs::write(folder.path().join("white.frag"), SHADER).unwrap();
    let mut renderer = Renderer::new(&RendererOptions::with_backend(BackendKind::Cpu)).unwrap();

    for setting in table() {
        let (key, [text, toml]) = (setting.key, example(setting, folder.path()));
        let path = folder.path().join("scene.toml");
        let scene = format!("version = 1\nnodes = [{{ shape = 'box' }}]\nrender.{key} = {toml}");
        std::fs::write(&path, scene).unwrap();
        let scene = Scene::load(&path).unwrap();
        let mut flagged = Settings::default();
        apply(&[format!("--{}={text}", key.replace('_', "-"))], &mut flagged)
            .unwrap_or_else(|failure| panic!("{}", failure.message));

        for settings in [&flagged, scene.settings()] {
            let changed = table().iter().filter(|it| (it.get)(settings) != (it.default)());
            assert_eq!(Vec::from_iter(changed.map(|it| it.key)), [key]);
        }
        if !setting.kind.is_resource() {
            assert_eq!((setting.get)(&flagged), (setting.get)(scene.settings()), "{key}");
            continue;
        }
        // Resources are equal only to their clones, so compare what they draw.
        let [by_flag, by_key, plain] = [flagged, scene.settings().clone(), Settings::default()]
            .map(|mut settings| {
                (settings.width, settings.height) = (32, 32);
                settings.style.textures.subdivisions = Some(3);
                renderer.render(&scene, scene.camera(), &settings).unwrap()
            });
        assert!(by_flag == by_key && by_flag != plain, "{key}");
    }
}

#[test]
fn the_other_spellings_of_flags_work() {
    let after = |line: &str, mut settings: Settings| {
        let words = Vec::from_iter(line.split(' ').map(String::from));
        apply(&words, &mut settings).unwrap_or_else(|failure| panic!("{}", failure.message));
        settings
    };
    let first = "--gray --wireframe --exposure auto --no-ground --ground --anisotropy 4";
    let first = after(first, Settings::default());
    assert!(first.tone.grey && first.tone.auto_exposure && first.shadows.ground);
    assert_eq!(first.style.wireframe, Some(twinframe::Wireframe::Lines));

    let second = after("--ground --no-ground --grey=false --filter nearest", first);
    assert!(!second.shadows.ground && !second.tone.grey && second.style.anisotropy.is_none());
}
