#version 450
// Exposes and blends the colour of a custom fragment shader, as any other light is.

#include "lib/material.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"
#include "lib/custom_fragment.glsl"

layout(location = 0) out vec4 result;

// Of the first four lights.
vec4 visibilities() {
    vec4 shares = vec4(1.0);
    for (int i = 0; i < (has(SHADOWED) ? min(LIGHTS, 4) : 0); i++) {
        vec3 l;
        punctual_light(i, position, l);
        shares = mix(shares, vec4(light_visibility(i, l)), equal(ivec4(0, 1, 2, 3), ivec4(i)));
    }
    return shares;
}

void main() {
    vec4 made = run_custom_shader(visibilities());
    vec3 light = made.rgb * view.exposure;
    result = cover(has(SIGNED) ? storable(light) - storable(-light) : storable(light), made.a > 0.0 ? made.a : 0.0);
}
