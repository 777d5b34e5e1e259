// The specialisation constants of the scene's pipelines.

layout(constant_id = 0) const uint FEATURES = 0u;
// One bit for each map slot.
layout(constant_id = 1) const uint MAPS = 0u;
// The maps that are not read at the untransformed first UV set.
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
// Lights are looked up in their shadow maps.
const uint SHADOWED = 1u << 18;
// The draw adds punctual light to a surface that is already drawn.
const uint DIRECT_ONLY = 1u << 19;
// The draw is blended in with the view's opacity, as a planar reflection is.
const uint FADED = 1u << 20;
// With WRITES_ID: the primitive id and the depth are written too.
const uint WRITES_PRIMITIVE = 1u << 21;

// For custom shaders.
// The mesh has vertex colours, whether or not the `color` varying holds them.
const uint MESH_COLORS = 1u << 28;
// The `color` varying is the whole base colour, as a custom vertex shader wrote it.
const uint CUSTOM_COLOR = 1u << 29;
// The output is linear data, so negative values are kept.
const uint SIGNED_OUTPUT = 1u << 30;
// The alpha test uses the custom fragment shader's alpha.
const uint CUSTOM_MASK = 1u << 31;

bool has(uint feature) {
    return (FEATURES & feature) != 0u;
}
