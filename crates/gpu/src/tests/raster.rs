//! The CPU rasteriser against the plain one, and against what must hold for any rasteriser.

use fastrand::Rng;

use super::oracle::{Triangle, covers, meet};
use super::*;
use crate::frame::fixtures::{WHOLE, displayed, frame, plain, rectangle};
use crate::frame::*;

/// More than one tile each way, and no multiple of a block.
const SIZE: [u32; 2] = [133, 71];

const FOUR_SAMPLES: [[f64; 2]; 4] =
    [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];

fn draw(pipeline: usize, triangles: &[Triangle], color: impl Fn(usize, usize) -> [f32; 4]) -> Draw {
    let corners = 3 * triangles.len();
    let colors: Vec<_> = (0..corners).flat_map(|corner| color(corner / 3, corner % 3)).collect();
    let streams =
        vec![Some(triangles.as_flattened().as_flattened().to_vec().into()), Some(colors.into())];
    let mesh = Mesh {
        name: "triangles".into(),
        indices: (0..corners as u32).collect::<Vec<_>>().into(),
        streams,
    };
    Draw { mesh: mesh.into(), indices: 0..corners as u32, ..rectangle(pipeline, WHOLE, 0.0, CLEAR) }
}

fn position(pixel: usize, [x, y]: [f64; 2]) -> [f64; 2] {
    [(pixel % SIZE[0] as usize) as f64 + x, (pixel / SIZE[0] as usize) as f64 + y]
}

fn signed(random: &mut Rng) -> f32 {
    random.f32() * 2.0 - 1.0
}

/// From slivers and specks to far beyond the picture. Half of the corners lie exactly on samples.
fn unclipped(random: &mut Rng) -> Triangle {
    let (centre, reach) =
        ([signed(random), signed(random)], [0.02, 0.2, 1.0, 100.0][random.usize(..4)]);
    [(); 3].map(|()| {
        let [x, y] = [0, 1].map(|axis| {
            let (exact, eighths) = (centre[axis] + reach * signed(random), SIZE[axis] as f32 * 4.0);
            if random.bool() { (exact * eighths).round() / eighths } else { exact }
        });
        let w = [1.0, 0.5 + random.f32() * 4.0][random.usize(..2)];
        [x * w, y * w, 0.5 * w, w]
    })
}

/// The pipelines replace the one plain pipeline of a frame that is resolved.
fn resolved(samples: u32, pipelines: &[Pipeline], mut draws: Vec<Draw>) -> Frame {
    draws.iter_mut().for_each(|draw| draw.pipeline.0 += 2);
    let mut frame = displayed(samples, draws);
    frame.pipelines.extend_from_slice(pipelines);
    resized(frame, SIZE)
}

#[test]
fn coverage_is_exactly_the_plain_rasterisers() {
    let (mut random, mut cpu) = (Rng::with_seed(1), EveryCpu::new());
    for (samples, offsets) in [(1, &[[0.5; 2]][..]), (4, &FOUR_SAMPLES[..])] {
        for _ in 0..12 {
            let triangles: Vec<_> = (0..24).map(|_| unclipped(&mut random)).collect();
            // Alpha counts the samples that are covered.
            let counting = [Pipeline { blend: Blend::Add, ..plain() }];
            let frame = resolved(
                samples,
                &counting,
                vec![draw(0, &triangles, |_, _| [0.0, 0.0, 0.0, 1.0])],
            );
            for (pixel, color) in pixels(&mut cpu, &frame).into_iter().enumerate() {
                let count = |offset| {
                    triangles
                        .iter()
                        .filter(|triangle| covers(triangle, SIZE, position(pixel, offset)))
                        .count()
                };
                let expected: usize = offsets.iter().map(|&offset| count(offset)).sum();
                assert_eq!(
                    color[3] * samples as f32,
                    expected as f32,
                    "pixel {pixel} with {samples} samples"
                );
            }
        }
    }
}

