//! The transcendental functions keep to their stated errors.

use twinframe_simd::{Floats, Isa, kernel, math};

kernel! {
    fn functions(simd: S, x: f32, y: f32) -> [f32; 5] {
        let (x, y) = (simd.float(x), simd.float(y));
        [
            math::exp2(simd, x),
            math::log2(simd, x),
            math::sin(simd, x),
            math::cos(simd, x),
            math::atan2(simd, y, x),
        ]
        .map(|result| result.first())
    }
}

fn at(x: f32, y: f32) -> [f64; 5] {
    functions(Isa::best().token().unwrap(), x, y).map(f64::from)
}

#[test]
fn errors_are_within_what_is_stated() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..50_000 {
        let mut within = |most: f32| (random.f32() * 2.0 - 1.0) * most;
        let (power, angle, y) = (within(126.0), within(std::f32::consts::PI), within(4.0));
        assert!((at(power, 0.0)[0] / libm::exp2(power.into()) - 1.0).abs() < 3e-7, "exp2({power})");
        for x in [libm::exp2f(power), angle.abs() + 1e-3] {
            let exact = libm::log2(x.into());
            assert!((at(x, 0.0)[1] - exact).abs() < 2e-7 * exact.abs().max(1.0), "log2({x})");
        }
        let [_, _, sin, cos, atan2] = at(angle, y);
        assert!((sin - libm::sin(angle.into())).abs() < 1e-6, "sin({angle})");
        assert!((cos - libm::cos(angle.into())).abs() < 1e-6, "cos({angle})");
        assert!((atan2 - libm::atan2(y.into(), angle.into())).abs() < 1e-6, "atan2({y}, {angle})");
    }
}

#[test]
fn whole_powers_and_the_ends_are_exact() {
    for power in -126..=127 {
        let value = libm::exp2(power.into());
        assert_eq!((at(power as f32, 0.0)[0], at(value as f32, 0.0)[1]), (value, power.into()));
    }
    assert_eq!(at(0.0, 0.0)[1], f64::NEG_INFINITY);
    assert_eq!([at(f32::NEG_INFINITY, 0.0)[0], at(200.0, 0.0)[0]], [0.0, f64::INFINITY]);
}
