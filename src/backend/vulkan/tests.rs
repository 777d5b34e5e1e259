//! Known answers on two unrelated drivers, always under validation.

use std::cell::Cell;

use half::f16;

use super::barriers::Use;
use super::transfer::STAGING_BYTES;
use super::*;
use crate::error::ErrorKind;
use crate::frame::fixtures::{
    SIDE, WHOLE, displayed, distant_map, frame, plain, rectangle, sky, target,
};
use crate::frame::*;
use crate::image::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape};

thread_local! {
    static OMIT_WAITS: Cell<bool> = const { Cell::new(false) };
    pub static OBJECTS_MADE: Cell<usize> = const { Cell::new(0) };
}

/// Under `OMIT_WAITS`, a barrier still changes the layout but waits for nothing. All else is then
/// valid, so only the synchronisation checks can tell.
pub fn sabotage(from: Use) -> Use {
    if OMIT_WAITS.get() { Use { layout: from.layout, ..Use::NONE } } else { from }
}

const CLEAR: [f32; 4] = [0.0; 4];
const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
const LEFT: [f32; 4] = [-1.0, -1.0, 0.0, 1.0];
const TOP: [f32; 4] = [-1.0, -1.0, 1.0, 0.0];

fn on_each_driver(test: impl Fn(&mut VulkanBackend)) {
    for driver in ["llvmpipe", "SwiftShader"] {
        match VulkanBackend::new(&VulkanOptions { device: Some(driver.into()), validate: true }) {
            Ok(mut backend) => {
                println!("on {}", backend.device());
                test(&mut backend);
                backend.close().unwrap();
            }
            Err(error) if std::env::var_os("CI").is_some() => panic!("{driver}: {error}"),
            Err(error) => eprintln!("left out {driver}: {error}"),
        }
    }
}

fn pixels(backend: &mut VulkanBackend, frame: &Frame) -> Vec<[f32; 4]> {
    frame.validate().unwrap();
    backend.draw(frame).unwrap();
    let Output { format, words, .. } = backend.read_output().unwrap();
    let channels: Vec<f32> = match format {
        Format::Rgba8Unorm => {
            bytemuck::cast_slice(&words).iter().map(|&byte: &u8| f32::from(byte) / 255.0).collect()
        }
        Format::Rgba16Float => {
            bytemuck::cast_slice(&words).iter().map(|half: &f16| half.to_f32()).collect()
        }
        _ => bytemuck::cast_vec(words),
    };
    channels.as_chunks().0.to_vec()
}

/// Top left, top right, bottom left, bottom right.
#[track_caller]
fn assert_quarters(backend: &mut VulkanBackend, frame: &Frame, expected: [[f32; 4]; 4]) {
    let (pixels, side) = (pixels(backend, frame), SIDE as usize);
    assert_eq!(pixels.len(), side * side);
    for (index, pixel) in pixels.into_iter().enumerate() {
        let expected = expected[index / side / (side / 2) * 2 + index % side / (side / 2)];
        assert!(is_near(pixel, expected), "pixel {index} is {pixel:?}, not {expected:?}");
    }
}

fn is_near(a: [f32; 4], b: [f32; 4]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 0.003)
}

fn cube(side: u32, texels: Texels, encoding: Encoding) -> Binding {
    let levels = vec![Bitmap { width: side, height: side, texels }.into()];
    let texture = Texture { name: "cu\0be".into(), shape: TextureShape::Cube, encoding, levels };
    let sampler = Sampler { magnify: Filter::Nearest, mip: None, ..Sampler::default() };
    Binding::Texture(texture.into(), sampler)
}

#[test]
fn the_top_row_comes_first_in_every_format() {
    on_each_driver(|backend| {
        for format in [Format::Rgba8Unorm, Format::Rgba16Float, Format::Rgba32Float] {
            let draws = vec![rectangle(0, LEFT, 0.5, RED), rectangle(0, TOP, 0.5, GREEN)];
            let frame = frame(format, vec![plain()], draws);
            assert_quarters(backend, &frame, [GREEN, GREEN, RED, CLEAR]);
            assert_eq!(backend.read_output().unwrap(), backend.read_output().unwrap());
        }
    });
}

