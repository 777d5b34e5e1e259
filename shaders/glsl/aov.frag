#version 450
// The arbitrary output variables (AOVs): albedo, unless the pipeline asks for normals, depths or ids.

#include "lib/material.glsl"
#include "lib/style.glsl"

layout(location = 0) out vec4 result;

vec3 surface_normal() {
    if (!has(NORMALS)) return toward_eye();
    vec3 n = read_normal();
    // Opposed vertex normals can cancel.
    return dot(n, n) > 0.5 ? n : toward_eye();
}

// Not every driver has gl_PrimitiveID, so it is derived from the vertex index. Triangles must be
// unindexed for that; lines and points always are, once they are expanded.
uint primitive_id() {
    uint vertices = styled(LINES) ? 6u : styled(POINTS) ? 4u : 3u;
    return (floatBitsToUint(flat_data.w) - FIRST_LABEL) / vertices;
}

void main() {
    vec4 base_color = read_base_color();
    float depth = -dot(position, view.backward);
    vec3 value;
    if (has(WRITES_NORMAL)) {
        value = surface_normal();
    } else if (has(WRITES_DEPTH)) {
        value = vec3(depth, 0.0, 0.0);
    } else if (has(WRITES_ID)) {
        value = vec3(flat_data.y, 0.0, 0.0);
        if (has(WRITES_PRIMITIVE)) value.yz = vec2(label(primitive_id()), depth);
    } else {
        value = clamp_to_half(base_color.rgb);
    }
    result = apply_alpha_mode(value, base_color.a);
}
