//! Each pattern spreads a pixel's samples as its name says.

use std::collections::BTreeSet;

use glam::{UVec2, Vec2};
use twinframe_base::update;
use twinframe_scene::settings::trace::{SamplePattern, TraceSettings};

use crate::trace::sampling::{Dimension, Sampler};
use crate::trace::schedule::time_steps;

fn points(sampler: SamplePattern, samples: u32, usage: Dimension) -> Vec<Vec2> {
    let sampler =
        Sampler::new(&update!(TraceSettings { sampler, samples, ..TraceSettings::default() }));
    let point = |index| sampler.get_2d(sampler.sample(UVec2::new(3, 7), index), usage, 0);
    let points: Vec<_> = (0..samples).map(point).collect();
    assert!(points.iter().all(|point| point.min_element() >= 0.0 && point.max_element() < 1.0));
    points
}

fn cells_filled(points: &[Vec2], columns: u32, rows: u32) -> usize {
    let cell = |point: &Vec2| (*point * UVec2::new(columns, rows).as_vec2()).as_uvec2().to_array();
    points.iter().map(cell).collect::<BTreeSet<_>>().len()
}

fn least_gap(points: &[Vec2]) -> f32 {
    let gaps = (0..points.len())
        .flat_map(|at| points[..at].iter().map(move |other| other.distance(points[at])));
    gaps.fold(1.0, f32::min)
}

#[test]
fn a_grid_has_the_middle_of_each_cell() {
    let grid = points(SamplePattern::Grid, 12, Dimension::Pixel);
    assert_eq!(cells_filled(&grid, 4, 3), 12);
    let mut in_cells = grid.iter().map(|point| (*point * Vec2::new(4.0, 3.0)).fract());
    assert!(in_cells.all(|point| point.abs_diff_eq(Vec2::splat(0.5), 1e-5)));
    assert_eq!(cells_filled(&points(SamplePattern::Grid, 12, Dimension::Lens), 4, 3), 12);
}

#[test]
fn jittered_samples_are_stratified_and_random_ones_are_not() {
    let jittered = points(SamplePattern::Jittered, 64, Dimension::Direction);
    for columns in [1, 2, 8, 16, 64] {
        assert_eq!(cells_filled(&jittered, columns, 64 / columns), 64);
    }
    assert_eq!(cells_filled(&jittered[..16], 4, 4), 16);
    let random = points(SamplePattern::Random, 64, Dimension::Direction);
    assert!((30..52).contains(&cells_filled(&random, 8, 8)));
}

#[test]
fn poisson_discs_keep_apart() {
    // A hexagonal packing of 64 has gaps of 0.134.
    assert!(least_gap(&points(SamplePattern::Poisson, 64, Dimension::Pixel)) > 0.07);
    assert!(least_gap(&points(SamplePattern::Random, 64, Dimension::Pixel)) < 0.035);
}

#[test]
fn a_schedule_takes_each_sample_once() {
    for (samples, shutter) in
        [(1, 0.0), (37, 0.0), (5, 1.0), (1000, 2.0), (TraceSettings::MAX_SAMPLES, 1.0)]
    {
        let steps =
            time_steps(&update!(TraceSettings { samples, shutter, ..TraceSettings::default() }));
        assert!(steps.iter().flat_map(|step| step.rounds()).flatten().eq(0..samples));
        let mean = steps.iter().filter_map(|step| step.delay).sum::<f64>() / steps.len() as f64;
        assert!((mean - shutter / 2.0).abs() < 1e-9);
    }
}
