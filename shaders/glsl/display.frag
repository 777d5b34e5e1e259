#version 450
// The fused tone map, without MSAA.

#include "lib/display.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput scene;

layout(location = 0) out vec4 result;

void main() {
    vec4 pixel = subpassLoad(scene);
    result = fused_tone_map(unpremultiply(pixel), pixel.a);
}
