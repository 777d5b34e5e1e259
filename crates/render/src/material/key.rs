//! Picks a material's shaders and specialisation, leaving out all that cannot change the picture.

use glam::{Affine2, Vec3};
use twinframe_image::Texels;
use twinframe_scene::{AlphaMode, Geometry, Material, Pass, Slot, Topology};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::{classic_frag, features, style};

use super::classic::{self, flag};
use super::custom;
use super::options::{MaterialOptions, Usage};

pub const fn bit(slot: Slot) -> u32 {
    1 << slot as u32
}

const NORMAL_MAPS: u32 = bit(Slot::Normal) | bit(Slot::ClearcoatNormal);
const SPECULAR_MAPS: u32 = bit(Slot::Specular) | bit(Slot::SpecularColor);
const UNLIT_MAPS: u32 = bit(Slot::BaseColor) | bit(Slot::Emissive);
const CORE_MAPS: u32 =
    UNLIT_MAPS | bit(Slot::MetallicRoughness) | bit(Slot::Normal) | bit(Slot::Occlusion);
const LAYERS: u32 = features::SPECULAR_GLOSSINESS
    | features::CLEARCOAT
    | features::SHEEN
    | features::ANISOTROPY
    | features::IRIDESCENCE
    | features::TRANSMISSION
    | features::VOLUME;

/// The specialisation constants that follow from a material and its geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Specialisation {
    pub features: u32,
    /// One bit for each slot.
    pub maps: u32,
    /// The maps that are not read at the untransformed first coordinates.
    pub transformed_maps: u32,
    pub second_uv_maps: u32,
    pub style: u32,
    /// Of lines or points, in 256ths of a pixel; 0 for the view's.
    pub primitive_width: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LightCounts {
    pub directional: u32,
    pub all: u32,
}

impl Specialisation {
    pub fn has(&self, features: u32) -> bool {
        self.features & features != 0
    }

    pub fn reads(&self, slot: Slot) -> bool {
        self.maps & bit(slot) != 0
    }

    pub fn keep_maps(&mut self, slots: u32) {
        self.maps &= slots;
        self.transformed_maps &= slots;
        self.second_uv_maps &= slots;
    }

    /// Every scene shader declares a subset of classic.frag's constants.
    pub fn constants(&self, lights: LightCounts) -> Vec<u32> {
        let constants = classic_frag::Constants {
            features: self.features,
            maps: self.maps,
            transformed_maps: self.transformed_maps,
            second_uv_maps: self.second_uv_maps,
            directional_lights: lights.directional as i32,
            lights: lights.all as i32,
            style: self.style,
            primitive_width: self.primitive_width,
        };
        constants.words()
    }
}

/// What a material needs of a pipeline in one pass.
#[derive(Clone, Copy)]
pub struct MaterialKey {
    pub vertex: ShaderId,
    pub fragment: ShaderId,
    pub specialisation: Specialisation,
    pub alpha_cutoff: f32,
    pub has_custom_fragment: bool,
    /// Whether the base colour's factor and map leave every fragment whole.
    is_solid: bool,
    /// For lines, and for points.
    primitive_widths: [u32; 2],
}

impl MaterialKey {
    pub fn new(material: &Material, usage: Usage, pass: Pass, options: &MaterialOptions) -> Self {
        let mut key = Self::pbr(material, pass);
        let width = |of_all: Option<f32>| {
            let pixels = material.technique.stroke_width.filter(|_| of_all.is_none());
            pixels.map_or(0, |pixels| (pixels.clamp(0.1, 1024.0) * 256.0).round() as u32)
        };
        if !options.is_traced {
            key.add_classic_shading(material, pass);
            key.primitive_widths = [options.style.line_width, options.style.point_size].map(width);
            key.add_usage(material, usage, pass, options.has_sky);
            key.add_custom_shaders(usage, pass, options);
        }
        key
    }

