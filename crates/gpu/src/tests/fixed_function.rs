//! Formats, winding, depth, stencil, blending, streams and targets.

use twinframe_base::Shared;
use twinframe_image::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape};

use super::*;
use crate::frame::fixtures::{
    WHOLE, cube, displayed, distant_map, frame, plain, rectangle, sky, target,
};
use crate::frame::*;

#[test]
fn the_top_row_comes_first_in_every_format() {
    on_each_backend(|backend| {
        for format in [Format::Rgba8Unorm, Format::Rgba16Float, Format::Rgba32Float] {
            let draws = vec![rectangle(0, LEFT, 0.5, RED), rectangle(0, TOP, 0.5, GREEN)];
            let frame = frame(format, vec![plain()], draws);
            assert_quarters(backend, &frame, [GREEN, GREEN, RED, CLEAR]);
            let first = backend.read_output().unwrap().words.into_owned();
            assert_eq!(*backend.read_output().unwrap().words, first);
        }
    });
}

#[test]
fn winding_is_as_seen_in_the_picture() {
    on_each_backend(|backend| {
        for (front, cull, expected) in [
            (Winding::CounterClockwise, Cull::Back, RED),
            (Winding::CounterClockwise, Cull::Front, CLEAR),
            (Winding::Clockwise, Cull::Back, CLEAR),
        ] {
            let pipelines = vec![Pipeline { front, cull, ..plain() }];
            let frame = frame(Format::Rgba8Unorm, pipelines, vec![rectangle(0, WHOLE, 0.5, RED)]);
            assert_quarters(backend, &frame, [expected; 4]);
        }
    });
}

#[test]
fn depth_and_colour_carry_over_to_a_pass_that_keeps_them() {
    let nearer =
        Pipeline { depth: DepthState { compare: Compare::Greater, write: true }, ..plain() };
    let mut frame = frame(Format::Rgba8Unorm, vec![nearer], vec![rectangle(0, LEFT, 0.75, RED)]);
    let depth_stencil = Some(Attachment { target: TargetId(1), load: Load::Keep });
    frame.passes.push(Pass {
        name: "depth only",
        color: None,
        depth_stencil: depth_stencil.clone(),
        draws: vec![rectangle(0, TOP, 0.5, RED)],
    });
    frame.passes.push(Pass {
        name: "behind",
        color: Some(Attachment { target: TargetId(0), load: Load::Keep }),
        depth_stencil,
        draws: vec![rectangle(0, WHOLE, 0.25, GREEN)],
    });
    on_each_backend(|backend| assert_quarters(backend, &frame, [RED, CLEAR, RED, GREEN]));
}

#[test]
fn stencil_counts_overlaps() {
    let stencil = |reference, compare, pass| {
        let face =
            StencilFace { compare, fail: StencilOp::Keep, depth_fail: StencilOp::Keep, pass };
        Some(StencilState { reference, front: face, back: face })
    };
    let count = stencil(0, Compare::Always, StencilOp::IncrementAndWrap);
    let pipelines = vec![
        Pipeline { stencil: count, blend: Blend::Keep, ..plain() },
        Pipeline { stencil: stencil(1, Compare::Equal, StencilOp::Keep), ..plain() },
    ];
    let draws = [(0, LEFT, RED), (0, TOP, RED), (1, WHOLE, GREEN)]
        .map(|(pipeline, bounds, color)| rectangle(pipeline, bounds, 0.5, color));
    let frame = frame(Format::Rgba8Unorm, pipelines, draws.to_vec());
    on_each_backend(|backend| assert_quarters(backend, &frame, [CLEAR, GREEN, GREEN, CLEAR]));
}

#[test]
fn blending_is_premultiplied() {
    let pipelines = [Blend::Over, Blend::Add].map(|blend| Pipeline { blend, ..plain() }).to_vec();
    let (veil, glow) = ([0.0, 0.25, 0.0, 0.25], [0.0, 0.0, 2.0, 0.5]);
    let draws = [(0, WHOLE, RED), (0, LEFT, veil), (1, TOP, glow)]
        .map(|(pipeline, bounds, color)| rectangle(pipeline, bounds, 0.5, color));
    let frame = frame(Format::Rgba16Float, pipelines, draws.to_vec());
    let expected = [[0.75, 0.25, 2.0, 1.5], [1.0, 0.0, 2.0, 1.5], [0.75, 0.25, 0.0, 1.0], RED];
    on_each_backend(|backend| assert_quarters(backend, &frame, expected));
}

#[test]
fn a_missing_stream_reads_as_zero() {
    let mut colorless = rectangle(0, LEFT, 0.5, GREEN);
    let streams = colorless.mesh.streams[..1].to_vec();
    colorless.mesh = Mesh { streams, ..Mesh::clone(&colorless.mesh) }.into();
    let draws = vec![rectangle(0, WHOLE, 0.5, RED), colorless, rectangle(0, TOP, 0.5, GREEN)];
    let frame = frame(Format::Rgba8Unorm, vec![plain()], draws);
    on_each_backend(|backend| assert_quarters(backend, &frame, [GREEN, GREEN, CLEAR, RED]));
}

