//! What the CPU back end keeps from frame to frame.

use twinframe_base::Cache;

use super::*;
use crate::frame::Format;
use crate::frame::fixtures::{WHOLE, displayed, frame, grey_sky, rectangle, resized};

fn backend() -> CpuBackend {
    CpuBackend::new(Isa::best(), 1).unwrap()
}

#[test]
fn scenes_that_take_turns_build_nothing_twice() {
    let mut backend = backend();
    let frames =
        [grey_sky(0), grey_sky(255), displayed(4, vec![rectangle(0, WHOLE, 0.5, [1.0; 4])])];
    for _ in 0..30 {
        frames.iter().for_each(|frame| backend.draw(frame).unwrap());
    }
    assert_eq!(backend.textures.0.read().unwrap().builds(), 2);
    assert_eq!(backend.pipelines.builds(), 3);
    assert_eq!(backend.validator.vertex_counts.builds(), 4);
}

#[test]
fn a_batch_of_scenes_leaves_only_the_last() {
    let mut backend = backend();
    for grey in 0..=255 {
        backend.draw(&grey_sky(grey)).unwrap();
        assert_eq!(backend.textures.0.read().unwrap().count(), 1);
        assert_eq!(backend.validator.vertex_counts.count(), 1);
    }
}

#[test]
fn textures_over_the_budget_are_evicted_and_packed_again() {
    let mut backend = backend();
    backend.textures.0 = Cache::with_budget(0).into();
    let frames = [grey_sky(0), grey_sky(255)];
    for turn in 0..6 {
        backend.draw(&frames[turn % 2]).unwrap();
        assert_eq!(f32::from_bits(backend.read_output().unwrap().words[0]), (turn % 2) as f32);
        let cache = backend.textures.0.read().unwrap();
        assert_eq!((cache.count(), cache.builds()), (1, turn + 1));
    }
}

#[test]
fn targets_are_kept_for_the_last_two_output_sizes() {
    let color = frame(Format::Rgba8Unorm, Vec::new(), Vec::new());
    let data = frame(Format::Rgba32Float, Vec::new(), Vec::new());
    for (sides, is_kept) in [(&[8; 20][..], true), (&[16, 8, 16], true), (&[16, 17], false)] {
        let mut backend = backend();
        backend.draw(&color).unwrap();
        for &side in sides {
            backend.draw(&resized(data.clone(), [side; 2])).unwrap();
        }
        backend.targets.begin(&color);
        assert_eq!(backend.targets.picture(TargetId(0)).is_some(), is_kept, "after {sides:?}");
    }
}
