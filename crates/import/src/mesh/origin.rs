//! Recentres models far from the origin, for precision: at 5,000,000, f32 has a step of 0.5.

use glam::DVec3;

const SAMPLES: usize = 63;

/// A point to subtract from the positions before they are rounded to f32: zero, unless the model is
/// small beside its distance from there. A median, so that a few stray vertices do not decide it.
pub fn choose(count: usize, position: impl FnMut(usize) -> DVec3) -> DVec3 {
    let taken = count.min(SAMPLES);
    let samples = (0..taken).map(|sample| sample * count / taken).map(position);
    let mut samples: Vec<_> = samples.filter(|sample| sample.as_vec3().is_finite()).collect();
    let Some(last) = samples.len().checked_sub(1) else { return DVec3::ZERO };
    let (mut median, mut spread) = (DVec3::ZERO, DVec3::ZERO);
    for axis in 0..3 {
        samples.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
        let strays = (last + 4) / 8;
        median[axis] = samples[last / 2][axis];
        spread[axis] = samples[last - strays][axis] - samples[strays][axis];
    }
    if median.abs().max_element() > 8.0 * spread.max_element() { median } else { DVec3::ZERO }
}

/// As [`choose`], for positions that are still in the lists that threads parsed them into.
pub fn choose_among(lists: &[Vec<DVec3>]) -> DVec3 {
    choose(lists.iter().map(Vec::len).sum(), |mut index| {
        let mut list = 0;
        while index >= lists[list].len() {
            index -= lists[list].len();
            list += 1;
        }
        lists[list][index]
    })
}
