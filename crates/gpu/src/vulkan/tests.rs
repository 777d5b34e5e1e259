//! What only the Vulkan back end has: staging, objects, timestamps and validation.

use std::error::Error as _;

use twinframe_base::{Cache, ErrorKind};
use twinframe_image::{Encoding, Texels};

use super::device::OBJECTS_MADE;
use super::targets::OMIT_WAITS;
use super::transfer::STAGING_BYTES;
use super::*;
use crate::frame::fixtures::{
    WHOLE, cube, displayed, frame, grey_sky, plain, rectangle, resized, sky,
};
use crate::frame::*;
use crate::tests::*;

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

fn allocations(backend: &VulkanBackend) -> usize {
    backend.device.allocator().generate_report().allocations.len()
}

#[test]
fn scenes_that_take_turns_make_nothing_twice_and_what_is_dropped_is_freed() {
    let empty = |side| resized(frame(Format::Rgba8Unorm, Vec::new(), Vec::new()), [side; 2]);
    on_each_driver(|backend| {
        // Targets are kept for two output sizes.
        let rest = |backend: &mut VulkanBackend| {
            [1, 2].into_iter().for_each(|side| backend.draw(&empty(side)).unwrap());
            allocations(backend)
        };
        let at_rest = rest(backend);
        let frames = [displayed(4, vec![rectangle(0, TOP, 0.5, RED)]), grey_sky(0), grey_sky(255)];
        for round in 0..4 {
            for frame in &frames {
                let before = OBJECTS_MADE.get();
                backend.draw(&frame.clone()).unwrap();
                backend.read_output().unwrap();
                assert_eq!(OBJECTS_MADE.get() > before, round == 0);
            }
        }
        assert!(allocations(backend) > at_rest);
        drop(frames);
        assert_eq!(rest(backend), at_rest);
    });
}

#[test]
fn neither_a_batch_of_scenes_nor_textures_over_the_budget_pile_up() {
    on_each_driver(|backend| {
        backend.draw(&grey_sky(0)).unwrap();
        let one_scene = allocations(backend);
        for grey in 1..20 {
            backend.draw(&grey_sky(grey)).unwrap();
            assert_eq!(allocations(backend), one_scene);
        }

        backend.state.as_mut().unwrap().resources.uploads.textures = Cache::with_budget(0);
        let frames = [grey_sky(0), grey_sky(255)];
        for turn in 0..6 {
            let grey = (turn % 2) as f32;
            assert_quarters(backend, &frames[turn % 2], [[grey, grey, grey, 1.0]; 4]);
            let textures = &backend.state.as_ref().unwrap().resources.uploads.textures;
            assert_eq!((textures.count(), textures.builds()), (1, turn + 1));
        }
    });
}

#[test]
fn an_error_keeps_vulkans_code_as_its_source() {
    let error = Err::<(), _>(vk::Result::ERROR_DEVICE_LOST).during("draw").unwrap_err();
    let error = error.within("a pass");
    assert_eq!(error.source().unwrap().downcast_ref(), Some(&vk::Result::ERROR_DEVICE_LOST));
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
        let options =
            VulkanOptions { device: Some(backend.device()), validate: true, ..Default::default() };
        let leaky = VulkanBackend::new(&options).unwrap();
        // SAFETY: the fence is never used; the layer only reports it.
        unsafe { leaky.device.raw.create_fence(&Default::default(), None) }.unwrap();
        let error = Box::new(leaky).close().unwrap_err();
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
        for (bad, cause) in [(&stray, "index 4 is past"), (&too_wide, "1048576x8 images")] {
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
        let options =
            VulkanOptions { device: Some(listed.index.to_string()), ..Default::default() };
        assert_eq!(VulkanBackend::new(&options).unwrap().device(), listed.name);
    });
}
