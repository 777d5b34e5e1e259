//! Image-based lighting (IBL): a prefiltered cube map, and irradiance as spherical harmonics.

mod cube;
mod faces;
mod irradiance;
mod panorama;
mod prefilter;
mod studio;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::LazyLock;

use glam::Vec3;
use half::f16;
use twinframe_base::{Result, Shared};
use twinframe_image::{Bitmap, Encoding, Image, Texels, Texture, TextureShape};

use self::cube::Cube;

/// The light around a scene, prepared for shading. Clones share their data.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    /// A cube of half floats. Level `roughness * (levels - 1)` is blurred by GGX for that
    /// perceptual roughness, so level 0 is the environment itself.
    #[doc(hidden)]
    pub specular: Shared<Texture>,
    /// Irradiance over pi, as the coefficients of 1, x, y, z, xy, yz, zx, x² - y² and z² of the
    /// unit normal.
    #[doc(hidden)]
    pub irradiance: [Vec3; 9],
}

impl Environment {
    /// A neutral photo studio, in which any model is well exposed from any side. It is the default.
    pub fn studio() -> Self {
        static STUDIO: LazyLock<Environment> = LazyLock::new(studio::unpack);
        STUDIO.clone()
    }

    /// Darkness: only the scene's own lights and the sun shine.
    pub fn none() -> Self {
        Self::uniform([0.0; 3])
    }

    /// The same linear radiance from every direction. A channel that is negative or not a number
    /// counts as 0.
    pub fn uniform(radiance: [f32; 3]) -> Self {
        let radiance = sanitize(radiance.into());
        let mut irradiance = [Vec3::ZERO; 9];
        irradiance[0] = radiance;
        Self::new([half_bitmap(&Cube { size: 1, texels: vec![radiance; 6] })], irradiance)
    }

    /// The light of an equirectangular panorama, whose top is +Y and whose middle is +X, with +Z
    /// to the right of that, as in the Khronos sample viewer with no rotation. An 8-bit
    /// picture is taken as sRGB, and alpha is ignored.
    ///
    /// # Errors
    ///
    /// The image is empty, or holds depths, normals or ids.
    pub fn from_panorama(image: &Image) -> Result<Self> {
        Ok(Self::from_cube(panorama::to_cube(image)?))
    }

    /// The light of a cube map, from its faces toward +X, -X, +Y, -Y, +Z and -Z. Each lies as in
    /// OpenGL and Vulkan.
    ///
    /// # Errors
    ///
    /// The faces are not squares of one size, or hold depths, normals or ids.
    pub fn from_faces(faces: [&Image; 6]) -> Result<Self> {
        faces::from_images(faces).map(Self::from_cube)
    }

    /// The light of a cube map that is laid out as a cross or as a strip of six squares. Any other
    /// picture is taken as a panorama.
    ///
    /// # Errors
    ///
    /// As for [`Environment::from_panorama`].
    pub fn from_image(image: &Image) -> Result<Self> {
        match faces::from_cross_or_strip(image)? {
            Some(cube) => Ok(Self::from_cube(cube)),
            None => Self::from_panorama(image),
        }
    }

    /// Reads a picture as [`Environment::from_image`] takes it, or a folder with a cube map's faces.
    /// Those are named `px`, `nx`, `py` and so on; `posx`, `negx` and so on; or `right`, `left`,
    /// `top`, `bottom`, `front` and `back`.
    ///
    /// # Errors
    ///
    /// A file cannot be read, or is no environment.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let environment = match path.is_dir() {
            true => faces::from_folder(path).map(Self::from_cube),
            false => Self::from_image(&Image::load(path)?),
        };
        environment.map_err(|error| error.within(path.display()))
    }

    /// The dominant light, from the linear spherical harmonics: the direction toward it, and its
    /// illuminance over pi.
    #[doc(hidden)]
    pub fn key_light(&self) -> (Vec3, Vec3) {
        let [_, x, y, z, ..] = self.irradiance;
        let toward = Vec3::from([x, y, z].map(Vec3::element_sum)).normalize_or(Vec3::Y);
        // The linear part of a clamped cosine is half the cosine.
        (toward, 2.0 * (x * toward.x + y * toward.y + z * toward.z).max(Vec3::ZERO))
    }

    fn from_cube(base: Cube) -> Self {
        let blurred = prefilter::levels(&base);
        let irradiance = irradiance::fit(&base, &blurred[blurred.len() - 1]);
        Self::new([&base].into_iter().chain(&blurred).map(half_bitmap), irradiance)
    }

    fn new(levels: impl IntoIterator<Item = Bitmap>, irradiance: [Vec3; 9]) -> Self {
        let specular = Texture {
            name: "environment".to_owned(),
            shape: TextureShape::Cube,
            encoding: Encoding::Linear,
            levels: levels.into_iter().map(Shared::new).collect(),
        };
        Self { specular: specular.into(), irradiance }
    }
}

impl Default for Environment {
    fn default() -> Self {
        Self::studio()
    }
}

/// Clamps a radiance to a finite, non-negative value. Infinity means a half float that overflowed.
fn sanitize(radiance: Vec3) -> Vec3 {
    /// Above the real sun's luminance in nits.
    const BRIGHTEST: f32 = 1e10;
    radiance.map(|channel| match channel {
        f32::INFINITY => f16::MAX.to_f32(),
        0.0.. => channel.min(BRIGHTEST),
        _ => 0.0,
    })
}

fn half_bitmap(cube: &Cube) -> Bitmap {
    let half = |channel: f32| f16::from_f32(channel.min(f16::MAX.to_f32()));
    let texels = cube.texels.iter().map(|texel| texel.extend(1.0).to_array().map(half)).collect();
    Bitmap { width: cube.size as u32, height: cube.size as u32, texels: Texels::Half(texels) }
}
