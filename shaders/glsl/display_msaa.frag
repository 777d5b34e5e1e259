#version 450
// The fused tone map, with a 4x MSAA resolve.

#include "lib/display.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInputMS scene;

layout(location = 0) out vec4 result;

void main() {
    vec4 pixel = resolve_msaa(
        subpassLoad(scene, 0), subpassLoad(scene, 1), subpassLoad(scene, 2), subpassLoad(scene, 3), ENCODED);
    result = fused_tone_map(pixel.rgb, pixel.a);
}
