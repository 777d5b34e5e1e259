//! What a scene pipeline is specialised for. shaders/glsl/lib/features.glsl holds the same numbers.

pub const ORTHOGRAPHIC: u32 = 1 << 0;
pub const NORMALS: u32 = 1 << 1;
pub const TANGENTS: u32 = 1 << 2;
pub const VERTEX_COLORS: u32 = 1 << 3;
pub const DOUBLE_SIDED: u32 = 1 << 4;
pub const MASK: u32 = 1 << 5;
pub const BLEND: u32 = 1 << 6;
pub const UNLIT: u32 = 1 << 7;
pub const SPECULAR_GLOSSINESS: u32 = 1 << 8;
pub const CLEARCOAT: u32 = 1 << 9;
pub const SHEEN: u32 = 1 << 10;
pub const ANISOTROPY: u32 = 1 << 11;
pub const IRIDESCENCE: u32 = 1 << 12;
pub const TRANSMISSION: u32 = 1 << 13;
pub const VOLUME: u32 = 1 << 14;
pub const WRITES_NORMAL: u32 = 1 << 15;
pub const WRITES_DEPTH: u32 = 1 << 16;
pub const WRITES_ID: u32 = 1 << 17;
/// Lights are looked up in their shadow maps.
pub const SHADOWED: u32 = 1 << 18;
/// The draw adds punctual light to a surface that is already drawn.
pub const DIRECT_ONLY: u32 = 1 << 19;
/// The draw is blended in with the view's opacity, as a mirror's image is.
pub const FADED: u32 = 1 << 20;

/// The specialisation constants that follow from a material and its geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Specialisation {
    pub features: u32,
    /// One bit for each slot.
    pub maps: u32,
    /// The maps that are not read at the plain first coordinates.
    pub transformed_maps: u32,
    pub second_uv_maps: u32,
    /// These two are as style.glsl has them.
    pub style: u32,
    pub stroke: u32,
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

    pub fn keep_maps(&mut self, slots: u32) {
        self.maps &= slots;
        self.transformed_maps &= slots;
        self.second_uv_maps &= slots;
    }

    pub fn constants(&self, lights: LightCounts) -> Vec<u32> {
        let &Self { features, maps, transformed_maps, second_uv_maps, style, stroke } = self;
        let LightCounts { directional, all } = lights;
        vec![features, maps, transformed_maps, second_uv_maps, directional, all, style, stroke]
    }
}
