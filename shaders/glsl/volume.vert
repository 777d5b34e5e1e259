#version 450
// A shadow volume. Each vertex of the caster comes twice: once to stay, and once to be swept away
// from the light.

#include "lib/math.glsl"
#include "lib/placement.glsl"
#include "lib/view.glsl"

layout(set = 0, binding = 1) uniform Sweep {
    // A point, or with w = 0 the direction toward the light.
    vec4 light;
    // 0 stands for infinity.
    float reach;
    // How far the near cap sinks under the lit surface that it would fight with, where w is 1.
    float bias;
} sweep;

// w is 1 for a vertex that stays, and 0 for one that is swept.
layout(location = 0) in vec4 vertex_position;

void main() {
    vec3 point = placed(vertex_position.xyz);
    vec3 away = unit(point * sweep.light.w - sweep.light.xyz);
    // Moving along the light's rays leaves the shadow's outline where it is.
    float w = (view.clip_from_world * vec4(point, 1.0)).w;
    vec4 near_end = vec4(point + away * (sweep.bias * max(w, 0.0)), 1.0);
    vec4 far_end = sweep.reach > 0.0 ? vec4(point + away * sweep.reach, 1.0) : vec4(away, 0.0);
    gl_Position = view.clip_from_world * (vertex_position.w > 0.5 ? near_end : far_end);
}
