//! Height maps. A height is the mean of red, green and blue as they are stored, with white at 1.

use glam::{Vec2, Vec3};

use crate::{Bitmap, Filter, Sampler, Texels, Wrap, parallel};

impl Bitmap {
    /// The height at texture coordinates, from the first level.
    pub fn height_at(&self, uv: Vec2, sampler: Sampler) -> f32 {
        let point = uv * Vec2::new(self.width as f32, self.height as f32);
        let texel = |corner: Vec2| corner.as_ivec2().to_array().map(i64::from);
        if sampler.magnify == Filter::Nearest {
            return self.texel_height(texel(point.floor()), sampler.wrap);
        }
        let corner = (point - 0.5).floor();
        let ([x, y], fraction) = (texel(corner), point - 0.5 - corner);
        let [top, bottom] = [y, y + 1].map(|y| {
            let [left, right] = [x, x + 1].map(|x| self.texel_height([x, y], sampler.wrap));
            left + (right - left) * fraction.x
        });
        top + (bottom - top) * fraction.y
    }

    /// An upper bound on the absolute height.
    pub fn peak(&self) -> f32 {
        let Texels::Half(texels) = &self.texels else { return 1.0 };
        let peaks = parallel::run(texels.chunks(1 << 14), |texels| {
            let colors = texels.iter().flat_map(|texel| &texel[..3]);
            colors.map(|value| value.to_f32().abs()).fold(0.0, f32::max)
        });
        peaks.into_iter().fold(0.0, f32::max)
    }

    /// The tangent-space normal map of these heights. `height_scale` is the height of white, as a
    /// fraction of the map's width.
    pub fn normals_from_heights(&self, height_scale: f32, wrap: [Wrap; 2]) -> Self {
        let Self { width, height, .. } = *self;
        // Central differences span two texels.
        let scale = height_scale * width as f32 / 2.0;
        let mut data = vec![0; 3 * width as usize * height as usize];
        parallel::run(data.chunks_mut(3 * width as usize).enumerate(), |(y, row)| {
            for (x, texel) in (0_i64..).zip(row.as_chunks_mut().0) {
                let at = |dx, dy| self.texel_height([x + dx, y as i64 + dy], wrap);
                // The bitangent points up the picture.
                let gradient = Vec2::new(at(1, 0) - at(-1, 0), at(0, -1) - at(0, 1));
                let normal = (-gradient * scale).extend(1.0).normalize_or(Vec3::Z);
                *texel = normal.to_array().map(|part| (part * 127.5 + 128.0) as u8);
            }
        });
        Self { width, height, texels: Texels::Bytes { channels: 3, data } }
    }

    fn texel_height(&self, [x, y]: [i64; 2], wrap: [Wrap; 2]) -> f32 {
        let row = wrapped(y, self.height, wrap[1]);
        let index = row * self.width as usize + wrapped(x, self.width, wrap[0]);
        match &self.texels {
            Texels::Bytes { channels: channels @ (1 | 2), data } => {
                f32::from(data[index * channels]) / 255.0
            }
            Texels::Bytes { channels, data } => {
                data[index * channels..][..3].iter().copied().map(f32::from).sum::<f32>() / 765.0
            }
            Texels::Half(texels) => {
                texels[index][..3].iter().map(|v| v.to_f32()).sum::<f32>() / 3.0
            }
        }
    }
}

fn wrapped(index: i64, count: u32, wrap: Wrap) -> usize {
    let count = i64::from(count);
    let inside = match wrap {
        _ if (0..count).contains(&index) => index,
        Wrap::Repeat => index.rem_euclid(count),
        Wrap::MirroredRepeat => index.rem_euclid(2 * count).min((-1 - index).rem_euclid(2 * count)),
        Wrap::ClampToEdge => index.clamp(0, count - 1),
    };
    inside as usize
}
