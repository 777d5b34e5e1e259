//! Generated scenes that between them use every feature of the rasteriser and the shaders.

use serde_json::{Value, json};
use twinframe::{Background, Camera, Pass, Scene, Settings, Sun, ToneMap};

use super::model::{Model, at, extended, merged, pbr, unlit};
use super::shape::Shape;

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub scene: Scene,
    pub camera: Camera,
    pub settings: Settings,
    /// SwiftShader snaps vertices to a sixteenth of a pixel, which moves edges. A case whose small
    /// picture is mostly edges says so here, and meets that driver at the default size instead.
    pub is_mostly_edges: bool,
}

impl Case {
    /// Sunlit, and of a size that fills no block or tile evenly.
    pub fn new(name: &str, scene: Scene, camera: Camera) -> Self {
        let mut settings = Settings::with_size(203, 151);
        settings.sun = Some(Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX));
        Self { name: name.to_owned(), scene, camera, settings, is_mostly_edges: false }
    }

    pub fn at_default_size(&self) -> Self {
        let Settings { width, height, .. } = Settings::default();
        self.clone().with(|settings| (settings.width, settings.height) = (width, height))
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }
}

pub fn all() -> Vec<Case> {
    let framed = |name, scene| Case::new(name, scene, Camera::default());
    let front = |name, scene| Case::new(name, scene, Camera::look_at([0.6, 1.1, 7.0], [0.0; 3]));
    let low = || Camera::look_at([0.3, 0.4, 0.2], [2.0, 0.1, -6.0]).with_fov(70.0);
    vec![
        framed("builtin", Scene::builtin()),
        front("samplers", samplers()),
        front("core-maps", core_maps()),
        front("extensions", extensions()),
        front("glass", glass()),
        front("glass-under-sky", glass()).with(|s| s.background = Background::Environment),
        front("alpha", alpha()),
        front("cut-out", alpha()).with(|s| s.background = Background::Transparent),
        front("lines-and-points", lines_and_points()),
        front("lights", lights()).with(|s| (s.exposure, s.tone_map) = (-1.0, ToneMap::None)),
        framed("instances", instances()),
        Case::new("orthographic", instances(), Camera::default().with_orthographic()),
        Case::new("clipped-floor", floor(), low()).with(|s| s.background = Background::Environment),
        front("albedo", alpha()).with(|s| s.pass = Pass::Albedo),
        front("normal", core_maps()).with(|s| s.pass = Pass::Normal),
        front("depth", alpha()).with(|s| s.pass = Pass::Depth),
        framed("id", instances()).with(|s| s.pass = Pass::Id),
    ]
}

/// A node in a grid of three columns and two rows.
fn cell(index: usize) -> Value {
    at((index % 3) as f64 * 2.2 - 2.2, 1.1 - (index / 3) as f64 * 2.2, 0.0)
}

/// A texture whose channels are waves that run different ways.
fn waves(model: &mut Model, [width, height]: [usize; 2], sampler: Value) -> Value {
    let texel = |index: usize| {
        let (u, v) =
            ((index % width) as f32 / width as f32, (index / width) as f32 / height as f32);
        [2.0 * u, 3.0 * v, u + v, 2.0 * (u - v)]
            .map(|turns| (150.0 + 100.0 * libm::sinf(turns * std::f32::consts::TAU)) as u8)
    };
    model.texture(width, &Vec::from_iter((0..width * height).map(texel)), sampler)
}

fn bumps(model: &mut Model) -> Value {
    let slope =
        |at: usize| (128.0 + 40.0 * libm::sinf(at as f32 * std::f32::consts::TAU / 16.0)) as u8;
    let texels: Vec<_> =
        (0..64 * 64).map(|index| [slope(index % 64), slope(index / 64), 245, 255]).collect();
    model.texture(64, &texels, json!({}))
}

fn transformed(texture: Value, transform: Value) -> Value {
    merged(texture, json!({ "extensions": { "KHR_texture_transform": transform } }))
}

pub fn with_base_map(material: Value, texture: Value) -> Value {
    merged(material, json!({ "pbrMetallicRoughness": { "baseColorTexture": texture } }))
}

/// Every filter and wrap mode, on maps that are magnified and minified.
fn samplers() -> Scene {
    let (repeat, mirror, clamp) = (10497, 33648, 33071);
    let samplers = [
        ([7, 5], 9728, 9728, [repeat, mirror]),
        ([7, 5], 9729, 9729, [mirror, clamp]),
        ([128, 64], 9728, 9984, [clamp, repeat]),
        ([128, 64], 9729, 9985, [repeat, repeat]),
        ([100, 75], 9728, 9986, [mirror, mirror]),
        ([100, 75], 9729, 9987, [clamp, clamp]),
    ];
    let mut model = Model::new();
    for (index, (size, magnify, minify, [s, t])) in samplers.into_iter().enumerate() {
        let sampler = json!({ "magFilter": magnify, "minFilter": minify, "wrapS": s, "wrapT": t });
        let transform = json!({ "offset": [-0.4, -0.3], "scale": [1.7, 1.6] });
        let texture = transformed(waves(&mut model, size, sampler), transform);
        model.add(&Shape::plate(), with_base_map(unlit([1.0; 4]), texture), cell(index));
    }
    model.scene()
}

