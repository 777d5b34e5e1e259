// What glare.frag and post.frag must agree on: the exposure, and the light that glare takes.

#include "light_levels.glsl"

layout(constant_id = 0) const bool METERED = false;

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput scene;
// One texel: the mean of what meter.frag wrote.
layout(set = 0, binding = 1) uniform sampler2D meter;

layout(push_constant) uniform Exposure {
    // What the geometric mean of luminance is brought to.
    float key;
    // Glare takes only light above this.
    float threshold;
} exposure;

float metered_gain() {
    if (!METERED) return 1.0;
    vec2 mean = textureLod(meter, vec2(0.5), 0.0).rg;
    return mean.y > 0.0 ? exposure.key * exp2(-mean.x / mean.y) : 1.0;
}

// Both the pixel and the result are premultiplied. It is no more than a 16-bit float holds.
vec3 scattered(vec4 pixel, float gain) {
    vec3 above = clamp(pixel.rgb * gain - exposure.threshold * pixel.a, 0.0, 65000.0);
    return mix(vec3(0.0), above, is_finite(pixel.rgb));
}
