//! The real roots of the polynomials that exact shapes need, from arithmetic and square roots alone.

/// Of `a t² + 2 b t + c`: where it falls, and where it rises. One that is not there is not finite.
pub fn quadratic(a: f64, b: f64, c: f64) -> [f64; 2] {
    // This form never subtracts nearly equal numbers.
    let q = -(b + (b * b - a * c).sqrt().copysign(b));
    if b.is_sign_negative() { [c / q, q / a] } else { [q / a, c / q] }
}

/// Reports each root of `t⁴ + p t² + q t + r` within `limit` of 0, and whether it rises there.
///
/// The closed form loses most of its digits at a torus's outline. So the roots are fenced in by
/// those of the derivative, as Yuksel (2022) does, and then refined.
pub fn quartic([p, q, r]: [f64; 3], limit: f64, mut root: impl FnMut(f64, bool)) {
    let value = |t: f64| ((t * t + p) * t + q) * t + r;
    let slope = |t: f64| (4.0 * t * t + 2.0 * p) * t + q;
    let bend = |t: f64| 12.0 * t * t + 2.0 * p;

    let inflection = (-p / 6.0).max(0.0).sqrt().min(limit);
    let mut from = -limit;
    let fences = [-limit, -inflection, inflection, limit];
    let turns = fences.windows(2).filter_map(|fence| between(slope, bend, fence[0], fence[1]));
    for to in turns.map(|(t, _)| t).chain([limit]) {
        if let Some((t, rises)) = between(value, slope, from, to) {
            root(t, rises);
        }
        from = to;
    }
}

/// Newton's method for a function that is monotonic here, with halving wherever that would stray.
fn between(
    value: impl Fn(f64) -> f64,
    slope: impl Fn(f64) -> f64,
    mut low: f64,
    mut high: f64,
) -> Option<(f64, bool)> {
    let rises = value(low) < 0.0;
    if rises == (value(high) < 0.0) {
        return None;
    }
    let (mut t, tolerance) = (0.5 * (low + high), 1e-11 * (high - low));
    for _ in 0..64 {
        let height = value(t);
        *(if (height < 0.0) == rises { &mut low } else { &mut high }) = t;
        let guess = t - height / slope(t);
        let next = if (low..=high).contains(&guess) { guess } else { 0.5 * (low + high) };
        if (std::mem::replace(&mut t, next) - next).abs() <= tolerance {
            break;
        }
    }
    Some((t, rises))
}
