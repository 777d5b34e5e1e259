#version 450
// The environment, seen directly.

#include "lib/math.glsl"
#include "lib/view.glsl"

layout(set = 0, binding = 2) uniform samplerCube environment;

layout(location = 0) in vec3 direction;

layout(location = 0) out vec4 result;

void main() {
    result = vec4(clamp_to_half(textureLod(environment, direction, 0.0).rgb * view.exposure), 1.0) * view.opacity;
}