#[test]
fn depth_and_attributes_match_for_huge_triangles_and_those_that_cross_the_near_plane() {
    let (mut random, mut cpu) = (Rng::with_seed(2), EveryCpu::new());
    let (mut checked, mut clipped) = (0, 0);
    for round in 0..40 {
        // Reversed perspective with the near plane at 0.1 and the far one at 8. Some corners are behind the eye.
        let reach = [2.0, 20.0, 3000.0][round % 3];
        let mut corner = || {
            let w = random.f32() * 12.0 - 2.0;
            [signed(&mut random) * reach, signed(&mut random) * reach, (8.0 - w) * 0.1 / 7.9, w]
        };
        let triangles: Vec<Triangle> = (0..10).map(|_| [corner(), corner(), corner()]).collect();
        let color = |triangle: usize, corner: usize| {
            [triangle as f32, f32::from(corner == 1), f32::from(corner == 2), 1.0]
        };
        let nearer =
            Pipeline { depth: DepthState { compare: Compare::Greater, write: true }, ..plain() };
        let frame = resized(
            frame(Format::Rgba32Float, vec![nearer], vec![draw(0, &triangles, color)]),
            SIZE,
        );

        for (pixel, actual) in pixels(&mut cpu, &frame).into_iter().enumerate() {
            let all =
                triangles.iter().map(|triangle| meet(triangle, SIZE, position(pixel, [0.5; 2])));
            let mut hits: Vec<_> = all.enumerate().filter(|(_, hit)| hit.margin > -0.02).collect();
            hits.sort_by(|a, b| b.1.depth.total_cmp(&a.1.depth));
            let expected = match hits.as_slice() {
                [] => CLEAR,
                // Snapping decides these.
                [(_, hit), ..] if hit.margin < 0.02 => continue,
                [(_, first), (_, second), ..] if first.depth - second.depth < 1e-4 => continue,
                [(index, hit), ..] => {
                    clipped += usize::from(triangles[*index].iter().any(|corner| corner[3] < 0.1));
                    [*index as f32, hit.weights.y as f32, hit.weights.z as f32, 1.0]
                }
            };
            assert!(
                is_within(actual, expected, 1e-3),
                "round {round}, pixel {pixel}: {actual:?}, not {expected:?}"
            );
            checked += 1;
        }
    }
    assert!(
        checked > 360_000 && clipped > 50_000,
        "only {checked} and {clipped} pixels were clear-cut"
    );
}

#[test]
fn a_mesh_covers_every_sample_exactly_once() {
    let stencil = |compare, pass| {
        let face =
            StencilFace { compare, fail: StencilOp::Keep, depth_fail: StencilOp::Keep, pass };
        Some(StencilState { reference: 1, front: face, back: face })
    };
    let pipelines = [
        Pipeline {
            stencil: stencil(Compare::Always, StencilOp::IncrementAndWrap),
            blend: Blend::Keep,
            ..plain()
        },
        Pipeline { stencil: stencil(Compare::Equal, StencilOp::Keep), ..plain() },
    ];
    let (mut random, mut cpu) = (Rng::with_seed(3), EveryCpu::new());
    for (samples, cells) in [(1, 5), (1, 30), (4, 5), (4, 30)] {
        // The rim lies far beyond the guard band, so edges are shared between clipped triangles too.
        let mut vertex = |index: usize| {
            let [x, y] =
                [(0, index % (cells + 1)), (1, index / (cells + 1))].map(|(axis, step)| {
                    let even = step as f32 / cells as f32 * 2.0 - 1.0;
                    let eighths = SIZE[axis] as f32 * 4.0;
                    let jittered = ((even + signed(&mut random) * 0.3 / cells as f32) * eighths)
                        .round()
                        / eighths;
                    if step % cells == 0 { even * 1000.0 } else { jittered }
                });
            [x, y, 0.5, 1.0]
        };
        let mut grid: Vec<_> = (0..(cells + 1) * (cells + 1)).map(&mut vertex).collect();
        // Pulling the rim's sides to its corners keeps the mesh from folding.
        for corner in
            grid.iter_mut().filter(|corner| corner[0].abs() > 2.0 || corner[1].abs() > 2.0)
        {
            corner[..2]
                .iter_mut()
                .filter(|value| value.abs() < 2.0)
                .for_each(|value| *value *= 100.0);
        }
        let quads = (0..cells * cells).map(|cell| cell / cells * (cells + 1) + cell % cells);
        let halves =
            |at: usize| [[at, at + 1, at + cells + 2], [at, at + cells + 1, at + cells + 2]];
        let triangles: Vec<Triangle> =
            quads.flat_map(halves).map(|corners| corners.map(|index| grid[index])).collect();
        let frame = resolved(
            samples,
            &pipelines,
            vec![draw(0, &triangles, |_, _| RED), rectangle(1, WHOLE, 0.5, GREEN)],
        );
        let wrong = pixels(&mut cpu, &frame).into_iter().filter(|&pixel| pixel != GREEN).count();
        assert_eq!(wrong, 0, "{cells} cells, {samples} samples");
    }
}

