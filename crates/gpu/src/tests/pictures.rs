//! Pictures that are read as textures: an earlier pass's, and rows of floats.

use glam::{Vec2, Vec4};
use twinframe_image::{Sampler, Wrap};
use twinframe_shaders::ShaderId;

use super::shaders::gradient;
use super::*;
use crate::frame::fixtures::{frame, plain};
use crate::frame::*;

const SIZE: [u32; 2] = [5, 3];

/// Reads the binding from a little outside its top left corner to a little outside its bottom right.
fn enlarged(side: u32, binding: impl FnOnce(&mut Frame) -> Binding) -> Frame {
    let shaders = Pipeline::new(ShaderId::PlainVert, ShaderId::SampleFrag);
    let pipelines = vec![Pipeline { constants: vec![0, 1, 0], ..shaders }, plain()];
    let mut frame = resized(frame(Format::Rgba32Float, pipelines, Vec::new()), [side; 2]);
    let bindings = vec![binding(&mut frame), Binding::Unused, Binding::Unused];
    let set = frame.add_binding_set("picture", bindings);
    let read = gradient(|x, y| [0.5 + 0.61 * x, 0.5 + 0.61 * y, 0.0, 0.0]);
    frame.passes.last_mut().unwrap().draws.push(Draw { binding_sets: [Some(set), None], ..read });
    frame
}

/// Where a pixel of [`enlarged`] reads, in pixels of what it reads.
fn place(pixel: usize, side: u32) -> Vec2 {
    let centre = Vec2::new((pixel as u32 % side) as f32, (pixel as u32 / side) as f32) + 0.5;
    (0.5 + 0.61 * (centre / side as f32 * 2.0 - 1.0)) * Vec2::from(SIZE.map(|side| side as f32))
}

#[test]
fn a_target_is_read_bilinearly_and_clamped() {
    let ramp = |x: f32, y: f32| [x, y, x - 2.0 * y, 1.0];
    let drawn = |frame: &mut Frame| {
        let target = frame.add_target(Target::new("ramp", SIZE, Format::Rgba16Float));
        let color = Some(Attachment { target, load: Load::Overwrite });
        let draws = vec![Draw { pipeline: PipelineId(1), ..gradient(ramp) }];
        frame.passes.insert(0, Pass { name: "ramp", color, depth_stencil: None, draws });
        Binding::Target(target, Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() })
    };
    // In the larger, most blocks read the same four pixels throughout.
    for side in [7, 90] {
        let (frame, size) = (enlarged(side, drawn), Vec2::from(SIZE.map(|side| side as f32)));
        on_each_backend(|backend| {
            for (pixel, actual) in pixels(backend, &frame).into_iter().enumerate() {
                let clip =
                    place(pixel, side).clamp(Vec2::splat(0.5), size - 0.5) / size * 2.0 - 1.0;
                assert!(is_within(actual, ramp(clip.x, clip.y), 0.01), "{actual:?} at {clip}");
            }
        });
    }
}

#[test]
fn rows_of_floats_keep_all_their_bits() {
    let value =
        |index: u32| (Vec4::new(1e-20, 0.1, -1e20, 1.0 / 3.0) * (index + 1) as f32).to_array();
    let rows: Vec<_> = (0..SIZE[0] * SIZE[1]).map(value).collect();
    let frame = enlarged(9, |_| Binding::Pixels(rows.into(), SIZE[0]));
    on_each_backend(|backend| {
        for (pixel, actual) in pixels(backend, &frame).into_iter().enumerate() {
            let [x, y] = place(pixel, 9).as_uvec2().to_array();
            assert_eq!(actual, value(y.min(SIZE[1] - 1) * SIZE[0] + x.min(SIZE[0] - 1)));
        }
    });
}