#[test]
fn a_pass_reads_the_samples_of_its_own_pixel() {
    // The edge halves the fifth column, and so has two of the four standard samples on each side.
    let draws =
        vec![rectangle(0, WHOLE, 0.5, GREEN), rectangle(0, [-1.0, -1.0, 0.125, 1.0], 0.5, RED)];
    on_each_backend(|backend| {
        let resolved = pixels(backend, &displayed(4, draws.clone()));
        for (pixel, expected) in resolved[3..6].iter().zip([RED, [0.5, 0.5, 0.0, 1.0], GREEN]) {
            assert!(is_near(*pixel, expected), "{pixel:?} is not {expected:?}");
        }
        let single = displayed(1, vec![rectangle(0, TOP, 0.5, RED)]);
        assert_quarters(backend, &single, [RED, RED, CLEAR, CLEAR]);
    });
}

#[test]
fn every_kind_of_texel_is_sampled_as_linear_rgba() {
    let bytes = |texel: &[u8]| Texels::Bytes { channels: texel.len(), data: texel.repeat(6) };
    let half = Texels::Half(vec![[0.5, 3.0, 100.0, 1.0].map(f16::from_f32); 6]);
    let cases = [
        (cube(1, bytes(&[51]), Encoding::Linear), [0.2, 0.2, 0.2, 1.0]),
        (cube(1, bytes(&[51, 102]), Encoding::Linear), [0.2, 0.2, 0.2, 1.0]),
        (cube(1, bytes(&[51, 102, 153]), Encoding::Linear), [0.2, 0.4, 0.6, 1.0]),
        (cube(1, bytes(&[0, 128, 255, 9]), Encoding::Srgb), [0.0, 0.2159, 1.0, 1.0]),
        (cube(1, half, Encoding::Linear), [0.5, 3.0, 100.0, 1.0]),
    ];
    on_each_backend(|backend| {
        for (binding, expected) in cases.clone() {
            assert_quarters(backend, &sky(binding, [0.0, 0.0, 1.0]), [expected; 4]);
        }
    });
}

#[test]
fn instances_show_the_last_level_of_a_chain() {
    let level = |side: u32, texel: [u8; 3]| {
        let texels = Texels::Bytes { channels: 3, data: texel.repeat((side * side) as usize) };
        Bitmap { width: side, height: side, texels }.into()
    };
    let levels = vec![level(5, [255, 0, 0]), level(2, [0, 0, 255]), level(1, [0, 255, 0])];
    let (shape, encoding) = (TextureShape::Flat, Encoding::Srgb);
    let texture = Shared::new(Texture { name: "chain".into(), shape, encoding, levels });
    on_each_backend(|backend| {
        for (mip, shown) in [(Some(Filter::Linear), GREEN), (None, RED)] {
            let mut frame = frame(Format::Rgba8Unorm, Vec::new(), Vec::new());
            frame.instance_data.push([f32::NAN; 4]);
            let map = Binding::Texture(texture.clone(), Sampler { mip, ..Sampler::default() });
            frame.passes[0].draws = vec![distant_map(&mut frame, map)];
            assert_quarters(backend, &frame, [shown, shown, CLEAR, shown]);
        }
    });
}

#[test]
fn the_levels_of_a_target_follow_what_is_drawn_to_it() {
    let mut frame = frame(Format::Rgba16Float, vec![plain()], vec![rectangle(0, LEFT, 0.5, RED)]);
    frame.targets[0].levels = 4;
    frame.targets.push(target("output", Format::Rgba8Unorm, 1));
    let mean = distant_map(&mut frame, Binding::Target(TargetId(0), Sampler::default()));
    for (target, load, draw) in [
        (2, Load::Clear(CLEAR), mean.clone()),
        (0, Load::Keep, rectangle(0, TOP, 0.5, GREEN)),
        (2, Load::Keep, Draw { instances: 1, ..mean }),
    ] {
        let color = Some(Attachment { target: TargetId(target), load });
        frame.passes.push(Pass { name: "later", color, depth_stencil: None, draws: vec![draw] });
    }
    let (before, after) = ([0.5, 0.0, 0.0, 1.0], [0.25, 0.5, 0.0, 1.0]);
    on_each_backend(|backend| assert_quarters(backend, &frame, [after, before, CLEAR, before]));
}

#[test]
fn uniforms_change_and_grow_between_frames() {
    let white = cube(1, Texels::Bytes { channels: 1, data: vec![255; 6] }, Encoding::Linear);
    on_each_backend(|backend| {
        for (exposure, rows_before) in [(2_f32, 0), (3.0, 5), (4.0, 100_000)] {
            let mut frame = sky(white.clone(), [1.0, 0.0, 0.0]);
            // The exposure follows a matrix and a direction.
            let mut view = vec![1_f32.to_bits(); 64];
            view[16 + 3] = exposure.to_bits();
            frame.binding_sets[0].bindings[0] = Binding::Uniforms(view);
            frame.instance_data = vec![[0.0; 4]; rows_before];
            assert_quarters(backend, &frame, [[exposure, exposure, exposure, 1.0]; 4]);
        }
    });
}
