#version 450
// Hidden-line removal: a wireframe's faces occlude what is behind them, and show the background.

#include "lib/material.glsl"
#include "lib/style.glsl"

layout(set = 0, binding = 2) uniform samplerCube environment;

layout(location = 0) out vec4 result;

void main() {
    vec3 sky = styled(OVER_SKY) ? textureLod(environment, -toward_eye(), 0.0).rgb : vec3(0.0);
    vec4 covered = apply_alpha_mode(clamp_to_half(sky * view.exposure), read_base_color().a);
    result = styled(OVER_SKY) ? covered : vec4(0.0);
}
