//! What enters and leaves a loaded shader.

use twinframe_image::{Sampler, TextureShape};

use super::textures::ramp;
use super::*;
use crate::frame::fixtures::{WHOLE, rectangle};

const VARYINGS: &str = "Varyings {
    float correct;
    noperspective float linear;
    flat ivec2 numbers;
    flat mat2 matrix;
    float read[2];
} varyings;";

/// The right edge is three times as far away as the left.
const VERTEX: &str = "
layout(location = 0) in vec4 position;
layout(binding = 0) uniform sampler2D map;
void main() {
    float right = position.x * 0.5 + 0.5, w = 1.0 + 2.0 * right;
    gl_Position = position * w * float(textureSize(map, 0).x / 16);
    gl_PointSize = 1.0;
    varyings.correct = varyings.linear = right;
    varyings.numbers = ivec2(gl_VertexIndex - 7, 1 << 30);
    varyings.matrix = mat2(1, 2, 3, 4);
    for (int i = 0; i < 2; i++) varyings.read[i] = textureLod(map, vec2(0.5), float(i)).x * 255.0 / 16.0;
}";

const FRAGMENT: &str = "
layout(location = 0) out vec4 result;
void main() {
    switch (int(gl_FragCoord.y)) {
    case 0: result = vec4(varyings.correct, varyings.linear, gl_FragCoord.zw); break;
    case 1: result = vec4(varyings.numbers.x, varyings.numbers.y >> 28, varyings.matrix[1]); break;
    default: result = vec4(varyings.read[0], varyings.read[1], gl_FrontFacing, gl_FragCoord.x);
    }
}";

#[test]
fn blocks_of_varyings_are_interpolated_as_they_are_qualified() {
    let pipelines = COMPILERS.map(|compiler| {
        let vertex =
            load(compiler, "custom.vert", &format!("layout(location = 0) out {VARYINGS}{VERTEX}"))?;
        let fragment = load(
            compiler,
            "custom.frag",
            &format!("layout(location = 0) in {VARYINGS}{FRAGMENT}"),
        )?;
        Some(Pipeline::new(vertex, fragment))
    });
    on_each_backend(|backend| {
        for pipeline in pipelines.iter().flatten() {
            let draw = Draw {
                binding_sets: [Some(BindingSetId(0)), None],
                ..rectangle(0, WHOLE, 0.5, CLEAR)
            };
            let mut frame = frame(Format::Rgba32Float, vec![pipeline.clone()], vec![draw]);
            frame.add_binding_set(
                "map",
                vec![ramp(TextureShape::Flat, [16, 8], 5, Sampler::default())],
            );
            for (index, pixel) in (0..).zip(pixels(backend, &frame)) {
                let x = (index % SIDE) as f32 + 0.5;
                let linear = x / SIDE as f32;
                let nearness = 1.0 - linear + linear / 3.0;
                let expected = match index / SIDE {
                    0 => [linear / 3.0 / nearness, linear, 0.5, nearness],
                    1 => [-7.0, 4.0, 3.0, 4.0],
                    _ => [7.5, 3.5, 1.0, x],
                };
                assert!(is_near(pixel, expected), "pixel {index} is {pixel:?}, not {expected:?}");
            }
        }
    });
}

#[test]
fn a_shader_is_let_go_once_only_the_caches_hold_it() {
    let plain = ShaderId::PlainFrag;
    on_each_backend(|backend| {
        let shader = Shader::load("plain", plain.spirv()).unwrap();
        let key = shader.as_key();
        pixels(backend, &covered(&shader, [8, 8], &[]));
        pixels(backend, &covered(&plain.into(), [8, 8], &[]));
        assert!(key.handles() > 2, "it is still cached while it is in use");
        drop(shader);
        pixels(backend, &covered(&plain.into(), [8, 8], &[]));
        assert_eq!(key.handles(), 1);
    });
}
