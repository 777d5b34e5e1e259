#version 450
// A tinted texture. Colours are premultiplied and stay sRGB-encoded, as the panel's are meant to.

layout(set = 0, binding = 0) uniform sampler2D map;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 color;
layout(location = 2) in vec4 margins;

layout(location = 0) out vec4 result;

void main() {
    float margin = min(min(margins.x, margins.y), min(margins.z, margins.w));
    result = color * textureLod(map, uv, 0.0) * step(0.0, margin);
}