#[test]
fn the_last_of_many_equal_draws_wins_whichever_thread_binned_it() {
    let triangle = [[-0.1, -0.1, 0.5, 1.0], [0.1, -0.1, 0.5, 1.0], [0.0, 0.1, 0.5, 1.0]];
    let draws = vec![draw(0, &[triangle; 30_000], |index, _| [index as f32, 0.0, 0.0, 1.0])];
    let frame = resized(frame(Format::Rgba32Float, vec![plain()], draws), SIZE);
    let shown: Vec<_> =
        pixels(&mut EveryCpu::new(), &frame).into_iter().filter(|&pixel| pixel != CLEAR).collect();
    assert!(!shown.is_empty() && shown.iter().all(|pixel| pixel[0] == 29_999.0));
}

#[test]
fn corners_that_are_not_finite_draw_nothing() {
    let mut triangles = Vec::new();
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        for axis in 0..3 {
            let mut triangle =
                [[-1.0, -1.0, 0.5, 1.0], [1.0, -1.0, 0.5, 1.0], [0.0, 1.0, 0.5, 1.0]];
            triangle[1][axis] = bad;
            triangles.push(triangle);
        }
    }
    let frame = frame(Format::Rgba8Unorm, vec![plain()], vec![draw(0, &triangles, |_, _| RED)]);
    assert_quarters(&mut EveryCpu::new(), &frame, [CLEAR; 4]);
}

#[test]
fn every_comparison_and_stencil_operation_does_what_its_name_says() {
    use {Compare::*, StencilOp::*};
    let compares = [
        (Never, [false; 3]),
        (Less, [true, false, false]),
        (Equal, [false, true, false]),
        (LessOrEqual, [true, true, false]),
        (Greater, [false, false, true]),
        (NotEqual, [true, false, true]),
        (GreaterOrEqual, [false, true, true]),
        (Always, [true; 3]),
    ];
    let with_stencil = |reference, front| {
        let back = StencilFace { compare: Never, fail: Zero, depth_fail: Zero, pass: Zero };
        Pipeline { stencil: Some(StencilState { reference, front, back }), ..plain() }
    };
    let testing = |compare| StencilFace { compare, fail: Keep, depth_fail: Keep, pass: Keep };
    let cleared = |pipelines, draws| {
        let mut frame = frame(Format::Rgba8Unorm, pipelines, draws);
        frame.passes[0].depth_stencil.as_mut().unwrap().load = Load::Clear((0.5, 5));
        frame
    };
    on_each_backend(|backend| {
        for (compare, passes) in compares {
            for (step, passes) in (0..).zip(passes) {
                let by_depth = Pipeline { depth: DepthState { compare, write: false }, ..plain() };
                for pipeline in [by_depth, with_stencil(4 + step, testing(compare))] {
                    let frame = cleared(
                        vec![pipeline],
                        vec![rectangle(0, WHOLE, 0.25 * f32::from(step + 1), RED)],
                    );
                    assert_quarters(backend, &frame, [if passes { RED } else { CLEAR }; 4]);
                }
            }
        }
        for (op, result) in [
            (Keep, 5),
            (Zero, 0),
            (Replace, 9),
            (IncrementAndWrap, 6),
            (DecrementAndWrap, 4),
            (Invert, 250),
        ] {
            let depth_failing = Pipeline {
                depth: DepthState { compare: Less, write: true },
                ..with_stencil(9, StencilFace { depth_fail: op, ..testing(Always) })
            };
            let failing = with_stencil(9, StencilFace { fail: op, ..testing(Never) });
            for changing in [
                depth_failing,
                failing,
                with_stencil(9, StencilFace { pass: op, ..testing(Always) }),
            ] {
                let draws = vec![rectangle(0, WHOLE, 0.75, RED), rectangle(1, WHOLE, 0.75, GREEN)];
                assert_quarters(
                    backend,
                    &cleared(vec![changing, with_stencil(result, testing(Equal))], draws),
                    [GREEN; 4],
                );
            }
        }
    });
}
