#version 450
// A shadow catcher: black, with the blocked fraction of its light as alpha.

layout(location = 0) in vec3 position;
const vec3 normal = vec3(0.0, 1.0, 0.0);

#include "lib/features.glsl"
#include "lib/math.glsl"
#include "lib/view.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"
#include "lib/ground.glsl"

layout(set = 1, binding = 1) uniform sampler2D occlusion_map;

layout(push_constant) uniform GroundShadow {
    // The light whose shadow the stencil holds; or -1, for the environment and the shadow maps.
    int stencilled_light;
} shadow;

layout(location = 0) out vec4 result;

void main() {
    bool is_stencilled = shadow.stencilled_light >= 0;
    vec2 uv = uv_from_ground((position.xz - ground.centre.xz) / ground.radius);
    float whole = luminance_of(ibl_diffuse(normal));
    float lost = is_stencilled ? 0.0 : whole * textureLod(occlusion_map, uv, 0.0).r;
    for (int i = 0; i < LIGHTS; i++) {
        vec3 l;
        float light = luminance_of(punctual_light(i, position, l));
        light *= max(l.y, 0.0);
        whole += light;
        if (i == shadow.stencilled_light) lost += light;
        if (light > 0.0) lost += light * (1.0 - light_visibility(i, l));
    }
    result = vec4(0.0, 0.0, 0.0, saturate(lost / max(whole, 1e-30)));
}
