#version 450
// The data passes: albedo, unless the pipeline asks for normals, depths or ids.

#include "lib/material.glsl"

layout(location = 0) out vec4 result;

vec3 surface_normal() {
    if (!has(NORMALS)) return toward_eye();
    vec3 n = read_normal();
    // Opposed vertex normals can cancel.
    return dot(n, n) > 0.5 ? n : toward_eye();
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
        value = vec3(handedness_id_scale.y, 0.0, 0.0);
        // Ids need no tangents, so a mesh that brings some has a triangle's label in their sign.
        if (has(TANGENTS)) value.yz = vec2(abs(handedness_id_scale.x), depth);
    } else {
        value = storable(base_color.rgb);
    }
    result = cover(value, base_color.a);
}
