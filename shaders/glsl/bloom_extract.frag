#version 450
// Bloom's bright pass: the light above the threshold.

#include "lib/exposure.glsl"

layout(location = 0) out vec4 result;

void main() {
    result = vec4(bright_pass(subpassLoad(scene), auto_exposure_gain()), 0.0);
}
