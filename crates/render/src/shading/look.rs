//! Picks the shader and features for a material, leaving out all that cannot change the picture.

use glam::{Affine2, Vec3};
use twinframe_image::Texels;
use twinframe_scene::settings::shader::Stage;
use twinframe_scene::technique::{Derived, Technique};
use twinframe_scene::{
    AlphaMode, Background, Geometry, Lens, Material, Pass, Settings, Slot, Topology,
};
use twinframe_shaders::ShaderId;

use super::features::{self, Specialisation};
use super::{custom, material, style};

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

/// What a material asks of one pass, whatever geometry it is on.
#[derive(Clone, Copy)]
pub struct Look {
    pub vertex: ShaderId,
    pub fragment: ShaderId,
    pub specialisation: Specialisation,
    /// Whether the material's factor and map leave every fragment whole.
    is_solid: bool,
    pub is_shaded_by_own: bool,
    /// For lines, and for points.
    strokes: [u32; 2],
}

impl Look {
    pub fn new(material: &Material, settings: &Settings, lens: Lens) -> Self {
        let mut look = Self::physical(material, settings, lens);
        look.add_technique(material, settings);
        look.with_custom_shaders(material, settings)
    }

    /// Whether it is drawn with the stand-ins for custom shaders, and needs their bindings.
    pub fn is_own(&self) -> bool {
        matches!(self.vertex, ShaderId::CustomVert | ShaderId::CustomClassicVert)
    }

    pub fn with_custom_shaders(mut self, material: &Material, settings: &Settings) -> Self {
        // Edges are made from vertices that have been moved already.
        let derived = material.technique.derived;
        if settings.shaders.is_empty()
            || matches!(derived, Some(Derived::Edges | Derived::Outlines))
        {
            return self;
        }
        self.vertex = ShaderId::CustomVert;
        let Specialisation { features, style, .. } = &mut self.specialisation;
        if settings.shader(Stage::Vertex).is_some_and(|shader| shader.traits.writes_color) {
            *features |= custom::PAINTED | features::VERTEX_COLORS;
            self.is_solid = false;
        }
        if settings.shader(Stage::Fragment).is_none() || self.fragment == ShaderId::BlankFrag {
            return self;
        }
        (self.is_solid, self.is_shaded_by_own) = (false, true);
        *style &= style::UNORIENTED;
        if settings.pass == Pass::Color {
            self.fragment = ShaderId::CustomFrag;
            // It cannot be drawn one light at a time.
            *features =
                *features & !LAYERS | features::UNLIT | flag(settings.linear, custom::SIGNED);
            self.specialisation.keep_maps(0);
        } else {
            self.fragment = ShaderId::DataFrag;
            self.mask_by_own_alpha();
        }
        self
    }

    /// For the shaders that custom_holes.frag is linked with.
    pub fn mask_by_own_alpha(&mut self) {
        if self.specialisation.has(features::MASK) {
            self.specialisation.features ^= features::MASK | custom::OWN_MASK;
        }
    }

    /// The look of a material without its [`Technique`].
    pub fn physical(material: &Material, settings: &Settings, lens: Lens) -> Self {
        let pass = settings.pass;
        let cutoff = material::alpha_cutoff(material, pass);
        let blends = material.alpha_mode == AlphaMode::Blend && cutoff.is_none();
        let mask_map = flag(cutoff.is_some(), bit(Slot::BaseColor));
        let (fragment, features, slots) = match pass {
            Pass::Color => shading(material),
            Pass::Albedo => (ShaderId::DataFrag, 0, bit(Slot::BaseColor)),
            Pass::Normal => {
                (ShaderId::DataFrag, features::WRITES_NORMAL, mask_map | bit(Slot::Normal))
            }
            Pass::Depth => (ShaderId::DataFrag, features::WRITES_DEPTH, mask_map),
            Pass::Id => (ShaderId::DataFrag, features::WRITES_ID, mask_map),
            _ => unreachable!(),
        };
        let features = features
            | flag(matches!(lens, Lens::Orthographic { .. }), features::ORTHOGRAPHIC)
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
        let is_solid = map_is_solid && material.base_color.w >= cutoff.unwrap_or(1.0);
        let (vertex, strokes) = (ShaderId::TriangleVert, [0; 2]);
        Self { vertex, fragment, specialisation, is_solid, is_shaded_by_own: false, strokes }
    }

