// Auto-exposure and the bloom threshold, shared by bloom_extract.frag and post.frag.

#include "luminance.glsl"

layout(constant_id = 0) const bool AUTO_EXPOSURE = false;

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput scene;
// One texel: the mean of what log_luminance.frag wrote.
layout(set = 0, binding = 1) uniform sampler2D mean_log_luminance;

layout(push_constant) uniform Exposure {
    // The target for the geometric mean of luminance.
    float key;
    // Bloom takes only light above this.
    float threshold;
} exposure;

float auto_exposure_gain() {
    if (!AUTO_EXPOSURE) return 1.0;
    vec2 mean = textureLod(mean_log_luminance, vec2(0.5), 0.0).rg;
    return mean.y > 0.0 ? exposure.key * exp2(-mean.x / mean.y) : 1.0;
}

// The light above the threshold, premultiplied like the pixel, and clamped to a 16-bit float's range.
vec3 bright_pass(vec4 pixel, float gain) {
    vec3 above = clamp(pixel.rgb * gain - exposure.threshold * pixel.a, 0.0, 65000.0);
    return mix(vec3(0.0), above, is_finite(pixel.rgb));
}
