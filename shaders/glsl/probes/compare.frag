#version 450
// Compares `color.w` with layers of depth at `color.xyz`, and at three offsets from there.

layout(set = 0, binding = 0) uniform sampler2DArrayShadow layers;

layout(location = 0) in vec4 color;

layout(location = 0) out vec4 result;

void main() {
    result = vec4(
        texture(layers, color),
        textureOffset(layers, color, ivec2(1, 0)),
        textureGradOffset(layers, color, vec2(0.0), vec2(0.0), ivec2(-1, 1)),
        textureOffset(layers, color, ivec2(-2, -2)));
}
