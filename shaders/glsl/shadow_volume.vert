#version 450
// A shadow volume. Each vertex of the caster comes twice: once in place, and once extruded away
// from the light.

#include "lib/math.glsl"
#include "lib/instance.glsl"
#include "lib/view.glsl"

layout(set = 0, binding = 1) uniform Extrusion {
    // A point, or with w = 0 the direction toward the light.
    vec4 light;
    // 0 stands for infinity.
    float reach;
    // How far the near cap sinks under the lit surface against z-fighting, at a clip w of 1.
    float bias;
} extrusion;

// w is 1 for a vertex that stays, and 0 for one that is extruded.
layout(location = 0) in vec4 vertex_position;

void main() {
    vec3 point = world_from_object(vertex_position.xyz);
    vec3 away = safe_normalize(point * extrusion.light.w - extrusion.light.xyz);
    // Moving along the light's rays leaves the shadow's outline where it is.
    float w = (view.clip_from_world * vec4(point, 1.0)).w;
    vec4 near_end = vec4(point + away * (extrusion.bias * max(w, 0.0)), 1.0);
    vec4 far_end = extrusion.reach > 0.0 ? vec4(point + away * extrusion.reach, 1.0) : vec4(away, 0.0);
    gl_Position = view.clip_from_world * (vertex_position.w > 0.5 ? near_end : far_end);
}
