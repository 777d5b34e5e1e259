//! Compiled shaders: control flow against answers worked out here, and arithmetic against two drivers.

use twinframe_shaders::ShaderId;

use super::*;
use crate::frame::fixtures::{WHOLE, frame, rectangle};
use crate::frame::*;

const ROUNDS: i32 = 7;
const TABLE: [i32; 4] = [3, 5, 11, 17];

/// A draw over the whole picture whose `color` varies with the clip-space x and y.
pub fn gradient(color: impl Fn(f32, f32) -> [f32; 4]) -> Draw {
    let mut draw = rectangle(0, WHOLE, 0.5, CLEAR);
    let mut mesh = Mesh::clone(&draw.mesh);
    let corners = mesh.streams[0].as_ref().unwrap().chunks(4);
    mesh.streams[1] =
        Some(corners.flat_map(|corner| color(corner[0], corner[1])).collect::<Vec<_>>().into());
    draw.mesh = mesh.into();
    draw
}

fn collatz_steps(x: i32, y: i32) -> i32 {
    let sequence = std::iter::successors(Some(x + y + 1), |n| {
        Some(if n % 2 == 0 { n / 2 } else { 3 * n + 1 })
    });
    sequence.take(21).position(|n| n == 1).map_or(-1, |steps| steps as i32)
}

fn flow(x: i32, y: i32) -> [f32; 4] {
    let rounds = (0..ROUNDS).filter(|i| (x + i) % 3 != 0).take_while(|&i| i <= y);
    let sum: i32 =
        rounds.flat_map(|i| (0..x % 4).map(move |j| TABLE[((i + j + y) & 3) as usize])).sum();
    let chosen = match x % 5 {
        0 => 1 + (x & 3) + if x & 3 == y & 3 { x } else { 0 },
        1 => 300,
        2 => 200,
        _ => 7,
    };
    let product = |y: i32, last: i32| (0..=last).map(|i| y + i).product::<i32>() * x;
    let slopes: i32 =
        (0..ROUNDS / 2).map(|last| product(y | 1, last) - product(y & !1, last)).sum();
    let across = collatz_steps(x | 1, y) - collatz_steps(x & !1, y);
    if x == y {
        CLEAR
    } else {
        [collatz_steps(x, y), sum * 1000 + chosen, across, slopes].map(|value| value as f32)
    }
}

#[test]
fn divergent_branches_loops_discards_and_derivatives_give_each_pixel_its_own_result() {
    let push_constants = [ROUNDS].into_iter().chain(TABLE).map(|word| word as u32).collect();
    let draws = vec![Draw { push_constants, ..gradient(|_, _| CLEAR) }];
    let frame = frame(
        Format::Rgba32Float,
        vec![Pipeline::new(ShaderId::PlainVert, ShaderId::FlowFrag)],
        draws,
    );
    let frame = resized(frame, [70, 18]);
    on_each_backend(|backend| {
        for (index, pixel) in (0..).zip(pixels(backend, &frame)) {
            assert_eq!(pixel, flow(index % 70, index / 70), "at {}, {}", index % 70, index / 70);
        }
    });
}

#[test]
fn a_discarded_pixel_hides_nothing() {
    let nearer = |fragment| Pipeline {
        depth: DepthState { compare: Compare::Greater, write: true },
        ..Pipeline::new(ShaderId::PlainVert, fragment)
    };
    let draws = vec![
        Draw { push_constants: vec![0; 5], ..gradient(|_, _| CLEAR) },
        rectangle(1, WHOLE, 0.25, GREEN),
    ];
    let frame = frame(
        Format::Rgba32Float,
        vec![nearer(ShaderId::FlowFrag), nearer(ShaderId::PlainFrag)],
        draws,
    );
    on_each_backend(|backend| {
        for (index, pixel) in (0..).zip(pixels(backend, &frame)) {
            assert_eq!(pixel == GREEN, index % SIDE == index / SIDE, "pixel {index}");
        }
    });
}

#[test]
fn built_in_functions_agree_with_the_drivers() {
    let draws = vec![gradient(|x, y| {
        [0.95 * x, 0.31 - 0.6 * x + 0.05 * y, 0.7 + 0.1 * x, -0.43 + 0.2 * y]
    })];
    let frame = frame(
        Format::Rgba32Float,
        vec![Pipeline::new(ShaderId::PlainVert, ShaderId::FunctionsFrag)],
        draws,
    );
    let frame = resized(frame, [32, 13]);
    let ours = pixels(&mut EveryCpu::new(), &frame);
    on_each_driver(|driver| {
        for (index, (theirs, &ours)) in pixels(driver, &frame).into_iter().zip(&ours).enumerate() {
            // Vulkan allows a driver's trigonometry this much error.
            assert!(
                is_within(ours, theirs, 2e-3),
                "row {}, column {}: {ours:?}, not {theirs:?}",
                index / 32,
                index % 32
            );
        }
    });
}
