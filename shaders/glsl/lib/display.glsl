// The fused tone map: tone curve, backdrop and encoding in one pass, for the default settings.
// post.frag is the general path.

#include "math.glsl"
#include "coverage.glsl"
#include "transfer.glsl"
#include "tone_curves.glsl"

layout(constant_id = 0) const bool TONE_MAPPED = true;
// Otherwise the picture keeps linear light.
layout(constant_id = 1) const bool ENCODED = true;
layout(constant_id = 2) const bool TRANSPARENT = false;

layout(push_constant) uniform Display {
    // Linear. It is not tone-mapped, so it comes out as it was typed.
    vec3 backdrop;
} display;

// Takes and returns straight alpha.
vec4 fused_tone_map(vec3 light, float alpha) {
    if (TONE_MAPPED) {
        light = neutral_shoulder(neutral_toe(light));
    } else if (ENCODED) {
        light = min(light, 1.0);
    }
    if (!TRANSPARENT) {
        if (alpha < 1.0) light = mix(display.backdrop, light, alpha);
        alpha = 1.0;
    }
    if (ENCODED) light = quick_srgb_from_linear(light);
    return vec4(light, alpha);
}
