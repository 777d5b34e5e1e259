#version 450
// Picks out the light that glare will spread.

#include "lib/exposure.glsl"

layout(location = 0) out vec4 result;

void main() {
    result = vec4(scattered(subpassLoad(scene), metered_gain()), 0.0);
}
