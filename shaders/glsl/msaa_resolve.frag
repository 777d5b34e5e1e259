#version 450
// Resolves 4x MSAA to premultiplied light, ahead of post-processing.

#include "lib/math.glsl"
#include "lib/coverage.glsl"

layout(constant_id = 0) const bool FOR_DISPLAY = true;

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInputMS scene;

layout(location = 0) out vec4 result;

void main() {
    vec4 pixel = resolve_msaa(
        subpassLoad(scene, 0), subpassLoad(scene, 1), subpassLoad(scene, 2), subpassLoad(scene, 3), FOR_DISPLAY);
    result = vec4(pixel.rgb * pixel.a, pixel.a);
}
