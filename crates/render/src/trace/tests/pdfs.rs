//! Pearson's chi-square test of sampled directions against the integral of their PDF.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use fastrand::Rng;
use glam::{DVec3, Vec2, Vec3};
use twinframe_shaders::glsl::scatter_batch::{input, output};
use twinframe_simd::LANES;
use twinframe_simd::trace::Query;

use super::{token, trace_scene};
use crate::trace::batch::Batch;
use crate::trace::geometry::SurfacePoint;
use crate::trace::ray::{FAR, Incidence, ray};

const SAMPLES: usize = 16_000;
/// Cells from pole to pole, and as many round.
const CELLS: usize = 12;
/// Each cell's density is summed over this many steps each way.
const STEPS: usize = 16;

/// The directions at which PDFs are evaluated, cell by cell, and the solid angle of each.
fn lattice() -> (Vec<Vec3>, Vec<f32>) {
    let side = (CELLS * STEPS) as f32;
    let place = |index: usize| {
        let (cell, step) = (index / (STEPS * STEPS), index % (STEPS * STEPS));
        let [round, down] =
            [cell % CELLS * STEPS + step % STEPS, cell / CELLS * STEPS + step / STEPS];
        let (polar, around) = (
            Vec2::from_angle(PI * (down as f32 + 0.5) / side),
            Vec2::from_angle(TAU * (round as f32 + 0.5) / side),
        );
        ((around * polar.y).extend(polar.x), polar.y * PI * TAU / (side * side))
    };
    (0..CELLS * CELLS * STEPS * STEPS).map(place).unzip()
}

/// The statistic's z-score, by the Wilson-Hilferty approximation. Failed samples, which are zero, have
/// a cell of their own.
fn z_score(samples: &[Vec3], pdfs: &[f32]) -> f32 {
    let mut counts = vec![0.0; CELLS * CELLS + 1];
    for sample in samples {
        let cell = |share: f32| ((share * CELLS as f32) as usize).min(CELLS - 1);
        let (round, down) = (
            libm::atan2f(sample.y, sample.x).rem_euclid(TAU) / TAU,
            libm::acosf(sample.z.clamp(-1.0, 1.0)) / PI,
        );
        let at =
            if *sample == Vec3::ZERO { CELLS * CELLS } else { cell(down) * CELLS + cell(round) };
        counts[at] += 1.0;
    }
    let probabilities: Vec<_> =
        pdfs.iter().zip(lattice().1).map(|(pdf, angle)| pdf * angle).collect();
    let mut expected: Vec<f32> = probabilities
        .chunks(STEPS * STEPS)
        .map(|cell| cell.iter().sum::<f32>() * SAMPLES as f32)
        .collect();
    // If no sample fails, the remainder is only the lattice's integration error.
    let rest = SAMPLES as f32 - expected.iter().sum::<f32>();
    expected.push(if rest.abs() < 0.005 * SAMPLES as f32 { counts[CELLS * CELLS] } else { rest });

    let (mut cells, rare): (Vec<_>, Vec<_>) =
        counts.into_iter().zip(expected).partition(|cell| cell.1 >= 5.0);
    cells.push(rare.into_iter().fold((1.0, 1.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1)));
    let statistic: f32 = cells
        .iter()
        .map(|(count, expected)| (count - expected) * (count - expected) / expected.abs())
        .sum();
    let (freedom, variance) = (cells.len() as f32 - 1.0, 2.0 / (9.0 * (cells.len() as f32 - 1.0)));
    (libm::cbrtf(statistic / freedom) - 1.0 + variance) / variance.sqrt()
}

/// The samples fit their PDF, and the test has power: they do not fit a slightly skewed one.
#[track_caller]
fn assert_fit(name: &str, samples: &[Vec3], pdfs: &[f32]) {
    let fit = z_score(samples, pdfs);
    assert!(fit < 3.5, "{name} is {fit} standard deviations off");
    let lean = |(pdf, direction): (&f32, Vec3)| pdf * (1.0 + 0.4 * direction.y);
    let leaning: Vec<_> = pdfs.iter().zip(lattice().0).map(lean).collect();
    assert!(z_score(samples, &leaning) > 3.5, "{name} would pass with a wrong density");
}

fn pairs(seed: u64) -> Vec<Vec2> {
    let mut random = Rng::with_seed(seed);
    (0..SAMPLES).map(|_| Vec2::new(random.f32(), random.f32())).collect()
}

