#version 450
// One premultiplied colour.

layout(push_constant) uniform Fill {
    vec4 color;
} fill;

layout(location = 0) out vec4 result;

void main() {
    result = fill.color;
}