    fn add_technique(&mut self, material: &Material, settings: &Settings) {
        let Self { fragment, specialisation, .. } = self;
        let technique @ Technique { stroke_width, derived, .. } = &material.technique;
        self.strokes = [settings.style.line_width, settings.style.point_size]
            .map(|for_all| style::stroke(stroke_width.filter(|_| for_all.is_none())));

        let patterns = style::of_patterns(technique);
        specialisation.style = match settings.pass {
            Pass::Color => {
                let lighting = flag(!material.unlit, style::of_lighting(technique));
                lighting | patterns | style::of_light_maps(technique)
            }
            Pass::Albedo => flag(patterns != 0, patterns | style::ALBEDO_ONLY),
            _ => 0,
        };
        if specialisation.style != 0 {
            *fragment = ShaderId::ClassicFrag;
            specialisation.features &= !LAYERS;
            let is_pbr =
                specialisation.style & style::MODEL == 0 && material.specular_glossiness.is_none();
            specialisation.keep_maps(CORE_MAPS & !flag(!is_pbr, bit(Slot::MetallicRoughness)));
        }
        match derived {
            Some(lines @ (Derived::Edges | Derived::Outlines)) => {
                specialisation.style = style::EDGES
                    | flag(*lines == Derived::Outlines, style::OUTLINES)
                    | flag(material.double_sided, style::EDGES_OF_BOTH_SIDES);
            }
            Some(Derived::Blank) => {
                *fragment = ShaderId::BlankFrag;
                specialisation.style =
                    flag(settings.background == Background::Environment, style::OVER_SKY);
                specialisation.features |= features::UNLIT;
                specialisation
                    .keep_maps(flag(specialisation.has(features::MASK), bit(Slot::BaseColor)));
            }
            Some(Derived::Cloud) => specialisation.style |= style::UNORIENTED,
            None => {}
        }
    }

    /// The same, less what the geometry's attributes cannot give.
    pub fn on(&self, geometry: &Geometry) -> Self {
        let Self { mut fragment, mut specialisation, is_solid, strokes, .. } = *self;
        if geometry.colors.is_some() {
            specialisation.features |=
                features::VERTEX_COLORS | flag(self.is_own(), custom::COLORED_MESH);
        } else if is_solid {
            specialisation.features &= !(features::MASK | features::BLEND);
        }
        if geometry.normals.is_some() {
            specialisation.features |= features::NORMALS;
        } else if fragment != ShaderId::DataFrag {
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
        let has_grain =
            specialisation.style & (style::MODEL | style::LIT_AT_CENTRES) == style::ASHIKHMIN;
        // A custom fragment shader is given them in every pass.
        let may_read_tangents = has_grain || self.is_shaded_by_own;
        if specialisation.maps & NORMAL_MAPS != 0
            || specialisation.has(features::ANISOTROPY)
            || (may_read_tangents && geometry.tangents.is_some())
        {
            specialisation.features |= features::TANGENTS;
        }

        let (vertex, kind, stroke) = match geometry.topology {
            Topology::Triangles => (ShaderId::TriangleVert, 0, 0),
            Topology::Lines => (ShaderId::LineVert, style::LINES, strokes[0]),
            Topology::Points => (ShaderId::PointVert, style::POINTS, strokes[1]),
        };
        if geometry.topology != Topology::Triangles {
            // Lines and points have no back, and no faces.
            specialisation.features &= !features::DOUBLE_SIDED;
            specialisation.style = specialisation.style & !style::LIT_AT_CENTRES | kind;
            specialisation.stroke = stroke;
        }
        let vertex = match (fragment == ShaderId::ClassicFrag, self.is_own()) {
            (false, false) => vertex,
            (false, true) => ShaderId::CustomVert,
            (true, false) => ShaderId::ClassicVert,
            (true, true) => ShaderId::CustomClassicVert,
        };
        Self { vertex, fragment, specialisation, ..*self }
    }
}

/// Whether a material has both extensions and textures that only classic.frag reads.
pub fn loses_layers(material: &Material) -> bool {
    let technique = &material.technique;
    style::of_lighting(technique) == 0
        && style::of_patterns(technique) | style::of_light_maps(technique) != 0
        && shading(material).0 == ShaderId::LayeredFrag
}

/// The shader, features and map slots that light a material.
fn shading(material: &Material) -> (ShaderId, u32, u32) {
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

pub fn flag(condition: bool, bits: u32) -> u32 {
    if condition { bits } else { 0 }
}
