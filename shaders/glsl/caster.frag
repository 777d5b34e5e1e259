#version 450
// A shadow caster with an alpha test and a clip plane.

#include "lib/material.glsl"

layout(set = 0, binding = 1) uniform ClipPlane {
    vec4 plane;
} clip;

// The height over the plane, and full coverage.
layout(location = 0) out vec4 result;

void main() {
    float alpha = read_base_color().a;
    float height = dot(clip.plane, vec4(position, 1.0));
    float least_alpha = has(BLEND) ? 0.5 : material.alpha_cutoff;
    if (height < 0.0 || (has(MASK | BLEND) && alpha < least_alpha)) discard;
    result = vec4(height, 1.0, 0.0, 0.0);
}
