//! A texture as a material uses it.

use glam::{Affine2, Vec4};
use half::f16;
use twinframe_base::Shared;
use twinframe_image::{Bitmap, Sampler, Texels};

/// A bitmap with its sampler and its UV transform.
#[derive(Clone, Debug)]
pub struct Map {
    pub bitmap: Shared<Bitmap>,
    pub sampler: Sampler,
    /// Which of the geometry's two UV sets it reads.
    pub uv_set: usize,
    pub map_from_uv: Affine2,
}

impl Map {
    /// Trilinear and repeating, on the first UV set.
    pub fn new(bitmap: Shared<Bitmap>) -> Self {
        Self { bitmap, sampler: Sampler::default(), uv_set: 0, map_from_uv: Affine2::IDENTITY }
    }
}

/// Converts to half floats, with NaN as 0 and the rest clamped to their range.
pub fn half_texels(colors: impl Iterator<Item = impl Into<Vec4>>) -> Texels {
    let most = f16::MAX.to_f32();
    let half =
        |value: f32| f16::from_f32(if value.is_nan() { 0.0 } else { value.clamp(-most, most) });
    Texels::Half(colors.map(|color| color.into().to_array().map(half)).collect())
}
