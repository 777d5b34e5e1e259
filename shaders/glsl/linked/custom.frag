#version 450
// Applies exposure and the alpha mode to a custom fragment shader's colour.

#include "lib/material.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"
#include "lib/custom_fragment.glsl"

layout(location = 0) out vec4 result;

// The shadow terms of the first four lights.
vec4 visibilities() {
    vec4 visibility = vec4(1.0);
    for (int i = 0; i < (has(SHADOWED) ? min(LIGHTS, 4) : 0); i++) {
        vec3 l;
        punctual_light(i, position, l);
        visibility = mix(visibility, vec4(light_visibility(i, l)), equal(ivec4(0, 1, 2, 3), ivec4(i)));
    }
    return visibility;
}

void main() {
    vec4 custom = run_custom_shader(visibilities());
    vec3 light = custom.rgb * view.exposure;
    light = has(SIGNED_OUTPUT) ? clamp_to_half(light) - clamp_to_half(-light) : clamp_to_half(light);
    result = apply_alpha_mode(light, custom.a > 0.0 ? custom.a : 0.0);
}