#[test]
fn winding_is_as_seen_in_the_picture() {
    on_each_driver(|backend| {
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
    on_each_driver(|backend| assert_quarters(backend, &frame, [RED, CLEAR, RED, GREEN]));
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
    on_each_driver(|backend| assert_quarters(backend, &frame, [CLEAR, GREEN, GREEN, CLEAR]));
}

#[test]
fn blending_is_premultiplied() {
    let pipelines = [Blend::Over, Blend::Add].map(|blend| Pipeline { blend, ..plain() }).to_vec();
    let (veil, glow) = ([0.0, 0.25, 0.0, 0.25], [0.0, 0.0, 2.0, 0.5]);
    let draws = [(0, WHOLE, RED), (0, LEFT, veil), (1, TOP, glow)]
        .map(|(pipeline, bounds, color)| rectangle(pipeline, bounds, 0.5, color));
    let frame = frame(Format::Rgba16Float, pipelines, draws.to_vec());
    let expected = [[0.75, 0.25, 2.0, 1.5], [1.0, 0.0, 2.0, 1.5], [0.75, 0.25, 0.0, 1.0], RED];
    on_each_driver(|backend| assert_quarters(backend, &frame, expected));
}

#[test]
fn a_missing_stream_reads_as_zero() {
    let mut colorless = rectangle(0, LEFT, 0.5, GREEN);
    let streams = colorless.mesh.streams[..1].to_vec();
    colorless.mesh = Mesh { streams, ..Mesh::clone(&colorless.mesh) }.into();
    let draws = vec![rectangle(0, WHOLE, 0.5, RED), colorless, rectangle(0, TOP, 0.5, GREEN)];
    let frame = frame(Format::Rgba8Unorm, vec![plain()], draws);
    on_each_driver(|backend| assert_quarters(backend, &frame, [GREEN, GREEN, CLEAR, RED]));
}

#[test]
fn a_pass_reads_the_samples_of_its_own_pixel() {
    // The edge halves the fifth column, and so has two of the four standard samples on each side.
    let draws =
        vec![rectangle(0, WHOLE, 0.5, GREEN), rectangle(0, [-1.0, -1.0, 0.125, 1.0], 0.5, RED)];
    on_each_driver(|backend| {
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
        (Binding::Unused, [0.0, 0.0, 0.0, 1.0]),
    ];
    on_each_driver(|backend| {
        for (binding, expected) in cases.clone() {
            assert_quarters(backend, &sky(binding, [0.0, 0.0, 1.0]), [expected; 4]);
        }
    });
}

#[test]
fn instances_show_the_last_level_of_an_uploaded_chain() {
    let level = |side: u32, texel: [u8; 3]| {
        let texels = Texels::Bytes { channels: 3, data: texel.repeat((side * side) as usize) };
        Bitmap { width: side, height: side, texels }.into()
    };
    let levels = vec![level(5, [255, 0, 0]), level(2, [0, 0, 255]), level(1, [0, 255, 0])];
    let (shape, encoding) = (TextureShape::Flat, Encoding::Srgb);
    let texture = Shared::new(Texture { name: "chain".into(), shape, encoding, levels });
    on_each_driver(|backend| {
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
    on_each_driver(|backend| assert_quarters(backend, &frame, [after, before, CLEAR, before]));
}

#[test]
fn textures_meshes_and_outputs_larger_than_the_staging_buffer_arrive_whole() {
    // Each face is a grey of its own, and lighter in the rows that go in a second piece.
    let (side, first_rows) = (2100, STAGING_BYTES / (2100 * 4));
    let row = |index: usize| vec![(index / side * 40 + index % side / first_rows * 20) as u8; side];
    let data = (0..6 * side).map(row).collect::<Vec<_>>().concat();
    let faces = cube(side as u32, Texels::Bytes { channels: 1, data }, Encoding::Linear);

    let (mut draw, padding) = (rectangle(0, LEFT, 0.5, RED), STAGING_BYTES / 16);
    let mut mesh = Mesh::clone(&draw.mesh);
    mesh.indices =
        mesh.indices.iter().map(|index| index + padding as u32).collect::<Vec<_>>().into();
    for stream in mesh.streams.iter_mut().flatten() {
        *stream = [&vec![0.0; padding * 4], stream.as_slice()].concat().into();
    }
    draw.mesh = mesh.into();
    let mut large = frame(Format::Rgba32Float, vec![plain()], vec![draw]);
    large.passes[0].draws.push(rectangle(0, TOP, 0.5, GREEN));
    large.targets.iter_mut().for_each(|target| [target.width, target.height] = [1100; 2]);

    on_each_driver(|backend| {
        for (direction, grey) in [
            ([1.0, 0.0, 0.0], 0.0),
            ([-1.0, -0.99, 0.0], 60.0),
            ([0.0, 1.0, 0.0], 80.0),
            ([0.0, -0.99, -1.0], 220.0),
        ] {
            let grey = grey / 255.0;
            assert_quarters(backend, &sky(faces.clone(), direction), [[grey, grey, grey, 1.0]; 4]);
        }
        for (y, row) in pixels(backend, &large).chunks(1100).enumerate() {
            let expected = if y < 550 { [GREEN; 2] } else { [RED, CLEAR] };
            assert!(is_near(row[0], expected[0]) && is_near(row[1099], expected[1]), "row {y}");
        }
    });
}

#[test]
fn uniforms_change_and_grow_between_frames() {
    let white = cube(1, Texels::Bytes { channels: 1, data: vec![255; 6] }, Encoding::Linear);
    on_each_driver(|backend| {
        for (exposure, rows_before) in [(2_f32, 0), (3.0, 5), (4.0, 100_000)] {
            let mut frame = sky(white.clone(), [1.0, 0.0, 0.0]);
            frame.binding_sets[0].bindings[0] = Binding::Uniforms(vec![exposure.to_bits(); 64]);
            frame.instance_data = vec![[0.0; 4]; rows_before];
            assert_quarters(backend, &frame, [[exposure, exposure, exposure, 1.0]; 4]);
        }
    });
}

#[test]
fn a_steady_frame_makes_nothing_and_what_is_left_out_is_freed() {
    let allocations =
        |backend: &VulkanBackend| backend.device.allocator().generate_report().allocations.len();
    let empty = frame(Format::Rgba8Unorm, Vec::new(), Vec::new());
    let frames = [displayed(4, vec![rectangle(0, TOP, 0.5, RED)]), sky(Binding::Unused, [1.0; 3])];
    on_each_driver(|backend| {
        backend.draw(&empty).unwrap();
        let at_rest = allocations(backend);
        for frame in &frames {
            let before = OBJECTS_MADE.get();
            backend.draw(frame).unwrap();
            let after = OBJECTS_MADE.get();
            assert!(after > before && allocations(backend) > at_rest);
            backend.draw(&frame.clone()).unwrap();
            backend.read_output().unwrap();
            assert_eq!(OBJECTS_MADE.get(), after);
        }
        backend.draw(&empty).unwrap();
        assert_eq!(allocations(backend), at_rest);
    });
}

#[test]
fn every_pass_is_timed() {
    let mut frame = displayed(4, vec![rectangle(0, WHOLE, 0.5, RED)]);
    frame.targets.iter_mut().for_each(|target| [target.width, target.height] = [256; 2]);
    on_each_driver(|backend| {
        let start = std::time::Instant::now();
        backend.draw(&frame).unwrap();
        let (elapsed, Profile { stages, spans }) = (start.elapsed(), backend.profile().unwrap());
        assert_eq!(stages.iter().map(|stage| &stage.0).collect::<Vec<_>>(), ["scene", "display"]);
        assert!(stages.iter().all(|stage| !stage.1.is_zero()), "{stages:?}");
        assert_eq!(spans[1].start, spans[0].duration);
        assert!(spans[1].start + spans[1].duration < elapsed);
    });
}

#[test]
fn validation_reports_a_barrier_that_is_taken_out() {
    let frame = displayed(1, vec![rectangle(0, TOP, 0.5, RED)]);
    on_each_driver(|backend| {
        OMIT_WAITS.set(true);
        let error = backend.draw(&frame).unwrap_err();
        OMIT_WAITS.set(false);
        assert_eq!(error.kind(), ErrorKind::System);
        assert!(error.to_string().contains("SYNC-HAZARD-WRITE-AFTER-WRITE"), "{error}");
        assert_quarters(backend, &frame, [RED, RED, CLEAR, CLEAR]);
    });
}

#[test]
fn validation_reports_an_object_left_at_teardown() {
    on_each_driver(|backend| {
        let options = VulkanOptions { device: Some(backend.device()), validate: true };
        let leaky = VulkanBackend::new(&options).unwrap();
        // SAFETY: the fence is never used; the layer only reports it.
        unsafe { leaky.device.raw.create_fence(&Default::default(), None) }.unwrap();
        let error = leaky.close().unwrap_err();
        assert!(error.to_string().contains("vkDestroyDevice"), "{error}");
    });
}

#[test]
fn a_frame_that_cannot_be_drawn_is_an_error_and_the_next_one_works() {
    let good = frame(Format::Rgba8Unorm, vec![plain()], vec![rectangle(0, WHOLE, 0.5, RED)]);
    let mut too_wide = good.clone();
    too_wide.targets.iter_mut().for_each(|target| target.width = 1 << 20);
    let (mut stray, mut draw) = (good.clone(), rectangle(0, WHOLE, 0.5, GREEN));
    draw.mesh = Mesh { indices: vec![0, 1, 2, 0, 2, 4].into(), ..Mesh::clone(&draw.mesh) }.into();
    stray.passes[0].draws.push(draw);
    on_each_driver(|backend| {
        for (bad, cause) in [(&stray, "an index runs past"), (&too_wide, "1048576x8 images")] {
            let error = backend.draw(bad).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
            assert!(backend.read_output().is_err());
            assert_quarters(backend, &good, [RED; 4]);
        }
    });
}

#[test]
fn devices_are_listed_under_the_indices_that_choose_them() {
    on_each_driver(|backend| {
        let listed = devices().unwrap().into_iter().find(|found| found.name == backend.device());
        let listed = listed.unwrap();
        assert!(listed.kind.name() == "software" && !listed.driver.is_empty(), "{listed:?}");
        assert!(listed.api_version.starts_with("1."));
        let options = VulkanOptions { device: Some(listed.index.to_string()), validate: false };
        assert_eq!(VulkanBackend::new(&options).unwrap().device(), listed.name);
    });
}
