// The specialisation constants for what glTF lacks: classic shading, more maps, lines and points.

layout(constant_id = 6) const uint STYLE = 0u;
// The material's width of lines or points, in 256ths of a pixel, or 0 for the view's.
layout(constant_id = 7) const uint PRIMITIVE_WIDTH = 0u;

// The lowest three bits are the lighting model.
const uint MODEL = 7u;
const uint PBR = 0u;
const uint LAMBERT = 1u;
const uint PHONG = 2u;
const uint BLINN_PHONG = 3u;
const uint ASHIKHMIN = 4u;
const uint TOON = 5u;

// Gouraud shading.
const uint LIT_AT_VERTICES = 1u << 3;
// With that, flat shading: the vertices of a triangle are all lit at its centre, which the tangent input holds.
const uint LIT_AT_CENTRES = 1u << 4;
const uint LIGHT_MAP = 1u << 5;
const uint LIGHT_MAP_AT_SECOND_UV = 1u << 6;
const uint REFLECTION = 1u << 7;
// A 1D texture.
const uint RAMP = 1u << 8;
const uint RAMP_IN_WORLD = 1u << 9;
// A 3D texture.
const uint SOLID = 1u << 10;
const uint SOLID_IN_WORLD = 1u << 11;
const uint ALBEDO_ONLY = 1u << 12;
const uint LINES = 1u << 13;
const uint POINTS = 1u << 14;
// The lines are a wireframe's. Their normal and tangent inputs are the normals of the two faces,
// and the tangent's w is 1 on a crease or a border.
const uint EDGES = 1u << 15;
const uint EDGES_OF_BOTH_SIDES = 1u << 16;
// Only the edges on a silhouette, a crease or a border are drawn.
const uint OUTLINES = 1u << 17;
const uint OVER_SKY = 1u << 18;
// The points' normals may point into the surface as well as out of it.
const uint UNORIENTED = 1u << 19;

bool is_model(uint model) {
    return (STYLE & MODEL) == model;
}

bool styled(uint bits) {
    return (STYLE & bits) != 0u;
}
