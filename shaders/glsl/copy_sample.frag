#version 450
// Copies one of the four samples of each pixel, for numbers that cannot be averaged.

layout(constant_id = 0) const uint SAMPLE = 0u;

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInputMS data;

layout(location = 0) out vec4 result;

void main() {
    if (SAMPLE == 0u) {
        result = subpassLoad(data, 0);
    } else if (SAMPLE == 1u) {
        result = subpassLoad(data, 1);
    } else if (SAMPLE == 2u) {
        result = subpassLoad(data, 2);
    } else {
        result = subpassLoad(data, 3);
    }
}