#[test]
fn bsdf_samples_match_their_pdf() {
    let glass = "transmission = 1, thickness = 1, roughness = 0.7";
    let cases = [
        ("roughness = 0.5", 0.8),
        ("metallic = 1, roughness = 0.6", 0.3),
        ("metallic = 1, roughness = 0.5, anisotropy = 0.7, anisotropy_rotation = 30", 0.7),
        (
            "color = 0.1, clearcoat = 1, clearcoat_roughness = 0.5, sheen_color = 0.5, sheen_roughness = 0.5",
            0.3,
        ),
        ("transmission = 0.8, roughness = 0.6", 0.7),
        (glass, 0.6),
        (glass, -0.9),
        (glass, -0.5),
    ];
    for (seed, (material, cosine)) in (0..).zip(cases) {
        let scene =
            trace_scene(&format!("nodes = [{{ shape = 'plane', material = {{ {material} }} }}]"));
        let (program, mut batch) =
            (scene.materials[0].scatter.as_ref().unwrap().bind(), Batch::new(token()));
        let mut point =
            SurfacePoint::new(DVec3::ZERO, [DVec3::X, DVec3::Y], [[Vec2::X, Vec2::Y]; 2], 1.0);
        point.tangent = Vec3::X.extend(1.0);
        let direction = -Vec3::new(f32::sqrt(1.0 - cosine * cosine), 0.0, cosine);
        (0..LANES)
            .for_each(|lane| batch.set_hit(lane, &point, Incidence { direction, width: 0.0 }));

        let (mut samples, mut pdfs) = (Vec::new(), Vec::new());
        for randoms in pairs(seed).chunks(LANES) {
            (0..LANES).for_each(|lane| batch.set_bsdf_sample(lane, 0.0, randoms[lane]));
            batch.run(&program, &[]);
            samples.extend((0..LANES).map(|lane| batch.get(output::ONWARD, lane).truncate()));
        }
        for directions in lattice().0.chunks(LANES) {
            (0..LANES).for_each(|lane| batch.set(input::TO_SKY, lane, directions[lane].to_array()));
            batch.run(&program, &[]);
            pdfs.extend((0..LANES).map(|lane| batch.get(output::FROM_SKY, lane).w * FRAC_1_PI));
        }
        assert_fit(&format!("{material} at a cosine of {cosine}"), &samples, &pdfs);
    }
}

#[test]
fn environment_samples_match_their_pdf() {
    let distribution = trace_scene("nodes = [{ shape = 'plane' }]").environment.distribution;
    let sampled: Vec<_> =
        pairs(10).into_iter().map(|random| distribution.sample(random).unwrap()).collect();
    let agrees =
        |(direction, pdf): &&(Vec3, f32)| (distribution.pdf(*direction) / pdf - 1.0).abs() < 1e-3;
    assert!(sampled.iter().filter(agrees).count() > SAMPLES - 10, "all but those on a cell's edge");
    let samples: Vec<_> = sampled.into_iter().map(|(direction, _)| direction).collect();
    let pdfs: Vec<_> = lattice().0.into_iter().map(|it| distribution.pdf(it)).collect();
    assert_fit("the studio", &samples, &pdfs);
}

#[test]
fn emitter_samples_match_their_pdf() {
    // Each encloses the origin, and is seen whole from there.
    for shape in [
        "shape = 'box'",
        "shape = 'sphere'",
        "shape = 'cone', top_radius = 0.2",
        "shape = 'cylinder'",
    ] {
        let placing = "scale = [1, 1.5, 2], rotate = [10, 20, 30], translate = [0.1, 0, -0.1]";
        let scene = trace_scene(&format!(
            "nodes = [{{ {shape}, {placing}, material = {{ emission = 1, double_sided = true }} }}]"
        ));
        let sample = |(choice, random): (Vec2, Vec2)| {
            scene
                .emitters
                .sample(&scene.accel.surfaces, Vec3::ZERO, choice.x, random)
                .unwrap()
                .direction
        };
        // The streams of neighbouring seeds are correlated, step by step.
        let choices = pairs(20).into_iter().rev();
        let samples: Vec<_> = choices.zip(pairs(21)).map(sample).collect();

        let rays: Vec<_> =
            lattice().0.into_iter().map(|direction| ray(Vec3::ZERO, direction, FAR)).collect();
        let hits = scene.accel.trace(Query::Nearest, false, &rays);
        let pdf = |(ray, hit)| {
            let id = scene.accel.primitive_id(hit);
            let point = scene.accel.point(id, ray, hit);
            scene.emitters.pdf(id, &point, ray.direction.into(), hit.distance)
        };
        assert_fit(shape, &samples, &rays.iter().zip(&hits).map(pdf).collect::<Vec<_>>());
    }
}
