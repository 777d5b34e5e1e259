// What a pipeline is specialised for. src/shading/features.rs holds the same numbers.

layout(constant_id = 0) const uint FEATURES = 0u;
// One bit for each map slot.
layout(constant_id = 1) const uint MAPS = 0u;
layout(constant_id = 2) const uint TRANSFORMED_MAPS = 0u;
layout(constant_id = 3) const uint SECOND_UV_MAPS = 0u;
// The directional lights come first.
layout(constant_id = 4) const int DIRECTIONAL_LIGHTS = 0;
layout(constant_id = 5) const int LIGHTS = 0;

const uint ORTHOGRAPHIC = 1u << 0;
const uint NORMALS = 1u << 1;
const uint TANGENTS = 1u << 2;
const uint VERTEX_COLORS = 1u << 3;
const uint DOUBLE_SIDED = 1u << 4;
const uint MASK = 1u << 5;
const uint BLEND = 1u << 6;
const uint UNLIT = 1u << 7;
const uint SPECULAR_GLOSSINESS = 1u << 8;
const uint CLEARCOAT = 1u << 9;
const uint SHEEN = 1u << 10;
const uint ANISOTROPY = 1u << 11;
const uint IRIDESCENCE = 1u << 12;
const uint TRANSMISSION = 1u << 13;
const uint VOLUME = 1u << 14;
const uint WRITES_NORMAL = 1u << 15;
const uint WRITES_DEPTH = 1u << 16;
const uint WRITES_ID = 1u << 17;
const uint SHADOWED = 1u << 18;
const uint DIRECT_ONLY = 1u << 19;
const uint FADED = 1u << 20;

bool has(uint feature) {
    return (FEATURES & feature) != 0u;
}