    /// The key of a material as glTF has it.
    pub fn pbr(material: &Material, pass: Pass) -> Self {
        let cutoff = match (material.alpha_mode, pass) {
            (AlphaMode::Mask { cutoff }, _) => Some(cutoff),
            // Data cannot be blended. Cutting at half of the material's opacity keeps a faint pane
            // of glass whole, and cuts a leaf out along its outline.
            (AlphaMode::Blend, Pass::Normal | Pass::Depth | Pass::Id) => {
                Some((0.5 * material.base_color.w).max(f32::MIN_POSITIVE))
            }
            _ => None,
        };
        let blends = material.alpha_mode == AlphaMode::Blend && cutoff.is_none();
        let mask_map = flag(cutoff.is_some(), bit(Slot::BaseColor));
        let (fragment, features, slots) = match pass {
            Pass::Albedo => (ShaderId::AovFrag, 0, bit(Slot::BaseColor)),
            Pass::Normal => {
                (ShaderId::AovFrag, features::WRITES_NORMAL, mask_map | bit(Slot::Normal))
            }
            Pass::Depth => (ShaderId::AovFrag, features::WRITES_DEPTH, mask_map),
            Pass::Id => (ShaderId::AovFrag, features::WRITES_ID, mask_map),
            _ => lit_shader(material),
        };
        let features = features
            | flag(material.double_sided, features::DOUBLE_SIDED)
            | flag(cutoff.is_some(), features::MASK)
            | flag(blends, features::BLEND);

        let mut specialisation = Specialisation { features, ..Specialisation::default() };
        for (&slot, map) in &material.maps {
            let is_plain = map.uv_set == 0 && map.map_from_uv == Affine2::IDENTITY;
            specialisation.maps |= bit(slot);
            specialisation.transformed_maps |= flag(!is_plain, bit(slot));
            specialisation.second_uv_maps |= flag(map.uv_set == 1, bit(slot));
        }
        specialisation.keep_maps(slots);

        let map_is_solid = (material.maps.get(&Slot::BaseColor))
            .is_none_or(|map| matches!(map.bitmap.texels, Texels::Bytes { channels: 1 | 3, .. }));
        Self {
            vertex: ShaderId::TriangleVert,
            fragment,
            specialisation,
            alpha_cutoff: cutoff.unwrap_or(0.0),
            has_custom_fragment: false,
            is_solid: map_is_solid && material.base_color.w >= cutoff.unwrap_or(1.0),
            primitive_widths: [0; 2],
        }
    }

    fn add_classic_shading(&mut self, material: &Material, pass: Pass) {
        let (technique, specialisation) = (&material.technique, &mut self.specialisation);
        let patterns = classic::pattern_bits(technique);
        specialisation.style = match pass {
            Pass::Color => {
                let lighting = flag(!material.unlit, classic::lighting_bits(technique));
                lighting | patterns | classic::light_map_bits(technique)
            }
            Pass::Albedo => flag(patterns != 0, patterns | style::ALBEDO_ONLY),
            _ => 0,
        };
        if specialisation.style != 0 {
            self.fragment = ShaderId::ClassicFrag;
            specialisation.features &= !LAYERS;
            let is_pbr =
                specialisation.style & style::MODEL == 0 && material.specular_glossiness.is_none();
            specialisation.keep_maps(CORE_MAPS & !flag(!is_pbr, bit(Slot::MetallicRoughness)));
        }
    }

    fn add_usage(&mut self, material: &Material, usage: Usage, pass: Pass, has_sky: bool) {
        let specialisation = &mut self.specialisation;
        match usage {
            Usage::Edges | Usage::Outlines => {
                specialisation.style = style::EDGES
                    | flag(usage == Usage::Outlines, style::OUTLINES)
                    | flag(material.double_sided, style::EDGES_OF_BOTH_SIDES);
            }
            Usage::Holdout if matches!(pass, Pass::Color | Pass::Albedo) => {
                self.fragment = ShaderId::HiddenLineFrag;
                specialisation.style = flag(has_sky, style::OVER_SKY);
                specialisation.features |= features::UNLIT;
                specialisation
                    .keep_maps(flag(specialisation.has(features::MASK), bit(Slot::BaseColor)));
            }
            Usage::PointCloud => specialisation.style |= style::UNORIENTED,
            Usage::Surface | Usage::Holdout => {}
        }
    }

    pub fn add_custom_shaders(&mut self, usage: Usage, pass: Pass, options: &MaterialOptions) {
        let MaterialOptions { ref shaders, has_signed_output, .. } = *options;
        // A wireframe is made from vertices that have been deformed already.
        if shaders.is_empty() || usage.is_wireframe() {
            return;
        }
        self.vertex = ShaderId::CustomVert;
        let Specialisation { features, style, .. } = &mut self.specialisation;
        if shaders.vertex().is_some_and(|shader| shader.traits.writes_color) {
            *features |= features::CUSTOM_COLOR | features::VERTEX_COLORS;
            self.is_solid = false;
        }
        if shaders.fragment().is_none() || self.fragment == ShaderId::HiddenLineFrag {
            return;
        }
        (self.is_solid, self.has_custom_fragment) = (false, true);
        *style &= style::UNORIENTED;
        if pass == Pass::Color {
            self.fragment = ShaderId::CustomFrag;
            // It counts as unlit, since it cannot be drawn one light at a time.
            *features &= !LAYERS;
            *features |= features::UNLIT | flag(has_signed_output, features::SIGNED_OUTPUT);
            self.specialisation.keep_maps(0);
        } else {
            self.fragment = ShaderId::AovFrag;
            self.mask_by_custom_alpha();
        }
    }

    /// For the shaders that custom_discard.frag is linked with.
    pub fn mask_by_custom_alpha(&mut self) {
        if self.specialisation.has(features::MASK) {
            self.specialisation.features ^= features::MASK | features::CUSTOM_MASK;
        }
    }

