//! The Rust mirrors of the GLSL have its layouts and values.

#[path = "../build/cases.rs"]
mod cases;
#[path = "../build/constants.rs"]
mod constants;

use std::mem::offset_of;

use glam::Vec3;
use twinframe_compiler::declarations;
use twinframe_shaders::ShaderId;
use twinframe_shaders::blocks::*;
use twinframe_shaders::glsl::{features, post_frag, scatter_batch, shadows};

#[test]
fn custom_blocks_have_the_documented_offsets() {
    let frame = [
        offset_of!(CustomFrame, picture_size),
        offset_of!(CustomFrame, is_parallel),
        offset_of!(CustomFrame, scene_max),
        offset_of!(CustomFrame, clip_from_world),
    ];
    assert_eq!(frame, [8, 28, 64, 144]);
    assert_eq!(offset_of!(CustomCamera, world_from_clip), size_of::<CustomFrame>());
    assert_eq!(offset_of!(CustomLighting, lights), 160);
    assert_eq!(size_of::<CustomLighting>(), 160 + 128 * 64);
    assert_eq!(size_of::<CustomMaterial>(), 48 + 5 * 48);
}

#[test]
fn words_hold_the_fields_and_zero_padding() {
    let rays = SkyRays { right: Vec3::ONE, forward: Vec3::Z, ..Default::default() };
    let one = 1_f32.to_bits();
    assert_eq!(rays.words(), [one, one, one, 0, 0, 0, 0, 0, 0, 0, one, 0]);
    assert_eq!(size_of::<ShadowLayer>(), 32);
}

#[test]
fn specialisation_constants_go_by_id_and_start_from_their_defaults() {
    let post = post_frag::Constants { bloom: true, ..Default::default() };
    assert_eq!((post.tone_curve, post.encoding), (post_frag::NEUTRAL, post_frag::SRGB));
    assert_eq!(post.words(), [0, 1, 0, 1, 0, 0, 0, 2, 0]);

    let words = scatter_batch::Constants { whitted: true, ..Default::default() }.words();
    assert_eq!(words.iter().position(|&word| word == 1), Some(scatter_batch::constant::WHITTED));
    assert_eq!(words.len(), ShaderId::ScatterBatch.interface().constant_count as usize);
}

#[test]
fn constants_are_evaluated_or_left_out() {
    assert_eq!((features::CUSTOM_MASK, shadows::MAX_SHADOW_LAYERS), (1 << 31, 48));
    let source = "const int A = -2, B = 010;\nconst uint C = 0x10u * B; // D = 1\n\
                  const float E = 1.0 / 3.0;\nconst int F = 1 + 2 * 3;\n    const int G = 1;";
    let found = constants::parse(source);
    let found: Vec<_> = found.iter().map(|it| (it.name.as_str(), it.bits as i32)).collect();
    assert_eq!(found, [("A", -2), ("B", 8), ("C", 128)]);
}

#[test]
fn a_case_with_an_unknown_name_is_refused() {
    let ids = declarations(ShaderId::PostFrag.spirv()).unwrap().constants;
    let values = constants::parse(include_str!("../glsl/post.frag"));
    assert_eq!(cases::of("post.frag", &ids, &values).unwrap().len(), 1);
    assert_eq!(cases::of("post.frag", &ids, &[]).unwrap_err(), "there is no constant NEUTRAL");
    let error = cases::of("post.frag", &ids[1..], &values).unwrap_err();
    assert_eq!(error, "there is no specialisation constant AUTO_EXPOSURE");
}
