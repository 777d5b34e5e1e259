#version 450
// For auto-exposure: weighted log luminance and its weight, whose means give the geometric mean.

#include "lib/luminance.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput scene;

layout(location = 0) out vec4 result;

// Keeps the mean weight of a small subject well within what a 16-bit float resolves.
const float FULL_WEIGHT = 256.0;

void main() {
    vec4 pixel = subpassLoad(scene);
    float luminance = dot(pixel.rgb, LUMINANCE);
    result = vec4(0.0);
    // Black has no logarithm, and what is not covered is not the subject.
    if (all(is_finite(pixel.rgb)) && luminance > 1e-30 && pixel.a > 1e-6) {
        result.rg = FULL_WEIGHT * pixel.a * vec2(log2(luminance / pixel.a), 1.0);
    }
}
