//! A scalar fused multiply-add, for the portable path.

/// Where the target has no such instruction, `f32::mul_add` is a library call. The product is exact
/// in 64 bits, and a sum that is rounded to odd there rounds to 32 bits as the exact sum would
/// (Boldo and Melquiond).
#[inline(always)]
pub fn fused_multiply_add(a: f32, b: f32, c: f32) -> f32 {
    if !cfg!(all(target_arch = "x86_64", not(target_feature = "fma"))) {
        return a.mul_add(b, c);
    }
    let (product, term) = (f64::from(a) * f64::from(b), f64::from(c));
    let sum = product + term;
    let share = sum - product;
    let error = (product - (sum - share)) + (term - share);
    let (is_inexact, went_up) =
        (u64::from(error.abs() > 0.0), (sum.to_bits() ^ error.to_bits()) >> 63);
    f64::from_bits((sum.to_bits() - (is_inexact & went_up)) | is_inexact) as f32
}
