//! What only the Vulkan back end has: staging, objects, timestamps and validation.

use std::cell::Cell;

use twinframe_base::ErrorKind;
use twinframe_image::{Encoding, Texels};

use super::barriers::Use;
use super::transfer::STAGING_BYTES;
use super::*;
use crate::frame::fixtures::{WHOLE, cube, displayed, frame, plain, rectangle, sky};
use crate::frame::*;
use crate::tests::*;

thread_local! {
    static OMIT_WAITS: Cell<bool> = const { Cell::new(false) };
    pub static OBJECTS_MADE: Cell<usize> = const { Cell::new(0) };
}

/// Under `OMIT_WAITS`, a barrier still changes the layout but waits for nothing. All else is then
/// valid, so only the synchronisation checks can tell.
pub fn sabotage(from: Use) -> Use {
    if OMIT_WAITS.get() { Use { layout: from.layout, ..Use::NONE } } else { from }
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
fn a_steady_frame_makes_nothing_and_what_is_dropped_is_freed() {
    let allocations =
        |backend: &VulkanBackend| backend.device.allocator().generate_report().allocations.len();
    let empty = frame(Format::Rgba8Unorm, Vec::new(), Vec::new());
    let white = || cube(1, Texels::Bytes { channels: 1, data: vec![255; 6] }, Encoding::Linear);
    on_each_driver(|backend| {
        backend.draw(&empty).unwrap();
        let at_rest = allocations(backend);
        for frame in &[displayed(4, vec![rectangle(0, TOP, 0.5, RED)]), sky(white(), [1.0; 3])] {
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
        let options =
            VulkanOptions { device: Some(listed.index.to_string()), ..Default::default() };
        assert_eq!(VulkanBackend::new(&options).unwrap().device(), listed.name);
    });
}
