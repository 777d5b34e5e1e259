//! Real polynomial roots for the analytic shapes, using only arithmetic and square roots.

/// The roots of `a t² + 2 b t + c`: where it falls, then where it rises. A missing one is not finite.
pub fn quadratic(a: f64, b: f64, c: f64) -> [f64; 2] {
    // This form avoids catastrophic cancellation.
    let q = -(b + (b * b - a * c).sqrt().copysign(b));
    if b.is_sign_negative() { [c / q, q / a] } else { [q / a, c / q] }
}

/// Reports each root of `t⁴ + p t² + q t + r` within `limit` of 0, and whether it rises there.
///
/// The closed form loses most of its digits at a torus's silhouette. So each root is bracketed by those
/// of the derivative, as in Yuksel (2022), and then refined.
pub fn quartic([p, q, r]: [f64; 3], limit: f64, mut root: impl FnMut(f64, bool)) {
    let value = |t: f64| ((t * t + p) * t + q) * t + r;
    let derivative = |t: f64| (4.0 * t * t + 2.0 * p) * t + q;
    let second_derivative = |t: f64| 12.0 * t * t + 2.0 * p;

    let inflection = (-p / 6.0).max(0.0).sqrt().min(limit);
    let mut from = -limit;
    let brackets = [-limit, -inflection, inflection, limit];
    let extrema = brackets
        .windows(2)
        .filter_map(|ends| bracketed_root(derivative, second_derivative, ends[0], ends[1]));
    for to in extrema.map(|(t, _)| t).chain([limit]) {
        if let Some((t, rises)) = bracketed_root(value, derivative, from, to) {
            root(t, rises);
        }
        from = to;
    }
}

/// Newton's method with a bisection fallback, for a function that is monotonic in the interval.
fn bracketed_root(
    value: impl Fn(f64) -> f64,
    derivative: impl Fn(f64) -> f64,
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
        let guess = t - height / derivative(t);
        let next = if (low..=high).contains(&guess) { guess } else { 0.5 * (low + high) };
        if (std::mem::replace(&mut t, next) - next).abs() <= tolerance {
            break;
        }
    }
    Some((t, rises))
}