/// The five core maps: together, of mixed sizes, transformed, on second coordinates, and from behind.
fn core_maps() -> Scene {
    let mut model = Model::new();
    let (square, oblong) =
        (waves(&mut model, [64, 64], json!({})), waves(&mut model, [48, 20], json!({})));
    let bumps = bumps(&mut model);
    let material = |color: &Value, rest: &Value| {
        json!({
            "pbrMetallicRoughness": { "baseColorTexture": color, "metallicRoughnessTexture": rest },
            "normalTexture": bumps, "occlusionTexture": rest,
            "emissiveTexture": color, "emissiveFactor": [0.1, 0.05, 0.0], "doubleSided": true,
        })
    };
    let turned = transformed(square.clone(), json!({ "rotation": 0.5 }));
    let second = merged(square.clone(), json!({ "texCoord": 1 }));
    let plate = Shape::plate()
        .with("TEXCOORD_1", &[[0.0, 0.0], [0.5, 0.2], [-0.3, 1.0], [0.9, 1.4]])
        .with("COLOR_0", &[[1.0, 0.2, 0.2], [0.2, 1.0, 0.2], [0.2, 0.2, 1.0], [1.0; 3]]);
    let mirrored = merged(cell(2), json!({ "scale": [-1.0, 0.8, 1.0] }));
    let reversed = merged(cell(5), json!({ "rotation": [0.0, 0.96, 0.0, 0.28] }));
    model
        .add(&Shape::ball(), material(&square, &square), cell(0))
        .add(&Shape::ball(), material(&oblong, &square), cell(1))
        .add(&Shape::ball(), material(&turned, &square), mirrored)
        .add(&plate, material(&second, &square), cell(3))
        .add(&plate, pbr([0.9; 3], 0.0, 0.4), cell(4))
        .add(&plate, material(&square, &oblong), reversed)
        .scene()
}

fn extensions() -> Scene {
    let mut model = Model::new();
    let (map, bumps) = (waves(&mut model, [64, 64], json!({})), bumps(&mut model));
    let extensions = [
        (
            "pbrSpecularGlossiness",
            json!({ "diffuseTexture": map, "specularGlossinessTexture": map, "glossinessFactor": 0.7 }),
        ),
        (
            "specular",
            json!({ "specularTexture": map, "specularColorTexture": map, "specularColorFactor": [4, 4, 4] }),
        ),
        (
            "clearcoat",
            json!({
                "clearcoatFactor": 1, "clearcoatTexture": map, "clearcoatNormalTexture": bumps,
                "clearcoatRoughnessFactor": 0.4, "clearcoatRoughnessTexture": map,
            }),
        ),
        (
            "sheen",
            json!({
                "sheenColorFactor": [1, 1, 1], "sheenColorTexture": map,
                "sheenRoughnessFactor": 0.8, "sheenRoughnessTexture": map,
            }),
        ),
        (
            "anisotropy",
            json!({ "anisotropyStrength": 0.8, "anisotropyRotation": 0.6, "anisotropyTexture": bumps }),
        ),
        (
            "iridescence",
            json!({ "iridescenceFactor": 1, "iridescenceTexture": map, "iridescenceThicknessTexture": map }),
        ),
    ];
    for (index, (name, parameters)) in extensions.into_iter().enumerate() {
        let base = pbr([0.5, 0.2, 0.1], if index < 4 { 0.0 } else { 0.8 }, 0.35);
        model.add(&Shape::ball(), extended(base, name, parameters), cell(index));
    }
    model.scene()
}

fn glass() -> Scene {
    let mut model = Model::new();
    let map = waves(&mut model, [64, 64], json!({}));
    let wall = json!({ "translation": [0, -1, -2], "scale": [4, 2, 1] });
    model.add(&Shape::plate(), with_base_map(unlit([1.0; 4]), map.clone()), wall);
    for index in 0..6 {
        let base = pbr([1.0, 0.9, 0.8], 0.0, [0.1, 0.3, 0.7][index % 3]);
        let mut glass = extended(base, "transmission", json!({ "transmissionFactor": 1 }));
        if index >= 3 {
            let volume = json!({
                "thicknessFactor": 1.5, "thicknessTexture": map,
                "attenuationColor": [0.4, 0.8, 0.9], "attenuationDistance": 1,
            });
            glass = extended(glass, "volume", volume);
        }
        model.add(&Shape::ball(), glass, cell(index));
    }
    model.scene()
}

