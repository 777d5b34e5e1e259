#version 450
// Finishes a scene that was drawn with four samples a pixel.

#include "lib/display.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInputMS scene;

layout(location = 0) out vec4 result;

void main() {
    vec4 pixel = resolved(subpassLoad(scene, 0), subpassLoad(scene, 1), subpassLoad(scene, 2), subpassLoad(scene, 3), ENCODED);
    result = finish(pixel.rgb, pixel.a);
}
