//! Custom shaders, against answers known on paper, on every back end.

#[path = "../support/mod.rs"]
mod support;

mod errors;
mod examples;
mod fragment;
mod glsl;
mod passes;
mod set;
mod vertex;

use std::path::{Path, PathBuf};
use std::process::Command;

use support::drivers::each_backend;
use support::model::{pbr, single};
use support::picture::{assert_near, dark, head_on, linear};
use support::shape::Shape;
use twinframe::{Camera, Image, Renderer, Result, Scene, Settings, Shader};

const FRAGMENT: &str = "#version 450
#include <twinframe.glsl>
layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;
layout(location = 12) in vec4 light_visibility;
layout(location = 13) in vec4 world_tangent;
layout(location = 0) out vec4 result;
";

const VERTEX: &str = "#version 450
#include <twinframe.glsl>
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 vertex_uv;
layout(location = 3) in vec4 vertex_color;
layout(location = 4) in vec3 object_position;
layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 uv;
layout(location = 3) out vec4 color;
";

/// Leaves a test that compiles GLSL where nothing can.
macro_rules! needs_compiler {
    () => {
        if !cfg!(feature = "glsl") && !crate::has_glslc() {
            return;
        }
    };
}
use needs_compiler;

fn has_glslc() -> bool {
    let found = Command::new("glslc").arg("--version").output().is_ok();
    if !found {
        support::lacking("glslc");
    }
    found
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn compile(name: &str, source: &str) -> Result<Shader> {
    Shader::from_bytes(name, source.as_bytes())
}

/// A shader with every declaration, and this in `main`.
fn fragment(body: &str) -> Shader {
    compile("test.frag", &format!("{FRAGMENT}void main() {{ {body} }}")).unwrap()
}

fn vertex(body: &str) -> Shader {
    compile("test.vert", &format!("{VERTEX}void main() {{ {body} }}")).unwrap()
}

/// A fragment shader that shows a `vec3`.
fn showing(expression: &str) -> Shader {
    fragment(&format!("result = vec4({expression}, 1.0);"))
}

fn plate() -> Scene {
    single(&Shape::plate(), pbr([1.0; 3], 0.0, 1.0))
}

/// Linear light, 8 pixels a side.
fn with(shaders: &[&Shader]) -> Settings {
    let mut settings = dark(8);
    settings.shaders = shaders.iter().copied().cloned().collect();
    settings
}

/// The back ends, started once for a test.
struct Backends(Vec<Renderer>);

impl Backends {
    fn new() -> Self {
        Self(each_backend().collect())
    }

    /// Each one's picture. None may warn.
    fn pictures(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Vec<Image> {
        let draw = |renderer: &mut Renderer| {
            let image = renderer.render(scene, camera, settings).unwrap();
            assert_eq!(renderer.warnings(), [""; 0], "on {}", renderer.device());
            image
        };
        self.0.iter_mut().map(draw).collect()
    }

    /// Holds every pixel of a head-on picture to a function of its x and y, from -1 to 1.
    #[track_caller]
    fn expect(&mut self, scene: &Scene, settings: &Settings, at: impl Fn(f32, f32) -> [f32; 4]) {
        self.expect_from(scene, &head_on(), settings, at);
    }

    #[track_caller]
    fn expect_from(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        at: impl Fn(f32, f32) -> [f32; 4],
    ) {
        let side = settings.width as usize;
        let place = |pixel: usize| (2 * pixel + 1) as f32 / side as f32 - 1.0;
        for image in self.pictures(scene, camera, settings) {
            for (index, found) in linear(image).into_iter().enumerate() {
                let expected = at(place(index % side), -place(index / side));
                // A 16-bit float has 11 bits.
                let largest = expected.iter().fold(1.0, |most: f32, it| most.max(it.abs()));
                assert_near(found, expected, 2e-3 * largest);
            }
        }
    }
}
