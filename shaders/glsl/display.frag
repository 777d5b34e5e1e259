#version 450
// Finishes a scene that was drawn with one sample a pixel.

#include "lib/display.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput scene;

layout(location = 0) out vec4 result;

void main() {
    vec4 pixel = subpassLoad(scene);
    result = finish(straight(pixel), pixel.a);
}