/// Masked and blended surfaces, through and in front of one another.
fn alpha() -> Scene {
    let mut model = Model::new();
    let map = waves(&mut model, [64, 64], json!({}));
    let material = |mode: &str, double_sided: bool| {
        let alpha = json!({ "alphaMode": mode, "doubleSided": double_sided });
        merged(with_base_map(pbr([1.0; 3], 0.0, 0.5), map.clone()), alpha)
    };
    let fading =
        Shape::plate().with("COLOR_0", &[[1.0; 4], [1.0; 4], [1.0, 0.0, 0.0, 0.2], [0.0; 4]]);
    model
        .add(&Shape::ball(), material("BLEND", true), at(0.8, 0.3, 1.5))
        .add(&Shape::ball(), material("MASK", true), at(-1.6, 0.8, 0.0))
        .add(&Shape::ball(), material("OPAQUE", false), at(-0.5, -0.2, -0.5))
        .add(&fading, material("MASK", false), at(-1.8, -1.0, 0.4))
        .add(&fading, material("BLEND", false), at(1.9, -0.6, 0.2))
        .add(&Shape::plate(), material("BLEND", false), at(1.2, 0.9, -1.0))
        .scene()
}

fn lines_and_points() -> Scene {
    let on_helix = |step: usize| {
        let (sine, cosine) = libm::sincosf(step as f32 * 0.4);
        [cosine, step as f32 / 30.0 - 1.0, sine]
    };
    let helix: Vec<_> = (0..60).map(on_helix).collect();
    let colors: Vec<_> = helix.iter().map(|point| point.map(|x| 0.5 + 0.5 * x)).collect();
    let normals: Vec<_> = helix.iter().map(|&[x, _, z]| [x, 0.0, z]).collect();
    let mut model = Model::new();
    for (row, shape) in [Shape::lines(&helix), Shape::points(&helix)].into_iter().enumerate() {
        let material = || pbr([1.0, 0.8, 0.5], 0.0, 0.6);
        model.add(&shape.clone().with("COLOR_0", &colors), material(), cell(3 * row)).add(
            &shape.with("NORMAL", &normals),
            material(),
            cell(3 * row + 2),
        );
    }
    let past_the_eye = Shape::lines(&[[0.0, 0.0, -3.0], [1.5, 0.0, 20.0]]);
    model.add(&past_the_eye, unlit([1.0; 4]), json!({}));
    model
        .add(&Shape::ball(), pbr([0.2, 0.3, 0.6], 0.0, 0.6), json!({ "scale": [2, 2, 0.3] }))
        .scene()
}

fn lights() -> Scene {
    let spot = json!({ "innerConeAngle": 0.2, "outerConeAngle": 0.4 });
    Model::new()
        .add(&Shape::plate(), pbr([0.7; 3], 0.0, 0.5), json!({ "scale": [4, 3, 1] }))
        .add(&Shape::ball(), pbr([0.9, 0.7, 0.3], 1.0, 0.3), at(0.0, 0.0, 0.5))
        .light(
            json!({ "type": "point", "color": [1, 0.2, 0.1], "intensity": 9, "range": 3 }),
            at(-2.0, 1.0, 1.0),
        )
        .light(
            json!({ "type": "spot", "spot": spot, "color": [0.1, 1, 0.3], "intensity": 40 }),
            at(1.8, -0.5, 3.0),
        )
        .light(json!({ "type": "directional", "color": [0.1, 0.2, 1] }), json!({}))
        .scene()
}

/// Balls that cut into each other, half of them mirrored, with triangles smaller than a pixel.
fn instances() -> Scene {
    let mut model = Model::new();
    let meshes =
        [0.0, 1.0].map(|metallic| model.mesh(&Shape::ball(), pbr([0.8, 0.5, 0.3], metallic, 0.5)));
    for index in 0..16 {
        let scale = json!({ "scale": [if index % 2 == 0 { 1.0 } else { -1.0 }, 0.7, 0.9] });
        let place = at(f64::from(index % 4) * 1.7, 0.0, f64::from(index / 4) * 1.5);
        model.place(meshes[index as usize % 3 % 2], merged(place, scale));
    }
    model.scene()
}

/// Two triangles that reach behind the eye and far past the picture's sides.
fn floor() -> Scene {
    let mut model = Model::new();
    let tiles = transformed(waves(&mut model, [256, 256], json!({})), json!({ "scale": [5, 5] }));
    let flat = std::f64::consts::FRAC_1_SQRT_2;
    let node = json!({ "rotation": [-flat, 0, 0, flat], "scale": [8, 8, 8] });
    model.add(&Shape::plate(), with_base_map(pbr([1.0; 3], 0.0, 0.6), tiles), node).scene()
}
