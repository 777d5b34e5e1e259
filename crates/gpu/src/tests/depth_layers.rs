//! Layers of depth that one pass draws and a later one compares against.

use twinframe_shaders::ShaderId;

use super::shaders::gradient;
use super::*;
use crate::frame::fixtures::{frame, plain, rectangle};
use crate::frame::*;

/// Layer 0 has depth 0.5 in its left half, and layer 1 in its top half. The rest is at 0.
fn compared(layer: f32, reference: f32) -> Frame {
    // The picture's pixels read at 63.25 to 66.75 texels of 130, in steps of a half.
    let at = |clip: f32| (65.0 + 2.0 * clip) / 130.0;
    let read = gradient(|x, y| [at(x), at(y), layer, reference]);
    let depth = DepthState { compare: Compare::Greater, write: true };
    let pipelines = vec![
        Pipeline::new(ShaderId::PlainVert, ShaderId::CompareFrag),
        Pipeline { depth, ..plain() },
    ];
    let mut frame = frame(Format::Rgba32Float, pipelines, Vec::new());
    let target = frame.add_target(Target::new("layers", [130, 130], Format::DepthLayers(2)));
    let set = frame.add_binding_set("layers", vec![Binding::DepthLayers(target)]);
    frame.passes[0].draws.push(Draw { binding_sets: [Some(set), None], ..read });
    let layers = [LEFT, TOP].map(|half| Pass {
        name: "layer",
        color: None,
        depth_stencil: Some(Attachment { target, load: Load::Clear((0.0, 0)) }),
        draws: vec![rectangle(1, half, 0.5, RED)],
    });
    frame.passes.splice(0..0, layers);
    frame
}

#[test]
fn a_read_is_the_bilinear_share_of_texels_that_pass() {
    const OFFSETS: [[f32; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [-1.0, 1.0], [-2.0, -2.0]];
    on_each_backend(|backend| {
        for layer in [0, 1] {
            let behind = pixels(backend, &compared(layer as f32, 0.25));
            for (pixel, actual) in behind.into_iter().enumerate() {
                let texel = 63.25 + [pixel % 8, pixel / 8][layer] as f32 / 2.0;
                let expected = OFFSETS.map(|offset| (texel + offset[layer] - 64.5).clamp(0.0, 1.0));
                assert!(is_within(actual, expected, 0.01), "{actual:?} for {expected:?}");
            }
            assert_quarters(backend, &compared(layer as f32, 0.75), [[1.0; 4]; 4]);
        }
    });
}

#[test]
fn every_layer_is_drawn_once_before_any_is_read() {
    let (mut missing, mut extra) = (compared(0.0, 0.0), compared(0.0, 0.0));
    missing.passes.remove(0);
    extra.passes.insert(0, extra.passes[0].clone());
    for (frame, fault) in [(missing, "read before it is written"), (extra, "drawn once")] {
        assert!(frame.validate().unwrap_err().to_string().contains(fault));
    }
}
