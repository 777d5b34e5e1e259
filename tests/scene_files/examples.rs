//! The examples are the same on every back end, and the gallery shows them all.

use std::fs;

use twinframe::{BackendKind, Image, Renderer, Scene, Settings, TextureFilter, linear_from_srgb};

use crate::in_project;
use crate::support::drivers::{cpu, each_backend};
use crate::support::parity;
use crate::support::scenes::Case;

/// Paths within examples/, without their extension.
fn names() -> Vec<String> {
    let mut names = Vec::new();
    for folder in ["", "trace/"] {
        for entry in fs::read_dir(in_project("examples").join(folder)).unwrap() {
            let file = entry.unwrap().file_name().into_string().unwrap();
            names.extend(file.strip_suffix(".toml").map(|name| format!("{folder}{name}")));
        }
    }
    names.sort();
    assert!(names.len() >= 8);
    names
}

fn case(name: &str) -> Case {
    let scene = Scene::load(in_project(&format!("examples/{name}.toml"))).unwrap();
    assert_eq!(scene.warnings(), [""; 0], "{name}");
    let (camera, mut settings) = (scene.camera().clone(), scene.settings().clone());
    (settings.width, settings.height) = (300, 200);
    Case { settings, ..Case::new(name, scene, camera) }
}

#[test]
fn every_example_is_within_the_parity_tolerance() {
    parity::check(names().iter().map(|name| {
        let mut case = case(name);
        case.is_mostly_edges = name == "trace/depth-of-field";
        // Vulkan leaves anisotropic filtering open. The next test judges it.
        case.settings.style.anisotropy = Some(1);
        if !case.scene.info().animations.is_empty() {
            case.scene.set_time(None, 0.7).unwrap();
        }
        case
    }));
}

#[test]
fn the_anisotropic_lane_is_nearest_to_a_supersampled_picture() {
    const FACTOR: usize = 8;
    let Case { scene, camera, settings, .. } = case("filtering");
    let (width, height) = (settings.width as usize, settings.height as usize);
    let green = |renderer: &mut Renderer, change: &dyn Fn(&mut Settings)| -> Vec<f32> {
        let mut settings = settings.clone();
        change(&mut settings);
        let image: Image = renderer.render(&scene, &camera, &settings).unwrap();
        image.to_srgb8().iter().map(|pixel| linear_from_srgb(f32::from(pixel[1]) / 255.0)).collect()
    };
    let large = green(&mut cpu(), &|it| {
        (it.width, it.height, it.msaa) = (it.width * FACTOR as u32, it.height * FACTOR as u32, 1);
        it.style.filter = Some(TextureFilter::Bilinear);
    });
    let truth = |x: usize, y: usize| {
        let rows =
            (0..FACTOR).map(|row| &large[((y * FACTOR + row) * width + x) * FACTOR..][..FACTOR]);
        rows.flatten().sum::<f32>() / (FACTOR * FACTOR) as f32
    };
    for mut renderer in each_backend() {
        let mut error = |filter: Option<TextureFilter>| -> f32 {
            let small = green(&mut renderer, &|it| it.style.filter = filter);
            let lane =
                (0..height).flat_map(|y| (width * 3 / 4 + 3..width - 3).map(move |x| (x, y)));
            lane.map(|(x, y)| (small[y * width + x] - truth(x, y)).abs()).sum()
        };
        let ratio = error(None) / error(Some(TextureFilter::Trilinear));
        println!("{}: {ratio:.2} of trilinear's error", renderer.device());
        // How much a driver gains is its own affair.
        assert!(ratio < if renderer.backend() == BackendKind::Cpu { 0.7 } else { 1.0 });
    }
}

#[test]
fn the_gallery_shows_every_example_with_its_command() {
    let gallery = fs::read_to_string(in_project("docs/gallery.md")).unwrap();
    for name in names() {
        assert!(gallery.contains(&format!("`twinframe render examples/{name}.toml")), "{name}");
    }
    for picture in gallery.split("](").filter(|link| link.starts_with("gallery/")) {
        let path = picture.split(')').next().unwrap();
        assert!(in_project("docs").join(path).is_file(), "{path}");
    }
}
