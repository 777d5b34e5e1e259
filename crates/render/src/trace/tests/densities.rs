//! Pearson's chi-square test of drawn directions against the integral of their density.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use fastrand::Rng;
use glam::{DVec3, Vec2, Vec3};
use twinframe_simd::LANES;
use twinframe_simd::trace::{Hit, Query};

use super::{stage, token};
use crate::trace::batch::{Approach, Batch};
use crate::trace::point::{FAR, Point, ray};
use crate::trace::shade::{FROM_SKY, ONWARD, TO_SKY};

const DRAWS: usize = 16_000;
/// Cells from pole to pole, and as many round.
const CELLS: usize = 12;
/// Each cell's density is summed over this many steps each way.
const STEPS: usize = 16;

/// Where densities are wanted, cell by cell, and the solid angle of each place.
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

/// How many standard deviations the statistic lies above its mean, by Wilson and Hilferty's rule.
/// Draws that failed, which are zero, have a cell of their own.
fn misfit(draws: &[Vec3], densities: &[f32]) -> f32 {
    let mut counts = vec![0.0; CELLS * CELLS + 1];
    for draw in draws {
        let cell = |share: f32| ((share * CELLS as f32) as usize).min(CELLS - 1);
        let (round, down) = (
            libm::atan2f(draw.y, draw.x).rem_euclid(TAU) / TAU,
            libm::acosf(draw.z.clamp(-1.0, 1.0)) / PI,
        );
        counts
            [if *draw == Vec3::ZERO { CELLS * CELLS } else { cell(down) * CELLS + cell(round) }] +=
            1.0;
    }
    let chances: Vec<_> =
        densities.iter().zip(lattice().1).map(|(density, angle)| density * angle).collect();
    let mut expected: Vec<f32> =
        chances.chunks(STEPS * STEPS).map(|cell| cell.iter().sum::<f32>() * DRAWS as f32).collect();
    // The lattice's own error is all that is left where no draw fails.
    let rest = DRAWS as f32 - expected.iter().sum::<f32>();
    expected.push(if rest.abs() < 0.005 * DRAWS as f32 { counts[CELLS * CELLS] } else { rest });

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

/// The draws fit their density, and the test can tell: they do not fit one that leans a little.
#[track_caller]
fn assert_fit(name: &str, draws: &[Vec3], densities: &[f32]) {
    let fit = misfit(draws, densities);
    assert!(fit < 3.5, "{name} is {fit} standard deviations off");
    let lean = |(density, direction): (&f32, Vec3)| density * (1.0 + 0.4 * direction.y);
    let leaning: Vec<_> = densities.iter().zip(lattice().0).map(lean).collect();
    assert!(misfit(draws, &leaning) > 3.5, "{name} would pass with a wrong density");
}

fn pairs(seed: u64) -> Vec<Vec2> {
    let mut random = Rng::with_seed(seed);
    (0..DRAWS).map(|_| Vec2::new(random.f32(), random.f32())).collect()
}

#[test]
fn materials_draw_directions_with_their_density() {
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
        let stage = stage(&format!("nodes = [{{ shape = 'plane', material = {{ {material} }} }}]"));
        let (program, mut batch) =
            (stage.coatings[0].scatter.as_ref().unwrap().ready(), Batch::new(token()));
        let mut point = Point::new(DVec3::ZERO, [DVec3::X, DVec3::Y], [[Vec2::X, Vec2::Y]; 2], 1.0);
        point.tangent = Vec3::X.extend(1.0);
        let direction = -Vec3::new(f32::sqrt(1.0 - cosine * cosine), 0.0, cosine);
        (0..LANES).for_each(|lane| batch.set_hit(lane, &point, Approach { direction, width: 0.0 }));

        let (mut draws, mut densities) = (Vec::new(), Vec::new());
        for randoms in pairs(seed).chunks(LANES) {
            (0..LANES).for_each(|lane| batch.set_draw(lane, 0.0, randoms[lane]));
            batch.run(&program, &[]);
            draws.extend((0..LANES).map(|lane| batch.get(ONWARD, lane).truncate()));
        }
        for directions in lattice().0.chunks(LANES) {
            (0..LANES).for_each(|lane| batch.set(TO_SKY, lane, directions[lane].to_array()));
            batch.run(&program, &[]);
            densities.extend((0..LANES).map(|lane| batch.get(FROM_SKY, lane).w * FRAC_1_PI));
        }
        assert_fit(&format!("{material} at a cosine of {cosine}"), &draws, &densities);
    }
}

#[test]
fn the_sky_draws_directions_with_their_density() {
    let chart = stage("nodes = [{ shape = 'plane' }]").sky.chart;
    let drawn: Vec<_> = pairs(10).into_iter().map(|random| chart.draw(random).unwrap()).collect();
    let agrees = |(direction, density): &&(Vec3, f32)| {
        (chart.density(*direction) / density - 1.0).abs() < 1e-3
    };
    assert!(drawn.iter().filter(agrees).count() > DRAWS - 10, "all but those on a cell's edge");
    let draws: Vec<_> = drawn.into_iter().map(|(direction, _)| direction).collect();
    assert_fit(
        "the studio",
        &draws,
        &lattice().0.into_iter().map(|it| chart.density(it)).collect::<Vec<_>>(),
    );
}

#[test]
fn glowing_surfaces_draw_directions_with_their_density() {
    // Each encloses the origin, and is seen whole from there.
    for shape in [
        "shape = 'box'",
        "shape = 'sphere'",
        "shape = 'cone', top_radius = 0.2",
        "shape = 'cylinder'",
    ] {
        let placing = "scale = [1, 1.5, 2], rotate = [10, 20, 30], translate = [0.1, 0, -0.1]";
        let stage = stage(&format!(
            "nodes = [{{ {shape}, {placing}, material = {{ emission = 1, double_sided = true }} }}]"
        ));
        let draw = |(choice, random): (Vec2, Vec2)| {
            stage.emitters.draw(&stage, Vec3::ZERO, choice.x, random).unwrap().direction
        };
        // The streams of neighbouring seeds are correlated, step by step.
        let choices = pairs(20).into_iter().rev();
        let draws: Vec<_> = choices.zip(pairs(21)).map(draw).collect();

        let rays: Vec<_> =
            lattice().0.into_iter().map(|direction| ray(Vec3::ZERO, direction, FAR)).collect();
        let mut hits = vec![Hit::NONE; rays.len()];
        stage.scenery.world.trace(token(), Query::Nearest, &rays, &mut hits);
        let density = |(ray, hit)| {
            let spot = stage.scenery.spot(hit);
            let point = stage.scenery.point(spot, ray, hit);
            stage.emitters.density(spot, &point, ray.direction.into(), hit.distance)
        };
        assert_fit(shape, &draws, &rays.iter().zip(&hits).map(density).collect::<Vec<_>>());
    }
}
