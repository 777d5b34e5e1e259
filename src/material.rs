//! Materials made or changed in code.

use std::fmt;

use twinframe_base::{Result, Shared, bail};
use twinframe_scene::{self as inner, AlphaMode, Slot};

use crate::texture::Texture;

/// What a surface is made of, in glTF's metallic-roughness model. Colours are linear.
///
/// The default is white plastic: opaque, not metallic, of roughness 0.5, and seen only from the
/// front. The numbers are checked when a scene takes it. Clones share their data.
///
/// ```
/// use twinframe::Material;
///
/// let gold = Material::default().with_base_color([1.0, 0.77, 0.34, 1.0]).with_metallic(1.0);
/// let polished = gold.clone().with_roughness(0.1);
/// ```
#[derive(Clone)]
pub struct Material(pub(crate) Shared<inner::Material>);

/// Where a [`Material`] takes a [`Texture`]. As in glTF, a texture multiplies its slot's factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextureSlot {
    /// Colour and alpha.
    BaseColor,
    /// Green is roughness, and blue is metallic.
    MetallicRoughness,
    /// A tangent-space normal map, with green up. A mesh without tangents gets MikkTSpace's.
    Normal,
    /// Red is the share of the environment's light that arrives.
    Occlusion,
    /// Colour. The emissive factor is black by default, so set that too.
    Emissive,
}

impl Default for Material {
    fn default() -> Self {
        Self(inner::Material::plastic().into())
    }
}

impl Material {
    /// Its name, which may be empty.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its colour and alpha, before any texture.
    pub fn base_color(&self) -> [f32; 4] {
        self.0.base_color.into()
    }

    /// Sets its name.
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        self.edit(|material| material.name = name.to_owned())
    }

    /// Sets red, green, blue and alpha, from 0 to 1. The [`AlphaMode`] says what alpha does.
    #[must_use]
    pub fn with_base_color(self, color: [f32; 4]) -> Self {
        self.edit(|material| material.base_color = color.into())
    }

    /// Sets how metallic it is, from 0 to 1.
    #[must_use]
    pub fn with_metallic(self, metallic: f32) -> Self {
        self.edit(|material| metallic_roughness(material).metallic = metallic)
    }

    /// Sets its perceptual roughness, from 0 to 1.
    #[must_use]
    pub fn with_roughness(self, roughness: f32) -> Self {
        self.edit(|material| metallic_roughness(material).roughness = roughness)
    }

    /// Sets the radiance that it gives off, which may exceed 1.
    #[must_use]
    pub fn with_emissive(self, radiance: [f32; 3]) -> Self {
        self.edit(|material| material.emissive = radiance.into())
    }

    /// Sets how much light passes through it as through thin glass, from 0 to 1.
    #[must_use]
    pub fn with_transmission(self, transmission: f32) -> Self {
        self.edit(|material| material.transmission = transmission)
    }

    /// Sets what its alpha does.
    #[must_use]
    pub fn with_alpha_mode(self, alpha_mode: AlphaMode) -> Self {
        self.edit(|material| material.alpha_mode = alpha_mode)
    }

    /// Sets whether the backs of triangles are drawn.
    #[must_use]
    pub fn with_double_sided(self, double_sided: bool) -> Self {
        self.edit(|material| material.double_sided = double_sided)
    }

    /// Sets whether it shows its base colour whatever the light.
    #[must_use]
    pub fn with_unlit(self, unlit: bool) -> Self {
        self.edit(|material| material.unlit = unlit)
    }

    /// Puts a texture in a slot, or with `None` empties it. A textured mesh needs uvs.
    #[must_use]
    pub fn with_texture(self, slot: TextureSlot, texture: Option<&Texture>) -> Self {
        self.edit(|material| {
            let slot = match slot {
                TextureSlot::BaseColor => Slot::BaseColor,
                TextureSlot::MetallicRoughness => {
                    metallic_roughness(material);
                    Slot::MetallicRoughness
                }
                TextureSlot::Normal => {
                    // A scene file's bump map would take the normal map's place.
                    material.technique.bump = None;
                    Slot::Normal
                }
                TextureSlot::Occlusion => Slot::Occlusion,
                TextureSlot::Emissive => Slot::Emissive,
            };
            material.maps.remove(&slot);
            material.maps.extend(texture.map(|texture| (slot, texture.0.clone())));
        })
    }

    fn edit(self, edit: impl FnOnce(&mut inner::Material)) -> Self {
        let mut material = inner::Material::clone(&self.0);
        edit(&mut material);
        Self(material.into())
    }

    pub(crate) fn checked(&self) -> Result<Shared<inner::Material>> {
        let material = &self.0;
        let cutoff =
            if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { 0.0 };
        for (name, values) in [
            ("base colour", &self.base_color()[..]),
            ("metallic", &[material.metallic]),
            ("roughness", &[material.roughness]),
            ("transmission", &[material.transmission]),
        ] {
            if let Some(value) = values.iter().find(|value| !(0.0..=1.0).contains(*value)) {
                bail!("a material's {name} must be from 0 to 1, not {value}");
            }
        }
        check_not_negative("a material's alpha cutoff", &[cutoff])?;
        check_not_negative("the emissive light", &material.emissive.to_array())?;
        Ok(material.clone())
    }
}

impl fmt::Debug for Material {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        inner::Material::fmt(&self.0, formatter)
    }
}

/// Converts a file's specular-glossiness material, which would ignore metallic and roughness.
fn metallic_roughness(material: &mut inner::Material) -> &mut inner::Material {
    if let Some(old) = material.specular_glossiness.take() {
        (material.metallic, material.roughness) = (0.0, 1.0 - old.glossiness);
        material.maps.remove(&Slot::MetallicRoughness);
    }
    material
}

pub(crate) fn check_not_negative(name: &str, values: &[f32]) -> Result<()> {
    match values.iter().find(|value| !(0.0..=f32::MAX).contains(*value)) {
        Some(value) => bail!("{name} must be finite and not negative, not {value}"),
        None => Ok(()),
    }
}