    /// Whether it is drawn with custom shaders, and needs their bindings.
    pub fn is_custom(&self) -> bool {
        custom::is_host(self.vertex)
    }

    /// The same, less what the geometry's attributes cannot give.
    pub fn on(&self, geometry: &Geometry) -> Self {
        let Self { mut fragment, mut specialisation, is_solid, primitive_widths, .. } = *self;
        if geometry.colors.is_some() {
            specialisation.features |=
                features::VERTEX_COLORS | flag(self.is_custom(), features::MESH_COLORS);
        } else if is_solid {
            specialisation.features &= !(features::MASK | features::BLEND);
        }
        if geometry.normals.is_some() {
            specialisation.features |= features::NORMALS;
        } else if fragment != ShaderId::AovFrag {
            if fragment == ShaderId::LayeredFrag {
                fragment = ShaderId::SurfaceFrag;
            }
            specialisation.style &= !(style::LIT_AT_VERTICES | style::REFLECTION);
            specialisation.features &= !features::TRANSMISSION;
            specialisation.features |= features::UNLIT;
            specialisation.keep_maps(UNLIT_MAPS);
        }
        if geometry.tangents.is_none() {
            specialisation.features &= !features::ANISOTROPY;
            specialisation.keep_maps(!(NORMAL_MAPS | bit(Slot::Anisotropy)));
        }
        if geometry.uvs[1].is_none() {
            specialisation.style &= !style::LIGHT_MAP_AT_SECOND_UV;
        }
        let is_anisotropic =
            specialisation.style & (style::MODEL | style::LIT_AT_CENTRES) == style::ASHIKHMIN;
        if specialisation.maps & NORMAL_MAPS != 0
            || specialisation.has(features::ANISOTROPY)
            || ((is_anisotropic || self.has_custom_fragment) && geometry.tangents.is_some())
        {
            specialisation.features |= features::TANGENTS;
        }

        let (vertex, kind, width) = match geometry.topology {
            Topology::Lines => (ShaderId::LineVert, style::LINES, primitive_widths[0]),
            Topology::Points => (ShaderId::PointVert, style::POINTS, primitive_widths[1]),
            _ => (ShaderId::TriangleVert, 0, 0),
        };
        if geometry.topology != Topology::Triangles {
            // Lines and points have no back, and no faces.
            specialisation.features &= !features::DOUBLE_SIDED;
            specialisation.style = specialisation.style & !style::LIT_AT_CENTRES | kind;
            specialisation.primitive_width = width;
        }
        let vertex = match (fragment == ShaderId::ClassicFrag, self.is_custom()) {
            (false, false) => vertex,
            (false, true) => ShaderId::CustomVert,
            (true, false) => ShaderId::ClassicVert,
            (true, true) => ShaderId::CustomClassicVert,
        };
        Self { vertex, fragment, specialisation, ..*self }
    }
}

/// Whether a material has both glTF extensions and textures that only classic.frag reads.
pub fn loses_layers(material: &Material) -> bool {
    let technique = &material.technique;
    classic::lighting_bits(technique) == 0
        && classic::pattern_bits(technique) | classic::light_map_bits(technique) != 0
        && lit_shader(material).0 == ShaderId::LayeredFrag
}

/// The PBR shader, features and map slots of a material.
fn lit_shader(material: &Material) -> (ShaderId, u32, u32) {
    use Slot::*;
    use features::*;

    if material.unlit {
        return (ShaderId::SurfaceFrag, UNLIT, bit(BaseColor));
    }
    let transmits = material.transmission > 0.0;
    let coat_maps = bit(Clearcoat) | bit(ClearcoatRoughness) | bit(ClearcoatNormal);
    let extensions = [
        (material.specular_glossiness.is_some(), SPECULAR_GLOSSINESS, 0),
        (material.clearcoat > 0.0, CLEARCOAT, coat_maps),
        (material.sheen_color != Vec3::ZERO, SHEEN, bit(SheenColor) | bit(SheenRoughness)),
        (material.anisotropy > 0.0, ANISOTROPY, bit(Anisotropy)),
        (material.iridescence > 0.0, IRIDESCENCE, bit(Iridescence) | bit(IridescenceThickness)),
        (transmits, TRANSMISSION, bit(Transmission)),
        (transmits && material.thickness > 0.0, VOLUME, bit(Thickness)),
    ];
    let (mut features, mut slots) = (0, CORE_MAPS | SPECULAR_MAPS);
    for (is_used, feature, maps) in extensions {
        features |= flag(is_used, feature);
        slots |= flag(is_used, maps);
    }
    if material.emissive == Vec3::ZERO {
        slots &= !bit(Emissive);
    }
    let is_core = features == 0
        && (material.ior, material.specular, material.specular_color) == (1.5, 1.0, Vec3::ONE)
        && material.maps.keys().all(|&slot| bit(slot) & SPECULAR_MAPS == 0);
    (if is_core { ShaderId::SurfaceFrag } else { ShaderId::LayeredFrag }, features, slots)
}
